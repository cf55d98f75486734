"""Morikawa and Fujiwara (2013), model 1, with M = min(Mw, 8.2), and the site terms as NIED has since revised them.

NIED asks that this version be cited as Morikawa, N. and Fujiwara, H. (2023): Ground Motion Prediction Equation based on
Morikawa and Fujiwara (2013), https://www.j-shis.bosai.go.jp/labs/mf2013/en

    log Y = a (M - 16)² + b X + c - log(X + d 10^(0.5 M)) + pd log(max(Dlmin, D1400) / 300)
    AVS30 term: ps log(min(Vsmax, AVS30) / 350)

X is the distance to the rupture in km, and b and c depend on the type of earthquake.
The mesh has no depth to the 1400 m/s layer, so D1400 is held at its reference value of 300 m.

The authors' regional terms are not used.
"""

from collections.abc import Sequence

import numpy as np

from yure.messages import Message
from yure.models import Earthquake, Gmpe, Measure

_SATURATION_MW = 8.2
_VERTEX_MW = 16  # of the parabola in magnitude
_REFERENCE_D1400_M = 300
_REFERENCE_AVS30 = 350.0  # m/s


class MorikawaFujiwara2013(Gmpe):
    """JMA intensity, and PGA, PGV and spectra of the horizontal vector, for each type of earthquake."""

    name = "morikawa2013"
    citation = (
        "Morikawa and Fujiwara (2023): Ground Motion Prediction Equation based on Morikawa and Fujiwara (2013), "
        "https://www.j-shis.bosai.go.jp/labs/mf2013/en"
    )
    table = "gmpe/morikawa_fujiwara_2013.csv"
    component = "vector"
    reference_avs30 = _REFERENCE_AVS30
    magnitude_cap = _SATURATION_MW
    uses_type = True
    magnitudes = (5.5, 9.0)
    depths = (0, 120)
    distances = (0, 200)

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        mw = min(quake.magnitude, _SATURATION_MW)
        source = c["a"] * (mw - _VERTEX_MW) ** 2 + c[f"c_{quake.type}"]
        sediments = c["pd"] * np.log10(np.maximum(c["dl_min"], _REFERENCE_D1400_M) / _REFERENCE_D1400_M)
        saturation_km = c["d"] * 10 ** (0.5 * mw)
        return source + sediments + c[f"b_{quake.type}"] * km - np.log10(km + saturation_km)

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        return c["ps"] * np.log10(np.minimum(c["vs_max"], avs30) / _REFERENCE_AVS30)

    def remarks(self, quake: Earthquake) -> list[str]:
        if quake.magnitude > _SATURATION_MW:
            return [Message("saturates_by_itself", size=_SATURATION_MW)]
        return []


MODELS = (MorikawaFujiwara2013(),)
