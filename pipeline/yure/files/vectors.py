"""The one reader of GIS vector layers."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.errors import GEOSException

from yure import limits
from yure.errors import InputError
from yure.files import text
from yure.files.inputs import InputFile, expand
from yure.files.tables import Table, string_column

VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".kml", ".gml", ".parquet")
CRS = "EPSG:6668"
_JSON = (".geojson", ".json")


@contextmanager
def _gdal_errors(file: InputFile) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    except (DataSourceError, DataLayerError, GEOSException, OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{file}: not a readable GIS layer ({error}). Export it again as GeoPackage.") from None


def _address(file: InputFile) -> Any:
    """What to hand to GDAL."""
    if file.suffix in _JSON:
        return text.read_text(file, limits.FILE_BYTES).lstrip().encode()
    return file.gdal_address if file.member is None or file.suffix == ".shp" else file.read()


def _redecode(frame: pd.DataFrame) -> pd.DataFrame:
    """Decode a shapefile's text, read byte for byte. Japanese ones rarely declare an encoding, or declare it wrong."""
    columns = [name for name in frame if name != "geometry" and pd.api.types.infer_dtype(frame[name]) == "string"]
    words = {*frame.columns, *(word for name in columns for word in frame[name].dropna().unique())}
    raw = {word: word.encode("latin-1") for word in words if not word.isascii()}
    if not raw:
        return frame

    def failures(encoding: str) -> int:  # a field that is cut in mid-character fails in the right encoding too
        return sum("\ufffd" in data.decode(encoding, "replace").rstrip("\ufffd") for data in raw.values())

    encoding = min(("utf-8", "cp932"), key=failures)
    decoded = {word: data.decode(encoding, "ignore") for word, data in raw.items()}
    for name in columns:
        frame[name] = frame[name].map(lambda word: decoded.get(word, word))
    return frame.rename(columns=decoded)


def _frames(file: InputFile, kind: str, geometry: bool) -> Iterator[Any]:
    if file.suffix == ".parquet":
        yield gpd.read_parquet(io.BytesIO(file.read()))
        return
    address, shapefile = _address(file), file.suffix == ".shp"
    shapes = ["Unknown"] if file.suffix in _JSON else pyogrio.list_layers(address)[:, 1]
    for layer, shape in enumerate(shapes):
        if shape and (kind in shape or shape.startswith(("Unknown", "GeometryCollection"))):
            frame = pyogrio.read_dataframe(
                address,
                layer=layer,
                read_geometry=geometry,
                force_2d=True,
                encoding="ISO-8859-1" if shapefile else None,
            )
            yield _redecode(frame) if shapefile else frame


def on_world_datum(frame: gpd.GeoDataFrame, where: object, assumed: str = CRS) -> gpd.GeoDataFrame:
    """The layer in JGD2011 degrees. With no CRS, its coordinates must look like degrees."""
    if frame.crs is None:
        frame = frame.set_crs(assumed)
    west, south, east, north = frame.total_bounds
    if frame.crs.is_geographic and (max(abs(west), abs(east)) > 360 or max(abs(south), abs(north)) > 90):
        raise InputError(
            f"{where}: the coordinates are not longitude and latitude, and no projected CRS is given. "
            "Set the layer's CRS (a .prj file for a shapefile), or swap the two."
        )
    return frame.to_crs(CRS)


def read_layers(file: InputFile, kind: str = "", assumed_crs: str = CRS) -> list[gpd.GeoDataFrame]:
    """The layers of one file, cut to the features whose geometry type contains `kind` (Line, Polygon, Point)."""
    layers = []
    with _gdal_errors(file):
        for frame in _frames(file, kind, geometry=True):
            wanted = frame.geometry.isna() | frame.geom_type.str.contains(kind, na=False)
            if (wanted & frame.geometry.notna()).any():
                layers.append(on_world_datum(frame[wanted], file, assumed_crs))
    return layers


def read_attributes(file: InputFile) -> list[pd.DataFrame]:
    """The attribute tables alone, which is far quicker for a large layer."""
    with _gdal_errors(file):
        return list(_frames(file, "", geometry=False))


def read_features(path: Path, kind: str, what: str) -> gpd.GeoDataFrame:
    """All features of a kind in a file, folder or zip, whose layers must have the same fields."""
    layers = [layer for file in expand(path, VECTOR_SUFFIXES, "GIS layer") for layer in read_layers(file, kind)]
    if not layers:
        raise InputError(f"{path}: holds no {what}. Check the layer.")
    if len({frozenset(layer.columns) for layer in layers}) > 1:
        raise InputError(f"{path}: holds {len(layers)} different layers of {what}. Export the one you mean.")
    return pd.concat(layers, ignore_index=True)


def as_table(frame: pd.DataFrame, where: object, row_word: str = "feature") -> Table:
    """Attributes as a Table, so that they pass the same checks as a CSV."""
    geometry = frame.geometry.name if isinstance(frame, gpd.GeoDataFrame) else None
    names = [name for name in frame.columns if name != geometry]
    columns = [string_column(frame[name].astype("string").fillna("")) for name in names]
    return Table(str(where), [str(name) for name in names], columns, np.arange(1, len(frame) + 1), row_word=row_word)
