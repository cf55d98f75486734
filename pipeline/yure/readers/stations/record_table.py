"""A table of instrumental intensities with a row for each record, which stands in for years that have no bulletin.

A station is taken for the bulletins' station of the same name, if that was open then and within 0.05°. If no intensity
has a second decimal, they are taken as cut off there, as JMA lists them. A table has no PGA, so there the fitted PGA
follows the intensity. As in a bulletin, the fit leaves out an earthquake that is listed together with another less than
one magnitude unit smaller.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

import numpy as np
import pandas as pd

from yure.files import table_files
from yure.files.inputs import InputFile
from yure.files.tables import Table
from yure.files.text import name_key
from yure.files.times import digits_of
from yure.readers.stations import jma_stations
from yure.readers.stations import table as stations
from yure.readers.stations.bulletin import Event
from yure.readers.stations.jma_stations import Entry

_COLUMNS = ("time_jst", "event_lon", "event_lat", "depth", "mj", "station", "lon", "lat", "intensity")
_RANGES = {
    "event_lon": (-180, 180),
    "event_lat": (-90, 90),
    "depth": (0, 800),
    "mj": (-2, 9.5),
    "other_mj": (-2, 9.5),
    "lon": (120, 157),
    "lat": (19, 51),
}
_MAY_BE_BLANK = ("depth", "mj", "other_mj")
_EARTHQUAKE = ["time", "event_lon", "event_lat"]
_TIME = re.compile(r"\d{4}\D\d\d?\D\d\d?\D{1,2}\d\d?\D\d\d(\D\d\d(\.\d+)?)?\D?( ?(Z|UTC|[-+]\d\d:?\d\d))?")


def _is_header(keys: set[str]) -> bool:
    return {name_key("event_lon"), name_key("event_lat")} <= keys


def _digits(text: str) -> str:
    """As YYYYMMDDhhmmss in Japan, or "" for what is no time."""
    try:
        digits = digits_of(text).ljust(14, "0") if _TIME.fullmatch(text) else ""
        datetime.strptime(digits, "%Y%m%d%H%M%S")
    except ValueError:
        return ""
    return digits


def _times(table: Table) -> np.ndarray:
    at = table.require(["time_jst"])
    written, row_of = np.unique(table.text(at).to_pylist(), return_inverse=True)
    times = np.array([_digits(text) for text in written])[row_of]
    table.refuse(times == "", at, "is not a date and time. Write it as 2024-01-01T16:10.")
    return times


def _numbers(table: Table, name: str) -> np.ndarray:
    if name not in _COLUMNS and table.find([name]) is None:
        return np.full(len(table), math.nan)
    at, (low, high) = table.require([name]), _RANGES[name]
    values = table.numbers(at, optional=name in _MAY_BE_BLANK, units={"": 1, "km": 1} if name == "depth" else None)
    table.refuse((values < low) | (values > high), at, f"is not between {low} and {high}. Correct it.")
    return values


def _rows(table: Table) -> pd.DataFrame:
    """Each record once."""
    of_station, of_intensity = table.require(["station"]), table.require(["intensity"])
    table.refuse(table.missing(of_station), of_station, "is missing. Give each station a name.")
    intensity, is_class, _ = stations.intensities(table, of_intensity)
    table.refuse(is_class, of_intensity, "is a class. A fit needs instrumental values, such as 4.3.")
    about = {"time": _times(table), "name": table.text(of_station).to_pylist(), "intensity": intensity}
    frame = pd.DataFrame(about | {name: _numbers(table, name) for name in _RANGES})

    for name in ("depth", "mj"):
        differs = frame.groupby(_EARTHQUAKE)[name].transform("nunique", dropna=False) > 1
        table.refuse(differs.to_numpy(), table.require([name]), "differs between the rows of that earthquake.")
    record = [*_EARTHQUAKE, "name", "lon", "lat"]
    contradicts = frame.duplicated(record) & ~frame.duplicated([*record, "intensity"])
    table.refuse(contradicts.to_numpy(), of_station, "has two intensities for that earthquake. Keep one.")
    return frame.drop_duplicates(record).dropna(subset="intensity")


def _identified(frame: pd.DataFrame, known: Iterable[Entry]) -> list[tuple[str, float, float]]:
    """Each record's station as a code and a position: those of the `known` one of that name, place and time, if any."""
    by_name = defaultdict(list)
    for entry in known:
        by_name[jma_stations.name_key(entry.name)].append(entry)
    keys = {name: jma_stations.name_key(name) for name in frame["name"].unique()}

    def station(name: str, lon: float, lat: float, time: str) -> tuple[str, float, float]:
        for entry in by_name[keys[name]]:
            if entry.was_open(time[:12]) and entry.is_near(lon, lat):
                return entry.code, entry.lon, entry.lat
        return f"{keys[name]} {lon:g} {lat:g}", lon, lat

    return [station(*row) for row in frame[["name", "lon", "lat", "time"]].itertuples(index=False)]


def read(file: InputFile, known: Iterable[Entry]) -> list[tuple[Event, pd.DataFrame]]:
    """Each earthquake with its records, as a bulletin gives them. A file of another kind raises `NoHeader`."""
    expected = f"the columns of a table of records ({', '.join(_COLUMNS)}), and it is not one of JMA's bulletins."
    frame = _rows(table_files.read_table(file, _is_header, expected))
    frame[["station", "lon", "lat"]] = pd.DataFrame(_identified(frame, known), frame.index, ["station", "lon", "lat"])
    tenths = 10 * frame["intensity"]
    frame = frame.assign(pga=math.nan, class_only=False, truncated=np.allclose(tenths, tenths.round()))
    found = []
    for _, rows in frame.groupby(_EARTHQUAKE):
        first, rivals = rows.iloc[0], rows["other_mj"].dropna().unique().tolist()
        position = first["event_lon"], first["event_lat"], first["depth"]
        event = Event(first["time"], *position, mj=first["mj"], mw=math.nan, alone=not rivals, rivals=rivals)
        found.append((event, rows[["station", "lon", "lat", "pga", "intensity", "class_only", "truncated"]]))
    return found
