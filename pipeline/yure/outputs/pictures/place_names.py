"""Borders and the names of places on a picture."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from yure.ground import landmarks
from yure.ground.landmarks import Hit, Place

_MOST_NAMES = 30
_AMONG_THE_TOP = (10, 3, 1)  # the largest among this many of the hardest hit is named
_KM_A_DEGREE = 111
# As shares of the frame: the room between ordinary places, and the size of a name's Latin letter.
_GAP_ACROSS, _GAP_UP = 0.12, 0.06
_LETTER, _LINE = 0.0105, 0.024
_NO_MAP = np.zeros((1, 1))


class _Room(NamedTuple):
    """A part of the frame, in shares of its width and height."""

    left: float
    bottom: float
    right: float
    top: float

    def meets(self, other: "_Room") -> bool:
        across = self.left < other.right + _LETTER and other.left < self.right + _LETTER
        return across and self.bottom < other.top + _LETTER and other.bottom < self.top + _LETTER

    def mean_of(self, image: np.ndarray) -> float:
        """`image` fills the frame, from the bottom row up."""
        height, width = image.shape
        rows = slice(int(self.bottom * height), int(self.top * height) + 1)
        return float(image[rows, int(self.left * width) : int(self.right * width) + 1].mean())


_SCALE_BAR = _Room(0.68, 0, 1, 0.1)


class _Name(NamedTuple):
    place: Place
    text: str
    room: _Room
    east: int  # 1 if it stands east of its point, or -1
    north: int


def _in_frame(axes: Axes, lon: float, lat: float) -> tuple[float, float]:
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    return (lon - west) / (east - west), (lat - south) / (north - south)


def _ways_to_name(axes: Axes, place: Place, language: str | None) -> Iterator[_Name]:
    """At each corner of its point that is within the frame."""
    x, y = _in_frame(axes, place.lon, place.lat)
    text = place.ja if language == "ja" else place.en
    width = _LETTER * (1 + len(text) * (1.5 if language == "ja" else 1))
    for east in (1, -1):
        for north in (1, -1):
            (left, right), (bottom, top) = sorted([x, x + east * width]), sorted([y, y + north * _LINE])
            if min(left, bottom) > 0 and max(right, top) < 1:
                yield _Name(place, text, _Room(left, bottom, right, top), east, north)


def _largest(axes: Axes) -> list[Place]:
    """The largest places in view that stand well apart. A suburb does not stand in for its city."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    across, up = _GAP_ACROSS * (east - west), _GAP_UP * (north - south)
    chosen: list[Place] = []
    for place in landmarks.places():
        if place.room_km < up * _KM_A_DEGREE or not (west < place.lon < east and south < place.lat < north):
            continue
        if all(abs(place.lon - each.lon) > across or abs(place.lat - each.lat) > up for each in chosen):
            chosen.append(place)
    return chosen[:_MOST_NAMES]


def _names(axes: Axes, language: str | None, hits: Sequence[Hit], classes: np.ndarray) -> list[_Name]:
    """Some of the hardest hit come first, since they are what a reader looks for."""
    stricken = [hit.place for hit in hits]
    largest_of = [min(stricken[:count], key=landmarks.places().index) for count in _AMONG_THE_TOP if stricken]
    wanted = [*largest_of, *_largest(axes)]
    names: list[_Name] = []
    for place in dict.fromkeys(wanted):
        taken = [_SCALE_BAR, *(name.room for name in names)]
        ways = sorted(_ways_to_name(axes, place, language), key=lambda way: way.room.mean_of(classes))
        names += [way for way in ways if not any(map(way.room.meets, taken))][:1]
    return names


def draw_places(
    axes: Axes,
    language: str | None,
    hits: Sequence[Hit] = (),
    classes: np.ndarray = _NO_MAP,
    *,
    with_prefectures: bool = True,
) -> None:
    """`classes` has each pixel's class in the legend, from the bottom row up. A name hides the weakest it can.

    The bundled borders of the prefectures are too rough to be drawn beside those of municipalities at a large scale.
    """
    if with_prefectures:
        lines = LineCollection(landmarks.borders(), colors="#333333", linewidths=0.4, alpha=0.7, zorder=2)
        axes.add_collection(lines, autolim=False)
    halo = [withStroke(linewidth=1.6, foreground="white")]  # a plate would hide the colours
    for name in (names := _names(axes, language, hits, classes)):
        x, y = _in_frame(axes, name.place.lon, name.place.lat)
        axes.text(  # `annotate` lays its text out twice, which a batch would feel
            x + 0.6 * _LETTER * name.east,
            y + 0.4 * _LETTER * name.north,
            name.text,
            transform=axes.transAxes,
            ha="left" if name.east > 0 else "right",
            va="bottom" if name.north > 0 else "top",
            fontsize=7,
            path_effects=halo,
            zorder=4.4,
        )
    lon, lat = [name.place.lon for name in names], [name.place.lat for name in names]
    axes.plot(lon, lat, "s", color="black", markeredgecolor="white", markeredgewidth=0.4, markersize=3, zorder=2.5)
