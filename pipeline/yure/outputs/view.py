"""What a map shows first, and where."""

from dataclasses import dataclass, field

import numpy as np

from yure.maps.cellmap import Box, CellMap, Cells
from yure.outputs import landmarks
from yure.outputs.gis.geojson import Feature
from yure.outputs.legends import usual_band
from yure.sources.source import Source

MAIN_ISLANDS = (122.5, 23.5, 149.5, 46.0)
_LEAST_DEGREES = 0.6
_LEAST_FELT = {"intensity": 0.495, "pga": 1.0, "pgv": 0.05}  # about the foot of JMA's class 1


@dataclass
class Overlay:
    """What is drawn over a map, and in which language. With none it is English, and the report follows the browser."""

    source: Source | None = None
    stations: list[Feature] = field(default_factory=list)
    language: str | None = None


def lead_variable(cellmap: CellMap) -> str:
    return next(
        (name for name in ("intensity", "pga", "pgv", "sa") if name in cellmap.variables), next(iter(cellmap.variables))
    )


def lead_values(cellmap: CellMap, preview: Cells) -> np.ndarray:
    """What the map shows first: its lead variable, in the usual band."""
    name = lead_variable(cellmap)
    return np.asarray(np.atleast_2d(preview.values[name])[usual_band(cellmap.variables[name])])


def hardest_hit(cellmap: CellMap, preview: Cells) -> list[landmarks.Hit]:
    """By the measure that the map shows first."""
    if (name := lead_variable(cellmap)) not in _LEAST_FELT:
        return []
    return landmarks.hardest_hit(preview, lead_values(cellmap, preview), _LEAST_FELT[name])


def view_of(cellmap: CellMap, preview: Cells, source: Source | None) -> Box:
    """The stronger shaking, with the fault if there is one."""
    west, south, east, north = cellmap.window.bounds
    if east - west > 25:  # a few far islets would shrink the rest
        west, south, east, north = MAIN_ISLANDS
    name, values = lead_variable(cellmap), lead_values(cellmap, preview)
    if not (values > 0).any():
        return west, south, east, north
    peak = np.nanmax(values)
    strong = values >= (min(3.8, peak - 1.5) if name == "intensity" else min(50, peak / 8))
    lon, lat = (axis[strong] for axis in preview.centres)
    if source is None and np.ptp(lat) > 12:
        return west, south, east, north
    fault = source.vertices if source else np.empty((0, 3))
    margin = max(east - west, north - south) / 2  # a fault far outside the map stays out of view
    fault = fault[
        (abs(fault[:, 0] - (west + east) / 2) < 2 * margin) & (abs(fault[:, 1] - (south + north) / 2) < 2 * margin)
    ]
    lon, lat = np.concatenate([lon, fault[:, 0]]), np.concatenate([lat, fault[:, 1]])
    pad = 0.04 * max(np.ptp(lon), np.ptp(lat), _LEAST_DEGREES)
    return float(lon.min() - pad), float(lat.min() - pad), float(lon.max() + pad), float(lat.max() + pad)
