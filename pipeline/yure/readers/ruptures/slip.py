"""Trimming a slip model to where it slipped, as in Somerville et al. (1999)."""

import numpy as np

_TRIM_BELOW = 0.3  # of the mean slip
_KM_PER_DEGREE = 111.2


def _grid(points: np.ndarray, step_km: float, strike: float) -> tuple[np.ndarray, np.ndarray]:
    """The column (along strike) and row (down dip) of each subfault. A row is the subfaults at one depth."""
    lon, lat, depth_km = points.T
    east = (lon - lon[0]) * np.cos(np.radians(lat.mean()))
    north = lat - lat[0]
    along_km = _KM_PER_DEGREE * (east * np.sin(np.radians(strike)) + north * np.cos(np.radians(strike)))
    _, row, row_lengths = np.unique(depth_km.round(2), return_inverse=True, return_counts=True)
    if row_lengths.min() != row_lengths.max():  # not a regular grid, so the distance gives the column
        return np.round((along_km - along_km.min()) / step_km).astype(int), row
    column = np.zeros(len(points), dtype=int)
    for level in range(len(row_lengths)):
        members = np.flatnonzero(row == level)
        column[members] = np.argsort(np.argsort(along_km[members]))  # the rank along strike
    return column, row


def trimmed(points: np.ndarray, slip: np.ndarray, *, step_km: float, strike: float, mean_slip: float) -> np.ndarray:
    """A mask (n,) of the subfaults of one segment to keep.

    The weakest outer row or column is taken off, again and again, while its mean slip is under 0.3 of `mean_slip`,
    that of the whole model. Subfaults with no slip are dropped wherever they lie.

    `points` (n, 3) holds the subfaults' longitudes, latitudes and depths in km, and `slip` (n,) is in the unit of
    `mean_slip`. `step_km` is a subfault's length, and `strike` is in degrees.
    """
    column, row = _grid(points, step_km, strike)
    keep = np.ones(len(slip), dtype=bool)
    while keep.any():
        rims = [
            keep & (column == column[keep].min()),
            keep & (column == column[keep].max()),
            keep & (row == row[keep].min()),
            keep & (row == row[keep].max()),
        ]
        weakest = min(rims, key=lambda rim: slip[rim].mean())
        if slip[weakest].mean() >= _TRIM_BELOW * mean_slip:
            break
        keep &= ~weakest
    return keep & (slip > 0)
