"""The whole interface of a ground-motion model: the public one, and what only yure's own models need.

Maps, hazard, conditioning, fields and fitting all see a model as a `Gmpe`, and never ask which one it is.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from yure.models import intensity
from yure.models.coefficients import Coefficients, coefficients
from yure.models.correlation import Exponential
from yure.models.interface import Earthquake, GroundMotionModel, Sites
from yure.models.measures import Measure, periods_among
from yure.models.soil.seyhan_stewart_2014 import BEYOND_AVERAGE

TYPICAL_KM = 50.0


@dataclass(frozen=True)
class Setting:
    """What the national hazard model says of an earthquake, where that is known. Only its own equation asks."""

    is_subduction: bool | None = None
    correction: str | None = None


@dataclass(frozen=True)
class GivenEarthquake:
    """All that a source says of an earthquake, from which each model prepares its own `Earthquake`."""

    magnitude: float
    scale: str  # "Mw" or "Mj"
    type: str
    focus: tuple[float, float, float]  # longitude, latitude and depth in km
    is_point: bool  # whether nothing is known of the rupture's extent
    setting: Setting = field(default_factory=Setting)
    mj: float | None = None  # where it is known beside an Mw
    scales_agree: bool = False  # whether Mw is Mj, whatever the type
    # Gives the rupture as rows of longitude, latitude and share of its area. One that stands for many sources has none.
    patches: Callable[[], np.ndarray] | None = None
    is_type_stated: bool = True  # if not, `type` is a guess from the depth and the magnitude
    centre_depth: float | None = None  # in km, of a rupture whose extent is known

    @property
    def depth(self) -> float:
        return self.focus[2]


class Gmpe(GroundMotionModel):
    """The base of yure's own models. docs/contributing.md shows how to add one."""

    table: str  # its CSV of coefficients, under this folder
    magnitude_cap: float | None = None  # the default cap, if it has one
    uses_type = False  # whether the median depends on the earthquake's type
    nonlinear = False  # whether soil is non-linear by default
    intensity_ceiling: float | None = None  # which no realisation exceeds
    correlation: Exponential | None = None  # of its residuals in space, if that has been measured
    learned_from = ""  # the records, if its terms are learned from those of single places
    allows_for_rupture = False  # whether it takes a hypocentre to stand for a rupture of the usual size
    has_several_intensity_relations = False  # whether `intensity_relation` depends on the earthquake
    has_path_term = False  # whether `path_term` is to be added for an earthquake that stands for many sources
    is_repeatable = True  # whether yure's code and the checksums of the inputs say all about it

    @property
    def coefficients(self) -> Coefficients:
        return coefficients(self.table)

    @cached_property
    def measures(self) -> Sequence[Measure]:  # type: ignore[override]
        return self.coefficients.measures

    @cached_property
    def periods(self) -> list[float]:
        """Those among its measures, in rising order."""
        return periods_among(self.measures)

    @property
    def default_site_model(self) -> str:
        """The name of the site model that is used when none is chosen."""
        if self.reference_avs30 is None:
            return "none"
        return "senna2009" if self.periods else "avs30"

    def scale_for(self, scale: str) -> str:
        """The scale to which a magnitude on this one is to be converted."""
        return self.magnitude_scale

    def prepare(self, given: GivenEarthquake) -> Earthquake:
        """The earthquake as the other methods take it. Its magnitude has been converted and capped."""
        return Earthquake(given.magnitude, given.depth, given.type)

    def resized(self, quake: Earthquake, magnitude: float, depth: float) -> Earthquake:
        """A prepared earthquake with another magnitude and focal depth."""
        return replace(quake, magnitude=magnitude, depth=depth)

    def distance_floor(self, quake: Earthquake) -> float:
        """The least distance at which the equation is used, in km. Nearer sites are taken to be this far."""
        return 0.0

    def remarks(self, quake: Earthquake) -> list[str]:
        """Warnings for the user about applying this model to this earthquake."""
        return []

    def intensity_relation(self, quake: Earthquake) -> intensity.Relation:
        """How intensity follows from the surface PGV, for a model that does not predict it."""
        return intensity.FUJIMOTO_MIDORIKAWA

    def sigma(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """It has one column, unless it depends on the distance."""
        return self.coefficients(measures)["sigma"]

    def sigma_at(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray, sites: Sites) -> np.ndarray:
        """As `sigma`, for a model whose scatter also differs from place to place."""
        return self.sigma(measures, quake, km)

    def typical_sigma(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        """The one column that stands for a whole map."""
        return self.sigma(measures, quake, np.array([TYPICAL_KM]))

    def sigma_by_intensity(self, quake: Earthquake) -> dict[float, float] | None:
        """The typical sigma of the intensity at some of its values, if that depends on them. It is linear between."""
        return None

    def regional_term(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites) -> np.ndarray:
        """A term of the log10 median that depends on where each site is. It is asked for if `has_regional_term`."""
        raise NotImplementedError

    def has_regional_term(self, quake: Earthquake) -> bool:
        return False

    def path_term(self, measures: Sequence[Measure], foci: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """A term of the log10 median from each focus (n, 3) to its own site (n,), as (measures, n)."""
        raise NotImplementedError

    def depth_layer(self, quake: Earthquake, *, exact: bool) -> Hashable:
        """Hazard gives one regional term to all the sources for which this is equal. Few depths can be kept `exact`."""
        return quake.depth if self.has_regional_term(quake) else None

    def soil_term(
        self, measures: Sequence[Measure], quake: Earthquake, avs30: np.ndarray, rock_pga: np.ndarray
    ) -> np.ndarray:
        """What non-linear soil adds to the log10 amplification. `rock_pga` is as in `Soil.log_factor`."""
        return BEYOND_AVERAGE.log_factor(measures, avs30, rock_pga)

    def lower_top(self, measures: Sequence[Measure], bedrock: np.ndarray, terms: np.ndarray) -> None:
        """Change the whole log10 amplification in place, if the model corrects its strongest intensities."""

    def lifts(self, measures: Sequence[Measure], bedrock: np.ndarray, terms: np.ndarray) -> dict[int, np.ndarray]:
        """What to add to some rows of the log10 motion at the surface, if the model holds its spectrum up to PGA."""
        return {}

    def local_term(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites, level: np.ndarray) -> np.ndarray:
        """What the site model `learned` adds to the AVS30 term. `level` is the JMA intensity on bedrock, (sites,)."""
        raise NotImplementedError
