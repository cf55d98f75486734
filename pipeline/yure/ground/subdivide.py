"""Site units: back marsh, delta and filled land, each split in two by a distance (Senna and Midorikawa 2009, 4.1)."""

import numpy as np
from scipy.spatial import KDTree

from yure.grid import geodesy, mesh
from yure.ground.classes import RawMesh
from yure.landforms import CLASS_CODE, CLASSES, UNIT_CODE

LAST_UPLAND, LAST_NATURAL = CLASS_CODE["11"], CLASS_CODE["17"]
UPLAND_KM, RIVER_KM, NATURAL_KM = 2.0, 0.75, 2.0


def nearest(land: RawMesh, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Km from each cell's centre to that of the nearest target cell (infinite if there is none), and its position."""
    km, position = np.where(targets, 0, np.inf).astype(np.float32), np.arange(len(targets), dtype=np.int32)
    others = np.flatnonzero(~targets)
    if targets.any() and len(others):
        # A target walled in by other targets is nearest to nothing, and leaving those out makes the tree small.
        keys = mesh.key(land.row[targets], land.col[targets])
        ordered, inner = np.sort(keys), np.ones(len(keys), dtype=bool)
        for step in (mesh.key(1, 0), -mesh.key(1, 0), 1, -1):
            inner &= ordered[np.minimum(np.searchsorted(ordered, keys + step), len(keys) - 1)] == keys + step
        rim = np.flatnonzero(targets)[~inner]
        tree = KDTree(geodesy.cell_xyz(land.row[rim], land.col[rim], land.split), balanced_tree=False)
        xyz = geodesy.cell_xyz(land.row[others], land.col[others], land.split)
        distances, found = tree.query(xyz, k=[1, 2], workers=-1)
        # East and west neighbours tie. Take the western one, whatever else the mesh holds.
        one, other = rim[found[:, 0]], rim[np.minimum(found[:, 1], len(rim) - 1)]
        tied = (distances[:, 1] - distances[:, 0] < 1e-7) & (land.col[other] < land.col[one])
        km[others], position[others] = distances[:, 0], np.where(tied, other, one)
    return km, position


def site_units(landform: np.ndarray, upland: np.ndarray, river: np.ndarray, natural: np.ndarray) -> np.ndarray:
    """The unit of each classified cell, and 0 for others. A delta with no river distance stays `15`."""
    unit = np.array([0, *(UNIT_CODE.get(name, 0) for name in CLASSES)], np.int16)[landform]
    rules = (
        ("13", upland, UPLAND_KM, "13a", "13b"),
        ("15", river, RIVER_KM, "15b", "15a"),
        ("19", natural, NATURAL_KM, "19a", "19b"),
    )
    for name, km, limit, near, far in rules:
        members = landform == CLASS_CODE[name]
        unit[members & (km <= limit)] = UNIT_CODE[near]
        unit[members & (km > limit)] = UNIT_CODE[far]
    return unit
