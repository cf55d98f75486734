"""Functions of a few named quantities, as values at the nodes of a grid with linear interpolation between them.

A table lists only the nodes that had data. It is zero at all others, so a learned term fades out where the data end.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

Where = Mapping[str, np.ndarray]  # a value for each point, by the name of an axis
LATTICE_LON, LATTICE_LAT = 0.125, 0.1  # degrees: about 11 km each way
_DENSE_NODES = 200_000  # a grid up to this size is unpacked into an array, which is quicker to look up


@dataclass(frozen=True)
class GridAxis:
    """The values of one quantity at which a grid has nodes. Beyond the last, a function is held level."""

    name: str
    knots: tuple[float, ...]

    @classmethod
    def even(cls, name: str, first: float, last: float, step: float) -> "GridAxis":
        """Evenly spaced knots, up to `last` or just beyond it."""
        count = math.ceil((last - first) / step - 1e-9) + 1
        return cls(name, tuple(round(first + step * number, 6) for number in range(count)))

    @cached_property
    def _step(self) -> float | None:
        steps = np.diff(self.knots)
        return float(steps.mean()) if np.ptp(steps) < 1e-9 else None

    def locate(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each value, the knot below it, and the share of the way to the next."""
        last = len(self.knots) - 1
        if self._step is None:
            position = np.interp(values, self.knots, np.arange(last + 1))
        else:
            position = np.clip((values - self.knots[0]) / self._step, 0, last)
        below = np.minimum(position.astype(np.int64), last - 1)
        return below, (position - below).astype(np.float32)


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes' knots. A node's key is its position in row-major order."""

    axes: tuple[GridAxis, ...]

    @property
    def size(self) -> int:
        """The number of nodes."""
        return math.prod(len(axis.knots) for axis in self.axes)

    @cached_property
    def offsets(self) -> list[int]:
        """From the key of a grid cell's first corner to each of its corners."""
        offsets = [0]
        for axis in self.axes:
            offsets = [offset * len(axis.knots) + step for offset in offsets for step in (0, 1)]
        return offsets

    def locate(self, where: Where) -> tuple[np.ndarray, list[np.ndarray]]:
        """For each point, the key of its grid cell's first corner, and its share of the way along each axis."""
        first, shares = np.zeros(_count(where), np.int64), []
        for axis in self.axes:
            below, share = axis.locate(where[axis.name])
            first = first * len(axis.knots) + below
            shares.append(share)
        return first, shares

    def corners(self, first: np.ndarray, shares: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The keys and the weights of the nodes around located points, each (corners, points)."""
        weights = np.ones((1, len(first)), np.float32)
        for share in shares:
            weights = (weights[:, None] * np.array([1 - share, share])).reshape(-1, len(first))
        return first + np.array(self.offsets)[:, None], weights


def _count(where: Where) -> int:
    return len(next(iter(where.values())))


def _positions(keys: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each wanted key is among rising keys, and whether it is there at all."""
    at = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
    return at, keys[at] == wanted


@dataclass(frozen=True, eq=False)
class NodeTable:
    """Several functions on one grid. `keys` rise, and `values` is (functions, nodes)."""

    grid: Grid
    keys: np.ndarray
    values: np.ndarray

    @cached_property
    def _dense(self) -> np.ndarray:
        dense = np.zeros((len(self.values), self.grid.size), np.float32)
        dense[:, self.keys] = self.values
        return dense

    @cached_property
    def _cells(self) -> np.ndarray:
        """The first corners of the grid cells in which the table is not zero."""
        return np.sort((self.keys - np.array(self.grid.offsets)[:, None]).ravel())

    def at(self, where: Where) -> np.ndarray:
        """The functions at the points, as (functions, points)."""
        total = np.zeros((len(self.values), _count(where)), np.float32)
        first, shares = self.grid.locate(where)
        if self.grid.size <= _DENSE_NODES:
            for keys, weights in zip(*self.grid.corners(first, shares), strict=True):
                total += self._dense.take(keys, axis=1) * weights
        elif len(self.keys):
            _, has_values = _positions(self._cells, first)
            inside = np.flatnonzero(has_values)
            if len(inside):
                keys, weights = self.grid.corners(first[inside], [share[inside] for share in shares])
                at, listed = _positions(self.keys, keys)
                weighted = self.values.take(at, axis=1) * (weights * listed)  # (functions, corners, points)
                total[:, inside] = sum(weighted.swapaxes(0, 1))
        return total

    def averaged(self, where: Where, shares: np.ndarray) -> "NodeTable":
        """The mean over points that fix the leading axes, as a table on the other axes. `shares` sum to one."""
        fixed = sum(axis.name in where for axis in self.grid.axes)
        leading, rest = Grid(self.grid.axes[:fixed]), Grid(self.grid.axes[fixed:])
        keys, weights = leading.corners(*leading.locate(where))
        nodes, node_of = np.unique(keys.ravel(), return_inverse=True)
        node_shares = np.bincount(node_of, (weights * shares).ravel())

        total = np.zeros((len(self.values), rest.size), np.float32)
        for node, share in zip(nodes, node_shares, strict=True):
            start, stop = self.keys.searchsorted([node * rest.size, (node + 1) * rest.size])
            total[:, self.keys[start:stop] - node * rest.size] += np.float32(share) * self.values[:, start:stop]
        listed = np.flatnonzero(total.any(axis=0))
        return NodeTable(rest, listed, total[:, listed])


def on_lattice(
    function: Callable[[np.ndarray, np.ndarray], np.ndarray], lon: np.ndarray, lat: np.ndarray
) -> np.ndarray:
    """Interpolate a smooth, costly function of position from the nodes around the sites, as (functions, sites).

    The nodes are fixed on the globe, so a site's value does not depend on which other sites are asked for.
    """
    x, y = lon / LATTICE_LON, lat / LATTICE_LAT
    column, row = np.floor(x), np.floor(y)
    east, north = (x - column).astype(np.float32), (y - row).astype(np.float32)
    west, south = column.min(), row.min()
    width, height = int(column.max() - west) + 2, int(row.max() - south) + 2
    first = ((row - south) * width + (column - west)).astype(np.intp)

    occupied = np.flatnonzero(np.bincount(first))
    nodes = np.unique(occupied + np.array([[0], [1], [width], [width + 1]]))
    found = function((west + nodes % width) * LATTICE_LON, (south + nodes // width) * LATTICE_LAT)
    values = np.zeros((len(found), width * height), np.float32)
    values[:, nodes] = found

    def along_row(start: np.ndarray) -> np.ndarray:
        left = values.take(start, axis=1)
        return left + east * (values.take(start + 1, axis=1) - left)

    below = along_row(first)
    return below + north * (along_row(first + width) - below)
