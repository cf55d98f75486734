"""How much of the corrections to intensity and PGA carries over to PGV and to each period of the spectrum.

The bulletins have only those two measures, so this takes a few earthquakes with recorded spectra.
"""

from collections.abc import Sequence
from dataclasses import replace

import msgspec
import numpy as np
import pandas as pd

from yure.conditioning.residuals import Sited, observed_periods, residuals
from yure.errors import InputError
from yure.models import Measure
from yure.models.coefficients import coefficients
from yure.models.regional import content, physics
from yure.models.regional.content import Carry, Content
from yure.models.regional.model import RegionalModel
from yure.models.site.terms import PUBLISHED
from yure.shaking.composite import CompositeModel
from yure.shaking.equations import Equations
from yure.shaking.prediction import Prediction
from yure.sources.source import Source

PERIODS = [period for period in coefficients(physics.BASE_TABLE).periods if period <= 5]
_MEASURES: list[Measure] = ["pgv", *PERIODS]
LEAST_EARTHQUAKES, _LEAST_STATIONS, _REACH_KM = 3, 15, 200.0
_CAUSES = ["intensity", "pga", "softness"]
_DEGREE = 3  # of the polynomials in log period, which keep the weights smooth
_RIDGE = 1e-4  # against squared residuals, as a mean for each earthquake
_WIDEST = 0.5  # in log10 period: the band that one recorded period may speak for


def with_carries(model: Content, carries: list[Carry]) -> Content:
    """The model with these weights for PGV and SA. Intensity and PGA keep their own."""
    own = [carry for carry in model.about.carries if carry.measure not in _MEASURES]
    others = [carry for carry in carries if carry.measure in _MEASURES]
    return replace(model, about=msgspec.structs.replace(model.about, carries=own + others))


def _prediction(model: Content, source: Source, intensity: float, pga: float) -> Prediction:
    """With these weights for PGV and SA."""
    carries = [Carry(measure, intensity, pga, 0, 1, 1) for measure in _MEASURES]
    regional = RegionalModel("trial", content.to_bytes(with_carries(model, carries), compressed=False))
    return Prediction(source, CompositeModel((Equations(regional, PUBLISHED["learned"], (), nonlinear=True),)))


def samples(model: Content, source: Source, stations: Sited) -> pd.DataFrame:
    """For each record of PGV or SA: its residual from the base equation, and the corrections and sigma there."""
    base = _prediction(model, source, 0, 0)
    periods = observed_periods(stations.frame, base)
    base = base.with_equations(periods=periods)
    found = residuals(base, stations)
    about = {"softness": physics.softness(stations.sites.avs30)}
    for name, weights in (("intensity", (1, 0)), ("pga", (0, 1))):
        trial = _prediction(model, source, *weights)
        pgv = trial.at(stations.sites).surface[trial.measures.index("pgv")]
        about[name] = pgv - found.predicted[found.measures.index("pgv")]
    total = base.sigma_at(stations.sites, found.rrup)[base.measures.index("intensity")]
    about["between"] = np.full(len(total), base.tau()["intensity"]).round(4)
    about["within"] = np.sqrt(total**2 - about["between"] ** 2)

    edges = np.log10(periods)
    widths = np.minimum(np.gradient(edges), _WIDEST) if len(periods) > 1 else [_WIDEST] * len(periods)
    bands: list[tuple[Measure, float]] = [*zip(periods, widths, strict=True), ("pgv", 1.0)]
    parts = []
    for measure, width in bands:
        residual = found.values[found.measures.index(measure)]
        used = np.isfinite(residual) & (found.rrup <= _REACH_KM)
        if used.sum() >= _LEAST_STATIONS:
            period = np.nan if measure == "pgv" else measure
            # An earthquake with many stations counts for more, though not in proportion.
            frame = pd.DataFrame(
                about | {"residual": residual, "period": period, "weight": width / np.sqrt(used.sum())}
            )
            parts.append(frame[used])
    if not parts:
        raise InputError(
            f"{source.name}: fewer than {_LEAST_STATIONS} stations within {_REACH_KM:g} km have SA or PGV."
        )
    return pd.concat(parts, ignore_index=True)


def _powers(periods: np.ndarray, degree: int) -> np.ndarray:
    """Legendre polynomials of log period, over the range of the model's periods."""
    across = np.interp(np.log(periods), np.log([PERIODS[0], PERIODS[-1]]), [-1, 1])
    return np.polynomial.legendre.legvander(across, degree)


def _ridge(matrix: np.ndarray, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    weighted = matrix.T * (weights / weights.sum())
    return np.linalg.solve(weighted @ matrix + _RIDGE * np.eye(matrix.shape[1]), weighted @ values)


def _carries(records: pd.DataFrame, measures: Sequence[Measure], periods: np.ndarray, degree: int) -> list[Carry]:
    """The weights come from differences within each earthquake, since a few cannot show what differs between them."""
    groups = [records["event"], records["period"]]
    columns = records[["residual", *_CAUSES]]
    means = columns.groupby(groups).transform("mean")
    centred, weights = (columns - means).to_numpy(), records["weight"].to_numpy()
    powers, wanted = _powers(records["period"].to_numpy(), degree), _powers(periods, degree)
    matrix = (centred[:, 1:, None] * powers[:, None, :]).reshape(len(records), -1)
    polynomials = _ridge(matrix, centred[:, 0], weights).reshape(len(_CAUSES), -1)

    scatter = (centred[:, 0] - matrix @ polynomials.ravel()) / records["within"].to_numpy()
    levels = means["residual"] - (means[_CAUSES] * (powers @ polynomials.T)).sum(axis=1)
    within = np.sqrt(np.maximum(wanted[:, :3] @ _ridge(powers[:, :3], scatter**2, weights), 1))
    between = np.sqrt(np.average((levels / records["between"]) ** 2, weights=weights))
    rows = np.column_stack([wanted @ polynomials.T, np.maximum(between, within), within]).round(4)
    return [Carry(measure, *row) for measure, row in zip(measures, rows.tolist(), strict=True)]


def fitted(events: Sequence[pd.DataFrame]) -> list[Carry]:
    """The weights of PGV and of each period, from the `samples` of some earthquakes."""
    records = pd.concat([frame.assign(event=number) for number, frame in enumerate(events)], ignore_index=True)
    pgv, spectra = records[records["period"].isna()], records.dropna(subset="period")
    covered = spectra["period"].nunique() > _DEGREE and spectra["period"].min() <= 0.1 and spectra["period"].max() >= 3
    if len(events) < LEAST_EARTHQUAKES or pgv.empty or not covered:
        raise InputError(
            f"the weights of the spectra need {LEAST_EARTHQUAKES} earthquakes, with PGV, and with SA from 0.1 to 3 s "
            "among them. Give more, or leave out --earthquake to keep the weights of yure2027."
        )
    return _carries(pgv.assign(period=1.0), ["pgv"], np.ones(1), 0) + _carries(
        spectra, PERIODS, np.array(PERIODS), _DEGREE
    )
