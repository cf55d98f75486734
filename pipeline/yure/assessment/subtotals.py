"""Rows that are the sum of other rows, found by their arithmetic.

Any three numbers may happen to add up. So a sum counts only where that would be a rare accident, or where the rows'
labels say that one holds the others, as 木造 holds 防火木造.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from yure.assessment import registers
from yure.errors import warn
from yure.files.places import Places
from yure.files.tables import matches
from yure.files.text import name_key

_ROWS_SEARCHED = 5000  # for which labels add up. All the rows are then checked
_MOST_LABELS = 40  # in a column of categories
_MOST_FOR_ANY_SUBSET = 10  # with more labels, the parts of a total must stand next to it
_RARE, _UNUSUAL = 0.01, 0.1  # expected numbers of accidents: the rows are dropped, or the user is warned
_AGREEING = 0.9  # of the places, since a mistyped value upsets a sum
_TOTAL_WORDS = ("総数", "合計", "計", "小計", "全体", "total", "all")
# Areas that hold others, the smallest first: the names or the JIS codes of each, and of its parts.
_AREAS = (
    (r"(市|区部|^\d\d1[0345]0\d?)$", r"(区|^\d\d1\d[1-9]\d?|^\d\d1[12]0\d?)$"),
    (r"郡$", r"[町村]$"),
    (r"^(東京都|北海道|京都府|大阪府|...?県|\d\d000\d?)$", r"([市区町村郡部]|^\d\d[1-7]\d\d\d?)$"),
)


def _step(values: np.ndarray) -> float:
    """The power of ten to which all the values are rounded."""
    return next(
        (step for step in 10.0 ** np.arange(6, -4, -1) if np.allclose(values / step, (values / step).round(), 0, 1e-6)),
        1e-4,
    )


def _warn_of_doubt(places: Places, rows: np.ndarray) -> None:
    warn(f"{places.where}: {places.table.rows_named(rows)} is the sum of other rows; if it is a total, remove it")


def _holds(whole: str, part: str) -> bool:
    """Whether the labels alone say so."""
    outer, inner = name_key(whole), name_key(part)
    return outer != inner and (outer in _TOTAL_WORDS or registers.is_part_of(part, whole))


def _is_named_for(whole: str, part: str) -> bool:
    """As 専用住宅 is for 住宅. This says less, since a school's gymnasium is named for the school too."""
    outer, inner = name_key(whole), name_key(part)
    return outer not in ("", inner) and outer in inner and not inner.startswith(("非", "non")) and not outer.isdecimal()


class _Categories:
    """The counts of one column's labels, as (groups, labels). A group is the rows that differ in that column alone."""

    def __init__(self, counts: np.ndarray, labels: Sequence[str]) -> None:
        self.counts, self.labels, self.step = counts, labels, _step(counts)

    def _accidents(self, whole: int, parts: Sequence[int]) -> float:
        """The chance that these would add up by accident, or infinity if they do not."""
        own, each = self.counts[:, whole], self.counts[:, parts]
        listed = (each > 0).sum(axis=1)
        both = (own > 0) & (listed > 0)
        if not both.any() or (listed[both].max() < 2 and both.sum() < 3):
            return np.inf
        # Statistics round each figure by itself, to tens or hundreds. Whole counts add up exactly.
        slack = self.step * (listed[both] + 1) / 2 * (self.step != 1)
        miss = abs(own - each.sum(axis=1))[both]
        fits = miss <= np.maximum(np.minimum(slack, own[both] / 4), 1e-9 * own[both])
        if fits.mean() < _AGREEING:
            return np.inf
        distinct = np.unique(np.column_stack([own[both], miss, each[both]])[fits], axis=0)  # copies prove no more
        return float(np.prod(np.minimum((2 * distinct[:, 1] + self.step) * 2 / distinct[:, 0], 1)))

    def _subsets(self, whole: int, others: list[int]) -> Iterator[Sequence[int]]:
        if len(others) < _MOST_FOR_ANY_SUBSET:
            yield from (part for size in range(2, len(others) + 1) for part in itertools.combinations(others, size))
            return
        before, after = [at for at in others if at < whole], [at for at in others if at > whole]
        yield from (after[:size] for size in range(2, len(after) + 1))
        yield from (before[-size:] for size in range(2, len(before) + 1))
        yield others

    def _parts(self, whole: int, others: list[int]) -> tuple[Sequence[int], float]:
        named = [at for at in others if _holds(self.labels[whole], self.labels[at])]
        for held in (named, [at for at in named if name_key(self.labels[at]) != "その他"]):
            if held and self._accidents(whole, held) <= 1:
                return held, 0
        namesakes = [at for at in others if _is_named_for(self.labels[whole], self.labels[at])]
        if namesakes and (chance := self._accidents(whole, namesakes)) <= 1:
            return namesakes, 0 if chance < _UNUSUAL else _RARE
        tried = [
            (self._accidents(whole, parts), parts)
            for parts in self._subsets(whole, others)
            if self._may_fit(whole, parts)
        ]
        chance, parts = min(tried, key=lambda pair: pair[0], default=(np.inf, ()))
        return parts, chance * len(self.labels) * min(2 ** len(others), 2**_MOST_FOR_ANY_SUBSET)

    def _may_fit(self, whole: int, parts: Sequence[int]) -> bool:
        """A quick look at the group where the whole is greatest."""
        group = self.counts[self.counts[:, whole].argmax()]
        found = group[list(parts)].sum()
        return bool(found == 0 or abs(found - group[whole]) <= max(self.step * len(parts), group[whole] / 10))

    def totals(self) -> Iterator[tuple[int, Sequence[int], float]]:
        """Each label that may be a total, with its parts and the accidents to expect. The smallest come first."""
        left = list(range(len(self.labels)))
        for whole in sorted(left, key=lambda at: (self.counts[:, at].max(), -at)):
            parts, accidents = self._parts(whole, [at for at in left if at != whole])
            if accidents < _UNUSUAL:
                yield whole, parts, accidents
            if accidents < _RARE:
                left.remove(whole)


def _label_columns(places: Places, count_at: int) -> dict[int, tuple[np.ndarray, list[str]]]:
    """The columns with few different texts: each row's position among them, and the texts."""
    table, found = places.table, {}
    for at in set(range(len(table.names))) - {count_at, *places.positions.columns}:
        if 2 <= pc.count_distinct(table.columns[at][:_ROWS_SEARCHED]).as_py() <= _MOST_LABELS:
            coded = pc.dictionary_encode(table.text(at).combine_chunks())
            if len(coded.dictionary) <= _MOST_LABELS:
                found[at] = coded.indices.to_numpy().astype(np.int64), coded.dictionary.to_pylist()
    return found


def _groups(place: np.ndarray, label: np.ndarray, others: list[np.ndarray]) -> np.ndarray | None:
    """With just enough of the other columns that no group has a label twice. One that repeats this one adds none."""

    def distinct(codes: np.ndarray) -> int:
        return len(pd.unique(codes * _MOST_LABELS + label))

    group = place
    for other in sorted(others, key=np.max):
        if distinct(group) < len(label) and distinct(finer := pd.factorize(group * _MOST_LABELS + other)[0]) > distinct(
            group
        ):
            group = finer
    return group if distinct(group) > _AGREEING * len(label) and group.max() + 1 < len(label) else None


def of_categories(places: Places, values: np.ndarray, count_at: int) -> np.ndarray:
    """The rows that sum other rows at the same place. Where a place does not list the parts, its total stays."""
    totals = np.zeros(len(values), bool)
    head = places.positions.keys[:_ROWS_SEARCHED]
    if len(values) > _ROWS_SEARCHED and len(np.unique(head)) == len(head) and places.positions.codes is None:
        return totals  # single buildings
    place = pd.factorize(places.positions.keys, use_na_sentinel=False)[0]
    columns = _label_columns(places, count_at) if place.max() + 1 < len(values) else {}
    is_unknown = places.table.withheld(count_at) | places.table.blank(count_at) if columns else totals
    for at, (label, labels) in columns.items():
        if (group := _groups(place, label, [codes for other, (codes, _) in columns.items() if other != at])) is None:
            continue
        size = (group.max() + 1) * len(labels)
        counts = np.bincount(group * len(labels) + label, values, size).reshape(-1, len(labels))
        is_complete = np.bincount(group, is_unknown) == 0  # a withheld part upsets its sum
        complete = counts[is_complete] if is_complete.any() else counts
        searched = complete[np.argsort(-complete.sum(axis=1), kind="stable")[: _ROWS_SEARCHED // len(labels)]]
        for whole, parts, accidents in _Categories(searched, labels).totals():
            rows = (label == whole) & (counts[:, parts].sum(axis=1) > 0)[group]
            if accidents < _RARE:
                totals |= rows
            else:
                _warn_of_doubt(places, rows)
    return totals


def of_named_areas(places: Places, values: np.ndarray, count_at: int) -> np.ndarray:
    """A prefecture, county or city next to the rows of its parts, whose rounded figures need not add up exactly."""
    totals, doubtful = np.zeros(len(values), bool), np.zeros(len(values), bool)
    if places.positions.codes is not None or len(values) > _ROWS_SEARCHED:  # Japan has under 2,000 such areas
        return totals
    step = _step(values)
    labels = set(range(len(places.table.names))) - {count_at, *places.positions.columns}
    for (whole, part), at in itertools.product(_AREAS, labels):
        is_whole, is_part = (matches(places.table.text(at), pattern) for pattern in (whole, part))
        is_name = not matches(places.table.text(at), r"^\d").any()  # any number may look like a code
        is_part &= ~is_whole & (values > 0)
        for row in np.flatnonzero(is_whole & (values > 0)):
            for beside in (range(row + 1, len(values)), range(row - 1, -1, -1)):
                parts = [other for other in itertools.takewhile(is_part.__getitem__, beside) if not totals[other]]
                miss = abs(values[row] - values[parts].sum())
                totals[row] |= len(parts) > 1 and miss <= min(step * (len(parts) + 1) / 2, values[row] / 50)
                doubtful[row] |= is_name and len(parts) > 1 and values[parts].sum() <= values[row]
    if (doubtful := doubtful & ~totals).any():
        warn(f"{places.where}: {places.table.rows_named(doubtful)} may hold the rows next to it; if so, remove it")
    return totals


def _runs(values: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Whether each value is the sum of two or more that follow it, and the chance of that by accident."""
    sums, row = np.cumsum(values), np.arange(len(values))
    end = np.minimum(np.searchsorted(sums, sums + values - step / 2), len(values) - 1)
    is_possible = (end - row >= 2) & (sums[end] >= sums + values - step / 2)
    chance = np.where(is_possible, np.minimum(step * (end - row) / values, 1), 0)
    return is_possible & (abs(sums[end] - sums - values) < step / 2), chance


def of_places(places: Places, values: np.ndarray) -> np.ndarray:
    """The rows that sum the rows just below or above them, as a prefecture does its cities. No mesh cell does."""
    totals = np.zeros(len(values), bool)
    while places.positions.codes is None and len(rows := np.flatnonzero((values > 0) & ~totals)) > 2:
        own = values[rows]
        step = _step(own[:_ROWS_SEARCHED])
        below, above = _runs(own, step), [part[::-1] for part in _runs(own[::-1], step)]
        is_sum, _ = max(below, above, key=lambda found: found[0].sum() / (found[1].sum() + 1e-300))
        accidents = (below[1].sum() + above[1].sum()) / max(is_sum.sum(), 1)
        if not is_sum.any() or accidents >= _UNUSUAL:
            break
        found = np.isin(np.arange(len(values)), rows[is_sum])
        if accidents >= _RARE:
            _warn_of_doubt(places, found)
            break
        totals |= found
    return totals
