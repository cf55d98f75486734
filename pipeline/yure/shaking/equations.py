"""A ground-motion model and a site model as one set of equations, for chosen measures."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.grid import geodesy
from yure.messages import Message
from yure.models import Earthquake, GivenEarthquake, Gmpe, Sites, components, intensity, magnitudes
from yure.models.measures import INTENSITY_PER_LOG10, NAMED, Measure, interpolated
from yure.models.site import senna_midorikawa_2009 as senna
from yure.models.site.terms import SiteTerms, avs30_term
from yure.models.soil import seyhan_stewart_2014 as seyhan
from yure.sources.source import Point

_GREAT_MAGNITUDE = 7.8  # from here on, an intensity that is converted from PGV gets a warning
_LOWEST_CAP = 5
_RANGE_TOLERANCE = 1e-6  # so that rounding does not put a value outside a model's range
_SOFT_AND_HARD_AVS30 = (200.0, 600.0)  # m/s; a measure has a site term if it differs between these


def checked_periods(periods: float | Iterable[float] | None, model: Gmpe) -> tuple[float, ...]:
    """The periods to predict, in seconds and in rising order. One beyond the model's table raises InputError.

    By default they are those of the model's table that the class model covers.
    """
    table = model.periods
    if periods is None:
        covered = [period for period in table if senna.covers(period)]
        return tuple(covered or table)
    chosen = np.unique(np.array(periods, dtype=float)).tolist()
    limits.check(len(chosen), limits.PERIODS, "periods", "--periods")
    if chosen and not table:
        raise InputError(
            f"{model.name} has no spectra, so it takes no periods. Leave them out, or choose another model."
        )
    for period in chosen:
        if not table[0] <= period <= table[-1]:
            raise InputError(
                f"period {period:g} s: {model.name} covers {table[0]:g} to {table[-1]:g} s. Choose within that."
            )
    return tuple(chosen)


def checked_cap(cap: float | str | None, model: Gmpe) -> float:
    """The magnitude cap as a number, which is infinity for no cap.

    None asks for the model's own cap, and "none" or infinity lifts it.
    """
    if cap is None:
        return model.magnitude_cap or math.inf
    try:
        value = math.inf if str(cap).lower() == "none" else float(cap)
    except ValueError:
        value = math.nan
    if math.isnan(value) or value < _LOWEST_CAP:
        raise InputError(f"magnitude cap {cap!r}: give a magnitude of {_LOWEST_CAP} or more, or `none`.")
    return value


class Sizing(NamedTuple):
    """How a source's magnitude became the one that a model is given. Maps and hazard each say so in their own way."""

    given: float
    given_scale: str
    converted: float
    scale: str
    rule: str  # the type of earthquake whose relation between the scales is used
    cap: float

    @property
    def is_converted(self) -> bool:
        return self.scale != self.given_scale

    @property
    def is_capped(self) -> bool:
        return self.converted > self.cap

    @property
    def used(self) -> float:
        return min(self.converted, self.cap)


class Motion(NamedTuple):
    """The log10 median motion at some sites, by one set of equations."""

    bedrock: np.ndarray  # on the reference ground, for their `predicted_measures`
    amplification: np.ndarray  # from there to the surface, for the same measures
    surface: np.ndarray  # for their `measures`


@dataclass(frozen=True)
class Equations:
    """A ground-motion model and a site model, with the periods and options of one run.

    Every median and sigma of a map, of hazard and of a fit is evaluated here. Results are as `models/measures.py`
    describes them, and `km` is always the `distance` that the model takes, (sites,).
    """

    model: Gmpe
    site_model: SiteTerms
    periods: tuple[float, ...]  # seconds
    cap: float = math.inf  # the greatest magnitude that the model is given
    nonlinear: bool = False  # whether soft ground amplifies strong shaking less

    @cached_property
    def predicted_measures(self) -> list[Measure]:
        """The measures that the ground-motion model itself predicts."""
        return [*self.periods, *(name for name in NAMED if name in self.model.measures)]

    @property
    def derives_intensity(self) -> bool:
        """Whether the intensity is converted from PGV."""
        return "pgv" in self.predicted_measures and "intensity" not in self.predicted_measures

    @cached_property
    def measures(self) -> list[Measure]:
        """`predicted_measures`, and then the intensity if it comes from PGV."""
        return [*self.predicted_measures, "intensity"] if self.derives_intensity else self.predicted_measures

    def _evaluated(self, method: Callable[..., Any], *arguments: object) -> np.ndarray:
        """One of the model's methods, which know only its own periods, for `predicted_measures`."""
        return interpolated(lambda some: method(some, *arguments), self.predicted_measures, self.model.periods)

    def prepare(self, given: GivenEarthquake) -> tuple[Earthquake, Sizing]:
        """The earthquake as the model takes it. A model of Mj takes the source's own Mj, if it has one."""
        magnitude, scale = given.magnitude, given.scale
        wanted, rule = self.model.scale_for(scale), "interface" if given.scales_agree else given.type
        if wanted == "Mj" and given.mj is not None:
            magnitude, scale = given.mj, "Mj"
        sizing = Sizing(magnitude, scale, magnitudes.convert(magnitude, scale, wanted, rule), wanted, rule, self.cap)
        return self.model.prepare(replace(given, magnitude=sizing.used, scale=wanted)), sizing

    def distance(self, focus: Point, lon: np.ndarray, lat: np.ndarray, rrup: np.ndarray) -> np.ndarray:
        """The kind of distance that the model was fitted with, in km, from the sites' distances to the rupture."""
        if self.model.distance == "rupture":
            return rrup
        focus_lon, focus_lat, depth_km = focus
        origin = geodesy.to_xyz(focus_lon, focus_lat, depth_km if self.model.distance == "hypocentral" else 0)
        return np.linalg.norm(geodesy.to_xyz(lon, lat) - origin, axis=-1)

    def bedrock(self, quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """Log10 motion on the reference ground without any `regional` term, (`predicted_measures`, sites)."""
        return self._evaluated(self.model.median, quake, np.maximum(km, self.model.distance_floor(quake)))

    def regional(self, quake: Earthquake, sites: Sites) -> np.ndarray | None:
        """The term of the bedrock motion that depends on where the site is, if the model has one here."""
        return self._evaluated(self.model.regional_term, quake, sites) if self.model.has_regional_term(quake) else None

    def path_term(self, foci: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """See `Gmpe.path_term`."""
        return self._evaluated(self.model.path_term, foci, lon, lat)

    def amplification(self, sites: Sites) -> np.ndarray:
        """Log10 of the amplification of weak motion in any earthquake, (`predicted_measures`, sites)."""
        return self.site_model.amplification(self.model, self.predicted_measures, sites)

    @cached_property
    def nonlinear_rows(self) -> np.ndarray:
        """A mask of the `predicted_measures` that have a site term, which strong shaking can change."""
        if not self.site_model.amplifies:
            return np.zeros(len(self.predicted_measures), dtype=bool)
        soft, hard = avs30_term(self.model, self.predicted_measures, _SOFT_AND_HARD_AVS30).T
        return soft != hard

    @property
    def has_nonlinear_soil(self) -> bool:
        return self.nonlinear and bool(self.nonlinear_rows.any())

    def _rock_pga(self, bedrock: np.ndarray) -> np.ndarray:
        """The PGA that drives non-linear soil: the geometric mean of the horizontals on rock, in cm/s², (sites,)."""
        to_rock = avs30_term(self.model, ["pga"], [seyhan.ROCK_AVS30])
        to_geometric_mean = components.log_ratio(["pga"], self.model.component, "geometric mean")
        log_pga = bedrock[self.predicted_measures.index("pga")]
        return 10 ** (log_pga + (to_rock + to_geometric_mean).item())

    def site_terms(self, quake: Earthquake, sites: Sites, bedrock: np.ndarray) -> np.ndarray:
        """Log10 of the whole amplification of this bedrock motion, with non-linear soil if that is chosen."""
        terms = self.site_model.at(self.model, self.predicted_measures, quake, sites, bedrock)
        if self.has_nonlinear_soil:
            log_factor = self.model.soil_term(self.predicted_measures, quake, sites.avs30, self._rock_pga(bedrock))
            terms += log_factor * self.nonlinear_rows[:, None]
        if self.site_model.amplifies:
            self.model.lower_top(self.predicted_measures, bedrock, terms)
        for row, lift in self.lifts(bedrock, terms).items():
            terms[row] += lift
        return terms

    def lifts(self, bedrock: np.ndarray, terms: np.ndarray) -> dict[int, np.ndarray]:
        """See `Gmpe.lifts`. Motion that stays on the reference ground has none."""
        return self.model.lifts(self.predicted_measures, bedrock, terms) if self.site_model.amplifies else {}

    def intensity_relation(self, quake: Earthquake, component: str | None = None) -> intensity.Relation:
        """Between JMA intensity and log10 of the surface PGV in that component, or else in the model's own."""
        log_ratio = components.log_ratio(["pgv"], component or self.model.component, intensity.COMPONENT).item()
        return self.model.intensity_relation(quake).for_pgv_less(log_ratio)

    def derive_intensity(self, quake: Earthquake, surface: np.ndarray) -> None:
        """If the intensity comes from PGV, fill in its row of the motion at the surface."""
        if self.derives_intensity:
            found = self.intensity_relation(quake).from_pgv(surface[self.measures.index("pgv")])
            surface[self.measures.index("intensity")] = found / INTENSITY_PER_LOG10

    def motion(self, quake: Earthquake, sites: Sites, km: np.ndarray) -> Motion:
        bedrock = self.bedrock(quake, km)
        if (regional := self.regional(quake, sites)) is not None:
            bedrock += regional
        amplification = self.site_terms(quake, sites, bedrock)
        surface = np.empty((len(self.measures), len(km)), bedrock.dtype)
        np.add(bedrock, amplification, out=surface[: len(bedrock)])
        self.derive_intensity(quake, surface)
        return Motion(bedrock, amplification, surface)

    def for_all_measures(self, rows: np.ndarray, share_of_pgv: float = 1.0) -> np.ndarray:
        """From rows for `predicted_measures` to rows for `measures`. An intensity from PGV takes a share of PGV's."""
        return np.vstack([rows, share_of_pgv * rows[self.measures.index("pgv")]]) if self.derives_intensity else rows

    def _as_deviations(self, quake: Earthquake, rows: np.ndarray) -> np.ndarray:
        return self.for_all_measures(rows, self.model.intensity_relation(quake).slope / INTENSITY_PER_LOG10)

    def sigma(self, quake: Earthquake, km: np.ndarray | None = None, sites: Sites | None = None) -> np.ndarray:
        """The total standard deviation of `measures`: at those sites, at typical ones so far away, or in a whole map.

        It has one column if the model tells none of them apart.
        """
        if km is None:
            rows = self._evaluated(self.model.typical_sigma, quake)
        elif sites is None:
            rows = self._evaluated(self.model.sigma, quake, km)
        else:
            rows = self._evaluated(self.model.sigma_at, quake, km, sites)
        return self._as_deviations(quake, rows)

    def tau(self, quake: Earthquake) -> np.ndarray | None:
        """The between-event part of `sigma`, as a column, if the model tells it from the within-event part, phi."""
        if self.model.tau(self.model.measures[:1], quake) is None:
            return None
        return self._as_deviations(quake, self._evaluated(self.model.tau, quake))

    def range_warnings(self, sizes: Sequence[float], depths: Sequence[float]) -> list[str]:
        """Warnings for magnitudes, and focal depths in km, at which the model is not to be trusted."""
        model, notes = self.model, list[str]()
        if outside := _outside(sizes, model.magnitudes):
            size = f"{model.magnitude_scale} {outside.pop('value'):.3g}"
            notes.append(Message("magnitude_out_of_range", size=size, model=model.name, **outside))
        if outside := _outside(depths, model.depths):
            notes.append(Message("depth_out_of_range", km=outside.pop("value"), model=model.name, **outside))
        return notes

    def intensity_warnings(self, magnitude: float) -> list[str]:
        """Warnings that hold only if a result takes its intensity from these equations."""
        is_doubtful = self.derives_intensity and not self.model.has_several_intensity_relations
        return [Message("intensity_from_great_pgv")] if is_doubtful and magnitude >= _GREAT_MAGNITUDE else []


def _outside(values: Sequence[float], bounds: tuple[float, float]) -> dict[str, float] | None:
    """The bounds, with the greatest value if that is outside them, or else the least."""
    low, high = bounds
    for value in (max(values), min(values)):
        if not low - _RANGE_TOLERANCE <= value <= high + _RANGE_TOLERANCE:
            return {"value": value, "low": low, "high": high}
    return None
