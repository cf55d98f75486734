"""Levels of shaking, and the chance that truncated lognormal scatter carries a median past them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from yure.models import Measure

_SPAN = 5.5  # decades: from 0.16 to 50,000 cm/s²
_SIGMA_STEP = 0.0025  # a sigma that varies is rounded to this
_SPARE_STEPS = 8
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
        if not shift.any():
            return curves
        steps = np.broadcast_to(shift / -self.step, (*curves.shape[:2], shift.shape[-1]))
        whole = np.floor(steps)
        at = whole.astype(np.int32) + np.arange(self.count, dtype=np.int32)
        starts = np.arange(0, curves.size, self.count, dtype=np.int32).reshape(*curves.shape[:2], 1)
        flat = np.ascontiguousarray(curves).ravel()
        low, high = (flat.take(np.clip(at + step, 0, self.count - 1) + starts) for step in (0, 1))
        return between(low, high, (steps - whole).astype(np.float32))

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
        self._tables: dict[tuple[float, ...], np.ndarray] = {}
        self._steps = range(0)  # of `_SIGMA_STEP`, that a varying sigma has been met with

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_tables": {}}

    def _curves(self, sigmas: tuple[float, ...]) -> np.ndarray:
        """By sigma, by the fraction of a step at which a median lies, and by where in that row its curve starts."""
        if (table := self._tables.get(sigmas)) is None:
            count, tail = self.levels.count, ndtr(-self._truncation)
            gaps = self.levels.step * np.arange(-2 * count, 2 * count) - _FINE * np.arange(self._phases)[:, None]
            rows = [np.clip((ndtr(-gaps / max(each, 1e-9)) - tail) / (1 - 2 * tail), 0, 1) for each in sigmas]
            table = sliding_window_view(np.array(rows, np.float32), count, axis=-1)
            self._tables = {key: kept for key, kept in self._tables.items() if 1 in (len(key), len(sigmas))}
            self._tables[sigmas] = table
        return table

    def _varying(self, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The curves for a range of sigmas that has grown to hold these, and the position of each in it."""
        low, high, known = int(steps.min()), int(steps.max()), self._steps
        if low not in known or high not in known:
            low, high = (min(low, known[0]), max(high, known[-1])) if known else (low, high)
            self._steps = known = range(max(low - _SPARE_STEPS, 0), high + _SPARE_STEPS + 1)
        return self._curves(tuple(round(step * _SIGMA_STEP, 6) for step in known)), steps - known[0]

    def exceedance(self, medians: np.ndarray, sigma: np.ndarray, *, varies: bool) -> np.ndarray:
        """From log10 medians (measures, n) to probabilities (measures, n, levels).

        `sigma` is (measures, 1), unless it `varies` from one median to the next.
        """
        count = self.levels.count
        whole, phase = np.divmod(np.rint((medians - self.levels.first) / _FINE).astype(np.intp), self._phases)
        start = np.clip(2 * count - whole, 0, 3 * count)
        if varies:
            curves, which = self._varying(np.rint(sigma / _SIGMA_STEP).astype(np.intp))
            return curves[which, phase, start]
        if (sigma == sigma[0]).all():
            return self._curves((round(float(sigma[0, 0]), 6),))[0][phase, start]
        found = np.empty((*medians.shape, count), np.float32)
        for row, own in enumerate(sigma):
            found[row] = self._curves((round(float(own[0]), 6),))[0, phase[row], start[row]]
        return found
