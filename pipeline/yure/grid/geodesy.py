"""Positions on the GRS80 ellipsoid. Distances in yure are straight lines between these Earth-centred positions."""

import numpy as np
from numpy.typing import ArrayLike

from yure.grid import mesh

RADIUS = 6378.137  # km, at the equator
_E2 = 0.00669438002290  # the square of the eccentricity
_JAPAN_WEST, _JAPAN_EAST = 122, 155  # degrees east
_JAPAN_SOUTH, _JAPAN_NORTH = 20, 46  # degrees north


def to_xyz(lon: ArrayLike, lat: ArrayLike, depth: ArrayLike = 0.0) -> np.ndarray:
    """Earth-centred positions in km, (..., 3), from degrees and the depth in km below the ellipsoid.

    The arguments are broadcast together. With N = a / sqrt(1 - e² sin² lat), the length of the ellipsoid's normal, x +
    iy = (N - depth) cos(lat) exp(i lon) and z = (N (1 - e²) - depth) sin(lat).
    """
    lon_rad, lat_rad, depth_km = np.radians(lon), np.radians(lat), np.asarray(depth)
    sin_lat = np.sin(lat_rad)
    normal_km = RADIUS / np.sqrt(1 - _E2 * sin_lat**2)
    from_axis_km = (normal_km - depth_km) * np.cos(lat_rad)
    x = from_axis_km * np.cos(lon_rad)
    y = from_axis_km * np.sin(lon_rad)
    z = (normal_km * (1 - _E2) - depth_km) * sin_lat
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def points_xyz(points: np.ndarray) -> np.ndarray:
    """As `to_xyz`, for points (..., 3) that hold longitude, latitude and depth in km."""
    return to_xyz(*np.moveaxis(points, -1, 0))


def to_lonlat(xyz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude in degrees of Earth-centred positions (..., 3).

    They are those of the surface point on the line from the Earth's centre through each position, so this is the exact
    inverse of `to_xyz` only at zero depth.
    """
    x, y, z = np.moveaxis(xyz, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, (1 - _E2) * np.hypot(x, y)))


def cell_xyz(row: np.ndarray, col: np.ndarray, split: int) -> np.ndarray:
    """Earth-centred positions of the cells' centres in km, (cells, 3).

    This is `to_xyz` of the centres, with the trigonometry done once a row and once a column.
    """
    if not len(row):
        return np.empty((0, 3))
    first_row, first_col = row.min(), col.min()
    lon, lat = mesh.centres(np.arange(first_row, row.max() + 1), np.arange(first_col, col.max() + 1), split)
    from_axis_km, _, z_km = to_xyz(0.0, lat).T  # on the prime meridian, x is the distance from the Earth's axis
    lon_rad = np.radians(lon)
    row_index, col_index = row - first_row, col - first_col
    x = from_axis_km[row_index] * np.cos(lon_rad)[col_index]
    y = from_axis_km[row_index] * np.sin(lon_rad)[col_index]
    return np.stack([x, y, z_km[row_index]], axis=-1)


def separation(lon: ArrayLike, lat: ArrayLike, other_lon: ArrayLike, other_lat: ArrayLike) -> np.ndarray:
    """The straight distance in km between surface points, given in degrees. The arguments are broadcast together."""
    return np.linalg.norm(to_xyz(lon, lat) - to_xyz(other_lon, other_lat), axis=-1)


def pairwise(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The distance in km, (..., n, m), from each Earth-centred position `a` (..., n, 3) to each `b` (..., m, 3)."""
    return np.sqrt(sum((a[..., :, None, axis] - b[..., None, :, axis]) ** 2 for axis in range(3)))


def cell_area(row: ArrayLike, split: int) -> np.ndarray:
    """The area in km² of a cell in each row.

    It is the ellipsoid's element of area at the cell's centre, a² (1 - e²) cos(lat) / (1 - e² sin² lat)² dlat dlon.
    """
    _, lat = mesh.centres(row, 0, split)
    lat_rad = np.radians(lat)
    height_rad = np.radians(1 / (mesh.ROWS_PER_DEGREE * split))
    width_rad = np.radians(1 / (mesh.COLUMNS_PER_DEGREE * split))
    km2_per_rad2 = RADIUS**2 * (1 - _E2) * np.cos(lat_rad) / (1 - _E2 * np.sin(lat_rad) ** 2) ** 2
    return km2_per_rad2 * (height_rad * width_rad)


def travel(lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike, km: ArrayLike) -> tuple[np.ndarray, ...]:
    """Follow a geodesic for `km`, and return the longitude, latitude and heading on arrival.

    Angles are in degrees, with azimuth and heading clockwise from north. The arguments are broadcast together.
    """
    from pyproj import Geod

    parts = np.broadcast_arrays(*(np.asarray(part, dtype=float) for part in (lon, lat, azimuth, km)))
    shape = parts[0].shape
    start_lon, start_lat, heading, length_km = (part.ravel().tolist() for part in parts)
    length_m = [1000 * value for value in length_km]
    arrival = Geod(ellps="GRS80").fwd(start_lon, start_lat, heading, length_m)
    end_lon, end_lat, back_azimuth = (np.reshape(part, shape) for part in arrival)
    return end_lon, end_lat, back_azimuth + 180


def shift_datum(lon: np.ndarray, lat: np.ndarray, *, to_tokyo: bool) -> tuple[np.ndarray, np.ndarray]:
    """Convert degrees between the Tokyo and the world datum.

    This is the three-parameter shift EPSG:15483, which is good to about 10 m.
    """
    from pyproj import Transformer

    shift = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=cart +ellps=bessel "
        "+step +proj=helmert +x=-146.414 +y=507.337 +z=680.507 +step +inv +proj=cart +ellps=GRS80 "
        "+step +proj=unitconvert +xy_in=rad +xy_out=deg"
    )
    return shift.transform(lon, lat, direction="INVERSE" if to_tokyo else "FORWARD")


def in_japan(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """Whether points lie in the box that mesh codes cover."""
    lon, lat = np.asarray(lon), np.asarray(lat)
    return (lon >= _JAPAN_WEST) & (lon < _JAPAN_EAST) & (lat >= _JAPAN_SOUTH) & (lat < _JAPAN_NORTH)
