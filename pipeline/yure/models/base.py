"""What a ground-motion model is.

A *measure* is "pga", "pgv", "intensity", or a period in seconds for 5 % damped spectral acceleration. Models work in
log10 of cm/s² and cm/s. For "intensity" the "logarithm" is half the JMA intensity, which is how JMA defines it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from yure.resources import csv_rows

Measure = str | float


@dataclass(frozen=True)
class Earthquake:
    magnitude: float  # on the model's own scale, after any cap
    depth: float
    type: str


@dataclass(frozen=True)
class Sites:
    """Places to predict for: arrays of degrees, site unit codes and m/s."""

    lon: np.ndarray
    lat: np.ndarray
    unit: np.ndarray
    avs30: np.ndarray

    def take(self, at: np.ndarray) -> "Sites":
        return Sites(self.lon[at], self.lat[at], self.unit[at], self.avs30[at])


class Coefficients:
    """A table with a row a measure."""

    def __init__(self, rows: dict[Measure, dict[str, float]]) -> None:
        self.measures = list(rows)
        self.periods = sorted(measure for measure in rows if not isinstance(measure, str))
        self._names = list(rows[self.measures[0]])
        self._values = np.array([[row[name] for row in rows.values()] for name in self._names])

    def __call__(self, measures: Sequence[Measure]) -> dict[str, np.ndarray]:
        """Each coefficient as a column with a row a measure, to broadcast against sites."""
        at = [self.measures.index(measure) for measure in measures]
        return dict(zip(self._names, self._values[:, at, None], strict=True))


@cache
def coefficients(name: str) -> Coefficients:
    """The CSV of that name in this folder."""
    rows: dict[Measure, dict[str, float]] = {}
    for row in csv_rows(Path(__file__).with_name(name)):
        label = row.pop("measure")
        rows[label if label[0].isalpha() else float(label)] = {key: float(value) for key, value in row.items()}
    return Coefficients(rows)


class GroundMotionModel:
    """Subclass this in a module of its own, and list instances in that module's MODELS."""

    name: str
    citation: str
    table: str
    component: str  # "vector", "larger", "geometric mean" or "vertical"
    reference_avs30: float | None  # m/s; None for the average ground of the model's stations, with no site term
    magnitude_scale = "Mw"
    distance = "rupture"  # or "hypocentral" or "epicentral"
    magnitude_cap: float | None = None  # by default
    uses_type = False
    nonlinear = False  # whether soil is non-linear by default
    magnitudes: tuple[float, float]
    depths: tuple[float, float]
    distances: tuple[float, float]

    @property
    def coefficients(self) -> Coefficients:
        return coefficients(self.table)

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """Log10 motion on the reference ground, (measures, sites). Only tabulated measures are asked for."""
        raise NotImplementedError

    def sigma(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        """Total standard deviation of log10 motion, (measures, 1)."""
        return self.coefficients(measures)["sigma"]

    def sigma_at(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites, km: np.ndarray) -> np.ndarray:
        """As `sigma`, but (measures, sites) for a model whose scatter differs from place to place."""
        return self.sigma(measures, quake)

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        """Log10 amplification from the reference ground to this AVS30, (measures, sites)."""
        raise NotImplementedError

    def has_regional_term(self, quake: Earthquake) -> bool:
        return False

    def regional_term(
        self, measures: Sequence[Measure], quake: Earthquake, lon: np.ndarray, lat: np.ndarray
    ) -> np.ndarray:
        """A term of the median that depends on where the site is, (measures, sites)."""
        raise NotImplementedError

    def distance_floor(self, quake: Earthquake) -> float:
        """The least distance at which the equation is used."""
        return 0.0

    def remarks(self, quake: Earthquake) -> list[str]:
        return []
