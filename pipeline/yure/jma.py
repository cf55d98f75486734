"""JMA's seismic intensity scale.

JMA rounds an intensity to two decimals and then cuts off the second, so a listed 4.4 is anything from 4.395 to 4.495.
yure works with the intensity as it is before that.
"""

import re

import numpy as np
from numpy.typing import ArrayLike

EDGES = (0.495, 1.495, 2.495, 3.495, 4.495, 4.995, 5.495, 5.995, 6.495)
ROUNDING = 0.005  # from a listed intensity down to the least that it stands for
CUT_OFF = 0.045  # from a listed intensity to the middle of those that it stands for
CLASSES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
NO_VALUE = len(CLASSES)
# What stands for a station that reports only its class: the middle, or a quarter above the open class's edge.
MIDDLES = (0.0, 1.0, 2.0, 3.0, 4.0, 4.75, 5.25, 5.75, 6.25, 6.75)
CLASS_NAMES = tuple(name.replace("-", "_lower").replace("+", "_upper") for name in CLASSES)  # in columns' names
UNREPORTED = "震度5弱以上未入電"  # JMA's word for a station that is silent where it should have had 5-lower or more
_AT_LEAST = re.compile(r"([1-7][-+]?)(?:以上.*|ormore)|(?:!|>=|≥|≧)([1-7][-+]?)")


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


def lower_bound(text: str) -> float | None:
    """The least listed intensity that a word such as 震度5弱以上未入電 or ">=5-" allows. None for any other word."""
    found = _AT_LEAST.fullmatch(class_name(text))
    name = found and (found[1] or found[2])
    return round(EDGES[CLASSES.index(name) - 1], 1) if name in CLASSES else None


def class_limits(middle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges of the classes that these middles stand for. Before 1996, 5 and 6 had no lower and upper."""
    edges = np.array([-np.inf, *EDGES, np.inf])
    is_undivided = np.isin(middle, (5, 6))
    return edges[class_index(middle - 0.25 * is_undivided)], edges[class_index(middle) + 1]
