"""People or buildings by polygon and JMA class, with nothing lost on the way."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from yure import jma
from yure.errors import InputError, warn
from yure.files import tables
from yure.files.text import name_key
from yure.grid import mesh
from yure.maps.cellmap import CellMap, Cells
from yure.maps.lookup import nearest_cells
from yure.products.overlap import overlaps
from yure.products.places import Places
from yure.products.zones import CLASS_NAMES, by_class

_COUNTS = (
    "population",
    "people",
    "pop",
    "buildings",
    "count",
    "number",
    "exposure",
    "人口",
    "人口総数",
    "棟数",
    "建物数",
)
_NO_VALUE = len(CLASS_NAMES)
_OVERLAP = 1.02  # polygons that cover more of a cell than this between them really overlap


@dataclass
class Exposure:
    field: str
    columns: dict[str, object]
    totals: dict[str, float]  # these add up to the input's total


def _amounts(places: Places, field: str | None) -> tuple[str, np.ndarray]:
    table = places.as_table()
    at = table.require([field]) if field else table.find(_COUNTS)
    if at is None and (years := sorted(name for name in table.names if re.fullmatch(r"ptn\d{4}", name_key(name)))):
        at = table.require(years[:1])  # MLIT's projections start from a census year
        warn(
            *[f"{years[0]} is counted, the first year of the table; --exposure-field chooses another"]
            * (len(years) > 1)
        )
    if at is None and places.codes:
        others = [column for column in range(len(table.names)) if column != table.find(tables.MESH)]
        if len(others) > 1:
            raise InputError(
                f"{table.where}: say which column to count with --exposure-field "
                f"({', '.join(table.names[c] for c in others)})."
            )
        at = others[0] if others else None
    if at is None:
        return "rows, each counted as one", np.ones(len(places.lon))
    values = table.numbers(at, optional=True)
    table.refuse(values < 0, at, "is negative, and cannot be counted.")
    warn(
        *[f"{np.isnan(values).sum():,} rows of {table.where} have no {table.names[at]}, and count as zero"]
        * bool(np.isnan(values).any())
    )
    return table.names[at], np.nan_to_num(values)


def _classes(cells: Cells, lon: np.ndarray, lat: np.ndarray, snap_km: float) -> np.ndarray:
    at, _ = nearest_cells(cells, lon, lat, snap_km)
    return np.where(at >= 0, jma.class_index(cells.values["intensity"][at]), _NO_VALUE)


def _on_cells(cells: Cells, codes: tuple[np.ndarray, ...], amount: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Amounts by cell, at the finer of the table's size and the map's. A coarse row goes evenly to its land."""
    row, col, split = codes
    finest = max(cells.split, int(split.max()))
    row, col, parent = mesh.refine(row, col, split, finest)
    land = mesh.find(cells.keys, mesh.key(row // (finest // cells.split), col // (finest // cells.split))) >= 0
    weight = np.where(np.bincount(parent, land)[parent] > 0, land, 1)
    keys, which = np.unique(mesh.key(row, col), return_inverse=True)
    return keys, np.bincount(which, amount[parent] * weight / np.bincount(parent, weight)[parent]), finest


def _cell_shares(cells: Cells, keys: np.ndarray, split: int, geometries: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each polygon's share of each cell's amount. On the coast the rest is sea, so the polygons share it all."""
    polygon, item, share = overlaps(geometries, keys, split)
    covered = np.bincount(item, share, len(keys))
    row, col = (axis // (split // cells.split) for axis in mesh.unkey(keys))
    around = np.array([mesh.key(row + i, col + j) for i in (-1, 0, 1) for j in (-1, 0, 1)])
    coastal = (mesh.find(cells.keys, around) < 0).any(axis=0)
    whole = (coastal | (covered > 1)) & (covered <= _OVERLAP)
    return polygon, item, np.where(whole[item], share / covered[item], share)


def _point_shares(lon: np.ndarray, lat: np.ndarray, geometries: np.ndarray) -> tuple[np.ndarray, ...]:
    """A point on a shared border goes to the first polygon only."""
    points = shapely.points(lon, lat)
    polygon, item = shapely.STRtree(points).query(geometries, predicate="intersects")
    _, first = np.unique(item, return_index=True)
    again = np.setdiff1d(np.arange(len(item)), first)
    keep = np.r_[first, again[shapely.contains_xy(geometries[polygon[again]], lon[item[again]], lat[item[again]])]]
    return polygon[keep], item[keep], np.ones(len(keep))


def count_exposure(
    cellmap: CellMap, geometries: np.ndarray, places: Places, field: str | None, snap_km: float
) -> Exposure:
    cells = cellmap.cells
    cellmap.require_intensity()
    name, amount = _amounts(places, field)
    placed = np.isfinite(places.lon + places.lat)
    unplaced, amount, lon, lat = float(amount[~placed].sum()), amount[placed], places.lon[placed], places.lat[placed]
    if places.codes:
        keys, amount, split = _on_cells(cells, tuple(part[placed] for part in places.codes), amount)
        lon, lat = mesh.centres(*mesh.unkey(keys), split)
        polygon, item, share = _cell_shares(cells, keys, split, geometries)
    else:
        polygon, item, share = _point_shares(lon, lat, geometries)
    classes, covered = _classes(cells, lon, lat, snap_km), np.bincount(item, share, len(amount))
    if (twice := float(amount @ np.maximum(covered - 1, 0))) > 1e-9 * amount.sum():
        warn(f"the polygons overlap, and {twice:,.0f} are counted in more than one; the totals count them once")
    sums = by_class(polygon, classes[item], share * amount[item], len(geometries))
    columns: dict[str, object] = {
        f"exposed_{label}": row.round(4) for label, row in zip((*CLASS_NAMES, "no_value"), sums, strict=True)
    }
    inside = np.bincount(classes, amount * np.minimum(covered, 1), _NO_VALUE + 1).tolist()
    totals = {f"intensity {label}": count for label, count in zip(jma.CLASSES, inside, strict=False)}
    totals |= {
        "remainder: in a polygon, off the map": inside[-1],
        "remainder: in no polygon": float(amount @ np.maximum(1 - covered, 0)) + unplaced,
    }
    return Exposure(name, columns | {"exposed_total": sums.sum(axis=0).round(4)}, totals)
