"""The one reader of GIS vector layers."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.errors import GEOSException

from yure import limits
from yure.errors import InputError, warn
from yure.files import crs, kml, plateau, text
from yure.files.choices import NO_CHOICES, Choices
from yure.files.content import Content
from yure.files.gdal_paths import plain_path, zipped
from yure.files.inputs import InputFile
from yure.files.table_files import arrow_buffer, chosen_names

SUFFIXES = (".shp", ".gpkg", ".fgb", ".parquet", ".geojson", ".json", ".gml", ".kml")
_JSON = (".geojson", ".json")
_NOT_THE_USERS = ("", "fid", "ogc_fid", "yure_fid", "qgis_row")  # names of a layer's key that mean nothing
Reader = Callable[[], pd.DataFrame]  # a GeoDataFrame, unless the layer has no geometry


@contextmanager
def _gdal_errors(file: InputFile) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    except (DataSourceError, DataLayerError, GEOSException, OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        if re.search(r"type is not supported: [123]?0?1[5-7]\b", str(error)):
            raise InputError(
                f"{file}: its shapes are 3D solids. Give the CityGML itself, or export them as multipolygons."
            ) from None
        raise InputError(f"{file}: not a readable GIS layer ({error}). Export it again as GeoPackage.") from None


@contextmanager
def _address(file: InputFile) -> Iterator[Any]:
    """What to hand to GDAL. It would leave a .gfs file beside GML, so that is read from a copy."""
    if file.suffix in _JSON:
        yield text.read_text(file, limits.FILE_BYTES).lstrip().encode()
    elif file.member is None and file.path.suffix.lower() != ".gz":
        with plain_path(file.path, file.suffix, as_copy=file.suffix == ".gml") as path:
            yield path
    else:
        yield zipped(file) if file.suffix == ".shp" else file.read()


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


def _read_parquet(file: InputFile) -> pd.DataFrame:
    with _gdal_errors(file):
        data = arrow_buffer(file.read())
        has_geometry = b"geo" in (pyarrow.parquet.read_schema(pa.BufferReader(data)).metadata or {})
        return (gpd.read_parquet if has_geometry else pd.read_parquet)(pa.BufferReader(data))


def _read_layer(file: InputFile, layer: int, geometry: bool) -> pd.DataFrame:
    options = {"layer": layer, "encoding": "ISO-8859-1" if file.suffix == ".shp" else None}
    with _address(file) as address, _gdal_errors(file):
        about = pyogrio.read_info(address, **options)
        keyed = about["fid_column"].casefold() not in _NOT_THE_USERS and about["fid_column"] not in about["fields"]
        frame = pyogrio.read_dataframe(address, read_geometry=geometry, force_2d=True, fid_as_index=keyed, **options)
    for name, dtype in zip(about["fields"], about["dtypes"], strict=True):
        if dtype.startswith(("int", "bool")) and frame[name].dtype.kind == "f":  # made floats for the sake of a blank
            frame[name] = frame[name].astype("boolean" if dtype == "bool" else "Int64")
    if keyed:
        frame = frame.reset_index(names=about["fid_column"])
    return _redecode(frame) if file.suffix == ".shp" else frame


def layers_of(file: InputFile, *, geometry: bool = True) -> dict[str, Reader]:
    """A reader for each layer, by its name. Without `geometry` the attributes alone are read, which is far quicker."""
    if file.suffix == ".parquet":
        return {file.stem: partial(_read_parquet, file)}
    if file.suffix == ".kml":
        return {name or file.stem: folder.copy for name, folder in kml.read_folders(file).items()}
    if file.suffix == ".gml" and Content(file, is_large=True).root == "CityModel":
        return {file.stem: partial(plateau.read_citygml, file)}
    names = [file.stem]
    if file.suffix not in (".shp", *_JSON):
        with _address(file) as address, _gdal_errors(file):
            names = pyogrio.list_layers(address)[:, 0]
    readers: dict[str, Reader] = {name: partial(_read_layer, file, at, geometry) for at, name in enumerate(names)}
    readers.pop("layer_styles", None)  # QGIS keeps its styles there
    return plateau.with_details_joined(readers)


def on_world_datum(
    frame: gpd.GeoDataFrame, where: object, choices: Choices = NO_CHOICES, assumed: str = crs.WORLD
) -> gpd.GeoDataFrame:
    """The layer in JGD2011 degrees. With no CRS of its own or chosen, its coordinates must look like degrees."""
    if choices.crs is not None:
        chosen = crs.named(choices.crs, choices.option("crs"))
        if frame.crs is not None and not frame.crs.equals(chosen, ignore_axis_order=True):
            warn(f"{where} says that it is in {frame.crs.name}, and is read as {chosen.name} as you asked")
        frame = frame.set_crs(chosen, allow_override=True)
    elif frame.crs is None:
        frame = frame.set_crs(assumed)
    bounds = frame.geometry.bounds.abs().dropna()
    impossible = (bounds[["minx", "maxx"]].max(axis=1) > 360) | (bounds[["miny", "maxy"]].max(axis=1) > 90)
    if frame.crs.is_geographic and impossible.mean() > 0.5:
        mend = "Set the layer's CRS" if choices.given_as == "nothing" else f"Give its CRS with {choices.option('crs')}"
        raise InputError(f"{where}: the coordinates are not longitude and latitude. {mend}, or swap the two.")
    return frame.to_crs(crs.WORLD)


def read_layers(
    file: InputFile, kind: str, assumed_crs: str = crs.WORLD, names: Sequence[str] = ()
) -> Iterator[gpd.GeoDataFrame]:
    """The layers of one file, cut to the features whose geometry type contains `kind` (Line or Polygon)."""
    readers = layers_of(file)
    for name in chosen_names(list(readers), names, file):
        if isinstance(frame := readers[name](), gpd.GeoDataFrame):
            wanted = frame.geom_type.str.contains(kind, na=False)
            if wanted.any():
                yield on_world_datum(frame[wanted | frame.geometry.isna()], file, assumed=assumed_crs)
