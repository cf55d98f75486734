"""QGIS styles and projects. Paths are relative, so a folder can be moved."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from yure.maps.cellmap import Box, Variable
from yure.maps.coordinates import WKT
from yure.outputs.legends import Legend, legend_for, unit_text
from yure.outputs.markup import document, node

_VERSION = "3.22.0"
_BELOW = 1e-7  # QGIS puts a value on an edge in the class below, and JMA in the class above
_SYMBOLS = {"Polygon": ("fill", "SimpleFill"), "Line": ("line", "SimpleLine"), "Point": ("marker", "SimpleMarker")}


@dataclass(frozen=True)
class Layer:
    title: str
    file: str
    style: Element
    visible: bool = False
    geometry: str | None = None  # None for a raster
    group: str | None = None


def raster_style(name: str, variable: Variable, band: int) -> Element:
    legend, unit = legend_for(name, variable), unit_text(variable)
    entries = list(zip(legend.colours, legend.labels, strict=True))
    if legend.edges is None:
        palette = (
            node("paletteEntry", value=n, color=c, label=text, alpha=255) for n, (c, text) in enumerate(entries, 1)
        )
        return node(
            "pipe",
            node(
                "rasterrenderer",
                node("colorPalette", *palette),
                type="paletted",
                band=band + 1,
                opacity=1,
                alphaBand=-1,
            ),
        )
    tops = [*(repr(edge * (1 - _BELOW)) for edge in legend.edges), "inf"]
    items = (
        node("item", value=top, color=c, label=f"{text} {unit}".strip(), alpha=255)
        for top, (c, text) in zip(tops, entries, strict=True)
    )
    low, high = legend.edges[0], legend.edges[-1]
    shader = node(
        "colorrampshader",
        *items,
        colorRampType="DISCRETE",
        classificationMode=2,
        clip=0,
        minimumValue=low,
        maximumValue=high,
    )
    limits = {"classificationMin": low, "classificationMax": high}
    return node(
        "pipe",
        node(
            "rasterrenderer",
            node("rastershader", shader),
            type="singlebandpseudocolor",
            band=band + 1,
            opacity=1,
            alphaBand=-1,
            **limits,
        ),
    )


def _symbol(name: object, geometry: str, **properties: object) -> Element:
    kind, layer = _SYMBOLS[geometry]
    options = (node("Option", name=key, value=value, type="QString") for key, value in properties.items())
    return node(
        "symbol",
        node("layer", node("Option", *options, type="Map"), class_=layer, enabled=1),
        name=name,
        type=kind,
        alpha=1,
    )


def plain_style(geometry: str, size: float = 1.0) -> Element:
    """Black outlines, or black dots."""
    looks: dict[str, object] = {"outline_color": "#000000", "outline_width": 0.5, "style": "no"}
    if geometry == "Point":
        looks = {"color": "#000000", "size": size, "outline_color": "#ffffff", "outline_width": 0.1}
    return node("renderer-v2", node("symbols", _symbol(0, geometry, **looks)), type="singleSymbol")


def graded_style(field: str, legend: Legend, geometry: str) -> Element:
    edges = [-1e9, *(edge * (1 - _BELOW) for edge in legend.edges or ()), 1e9]
    ranges = (
        node("range", lower=edges[n], upper=edges[n + 1], symbol=n, label=text, render="true")
        for n, text in enumerate(legend.labels)
    )
    symbols = (
        _symbol(n, geometry, color=colour, size=2, outline_color="#555555", outline_width=0.05)
        for n, colour in enumerate(legend.colours)
    )
    return node("renderer-v2", node("ranges", *ranges), node("symbols", *symbols), type="graduatedSymbol", attr=field)


def style_file(style: Element) -> str:
    """A .qml, which QGIS applies by itself to the file of the same name."""
    return document(node("qgis", style, version=_VERSION, styleCategories="Symbology"))


def _crs(tag: str) -> Element:
    parts = {"wkt": WKT, "proj4": "+proj=longlat +ellps=GRS80 +no_defs", "srid": "6668", "authid": "EPSG:6668"}
    parts |= {
        "description": "JGD2011",
        "projectionacronym": "longlat",
        "ellipsoidacronym": "EPSG:7019",
        "geographicflag": "true",
    }
    return node(tag, node("spatialrefsys", *(node(key, value) for key, value in parts.items())))


def project_file(title: str, layers: Sequence[Layer], view: Box) -> str:
    """A .qgs with the layers from top to bottom."""
    tree, definitions = node("layer-tree-group"), node("projectlayers")
    groups: dict[str, Element] = {}
    for number, layer in enumerate(layers):
        identity, source, provider = f"yure_layer_{number:03d}", f"./{layer.file}", "ogr" if layer.geometry else "gdal"
        if layer.group and layer.group not in groups:
            groups[layer.group] = node("layer-tree-group", name=layer.group, checked="Qt::Checked", expanded=0)
            tree.append(groups[layer.group])
        state = {"checked": "Qt::Checked" if layer.visible else "Qt::Unchecked", "expanded": int(layer.visible)}
        entry = node("layer-tree-layer", id=identity, name=layer.title, source=source, providerKey=provider, **state)
        (groups[layer.group] if layer.group else tree).append(entry)
        kind = {"type": "vector", "geometry": layer.geometry} if layer.geometry else {"type": "raster"}
        parts = (node("id", identity), node("datasource", source), node("layername", layer.title), _crs("srs"))
        definitions.append(node("maplayer", *parts, node("provider", provider), layer.style, **kind))
    corners = dict(zip(("xmin", "ymin", "xmax", "ymax"), map(str, view), strict=True))
    extent = node("extent", *(node(key, value) for key, value in corners.items()))
    properties = node(
        "properties",
        node("Paths", node("Absolute", "false", type="bool")),
        node("SpatialRefSys", node("ProjectionsEnabled", "1", type="int")),
        node(
            "Gui",
            *(
                node(f"CanvasColor{part}Part", value, type="int")
                for part, value in (("Red", "220"), ("Green", "230"), ("Blue", "238"))
            ),
        ),
    )
    canvas = node("mapcanvas", node("units", "degrees"), extent, _crs("destinationsrs"), name="theMapCanvas")
    root = node(
        "qgis",
        node("title", title),
        _crs("projectCrs"),
        tree,
        canvas,
        definitions,
        properties,
        projectname=title,
        version=_VERSION,
    )
    return document(root)
