"""Observations that are intervals: a JMA class, or "5-lower or more".

Kriging takes values with normal errors. Expectation propagation (Minka 2001) finds the value and the error that stand
for each interval: those that move the neighbours' prediction of the station as far, and narrow it as much, as the
knowledge that it lies in the interval does. So a bound that the neighbours already exceed says next to nothing.
Values are in units of the model's sigma.
"""

import math

import numpy as np

from yure.conditioning.neighbours import UNUSED, Network
from yure.models import correlation

_ROUNDS = 5
_FAR_SIGMAS = 30.0  # farther out than this, a normal tail is too small for a float
_erfc = np.vectorize(math.erfc, otypes=[float])


def truncated_normal(
    mean: np.ndarray, variance: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of a normal variable that is known to lie between `low` and `high`."""
    deviation = np.sqrt(variance)
    mean = np.clip(mean, low - _FAR_SIGMAS * deviation, high + _FAR_SIGMAS * deviation)
    a, b = ((edge - mean) / deviation for edge in (low, high))
    side = np.where(b < -a, -1, 1)  # mirrored to the upper tail, where erfc keeps its digits
    a, b = (np.clip(edge, -2 * _FAR_SIGMAS, 2 * _FAR_SIGMAS) for edge in np.sort([side * a, side * b], axis=0))
    share = (_erfc(a / math.sqrt(2)) - _erfc(b / math.sqrt(2))) / 2
    at_a, at_b = (np.exp(-(edge**2) / 2) / math.sqrt(2 * math.pi) / share for edge in (a, b))
    shift = at_a - at_b
    return mean + side * deviation * shift, variance * np.clip(1 + a * at_a - b * at_b - shift**2, 1e-6, 1)


def typical(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The middle of each interval, or the edge of an open one."""
    return (np.where(np.isinf(low), high, low) + np.where(np.isinf(high), low, high)) / 2


def stand_ins(network: Network, low: np.ndarray, high: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
    """A value and the variance of its error for each station, from its limits and the event's mean `level`.

    Where the limits are equal the value is exact, and where they are NaN there is none.
    """
    is_interval, is_absent = high > low, np.isnan(low)
    values = np.where(is_absent, level, typical(low, high))
    noise = np.select([is_absent, is_interval], [UNUSED, correlation.WITHIN], 0.0)
    for _ in range(_ROUNDS if is_interval.any() else 0):
        left_out = network.left_out(correlation.NUGGET + noise)
        prior = level + left_out.predicted(values - level)[is_interval]
        prior_variance = correlation.variance(left_out.explained, correlation.USUAL_SCATTER)[is_interval]
        mean, variance = truncated_normal(prior, prior_variance, low[is_interval], high[is_interval])
        gain = np.maximum(1 - variance / prior_variance, 1e-4)
        values[is_interval] = prior + (mean - prior) / gain
        noise[is_interval] = variance / gain / correlation.USUAL_SCATTER
    return np.where(is_absent, np.nan, values), np.where(is_absent, 0, noise)
