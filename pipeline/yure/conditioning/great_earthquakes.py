"""The level of the spectra in a great earthquake of which only the hypocentre and intensities are known.

A published model then takes the rupture to be far off, and is ten times too low at short periods. Its intensity, which
comes from PGV, does not show that. So the level is found by way of yure2026, whose intensity and spectra go together.
"""

import numpy as np

from yure.conditioning.residuals import Residuals, Sited, residuals
from yure.models import components
from yure.models.base import Measure
from yure.models.regional.model import RegionalModel
from yure.models.registry import DEFAULT_INTENSITY_MODEL, model_named
from yure.models.site.terms import default_for
from yure.shaking.equations import INTENSITY_ROW, Equations
from yure.shaking.prediction import Prediction

_GREAT_MAGNITUDE = 7.8


def by_learned_model(prediction: Prediction) -> Prediction:
    """The same earthquake by yure2026, at those of the run's periods that it has."""
    model = model_named(DEFAULT_INTENSITY_MODEL)
    shortest, *_, longest = model.coefficients.periods
    periods = tuple(period for period in prediction.equations.periods if shortest <= period <= longest)
    return Prediction(
        prediction.source, Equations(model, default_for(model), periods, nonlinear=True), prediction.surface
    )


def levels(prediction: Prediction, found: Residuals, stations: Sited, counted: np.ndarray) -> dict[Measure, float]:
    """The event's bias in log10 for each amplitude, from the `counted` stations. It is empty in any other case.

    A station's amplitude is taken as yure2026's, raised by half of its own excess in intensity, since I = 2 log a + c.
    """
    source, model = prediction.source, prediction.equations.model
    has_intensity = np.isfinite(found.observed[INTENSITY_ROW]) & counted
    is_great_point = source.is_point and (source.magnitude or 0) >= _GREAT_MAGNITUDE
    if not is_great_point or isinstance(model, RegionalModel) or found.measures[INTENSITY_ROW] != "intensity":
        return {}
    if np.isfinite(found.observed[:INTENSITY_ROW]).any() or not has_intensity.any():
        return {}
    learned = residuals(by_learned_model(prediction), stations.take(has_intensity))
    inferred = learned.predicted + learned.values[INTENSITY_ROW]
    inferred += components.log_ratio(learned.measures, RegionalModel.component, model.component)
    return {
        measure: float(np.mean(row - found.predicted[found.measures.index(measure), has_intensity]))
        for measure, row in zip(learned.measures[:INTENSITY_ROW], inferred, strict=False)
        if measure in found.measures
    }
