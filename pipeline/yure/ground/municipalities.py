"""MLIT's municipalities and wards, as `yure fetch places` gets them: their names, borders and shapes."""

import json
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from yure.errors import InputError, warn
from yure.files.inputs import one_file
from yure.files.text import read_text
from yure.ground import cache, landmarks
from yure.maps.cellmap import Box
from yure.resources import LAYERS, csv_rows

_SAME_KANJI = str.maketrans("ヶ檮竈竃條驒龍嶋﨑惠", "ケ梼釜釜条騨竜島崎恵")


class Municipality(NamedTuple):
    """A city, town or village, or a ward. Only a ward of a designated city has a `city`, and only a town a `county`."""

    code: str
    ja: str
    en: str
    prefecture_ja: str
    prefecture_en: str
    city_ja: str = ""
    city_en: str = ""
    county: str = ""

    @property
    def name(self) -> str:
        return self.city_ja + self.ja


class MunicipalRows(NamedTuple):
    """A map's values by municipality. `strongest` has the longitude and latitude of the cell where each shakes most."""

    names: list[Municipality]
    columns: dict[str, np.ndarray]
    strongest: np.ndarray


def in_usual_kanji(name: str) -> str:
    return name.translate(_SAME_KANJI)


def _named(properties: list[dict[str, Any]]) -> list[Municipality]:
    """With the Latin names of the bundled places. One that is not among them keeps its Japanese name."""
    latin = {(place.prefecture_ja, in_usual_kanji(place.ja)): place.en for place in landmarks.places()}
    prefectures = {place.prefecture_ja: place.prefecture_en for place in landmarks.places()}
    wards = {in_usual_kanji(row["ja"]): row["en"] for row in csv_rows(LAYERS / "wards.csv")}
    found = []
    for about in properties:
        prefecture, above, own = about["N03_001"], about["N03_003"] or "", about["N03_004"] or about["N03_003"]
        city, county = (above, "") if above.endswith("市") and above != own else ("", above * above.endswith("郡"))
        en = wards.get(in_usual_kanji(city + own)) if city else latin.get((prefecture, in_usual_kanji(own)))
        names = (own, en or own, prefecture, prefectures[prefecture], city, latin.get((prefecture, city), city), county)
        found.append(Municipality(about["N03_007"], *names))
    return found


def _text_array(text: str) -> np.ndarray:
    return np.frombuffer(text.encode(), np.uint8)


def _from_topojson(path: Path) -> cache.Arrays:
    """TopoJSON stores each border once, as an arc of steps on a grid. A negative number is an arc taken backwards."""
    topology = json.loads(read_text(one_file(path)))
    scale, origin = (topology["transform"][name] for name in ("scale", "translate"))
    arcs = [(np.cumsum(steps, axis=0) * scale + origin).round(5) for steps in topology["arcs"]]
    (collection,) = topology["objects"].values()
    polygons: dict[str, list[Any]] = defaultdict(list)
    about = {}
    for shape in collection["geometries"]:
        if (code := shape["properties"]["N03_007"]) and shape["type"]:  # reclaimed land may belong to none
            about[code] = shape["properties"]
            polygons[code] += [shape["arcs"]] if shape["type"] == "Polygon" else shape["arcs"]

    def ring(numbers: list[int]) -> np.ndarray:
        parts = [arcs[number] if number >= 0 else arcs[~number][::-1] for number in numbers]
        return np.concatenate([parts[0][:1], *(part[1:] for part in parts)])

    codes = sorted(about)
    shapes = [[list(map(ring, rings)) for rings in polygons[code]] for code in codes]
    corners = [np.concatenate([rings[0] for rings in shape]) for shape in shapes]
    texts = [
        json.dumps([[each.tolist() for each in rings] for rings in shape], separators=(",", ":")) for shape in shapes
    ]
    return {
        "names": _text_array(json.dumps(_named([about[code] for code in codes]))),
        "bounds": np.array([[*points.min(axis=0), *points.max(axis=0)] for points in corners]),
        "shapes": _text_array("\n".join(texts)),
        "arcs": np.concatenate(arcs),
        "arc_starts": np.cumsum([0, *map(len, arcs)]),
    }


def _meeting(bounds: np.ndarray, box: Box) -> np.ndarray:
    return np.flatnonzero((bounds[:, :2] <= box[2:]).all(axis=1) & (bounds[:, 2:] >= box[:2]).all(axis=1))


class Municipalities:
    """In the order of their codes. Each is known by its position in `names`."""

    def __init__(self, path: Path) -> None:
        self.path, self._arrays = path, cache.prepared("places", [path], lambda: _from_topojson(path))

    @cached_property
    def names(self) -> list[Municipality]:
        return [Municipality(*row) for row in json.loads(self._arrays["names"].tobytes())]

    @cached_property
    def _coordinates(self) -> list[str]:
        return self._arrays["shapes"].tobytes().decode().split("\n")

    def meeting(self, box: Box) -> np.ndarray:
        """Those whose own box meets this one."""
        return _meeting(self._arrays["bounds"], box)

    def geojson(self, number: int) -> str:
        """The text of its geometry."""
        return f'{{"type":"MultiPolygon","coordinates":{self._coordinates[number]}}}'

    def shapes(self, numbers: np.ndarray) -> np.ndarray:
        import shapely

        return shapely.from_geojson([self.geojson(number) for number in numbers])

    def borders(self, box: Box) -> list[np.ndarray]:
        """Each line of longitude and latitude that meets the box, once. The coast is among them."""
        points, starts = self._arrays["arcs"], self._arrays["arc_starts"]
        bounds = np.hstack([extreme.reduceat(points, starts[:-1]) for extreme in (np.minimum, np.maximum)])
        return [points[starts[number] : starts[number + 1]] for number in _meeting(bounds, box)]


def fetched() -> Municipalities | None:
    """None if they have not been fetched. A damaged file stops no map."""
    for path in cache.cached("places"):
        try:
            return Municipalities(path)
        except (ValueError, KeyError, TypeError, IndexError):
            warn(f"{path}: this is not MLIT's municipalities, and is not used. Run `yure fetch places` again.")
    return None


def required(purpose: str) -> Municipalities:
    if (found := fetched()) is None:
        raise InputError(f"{purpose} needs the municipalities. Run `yure setup`, or `yure fetch places`.")
    return found
