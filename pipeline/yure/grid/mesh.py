"""JIS X 0410 mesh codes as integer rows and columns.

Rows count north from the equator and columns east from 100° E. `split` is the number of cells along the side of a
1 km cell: 1 for 1 km (8 digits), 2 for 500 m (9 digits), 4 for 250 m (10 digits) and 8 for 125 m (11).

A code reads `pp uu q v r w`, and then up to three quarters. Each of the first three pairs counts north, then east:

    pp, uu    the sheet (first-order mesh), of 80 by 80 cells of 1 km
    q, v      the block within the sheet (second-order mesh), of 10 by 10 cells; 0 to 7
    r, w      the 1 km cell within the block (third-order mesh)
    quarter   1 to 4 for the south-west, south-east, north-west and north-east of the cell so far
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

SPLITS = {"1km": 1, "250m": 4}
ROWS_PER_DEGREE = 120
COLUMNS_PER_DEGREE = 80
_ON_EDGE = 1e-7  # of a cell: a coordinate typed on an edge belongs to the cell north or east of it
_ORIGIN_LON = 100  # degrees east, where column 0 starts
_SHEET_SIDE, _BLOCK_SIDE = 80, 10  # in cells of 1 km
_BLOCKS_ALONG_SHEET = _SHEET_SIDE // _BLOCK_SIDE
_SOUTHMOST_SHEET, _NORTHMOST_SHEET = 30, 68  # of Japan
_WESTMOST_SHEET, _EASTMOST_SHEET = 22, 54
_MOST_QUARTERS = 3
_DIGITS_AFTER_SHEET = 4 + _MOST_QUARTERS  # in a code of 125 m
# By the number of quarters that a code has: code * scale + ones is the code of its south-western 125 m cell.
_PADDING_SCALE = np.array([1000, 100, 10, 1])
_PADDING_ONES = np.array([111, 11, 1, 0])
_COLUMN_BITS = 20  # of a key


def decode(codes: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Row, column and split of each code. The split is 0 where a code is impossible or outside Japan.

    Codes of different lengths may be mixed. Each is padded to 11 digits, read as a 125 m cell, and coarsened again.
    """
    code = np.asarray(codes, dtype=np.int64)
    valid = (code >= 10**7) & (code < 10**11)  # 8 to 11 digits
    quarter_count = (code >= 10**8).astype(np.int8) + (code >= 10**9) + (code >= 10**10)
    padded = code * _PADDING_SCALE[quarter_count] + _PADDING_ONES[quarter_count]

    sheet, rest = (part.astype(np.int32) for part in np.divmod(np.where(valid, padded, 0), 10**_DIGITS_AFTER_SHEET))
    sheet_row, sheet_col = np.divmod(sheet, 100)
    digits = ((rest // 10**place % 10).astype(np.int8) for place in reversed(range(_DIGITS_AFTER_SHEET)))
    block_row, block_col, cell_row, cell_col, *quarters = digits
    valid &= (sheet_row >= _SOUTHMOST_SHEET) & (sheet_row <= _NORTHMOST_SHEET)
    valid &= (sheet_col >= _WESTMOST_SHEET) & (sheet_col <= _EASTMOST_SHEET)
    valid &= (block_row < _BLOCKS_ALONG_SHEET) & (block_col < _BLOCKS_ALONG_SHEET)

    row = sheet_row * _SHEET_SIDE + block_row * _BLOCK_SIDE + cell_row
    col = sheet_col * _SHEET_SIDE + block_col * _BLOCK_SIDE + cell_col
    for quarter in quarters:
        valid &= (quarter >= 1) & (quarter <= 4)
        row = 2 * row + (quarter - 1) // 2
        col = 2 * col + (quarter - 1) % 2

    padded_quarters = _MOST_QUARTERS - quarter_count
    split = np.where(valid, 1 << quarter_count, 0).astype(np.int8)
    return row >> padded_quarters, col >> padded_quarters, split


def encode(row: ArrayLike, col: ArrayLike, split: int) -> np.ndarray:
    """The mesh code of each cell, as a 64-bit integer. This is the inverse of `decode`."""
    row, col = np.asarray(row, dtype=np.int64), np.asarray(col, dtype=np.int64)
    km_row, km_col = row // split, col // split
    code = km_row // _SHEET_SIDE * 100 + km_col // _SHEET_SIDE  # the sheet
    code = code * 100 + km_row % _SHEET_SIDE // _BLOCK_SIDE * 10 + km_col % _SHEET_SIDE // _BLOCK_SIDE  # the block
    code = code * 100 + km_row % _BLOCK_SIDE * 10 + km_col % _BLOCK_SIDE  # the 1 km cell
    quarter_side = split // 2  # in cells
    while quarter_side >= 1:
        is_north = row // quarter_side % 2
        is_east = col // quarter_side % 2
        code = code * 10 + 1 + 2 * is_north + is_east
        quarter_side //= 2
    return code


def centres(row: ArrayLike, col: ArrayLike, split: int | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude of the cells' centres in degrees, shaped as `col` and as `row`."""
    scale = np.asarray(split, dtype=np.float64)
    lon = _ORIGIN_LON + (np.asarray(col) + 0.5) / (COLUMNS_PER_DEGREE * scale)
    lat = (np.asarray(row) + 0.5) / (ROWS_PER_DEGREE * scale)
    return lon, lat


def locate(lon: ArrayLike, lat: ArrayLike, split: int) -> tuple[np.ndarray, np.ndarray]:
    """Row and column of the cells that hold the points, which are given in degrees."""
    row = np.floor(np.asarray(lat) * (ROWS_PER_DEGREE * split) + _ON_EDGE)
    col = np.floor((np.asarray(lon) - _ORIGIN_LON) * (COLUMNS_PER_DEGREE * split) + _ON_EDGE)
    return row.astype(np.int32), col.astype(np.int32)


def sheet(row: np.ndarray, col: np.ndarray, split: int) -> np.ndarray:
    """The first four digits of each cell's code, which name its sheet of 80 by 80 km."""
    return row // (80 * split) * 100 + col // (80 * split)


def key(row: ArrayLike, col: ArrayLike) -> np.ndarray:
    """One 64-bit integer for each cell, which sorts by row and then by column."""
    return (np.asarray(row, dtype=np.int64) << _COLUMN_BITS) + np.asarray(col)


def unkey(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns from which `key` made these keys."""
    row = (keys >> _COLUMN_BITS).astype(np.int32)
    col = (keys & (2**_COLUMN_BITS - 1)).astype(np.int32)
    return row, col


def find(keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The position of each wanted key among `keys`, which need not be sorted, or -1 where it is absent."""
    if not len(keys):
        return np.full(np.shape(wanted), -1)
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    at = np.minimum(np.searchsorted(ordered, wanted), len(keys) - 1)
    return np.where(ordered[at] == wanted, order[at], -1)


def refine(row: np.ndarray, col: np.ndarray, split: np.ndarray, finer: int) -> tuple[np.ndarray, ...]:
    """Cut cells, each of its own split, down to the split `finer`.

    The result is the row and column of every piece, and the position of its parent among the given cells.
    """
    side = (finer // split).astype(np.int32)
    if (side == 1).all():
        return row, col, np.arange(len(row))
    piece_counts = side**2
    first_piece = np.cumsum(piece_counts) - piece_counts
    parent = np.repeat(np.arange(len(row)), piece_counts)
    piece = np.arange(len(parent)) - first_piece[parent]  # counted from 0 within each parent, row by row
    side = side[parent]
    fine_row = (row[parent] * side + piece // side).astype(np.int32)
    fine_col = (col[parent] * side + piece % side).astype(np.int32)
    return fine_row, fine_col, parent


@dataclass(frozen=True)
class Window:
    """A north-up rectangle of cells. `north` and `west` are the row and column of its top-left cell."""

    split: int
    north: int
    west: int
    height: int
    width: int

    @classmethod
    def everywhere(cls, split: int) -> "Window":
        """One that holds every cell that can have a mesh code in or near Japan."""
        return cls.around(*locate([100, 180], [0, 60], split), split)

    @classmethod
    def around(cls, row: np.ndarray, col: np.ndarray, split: int) -> "Window":
        """The smallest window that holds the cells. There must be at least one."""
        south, north = int(row.min()), int(row.max())
        west, east = int(col.min()), int(col.max())
        return cls(split, north, west, height=north - south + 1, width=east - west + 1)

    @property
    def resolution(self) -> str:
        """The size of the cells as users name it, which is a key of `SPLITS`."""
        return "1km" if self.split == 1 else "250m"

    @property
    def cell_size(self) -> tuple[float, float]:
        """The width and height of a cell in degrees."""
        return 1 / (COLUMNS_PER_DEGREE * self.split), 1 / (ROWS_PER_DEGREE * self.split)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The outer edges in degrees: west, south, east and north."""
        columns_per_degree = COLUMNS_PER_DEGREE * self.split
        rows_per_degree = ROWS_PER_DEGREE * self.split
        west = _ORIGIN_LON + self.west / columns_per_degree
        east = _ORIGIN_LON + (self.west + self.width) / columns_per_degree
        south = (self.north + 1 - self.height) / rows_per_degree
        north = (self.north + 1) / rows_per_degree
        return west, south, east, north

    @property
    def axes(self) -> tuple[np.ndarray, np.ndarray]:
        """The centres in degrees: longitudes (width,) from west to east, latitudes (height,) from north to south."""
        return centres(self.north - np.arange(self.height), self.west + np.arange(self.width), self.split)

    def pixels(self, row: np.ndarray, col: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The image coordinates (down, across) of mesh cells, counted from the top-left cell."""
        return self.north - row, col - self.west
