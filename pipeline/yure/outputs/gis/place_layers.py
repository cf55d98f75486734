"""The layers of a QGIS project that say where the map is: cities, borders, the land and a base map."""

import json
from functools import cache
from xml.etree.ElementTree import Element

import numpy as np

from yure.files.atomic import Stage
from yure.grid import mesh
from yure.ground import landmarks
from yure.maps import land
from yure.maps.cellmap import Box, CellMap
from yure.messages import Message
from yure.outputs.gis import geojson, qgis
from yure.outputs.legends import LAND
from yure.outputs.markup import node
from yure.outputs.view import Overlay
from yure.resources import LAYERS

_GSI_TILES = "https://cyberjapandata.gsi.go.jp/xyz/pale/%7Bz%7D/%7Bx%7D/%7By%7D.png"
_NORMAL_WEIGHT = -1  # the font's default. Normal is 50 in Qt 5 and 400 in Qt 6, where 50 is thin
_LAND_MARGIN = 2.0  # degrees round a map of 250 m, beyond which its land would make too large a file
_ROOM_MM = 12  # a place is named once it is this far, on the screen or the page, from any larger one


def _names(field: str) -> Element:
    text = node(
        "text-style",
        node("text-buffer", bufferDraw=1, bufferSize=0.7),
        fieldName=field,
        fontSize=8,
        fontWeight=_NORMAL_WEIGHT,
    )
    settings = node("settings", text, node("placement", dist=1), node("rendering", drawLabels=1))
    rule = node("rule", settings, filter=f'"room_km" * 1e6 / @map_scale > {_ROOM_MM}')
    return node("labeling", node("rules", rule), type="rule-based")


@cache
def _file_texts() -> tuple[str, str]:
    """Of the places and of the borders. They are the same in every folder of a batch."""
    places = [(geojson.point(place.lon, place.lat), place._asdict()) for place in landmarks.places()]
    borders: geojson.Feature = ({"type": "MultiLineString", "coordinates": landmarks.borders()}, {})
    return geojson.collection(places, Message("places_credit")), geojson.collection([borders], Message("places_credit"))


def place_layers(stage: Stage, stem: str, language: str | None, *, has_finer_borders: bool = False) -> list[qgis.Layer]:
    """Writes their files. Each command has its own, since several may share a folder."""
    cities_file, borders_file = f"{stem}_cities.geojson", f"{stem}_borders.geojson"
    for name, text in zip((cities_file, borders_file), _file_texts(), strict=True):
        stage.write_text(name, text)
    unseen, line = node("renderer-v2", type="nullSymbol"), qgis.plain_style("Line")
    stage.write_text(f"{stem}_cities.qml", qgis.style_file(unseen, _names(language or "en")))
    stage.write_text(f"{stem}_borders.qml", qgis.style_file(line))
    group = "地名" if language == "ja" else "places"
    return [
        qgis.Layer("cities", cities_file, unseen, language != "ja", "Point", group, _names("en")),
        qgis.Layer("市区町村名", cities_file, unseen, language == "ja", "Point", group, _names("ja")),
        qgis.Layer(Message("borders"), borders_file, line, not has_finer_borders, "Line", group),
    ]


def municipal_layers(stage: Stage, stem: str, overlay: Overlay, bounds: Box) -> list[qgis.Layer]:
    """The outline of the map's area, and the municipalities on the map and round it. Writes their files."""
    texts = {}
    if overlay.outline:
        lines = {"type": "MultiLineString", "coordinates": [ring.round(5).tolist() for ring in overlay.outline]}
        texts["area"] = "map_area", "Line", 0.5, geojson.collection([(lines, {})])
    if places := overlay.places:
        features = []
        for number in places.meeting((bounds[0] - 0.2, bounds[1] - 0.2, bounds[2] + 0.2, bounds[3] + 0.2)):
            each = places.names[number]
            about = json.dumps({"code": each.code, "name": each.name}, ensure_ascii=False)
            features.append(f'{{"type":"Feature","properties":{about},"geometry":{places.geojson(number)}}}')
        text = geojson.collection([], Message("municipalities_credit")).replace("[]", f"[{','.join(features)}]")
        texts["municipalities"] = "municipalities", "Polygon", 0.1, text
    layers = []
    for name, (title, geometry, width, text) in texts.items():
        style = qgis.line_style(geometry, width)
        stage.write_text(f"{stem}_{name}.geojson", text)
        stage.write_text(f"{stem}_{name}.qml", qgis.style_file(style))
        layers.append(qgis.Layer(Message(title), f"{stem}_{name}.geojson", style, True, geometry))
    return layers


def _land_text(cellmap: CellMap, runs: tuple[np.ndarray, np.ndarray], is_all_shown: bool) -> str:
    """A rectangle for each run of land cells."""
    (row, col), lengths, split = mesh.unkey(runs[0]), runs[1], cellmap.window.split
    (west, south), (east, north) = (
        mesh.centres(row - 0.5, col - 0.5, split),
        mesh.centres(row + 0.5, col + lengths - 0.5, split),
    )
    left, bottom, right, top = np.add(
        cellmap.window.bounds, np.array([-1, -1, 1, 1]) * (_LAND_MARGIN if split > 1 else 90)
    )
    near = (east > left) & (west < right) & (north > bottom) & (south < top) & (not is_all_shown)
    rings = np.stack([west, south, east, south, east, north, west, north, west, south], axis=1)[near].round(5)
    shape = {"type": "MultiPolygon", "coordinates": rings.reshape(-1, 1, 5, 2).tolist()}
    return geojson.collection([(shape, {})])


def land_layer(stage: Stage, stem: str, cellmap: CellMap | None = None, *, has_blanks: bool = False) -> qgis.Layer:
    """It lies under the map, so that land which was cut off does not pass for sea. Writes its file.

    A national ground says where the lakes are. Any other has only Japan's rough outline to go by.
    """
    name = f"{stem}_land.geojson"
    if cellmap is not None and (runs := land.national_runs(cellmap.land, cellmap.window.split)):
        stage.write_text(name, _land_text(cellmap, runs, runs[1].sum() == len(cellmap.cells) and not has_blanks))
    else:
        stage.write_text(name, (LAYERS / "japan_outline.geojson").read_text(encoding="utf-8"))
    return qgis.Layer(Message("no_data"), name, qgis.filled_style(LAND), True, "Polygon")


def base_map() -> qgis.Layer:
    """It is unticked, so that opening the project asks nothing of the network."""
    style = node("pipe", node("rasterrenderer", type="singlebandcolordata", band=1, opacity=1))
    return qgis.Layer("GSI base map (地理院タイル)", f"type=xyz&url={_GSI_TILES}&zmax=18&zmin=2", style)
