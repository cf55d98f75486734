"""Rounding for what is shown to users."""

import numpy as np


def significant(values: np.ndarray, digits: int = 5) -> np.ndarray:
    """Rounded, so that a table shows no digits that the map does not have."""
    size = np.floor(np.log10(np.where(np.isfinite(values) & (values != 0), abs(values), 1)))
    scale = 10.0 ** np.clip(digits - 1 - size, 0, 20)
    return np.round(values * scale) / scale
