"""Borders and the names of cities on a picture."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from yure.outputs import landmarks

_MOST_NAMES = 28
_GAP_ACROSS, _GAP_UP = 0.15, 0.06  # the room that a name needs, as shares of the frame
_PLATE = {"facecolor": "white", "alpha": 0.65, "linewidth": 0, "pad": 0.8}


def _with_room(axes: Axes) -> list[landmarks.City]:
    """The largest cities in view whose names do not meet."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    across, up = _GAP_ACROSS * (east - west), _GAP_UP * (north - south)
    chosen: list[landmarks.City] = []
    for city in landmarks.cities():
        is_in_view = west < city.lon < east - across and south + 2 * up < city.lat < north - up
        if is_in_view and all(abs(city.lon - each.lon) > across or abs(city.lat - each.lat) > up for each in chosen):
            chosen.append(city)
    return chosen[:_MOST_NAMES]


def draw_places(axes: Axes) -> None:
    lines = LineCollection(landmarks.borders(), colors="#333333", linewidths=0.4, alpha=0.7, zorder=2)
    axes.add_collection(lines, autolim=False)
    for city in (chosen := _with_room(axes)):
        axes.annotate(
            city.en, (city.lon, city.lat), (4, 2), textcoords="offset points", fontsize=7, bbox=_PLATE, zorder=4.5
        )
    lon, lat = [city.lon for city in chosen], [city.lat for city in chosen]
    axes.plot(lon, lat, "s", color="black", markeredgecolor="white", markeredgewidth=0.4, markersize=3, zorder=4.5)
