"""Whether a map's PGV and its intensity, which may come from two models, describe the same shaking."""

import numpy as np

from yure.messages import Message
from yure.models.measures import in_units
from yure.shaking.prediction import Prediction

_WIDEST_GAP = 0.5  # in intensity
# The strongly shaken area is where either layer means 5-upper, or else where it is within a class of its greatest.
# The sample misses the very strongest cells, so the least that counts is well under the 4 that draws attention.
_STRONG, _CLASS, _LEAST = 5.0, 0.5, 2.5


def may_disagree(prediction: Prediction) -> bool:
    return bool(prediction.composite.parts[1:]) and "pgv" in prediction.measures


def disagreement(prediction: Prediction, surface: np.ndarray) -> list[str]:
    """A warning if they do not. `surface` is the map's log10 motion at a sample of its cells."""
    mapped = in_units("intensity", surface[prediction.measures.index("intensity")])
    relation = prediction.equations.intensity_relation(prediction.quakes[0])
    implied = relation.from_pgv(surface[prediction.measures.index("pgv")])
    greater = np.maximum(mapped, implied)
    is_strong = greater >= max(min(_STRONG, greater.max() - _CLASS), _LEAST)
    if not is_strong.any() or abs(np.mean((implied - mapped)[is_strong])) <= _WIDEST_GAP:
        return []
    main, last = (part.model.name for part in prediction.composite.parts)
    levels = {"implied": implied[is_strong].mean(), "mapped": mapped[is_strong].mean()}
    return [Message("layers_disagree", model=main, other=last, agreeing=last, **levels)]
