"""Iai, Kurata and Mukai: peak acceleration at Japanese ports, from records up to 1989.

log A = a log X + b Mj + c,  with X the hypocentral distance
"""

from collections.abc import Sequence

import numpy as np

from yure.models.base import Earthquake, GroundMotionModel, Measure


class Iai1990(GroundMotionModel):
    table = "iai_1990.csv"
    reference_avs30 = None
    magnitude_scale = "Mj"
    distance = "hypocentral"
    magnitudes, depths, distances = (6.0, 7.9), (0, 120), (50, 600)

    def __init__(self, name: str, component: str) -> None:
        self.name, self.component = name, component
        self.citation = "Iai, Kurata and Mukai" + (", vertical" if component == "vertical" else "")

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        a, b, c = (self.coefficients(measures)[f"{key}_{self.component}"] for key in "abc")
        return a * np.log10(km) + b * quake.magnitude + c

    def sigma(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        return self.coefficients(measures)[f"sigma_{self.component}"]

    def distance_floor(self, quake: Earthquake) -> float:
        return 1.0

    def remarks(self, quake: Earthquake) -> list[str]:
        return [f"{self.name} has no near-field saturation, and gives far too much within about 50 km of the focus"]


MODELS = (Iai1990("iai", "larger"), Iai1990("iai-vertical", "vertical"))
