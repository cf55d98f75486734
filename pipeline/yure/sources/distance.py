"""The exact shortest distance from sites to a rupture, at a cost that barely grows with its detail.

Sites are gathered in ever smaller groups, and each group drops the elements (triangles or points) that cannot be the
nearest to any of its sites. The distance d to a convex element is a convex function with a unit gradient g. So for a
site within r of the group's centre, element j can beat the centre's best element b only if

    d_j - d_b <= r |g_j - g_b| + r² / (2 d_b),    and never if    d_j - d_b > 2 r.

Far from the fault the gradients nearly agree, which leaves one or two elements a site.
"""

import numpy as np

from yure.grid import geodesy
from yure.sources import geometry
from yure.sources.source import Source

_GROUP_KM = (128.0, 32.0, 8.0, 4.0, 2.0)
_FEW = 2.5  # elements a site: below this, more grouping costs more than it saves
_MOST_PAIRS = 400_000


def _norm(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(vectors[0] ** 2 + vectors[1] ** 2 + vectors[2] ** 2)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


class _Points:
    def __init__(self, xyz: np.ndarray) -> None:
        self.origin = np.ascontiguousarray(xyz.T)

    def offset(self, sites: np.ndarray, which: np.ndarray) -> np.ndarray:
        """From the nearest point of each element to its site, as (3, n)."""
        return sites - self.origin.take(which, axis=1)


class _Triangles(_Points):
    """Each in a frame of its own, where its corners are (0, 0), (b, 0) and (cx, cy)."""

    def __init__(self, corners: np.ndarray) -> None:
        longest = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=-1).argmax(axis=1)
        corners = corners[np.arange(len(corners))[:, None], (longest[:, None] + np.arange(3)) % 3]
        super().__init__(corners[:, 0])
        base, side = (corners[:, 1] - corners[:, 0]).T, (corners[:, 2] - corners[:, 0]).T
        b = np.maximum(_norm(base), 1e-9)
        u = base / b
        cx = _dot(side, u)
        cy = _norm(side - cx * u)
        v = np.where(cy > 1e-7, (side - cx * u) / np.maximum(cy, 1e-7), 0)  # a sliver is just its longest edge
        self.frame = np.vstack([u, v, b, cx, np.maximum(cy, 1e-7)])

    def offset(self, sites: np.ndarray, which: np.ndarray) -> np.ndarray:
        offset, frame = super().offset(sites, which), self.frame.take(which, axis=1)
        u, v, (b, cx, cy) = frame[:3], frame[3:6], frame[6:]
        x, y = _dot(offset, u), _dot(offset, v)
        # The base is the longest side, so its angles are acute: below it the base is nearest, and above it the
        # nearer of the other two sides.
        near_x, near_y = np.clip(x, 0, b), np.maximum(y, 0)
        left = np.clip((x * cx + y * cy) / (cx**2 + cy**2), 0, 1)
        right = np.clip(((x - b) * (cx - b) + y * cy) / ((cx - b) ** 2 + cy**2), 0, 1)
        left_x, left_y, right_x, right_y = left * cx, left * cy, b + right * (cx - b), right * cy
        use_left = (x - left_x) ** 2 + (y - left_y) ** 2 < (x - right_x) ** 2 + (y - right_y) ** 2
        outside = (y > 0) & ((y * cx > x * cy) | (y * (b - cx) > (b - x) * cy))
        near_x = np.where(outside, np.where(use_left, left_x, right_x), near_x)
        near_y = np.where(outside, np.where(use_left, left_y, right_y), near_y)
        return offset - near_x * u - near_y * v


def _inherit(candidates: np.ndarray, counts: np.ndarray, parents: np.ndarray) -> tuple[np.ndarray, ...]:
    """Give each child its parent's candidates: the elements, each child's count, and where its run starts."""
    sizes = counts[parents]
    starts = np.cumsum(sizes) - sizes
    shift = (np.cumsum(counts) - counts)[parents] - starts
    return candidates[np.arange(sizes.sum()) + np.repeat(shift, sizes)], sizes, starts


def _nearest(elements: _Points, sites: np.ndarray) -> np.ndarray:
    total = sites.shape[1]
    candidates = np.arange(elements.origin.shape[1])
    counts, group = np.array([len(candidates)]), np.zeros(total, dtype=np.intp)
    finest = np.floor(sites / _GROUP_KM[-1]).astype(np.int64) + 8192
    for size in _GROUP_KM:
        if counts[group].sum() <= _FEW * total:
            break
        x, y, z = finest // int(size / _GROUP_KM[-1])
        _, first, inner = np.unique((x << 28) + (y << 14) + z, return_index=True, return_inverse=True)
        if counts[group[first]].sum() > _MOST_PAIRS and total > 1:
            return _in_halves(elements, sites)
        members = np.bincount(inner)
        centres = np.stack([np.bincount(inner, axis) for axis in sites]) / members
        radius = np.zeros(len(first))
        np.maximum.at(radius, inner, _norm(sites - centres.take(inner, axis=1)))

        candidates, counts, starts = _inherit(candidates, counts, group[first])
        owner = np.repeat(np.arange(len(first)), counts)
        offset = elements.offset(centres.take(owner, axis=1), candidates)
        km = _norm(offset)
        least = np.minimum.reduceat(km, starts)[owner]
        best = np.maximum.reduceat(np.where(km == least, np.arange(len(km)), 0), starts)[owner]
        gradient, r = offset / np.maximum(km, 1e-9), radius[owner]
        slack = r * _norm(gradient - gradient.take(best, axis=1)) + r**2 / np.maximum(2 * least, 1e-9)
        keep = km - least <= np.minimum(slack, 2 * r) + 1e-6
        candidates, counts, group = candidates[keep], np.bincount(owner[keep]), inner
    if counts[group].sum() > _MOST_PAIRS and total > 1:
        return _in_halves(elements, sites)
    candidates, counts, starts = _inherit(candidates, counts, group)
    return np.minimum.reduceat(_norm(elements.offset(np.repeat(sites, counts, axis=1), candidates)), starts)


def _in_halves(elements: _Points, sites: np.ndarray) -> np.ndarray:
    """Bound the memory: split the sites across their longest extent."""
    km = np.empty(sites.shape[1])
    for half in np.array_split(np.argsort(sites[np.ptp(sites, axis=1).argmax()]), 2):
        km[half] = _nearest(elements, sites[:, half])
    return km


class Surface:
    """A source's geometry, ready for distances."""

    def __init__(self, source: Source) -> None:
        self._parts: list[_Points] = []
        corners = [geodesy.to_xyz(*source.points.T)]
        self._middles, self._areas = corners[0], np.ones(len(source.points))
        if len(source.points):
            self._parts.append(_Points(corners[0]))
        if len(source.planes):
            triangles = geometry.triangles(source.planes)
            self._parts.append(_Triangles(triangles))
            corners.append(triangles.reshape(-1, 3))
            sides = triangles[:, 1:] - triangles[:, :1]
            areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=-1) + 1e-9
            self._middles = np.concatenate([self._middles, triangles.mean(axis=1)])
            self._areas = np.concatenate([self._areas, areas / areas.mean()])
        every = np.concatenate(corners)
        self._centre = every.mean(axis=0)
        self._radius = float(np.linalg.norm(every - self._centre, axis=1).max())

    def patches(self) -> np.ndarray:
        """The rupture as a few dozen pieces at most: rows of longitude, latitude and share of the area."""
        side_km = max(self._radius / 6, 5.0)
        _, patch = np.unique(np.round((self._middles - self._centre) / side_km), axis=0, return_inverse=True)
        areas = np.bincount(patch.ravel(), self._areas)
        middles = np.column_stack([np.bincount(patch.ravel(), self._areas * axis) for axis in self._middles.T])
        return np.column_stack([*geodesy.to_lonlat(middles), areas / areas.sum()])

    def distance(self, xyz: np.ndarray) -> np.ndarray:
        """Km in a straight line from Earth-centred sites (n, 3)."""
        if not len(xyz):
            return np.empty(0)
        sites = np.ascontiguousarray(xyz.T)
        return np.minimum.reduce([_nearest(part, sites) for part in self._parts])

    def at_least(self, xyz: np.ndarray) -> np.ndarray:
        """A cheap lower bound on the distance."""
        return _norm((xyz - self._centre).T) - self._radius

    def within(self, xyz: np.ndarray, km: float) -> tuple[np.ndarray, np.ndarray]:
        """Positions of the sites no farther than `km`, and their distances."""
        near = np.flatnonzero(self.at_least(xyz) <= km)
        distance = self.distance(xyz[near])
        return near[distance <= km], distance[distance <= km]
