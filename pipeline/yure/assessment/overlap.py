"""The exact share of each mesh cell that a polygon covers.

Clipping every cell is slow for detailed boundaries. Instead each edge is cut at the grid lines, and each piece adds
the area to its east, with the sign of its direction; summing along a row leaves the area inside.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from yure.grid import mesh
from yure.grid.mesh import Window


def _crossings(start: np.ndarray, end: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """For one axis: which edge crosses each grid line, and how far along it."""
    first = np.clip(np.floor(np.minimum(start, end)) + 1, 0, size + 1).astype(int)
    counts = np.maximum(np.clip(np.ceil(np.maximum(start, end)), 0, size + 1).astype(int) - first, 0)
    edge = np.repeat(np.arange(len(start)), counts)
    line = first[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
    return edge, (line - start[edge]) / (end - start)[edge]


def _cut(start: np.ndarray, end: np.ndarray, width: int, height: int) -> tuple[np.ndarray, np.ndarray]:
    """The ends of each edge and its crossings of the grid lines, in order: their edges, and the points."""
    every = np.arange(len(start))
    cuts = [_crossings(start[:, axis], end[:, axis], size) for axis, size in enumerate((width, height))]
    edge, along = (
        np.concatenate(part) for part in zip(*cuts, (every, every * 0.0), (every, every * 0.0 + 1), strict=True)
    )
    order = np.lexsort((along, edge))
    edge, along = edge[order], along[order]
    return edge, start[edge] + along[:, None] * (end - start)[edge]


def cut_edges(
    start: np.ndarray, end: np.ndarray, cell_size: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Edges in degrees, (n, 2), as pieces that each lie in one mesh cell: their edges, starts and ends."""
    width, height = np.ceil(np.divide((80, 60), cell_size)).astype(int)
    edge, points = _cut((start - (100, 0)) / cell_size, (end - (100, 0)) / cell_size, width, height)
    points, same = points * cell_size + (100, 0), edge[:-1] == edge[1:]
    return edge[:-1][same], points[:-1][same], points[1:][same]


def _shares(start: np.ndarray, end: np.ndarray, width: int, height: int) -> np.ndarray:
    edge, points = _cut(start, end, width, height)
    points = np.clip(points, 0, (width, height))
    same = edge[:-1] == edge[1:]
    middle, fall = (points[:-1] + points[1:])[same] / 2, (points[:-1, 1] - points[1:, 1])[same]
    col, row = np.minimum(middle.astype(int), (width - 1, height - 1)).T
    at, size, east = row * (width + 1) + col, height * (width + 1), col + 1 - middle[:, 0]
    steps = np.bincount(at, fall * east, size) + np.bincount(at + 1, fall * (1 - east), size)
    return steps.reshape(height, -1).cumsum(axis=1)[:, :-1]


def covered_cells(geometry: shapely.Geometry | None, window: Window) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each part of a polygon, the keys of the window's cells that it covers, and the share of each."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(geometry)))
    for polygon in shapely.orient_polygons(parts[(shapely.get_type_id(parts) == 3) & (shapely.area(parts) > 0)]):
        points, ring = shapely.get_coordinates(shapely.get_rings(polygon), return_index=True)
        points = (points - (100, 0)) / window.cell_size
        low = np.maximum(np.floor(points.min(axis=0)), (window.west, window.north + 1 - window.height)).astype(int)
        high = np.minimum(np.ceil(points.max(axis=0)), (window.west + window.width, window.north + 1)).astype(int)
        if (high > low).all():
            joined = ring[:-1] == ring[1:]
            shares = _shares(points[:-1][joined] - low, points[1:][joined] - low, *(high - low))
            row, col = np.nonzero(shares > 1e-6 * min(1, polygon.area / np.prod(window.cell_size)))
            yield mesh.key(row + low[1], col + low[0]), np.minimum(shares[row, col], 1)


def overlaps(geometries: np.ndarray, keys: np.ndarray, split: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Polygon, position among the distinct `keys`, and share, for every pair that overlaps."""
    window, order = Window.around(*mesh.unkey(keys), split), np.argsort(keys)
    ordered, found = keys[order], [(np.empty(0, int), np.empty(0, int), np.empty(0))]
    for number, geometry in enumerate(geometries):
        for covered, shares in covered_cells(geometry, window):
            at = np.minimum(np.searchsorted(ordered, covered), len(keys) - 1)
            hit = ordered[at] == covered
            found.append((np.full(hit.sum(), number), order[at[hit]], shares[hit]))
    polygon, cell, share = (np.concatenate(part) for part in zip(*found, strict=True))
    return polygon, cell, share
