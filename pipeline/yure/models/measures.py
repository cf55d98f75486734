"""Measures of shaking: "pga", "pgv", "intensity", or a period in seconds for 5 % damped spectral acceleration.

Models work in log10 of cm/s² and cm/s. JMA defines intensity as twice a logarithm, so its "log10" is half of it. An
array of these has a row a measure and a column a site, which is written (measures, sites). One that is the same at
every site may have a single column.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

Measure = str | float
NAMED = ("pga", "pgv", "intensity")  # in an array's rows, these follow the periods
INTENSITY_PER_LOG10 = 2


def periods_among(measures: Iterable[Measure]) -> list[float]:
    return sorted(measure for measure in measures if not isinstance(measure, str))


def variable_of(measure: Measure) -> str:
    """The name of the map's variable that holds a measure."""
    return measure if isinstance(measure, str) else "sa"


def per_log10(measure: Measure) -> int:
    """The factor that turns a residual or a sigma into what people read: log10 itself, or whole intensity."""
    return INTENSITY_PER_LOG10 if measure == "intensity" else 1


def in_units(measure: Measure, logs: np.ndarray) -> np.ndarray:
    """From log10 to cm/s², cm/s or JMA intensity."""
    return INTENSITY_PER_LOG10 * logs if measure == "intensity" else 10**logs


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
