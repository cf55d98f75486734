"""Shaking by polygon."""

import numpy as np
import shapely

from yure import jma
from yure.assessment.overlap import overlaps
from yure.grid import geodesy
from yure.maps.cellmap import CellMap
from yure.maps.lookup import cells_on_map
from yure.rounding import significant

SUMMARISED = ("intensity", "pga", "pgv")
SIGMAS = tuple(f"sigma_{name}" for name in SUMMARISED)
_SLIVER = 1e-6  # of a polygon: so little beyond the map's edge comes from rounding
Columns = dict[str, object]


def by_class(polygon: np.ndarray, classes: np.ndarray, amount: np.ndarray, polygons: int) -> np.ndarray:
    """Sums as (classes and then "no value", polygons)."""
    return np.bincount(classes * polygons + polygon, amount, (len(jma.CLASS_NAMES) + 1) * polygons).reshape(
        -1, polygons
    )


def _summaries(cellmap: CellMap, polygon: np.ndarray, cell: np.ndarray, weight: np.ndarray, count: int) -> Columns:
    """The maximum and the weighted mean of each measure, over the cells of each polygon that have a value."""
    columns: Columns = {}
    for name in (name for name in SUMMARISED if name in cellmap.cells.values):
        values, greatest = cellmap.cells.values[name][cell].astype(float), np.full(count, np.nan)
        np.fmax.at(greatest, polygon, values)
        total_weight = np.bincount(polygon, weight * ~np.isnan(values), count)
        mean = np.bincount(polygon, weight * np.nan_to_num(values), count) / np.where(
            total_weight, total_weight, np.nan
        )
        columns |= {f"{name}_max": significant(greatest), f"{name}_mean": significant(mean)}
        if name == "intensity":
            columns["jma_class_max"] = np.array([*jma.CLASSES, None])[jma.class_index(greatest)]
    return columns


def shaking_columns(cellmap: CellMap, geometries: np.ndarray, snap_km: float) -> Columns:
    """Each cell counts by the area that the polygon covers. A polygon that is all sea takes the nearest cell."""
    cells, all_land, count = cellmap.cells, cellmap.all_land, len(geometries)
    polygon, cell, share = overlaps(geometries, all_land.keys, cells.split)
    area = share * geodesy.cell_area(all_land.row[cell], cells.split)
    on_map = cell < len(cells)
    cut_off_km2 = np.bincount(polygon, area * ~on_map, count)
    polygon, cell, area = polygon[on_map], cell[on_map], area[on_map]
    land_km2 = np.bincount(polygon, area, count)

    at_sea = (land_km2 + cut_off_km2 == 0) & shapely.is_geometry(geometries) & ~shapely.is_empty(geometries)
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(geometries[at_sea])).T
    nearest, _ = cells_on_map(cellmap, lon, lat, snap_km)
    snapped, nearest = np.flatnonzero(at_sea)[nearest >= 0], nearest[nearest >= 0]
    is_cut = cut_off_km2 > _SLIVER * land_km2
    status = np.select([land_km2 == 0, is_cut], ["outside", "partial"], "inside").astype(object)
    status[snapped] = "nearest"

    columns: Columns = {"status": status}
    columns |= _summaries(
        cellmap, np.r_[polygon, snapped], np.r_[cell, nearest], np.r_[area, np.ones(len(nearest))], count
    )
    columns["land_km2"] = significant(land_km2, 7)
    if "intensity" in cells.values:
        areas = by_class(polygon, jma.class_index(cells.values["intensity"][cell]), area, count)
        columns |= {f"km2_{name}": significant(row, 7) for name, row in zip(jma.CLASS_NAMES, areas, strict=False)}
        if areas[jma.NO_VALUE].any():
            columns["no_value_km2"] = significant(areas[jma.NO_VALUE], 7)
    if is_cut.any():
        columns["off_map_km2"] = significant(cut_off_km2, 7)
    return columns
