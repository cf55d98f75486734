"""Earthquake catalogues (JMA and ComCat CSV), and the model in which their earthquakes repeat.

A catalogue may also be the export of JMA's intensity database. A date may be in 和暦, or split into 年, 月 and 日.
ComCat's mb and Ms are taken as Mw, with a warning. Earthquake types are inferred from depth and size.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from yure import limits
from yure.errors import InputError, tell
from yure.files import dates, headings, places, position_columns, repeats
from yure.files.choices import Choices
from yure.files.tables import Table, matches
from yure.files.text import name_key
from yure.hazard.seismicity import Points
from yure.messages import Message
from yure.shaking.prediction import likely_type

_SCALES = {"Mw": ("mw", "モーメントマグニチュード"), "Mj": ("mj", "mjma", "気象庁マグニチュード")}
_MAGNITUDE, _DEPTH = (
    ("mag", "magnitude", "m", "マグニチュード", "規模"),
    ("depth", "dep", "深さ", "震源の深さ", "震源深さ", "深度"),
)
_JMA_HEADERS = ({"date", "time", "long", "lat", "mag", "depth"}, {"地震の発生日", "震央地名", "最大震度"})
_MAGNITUDE_TYPE = ("magtype", "magnitudetype", "マグニチュード種別", "m種別")


@dataclass
class Catalogue:
    events: pd.DataFrame  # year (with its fraction), lon, lat, depth, magnitude
    scale: str
    start: float
    end: float


def _magnitude_column(table: Table, stated: str | None) -> tuple[int, str | None]:
    """The column, and its scale if its name gives one."""
    for scale in sorted(_SCALES, key=lambda scale: scale != stated):
        if (at := table.find(_SCALES[scale])) is not None:
            return at, scale
    at = table.find(_MAGNITUDE)
    if at is None or (name_key(table.names[at]) == "m" and table.find(["d"]) is not None):  # as in Y, M and D
        raise InputError(f"{table.where}: has no column mj, mw or mag. The columns are: {table.column_list}.")
    return at, None


def _scale(table: Table, own: str | None, stated: str | None, notes: list[str]) -> str:
    if (column := table.find(_MAGNITUDE_TYPE)) is not None:
        kinds = pd.Series(table.text(column).to_pylist()).str.lower()
        own = "Mj" if kinds.str.startswith("mj").all() else "Mw"
        if own == "Mw" and kinds.str.startswith("mj").any():
            raise InputError(f"{table.where}: mixes Mj with other magnitudes. Convert them to one scale.")
        if len(others := kinds[~kinds.str.startswith(own.lower())]):
            kinds = ", ".join(others.unique())
            notes.append(Message("magnitudes_taken_as_mw", count=len(others), file=Path(table.where).name, kinds=kinds))
    if stated and own and stated != own:
        raise InputError(f"{table.where}: its magnitudes are {own}, and the model says {stated}. Remove `scale`.")
    if not (stated or own) and any(set(map(name_key, table.names)) >= names for names in _JMA_HEADERS):
        notes.append(Message("jma_layout", file=Path(table.where).name))
        return "Mj"
    if not (scale := stated or own):
        raise InputError(
            f'{table.where}: does not say whether its magnitudes are Mj or Mw. Add scale = "Mj" or "Mw" to the model.'
        )
    return scale


def _depths(table: Table, at: int) -> np.ndarray:
    very_shallow = matches(table.text(at), "浅い")  # JMA's ごく浅い
    depth = np.zeros(len(table))
    depth[~very_shallow] = table.keep(~very_shallow).numbers(at, optional=True, units=headings.KILOMETRES)
    table.refuse(abs(depth) > 800, at, "is impossible in km. If it is in metres, name the column depth (m).")
    depth = -depth if np.nansum(depth) < 0 else depth  # the JMA catalogue stores depth as negative
    table.refuse(
        depth < -limits.HIGHEST_FOCUS_KM,
        at,
        "has the other sign from most depths, which puts it in the air. Correct it.",
    )
    return np.maximum(depth, 0)


def _events(found: places.Places, stated: str | None, notes: list[str]) -> tuple[pd.DataFrame, str]:
    """The earthquakes of one table, with NaN for what a row lacks; and their scale."""
    table, name = found.table, Path(found.where).name
    keep = np.ones(len(table), dtype=bool)
    if table.find(_MAGNITUDE_TYPE) is not None and (at := table.find(["type"])) is not None:
        keep = np.isin(table.text(at).to_pylist(), ["earthquake", ""])
        if not keep.all():
            notes.append(Message("rows_not_earthquakes", count=(~keep).sum(), file=name))
    table = table.keep(keep)
    (at, own), depth_at = _magnitude_column(table, stated), table.require(_DEPTH)
    magnitude = table.numbers(at, optional=True)
    table.refuse(magnitude > 10, at, "is not a magnitude.")
    scale, (year, date_columns) = _scale(table, own, stated, notes), dates.years(table)
    if own and (other := table.find(_SCALES["Mj" if own == "Mw" else "Mw"])) is not None:
        spare = table.numbers(other, optional=True)
        if (filled := np.isnan(magnitude) & ~np.isnan(spare)).any():
            magnitude = np.where(filled, spare, magnitude)
            notes.append(
                Message("other_scale_fills", count=filled.sum(), file=name, scale=own, column=table.names[other])
            )
    described = f"date from {date_columns}, depth from {table.names[depth_at]}, magnitude from {table.names[at]}"
    tell(f"{found.where}: {found.positions.described}; {described}")
    where = {"lon": found.positions.lon[keep], "lat": found.positions.lat[keep], "depth": _depths(table, depth_at)}
    events = pd.DataFrame({"year": year, **where, "magnitude": magnitude})
    for column in ("year", "lon", "depth", "magnitude"):
        if (lacking := events[column].isna().to_numpy()).any():
            what, rows = Message(f"lacking_{column}"), table.rows_named(lacking)
            notes.append(Message("rows_lacking", count=lacking.sum(), file=name, what=what, rows=rows))
    clock = table.find(["time", "時刻", "発生時刻", "地震の発生時刻", "datetime", "origintime"])
    return events.assign(clock="" if clock is None else table.text(clock).to_pylist()), scale


def read_catalogue(
    path: Path,
    choices: Choices,
    scale: str | None,
    years: tuple[int, int] | None,
    depths: tuple[float, float],
    notes: list[str],
) -> Catalogue:
    """`years` are the first and the last, both whole. By default the catalogue runs to its last earthquake."""
    wanted = places.Wanted("earthquakes", choices, more_words=position_columns.HYPOCENTRE_WORDS)
    found = repeats.without_copies(places.read_places(path, wanted), choices)
    repeats.refuse_different_kinds(found, choices, "tables")
    repeats.refuse_overlaps(found, choices, "earthquakes")
    parts, scales = zip(*(_events(each, scale, notes) for each in found), strict=True)
    if len(set(scales)) > 1:
        raise InputError(f"{path}: mixes Mj with Mw. Convert them to one scale.")
    events = pd.concat(parts, ignore_index=True)
    if (repeated := events.duplicated() & events.notna().all(axis=1)).any():
        notes.append(Message("repeated_earthquakes", count=repeated.sum(), file=path.name))
    events = events[~repeated].drop(columns="clock")
    if events.dropna().empty:
        raise InputError(f"{path}: holds no earthquake with a date, a position, a depth and a magnitude.")
    lon, lat = events["lon"], events["lat"]
    first, last = np.floor(events["year"].min()), events["year"].max()
    start, end = (years[0], years[1] + 1) if years else (first, last)
    if start < first - 1 or end > last + 2:
        notes.append(Message("catalogue_years", file=path.name, first=first, last=int(last)))
    shallowest = events["depth"] > (depths[0] or -1)  # so that adjoining ranges share no earthquake
    events = events[events["year"].between(start, end) & shallowest & (events["depth"] <= depths[1])].dropna()
    if events.empty or end - start < 0.5:
        raise InputError(f"{path}: has no earthquakes in those years and depths, or spans under half a year.")
    box = {"west": lon.min(), "east": lon.max(), "south": lat.min(), "north": lat.max()}
    notes += [Message("catalogue_extent", file=path.name, **box), Message("catalogue_types")]
    return Catalogue(events, scales[0], float(start), float(end))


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
