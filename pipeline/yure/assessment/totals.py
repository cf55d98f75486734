"""Rows of an exposure table that would count people twice: totals, copies and other years."""

import numpy as np
import pandas as pd

from yure.assessment import subtotals
from yure.errors import InputError, warn
from yure.files import tables
from yure.files.places import Places
from yure.files.tables import Table

_TOTAL_WORDS = r"合[ 　]*計|総[ 　]*計|小[ 　]*計|計|総[ 　]*数|全[ 　]*体|全[ 　]*国|(grand |sub ?)?totals?|sum"
_TOTAL = rf"(?i)^[\s　(（\[【]*({_TOTAL_WORDS})[\s　)）\]】:：]*$"
_MAYBE_TOTAL = r"(?i)(計|\btotal)[)）]?\s*$|^\s*(合計|総計|総数|全[市区町村県域])"  # 柏崎市計, but also 雨量計
_LIKELY_TOTAL = r"[合小総市区町村県都府道部]計"
_LISTED_AGAIN = r"^[\s　(（]*(うち|内、)|再掲"
_YEAR = ("year", "年", "年度", "年次", "調査年", "西暦", "時点")


def _labelled(table: Table, pattern: str) -> np.ndarray:
    """The rows in which any cell matches."""
    return np.logical_or.reduce([tables.matches(column, pattern) for column in table.columns])


def _sums_its_neighbours(values: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """The marked rows that are the sum of all the unmarked ones, or of the run of them just above or below."""
    run = np.cumsum(marked)
    sums = np.bincount(run, np.where(marked, 0, values))
    sums[np.bincount(run, ~marked) < 2] = np.nan
    whole = values[~marked].sum() if (~marked).sum() > 1 else np.nan
    fits = [np.isclose(values, parts, rtol=1e-6) for parts in (whole, sums[run], sums[run - 1])]
    return marked & (values > 0) & np.logical_or.reduce(fits)


def _said_to_be_totals(places: Places, values: np.ndarray, known: np.ndarray, *, counted: bool) -> np.ndarray:
    """A row with no position is a total if it says so, or is the sum of the rest. One with a position must be both.

    The `known` rows have been found to be totals already.
    """
    table, placed = places.table, places.positions.known
    labelled = _labelled(table, _TOTAL) & ~known
    marked = labelled | (_labelled(table, _MAYBE_TOTAL) & ~known)
    totals = marked & ~placed
    if labelled[placed].all():
        return totals
    if not counted:
        return totals | labelled
    if placed.sum() > 1:
        totals |= ~placed & (values > 0) & np.isclose(values, values[placed].sum(), rtol=1e-9)
    if not (marked & placed).any():
        return totals
    totals |= _sums_its_neighbours(values, marked | totals)
    if np.isclose(values[labelled & placed].sum(), values[~labelled & ~totals].sum(), rtol=0.01):
        totals |= labelled
    doubtful, keys = labelled & ~totals, places.positions.keys
    if doubtful.sum() == 1 or np.isin(keys[doubtful], keys[~labelled]).any():
        raise InputError(
            f"{table.place(int(np.argmax(doubtful)))}: this row is marked as a total, but such rows are not the sum "
            "of the others. Keep either the totals or their parts."
        )
    if (doubtful := ~totals & (doubtful | (marked & _labelled(table, _LIKELY_TOTAL)))).any():
        warn(f"{table.where}: {table.rows_named(doubtful)} may be a total, but is no sum of other rows, and is counted")
    return totals


def without_totals(places: Places, values: np.ndarray, count_at: int | None) -> np.ndarray:
    """Each row's count, which is zero for one that is the sum of others. `count_at` is the column, if any."""
    table, totals = places.table, np.zeros(len(values), bool)
    if count_at is not None:
        totals = subtotals.of_categories(places, values, count_at)
        totals |= subtotals.of_named_areas(places, np.where(totals, 0, values), count_at)
        totals |= subtotals.of_places(places, np.where(totals, 0, values))
    totals |= _said_to_be_totals(places, np.where(totals, 0, values), totals, counted=count_at is not None)
    if totals.any():
        warn(f"{table.where}: {table.rows_named(totals)} is a total of other rows, and is not counted")
    if count_at is not None and (repeats := _labelled(table, _LISTED_AGAIN) & ~totals).any():
        warn(f"{table.where}: {table.rows_named(repeats)} may be part of another row, and would then count twice")
    return np.where(totals, 0, values)


def refuse_several_years(places: Places, built_at: int | None = None) -> None:
    """`built_at` is a column that is known to hold the year of construction, and not that of a survey."""
    table = places.table
    for at in {table.find([name]) for name in _YEAR} - {None, built_at}:
        rows = pd.DataFrame({"place": places.positions.keys, "year": table.text(at or 0).to_pandas()})
        rows = rows[places.positions.known].drop_duplicates()
        if 2 * rows.duplicated("place", keep=False).sum() > len(rows):
            raise InputError(
                f"{table.where}: most places have a row for each {table.names[at or 0]}, so they might count twice. "
                "Keep the rows of one. If they are to be added, rename that column."
            )


def warn_of_copied_rows(counted: list[tuple[Places, np.ndarray]]) -> None:
    """A join may put a cell's whole count on several rows, and two extracts may overlap.

    Within one table only mesh codes are compared, because two buildings can have one address.
    """
    if len(counted) == 1 and not counted[0][0].positions.codes:
        return
    parts = [
        pd.DataFrame({"lon": at.lon.round(6), "lat": at.lat.round(6), "count": values, "part": number})[at.known]
        for number, (at, values) in enumerate((places.positions, values) for places, values in counted)
    ]
    rows = pd.concat(parts).query("count > 0")
    rows = rows[rows.duplicated(["lon", "lat", "count"], keep=False)]
    alike = rows.groupby(["lon", "lat", "count"])["part"]
    rows = rows.assign(first=alike.transform("first"))[alike.cumcount() > 0]
    for (part, first), copies in rows.groupby(["part", "first"]):
        places, values = counted[part]
        again = np.isin(np.arange(len(values)), copies.index)
        if part == first:
            again &= (values > 1) & bool(places.positions.codes)
        if again.any():
            warn(
                f"{places.where}: {again.sum():,} rows repeat an earlier row's position and count"
                f"{'' if part == first else f' in {counted[first][0].where}'} ({places.table.rows_named(again)}); "
                f"their {values[again].sum():,.0f} are added, so remove any copies"
            )
