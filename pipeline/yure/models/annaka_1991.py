"""The two equations of Annaka et al., in JMA magnitude M, epicentral distance Δ and focal depth H.

    1:  log A = 0.614 M + 0.00501 H - 2.023 log(sqrt(Δ² + 0.45 H²) + 0.220 exp(0.699 M)) + 1.377
    2:  log A = 0.216 M - 1.218 log(Δ + 30) + 2.994

The paper states neither the component nor the ground. Both are taken as the larger horizontal, with no site term.
"""

from collections.abc import Sequence

import numpy as np

from yure.models.base import Earthquake, GroundMotionModel, Measure


class Annaka1(GroundMotionModel):
    name = "annaka1"
    citation = "Annaka et al., equation 1"
    table = "annaka_1991.csv"
    component = "larger"
    reference_avs30 = None
    magnitude_scale = "Mj"
    distance = "epicentral"
    magnitudes, depths, distances = (4.0, 8.2), (0, 100), (0, 500)

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c, m, h = self.coefficients(measures), quake.magnitude, quake.depth
        reach = np.sqrt(km**2 + c["depth_weight"] * h**2) + c["near"] * np.exp(c["near_growth"] * m)
        return c["m1"] * m + c["h1"] * h + c["r1"] * np.log10(reach) + c["c1"]


class Annaka2(Annaka1):
    name = "annaka2"
    citation = "Annaka et al., equation 2 (Kawashima et al. 1984)"

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        return c["m2"] * quake.magnitude + c["r2"] * np.log10(km + c["offset"]) + c["c2"]


MODELS = (Annaka1(), Annaka2())
