"""Kanno et al. (2006).

focal depth <= 30 km:  log Y = a1 Mw + b1 X - log(X + d1 10^(0.5 Mw)) + c1
deeper:                log Y = a2 Mw + b2 X - log X + c2
AVS30 term:            p log AVS30 + q
north-east correction: (alpha R + beta)(D - 30), with R the distance from the site to the trench

X is the distance to the rupture and D the focal depth. All distances are in km.

The coefficients have the author's full digits, since the printed ones shift medians by up to 12 %. The medians are
tested against the lead author's test vectors. The deep equation does not saturate, so its distance is held at 30 km or
more. Mw is capped at 8.2, which is our choice. The north-east correction is for Pacific-plate earthquakes deeper than
30 km in north-east Japan.
"""

from collections.abc import Sequence

import numpy as np

from yure.messages import Message
from yure.models import Earthquake, Gmpe, Measure, Sites
from yure.models.gmpe.lines import trench_distance

_SHALLOW_KM = 30.0  # the deepest focus that takes the shallow equation


class Kanno2006(Gmpe):
    """PGA, PGV and spectra of the horizontal vector, by one equation for shallow foci and one for deep."""

    name = "kanno2006"
    citation = "Kanno et al. (2006)"
    table = "gmpe/kanno_2006.csv"
    component = "vector"
    reference_avs30 = 300.0
    magnitude_cap = 8.2
    magnitudes = (5.5, 8.2)
    depths = (0, 180)
    distances = (0, 450)

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c, mw = self.coefficients(measures), quake.magnitude
        if quake.depth > _SHALLOW_KM:
            return (c["a2"] * mw + c["c2"]) + c["b2"] * km - np.log10(km)
        # In place, since these two arrays are the largest of a run.
        motion = c["b1"] * km
        motion += c["a1"] * mw + c["c1"]
        spreading = km + c["d1"] * 10 ** (0.5 * mw)
        motion -= np.log10(spreading, out=spreading)
        return motion

    def sigma(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        return self.coefficients(measures)["sigma2" if quake.depth > _SHALLOW_KM else "sigma1"]

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        return c["p"] * np.log10(avs30) + c["q"]

    def distance_floor(self, quake: Earthquake) -> float:
        # The deep equation does not saturate, and no site can be nearer than 30 km to a focus deeper than that.
        return _SHALLOW_KM if quake.depth > _SHALLOW_KM else 0.0


class Kanno2006NorthEast(Kanno2006):
    """The same, with the correction for deep Pacific-plate earthquakes in north-east Japan."""

    name = "kanno2006-northeast"
    citation = Message("kanno_north_east")

    def has_regional_term(self, quake: Earthquake) -> bool:
        return quake.depth > _SHALLOW_KM

    def regional_term(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites) -> np.ndarray:
        c = self.coefficients(measures)
        return (c["alpha"] * trench_distance(sites.lon, sites.lat) + c["beta"]) * (quake.depth - _SHALLOW_KM)

    def remarks(self, quake: Earthquake) -> list[str]:
        return [Message("north_east_only" if self.has_regional_term(quake) else "north_east_has_no_effect")]


MODELS = (Kanno2006(), Kanno2006NorthEast())
