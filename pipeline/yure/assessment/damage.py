"""Buildings, the curve that each takes, and their chances of damage on a map."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from yure.assessment import fragility, registers
from yure.assessment.exposure import Entries
from yure.assessment.fragility import STATES, Curve
from yure.assessment.totals import totals_rows
from yure.errors import InputError, tell, warn
from yure.fields.simulator import sigma_at_levels
from yure.files import headings
from yure.files.places import Places
from yure.files.tables import Table, listed
from yure.files.text import name_key
from yure.grid import mesh
from yure.maps.cellmap import CellMap
from yure.models.ceiling import deviated
from yure.models.measures import INTENSITY_PER_LOG10

NO_STRUCTURE, NO_YEAR = -1, -2  # in place of the number of a curve
_QUADRATURE_POINTS = 15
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
_YEAR = (
    *("yearbuilt", "builtyear", "built", "yearofconstruction", "constructionyear"),
    *(
        "建築年",
        "建築年次",
        "建築年度",
        "建築年月",
        "建築年月日",
        "建築時期",
        "建築の時期",
        "建築年代",
        "築年",
        "築年月",
    ),
    *("竣工年", "竣工年月", "竣工年月日", "建設年", "建設年度", "新築年月日"),
    "year",  # last, since beside another it is likely to be the survey's
)
_COUNT = ("count", "buildings", "棟数", "建物数", "建物棟数")
_LIKE_A_COUNT = (
    "count",
    "number",
    "houses",
    "buildings",
    "dwellings",
    "棟",
    "戸数",
    "件数",
    "住宅数",
    "家屋数",
    "数量",
    "軒",
)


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


def _words(table: Table, field: str | None, aliases: tuple[str, ...]) -> tuple[int | None, np.ndarray, list[str]]:
    """A column, with each distinct text once and each row's position among them. With no column, one blank."""
    at = table.find(aliases) if field is None else table.named(field)
    if at is None:
        return None, np.zeros(len(table), np.intp), [""]
    coded = pc.dictionary_encode(table.text(at).combine_chunks())
    return at, coded.indices.to_numpy().astype(np.intp), coded.dictionary.to_pylist()


def _counts(places: Places, field: str | None) -> tuple[int | None, np.ndarray]:
    table = places.table
    at = table.find(_COUNT) if field is None else table.named(field)
    if at is None:
        alike = [name for name in table.names if any(word in name_key(name) for word in _LIKE_A_COUNT)]
        alike = [name for name in alike if np.isfinite(table.readable_numbers(table.named(name))).all()]
        if alike and places.positions.codes:
            raise InputError(f"{table.where}: {alike[0]} may be a count of buildings. Name it with --count-field.")
        if alike:
            warn(f"{table.where}: each row counts as one building, and not {listed(alike)}; --count-field chooses one")
        values = np.ones(len(table))
    else:
        values = table.numbers(at, optional=True, units=headings.COUNTS)
        table.refuse(values < 0, at, "is negative, and cannot be counted.")
        if (blank := np.isnan(values)).any():
            warn(f"{table.where}: {blank.sum():,} rows have no count ({table.rows_named(blank)}), and count as zero")
        values = np.nan_to_num(values)
    if (totals := totals_rows(places, values, counted=at is not None)).any():
        warn(f"{table.where}: {table.rows_named(totals)} is a total of other rows, and is not counted")
    return at, np.where(totals, 0, values)


def check_assumptions(reading: BuildingColumns, curves: list[Curve]) -> None:
    if reading.structure is not None and not fragility.for_structure(curves, reading.structure):
        known = listed(list(dict.fromkeys(curve.structure for curve in curves)))
        raise InputError(f"--structure {reading.structure}: no curve is for it. The curves are for {known}.")
    if reading.year is not None and registers.years(reading.year) is None:
        raise InputError(f"--year {reading.year}: give a year, such as 1975 or 昭和50年.")


def _curve_of(structure: str, year: str, curves: list[Curve], reading: BuildingColumns) -> tuple[int, bool]:
    """The curve of one structure and year, and whether it rests on an assumption of the user's."""
    among, years, is_assumed = fragility.for_structure(curves, structure), registers.years(year), False
    if not among and reading.structure is not None and registers.family(structure) is None:
        among, is_assumed = fragility.for_structure(curves, reading.structure), True
    if not among:
        return NO_STRUCTURE, False
    curve = fragility.for_years(curves, among, years)
    if curve is None and reading.year is not None and (assumed := registers.years(reading.year)):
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
            warn(f"{message}, and are not assessed; --{what} says what to assume")
    if buildings.is_assumed.any():
        warn(f"{table.where}: {buildings.is_assumed.sum():,} rows take --structure or --year, as `assumed` shows")


def read_buildings(places: Places, curves: list[Curve], reading: BuildingColumns) -> Buildings:
    table = places.table
    structure_at, structure_of, structures = _words(table, reading.structure_field, _STRUCTURE)
    year_at, year_of, years = _words(table, reading.year_field, _YEAR)
    count_at, counts = _counts(places, reading.count_field)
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


def chances(curves: list[Curve], curve: np.ndarray, intensity: np.ndarray) -> np.ndarray:
    """(STATES, buildings), with NaN where there is no curve or no intensity."""
    found = np.full((len(STATES), len(curve)), np.nan)
    for number, each in enumerate(curves):
        found[:, curve == number] = list(each(intensity[curve == number].astype(float)))
    return found


def mean_over_scatter(cellmap: CellMap, by_curve: Iterable[tuple[Entries, Curve]]) -> np.ndarray | None:
    """The count in each of STATES that the mean over many realisations tends to. A map with no sigma has none.

    A mean does not depend on how cells are correlated, so each is integrated alone, by Gauss-Hermite quadrature.
    """
    metadata, values = cellmap.metadata, cellmap.cells.values
    if "intensity" not in (usual := metadata.model_sigma_log10 or {}):
        return None
    by_level = metadata.sigma_by_intensity or {"0": INTENSITY_PER_LOG10 * usual["intensity"]}
    sigma = values["sigma_intensity"] if "sigma_intensity" in values else sigma_at_levels(by_level, values["intensity"])
    deviates, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_POINTS)
    total = np.zeros(len(STATES))
    for entries, curve in by_curve:
        counts = np.bincount(entries.cell[entries.cell >= 0], entries.once[entries.cell >= 0])
        at = np.flatnonzero(counts)
        for deviate, weight in zip(deviates, weights / weights.sum(), strict=True):
            intensity = deviated(values["intensity"][at].astype(float), deviate * sigma[at], metadata.intensity_ceiling)
            total += weight * np.nansum(np.array(list(curve(intensity))) * counts[at], axis=1)
    return total


def row_chances(cellmap: CellMap, curves: list[Curve], buildings: Buildings, cell: np.ndarray) -> np.ndarray:
    """As `chances`, in each row's `cell`. A row for a mesh larger than the map's takes the mean over its land."""
    cells, positions = cellmap.cells, buildings.places.positions
    intensity = np.append(cells.values["intensity"], np.nan)
    found = chances(curves, buildings.curve, intensity[cell])
    if positions.codes and not positions.tokyo_codes:
        coarse = np.flatnonzero((positions.codes[2] > 0) & (positions.codes[2] < cells.split) & positions.known)
        row, col, split = (part[coarse] for part in positions.codes)
        row, col, parent = mesh.refine(row, col, split, cells.split)
        parts = chances(curves, buildings.curve[coarse][parent], intensity[mesh.find(cells.keys, mesh.key(row, col))])
        means = pd.DataFrame(parts.T).groupby(coarse[parent]).mean().dropna()
        found[:, means.index] = means.to_numpy().T
    return found
