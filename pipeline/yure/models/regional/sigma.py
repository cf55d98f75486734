"""What the scatter of a regional model depends on.

Each variance is a sum of these causes, every one from about 0 to 1, times a part that the fit measures on earthquakes
that it has left out. A *support* is the share of a term that the data there have settled, from 0 to 1.

The between-event part is larger in a region with few earlier earthquakes, above Mw 6, and for a source given by Mw. The
within-event part is larger away from stations, on paths not seen before, within 70 km and beyond 200 km, and near a
rupture known only by its hypocentre. The total shrinks as the bedrock intensity goes from 3.5 to 5, by the share that
makes it equal the RMS error where 5.0 or more is mapped. A map's attributes `model_sigma_log10` and
`between_event_sigma_log10` are those of weak shaking, and hold half the intensity's value.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from yure.models.regional.physics import ramp

NEAR_KM = 200.0
WEAK_AND_STRONG = (3.5, 5.0)  # the intensities between which sigma shrinks
Causes = dict[str, np.ndarray]


def between_causes(*, source_support: ArrayLike, mw: ArrayLike, from_mw: ArrayLike) -> Causes:
    """Why a whole earthquake may be stronger or weaker than its map. `from_mw` is true where Mj is not known."""
    return {
        "always": np.ones(np.shape(mw)),
        "new source region": 1 - np.asarray(source_support),
        "large magnitude": ramp(mw, 6, 8),
        "only Mw": np.asarray(from_mw, dtype=float),
    }


def within_causes(*, place_support: ArrayLike, pair_support: ArrayLike, km: np.ndarray, length_km: ArrayLike) -> Causes:
    """Why one place may differ from the rest. `length_km` is that of a rupture of unknown position, or else zero."""
    reach = np.asarray(length_km) / np.pi
    return {
        "always": np.ones(np.shape(km)),
        "new place": 1 - np.asarray(place_support),
        "new path": 1 - np.asarray(pair_support),
        "short path": 1 - ramp(km, 10, 70),
        "long path": ramp(km, NEAR_KM, 600),
        "unknown rupture": reach**2 / (reach**2 + km**2 + 1),
    }


def strength(level: np.ndarray) -> np.ndarray:
    """How far `Form.sigma_loss` applies, from the intensity on the reference ground at a site's distance."""
    return ramp(level, *WEAK_AND_STRONG)


def variance(parts: Mapping[str, float], causes: Causes) -> np.ndarray:
    """The variance of half the intensity: the sum of each cause times its fitted part."""
    return np.asarray(sum(parts.get(name, 0.0) * cause for name, cause in causes.items()))
