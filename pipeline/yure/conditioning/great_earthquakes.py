"""The level of the amplitudes that no station observes, in an earthquake that a published model cannot describe.

That is a great one of which only the hypocentre is known, or one far below the model's depths. The model is then ten or
a hundred times too low, and by other factors at each period, so one measure's error says little of another's. The level
is found by way of the learned model, whose intensity and spectra go together.
"""

import numpy as np

from yure.conditioning.residuals import Residuals, Sited, residuals
from yure.models import Measure, components
from yure.models.registry import LEARNED_MODEL, model_named
from yure.models.site.terms import PUBLISHED
from yure.shaking.composite import CompositeModel
from yure.shaking.equations import Equations
from yure.shaking.prediction import Prediction

_GREAT_MAGNITUDE = 7.8


def by_learned_model(prediction: Prediction) -> Prediction:
    """The same earthquake by the learned model, at those of the run's periods that it has."""
    model = model_named(LEARNED_MODEL)
    shortest, *_, longest = model.periods
    periods = tuple(period for period in prediction.equations.periods if shortest <= period <= longest)
    equations = Equations(model, PUBLISHED[model.default_site_model], periods, nonlinear=True)
    return Prediction(prediction.source, CompositeModel((equations,)), prediction.surface)


def levels(prediction: Prediction, found: Residuals, stations: Sited, counted: np.ndarray) -> dict[Measure, float]:
    """The event's bias in log10 for each amplitude, from the `counted` stations. It is empty in any other case.

    A station's amplitude is taken as the learned model's, raised by half of its own excess in intensity, since
    I = 2 log a + c.
    """
    given, model = prediction.given, prediction.equations.model
    is_unlocated = given.is_point and given.magnitude >= _GREAT_MAGNITUDE and not model.allows_for_rupture
    if not is_unlocated and given.depth <= model.depths[1]:
        return {}
    is_seen = dict(zip(found.measures, np.isfinite(found.observed), strict=True))
    has_intensity = is_seen.pop("intensity", False) & counted
    unseen = [measure for measure, row in is_seen.items() if not row.any()]
    if not has_intensity.any() or set(is_seen) - set(unseen) - {"pga"}:  # PGV or a spectrum tells the rest
        return {}
    other = by_learned_model(prediction)
    learned = residuals(other, stations.take(has_intensity))
    inferred = learned.predicted + learned.values[learned.measures.index("intensity")]
    inferred += components.log_ratio(learned.measures, other.equations.model.component, model.component)
    return {
        measure: float(np.mean(row - found.predicted[found.measures.index(measure), has_intensity]))
        for measure, row in zip(learned.measures, inferred, strict=True)
        if measure in unseen
    }
