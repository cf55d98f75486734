"""Bringing a mesh to the working resolution and the world datum."""

import numpy as np

from yure.grid import geodesy, mesh
from yure.ground.classes import MOUNTAIN, UNCLASSIFIED, RawMesh
from yure.landforms import CLASS_CODE

_PRE_TERTIARY, _TERTIARY = CLASS_CODE["1p"], CLASS_CODE["1t"]
_BLANK = 0  # the ballot of unclassified land
_BALLOTS = UNCLASSIFIED  # how many kinds there are: the blank one, and the class codes below UNCLASSIFIED


def _winners(ballot: np.ndarray, parent: np.ndarray, parents: int) -> np.ndarray:
    """The commonest ballot in each parent cell, and the higher in a tie. Blanks win only where there is no other."""
    votes = np.bincount(parent * _BALLOTS + ballot, minlength=parents * _BALLOTS).reshape(parents, -1)
    votes[:, _BLANK] = 0
    commonest = _BALLOTS - 1 - votes[:, ::-1].argmax(axis=1)  # reversed, as argmax takes the first of a tie
    return np.where(votes.any(axis=1), commonest, _BLANK)


def coarsen(land: RawMesh, split: int) -> RawMesh:
    """Merge land cells into the larger cells of `split` by a vote.

    The commonest class wins, and a tie goes to the higher class. Mountains vote as one class, which is 1p if over
    half of them are. Unclassified land wins only where nothing else stands. AVS30 is the geometric mean over the
    winners.
    """
    side = land.split // split
    keys, parent = np.unique(mesh.key(land.row // side, land.col // side), return_inverse=True)
    ballot = land.landform.copy()
    ballot[np.isin(land.landform, (_PRE_TERTIARY, MOUNTAIN))] = _TERTIARY
    ballot[land.landform == UNCLASSIFIED] = _BLANK
    winner = _winners(ballot, parent, len(keys))
    wins = ballot == winner[parent]

    def count_winners(among: np.ndarray) -> np.ndarray:
        return np.bincount(parent[wins & among], minlength=len(keys))

    landform = np.where(winner == _BLANK, UNCLASSIFIED, winner).astype(np.uint8)
    half = count_winners(wins) / 2
    landform[count_winners(land.landform == MOUNTAIN) >= half] = MOUNTAIN
    landform[count_winners(land.landform == _PRE_TERTIARY) > half] = _PRE_TERTIARY

    known = wins & ~np.isnan(land.avs30)
    log_sum = np.bincount(parent[known], weights=np.log(land.avs30[known], dtype=float), minlength=len(keys))
    known_count = count_winners(known)
    geometric_mean = np.exp(log_sum / np.maximum(known_count, 1))
    avs30 = np.where(known_count > 0, geometric_mean, np.nan).astype(np.float32)
    row, col = mesh.unkey(keys)
    return RawMesh(row, col, split, landform, avs30)


def at_resolution(land: RawMesh, split: int) -> RawMesh:
    """The land in cells of `split`. Finer cells are merged by a vote, and coarser ones are repeated."""
    if land.split > split:
        return coarsen(land, split)
    row, col, parent = mesh.refine(land.row, land.col, np.full(len(land.row), land.split), split)
    return RawMesh(row, col, split, land.landform[parent], land.avs30[parent])


def from_tokyo_datum(cells: RawMesh) -> RawMesh:
    """The world-datum cells whose centres lie in these Tokyo-datum cells."""
    split = cells.split
    lon, lat = geodesy.shift_datum(*mesh.centres(cells.row, cells.col, split), to_tokyo=False)

    # A shifted cell holds one centre nearly always, but none or two along a few lines. Its corners find them all.
    half_width = 0.5 / (mesh.COLUMNS_PER_DEGREE * split)
    half_height = 0.5 / (mesh.ROWS_PER_DEGREE * split)
    touched = np.empty(0, np.int64)
    for east in (-half_width, half_width):
        for north in (-half_height, half_height):
            row, col = mesh.locate(lon + east, lat + north, split)
            touched = np.union1d(touched, mesh.key(row, col))
    row, col = mesh.unkey(touched)

    tokyo_lon, tokyo_lat = geodesy.shift_datum(*mesh.centres(row, col, split), to_tokyo=True)
    tokyo_keys = mesh.key(*mesh.locate(tokyo_lon, tokyo_lat, split))
    origin = mesh.find(mesh.key(cells.row, cells.col), tokyo_keys)
    shifted = RawMesh(row, col, split, cells.landform[origin], cells.avs30[origin])
    return shifted.take(origin >= 0)
