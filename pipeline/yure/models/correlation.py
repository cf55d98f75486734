"""How residuals are correlated in space and between measures. docs/stations.md says what these were fitted on.

Residuals are in units of the ground-motion model's total sigma, so the five shares of variance sum to one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yure.models.measures import Measure

EVENT, REGIONAL, LOCAL, CELL, NUGGET = 0.28, 0.43, 0.10, 0.18, 0.01
REGIONAL_KM, LOCAL_KM, CELL_KM = 200.0, 7.0, 0.8
WITHIN = REGIONAL + LOCAL + CELL + NUGGET
_WITHIN_A_CELL = 0.1  # a map keeps to a station in its cell, but another place in that cell may differ by this much
USUAL_SCATTER = 0.75  # among stations, the variance is usually about this share of the model's
# Prior variances of one earthquake's own site terms: a slope on log amplification and on log AVS30, an offset a unit.
SLOPE, OFFSET = 0.7, 0.02

# A peak measure moves with the mean of the spectrum at a few periods, and has a small share of its own.
_BANDS = {
    "pga": (0.03, 0.07, 0.15, 0.3, 0.5),
    "pgv": (0.2, 0.5, 1.0, 2.0, 4.0),
    "intensity": (0.1, 0.25, 0.5, 1.0, 1.5),
}
_OWN = {"pga": 0.05, "pgv": 0.1, "intensity": 0.02}


class Exponential(NamedTuple):
    """The correlation share × exp(-distance / km) of a model's residuals. The rest is each cell's own."""

    share: float
    km: float

    def at(self, distance_km: np.ndarray) -> np.ndarray:
        return self.share * np.exp(-distance_km / self.km)


# Measured on the residuals of yure2026. Every regional model file, and any result of 0.1, means this.
LEARNED = Exponential(0.70, 33.0)


def conversion_variance(magnitude: float) -> float:
    """How far one earthquake's intensity may stray as a whole from what its PGV gives. It grows above Mw 7."""
    return (0.8 * min(max(magnitude - 7, 0), 1.2)) ** 2


def spatial(km: np.ndarray) -> np.ndarray:
    """Covariance within one earthquake, without the nugget."""
    total, term = np.zeros_like(km, dtype=np.result_type(km, np.float32)), None
    for share, range_km in ((REGIONAL, REGIONAL_KM), (LOCAL, LOCAL_KM), (CELL, CELL_KM)):
        term = np.multiply(km, -1 / range_km, out=term)
        np.maximum(term, -40, out=term)  # beyond that the term is nothing, and exp is slow where it underflows
        np.exp(term, out=term)
        term *= share
        total += term
    return total


def variance(explained: np.ndarray, scatter: np.ndarray | float) -> np.ndarray:
    """What is left within an earthquake, once stations have explained that much.

    Among stations it is scaled by the `scatter` that they show, and far from them it is the model's.
    """
    informed = np.minimum(explained / (REGIONAL + LOCAL), 1)
    return np.maximum(WITHIN - explained, _WITHIN_A_CELL) * (informed * scatter + 1 - informed)


def between(measures: Sequence[Measure]) -> np.ndarray:
    """The correlation matrix of the measures at one place."""
    bands = [_BANDS[measure] if isinstance(measure, str) else (measure,) for measure in measures]
    logs = np.log(np.concatenate(bands))
    member = np.repeat(np.eye(len(bands)), [len(band) for band in bands], axis=1)
    covariance = member @ np.exp(-((abs(logs[:, None] - logs) / 1.7) ** 1.35)) @ member.T
    own = np.array([_OWN.get(str(measure), 0.0) for measure in measures])
    scale = np.sqrt((1 - own) / np.diag(covariance))
    return covariance * np.outer(scale, scale) + np.diag(own)


def carried(z: np.ndarray, between: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each station's best guess of every measure from those that it has, and the guess's correlation with the truth.

    `z` is (measures, stations), with NaN for what was not observed, and `between` the measures' correlation matrix.
    """
    filled, loading = z.copy(), np.ones_like(z)
    patterns, which = np.unique(np.isfinite(z), axis=1, return_inverse=True)
    for number, seen in enumerate(patterns.T):
        gain = np.linalg.solve(between[np.ix_(seen, seen)] + 1e-3 * np.eye(seen.sum()), between[np.ix_(seen, ~seen)]).T
        members = which.ravel() == number
        filled[np.ix_(~seen, members)] = gain @ z[np.ix_(seen, members)]
        explained = (gain * between[np.ix_(~seen, seen)]).sum(axis=1, keepdims=True)
        loading[np.ix_(~seen, members)] = np.sqrt(np.maximum(explained, 1e-6))
    return filled, loading
