"""Prefecture borders and municipalities, which say where a map is. layers/make_places.py has their origin."""

import json
from functools import cache
from typing import NamedTuple

from yure.resources import LAYERS, csv_rows

CREDIT = "Borders: japanmap. Places: Geolonia and GeoNames (CC BY 4.0)."


class Place(NamedTuple):
    """A point in the built-up part of a city, town or village. `room_km` is its distance from any larger one."""

    en: str
    ja: str
    prefecture_en: str
    prefecture_ja: str
    lon: float
    lat: float
    room_km: float


@cache
def places() -> list[Place]:
    """The largest come first."""
    return [
        Place(en, ja, prefecture_en, prefecture_ja, float(lon), float(lat), float(room_km))
        for en, ja, prefecture_en, prefecture_ja, lon, lat, room_km in map(
            dict.values, csv_rows(LAYERS / "municipalities.csv")
        )
    ]


@cache
def borders() -> list[list[list[float]]]:
    """Lines of longitude and latitude. The coast is not among them."""
    return json.loads((LAYERS / "prefecture_borders.geojson").read_text(encoding="utf-8"))["coordinates"]
