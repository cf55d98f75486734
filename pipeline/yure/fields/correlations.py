"""How a model's errors within one earthquake are correlated with distance, and the share of each scale in that."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize

from yure.fields import noise
from yure.maps.metadata import Metadata
from yure.models import correlation as kriging
from yure.models.correlation import LEARNED, Exponential
from yure.models.measures import Measure, label
from yure.resources import csv_rows

Correlation = Callable[[np.ndarray], np.ndarray]  # of distances in km, above zero
_FARTHEST_KM = 1000.0


def goda_atkinson(measure: Measure, km: np.ndarray) -> np.ndarray:
    """max(γ exp(-α h^β) - γ + 1, 0), linear in log period between their periods. Intensity takes their average."""
    rows = csv_rows(Path(__file__).with_name("goda_atkinson_2010.csv"))
    curves = {}
    for row in rows:
        alpha, beta, gamma = (float(row[name]) for name in ("alpha", "beta", "gamma"))
        curves[row["measure"]] = np.maximum(gamma * np.exp(-alpha * km**beta) - gamma + 1, 0)
    if isinstance(measure, str):
        return curves.get(measure, curves["pgv"])
    periods = [name for name in curves if name not in ("pga", "pgv")]
    log_periods = np.log([float(name) for name in periods])
    weights = [np.interp(np.log(measure), log_periods, alone) for alone in np.eye(len(periods))]
    return np.asarray(sum(weight * curves[name] for weight, name in zip(weights, periods, strict=True)))


def as_kriged(km: np.ndarray) -> np.ndarray:
    """What conditioning on stations assumes."""
    return kriging.spatial(km) / kriging.WITHIN


def of_model(measure: Measure, metadata: Metadata) -> Correlation:
    """That of the model which gave a map's measure, or else Goda and Atkinson's."""
    stated = metadata.spatial_correlation
    if stated is None:  # in a result of 0.1, only the learned model states a between-event sigma
        stated = {name: list(LEARNED) for name in metadata.between_event_sigma_log10 or ()}
    return Exponential(*stated[label(measure)]).at if label(measure) in stated else partial(goda_atkinson, measure)


def shares_of_scales(correlation: Correlation, split: int) -> np.ndarray:
    """The share of the variance that is each cell's own, and then that of each lattice. They sum to one."""
    km = np.geomspace(1 / split, _FARTHEST_KM, 80)
    design = np.column_stack([noise.correlation(spacing, km) for spacing in noise.spacings_for(split)])
    shares = optimize.nnls(design, correlation(km))[0].round(4)  # rounded, so that every machine has the same
    shares /= max(shares.sum(), 1)
    return np.array([max(1 - shares.sum(), 0), *shares])
