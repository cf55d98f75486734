"""The evaluation of Senna and Midorikawa (2009), for any earthquake."""

import itertools

import numpy as np
import pandas as pd

from yure.conditioning.fit import fit_field
from yure.conditioning.residuals import Sited, residuals
from yure.errors import InputError
from yure.landforms import UNITS, class_of
from yure.models.measures import in_units, label
from yure.models.site.terms import SiteTerms
from yure.shaking.prediction import Prediction

FOLDS = 10
_DISTANCES = (0, 25, 50, 100, 150, 200, 300, 500, np.inf)
_UNDIVIDED = "senna2009-undivided"


def station_rows(prediction: Prediction, stations: Sited, site_models: list[SiteTerms], reach: float) -> pd.DataFrame:
    """A row for each site model, measure and station. Motion is in the model's component.

    An intensity that comes from another model is listed first, under that model's name.
    """
    main, *others = prediction.parts
    rivals = {each.equations.model.name: each for each in others}
    rivals |= {each.name: main.with_equations(site_model=each) for each in site_models}
    parts = []
    for name, rival in rivals.items():
        found = residuals(rival, stations)
        about = stations.frame[["station", "lon", "lat"]].assign(
            site_unit=stations.sites.site_unit, avs30=stations.ground["avs30"], rrup=found.rrup
        )
        for row, measure in enumerate(found.measures):
            if rival in others and measure != "intensity":
                continue
            observed, predicted = (in_units(measure, logs[row]) for logs in (found.observed, found.predicted))
            part = about.assign(observed=observed, predicted=predicted, residual=(found.values * found.scale)[row])
            part.insert(0, "measure", label(measure))
            part.insert(0, "site_model", name)
            parts.append(part[part["residual"].notna() & (part["rrup"] <= reach)])
    rows = pd.concat(parts, ignore_index=True)
    if rows.empty:
        raise InputError(
            f"no station within {reach:g} km observes what {prediction.equations.model.name} predicts. Check "
            "the earthquake, or raise --max-distance."
        )
    return rows


def statistics(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Count, bias, standard deviation and RMS of the residuals."""
    grouped = rows.assign(square=rows["residual"] ** 2).groupby(
        ["site_model", "measure", *keys], sort=False, observed=True
    )
    table = grouped.agg(
        stations=("residual", "size"), bias=("residual", "mean"), sigma=("residual", "std"), rms=("square", "mean")
    )
    return table.assign(rms=np.sqrt(table["rms"])).reset_index()


def by_distance(rows: pd.DataFrame) -> pd.DataFrame:
    names = [f"{near:g} to {far:g}" for near, far in itertools.pairwise(_DISTANCES)]
    binned = rows.assign(rrup_km=pd.cut(rows["rrup"], _DISTANCES, labels=names, right=False))
    return statistics(binned.sort_values("rrup_km", kind="stable"), "rrup_km")


def by_class(rows: pd.DataFrame) -> pd.DataFrame:
    return statistics(
        rows.sort_values("site_unit", key=lambda units: units.map(UNITS.index), kind="stable"), "site_unit"
    )


def rank_sum(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """The paper's test on the sizes of two sets of residuals: the first's rank sum W, and the two-sided p."""
    from scipy import stats

    ranks = stats.rankdata(abs(np.concatenate([first, second])))
    return float(ranks[: len(first)].sum()), float(stats.ranksums(abs(first), abs(second)).pvalue)


def wilcoxon(rows: pd.DataFrame) -> pd.DataFrame:
    """Every pair of site models. Subdivided against undivided is at the stations of classes 13, 15 and 19 alone."""
    results, names = [], rows["site_model"].unique()
    for one, other in itertools.combinations(names, 2):
        if _UNDIVIDED in (one, other) and "senna2009" not in (one, other):
            continue
        chosen = rows[rows["site_unit"].map(class_of).isin(["13", "15", "19"])] if _UNDIVIDED in (one, other) else rows
        for measure, group in chosen.groupby("measure", sort=False):
            first, second = (group.loc[group["site_model"] == name, "residual"].to_numpy() for name in (one, other))
            if len(first) == len(second) and not np.allclose(first, second):
                w, p = rank_sum(first, second)
                expected = len(first) * (2 * len(first) + 1) / 2
                results.append((one, other, measure, len(first), w, p, one if w < expected else other))
    return pd.DataFrame(results, columns=["first", "second", "measure", "stations", "w", "p", "smaller_residuals"])


def left_out(prediction: Prediction, stations: Sited, reach: float) -> pd.DataFrame:
    """Cross-validate the conditioned map. A place is left out whole, and outliers are scored like any station."""
    _, place = np.unique(np.c_[stations.lon, stations.lat].round(4), axis=0, return_inverse=True)
    stations = stations.at_cell_centres()
    found = residuals(prediction, stations)
    fold = np.random.default_rng(0).permutation(place.max() + 1)[place.ravel()] % FOLDS
    errors, sigma = np.full((2, *found.values.shape), np.nan)
    for number in np.unique(fold):
        others = np.isfinite(found.values[:, fold != number])
        if others.any():
            out, field = stations.take(fold == number), fit_field(prediction, stations.take(fold != number)).field
            shift, sigma[:, fold == number] = field.at(out.sites, prediction.site_terms(prediction.at(out.sites)))
            errors[:, fold == number] = found.values[:, fold == number] - shift
    results = []
    for row, measure in enumerate(found.measures):
        if (scored := np.isfinite(errors[row]) & (found.rrup <= reach)).any():
            error, scale = errors[row, scored], found.scale[row, 0]
            stated = scale * np.sqrt(np.mean(sigma[row, scored] ** 2))
            results.append(
                (
                    label(measure),
                    int(scored.sum()),
                    scale * np.sqrt(np.mean(error**2)),
                    stated,
                    np.mean(abs(error) <= sigma[row, scored]),
                )
            )
    return pd.DataFrame(results, columns=["measure", "stations", "rms", "stated_sigma", "within_one_sigma"])
