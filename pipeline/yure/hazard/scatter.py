"""Levels of shaking, and the chance that truncated lognormal scatter carries a median past them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from yure.grid import tiles
from yure.models import Measure

_SPAN = 5.5  # decades: from 0.16 to 50,000 cm/s²
_SIGMA_STEP = 0.0025  # a sigma that varies is rounded to this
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
        """Curves (measures, sites, levels) for motion that is higher by `shift`, of that shape or with one level."""
        whole, part = np.divmod(-shift / self.step, 1)
        at = whole.astype(np.intp) + np.arange(self.count)
        low, high = (np.take_along_axis(curves, np.clip(at + step, 0, self.count - 1), axis=-1) for step in (0, 1))
        return between(low, high, part.astype(np.float32))

    def level_at(self, curves: np.ndarray, rate: float) -> np.ndarray:
        """The log10 level (measures, sites) that is exceeded at that rate; minus infinity if not even the lowest is."""
        above = (curves >= rate).sum(axis=-1)
        at = np.clip(above - 1, 0, self.count - 2)[..., None]
        low, high = (np.take_along_axis(curves, at + step, axis=-1)[..., 0].astype(float) for step in (0, 1))
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.where(high > 0, np.log(rate / low) / np.log(high / low), 1 - rate / low)
        steps = at[..., 0] + np.clip(np.nan_to_num(share, nan=1), 0, 1)
        return np.where(above > 0, self.first + self.step * steps, -np.inf)

    def rate_at(self, curves: np.ndarray, row: int, logs: np.ndarray) -> np.ndarray:
        """The yearly rates (sites, n) at which one measure exceeds log10 levels, which are (n,) or (sites, n)."""
        whole, part = np.divmod(
            np.clip((np.atleast_2d(logs) - self.first[row, 0]) / self.step, 0, self.count - 1.001), 1
        )
        low, high = (np.take_along_axis(curves[row], whole.astype(np.intp) + step, axis=1) for step in (0, 1))
        return between(low, high, part.astype(np.float32))


def between(low: np.ndarray, high: np.ndarray, share: np.ndarray) -> np.ndarray:
    """A rate between two levels: linear in its logarithm, or in itself where it falls to zero."""
    falls = np.divide(high, low, out=np.zeros_like(high), where=low > 0)
    return low * np.where(falls > 0, np.maximum(falls, 1e-30) ** share, 1 - share)


class Scatters:
    """Lognormal scatter, cut at ± `truncation` sigma and renormalised, as a table for each sigma that is met."""

    def __init__(self, levels: Levels, truncation: float) -> None:
        self.levels, self._truncation, self._phases = levels, max(truncation, 1e-6), round(levels.step / _FINE)
        self._tables: dict[float, np.ndarray] = {}

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_tables": {}}

    def _curves(self, sigma: float) -> np.ndarray:
        """By the fraction of a step at which a median lies, and by where in that row its curve starts."""
        if sigma not in self._tables:
            count = self.levels.count
            gaps = self.levels.step * np.arange(-2 * count, 2 * count) - _FINE * np.arange(self._phases)[:, None]
            tail = ndtr(-self._truncation)
            table = np.clip((ndtr(-gaps / max(sigma, 1e-9)) - tail) / (1 - 2 * tail), 0, 1).astype(np.float32)
            self._tables[sigma] = sliding_window_view(table, count, axis=-1)
        return self._tables[sigma]

    def exceedance(self, medians: np.ndarray, sigma: np.ndarray, *, varies: bool) -> np.ndarray:
        """From log10 medians (measures, n) to probabilities (measures, n, levels).

        `sigma` is (measures, 1), unless it `varies` from one median to the next.
        """
        count = self.levels.count
        whole, phase = np.divmod(np.rint((medians - self.levels.first) / _FINE).astype(np.intp), self._phases)
        start = np.clip(2 * count - whole, 0, 3 * count)
        found = np.empty((*medians.shape, count), np.float32)
        for row, own in enumerate(sigma):
            if not varies:
                found[row] = self._curves(round(float(own[0]), 6))[phase[row], start[row]]
                continue
            steps = np.rint(own / _SIGMA_STEP)
            for at in tiles.groups(steps):
                found[row, at] = self._curves(round(steps[at[0]] * _SIGMA_STEP, 6))[phase[row, at], start[row, at]]
        return found
