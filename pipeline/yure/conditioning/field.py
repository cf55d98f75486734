"""The kriged residuals at any sites. Values are in units of the model's sigma.

The mean uses every station. The variance uses the nearest few, which screen the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from yure.conditioning.kriging import site_features
from yure.conditioning.neighbours import UNUSED
from yure.grid import geodesy, tiles
from yure.models import Sites, correlation
from yure.models.correlation import WITHIN

# A block's variance uses the stations within this distance of its centre, but no fewer and no more than these.
_BLOCK_KM, _BLOCK_NEIGHBOURS = 16.0, (32, 400)
_BLOCK_DEGREES = 0.2  # blocks are fixed on the globe, so that no result depends on the tiles
_HALF_BLOCKS = 4096  # more than there are from pole to pole
_NODES_AT_ONCE = 32  # so that their distances to every station stay in the processor's cache
_NEAR_KM = 40.0  # from a block's centre; farther stations give a smooth field, which is interpolated from nine nodes


def _lifted(xyz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Positions as rows and as columns of five numbers, whose products are squared distances."""
    squares, ones = (xyz**2).sum(axis=-1, keepdims=True), np.ones((*xyz.shape[:-1], 1))
    return np.concatenate([xyz, squares, ones], axis=-1), np.concatenate([-2 * xyz, ones, squares], axis=-1).T.copy()


def _covariance(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Between lifted positions. Its elements are worked out in single precision, which is several times as fast."""
    squares = (rows @ columns).astype(np.float32)
    return correlation.spatial(np.sqrt(np.abs(squares, out=squares), out=squares)).astype(float)


def _quadratic(share: np.ndarray) -> np.ndarray:
    """Weights of nodes at 0, 1/2 and 1."""
    return np.stack([(2 * share - 1) * (share - 1), 4 * share * (1 - share), share * (2 * share - 1)], axis=-1)


class _Block(NamedTuple):
    """Positions are lifted, and `blend` holds each site's weights of the nine nodes."""

    sites: np.ndarray
    nodes: np.ndarray
    blend: np.ndarray


class _Blocks:
    """Sites by the block that they lie in. Neighbouring blocks share the nodes on their edges."""

    def __init__(self, lon: np.ndarray, lat: np.ndarray) -> None:
        (i, x), (j, y) = np.divmod(lon / _BLOCK_DEGREES, 1), np.divmod(lat / _BLOCK_DEGREES, 1)
        keys, self.of_sites = np.unique((2 * i * _HALF_BLOCKS + 2 * j).astype(np.int64), return_inverse=True)
        self.members = tiles.groups(self.of_sites)
        steps = np.tile(np.arange(3), 3) * _HALF_BLOCKS + np.repeat(np.arange(3), 3)
        nodes, corners = np.unique((keys[:, None] + steps).ravel(), return_inverse=True)
        self.corners = corners.reshape(-1, 9)
        self.nodes = _lifted(geodesy.to_xyz(*(n * _BLOCK_DEGREES / 2 for n in np.divmod(nodes, _HALF_BLOCKS))))[0]
        self._sites = _lifted(geodesy.to_xyz(lon, lat))[0]
        self._blend = (_quadratic(y)[:, :, None] * _quadratic(x)[:, None, :]).reshape(-1, 9)

    def __getitem__(self, number: int) -> _Block:
        at = self.members[number]
        return _Block(self._sites[at], self.nodes[self.corners[number]], self._blend[at])


class _Kriged(NamedTuple):
    mean: np.ndarray  # (sites, measures)
    explained: np.ndarray  # the variance that the stations account for, (sites,)
    total: np.ndarray  # of their weights, (sites,)
    known: np.ndarray  # how much of each measure they observe, (measures,)


@dataclass
class Field:
    """The kriged residual of one earthquake. Columns have a row a measure."""

    xyz: np.ndarray
    noise: np.ndarray  # the variance of each station's error
    weights: np.ndarray
    loading: np.ndarray
    site_terms: np.ndarray
    bias: np.ndarray
    bias_variance: np.ndarray
    scatter: np.ndarray
    sigma: np.ndarray
    observes_intensity: bool

    @staticmethod
    def of_parts(fields: list["Field"], joined: Callable[[list[np.ndarray]], np.ndarray]) -> "Field":
        """One field from those of a composite model's parts, which are on the same stations."""
        by_measure = ("weights", "loading", "site_terms", "bias", "bias_variance", "scatter", "sigma")
        first, last = fields[0], fields[-1]
        rows: dict[str, Any] = {name: joined([getattr(each, name) for each in fields]) for name in by_measure}
        return replace(first, noise=np.where(first.noise < UNUSED, first.noise, last.noise), **rows)

    def _at_nodes(self, nodes: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The mean from every station, (nodes, measures). Positions are lifted."""
        parts = np.array_split(nodes, len(nodes) // _NODES_AT_ONCE + 1)
        return np.concatenate([_covariance(part, columns) @ self.weights.T for part in parts])

    def _block(self, block: _Block, at_nodes: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> _Kriged:
        """The near stations count exactly, and what the others add is interpolated from the block's nodes."""
        squares = block.nodes[4] @ columns
        near, close = (int(np.count_nonzero(squares < km**2)) for km in (_NEAR_KM, _BLOCK_KM))
        fewest, most = _BLOCK_NEIGHBOURS
        count = min(max(close, fewest), most, len(rows))
        nearest = np.argpartition(squares, max(near, count) - 1)[: max(near, count)]
        nearest = nearest[np.argsort(squares[nearest], kind="stable")]
        chosen = nearest[:count]
        covariance = _covariance(np.concatenate([rows[chosen], block.nodes, block.sites]), columns[:, nearest])
        of_near = covariance[count:, :near] @ self.weights[:, nearest[:near]].T
        towards = covariance[count + 9 :, :count]
        weights = towards @ np.linalg.inv(covariance[:count, :count] + np.diag(self.noise[chosen]))
        return _Kriged(
            mean=of_near[9:] + block.blend @ (at_nodes - of_near[:9]),
            explained=np.einsum("ij,ij->i", weights, towards),
            total=weights.sum(axis=1),
            known=(self.loading[:, chosen] ** 2).mean(axis=1),
        )

    def at(self, places: Sites, amplification: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shift of the log10 median, and the standard deviation, each (measures, sites)."""
        blocks, (rows, columns) = _Blocks(places.lon, places.lat), _lifted(self.xyz)
        at_nodes = self._at_nodes(blocks.nodes, columns)
        mean = np.empty((len(places.lon), len(self.sigma)), np.float32)
        explained, total = np.empty((2, len(places.lon)), np.float32)
        known_by_block = np.empty((len(self.sigma), len(blocks.members)), np.float32)
        for number, at in enumerate(blocks.members):
            found = self._block(blocks[number], at_nodes[blocks.corners[number]], rows, columns)
            mean[at], explained[at], total[at], known_by_block[:, number] = found
        sigma, bias, bias_variance, scatter, site_terms = (
            each.astype(np.float32)
            for each in (self.sigma, self.bias, self.bias_variance, self.scatter, self.site_terms)
        )
        shift = site_features(places, amplification).as_float32().terms(site_terms)
        shift += bias
        shift += mean.T
        known = known_by_block.take(blocks.of_sites, axis=1)
        within = WITHIN + known * (correlation.variance(explained, scatter) - WITHIN)
        return sigma * shift, sigma * np.sqrt(within + bias_variance * (1 - known * total) ** 2)
