"""Conditioning a prediction on stations: the event's bias, outliers, and the kriged field."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.grid import geodesy
from yure.maps.cellmap import Cells
from yure.models.periods import label
from yure.observations import correlation, kriging
from yure.observations.correlation import EVENT, LOCAL, NUGGET, REGIONAL
from yure.observations.residuals import Residuals, Sited, observed_periods, on_ground, residuals
from yure.shaking.prediction import Prediction

BIAS_KM, _BIAS_STATIONS = 200.0, 10
OUTLIER_SIGMAS, _LEAST_SCATTER, _FEWEST_TO_JUDGE = 4.0, 0.6, 4
_PRIOR_STATIONS = 10  # the model's own scatter counts as this many stations
_ODD_BIAS, _IMPOSSIBLE_BIAS = 0.7, 1.6  # log10


def _masked_mean(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = np.isfinite(values).sum(axis=1)
    return np.nansum(values, axis=1) / np.maximum(count, 1), count


def _bias(z: np.ndarray, rrup: np.ndarray, prior: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The event term of every measure and its variance, from the near stations' means of the observed measures."""
    reach = max(BIAS_KM, np.sort(rrup)[:_BIAS_STATIONS][-1])
    mean, count = _masked_mean(z[:, rrup <= reach])
    seen = count > 0
    gain = prior[:, seen] @ np.linalg.inv(prior[np.ix_(seen, seen)] + np.diag((1 - EVENT) / count[seen]))
    return (gain @ mean[seen])[:, None], (np.diag(prior) - (gain * prior[:, seen]).sum(axis=1))[:, None]


def _carried(z: np.ndarray, between: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each station's best guess of every measure from those that it has, and the guess's correlation with the truth."""
    filled, loading = z.copy(), np.ones_like(z)
    patterns, which = np.unique(np.isfinite(z), axis=1, return_inverse=True)
    for number, seen in enumerate(patterns.T):
        gain = np.linalg.solve(between[np.ix_(seen, seen)] + 1e-3 * np.eye(seen.sum()), between[np.ix_(seen, ~seen)]).T
        members = which.ravel() == number
        filled[np.ix_(~seen, members)] = gain @ z[np.ix_(seen, members)]
        loading[np.ix_(~seen, members)] = np.sqrt(
            np.maximum((gain * between[np.ix_(~seen, seen)]).sum(axis=1, keepdims=True), 1e-6)
        )
    return filled, loading


def _outliers(z: np.ndarray, between: np.ndarray, covariance: np.ndarray, nugget: np.ndarray) -> np.ndarray:
    """For each station, the row of the measure that is far from what its neighbours predict, or -1."""
    culprit, observed = np.full(z.shape[1], -1), np.isfinite(z)
    rows = observed.any(axis=1)
    centred = z.copy()
    centred[rows] -= np.nanmedian(z[rows], axis=1, keepdims=True)
    filled, _ = _carried(centred, between)
    for _ in range(8):
        usable = culprit < 0
        if usable.sum() < _FEWEST_TO_JUDGE:
            break
        left_out = kriging.LeftOut.among(covariance, nugget, usable)
        scores = abs(left_out.errors(filled)) / np.sqrt(REGIONAL + LOCAL + nugget - left_out.explained)
        for row, seen in enumerate(observed & usable):
            typical = 1.4826 * np.median(scores[row, seen]) if seen.sum() >= 3 * _FEWEST_TO_JUDGE else 1.0
            scores[row] *= seen / max(typical, _LEAST_SCATTER)
        worst = scores.max(axis=0)
        # A wild station spoils the prediction of its neighbours too, so only the worst of each neighbourhood goes.
        swaying = np.where(abs(left_out.weights) > 0.02, worst[left_out.neighbours], 0)
        new = (worst > OUTLIER_SIGMAS) & (worst >= swaying.max(axis=1))
        culprit[new] = scores.argmax(axis=0)[new]
        if (worst > OUTLIER_SIGMAS).sum() == new.sum():
            break
    return culprit


def _one_a_place(z: np.ndarray, stations: Sited, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first usable station of each place, and the mean residuals there."""
    kept = np.flatnonzero(usable)
    _, first, place = np.unique(
        np.c_[stations.lon, stations.lat][kept].round(4), axis=0, return_index=True, return_inverse=True
    )
    means = pd.DataFrame(z[:, kept].T).groupby(place.ravel()).mean()
    return kept[first], means.to_numpy().T


@dataclass
class Fit:
    field: kriging.Field
    observed: Residuals  # every measure that the run or the stations have
    culprit: np.ndarray  # a station's outlying row in `observed`, -1 for a good station, -2 if it has nothing to use
    bias: np.ndarray  # log10, for the rows of `observed`


@dataclass
class _Network:
    """The stations that observe something, and which of them are no outliers."""

    stations: Sited
    usable: np.ndarray
    covariance: np.ndarray
    nugget: np.ndarray


def _observed(prediction: Prediction, stations: Sited) -> tuple[Residuals, np.ndarray]:
    """Residuals and their sigmas. Periods that were observed count even where the run does not ask for them."""
    periods = {*prediction.equations.periods, *observed_periods(stations.frame, prediction)}
    wide = prediction.with_equations(periods=tuple(sorted(periods)))
    return residuals(wide, stations), wide.sigma()


def _kriged(prediction: Prediction, network: _Network) -> tuple[kriging.Field, np.ndarray]:
    """The field of one model's residuals, and the event's bias in log10 for every measure of `_observed`."""
    equations, (observed, sigma) = prediction.equations, _observed(prediction, network.stations)
    between = correlation.between(observed.measures)
    kept, z = _one_a_place(observed.values / sigma, network.stations, network.usable)
    covariance, nugget = network.covariance[np.ix_(kept, kept)], network.nugget[kept]

    events = EVENT * between
    if equations.derives_intensity and np.isfinite(z[-1]).any():
        events[-1, -1] += correlation.conversion_variance(prediction.quake.magnitude)
    bias, bias_variance = _bias(z, observed.rrup[kept], events)
    rows = [observed.measures.index(measure) for measure in equations.measures]
    filled, loading = (part[rows] for part in _carried(z - bias, between))
    sites = network.stations.sites.take(kept)
    site = kriging.site_features(sites, prediction.at(sites, observed.rrup[kept]).site_terms)
    weights = kriging.solve(covariance, nugget, site, filled / loading, loading)
    site_terms = site.coefficients(weights)

    # The scatter for which the stations, each left out in turn, have errors of the stated size.
    left_out = kriging.LeftOut.among(covariance, nugget, np.ones(len(kept), dtype=bool))
    squares = left_out.errors(filled / loading - loading * site.terms(site_terms)) ** 2
    fixed = kriging.variance(left_out.explained, 0.0)
    scaled = (kriging.variance(left_out.explained, 1.0) - fixed) / (fixed + NUGGET)
    prior = _PRIOR_STATIONS * 0.75
    scatter = (((squares - fixed) / (fixed + NUGGET)).sum(axis=1, keepdims=True) + prior) / (scaled.sum() + prior)

    has_intensity = "intensity" in observed.measures and bool(np.isfinite(z[-1]).any())
    field = kriging.Field(
        geodesy.to_xyz(sites.lon, sites.lat),
        nugget,
        weights,
        loading,
        site_terms,
        bias[rows],
        bias_variance[rows],
        np.maximum(scatter, 0.3),
        sigma[rows],
        has_intensity,
    )
    return field, (bias * sigma)[:, 0]


def fit_field(prediction: Prediction, stations: Sited) -> Fit:
    """Each model is conditioned on its own residuals, so an intensity from another model changes no other measure."""
    own = prediction.with_equations(intensity_from=None)
    observed, sigma = _observed(own, stations)
    z = observed.values / sigma
    useful = np.isfinite(z).any(axis=0)
    if not useful.any():
        raise InputError(
            f"the stations observe nothing that {own.equations.model.name} predicts. Choose another model."
        )
    culprit, used, z = np.full(len(useful), -2), stations.take(useful), z[:, useful]

    xyz = geodesy.to_xyz(used.lon, used.lat)
    covariance = correlation.spatial(kriging.distances(xyz, xyz))
    class_alone = used.frame["class_only"].to_numpy(bool) & (np.isfinite(z).sum(axis=0) == 1)
    nugget = NUGGET + correlation.CLASS_NOISE * class_alone
    culprit[useful] = _outliers(z, correlation.between(observed.measures), covariance, nugget)
    network = _Network(used, culprit[useful] == -1, covariance, nugget)
    field, bias = _kriged(own, network)
    if prediction.of_intensity_model:
        intensity_field, intensity_bias = _kriged(prediction.of_intensity_model, network)
        field = field.with_last_row(intensity_field, len(prediction.equations.measures))
        observed, _ = _observed(prediction, stations)
        bias = np.append(bias[: len(observed.measures) - 1], intensity_bias[-1])
    return Fit(field, observed, culprit, bias)


@dataclass
class Conditioning:
    field: kriging.Field
    table: pd.DataFrame  # each station, whether it was used, and its residuals before conditioning
    notes: list[str]
    attrs: dict[str, object]


def _check_bias(fit: Fit) -> list[str]:
    values = np.where(fit.observed.rrup <= BIAS_KM, fit.observed.values, np.nan)
    mean, _ = _masked_mean(values)
    row = int(abs(mean).argmax())
    message = (
        f"the stations' {label(fit.observed.measures[row])} is {10 ** abs(mean[row]):,.0f} times "
        f"{'above' if mean[row] > 0 else 'below'} the prediction"
    )
    if abs(mean[row]) > _IMPOSSIBLE_BIAS:
        raise InputError(
            f"{message}. Check the units (cm/s² and cm/s, or a header such as `pga (g)`), and that they are of "
            "this earthquake."
        )
    return [f"{message}; check their units, and that they are of this earthquake"] if abs(mean[row]) > _ODD_BIAS else []


def condition(prediction: Prediction, ground: Cells, frame: pd.DataFrame) -> Conditioning:
    stations = on_ground(frame, ground)
    fit = fit_field(prediction, stations)
    observed, notes = fit.observed, stations.notes + _check_bias(fit)
    names = [label(measure) for measure in observed.measures]
    status = [
        {-1: "used", -2: "no measure of the model"}.get(row) or f"outlier in {names[row]}"
        for row in fit.culprit.tolist()
    ]
    columns = {
        f"residual_{name}": row.round(3)
        for name, row in zip(names, observed.values * observed.scale, strict=True)
        if np.isfinite(row).any()
    }
    where = ["station", "lon", "lat"]
    table = stations.frame[where].assign(status=status, used=fit.culprit == -1, rrup=observed.rrup.round(2), **columns)
    table = pd.concat([table, stations.off_map[where].assign(status="off the land", used=False)]).sort_index()
    if outliers := stations.frame["station"][fit.culprit >= 0].astype(str).tolist():
        notes.append(
            f"{len(outliers)} stations are outliers and are left out: "
            f"{', '.join(outliers[:8])}{' …' * (len(outliers) > 8)} (station_residuals.csv)"
        )
    bias = dict(zip(names, (fit.bias * observed.scale[:, 0]).round(3).tolist(), strict=True))
    attrs = {
        "stations_used": int((fit.culprit == -1).sum()),
        "station_outliers": ", ".join(outliers),
        "event_bias": json.dumps(bias),
    }
    return Conditioning(fit.field, table, notes, dict(attrs))
