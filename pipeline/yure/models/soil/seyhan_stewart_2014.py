"""Non-linear soil (Seyhan and Stewart 2014): soft ground amplifies strong shaking less than it does weak shaking.

    ln F = f2 ln((PGAr + f3) / f3),    f2 = f4 (exp(f5 (min(Vs30, 760) - 360)) - exp(f5 (760 - 360)))

PGAr is the PGA on rock of Vs30 760 m/s, where F is one.

PGAr comes from the model in use, AVS30 is held at 150 m/s or more, and intensity takes the coefficients of PGV. A
published equation already holds the non-linearity of average soil, so it takes F(AVS30) / F(300). The learned models
come mostly from weak shaking, and take sqrt(F(AVS30) F(300)). A measure with no site term is not changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yure.models.coefficients import coefficients
from yure.models.measures import Measure, interpolated

CITATION = "Seyhan and Stewart (2014)"
ROCK_AVS30 = 760.0
_AVERAGE_AVS30 = 300.0
_SOFTEST_AVS30 = 150.0  # the equation holds down to here
_PIVOT_AVS30 = 360  # the 360 m/s of the equation
F3 = 0.1 * 980.665  # 0.1 g in cm/s²
_TABLE = "soil/seyhan_stewart_2014.csv"


def _f2(measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
    """The slope f2, (measures, sites). Intensity has no coefficients of its own, and takes those of PGV."""
    c = coefficients(_TABLE)(["pgv" if measure == "intensity" else measure for measure in measures])
    speed = np.clip(avs30, _SOFTEST_AVS30, ROCK_AVS30)
    return c["f4"] * (np.exp(c["f5"] * (speed - _PIVOT_AVS30)) - np.exp(c["f5"] * (ROCK_AVS30 - _PIVOT_AVS30)))


@dataclass(frozen=True)
class Soil:
    """How much of the factor F one ground-motion model takes.

        factor = F(300)^average (F(AVS30) / F(300))^contrast

    `average` is the share of the non-linearity of average soil, and `contrast` that of a site's difference from it.
    """

    average: float
    contrast: float

    def log_factor(self, measures: Sequence[Measure], avs30: np.ndarray, rock_pga: np.ndarray) -> np.ndarray:
        """Log10 of the factor on the linear amplification, (measures, sites).

        `avs30` is in m/s. `rock_pga` is the geometric mean of the horizontals on rock, in cm/s². Both are (sites,).
        """

        def slope(some: Sequence[Measure]) -> np.ndarray:
            of_average = _f2(some, np.array([_AVERAGE_AVS30], np.float32))
            return self.contrast * _f2(some, avs30) + (self.average - self.contrast) * of_average

        return interpolated(slope, measures, coefficients(_TABLE).periods) * np.log10(1 + rock_pga / F3)


# An equation that was fitted to strong records already holds the non-linearity of its stations' average soil.
BEYOND_AVERAGE = Soil(average=0.0, contrast=1.0)
