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
from yure.models import senna_midorikawa_2009 as senna
from yure.models import seyhan_stewart_2014 as seyhan
from yure.models.base import Earthquake, GroundMotionModel, Measure, Sites
from yure.models.periods import interpolated
from yure.models.regional import physics
from yure.models.regional.model import RegionalModel
from yure.models.site import Avs30, SiteModel

_GREAT = 7.8


def checked_periods(periods: float | Iterable[float] | None, model: GroundMotionModel) -> tuple[float, ...]:
    """In rising order. By default, those of the model's table that the class model covers."""
    table = model.coefficients.periods
    if periods is None:
        return tuple([period for period in table if senna.SHORTEST <= period <= senna.LONGEST] or table)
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
    """None is the model's own cap; "none" or infinity lifts it."""
    if cap is None:
        return model.magnitude_cap or math.inf
    try:
        value = math.inf if str(cap).lower() == "none" else float(cap)
    except ValueError:
        value = math.nan
    if not value >= 5:
        raise InputError(f"magnitude cap {cap!r}: give a magnitude of 5 or more, or `none`.")
    return value


@dataclass(frozen=True)
class Equations:
    """Rows of every result are in the order of `measures`: the periods, then PGA, PGV and intensity as far as known.

    With `intensity_from`, the intensity is that of those other equations, and no other measure changes.
    """

    model: GroundMotionModel
    site_model: SiteModel
    periods: tuple[float, ...]
    cap: float = math.inf
    nonlinear: bool = False
    intensity_from: "Equations | None" = None

    @cached_property
    def predicted_measures(self) -> list[Measure]:
        """Those that the ground-motion model itself predicts."""
        return [*self.periods, *(m for m in ("pga", "pgv", "intensity") if m in self.model.coefficients.measures)]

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
        if "intensity" not in self.predicted_measures and (self.derives_intensity or self.intensity_from):
            return [*self.predicted_measures, "intensity"]
        return self.predicted_measures

    def _for_own_measures(self, function: Callable[[Sequence[Measure]], np.ndarray]) -> np.ndarray:
        return interpolated(function, self.predicted_measures, self.model.coefficients.periods)

    def model_distance(self, focus: tuple[float, float, float], xyz: np.ndarray, rrup: np.ndarray) -> np.ndarray:
        """The distance that the model was fitted with, to Earth-centred sites."""
        if self.model.distance == "rupture":
            return rrup
        origin = geodesy.to_xyz(*focus[:2], focus[2] if self.model.distance == "hypocentral" else 0)
        return np.linalg.norm(xyz - origin, axis=-1)

    def bedrock(self, quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """Log10 motion on the reference ground, for `predicted_measures`, without any regional term."""
        held = np.maximum(km, self.model.distance_floor(quake))
        return self._for_own_measures(lambda some: self.model.median(some, quake, held))

    def regional(self, quake: Earthquake, lon: np.ndarray, lat: np.ndarray) -> np.ndarray | None:
        """The term of the bedrock motion that depends on where the site is, if there is one for this earthquake."""
        if not self.model.has_regional_term(quake):
            return None
        return self._for_own_measures(lambda some: self.model.regional_term(some, quake, lon, lat))

    def amplification(self, unit: np.ndarray, avs30: np.ndarray) -> np.ndarray:
        """Log10 of the linear amplification by the kind of ground alone."""
        return self.site_model.amplification(self.model, self.predicted_measures, unit, avs30)

    @cached_property
    def nonlinear_rows(self) -> np.ndarray:
        """Which of `predicted_measures` have a site term, which strong shaking can change."""
        if not isinstance(self.site_model, Avs30):
            return np.zeros(len(self.predicted_measures), dtype=bool)
        soft, hard = self._for_own_measures(lambda some: self.model.avs30_term(some, np.array([200.0, 600.0]))).T
        return soft != hard

    def site_terms(self, quake: Earthquake, sites: Sites, bedrock: np.ndarray) -> np.ndarray:
        """Log10 of the whole amplification of this bedrock motion, for `predicted_measures`."""
        terms = self.site_model.at(self.model, self.predicted_measures, quake, sites, bedrock)
        if self.nonlinear and self.nonlinear_rows.any():
            to_rock = self.model.avs30_term(["pga"], np.array([seyhan.ROCK_AVS30]))
            to_rock = to_rock + components.log_ratio(["pga"], self.model.component, "geometric mean")
            rock_pga = 10 ** (bedrock[self.predicted_measures.index("pga")] + to_rock.item())
            soil = physics.SOIL if isinstance(self.model, RegionalModel) else seyhan.BEYOND_AVERAGE
            terms += soil.log_factor(self.predicted_measures, sites.avs30, rock_pga) * self.nonlinear_rows[:, None]
        return terms

    @property
    def to_intensity_component(self) -> float:
        return float(components.log_ratio(["pgv"], self.model.component, intensity.COMPONENT)[0, 0])

    def half_intensity(self, log_pgv: np.ndarray) -> np.ndarray:
        return intensity.from_pgv(log_pgv + self.to_intensity_component) / 2

    def sigma(self, quake: Earthquake, sites: Sites | None = None, rrup: np.ndarray | None = None) -> np.ndarray:
        """For `predicted_measures` and a derived intensity, which has PGV's times the relation's slope.

        It is one column, unless sites and their distances are given and the model tells them apart.
        """
        if sites is None or rrup is None:
            own = self._for_own_measures(lambda some: self.model.sigma(some, quake))
        else:
            own = self._for_own_measures(lambda some: self.model.sigma_at(some, quake, sites, rrup))
        return np.vstack([own, own[-1] * intensity.SLOPE / 2]) if self.derives_intensity else own

    def between_sigma(self, quake: Earthquake) -> np.ndarray:
        """The part of a regional model's sigma that all sites share, for `predicted_measures`, as a column."""
        model = self.model
        assert isinstance(model, RegionalModel)
        return self._for_own_measures(lambda some: model.between_sigma(some, quake))

    def range_warnings(self, magnitudes: Sequence[float], depths: Sequence[float]) -> list[str]:
        notes = []
        for what, values, (low, high) in (
            (self.model.magnitude_scale, magnitudes, self.model.magnitudes),
            ("a focal depth in km of", depths, self.model.depths),
        ):
            if outside := [value for value in (min(values), max(values)) if not low - 1e-6 <= value <= high + 1e-6]:
                notes.append(
                    f"{what} {outside[-1]:.3g} is outside the range of {self.model.name} ({low:g} to {high:g})"
                )
        if self.derives_intensity and max(magnitudes) >= _GREAT:
            notes.append(
                "intensity from PGV can be too high by a class or more in a great earthquake, whose PGV is of long "
                "period; morikawa2013 and yure2026 predict intensity directly"
            )
        return notes

    @property
    def attrs(self) -> dict[str, str]:
        reference, lender = self.model.reference_avs30, self.intensity_from
        references = f"{self.model.citation}; site: {self.site_model.citation}"
        soil = "linear"
        if self.nonlinear and self.nonlinear_rows.any():
            soil = "non-linear"
            references += f"; soil: {seyhan.CITATION}"
        attrs = {}
        if lender:
            attrs["intensity_model"] = lender.attrs["intensity_model"]
            references += f"; intensity: {lender.attrs['references']}"
            soil += "" if lender.attrs["soil"] == soil else f" ({lender.attrs['soil']} for intensity)"
        elif "intensity" in self.measures:
            attrs["intensity_model"] = f"PGV of {self.model.name}" if self.derives_intensity else self.model.name
        return attrs | {
            "model": self.model.name,
            "site_model": self.site_model.name,
            "soil": soil,
            "references": references,
            "component": self.model.component,
            "reference_ground": f"AVS30 {reference:g} m/s"
            if reference
            else "the average ground of the model's stations",
        }
