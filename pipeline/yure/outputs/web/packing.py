"""Squeezing a map into a web page.

Each layer becomes whole numbers of a small step, as differences between neighbouring cells, deflated. Spectra would be
too many layers, so they are stored as a mean for each site unit plus the few principal components that keep every
value within 0.7 %.
"""

import base64
import zlib
from typing import Any

import numpy as np

LOG_STEP = 0.002  # of log10: rounding to it changes a value by 0.23 % at most
_TOLERANCE = 0.003
_LEAST_LOG = -4.0
_CELLS_AT_ONCE = 8192


def integers(values: np.ndarray) -> str:
    """Differences, with the sign in the lowest bit, a byte plane after another."""
    steps: np.ndarray = np.diff(values.astype(np.int32), prepend=np.int32(0))
    planes = ((steps << 1) ^ (steps >> 31)).astype("<u4").view(np.uint8).reshape(-1, 4).T
    packer = zlib.compressobj(1, zlib.DEFLATED, strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(planes.tobytes()) + packer.flush()).decode()


def log10(values: np.ndarray) -> np.ndarray:
    return np.log10(np.maximum(values, np.float32(10**_LEAST_LOG)))


def _components_needed(rest: np.ndarray, basis: np.ndarray, scores: np.ndarray) -> int:
    """The fewest that keep every cell within the tolerance. Cells are tried a few at a time, since most tries fail."""
    for count in range(len(basis)):
        parts = (slice(start, start + _CELLS_AT_ONCE) for start in range(0, rest.shape[1], _CELLS_AT_ONCE))
        if all(abs(rest[:, part] - basis[:count].T @ scores[:count, part]).max() <= _TOLERANCE for part in parts):
            return count
    return len(basis)


def spectra(logs: np.ndarray, unit: np.ndarray | None) -> dict[str, Any]:
    """Log10 values (periods, cells) as `means[unit] + basis · scores`. With no units, there is one mean."""
    group = np.zeros(logs.shape[1], np.intp) if unit is None else unit.astype(np.intp)
    means = np.array([np.bincount(group, row) for row in logs]) / np.maximum(np.bincount(group), 1)
    rest = logs - means.astype(np.float32)[:, group]
    sample = rest[:, :: rest.shape[1] // 20_000 + 1].astype(float)
    basis = np.linalg.eigh(sample @ sample.T)[1].T[::-1].astype(np.float32)
    steps = np.float32(_TOLERANCE) / abs(basis).max(axis=1, keepdims=True)
    scores, basis = np.round((basis / steps) @ rest), basis * steps
    count = _components_needed(rest, basis, scores)
    return {
        "means": means.round(5).tolist(),
        "basis": basis[:count].tolist(),
        "scores": list(map(integers, scores[:count])),
    }
