"""Station tables: plain CSV or xlsx, and OpenQuake's station CSV."""

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.files import tables
from yure.files.tables import Table
from yure.models.periods import label
from yure.observations import table as stations

EXPECTED = "lon, lat, and any of pga, pgv, intensity and sa(T)"
_NAMES = (
    "station",
    "stationid",
    "id",
    "code",
    "stationcode",
    "name",
    "stationname",
    "観測点コード",
    "観測点",
    "観測点名",
)
_TIMES = ("reporttime", "time", "seconds", "times", "elapsed", "時刻", "入電時刻")


def is_header(keys: set[str]) -> bool:
    return tables.has_any(keys, tables.LON, tables.LAT)


def _seconds(table: Table, at: int) -> np.ndarray:
    """Seconds as given, or from the first report where they are clock times."""
    text = pd.Series(table.text(at).to_pylist())
    if not text.str.contains(":").any():
        return table.numbers(at, optional=True)
    times = pd.to_datetime(text, errors="coerce", format="mixed", utc=True)
    table.refuse(
        (times.isna() & (text != "")).to_numpy(),
        at,
        "is not a time. Give seconds, or a time such as 2011-03-11T14:47:40.",
    )
    return (times - times.min()).dt.total_seconds().to_numpy()


def motions(table: Table, component: str | None) -> dict[str, np.ndarray]:
    """Every column of a measure, in the station table's units and component."""
    columns: dict[str, np.ndarray] = {}
    for at, name in enumerate(table.names):
        if (parsed := stations.parse_measure(name)) is None or parsed[0] == "intensity":
            continue
        measure, unit = parsed
        openquake = unit == "value"
        values = table.numbers(at, optional=True)
        table.refuse(values < 0, at, "is negative. Give the peak's size, or leave it empty.")
        values = np.where(values > 0, values, np.nan)
        values *= stations.unit_factor(
            measure, ("cm/s" if measure == "pgv" else "g") if openquake else unit, table.where
        )
        given = component or ("larger" if openquake else stations.COMPONENT)
        key = label(measure) + "_vertical" * (given == "vertical")
        if key in columns:
            raise InputError(f"{table.where}: two columns hold {key}. Keep one.")
        columns[key] = values if given == "vertical" else stations.to_geometric_mean(values, measure, given)
    for alias in sorted(stations.INTENSITY, key=lambda alias: alias != "計測震度"):
        if (found := table.find([alias])) is not None:
            columns["intensity"], columns["class_only"] = stations.intensities(table, found)
            break
    return columns


def parse(table: Table, component: str | None, notes: list[str]) -> pd.DataFrame:
    for aliases, good, cause in (
        (["stationtype"], ("", "seismic"), "are not instruments"),
        (["flag", "flags"], ("", "0", "ok", "false"), "are flagged"),
    ):
        if (at := table.find(aliases)) is not None:
            keep = np.isin([word.lower() for word in table.text(at).to_pylist()], good)
            notes += [f"{(~keep).sum()} entries of {table.where} {cause}, and are left out"] * (not keep.all())
            table = table.keep(keep)
    if not len(table):
        raise InputError(f"{table.where}: every entry is flagged or is not an instrument.")
    lon, lat = table.positions()
    columns = motions(table, component)
    if not columns:
        raise InputError(f"{table.where}: no column of shaking among {', '.join(table.names)}. It needs {EXPECTED}.")
    at = table.find(_NAMES)
    names = (
        [f"line {line}" for line in table.lines]
        if at is None
        else [word.strip() for word in table.columns[at].to_pylist()]
    )
    if (at := table.find(_TIMES)) is not None:
        columns["time"] = _seconds(table, at)
    return pd.DataFrame({"station": names, "lon": lon, "lat": lat, **columns})
