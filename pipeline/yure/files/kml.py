"""KML placemarks. GDAL's readers lose fields with Japanese names, or all fields, so yure reads the format itself."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import shapely
from shapely.errors import GEOSException

from yure import limits
from yure.errors import InputError
from yure.files import frames
from yure.files.crs import WORLD
from yure.files.documents import parse_xml
from yure.files.inputs import InputFile
from yure.files.tables import Table, string_column
from yure.files.text import read_text

_OWN_FIELDS = {"name": "Name", "description": "Description", "address": "address", "phoneNumber": "phoneNumber"}


def _points(element: Element) -> list[tuple[float, float]]:
    text = ",".join(part.strip() for part in (element.findtext(".//coordinates") or "").split(","))
    return [(float(lon), float(lat)) for lon, lat, *_ in (triple.split(",") for triple in text.split())]


def _shapes(parent: Element) -> Iterator[shapely.Geometry]:
    for element in parent:
        if element.tag == "MultiGeometry":
            yield from _shapes(element)
        elif element.tag == "Point":
            yield from map(shapely.Point, _points(element))
        elif element.tag in ("LineString", "LinearRing"):
            yield shapely.LineString(_points(element))
        elif element.tag == "Polygon":
            rings = [*element.iterfind("outerBoundaryIs"), *element.iterfind("innerBoundaryIs/LinearRing")]
            yield shapely.Polygon(_points(rings[0]), [_points(ring) for ring in rings[1:]])


def _geometry(placemark: Element) -> shapely.Geometry | None:
    """Polygons often come with a point for their label, which is no part of them."""
    shapes = list(_shapes(placemark))
    widest = max(map(shapely.get_dimensions, shapes), default=0)
    shapes = [shape for shape in shapes if shapely.get_dimensions(shape) == widest]
    if len(shapes) < 2:
        return shapes[0] if shapes else None
    return (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[widest](shapes)


def _fields(placemark: Element) -> dict[str, str]:
    fields = {name: text for tag, name in _OWN_FIELDS.items() if (text := placemark.findtext(tag)) is not None}
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        name, value = data.get("name", "field"), data.findtext("value", data.text or "")
        while fields.get(name, value) != value:
            name += "_"
        fields[name] = value
    return {name: value.strip() for name, value in fields.items()}


def read_folders(file: InputFile) -> dict[str, gpd.GeoDataFrame]:
    """The placemarks by the name of their folder. Each folder has the fields of all, since they are one document."""
    root = parse_xml(read_text(file, limits.FILE_BYTES), file)
    marks = [(parent.findtext("name") or "", mark) for parent in root.iter() for mark in parent.iterfind("Placemark")]
    if not marks:
        return {}
    try:
        shapes = [_geometry(mark) for _, mark in marks]
    except (ValueError, IndexError, GEOSException) as error:
        raise InputError(f"{file}: a placemark's coordinates cannot be read ({error}). Export it again.") from None
    records = [_fields(mark) for _, mark in marks]
    names = list(dict.fromkeys(name for record in records for name in record)) or ["Name"]
    columns = [string_column([record.get(name, "") for record in records]) for name in names]
    fields = frames.typed_frame(Table(str(file), names, columns, np.arange(len(marks))))
    layer = gpd.GeoDataFrame(fields, geometry=shapes, crs=WORLD)
    folders = layer.groupby(np.array([folder.strip() for folder, _ in marks]), sort=False)
    return {str(name): group.reset_index(drop=True) for name, group in folders}
