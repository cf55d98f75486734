"""Earthquake catalogues (JMA and ComCat CSV), and the model in which their earthquakes repeat."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.files import tables
from yure.files.inputs import one_file
from yure.files.text import name_key
from yure.hazard.seismicity import Points
from yure.shaking.prediction import likely_type

_MAGNITUDE, _DEPTH = ("mw", "mj", "mag", "magnitude", "m", "マグニチュード"), ("depth", "dep", "深さ")
_JMA_HEADER = {"date", "time", "long", "lat", "mag", "depth"}


@dataclass
class Catalogue:
    events: pd.DataFrame  # year (with its fraction), lon, lat, depth, magnitude
    scale: str
    start: float
    end: float


def _years(table: tables.Table) -> np.ndarray:
    at = table.require(["date", "time", "datetime", "origintime", "year", "日付"])
    text = pd.Series(table.text(at).to_pylist())
    parts = text.str.extract(r"^(\d{4})(?:[-/.年](\d{1,2})[-/.月](\d{1,2}))?(?:[T 日].*)?$").astype(float)
    # Day and month may come in either order before a year, so only the year is taken from those.
    year = parts[0].fillna(text.str.extract(r"^\d{1,2}[-/.]\d{1,2}[-/.](\d{4})\b")[0].astype(float))
    table.refuse(year.isna().to_numpy(), at, "is not a date with a four-digit year. Write it as 2007-07-16.")
    return (year + ((parts[1] - 1) / 12 + (parts[2] - 0.5) / 372).fillna(0.999)).to_numpy()


def _scale(table: tables.Table, at: int, stated: str | None, notes: list[str]) -> str:
    own = {"mw": "Mw", "mj": "Mj"}.get(name_key(table.names[at]))
    if (column := table.find(["magtype"])) is not None:
        kinds = pd.Series(table.text(column).to_pylist()).str.lower()
        own = "Mj" if kinds.str.startswith("mj").all() else "Mw"
        if own == "Mw" and kinds.str.startswith("mj").any():
            raise InputError(f"{table.where}: mixes Mj with other magnitudes. Convert them to one scale.")
        if len(others := kinds[~kinds.str.startswith(own.lower())]):
            notes.append(
                f"{len(others):,} magnitudes of {Path(table.where).name} are not Mw "
                f"({', '.join(others.unique())}), and are taken as Mw"
            )
    if stated and own and stated != own:
        raise InputError(f"{table.where}: its magnitudes are {own}, and the model says {stated}. Remove `scale`.")
    if not (stated or own) and set(map(name_key, table.names)) >= _JMA_HEADER:
        notes.append(f"{Path(table.where).name} has the layout of the JMA catalogue, so its magnitudes are taken as Mj")
        return "Mj"
    if not (scale := stated or own):
        raise InputError(
            f'{table.where}: does not say whether its magnitudes are Mj or Mw. Add scale = "Mj" or "Mw" to the model.'
        )
    return scale


def read_catalogue(
    path: Path, scale: str | None, years: tuple[int, int] | None, depths: tuple[float, float], notes: list[str]
) -> Catalogue:
    """`years` are the first and the last, both whole. By default the catalogue runs to its last earthquake."""
    expected = "date or time, lon, lat, depth and mag"
    table = tables.read_table(
        one_file(path), lambda keys: tables.has_any(keys, tables.LON, tables.LAT, _MAGNITUDE), expected
    )
    if table.find(["magtype"]) is not None and (at := table.find(["type"])) is not None:
        table = table.keep(np.isin(table.text(at).to_pylist(), ["earthquake", ""]))
    at, (lon, lat), depth = table.require(_MAGNITUDE), table.positions(), table.numbers(table.require(_DEPTH))
    table.refuse(abs(depth) > 800, table.require(_DEPTH), "is impossible in km. Is it in metres?")
    magnitude = table.numbers(at, optional=True)
    table.refuse(magnitude > 10, at, "is not a magnitude.")
    if not len(table):
        raise InputError(f"{path}: holds no earthquakes.")
    depth = np.maximum(-depth if depth.sum() < 0 else depth, 0)  # the JMA catalogue stores depth as negative
    events = pd.DataFrame({"year": _years(table), "lon": lon, "lat": lat, "depth": depth, "magnitude": magnitude})
    first, last = np.floor(events["year"].min()), events["year"].max()
    start, end = (years[0], years[1] + 1) if years else (first, last)
    if start < first - 1 or end > last + 2:
        notes.append(
            f"{path.name} has earthquakes only from {first:.0f} to {int(last)}; the other years count as quiet"
        )
    shallowest = events["depth"] > (depths[0] or -1)  # so that adjoining ranges share no earthquake
    events = events[events["year"].between(start, end) & shallowest & (events["depth"] <= depths[1])].dropna()
    if events.empty or end - start < 0.5:
        raise InputError(f"{path}: has no earthquakes in those years and depths, or spans under half a year.")
    box = f"{lon.min():.0f} to {lon.max():.0f}°E and {lat.min():.0f} to {lat.max():.0f}°N"
    notes.append(f"{path.name} covers {box}; near and beyond those edges its hazard is too low")
    notes.append(
        "a catalogue gives no earthquake types, so they are taken from depth and size, and aftershocks are kept"
    )
    return Catalogue(events, _scale(table, at, scale, notes), float(start), float(end))


def repeating(catalogue: Catalogue, least: float) -> list[Points]:
    """Each earthquake of at least that magnitude recurs once in the catalogue's length."""
    events = catalogue.events[catalogue.events["magnitude"] >= least - 1e-9]
    events = events.assign(
        type=[likely_type(m, depth) for m, depth in zip(events["magnitude"], events["depth"], strict=True)]
    )
    rate = np.array([1 / (catalogue.end - catalogue.start)])
    return [
        Points(
            group[["lon", "lat", "depth"]].to_numpy(),
            np.ones(len(group)),
            np.array([magnitude]),
            rate,
            catalogue.scale,
            kind,
        )
        for (magnitude, kind), group in events.groupby(["magnitude", "type"])
    ]
