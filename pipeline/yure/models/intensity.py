"""JMA intensity from surface PGV (Fujimoto and Midorikawa 2005), with L = log10 PGV in cm/s.

    I = 2.165 + 2.262 L below 4, and 2.002 + 2.603 L - 0.213 L² from there

The relation goes with Si and Midorikawa's PGV in Japanese practice, so it takes the larger horizontal component.

PGV is first converted to that component, which lowers the intensity from Kanno et al. (2006) by about 0.08. The
intensity's sigma is that of PGV times 2.262.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

COMPONENT = "larger"
_INTERCEPT, SLOPE = 2.165, 2.262  # of the line
_PARABOLA_FROM = 4  # the intensity at which the line ends
_A, _B, _C = 2.002, 2.603, 0.213  # of the parabola, I = A + B L - C L²
_TOP = _B / (2 * _C)  # the L at which the parabola turns, far above any real motion


def from_pgv(log_pgv: np.ndarray) -> np.ndarray:
    """The JMA intensity for log10 of PGV in cm/s, in the same shape. It is held level beyond the parabola's top."""
    line = _INTERCEPT + SLOPE * log_pgv
    held = np.minimum(log_pgv, _TOP)
    parabola = _A + _B * held - _C * held**2
    return np.where(line < _PARABOLA_FROM, line, parabola)


def to_pgv(intensity: np.ndarray) -> np.ndarray:
    """Log10 of PGV in cm/s for a JMA intensity, in the same shape. It is the inverse of `from_pgv`."""
    line = (intensity - _INTERCEPT) / SLOPE
    parabola = _TOP - np.sqrt(np.maximum(_TOP**2 - (intensity - _A) / _C, 0))
    return np.where(intensity < _PARABOLA_FROM, line, parabola)


class Relation(NamedTuple):
    """Between log10 PGV and intensity. `slope` is its usual one, by which sigma is converted."""

    from_pgv: Callable[[np.ndarray], np.ndarray]
    to_pgv: Callable[[np.ndarray], np.ndarray]
    slope: float

    def for_pgv_less(self, log_ratio: float) -> "Relation":
        """The same for a PGV that is lower by this much in log10, as one in another component is."""
        return Relation(
            lambda log_pgv: self.from_pgv(log_pgv + log_ratio), lambda value: self.to_pgv(value) - log_ratio, self.slope
        )


FUJIMOTO_MIDORIKAWA = Relation(from_pgv, to_pgv, SLOPE)


def straight(intercept: float, slope: float) -> Relation:
    return Relation(lambda log_pgv: intercept + slope * log_pgv, lambda value: (value - intercept) / slope, slope)
