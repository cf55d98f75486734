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
from isal import isal_zlib

from yure.grid import tiles
from yure.grid.mesh import Window
from yure.maps.blas import one_blas_thread
from yure.maps.cellmap import CellMap, Cells, Values, Variable, check_tile_size, own_values
from yure.maps.scheduler import Scheduler

OVERVIEW_STEP = 4
_OVERVIEW_UNTIL = 512  # cells along a side
_PREVIEW_CELLS = 500_000
Place = tuple[int, int]


def overview_count(window: Window) -> int:
    count = 0
    while max(window.height, window.width) > _OVERVIEW_UNTIL * OVERVIEW_STEP**count:
        count += 1
    return count


def _rounded(values: np.ndarray) -> np.ndarray:
    """Keep ten bits of the mantissa: a change of at most 0.05 %, which halves the compressed size."""
    bits = np.ascontiguousarray(values, dtype=np.float32).view(np.uint32)
    raised = bits + np.uint32(0x1000)
    raised &= np.uint32(0xFFFFE000)
    return raised.view(np.float32)


def _compress(values: np.ndarray, variable: Variable, down: np.ndarray, across: np.ndarray, size: int) -> list[bytes]:
    tile = np.full(size * size, variable.nodata, variable.dtype)
    at = (down % size * size + across % size).astype(np.intp)
    blocks = []
    for band in np.atleast_2d(values):
        tile[at] = band
        blocks.append(isal_zlib.compress(tile.data, 1))
    return blocks


@dataclass
class _Encoded:
    tiles: dict[Place, dict[str, list[bytes]]]
    overview: Cells
    preview: Cells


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

    def __call__(self, cells: Cells) -> _Encoded:
        with one_blas_thread():
            values = dict(self.compute(cells))
        down, across = self.window.pixels(cells.row, cells.col)
        values |= {name: _rounded(values[name]) for name, variable in self.variables.items() if variable.axes}
        blocks = {}
        for place, at in tiles.land_tiles(down, across, self.size).items():
            run = slice(at[0], at[-1] + 1)  # the cells come tile after tile
            blocks[place] = {
                name: _compress(values[name][..., run], variable, down[run], across[run], self.size)
                for name, variable in self.variables.items()
            }

        def part(names: Iterable[str], keep: np.ndarray) -> Cells:
            chosen = {name: values[name] for name in names if name in values}
            return Cells(cells.split, cells.row, cells.col, chosen).take(np.flatnonzero(keep))

        overview = part(self.variables, _is_middle(down, across, OVERVIEW_STEP) & self.overviews)
        preview = part(self.preview, _is_middle(cells.row, cells.col, self.preview_step) & bool(self.preview))
        return _Encoded(blocks, overview, preview)


def _is_middle(down: np.ndarray, across: np.ndarray, step: int) -> np.ndarray:
    return (down % step == step // 2) & (across % step == step // 2)


class Spool:
    """Compressed tiles in a nameless temporary file, so that memory does not grow with the map."""

    def __init__(self, file: IO[bytes], tile_size: int) -> None:
        self.tile_size = tile_size
        self.preview: Cells | None = None  # at 1 km if the map is large
        self._file = file
        self._index: dict[tuple[str, int, int], dict[Place, tuple[int, int]]] = defaultdict(dict)
        self._end = 0

    def add(self, name: str, level: int, place: Place, blocks: list[bytes]) -> None:
        self._file.write(b"".join(blocks))
        for band, block in enumerate(blocks):
            self._index[name, band, level][place] = (self._end, len(block))
            self._end += len(block)

    def sizes(self, name: str, band: int, level: int = 0) -> list[tuple[Place, int]]:
        return [(place, size) for place, (_, size) in sorted(self._index[name, band, level].items())]

    def tiles(self, name: str, band: int, level: int = 0) -> Iterator[tuple[Place, bytes]]:
        """Row by row."""
        for place, (start, size) in sorted(self._index[name, band, level].items()):
            self._file.seek(start)
            yield place, self._file.read(size)


def _add_overviews(spool: Spool, cellmap: CellMap, cells: Cells) -> None:
    """Each level takes the middle cell of every block, so an overview shows only values that the map has."""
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
                spool.add(name, level, place, _compress(values, variable, down[at], across[at], spool.tile_size))


@contextmanager
def spooled(
    cellmap: CellMap,
    folder: Path,
    scheduler: Scheduler,
    *,
    tile_size: int = tiles.TILE,
    overviews: bool = False,
    preview: tuple[str, ...] = (),
) -> Iterator[Spool]:
    """Compute every land tile once. `preview` names the values to keep in memory for pictures."""
    step = cellmap.window.split if len(cellmap.cells) > _PREVIEW_CELLS else 1
    overviews = overviews and overview_count(cellmap.window) > 0
    compute = cellmap.compute or own_values
    encoder = _Encoder(compute, cellmap.window, cellmap.variables, check_tile_size(tile_size), overviews, preview, step)
    overview_parts: list[Cells] = []
    preview_parts: list[Cells] = []
    with tempfile.TemporaryFile(dir=folder) as file:
        spool = Spool(file, tile_size)

        def receive(encoded: _Encoded) -> None:
            for place, by_name in encoded.tiles.items():
                for name, blocks in by_name.items():
                    spool.add(name, 0, place, blocks)
            overview_parts.append(encoded.overview)
            preview_parts.append(encoded.preview)

        # On small arrays, threads spend their time handing Python's lock to each other between NumPy calls.
        members = tiles.bundled(cellmap.tiles(tile_size).values(), 2 * tile_size**2 if cellmap.quick else 0)
        scheduler.run(encoder, (cellmap.cells.take(at) for at in members), len(members), receive)
        if overviews:
            _add_overviews(spool, cellmap, Cells.join(overview_parts))
        if preview:
            cells = Cells.join(preview_parts)
            preview_parts.clear()
            spool.preview = Cells(cells.split // step, cells.row // step, cells.col // step, cells.values)
        yield spool
