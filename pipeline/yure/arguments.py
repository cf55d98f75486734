"""Options that may be one value, a list, or text with commas."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from yure.errors import InputError


def _listed(value: Any) -> list[Any]:
    if isinstance(value, str):
        return value.split(",")
    is_single = not isinstance(value, Iterable) or getattr(value, "ndim", None) == 0
    return [value] if is_single else list(value)


def words(value: str | Iterable[str], argument: str) -> list[str]:
    """One word or several, in lower case."""
    found = _listed(value)
    if not all(isinstance(each, str) for each in found):
        raise InputError(f"{argument} {value!r}: give a name, or a list of names.")
    return [each.strip().lower() for each in found]


def number(value: Any, argument: str) -> float:
    """One finite number."""
    with suppress(TypeError, ValueError):
        if not isinstance(value, bool) and not np.ndim(value) and math.isfinite(float(value)):
            return float(value)
    raise InputError(f"{argument} {value!r}: give a number.")


def numbers(value: float | str | Iterable[float], argument: str) -> list[float]:
    """One number or several, each once and in rising order."""
    try:
        return np.unique([float(each) for each in _listed(value)]).tolist()
    except (TypeError, ValueError):
        raise InputError(f"{argument} {value!r}: give a number, or a list of numbers.") from None
