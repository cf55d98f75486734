"""Positions on the GRS80 ellipsoid. Distances in yure are straight lines between these Earth-centred positions."""

import numpy as np
from numpy.typing import ArrayLike

from yure.grid import mesh

RADIUS = 6378.137  # km
_E2 = 0.00669438002290


def to_xyz(lon: ArrayLike, lat: ArrayLike, depth: ArrayLike = 0.0) -> np.ndarray:
    """Earth-centred km, in a last axis of three. Depth is km below the ellipsoid."""
    lam, phi, down = np.radians(lon), np.radians(lat), np.asarray(depth)
    sin = np.sin(phi)
    normal = RADIUS / np.sqrt(1 - _E2 * sin**2)
    ring = (normal - down) * np.cos(phi)
    parts = np.broadcast_arrays(ring * np.cos(lam), ring * np.sin(lam), (normal * (1 - _E2) - down) * sin)
    return np.stack(parts, axis=-1)


def points_xyz(points: np.ndarray) -> np.ndarray:
    """As `to_xyz`, for a last axis of longitude, latitude and depth."""
    return to_xyz(*np.moveaxis(points, -1, 0))


def to_lonlat(xyz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The surface point on the line from the Earth's centre through each position."""
    x, y, z = np.moveaxis(xyz, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, (1 - _E2) * np.hypot(x, y)))


def cell_xyz(row: np.ndarray, col: np.ndarray, split: int) -> np.ndarray:
    """As `to_xyz` of the cells' centres, with the trigonometry done once a row and once a column."""
    if not len(row):
        return np.empty((0, 3))
    lon, lat = mesh.centres(np.arange(row.min(), row.max() + 1), np.arange(col.min(), col.max() + 1), split)
    (ring, _, height), down, across = to_xyz(0.0, lat).T, row - row.min(), col - col.min()
    return np.stack(
        [ring[down] * np.cos(np.radians(lon))[across], ring[down] * np.sin(np.radians(lon))[across], height[down]],
        axis=-1,
    )


def separation(lon: ArrayLike, lat: ArrayLike, other_lon: ArrayLike, other_lat: ArrayLike) -> np.ndarray:
    """Km between surface points."""
    return np.linalg.norm(to_xyz(lon, lat) - to_xyz(other_lon, other_lat), axis=-1)


def pairwise(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Km from each of the positions `a` (..., n, 3) to each of `b` (..., m, 3)."""
    return np.sqrt(sum((a[..., :, None, k] - b[..., None, :, k]) ** 2 for k in range(3)))


def cell_area(row: ArrayLike, split: int) -> np.ndarray:
    """Km² of a cell in each row."""
    phi = np.radians(mesh.centres(row, 0, split)[1])
    steps = np.radians(1 / (mesh.ROWS_PER_DEGREE * split)) * np.radians(1 / (mesh.COLUMNS_PER_DEGREE * split))
    return RADIUS**2 * (1 - _E2) * np.cos(phi) / (1 - _E2 * np.sin(phi) ** 2) ** 2 * steps


def travel(lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, km: ArrayLike) -> tuple[np.ndarray, ...]:
    """Follow a geodesic: longitude, latitude and the heading on arrival."""
    from pyproj import Geod

    parts = np.broadcast_arrays(*(np.asarray(part, dtype=float) for part in (lon, lat, azimuth, km)))
    start_lon, start_lat, heading, length = (part.ravel().tolist() for part in parts)
    arrival = Geod(ellps="GRS80").fwd(start_lon, start_lat, heading, [1000 * value for value in length])
    end_lon, end_lat, back = (np.reshape(part, parts[0].shape) for part in arrival)
    return end_lon, end_lat, back + 180


def shift_datum(lon: np.ndarray, lat: np.ndarray, *, to_tokyo: bool) -> tuple[np.ndarray, np.ndarray]:
    """Between the Tokyo and the world datum, by the three-parameter shift EPSG:15483 (good to about 10 m)."""
    from pyproj import Transformer

    shift = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=cart +ellps=bessel "
        "+step +proj=helmert +x=-146.414 +y=507.337 +z=680.507 +step +inv +proj=cart +ellps=GRS80 "
        "+step +proj=unitconvert +xy_in=rad +xy_out=deg"
    )
    return shift.transform(lon, lat, direction="INVERSE" if to_tokyo else "FORWARD")


def in_japan(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """Whether points lie in the box that mesh codes cover."""
    x, y = np.asarray(lon), np.asarray(lat)
    return (x >= 122) & (x < 155) & (y >= 20) & (y < 46)
