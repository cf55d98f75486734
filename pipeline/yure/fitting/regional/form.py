"""The terms of a regional model: their grids, and how large each is expected to be.

A deviation is the prior standard deviation of a node, in units of intensity. The fit shrinks a term towards zero unless
the data outweigh it. The grids and deviations were chosen by cross-validation on 16 years of bulletins, without the
four years that docs/accuracy.md scores.
"""

import math
from dataclasses import dataclass

import numpy as np

from yure.landforms import UNITS
from yure.models.regional.content import Role
from yure.models.regional.grids import Grid, GridAxis

EVENT_DEVIATION = 0.2  # of one earthquake, about the terms of its size and region
# Of a station's own term, which no map carries. Pairs of stations under 0.5 km apart share three quarters of their
# variance, and half of that is lost within 2 km. This and the neighbourhood term are set to match.
STATION_DEVIATION = 0.14
RECORD_DEVIATION = 0.33  # of what is left


@dataclass(frozen=True)
class Term:
    """One learned table. With `half_support`, it also records where there were data.

    `half_support` is the number of stations or earthquakes, by their weight on a node, that settles half of it.
    """

    role: Role
    axes: tuple[GridAxis, ...]
    deviation: float
    half_support: float | None = None
    limit: float = math.inf  # no node is greater than this, either way

    @property
    def grid(self) -> Grid:
        return Grid(self.axes)


def _positions(degrees: float, prefix: str = "") -> tuple[GridAxis, GridAxis]:
    """Nodes that are `degrees` of latitude apart, and about as far apart from west to east."""
    return GridAxis.even(f"{prefix}lon", 120, 157, 1.25 * degrees), GridAxis.even(f"{prefix}lat", 19, 51, degrees)


def _depths(*km: float) -> GridAxis:
    return GridAxis("depth", km)


def _distances(*km: float) -> GridAxis:
    return GridAxis("log_km", tuple(np.log10(km).round(4).tolist()))


# Corrections are held level above Mw 7, where records are few, and the published equation scales them from there.
_MAGNITUDES = GridAxis("magnitude", (4, 5, 6, 7))
_DISTANCES = _distances(3, 10, 20, 40, 70, 110, 170, 250, 400, 700, 1200, 2500)
_SOURCE_DEPTHS, _PATH_DEPTHS = _depths(0, 15, 45, 100, 700), _depths(15, 45, 200)

TERMS = (
    Term("size", (_MAGNITUDES,), 0.3),
    Term("size", (_depths(0, 8, 16, 30, 45, 60, 90, 150, 300, 700),), 0.2),
    Term("size", (_MAGNITUDES, _depths(15, 45, 150)), 0.04),
    Term("source", (_SOURCE_DEPTHS, *_positions(1.0, "source_")), 0.15),
    Term("source", (_SOURCE_DEPTHS, *_positions(0.25, "source_")), 0.1, half_support=1.0),
    Term("source", (_SOURCE_DEPTHS, *_positions(0.08, "source_")), 0.1),
    Term("distance", (_DISTANCES,), 0.3),
    Term("distance", (_MAGNITUDES, _distances(3, 20, 70, 170, 400, 1200)), 0.07),
    Term("distance", (_depths(5, 15, 45, 100, 400), _DISTANCES), 0.07),
    Term("path", (_PATH_DEPTHS, *_positions(1.0)), 0.15),
    Term("path", (_PATH_DEPTHS, *_positions(0.35)), 0.12),
    Term("pair", (_PATH_DEPTHS, *_positions(0.6, "source_"), *_positions(0.3)), 0.14, half_support=1.0),
    Term("pair", (_PATH_DEPTHS, *_positions(0.2, "source_"), *_positions(0.2)), 0.12),
    Term("avs30", (), 0.6),
    Term("resonance", (_MAGNITUDES,), 0.2),  # a larger earthquake has longer periods, which soft ground amplifies
    Term("unit", (GridAxis.even("unit", 1, len(UNITS), 1),), 0.1),
    Term("place", _positions(0.3), 0.1),
    Term("place", _positions(0.1), 0.08),
    # What a station shows is carried a kilometre or two, and only to ground like its own. So it follows the landforms.
    # The limit keeps an odd station from leaving a spot.
    Term(
        "neighbourhood",
        (*_positions(0.02), GridAxis.even("softness", -0.5, 0.6, 0.1)),
        0.36,
        half_support=0.1,
        limit=0.5,
    ),
)

# The gap from Mw to the magnitude that the model takes from Mj. These deviations are in magnitude.
SCALE_TERMS = (
    Term("scale", (_MAGNITUDES, _depths(0, 15, 45, 100, 700)), 0.1),
    Term("scale", (_SOURCE_DEPTHS, *_positions(1.0, "source_")), 0.1),
    Term("scale", (_SOURCE_DEPTHS, *_positions(0.25, "source_")), 0.07),
)
SCALE_DEVIATION = 0.13
