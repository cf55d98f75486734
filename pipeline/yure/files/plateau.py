"""PLATEAU's buildings, as CityGML and as its converter writes them. GDAL does not read their solids."""

import io
import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from yure.errors import InputError
from yure.files import crs, frames
from yure.files.inputs import InputFile
from yure.files.table_files import NoHeader
from yure.files.tables import Table, string_column

_FIELDS = (
    *("buildingID", "name", "usage", "yearOfConstruction", "buildingStructureType", "fireproofStructureType"),
    *("measuredHeight", "storeysAboveGround", "totalFloorArea"),
)
_OUTLINES = ("lod0FootPrint", "lod0RoofEdge", "GroundSurface")
_BUILDINGS, _DETAILS = "bldg:Building", "uro:BuildingDetailAttribute"  # the converter's tables


def _rings(parent: Element) -> Iterator[np.ndarray]:
    """The first two coordinates, (n, 2), of the outer ring of each polygon."""
    for ring in parent.iterfind(".//{*}exterior/{*}LinearRing"):
        lists = [each for each in ring if each.tag.endswith(("posList", "pos"))]
        size = int(lists[0].get("srsDimension", 3)) if lists else 3
        points = np.array(" ".join(each.text or "" for each in lists).split(), float).reshape(-1, size)
        if len(points) >= 4:
            yield points[:, :2]


def _footprint(building: Element) -> shapely.Geometry | None:
    """Its outline, or else its solid as seen from above."""
    outlines = (found for tag in _OUTLINES if (found := building.findall(f".//{{*}}{tag}")))
    rings = [ring for part in next(outlines, [building]) for ring in _rings(part)]
    if len(rings) < 2:
        return shapely.Polygon(rings[0]) if rings else None
    faces = shapely.make_valid(np.array(list(map(shapely.Polygon, rings))), method="structure", keep_collapsed=False)
    whole = shapely.union_all(faces)
    return shapely.Point(rings[0][0]) if whole.is_empty else whole


def _fields(building: Element) -> list[str]:
    """The building's own value, or else the one that all its parts share."""
    found = []
    for name in _FIELDS:
        own = building.findtext(f"{{*}}{name}")
        texts = (
            {(each.text or "").strip() for each in building.iterfind(f".//{{*}}{name}")} if name != "name" else set()
        )
        found.append(own.strip() if own else texts.pop() if len(texts) == 1 else "")
    return [next((value for key, value in building.items() if key.endswith("}id")), ""), *found]


def read_citygml(file: InputFile) -> gpd.GeoDataFrame:
    """Each building with its footprint. A city's files are large, so each building is dropped once it is read."""
    from defusedxml import DefusedXmlException, ElementTree

    rows, shapes, system = [], [], ""
    try:
        for _, element in ElementTree.iterparse(io.BytesIO(file.read())):
            system = system or element.get("srsName", "")
            if element.tag.endswith("}Building"):
                rows.append(_fields(element))
                shapes.append(_footprint(element))
            if element.tag.endswith(("}cityObjectMember", "}appearanceMember")):
                element.clear()
    except (DefusedXmlException, ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{file}: not valid CityGML ({error}). Get the file again.") from None
    if not rows:
        raise NoHeader(f"{file}: this CityGML has no buildings. PLATEAU's are in the folder udx/bldg.")
    codes = re.findall(r"EPSG(?:/0/|:[\d.]*:|:)(\d+)", system)
    stated = crs.named(f"EPSG:{codes[0]}", f"{file}: srsName").to_2d() if codes else None
    geometry = np.array(shapes, object)
    if stated is not None and stated.axis_info[0].direction == "north":  # GML follows the order of the CRS's axes
        geometry = shapely.transform(geometry, lambda points: points[:, ::-1])
    columns = [string_column(column) for column in zip(*rows, strict=True)]
    fields = frames.typed_frame(Table(str(file), ["gml_id", *_FIELDS], columns, np.arange(len(rows))))
    return gpd.GeoDataFrame(fields, geometry=geometry, crs=stated)


def with_details_joined(readers: dict[str, Callable[[], pd.DataFrame]]) -> dict[str, Callable[[], pd.DataFrame]]:
    """PLATEAU's converter gives a GeoPackage a table for each kind of attribute, which points to its building."""
    if not {_BUILDINGS, _DETAILS} <= readers.keys():
        return readers

    def joined() -> pd.DataFrame:
        buildings, details = readers[_BUILDINGS](), readers[_DETAILS]()
        if "id" not in buildings or not {"parentId", "buildingStructureType"} <= {*details.columns}:
            return buildings
        structures = details[["parentId", "buildingStructureType"]].dropna().drop_duplicates()
        certain = structures.drop_duplicates("parentId", keep=False).set_index("parentId")["buildingStructureType"]
        return buildings.assign(buildingStructureType=buildings["id"].map(certain))

    return {name: read for name, read in readers.items() if not name.startswith("uro:")} | {_BUILDINGS: joined}
