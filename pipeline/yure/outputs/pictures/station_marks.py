"""A conditioned map's stations: each in the colour of what it observed, and marked if it was not taken as it is."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from yure.messages import said
from yure.outputs.gis.geojson import Feature
from yure.outputs.legends import Legend, class_colours

_DENSE_STATIONS = 600  # with more than this in view, the dots are smaller, so that they do not hide the map
_DARK = 0.2  # the brightness under which a dot has a white edge


def _draw(axes: Axes, stations: list[Feature], edge: str = "black", **style: Any) -> None:
    lon, lat = np.array([shape["coordinates"] for shape, _ in stations]).T
    axes.add_line(Line2D(lon, lat, linestyle="none", markeredgecolor=edge, **style))


def _key(label: str, marker: str, fill: str) -> Line2D:
    return Line2D(
        [], [], linestyle="none", marker=marker, color=fill, markeredgecolor="black", markersize=5, label=label
    )


def _colour(about: dict[str, Any], measure: str, legend: Legend) -> str | None:
    """The legend's colour for what a station observed, or None if it did not observe the map's measure."""
    if measure == "intensity":
        return class_colours().get(about["observed_class"])
    observed = about.get(f"observed_{measure}")
    return None if observed is None else legend.colours[legend.index(np.array([observed]))[0]]


def draw_stations(
    axes: Axes, stations: list[Feature], measure: str, legend: Legend, language: str | None
) -> list[Artist]:
    """Draw those in view, and return their entries for the legend."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    in_view = [
        s for s in stations if west <= s[0]["coordinates"][0] <= east and south <= s[0]["coordinates"][1] <= north
    ]
    used = [(each, _colour(each[1], measure, legend)) for each in in_view if each[1]["status"] == "used"]
    bounds = [each for each in in_view if each[1]["status"] == "lower bound"]
    outliers = [each for each in in_view if each[1]["status"].startswith("outlier")]

    size, width = (2.4, 0.2) if len(used) > _DENSE_STATIONS else (4.0, 0.4)
    for colour in legend.colours:  # the stronger are drawn over the weaker
        if chosen := [each for each, own in used if own == colour]:
            edge = "white" if np.dot(to_rgb(colour), (0.2, 0.7, 0.1)) < _DARK else "black"
            _draw(axes, chosen, edge, marker="o", color=colour, markersize=size, markeredgewidth=width, zorder=3)
    keys: list[Artist] = []
    if any(colour for _, colour in used):
        keys.append(_key(said(language, "station_as_observed"), "o", "none"))
    if others := [each for each, colour in used if colour is None]:
        _draw(axes, others, marker="+", markersize=size, markeredgewidth=0.5, zorder=3)
        keys.append(_key(said(language, "station_of_other_measures"), "+", "black"))
    if bounds:
        _draw(axes, bounds, marker="^", markerfacecolor="white", markersize=5.5, markeredgewidth=0.7, zorder=4.5)
        are_silent = all(about["observed_class"] == "5- or more" for _, about in bounds)
        keys.append(_key(said(language, "station_silent" if are_silent else "lower_bound"), "^", "white"))
    if outliers:
        _draw(axes, outliers, marker="X", markerfacecolor="white", markersize=6.5, markeredgewidth=0.7, zorder=4.5)
        keys.append(_key(said(language, "station_faulty"), "X", "white"))
    return keys
