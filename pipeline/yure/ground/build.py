"""From listed cells and rivers to the ground map."""

import numpy as np

from yure.grid import mesh
from yure.grid.mesh import Window
from yure.ground import classes, edges, resample, subdivide
from yure.ground.classes import MOUNTAIN, UNCLASSIFIED, RawMesh
from yure.ground.rivers import Rivers
from yure.landforms import CLASS_CODE, CLASSES, UNIT_CODE, UNITS
from yure.maps.cellmap import CellMap, Cells
from yure.maps.metadata import Metadata
from yure.maps.variables import variable
from yure.messages import Message

_FLAGS = {"landform_class": CLASSES, "site_unit": UNITS}


def _note(notes: list[str], affected: np.ndarray, code: str) -> None:
    """Add the message, with the number of cells affected, if there are any."""
    if affected.any():
        notes.append(Message(code, count=int(affected.sum())))


def _land_cells(listed: RawMesh, split: int, notes: list[str]) -> RawMesh:
    """The land cells at the working resolution, with an age given to every mountain."""
    land = listed.take(listed.landform != classes.WATER)
    land.landform = classes.date_mountains(land.landform, land.avs30)
    land = resample.at_resolution(land, split)
    if listed.split < split:
        notes.append(Message("coarse_mesh"))
    undated = land.landform == MOUNTAIN
    _note(notes, undated, "undated_mountains")
    land.landform[undated] = CLASS_CODE["1t"]
    return land


def _note_doubtful_units(listed: RawMesh, land: RawMesh, unit: np.ndarray, rivers: Rivers, notes: list[str]) -> None:
    """Note the cells whose unit might differ if the rivers or the mesh reached farther."""
    _note(notes, unit == UNIT_CODE["15"], "deltas_beyond_rivers" if rivers.extents else "deltas_without_rivers")
    far = np.flatnonzero(np.isin(unit, (UNIT_CODE["13b"], UNIT_CODE["19b"])))
    lon, lat = mesh.centres(land.row[far], land.col[far], land.split)
    _note(notes, edges.cut_short(listed, lon, lat, subdivide.UPLAND_KM), "cells_near_edge")


def _fill_gaps(land: RawMesh, unit: np.ndarray, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The site unit and AVS30 of every cell, including those for which the input gives none."""
    unclassified = land.landform == UNCLASSIFIED
    missing = np.isnan(land.avs30)
    _note(notes, missing & ~unclassified, "cells_without_avs30")
    avs30 = land.avs30
    avs30[missing] = classes.median_avs30()[land.landform[missing]]
    if unclassified.any():
        _, donor = subdivide.nearest(land, ~unclassified)  # a classified cell is its own donor
        unit = unit[donor]
        avs30 = np.where(np.isnan(avs30), avs30[donor], avs30)
        _note(notes, unclassified, "unclassified_cells")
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
    metadata = Metadata(
        input_sha256=inputs, ground=origin, rivers=f"{rivers.counted:,} of {rivers.lines:,} lines count"
    )
    variables = {name: variable(name, flags=_FLAGS.get(name, ())) for name in values}
    window, cells = Window.around(land.row, land.col, split), Cells(split, land.row, land.col, values)
    return CellMap(
        window, cells, variables, metadata.as_new("ground", f"Site units: {origin}", notes)
    ).with_land_recorded()
