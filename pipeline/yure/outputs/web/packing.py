"""Squeezing a map into a web page.

Each layer becomes whole numbers of a small step, as differences between neighbouring cells, deflated. Spectra would be
too many layers, so they are stored as a mean for each site unit plus the few principal components that keep every
value within 0.7 %.
"""

import base64
from typing import Any

import numpy as np

from yure import deflate

LOG_STEP = 0.002  # of log10: rounding to it changes a value by 0.23 % at most
_TOLERANCE = 0.003
_LEAST_LOG = -4.0
_CELLS_AT_ONCE, _SAMPLE = 16_384, 10_000


def integers(values: np.ndarray) -> str:
    """Differences, with the sign in the lowest bit, a byte plane after another."""
    steps: np.ndarray = np.diff(values.astype(np.int32), prepend=np.int32(0))
    planes = ((steps << 1) ^ (steps >> 31)).astype("<u4").view(np.uint8).reshape(-1, 4).T
    return base64.b64encode(deflate.compress(planes.tobytes(), 1)).decode()


def log10(values: np.ndarray) -> np.ndarray:
    return np.log10(np.maximum(values, np.float32(10**_LEAST_LOG)))


def spectra(values: np.ndarray, over: np.ndarray | None, unit: np.ndarray | None, order: np.ndarray) -> dict[str, Any]:
    """Log10 of `values / over`, each (periods, cells), as `means[unit] + basis · scores`, for the cells in `order`.

    With no units, there is one mean. Cells are taken a few at a time, since whole copies cost more than the arithmetic.
    """
    group = np.zeros(values.shape[1], np.intp) if unit is None else np.nan_to_num(unit).astype(np.intp)

    def logs(at: slice | np.ndarray) -> np.ndarray:
        if over is None:
            return log10(values[:, at])
        return np.log10(np.maximum(values[:, at], np.float32(1e-30)) / np.maximum(over[:, at], np.float32(1e-30)))

    sampled = np.append(order[:: len(order) // _SAMPLE + 1], order[np.unique(group[order], return_index=True)[1]])
    sample = np.nan_to_num(logs(sampled)).astype(float)
    means = np.array([np.bincount(group[sampled], row, group.max() + 1) for row in sample])
    means = (means / np.maximum(np.bincount(group[sampled], minlength=group.max() + 1), 1)).round(5)
    sample -= means[:, group[sampled]]
    basis = np.linalg.eigh(sample @ sample.T)[1].T[::-1].astype(np.float32)
    steps = np.float32(_TOLERANCE) / abs(basis).max(axis=1, keepdims=True)
    to_scores, basis, offsets = basis / steps, basis * steps, means.astype(np.float32)
    scores, count = np.empty(values.shape, np.float32), 0
    parts = [slice(start, start + _CELLS_AT_ONCE) for start in range(0, values.shape[1], _CELLS_AT_ONCE)]
    held_with = [-1] * len(parts)  # the number of components with which each part was found within the tolerance
    while unchecked := [number for number, checked in enumerate(held_with) if checked != count]:
        for number in unchecked:
            rest = logs(part := parts[number]) - offsets.take(group[part], axis=1)
            own = np.round(to_scores @ rest, out=scores[:, part])
            while count < len(basis) and np.fmax.reduce(abs(rest - basis[:count].T @ own[:count]), None) > _TOLERANCE:
                count += 1
            held_with[number] = count
    return {
        "means": means.tolist(),
        "basis": basis[:count].tolist(),
        "scores": [integers(row.take(order)) for row in scores[:count]],
    }
