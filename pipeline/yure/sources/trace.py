"""Fault planes below a line on the map."""

from typing import Any

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy
from yure.sources.geometry import check_positions

_WIGGLE_KM = 1.0  # a line that keeps this close to a straight one is taken as straight
_KM_PER_DEGREE = 111.2


def _flat_km(line: np.ndarray) -> np.ndarray:
    """East and north of the line's first point, (points, 2)."""
    return (line - line[0]) * _KM_PER_DEGREE * (np.cos(np.radians(line[:, 1].mean())), 1)


def straightened(given: Any) -> np.ndarray:
    """The points (n, 2) at which a line really bends, since the wiggles of digitising would add to its length."""
    import shapely

    try:
        if isinstance(given, shapely.MultiLineString):
            given = shapely.line_merge(given, directed=True)
        line = np.array(given.coords if isinstance(given, shapely.LineString) else given, dtype=float)[:, :2]
    except (TypeError, ValueError, IndexError):
        line = np.empty((0, 0))
    if line.ndim != 2 or line.shape[1] != 2 or len(line) < 2:
        raise InputError("line: give one shapely LineString, or a list of (longitude, latitude) in degrees.")
    check_positions(np.pad(line, ((0, 0), (0, 1))), "line")
    numbered = shapely.LineString(np.column_stack([_flat_km(line), np.arange(len(line))]))
    simplified = numbered.simplify(_WIGGLE_KM, preserve_topology=False)
    line = line[shapely.get_coordinates(simplified, include_z=True)[:, 2].astype(int)]
    km = _flat_km(line)
    if (np.diff(km, axis=0) @ km[-1] <= 0).any():
        raise InputError("line: it has no length, or turns back on itself. Give it from one end to the other.")
    return line


def length_km(line: np.ndarray) -> float:
    return float(geodesy.separation(*line[:-1].T, *line[1:].T).sum())


def area_km2(planes: np.ndarray) -> float:
    corners = geodesy.points_xyz(planes)
    diagonals = corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]
    return float(np.linalg.norm(np.cross(*diagonals), axis=-1).sum() / 2)


def planes_below(line: np.ndarray, dip: float, width: float, top_depth: float) -> np.ndarray:
    """The corners (n, 4, 3). All the planes dip one way, to the right of the whole line, so that none fans out."""
    east, north = _flat_km(line)[-1]
    dip_direction, dip_radians = np.degrees(np.arctan2(east, north)) + 90, np.radians(dip)
    lon, lat, _ = geodesy.travel(line[:, 0], line[:, 1], dip_direction, width * np.cos(dip_radians))
    top = np.column_stack([line, np.full(len(line), top_depth)])
    bottom = np.column_stack([lon, lat, top[:, 2] + width * np.sin(dip_radians)])
    return np.stack([top[:-1], top[1:], bottom[1:], bottom[:-1]], axis=1)
