"""One legend a variable, shared by QGIS styles, pictures and the report."""

import colorsys
import itertools
from dataclasses import dataclass

import numpy as np

from yure.landforms import DESCRIPTIONS
from yure.maps.cellmap import Variable
from yure.resources import layer_toml

LAND = "#b8b8b8"  # where a map has no value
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


def legend_for(name: str, variable: Variable) -> Legend:
    if variable.flags and name.startswith("source"):
        return Legend(tuple(map(_distinct, range(len(variable.flags)))), variable.flags, None)
    if variable.flags:
        rows = [DESCRIPTIONS.get(flag, {"colour": "#999999", "en": ""}) for flag in variable.flags]
        labels = tuple(f"{flag} {row['en']}" for flag, row in zip(variable.flags, rows, strict=True))
        return Legend(tuple(row["colour"] for row in rows), labels, None)
    listed = (key for key, entry in layer_toml("legends").items() if name in entry["variables"])
    return named_legend(next(listed, "acceleration"))


def named_legend(key: str) -> Legend:
    """One of those in layers/legends.toml."""
    entry = layer_toml("legends")[key]
    edges = entry["edges"]
    ranges = [f"< {edges[0]:g}", *(f"{a:g} – {b:g}" for a, b in itertools.pairwise(edges)), f"≥ {edges[-1]:g}"]
    return Legend(tuple(entry["colours"]), tuple(entry.get("labels", ranges)), tuple(edges))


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
