"""How residuals are correlated in space and between measures. docs/stations.md says what these were fitted on.

Residuals are in units of the ground-motion model's total sigma, so the four shares of variance sum to one.
"""

from collections.abc import Sequence

import numpy as np

from yure.models.base import Measure

EVENT, REGIONAL, LOCAL, NUGGET = 0.28, 0.43, 0.12, 0.17
REGIONAL_KM, LOCAL_KM = 200.0, 7.0
CLASS_NOISE = 0.1  # added to the nugget of a station that reports only its JMA class
# Prior variances of one earthquake's own site terms: a slope on log amplification and on log AVS30, an offset a unit.
SLOPE, OFFSET = 0.7, 0.02

# A peak measure moves with the mean of the spectrum at a few periods, and has a small share of its own.
_BANDS = {
    "pga": (0.03, 0.07, 0.15, 0.3, 0.5),
    "pgv": (0.2, 0.5, 1.0, 2.0, 4.0),
    "intensity": (0.1, 0.25, 0.5, 1.0, 1.5),
}
_OWN = {"pga": 0.05, "pgv": 0.1, "intensity": 0.02}


def conversion_variance(magnitude: float) -> float:
    """How far one earthquake's intensity may stray as a whole from what its PGV gives. It grows above Mw 7."""
    return (0.8 * min(max(magnitude - 7, 0), 1.2)) ** 2


def spatial(km: np.ndarray) -> np.ndarray:
    """Covariance within one earthquake, without the nugget."""
    return REGIONAL * np.exp(km * (-1 / REGIONAL_KM)) + LOCAL * np.exp(km * (-1 / LOCAL_KM))


def between(measures: Sequence[Measure]) -> np.ndarray:
    """The correlation matrix of the measures at one place."""
    bands = [_BANDS[measure] if isinstance(measure, str) else (measure,) for measure in measures]
    logs = np.log(np.concatenate(bands))
    member = np.repeat(np.eye(len(bands)), [len(band) for band in bands], axis=1)
    covariance = member @ np.exp(-((abs(logs[:, None] - logs) / 1.7) ** 1.35)) @ member.T
    own = np.array([_OWN.get(str(measure), 0.0) for measure in measures])
    scale = np.sqrt((1 - own) / np.diag(covariance))
    return covariance * np.outer(scale, scale) + np.diag(own)
