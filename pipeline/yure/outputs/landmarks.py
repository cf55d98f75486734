"""Prefecture borders and cities, which say where a map is. layers/make_places.py has their origin."""

import json
from functools import cache
from typing import NamedTuple

from yure.resources import LAYERS, csv_rows

CREDIT = "Borders: japanmap. Cities: GeoNames (CC BY 4.0)."


class City(NamedTuple):
    en: str
    ja: str
    lon: float
    lat: float
    population: int


@cache
def cities() -> list[City]:
    """The largest come first."""
    rows = csv_rows(LAYERS / "cities.csv")
    return [City(row["en"], row["ja"], float(row["lon"]), float(row["lat"]), int(row["population"])) for row in rows]


@cache
def borders() -> list[list[list[float]]]:
    """Lines of longitude and latitude. The coast is not among them."""
    return json.loads((LAYERS / "prefecture_borders.geojson").read_text(encoding="utf-8"))["coordinates"]
