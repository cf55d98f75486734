"""Shaking by polygon."""

import numpy as np
import shapely

from yure import jma
from yure.grid import geodesy
from yure.maps.cellmap import CellMap
from yure.maps.lookup import nearest_cells
from yure.products.overlap import overlaps
from yure.products.tables import significant

CLASS_NAMES = tuple(name.replace("-", "_lower").replace("+", "_upper") for name in jma.CLASSES)
SUMMARISED = ("intensity", "pga", "pgv")


def by_class(polygon: np.ndarray, classes: np.ndarray, amount: np.ndarray, polygons: int) -> np.ndarray:
    """Sums as (classes and then "no value", polygons)."""
    return np.bincount(classes * polygons + polygon, amount, (len(CLASS_NAMES) + 1) * polygons).reshape(-1, polygons)


def shaking_columns(cellmap: CellMap, geometries: np.ndarray, snap_km: float) -> dict[str, object]:
    """Each cell counts by the area that the polygon covers. A polygon that covers no land takes the nearest cell."""
    cells, count = cellmap.cells, len(geometries)
    polygon, cell, share = overlaps(geometries, cells.keys, cells.split)
    area = share * geodesy.cell_area(cells.row[cell], cells.split)
    land = np.bincount(polygon, area, count)
    dry = np.flatnonzero((land == 0) & shapely.is_geometry(geometries) & ~shapely.is_empty(geometries))
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(geometries[dry])).T
    nearest, _ = nearest_cells(cells, lon, lat, snap_km)
    status = np.where(land > 0, "inside", "outside").astype(object)
    status[dry[nearest >= 0]] = "nearest"
    owner, at = np.r_[polygon, dry[nearest >= 0]], np.r_[cell, nearest[nearest >= 0]]
    weight = np.r_[area, np.ones((nearest >= 0).sum())]
    total = np.where(status == "outside", np.nan, np.bincount(owner, weight, count))

    columns: dict[str, object] = {"status": status}
    for name in (name for name in SUMMARISED if name in cells.values):
        values, greatest = cells.values[name][at].astype(float), np.full(count, np.nan)
        np.fmax.at(greatest, owner, values)
        columns |= {
            f"{name}_max": significant(greatest),
            f"{name}_mean": significant(np.bincount(owner, weight * values, count) / total),
        }
        if name == "intensity":
            columns["jma_class_max"] = np.where(
                np.isnan(greatest), None, np.array(jma.CLASSES)[jma.class_index(greatest)]
            )
    columns["land_km2"] = significant(land, 7)
    if "intensity" in cells.values:
        areas = by_class(polygon, jma.class_index(cells.values["intensity"][cell]), area, count)
        columns |= {f"km2_{name}": significant(row, 7) for name, row in zip(CLASS_NAMES, areas, strict=False)}
    return columns
