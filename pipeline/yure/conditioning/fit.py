"""Conditioning a prediction on stations: the event's bias, and the kriged field about it."""

from dataclasses import dataclass

import numpy as np

from yure.conditioning import great_earthquakes, intervals, kriging
from yure.conditioning.field import Field
from yure.conditioning.instrument_faults import InstrumentFault, find_faults, mean_by_place
from yure.conditioning.neighbours import UNUSED, Network
from yure.conditioning.residuals import Residuals, Sited, observed_periods, residuals
from yure.errors import InputError
from yure.grid import geodesy
from yure.models import correlation
from yure.models.correlation import EVENT, NUGGET, USUAL_SCATTER, WITHIN
from yure.models.measures import INTENSITY_PER_LOG10, Measure
from yure.readers.stations import table
from yure.shaking.prediction import Prediction

BIAS_KM, _BIAS_STATIONS = 200.0, 10
_PRIOR_STATIONS = 10  # the usual scatter counts as this many stations
_LEAST_SCATTER, _SCATTER_ROUNDS = 0.3, 6
_NEVER_LOST = 5.495  # a station with this intensity keeps it, even if one of its other measures is faulty


def _with_observed_periods(prediction: Prediction, stations: Sited) -> Prediction:
    periods = {*prediction.equations.periods, *observed_periods(stations.frame, prediction)}
    return prediction.with_equations(periods=tuple(sorted(periods)))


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
    is_intensity: np.ndarray  # a mask of the rows, which picks none if the model has no intensity

    @classmethod
    def of(cls, prediction: Prediction, stations: Sited) -> "_Observed":
        wide = _with_observed_periods(prediction, stations)
        found, sigma = residuals(wide, stations), wide.sigma()
        is_intensity = np.array([measure == "intensity" for measure in found.measures])
        limits = np.full((2, len(stations.frame)), np.nan)
        if is_intensity.any():
            logs = np.array(table.intensity_limits(stations.frame)) / INTENSITY_PER_LOG10
            limits = (logs - found.predicted[is_intensity]) / sigma[is_intensity]
        low, high = limits
        return cls(found, sigma, found.values / sigma, low, high, is_intensity)

    @property
    def has_any(self) -> np.ndarray:
        """Whether each station observes anything that the model predicts."""
        return np.isfinite(self.z).any(axis=0) | ~np.isnan(self.low)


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
        if not observed.is_intensity.any():
            return low, high
        (z,), is_bound = observed.z[observed.is_intensity], table.marked(self.stations.frame, "at_least")
        greatest, least = np.full((2, len(self.first)), np.nan)
        known = used & ~is_bound & np.isfinite(z) & ~np.isnan(observed.low)
        np.fmax.at(greatest, self.place[known], z[known])
        np.fmin.at(least, self.place[known], z[known])
        value, known_low, known_high = self.mean(np.array([z, observed.low, observed.high]), known)
        differ = greatest > least
        low = np.select([differ, greatest == least], [value, known_low], low)
        high = np.select([differ, greatest == least], [value, known_high], high)
        return low, high


def _is_near(rrup: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Whether each station counts for the event's bias: those within reach do, or else the nearest few."""
    return rrup <= np.sort(rrup[known])[:_BIAS_STATIONS].max(initial=BIAS_KM)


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


class _Kriging:
    """The steps from one model's residuals at the stations to its field. Arrays are (measures, places), in sigmas."""

    def __init__(self, prediction: Prediction, observed: _Observed, places: _Places, used: np.ndarray) -> None:
        self.prediction, self.observed, self.places, self.used = prediction, observed, places, used
        self.measures = observed.residuals.measures
        self.between = correlation.between(self.measures)
        self.rrup = observed.residuals.rrup[places.first]
        self.z = places.mean(observed.z, used)
        self.noise = np.zeros_like(self.z)  # the variance of each value's error
        self.low, self.high = places.limits(observed, used)
        self.is_interval, self.has_intensity = self.high > self.low, bool((~np.isnan(self.low)).any())
        self.interval_noise = np.zeros(len(self.rrup))
        if self.has_intensity:
            self._stand_in_for_intervals()
        self.is_empty = ~np.isfinite(self.z).any(axis=0)
        self.interval_alone = self.is_interval & (np.isfinite(self.z).sum(axis=0) == 1)

    def _event_term(self) -> tuple[np.ndarray, np.ndarray]:
        """Its mean and its variance, each a column."""
        prior = EVENT * self.between
        if self.prediction.equations.derives_intensity and self.has_intensity:
            (quake,) = self.prediction.quakes
            prior += np.diag(self.observed.is_intensity * correlation.conversion_variance(quake.magnitude))
        return _bias(self.z, self.noise, self.rrup, prior)

    def _stand_in_for_intervals(self) -> None:
        """Give each class or lower bound a value and an error, by expectation propagation."""
        row = self.measures.index("intensity")
        level = self._event_term()[0][row, 0] if np.isfinite(self.z).any() else 0.0
        self.z[row], self.interval_noise = intervals.stand_ins(self.places.network, self.low, self.high, level)
        self.noise[row] = self.interval_noise

    def bias(self) -> tuple[np.ndarray, np.ndarray]:
        """As `_event_term`, with the amplitudes of a great earthquake at the level that its intensities show."""
        observed, (bias, variance) = self.observed, self._event_term()
        counted = self.used & _is_near(observed.residuals.rrup, self.used)
        levels = great_earthquakes.levels(self.prediction, observed.residuals, self.places.stations, counted)
        for measure, log_level in levels.items():
            bias[self.measures.index(measure)] = log_level / observed.sigma[self.measures.index(measure)]
        return bias, variance

    def _noise_of(self, known: np.ndarray) -> np.ndarray:
        """The measures that are inferred from an interval take its error, and an empty place counts for nothing."""
        return NUGGET + np.where(self.is_empty, UNUSED, np.where(self.interval_alone, self.interval_noise, known))

    def _scatter_shown(self, about_sites: np.ndarray) -> np.ndarray:
        """The factor on the variance, from how well each place is predicted when it is left out."""
        left_out = self.places.network.left_out(self._noise_of(np.zeros(1)))
        errors = about_sites - left_out.predicted(about_sites)
        counted = np.broadcast_to(~self.interval_alone & ~self.is_empty, errors.shape).copy()
        scatter = _scatter(squares := errors**2, counted, left_out.explained)
        if (at := self.is_interval).any():  # its error is known only as a distribution, which depends on the scatter
            row = self.prediction.measures.index("intensity")
            expected = (self.z[self.measures.index("intensity")] - errors[row])[at]
            counted[row] = ~self.is_empty
            for _ in range(_SCATTER_ROUNDS):
                stated = correlation.variance(left_out.explained[at], scatter[row])
                mean, variance = intervals.truncated_normal(expected, stated, self.low[at], self.high[at])
                squares[row, at] = (mean - expected) ** 2 + variance
                scatter = _scatter(squares, counted, left_out.explained)
        return scatter

    def field(self, bias: np.ndarray, bias_variance: np.ndarray) -> Field:
        """The kriged residuals about the bias, for the measures of the run."""
        prediction, places = self.prediction, self.places
        rows = [self.measures.index(measure) for measure in prediction.measures]
        filled, loading = (part[rows] for part in correlation.carried(self.z - bias, self.between))
        sites = places.stations.sites.take(places.first)
        site = kriging.site_features(sites, prediction.site_terms(prediction.at(sites, self.rrup)))
        weights = kriging.solve(
            places.network.covariance, self._noise_of(self.noise[rows]), site, filled / loading, loading
        )
        site_terms = site.coefficients(weights)
        return Field(
            xyz=places.network.xyz,
            noise=NUGGET + np.where(self.is_empty, UNUSED, self.interval_alone * _typical_noise(self.low, self.high)),
            weights=weights,
            loading=loading,
            site_terms=site_terms,
            bias=bias[rows],
            bias_variance=bias_variance[rows],
            scatter=self._scatter_shown(filled / loading - loading * site.terms(site_terms)),
            sigma=self.observed.sigma[rows],
            observes_intensity=self.has_intensity,
        )


@dataclass
class Fit:
    field: Field
    observed: Residuals  # every measure that the run or the stations have
    used: np.ndarray
    faults: list[InstrumentFault | None]  # what is wrong with each station
    bias: dict[Measure, float]  # log10, for the measures of `observed`


def fit_field(prediction: Prediction, stations: Sited) -> Fit:
    """Each part of a composite model is conditioned on its own residuals, so that neither changes the other."""
    stations, composite, parts = stations.at_cell_centres(), prediction.composite, prediction.parts
    places, by_part = _Places.of(stations), [_Observed.of(part, stations) for part in parts]
    whole = _Observed.of(prediction, stations) if parts[1:] else by_part[0]
    judged = by_part[0] if by_part[0].is_intensity.any() else whole
    if not judged.has_any.any():
        name = prediction.equations.model.name
        raise InputError(f"the stations observe nothing that {name} predicts. Choose another model.")
    faults = find_faults(judged.residuals.measures, judged.z, judged.sigma, places.place, places.network)
    is_sound = np.array([fault is None for fault in faults])
    is_strong = (table.intensity_limits(stations.frame)[0] >= _NEVER_LOST) & ~np.isnan(judged.low)
    keeps_intensity = is_strong & [fault is None or fault.measure != "intensity" for fault in faults]
    used = judged.has_any & (is_sound | keeps_intensity)

    fields, biases = [], []
    for part, observed in zip(parts, by_part, strict=True):
        observed.z[np.ix_(~observed.is_intensity, ~is_sound)] = np.nan
        steps = _Kriging(part, observed, places, used)
        bias, variance = steps.bias()
        fields.append(steps.field(bias, variance))
        biases.append(dict(zip(steps.measures, (bias * observed.sigma)[:, 0].tolist(), strict=True)))
    own_bias = {measure: biases[composite.owner(measure)][measure] for measure in whole.residuals.measures}
    return Fit(Field.of_parts(fields, composite.joined), whole.residuals, used, faults, own_bias)
