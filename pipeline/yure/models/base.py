"""What a ground-motion model is.

A *measure* is "pga", "pgv", "intensity", or a period in seconds for 5 % damped spectral acceleration. Models work in
log10 of cm/s² and cm/s. For "intensity" the "logarithm" is half the JMA intensity, which is how JMA defines it.

Results have a row a measure and a column a site, which is written (measures, sites). One that is the same at every site
is a single column, (measures, 1).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from yure.models import intensity
from yure.resources import csv_rows

Measure = str | float


@dataclass(frozen=True)
class Earthquake:
    """What a model needs to know of an earthquake, apart from its distance."""

    magnitude: float  # on the model's own scale, after any cap
    depth: float  # of the focus, in km
    type: str  # "crustal", "interface" or "intraslab"


@dataclass(frozen=True)
class Setting:
    """What the national hazard model says of an earthquake, where that is known. Only its own equation asks."""

    is_subduction: bool | None = None
    correction: str | None = None


@dataclass(frozen=True)
class Sites:
    """The places to predict for. Each array is (sites,)."""

    lon: np.ndarray  # degrees
    lat: np.ndarray  # degrees
    unit: np.ndarray  # site unit codes, as in `landforms.UNIT_CODE`
    avs30: np.ndarray  # the mean S-wave speed of the top 30 m, in m/s

    def take(self, at: np.ndarray) -> "Sites":
        """The sites at these positions, or where this mask is true."""
        return Sites(self.lon[at], self.lat[at], self.unit[at], self.avs30[at])


class Coefficients:
    """A model's coefficients by measure and name. `periods` are the periods among its `measures`, in rising order."""

    def __init__(self, rows: dict[Measure, dict[str, float]]) -> None:
        self.measures = list(rows)
        self.periods = sorted(measure for measure in rows if not isinstance(measure, str))
        self._names = list(rows[self.measures[0]])
        self._values = np.array([[row[name] for row in rows.values()] for name in self._names])

    def __call__(self, measures: Sequence[Measure]) -> dict[str, np.ndarray]:
        """Each coefficient by its name, as a column (measures, 1) that broadcasts against sites."""
        positions = [self.measures.index(measure) for measure in measures]
        columns = self._values[:, positions, None]  # (coefficients, measures, 1)
        return dict(zip(self._names, columns, strict=True))


@cache
def coefficients(name: str) -> Coefficients:
    """Read the CSV of that name in this folder. It has a `measure` column, and a column for each coefficient."""
    rows: dict[Measure, dict[str, float]] = {}
    for row in csv_rows(Path(__file__).parent / name):
        label = row.pop("measure")
        measure = label if label[0].isalpha() else float(label)
        rows[measure] = {key: float(value) for key, value in row.items()}
    return Coefficients(rows)


class GroundMotionModel:
    """An equation for the median motion and its scatter, with the conventions that it was fitted under.

    To add one, subclass this in a module named author_year, and list instances in that module's MODELS. The methods are
    asked only for measures that the table lists: the caller interpolates other periods.
    """

    name: str
    citation: str
    table: str  # the name of its CSV of coefficients in this folder
    component: str  # "vector", "larger", "geometric mean" or "vertical"
    reference_avs30: float | None  # m/s; None for the average ground of the model's stations, with no site term
    magnitude_scale = "Mw"
    distance = "rupture"  # or "hypocentral" or "epicentral"
    magnitude_cap: float | None = None  # the default cap, if it has one
    uses_type = False  # whether the median depends on the earthquake's type
    nonlinear = False  # whether soil is non-linear by default
    has_several_intensity_relations = False  # whether `intensity_relation` depends on the earthquake
    has_varying_sigma = False  # whether sigma differs from one site to another
    # The ranges within which the model holds. Beyond them it is still used, with a warning.
    magnitudes: tuple[float, float]
    depths: tuple[float, float]  # km
    distances: tuple[float, float]  # km

    @property
    def coefficients(self) -> Coefficients:
        """The table of coefficients, which also says which measures the model predicts."""
        return coefficients(self.table)

    def situate(self, quake: Earthquake, lon: float, lat: float, setting: Setting) -> Earthquake:
        """The earthquake with whatever else this model needs to know of where it is."""
        return quake

    def intensity_relation(self, quake: Earthquake) -> intensity.Relation:
        """How intensity follows from the surface PGV, for a model that does not predict it."""
        return intensity.FUJIMOTO_MIDORIKAWA

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """Log10 of the median motion on the reference ground, (measures, sites).

        `km` is (sites,), and is the kind of distance that `distance` names.
        """
        raise NotImplementedError

    def sigma(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        """The total standard deviation of log10 motion, (measures, 1)."""
        return self.coefficients(measures)["sigma"]

    def sigma_by_distance(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """As `sigma`, but (measures, distances) for a model whose scatter depends on the distance in km."""
        return self.sigma(measures, quake)

    def sigma_at(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites, km: np.ndarray) -> np.ndarray:
        """As `sigma`, but (measures, sites) for a model whose scatter differs from place to place.

        `km` is the distance to the rupture, (sites,).
        """
        return self.sigma(measures, quake)

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        """Log10 of the amplification from the reference ground to each AVS30 in m/s, (measures, sites)."""
        raise NotImplementedError

    def has_regional_term(self, quake: Earthquake) -> bool:
        """Whether `regional_term` is to be added to the median for this earthquake."""
        return False

    def regional_term(
        self, measures: Sequence[Measure], quake: Earthquake, lon: np.ndarray, lat: np.ndarray
    ) -> np.ndarray:
        """A term of the log10 median that depends on each site's position in degrees, (measures, sites)."""
        raise NotImplementedError

    def distance_floor(self, quake: Earthquake) -> float:
        """The least distance at which the equation is used, in km. Nearer sites are taken to be this far."""
        return 0.0

    def remarks(self, quake: Earthquake) -> list[str]:
        """Warnings for the user about applying this model to this earthquake."""
        return []
