"""A ground-motion model and a site model as one set of equations, for chosen measures."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.grid import geodesy
from yure.models import components, intensity
from yure.models import senna_midorikawa_2009 as senna
from yure.models.base import Earthquake, GroundMotionModel, Measure
from yure.models.periods import interpolated
from yure.models.site import SiteModel

_GREAT = 7.8


def checked_periods(periods: Iterable[float] | None, model: GroundMotionModel) -> tuple[float, ...]:
    """In rising order. By default, those of the model's table that the class model covers."""
    table = model.coefficients.periods
    if periods is None:
        return tuple([period for period in table if senna.SHORTEST <= period <= senna.LONGEST] or table)
    chosen = sorted({float(period) for period in periods})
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
    """Rows of every result are in the order of `measures`: the periods, then PGA, PGV and intensity as far as known."""

    model: GroundMotionModel
    site_model: SiteModel
    periods: tuple[float, ...]
    cap: float = math.inf

    @property
    def own_measures(self) -> list[Measure]:
        return [*self.periods, *(m for m in ("pga", "pgv", "intensity") if m in self.model.coefficients.measures)]

    @property
    def derives_intensity(self) -> bool:
        return "pgv" in self.own_measures and "intensity" not in self.own_measures

    @property
    def measures(self) -> list[Measure]:
        return self.own_measures + ["intensity"] * self.derives_intensity

    def model_distance(self, focus: tuple[float, float, float], xyz: np.ndarray, rrup: np.ndarray) -> np.ndarray:
        """The distance that the model was fitted with, to Earth-centred sites."""
        if self.model.distance == "rupture":
            return rrup
        origin = geodesy.to_xyz(*focus[:2], focus[2] if self.model.distance == "hypocentral" else 0)
        return np.linalg.norm(xyz - origin, axis=-1)

    def bedrock(self, quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """Log10 motion on the reference ground, for `own_measures`, without any regional term."""
        held = np.maximum(km, self.model.distance_floor(quake))
        return interpolated(
            lambda some: self.model.median(some, quake, held), self.own_measures, self.model.coefficients.periods
        )

    def regional(self, quake: Earthquake, lon: np.ndarray, lat: np.ndarray) -> np.ndarray | None:
        if self.model.regional_term(self.model.coefficients.measures[:1], quake, lon[:1], lat[:1]) is None:
            return None

        def term(some: Sequence[Measure]) -> np.ndarray:
            return np.asarray(self.model.regional_term(some, quake, lon, lat))

        return interpolated(term, self.own_measures, self.model.coefficients.periods)

    def amplification(self, unit: np.ndarray, avs30: np.ndarray) -> np.ndarray:
        return self.site_model.amplification(self.model, self.own_measures, unit, avs30)

    @property
    def to_intensity_component(self) -> float:
        return float(components.log_ratio(["pgv"], self.model.component, intensity.COMPONENT)[0, 0])

    def half_intensity(self, log_pgv: np.ndarray) -> np.ndarray:
        return intensity.from_pgv(log_pgv + self.to_intensity_component) / 2

    def with_intensity(self, surface: np.ndarray) -> np.ndarray:
        """From rows of `own_measures` to rows of `measures`."""
        return np.vstack([surface, self.half_intensity(surface[-1])]) if self.derives_intensity else surface

    def sigma(self, quake: Earthquake) -> np.ndarray:
        """For `measures`, as a column. A derived intensity has PGV's, times the relation's slope."""
        own = interpolated(
            lambda some: self.model.sigma(some, quake), self.own_measures, self.model.coefficients.periods
        )
        return np.vstack([own, own[-1] * intensity.SLOPE / 2]) if self.derives_intensity else own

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
                "period; --model morikawa2013 predicts intensity directly"
            )
        return notes

    @property
    def attrs(self) -> dict[str, str]:
        reference = self.model.reference_avs30
        return {
            "model": self.model.name,
            "site_model": self.site_model.name,
            "references": f"{self.model.citation}; site: {self.site_model.citation}",
            "component": self.model.component,
            "reference_ground": f"AVS30 {reference:g} m/s"
            if reference
            else "the average ground of the model's stations",
        }
