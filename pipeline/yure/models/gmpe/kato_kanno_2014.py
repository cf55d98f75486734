"""Kato and Kanno (2014): Si and Midorikawa (1999) with `a Mw + e` replaced by a line or a parabola in Mw.

The parabolas' leading coefficient is printed to two decimals, which is ±0.4 in log motion at Mw 9. The missing digits
are recovered by making each parabola agree on average with the line fitted to the same data. On Tohoku 2011, that
brings the bias of PGV close to zero. The intraslab parabolas turn down at Mw 8, and are held level from there.
"""

from collections.abc import Sequence

import numpy as np

from yure.messages import Message
from yure.models import Earthquake, Measure
from yure.models.coefficients import coefficients
from yure.models.gmpe.si_midorikawa_1999 import SiMidorikawa1999

_TABLE = "gmpe/kato_kanno_2014.csv"
_LARGEST_FITTED_MW = 7.5  # no crustal or intraslab earthquake in the paper's data is above this


class KatoKanno2014(SiMidorikawa1999):
    """The correction of the paper's Table 2. `shape` is "linear" or "quadratic"."""

    magnitudes = (5.8, 9.0)
    distances = (0, 200)

    def __init__(self, shape: str) -> None:
        self.shape = shape
        self.name = f"si1999-{shape}"
        self.citation = Message("kato_kanno", shape=shape)

    def polynomial(self, measures: Sequence[Measure], type: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The coefficients of Mw², Mw and 1 for this type of earthquake, each (measures, 1)."""
        c = coefficients(_TABLE)(measures)
        if self.shape == "linear":
            return np.zeros((len(measures), 1)), c[f"slope_{type}"], c[f"intercept_{type}"]
        return c[f"square_{type}"], c[f"linear_{type}"], c[f"constant_{type}"]

    def magnitude_term(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        """The polynomial in Mw that takes the place of a Mw + e, (measures, 1)."""
        square, linear, constant = self.polynomial(measures, quake.type)
        # The intraslab parabolas turn down at Mw 8, beyond their data. They are held level from there.
        turning_mw = np.divide(-linear, 2 * square, out=np.full_like(linear, np.inf), where=square < 0)
        mw = np.minimum(quake.magnitude, turning_mw)
        return square * mw**2 + linear * mw + constant

    def sigma(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        return coefficients(_TABLE)(measures)["sigma"]

    def remarks(self, quake: Earthquake) -> list[str]:
        if quake.type != "interface" and quake.magnitude > _LARGEST_FITTED_MW:
            return [
                Message("no_such_earthquake_fitted", model=self.name, kind=Message(quake.type), size=_LARGEST_FITTED_MW)
            ]
        return []


MODELS = (KatoKanno2014("linear"), KatoKanno2014("quadratic"))
