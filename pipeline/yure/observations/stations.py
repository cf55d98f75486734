"""Any station files as one table."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from yure import limits
from yure.errors import InputError
from yure.files import tables
from yure.files.documents import parse_xml
from yure.files.inputs import InputFile, PathLike, expand
from yure.files.text import read_text
from yure.models.components import HORIZONTAL
from yure.observations import table as stations
from yure.observations.readers import bulletin, delimited, jma_stations, knet, stationlist, telegram


def checked_component(component: str | None) -> str | None:
    name = component and component.replace("-", " ").replace("_", " ")
    if name not in (None, *HORIZONTAL, "vertical"):
        raise InputError(f"component {component!r}: choose among geometric-mean, larger, vector and vertical.")
    return name


def station_files(paths: list[Path]) -> Iterator[InputFile]:
    for path in paths:
        for file in expand(path, (".csv", ".xlsx", ".json", ".xml", ".dat", *knet.SUFFIXES), "station file"):
            if not jma_stations.is_table(file):
                yield file


def finished(frame: pd.DataFrame, where: object, notes: list[str]) -> pd.DataFrame:
    """Check a table, and drop the stations that have no value."""
    if not {"lon", "lat"} <= set(frame.columns):
        raise InputError(f"{where}: needs {delimited.EXPECTED}.")
    if not (frame["lat"].abs() <= 90).all() or not (frame["lon"].abs() <= 360).all():
        raise InputError(f"{where}: a station's position is impossible. Are longitude and latitude swapped?")
    shaking = [name for name in frame.columns if stations.parse_measure(str(name).removesuffix("_vertical"))]
    useful = frame[shaking].notna().any(axis=1)
    if not useful.any():
        raise InputError(f"{where}: no station has a usable value. It needs {delimited.EXPECTED}.")
    if not useful.all():
        notes.append(f"{(~useful).sum()} stations have no unflagged value, and are left out")
    frame = frame[useful].dropna(axis=1, how="all").reset_index(drop=True)
    frame["class_only"] = frame["class_only"].eq(True) if "class_only" in frame else False
    frame = stations.with_truncation(frame)
    if "truncated" in frame:
        frame["truncated"] = frame["truncated"].eq(True)
    if "station" not in frame:
        frame.insert(0, "station", (frame.index + 1).astype(str))
    limits.check(len(frame.drop_duplicates(["lon", "lat"])), limits.STATIONS, "stations", where)
    frame.attrs = {"notes": notes, "component": stations.COMPONENT}
    return frame


def read(
    paths: list[Path], station_table: PathLike | None = None, event: str | None = None, component: str | None = None
) -> pd.DataFrame:
    """The format of each file is told from its content. Remarks on what was left out are in `attrs["notes"]`."""
    component = checked_component(component)
    frames, records = [], []
    notes: list[str] = []
    for file in station_files(paths):
        text = "" if file.suffix in (".xlsx", ".xls") else read_text(file)
        start = text.lstrip()[:1]
        if knet.looks_like(text):
            records.append(knet.parse(text, file))
        elif start == "{":
            frames.append(stationlist.parse(text, file, notes))
        elif start == "<":
            root = parse_xml(text, file)
            if root.tag != "Report":
                raise InputError(f"{file}: not a JMA telegram. docs/inputs.md lists the station formats.")
            frames.append(telegram.parse(root, jma_stations.read_entries(station_table, file), file, notes))
        elif bulletin.looks_like(text):
            chosen = bulletin.choose(bulletin.events(text, file), event, file)
            frames.append(
                bulletin.observations(
                    chosen, {entry.code: entry for entry in jma_stations.read_entries(station_table, file)}
                )
            )
            if missing := len(chosen.lines) - len(frames[-1]):
                notes.append(f"{missing} stations of {file} are not in the station table, and are left out")
        else:
            frames.append(
                delimited.parse(
                    tables.read_table(file, delimited.is_header, delimited.EXPECTED, text), component, notes
                )
            )
    if records:
        frames.append(knet.observations(records, event, notes))
    where = ", ".join(map(str, paths[:3]))
    if not frames:
        raise InputError(f"{where}: no observations are given.")
    return finished(pd.concat(map(stations.with_truncation, frames), ignore_index=True), where, notes)
