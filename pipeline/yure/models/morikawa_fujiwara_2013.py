"""Morikawa and Fujiwara (2013), model 1, with M = min(Mw, 8.2), and the site terms as NIED has since revised them.

NIED asks that this version be cited as Morikawa, N. and Fujiwara, H. (2023): Ground Motion Prediction Equation based on
Morikawa and Fujiwara (2013), https://www.j-shis.bosai.go.jp/labs/mf2013/en

    log Y = a (M - 16)² + b X + c - log(X + d 10^(0.5 M)) + pd log(max(Dlmin, D1400) / 300)
    AVS30 term: ps log(min(Vsmax, AVS30) / 350)

The mesh has no depth to the 1400 m/s layer, so D1400 is held at its reference value of 300 m.
"""

from collections.abc import Sequence

import numpy as np

from yure.models.base import Earthquake, GroundMotionModel, Measure


class MorikawaFujiwara2013(GroundMotionModel):
    name = "morikawa2013"
    citation = (
        "Morikawa and Fujiwara (2023): Ground Motion Prediction Equation based on Morikawa and Fujiwara (2013), "
        "https://www.j-shis.bosai.go.jp/labs/mf2013/en"
    )
    table = "morikawa_fujiwara_2013.csv"
    component = "vector"
    reference_avs30 = 350.0
    magnitude_cap = 8.2
    uses_type = True
    magnitudes, depths, distances = (5.5, 9.0), (0, 120), (0, 200)

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c, m = self.coefficients(measures), min(quake.magnitude, 8.2)
        source = c["a"] * (m - 16) ** 2 + c[f"c_{quake.type}"] + c["pd"] * np.log10(np.maximum(c["dl_min"], 300) / 300)
        return source + c[f"b_{quake.type}"] * km - np.log10(km + c["d"] * 10 ** (0.5 * m))

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        return c["ps"] * np.log10(np.minimum(c["vs_max"], avs30) / 350)

    def remarks(self, quake: Earthquake) -> list[str]:
        return (
            ["morikawa2013 saturates at Mw 8.2 by its own equation, whatever the cap"] if quake.magnitude > 8.2 else []
        )


MODELS = (MorikawaFujiwara2013(),)
