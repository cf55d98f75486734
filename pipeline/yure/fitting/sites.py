"""A ridge correction to a model's AVS30 term: a slope on log AVS30, and an offset a site unit."""

from dataclasses import dataclass

import numpy as np

from yure.landforms import UNITS
from yure.models.base import Measure
from yure.observations.residuals import Residuals, Sited

REACH_KM, LEAST_STATIONS = 300.0, 15
_RIDGE = 30.0  # an offset is halved for a unit with this many records
_SLOPE_SCALE = 3.0  # the slope is held back less than the offsets


@dataclass
class Sample:
    """One earthquake's residuals from the AVS30 term."""

    stations: Sited
    residuals: Residuals

    def usable(self, measure: Measure) -> np.ndarray:
        row = self.residuals.measures.index(measure)
        return np.isfinite(self.residuals.values[row]) & (self.residuals.rrup <= REACH_KM)


def ridge(samples: list[Sample], measure: Measure) -> tuple[float, dict[str, float]] | None:
    """Each earthquake's own level and trend with distance are taken out first, so that only the ground is fitted."""
    blocks = []
    for sample in samples:
        if (used := sample.usable(measure)).sum() >= LEAST_STATIONS:
            ground, found = sample.stations.take(used).ground, sample.residuals
            y = found.values[found.measures.index(measure), used]
            block = np.c_[
                _SLOPE_SCALE * np.log10(ground["avs30"] / 300), np.eye(len(UNITS))[ground["site_unit"] - 1], y
            ]
            path = np.c_[np.ones(len(y)), np.log10(found.rrup[used] + 10)]
            blocks.append(block - path @ np.linalg.lstsq(path, block)[0])
    if not blocks:
        return None
    stacked = np.vstack(blocks)
    x, y = stacked[:, :-1], stacked[:, -1]
    slope, *offsets = np.linalg.solve(x.T @ x + _RIDGE * np.eye(x.shape[1]), x.T @ y).tolist()
    return round(_SLOPE_SCALE * slope, 4), {
        unit: round(value, 3) + 0.0 for unit, value in zip(UNITS, offsets, strict=True)
    }
