"""Trimming a slip model to where it slipped, as in Somerville et al. (1999)."""

import numpy as np

_TRIM_BELOW = 0.3  # of the mean slip


def _grid(points: np.ndarray, step: float, strike: float) -> tuple[np.ndarray, np.ndarray]:
    """The column (along strike) and row (down dip) of each subfault."""
    lon, lat, depth = points.T
    east = (lon - lon[0]) * np.cos(np.radians(lat.mean()))
    along = 111.2 * (east * np.sin(np.radians(strike)) + (lat - lat[0]) * np.cos(np.radians(strike)))
    _, down = np.unique(depth.round(2), return_inverse=True)
    across = np.zeros(len(points), dtype=int)
    for level in range(down.max() + 1):
        members = np.flatnonzero(down == level)
        across[members] = np.argsort(np.argsort(along[members]))
    if np.ptp(np.bincount(down)):  # not a regular grid
        across = np.round((along - along.min()) / step).astype(int)
    return across, down


def trimmed(points: np.ndarray, slip: np.ndarray, *, step_km: float, strike: float, mean_slip: float) -> np.ndarray:
    """Which subfaults of one segment to keep. `points` has a row of longitude, latitude and depth for each.

    The weakest outer row or column is taken off, again and again, while it slipped little.
    """
    indices, keep = _grid(points, step_km, strike), np.ones(len(slip), dtype=bool)
    while keep.any():
        rims = [keep & (index == pick(index[keep])) for index in indices for pick in (np.min, np.max)]
        weakest = min(rims, key=lambda rim: slip[rim].mean())
        if slip[weakest].mean() >= _TRIM_BELOW * mean_slip:
            break
        keep &= ~weakest
    return keep & (slip > 0)
