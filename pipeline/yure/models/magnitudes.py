"""Between JMA magnitude and moment magnitude, as the J-SHIS national model does it."""

from typing import TypeVar

import numpy as np

M = TypeVar("M", float, np.ndarray)


def rule(type: str) -> str:
    return "Mw = 0.78 Mj + 1.08 (Takemura 1990)" if type == "crustal" else "Mw = Mj"


def convert(magnitude: M, scale: str, wanted: str, type: str) -> M:
    if scale == wanted or type != "crustal":
        return magnitude
    return 0.78 * magnitude + 1.08 if wanted == "Mw" else (magnitude - 1.08) / 0.78
