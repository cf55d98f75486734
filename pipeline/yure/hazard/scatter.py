"""Levels of shaking, and the chance that truncated lognormal scatter carries a median past them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from yure.models.base import Measure

_SPAN = 5.5  # decades: from 0.16 to 50,000 cm/s²
_FINE = 0.00025  # a median is rounded to this, in log10


@dataclass(frozen=True)
class Levels:
    """Evenly spaced log10 levels for each measure."""

    measures: tuple[Measure, ...]
    step: float

    @property
    def count(self) -> int:
        return round(_SPAN / self.step) + 1

    @property
    def first(self) -> np.ndarray:
        return np.array([[-1.8 if measure == "pgv" else -0.8] for measure in self.measures])

    @property
    def logs(self) -> np.ndarray:
        return self.first + self.step * np.arange(self.count)

    def shifted(self, curves: np.ndarray, shift: np.ndarray) -> np.ndarray:
        """Curves (measures, sites, levels) for motion that is higher by `shift` (measures, sites)."""
        whole, part = np.divmod(-shift / self.step, 1)
        at = whole.astype(np.intp)[..., None] + np.arange(self.count + 1)
        ends = np.take_along_axis(curves, np.clip(at, 0, self.count - 1), axis=-1)
        return between(ends[..., :-1], ends[..., 1:], part[..., None].astype(np.float32))


def between(low: np.ndarray, high: np.ndarray, share: np.ndarray) -> np.ndarray:
    """A rate between two levels: linear in its logarithm, or in itself where it falls to zero."""
    falls = np.divide(high, low, out=np.zeros_like(high), where=low > 0)
    return low * np.where(falls > 0, np.maximum(falls, 1e-30) ** share, 1 - share)


class Scatter:
    """Lognormal scatter, cut at ± `truncation` sigma and renormalised, as a table to look up."""

    def __init__(self, levels: Levels, sigma: np.ndarray, truncation: float) -> None:
        self.levels, self._phases = levels, round(levels.step / _FINE)
        # Each row is for one fraction of a step, and a median's curve is a stretch of its row.
        gaps = levels.step * np.arange(-2 * levels.count, 2 * levels.count) - _FINE * np.arange(self._phases)[:, None]
        z = gaps / np.maximum(sigma, 1e-9)[:, :, None]
        tail = ndtr(-max(truncation, 1e-6))
        self._table = np.clip((ndtr(-z) - tail) / (1 - 2 * tail), 0, 1).astype(np.float32)

    def exceedance(self, medians: np.ndarray) -> np.ndarray:
        """From log10 medians (measures, n) to probabilities (measures, n, levels)."""
        count = self.levels.count
        whole, phase = np.divmod(np.rint((medians - self.levels.first) / _FINE).astype(np.intp), self._phases)
        start = np.clip(2 * count - whole, 0, 3 * count)
        return sliding_window_view(self._table, count, axis=-1)[np.arange(len(medians))[:, None], phase, start]
