"""Maps as xarray Datasets, ready for rioxarray."""

import itertools
import uuid
from collections.abc import Callable
from typing import Any

import dask.array as da
import numpy as np
import rioxarray  # noqa: F401 (it gives every Dataset its .rio)
import xarray as xr

from yure.code_version import OnSameCode
from yure.grid import tiles
from yure.maps import coordinates
from yure.maps.blas import one_blas_thread
from yure.maps.cellmap import CRS_NAMES, CellMap, Cells, Values, Variable, check_tile_size, own_values


def _evaluate(job: list[Callable[[Cells], Values]], cells: Cells) -> Cells:
    """Compute one tile. `job` is a list that holds only the map's `compute`."""
    (compute,) = job
    with one_blas_thread():
        return Cells(cells.split, cells.row, cells.col, compute(cells))


def _sea(variable: Variable, shape: tuple[int, int]) -> np.ndarray:
    return np.full(variable.shape + shape, variable.nodata)


def _land(cells: Cells, name: str, variable: Variable, corner: tuple[int, int], shape: tuple[int, int]) -> np.ndarray:
    """One variable's chunk for a computed tile. `corner` is the mesh row and column of its top-left cell."""
    north, west = corner
    block = _sea(variable, shape)
    block[..., north - cells.row, cells.col - west] = cells.values[name].reshape(*variable.shape, -1)
    return block


def _tile_tasks(cellmap: CellMap, size: int, token: str) -> dict[Any, Any]:
    """The graph that computes each land tile, under the key (f"tile-{token}", down, across)."""
    from dask.task_spec import DataNode, Task, TaskRef

    job = f"job-{token}"
    tasks: dict[Any, Any] = {job: DataNode(job, [OnSameCode(cellmap.compute or own_values)])}
    for place, at in cellmap.tiles(size).items():
        key = (f"tile-{token}", *place)
        tasks[key] = Task(key, _evaluate, TaskRef(job), cellmap.cells.take(at))
    return tasks


def _chunk_lengths(length: int, size: int) -> tuple[int, ...]:
    return tuple(min(size, length - start) for start in range(0, length, size))


def _lazy_array(cellmap: CellMap, name: str, size: int, tile_tasks: dict[Any, Any], token: str) -> da.Array:
    """One variable as a dask array (*bands, lat, lon), whose chunks are drawn from the tiles or filled as sea."""
    from dask.highlevelgraph import HighLevelGraph
    from dask.task_spec import Task, TaskRef

    window, variable = cellmap.window, cellmap.variables[name]
    tile_layer, array_layer = f"tile-{token}", f"{name}-{token}"
    heights = _chunk_lengths(window.height, size)
    widths = _chunk_lengths(window.width, size)
    band_chunk = (0,) * len(variable.axes)  # one chunk holds every band
    tasks = {}
    for (down, height), (across, width) in itertools.product(enumerate(heights), enumerate(widths)):
        key = (array_layer, *band_chunk, down, across)
        tile_key = (tile_layer, down, across)
        if tile_key in tile_tasks:
            corner = (window.north - down * size, window.west + across * size)
            tasks[key] = Task(key, _land, TaskRef(tile_key), name, variable, corner, (height, width))
        else:
            tasks[key] = Task(key, _sea, variable, (height, width))
    graph = HighLevelGraph(
        layers={tile_layer: tile_tasks, array_layer: tasks},
        dependencies={tile_layer: set(), array_layer: {tile_layer}},
    )
    chunks = (*((length,) for length in variable.shape), heights, widths)
    return da.Array(graph, array_layer, chunks, meta=np.empty((0,) * len(chunks), variable.dtype))


def _described(array: da.Array, variable: Variable) -> xr.Variable:
    """The array with its dimensions, its attributes, and the encoding that xarray will save it with."""
    dims = (*(axis.name for axis in variable.axes), "lat", "lon")
    attrs = variable.attrs
    encoding = {"grid_mapping": attrs.pop("grid_mapping"), "zlib": True}
    # In the encoding, a fill value means that the values hold NaN in its place, which integers cannot.
    if variable.flags:
        attrs["_FillValue"] = variable.nodata
    else:
        encoding["_FillValue"] = variable.nodata
    return xr.Variable(dims, array, attrs, encoding)


def to_dataset(cellmap: CellMap, tile_size: int = tiles.TILE, given: dict[str, da.Array] | None = None) -> xr.Dataset:
    """The map as a lazy Dataset with a chunk for each tile. One task computes all the variables of a land tile.

    `given` has the arrays of any variables that are computed in another way.
    """
    size = check_tile_size(tile_size)
    token = uuid.uuid4().hex
    tile_tasks = _tile_tasks(cellmap, size, token)
    arrays = {
        name: _described(
            given[name] if given and name in given else _lazy_array(cellmap, name, size, tile_tasks, token), variable
        )
        for name, variable in cellmap.variables.items()
    }
    axes = coordinates.axes_of(cellmap)
    coords = {name: xr.Variable(name, values, attrs, {"_FillValue": None}) for name, (values, attrs) in axes.items()}
    coords |= {name: xr.Variable((), np.int32(0), coordinates.crs_attrs(cellmap.window)) for name in CRS_NAMES}
    return xr.Dataset(arrays, coords, cellmap.metadata.to_attrs())
