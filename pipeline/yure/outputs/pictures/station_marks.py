"""A conditioned map's stations: each in the colour of what it observed, and marked if it was not taken as it is."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from yure import jma
from yure.outputs.gis.geojson import Feature
from yure.outputs.legends import class_colours

_DENSE_STATIONS = 600  # with more than this in view, the dots are smaller, so that they do not hide the map


def _draw(axes: Axes, stations: list[Feature], **style: object) -> None:
    lon, lat = np.array([shape["coordinates"] for shape, _ in stations]).T
    axes.add_line(Line2D(lon, lat, linestyle="none", markeredgecolor="black", **style))  # type: ignore[arg-type]


def _key(label: str, marker: str, fill: str) -> Line2D:
    return Line2D(
        [], [], linestyle="none", marker=marker, color=fill, markeredgecolor="black", markersize=5, label=label
    )


def draw_stations(axes: Axes, stations: list[Feature]) -> list[Artist]:
    """Draw those in view, and return their entries for the legend."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    in_view = [
        s for s in stations if west <= s[0]["coordinates"][0] <= east and south <= s[0]["coordinates"][1] <= north
    ]
    used = [each for each in in_view if each[1]["status"] == "used"]
    bounds = [each for each in in_view if each[1]["status"] == "lower bound"]
    outliers = [each for each in in_view if each[1]["status"].startswith("outlier")]

    size, edge = (2.4, 0.2) if len(used) > _DENSE_STATIONS else (4.0, 0.4)
    for name, colour in {"": "none", **class_colours()}.items():  # the stronger are drawn over the weaker
        if chosen := [each for each in used if (each[1].get("observed_class") or "") == name]:
            _draw(axes, chosen, marker="o", markerfacecolor=colour, markersize=size, markeredgewidth=edge, zorder=3)
    keys: list[Artist] = []
    if used:
        has_classes = any(each[1].get("observed_class") in jma.CLASSES for each in used)
        keys.append(_key("station, as observed" if has_classes else "station", "o", "none"))
    if bounds:
        _draw(axes, bounds, marker="^", markerfacecolor="white", markersize=5.5, markeredgewidth=0.7, zorder=4.5)
        keys.append(_key("5− or more, unreported", "^", "white"))
    if outliers:
        _draw(axes, outliers, marker="X", markerfacecolor="white", markersize=6.5, markeredgewidth=0.7, zorder=4.5)
        keys.append(_key("left out, as faulty", "X", "white"))
    return keys
