"""From records to a whole regional model."""

from collections.abc import Sequence

import msgspec
import numpy as np
import pandas as pd

from yure.conditioning.residuals import Sited
from yure.errors import InputError, warn
from yure.fitting.regional import scatter, spectra, top
from yure.fitting.regional.form import FORM
from yure.fitting.regional.records import LEAST_MJ, Records
from yure.fitting.regional.regression import Regression, scale_tables
from yure.messages import Message
from yure.models.regional import shipped
from yure.models.regional.content import About, Carry, Content
from yure.sources.source import Source

_GREATEST_MW = 9.1  # the base equation was fitted to Tohoku 2011
_GREAT_MW, _NEAR_KM, _WELL_RECORDED = 7.5, 100.0, 15
_BASE_DEPTH_KM = 120.0  # and to foci down to here
_USUAL_PGA_RATIOS = (1.2, 1.2)


def _description(records: Records) -> str:
    years = records.events["time"].str[:4]
    counts = {"records": len(records.event), "count": len(records.events)}
    if years.nunique() == 1:
        return Message("records_of_a_year", year=years.min(), **counts)
    return Message("records_of_years", years=years.nunique(), first=years.min(), last=years.max(), **counts)


def _greatest_magnitude(records: Records) -> float:
    """The terms are trusted to a little above the largest earthquake that was well recorded close by."""
    near = np.bincount(records.event, records.km <= _NEAR_KM, len(records.events))
    largest = float(np.max(records.events["magnitude"].to_numpy()[near >= _WELL_RECORDED], initial=LEAST_MJ))
    if largest >= _GREAT_MW:
        return _GREATEST_MW
    greatest = round(largest + 0.3, 1)
    warn(
        f"no earthquake over magnitude {largest:.1f} was well recorded within {_NEAR_KM:g} km, so maps of those over "
        f"{greatest:g} may be wrong by a class or more, whatever the errors below; give all the years that you can"
    )
    return greatest


def fit(
    records: Records, recorded: Sequence[tuple[Source, Sited]], *, is_synthetic: bool = False
) -> tuple[Content, pd.DataFrame]:
    """The model, and its errors in cross-validation. With no `recorded` spectra, it takes the weights of yure2027."""
    regression = Regression(records)
    scored = scatter.left_out(regression)
    if scatter.near_records(scored)["event"].nunique() < scatter.FOLDS:
        raise InputError("too few of the earthquakes were strongly felt to measure the model's error. Give more years.")
    top_loss = top.top_loss(scored)
    scored = top.lowered(scored, top_loss)
    sigma = scatter.measured(scored)
    own = [Carry("intensity", 1, 0, 0, 1, 1), Carry("pga", 0, 1, 0, *(scatter.pga_ratios(scored) or _USUAL_PGA_RATIOS))]
    described = _description(records)
    about = About(
        fitted_on=str(Message("records_on_synthetic_ground", records=described) if is_synthetic else described),
        magnitudes=(LEAST_MJ, _greatest_magnitude(records)),
        depths=(0.0, max(float(np.ceil(records.events["depth"].max() / 50) * 50), _BASE_DEPTH_KM)),
        scatter=sigma,
        carries=own,
        form=msgspec.structs.replace(FORM, top_loss=top_loss, sigma_loss=top.sigma_loss(scored, sigma)),
    )
    learned = regression.fit(np.ones(len(records.event), dtype=bool))
    model = Content(about, learned.tables() + scale_tables(records))
    if recorded:
        others = spectra.fitted([spectra.samples(model, source, stations) for source, stations in recorded])
    else:
        others = shipped.model().content.about.carries
    return spectra.with_carries(model, others), scatter.summary(scored, about)
