"""JMA intensity from surface PGV (Fujimoto and Midorikawa 2005), with L = log10 PGV in cm/s.

    I = 2.165 + 2.262 L below 4, and 2.002 + 2.603 L - 0.213 L² from there

The relation goes with Si and Midorikawa's PGV in Japanese practice, so it takes the larger horizontal component.
"""

import numpy as np

COMPONENT = "larger"
SLOPE = 2.262
_TOP = 2.603 / (2 * 0.213)  # where the parabola turns, far above any real motion


def from_pgv(log_pgv: np.ndarray) -> np.ndarray:
    low, held = 2.165 + SLOPE * log_pgv, np.minimum(log_pgv, _TOP)
    return np.where(low < 4, low, 2.002 + 2.603 * held - 0.213 * held**2)


def to_pgv(intensity: np.ndarray) -> np.ndarray:
    high = _TOP - np.sqrt(np.maximum(_TOP**2 - (intensity - 2.002) / 0.213, 0))
    return np.where(intensity < 4, (intensity - 2.165) / SLOPE, high)
