"""The layers of a QGIS project that say where the map is: cities, borders, the land and a base map."""

from functools import cache
from xml.etree.ElementTree import Element

from yure.files.atomic import Stage
from yure.messages import Message
from yure.outputs import landmarks
from yure.outputs.gis import geojson, qgis
from yure.outputs.legends import LAND
from yure.outputs.markup import node
from yure.resources import LAYERS

_GSI_TILES = "https://cyberjapandata.gsi.go.jp/xyz/pale/%7Bz%7D/%7Bx%7D/%7By%7D.png"
_NORMAL_WEIGHT = 50  # QFont.Normal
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


def place_layers(stage: Stage, stem: str, language: str | None) -> list[qgis.Layer]:
    """Writes their files. Each command has its own, since several may share a folder."""
    cities_file, borders_file = f"{stem}_cities.geojson", f"{stem}_borders.geojson"
    for name, text in zip((cities_file, borders_file), _file_texts(), strict=True):
        stage.write_text(name, text)
    unseen, line = node("renderer-v2", type="nullSymbol"), qgis.plain_style("Line")
    stage.write_text(f"{stem}_cities.qml", qgis.style_file(unseen, _names(language or "en")))
    stage.write_text(f"{stem}_borders.qml", qgis.style_file(line))
    return [
        qgis.Layer("cities", cities_file, unseen, language != "ja", "Point", "places", _names("en")),
        qgis.Layer("市区町村名", cities_file, unseen, language == "ja", "Point", "places", _names("ja")),
        qgis.Layer(Message("borders"), borders_file, line, True, "Line", "places"),
    ]


def land_layer(stage: Stage, stem: str) -> qgis.Layer:
    """It lies under the map, so that land which was cut off does not pass for sea. Writes its file."""
    name = f"{stem}_land.geojson"
    stage.write_text(name, (LAYERS / "japan_outline.geojson").read_text(encoding="utf-8"))
    return qgis.Layer(Message("no_data"), name, qgis.filled_style(LAND), True, "Polygon")


def base_map() -> qgis.Layer:
    """It is unticked, so that opening the project asks nothing of the network."""
    style = node("pipe", node("rasterrenderer", type="singlebandcolordata", band=1, opacity=1))
    return qgis.Layer("GSI base map (地理院タイル)", f"type=xyz&url={_GSI_TILES}&zmax=18&zmin=2", style)
