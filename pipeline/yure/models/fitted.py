"""Ground-motion models whose coefficients come from `yure fit`."""

from collections.abc import Mapping, Sequence

import numpy as np

from yure.models.base import Coefficients, Earthquake, GroundMotionModel, Measure
from yure.models.kato_kanno_2014 import KatoKanno2014

Range = tuple[float, float]


class PowerLaw(GroundMotionModel):
    """log Y = a log X + b M + c at the surface, with X the hypocentral distance: the form of Iai et al."""

    reference_avs30 = None
    distance = "hypocentral"

    def __init__(
        self,
        name: str,
        citation: str,
        measure: Measure,
        values: dict[str, float],
        component: str,
        scale: str,
        ranges: Sequence[Range],
    ) -> None:
        self.name, self.citation, self.component, self.magnitude_scale = name, citation, component, scale
        self.magnitudes, self.depths, self.distances = ranges
        self._coefficients = Coefficients({measure: values})

    @property
    def coefficients(self) -> Coefficients:
        return self._coefficients

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        return c["a"] * np.log10(km) + c["b"] * quake.magnitude + c["c"]

    def distance_floor(self, quake: Earthquake) -> float:
        return 1.0


class MagnitudeTerms(KatoKanno2014):
    """Si and Midorikawa (1999) with fitted polynomials in Mw. A type or measure with none keeps the original term."""

    def __init__(
        self, name: str, citation: str, polynomials: Mapping[tuple[Measure, str], Sequence[float]], magnitudes: Range
    ) -> None:
        self.name, self.citation, self.polynomials, self.magnitudes = name, citation, polynomials, magnitudes

    def polynomial(self, measures: Sequence[Measure], type: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        c = self.coefficients(measures)
        rows = np.array(
            [self.polynomials.get((m, type), (0, c["a"][i, 0], c["e"][i, 0])) for i, m in enumerate(measures)]
        )
        return rows[:, :1], rows[:, 1:2], rows[:, 2:]

    def remarks(self, quake: Earthquake) -> list[str]:
        missing = [str(m) for m in self.coefficients.measures if (m, quake.type) not in self.polynomials]
        return (
            [f"{self.name} has no fit for {quake.type} {' or '.join(missing)}, which stays as in si1999"]
            if missing
            else []
        )
