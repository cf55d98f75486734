"""The greatest shaking along a line or within a polygon, and a line's length in each JMA class."""

from collections.abc import Iterator

import numpy as np
import shapely

from yure import jma
from yure.assessment import overlap
from yure.assessment.cell_table import band_columns, band_names
from yure.assessment.polygon_sums import SUMMARISED, by_class
from yure.errors import warn
from yure.grid import geodesy, mesh
from yure.maps.cellmap import CellMap
from yure.maps.lookup import cells_on_map

_MARGIN = 1e-5  # degrees, about a metre: a polygon that is a mesh cell does not reach the next through its rounding
_FEW_CELLS = 3  # along each side of a small polygon's box
Pairs = tuple[np.ndarray, np.ndarray]  # the number of a shape, and a cell of the map or -1


def _in_small_polygons(polygons: np.ndarray, low: np.ndarray, high: np.ndarray, split: int) -> Iterator[Pairs]:
    """With mesh keys for cells. `low` and `high` are the rows and columns of each one's corner cells, (2, n)."""
    is_single = (low == high).all(axis=0)
    for step in np.ndindex(_FEW_CELLS, _FEW_CELLS):
        cell = low + np.array(step)[:, None]
        tried = np.flatnonzero((cell <= high).all(axis=0) & ~is_single)
        row, col = cell[:, tried]
        west, south = mesh.centres(row - 0.5, col - 0.5, split)
        east, north = mesh.centres(row + 0.5, col + 0.5, split)
        boxes = shapely.box(west + _MARGIN, south + _MARGIN, east - _MARGIN, north - _MARGIN)
        is_hit = shapely.intersects(boxes, polygons[tried])
        yield tried[is_hit], mesh.key(row[is_hit], col[is_hit])
    yield np.flatnonzero(is_single), mesh.key(*low[:, is_single])


def _in_polygons(cellmap: CellMap, polygons: np.ndarray) -> Iterator[Pairs]:
    """Buildings come by the million, and nearly all lie in one cell, so only large polygons are cut along the cells."""
    cells = cellmap.cells
    west, south, east, north = shapely.bounds(polygons).T
    low = np.array(mesh.locate(west + _MARGIN, south + _MARGIN, cells.split))
    high = np.maximum(mesh.locate(east - _MARGIN, north - _MARGIN, cells.split), low)
    is_small = (high - low < _FEW_CELLS).all(axis=0)
    small, large = np.flatnonzero(is_small), np.flatnonzero(~is_small)
    for number, keys in _in_small_polygons(polygons[small], low[:, small], high[:, small], cells.split):
        yield small[number], mesh.find(cells.keys, keys)
    if len(large):
        number, cell, _ = overlap.overlaps(polygons[large], cells.keys, cells.split)
        yield large[number], cell


def _along_lines(cellmap: CellMap, lines: np.ndarray, snap_km: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each line cut along the cells: the line, the cell and the km of each piece. A bridge takes the nearest land."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    is_edge = line[:-1] == line[1:]
    edge, start, end = overlap.cut_edges(points[:-1][is_edge], points[1:][is_edge], cellmap.window.cell_size)
    km = geodesy.separation(*start.T, *end.T)
    is_kept = km > 1e-6  # a line that ends on a cell's edge does not enter the next
    lon, lat = ((start + end) / 2)[is_kept].T
    return line[:-1][is_edge][edge][is_kept], cells_on_map(cellmap, lon, lat, snap_km)[0], km[is_kept]


def _single_parts(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points, lines and polygons in them, and the shape that each is of."""
    owner = np.flatnonzero(shapely.is_geometry(shapes) & ~shapely.is_empty(shapes))
    parts = shapes[owner]
    while (is_several := shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        inner, at = shapely.get_parts(parts[is_several], return_index=True)
        parts, owner = np.r_[parts[~is_several], inner], np.r_[owner[~is_several], owner[is_several][at]]
    is_kept = ~shapely.is_empty(parts)
    return parts[is_kept], owner[is_kept]


def _lengths(cellmap: CellMap, shape: np.ndarray, cell: np.ndarray, km: np.ndarray, count: int) -> dict[str, object]:
    has_length = np.bincount(shape, minlength=count) > 0
    columns = {"length_km": np.bincount(shape, km, count)}
    if "intensity" in cellmap.variables and not cellmap.variables["intensity"].axes:
        classes = jma.class_index(np.append(cellmap.cells.values["intensity"], np.float32("nan"))[cell])
        names = [*(f"km_{name}" for name in jma.CLASS_NAMES), "no_value_km"]
        columns |= dict(zip(names, by_class(shape, classes, km, count), strict=True))
    return {name: np.where(has_length, values.round(4), np.nan) for name, values in columns.items()}


def shape_columns(cellmap: CellMap, shapes: np.ndarray, own_cell: np.ndarray, snap_km: float) -> dict[str, object]:
    """The greatest intensity, PGA and PGV of each shape, and the lines' lengths. Single points have none of these.

    `own_cell` is that of the point at which each shape is sampled, which counts too.
    """
    if not (shapely.get_num_coordinates(shapes) > 1).any():
        return {}
    parts, owner = _single_parts(shapes)
    points, lines, polygons = (np.flatnonzero(shapely.get_dimensions(parts) == size) for size in range(3))
    lon, lat = shapely.get_coordinates(parts[points]).T
    line, line_cell, km = _along_lines(cellmap, parts[lines], snap_km)
    pairs = [
        (np.arange(len(shapes)), own_cell),
        (owner[points], cells_on_map(cellmap, lon, lat, snap_km)[0]),
        (owner[lines][line], line_cell),
        *((owner[polygons][number], cell) for number, cell in _in_polygons(cellmap, parts[polygons])),
    ]
    shape, cell = (np.concatenate(each) for each in zip(*pairs, strict=True))
    shape, cell = shape[cell >= 0], cell[cell >= 0]
    if cut := len(np.intersect1d(owner[lines][line][(line_cell < 0) & (km > 0)], shape)):
        warn(f"{cut:,} lines are only partly on the map's land, whatever their status; their maxima are of that part")
    columns: dict[str, object] = {}
    for name in (name for name in SUMMARISED if name in cellmap.variables):
        variable = cellmap.variables[name]
        for label, band in zip(band_names(name, variable), np.atleast_2d(cellmap.cells.values[name]), strict=True):
            greatest = np.full(len(shapes), np.nan, band.dtype)
            np.fmax.at(greatest, shape, band[cell])
            columns |= band_columns(name, f"{label}_max", variable, greatest)
    return columns | (_lengths(cellmap, owner[lines][line], line_cell, km, len(shapes)) if len(lines) else {})
