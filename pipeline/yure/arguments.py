"""Checks that the public functions share for their arguments."""

import functools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np

from yure.errors import InputError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def _from_home(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_from_home, value))
    is_in_home = isinstance(value, str | Path) and Path(value).parts[:1] == ("~",)
    return type(value)(Path(value).expanduser()) if is_in_home else value


def expanding_home(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Let any path among a public function's arguments start with ~, as it may in a shell."""

    @functools.wraps(function)
    def expanded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        return function(*_from_home(args), **{name: _from_home(value) for name, value in kwargs.items()})

    return expanded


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


def numbers(value: float | str | Iterable[float], argument: str) -> list[float]:
    """One number or several, each once and in rising order."""
    try:
        return np.unique([float(each) for each in _listed(value)]).tolist()
    except (TypeError, ValueError):
        raise InputError(f"{argument} {value!r}: give a number, or a list of numbers.") from None
