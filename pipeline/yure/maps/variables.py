"""The table of variables in layers/variables.toml, which says what each key means."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from yure.errors import InputError
from yure.maps.cellmap import Axis, CellMap, Variable
from yure.resources import layer_toml


class VariableEntry(NamedTuple):
    long_name: str
    units: str = "1"
    legend: str | None = None
    axes: Sequence[str] = ()
    layer: str | None = None
    of: str | None = None
    words: Mapping[str, str] | None = None
    ja: str | None = None
    step: float | None = None


@cache
def known_variables() -> dict[str, VariableEntry]:
    return {name: VariableEntry(**entry) for name, entry in layer_toml("variables").items()}


def variable(name: str, *axes: Axis, flags: tuple[str, ...] = ()) -> Variable:
    """The description of a known variable, with those of a map's axes that it has."""
    entry = known_variables()[name]
    return Variable(entry.long_name, entry.units, tuple(axis for axis in axes if axis.name in entry.axes), flags)


def require_usual_units(cellmap: CellMap, *names: str) -> None:
    """Refuse a map in which the user has converted one of these variables, where yure computes from its values."""
    for name in set(names) & set(cellmap.variables):
        units, usual = cellmap.variables[name].units, known_variables()[name].units
        if units not in (usual, "1"):  # arithmetic in xarray may have dropped the unit
            wanted = "on JMA's scale" if name == "intensity" else f"in {usual}"
            raise InputError(f"{name} is in {units}, and this needs it {wanted}. Give the map as yure made it.")


def words_for(language: str) -> dict[str, str]:
    """What readers call each of the variables that a report shows."""
    return {name: entry.words[language] for name, entry in known_variables().items() if entry.words}


def in_japanese(name: str) -> str:
    """A variable's name for the layers of a QGIS project. A user's own keeps theirs."""
    if (entry := known_variables().get(name)) is None:
        of = name.removeprefix("source_")
        return f"最大の{in_japanese(of)}をもたらす地震" if of in known_variables() else name
    return entry.ja or (entry.words or {}).get("ja", name)
