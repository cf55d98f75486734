"""People or buildings by polygon and JMA class, with nothing lost on the way."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from yure import jma
from yure.assessment.amounts import amounts
from yure.assessment.overlap import covered_cells, overlaps
from yure.assessment.polygon_sums import by_class, exposure_columns
from yure.assessment.totals import warn_of_copied_rows
from yure.errors import InputError, warn
from yure.files import crs, positions
from yure.files.choices import NO_CHOICES
from yure.files.places import Places
from yure.files.positions import Codes
from yure.files.text import name_key
from yure.grid import mesh
from yure.grid.mesh import Window
from yure.maps.cellmap import CellMap
from yure.maps.lookup import cells_on_map

_OVERLAP = 1.02  # polygons that cover more of a cell than this between them really overlap
_SMALL = 0.1  # of a cell's side: a smaller piece, such as a building, takes the cell at its middle


@dataclass
class Exposure:
    field: str
    columns: dict[str, object]
    totals: dict[str, float]  # these add up to the input's total
    entries: "Entries"


class Entries(NamedTuple):
    """Each puts an `amount` in one polygon and one cell of the map, which is -1 off the map.

    `once` is the amount that counts for the total of all the polygons, which is less where they overlap.
    """

    polygon: np.ndarray
    cell: np.ndarray
    amount: np.ndarray
    once: np.ndarray

    @classmethod
    def join(cls, parts: Iterable["Entries"]) -> "Entries":
        nothing = cls(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty(0))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))


@dataclass
class _Shares:
    """Each entry gives one polygon a `share` of one `item`, in one `cell`. `amount` is that of each item."""

    amount: np.ndarray
    polygon: np.ndarray
    item: np.ndarray
    share: np.ndarray
    cell: np.ndarray


@dataclass
class _Zones:
    """The polygons to sum by, on a map."""

    cellmap: CellMap
    geometries: np.ndarray
    snap_km: float
    is_all_land: bool = False  # as the municipalities are, so that whatever they leave of a cell is water

    def cells(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        return cells_on_map(self.cellmap, lon, lat, self.snap_km)[0]

    def _refined(self, codes: Codes) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        """The codes' cells at the finest of their sizes and the map's: each one's key, its code, its share of that
        code, and the size. A coarse code goes evenly to its land."""
        (row, col, split), cells = codes, self.cellmap.all_land
        finest = max(cells.split, int(split.max()))
        row, col, parent = mesh.refine(row, col, split, finest)
        land = mesh.find(cells.keys, mesh.key(row // (finest // cells.split), col // (finest // cells.split))) >= 0
        weight = np.where(np.bincount(parent, land)[parent] > 0, land, 1)
        return mesh.key(row, col), parent, weight / np.bincount(parent, weight)[parent], finest

    def by_cell(self, places: Places, at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's parts, shared among the cells as they are for polygons: the row, its share, and the cell.

        `at` is the cell of each row's position, which a row that is no larger than that keeps.
        """
        codes, shapes = _codes_and_shapes(places, places.positions.known)
        found, is_whole = [], np.ones(len(at), bool)
        if codes is not None and len(rows := np.flatnonzero((codes[2] > 0) & (codes[2] < self.cellmap.cells.split))):
            keys, parent, share, split = self._refined((codes[0][rows], codes[1][rows], codes[2][rows]))
            found.append((rows[parent], share, self.cells(*mesh.centres(*mesh.unkey(keys), split))))
        if len(rows := np.flatnonzero(shapely.area(shapes) > 0)):
            owner, share, cell = self._by_cell(shapes[rows])
            found.append((rows[owner], share, cell))
        if len(rows := np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT)):
            points, owner = shapely.get_coordinates(shapes[rows], return_index=True)
            found.append((rows[owner], 1 / np.bincount(owner)[owner], self.cells(points[:, 0], points[:, 1])))
        for rows, _, _ in found:
            is_whole[rows] = False
        found.append((np.flatnonzero(is_whole), np.ones(is_whole.sum()), at[is_whole]))
        row, share, cell = (np.concatenate(each) for each in zip(*found, strict=True))
        return row[share > 0], share[share > 0], cell[share > 0]

    def of_codes(self, codes: Codes, amount: np.ndarray) -> _Shares:
        """By area. On the coast the rest of a cell is sea, so the polygons there share all of it."""
        keys, parent, share, split = self._refined(codes)
        keys, which = np.unique(keys, return_inverse=True)
        amount = np.bincount(which, amount[parent] * share)
        polygon, item, share = overlaps(self.geometries, keys, split)
        covered = np.bincount(item, share, len(keys))
        row, col = (axis // (split // self.cellmap.cells.split) for axis in mesh.unkey(keys))
        around = np.array([mesh.key(row + i, col + j) for i in (-1, 0, 1) for j in (-1, 0, 1)])
        coastal = (mesh.find(self.cellmap.all_land.keys, around) < 0).any(axis=0)
        whole = (coastal | self.is_all_land | (covered > 1)) & (covered <= _OVERLAP)
        share = np.where(whole[item], share / covered[item], share)
        return _Shares(amount, polygon, item, share, self.cells(*mesh.centres(*mesh.unkey(keys), split))[item])

    def of_points(self, lon: np.ndarray, lat: np.ndarray, amount: np.ndarray) -> _Shares:
        """A point on a shared border goes to the first polygon only."""
        polygon, item = shapely.STRtree(shapely.points(lon, lat)).query(self.geometries, predicate="intersects")
        _, first = np.unique(item, return_index=True)
        again = np.setdiff1d(np.arange(len(item)), first)
        inside = shapely.contains_xy(self.geometries[polygon[again]], lon[item[again]], lat[item[again]])
        keep = np.r_[first, again[inside]]
        return _Shares(amount, polygon[keep], item[keep], np.ones(len(keep)), self.cells(lon, lat)[item[keep]])

    def _by_cell(self, pieces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each piece cut along the map's cells: the piece, the share of its area, and the cell there."""
        split = self.cellmap.cells.split
        everywhere = Window.everywhere(split)
        west, south, east, north = shapely.bounds(pieces).T
        across, up = everywhere.cell_size
        one_cell = np.equal(mesh.locate(west, south, split), mesh.locate(east, north, split)).all(axis=0)
        whole = one_cell | ((east - west < _SMALL * across) & (north - south < _SMALL * up))
        found = [(np.flatnonzero(whole), np.ones(whole.sum()), (west + east)[whole] / 2, (south + north)[whole] / 2)]
        for piece in np.flatnonzero(~whole):
            cut = list(covered_cells(pieces[piece], everywhere))
            keys, areas = (np.concatenate(each) for each in zip(*cut, strict=True)) if cut else (np.empty(0), None)
            if areas is None or not len(keys):
                found.append((np.array([piece]), np.ones(1), west[[piece]], south[[piece]]))
            else:
                found.append((np.full(len(keys), piece), areas / areas.sum(), *mesh.centres(*mesh.unkey(keys), split)))
        owner, share, lon, lat = (np.concatenate(each) for each in zip(*found, strict=True))
        return owner, share, self.cells(lon, lat)

    def of_polygons(self, shapes: np.ndarray, amount: np.ndarray) -> _Shares:
        """By area, as if each amount were spread evenly over its polygon."""
        zones = shapely.make_valid(self.geometries, method="structure", keep_collapsed=False)
        shapely.prepare(zones)
        polygon, item = shapely.STRtree(shapes).query(zones, predicate="intersects")
        pieces, cut = shapes[item], ~shapely.contains_properly(zones[polygon], shapes[item])
        pieces[cut] = shapely.intersection(zones[polygon[cut]], pieces[cut])
        part = shapely.area(pieces) / shapely.area(shapes)[item]
        polygon, item, pieces, part = (each[part > 0] for each in (polygon, item, pieces, part))
        piece, share, cell = self._by_cell(pieces)
        return _Shares(amount, polygon[piece], item[piece], part[piece] * share, cell)


def _cell_polygons(codes: Codes) -> np.ndarray:
    row, col, split = codes
    return shapely.box(*mesh.centres(row - 0.5, col - 0.5, split), *mesh.centres(row + 0.5, col + 0.5, split))


def with_own_codes(places: Places) -> Places:
    """A layer of mesh cells is read by its codes, so that it gives the same as their table."""
    if places.shapes is None or (shapely.get_dimensions(places.shapes) != 2).any():
        return places
    try:
        found = positions.by_mesh_code(places.table, NO_CHOICES)
    except InputError:
        return places
    for each in found:
        coded = each.codes if each.known.all() and not each.tokyo_codes else None
        if coded and np.allclose(shapely.bounds(places.shapes), shapely.bounds(_cell_polygons(coded)), 0, 2e-5):
            return replace(places, positions=each)
    return places


def refuse_nested(codes: Codes) -> None:
    row, col, split = codes
    for coarse in np.unique(split)[:-1]:
        finer, own = split > coarse, split == coarse
        side = split[finer] // coarse
        inside = np.isin(mesh.key(row[own], col[own]), mesh.key(row[finer] // side, col[finer] // side))
        if inside.any():
            code = mesh.encode(row[own][inside][0], col[own][inside][0], int(coarse))
            raise InputError(
                f"the exposure has mesh {code} and also parts of it, which would count twice. Keep one size."
            )


def _codes_and_shapes(places: Places, counts: np.ndarray) -> tuple[Codes | None, np.ndarray]:
    """Of the rows that count: the mesh codes, with a split of 0 where there is none, and the others' shapes."""
    at, codes = places.positions, None
    shapes = places.shapes_of(counts)
    if at.codes and (by_code := counts & (at.codes[2] > 0)).any():
        if at.tokyo_codes:  # such cells lie across those of the map
            cells = _cell_polygons((at.codes[0][by_code], at.codes[1][by_code], at.codes[2][by_code]))
            shapes[by_code] = shapely.transform(
                cells, lambda xy: np.column_stack(crs.to_world(xy[:, 0], xy[:, 1], crs.TOKYO))
            )
        else:
            codes, shapes[by_code] = (at.codes[0], at.codes[1], np.where(by_code, at.codes[2], 0)), None
    broken = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    broken = broken[~shapely.is_valid(shapes[broken])]
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return codes, shapes


def _shares(zones: _Zones, counted: list[tuple[Places, np.ndarray]]) -> Iterator[_Shares]:
    """A row goes by its mesh code, its polygon or its point, in that order."""
    coded = []
    for places, amount in counted:
        at = places.positions
        codes, shapes = _codes_and_shapes(places, left := at.known & (amount > 0))
        if codes is not None:
            coded.append(tuple(part[codes[2] > 0] for part in (*codes, amount)))
            left &= codes[2] == 0
        if (by_area := shapely.area(shapes) > 0).any():
            yield zones.of_polygons(shapes[by_area], amount[by_area])
        if (several := left & (shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT)).any():
            points, owner = shapely.get_coordinates(shapes[several], return_index=True)
            yield zones.of_points(points[:, 0], points[:, 1], (amount[several] / np.bincount(owner))[owner])
        if (left := left & ~by_area & ~several).any():
            yield zones.of_points(at.lon[left], at.lat[left], amount[left])
    if coded:
        row, col, split, amount = (np.concatenate(each) for each in zip(*coded, strict=True))
        refuse_nested((row, col, split))
        yield zones.of_codes((row, col, split), amount)


def counted_rows(found: list[Places], field: str | None) -> tuple[str, list[tuple[Places, np.ndarray]]]:
    found = list(map(with_own_codes, found))
    names, values = zip(*(amounts(places, field) for places in found), strict=True)
    for places, name in zip(found, names, strict=True):
        if field is None and name_key(name) != name_key(names[0]):
            raise InputError(
                f"{found[0].where} counts {names[0]}, and {places.where} counts {name}. Give the column one name in "
                "all of them, or count them apart."
            )
    counted = list(zip(found, values, strict=True))
    warn_of_copied_rows(counted)
    return names[0], counted


def entries_of(
    cellmap: CellMap,
    geometries: np.ndarray,
    counted: list[tuple[Places, np.ndarray]],
    snap_km: float,
    *,
    is_all_land: bool = False,
) -> Entries:
    """Share the amounts of the tables' rows among the polygons and the map's cells."""
    parts = []
    for each in _shares(_Zones(cellmap, geometries, snap_km, is_all_land), counted):
        covered, amount = np.bincount(each.item, each.share, len(each.amount)), each.share * each.amount[each.item]
        parts.append(Entries(each.polygon, each.cell, amount, amount / np.maximum(covered, 1)[each.item]))
    entries = Entries.join(parts)
    if (twice := entries.amount.sum() - entries.once.sum()) > 1e-6 * entries.once.sum():
        warn(f"the polygons overlap, and {twice:,.0f} are counted in more than one; the totals count them once")
    return entries


def cells_of_rows(
    cellmap: CellMap, places: Places, at: np.ndarray, snap_km: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """See `_Zones.by_cell`."""
    return _Zones(cellmap, np.empty(0, object), snap_km).by_cell(places, at)


def remainder(whole: float, part: float) -> float:
    """What is left, without the rounding of large sums."""
    return round(whole - part, 6) if whole - part > 1e-11 * whole else 0.0


def in_class_or_more(intensity: np.ndarray) -> Iterator[np.ndarray]:
    """Whether each intensity reaches each JMA class from 1 to 7."""
    return (intensity >= np.float64(edge) for edge in jma.EDGES)


def count_exposure(
    cellmap: CellMap,
    geometries: np.ndarray,
    found: list[Places],
    field: str | None,
    snap_km: float,
    around: np.ndarray | None = None,
    uncounted: np.ndarray | None = None,
) -> Exposure:
    """The sums of all the tables in `found`, by polygon and class.

    With `around`, the polygons are municipalities. Those around take their share of a cell, and are then left out.
    So are those that `uncounted` marks, whose sums would be too low.
    """
    cellmap.require_intensity()
    name, counted = counted_rows(found, field)
    shapes = geometries if around is None else np.r_[geometries, around]
    entries = entries_of(cellmap, shapes, counted, snap_km, is_all_land=around is not None)
    if around is not None:
        kept = np.arange(len(geometries)) if uncounted is None else np.flatnonzero(~uncounted)
        is_kept = np.isin(entries.polygon, kept)
        entries = Entries(*(each[is_kept] for each in entries))
    classes = jma.class_index(np.append(cellmap.cells.values["intensity"], np.float32("nan"))[entries.cell])
    sums = by_class(entries.polygon, classes, entries.amount, len(geometries))
    inside = np.bincount(classes, entries.once, jma.NO_VALUE + 1)
    nowhere = remainder(sum(float(amount.sum()) for _, amount in counted), float(inside.sum()))
    totals = {f"intensity {label}": count for label, count in zip(jma.CLASSES, inside.tolist(), strict=False)}
    totals |= {"remainder: in a polygon, off the map": float(inside[-1]), "remainder: in no polygon": nowhere}
    return Exposure(name, exposure_columns(sums), totals, entries)
