"""Shaking by polygon."""

import numpy as np
import shapely

from yure.assessment.overlap import overlaps
from yure.assessment.polygon_sums import Columns, covered_columns
from yure.grid import geodesy
from yure.maps.cellmap import CellMap
from yure.maps.lookup import cells_on_map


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
    nearest = np.full(count, -1)
    nearest[at_sea], _ = cells_on_map(cellmap, lon, lat, snap_km)
    return covered_columns(cells, (polygon, cell, area), cut_off_km2, nearest)
