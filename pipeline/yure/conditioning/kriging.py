"""Kriging of residuals, for every measure at once. Values are in units of the model's sigma."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yure.landforms import UNITS
from yure.models import Sites, correlation
from yure.models.correlation import WITHIN

_MOST_STEPS, _LANDMARKS = 1000, 300


@dataclass
class SiteFeatures:
    """What an earthquake's own site terms depend on."""

    unit: np.ndarray
    log_avs30: np.ndarray  # of AVS30 / 300
    amplification: np.ndarray  # log10, (measures, sites)

    def take(self, at: np.ndarray) -> "SiteFeatures":
        return SiteFeatures(self.unit[at], self.log_avs30[at], self.amplification[:, at])

    def as_float32(self) -> "SiteFeatures":
        return SiteFeatures(self.unit, self.log_avs30.astype(np.float32), self.amplification.astype(np.float32))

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
    whitened = basis / np.sqrt(diagonal)
    core, scaled = np.linalg.inv(np.eye(len(basis)) + whitened @ whitened.T), basis / diagonal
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


def site_features(sites: Sites, amplification: np.ndarray) -> SiteFeatures:
    return SiteFeatures(sites.unit.astype(np.intp), np.log10(sites.avs30.astype(float) / 300), amplification)
