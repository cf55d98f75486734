"""Amplification by site unit, estimated as by Senna and Midorikawa (2009).

A table of sites has `site`, `site_unit`, `peak_period`, `peak` and any geographic indices, and then a column a period
(named by the period itself) with the site's amplification.

As in that work, no event term is removed. A unit's curve is a quartic in the logarithms, which needs three sites with
five periods that span 0.1 to 2 s. Other units keep the published curve.
"""

import numpy as np
import pandas as pd

from yure.conditioning.residuals import Sited, residuals
from yure.errors import InputError
from yure.landforms import UNITS, class_of
from yure.readers import model_files
from yure.shaking.prediction import Prediction

LEAST_SITES = 3
DISTANCES = ("river_distance", "upland_distance", "natural_distance")
INDICES = ("elevation", "slope", *DISTANCES)
_REACH_KM = 200.0
CLEAR_PEAK = 2.5


def recorded_curves(events: list[tuple[Prediction, Sited]], periods: list[float]) -> pd.DataFrame:
    """A station's curve is its spectrum over Kanno's bedrock spectrum, averaged in logs over its earthquakes."""
    frames = []
    for prediction, stations in events:
        found = residuals(prediction, stations)
        about = {
            "site": stations.frame["station"].to_numpy(),
            "site_unit": stations.sites.site_unit,
        }
        frame = pd.DataFrame(about | {name: stations.ground[name] for name in DISTANCES})
        frame[periods] = found.values[: len(periods)].T
        frames.append(frame[found.rrup <= _REACH_KM].dropna(subset=periods, how="all"))
    curves = pd.concat(frames).groupby(["site", "site_unit"], as_index=False).mean()
    curves[periods] = 10 ** curves[periods]
    return curves.assign(peak_period=curves[periods].idxmax(axis=1).astype(float), peak=curves[periods].max(axis=1))


def _periods(sites: pd.DataFrame) -> list[float]:
    return [name for name in sites.columns if isinstance(name, float)]


def _with_whole_delta(sites: pd.DataFrame) -> pd.DataFrame:
    """Unit 15 stands for every delta site."""
    return pd.concat([sites, sites[sites["site_unit"].isin(["15a", "15b"])].assign(site_unit="15")])


def class_means(sites: pd.DataFrame) -> pd.DataFrame:
    """The paper's equation 2: the arithmetic mean of the sites' curves."""
    means = _with_whole_delta(sites).groupby("site_unit")[_periods(sites)].mean()
    return means.loc[[unit for unit in UNITS if unit in means.index]]


def quartics(sites: pd.DataFrame) -> pd.DataFrame:
    """The paper's equation 3, for each unit with enough sites and with periods from 0.1 to 2 s."""
    rows, counts = [], _with_whole_delta(sites)["site_unit"].value_counts()
    for unit, mean in class_means(sites).iterrows():
        mean = mean.dropna()
        periods, logs = np.array(mean.index, dtype=float), np.log10(mean.to_numpy(float))
        if counts[unit] >= LEAST_SITES and len(periods) >= 5 and periods.min() <= 0.11 and periods.max() >= 1.8:
            fit = np.polynomial.polynomial.polyfit(np.log10(periods), logs, 4)
            misfit = np.std(logs - np.polynomial.polynomial.polyval(np.log10(periods), fit))
            rows.append((unit, *fit, counts[unit], mean.idxmax(), mean.max(), misfit))
    if not rows:
        raise InputError(
            f"no site unit has {LEAST_SITES} sites with five or more periods that span 0.1 to 2 s, which a "
            "quartic needs."
        )
    return pd.DataFrame(rows, columns=["site_unit", *"abcde", "sites", "peak_period", "peak", "misfit"])


def peak_correlations(sites: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 3: in each lowland class, how the period of a clear peak goes with each geographic index."""
    rows, clear = [], sites[sites["peak"] >= CLEAR_PEAK]
    for name in map(str, range(12, 20)):
        group = clear[clear["site_unit"].map(class_of) == name]
        for index in (index for index in INDICES if index in group):
            pairs = group[["peak_period", index]].dropna()
            if len(pairs) >= LEAST_SITES and (pairs.nunique() > 1).all():
                rows.append((name, index, len(pairs), pairs.corr().iloc[0, 1]))
    return pd.DataFrame(rows, columns=["class", "index", "sites", "correlation"])


def fit(curves: pd.DataFrame, origin: str) -> model_files.Fitted:
    """A site model with a quartic for each unit that has enough sites in the table."""
    fits = quartics(curves)
    by_unit = {row.site_unit: (row.a, row.b, row.c, row.d, row.e) for row in fits.itertuples()}
    tables = {
        "site_curves": curves,
        "class_means": class_means(curves).reset_index(),
        "quartics": fits,
        "peak_correlations": peak_correlations(curves),
    }
    return model_files.Fitted(model_files.ClassesFile(fitted_on=origin, quartics=by_unit), tables)
