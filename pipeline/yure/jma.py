"""JMA's seismic intensity scale.

JMA rounds an intensity to two decimals and then cuts off the second, so a listed 4.4 is anything from 4.395 to 4.495.
yure works with the intensity as it is before that.
"""

import numpy as np
from numpy.typing import ArrayLike

EDGES = (0.495, 1.495, 2.495, 3.495, 4.495, 4.995, 5.495, 5.995, 6.495)
CUT_OFF = 0.045  # from a listed intensity to the middle of those that it stands for
CLASSES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
NO_VALUE = len(CLASSES)
# What stands for a station that reports only its class: the middle, or a quarter above the open class's edge.
MIDDLES = (0.0, 1.0, 2.0, 3.0, 4.0, 4.75, 5.25, 5.75, 6.25, 6.75)


def class_index(intensity: ArrayLike) -> np.ndarray:
    """Position in CLASSES, or NO_VALUE for NaN. An edge belongs to the class above it."""
    return np.where(np.isnan(intensity), NO_VALUE, np.searchsorted(EDGES, np.asarray(intensity), side="right"))


def hundredths(intensity: ArrayLike) -> np.ndarray:
    """Intensity times 100, rounded as JMA does, so that a value shown to two decimals agrees with its class."""
    return np.floor(np.asarray(intensity, dtype=float) * 100 + 0.5)


def class_name(text: str) -> str:
    """Turn the usual spellings (5弱, 6 upper) into ours (5-, 6+)."""
    text = text.casefold().replace(" ", "").removeprefix("震度")
    for word, sign in (("弱", "-"), ("強", "+"), ("lower", "-"), ("upper", "+"), ("−", "-")):
        text = text.replace(word, sign)
    return text
