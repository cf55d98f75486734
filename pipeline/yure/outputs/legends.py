"""One legend a variable, shared by QGIS styles, pictures and the report."""

import colorsys
import itertools
from dataclasses import dataclass

import numpy as np

from yure import jma
from yure.landforms import DESCRIPTIONS
from yure.maps.cellmap import CellMap, Variable
from yure.maps.variables import known_variables
from yure.messages import translated
from yure.resources import layer_toml

LAND = "#b8b8b8"  # where a map has no value
_RAMP = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154")  # viridis
_FILLING, _MOST_TENTHS = 0.7, 18
_UNITS = {"cm s-2": "cm/s²", "cm s-1": "cm/s", "m s-1": "m/s", "1": ""}


@dataclass(frozen=True)
class Legend:
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    edges: tuple[float, ...] | None  # None for flags, where the nth colour is for the value n
    steps: tuple[str, ...] = ()  # of a legend that is finer than its labels' classes

    def worded(self, language: str | None) -> list[str]:
        labels = [translated(label, language) for label in self.labels]
        return [f"{step} ({label})" for step, label in zip(self.steps, labels, strict=False)] or labels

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


def _shade(colour: str, lightening: float) -> str:
    """Towards white, or with a negative share towards black."""
    parts = np.array([int(colour[at : at + 2], 16) for at in (1, 3, 5)])
    mixed = parts + abs(lightening) * (255 * (lightening > 0) - parts)
    return "#" + "".join(f"{round(part):02x}" for part in mixed)


def in_tenths(intensity: np.ndarray) -> Legend | None:
    """Each tenth of intensity as a shade of its class's colour, where one class would nearly fill the map."""
    tenths = jma.hundredths(intensity[np.isfinite(intensity)]).astype(int) // 10
    classes = jma.class_index(tenths / 10)
    if not len(tenths) or np.bincount(classes).max() < _FILLING * len(tenths) or np.ptp(tenths) >= _MOST_TENTHS:
        return None
    shown, usual = np.arange(tenths.min(), tenths.max() + 1), named_legend("intensity")
    of_class = jma.class_index(shown / 10)
    colours = []
    for tenth, own in zip(shown, of_class, strict=True):
        alike = shown[of_class == own]
        colours.append(_shade(usual.colours[own], min(0.22, 0.9 / len(alike)) * (alike.mean() - tenth)))
    labels = tuple(usual.labels[own] for own in of_class)
    return Legend(
        tuple(colours),
        labels,
        tuple((shown[1:] / 10 - jma.ROUNDING).round(3).tolist()),
        tuple(f"{n / 10:.1f}" for n in shown),
    )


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
