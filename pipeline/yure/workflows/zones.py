"""The shaking in the user's polygons, and what is exposed to it."""

import json
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np

from yure import jma
from yure.assessment.cell_table import beside
from yure.assessment.exposure import Exposure, count_exposure, in_class_or_more
from yure.assessment.municipal_table import census, of_lacking_sheets, unfetched_sheets
from yure.assessment.overlap import covered_cells, overlaps
from yure.assessment.zones import shaking_columns
from yure.errors import InputError, warn
from yure.files.inputs import PathLike
from yure.files.places import Places
from yure.grid import mesh
from yure.ground import cache, municipalities
from yure.ground.place_search import find_place
from yure.maps.cellmap import CellMap
from yure.messages import Message
from yure.workflows.assessment_io import cautions_on_sums, finished

if TYPE_CHECKING:
    from yure.assessment.ranges import Realizations


def municipalities_on(cellmap: CellMap) -> tuple[gpd.GeoDataFrame, np.ndarray]:
    """Those that have land on the map, or the area's own if it is of a named one; and the shapes of those around."""
    places = municipalities.required("`zones` with no polygons")
    code = (cellmap.metadata.area or {}).get("code")
    if cellmap.metadata.area and not code:
        warn(Message("whole_cells"))
    numbers = np.array(find_place(places.names, code).members) if code else places.meeting(cellmap.window.bounds)
    shapes = places.shapes(numbers)
    on_map = np.unique(overlaps(shapes, cellmap.cells.keys, cellmap.cells.split)[0])
    if not len(on_map):
        raise InputError("no municipality has land on this map. Give polygons of your own.")
    rows = [(each.code, each.name, each.prefecture_ja) for each in map(places.names.__getitem__, numbers[on_map])]
    areas = gpd.GeoDataFrame(rows, columns=["code", "name", "prefecture"], geometry=shapes[on_map], crs=6668)
    west, south, east, north = areas.total_bounds
    around = np.setdiff1d(places.meeting((west - 0.02, south - 0.02, east + 0.02, north + 0.02)), numbers[on_map])
    return areas, places.shapes(around) if len(around) else np.empty(0, object)


def census_of(areas: gpd.GeoDataFrame) -> tuple[list[Places], str | None, np.ndarray | None]:
    """The fetched sheets of the census that the areas reach, their column of people, and which areas lack a sheet."""
    if not (files := cache.cached("population")):
        warn("the people are not counted. For that, run `yure setup` or `yure fetch population`")
        return [], None, None
    everywhere, unfetched = mesh.Window.everywhere(1), unfetched_sheets(files)
    keys = [np.concatenate([keys for keys, _ in covered_cells(shape, everywhere)]) for shape in areas.geometry]
    of_each = [set(mesh.sheet(*mesh.unkey(own), 1).tolist()) for own in keys]
    sheets = set().union(*of_each)
    if lacking := sorted(sheets.intersection(unfetched)):
        warn(of_lacking_sheets(lacking))
    files = [path for path in (cache.sheet_file("population", sheet) for sheet in sorted(sheets)) if path in files]
    return (*census(files), np.array([not own.isdisjoint(lacking) for own in of_each])) if files else ([], None, None)


def _exposure_ranges(counted: Exposure, polygons: int, realizations: "Realizations") -> tuple[dict, dict]:
    """The columns of the polygons, and the nation's statistics by class."""
    from yure.assessment.ranges import STATISTICS

    by_polygon, nation = realizations.ranges([(counted.entries, in_class_or_more)], polygons)
    columns = {
        f"exposed_{name}_or_more_{statistic}": by_polygon[row, :, outcome].round(4)
        for outcome, name in enumerate(jma.CLASS_NAMES[1:])
        for row, statistic in enumerate(STATISTICS)
    }
    by_class = zip(jma.CLASSES[1:], nation.T.tolist(), strict=True)
    return columns, {f"intensity {name} or more": dict(zip(STATISTICS, row, strict=True)) for name, row in by_class}


def sum_by_zone(
    cellmap: CellMap,
    areas: gpd.GeoDataFrame,
    exposure: list[Places],
    exposure_field: str | None,
    output: PathLike | None,
    snap_km: float,
    realizations: "Realizations | None",
    around: np.ndarray | None = None,
    uncounted: np.ndarray | None = None,
) -> gpd.GeoDataFrame:
    """The polygons with their shaking, and with the exposure in each JMA class if there is any."""
    geometries = np.asarray(areas.geometry)
    columns = shaking_columns(cellmap, geometries, snap_km)
    if outside := int(np.sum(columns["status"] == "outside")):
        warn(f"{outside:,} of {len(areas):,} polygons cover no land cell of the map, and have no values")
    if partial := int(np.sum(columns["status"] == "partial")):
        warn(f"{partial:,} of {len(areas):,} polygons are only partly on the map, and their values are of that part")
    attrs: dict[str, object] = {}
    if exposure:
        counted = count_exposure(cellmap, geometries, exposure, exposure_field, snap_km, around, uncounted)
        columns |= counted.columns
        attrs = {
            "exposure_field": counted.field,
            "exposure": counted.totals,
            "exposure_totals": json.dumps(counted.totals),
        }
        if realizations:
            ranges, nation = _exposure_ranges(counted, len(areas), realizations)
            columns |= ranges
            attrs |= {"exposure_range": nation, "exposure_ranges": json.dumps(nation)}
        if uncounted is not None:
            of_people = {name: np.asarray(values) for name, values in columns.items() if name.startswith("exposed_")}
            columns |= {name: np.where(uncounted, np.nan, values) for name, values in of_people.items()}
    columns |= cautions_on_sums(cellmap)
    return finished(beside(areas, columns), cellmap, output, **attrs)
