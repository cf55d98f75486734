"""Computing a map tile by tile into compressed blocks.

A deflated tile with no predictor is at once a TIFF tile and an HDF5 chunk, so each is compressed once, on the worker
that computed it, and both files are then put together by copying bytes.
"""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from yure import deflate
from yure.grid import tiles
from yure.grid.mesh import Window
from yure.maps.blas import one_blas_thread
from yure.maps.cellmap import CellMap, Cells, Values, Variable, check_tile_size, own_values
from yure.maps.scheduler import Scheduler

DEFLATE_LEVEL = 1
OVERVIEW_STEP = 4  # each overview is this many times coarser than the level before
_OVERVIEW_UNTIL = 512  # cells along a side
_PREVIEW_CELLS = 500_000  # a map with more is previewed at 1 km
_DROPPED_BITS = 13  # of the 23 in the mantissa of a float32
_HALF_OF_LAST_KEPT_BIT = np.uint32(2 ** (_DROPPED_BITS - 1))
_KEPT_BITS_MASK = np.uint32(2**32 - 2**_DROPPED_BITS)
_QUICK_TILES_PER_TASK = 2  # counted in tiles that are all land
Place = tuple[int, int]  # of a tile: down and across, in tiles


def overview_count(window: Window) -> int:
    """How many overviews it takes for the coarsest to have no side longer than `_OVERVIEW_UNTIL` cells."""
    count = 0
    while max(window.height, window.width) > _OVERVIEW_UNTIL * OVERVIEW_STEP**count:
        count += 1
    return count


def rounded(values: np.ndarray) -> np.ndarray:
    """Keep ten bits of the mantissa: a change of at most 0.05 %, which halves the compressed size."""
    bits = np.ascontiguousarray(values, dtype=np.float32).view(np.uint32)
    raised = bits + _HALF_OF_LAST_KEPT_BIT
    raised &= _KEPT_BITS_MASK
    return raised.view(np.float32)


def compress(values: np.ndarray, variable: Variable, down: np.ndarray, across: np.ndarray, size: int) -> list[bytes]:
    """One deflated tile for each band of `values`, whose cells lie in one tile at these image coordinates."""
    tile = np.full(size * size, variable.nodata, variable.dtype)
    at = (down % size * size + across % size).astype(np.intp)
    blocks = []
    for band in np.atleast_2d(values):
        tile[at] = band
        blocks.append(deflate.compress(tile.data, DEFLATE_LEVEL))
    return blocks


@dataclass
class _Encoded:
    """What a task returns: its compressed tiles, and the cells that it adds to the overviews and the preview."""

    tiles: dict[Place, dict[str, list[bytes]]]  # by place and variable, a block for each band
    overview: Cells
    preview: Cells
    kept: Cells


@dataclass
class _Encoder:
    """The task that runs on workers. It holds no file and no lock."""

    compute: Callable[[Cells], Values]
    window: Window
    variables: dict[str, Variable]
    size: int
    overviews: bool
    preview: tuple[str, ...]
    preview_step: int
    kept: tuple[str, ...]

    def __call__(self, cells: Cells) -> _Encoded:
        with one_blas_thread():
            values = dict(self.compute(cells))
        down, across = self.window.pixels(cells.row, cells.col)
        values |= {name: rounded(values[name]) for name, variable in self.variables.items() if variable.axes}
        blocks = {}
        for place, at in tiles.land_tiles(down, across, self.size).items():
            run = slice(at[0], at[-1] + 1)  # the cells come tile after tile
            blocks[place] = {
                name: compress(values[name][..., run], variable, down[run], across[run], self.size)
                for name, variable in self.variables.items()
            }

        def part(names: Iterable[str], keep: np.ndarray) -> Cells:
            chosen = {name: values[name] for name in names if name in values}
            whole = Cells(cells.split, cells.row, cells.col, chosen)
            return whole if keep.all() else whole.take(np.flatnonzero(keep))

        no_cells = np.zeros(len(cells), bool)
        in_overview = _is_middle(down, across, OVERVIEW_STEP) if self.overviews else no_cells
        in_preview = _is_middle(cells.row, cells.col, self.preview_step) if self.preview else no_cells
        kept = part(self.kept, ~no_cells if self.kept else no_cells)
        return _Encoded(blocks, part(self.variables, in_overview), part(self.preview, in_preview), kept)


def _is_middle(down: np.ndarray, across: np.ndarray, step: int) -> np.ndarray:
    """Whether each cell is the one that stands for its block of `step` by `step` cells."""
    return (down % step == step // 2) & (across % step == step // 2)


class Spool:
    """Compressed tiles in a nameless temporary file, so that memory does not grow with the map.

    Level 0 is the full map, and levels from 1 are its overviews. A tile that is all sea is not held.
    """

    def __init__(self, file: IO[bytes], tile_size: int) -> None:
        self.tile_size = tile_size
        self.preview: Cells | None = None  # at 1 km if the map is large
        self.kept: Cells | None = None  # every cell
        self._file = file
        # For each (variable, band, level) and place, the tile's start and length in the file.
        self._index: dict[tuple[str, int, int], dict[Place, tuple[int, int]]] = defaultdict(dict)
        self._end = 0

    def add(self, name: str, level: int, place: Place, blocks: list[bytes]) -> None:
        """Append one tile of a variable, given as a compressed block for each band."""
        self._file.write(b"".join(blocks))
        for band, block in enumerate(blocks):
            self._index[name, band, level][place] = (self._end, len(block))
            self._end += len(block)

    def sizes(self, name: str, band: int, level: int = 0) -> list[tuple[Place, int]]:
        """The place and the compressed length in bytes of each tile of a band, row by row."""
        return [(place, size) for place, (_, size) in sorted(self._index[name, band, level].items())]

    def tiles(self, name: str, band: int, level: int = 0) -> Iterator[tuple[Place, bytes]]:
        """The place and the compressed bytes of each tile of a band, row by row."""
        for place, (start, size) in sorted(self._index[name, band, level].items()):
            self._file.seek(start)
            yield place, self._file.read(size)


def _add_overviews(spool: Spool, cellmap: CellMap, cells: Cells) -> None:
    """Add every overview, from the `cells` that the tasks chose for the first.

    Each level takes the middle cell of every block, so an overview shows only values that the map has.
    """
    down, across = cellmap.window.pixels(cells.row, cells.col)
    chosen = np.arange(len(cells))
    for level in range(1, overview_count(cellmap.window) + 1):
        if level > 1:
            middle = _is_middle(down, across, OVERVIEW_STEP)
            down, across, chosen = down[middle], across[middle], chosen[middle]
        down, across = down // OVERVIEW_STEP, across // OVERVIEW_STEP
        for place, at in tiles.land_tiles(down, across, spool.tile_size).items():
            for name, variable in cellmap.variables.items():
                values = cells.values[name][..., chosen[at]]
                spool.add(name, level, place, compress(values, variable, down[at], across[at], spool.tile_size))


@contextmanager
def spooled(
    cellmap: CellMap,
    folder: Path,
    scheduler: Scheduler,
    *,
    tile_size: int = tiles.TILE,
    overviews: bool = False,
    preview: tuple[str, ...] = (),
    kept: tuple[str, ...] = (),
) -> Iterator[Spool]:
    """Compute every land tile once, into a spool in `folder` that lasts for the length of a `with` block.

    Variables with bands are rounded by at most 0.05 %. `overviews` adds the coarser levels of a GeoTIFF, and `preview`
    names the values to keep in memory for pictures, as `Spool.preview`. Those in `kept` are kept for every cell.
    """
    preview_step = cellmap.window.split if len(cellmap.cells) > _PREVIEW_CELLS else 1
    overviews = overviews and overview_count(cellmap.window) > 0
    encoder = _Encoder(
        compute=cellmap.compute or own_values,
        window=cellmap.window,
        variables=cellmap.variables,
        size=check_tile_size(tile_size),
        overviews=overviews,
        preview=preview,
        preview_step=preview_step,
        kept=kept,
    )
    overview_parts: list[Cells] = []
    preview_parts: list[Cells] = []
    kept_parts: list[Cells] = []
    with tempfile.TemporaryFile(dir=folder) as file:
        spool = Spool(file, tile_size)

        def receive(encoded: _Encoded) -> None:
            for place, by_name in encoded.tiles.items():
                for name, blocks in by_name.items():
                    spool.add(name, 0, place, blocks)
            overview_parts.append(encoded.overview)
            preview_parts.append(encoded.preview)
            kept_parts.append(encoded.kept)

        # On small arrays, threads spend their time handing Python's lock to each other between NumPy calls.
        cells_per_task = _QUICK_TILES_PER_TASK * tile_size**2 if cellmap.quick else 0
        bundles = tiles.bundled(cellmap.tiles(tile_size).values(), cells_per_task)
        scheduler.run(encoder, (cellmap.cells.take(at) for at in bundles), len(bundles), receive)
        if overviews:
            _add_overviews(spool, cellmap, Cells.join(overview_parts))
        if kept:
            spool.kept = Cells.join(kept_parts)
            kept_parts.clear()
        if preview:
            cells = Cells.join(preview_parts)
            preview_parts.clear()
            row, col = cells.row // preview_step, cells.col // preview_step
            spool.preview = Cells(cells.split // preview_step, row, col, cells.values)
        yield spool
