"""The user's buildings: the columns that say what each is, and the curve that it takes."""

import json
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from yure.assessment import fragility, registers
from yure.assessment.amounts import numeric_columns
from yure.assessment.fragility import Curve
from yure.assessment.totals import refuse_several_years, without_totals
from yure.errors import InputError, tell, warn
from yure.files import headings
from yure.files.places import Places
from yure.files.tables import Table, listed, matches, string_column
from yure.files.text import name_key

NO_STRUCTURE, NO_YEAR = -1, -2  # in place of the number of a curve
_STRUCTURE = (
    "structure",
    "structuretype",
    "構造",
    "構造種別",
    "建物構造",
    "主体構造",
    "構造区分",
    "主要構造",
    "構造名",
)
_COUNT = ("count", "buildings", "棟数", "建物数", "建物棟数")
_LIKE_A_STRUCTURE = r"struct|material|(?<!耐火)(?<!防火)構造"
_LIKE_A_COUNT = (
    r"count(?!y|ry)|number|houses|buildings(?!t)|dwellings|棟|戸数|件数|住宅数|家屋数|建物数|数量|軒"
    r"|^(n|num|value|total|総数|合計|値|数|住宅)$"
)
# PLATEAU's attributes, which a converter puts after a path or a prefix, or inside a field of JSON.
_PLATEAU_STRUCTURE, _PLATEAU_YEAR = "buildingStructureType", "yearOfConstruction"
_PLATEAU_DETAILS = r"(buildingdetailattribute|buildingdetails|^detail|^attributes)$"


@dataclass(frozen=True)
class BuildingColumns:
    """The user's choices: the columns to read, and what to take for a row that does not say."""

    structure_field: str | None = None
    year_field: str | None = None
    count_field: str | None = None
    structure: str | None = None
    year: str | None = None


@dataclass
class Buildings:
    """The rows of one table. `curve` is each one's position among the curves, or says why it has none."""

    places: Places
    curve: np.ndarray
    count: np.ndarray
    is_assumed: np.ndarray
    is_counted: bool  # whether the counts are from a column


def _column(table: Table, field: str | None, aliases: tuple[str, ...], plateau_name: str) -> int | None:
    if field is not None:
        return table.named(field)
    of_plateau = [name for name in table.names if name_key(name).endswith(plateau_name.lower())]
    return table.find([*aliases[:-1], *of_plateau, aliases[-1]])


def _unpacked(table: Table, plateau_name: str) -> int | None:
    """A new column of the table, with an attribute that PLATEAU's converters keep in a field of JSON."""
    pattern = re.compile(rf"""{plateau_name}["']\s*:\s*["']?([^"',}}]*)""")
    for name in table.resembling(_PLATEAU_DETAILS):
        if matches(column := table.columns[table.named(name)], plateau_name).any():
            found = ({*pattern.findall(text)} for text in column.to_pylist())
            texts = [json.loads(f'"{each.pop()}"') if len(each) == 1 else "" for each in found]
            table.names, table.columns = (
                [*table.names, f"{name}.{plateau_name}"],
                [*table.columns, string_column(texts)],
            )
            return len(table.names) - 1
    return None


def _words(table: Table, at: int | None) -> tuple[np.ndarray, list[str]]:
    """Each row's position among a column's distinct texts, and those texts. With no column, one blank."""
    if at is None:
        return np.zeros(len(table), np.intp), [""]
    coded = pc.dictionary_encode(table.text(at).combine_chunks())
    return coded.indices.to_numpy().astype(np.intp), coded.dictionary.to_pylist()


def _decoded(structures: list[str], where: str) -> list[str]:
    """Numbers are PLATEAU's codes only if every one of them is."""
    codes = {text for text in structures if text.isdecimal()} - {"9999"}  # which is PLATEAU's blank
    if not codes or not codes <= registers.PLATEAU_STRUCTURES.keys():
        return structures
    tell(f"{where}: the structures are PLATEAU's codes")
    return [registers.PLATEAU_STRUCTURES.get(text, text) for text in structures]


def _warn_of_unused(table: Table, what: str, pattern: str, used: list[int | None], instead: str) -> None:
    if alike := table.resembling(pattern, but=used):
        warn(f"{table.where}: {listed(alike)} may be the {what}, and {instead}; --{what}-field chooses the column")


def _counts(places: Places, field: str | None, used: list[int | None]) -> tuple[int | None, np.ndarray]:
    table = places.table
    at = table.find(_COUNT) if field is None else table.named(field)
    if at is None:
        alike = table.resembling(_LIKE_A_COUNT, but=used)
        alike = [name for name in alike if np.isfinite(table.readable_numbers(table.named(name))).any()]
        if alike and places.positions.codes:
            raise InputError(f"{table.where}: {alike[0]} may be a count of buildings. Name it with --count-field.")
        if places.positions.codes:  # a table by mesh is more often of counts than of single buildings
            alike = [table.names[other] for other in numeric_columns(places) if other not in used]
        if alike:
            warn(f"{table.where}: each row counts as one building, and not {listed(alike)}; --count-field chooses one")
        values = np.ones(len(table))
    else:
        values = table.numbers(at, optional=True, units=headings.COUNTS)
        table.refuse(values < 0, at, "is negative, and cannot be counted.")
        if (blank := np.isnan(values)).any():
            warn(f"{table.where}: {blank.sum():,} rows have no count ({table.rows_named(blank)}), and count as zero")
        values = np.nan_to_num(values)
    return at, without_totals(places, values, at)


def check_assumptions(reading: BuildingColumns, curves: list[Curve]) -> None:
    if reading.structure is not None and not fragility.for_structure(curves, reading.structure):
        known = listed(list(dict.fromkeys(curve.structure for curve in curves)))
        raise InputError(f"--structure {reading.structure}: no curve is for it. The curves are for {known}.")
    if reading.year is not None and registers.years(reading.year) is None:
        raise InputError(f"--year {reading.year}: give a year, such as 1975 or 昭和50年.")


def _curve_of(structure: str, year: str, curves: list[Curve], reading: BuildingColumns) -> tuple[int, bool]:
    """The curve of one structure and year, and whether it rests on an assumption of the user's."""
    among, years, is_assumed = (
        fragility.for_structure(curves, structure),
        registers.as_whole_years(registers.years(year)),
        False,
    )
    if not among and reading.structure is not None and registers.family(structure) is None:
        among, is_assumed = fragility.for_structure(curves, reading.structure), True
    if not among:
        return NO_STRUCTURE, False
    curve = fragility.for_years(curves, among, years)
    if (
        curve is None
        and reading.year is not None
        and (years or not registers.may_be_a_year(year))
        and (assumed := registers.as_whole_years(registers.years(reading.year)))
    ):
        first, last = years or registers.ANY_YEAR  # the assumption gives way to what the row does say
        within = (min(max(assumed[0], first), last), max(min(assumed[1], last), first))
        curve, is_assumed = fragility.for_years(curves, among, within), True
    return (NO_YEAR, False) if curve is None else (curve, is_assumed)


def _report(buildings: Buildings, texts: dict[str, np.ndarray]) -> None:
    """Say which rows got no curve, and refuse a table in which none did."""
    table = buildings.places.table
    causes = {NO_STRUCTURE: "structure", NO_YEAR: "year"}
    for code, what in sorted(causes.items(), key=lambda cause: -np.sum(buildings.curve == cause[0])):
        if (rows := (buildings.curve == code) & (buildings.count > 0)).any():
            examples = listed([repr(text) for text in pd.unique(texts[what][rows])[:5]])
            message = (
                f"{table.where}: {rows.sum():,} of {len(table):,} rows have no {what} that picks one curve "
                f"({examples}; {table.rows_named(rows)})"
            )
            if not (buildings.curve >= 0).any():
                raise InputError(
                    f"{message}. Name its column with --{what}-field, or say what to assume with --{what}."
                )
            unread = what == "year" and any(map(registers.may_be_a_year, pd.unique(texts[what][rows])))
            remedy = "write each as 1970 or 1961-1980" if unread else f"--{what} says what to assume"
            warn(f"{message}, and are not assessed; {remedy}")
    if buildings.is_assumed.any():
        warn(f"{table.where}: {buildings.is_assumed.sum():,} rows take --structure or --year, as `assumed` shows")


def read_buildings(places: Places, curves: list[Curve], reading: BuildingColumns) -> Buildings:
    table = places.table
    structure_at = _column(table, reading.structure_field, _STRUCTURE, _PLATEAU_STRUCTURE)
    year_at = _column(table, reading.year_field, registers.YEAR_HEADINGS, _PLATEAU_YEAR)
    used = [structure_at, year_at, *places.positions.columns]
    count_at, counts = _counts(places, reading.count_field, used)
    if count_at is not None and year_at is not None:
        refuse_several_years(places, year_at)
    table = replace(table)  # the user's own is not to gain a column
    structure_at = _unpacked(table, _PLATEAU_STRUCTURE) if structure_at is None else structure_at
    year_at = _unpacked(table, _PLATEAU_YEAR) if year_at is None else year_at
    if structure_at is None:
        _warn_of_unused(table, "structure", _LIKE_A_STRUCTURE, used, "is not read")
    if year_at is None:
        _warn_of_unused(table, "year", registers.LIKE_A_YEAR, used, "is not read")
    elif reading.year_field is None and name_key(table.names[year_at]) == "year":
        _warn_of_unused(table, "year", registers.LIKE_A_YEAR, used, f"{table.names[year_at]} is read instead")
    (structure_of, structures), (year_of, years) = _words(table, structure_at), _words(table, year_at)
    structures = _decoded(structures, table.where)
    origins = {"structure": structure_at, "year": year_at, "counts": count_at}
    tell(
        f"{table.where}: "
        + "; ".join(f"{what} from {table.title(at)}" for what, at in origins.items() if at is not None)
    )

    # A million rows have only some thousands of different texts, and each is read once.
    pairs, pair_of = np.unique(structure_of * len(years) + year_of, return_inverse=True)
    found = np.array([_curve_of(structures[n // len(years)], years[n % len(years)], curves, reading) for n in pairs])
    buildings = Buildings(places, found[pair_of, 0], counts, found[pair_of, 1] == 1, count_at is not None)
    _report(
        buildings, {"structure": np.array(structures, object)[structure_of], "year": np.array(years, object)[year_of]}
    )
    return buildings
