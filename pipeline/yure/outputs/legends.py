"""One legend a variable, shared by QGIS styles, pictures and the report."""

import colorsys
import itertools
from dataclasses import dataclass

import numpy as np

from yure.landforms import DESCRIPTIONS
from yure.maps.cellmap import CellMap, Variable
from yure.maps.variables import known_variables
from yure.resources import layer_toml

LAND = "#b8b8b8"  # where a map has no value
_RAMP = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154")  # viridis
_UNITS = {"cm s-2": "cm/s²", "cm s-1": "cm/s", "m s-1": "m/s", "1": ""}


@dataclass(frozen=True)
class Legend:
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    edges: tuple[float, ...] | None  # None for flags, where the nth colour is for the value n

    def index(self, values: np.ndarray) -> np.ndarray:
        return values - 1 if self.edges is None else np.searchsorted(self.edges, values, side="right")


def unit_text(variable: Variable) -> str:
    return _UNITS.get(variable.units, variable.units)


def _distinct(number: int) -> str:
    shade = colorsys.hsv_to_rgb(number * 0.618034 % 1, 0.45 + 0.2 * (number % 3), 0.95 - 0.2 * (number % 2))
    return "#" + "".join(f"{round(255 * part):02x}" for part in shade)


def _over_own_range(values: np.ndarray) -> Legend:
    """Even steps from the least value to the greatest, written with as few digits as tell them apart."""
    finite = values[np.isfinite(values)].astype(float)
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    step = (high - low or abs(high) or 1) / len(_RAMP)
    edges = (low + step * np.arange(1, len(_RAMP))).round(1 - int(np.floor(np.log10(step)))).tolist()
    return Legend(_RAMP, _ranges(edges), tuple(edges))


def legend_for(cellmap: CellMap, name: str) -> Legend:
    """That of the table of variables. A user's own layer, or one of ours in other units, has a ramp of its own."""
    variable, entry = cellmap.variables.get(name), known_variables().get(name)
    key = entry.legend if entry else None
    if variable and variable.flags and key == "landforms":
        rows = [DESCRIPTIONS.get(flag, {"colour": "#999999", "en": ""}) for flag in variable.flags]
        labels = tuple(f"{flag} {row['en']}" for flag, row in zip(variable.flags, rows, strict=True))
        return Legend(tuple(row["colour"] for row in rows), labels, None)
    if variable and variable.flags:
        return Legend(tuple(map(_distinct, range(len(variable.flags)))), variable.flags, None)
    is_as_ours = entry and (variable is None or variable.units in (entry.units, "1"))  # xarray may drop the units
    return (
        named_legend(str(key))
        if is_as_ours and key in layer_toml("legends")
        else _over_own_range(cellmap.cells.values[name])
    )


def _ranges(edges: list[float]) -> tuple[str, ...]:
    shown = [f"{edge:.10g}" for edge in edges]
    return (f"< {shown[0]}", *(f"{a} – {b}" for a, b in itertools.pairwise(shown)), f"≥ {shown[-1]}")


def named_legend(key: str) -> Legend:
    """One of those in layers/legends.toml."""
    entry = layer_toml("legends")[key]
    edges = entry["edges"]
    return Legend(tuple(entry["colours"]), tuple(entry.get("labels", _ranges(edges))), tuple(edges))


def class_colours() -> dict[str, str]:
    """The colour of each JMA class, from the weakest."""
    legend = named_legend("intensity")
    return dict(zip(legend.labels, legend.colours, strict=True))


def usual_band(variable: Variable) -> int:
    """The band to show first: the period nearest 1 s, at the longest return period."""
    index = [
        int(np.argmin(abs(np.log(axis.values)))) if axis.name == "period" else len(axis.values) - 1
        for axis in variable.axes
    ]
    return int(np.ravel_multi_index(index, variable.shape)) if index else 0
