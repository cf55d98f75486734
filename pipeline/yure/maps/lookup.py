"""Finding the land cell of a point."""

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy, mesh
from yure.maps.cellmap import Cells

SNAP_KM = 2.0


def nearest_cells(
    cells: Cells, lon: np.ndarray, lat: np.ndarray, snap_km: float = SNAP_KM
) -> tuple[np.ndarray, np.ndarray]:
    """Position of each point's cell (-1 for none), and the km to its centre if the point is outside it (else 0).

    A point in no land cell takes the one with the nearest centre, if that is within `snap_km`.
    """
    if not 0 <= snap_km <= 100:
        raise InputError(f"snap distance {snap_km:g} km: it must be from 0 to 100.")
    usable = geodesy.in_japan(lon, lat)
    found, moved = np.full(len(lon), -1), np.full(len(lon), np.nan)
    found[usable] = mesh.find(cells.keys, mesh.key(*mesh.locate(lon[usable], lat[usable], cells.split)))
    moved[found >= 0] = 0
    outside = np.flatnonzero(usable & (found < 0))
    if len(outside) and snap_km > 0:
        from scipy.spatial import KDTree

        side = 2 * cells.split * int(np.ceil(snap_km))  # of a block, in cells: no less than the reach
        row, col = mesh.locate(lon[outside], lat[outside], cells.split)
        around = [mesh.key(row // side + i, col // side + j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
        near = np.flatnonzero(np.isin(mesh.key(cells.row // side, cells.col // side), np.concatenate(around)))
        near = near[np.argsort(mesh.key(cells.row[near], cells.col[near]))]  # so that a tie ends the same way always
        if len(near):
            tree = KDTree(geodesy.cell_xyz(cells.row[near], cells.col[near], cells.split), balanced_tree=False)
            km, at = tree.query(geodesy.to_xyz(lon[outside], lat[outside]), distance_upper_bound=snap_km)
            hit = np.isfinite(km)
            found[outside[hit]], moved[outside[hit]] = near[at[hit]], km[hit]
    return found, moved
