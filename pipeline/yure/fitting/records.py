"""Records of many earthquakes in one table, for the regressions."""

from pathlib import Path

import numpy as np
import pandas as pd

from yure.errors import InputError, tell, warn
from yure.files import headings, table_files
from yure.files.inputs import InputFile, PathLike
from yure.files.text import read_text
from yure.grid import geodesy
from yure.readers.station_files import station_files
from yure.readers.stations import bulletin, delimited, jma_stations
from yure.readers.stations.table import with_truncation
from yure.sources.source import TYPES

_EVENT, _DISTANCE = ("event", "eventid", "earthquake"), ("distance", "distancekm", "rhypo", "rrup", "rrupkm")
_BULLETIN_MJ, _BULLETIN_DEPTH = 6.0, 120.0


def read_table(file: InputFile, component: str | None) -> pd.DataFrame:
    """A row a record: event, magnitude, scale, distance, the measures, and depth and type if they are there."""
    table = table_files.read_table(
        file, lambda keys: headings.has_any(keys, _EVENT, _DISTANCE), "event, mj or mw, distance and a measure."
    )
    at = table.require(["mw", "mj", "magnitude", "mag"])
    scale = {"mw": "Mw", "mj": "Mj"}.get(table.names[at].lower(), "")
    distance = table.numbers(table.require(_DISTANCE), units=headings.KILOMETRES)
    table.refuse(distance <= 0, table.require(_DISTANCE), "must be above zero.")
    frame = pd.DataFrame(
        {"event": table.text(table.require(_EVENT)).to_pylist(), "magnitude": table.numbers(at), "scale": scale}
    )
    table.refuse(
        (frame["magnitude"] != frame.groupby("event")["magnitude"].transform("first")).to_numpy(),
        at,
        "differs from this event's earlier rows.",
    )
    table.refuse((frame["magnitude"] > 10).to_numpy(), at, "is not a magnitude.")
    if (column := table.find(["depth"])) is not None:
        frame["depth"] = table.numbers(column, units=headings.KILOMETRES)
    if (column := table.find(["type"])) is not None:
        frame["type"] = [word.lower() for word in table.text(column).to_pylist()]
        table.refuse(~frame["type"].isin(TYPES).to_numpy(), column, f"is not one of {', '.join(TYPES)}.")
    notes: list[str] = []
    motions, described = delimited.motions(table, component, notes)
    tell(f"{table.where}: magnitude from {table.names[at]}; {described}")
    warn(*notes)
    return with_truncation(frame.assign(distance=distance, **motions))


def _from_bulletin(text: str, file: InputFile, station_table: PathLike | None, least: float) -> list[pd.DataFrame]:
    entries, frames = {entry.code: entry for entry in jma_stations.read_entries(station_table, file)}, []
    for event in bulletin.events(text, file):
        if event.alone and event.mj >= least and event.depth <= _BULLETIN_DEPTH and np.isfinite(event.lon + event.lat):
            frame = bulletin.observations(event, entries)
            sites = geodesy.to_xyz(frame["lon"].to_numpy(float), frame["lat"].to_numpy(float))
            km = np.linalg.norm(sites - geodesy.to_xyz(event.lon, event.lat, event.depth), axis=-1)
            frames.append(
                frame.assign(event=event.label, magnitude=event.mj, scale="Mj", depth=event.depth, distance=km)
            )
    return frames


def read_records(
    paths: list[Path], station_table: PathLike | None, component: str | None, least: float | None
) -> pd.DataFrame:
    """From bulletins and tables, with hypocentral distances and magnitudes on one scale."""
    frames = []
    for file in (file for path in paths for file in station_files(path)):
        text = "" if file.suffix == ".xlsx" else read_text(file)
        if bulletin.looks_like(text):
            frames += _from_bulletin(text, file, station_table, _BULLETIN_MJ if least is None else least)
        else:
            frame = read_table(file, component)
            if not frame["scale"].iloc[0]:
                warn(f"{file}: the magnitude is taken as Mj; name the column mj or mw to say which it is")
            frames.append(frame[frame["magnitude"] >= (least or 0)].replace({"scale": {"": "Mj"}}))
    if not sum(map(len, frames)):
        raise InputError("the files hold no earthquake of that size. Lower --min-magnitude.")
    records = pd.concat([frame for frame in frames if len(frame)], ignore_index=True)
    if records["scale"].nunique() > 1:
        raise InputError("some records are in Mj and some in Mw. Fit one scale at a time.")
    return records
