"""A ridge correction to a model's AVS30 term: a slope on log AVS30, and an offset a site unit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yure.conditioning.residuals import Residuals, Sited, residuals
from yure.errors import InputError
from yure.landforms import UNITS
from yure.models.measures import Measure, label
from yure.models.site import senna_midorikawa_2009 as senna
from yure.models.site import terms as site
from yure.readers import model_files
from yure.shaking.prediction import Prediction

PERIODS = (0.1, 0.3, 1.0, 3.0)
_SCORED_KM = 200.0
REACH_KM, LEAST_STATIONS = 300.0, 15
_RIDGE = 30.0  # an offset is halved for a unit with this many records
_NEAR_KM = 10.0  # keeps the trend with distance finite at the fault
_SLOPE_SCALE = 3.0  # the slope is held back less than the offsets


@dataclass
class EventResiduals:
    """One earthquake's residuals from the AVS30 term."""

    stations: Sited
    residuals: Residuals

    def usable(self, measure: Measure) -> np.ndarray:
        row = self.residuals.measures.index(measure)
        return np.isfinite(self.residuals.values[row]) & (self.residuals.rrup <= REACH_KM)


def ridge(samples: list[EventResiduals], measure: Measure) -> tuple[float, dict[str, float]] | None:
    """Each earthquake's own level and trend with distance are taken out first, so that only the ground is fitted."""
    blocks = []
    for sample in samples:
        if (used := sample.usable(measure)).sum() >= LEAST_STATIONS:
            ground, found = sample.stations.take(used).ground, sample.residuals
            y = found.values[found.measures.index(measure), used]
            block = np.c_[
                _SLOPE_SCALE * np.log10(ground["avs30"] / senna.REFERENCE_AVS30),
                np.eye(len(UNITS))[ground["site_unit"] - 1],
                y,
            ]
            path = np.c_[np.ones(len(y)), np.log10(found.rrup[used] + _NEAR_KM)]
            blocks.append(block - path @ np.linalg.lstsq(path, block)[0])
    if not blocks:
        return None
    stacked = np.vstack(blocks)
    x, y = stacked[:, :-1], stacked[:, -1]
    slope, *offsets = np.linalg.solve(x.T @ x + _RIDGE * np.eye(x.shape[1]), x.T @ y).tolist()
    return round(_SLOPE_SCALE * slope, 4), {
        unit: round(value, 3) + 0.0 for unit, value in zip(UNITS, offsets, strict=True)
    }


def _terms(samples: list[EventResiduals], measures: list[Measure]) -> dict[Measure, tuple[float, dict[str, float]]]:
    return {measure: term for measure in measures if (term := ridge(samples, measure))}


def _held_out(prediction: Prediction, sample: EventResiduals, others: list[EventResiduals]) -> list[dict[str, object]]:
    """For each measure, the scatter in one earthquake of the fit to the others, and of the published site models."""
    equations = prediction.equations
    terms = _terms(others, equations.predicted_measures)
    fitted = site.Calibrated("fitted", "", equations.model.name, terms)
    found = {
        rival.name: residuals(prediction.with_equations(site_model=rival), sample.stations)
        for rival in (site.PUBLISHED[equations.model.default_site_model], equations.site_model, fitted)
    }
    rows = []
    for row, measure in enumerate(equations.predicted_measures):
        used = sample.usable(measure) & (sample.residuals.rrup <= _SCORED_KM)
        if measure in terms and used.sum() > 1:
            about = {"earthquake": prediction.source.name, "measure": label(measure), "stations": used.sum()}
            rows.append(about | {name: np.std(each.values[row, used], ddof=1) for name, each in found.items()})
    return rows


def fit(events: list[tuple[Prediction, Sited]], origin: str) -> model_files.Fitted:
    """The correction from all the earthquakes, and the score of each when it is left out."""
    equations = events[0][0].equations
    samples = [EventResiduals(stations, residuals(prediction, stations)) for prediction, stations in events]
    terms = _terms(samples, equations.predicted_measures)
    if not terms:
        raise InputError(
            f"no earthquake has {LEAST_STATIONS} stations within {REACH_KM:g} km with a measure of "
            f"{equations.model.name}."
        )
    rows = []
    for (prediction, _), sample in zip(events, samples, strict=True):
        rows += _held_out(prediction, sample, [other for other in samples if other is not sample])
    listed = [
        model_files.SiteTerm(measure=measure, slope=slope, offsets=offsets)  # type: ignore[arg-type]
        for measure, (slope, offsets) in terms.items()
    ]
    content = model_files.SitesFile(fitted_on=origin, model=equations.model.name, term=listed)
    scores = pd.DataFrame(rows, columns=None if rows else ["earthquake", "measure"])
    return model_files.Fitted(content, {"held_out": scores})
