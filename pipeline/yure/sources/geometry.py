"""Fault planes on the curved Earth."""

import numpy as np
from numpy.typing import ArrayLike

from yure import limits
from yure.errors import InputError
from yure.grid import geodesy

_PATCH_KM = 25.0  # a flat patch this long leaves the Earth's curve by 12 m
_TWIST_KM = 0.01


def rectangles(
    anchor: ArrayLike, strike: ArrayLike, dip: ArrayLike, length: ArrayLike, width: ArrayLike, along: float, down: float
) -> np.ndarray:
    """Corners (n, 4, 3) of planes that dip to the right of their strike; a dip over 90° is to the left.

    `anchor` is a point of each plane: the fraction `along` of its length from the start, and `down` of its width.
    """
    lon, lat, depth = np.reshape(np.asarray(anchor, dtype=float), (-1, 3)).T[:, :, None]
    azimuth, angle, long, wide = (np.reshape(np.asarray(v, dtype=float), (-1, 1)) for v in (strike, dip, length, width))
    ahead, below = long * (np.array([0, 1, 1, 0]) - along), wide * (np.array([0, 0, 1, 1]) - down)
    lon, lat, heading = geodesy.travel(lon, lat, azimuth, ahead)
    lon, lat, _ = geodesy.travel(lon, lat, heading + 90, below * np.cos(np.radians(angle)))
    return np.stack(np.broadcast_arrays(lon, lat, depth + below * np.sin(np.radians(angle))), axis=-1)


def check_size(dip: float, length: float, width: float, where: object) -> None:
    if not 0 <= dip < 180:
        raise InputError(f"{where}: a dip of {dip:g}° is impossible. It must be from 0 to under 180.")
    if not (0 < length <= 2500 and 0 < width <= 1000):
        raise InputError(f"{where}: a plane of {length:g} by {width:g} km is impossible. Give both in km, above zero.")


def _progress(edge: np.ndarray) -> np.ndarray:
    steps = np.linalg.norm(np.diff(geodesy.points_xyz(edge), axis=0), axis=-1) + 1e-12
    return np.concatenate([[0], np.cumsum(steps)]) / steps.sum()


def between_edges(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Planes that join two edges, which may run either way and have different numbers of points."""
    ends, other_ends = geodesy.points_xyz(top[[0, -1]]), geodesy.points_xyz(bottom[[0, -1]])
    if np.dot(ends[1] - ends[0], other_ends[1] - other_ends[0]) < 0:
        bottom = bottom[::-1]
    if len(top) != len(bottom):
        stops = np.union1d(_progress(top).round(9), _progress(bottom).round(9))
        top, bottom = (np.column_stack([np.interp(stops, _progress(e), v) for v in e.T]) for e in (top, bottom))
    return np.stack([top[:-1], top[1:], bottom[1:], bottom[:-1]], axis=1)


def _top_edge(depths: np.ndarray) -> tuple[int, int] | None:
    """Where a ring's shallow corners start, and how many they are, if depth alone tells its two edges apart."""
    ordered = np.sort(depths)
    count = int(np.diff(ordered).argmax()) + 1
    gap, spread = ordered[count] - ordered[count - 1], max(np.ptp(ordered[:count]), np.ptp(ordered[count:]))
    shallow = depths < ordered[count]
    starts = np.flatnonzero(shallow & ~np.roll(shallow, 1))
    clear = gap > spread and 2 <= count <= len(depths) - 2 and len(starts) == 1
    return (int(starts[0]), count) if clear else None


def from_ring(ring: np.ndarray, where: object) -> np.ndarray:
    """Planes of a ring: a top edge and a bottom edge, starting anywhere.

    ShakeMap asks for as many points on each, and that is assumed unless the depths show otherwise.
    """
    ring = ring[np.any(ring != np.roll(ring, 1, axis=0), axis=1)] if len(ring) > 1 else ring
    top = _top_edge(ring[:, 2]) if len(ring) >= 4 else None
    if top is None and (len(ring) < 4 or len(ring) % 2):
        if len(ring) > 1 and not ring[:, 2].any():
            raise InputError(f"{where}: every depth is zero, so this is an outline and not a fault. Give the depths.")
        raise InputError(
            f"{where}: a ring has {len(ring)} corners. It needs a top and a bottom edge with the same number of "
            "points, two or more each."
        )
    if top is None:
        sums = np.convolve(np.tile(ring[:, 2], 2), np.ones(len(ring) // 2), "valid")[: len(ring)]
        top = int(np.argmin(sums.round(6))), len(ring) // 2
    start, count = top
    ring = np.roll(ring, -start, axis=0)
    return between_edges(ring[:count], ring[count:][::-1])


def triangles(planes: np.ndarray) -> np.ndarray:
    """Earth-centred triangles (n, 3, 3), small enough to follow the Earth's curve and any twist of a plane.

    Inside a plane, position and depth are bilinear between the corners, so corners need not be coplanar.
    """
    corners, surface = geodesy.points_xyz(planes), geodesy.to_xyz(planes[..., 0], planes[..., 1])
    sides = np.linalg.norm(surface - np.roll(surface, -1, axis=1), axis=-1)
    normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    normal /= np.maximum(np.linalg.norm(normal, axis=-1, keepdims=True), 1e-12)
    twist = abs(((corners[:, 0] - corners[:, 1] + corners[:, 2] - corners[:, 3]) * normal).sum(-1))
    least = np.clip(np.sqrt(twist / (4 * _TWIST_KM)), 1, 24)[:, None]
    counts = np.ceil(np.maximum(np.maximum(sides[:, :2], sides[:, 2:]) / _PATCH_KM, least)).astype(int)
    limits.check(2 * int(counts.prod(axis=1).sum()), limits.TRIANGLES, "patches", "the rupture")
    parts = []
    for along, down in np.unique(counts, axis=0):
        same = (counts == (along, down)).all(axis=1)
        s, t = np.meshgrid(np.linspace(0, 1, along + 1), np.linspace(0, 1, down + 1))
        weights = np.stack([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t], axis=-1)
        lon, lat = geodesy.to_lonlat(np.einsum("ijc,ncx->nijx", weights, surface[same]))
        grid = geodesy.to_xyz(lon, lat, np.einsum("ijc,nc->nij", weights, planes[same, :, 2]))
        a, b, c, d = grid[:, :-1, :-1], grid[:, :-1, 1:], grid[:, 1:, 1:], grid[:, 1:, :-1]
        parts += [np.stack(three, axis=-2).reshape(-1, 3, 3) for three in ((a, b, c), (a, c, d))]
    return np.concatenate(parts)
