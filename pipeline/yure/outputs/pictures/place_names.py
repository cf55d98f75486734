"""Borders and the names of places on a picture."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from yure.outputs import landmarks

_MOST_NAMES = 28
_GAP_ACROSS, _GAP_UP = 0.15, 0.06  # the room that a name needs, as shares of the frame
_KM_A_DEGREE = 111
_PLATE = {"facecolor": "white", "alpha": 0.65, "linewidth": 0, "pad": 0.8}


def _with_room(axes: Axes) -> list[landmarks.Place]:
    """The largest places in view whose names do not meet. A suburb does not stand in for its city."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    across, up = _GAP_ACROSS * (east - west), _GAP_UP * (north - south)
    chosen: list[landmarks.Place] = []
    for place in landmarks.places():
        is_in_view = west < place.lon < east - across and south + 2 * up < place.lat < north - up
        if not is_in_view or place.room_km < up * _KM_A_DEGREE:
            continue
        if all(abs(place.lon - each.lon) > across or abs(place.lat - each.lat) > up for each in chosen):
            chosen.append(place)
    return chosen[:_MOST_NAMES]


def draw_places(axes: Axes, language: str | None) -> None:
    lines = LineCollection(landmarks.borders(), colors="#333333", linewidths=0.4, alpha=0.7, zorder=2)
    axes.add_collection(lines, autolim=False)
    for place in (chosen := _with_room(axes)):
        name, position = place.ja if language == "ja" else place.en, (place.lon, place.lat)
        axes.annotate(name, position, (4, 2), textcoords="offset points", fontsize=7, bbox=_PLATE, zorder=4.5)
    lon, lat = [place.lon for place in chosen], [place.lat for place in chosen]
    axes.plot(lon, lat, "s", color="black", markeredgecolor="white", markeredgewidth=0.4, markersize=3, zorder=4.5)
