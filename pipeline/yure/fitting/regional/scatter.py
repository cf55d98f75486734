"""A model's sigma, measured on earthquakes and places that are left out of its fit."""

import numpy as np
import pandas as pd
from scipy import optimize

from yure.fitting.regional import form
from yure.fitting.regional.regression import Regression
from yure.models.regional import sigma
from yure.models.regional.content import INTENSITY, PGA, SUPPORT, About, Scatter
from yure.progress import progress

FOLDS = 5
SCORED_INTENSITY = 2.0  # by prediction. So few stations are then under 0.5 that their absence does not matter
_LEAST_STATIONS = 5  # for an earthquake's mean to be told from its scatter
_PLACE_DEGREES = 0.1
_PER_MAGNITUDE = 0.6  # the growth of half the intensity
# No part is taken to be smaller than this, in intensity: a fit to few bulletins cannot measure them all.
_LEAST_BETWEEN = {"always": 0.15, "new source region": 0.1, "large magnitude": 0.1}
_LEAST_WITHIN = {"always": 0.25, "new place": 0.15, "new path": 0.1, "short path": 0, "unknown rupture": 0.2}
_TOP = {"5.0 to 5.5": (5, 5.5), "5.5 to 6.0": (5.5, 6), "6.0 and over": (6, np.inf)}
_LEAST_FAR = {"long path": 0.2}


def left_out(regression: Regression) -> pd.DataFrame:
    """Predict each fifth of the earthquakes, in order of time, from the others. There is a row for each record scored.

    Each fit also goes without a tenth of the places, so that the error at a place with no station is seen too.
    """
    records = regression.records
    period = records.event * FOLDS // len(records.events)
    squares = np.floor(records.stations[["lon", "lat"]].to_numpy() / _PLACE_DEGREES)
    square = np.unique(squares, axis=0, return_inverse=True)[1].ravel()
    place = np.random.default_rng(0).permutation(square.max() + 1)[square][records.station] % (2 * FOLDS)
    parts = []
    for fold in progress("cross-validation", range(FOLDS)):
        learned = regression.fit((period != fold) & (place != fold))
        predicted = regression.predict(learned)
        residuals = records.observed - predicted
        frame = pd.DataFrame(
            {
                "event": records.event,
                "km": records.km,
                "new_place": place == fold,
                "predicted": 2 * predicted[INTENSITY],
                "level": regression.level(learned),
                "intensity": residuals[INTENSITY],
                "pga": residuals[PGA],
                "importance": regression.importance,
                **{
                    f"{role}_support": learned.at_records(SUPPORT, role) for role in ("source", "pair", "neighbourhood")
                },
                **{name: records.of_event(name) for name in ("mj", "magnitude", "length_km")},
            }
        )
        parts.append(frame[(period == fold) & (2 * predicted[INTENSITY] >= SCORED_INTENSITY)])
    return pd.concat(parts, ignore_index=True)


def _parts(causes: sigma.Causes, squares: np.ndarray, weights: np.ndarray, least: dict[str, float]) -> dict[str, float]:
    """The variance that each cause adds, by least squares on squared residuals."""
    root = np.sqrt(weights)[:, None]
    lowest = (np.array(list(least.values())) / 2) ** 2
    matrix = np.column_stack([causes[name] for name in least])
    found = optimize.nnls(root * matrix, root[:, 0] * (squares - matrix @ lowest))[0] if len(squares) else 0
    return dict(zip(least, (lowest + found).round(6).tolist(), strict=True))


def split(scored: pd.DataFrame, measure: str) -> tuple[pd.Series, pd.Series]:
    """Each residual as its earthquake's mean, and the rest, scaled up for what that mean took from it."""
    by_event = scored.groupby("event")[measure]
    mean, count = by_event.transform("mean"), by_event.transform("count")
    return mean, (scored[measure] - mean) * np.sqrt(count / (count - 1).clip(lower=1))


def _causes(scored: pd.DataFrame) -> tuple[sigma.Causes, sigma.Causes]:
    column = {name: scored[name].to_numpy(float) for name in scored}
    between = sigma.between_causes(source_support=column["source_support"], mw=column["magnitude"], from_mw=False)
    within = sigma.within_causes(
        place_support=column["neighbourhood_support"],
        pair_support=column["pair_support"],
        km=column["km"],
        length_km=column["length_km"],
    )
    return between, within


def stated_variance(scored: pd.DataFrame, scatter: Scatter) -> np.ndarray:
    between, within = _causes(scored)
    return sigma.variance(scatter.between, between) + sigma.variance(scatter.within, within)


def _weights(scored: pd.DataFrame) -> np.ndarray:
    """An earthquake weighs as the square root of its number of records."""
    return (scored["importance"] / np.sqrt(scored.groupby("event")["event"].transform("size"))).to_numpy()


def near_records(scored: pd.DataFrame) -> pd.DataFrame:
    """Those within 200 km, of the earthquakes that have several."""
    near = scored[scored["km"] <= sigma.NEAR_KM]
    return near[near.groupby("event")["event"].transform("size") >= _LEAST_STATIONS]


def measured(scored: pd.DataFrame) -> Scatter:
    """The parts of the variance, from the near records. What the far ones show beyond that is due to their paths."""
    near, far = near_records(scored), scored[scored["km"] > sigma.NEAR_KM]
    mean, rest = split(near, "intensity")
    count, weights = near.groupby("event")["event"].transform("size"), _weights(near)
    between_causes, within_causes = _causes(near)
    within = _parts(within_causes, (rest**2).to_numpy(), weights, _LEAST_WITHIN)
    noise = sigma.variance(within, within_causes) / count  # what the scatter within adds to a mean
    between = _parts(between_causes, (mean**2 - noise).to_numpy(), weights, _LEAST_BETWEEN)
    between["only Mw"] = round((_PER_MAGNITUDE * form.SCALE_DEVIATION) ** 2, 6)

    unexplained = far["intensity"].to_numpy() ** 2 - stated_variance(far, Scatter(between, within))
    return Scatter(between, within | _parts(_causes(far)[1], unexplained, _weights(far), _LEAST_FAR))


def pga_ratios(scored: pd.DataFrame) -> tuple[float, float] | None:
    """The sigma of log PGA over that of half the intensity, between events and within, if there is PGA enough."""
    both = near_records(scored.dropna(subset="pga"))
    if both["event"].nunique() < FOLDS:
        return None
    between, within = (
        round(float(np.sqrt((of_pga**2).sum() / (of_intensity**2).sum())), 3)
        for of_pga, of_intensity in zip(split(both, "pga"), split(both, "intensity"), strict=True)
    )
    return between, within


def summary(scored: pd.DataFrame, about: About) -> pd.DataFrame:
    """The errors of intensity, for the user to judge the fit by."""
    near = near_records(scored)
    stated = np.sqrt(stated_variance(near, about.scatter)) * (1 - about.form.sigma_loss * sigma.strength(near["level"]))
    frame, large = near.assign(rest=split(near, "intensity")[1], sigma=stated), near["mj"] >= 5.5
    groups = {
        "all, within 200 km": frame,
        "Mj 5.5 and over": frame[large & ~frame["new_place"]],
        "the same, at places left out": frame[large & frame["new_place"]],
        **{f"mapped at {name}": frame[frame["predicted"].between(*ends, "left")] for name, ends in _TOP.items()},
    }
    rows = [
        {
            "left_out": name,
            "earthquakes": group["event"].nunique(),
            "records": len(group),
            "bias": 2 * group["intensity"].mean(),
            "rms": 2 * np.sqrt((group["intensity"] ** 2).mean()),
            "rms_within_event": 2 * np.sqrt((group["rest"] ** 2).mean()),
            "within_one_sigma": (group["intensity"].abs() <= group["sigma"]).mean(),
            "stated_sigma": 2 * np.sqrt((group["sigma"] ** 2).mean()),
        }
        for name, group in groups.items()
        if len(group)
    ]
    return pd.DataFrame(rows)
