"""Measures between those that a table lists."""

from collections.abc import Callable, Sequence

import numpy as np

from yure.models.base import Measure


def interpolated(
    function: Callable[[Sequence[Measure]], np.ndarray], measures: Sequence[Measure], tabulated: Sequence[float]
) -> np.ndarray:
    """Call a function of tabulated measures for any, linearly in log period. It is held level beyond the table."""
    if all(isinstance(measure, str) or measure in tabulated for measure in measures):
        return function(measures)
    below: list[Measure] = []
    above: list[Measure] = []
    weights = []
    for measure in measures:
        at = (
            0.0
            if isinstance(measure, str)
            else float(np.interp(np.log(measure), np.log(tabulated), range(len(tabulated))))
        )
        below.append(measure if isinstance(measure, str) else tabulated[int(np.floor(at))])
        above.append(measure if isinstance(measure, str) else tabulated[int(np.ceil(at))])
        weights.append([at % 1])
    low = function(below)
    return low + np.array(weights) * (function(above) - low)


def label(measure: Measure) -> str:
    """The name of a measure's column in a table: pga, or sa(0.3)."""
    return measure if isinstance(measure, str) else f"sa({measure!r})"
