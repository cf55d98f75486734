"""Mean ratios between the definitions of horizontal motion."""

from collections.abc import Sequence

import numpy as np

from yure.errors import InputError
from yure.models import Measure
from yure.models.coefficients import coefficients

HORIZONTAL = ("geometric mean", "larger", "vector")


def _over_geometric_mean(measure: Measure, component: str) -> float:
    """Log10 of the component over the geometric mean, interpolated in log period. Intensity has no components."""
    table = coefficients("components.csv")
    if component == "geometric mean" or measure == "intensity":
        return 0.0
    if isinstance(measure, str):
        return float(np.log10(table([measure])[component][0, 0]))
    log_ratios = np.log10(table(table.periods)[component][:, 0])
    return float(np.interp(np.log(measure), np.log(table.periods), log_ratios))


def log_ratio(measures: Sequence[Measure], given: str, wanted: str) -> np.ndarray:
    """What to add to log10 motion in the `given` component to have it in the `wanted` one, (measures, 1).

    Two components that differ must both be among HORIZONTAL.
    """
    if given == wanted:
        return np.zeros((len(measures), 1))
    if given not in HORIZONTAL or wanted not in HORIZONTAL:
        raise InputError(f"{given} motion cannot be converted to {wanted}. Choose a model of horizontal motion.")
    ratios = [_over_geometric_mean(measure, wanted) - _over_geometric_mean(measure, given) for measure in measures]
    return np.array([[ratio] for ratio in ratios])
