"""From listed cells and rivers to the ground map."""

import numpy as np

from yure.grid import mesh
from yure.grid.mesh import Window
from yure.ground import classes, edges, resample, subdivide
from yure.ground.classes import MOUNTAIN, UNCLASSIFIED, RawMesh
from yure.ground.rivers import Rivers
from yure.landforms import CLASS_CODE, CLASSES, UNIT_CODE, UNITS
from yure.maps.cellmap import CellMap, Cells, Variable, file_attrs

VARIABLES = {
    "landform_class": Variable("landform class of Senna and Midorikawa (2009)", flags=CLASSES),
    "site_unit": Variable("site unit: the landform class, subdivided by distance", flags=UNITS),
    "avs30": Variable("average S-wave velocity of the top 30 m", "m s-1"),
    "upland_distance": Variable("distance to the nearest cell of class 1 to 11", "km"),
    "river_distance": Variable("distance to the nearest river line", "km"),
    "natural_distance": Variable("distance to the nearest cell of class 1 to 17", "km"),
}


def build(listed: RawMesh, rivers: Rivers, split: int, origin: str, inputs: dict[str, str]) -> CellMap:
    """Classify every land cell. Each fallback that is used becomes a line of the map's warnings."""
    notes = list(rivers.notes)

    def note(mask: np.ndarray, message: str) -> None:
        if mask.any():
            notes.append(f"{int(mask.sum()):,} {message}")

    land = listed.take(listed.landform != classes.WATER)
    land.landform = classes.date_mountains(land.landform, land.avs30)
    land = resample.at_resolution(land, split)
    if listed.split < split:
        notes.append("the input is coarser than 250 m, so each of its cells is repeated")
    note(land.landform == MOUNTAIN, "mountain cells of unknown age are taken as 1t, the larger amplification")
    land.landform[land.landform == MOUNTAIN] = CLASS_CODE["1t"]

    upland, _ = subdivide.nearest(land, land.landform <= subdivide.LAST_UPLAND)
    natural, _ = subdivide.nearest(land, land.landform <= subdivide.LAST_NATURAL)
    river = rivers.distance(land.row, land.col, split)
    unit = subdivide.site_units(land.landform, upland, river, natural)
    cause = "the rivers do not cover them" if rivers.extents else "no rivers were given (--rivers)"
    note(unit == UNIT_CODE["15"], f"delta cells stay unsplit, as unit 15, because {cause}")
    far = np.flatnonzero(np.isin(unit, (UNIT_CODE["13b"], UNIT_CODE["19b"])))
    note(
        edges.cut_short(listed, *mesh.centres(land.row[far], land.col[far], split), subdivide.UPLAND_KM),
        "cells of units 13b and 19b are within 2 km of the mesh's edge, which may hide nearer ground; "
        "add the neighbouring sheets",
    )

    unclassified = land.landform == UNCLASSIFIED
    missing = np.isnan(land.avs30)
    note(missing & ~unclassified, "cells have no AVS30, and take the median of their class")
    land.avs30[missing] = classes.median_avs30()[land.landform[missing]]
    if unclassified.any():
        _, donor = subdivide.nearest(land, ~unclassified)
        unit = unit[donor]
        land.avs30 = np.where(np.isnan(land.avs30), land.avs30[donor], land.avs30)
        note(unclassified, "cells of rock shore or dry river bed take the unit of the nearest classified cell")

    distances = [np.where(np.isinf(km), np.float32("nan"), km) for km in (upland, river, natural)]
    values = dict(zip(VARIABLES, [land.landform.astype(np.int16), unit, land.avs30, *distances], strict=True))
    attrs = file_attrs("ground", f"Site units: {origin}", inputs, notes)
    attrs |= {"ground": origin, "rivers": f"{rivers.counted:,} of {rivers.lines:,} lines count"}
    cells = Cells(split, land.row, land.col, values)
    ground = CellMap(Window.around(land.row, land.col, split), cells, VARIABLES, attrs)
    ground.attrs |= ground.land_attrs
    return ground
