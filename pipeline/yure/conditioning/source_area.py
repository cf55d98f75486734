"""The source area of a great earthquake from intensities (Ueno, Katsumata and Yokota).

Each station's intensity gives its distance D to the rupture, by Si and Midorikawa (1999) at a saturated magnitude. A
plate point nearer to a station than its D cannot be in the rupture. Of the stations within R of a point, the share
that say so is its ratio, and the points with a low ratio are the source area.

The authors' text reads as if the share were of all stations, but then no point is ever kept. As in their results,
Tohoku 2011 gives an area on the landward side from off Iwate to off Fukushima, and Tokachi-oki 2003 a small one
landward of its epicentre. An area ends about R offshore. A bulletin's times are when each station triggered, and not
when it reported, so they are not used for the steps in time.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yure.conditioning.residuals import Sited
from yure.errors import InputError
from yure.grid import geodesy
from yure.models import Earthquake
from yure.models.gmpe.si_midorikawa_1999 import SiMidorikawa1999
from yure.models.measures import in_units
from yure.readers.stations import table

DEPTH = 30.0  # km, for the equation's depth term; it gives the paper's radius
_OFFSET, _SLOPE = 2.30, 2.01  # I = 2.30 + 2.01 log PGV (Tong and Yamazaki 1996); the paper misprints the sign
_MODEL = SiMidorikawa1999()


class NoSourceArea(InputError):
    """The reports do not show a great earthquake on these plates."""


@dataclass(frozen=True)
class Thresholds:
    mw: float
    intensity: float
    min_stations: int
    max_ratio: float
    stray_distance: float

    def __post_init__(self) -> None:
        ranges = {
            "mw": (6, 9.5),
            "intensity": (1, 7),
            "min_stations": (1, 10_000),
            "max_ratio": (0, 1),
            "stray_distance": (1, 5000),
        }
        for name, (low, high) in ranges.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(
                    f"--{name.replace('_', '-')} {getattr(self, name):g}: it must be from {low} to {high}."
                )

    def distance(self, log_pgv600: np.ndarray | float) -> np.ndarray:
        """The distance at which the equation gives that motion."""
        km = np.concatenate([[0], np.geomspace(0.1, 3000, 2000)])
        return np.interp(-log_pgv600, -_MODEL.median(["pgv"], Earthquake(self.mw, DEPTH, "interface"), km)[0], km)

    @property
    def radius(self) -> float:
        return float(self.distance((self.intensity - _OFFSET) / _SLOPE))


def reports(stations: Sited) -> pd.DataFrame:
    """Position, intensity, PGV on Vs 600 and any time of each report. A station with PGV and no intensity uses that."""
    of_intensity, log_pgv = table.observed_logs(stations.frame, ["intensity", "pgv"], _MODEL.component)
    intensity = np.where(np.isnan(of_intensity), _OFFSET + _SLOPE * log_pgv, in_units("intensity", of_intensity))
    if np.isnan(intensity).all():
        raise InputError("the stations have neither intensity nor PGV, and a source area needs one of them.")
    bedrock = (intensity - _OFFSET) / _SLOPE - _MODEL.avs30_term(["pgv"], stations.ground["avs30"])[0]
    columns = [name for name in ("station", "lon", "lat", "time") if name in stations.frame]
    return stations.frame[columns].assign(intensity=intensity, log_pgv600=bedrock).dropna(subset="intensity")


def strongest(reports: pd.DataFrame) -> pd.DataFrame:
    """A station that reported several times counts once, with its greatest intensity."""
    return reports.sort_values("intensity", kind="stable").drop_duplicates(["station", "lon", "lat"], keep="last")


def _largest_cluster(xyz: np.ndarray, link_km: float) -> np.ndarray:
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    tree = KDTree(xyz)
    _, labels = connected_components(tree.sparse_distance_matrix(tree, link_km), directed=False)
    return labels == np.bincount(labels).argmax()


def estimate(reports: pd.DataFrame, plate: np.ndarray, limits: Thresholds) -> pd.DataFrame:
    """A row for each plate point with enough stations near it."""
    strong = (reports["intensity"] >= limits.intensity).to_numpy()
    if strong.sum() < limits.min_stations:
        raise NoSourceArea(
            f"too few strong stations: {strong.sum()} reach intensity {limits.intensity:g}, and {limits.min_stations} "
            "are needed. The method is for great earthquakes; map this one from its hypocentre."
        )
    sites = geodesy.to_xyz(reports["lon"].to_numpy(), reports["lat"].to_numpy())
    xyz, own, radius = geodesy.to_xyz(*plate.T), limits.distance(reports["log_pgv600"].to_numpy()), limits.radius
    near, against = np.zeros((2, len(plate)), dtype=int)
    for start in range(0, len(plate), 500):
        km = geodesy.pairwise(xyz[start : start + 500], sites)
        near[start : start + 500] = (km <= radius).sum(axis=1)
        against[start : start + 500] = ((km <= radius) & (km < own)).sum(axis=1)
    judged = near >= limits.min_stations
    ratio = against / np.maximum(near, 1)
    low = judged & (ratio <= limits.max_ratio)
    main = low.copy()
    if low.any():
        main[low] = _largest_cluster(xyz[low], limits.stray_distance)
    if not main.any() or (geodesy.pairwise(sites[strong], xyz[main]).min(axis=1) <= radius).sum() < limits.min_stations:
        raise NoSourceArea(
            "no source area: too few strong stations surround any point of the plate for an earthquake of Mw "
            f"{limits.mw:g}. "
            "It may be smaller (--mw 7.5), inland, or on another plate (--plate); else map it from its hypocentre."
        )
    columns = {"stations": near, "against": against, "ratio": ratio.round(4), "in_area": main, "stray": low & ~main}
    return pd.DataFrame(plate, columns=["lon", "lat", "depth"]).assign(**columns)[judged].reset_index(drop=True)


def over_time(
    reports: pd.DataFrame, plate: np.ndarray, limits: Thresholds, step: float
) -> dict[float, pd.DataFrame | None]:
    """The estimate from the reports that were in by each time step, or None while there is no area yet."""
    if "time" not in reports:
        return {}
    first, last = np.ceil(reports["time"].agg(["min", "max"]).to_numpy() / step) if step > 0 else (0, np.inf)
    if last - first >= 200:
        raise InputError(f"--time-step {step:g} s gives over 200 steps. Lengthen it.")
    steps: dict[float, pd.DataFrame | None] = {}
    for time in (np.arange(first, last + 1) * step).tolist():
        try:
            steps[time] = estimate(strongest(reports[reports["time"] <= time]), plate, limits)
        except NoSourceArea:
            steps[time] = None
    return steps
