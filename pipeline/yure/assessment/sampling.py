"""The user's rows, with the map's values beside them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from yure.assessment.cell_table import beside, columns_at
from yure.assessment.shapes import shape_columns
from yure.errors import InputError, tell, warn
from yure.files import frames
from yure.files.crs import WORLD
from yure.files.frames import distinct_names
from yure.files.places import Places
from yure.grid import geodesy
from yure.maps.cellmap import CellMap
from yure.maps.lookup import cells_on_map

STATUSES = ("inside", "nearest", "outside", "bad_position")


def check_in_japan(found: list[Places], what: str) -> None:
    for places in found:
        if not geodesy.in_japan(places.positions.lon, places.positions.lat).any():
            raise InputError(f"{places.where}: none of the {what} is in Japan. Check the coordinates and their CRS.")


def _report(places: Places) -> None:
    table, positions = places.table, places.positions
    tell(f"{places.where}: {positions.described}")
    if positions.bad.any():
        warn(
            f"{positions.fault} {positions.bad.sum():,} of {len(table):,} rows have a position that cannot be used "
            f"({table.rows_named(positions.bad)}), and get the status bad_position"
        )
    if (blank := ~positions.known & ~positions.bad).any():
        warn(f"{places.where}: {blank.sum():,} rows have no position ({table.rows_named(blank)}), and get no values")
    if (shapes := places.shapes) is not None:
        several = (shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT) & (
            shapely.get_num_geometries(shapes) > 1
        )
        if several.any():
            warn(
                f"{places.where}: {several.sum():,} features have several points ({table.rows_named(several)}), and "
                "get the values at one; split them into single parts to have each"
            )


def _with_points(frame: pd.DataFrame, lon: np.ndarray, lat: np.ndarray) -> gpd.GeoDataFrame:
    if isinstance(frame, gpd.GeoDataFrame):
        return frame
    shapes = gpd.points_from_xy(lon, lat, crs=WORLD)
    shapes[np.isnan(lon)] = None
    frame = beside(frame, {"geometry": shapes})
    return frame.set_geometry(frame.columns[-1])


def _nullable(frame: pd.DataFrame) -> pd.DataFrame:
    """So that whole numbers stay whole beside the blanks of a layer that lacks the column."""
    return frame.astype({name: "Int64" for name, dtype in frame.dtypes.items() if dtype.kind == "i"})


def own_rows(found: list[Places], *, as_written: bool = False) -> pd.DataFrame:
    """The rows of every table in turn. `as_written` leaves the cells of a text file as text, to the letter."""
    parts = [
        frames.text_frame(places.table)
        if as_written and places.given is None and places.table.cells is None
        else places.frame
        for places in found
    ]
    if len(parts) == 1:
        return parts[0]
    if any(isinstance(part, gpd.GeoDataFrame) for part in parts):
        parts = [_with_points(p, each.positions.lon, each.positions.lat) for p, each in zip(parts, found, strict=True)]
        parts = [part if part.geometry.name == "geometry" else part.rename_geometry("geometry") for part in parts]
    if any(not part.columns.equals(parts[0].columns) for part in parts):
        parts = [_nullable(distinct_names(part)) for part in parts]
    joined = pd.concat([frames.with_named_index(part) for part in parts], ignore_index=True)
    return beside(joined, {"layer": np.repeat([places.name for places in found], list(map(len, parts)))})


class Sample:
    """The map's values at the places of some tables."""

    def __init__(self, cellmap: CellMap, found: list[Places], snap_km: float) -> None:
        for places in found:
            _report(places)
        self.found = found
        self.lon, self.lat, bad = (
            np.concatenate([getattr(places.positions, name) for places in found]) for name in ("lon", "lat", "bad")
        )
        at, moved = cells_on_map(cellmap, self.lon, self.lat, snap_km)
        self.cell = at
        status = np.select([bad, at < 0, moved > 0], [3, 2, 1], 0)
        counts = np.bincount(status, minlength=len(STATUSES)).tolist()
        self.counts = {
            name: count for name, count in zip(STATUSES, counts, strict=True) if count or name != STATUSES[-1]
        }
        labels = pd.Categorical.from_codes(status, list(self.counts))
        self.columns: dict[str, object] = {"status": labels, "snap_km": moved.round(3), **columns_at(cellmap, at)}

    def add_extents(self, cellmap: CellMap, snap_km: float) -> None:
        """The columns for the whole of each line and polygon."""
        if any(places.shapes is not None for places in self.found):
            shapes = [places.shapes_of(places.positions.known) for places in self.found]
            self.columns |= shape_columns(cellmap, np.concatenate(shapes), self.cell, snap_km)

    def frame(self, *, as_written: bool = False, with_geometry: bool = False) -> pd.DataFrame:
        frame = beside(own_rows(self.found, as_written=as_written), self.columns)
        return _with_points(frame, self.lon, self.lat) if with_geometry else frame
