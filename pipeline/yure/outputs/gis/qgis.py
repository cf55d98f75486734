"""QGIS styles and projects. Paths are relative, so a folder can be moved.

The XML is written here because PyQGIS, the library that would write it, comes only with QGIS and is not on PyPI. It
also takes 0.55 s of CPU time to import `qgis.core`, start a QgsApplication and exit (QGIS 3.22, median of five runs).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from yure.maps.cellmap import Box, CellMap
from yure.maps.coordinates import WKT
from yure.messages import translated
from yure.outputs.gis import print_layout
from yure.outputs.legends import Legend, class_colours, legend_for, unit_text
from yure.outputs.markup import document, node

_VERSION = "3.22.0"
_BELOW = 1e-7  # QGIS puts a value on an edge in the class below, and JMA in the class above
_OPEN_END = 1e9  # the outer edge of the first and the last class of a vector layer
_NO_VALUE_COLOUR = "#999999"
_SYMBOLS = {  # for each geometry, the symbol's type and the class of its layer
    "Polygon": ("fill", "SimpleFill"),
    "Line": ("line", "SimpleLine"),
    "Point": ("marker", "SimpleMarker"),
}

# Values that have a meaning in QGIS.
_EQUAL_INTERVAL = 2  # QgsColorRampShader.EqualInterval
_DISCRETE = "DISCRETE"  # QgsColorRampShader.Discrete
_CHECKED, _UNCHECKED = "Qt::Checked", "Qt::Unchecked"
_NO_ALPHA_BAND = -1
_OPAQUE_ALPHA = 255


@dataclass(frozen=True)
class Layer:
    """One layer of a project: a file in the project's folder, its style, and any group that it is listed under."""

    title: str
    file: str
    style: Element
    visible: bool = False
    geometry: str | None = None  # "Polygon", "Line" or "Point", or None for a raster
    group: str | None = None
    labels: Element | None = None

    @property
    def is_tiles(self) -> bool:
        """Whether `file` is the address of a tile server."""
        return self.file.startswith("type=xyz&")

    @property
    def source(self) -> str:
        """The file's path from the project."""
        return self.file if self.is_tiles else f"./{self.file}"

    @property
    def provider(self) -> str:
        """The library with which QGIS reads the file."""
        return "wms" if self.is_tiles else "ogr" if self.geometry else "gdal"


def _lowered(edges: Sequence[float]) -> list[float]:
    """The edges of classes, moved down just enough for QGIS to put a value on an edge in the class above."""
    return [edge * (1 - _BELOW) for edge in edges]


def _palette(legend: Legend) -> Element:
    """A colour for each flag, whose codes start from 1."""
    entries = (
        node("paletteEntry", value=code, color=colour, label=label, alpha=_OPAQUE_ALPHA)
        for code, (colour, label) in enumerate(zip(legend.colours, legend.labels, strict=True), start=1)
    )
    return node("colorPalette", *entries)


def _shader(legend: Legend, edges: Sequence[float], unit: str) -> Element:
    """A colour for each class of values, which QGIS knows by its upper edge."""
    tops = [*map(repr, _lowered(edges)), "inf"]
    items = (
        node("item", value=top, color=colour, label=f"{label} {unit}".strip(), alpha=_OPAQUE_ALPHA)
        for top, colour, label in zip(tops, legend.colours, legend.labels, strict=True)
    )
    ramp = node(
        "colorrampshader",
        *items,
        colorRampType=_DISCRETE,
        classificationMode=_EQUAL_INTERVAL,
        clip=0,
        minimumValue=edges[0],
        maximumValue=edges[-1],
    )
    return node("rastershader", ramp)


def raster_style(cellmap: CellMap, name: str, band: int) -> Element:
    """The style that draws one band of a variable, counted from 0, in the colours of its legend."""
    variable, legend = cellmap.variables[name], legend_for(cellmap, name)
    drawing = {"band": band + 1, "opacity": 1, "alphaBand": _NO_ALPHA_BAND}
    if legend.edges is None:
        return node("pipe", node("rasterrenderer", _palette(legend), type="paletted", **drawing))
    shader = _shader(legend, legend.edges, unit_text(variable))
    limits = {"classificationMin": legend.edges[0], "classificationMax": legend.edges[-1]}
    return node("pipe", node("rasterrenderer", shader, type="singlebandpseudocolor", **drawing, **limits))


def _symbol(name: object, geometry: str, /, **properties: object) -> Element:
    kind, layer_class = _SYMBOLS[geometry]
    options = (node("Option", name=key, value=value, type="QString") for key, value in properties.items())
    layer = node("layer", node("Option", *options, type="Map"), class_=layer_class, enabled=1)
    return node("symbol", layer, name=name, type=kind, alpha=1)


def plain_style(geometry: str, size: float = 1.0) -> Element:
    """The style of a vector layer as black outlines or, for points, as black dots that are `size` mm across."""
    looks: dict[str, object] = {"outline_color": "#000000", "outline_width": 0.5, "style": "no"}
    if geometry == "Line":
        looks = {"line_color": "#333333", "line_width": 0.15}
    if geometry == "Point":
        looks = {"color": "#000000", "size": size, "outline_color": "#ffffff", "outline_width": 0.1}
    return node("renderer-v2", node("symbols", _symbol(0, geometry, **looks)), type="singleSymbol")


def line_style(geometry: str, width: float) -> Element:
    """Of lines, or of the edges of polygons. `width` is in mm."""
    looks = {"line_color": "#222222", "line_width": width}
    if geometry == "Polygon":
        looks = {"outline_color": "#222222", "outline_width": width, "style": "no"}
    return node("renderer-v2", node("symbols", _symbol(0, geometry, **looks)), type="singleSymbol")


def filled_style(colour: str) -> Element:
    """With a hairline of the same colour, which hides the seams between polygons."""
    symbol = _symbol(0, "Polygon", color=colour, outline_color=colour, outline_width=0)
    return node("renderer-v2", node("symbols", symbol), type="singleSymbol")


def station_style() -> Element:
    """A dot in the colour of the class that was observed, a triangle for a lower bound and a cross for an outlier."""
    dot = {"name": "circle", "size": 1.8}
    looks = {name: dot | {"color": colour} for name, colour in class_colours().items()}
    looks["used"] = dot | {"color": "#ffffff"}  # it stands for all the classes in the print layout's legend
    looks["no intensity"] = {"name": "cross", "size": 1.8, "color": "#000000"}
    looks["lower bound"] = {"name": "triangle", "size": 3, "color": "#ffffff"}
    looks["left out"] = {"name": "cross2", "size": 2.5, "color": "#000000"}
    categories = (node("category", value=key, label=key, symbol=n, render="true") for n, key in enumerate(looks))
    symbols = (
        _symbol(number, "Point", outline_color="#000000", outline_width=0.15, **look)
        for number, look in enumerate(looks.values())
    )
    kind = """if(not "used", 'left out', if("status" = 'used', coalesce("observed_class", 'no intensity'), "status"))"""
    parts = node("categories", *categories), node("symbols", *symbols)
    return node("renderer-v2", *parts, type="categorizedSymbol", attr=kind)


def graded_style(field: str, legend: Legend, geometry: str, *, with_no_value: bool = False) -> Element:
    """The style that colours each feature of a vector layer by the legend's class for its value of `field`.

    QGIS hides a feature that has no value, or no such field. `with_no_value` gives those a class of their own.
    """
    edges = [-_OPEN_END, *_lowered(legend.edges or ()), _OPEN_END]
    if with_no_value:
        field = f"coalesce(attribute($currentfeature, '{field}'), {-2 * _OPEN_END:.0f})"
        edges.insert(0, -3 * _OPEN_END)
        legend = Legend((_NO_VALUE_COLOUR, *legend.colours), ("no value", *legend.labels), None)
    outline = {"size": 2, "outline_color": "#555555", "outline_width": 0.05}
    ranges = (
        node("range", lower=edges[number], upper=edges[number + 1], symbol=number, label=label, render="true")
        for number, label in enumerate(legend.labels)
    )
    symbols = (
        _symbol(
            number,
            geometry,
            **({"line_color": colour, "line_width": 0.6} if geometry == "Line" else {"color": colour, **outline}),
        )
        for number, colour in enumerate(legend.colours)
    )
    return node("renderer-v2", node("ranges", *ranges), node("symbols", *symbols), type="graduatedSymbol", attr=field)


def style_file(style: Element, labels: Element | None = None) -> str:
    """A .qml, which QGIS applies by itself to the file of the same name."""
    if labels is None:
        return document(node("qgis", style, version=_VERSION, styleCategories="Symbology"))
    return document(
        node("qgis", style, labels, version=_VERSION, styleCategories="Symbology|Labeling", labelsEnabled=1)
    )


def _crs(tag: str) -> Element:
    parts = {
        "wkt": WKT,
        "proj4": "+proj=longlat +ellps=GRS80 +no_defs",
        "srid": "6668",
        "authid": "EPSG:6668",
        "description": "JGD2011",
        "projectionacronym": "longlat",
        "ellipsoidacronym": "EPSG:7019",
        "geographicflag": "true",
    }
    return node(tag, node("spatialrefsys", *(node(key, value) for key, value in parts.items())))


def _tree_entry(layer: Layer, identity: str) -> Element:
    """The layer's line in the panel of layers."""
    return node(
        "layer-tree-layer",
        id=identity,
        name=layer.title,
        source=layer.source,
        providerKey=layer.provider,
        checked=_CHECKED if layer.visible else _UNCHECKED,
        expanded=int(layer.visible),
    )


def _legend_entry(layer: Layer, identity: str) -> Element:
    """The layer's lines in the print layout's legend. A raster's go from the top class down."""
    entry = _tree_entry(layer, identity)
    lines = range(len(layer.style.findall(".//colorrampshader/item")), 0, -1)  # line 0 is the band's name
    if kinds := layer.style.findall(".//category"):  # of stations, whose classes have the map's own colours
        lines = range(len(class_colours()), len(kinds))
    if lines:
        shown = node("Option", name="legend/node-order", value=",".join(map(str, lines)), type="QString")
        entry.append(node("customproperties", node("Option", shown, type="Map")))
    return entry


def _definition(layer: Layer, identity: str) -> Element:
    """The layer's file, coordinate system and style."""
    kind = {"type": "vector", "geometry": layer.geometry} if layer.geometry else {"type": "raster"}
    return node(
        "maplayer",
        node("id", identity),
        node("datasource", layer.source),
        node("layername", layer.title),
        node("srs", node("spatialrefsys", node("authid", "EPSG:3857"))) if layer.is_tiles else _crs("srs"),
        node("provider", layer.provider),
        layer.style,
        *([] if layer.labels is None else [layer.labels]),
        labelsEnabled=int(layer.labels is not None),
        **kind,
    )


def _canvas(view: Box) -> Element:
    corners = (node(name, str(edge)) for name, edge in zip(("xmin", "ymin", "xmax", "ymax"), view, strict=True))
    extent = node("extent", *corners)
    return node("mapcanvas", node("units", "degrees"), extent, _crs("destinationsrs"), name="theMapCanvas")


def _properties() -> Element:
    background = (
        node(f"CanvasColor{part.title()}Part", str(value), type="int")
        for part, value in print_layout.SEA_COLOUR.items()
    )
    return node(
        "properties",
        node("Paths", node("Absolute", "false", type="bool")),
        node("SpatialRefSys", node("ProjectionsEnabled", "1", type="int")),
        node("Measure", node("Ellipsoid", "EPSG:7019", type="QString")),  # without it, areas are a quarter too large
        node("Gui", *background),
    )


def project_file(texts: print_layout.Texts, layers: Sequence[Layer], view: Box, language: str | None) -> str:
    """The text of a .qgs with the layers from top to bottom, which opens on the box `view`."""
    tree, definitions = node("layer-tree-group"), node("projectlayers")
    groups: dict[str, Element] = {}
    in_legend = []
    for number, layer in enumerate(layers):
        identity, layer = f"yure_layer_{number:03d}", replace(layer, title=translated(layer.title, language))
        if layer.group and layer.group not in groups:
            groups[layer.group] = node("layer-tree-group", name=layer.group, checked=_CHECKED, expanded=0)
            tree.append(groups[layer.group])
        parent = groups[layer.group] if layer.group else tree
        parent.append(_tree_entry(layer, identity))
        in_legend += [_legend_entry(layer, identity)] if layer.visible and layer.labels is None else []
        definitions.append(_definition(layer, identity))
    root = node(
        "qgis",
        node("title", texts.title),
        _crs("projectCrs"),
        tree,
        _canvas(view),
        definitions,
        _properties(),
        print_layout.layouts(texts, view, in_legend),
        projectname=texts.title,
        version=_VERSION,
    )
    for entry in root.iterfind(".//*[@label]") if language == "ja" else ():
        entry.set("label", translated(entry.attrib["label"], language))
    return document(root)
