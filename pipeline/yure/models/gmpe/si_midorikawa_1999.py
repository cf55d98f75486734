"""Si and Midorikawa (1999).

    log Y = a Mw + e + h D + d - log(X + c 10^(0.5 Mw)) - k X

X is the distance to the rupture and D the focal depth, both in km, and d depends on the type of earthquake.
PGV is on ground of Vs 600 m/s, and log ARV = 1.83 - 0.66 log AVS30 (Midorikawa et al. 1994) takes it to the surface.
PGA is already at the surface of average ground, and takes no site term.

Sigma is the error that Kato and Kanno (2014) measured. The narrower sigma of the national hazard maps, which hazardlib
and `national` give, is a design value.
"""

from collections.abc import Sequence

import numpy as np

from yure.models import Earthquake, Gmpe, Measure


class SiMidorikawa1999(Gmpe):
    """PGA and PGV of the larger horizontal component, for each type of earthquake."""

    name = "si1999"
    citation = "Si and Midorikawa (1999)"
    table = "gmpe/si_midorikawa_1999.csv"
    component = "larger"
    reference_avs30 = 600.0
    uses_type = True
    magnitudes = (5.8, 8.3)
    depths = (0, 120)
    distances: tuple[float, float] = (0, 300)

    def magnitude_term(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        """The term a Mw + e, (measures, 1). The corrections for great earthquakes replace it."""
        c = self.coefficients(measures)
        return c["a"] * quake.magnitude + c["e"]

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        source = self.magnitude_term(measures, quake) + c["h"] * quake.depth + c[f"d_{quake.type}"]
        saturation_km = c["c"] * 10 ** (0.5 * quake.magnitude)
        return source - np.log10(km + saturation_km) - c["k"] * km

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        c = self.coefficients(measures)
        return c["site_constant"] + c["site_slope"] * np.log10(avs30)


MODELS = (SiMidorikawa1999(),)
