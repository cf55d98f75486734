"""Conditioning a prediction on stations: the event's bias, and the kriged field about it."""

from dataclasses import dataclass

import numpy as np

from yure.conditioning import great_earthquakes, intervals, kriging
from yure.conditioning.instrument_faults import find_faults, mean_by_place
from yure.conditioning.neighbours import UNUSED, Network
from yure.conditioning.residuals import Residuals, Sited, observed_periods, residuals
from yure.errors import InputError
from yure.grid import geodesy
from yure.models import correlation
from yure.models.correlation import EVENT, NUGGET, USUAL_SCATTER, WITHIN
from yure.readers.stations import table
from yure.shaking.equations import INTENSITY_ROW
from yure.shaking.prediction import Prediction

BIAS_KM, _BIAS_STATIONS = 200.0, 10
_PRIOR_STATIONS = 10  # the usual scatter counts as this many stations
_LEAST_SCATTER, _SCATTER_ROUNDS = 0.3, 6
_NEVER_LOST = 5.495  # a station with this intensity keeps it, even if one of its other measures is faulty
NO_MEASURE = "no measure of the model"


@dataclass
class _Observed:
    """One model's residuals in units of its sigma, as (measures, stations), for every measure of the run or stations.

    The intensity is known to lie between `low` and `high`, which are equal for an instrumental value.
    """

    residuals: Residuals
    sigma: np.ndarray
    z: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, prediction: Prediction, stations: Sited) -> "_Observed":
        periods = {*prediction.equations.periods, *observed_periods(stations.frame, prediction)}
        wide = prediction.with_equations(periods=tuple(sorted(periods)))
        found, sigma = residuals(wide, stations), wide.sigma()
        limits = np.full((2, len(stations.frame)), np.nan)
        if "intensity" in found.measures:
            half_intensities = np.array(table.intensity_limits(stations.frame)) / 2
            limits = (half_intensities - found.predicted[INTENSITY_ROW]) / sigma[INTENSITY_ROW]
        return cls(found, sigma, found.values / sigma, *limits)


@dataclass
class _Places:
    """The cells that hold stations. `place` is each station's, and `first` each place's first station."""

    stations: Sited
    place: np.ndarray
    first: np.ndarray
    network: Network

    @classmethod
    def of(cls, stations: Sited) -> "_Places":
        _, first, place = np.unique(stations.cell, return_index=True, return_inverse=True)
        sites = stations.sites.take(first)
        return cls(stations, place, first, Network(geodesy.to_xyz(sites.lon, sites.lat)))

    def mean(self, values: np.ndarray, used: np.ndarray) -> np.ndarray:
        return mean_by_place(values[:, used], self.place[used], len(self.first))

    def limits(self, observed: _Observed, used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of the intensity at each place. Stations that differ give their mean, and a lower bound counts only alone."""
        low, high = self.mean(np.array([observed.low, observed.high]), used)
        is_bound = table.marked(self.stations.frame, "at_least")
        greatest, least = np.full((2, len(self.first)), np.nan)
        known = used & ~is_bound & np.isfinite(observed.z[INTENSITY_ROW]) & ~np.isnan(observed.low)
        np.fmax.at(greatest, self.place[known], observed.z[INTENSITY_ROW, known])
        np.fmin.at(least, self.place[known], observed.z[INTENSITY_ROW, known])
        value, known_low, known_high = self.mean(
            np.array([observed.z[INTENSITY_ROW], observed.low, observed.high]), known
        )
        differ = greatest > least
        low = np.select([differ, greatest == least], [value, known_low], low)
        high = np.select([differ, greatest == least], [value, known_high], high)
        return low, high


def _is_near(rrup: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Whether each station counts for the event's bias: those within reach do, or else the nearest few."""
    return rrup <= max(BIAS_KM, np.sort(rrup[known])[:_BIAS_STATIONS][-1])


def _bias(z: np.ndarray, noise: np.ndarray, rrup: np.ndarray, prior: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The event term of every measure and its variance, from the near stations' means of the observed measures."""
    weights = np.isfinite(z) * _is_near(rrup, np.isfinite(z).any(axis=0)) / (WITHIN + noise)
    precision = weights.sum(axis=1)
    seen = precision > 0
    mean = (weights * np.nan_to_num(z)).sum(axis=1)[seen] / precision[seen]
    gain = prior[:, seen] @ np.linalg.inv(prior[np.ix_(seen, seen)] + np.diag(1 / precision[seen]))
    return (gain @ mean)[:, None], (np.diag(prior) - (gain * prior[:, seen]).sum(axis=1))[:, None]


def _scatter(errors: np.ndarray, counted: np.ndarray, explained: np.ndarray) -> np.ndarray:
    """The factor on the variance, (measures, 1), at which stations that are left out have errors of the stated size.

    `errors` are squared, and `counted` marks those that tell, both as (measures, stations).
    """
    fixed = correlation.variance(explained, 0.0)
    scaled = correlation.variance(explained, 1.0) - fixed
    weights = counted / (fixed + scaled)
    prior = _PRIOR_STATIONS * USUAL_SCATTER
    shown = (weights * (errors - fixed)).sum(axis=1, keepdims=True) + prior * USUAL_SCATTER
    return np.maximum(shown / ((weights * scaled).sum(axis=1, keepdims=True) + prior), _LEAST_SCATTER)


def _typical_noise(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The variance of a value that is spread evenly over each interval. An open one is taken as two sigmas wide."""
    return np.nan_to_num(np.minimum(high - low, 2.0) ** 2 / 12)


def _kriged(
    prediction: Prediction, observed: _Observed, places: _Places, used: np.ndarray
) -> tuple[kriging.Field, np.ndarray]:
    """The field of one model's residuals, and the event's bias in log10 for every measure of `observed`."""
    equations, measures, network = prediction.equations, observed.residuals.measures, places.network
    z, rrup = places.mean(observed.z, used), observed.residuals.rrup[places.first]
    low, high = places.limits(observed, used)
    is_interval, has_intensity = high > low, bool((~np.isnan(low)).any())
    between = correlation.between(measures)
    events = EVENT * between
    if equations.derives_intensity and has_intensity:
        events[INTENSITY_ROW, INTENSITY_ROW] += correlation.conversion_variance(prediction.quake.magnitude)

    noise = np.zeros_like(z)
    if has_intensity:
        level = _bias(z, noise, rrup, events)[0][INTENSITY_ROW, 0] if np.isfinite(z).any() else 0.0
        z[INTENSITY_ROW], noise[INTENSITY_ROW] = intervals.stand_ins(network, low, high, level)
    bias, bias_variance = _bias(z, noise, rrup, events)
    counted = used & _is_near(observed.residuals.rrup, used)
    for measure, log_level in great_earthquakes.levels(
        prediction, observed.residuals, places.stations, counted
    ).items():
        bias[measures.index(measure)] = log_level / observed.sigma[measures.index(measure)]
    is_empty = ~np.isfinite(z).any(axis=0)
    interval_alone = is_interval & (np.isfinite(z).sum(axis=0) == 1)
    noise[:, interval_alone] = noise[INTENSITY_ROW, interval_alone]  # the other measures are inferred from it
    noise[:, is_empty] = UNUSED

    rows = [measures.index(measure) for measure in equations.measures]
    filled, loading = (part[rows] for part in correlation.carried(z - bias, between))
    sites = places.stations.sites.take(places.first)
    site = kriging.site_features(sites, prediction.at(sites, rrup).site_terms)
    weights = kriging.solve(network.covariance, NUGGET + noise[rows], site, filled / loading, loading)
    site_terms = site.coefficients(weights)

    shared_noise = NUGGET + np.where(is_empty, UNUSED, interval_alone * _typical_noise(low, high))
    left_out = network.left_out(NUGGET + np.where(interval_alone | is_empty, noise[INTENSITY_ROW], 0))
    about_sites = filled / loading - loading * site.terms(site_terms)
    errors = about_sites - left_out.predicted(about_sites)
    counted = np.broadcast_to(~interval_alone & ~is_empty, errors.shape).copy()
    scatter = _scatter(errors**2, counted, left_out.explained)
    if is_interval.any():  # an interval's error is known only as a distribution, which depends on the scatter
        expected, squares = (z[INTENSITY_ROW] - errors[INTENSITY_ROW])[is_interval], errors**2
        counted[INTENSITY_ROW] = ~is_empty
        for _ in range(_SCATTER_ROUNDS):
            stated = correlation.variance(left_out.explained[is_interval], scatter[INTENSITY_ROW])
            mean, variance = intervals.truncated_normal(expected, stated, low[is_interval], high[is_interval])
            squares[INTENSITY_ROW, is_interval] = (mean - expected) ** 2 + variance
            scatter = _scatter(squares, counted, left_out.explained)

    field = kriging.Field(
        xyz=network.xyz,
        noise=shared_noise,
        weights=weights,
        loading=loading,
        site_terms=site_terms,
        bias=bias[rows],
        bias_variance=bias_variance[rows],
        scatter=scatter,
        sigma=observed.sigma[rows],
        observes_intensity=has_intensity,
    )
    return field, (bias * observed.sigma)[:, 0]


@dataclass
class Fit:
    field: kriging.Field
    observed: Residuals  # every measure that the run or the stations have
    used: np.ndarray
    faults: np.ndarray  # what is wrong with each station, or ""
    bias: np.ndarray  # log10, for the rows of `observed`


def fit_field(prediction: Prediction, stations: Sited) -> Fit:
    """Each model is conditioned on its own residuals, so an intensity from another model changes no other measure."""
    stations = stations.at_cell_centres()
    own, lender = prediction.with_equations(intensity_from=None), prediction.of_intensity_model
    observed, places = _Observed.of(own, stations), _Places.of(stations)
    useful = np.isfinite(observed.z).any(axis=0) | ~np.isnan(observed.low)
    if not useful.any():
        raise InputError(
            f"the stations observe nothing that {own.equations.model.name} predicts. Choose another model."
        )
    faults = find_faults(observed.residuals.measures, observed.z, observed.sigma, places.place, places.network)
    faults[~useful] = NO_MEASURE
    is_strong = table.intensity_limits(stations.frame)[0] >= _NEVER_LOST
    used = (faults == "") | (is_strong & useful & np.array([not fault.startswith("intensity") for fault in faults]))
    observed.z[:INTENSITY_ROW, faults != ""] = np.nan
    field, bias = _kriged(own, observed, places, used)
    if lender is None:
        return Fit(field, observed.residuals, used, faults, bias)
    of_lender = _Observed.of(lender, stations)
    of_lender.z[:INTENSITY_ROW, faults != ""] = np.nan
    intensity_field, intensity_bias = _kriged(lender, of_lender, places, used)
    both = _Observed.of(prediction, stations).residuals
    bias = np.append(bias[: len(both.measures) - 1], intensity_bias[INTENSITY_ROW])
    return Fit(field.with_last_row(intensity_field, len(prediction.equations.measures)), both, used, faults, bias)
