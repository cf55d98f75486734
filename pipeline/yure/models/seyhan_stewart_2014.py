"""Non-linear soil (Seyhan and Stewart 2014): soft ground amplifies strong shaking less than it does weak shaking.

    ln F = f2 ln((PGAr + f3) / f3),    f2 = f4 (exp(f5 (min(Vs30, 760) - 360)) - exp(f5 (760 - 360)))

PGAr is the PGA on rock of Vs30 760 m/s, where F is one. An equation that was fitted to strong records already holds the
non-linearity of its stations' average soil, so F is divided by its value for that soil.
"""

from collections.abc import Sequence

import numpy as np

from yure.models.base import Measure, coefficients
from yure.models.periods import interpolated

CITATION = "Seyhan and Stewart (2014)"
ROCK_AVS30 = 760.0
_SOFTEST_AVS30 = 150.0  # the equation holds down to here
_F3 = 0.1 * 980.665  # cm/s²
_TABLE = "seyhan_stewart_2014.csv"


def _f2(measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
    """Intensity has no coefficients of its own, and takes those of PGV."""
    c = coefficients(_TABLE)(["pgv" if measure == "intensity" else measure for measure in measures])
    speed = np.clip(avs30, _SOFTEST_AVS30, ROCK_AVS30)
    return c["f4"] * (np.exp(c["f5"] * (speed - 360)) - np.exp(c["f5"] * (ROCK_AVS30 - 360)))


def log_factor(measures: Sequence[Measure], avs30: np.ndarray, rock_pga: np.ndarray, held_avs30: float) -> np.ndarray:
    """Log10 of F(AVS30) / F(held_avs30), as (measures, sites). `rock_pga` is the geometric mean, in cm/s²."""

    def slope(some: Sequence[Measure]) -> np.ndarray:
        return _f2(some, avs30) - _f2(some, np.array([held_avs30]))

    return interpolated(slope, measures, coefficients(_TABLE).periods) * np.log10(1 + rock_pga / _F3)
