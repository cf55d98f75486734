"""Where the edge of a regional mesh may hide a nearer upland or natural ground."""

import numpy as np
import shapely

from yure.grid import mesh
from yure.ground.classes import RawMesh
from yure.ground.outline import japan

_NATIONAL_KM_CELLS = 380_000


def cut_short(listed: RawMesh, lon: np.ndarray, lat: np.ndarray, reach_km: float) -> np.ndarray:
    """Whether there may be land within reach of each point that the input does not list, as land or as water."""
    if len(listed.row) / listed.split**2 > _NATIONAL_KM_CELLS or not len(lon):
        return np.zeros(len(lon), dtype=bool)
    angles = np.linspace(0, 2 * np.pi, 8, endpoint=False)[:, None]
    x = lon + reach_km * np.sin(angles) / (111.2 * np.cos(np.radians(lat)))
    y = lat + reach_km * np.cos(angles) / 111.0
    row, col = mesh.locate(x, y, listed.split)
    unlisted = mesh.find(mesh.key(listed.row, listed.col), mesh.key(row, col)) < 0
    beyond = (row < listed.row.min()) | (row > listed.row.max()) | (col < listed.col.min()) | (col > listed.col.max())
    return (unlisted & (beyond | shapely.contains_xy(japan(), x, y))).any(axis=0)
