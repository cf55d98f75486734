"""JMA's seismic intensity scale."""

import numpy as np
from numpy.typing import ArrayLike

EDGES = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
CLASSES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
# What stands for a station that reports only its class: the middle, or a quarter above the open class's edge.
MIDDLES = (0.0, 1.0, 2.0, 3.0, 4.0, 4.75, 5.25, 5.75, 6.25, 6.75)


def class_index(intensity: ArrayLike) -> np.ndarray:
    """Position in CLASSES. An edge belongs to the class above it."""
    return np.searchsorted(EDGES, np.asarray(intensity), side="right")


def class_name(text: str) -> str:
    """Turn the usual spellings (5弱, 6 upper) into ours (5-, 6+)."""
    text = text.casefold().replace(" ", "").removeprefix("震度")
    for word, sign in (("弱", "-"), ("強", "+"), ("lower", "-"), ("upper", "+"), ("−", "-")):
        text = text.replace(word, sign)
    return text
