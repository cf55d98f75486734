"""Bringing a mesh to the working resolution and the world datum."""

import numpy as np

from yure.grid import geodesy, mesh
from yure.ground.classes import MOUNTAIN, UNCLASSIFIED, RawMesh
from yure.landforms import CLASS_CODE

_1P, _1T = CLASS_CODE["1p"], CLASS_CODE["1t"]


def coarsen(land: RawMesh, split: int) -> RawMesh:
    """Let the land cells vote. The commonest class wins, and a tie goes to the higher class.

    Mountains vote as one class, which is 1p if over half of them are. Unclassified land wins only where nothing else
    stands. AVS30 is the geometric mean over the winners.
    """
    side = land.split // split
    keys, parent = np.unique(mesh.key(land.row // side, land.col // side), return_inverse=True)
    mountain = np.isin(land.landform, (_1P, MOUNTAIN))
    ballot = np.where(mountain, _1T, np.where(land.landform == UNCLASSIFIED, 0, land.landform))
    votes = np.bincount(parent * UNCLASSIFIED + ballot, minlength=len(keys) * UNCLASSIFIED).reshape(len(keys), -1)
    votes[:, 0] = 0
    winner = np.where(votes.any(axis=1), UNCLASSIFIED - 1 - votes[:, ::-1].argmax(axis=1), 0)
    wins = ballot == winner[parent]

    def count(mask: np.ndarray) -> np.ndarray:
        return np.bincount(parent[wins & mask], minlength=len(keys))

    landform = np.where(winner == 0, UNCLASSIFIED, winner).astype(np.uint8)
    half = count(wins) / 2
    landform[count(land.landform == MOUNTAIN) >= half] = MOUNTAIN
    landform[count(land.landform == _1P) > half] = _1P
    known = wins & ~np.isnan(land.avs30)
    logs = np.bincount(parent[known], np.log(land.avs30[known], dtype=float), minlength=len(keys))
    given = count(known)
    avs30 = np.where(given > 0, np.exp(logs / np.maximum(given, 1)), np.nan).astype(np.float32)
    return RawMesh(*mesh.unkey(keys), split, landform, avs30)


def at_resolution(land: RawMesh, split: int) -> RawMesh:
    if land.split > split:
        return coarsen(land, split)
    row, col, parent = mesh.refine(land.row, land.col, np.full(len(land.row), land.split), split)
    return RawMesh(row, col, split, land.landform[parent], land.avs30[parent])


def from_tokyo_datum(cells: RawMesh) -> RawMesh:
    """The world-datum cells whose centres lie in these Tokyo-datum cells."""
    lon, lat = geodesy.shift_datum(*mesh.centres(cells.row, cells.col, cells.split), to_tokyo=False)
    # A shifted cell holds one centre nearly always, but none or two along a few lines. Its corners find them all.
    half_x, half_y = 0.5 / (mesh.COLUMNS_PER_DEGREE * cells.split), 0.5 / (mesh.ROWS_PER_DEGREE * cells.split)
    keys = np.empty(0, np.int64)
    for x, y in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        keys = np.union1d(keys, mesh.key(*mesh.locate(lon + x * half_x, lat + y * half_y, cells.split)))
    row, col = mesh.unkey(keys)
    back = geodesy.shift_datum(*mesh.centres(row, col, cells.split), to_tokyo=True)
    origin = mesh.find(mesh.key(cells.row, cells.col), mesh.key(*mesh.locate(*back, cells.split)))
    return RawMesh(row, col, cells.split, cells.landform[origin], cells.avs30[origin]).take(origin >= 0)
