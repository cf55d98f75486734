"""The terms of a regional model: their grids, and how large each is expected to be.

A deviation is the prior standard deviation of a node, in units of intensity. The fit shrinks a term towards zero unless
the data outweigh it. The grids and deviations were chosen on the bulletins up to 2020, without the years that
docs/accuracy.md scores.
"""

import math
from dataclasses import dataclass

import numpy as np

from yure.models.regional.content import Form, Role
from yure.models.regional.grids import Grid, GridAxis

EVENT_DEVIATION = 0.2  # of one earthquake, about the terms of its size and region
STATION_DEVIATION = 0.07  # of a station's own term, which no map carries
RECORD_DEVIATION = 0.33  # of what is left
LEAST_SLOPE = 0.2  # of intensity, for a tenfold fall of AVS30
FORM = Form(
    neighbourhood_fade=0.75,  # with none, strong records have 0.02 less scatter, and a scenario has spots
    contrast_fade=0.5,
    type_share=0.5,
    uses_centre_depth=True,
    pga_floor_period=0.2,
    ceiling=7.3,
)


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
    Term("pair", (_PATH_DEPTHS, *_positions(1.2, "source_"), *_positions(0.1)), 0.1),  # no finer than the maps' lattice
    # Only these two depend on the ground, so at one place softer ground is never the weaker. An offset for each site
    # unit would break that, and gains less than 0.001 in RMS error.
    Term("avs30", (), 0.6),
    Term("resonance", (_MAGNITUDES,), 0.2),  # a larger earthquake has longer periods, which soft ground amplifies
    Term("place", _positions(0.3), 0.1),
    Term("place", _positions(0.1), 0.08),
    # What a station shows is carried a kilometre or two. The limits keep an odd station from leaving a spot, and a
    # larger earthquake from being the weaker there.
    Term("neighbourhood", _positions(0.05), 0.1, limit=0.2),
    Term("neighbourhood", _positions(0.02), 0.25, half_support=0.1, limit=0.4),
    Term("neighbourhood", (GridAxis("magnitude", (4, 7)), *_positions(0.025)), 0.17, limit=0.25),
)

# The gap from Mw to the magnitude that the model takes from Mj. These deviations are in magnitude.
SCALE_TERMS = (
    Term("scale", (_MAGNITUDES, _depths(0, 15, 45, 100, 700)), 0.1),
    Term("scale", (_SOURCE_DEPTHS, *_positions(1.0, "source_")), 0.1),
    Term("scale", (_SOURCE_DEPTHS, *_positions(0.25, "source_")), 0.07),
)
SCALE_DEVIATION = 0.13
