"""A map's row for each municipality, as `zones` would give it, from overlaps that are worked out once for a ground."""

import hashlib
import warnings
from pathlib import Path

import numpy as np

from yure import jma
from yure.assessment.polygon_sums import by_class, covered_columns, exposure_columns
from yure.errors import InputError, tell, unremarked, warn
from yure.grid import geodesy, mesh
from yure.ground import cache, landmarks
from yure.ground.municipalities import Municipalities, MunicipalRows
from yure.maps.cellmap import CellMap, Cells
from yure.maps.lookup import SNAP_KM
from yure.messages import Message

_PEOPLE = "T001100001"  # the census's column of all residents
_COLUMNS = ("row", "col", "km2", "people")


def census(files: list[Path]) -> tuple[list, str]:
    """The census's sheets as exposure, and their column of people."""
    from yure.files.choices import NO_CHOICES
    from yure.files.places import Wanted, read_places

    found = []
    for path in files:
        for each in read_places([path], Wanted("exposure", NO_CHOICES, by_mesh=True)):
            row, col, split = (part[each.positions.known] for part in each.positions.codes or np.empty((3, 0), int))
            if any(
                cache.sheet_file("population", sheet).name != path.name
                for sheet in np.unique(mesh.sheet(row, col, split))
            ):
                raise InputError(f"{path}: it has the cells of another sheet of the census than its name says.")
            found.append(each)
    return found, _PEOPLE


def _people(ground: CellMap, shapes: np.ndarray, files: list[Path]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The municipality, the cell and the number of each share of the census."""
    from yure.assessment import exposure

    try:
        with warnings.catch_warnings(action="ignore"), unremarked():
            _, counted = exposure.counted_rows(*census(files))
            entries = exposure.entries_of(ground, shapes, counted, SNAP_KM, is_all_land=True)
    except InputError as error:
        raise InputError(f"{error} Delete it, and run `yure fetch population` again.") from None
    return entries.polygon, entries.cell, entries.amount


def _overlaps(places: Municipalities, cellmap: CellMap, files: list[Path]) -> cache.Arrays:
    """Of every municipality with the land of the map's whole ground, in the order of the municipalities."""
    from yure.assessment.overlap import overlaps  # which loads shapely

    cells, count = cellmap.all_land, len(places.names)
    tell(f"{places.path.name}: the municipalities are laid over this ground, which is done only once")
    ground = CellMap(mesh.Window.around(cells.row, cells.col, cells.split), cells, {}, cellmap.metadata)
    shapes = places.shapes(np.arange(count))
    polygon, cell, share = overlaps(shapes, cells.keys, cells.split)
    km2 = share * geodesy.cell_area(cells.row[cell], cells.split)
    of_people = _people(ground, shapes, files) if files else (polygon[:0], cell[:0], km2[:0])
    places_and_cells = np.r_[polygon, of_people[0]] * (len(cells) + 1) + np.r_[cell, of_people[1]] + 1
    distinct, at = np.unique(places_and_cells, return_inverse=True)
    polygon, cell = np.divmod(distinct, len(cells) + 1)
    return {
        "starts": np.searchsorted(polygon, np.arange(count + 1)),
        "row": np.r_[0, cells.row][cell].astype(np.uint16),  # zero for people who are near no land cell
        "col": np.r_[0, cells.col][cell].astype(np.uint16),
        "km2": np.bincount(at[: len(km2)], km2, len(distinct)).astype(np.float32),
        "people": np.bincount(at[len(km2) :], of_people[2], len(distinct)).astype(np.float32),
    }


def unfetched_sheets(files: list[Path]) -> list[int]:
    """Those of the census in which people live, and that are not among the files."""
    names, pattern = {path.name for path in files}, cache.entry("population")["sheet_file"]
    return [sheet for sheet in landmarks.inhabited_sheets() if pattern.format(sheet=sheet) not in names]


def of_lacking_sheets(sheets: list[int]) -> str:
    return Message("census_lacks", sheets=", ".join(map(str, sheets[:8])) + " …" * (len(sheets) > 8))


class MunicipalSums:
    """For any map on one ground. `members` limits the rows to the municipalities at those positions."""

    def __init__(self, places: Municipalities, cellmap: CellMap, members: list[int] | None = None) -> None:
        self.places, self._members, files = places, members, cache.cached("population")
        kind = f"overlaps-{hashlib.sha256(cellmap.land.encode()).hexdigest()[:16]}"
        try:
            self._arrays = cache.prepared(kind, [places.path, *files], lambda: _overlaps(places, cellmap, files))
        except InputError as error:
            warn(f"the people are not counted: {error}")
            self._arrays, files = _overlaps(places, cellmap, []), []
        self._unfetched = unfetched_sheets(files) if files else None
        self.state = [(path.name, path.stat().st_size) for path in (places.path, *files)]

    def _entries(self, numbers: np.ndarray) -> list[np.ndarray]:
        """The position in `numbers`, and then `_COLUMNS`."""
        first, last = self._arrays["starts"][numbers], self._arrays["starts"][numbers + 1]
        polygon = np.repeat(np.arange(len(numbers)), last - first)
        at = np.arange(len(polygon)) + np.repeat(last - np.cumsum(last - first), last - first)
        return [polygon, *(self._arrays[name].take(at) for name in _COLUMNS)]

    def _on(self, cells: Cells) -> np.ndarray:
        numbers = self.places.meeting(mesh.Window.around(cells.row, cells.col, cells.split).bounds)
        return numbers if self._members is None else np.intersect1d(numbers, self._members)

    def notes(self, cells: Cells, *, is_own_area: bool) -> list[str]:
        """What a reader must know of the counts of people on this part of the ground."""
        notes: list[str] = [Message("whole_cells")] if is_own_area and self._unfetched is not None else []
        if self._unfetched:
            polygon, row, col, _, _ = self._entries(self._on(cells))
            is_mapped = np.bincount(polygon, mesh.find(cells.keys, mesh.key(row, col)) >= 0) > 0
            sheets = mesh.sheet(row.astype(int), col.astype(int), cells.split)[is_mapped[polygon]]
            if lacking := np.intersect1d(sheets, self._unfetched).tolist():
                notes.append(of_lacking_sheets(lacking))
        return notes

    def __call__(self, cells: Cells) -> MunicipalRows:
        """The rows of those that have land on the map and, if it has an intensity, feel the earthquake."""
        numbers = self._on(cells)
        polygon, row, col, km2, people = self._entries(numbers)
        cell, count = mesh.find(cells.keys, mesh.key(row, col)), len(numbers)
        is_covered = (cell >= 0) & (km2 > 0)
        covered = polygon[is_covered], cell[is_covered], km2[is_covered].astype(float)
        found = covered_columns(cells, covered, np.bincount(polygon, km2 * (cell < 0), count), np.full(count, -1))
        columns = {name: np.asarray(values) for name, values in found.items()}
        kept, strongest = columns["status"] != "outside", np.zeros(count, np.intp)
        strongest[covered[0]] = covered[1]
        if (intensity := cells.values.get("intensity")) is not None:
            greatest = np.full(count, -np.inf, np.float32)
            np.fmax.at(greatest, covered[0], own := intensity[covered[1]])
            strongest[covered[0][own == greatest[covered[0]]]] = covered[1][own == greatest[covered[0]]]
            kept &= (greatest >= jma.EDGES[0]) | (self._members is not None)
            if self._unfetched is not None:
                sums = by_class(polygon, jma.class_index(np.append(intensity, np.nan))[cell], people, count)
                in_unfetched = np.isin(mesh.sheet(row.astype(int), col.astype(int), cells.split), self._unfetched)
                sums[:, np.bincount(polygon, in_unfetched, count) > 0] = np.nan
                columns |= {name: np.asarray(values) for name, values in exposure_columns(sums).items()}
        at = strongest[kept]
        return MunicipalRows(
            [self.places.names[number] for number in numbers[kept]],
            {name: values[kept] for name, values in columns.items()},
            np.column_stack(mesh.centres(cells.row[at], cells.col[at], cells.split)),
        )
