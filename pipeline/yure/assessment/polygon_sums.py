"""The columns of a polygon, from the cells that it covers."""

import numpy as np

from yure import jma
from yure.maps.cellmap import Cells
from yure.rounding import significant

SUMMARISED = ("intensity", "pga", "pgv")
SIGMAS = tuple(f"sigma_{name}" for name in SUMMARISED)
_SLIVER = 1e-6  # of a polygon: so little beyond the map's edge comes from rounding
Columns = dict[str, object]


def by_class(polygon: np.ndarray, classes: np.ndarray, amount: np.ndarray, polygons: int) -> np.ndarray:
    """Sums as (classes and then "no value", polygons)."""
    return np.bincount(classes * polygons + polygon, amount, (len(jma.CLASS_NAMES) + 1) * polygons).reshape(
        -1, polygons
    )


def _summaries(cells: Cells, polygon: np.ndarray, cell: np.ndarray, weight: np.ndarray, count: int) -> Columns:
    """The maximum and the weighted mean of each measure, over the cells of each polygon that have a value."""
    columns: Columns = {}
    for name in (name for name in SUMMARISED if name in cells.values):
        values, greatest = cells.values[name][cell].astype(float), np.full(count, np.nan)
        np.fmax.at(greatest, polygon, values)
        total_weight = np.bincount(polygon, weight * ~np.isnan(values), count)
        mean = np.bincount(polygon, weight * np.nan_to_num(values), count) / np.where(
            total_weight, total_weight, np.nan
        )
        columns |= {f"{name}_max": significant(greatest), f"{name}_mean": significant(mean)}
        if name == "intensity":
            columns["jma_class_max"] = np.array([*jma.CLASSES, None])[jma.class_index(greatest)]
    return columns


def covered_columns(
    cells: Cells, covered: tuple[np.ndarray, np.ndarray, np.ndarray], cut_off_km2: np.ndarray, nearest: np.ndarray
) -> Columns:
    """`covered` has the polygon, the cell and the area in km² of each overlap.

    The others are by polygon: its land that is off the map, and the cell that it takes if it covers none, or -1.
    """
    (polygon, cell, area), count, snapped = covered, len(nearest), np.flatnonzero(nearest >= 0)
    land_km2 = np.bincount(polygon, area, count)
    is_cut = cut_off_km2 > _SLIVER * land_km2
    status = np.select([land_km2 == 0, is_cut], ["outside", "partial"], "inside").astype(object)
    status[snapped] = "nearest"

    columns: Columns = {"status": status}
    weight = np.r_[area, np.ones(len(snapped))]
    columns |= _summaries(cells, np.r_[polygon, snapped], np.r_[cell, nearest[snapped]], weight, count)
    columns["land_km2"] = significant(land_km2, 7)
    if "intensity" in cells.values:
        areas = by_class(polygon, jma.class_index(cells.values["intensity"])[cell], area, count)
        columns |= {f"km2_{name}": significant(row, 7) for name, row in zip(jma.CLASS_NAMES, areas, strict=False)}
        if areas[jma.NO_VALUE].any():
            columns["no_value_km2"] = significant(areas[jma.NO_VALUE], 7)
    if is_cut.any():
        columns["off_map_km2"] = significant(cut_off_km2, 7)
    return columns


def exposure_columns(sums: np.ndarray) -> Columns:
    """From the result of `by_class`."""
    labels = (*jma.CLASS_NAMES, "no_value")
    columns: Columns = {f"exposed_{label}": row.round(4) for label, row in zip(labels, sums, strict=True)}
    return columns | {"exposed_total": sums.sum(axis=0).round(4)}
