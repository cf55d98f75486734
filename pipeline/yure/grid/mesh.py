"""JIS X 0410 mesh codes as integer rows and columns.

Rows count north from the equator and columns east from 100° E. `split` is the number of cells along the side of a
1 km cell: 1 for 1 km (8 digits), 2 for 500 m (9 digits), 4 for 250 m (10 digits) and 8 for 125 m (11).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

SPLITS = {"1km": 1, "250m": 4}
ROWS_PER_DEGREE = 120
COLUMNS_PER_DEGREE = 80
NO_CODE = (
    "is not a possible mesh code in Japan. A code has 8 to 11 digits; its 5th and 6th are 0 to 7, and those from the "
    "9th are 1 to 4."
)
_ON_EDGE = 1e-7  # of a cell: a coordinate typed on an edge belongs to the cell north or east of it


def decode(codes: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Row, column and split of each code. The split is 0 where a code is impossible or outside Japan."""
    code = np.asarray(codes, dtype=np.int64)
    extra = (code >= 10**8).astype(np.int8) + (code >= 10**9) + (code >= 10**10)
    valid = (code >= 10**7) & (code < 10**11)
    padded = code * np.array([1000, 100, 10, 1])[extra] + np.array([111, 11, 1, 0])[extra]
    sheet, rest = (part.astype(np.int32) for part in np.divmod(np.where(valid, padded, 0), 10**7))
    p, u = np.divmod(sheet, 100)
    q, v, r, w, *quarters = ((rest // 10**place % 10).astype(np.int8) for place in range(6, -1, -1))
    valid &= (p >= 30) & (p <= 68) & (u >= 22) & (u <= 54) & (q < 8) & (v < 8)
    row, col = p * 80 + q * 10 + r, u * 80 + v * 10 + w
    for quarter in quarters:  # 1 to 4 are south-west, south-east, north-west and north-east
        valid &= (quarter >= 1) & (quarter <= 4)
        row, col = 2 * row + (quarter - 1) // 2, 2 * col + (quarter - 1) % 2
    return row >> (3 - extra), col >> (3 - extra), np.where(valid, 1 << extra, 0).astype(np.int8)


def encode(row: ArrayLike, col: ArrayLike, split: int) -> np.ndarray:
    fine_row, fine_col = np.asarray(row, dtype=np.int64), np.asarray(col, dtype=np.int64)
    r, c = fine_row // split, fine_col // split
    code = r // 80 * 10**6 + c // 80 * 10**4 + r % 80 // 10 * 1000 + c % 80 // 10 * 100 + r % 10 * 10 + c % 10
    while split > 1:
        split //= 2
        code = code * 10 + 1 + fine_row // split % 2 * 2 + fine_col // split % 2
    return code


def centres(row: ArrayLike, col: ArrayLike, split: int | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude of the cells' centres."""
    scale = np.asarray(split, dtype=np.float64)
    return (
        100 + (np.asarray(col) + 0.5) / (COLUMNS_PER_DEGREE * scale),
        (np.asarray(row) + 0.5) / (ROWS_PER_DEGREE * scale),
    )


def locate(lon: ArrayLike, lat: ArrayLike, split: int) -> tuple[np.ndarray, np.ndarray]:
    """Row and column of the cells that hold the points."""
    row = np.floor(np.asarray(lat) * (ROWS_PER_DEGREE * split) + _ON_EDGE)
    col = np.floor((np.asarray(lon) - 100) * (COLUMNS_PER_DEGREE * split) + _ON_EDGE)
    return row.astype(np.int32), col.astype(np.int32)


def key(row: ArrayLike, col: ArrayLike) -> np.ndarray:
    """One sortable integer a cell."""
    return (np.asarray(row, dtype=np.int64) << 20) + np.asarray(col)


def unkey(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (keys >> 20).astype(np.int32), (keys & (2**20 - 1)).astype(np.int32)


def find(keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Position of each wanted key among `keys`, or -1."""
    if not len(keys):
        return np.full(np.shape(wanted), -1)
    order = np.argsort(keys, kind="stable")
    ordered = keys[order]
    at = np.minimum(np.searchsorted(ordered, wanted), len(keys) - 1)
    return np.where(ordered[at] == wanted, order[at], -1)


def refine(row: np.ndarray, col: np.ndarray, split: np.ndarray, finer: int) -> tuple[np.ndarray, ...]:
    """Cut cells down to the split `finer`: row, column and the position of each piece's parent."""
    side = (finer // split).astype(np.int32)
    if (side == 1).all():
        return row, col, np.arange(len(row))
    parent = np.repeat(np.arange(len(row)), side**2)
    piece = np.arange(len(parent)) - (np.cumsum(side**2) - side**2)[parent]
    side = side[parent]
    return (
        (row[parent] * side + piece // side).astype(np.int32),
        (col[parent] * side + piece % side).astype(np.int32),
        parent,
    )


@dataclass(frozen=True)
class Window:
    """A north-up rectangle of cells. `north` and `west` are the row and column of its top-left cell."""

    split: int
    north: int
    west: int
    height: int
    width: int

    @classmethod
    def around(cls, row: np.ndarray, col: np.ndarray, split: int) -> "Window":
        north, west = int(row.max()), int(col.min())
        return cls(split, north, west, north - int(row.min()) + 1, int(col.max()) - west + 1)

    @property
    def resolution(self) -> str:
        return "1km" if self.split == 1 else "250m"

    @property
    def cell_size(self) -> tuple[float, float]:
        return 1 / (COLUMNS_PER_DEGREE * self.split), 1 / (ROWS_PER_DEGREE * self.split)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Outer edges: west, south, east, north."""
        across, up = COLUMNS_PER_DEGREE * self.split, ROWS_PER_DEGREE * self.split
        return (
            100 + self.west / across,
            (self.north + 1 - self.height) / up,
            100 + (self.west + self.width) / across,
            (self.north + 1) / up,
        )

    @property
    def axes(self) -> tuple[np.ndarray, np.ndarray]:
        """Centres: longitudes west to east, latitudes north to south."""
        return centres(self.north - np.arange(self.height), self.west + np.arange(self.width), self.split)

    def pixels(self, row: np.ndarray, col: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Image coordinates (down, across) of mesh cells."""
        return self.north - row, col - self.west
