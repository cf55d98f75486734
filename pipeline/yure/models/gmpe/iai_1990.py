"""Iai, Kurata and Mukai: peak acceleration at Japanese ports, from records up to 1989.

log A = a log X + b Mj + c,  with X the hypocentral distance
"""

from collections.abc import Sequence

import numpy as np

from yure.messages import Message
from yure.models import Earthquake, Gmpe, Measure


class Iai1990(Gmpe):
    """The two-stage fit of the paper's Tables 1 and 2, for the "larger" horizontal or the "vertical" component."""

    table = "gmpe/iai_1990.csv"
    reference_avs30 = None
    magnitude_scale = "Mj"
    distance = "hypocentral"
    magnitudes = (6.0, 7.9)
    depths = (0, 120)
    distances = (50, 600)

    def __init__(self, name: str, component: str) -> None:
        self.name = name
        self.component = component
        self.citation = Message("iai_vertical") if component == "vertical" else "Iai, Kurata and Mukai"

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        columns = self.coefficients(measures)
        a = columns[f"a_{self.component}"]
        b = columns[f"b_{self.component}"]
        c = columns[f"c_{self.component}"]
        return a * np.log10(km) + b * quake.magnitude + c

    def sigma(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        return self.coefficients(measures)[f"sigma_{self.component}"]

    def distance_floor(self, quake: Earthquake) -> float:
        return 1.0

    def remarks(self, quake: Earthquake) -> list[str]:
        return [Message("no_near_field_saturation", model=self.name)]


MODELS = (Iai1990("iai", "larger"), Iai1990("iai-vertical", "vertical"))
