"""A report's observations as a station table."""

import math

import pandas as pd

from yure import jma
from yure.errors import InputError
from yure.messages import Message
from yure.readers.reports.report import Reading, Report
from yure.readers.stations import bulletin
from yure.readers.stations.jma_stations import StationTables

_MIDDLES = dict(zip(jma.CLASSES, jma.MIDDLES, strict=True))
_STRONG = 4.5


def _some(names: list[str]) -> str:
    return ", ".join(names[:8]) + (" …" if names[8:] else "")


def _placed(report: Report, tables: StationTables, notes: list[str]) -> pd.DataFrame:
    """A class a station. Stations are found by name, as they stood on the day."""
    readings: list[Reading] = report.observed
    moment = report.time or report.issued
    when = f"{moment:%Y%m%d%H%M}" if moment else None
    needs_table = any(reading.lon is None for reading in readings)
    gazetteer = tables.beside(report.path, required=all(each.lon is None for each in readings)) if needs_table else None
    rows, unplaced, classless = [], [], []
    for name, code, word, lon, lat in readings:
        bound = jma.lower_bound(word)
        intensity = _MIDDLES.get(jma.class_name(word), math.nan) if bound is None else bound
        if lon is None and gazetteer is not None:
            lon, lat = gazetteer.position(name, code, when) or (None, None)
        if math.isnan(intensity):
            classless.append(name)
        elif lon is None:
            unplaced.append((intensity, name))
        else:
            rows.append((name, lon, lat, intensity, True, bound is not None))
    if not rows:
        raise InputError(
            f"{report.where}: none of its stations has a class and a place in the station table. Run `yure fetch "
            "stations`, or give JMA's list with --station-table."
        )
    if classless:
        notes.append(Message("classless_stations", count=len(classless), file=report.where, names=_some(classless)))
    if unplaced:
        strong = [name for intensity, name in sorted(unplaced, reverse=True) if intensity >= _STRONG]
        about = {"count": len(unplaced), "total": len(readings), "file": report.where, "names": _some(strong)}
        notes.append(Message("unplaced_strong_stations" if strong else "unplaced_stations", **about))
    return pd.DataFrame(rows, columns=["station", "lon", "lat", "intensity", "class_only", "at_least"])


def _from_bulletin(report: Report, tables: StationTables, notes: list[str]) -> pd.DataFrame:
    event: bulletin.Event = report.observed
    entries = tables.beside(report.path).by_bulletin_code(report.where)
    frame = bulletin.observations(event, entries)
    if missing := len(event.lines) - len(frame):
        notes.append(Message("unplaced_bulletin_stations", count=missing, file=report.where))
    return frame.assign(name=[entries[code].name for code in frame["station"]])


def station_table(report: Report, tables: StationTables, notes: list[str]) -> pd.DataFrame:
    """What was left out is added to `notes`."""
    if report.observed is None:
        raise InputError(f"{report.where}: it lists no station. Of JMA's telegrams, only VXSE53 does.")
    if isinstance(report.observed, list):
        return _placed(report, tables, notes)
    if isinstance(report.observed, bulletin.Event):
        return _from_bulletin(report, tables, notes)
    return report.observed
