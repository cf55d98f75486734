"""Ground-motion models whose coefficients come from `yure fit`."""

from collections.abc import Mapping, Sequence

import numpy as np

from yure.messages import Message
from yure.models import Earthquake, Gmpe, Measure
from yure.models.coefficients import Coefficients
from yure.models.gmpe.kato_kanno_2014 import KatoKanno2014

Range = tuple[float, float]


class PowerLaw(Gmpe):
    """One measure at the surface, in the form of Iai et al., with X the hypocentral distance in km.

        log Y = a log X + b M + c

    `values` holds a, b, c and sigma, and `scale` is that of M. `ranges` are those of magnitude, depth and distance.
    """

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
        self.name = name
        self.citation = citation
        self.component = component
        self.magnitude_scale = scale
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
    """Si and Midorikawa (1999) with fitted polynomials in Mw.

    `polynomials` holds the coefficients of Mw², Mw and 1 by measure and earthquake type. A type or measure with none
    keeps the original term, a Mw + e.
    """

    def __init__(
        self, name: str, citation: str, polynomials: Mapping[tuple[Measure, str], Sequence[float]], magnitudes: Range
    ) -> None:
        self.name = name
        self.citation = citation
        self.polynomials = polynomials
        self.magnitudes = magnitudes

    def polynomial(self, measures: Sequence[Measure], type: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        c = self.coefficients(measures)
        rows = []
        for row, measure in enumerate(measures):
            original = (0, c["a"][row, 0], c["e"][row, 0])
            rows.append(self.polynomials.get((measure, type), original))
        square, linear, constant = np.hsplit(np.array(rows), 3)
        return square, linear, constant

    def remarks(self, quake: Earthquake) -> list[str]:
        missing = [str(measure) for measure in self.measures if (measure, quake.type) not in self.polynomials]
        about = dict(zip(("measure", "other"), missing, strict=False), model=self.name, kind=Message(quake.type))
        return [Message("no_fit_for_two_measures" if missing[1:] else "no_fit_for_measure", **about)] if missing else []
