"""The gridded model: a, b and mean depth in each cell, by maximum likelihood with completeness periods.

The likelihood is Weichert's (1980), in which each magnitude bin has its own length of observation. Two rules keep
sparse cells sound. A cell's b is pulled towards the whole catalogue's, which counts as 50 earthquakes. And a cell with
under 5 earthquakes shares them evenly with its eight neighbours, which keeps the total rate.
"""

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.hazard.catalogue import Catalogue
from yure.hazard.seismicity import BIN, Points, gutenberg_richter
from yure.shaking.prediction import likely_type

_PRIOR_EVENTS, _SPARSE = 50, 5
_B_VALUES = np.arange(40, 201) / 100
_B_STEP = 0.02  # cells that differ by less share a table, which is what makes a national map quick
_SPACING = 1 / 12  # degrees between the points that stand for a cell
_LEAST_MAXIMUM = 7.3


def estimate(
    catalogue: Catalogue, completeness: list[tuple[int, float]], size: float, greatest: float | None
) -> pd.DataFrame:
    """A row a cell. `completeness` pairs a year with the magnitude that is complete from then on."""
    events = catalogue.events
    lowest = min(magnitude for _, magnitude in completeness)
    if lowest < events["magnitude"].min() - BIN:
        raise InputError(
            f"completeness: the catalogue has nothing under magnitude {events['magnitude'].min():g}, so "
            f"{lowest:g} is not complete."
        )
    centres = lowest + BIN * np.arange(round((10 - lowest) / BIN) + 1)
    since = np.array(
        [max(catalogue.start, min(year for year, m in completeness if m <= centre + 1e-9)) for centre in centres]
    )
    which = np.floor((events["magnitude"].to_numpy() - lowest) / BIN + 0.5 + 1e-9).astype(int)
    counted = events.assign(bin=which)[(which >= 0) & (events["year"].to_numpy() >= since[np.maximum(which, 0)])]
    if counted.empty:
        raise InputError("completeness: no earthquake of the catalogue falls in those years and magnitudes.")

    # For each trial b: the share of earthquakes in each bin, and the years of observation that this comes to.
    shares = 10 ** (-np.outer(_B_VALUES, centres - lowest))
    shares /= shares.sum(axis=1, keepdims=True)
    exposure = shares @ np.maximum(catalogue.end - since, 0)

    def likelihood(mean_bin: float) -> np.ndarray:
        return np.log(shares[:, 0]) - np.log(10) * _B_VALUES * BIN * mean_bin - np.log(exposure)

    keys = {
        "i": np.floor(counted["lon"] / size + 1e-9).astype(int),
        "j": np.floor(counted["lat"] / size + 1e-9).astype(int),
    }
    cells = counted.assign(**keys, count=1.0).groupby(["i", "j"], as_index=False)
    cells = cells.agg(
        count=("count", "sum"), bins=("bin", "sum"), depths=("depth", "sum"), largest=("magnitude", "max")
    )
    sparse, sums = cells["count"] < _SPARSE, ["count", "bins", "depths"]
    ninths = cells[sparse].assign(**{name: cells[name] / 9 for name in sums})
    spread = [ninths.assign(i=ninths["i"] + di, j=ninths["j"] + dj) for di in (-1, 0, 1) for dj in (-1, 0, 1)]
    cells = (
        pd.concat([cells[~sparse], *spread])
        .groupby(["i", "j"], as_index=False)
        .agg(dict.fromkeys(sums, "sum") | {"largest": "max"})
    )

    pulled = (cells["bins"] + _PRIOR_EVENTS * counted["bin"].mean()) / (cells["count"] + _PRIOR_EVENTS)
    best = np.array([likelihood(mean).argmax() for mean in pulled])
    b = (_B_VALUES[best] / _B_STEP).round() * _B_STEP
    columns = {"lon": (cells["i"] + 0.5) * size, "lat": (cells["j"] + 0.5) * size, "earthquakes": cells["count"]}
    # Magnitudes are rounded, so the count from the lowest bin is the count from half a bin below it.
    columns |= {
        "a": np.log10(cells["count"] / exposure[best]) + b * (lowest - BIN / 2),
        "b": b,
        "depth": cells["depths"] / cells["count"],
    }
    return pd.DataFrame(columns | {"max_magnitude": greatest or np.maximum(cells["largest"].round(1), _LEAST_MAXIMUM)})


def as_points(cells: pd.DataFrame, size: float, least: float, scale: str) -> list[Points]:
    count = max(1, round(size / _SPACING))
    offsets = ((np.arange(count) + 0.5) / count - 0.5) * size
    spread = np.column_stack([np.tile(offsets, count), np.repeat(offsets, count), np.zeros(count**2)])
    sources = []
    for (b, greatest, kind), group in cells.groupby(
        ["b", "max_magnitude", cells["depth"].map(lambda depth: likely_type(6, depth))]
    ):
        positions = (group[["lon", "lat", "depth"]].to_numpy()[:, None] + spread).reshape(-1, 3)
        weights = np.repeat(10 ** group["a"].to_numpy() / count**2, count**2)
        sources.append(Points(positions, weights, *gutenberg_richter(b, least, greatest), scale, kind))
    return sources
