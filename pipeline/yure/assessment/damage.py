"""The chances of damage on a map."""

from collections.abc import Iterable

import numpy as np

from yure.assessment.exposure import Entries
from yure.assessment.fragility import STATES, Curve
from yure.fields.simulator import sigma_at_levels
from yure.maps.cellmap import CellMap
from yure.models.ceiling import deviated
from yure.models.measures import INTENSITY_PER_LOG10

_QUADRATURE_POINTS = 15


def chances(curves: list[Curve], curve: np.ndarray, intensity: np.ndarray) -> np.ndarray:
    """(STATES, buildings), with NaN where there is no curve or no intensity."""
    found = np.full((len(STATES), len(curve)), np.nan)
    for number, each in enumerate(curves):
        found[:, curve == number] = list(each(intensity[curve == number].astype(float)))
    return found


def mean_over_scatter(cellmap: CellMap, by_curve: Iterable[tuple[Entries, Curve]]) -> np.ndarray | None:
    """The count in each of STATES that the mean over many realisations tends to. A map with no sigma has none.

    A mean does not depend on how cells are correlated, so each is integrated alone, by Gauss-Hermite quadrature.
    """
    metadata, values = cellmap.metadata, cellmap.cells.values
    if "intensity" not in (usual := metadata.model_sigma_log10 or {}):
        return None
    by_level = metadata.sigma_by_intensity or {"0": INTENSITY_PER_LOG10 * usual["intensity"]}
    sigma = values["sigma_intensity"] if "sigma_intensity" in values else sigma_at_levels(by_level, values["intensity"])
    deviates, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_POINTS)
    total = np.zeros(len(STATES))
    for entries, curve in by_curve:
        counts = np.bincount(entries.cell[entries.cell >= 0], entries.once[entries.cell >= 0])
        at = np.flatnonzero(counts)
        for deviate, weight in zip(deviates, weights / weights.sum(), strict=True):
            intensity = deviated(values["intensity"][at].astype(float), deviate * sigma[at], metadata.intensity_ceiling)
            total += weight * np.nansum(np.array(list(curve(intensity))) * counts[at], axis=1)
    return total
