"""What each row of an exposure table counts for."""

import re

import numpy as np

from yure.assessment.totals import refuse_several_years, without_totals
from yure.errors import InputError, tell, warn
from yure.files import headings
from yure.files.places import Places
from yure.files.tables import Table, listed
from yure.files.text import name_key

EACH_ROW = "rows, each counted as one"
_COUNTS = (
    *("population", "people", "pop", "buildings", "count", "exposure"),
    *("人口", "人口総数", "人口(総数)", "総人口", "jinko", "棟数", "建物数"),
    *("人口(計)", "人口(合計)"),
)
_LIKE_A_COUNT = re.compile(
    r"pop|people|persons|residents|building|house|count(?!y|ry)|capacity|jinko|setai|^ptn"
    r"|人口|人数|人員|者数|棟|世帯|戸数|定員|[(]人[)]"
)


def numeric_columns(places: Places) -> list[int]:
    """The columns of numbers, other than the positions'."""
    table = places.table
    head = table.keep(np.arange(len(table)) < 200)
    others = [at for at in range(len(table.names)) if at not in places.positions.columns]
    return [at for at in others if np.isfinite(head.readable_numbers(at)).any()]


def _column(places: Places, field: str | None) -> int | None:
    table = places.table
    if field is not None:
        return table.named(field)
    at = table.find(_COUNTS)
    if at is None and (years := sorted(name for name in table.names if re.fullmatch(r"ptn\d{4}", name_key(name)))):
        at = table.named(years[0])  # MLIT's projections start from a census year
    numeric = [other for other in numeric_columns(places) if other != at]
    alike = [other for other in numeric if _LIKE_A_COUNT.search(name_key(table.title(other)))]
    others = [other for other in range(len(table.names)) if other not in places.positions.columns]
    if at is None and places.positions.codes and places.shapes is None and numeric:
        if len(others) > 1:
            raise InputError(f"{table.where}: say which column to count with --exposure-field: {table.column_list}.")
        return others[0]
    if unused := alike if at is not None else alike or numeric:
        counted = "each row counts as one" if at is None else f"{table.title(at)} is counted"
        names = listed([table.title(other) for other in unused[:6]]) + (" …" if unused[6:] else "")
        (warn if alike else tell)(f"{table.where}: {counted}, and not {names}; --exposure-field chooses a column")
    return at


def _with_blanks_filled(table: Table, at: int, values: np.ndarray) -> np.ndarray:
    """From another name for the same count, which is one that agrees wherever both have a value."""
    for other in {table.find([alias]) for alias in _COUNTS} - {at, None} if np.isnan(values).any() else ():
        spare = table.readable_numbers(other or 0, headings.COUNTS)
        both, filled = ~np.isnan(values + spare), np.isnan(values) & ~np.isnan(spare)
        of_buildings = {bool(re.search("building|棟|建物", name_key(table.names[each or 0]))) for each in (at, other)}
        if filled.any() and len(of_buildings) == 1 and (values[both] == spare[both]).all():
            tell(f"{table.where}: for {filled.sum():,} rows where it is blank, counts from {table.title(other or 0)}")
            values = np.where(filled, spare, values)
    return values


def amounts(places: Places, field: str | None) -> tuple[str, np.ndarray]:
    """The name of what is counted, and each row's amount. A row of totals has none."""
    if places.is_raster:
        tell(f"{places.where}: {places.positions.described}")
        if field is not None:
            raise InputError(f"{places.where}: a raster has no fields. Choose a band with --exposure-layer.")
        return places.table.names[0], places.table.numbers(0)
    table, at = places.table, _column(places, field)
    name = EACH_ROW if at is None else table.title(at)
    tell(f"{table.where}: {places.positions.described}; {name if at is None else f'counts from {name}'}")
    values = np.ones(len(table))
    if at is not None:
        values = table.numbers(at, optional=True, units=headings.COUNTS)
        table.refuse(values < 0, at, "is negative, and cannot be counted.")
        if np.isnan(values).all() and not table.withheld(at).any():
            raise InputError(f"{table.where}: {name} has no value in any row. Choose another with --exposure-field.")
        values = _with_blanks_filled(table, at, values)
        withheld = table.withheld(at) & np.isnan(values)
        if withheld.any():
            where = (
                "e-Stat has added them to other cells"
                if table.find(["htksyori"]) is not None
                else "the total is too low"
            )
            warn(f"{table.where}: {withheld.sum():,} values of {name} are withheld, and count as zero; {where}")
        if (blank := np.isnan(values) & ~withheld).any():
            warn(f"{table.where}: {blank.sum():,} rows have no {name} ({table.rows_named(blank)}), and count as zero")
        values = np.nan_to_num(values)
    values = without_totals(places, values, at)
    if (unplaced := ~places.positions.known & (values > 0)).any():
        warn(
            f"{places.positions.fault or f'{table.where}:'} {unplaced.sum():,} rows have no usable position "
            f"({table.rows_named(unplaced)}); their {values[unplaced].sum():,.0f} are in the remainder in no polygon"
        )
    refuse_several_years(places)
    return name, values
