"""How a model's errors within one earthquake are correlated with distance, and the share of each scale in that."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize

from yure.fields import noise
from yure.models import correlation as kriging
from yure.models.base import Measure
from yure.resources import csv_rows

Correlation = Callable[[np.ndarray], np.ndarray]  # of distances in km, above zero
LEARNED_SHARE, LEARNED_KM = 0.70, 33.0  # as `make validate` measures them on the bulletins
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


def learned(km: np.ndarray) -> np.ndarray:
    """Of the residuals of yure2026. The rest of their variance is each cell's own."""
    return LEARNED_SHARE * np.exp(-km / LEARNED_KM)


def as_kriged(km: np.ndarray) -> np.ndarray:
    """What conditioning on stations assumes."""
    return kriging.spatial(km) / kriging.WITHIN


def of_model(measure: Measure, *, is_learned: bool) -> Correlation:
    return learned if is_learned else partial(goda_atkinson, measure)


def shares_of_scales(correlation: Correlation, split: int) -> np.ndarray:
    """The share of the variance that is each cell's own, and then that of each lattice. They sum to one."""
    km = np.geomspace(1 / split, _FARTHEST_KM, 80)
    design = np.column_stack([noise.correlation(spacing, km) for spacing in noise.spacings_for(split)])
    shares = optimize.nnls(design, correlation(km))[0].round(4)  # rounded, so that every machine has the same
    shares /= max(shares.sum(), 1)
    return np.array([max(1 - shares.sum(), 0), *shares])
