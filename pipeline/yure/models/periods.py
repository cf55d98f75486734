"""Measures between those that a table lists."""

from collections.abc import Callable, Sequence

import numpy as np

from yure.models.base import Measure


def _bracket(measure: Measure, tabulated: Sequence[float]) -> tuple[Measure, Measure, float]:
    """The tabulated measures below and above this one, and its share of the way between them in log period."""
    if isinstance(measure, str):
        return measure, measure, 0.0
    position = float(np.interp(np.log(measure), np.log(tabulated), range(len(tabulated))))
    return tabulated[int(np.floor(position))], tabulated[int(np.ceil(position))], position % 1


def interpolated(
    function: Callable[[Sequence[Measure]], np.ndarray], measures: Sequence[Measure], tabulated: Sequence[float]
) -> np.ndarray:
    """Evaluate a function of tabulated measures for any measures, linearly in log period.

    `function` returns a row for each measure that it is given, and so does this. `tabulated` are the periods that it
    accepts, in seconds and in rising order. Beyond them the result is held level.
    """
    if all(isinstance(measure, str) or measure in tabulated for measure in measures):
        return function(measures)
    below, above, shares = zip(*(_bracket(measure, tabulated) for measure in measures), strict=True)
    low = function(list(below))
    high = function(list(above))
    return low + np.array(shares)[:, None] * (high - low)


def label(measure: Measure) -> str:
    """The name of a measure's column in a table: pga, or sa(0.3)."""
    return measure if isinstance(measure, str) else f"sa({measure!r})"
