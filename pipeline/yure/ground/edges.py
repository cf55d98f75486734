"""Where the edge of a regional mesh may hide a nearer upland or natural ground."""

import numpy as np
import shapely

from yure.grid import mesh
from yure.ground.classes import RawMesh
from yure.ground.outline import japan

_NATIONAL_KM_CELLS = 380_000  # a mesh with more 1 km cells than this is taken to cover all Japan
_KM_PER_DEGREE_EAST = 111.2  # at the equator
_KM_PER_DEGREE_NORTH = 111.0
_PROBES = 8


def cut_short(listed: RawMesh, lon: np.ndarray, lat: np.ndarray, reach_km: float) -> np.ndarray:
    """Whether there may be land within reach of each point that the input does not list, as land or as water.

    A ring of probes is set `reach_km` from each of the points (n,). An unlisted probe may be land if it is inside the
    outline of Japan, or outside the box round the listed cells.
    """
    national = len(listed.row) / listed.split**2 > _NATIONAL_KM_CELLS
    if national or not len(lon):
        return np.zeros(len(lon), dtype=bool)
    azimuths = np.linspace(0, 2 * np.pi, _PROBES, endpoint=False)[:, None]
    probe_lon = lon + reach_km * np.sin(azimuths) / (_KM_PER_DEGREE_EAST * np.cos(np.radians(lat)))
    probe_lat = lat + reach_km * np.cos(azimuths) / _KM_PER_DEGREE_NORTH
    row, col = mesh.locate(probe_lon, probe_lat, listed.split)
    unlisted = mesh.find(mesh.key(listed.row, listed.col), mesh.key(row, col)) < 0
    beyond = (row < listed.row.min()) | (row > listed.row.max()) | (col < listed.col.min()) | (col > listed.col.max())
    on_land = shapely.contains_xy(japan(), probe_lon, probe_lat)
    return (unlisted & (beyond | on_land)).any(axis=0)
