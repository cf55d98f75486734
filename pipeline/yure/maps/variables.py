"""The table of variables in layers/variables.toml, which says what each key means."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from yure.maps.cellmap import Axis, Variable
from yure.resources import layer_toml


class VariableEntry(NamedTuple):
    long_name: str
    units: str = "1"
    legend: str | None = None
    axes: Sequence[str] = ()
    layer: str | None = None
    of: str | None = None
    words: Mapping[str, str] | None = None
    step: float | None = None


@cache
def known_variables() -> dict[str, VariableEntry]:
    return {name: VariableEntry(**entry) for name, entry in layer_toml("variables").items()}


def variable(name: str, *axes: Axis, flags: tuple[str, ...] = ()) -> Variable:
    """The description of a known variable, with those of a map's axes that it has."""
    entry = known_variables()[name]
    return Variable(entry.long_name, entry.units, tuple(axis for axis in axes if axis.name in entry.axes), flags)


def words_for(language: str) -> dict[str, str]:
    """What readers call each of the variables that a report shows."""
    return {name: entry.words[language] for name, entry in known_variables().items() if entry.words}
