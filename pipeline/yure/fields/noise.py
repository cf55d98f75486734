"""Smooth random fields that can be evaluated anywhere, alone, with the same result.

Each scale is a square lattice with an independent normal number at every node, smoothed by a Gaussian kernel. A node's
number is a hash of the seed, the realisation and the node, so nothing is stored and no tile depends on another. The
field of spacing d has the correlation exp(-(h / 1.4 d)²), and a weighted sum of the scales can match any of the
correlations that are in use (process convolution: Higdon 2002).
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from yure.maps.cellmap import Cells

SPACINGS_KM = (0.48, 1.2, 3.0, 7.5, 19.0, 47.0, 117.0, 290.0)
_KERNEL_WIDTH = 0.7  # in spacings. A narrower kernel would show the lattice, and a wider one need more nodes
_NODE_OFFSETS = np.arange(-1, 3)  # from the node south-west of a site: four by four nodes reach it
_NODES_ACROSS = 2**20
_PER_HASH = 4  # realisations, of 16 bits each
_OWN_CELL, _EVENT = 100, 101  # numbers for the two scales that are no lattice
# Lambert's conformal conic projection on a sphere, whose scale is true to 1 % from Okinawa to Hokkaido.
_PARALLELS, _MERIDIAN, _EARTH_KM = np.radians([28.0, 42.0]), 137.0, 6371.0


def correlation(spacing_km: float, km: np.ndarray) -> np.ndarray:
    """Of one lattice's field, at these distances."""
    return np.exp(-((km / (2 * _KERNEL_WIDTH * spacing_km)) ** 2))


def _projected(lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """East and north, in km."""
    tangents = np.tan(np.pi / 4 + _PARALLELS / 2)
    cone = np.log(np.cos(_PARALLELS[0]) / np.cos(_PARALLELS[1])) / np.log(tangents[1] / tangents[0])
    radius = _EARTH_KM * np.cos(_PARALLELS[0]) / cone * (tangents[0] / np.tan(np.pi / 4 + np.radians(lat) / 2)) ** cone
    angle = cone * np.radians(lon - _MERIDIAN)
    return radius * np.sin(angle), -radius * np.cos(angle)


def _mixed(bits: np.ndarray) -> np.ndarray:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014), in place: each bit in changes half of the bits out."""
    bits ^= bits >> np.uint64(30)
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits


def _hashed(*numbers: int | np.ndarray) -> np.ndarray:
    bits = np.zeros(1, np.uint64)
    for number in numbers:
        bits = _mixed((bits ^ np.asarray(number).astype(np.uint64)) + np.uint64(0x9E3779B97F4A7C15))
    return bits


@cache
def _normal_quantiles() -> np.ndarray:
    """One for each value of 16 bits. They reach ±4.3."""
    return special.ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)


class Scale(NamedTuple):
    """One scale at some sites. `smoothing` (sites, nodes) takes the nodes' numbers to the sites, with unit variance."""

    number: int
    nodes: np.ndarray
    smoothing: sparse.csr_array | None  # None where a site takes its node's number as it is

    def normals(self, seed: int, stream: int, realizations: range) -> np.ndarray:
        """Independent normal numbers, (nodes, realisations). Each `stream` is independent of the others."""
        first, skipped = divmod(realizations.start, _PER_HASH)
        groups = np.arange(first, -(-realizations.stop // _PER_HASH))
        bits = _mixed(_hashed(self.number, self.nodes)[:, None] + _hashed(seed, stream, groups))
        quarters = bits.astype("<u8", copy=False).view("<u2")
        return _normal_quantiles()[quarters[:, skipped : skipped + len(realizations)]]

    def at_sites(self, at_nodes: np.ndarray) -> np.ndarray:
        """From (nodes, columns) to (sites, columns), or to (1, columns) for the event term."""
        return at_nodes if self.smoothing is None else self.smoothing @ at_nodes


def _along_one_axis(position: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For positions in spacings: the node below each, and four weights about it, whose squares sum to one."""
    below, share = np.divmod(position, 1)
    weights = np.exp(-0.5 * ((share[:, None] - _NODE_OFFSETS) / _KERNEL_WIDTH) ** 2)
    return below.astype(np.int64), (weights / np.sqrt((weights**2).sum(axis=1, keepdims=True))).astype(np.float32)


def _lattice(spacing_km: float, east: np.ndarray, north: np.ndarray) -> Scale:
    across, across_weights = _along_one_axis(east / spacing_km)
    up, up_weights = _along_one_axis(north / spacing_km)
    squares, square_of = np.unique(up * _NODES_ACROSS + across, return_inverse=True)  # many sites share their nodes
    around = (_NODE_OFFSETS[:, None] * _NODES_ACROSS + _NODE_OFFSETS).ravel()
    nodes, node_of = np.unique((squares[:, None] + around).ravel(), return_inverse=True)
    columns = node_of.astype(np.int32).reshape(len(squares), -1)[square_of].ravel()
    weights = (up_weights[:, :, None] * across_weights[:, None, :]).ravel()
    row_starts = np.arange(len(east) + 1, dtype=np.int32) * len(around)
    smoothing = sparse.csr_array((weights, columns, row_starts), shape=(len(east), len(nodes)))
    return Scale(SPACINGS_KM.index(spacing_km), nodes, smoothing)


def spacings_for(split: int) -> tuple[float, ...]:
    """Those that are coarser than a cell. Anything finer is each cell's own."""
    return tuple(spacing for spacing in SPACINGS_KM if spacing > 1 / split)


def scales_at(cells: Cells) -> list[Scale]:
    """From the finest to the broadest: each cell's own, the lattices, and the one number of the whole earthquake."""
    east, north = _projected(*cells.centres)
    lattices = [_lattice(spacing, east, north) for spacing in spacings_for(cells.split)]
    return [Scale(_OWN_CELL, cells.keys, None), *lattices, Scale(_EVENT, np.zeros(1, np.int64), None)]
