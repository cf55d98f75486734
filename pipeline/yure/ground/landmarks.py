"""Prefecture borders and municipalities, which say where a map is. layers/make_places.py has their origin.

Every municipality but the island of Toshima is there. Its name stands where its districts crowd together, which for one
in fifty is over 10 km from its most populous square kilometre.
"""

import json
from functools import cache
from typing import NamedTuple

import numpy as np

from yure.grid import geodesy, mesh
from yure.maps.cellmap import Cells
from yure.resources import LAYERS, csv_rows

_SPLIT = 4  # districts are stored as cells of 250 m


class Place(NamedTuple):
    """A city, town or village, at the likeliest point of its centre. `room_km` is the gap to any larger one."""

    en: str
    ja: str
    prefecture_en: str
    prefecture_ja: str
    lon: float
    lat: float
    room_km: float


class Hit(NamedTuple):
    """A place, with the middle of the cell in which it shakes most."""

    place: Place
    lon: float
    lat: float


@cache
def places() -> list[Place]:
    """The largest come first."""
    return [
        Place(en, ja, prefecture_en, prefecture_ja, float(lon), float(lat), float(room_km))
        for en, ja, prefecture_en, prefecture_ja, lon, lat, room_km in map(
            dict.values, csv_rows(LAYERS / "municipalities.csv")
        )
    ]


def nearest_place(lon: float, lat: float) -> tuple[Place, float]:
    """The place whose centre is nearest, and how far that is in km."""
    km = geodesy.separation(lon, lat, *np.array([(place.lon, place.lat) for place in places()]).T)
    return places()[km.argmin()], float(km.min())


@cache
def borders() -> list[list[list[float]]]:
    """Lines of longitude and latitude. The coast is not among them."""
    return json.loads((LAYERS / "prefecture_borders.geojson").read_text(encoding="utf-8"))["coordinates"]


@cache
def outline() -> list[list[list[float]]]:
    """The coast of each island, to within a few kilometres."""
    polygons = json.loads((LAYERS / "japan_outline.geojson").read_text(encoding="utf-8"))["coordinates"]
    return [polygon[0] for polygon in polygons]


@cache
def _districts() -> np.ndarray:
    """Three rows: for each district, its municipality's number in `places`, and its cell's row and column."""
    with np.load(LAYERS / "districts.npz") as file:
        return file["steps"].cumsum(axis=1)


def inhabited_sheets() -> list[int]:
    """The four-digit mesh codes of the sheets in which there is a district."""
    _, row, col = _districts()
    return np.unique(mesh.sheet(row, col, _SPLIT)).tolist()


def hardest_hit(cells: Cells, values: np.ndarray, least: float) -> list[Hit]:
    """The municipalities with the greatest value in any of their districts, from the top down to `least`."""
    numbers, row, col = _districts()
    keys, step = cells.keys, _SPLIT // cells.split
    order = np.argsort(keys, kind="stable")  # which is the quicker on cells that are sorted within each tile
    found = mesh.find(keys[order], mesh.key(row // step, col // step))
    numbers, at = numbers[found >= 0], order[found[found >= 0]]
    ranking = np.argsort(-values[at], kind="stable")[: np.count_nonzero(values[at] >= least)]
    tops = ranking[np.sort(np.unique(numbers[ranking], return_index=True)[1])]
    centres = zip(*mesh.centres(cells.row[at[tops]], cells.col[at[tops]], cells.split), strict=True)
    return [Hit(places()[n], float(lon), float(lat)) for n, (lon, lat) in zip(numbers[tops], centres, strict=True)]
