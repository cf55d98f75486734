"""A ground-motion model and a site model as one set of equations, for chosen measures."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yure import limits
from yure.arguments import numbers
from yure.errors import InputError
from yure.grid import geodesy
from yure.models import components, intensity
from yure.models.base import Earthquake, GroundMotionModel, Measure, Sites
from yure.models.periods import interpolated
from yure.models.regional import physics
from yure.models.regional.model import RegionalModel
from yure.models.site import senna_midorikawa_2009 as senna
from yure.models.site import seyhan_stewart_2014 as seyhan
from yure.models.site.terms import Avs30, SiteModel

INTENSITY_ROW = -1  # where there is an intensity, it is the last of the measures
_GREAT_MAGNITUDE = 7.8  # from here on, an intensity that is converted from PGV gets a warning
_LOWEST_CAP = 5
_RANGE_TOLERANCE = 1e-6  # so that rounding does not put a value outside a model's range
_SOFT_AND_HARD_AVS30 = (200.0, 600.0)  # m/s; a measure has a site term if it differs between these


def checked_periods(periods: float | Iterable[float] | None, model: GroundMotionModel) -> tuple[float, ...]:
    """The periods to predict, in seconds and in rising order. One beyond the model's table raises InputError.

    By default they are those of the model's table that the class model covers.
    """
    table = model.coefficients.periods
    if periods is None:
        covered = [period for period in table if senna.covers(period)]
        return tuple(covered or table)
    chosen = numbers(periods, "periods")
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


def checked_cap(cap: float | str | None, model: GroundMotionModel) -> float:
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


@dataclass(frozen=True)
class Equations:
    """A ground-motion model and a site model, with the periods and options of one run.

    Rows of every result are in the order of `measures`: the periods, then PGA, PGV and intensity as far as known.
    Motion is in log10 of cm/s² and cm/s, and the row of intensity holds half the JMA intensity.

    With `intensity_from`, the intensity is that of those other equations, and no other measure changes.
    """

    model: GroundMotionModel
    site_model: SiteModel
    periods: tuple[float, ...]  # seconds
    cap: float = math.inf  # the greatest magnitude that the model is given
    nonlinear: bool = False  # whether soft ground amplifies strong shaking less
    intensity_from: "Equations | None" = None

    @cached_property
    def predicted_measures(self) -> list[Measure]:
        """The measures that the ground-motion model itself predicts."""
        named = [name for name in ("pga", "pgv", "intensity") if name in self.model.coefficients.measures]
        return [*self.periods, *named]

    @property
    def derives_intensity(self) -> bool:
        """Whether the intensity is converted from PGV."""
        return (
            "pgv" in self.predicted_measures
            and "intensity" not in self.predicted_measures
            and self.intensity_from is None
        )

    @property
    def measures(self) -> list[Measure]:
        """`predicted_measures`, and then the intensity if it comes only from PGV or from `intensity_from`."""
        if "intensity" not in self.predicted_measures and (self.derives_intensity or self.intensity_from):
            return [*self.predicted_measures, "intensity"]
        return self.predicted_measures

    def _for_own_measures(self, function: Callable[[Sequence[Measure]], np.ndarray]) -> np.ndarray:
        """Evaluate a function of the model's tabulated measures for `predicted_measures`."""
        return interpolated(function, self.predicted_measures, self.model.coefficients.periods)

    def model_distance(self, focus: tuple[float, float, float], xyz: np.ndarray, rrup: np.ndarray) -> np.ndarray:
        """The kind of distance that the model was fitted with, in km, (sites,).

        `focus` is longitude, latitude and depth in km. `xyz` holds the sites in Earth-centred km, (sites, 3), and
        `rrup` their distances to the rupture.
        """
        if self.model.distance == "rupture":
            return rrup
        lon, lat, depth_km = focus
        origin = geodesy.to_xyz(lon, lat, depth_km if self.model.distance == "hypocentral" else 0)
        return np.linalg.norm(xyz - origin, axis=-1)

    def bedrock(self, quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """Log10 motion on the reference ground without any regional term, (`predicted_measures`, sites).

        `km` is the `model_distance`, (sites,).
        """
        held_km = np.maximum(km, self.model.distance_floor(quake))
        return self._for_own_measures(lambda some: self.model.median(some, quake, held_km))

    def regional(self, quake: Earthquake, lon: np.ndarray, lat: np.ndarray) -> np.ndarray | None:
        """The term of the bedrock motion that depends on where the site is, (`predicted_measures`, sites).

        It is None if the model has no such term for this earthquake.
        """
        if not self.model.has_regional_term(quake):
            return None
        return self._for_own_measures(lambda some: self.model.regional_term(some, quake, lon, lat))

    def amplification(self, unit: np.ndarray, avs30: np.ndarray) -> np.ndarray:
        """Log10 of the linear amplification by the kind of ground alone, (`predicted_measures`, sites).

        `unit` holds site unit codes and `avs30` is in m/s. Both are (sites,).
        """
        return self.site_model.amplification(self.model, self.predicted_measures, unit, avs30)

    @cached_property
    def nonlinear_rows(self) -> np.ndarray:
        """A mask of the `predicted_measures` that have a site term, which strong shaking can change."""
        if not isinstance(self.site_model, Avs30):
            return np.zeros(len(self.predicted_measures), dtype=bool)
        avs30 = np.array(_SOFT_AND_HARD_AVS30)
        soft, hard = self._for_own_measures(lambda some: self.model.avs30_term(some, avs30)).T
        return soft != hard

    @property
    def _has_nonlinear_soil(self) -> bool:
        return self.nonlinear and bool(self.nonlinear_rows.any())

    def _rock_pga(self, bedrock: np.ndarray) -> np.ndarray:
        """The PGA that drives non-linear soil: the geometric mean of the horizontals on rock, in cm/s², (sites,)."""
        to_rock = self.model.avs30_term(["pga"], np.array([seyhan.ROCK_AVS30]))
        to_geometric_mean = components.log_ratio(["pga"], self.model.component, "geometric mean")
        log_pga = bedrock[self.predicted_measures.index("pga")]
        return 10 ** (log_pga + (to_rock + to_geometric_mean).item())

    def site_terms(self, quake: Earthquake, sites: Sites, bedrock: np.ndarray) -> np.ndarray:
        """Log10 of the whole amplification of this bedrock motion, with non-linear soil if that is chosen.

        `bedrock` and the result are (`predicted_measures`, sites).
        """
        terms = self.site_model.at(self.model, self.predicted_measures, quake, sites, bedrock)
        if self._has_nonlinear_soil:
            soil = physics.SOIL if isinstance(self.model, RegionalModel) else seyhan.BEYOND_AVERAGE
            log_factor = soil.log_factor(self.predicted_measures, sites.avs30, self._rock_pga(bedrock))
            terms += log_factor * self.nonlinear_rows[:, None]
        return terms

    @property
    def to_intensity_component(self) -> float:
        """What to add to the model's log10 PGV to have it in the component that the intensity relation takes."""
        return float(components.log_ratio(["pgv"], self.model.component, intensity.COMPONENT)[0, 0])

    def half_intensity(self, quake: Earthquake, log_pgv: np.ndarray) -> np.ndarray:
        """Half the JMA intensity, from log10 of the surface PGV in cm/s and in the model's own component."""
        return self.model.intensity_relation(quake).from_pgv(log_pgv + self.to_intensity_component) / 2

    def sigma(self, quake: Earthquake, sites: Sites | None = None, rrup: np.ndarray | None = None) -> np.ndarray:
        """The standard deviation of log10 motion, with a row for each of `predicted_measures`.

        An intensity that is derived from PGV adds a row, which is PGV's times half the relation's slope. There is one
        column, unless sites and their distances in km are given and the model tells them apart.
        """
        if sites is None or rrup is None:
            own = self._for_own_measures(lambda some: self.model.sigma(some, quake))
        else:
            own = self._for_own_measures(lambda some: self.model.sigma_at(some, quake, sites, rrup))
        if not self.derives_intensity:
            return own
        of_pgv = own[self.predicted_measures.index("pgv")]
        return np.vstack([own, of_pgv * self.model.intensity_relation(quake).slope / 2])

    def sigma_by_distance(self, quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """For each of `predicted_measures`, at typical sites at these distances. It may have one column for all."""
        return self._for_own_measures(lambda some: self.model.sigma_by_distance(some, quake, km))

    def between_sigma(self, quake: Earthquake) -> np.ndarray:
        """The part of a regional model's sigma that all sites share, (`predicted_measures`, 1)."""
        model = self.model
        assert isinstance(model, RegionalModel)
        return self._for_own_measures(lambda some: model.between_sigma(some, quake))

    def range_warnings(self, magnitudes: Sequence[float], depths: Sequence[float]) -> list[str]:
        """Warnings for magnitudes, and focal depths in km, at which the equations are not to be trusted.

        Of the values outside a range only one is named: the greatest if that is outside, or else the least.
        """
        notes = []
        for what, values, (low, high) in (
            (self.model.magnitude_scale, magnitudes, self.model.magnitudes),
            ("a focal depth in km of", depths, self.model.depths),
        ):
            for value in (max(values), min(values)):
                if not low - _RANGE_TOLERANCE <= value <= high + _RANGE_TOLERANCE:
                    notes.append(f"{what} {value:.3g} is outside the range of {self.model.name} ({low:g} to {high:g})")
                    break
        if (
            self.derives_intensity
            and max(magnitudes) >= _GREAT_MAGNITUDE
            and not self.model.has_several_intensity_relations
        ):
            notes.append(
                "intensity from PGV can be too high by a class or more in a great earthquake, whose PGV is of long "
                "period; morikawa2013 and yure2026 predict intensity directly"
            )
        return notes

    @property
    def attrs(self) -> dict[str, str]:
        """The attributes that record in a map which models made it."""
        references = f"{self.model.citation}; site: {self.site_model.citation}"
        soil = "linear"
        if self._has_nonlinear_soil:
            soil = "non-linear"
            references += f"; soil: {seyhan.CITATION}"

        attrs = {}
        if self.intensity_from:
            of_intensity = self.intensity_from.attrs
            attrs["intensity_model"] = of_intensity["intensity_model"]
            references += f"; intensity: {of_intensity['references']}"
            if of_intensity["soil"] != soil:
                soil += f" ({of_intensity['soil']} for intensity)"
        elif "intensity" in self.measures:
            attrs["intensity_model"] = f"PGV of {self.model.name}" if self.derives_intensity else self.model.name

        avs30 = self.model.reference_avs30
        reference_ground = f"AVS30 {avs30:g} m/s" if avs30 else "the average ground of the model's stations"
        return attrs | {
            "model": self.model.name,
            "site_model": self.site_model.name,
            "soil": soil,
            "references": references,
            "component": self.model.component,
            "reference_ground": reference_ground,
        }
