"""Finding the land cell of a point."""

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy, mesh
from yure.maps.cellmap import CellMap, Cells

SNAP_KM = 2.0
_NARROWEST_KM = 0.92  # the shorter side of a 1 km cell anywhere in Japan
_LONGEST_SNAP_KM = 20
_FEW_POINTS = 2000  # up to this many are searched for without first dropping those far from land
_CANDIDATES_AT_ONCE = 3_000_000  # this bounds the memory of a search


def _may_be_near_land(cells: Cells, row: np.ndarray, col: np.ndarray, reach: int) -> np.ndarray:
    """Whether there is land in each point's block of `reach` by `reach` cells, or in the eight blocks around it."""
    land_blocks = np.unique(mesh.key(cells.row // reach, cells.col // reach))
    block_row, block_col = row // reach, col // reach
    around = [mesh.key(block_row + up, block_col + right) for up in (-1, 0, 1) for right in (-1, 0, 1)]
    return np.asarray(np.isin(around, land_blocks).any(axis=0))


def _nearest_candidate(
    cells: Cells, candidates: np.ndarray, lon: np.ndarray, lat: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The candidate whose centre is nearest to each point, and the distance in km, which is infinite if all are sea.

    `candidates` is (points, n), and holds positions in `cells`, or -1 for sea.
    """
    is_land = candidates >= 0
    point, _ = np.nonzero(is_land)
    land = candidates[is_land]
    centre_lon, centre_lat = mesh.centres(cells.row[land], cells.col[land], cells.split)
    distance_km = np.full(candidates.shape, np.inf)
    distance_km[is_land] = geodesy.separation(lon[point], lat[point], centre_lon, centre_lat)
    nearest = candidates[np.arange(len(candidates)), distance_km.argmin(axis=1)]
    return nearest, distance_km.min(axis=1)


def nearest_cells(
    cells: Cells, lon: np.ndarray, lat: np.ndarray, snap_km: float = SNAP_KM
) -> tuple[np.ndarray, np.ndarray]:
    """The position in `cells` of each point's cell, and how far the point was moved to reach it, in km.

    `lon` and `lat` are in degrees, and they and the results are (points,). A point inside a land cell is moved by 0.
    Any other takes the cell with the nearest centre if that is within `snap_km`, and otherwise gets -1 and NaN.
    """
    if not 0 <= snap_km <= _LONGEST_SNAP_KM:
        raise InputError(f"snap distance {snap_km:g} km: it must be from 0 to {_LONGEST_SNAP_KM}.")
    found = np.full(len(lon), -1)
    moved_km = np.full(len(lon), np.nan)
    usable = geodesy.in_japan(lon, lat)
    row, col = mesh.locate(lon[usable], lat[usable], cells.split)
    found[usable] = mesh.find(cells.keys, mesh.key(row, col))
    moved_km[found >= 0] = 0

    outside = np.flatnonzero(usable & (found < 0))
    row, col = mesh.locate(lon[outside], lat[outside], cells.split)
    reach = int(np.ceil(snap_km * cells.split / _NARROWEST_KM + 0.5))  # in cells
    if len(outside) > _FEW_POINTS:  # most points that are far from land are settled at once
        near = _may_be_near_land(cells, row, col, reach)
        outside, row, col = outside[near], row[near], col[near]

    up, right = (axis.ravel() for axis in np.mgrid[-reach : reach + 1, -reach : reach + 1])
    points_at_once = _CANDIDATES_AT_ONCE // len(up) + 1
    for start in range(0, len(outside), points_at_once):
        part = slice(start, start + points_at_once)
        points = outside[part]
        candidates = mesh.find(cells.keys, mesh.key(row[part, None] + up, col[part, None] + right))
        nearest, distance_km = _nearest_candidate(cells, candidates, lon[points], lat[points])
        snapped = distance_km <= snap_km
        found[points[snapped]] = nearest[snapped]
        moved_km[points[snapped]] = distance_km[snapped]
    return found, moved_km


def cells_on_map(cellmap: CellMap, lon: np.ndarray, lat: np.ndarray, snap_km: float) -> tuple[np.ndarray, np.ndarray]:
    """As `nearest_cells`, but only the sea is snapped. A point whose land was cut off the map has no cell."""
    found, moved_km = nearest_cells(cellmap.all_land, lon, lat, snap_km)
    cut_off = found >= len(cellmap.cells)
    return np.where(cut_off, -1, found), np.where(cut_off, np.nan, moved_km)
