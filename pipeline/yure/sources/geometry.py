"""Fault planes on the curved Earth.

A position is a longitude and a latitude in degrees and a depth in km, positive down. Planes are arrays of (n, 4, 3):
the two ends of the top edge, and then back along the bottom edge.
"""

import numpy as np
from numpy.typing import ArrayLike

from yure import limits
from yure.errors import InputError
from yure.grid import geodesy

_PATCH_KM = 25.0  # a flat patch this long leaves the Earth's curve by 12 m
_TWIST_KM = 0.01  # how far a patch's triangles may leave a twisted plane
_MOST_TWIST_CUTS = 24  # along a side
_TINY = 1e-12  # keeps a length from being zero
_DEEPEST, _HIGHEST = 800.0, -9.0  # km
_LONGEST_KM, _WIDEST_KM = 2500, 1000
# Where each of a plane's four corners lies, as a fraction of its length and of its width.
_CORNERS_ALONG = np.array([0, 1, 1, 0])
_CORNERS_DOWN = np.array([0, 0, 1, 1])


def _column(values: ArrayLike) -> np.ndarray:
    return np.reshape(np.asarray(values, dtype=float), (-1, 1))


def rectangles(
    anchor: ArrayLike, strike: ArrayLike, dip: ArrayLike, length: ArrayLike, width: ArrayLike, along: float, down: float
) -> np.ndarray:
    """The corners (n, 4, 3) of planes that dip to the right of their strike; a dip over 90° is to the left.

    `anchor` (n, 3) is a position on each plane: the fraction `along` of its length from the start, and `down` of its
    width from the top. `strike` and `dip` are in degrees and `length` and `width` in km; each is one value or (n,).
    """
    anchors = np.reshape(np.asarray(anchor, dtype=float), (-1, 3))
    lon, lat, depth_km = np.hsplit(anchors, 3)
    dip_radians = np.radians(_column(dip))
    along_strike_km = _column(length) * (_CORNERS_ALONG - along)
    down_dip_km = _column(width) * (_CORNERS_DOWN - down)
    lon, lat, heading = geodesy.travel(lon, lat, _column(strike), along_strike_km)
    lon, lat, _ = geodesy.travel(lon, lat, heading + 90, down_dip_km * np.cos(dip_radians))
    depth_km = depth_km + down_dip_km * np.sin(dip_radians)
    return np.stack(np.broadcast_arrays(lon, lat, depth_km), axis=-1)


def check_positions(points: np.ndarray, where: object) -> None:
    """Refuse the usual slips in rows of longitude, latitude and depth."""
    if not np.isfinite(points).all():
        raise InputError(f"{where}: a coordinate is not a finite number. Correct it.")
    lon, lat, depth = points.T
    if (abs(lat) > 90).any():
        raise InputError(
            f"{where}: latitude {lat[abs(lat) > 90][0]:g} is impossible. Longitude and latitude look swapped; "
            "exchange them."
        )
    if (abs(lon) > 360).any():
        raise InputError(f"{where}: longitude {lon[abs(lon) > 360][0]:g} is impossible. Give positions in degrees.")
    if (abs(depth) > _DEEPEST).any():
        raise InputError(f"{where}: a depth of {abs(depth).max():g} km is impossible. It looks like metres; give km.")
    if (depth < _HIGHEST).any() or (depth.min() < 0 and depth.max() <= 0):
        raise InputError(f"{where}: a depth of {depth.min():g} km is above the ground. Depth is positive downwards.")


def check_size(dip: float, length: float, width: float, where: object) -> None:
    """Refuse a dip in degrees, or a length or width in km, that no fault can have."""
    if not 0 <= dip < 180:
        raise InputError(f"{where}: a dip of {dip:g}° is impossible. It must be from 0 to under 180.")
    if not (0 < length <= _LONGEST_KM and 0 < width <= _WIDEST_KM):
        raise InputError(f"{where}: a plane of {length:g} by {width:g} km is impossible. Give both in km, above zero.")


def _progress(edge: np.ndarray) -> np.ndarray:
    """How far along an edge (n, 3) each of its points lies, from 0 to 1."""
    steps_km = np.linalg.norm(np.diff(geodesy.points_xyz(edge), axis=0), axis=-1) + _TINY
    return np.concatenate([[0], np.cumsum(steps_km)]) / steps_km.sum()


def _resampled(edge: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """The positions at these fractions of an edge's length."""
    progress = _progress(edge)
    return np.column_stack([np.interp(stops, progress, coordinate) for coordinate in edge.T])


def _direction(edge: np.ndarray) -> np.ndarray:
    """The Earth-centred vector from an edge's first point to its last."""
    first, last = geodesy.points_xyz(edge[[0, -1]])
    return last - first


def between_edges(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """The planes (n, 4, 3) that join two edges, each a row of positions.

    The edges may run either way. If their numbers of points differ, each is also cut where the other has a point.
    """
    if np.dot(_direction(top), _direction(bottom)) < 0:
        bottom = bottom[::-1]
    if len(top) != len(bottom):
        stops = np.union1d(_progress(top).round(9), _progress(bottom).round(9))
        top, bottom = _resampled(top, stops), _resampled(bottom, stops)
    return np.stack([top[:-1], top[1:], bottom[1:], bottom[:-1]], axis=1)


def _top_edge(depths: np.ndarray) -> tuple[int, int] | None:
    """Where a ring's shallow corners start, and how many they are, if depth alone tells its two edges apart.

    It does if the widest gap in depth exceeds the spread on either side of it, each side has two corners or more, and
    the shallow ones follow one another.
    """
    ordered = np.sort(depths)
    count = int(np.diff(ordered).argmax()) + 1
    gap_km = ordered[count] - ordered[count - 1]
    spread_km = max(np.ptp(ordered[:count]), np.ptp(ordered[count:]))
    shallow = depths < ordered[count]
    starts = np.flatnonzero(shallow & ~np.roll(shallow, 1))
    clear = gap_km > spread_km and 2 <= count <= len(depths) - 2 and len(starts) == 1
    return (int(starts[0]), count) if clear else None


def _shallowest_half(depths: np.ndarray) -> tuple[int, int]:
    """Where the run of half a ring's corners with the least summed depth starts, and how many they are."""
    count = len(depths) // 2
    twice_round = np.tile(depths, 2)
    sums = np.convolve(twice_round, np.ones(count), "valid")[: len(depths)]
    return int(np.argmin(sums.round(6))), count


def from_ring(ring: np.ndarray, where: object) -> np.ndarray:
    """The planes (n, 4, 3) of a ring of positions: a top edge and a bottom edge, starting anywhere.

    ShakeMap asks for as many points on each, and that is assumed unless the depths show otherwise.
    """
    if len(ring) > 1:
        repeated = np.all(ring == np.roll(ring, 1, axis=0), axis=1)  # such as the point that closes the ring
        ring = ring[~repeated]
    _, _, depths = ring.T
    top = _top_edge(depths) if len(ring) >= 4 else None
    if top is None and (len(ring) < 4 or len(ring) % 2):
        if len(ring) > 1 and not depths.any():
            raise InputError(f"{where}: every depth is zero, so this is an outline and not a fault. Give the depths.")
        raise InputError(
            f"{where}: a ring has {len(ring)} corners. It needs a top and a bottom edge with the same number of "
            "points, two or more each."
        )
    start, count = top or _shallowest_half(depths)
    ring = np.roll(ring, -start, axis=0)
    return between_edges(ring[:count], ring[count:][::-1])


def _twist_km(planes: np.ndarray) -> np.ndarray:
    """How far each plane's corners are from coplanar: the normal part of its top edge less its bottom edge."""
    top_start, top_end, bottom_end, bottom_start = geodesy.points_xyz(planes).swapaxes(0, 1)
    normal = np.cross(bottom_end - top_start, bottom_start - top_end)
    normal /= np.maximum(np.linalg.norm(normal, axis=-1, keepdims=True), _TINY)
    return abs(((top_start - top_end + bottom_end - bottom_start) * normal).sum(-1))


def _patch_counts(planes: np.ndarray, surface: np.ndarray) -> np.ndarray:
    """How many patches each plane needs along strike and down dip, shaped (n, 2)."""
    top_km, end_km, bottom_km, start_km = np.linalg.norm(surface - np.roll(surface, -1, axis=1), axis=-1).T
    extent_km = np.column_stack([np.maximum(top_km, bottom_km), np.maximum(end_km, start_km)])
    for_curve = extent_km / _PATCH_KM
    # Cut n by n, a plane's triangles leave it by twist / (4 n²).
    for_twist = np.clip(np.sqrt(_twist_km(planes) / (4 * _TWIST_KM)), 1, _MOST_TWIST_CUTS)
    return np.ceil(np.maximum(for_curve, for_twist[:, None])).astype(int)


def _nodes(surface: np.ndarray, depths: np.ndarray, along: int, down: int) -> np.ndarray:
    """The Earth-centred corners (n, down + 1, along + 1, 3) of the patches of planes that are all cut alike."""
    s, t = np.meshgrid(np.linspace(0, 1, along + 1), np.linspace(0, 1, down + 1))
    weights = np.stack([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t], axis=-1)  # bilinear, one a corner
    lon, lat = geodesy.to_lonlat(np.einsum("ijc,ncx->nijx", weights, surface))
    return geodesy.to_xyz(lon, lat, np.einsum("ijc,nc->nij", weights, depths))


def triangles(planes: np.ndarray) -> np.ndarray:
    """Cut planes into triangles small enough to follow the Earth's curve and any twist of a plane.

    The result is (triangles, 3 corners, 3) in Earth-centred km. Inside a plane, position and depth are bilinear
    between the corners, so corners need not be coplanar.
    """
    lon, lat, depths = np.moveaxis(planes, -1, 0)
    surface = geodesy.to_xyz(lon, lat)  # the points above the corners
    counts = _patch_counts(planes, surface)
    limits.check(2 * int(counts.prod(axis=1).sum()), limits.TRIANGLES, "patches", "the rupture")
    parts = []
    for along, down in np.unique(counts, axis=0):
        alike = (counts == (along, down)).all(axis=1)
        nodes = _nodes(surface[alike], depths[alike], along, down)
        top_start, top_end = nodes[:, :-1, :-1], nodes[:, :-1, 1:]
        bottom_start, bottom_end = nodes[:, 1:, :-1], nodes[:, 1:, 1:]
        for corners in ((top_start, top_end, bottom_end), (top_start, bottom_end, bottom_start)):
            parts.append(np.stack(corners, axis=-2).reshape(-1, 3, 3))
    return np.concatenate(parts)
