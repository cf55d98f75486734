"""Between JMA magnitude and moment magnitude, as the J-SHIS national model does it."""

from typing import TypeVar

import numpy as np

M = TypeVar("M", float, np.ndarray)
_SLOPE, _INTERCEPT = 0.78, 1.08  # of Mw on Mj in crustal earthquakes (Takemura 1990)


def rule(type: str) -> str:
    """The relation that `convert` uses for this type of earthquake, in words for a message."""
    return f"Mw = {_SLOPE} Mj + {_INTERCEPT} (Takemura 1990)" if type == "crustal" else "Mw = Mj"


def convert(magnitude: M, scale: str, wanted: str, type: str) -> M:
    """Convert a magnitude, or an array of them, from `scale` to `wanted`. Each is "Mj" or "Mw".

    In crustal earthquakes Mw = 0.78 Mj + 1.08 (Takemura 1990). In the other types the two are taken as equal.
    """
    if scale == wanted or type != "crustal":
        return magnitude
    if wanted == "Mw":
        return _SLOPE * magnitude + _INTERCEPT
    return (magnitude - _INTERCEPT) / _SLOPE
