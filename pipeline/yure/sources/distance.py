"""The exact shortest distance from sites to a rupture, at a cost that barely grows with its detail.

Sites are gathered in ever smaller groups, and each group drops the elements (triangles or points) that cannot be the
nearest to any of its sites. The distance d to a convex element is a convex function with a unit gradient g. So for a
site within r of the group's centre, element j can beat the centre's best element b only if

    d_j - d_b <= r |g_j - g_b| + r² / (2 d_b),    and never if    d_j - d_b > 2 r.

Far from the fault the gradients nearly agree, which leaves one or two elements a site.

Inside this module, vectors are Earth-centred km in arrays of (3, n), so that each component is contiguous.
"""

from typing import NamedTuple

import numpy as np

from yure.grid import geodesy
from yure.sources import geometry
from yure.sources.source import Source

_GROUP_KM = (128.0, 32.0, 8.0, 4.0, 2.0)  # the sides of the cubes that group the sites, in turn
_FINEST_KM = min(_GROUP_KM)
_CUBE_BITS = 14  # enough to number the finest cubes along an axis through the Earth
_FEW = 2.5  # elements a site: below this, more grouping costs more than it saves
_MOST_PAIRS = 400_000  # of a site or group and an element, held at once
_TINY = 1e-9  # keeps a length or an area from being zero
_SLIVER_KM = 1e-7  # a triangle no higher than this is just its longest edge
_ROUNDING_KM = 1e-6
_PATCHES_PER_RADIUS = 6
_SMALLEST_PATCH_KM = 5.0


def _norm(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(vectors[0] ** 2 + vectors[1] ** 2 + vectors[2] ** 2)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


class _Points:
    """Elements that are single points, given as (n, 3)."""

    def __init__(self, xyz: np.ndarray) -> None:
        self.origin = np.ascontiguousarray(xyz.T)

    def offset(self, sites: np.ndarray, which: np.ndarray) -> np.ndarray:
        """From the nearest point of each element to its site, as (3, n)."""
        return sites - self.origin.take(which, axis=1)


class _Triangles(_Points):
    """Elements that are triangles, given as (n, 3 corners, 3).

    Each has a frame of its own, with unit vectors u and v, where its corners are (0, 0), (b, 0) and (cx, cy). The
    base, from (0, 0) to (b, 0), is its longest side.
    """

    def __init__(self, corners: np.ndarray) -> None:
        side_km = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=-1)
        base_first = (side_km.argmax(axis=1)[:, None] + np.arange(3)) % 3
        corners = corners[np.arange(len(corners))[:, None], base_first]
        origin, base_end, apex = corners.swapaxes(0, 1)
        super().__init__(origin)
        base, side = (base_end - origin).T, (apex - origin).T
        b = np.maximum(_norm(base), _TINY)
        u = base / b
        cx = _dot(side, u)
        upright = side - cx * u
        height = _norm(upright)
        cy = np.maximum(height, _SLIVER_KM)
        v = np.where(height > _SLIVER_KM, upright / cy, 0)
        self.frame = np.vstack([u, v, b, cx, cy])  # one array, so that one look-up fetches it all

    def offset(self, sites: np.ndarray, which: np.ndarray) -> np.ndarray:
        from_origin = super().offset(sites, which)
        u, v, (b, cx, cy) = self.frame.take(which, axis=1).reshape(3, 3, len(which))
        x, y = _dot(from_origin, u), _dot(from_origin, v)

        # The base is the longest side, so its angles are acute: below it the base is nearest, and above it the
        # nearer of the other two sides.
        near_x, near_y = np.clip(x, 0, b), np.maximum(y, 0)
        up_left = np.clip((x * cx + y * cy) / (cx**2 + cy**2), 0, 1)
        up_right = np.clip(((x - b) * (cx - b) + y * cy) / ((cx - b) ** 2 + cy**2), 0, 1)
        left_x, left_y = up_left * cx, up_left * cy
        right_x, right_y = b + up_right * (cx - b), up_right * cy
        use_left = (x - left_x) ** 2 + (y - left_y) ** 2 < (x - right_x) ** 2 + (y - right_y) ** 2
        past_left = y * cx > x * cy
        past_right = y * (b - cx) > (b - x) * cy
        outside = (y > 0) & (past_left | past_right)
        near_x = np.where(outside, np.where(use_left, left_x, right_x), near_x)
        near_y = np.where(outside, np.where(use_left, left_y, right_y), near_y)
        return from_origin - near_x * u - near_y * v


class _Candidates(NamedTuple):
    """The elements that may be nearest to each group of sites, as one run a group, laid end to end."""

    elements: np.ndarray
    counts: np.ndarray  # the length of each run

    def inherited(self, parents: np.ndarray) -> tuple["_Candidates", np.ndarray]:
        """Give each child the run of its parent group. Also return where each child's run starts."""
        counts = self.counts[parents]
        starts = np.cumsum(counts) - counts
        parent_starts = (np.cumsum(self.counts) - self.counts)[parents]
        positions = np.arange(counts.sum()) + np.repeat(parent_starts - starts, counts)
        return _Candidates(self.elements[positions], counts), starts

    def pairs(self, parents: np.ndarray) -> int:
        """How many candidates the children of these groups would inherit in all."""
        return self.counts[parents].sum()


def _grouped(finest_cube: np.ndarray, side_km: float) -> tuple[np.ndarray, np.ndarray]:
    """Group the sites in cubes of this side. Return one site of each group, and the group of each site."""
    x, y, z = finest_cube // int(side_km / _FINEST_KM)
    keys = (x << (2 * _CUBE_BITS)) + (y << _CUBE_BITS) + z
    _, first_site, group = np.unique(keys, return_index=True, return_inverse=True)
    return first_site, group


def _spheres(sites: np.ndarray, group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre (3, groups) of each group of sites, and the distance in km to its farthest site."""
    members = np.bincount(group)
    centres = np.stack([np.bincount(group, weights=axis) for axis in sites]) / members
    radius_km = np.zeros(len(members))
    np.maximum.at(radius_km, group, _norm(sites - centres.take(group, axis=1)))
    return centres, radius_km


def _pruned(
    elements: _Points, candidates: _Candidates, starts: np.ndarray, centres: np.ndarray, radius_km: np.ndarray
) -> _Candidates:
    """Drop each group's candidates that fail the test in the module's docstring, whose symbols are used here."""
    owner = np.repeat(np.arange(len(starts)), candidates.counts)
    offset = elements.offset(centres.take(owner, axis=1), candidates.elements)
    d_j = _norm(offset)
    d_b = np.minimum.reduceat(d_j, starts)[owner]
    position_if_best = np.where(d_j == d_b, np.arange(len(d_j)), 0)
    best = np.maximum.reduceat(position_if_best, starts)[owner]
    g_j = offset / np.maximum(d_j, _TINY)
    r = radius_km[owner]
    slack = r * _norm(g_j - g_j.take(best, axis=1)) + r**2 / np.maximum(2 * d_b, _TINY)
    keep = d_j - d_b <= np.minimum(slack, 2 * r) + _ROUNDING_KM
    return _Candidates(candidates.elements[keep], np.bincount(owner[keep]))


def _nearest(elements: _Points, sites: np.ndarray) -> np.ndarray:
    """The distance in km from each site (3, n) to its nearest element."""
    site_count, element_count = sites.shape[1], elements.origin.shape[1]
    # At first there is one group, and every element is a candidate.
    group = np.zeros(site_count, dtype=np.intp)
    candidates = _Candidates(np.arange(element_count), np.array([element_count]))
    finest_cube = np.floor(sites / _FINEST_KM).astype(np.int64) + 2 ** (_CUBE_BITS - 1)  # never negative
    for side_km in _GROUP_KM:
        if candidates.pairs(group) <= _FEW * site_count:
            break
        first_site, subgroup = _grouped(finest_cube, side_km)
        parents = group[first_site]
        if candidates.pairs(parents) > _MOST_PAIRS and site_count > 1:
            return _in_halves(elements, sites)
        centres, radius_km = _spheres(sites, subgroup)
        candidates, starts = candidates.inherited(parents)
        candidates = _pruned(elements, candidates, starts, centres, radius_km)
        group = subgroup

    if candidates.pairs(group) > _MOST_PAIRS and site_count > 1:
        return _in_halves(elements, sites)
    candidates, starts = candidates.inherited(group)
    offset = elements.offset(np.repeat(sites, candidates.counts, axis=1), candidates.elements)
    return np.minimum.reduceat(_norm(offset), starts)


def _in_halves(elements: _Points, sites: np.ndarray) -> np.ndarray:
    """Bound the memory: split the sites across their longest extent."""
    longest_axis = np.ptp(sites, axis=1).argmax()
    distance_km = np.empty(sites.shape[1])
    for half in np.array_split(np.argsort(sites[longest_axis]), 2):
        distance_km[half] = _nearest(elements, sites[:, half])
    return distance_km


def _relative_areas(triangles: np.ndarray) -> np.ndarray:
    """The area of each triangle (n, 3, 3) over the mean area."""
    first, second, third = triangles.swapaxes(0, 1)
    areas = np.linalg.norm(np.cross(second - first, third - first), axis=-1) + _TINY
    return areas / areas.mean()


class Surface:
    """A source's points and planes, prepared once for the distances to many sites.

    Sites are Earth-centred positions in km, shaped (n, 3), as `geodesy.to_xyz` gives them.
    """

    def __init__(self, source: Source) -> None:
        self._parts: list[_Points] = []
        points = geodesy.points_xyz(source.points)
        vertices = points
        self._middles = points
        self._areas = np.ones(len(points))  # a point weighs as much as an average triangle
        if len(points):
            self._parts.append(_Points(points))
        if len(source.planes):
            triangles = geometry.triangles(source.planes)
            self._parts.append(_Triangles(triangles))
            vertices = np.concatenate([points, triangles.reshape(-1, 3)])
            self._middles = np.concatenate([points, triangles.mean(axis=1)])
            self._areas = np.concatenate([self._areas, _relative_areas(triangles)])
        self._centre = vertices.mean(axis=0)
        self._radius_km = float(np.linalg.norm(vertices - self._centre, axis=1).max())

    def patches(self) -> np.ndarray:
        """The rupture as a few dozen pieces at most: rows of longitude, latitude and share of the area."""
        side_km = max(self._radius_km / _PATCHES_PER_RADIUS, _SMALLEST_PATCH_KM)
        cube = np.round((self._middles - self._centre) / side_km)
        _, patch = np.unique(cube, axis=0, return_inverse=True)
        patch = patch.ravel()
        areas = np.bincount(patch, weights=self._areas)
        weighted_sums = np.column_stack([np.bincount(patch, weights=self._areas * axis) for axis in self._middles.T])
        lon, lat = geodesy.to_lonlat(weighted_sums)  # only the direction matters, so a sum serves as the mean
        return np.column_stack([lon, lat, areas / areas.sum()])

    def distance(self, xyz: np.ndarray) -> np.ndarray:
        """The shortest straight-line distance in km from each site to the rupture, shaped (n,)."""
        if not len(xyz):
            return np.empty(0)
        sites = np.ascontiguousarray(xyz.T)
        return np.minimum.reduce([_nearest(part, sites) for part in self._parts])

    def at_least(self, xyz: np.ndarray) -> np.ndarray:
        """A cheap lower bound on `distance`: the km to a sphere that holds the rupture, negative inside it."""
        return _norm((xyz - self._centre).T) - self._radius_km

    def within(self, xyz: np.ndarray, km: float) -> tuple[np.ndarray, np.ndarray]:
        """The positions in `xyz` of the sites no farther than `km` from the rupture, and their distances in km."""
        maybe = np.flatnonzero(self.at_least(xyz) <= km)
        distance_km = self.distance(xyz[maybe])
        near = distance_km <= km
        return maybe[near], distance_km[near]
