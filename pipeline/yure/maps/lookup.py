"""Finding the land cell of a point."""

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy, mesh
from yure.maps.cellmap import CellMap, Cells

SNAP_KM = 2.0
_NARROWEST_KM = 0.92  # the shorter side of a 1 km cell anywhere in Japan
_FEW, _CANDIDATES = 2000, 3_000_000


def nearest_cells(
    cells: Cells, lon: np.ndarray, lat: np.ndarray, snap_km: float = SNAP_KM
) -> tuple[np.ndarray, np.ndarray]:
    """Position of each point's cell (-1 for none), and the km to its centre if the point is outside it (else 0).

    A point in no land cell takes the one with the nearest centre, if that is within `snap_km`.
    """
    if not 0 <= snap_km <= 20:
        raise InputError(f"snap distance {snap_km:g} km: it must be from 0 to 20.")
    usable = geodesy.in_japan(lon, lat)
    found, moved = np.full(len(lon), -1), np.full(len(lon), np.nan)
    found[usable] = mesh.find(cells.keys, mesh.key(*mesh.locate(lon[usable], lat[usable], cells.split)))
    moved[found >= 0] = 0
    outside = np.flatnonzero(usable & (found < 0))
    reach = int(np.ceil(snap_km * cells.split / _NARROWEST_KM + 0.5))  # in cells
    row, col = mesh.locate(lon[outside], lat[outside], cells.split)
    blocks = np.unique(mesh.key(cells.row // reach, cells.col // reach)) if len(outside) > _FEW else None
    if blocks is not None:  # most points that are far from land are settled at once
        near = np.isin([mesh.key(row // reach + i, col // reach + j) for i in (-1, 0, 1) for j in (-1, 0, 1)], blocks)
        outside, row, col = (values[near.any(axis=0)] for values in (outside, row, col))
    up, right = (axis.ravel() for axis in np.mgrid[-reach : reach + 1, -reach : reach + 1])
    step = _CANDIDATES // len(up) + 1
    for part in (slice(start, start + step) for start in range(0, len(outside), step)):
        around = mesh.find(cells.keys, mesh.key(row[part, None] + up, col[part, None] + right))
        point, land = outside[part][np.nonzero(around >= 0)[0]], around[around >= 0]
        km = np.full(around.shape, np.inf)
        km[around >= 0] = geodesy.separation(
            lon[point], lat[point], *mesh.centres(cells.row[land], cells.col[land], cells.split)
        )
        hit = km.min(axis=1) <= snap_km
        found[outside[part][hit]], moved[outside[part][hit]] = around[hit, km.argmin(axis=1)[hit]], km.min(axis=1)[hit]
    return found, moved


def cells_on_map(cellmap: CellMap, lon: np.ndarray, lat: np.ndarray, snap_km: float) -> tuple[np.ndarray, np.ndarray]:
    """As `nearest_cells`, but only the sea is snapped. A point whose land was cut off the map has no cell."""
    found, moved = nearest_cells(cellmap.all_land, lon, lat, snap_km)
    cut_off = found >= len(cellmap.cells)
    return np.where(cut_off, -1, found), np.where(cut_off, np.nan, moved)
