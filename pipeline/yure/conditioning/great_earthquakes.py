"""The level of the spectra in a great earthquake of which only the hypocentre and intensities are known.

A published model then takes the rupture to be far off, and is ten times too low at short periods. Its intensity, which
comes from PGV, does not show that. So the level is found by way of yure2026, whose intensity and spectra go together.
"""

import numpy as np

from yure.conditioning.residuals import Residuals, Sited, residuals
from yure.models import Measure, components
from yure.models.registry import DEFAULT_INTENSITY_MODEL, model_named
from yure.models.site.terms import PUBLISHED
from yure.shaking.composite import CompositeModel
from yure.shaking.equations import Equations
from yure.shaking.prediction import Prediction

_GREAT_MAGNITUDE = 7.8


def by_learned_model(prediction: Prediction) -> Prediction:
    """The same earthquake by yure2026, at those of the run's periods that it has."""
    model = model_named(DEFAULT_INTENSITY_MODEL)
    shortest, *_, longest = model.periods
    periods = tuple(period for period in prediction.equations.periods if shortest <= period <= longest)
    equations = Equations(model, PUBLISHED[model.default_site_model], periods, nonlinear=True)
    return Prediction(prediction.source, CompositeModel((equations,)), prediction.surface)


def levels(prediction: Prediction, found: Residuals, stations: Sited, counted: np.ndarray) -> dict[Measure, float]:
    """The event's bias in log10 for each amplitude, from the `counted` stations. It is empty in any other case.

    A station's amplitude is taken as yure2026's, raised by half of its own excess in intensity, since I = 2 log a + c.
    """
    given, model = prediction.given, prediction.equations.model
    if not given.is_point or given.magnitude < _GREAT_MAGNITUDE or model.allows_for_rupture:
        return {}
    is_seen = dict(zip(found.measures, np.isfinite(found.observed), strict=True))
    has_intensity = is_seen.pop("intensity", False) & counted
    if not has_intensity.any() or any(row.any() for row in is_seen.values()):
        return {}
    other = by_learned_model(prediction)
    learned = residuals(other, stations.take(has_intensity))
    inferred = learned.predicted + learned.values[learned.measures.index("intensity")]
    inferred += components.log_ratio(learned.measures, other.equations.model.component, model.component)
    return {
        measure: float(np.mean(row - found.predicted[found.measures.index(measure), has_intensity]))
        for measure, row in zip(learned.measures, inferred, strict=True)
        if measure in is_seen
    }
