"""Station tables: a CSV file, a workbook, a GIS layer or a DataFrame, and OpenQuake's station CSV.

A period or a time that could mean two things, such as `sa03` or `01:20`, is refused. Some of GEM's files take PGV and
SA from the channel with the larger PGA, and are then read up to 0.04 too low in log10.
"""

import re

import numpy as np
import pandas as pd

from yure.errors import InputError, tell
from yure.files.places import Places
from yure.files.tables import Table, listed
from yure.files.text import name_key
from yure.messages import Message
from yure.models.measures import Measure, label
from yure.readers.stations import report_times
from yure.readers.stations import table as stations

EXPECTED = "lon, lat, and any of pga, pgv, intensity and sa(T)"
_NAMES = (
    *("station", "stationid", "id", "code", "stationcode", "name", "stationname"),
    *("観測点コード", "観測点", "観測点名", "地点名", "名称"),
)
_LIKE_A_MEASURE = re.compile(
    r"^(pg[avd]|p?s[avd](?![a-z])|si$|acc|vel)|pg[av]|intensity|shindo|震度|加速度|速度|si値|応答"
)
_NOT_A_MEASURE = re.compile(r"sigma|stddev|^yure|[sp]波|震度観測点|震度計")
_AGREE = 0.03  # two columns of one measure may differ by this share, through rounding


def _motion(table: Table, at: int, measure: Measure, unit: str, component: str | None) -> tuple[str, np.ndarray]:
    """One column in the station table's unit and component, with its name there."""
    openquake, vertical = unit == "value", unit == "vertical"
    unit = ("cm/s" if measure == "pgv" else "g") if openquake else "" if vertical else unit
    if not unit:
        table.refuse_unit_elsewhere(at, stations.units_of(measure))
    factor = stations.unit_factor(measure, unit, table.where)
    values = table.numbers(at, optional=True)
    table.refuse(values < 0, at, "is negative. Give the peak's size, or leave it empty.")
    values = factor * np.where(values > 0, values, np.nan)
    given = "vertical" if vertical else component or ("larger" if openquake else stations.COMPONENT)
    if given == "vertical":
        return f"{label(measure)}_vertical", values
    return label(measure), stations.to_geometric_mean(values, measure, given)


def _is_true(table: Table, at: int) -> np.ndarray:
    return np.isin([word.lower() for word in table.text(at).to_pylist()], ("true", "1"))


def _intensity(table: Table) -> tuple[dict[str, np.ndarray], list[int]]:
    """An instrumental value wins over a class, and any column fills the blanks of those before it."""
    columns = list(dict.fromkeys(at for alias in stations.INTENSITY if (at := table.find([alias])) is not None))
    values = np.full(len(table), np.nan)
    is_class, is_bound = np.zeros((2, len(table)), dtype=bool)
    read = sorted((stations.intensities(table, at) for at in columns), key=lambda each: each[1].any())
    for found, classes, bounds in read:
        is_far = (abs(found - values) > 1) & ~bounds & ~is_bound
        table.refuse(is_far, columns[0], "is far from this row's other intensity. Keep one column.")
        fills = (np.isnan(values) | is_bound) & ~np.isnan(found)
        values[fills], is_class[fills], is_bound[fills] = found[fills], classes[fills], bounds[fills]
    marks = {"intensity": values, "class_only": is_class, "at_least": is_bound}
    if len(columns) == 1 and (at := table.find(["class_only"])) is not None:  # a table from `read_stations`
        numbers = table.readable_numbers(columns[0])
        marks |= {"intensity": np.where(np.isnan(numbers), values, numbers), "class_only": _is_true(table, at)}
    if (at := table.find(["at_least"])) is not None:
        marks["at_least"] = is_bound | _is_true(table, at)
    if (at := table.find(["truncated"])) is not None:
        marks["truncated"] = _is_true(table, at)
    return (marks if columns else {}), columns


def motions(table: Table, component: str | None, notes: list[str]) -> tuple[dict[str, np.ndarray], str]:
    """Every column of a measure, in the station table's units and component; and which columns gave what."""
    columns: dict[str, np.ndarray] = {}
    origins: dict[int, str] = {}
    unknown_units = []
    for at, name in enumerate(table.names):
        stations.refuse_unclear_period(name, table.where)
        if (parsed := stations.parse_measure(name)) is None or parsed[0] == "intensity":
            continue
        if parsed[1] not in ("value", "vertical") and not stations.is_unit(*parsed):
            unknown_units.append(parsed)
            continue
        key, values = _motion(table, at, *parsed, component)
        if key in columns:
            table.refuse(
                abs(values / columns[key] - 1) > _AGREE, at, f"differs from another column of {key}. Keep one."
            )
            values = np.where(np.isnan(columns[key]), values, columns[key])
        columns[key], origins[at] = values, key
    marks, used = _intensity(table)
    origins |= dict.fromkeys(used, "intensity")
    if unknown_units and not origins:
        stations.unit_factor(*unknown_units[0], table.where)
    keys = {at: name_key(name) for at, name in enumerate(table.names) if at not in origins}
    if unused := [
        table.names[at] for at, key in keys.items() if _LIKE_A_MEASURE.search(key) and not _NOT_A_MEASURE.search(key)
    ]:
        notes.append(Message("columns_unused", file=table.where, columns=listed(unused)))
    described = [key if key == table.names[at] else f"{key} from {table.names[at]}" for at, key in origins.items()]
    return columns | marks, listed(described)


def _usable_rows(places: Places, notes: list[str]) -> np.ndarray:
    table, keep = places.table, np.ones(len(places.table), dtype=bool)
    for aliases, good, code in (
        (["stationtype"], ("", "seismic"), "entries_not_instruments"),
        (["flag", "flags"], ("", "0", "0.0", "ok", "false"), "entries_flagged"),
    ):
        if (at := table.find(aliases)) is not None:
            dropped = keep & ~np.isin([word.lower() for word in table.text(at).to_pylist()], good)
            if dropped.any():
                notes.append(Message(code, count=dropped.sum(), file=table.where))
            keep &= ~dropped
    if (unplaced := keep & ~places.positions.known).any():
        cause, rows = places.positions.fault or f"{table.where}:", table.rows_named(unplaced)
        notes.append(Message("stations_without_position", cause=cause, count=unplaced.sum(), rows=rows))
    if not (keep & ~unplaced).any():
        raise InputError(f"{table.where}: every entry is flagged, is not an instrument or has no position.")
    return keep & ~unplaced


def parse(places: Places, component: str | None, notes: list[str]) -> pd.DataFrame:
    """The station table of one sheet, layer or DataFrame."""
    keep = _usable_rows(places, notes)
    table = places.table.keep(keep)
    if {"snap_km", "site_unit"} <= set(table.names):
        notes.append(Message("stations_from_sample", file=table.where))
    columns, described = motions(table, component, notes)
    if not columns:
        raise InputError(f"{table.where}: no column of shaking among {table.column_list}. It needs {EXPECTED}.")
    names = [f"line {line}" for line in table.lines]
    if (at := table.find(_NAMES)) is not None:
        names = [word.strip() for word in table.columns[at].to_pylist()]
    if (at := table.find(report_times.NAMES)) is not None and not table.missing(at).all():
        columns |= report_times.of_column(table, at)
        described += f"; time from {table.names[at]}"
    tell(f"{table.where}: {places.positions.described}; {described}")
    return pd.DataFrame(
        {"station": names, "lon": places.positions.lon[keep], "lat": places.positions.lat[keep], **columns}
    )
