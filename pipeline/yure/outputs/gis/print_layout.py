"""The print layout of a QGIS project: an A4 page with the map, its title, legend, scale and credit."""

import math
from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from yure.maps.cellmap import Box
from yure.outputs.markup import node

SEA_COLOUR = {"red": 220, "green": 230, "blue": 238}
_PAGE, _MAP, _LABEL, _LEGEND, _SCALE_BAR = 65638, 65639, 65641, 65642, 65646  # QgsLayoutItemRegistry's types
_MAP_ID = "{5f0c1a52-7d3e-4b69-9a41-2c8e6b0d7f13}"
_MAP_MM = (10, 24, 220, 170)  # left, top, width and height
_FIT_WIDTH = 1  # QgsScaleBarSettings.SegmentSizeFitWidth


class Texts(NamedTuple):
    title: str
    subtitle: str
    notice: str
    credit: str


def _item(kind: int, place: tuple[float, ...], *children: Element, **attributes: object) -> Element:
    left, top, width, height = place
    sizes = {"position": f"{left},{top},mm", "size": f"{width},{height},mm"}
    return node("LayoutItem", *children, type=kind, visibility=1, **sizes, **attributes)


def _label(text: str, place: tuple[float, ...], points: int) -> Element:
    font = node("LabelFont", description=f"Sans Serif,{points},-1,5,50,0,0,0,0,0")
    plain = text.replace("[%", "[ %")  # or QGIS would evaluate what follows
    return _item(_LABEL, place, font, labelText=plain, halign=1, valign=32, background="false")


def _map(view: Box, crs: Element) -> Element:
    """`crs` is in metres about the view's centre, so that shapes and the scale are true there."""
    west, south, east, north = view
    across, up = (east - west) * 111_320 * math.cos(math.radians((south + north) / 2)), (north - south) * 111_000
    per_mm = max(across / _MAP_MM[2], up / _MAP_MM[3])
    x, y = per_mm * _MAP_MM[2] / 2, per_mm * _MAP_MM[3] / 2
    extent = node("Extent", xmin=-x, ymin=-y, xmax=x, ymax=y)
    sea = node("BackgroundColor", alpha=255, **SEA_COLOUR)
    return _item(_MAP, _MAP_MM, extent, crs, sea, uuid=_MAP_ID, frame="true", background="true")


def layouts(texts: Texts, view: Box, legend_entries: Iterable[Element]) -> Element:
    lon, lat = (view[0] + view[2]) / 2, (view[1] + view[3]) / 2
    local = f"+proj=tmerc +lat_0={lat:.4f} +lon_0={lon:.4f} +k=1 +x_0=0 +y_0=0 +ellps=GRS80 +units=m +no_defs"
    legend_tree = node("layer-tree-group", *legend_entries)
    scale = {"unitType": "km", "unitLabel": "km", "numSegments": 2, "numSegmentsLeft": 0, "style": "Single Box"}
    scale |= {"segmentSizeMode": _FIT_WIDTH, "minBarWidth": 15, "maxBarWidth": 45, "height": 2}
    page = node(
        "Layout",
        node("PageCollection", _item(_PAGE, (0, 0, 297, 210))),
        _map(view, node("crs", node("spatialrefsys", node("proj4", local)))),
        _label(texts.title, (10, 3, 277, 10), 18),
        _label(texts.subtitle, (10, 13, 277, 5), 9),
        _label(texts.notice, (10, 18, 277, 5), 9),
        _item(_LEGEND, (234, 24, 55, 140), legend_tree, map_uuid=_MAP_ID, symbolWidth=7, symbolHeight=4),
        _item(_SCALE_BAR, (234, 180, 55, 14), mapUuid=_MAP_ID, **scale),
        _label(texts.credit, (10, 196, 277, 10), 7),
        name="Map",
        units="mm",
        printResolution=300,
    )
    return node("Layouts", page)
