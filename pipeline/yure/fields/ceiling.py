"""Realisations of intensity that level off towards a ceiling, and keep their median.

A normal deviation about a median of 6.5 would reach 8 or 9, where no record has been. So the deviation is added on an
open scale, which is the intensity up to a knee, and which a hyperbolic tangent bends towards the ceiling above it. The
bend has no corner and keeps the order of values, so the median and every value under the knee stay as they were.
"""

import numpy as np

_SPAN = 1.3  # from the knee up to the ceiling
_NEARLY_ONE = 0.999  # all values stay just under the ceiling, even a median that is above it


def deviated(median: np.ndarray, deviation: np.ndarray, ceiling: float | None) -> np.ndarray:
    """The intensity that lies `deviation` from `median`. With no ceiling, that is their sum."""
    if ceiling is None:
        return median + deviation
    knee = ceiling - _SPAN
    opened = np.minimum(median, knee) + _SPAN * np.arctanh(np.clip((median - knee) / _SPAN, 0, _NEARLY_ONE))
    values = opened + deviation
    high = values > knee
    values[high] = knee + _SPAN * np.minimum(np.tanh((values[high] - knee) / _SPAN), _NEARLY_ONE)
    return values
