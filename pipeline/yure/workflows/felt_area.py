"""How strongly and how far an earthquake was felt: by its stations where it has them, and by the model."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from yure import jma
from yure.errors import InputError
from yure.files.text import plain
from yure.grid import geodesy
from yure.maps.cellmap import Cells
from yure.shaking.prediction import Prediction
from yure.shaking.scenario_map import motion_values, sites_of

if TYPE_CHECKING:
    import pandas as pd

_SAMPLE_CELLS, _NEAREST_CELLS = 20_000, 500
_FELT = 1.0  # the middle of class 1. At its foot, the model has the bias of records that list only what was felt
_MARGIN_KM, _STEP_KM = 30.0, 10.0


class Felt(NamedTuple):
    intensity: int  # the greatest class that the model expects on land, as its position among jma.CLASSES
    reach: float  # km from the hypocentre


def threshold_class(given: str | float) -> int:
    """A class such as 5-, or an instrumental intensity. A plain 5 or 6 takes in both its classes."""
    name = jma.class_name(plain(given) if isinstance(given, str) else f"{given:g}")
    name = {"5": "5-", "6": "6-"}.get(name, name)
    if name in jma.CLASSES:
        return jma.CLASSES.index(name)
    try:
        if 0 <= float(name) <= 7:
            return int(jma.class_index(float(name)))
    except ValueError:
        pass
    raise InputError(f"--min-intensity {given}: give one of JMA's classes: {', '.join(jma.CLASSES[1:])}.")


def felt(prediction: Prediction, cells: Cells, stations: "pd.DataFrame | None") -> Felt:
    """Judged on cells from all over the ground, and on those nearest to the epicentre."""
    lon, lat, depth = prediction.source.focus
    spread = cells.take(np.arange(0, len(cells), len(cells) // _SAMPLE_CELLS + 1))
    motions = []
    for sample in (spread, _nearest(cells, spread, lon, lat)):
        motion = prediction.at(sites_of(sample))
        motions.append((motion.rrup, motion_values(motion.surface, prediction.measures).get("intensity")))
    if motions[0][1] is None:
        return Felt(len(jma.CLASSES) - 1, math.inf)  # a model with no intensity rules nothing out
    km, intensity = (np.concatenate(each) for each in zip(*motions, strict=True))
    farthest = km[intensity >= _FELT].max(initial=depth)
    if stations is not None:
        along = geodesy.separation(lon, lat, stations["lon"].to_numpy(), stations["lat"].to_numpy())
        farthest = max(farthest, math.hypot(along.max(), depth))
    return Felt(int(jma.class_index(intensity.max())), _STEP_KM * math.ceil((farthest + _MARGIN_KM) / _STEP_KM))


def _nearest(cells: Cells, spread: Cells, lon: float, lat: float) -> Cells:
    """Some cells round the one of `spread` that is nearest to the point."""
    at = geodesy.separation(lon, lat, *spread.centres).argmin()
    side = 10 * cells.split
    near = np.flatnonzero((abs(cells.row - spread.row[at]) <= side) & (abs(cells.col - spread.col[at]) <= side))
    return cells.take(near[:: len(near) // _NEAREST_CELLS + 1])
