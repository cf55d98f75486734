"""Maps whose first axis is many realisations, as a lazy Dataset and as a file, in memory that does not grow."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import xarray as xr

from yure.code_version import OnSameCode
from yure.maps import datasets, netcdf, spool
from yure.maps.cellmap import CellMap, Cells, Values, Variable, check_tile_size
from yure.maps.scheduler import Scheduler

# From some cells and some realisations to each variable's values, as (realisations, [periods,] cells).
Draw = Callable[[Cells, range], Values]


@dataclass
class _Tiles:
    """The cells of each tile that has land."""

    cells: dict[spool.Place, Cells]
    north: int
    west: int
    size: int


def _block(
    realizations: np.ndarray,
    down: np.ndarray,
    across: np.ndarray,
    *,
    land: _Tiles,
    draw: Draw,
    variable: str,
    bands: tuple,
) -> np.ndarray:
    """One chunk, from the numbers of its realisations, rows and columns."""
    block = np.full((len(realizations), *bands, len(down), len(across)), np.nan, np.float32)
    if (cells := land.cells.get((down[0] // land.size, across[0] // land.size))) is not None:
        values = draw(cells, range(realizations[0], realizations[-1] + 1))[variable]
        block[..., land.north - cells.row - down[0], cells.col - land.west - across[0]] = values
    return block


def to_dataset(cellmap: CellMap, draws: dict[str, tuple[Draw, int]], tile_size: int) -> xr.Dataset:
    """`draws` has for each variable its function, and how many realisations a chunk should hold."""
    size, window = check_tile_size(tile_size), cellmap.window
    by_tile = {place: cellmap.cells.take(at) for place, at in cellmap.tiles(size).items()}
    land = dask.delayed(_Tiles(by_tile, window.north, window.west, size), traverse=False)
    arrays = {}
    for name, (draw, batch) in draws.items():
        count, *bands = cellmap.variables[name].shape
        arrays[name] = da.blockwise(
            _block,
            "rpyx" if bands else "ryx",
            *(da.arange(count, chunks=batch), "r"),
            *(da.arange(window.height, chunks=size), "y"),
            *(da.arange(window.width, chunks=size), "x"),
            new_axes={"p": bands[0]} if bands else None,
            meta=np.empty((0,) * (3 + len(bands)), np.float32),
            align_arrays=False,
            land=land,
            draw=OnSameCode(draw),
            variable=name,
            bands=tuple(bands),
        )
    return datasets.to_dataset(cellmap, size, given=arrays)


@dataclass
class _RealizationEncoder:
    """The task that compresses one tile of some realisations."""

    draw: Draw
    variables: dict[str, Variable]
    size: int

    def __call__(self, piece: tuple[Cells, np.ndarray, np.ndarray, range]) -> tuple[spool.Place, range, dict]:
        cells, down, across, realizations = piece
        values = self.draw(cells, realizations) if realizations else cells.values
        blocks = {
            name: spool.compress(values[name].reshape(-1, len(cells)), variable, down, across, self.size)
            for name, variable in self.variables.items()
            if bool(variable.axes) == bool(realizations)
        }
        return (int(down[0] // self.size), int(across[0] // self.size)), realizations, blocks


def write_netcdf(path: Path, cellmap: CellMap, draw: Draw, batch: int, scheduler: Scheduler, tile_size: int) -> None:
    """Each tile goes into the file as it arrives. An empty range stands for the variables that have no realisations."""
    size, count = check_tile_size(tile_size), len(cellmap.axes["realization"].values)
    ranges = [range(0), *(range(start, min(start + batch, count)) for start in range(0, count, batch))]
    tiles = [cellmap.cells.take(at) for at in cellmap.tiles(size).values()]
    pieces = (
        (cells, *cellmap.window.pixels(cells.row, cells.col), realizations)
        for realizations, cells in itertools.product(ranges, tiles)
    )
    with netcdf.chunk_writer(path, cellmap, size) as write:

        def receive(result: tuple[spool.Place, range, dict[str, list[bytes]]]) -> None:
            place, realizations, by_name = result
            for name, blocks in by_name.items():
                first_band = realizations.start * (len(blocks) // max(len(realizations), 1))
                for band, block in enumerate(blocks, start=first_band):
                    write(name, band, place, block)

        few_at_once = replace(scheduler, batch=8 * scheduler.workers)
        few_at_once.run(_RealizationEncoder(draw, cellmap.variables, size), pieces, len(ranges) * len(tiles), receive)
