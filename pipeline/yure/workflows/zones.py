"""The shaking in the user's polygons, and what is exposed to it."""

import json
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np

from yure import jma
from yure.assessment.cell_table import beside
from yure.assessment.exposure import Exposure, count_exposure, in_class_or_more
from yure.assessment.zones import shaking_columns
from yure.errors import warn
from yure.files.inputs import PathLike
from yure.files.places import Places
from yure.maps.cellmap import CellMap
from yure.workflows.assessment_io import cautions_on_sums, finished

if TYPE_CHECKING:
    from yure.assessment.ranges import Realizations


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
        counted = count_exposure(cellmap, geometries, exposure, exposure_field, snap_km)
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
    columns |= cautions_on_sums(cellmap)
    return finished(beside(areas, columns), cellmap, output, **attrs)
