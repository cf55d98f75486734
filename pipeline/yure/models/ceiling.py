"""Intensities that level off towards a ceiling.

A normal deviation about a median of 6.5 would reach 8 or 9, where no record has been. So the deviation is added on an
open scale, which is the intensity up to a knee, and which a hyperbolic tangent bends towards the ceiling above it. The
bend has no corner and keeps the order of values, so the median and every value under the knee stay as they were.

With a ceiling of None, each function leaves the values as they are.
"""

import numpy as np

_SPAN = 1.3  # from the knee up to the ceiling
_NEARLY_ONE = 0.999  # all values stay just under the ceiling
_MEDIAN_ROOM, _MEDIAN_SPAN = 0.2, 0.3  # a median levels off this far under the ceiling, over this much


def opened(intensity: np.ndarray, ceiling: float | None) -> np.ndarray:
    """On the open scale."""
    if ceiling is None:
        return intensity
    knee = ceiling - _SPAN
    return np.minimum(intensity, knee) + _SPAN * np.arctanh(np.clip((intensity - knee) / _SPAN, 0, _NEARLY_ONE))


def closed(values: np.ndarray, ceiling: float | None, span: float = _SPAN) -> np.ndarray:
    """From the open scale to the intensity."""
    if ceiling is None:
        return values
    intensity, high = values.copy(), values > (knee := ceiling - span)
    intensity[high] = knee + span * np.minimum(np.tanh((values[high] - knee) / span), _NEARLY_ONE)
    return intensity


def deviated(median: np.ndarray, deviation: np.ndarray, ceiling: float | None) -> np.ndarray:
    """The intensity that lies `deviation` from `median` on the open scale."""
    return closed(opened(median, ceiling) + deviation, ceiling)


def held_under(median: np.ndarray, ceiling: float | None) -> np.ndarray:
    """A median that leaves room for scatter. Only one beyond every record is changed."""
    return median if ceiling is None else closed(median, ceiling - _MEDIAN_ROOM, _MEDIAN_SPAN)
