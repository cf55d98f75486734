"""What a map shows first, and where."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from yure.ground import landmarks
from yure.ground.municipalities import Municipalities, MunicipalRows
from yure.maps.cellmap import Box, CellMap, Cells
from yure.outputs.legends import Legend, in_tenths, legend_for, named_legend, usual_band
from yure.sources.source import Source

Feature = tuple[dict[str, Any], dict[str, Any]]  # GeoJSON's geometry and properties
MAIN_ISLANDS = (122.5, 23.5, 149.5, 46.0)
_LEAST_DEGREES, _CITY_DEGREES = 0.6, 0.9
_LEAST_FELT = {"intensity": 0.495, "pga": 1.0, "pgv": 0.05}  # about the foot of JMA's class 1


@dataclass
class Overlay:
    """What is drawn over a map, and in which language. With none it is English, and the report follows the browser."""

    source: Source | None = None
    stations: list[Feature] = field(default_factory=list)
    language: str | None = None
    outline: list[np.ndarray] = field(default_factory=list)  # the rings of the map's area
    places: Municipalities | None = None
    sums: Callable[[Cells], MunicipalRows] | None = None


def lead_variable(cellmap: CellMap) -> str:
    return next(
        (name for name in ("intensity", "pga", "pgv", "sa") if name in cellmap.variables), next(iter(cellmap.variables))
    )


def lead_values(cellmap: CellMap, preview: Cells) -> np.ndarray:
    """What the map shows first: its lead variable, in the usual band."""
    name = lead_variable(cellmap)
    return np.asarray(np.atleast_2d(preview.values[name])[usual_band(cellmap.variables[name])])


def finer_legend(cellmap: CellMap, values: np.ndarray) -> Legend | None:
    """For the intensities of a map as small as a city, if JMA's classes would show next to nothing."""
    west, south, east, north = cellmap.window.bounds
    is_usual = "intensity" in cellmap.variables and legend_for(cellmap, "intensity") == named_legend("intensity")
    return in_tenths(values) if is_usual and max(east - west, north - south) <= _CITY_DEGREES else None


def hardest_hit(cellmap: CellMap, preview: Cells) -> list[landmarks.Hit]:
    """By the measure that the map shows first."""
    if (name := lead_variable(cellmap)) not in _LEAST_FELT:
        return []
    return landmarks.hardest_hit(preview, lead_values(cellmap, preview), _LEAST_FELT[name])


def _of_area(cells: Cells, values: np.ndarray) -> Box:
    """All of it but any far islands, such as Tokyo has."""
    lon, lat = (axis[np.isfinite(values)] if np.isfinite(values).any() else axis for axis in cells.centres)
    gaps = np.hypot(lon - np.median(lon), lat - np.median(lat))
    near = gaps <= max(3 * np.quantile(gaps, 0.75), 0.3)
    pad = 0.05 * max(np.ptp(lon[near]), np.ptp(lat[near])) + 0.012 / cells.split
    return (
        float(lon[near].min() - pad),
        float(lat[near].min() - pad),
        float(lon[near].max() + pad),
        float(lat[near].max() + pad),
    )


def view_of(cellmap: CellMap, preview: Cells, source: Source | None) -> Box:
    """The stronger shaking, with the fault if there is one."""
    west, south, east, north = cellmap.window.bounds
    if cellmap.metadata.area:
        return _of_area(preview, lead_values(cellmap, preview))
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
