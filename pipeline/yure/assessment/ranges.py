"""Sums by polygon over many realisations of a map, and their mean and percentiles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from yure.assessment.exposure import Entries
from yure.fields.maps import batches
from yure.fields.simulator import Simulator
from yure.grid import tiles
from yure.maps.cellmap import CellMap, Cells
from yure.maps.scheduler import Scheduler

STATISTICS = ("mean", "p05", "p50", "p95")
_PERCENTILES = (5, 50, 95)
_CELLS_A_TASK, _REALIZATIONS_A_TASK = 4096, 256
_MOST_SUMS = 30_000_000  # held at once. With more polygons than that allows, they are done in several passes
_LARGEST_SUM = 2**61  # sums are kept in whole units, so that the order in which tasks finish changes nothing
# From intensities of (cells, realisations), the share of what is in each cell that counts for each outcome.
Outcomes = Callable[[np.ndarray], Iterator[np.ndarray]]


@dataclass
class _Piece:
    """Some cells, and for each kind of thing the amounts in them, as (rows, cells). `rows` are the polygons'."""

    cells: Cells
    rows: np.ndarray
    amounts: list[sparse.csr_array]
    realizations: range


def _varies(sums: np.ndarray) -> np.ndarray:
    return np.asarray((sums != sums[..., :1]).any(axis=-1))


@dataclass
class _Sums:
    """Of one piece. Most are the same in every realisation, being nobody or everybody, and so are sent only once."""

    rows: np.ndarray
    realizations: range
    steady: np.ndarray  # (rows, outcomes), and zero where a sum varies
    varies: np.ndarray  # (rows, outcomes)
    varying: np.ndarray  # (those that vary, realisations)

    def add_to(self, total: np.ndarray) -> None:
        own = total[..., self.realizations.start : self.realizations.stop]
        for is_given, values in ((self.varies, self.varying), (self.steady != 0, self.steady[self.steady != 0, None])):
            row, outcome = np.nonzero(is_given)
            own[self.rows[row], outcome] += values


@dataclass
class _Summing:
    simulator: Simulator
    outcomes: Sequence[Outcomes]
    unit: float

    def __call__(self, piece: _Piece) -> _Sums:
        (intensity,) = self.simulator.draw(piece.cells, ["intensity"], piece.realizations)
        sums = sum(
            np.stack([amounts @ share for share in outcomes(intensity)], axis=1)
            for outcomes, amounts in zip(self.outcomes, piece.amounts, strict=True)
        )
        whole = np.rint(sums / self.unit).astype(np.int64)
        varies = _varies(whole)
        return _Sums(piece.rows, piece.realizations, whole[..., 0] * ~varies, varies, whole[varies])


def _pieces(cells: Cells, kinds: Sequence[Entries], first: int, polygons: int, count: int) -> list[_Piece]:
    """The tasks for that many polygons from the `first`. The row after theirs is their part of the nation's sum."""
    parts = []
    for kind, entries in enumerate(kinds):
        kept = (entries.polygon >= first) & (entries.polygon < first + polygons) & (entries.cell >= 0)
        kept &= np.isfinite(cells.values["intensity"][entries.cell])
        for row, amount in ((entries.polygon - first, entries.amount), (np.full(len(kept), polygons), entries.once)):
            parts.append((np.full(kept.sum(), kind), row[kept], entries.cell[kept], amount[kept]))
    kind_of, row, cell, amount = (np.concatenate(each) for each in zip(*parts, strict=True))
    side = 32 * cells.split
    by_tile = tiles.land_tiles(cells.row[cell], cells.col[cell], side).values()
    pieces = []
    for at in tiles.bundled(by_tile, 2 * _CELLS_A_TASK):
        own_cells, column = np.unique(cell[at], return_inverse=True)
        rows, own_row = np.unique(row[at], return_inverse=True)
        amounts = [
            sparse.csr_array((amount[at][chosen], (own_row[chosen], column[chosen])), shape=(len(rows), len(own_cells)))
            for chosen in (kind_of[at] == kind for kind in range(len(kinds)))
        ]
        own = cells.take(own_cells)
        size = max(_CELLS_A_TASK * _REALIZATIONS_A_TASK // max(len(own), _CELLS_A_TASK), 1)
        pieces += [_Piece(own, rows, amounts, realizations) for realizations in batches(count, size)]
    return pieces


def _statistics(sums: np.ndarray, unit: float) -> np.ndarray:
    """From (..., realisations) in whole units, to (STATISTICS, ...)."""
    found, varies = np.repeat(sums[None, ..., 0].astype(float), len(STATISTICS), axis=0), _varies(sums)
    varying = sums[varies]
    found[:, varies] = [varying.mean(axis=-1), *np.percentile(varying, _PERCENTILES, axis=-1).reshape(3, -1)]
    return found * unit


@dataclass
class Realizations:
    """So many realisations of a map's intensity, and where to compute them."""

    cellmap: CellMap
    simulator: Simulator
    count: int
    scheduler: Scheduler

    def ranges(self, kinds: Sequence[tuple[Entries, Outcomes]], polygons: int) -> tuple[np.ndarray, np.ndarray]:
        """The statistics of each outcome's sum: by polygon, (STATISTICS, polygons, outcomes), and for all of them.

        Those for all come from each realisation's own total, in which nothing counts twice.
        """
        entries, outcomes = zip(*kinds, strict=True)
        unit = 2.0 ** np.ceil(np.log2(sum(each.amount.sum() for each in entries) or 1)) / _LARGEST_SUM
        task, width = _Summing(self.simulator, outcomes, unit), len(list(outcomes[0](np.zeros((1, 1)))))
        by_polygon, nation = [], np.zeros((width, self.count), np.int64)
        for group in batches(polygons, max(_MOST_SUMS // (width * self.count), 1)):
            sums = np.zeros((len(group) + 1, width, self.count), np.int64)
            pieces = _pieces(self.cellmap.cells, entries, group.start, len(group), self.count)
            self.scheduler.run(task, pieces, len(pieces), partial(_Sums.add_to, total=sums))
            nation += sums[-1]
            by_polygon += [_statistics(sums[part.start : part.stop], unit) for part in batches(len(group), 256)]
        return np.concatenate(by_polygon, axis=1), _statistics(nation, unit)
