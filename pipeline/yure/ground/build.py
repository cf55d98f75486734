"""From listed cells and rivers to the ground map."""

import numpy as np

from yure.grid import mesh
from yure.grid.mesh import Window
from yure.ground import classes, edges, resample, subdivide
from yure.ground.classes import MOUNTAIN, UNCLASSIFIED, RawMesh
from yure.ground.rivers import Rivers
from yure.landforms import CLASS_CODE, CLASSES, UNIT_CODE, UNITS
from yure.maps.cellmap import CellMap, Cells, Variable, file_attrs

# Every real mesh has such cells, and nothing can be done about them: they are recorded, and raise no warning.
ROUTINE_FALLBACK = "cells of rock shore or dry river bed take the unit of the nearest classified cell"
VARIABLES = {
    "landform_class": Variable("landform class of Senna and Midorikawa (2009)", flags=CLASSES),
    "site_unit": Variable("site unit: the landform class, subdivided by distance", flags=UNITS),
    "avs30": Variable("average S-wave velocity of the top 30 m", "m s-1"),
    "upland_distance": Variable("distance to the nearest cell of class 1 to 11", "km"),
    "river_distance": Variable("distance to the nearest river line", "km"),
    "natural_distance": Variable("distance to the nearest cell of class 1 to 17", "km"),
}


def _note(notes: list[str], affected: np.ndarray, message: str) -> None:
    """Add the message, after the number of cells affected, if there are any."""
    if affected.any():
        notes.append(f"{int(affected.sum()):,} {message}")


def _land_cells(listed: RawMesh, split: int, notes: list[str]) -> RawMesh:
    """The land cells at the working resolution, with an age given to every mountain."""
    land = listed.take(listed.landform != classes.WATER)
    land.landform = classes.date_mountains(land.landform, land.avs30)
    land = resample.at_resolution(land, split)
    if listed.split < split:
        notes.append("the input is coarser than 250 m, so each of its cells is repeated")
    undated = land.landform == MOUNTAIN
    _note(notes, undated, "mountain cells of unknown age are taken as 1t, the larger amplification")
    land.landform[undated] = CLASS_CODE["1t"]
    return land


def _note_doubtful_units(listed: RawMesh, land: RawMesh, unit: np.ndarray, rivers: Rivers, notes: list[str]) -> None:
    """Note the cells whose unit might differ if the rivers or the mesh reached farther."""
    cause = "the rivers do not cover them" if rivers.extents else "no rivers were given (--rivers)"
    _note(notes, unit == UNIT_CODE["15"], f"delta cells stay unsplit, as unit 15, because {cause}")
    far = np.flatnonzero(np.isin(unit, (UNIT_CODE["13b"], UNIT_CODE["19b"])))
    lon, lat = mesh.centres(land.row[far], land.col[far], land.split)
    _note(
        notes,
        edges.cut_short(listed, lon, lat, subdivide.UPLAND_KM),
        "cells of units 13b and 19b are within 2 km of the mesh's edge, which may hide nearer ground; "
        "add the neighbouring sheets",
    )


def _fill_gaps(land: RawMesh, unit: np.ndarray, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The site unit and AVS30 of every cell, including those for which the input gives none."""
    unclassified = land.landform == UNCLASSIFIED
    missing = np.isnan(land.avs30)
    _note(notes, missing & ~unclassified, "cells have no AVS30, and take the median of their class")
    avs30 = land.avs30
    avs30[missing] = classes.median_avs30()[land.landform[missing]]
    if unclassified.any():
        _, donor = subdivide.nearest(land, ~unclassified)  # a classified cell is its own donor
        unit = unit[donor]
        avs30 = np.where(np.isnan(avs30), avs30[donor], avs30)
        _note(notes, unclassified, ROUTINE_FALLBACK)
    return unit, avs30


def _nan_if_infinite(distance_km: np.ndarray) -> np.ndarray:
    return np.where(np.isinf(distance_km), np.float32("nan"), distance_km)


def build(listed: RawMesh, rivers: Rivers, split: int, origin: str, inputs: dict[str, str]) -> CellMap:
    """The ground map: the class, site unit, AVS30 and three distances of every land cell.

    `split` is the working resolution, 1 for 1 km or 4 for 250 m. `origin` says where the mesh came from and `inputs`
    holds the input files' checksums; both go into the map's attributes. Each fallback that is used becomes a line of
    the map's warnings.
    """
    notes = list(rivers.notes)
    land = _land_cells(listed, split, notes)

    upland_km, _ = subdivide.nearest(land, land.landform <= subdivide.LAST_UPLAND)
    natural_km, _ = subdivide.nearest(land, land.landform <= subdivide.LAST_NATURAL)
    river_km = rivers.distance(land.row, land.col, split)
    unit = subdivide.site_units(land.landform, upland_km, river_km, natural_km)
    _note_doubtful_units(listed, land, unit, rivers, notes)
    unit, land.avs30 = _fill_gaps(land, unit, notes)

    values = {
        "landform_class": land.landform.astype(np.int16),
        "site_unit": unit,
        "avs30": land.avs30,
        "upland_distance": _nan_if_infinite(upland_km),
        "river_distance": _nan_if_infinite(river_km),
        "natural_distance": _nan_if_infinite(natural_km),
    }
    attrs = file_attrs("ground", f"Site units: {origin}", inputs, notes)
    attrs |= {"ground": origin, "rivers": f"{rivers.counted:,} of {rivers.lines:,} lines count"}
    cells = Cells(split, land.row, land.col, values)
    ground = CellMap(Window.around(land.row, land.col, split), cells, VARIABLES, attrs)
    ground.attrs |= ground.land_attrs
    return ground
