"""Maps as xarray Datasets, ready for rioxarray."""

import itertools
import uuid
from collections.abc import Callable
from typing import Any

import dask.array as da
import numpy as np
import rioxarray  # noqa: F401 (it gives every Dataset its .rio)
import xarray as xr

from yure.grid import tiles
from yure.maps import coordinates
from yure.maps.blas import one_blas_thread
from yure.maps.cellmap import CRS_NAMES, CellMap, Cells, Values, Variable, check_tile_size, own_values


def _evaluate(job: list[Callable[[Cells], Values]], cells: Cells) -> Cells:
    with one_blas_thread():
        return Cells(cells.split, cells.row, cells.col, job[0](cells))


def _sea(variable: Variable, shape: tuple[int, int]) -> np.ndarray:
    return np.full(variable.shape + shape, variable.nodata)


def _land(cells: Cells, name: str, variable: Variable, corner: tuple[int, int], shape: tuple[int, int]) -> np.ndarray:
    block = _sea(variable, shape)
    block[..., corner[0] - cells.row, cells.col - corner[1]] = cells.values[name].reshape(*variable.shape, -1)
    return block


def to_dataset(cellmap: CellMap, tile_size: int = tiles.TILE) -> xr.Dataset:
    """A lazy Dataset with a chunk a tile. One task computes all the variables of a land tile."""
    from dask.highlevelgraph import HighLevelGraph
    from dask.task_spec import DataNode, Task, TaskRef

    window, size, token = cellmap.window, check_tile_size(tile_size), uuid.uuid4().hex
    job, tile = f"job-{token}", f"tile-{token}"
    work: dict[Any, Any] = {job: DataNode(job, [cellmap.compute or own_values])}
    for place, at in cellmap.tiles(size).items():
        work[tile, *place] = Task((tile, *place), _evaluate, TaskRef(job), cellmap.cells.take(at))
    heights, widths = ([min(size, n - start) for start in range(0, n, size)] for n in (window.height, window.width))

    arrays = {}
    for name, variable in cellmap.variables.items():
        label, layer = f"{name}-{token}", {}
        for (i, height), (j, width) in itertools.product(enumerate(heights), enumerate(widths)):
            key = (label, *[0] * len(variable.axes), i, j)
            if (tile, i, j) in work:
                corner = (window.north - i * size, window.west + j * size)
                layer[key] = Task(key, _land, TaskRef((tile, i, j)), name, variable, corner, (height, width))
            else:
                layer[key] = Task(key, _sea, variable, (height, width))
        graph = HighLevelGraph({tile: work, label: layer}, {tile: set(), label: {tile}})
        chunks = (*((n,) for n in variable.shape), tuple(heights), tuple(widths))
        array = da.Array(graph, label, chunks, meta=np.empty((0,) * len(chunks), variable.dtype))
        dims = (*(axis.name for axis in variable.axes), "lat", "lon")
        attrs = variable.attrs
        encoding = {"grid_mapping": attrs.pop("grid_mapping"), "zlib": True}
        # In the encoding, a fill value means that the values hold NaN in its place, which integers cannot.
        (attrs if variable.flags else encoding)["_FillValue"] = variable.nodata
        arrays[name] = xr.Variable(dims, array, attrs, encoding)

    axes = coordinates.axes_of(cellmap)
    coords = {name: xr.Variable(name, values, attrs, {"_FillValue": None}) for name, (values, attrs) in axes.items()}
    coords |= {name: xr.Variable((), np.int32(0), coordinates.crs_attrs(window)) for name in CRS_NAMES}
    return xr.Dataset(arrays, coords, dict(cellmap.attrs))
