"""Damage to the user's buildings: row by row, or summed by polygon, with its range."""

import json
from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from yure.assessment import damage, exposure
from yure.assessment.buildings import NO_STRUCTURE, NO_YEAR, Buildings
from yure.assessment.cell_table import beside
from yure.assessment.exposure import Entries
from yure.assessment.fragility import STATES, Curve
from yure.assessment.ranges import STATISTICS, Realizations
from yure.assessment.sampling import Sample
from yure.errors import warn
from yure.files.inputs import PathLike
from yure.files.places import Places
from yure.maps.cellmap import CellMap
from yure.rounding import significant
from yure.workflows.assessment_io import cautions_on_sums, finished, written_sample

_FROM_THE_MAP = ("status", "snap_km", "mesh", "intensity", "jma_class", "ground")
_FEWEST_COMPARED = 0.05  # buildings: a ratio to fewer than this says nothing
_NO_CURVE = {NO_YEAR: "unknown year", NO_STRUCTURE: "unknown structure"}


@dataclass
class Damage:
    """Buildings on a map. `caveat` says whose curves they are, and goes into every row."""

    cellmap: CellMap
    tables: list[Buildings]
    curves: list[Curve]
    caveat: str
    snap_km: float
    realizations: Realizations | None

    def _warn_of_scatter(self, by_curve: list[Entries], totals: dict[str, float]) -> None:
        """Damage rises ever faster with intensity, so its mean over the possible maps is above that of the median."""
        if self.realizations is not None:
            means = [totals[f"{state}_mean"] for state in STATES]
        elif (found := damage.mean_over_scatter(self.cellmap, zip(by_curve, self.curves, strict=True))) is not None:
            means = found.tolist()
        else:
            return
        pairs = [(mean, totals[f"expected_{state}"]) for mean, state in zip(means, STATES, strict=True)]
        collapsed, damaged = (
            f"{mean:,.1f}" + (f" ({mean / median:,.1f} times as many)" if median >= _FEWEST_COMPARED else "")
            for mean, median in pairs
        )
        warn(
            f"the expected counts are those of the median map; the mean over realisations is {collapsed} for total "
            f"collapse, and {damaged} for half or worse. Take that as a high estimate, since the curves already "
            "include some of the scatter of intensity"
        )

    def _ranges(self, by_curve: list[Entries], polygons: int, totals: dict[str, float]) -> dict[str, object]:
        """The columns for the polygons. The statistics for all of them together are added to `totals`."""
        if self.realizations is None:
            return {}
        by_polygon, nation = self.realizations.ranges(list(zip(by_curve, self.curves, strict=True)), polygons)
        columns: dict[str, object] = {}
        for state, outcome in zip(STATES, range(len(STATES)), strict=True):
            for row, statistic in enumerate(STATISTICS):
                columns[f"{state}_{statistic}"] = by_polygon[row, :, outcome].round(4)
                totals[f"{state}_{statistic}"] = float(nation[row, outcome])
        return columns

    def _attrs(self, totals: dict[str, float]) -> dict[str, object]:
        return {"curves": self.caveat, "damage": totals, "damage_totals": json.dumps(totals)}

    @cached_property
    def _places(self) -> list[Places]:
        """A single building goes whole to one polygon and one cell, and a count is spread over its shape."""
        return [
            exposure.with_own_codes(each.places if each.is_counted else replace(each.places, given=None))
            for each in self.tables
        ]

    def _cells_of_rows(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As `exposure.cells_of_rows`, with the rows of all the tables in turn."""
        parts, first = [], 0
        for places in self._places:
            own = at[first : first + len(places.table)]
            row, share, cell = exposure.cells_of_rows(self.cellmap, places, own, self.snap_km)
            parts.append((first + row, share, cell))
            first += len(own)
        row, share, cell = (np.concatenate(each) for each in zip(*parts, strict=True))
        return row, share, cell

    def _refuse_nested_meshes(self) -> None:
        """Counts of like buildings for a mesh and for its parts, which `by_zone` refuses as it shares them out."""
        coded = [(each, each.places.positions.codes) for each in self.tables if each.is_counted]
        if rows := [
            np.array([*codes, each.curve])[:, (codes[2] > 0) & (each.count > 0)] for each, codes in coded if codes
        ]:
            row, col, split, curve = np.hstack(rows)
            for number in np.unique(curve) if np.any(split != split[:1]) else ():
                exposure.refuse_nested((row[curve == number], col[curve == number], split[curve == number]))

    def by_row(self, output: PathLike | None) -> pd.DataFrame:
        self._refuse_nested_meshes()
        sampled = Sample(self.cellmap, [each.places for each in self.tables], self.snap_km)
        curve, count, is_assumed = (
            np.concatenate([getattr(each, name) for each in self.tables]) for name in ("curve", "count", "is_assumed")
        )
        row, share, cell = self._cells_of_rows(sampled.cell)
        of_parts = damage.chances(
            self.curves, curve[row], np.append(self.cellmap.cells.values["intensity"], np.nan)[cell]
        )
        assessed = np.bincount(row, share * ~np.isnan(of_parts[0]), len(curve))  # the share of each row
        expected = np.array([np.bincount(row, share * np.nan_to_num(each), len(curve)) for each in of_parts])
        expected[:, assessed == 0] = np.nan
        chances, unassessed = expected / np.where(assessed, assessed, 1), (1 - assessed).round(9)
        is_lost = (unassessed > 0) & (curve >= 0) & (count > 0)
        if lost := int(np.sum(is_lost & (assessed == 0))):
            warn(f"{lost:,} rows are off the map or have no intensity there, and are not assessed")
        if partly := int(np.sum(is_lost & (assessed > 0))):
            warn(f"{partly:,} rows are only partly on the map, and their chances and expected counts are of that part")

        columns = {name: values for name, values in sampled.columns.items() if name in _FROM_THE_MAP}
        names = [*_NO_CURVE.values(), *(each.name for each in self.curves)]
        columns["curve"] = pd.Categorical.from_codes(curve - min(_NO_CURVE), names)
        if is_assumed.any():
            columns["assumed"] = is_assumed
        columns |= {f"p_{state}": significant(each.round(9), 6) for state, each in zip(STATES, chances, strict=True)}
        if any(each.is_counted for each in self.tables):
            columns |= {
                f"expected_{state}": (count * each).round(4) for state, each in zip(STATES, expected, strict=True)
            }
        columns["curves"] = pd.Categorical.from_codes(np.zeros(len(curve), np.int8), [self.caveat])
        sampled.columns = columns | cautions_on_sums(self.cellmap)

        totals = {"buildings": float(count.sum()), "not_assessed": float(count @ unassessed)}
        totals |= {
            f"expected_{state}": float(np.nansum(count * each)) for state, each in zip(STATES, expected, strict=True)
        }
        of_curve, amount = [curve[row] == number for number in range(len(self.curves))], count[row] * share
        in_one_polygon = [Entries(np.zeros(at.sum(), np.intp), cell[at], amount[at], amount[at]) for at in of_curve]
        self._ranges(in_one_polygon, 1, totals)
        self._warn_of_scatter(in_one_polygon, totals)
        return written_sample(sampled, self.cellmap, output, **self._attrs(totals))

    def _entries(self, geometries: np.ndarray, numbers: list[int]) -> Entries:
        """Of the buildings that have one of these curves."""
        amounts = [each.count * np.isin(each.curve, numbers) for each in self.tables]
        counted = list(zip(self._places, amounts, strict=True))
        return exposure.entries_of(self.cellmap, geometries, counted, self.snap_km)

    def by_zone(self, areas: gpd.GeoDataFrame, output: PathLike | None) -> gpd.GeoDataFrame:
        geometries, intensity = np.asarray(areas.geometry), np.append(self.cellmap.cells.values["intensity"], np.nan)
        by_curve = [self._entries(geometries, [number]) for number in range(len(self.curves))]
        parts = [*by_curve, self._entries(geometries, list(_NO_CURVE))]
        entries = Entries.join(parts)
        curve = np.repeat([*range(len(self.curves)), NO_STRUCTURE], [len(part.cell) for part in parts])
        chances = damage.chances(self.curves, curve, intensity[entries.cell])
        shares = {"buildings": np.ones(len(curve)), "not_assessed": np.isnan(chances[0])}
        shares |= {f"expected_{state}": np.nan_to_num(row) for state, row in zip(STATES, chances, strict=True)}

        sums = {
            name: np.bincount(entries.polygon, entries.amount * share, len(areas)) for name, share in shares.items()
        }
        unknown = (sums["buildings"] > 0) & np.isclose(sums["not_assessed"], sums["buildings"])
        columns: dict[str, object] = {name: values.round(4) for name, values in sums.items()}
        totals = {name: float(entries.once @ share) for name, share in shares.items()}
        totals["in_no_polygon"] = exposure.remainder(
            sum(float(each.count.sum()) for each in self.tables), totals["buildings"]
        )
        if lost := float(entries.once @ (np.isnan(chances[0]) & (curve >= 0))):
            warn(f"{lost:,.0f} buildings are off the map or have no intensity there, and are not assessed")
        columns |= self._ranges(by_curve, len(areas), totals)
        self._warn_of_scatter(by_curve, totals)
        for name in columns.keys() - {"buildings", "not_assessed"}:  # where none is assessed, the damage is not zero
            columns[name] = np.where(unknown, np.nan, np.asarray(columns[name]))
        columns["curves"] = self.caveat
        columns |= cautions_on_sums(self.cellmap)
        return finished(beside(areas, columns), self.cellmap, output, **self._attrs(totals))
