"""The user's places: a table of coordinates or mesh codes, or a GIS layer."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from yure.errors import InputError
from yure.files import tables, vectors
from yure.files.inputs import PathLike, one_file
from yure.grid import geodesy, mesh

_EXPECTED = "lon and lat, or a column of mesh codes (mesh)"


@dataclass
class Places:
    frame: pd.DataFrame  # as given: text from a table, and its own types and geometry from a layer
    lon: np.ndarray  # NaN where a row has no position
    lat: np.ndarray
    where: str
    table: tables.Table | None = None
    codes: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None  # row, column and split, if placed by mesh code

    def as_table(self) -> tables.Table:
        return self.table or vectors.as_table(self.frame, self.where)


def layer_of(given: "PathLike | gpd.GeoDataFrame", kind: str, what: str) -> gpd.GeoDataFrame:
    if isinstance(given, gpd.GeoDataFrame):
        return vectors.on_world_datum(given, f"the {what}")
    return vectors.read_features(Path(given), kind, what)


def _from_table(table: tables.Table, frame: pd.DataFrame) -> Places:
    if table.find(tables.LON) is not None and table.find(tables.LAT) is not None:
        return Places(frame, *table.positions(optional=True), table.where, table)
    if (at := table.find(tables.MESH)) is None:
        raise InputError(f"{table.where}: needs {_EXPECTED}.")
    row, col, split = table.mesh_cells(at, optional=True)
    return Places(
        frame, *mesh.centres(row, col, np.where(split > 0, split, np.nan)), table.where, table, (row, col, split)
    )


def _read(given: "PathLike | pd.DataFrame", what: str) -> Places:
    if isinstance(given, pd.DataFrame) and not isinstance(given, gpd.GeoDataFrame):
        return _from_table(vectors.as_table(given, f"the {what}", "row"), given)
    if (
        isinstance(given, gpd.GeoDataFrame)
        or Path(given).is_dir()
        or Path(given).suffix.lower() in (*vectors.VECTOR_SUFFIXES, ".zip")
    ):
        layer = layer_of(given, "", what)
        inside = shapely.point_on_surface(np.asarray(layer.geometry))
        inside[shapely.is_empty(inside)] = None
        return Places(
            layer,
            shapely.get_x(inside),
            shapely.get_y(inside),
            f"the {what}" if isinstance(given, pd.DataFrame) else str(given),
        )
    table = tables.read_table(
        one_file(given),
        lambda keys: tables.has_any(keys, tables.LON, tables.LAT) or tables.has_any(keys, tables.MESH),
        _EXPECTED,
    )
    frame = pd.concat([pd.Series(column, dtype="string[pyarrow]") for column in table.columns], axis=1)
    return _from_table(table, frame.set_axis(table.names, axis=1))


def read_places(given: "PathLike | pd.DataFrame", what: str) -> Places:
    places = _read(given, what)
    if not geodesy.in_japan(places.lon, places.lat).any():
        raise InputError(f"{places.where}: none of the {what} is in Japan. Check the coordinates and their CRS.")
    return places
