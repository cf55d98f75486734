"""The records of many bulletins and tables, as arrays to fit to."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from yure import limits
from yure.errors import InputError, warn
from yure.files import table_files
from yure.files.inputs import InputFile, PathLike, expand
from yure.files.text import read_text
from yure.files.times import digits_of
from yure.grid import geodesy
from yure.maps.cellmap import Cells
from yure.maps.lookup import nearest_cells
from yure.models.regional import physics
from yure.models.regional.model import RegionalModel
from yure.readers.stations import bulletin, jma_stations, record_table, table
from yure.readers.stations.jma_stations import Entry
from yure.sources.distance import Surface
from yure.sources.source import Source

LEAST_MJ = 4.5
LEAST_EVENTS, LEAST_RECORDS = 20, 500
_RIVAL_GAP = 1.0  # an earthquake that is this much larger than those listed with it caused the shaking
_REGION = (121, 20, 155, 50)  # west, south, east, north
_OFF_RUPTURE_KM = 50.0
_REVISED_DEGREES, _REVISED_MJ = 0.3, 0.5
Recorded = tuple[bulletin.Event, pd.DataFrame]


@dataclass(frozen=True)
class Records:
    """`event` and `station` give each record's row in `events` and in `stations`."""

    events: pd.DataFrame  # time, lon, lat, depth, mj, mw (NaN if not listed), magnitude (the model's own), length_km
    stations: pd.DataFrame  # lon, lat and avs30, all of the cell that holds the station, as a map has them
    event: np.ndarray
    station: np.ndarray
    observed: np.ndarray  # (2, records): half the intensity, and log10 PGA or NaN
    km: np.ndarray  # to the rupture, or its likely distance
    origins: np.ndarray  # (2, records): the longitude and latitude from which the ray starts

    def of_event(self, column: str) -> np.ndarray:
        return self.events[column].to_numpy()[self.event]

    def of_station(self, column: str) -> np.ndarray:
        return self.stations[column].to_numpy()[self.station]


def _usable(event: bulletin.Event) -> bool:
    west, south, east, north = _REGION
    located = west <= event.lon <= east and south <= event.lat <= north and math.isfinite(event.depth)
    rivalled = any(rival > event.mj - _RIVAL_GAP for rival in event.rivals)
    return located and event.mj >= LEAST_MJ and not rivalled


def _files(paths: Iterable[Path]) -> tuple[list[InputFile], list[InputFile]]:
    """The bulletins, and the files that may be tables of records."""
    suffixes = (".dat", *table_files.SUFFIXES)
    files = [file for path in paths for file in expand(path, suffixes, "JMA bulletin or table of records")]
    bulletins, tables = list[InputFile](), list[InputFile]()
    for file in files:
        if jma_stations.is_table(file):
            continue
        if file.suffix not in table_files.WORKBOOKS and bulletin.looks_like(read_text(file, limits.FILE_BYTES)):
            bulletins.append(file)
        elif file.suffix in table_files.SUFFIXES:
            tables.append(file)
        else:
            raise InputError(f"{file}: not one of JMA's yearly intensity bulletins, such as i2020.zip.")
    return bulletins, tables


def _of_bulletins(files: list[InputFile], entries: Callable[[InputFile], list[Entry]]) -> Iterator[Recorded]:
    unplaced = 0
    for file in files:
        by_code = {entry.code: entry for entry in entries(file)}
        for event in filter(_usable, bulletin.events(read_text(file), file)):
            frame = bulletin.observations(event, by_code)
            unplaced += len(event.lines) - len(frame)
            yield replace(event, lines=[]), frame[frame["truncated"]]
    if unplaced:
        warn(f"{unplaced:,} records are of stations that the station table lacks, and are left out; get a newer one")


def _of_table(file: InputFile, known: list[Entry]) -> list[Recorded]:
    try:
        return [(event, frame) for event, frame in record_table.read(file, known) if _usable(event)]
    except table_files.NoHeader:
        if file.named:
            raise
        return []  # a folder may hold other tables, such as that of the stations' positions


def _is_revision(event: bulletin.Event, other: bulletin.Event) -> bool:
    """Whether two files that differ in their precision list the same earthquake in one minute."""
    apart = max(abs(event.lon - other.lon), abs(event.lat - other.lat))
    return apart <= _REVISED_DEGREES and abs(event.mj - other.mj) <= _REVISED_MJ


def read_events(paths: Iterable[Path], station_table: PathLike | None, positions: PathLike | None) -> list[Recorded]:
    """Each earthquake that can be learned from, with its instrumental records, in order of time.

    One that is in a bulletin and in a table is taken from the bulletin, which has PGA too.
    """
    bulletins, tables = _files(paths)

    def entries(file: InputFile) -> list[Entry]:
        return jma_stations.read_entries(station_table, file, positions)

    listed = list(_of_bulletins(bulletins, entries))
    found = {(event.time, event.lon, event.lat): (event, frame) for event, frame in reversed(listed)}
    repeats = len(listed) - len(found)
    for file in tables:
        earlier = defaultdict(list)
        for event, _ in found.values():
            earlier[event.time[:12]].append(event)
        known = entries([*bulletins, file][0]) if bulletins or station_table or positions else []
        for event, frame in _of_table(file, known):
            if any(_is_revision(event, other) for other in earlier[event.time[:12]]):
                repeats += 1
            else:
                found[event.time, event.lon, event.lat] = event, frame
    if repeats:
        warn(
            f"{repeats:,} earthquakes are in more than one of the files, and count once, with the records of the first"
        )
    return [found[key] for key in sorted(found) if len(found[key][1])]


def _with_ruptures(records: Records, events: list[bulletin.Event], ruptures: Iterable[tuple[str, Source]]) -> Records:
    """Take the distances, the rays and the depth of some earthquakes from their known rupture."""
    km, origins, listed = records.km.copy(), records.origins.copy(), records.events.copy()
    for time, source in ruptures:
        matching = [number for number, event in enumerate(events) if event.time.startswith(digits_of(time))]
        if not matching or len(digits_of(time)) < len("YYYYMMDDhhmm"):
            raise InputError(
                f"--rupture {time}: the files have no earthquake of Mj {LEAST_MJ:g} or more in that minute. "
                "Give its time in Japan, as 2016-04-16T01:25, and the bulletin of its year."
            )
        number = max(matching, key=lambda number: events[number].mj)
        event, surface = events[number], Surface(source)
        gap = surface.distance(geodesy.to_xyz(event.lon, event.lat, event.depth)[None])[0]
        if gap > _OFF_RUPTURE_KM:
            raise InputError(f"--rupture {time}: {source.name} is {gap:,.0f} km from that earthquake. Check the time.")
        if not source.is_point:
            own = records.event == number
            lon, lat = records.of_station("lon")[own], records.of_station("lat")[own]
            km[own] = surface.distance(geodesy.to_xyz(lon, lat))
            origins[:, own] = physics.ray_origins(surface.patches(), lon, lat)
            listed.loc[number, ["length_km", "depth"]] = 0.0, source.centre[2]
    return replace(records, km=km, origins=origins, events=listed)


def _event_table(events: list[bulletin.Event]) -> pd.DataFrame:
    rows = [(event.label, event.lon, event.lat, event.depth, event.mj, event.mw) for event in events]
    frame = pd.DataFrame(rows, columns=["time", "lon", "lat", "depth", "mj", "mw"])
    frame["magnitude"] = physics.mw_from_mj(frame["mj"], frame["depth"])
    return frame.assign(length_km=physics.fault_length(frame["magnitude"]))


def _check_enough(events: int, records: int, which: str) -> None:
    if events < LEAST_EVENTS or records < LEAST_RECORDS:
        raise InputError(
            f"the files hold {records:,} instrumental records{which}, of {events:,} earthquakes of Mj {LEAST_MJ:g} "
            f"or more. A fit needs {LEAST_RECORDS} records of {LEAST_EVENTS} earthquakes: give more years from 1997 on."
        )


def on_ground(found: list[Recorded], ground: Cells, ruptures: Iterable[tuple[str, Source]] = ()) -> Records:
    """The records of the stations on the ground's land. `ruptures` pairs the time of an earthquake with its fault."""
    _check_enough(len(found), sum(len(frame) for _, frame in found), "")
    events = [event for event, _ in found]
    frame = pd.concat([frame.assign(event=number) for number, (_, frame) in enumerate(found)], ignore_index=True)
    stations = frame.drop_duplicates("station").set_index("station")[["lon", "lat"]].sort_index()
    cell, _ = nearest_cells(ground, stations["lon"].to_numpy(float), stations["lat"].to_numpy(float))
    if (cell < 0).mean() > 0.05:
        warn(f"{(cell < 0).sum():,} of {len(cell):,} stations are not on the ground's land, and are left out")
    cells = ground.take(cell[cell >= 0])
    centre_lon, centre_lat = cells.centres
    stations = stations[cell >= 0].assign(lon=centre_lon, lat=centre_lat, avs30=cells.values["avs30"].astype(float))
    frame = frame[frame["station"].isin(stations.index)]
    _check_enough(frame["event"].nunique(), len(frame), " on the ground's land")

    listed, event = _event_table(events), frame["event"].to_numpy()
    lon, lat, depth, length_km = listed[["lon", "lat", "depth", "length_km"]].to_numpy()[event].T
    sites = geodesy.to_xyz(frame["lon"].to_numpy(float), frame["lat"].to_numpy(float))
    hypocentral_km = np.linalg.norm(sites - geodesy.to_xyz(lon, lat, depth), axis=-1)
    records = Records(
        events=listed,
        stations=stations,
        event=event,
        station=stations.index.get_indexer(frame["station"]),
        observed=table.observed_logs(frame, ["intensity", "pga"], RegionalModel.component),
        km=physics.finite_distance(hypocentral_km, depth=depth, length_km=length_km),
        origins=np.array([lon, lat]),
    )
    return _with_ruptures(records, events, ruptures)
