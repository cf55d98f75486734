"""Site units: back marsh, delta and filled land, each split in two by a distance (Senna and Midorikawa 2009, 4.1).

Distances are measured from the centre of each cell, at the working resolution. The ground is classified before it is
cropped, so cutting out a region changes no unit. A delta that the rivers do not cover stays unit 15, whose curve is the
mean of the two log curves, weighted 32 : 24 as the authors' sites are.
"""

import numpy as np
from scipy.spatial import KDTree

from yure.grid import geodesy, mesh
from yure.ground.classes import RawMesh
from yure.landforms import CLASS_CODE, CLASSES, UNIT_CODE

LAST_UPLAND = CLASS_CODE["11"]  # upland is classes 1 to 11
LAST_NATURAL = CLASS_CODE["17"]  # natural ground is classes 1 to 17
UPLAND_KM = 2.0
RIVER_KM = 0.75
NATURAL_KM = 2.0
_TIE_KM = 1e-7


def _rim(land: RawMesh, targets: np.ndarray) -> np.ndarray:
    """The positions of the target cells that lack a target on one of their four sides."""
    keys = mesh.key(land.row[targets], land.col[targets])
    ordered = np.sort(keys)
    north, east = mesh.key(1, 0), mesh.key(0, 1)
    walled_in = np.ones(len(keys), dtype=bool)
    for step in (north, -north, east, -east):
        neighbour = keys + step
        walled_in &= ordered.take(np.searchsorted(ordered, neighbour), mode="clip") == neighbour
    return np.flatnonzero(targets)[~walled_in]


def nearest(land: RawMesh, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distance in km from each cell's centre to that of the nearest target cell, and that cell's position.

    `targets` is a mask (n,) over the land cells. A target is its own nearest. If there is none, every distance is
    infinite.
    """
    distance_km = np.where(targets, 0, np.inf).astype(np.float32)
    position = np.arange(len(targets), dtype=np.int32)
    others = np.flatnonzero(~targets)
    if not targets.any() or not len(others):
        return distance_km, position

    # A target walled in by other targets is nearest to nothing, and leaving those out makes the tree small.
    rim = _rim(land, targets)
    tree = KDTree(geodesy.cell_xyz(land.row[rim], land.col[rim], land.split), balanced_tree=False)
    xyz = geodesy.cell_xyz(land.row[others], land.col[others], land.split)
    found_km, found = tree.query(xyz, k=[1, 2], workers=-1)
    first_km, second_km = found_km.T
    first, second = rim.take(found.T, mode="clip")  # with one target, the second is past the end

    # East and west neighbours tie. Take the western one, whatever else the mesh holds.
    second_wins = (second_km - first_km < _TIE_KM) & (land.col[second] < land.col[first])
    distance_km[others] = first_km
    position[others] = np.where(second_wins, second, first)
    return distance_km, position


def site_units(landform: np.ndarray, upland_km: np.ndarray, river_km: np.ndarray, natural_km: np.ndarray) -> np.ndarray:
    """The site unit code of each classified cell, and 0 for others. Every array has one value a cell.

    Back marsh is split by its distance to upland, delta by that to a river, and filled land by that to natural
    ground. A delta with no river distance (NaN) stays `15`.
    """
    unit_of_class = np.array([0, *(UNIT_CODE.get(name, 0) for name in CLASSES)], np.int16)
    unit = unit_of_class[landform]
    rules = (  # class, distance, limit, unit at or below the limit, unit above it
        ("13", upland_km, UPLAND_KM, "13a", "13b"),
        ("15", river_km, RIVER_KM, "15b", "15a"),
        ("19", natural_km, NATURAL_KM, "19a", "19b"),
    )
    for name, distance_km, limit_km, near, far in rules:
        members = landform == CLASS_CODE[name]
        unit[members & (distance_km <= limit_km)] = UNIT_CODE[near]
        unit[members & (distance_km > limit_km)] = UNIT_CODE[far]
    return unit
