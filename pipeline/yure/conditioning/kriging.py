"""Kriging of residuals, for every measure at once. Values are in units of the model's sigma.

The mean uses every station. The variance uses the nearest few, which screen the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yure.conditioning.neighbours import UNUSED
from yure.grid import geodesy, tiles
from yure.landforms import UNITS
from yure.models import Sites, correlation
from yure.models.correlation import WITHIN

_MOST_STEPS, _LANDMARKS = 1000, 300
# A block's variance uses the stations within this distance of its centre, but no fewer and no more than these.
_BLOCK_KM, _BLOCK_NEIGHBOURS = 16.0, (32, 400)
_BLOCK_DEGREES = 0.2  # blocks are fixed on the globe, so that no result depends on the tiles
_NEAR_KM = 40.0  # from a block's centre; farther stations give a smooth field, which is interpolated from nine nodes


@dataclass
class SiteFeatures:
    """What an earthquake's own site terms depend on."""

    unit: np.ndarray
    log_avs30: np.ndarray  # of AVS30 / 300
    amplification: np.ndarray  # log10, (measures, sites)

    def take(self, at: np.ndarray) -> "SiteFeatures":
        return SiteFeatures(self.unit[at], self.log_avs30[at], self.amplification[:, at])

    def coefficients(self, weights: np.ndarray) -> np.ndarray:
        """The site terms that go with kriging weights (measures, sites): two slopes, then an offset a unit."""
        slopes = correlation.SLOPE * np.column_stack(
            [(weights * self.amplification).sum(axis=1), weights @ self.log_avs30]
        )
        return np.hstack([slopes, correlation.OFFSET * weights @ np.eye(len(UNITS))[self.unit - 1]])

    def terms(self, coefficients: np.ndarray) -> np.ndarray:
        return (
            coefficients[:, :1] * self.amplification
            + coefficients[:, 1:2] * self.log_avs30
            + coefficients.take(self.unit + 1, axis=1)
        )


def _lifted(xyz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Positions as rows and as columns of five numbers, whose products are squared distances."""
    squares, ones = (xyz**2).sum(axis=-1, keepdims=True), np.ones((*xyz.shape[:-1], 1))
    return np.concatenate([xyz, squares, ones], axis=-1), np.concatenate([-2 * xyz, ones, squares], axis=-1).T.copy()


def _root(squares: np.ndarray) -> np.ndarray:
    return np.sqrt(abs(squares), out=squares)


def _rough_inverse(covariance: np.ndarray, noise: np.ndarray, site: SiteFeatures) -> Callable[[np.ndarray], np.ndarray]:
    """A preconditioner for rows of (measures, stations), which cuts the steps of `solve` to about a quarter.

    It inverts, by Woodbury's identity, a diagonal plus the broad part of the field as some landmark stations see it.
    """
    landmarks = np.random.default_rng(0).permutation(len(noise))[:_LANDMARKS]
    root = np.linalg.cholesky(covariance[np.ix_(landmarks, landmarks)] + 0.05 * np.eye(len(landmarks)))
    broad = np.linalg.inv(root) @ covariance[landmarks]
    diagonal = WITHIN - (broad**2).sum(axis=0) + noise
    offsets = np.sqrt(correlation.OFFSET) * np.eye(len(UNITS))[:, site.unit - 1]
    basis = np.vstack([broad, offsets, np.sqrt(correlation.SLOPE) * site.log_avs30])
    scaled = basis / diagonal
    core = np.linalg.inv(np.eye(len(basis)) + scaled @ basis.T)
    return lambda rows: rows / diagonal - rows @ scaled.T @ core @ scaled


def solve(
    covariance: np.ndarray, noise: np.ndarray, site: SiteFeatures, proxy: np.ndarray, loading: np.ndarray
) -> np.ndarray:
    """Kriging weights (measures, stations), by conjugate gradients on all the measures together.

    A station's `proxy` for a measure is `loading` times that measure's field plus the rest from another field like it,
    plus an error whose variance is `noise`. The loading is one where the measure was observed.
    """
    mixed = np.ptp(loading, axis=1) > 1e-9  # where every station has one loading, the two fields add up to one
    main, rest = np.where(mixed[:, None], loading, 1), np.sqrt(np.maximum(1 - loading[mixed] ** 2, 0))

    def times(vectors: np.ndarray) -> np.ndarray:
        both = np.vstack([main * vectors, rest * vectors[mixed]]).astype(np.float32) @ covariance
        image = main * both[: len(proxy)] + loading * site.terms(site.coefficients(loading * vectors)) + noise * vectors
        image[mixed] += rest * both[len(proxy) :]
        return image

    roughly_solved = _rough_inverse(covariance, noise.mean(axis=0), site)
    weights, remainder, direction = np.zeros_like(proxy), proxy.copy(), roughly_solved(proxy)
    size = start = (proxy * direction).sum(axis=1, keepdims=True) + 1e-30
    for _ in range(_MOST_STEPS):
        if (size <= 1e-8 * start + 1e-20).all():
            break
        image = times(direction)
        step = size / ((direction * image).sum(axis=1, keepdims=True) + 1e-30)
        weights += step * direction
        remainder -= step * image
        guess = roughly_solved(remainder)
        before, size = size, (remainder * guess).sum(axis=1, keepdims=True) + 1e-30
        direction = guess + size / before * direction
    return loading * weights


def _quadratic(share: np.ndarray) -> np.ndarray:
    """Weights of nodes at 0, 1/2 and 1."""
    return np.stack([(2 * share - 1) * (share - 1), 4 * share * (1 - share), share * (2 * share - 1)], axis=-1)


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

    def _block(
        self, sites: np.ndarray, nodes: np.ndarray, blend: np.ndarray, stations: tuple[np.ndarray, np.ndarray]
    ) -> tuple[np.ndarray, ...]:
        """For the sites of one block. Positions are lifted, and `blend` holds each site's weights of the nodes."""
        rows, columns = stations
        km = _root(nodes @ columns)
        near = np.flatnonzero(km[4] < _NEAR_KM)
        far = correlation.spatial(km.astype(np.float32))
        far[:, near] = 0
        mean = self.weights @ far.T.astype(float) @ blend.T
        if len(near):
            mean += self.weights[:, near] @ correlation.spatial(_root(sites @ columns[:, near])).T
        count = min(int(np.clip((km[4] < _BLOCK_KM).sum(), *_BLOCK_NEIGHBOURS)), len(rows))
        chosen = np.argpartition(km[4], count - 1)[:count]
        both = correlation.spatial(_root(np.concatenate([rows[chosen], sites]) @ columns[:, chosen]))
        towards = both[len(chosen) :]
        weights = towards @ np.linalg.inv(both[: len(chosen)] + np.diag(self.noise[chosen]))
        return (
            mean,
            (weights * towards).sum(axis=1),
            weights.sum(axis=1),
            (self.loading[:, chosen] ** 2).mean(axis=1, keepdims=True),
        )

    @staticmethod
    def of_parts(fields: list["Field"], joined: Callable[[list[np.ndarray]], np.ndarray]) -> "Field":
        """One field from those of a composite model's parts, which are on the same stations."""
        by_measure = ("weights", "loading", "site_terms", "bias", "bias_variance", "scatter", "sigma")
        first, last = fields[0], fields[-1]
        rows: dict[str, Any] = {name: joined([getattr(each, name) for each in fields]) for name in by_measure}
        return replace(first, noise=np.where(first.noise < UNUSED, first.noise, last.noise), **rows)

    def at(self, places: Sites, amplification: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shift of the log10 median, and the standard deviation, each (measures, sites)."""
        lon, lat = places.lon, places.lat
        (i, x), (j, y) = np.divmod(lon / _BLOCK_DEGREES, 1), np.divmod(lat / _BLOCK_DEGREES, 1)
        xyz, blocks = geodesy.to_xyz(lon, lat), tiles.groups(i * 4096 + j)
        first, steps = [at[0] for at in blocks], np.array([0, 0.5, 1])
        nodes = geodesy.to_xyz(
            (i[first, None] + np.tile(steps, 3)) * _BLOCK_DEGREES,
            (j[first, None] + np.repeat(steps, 3)) * _BLOCK_DEGREES,
        )
        mean, known = np.empty((2, len(self.sigma), len(lon)))
        explained, total = np.empty((2, len(lon)))
        blend = (_quadratic(y)[:, :, None] * _quadratic(x)[:, None, :]).reshape(-1, 9)
        sites, stations = _lifted(xyz)[0], _lifted(self.xyz)
        for at, corners in zip(blocks, _lifted(nodes)[0], strict=True):
            mean[:, at], explained[at], total[at], known[:, at] = self._block(sites[at], corners, blend[at], stations)
        mean += self.bias + site_features(places, amplification).terms(self.site_terms)
        within = known * correlation.variance(explained, self.scatter) + (1 - known) * WITHIN
        return self.sigma * mean, self.sigma * np.sqrt(within + self.bias_variance * (1 - known * total) ** 2)


def site_features(sites: Sites, amplification: np.ndarray) -> SiteFeatures:
    return SiteFeatures(sites.unit.astype(np.intp), np.log10(sites.avs30.astype(float) / 300), amplification)
