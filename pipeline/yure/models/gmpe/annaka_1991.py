"""The two equations of Annaka et al., in JMA magnitude M, epicentral distance Δ and focal depth H.

    1:  log A = 0.614 M + 0.00501 H - 2.023 log(sqrt(Δ² + 0.45 H²) + 0.220 exp(0.699 M)) + 1.377
    2:  log A = 0.216 M - 1.218 log(Δ + 30) + 2.994

The paper states neither the component nor the ground. Both are taken as the larger horizontal, with no site term.
"""

from collections.abc import Sequence

import numpy as np

from yure.messages import Message
from yure.models import Earthquake, Gmpe, Measure


class Annaka1(Gmpe):
    """PGA by equation 1, which depends on the focal depth and saturates near a large earthquake."""

    name = "annaka1"
    citation = Message("annaka_equation", equation="1")
    table = "gmpe/annaka_1991.csv"
    component = "larger"
    reference_avs30 = None
    magnitude_scale = "Mj"
    distance = "epicentral"
    magnitudes = (4.0, 8.2)
    depths = (0, 100)
    distances = (0, 500)

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        slant_km = np.sqrt(km**2 + c["depth_weight"] * quake.depth**2)
        saturation_km = c["near"] * np.exp(c["near_growth"] * quake.magnitude)
        source = c["m1"] * quake.magnitude + c["h1"] * quake.depth
        return source + c["r1"] * np.log10(slant_km + saturation_km) + c["c1"]


class Annaka2(Annaka1):
    """PGA by equation 2, from Kawashima et al. (1984). The paper gives it the sigma of equation 1."""

    name = "annaka2"
    citation = Message("annaka_equation", equation="2 (Kawashima et al. 1984)")

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        return c["m2"] * quake.magnitude + c["r2"] * np.log10(km + c["offset"]) + c["c2"]


MODELS = (Annaka1(), Annaka2())
