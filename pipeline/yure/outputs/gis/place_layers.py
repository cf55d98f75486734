"""The layers of a QGIS project that say where the map is: cities, borders and a base map."""

from xml.etree.ElementTree import Element

from yure.files.atomic import Stage
from yure.outputs import landmarks
from yure.outputs.gis import geojson, qgis
from yure.outputs.markup import node

_GSI_TILES = "https://cyberjapandata.gsi.go.jp/xyz/pale/%7Bz%7D/%7Bx%7D/%7By%7D.png"
# A city is named once the scale's denominator is under this many times its population.
_SCALE_A_PERSON = 12


def _names(field: str) -> Element:
    text = node("text-style", node("text-buffer", bufferDraw=1, bufferSize=0.7), fieldName=field, fontSize=8)
    settings = node("settings", text, node("placement", dist=1), node("rendering", drawLabels=1))
    rule = node("rule", settings, filter=f'@map_scale < {_SCALE_A_PERSON} * "population"')
    return node("labeling", node("rules", rule), type="rule-based")


def place_layers(stage: Stage, stem: str) -> list[qgis.Layer]:
    """Writes their files. Each command has its own, since several may share a folder."""
    cities_file, borders_file = f"{stem}_cities.geojson", f"{stem}_borders.geojson"
    cities: list[geojson.Feature] = [
        ({"type": "Point", "coordinates": [city.lon, city.lat]}, city._asdict()) for city in landmarks.cities()
    ]
    borders: geojson.Feature = ({"type": "MultiLineString", "coordinates": landmarks.borders()}, {})
    stage.write_text(cities_file, geojson.collection(cities, landmarks.CREDIT))
    stage.write_text(borders_file, geojson.collection([borders], landmarks.CREDIT))
    unseen = node("renderer-v2", type="nullSymbol")
    return [
        qgis.Layer("cities", cities_file, unseen, True, "Point", "places", _names("en")),
        qgis.Layer("都市名", cities_file, unseen, False, "Point", "places", _names("ja")),
        qgis.Layer("prefecture borders", borders_file, qgis.plain_style("Line"), True, "Line", "places"),
    ]


def base_map() -> qgis.Layer:
    """It is unticked, so that opening the project asks nothing of the network."""
    style = node("pipe", node("rasterrenderer", type="singlebandcolordata", band=1, opacity=1))
    return qgis.Layer("GSI base map (地理院タイル)", f"type=xyz&url={_GSI_TILES}&zmax=18&zmin=2", style)
