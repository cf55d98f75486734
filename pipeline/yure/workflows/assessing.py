"""A map's values at the user's points and in their polygons, returned and written."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd

from yure import jma
from yure.assessment.cell_table import beside
from yure.assessment.exposure import Exposure, count_exposure, in_class_or_more
from yure.assessment.sampling import Sample, check_in_japan, own_rows
from yure.assessment.zones import CLASS_NAMES, shaking_columns
from yure.errors import warn
from yure.files import repeats
from yure.files.choices import Choices
from yure.files.frames import TableLike
from yure.files.inputs import PathLike
from yure.files.places import Places, Wanted, read_places
from yure.maps.cellmap import SYNTHETIC, CellMap
from yure.maps.scheduler import open_scheduler
from yure.outputs.tables.writers import write_frame
from yure.workflows.opening import MapLike, open_map

if TYPE_CHECKING:
    from yure.assessment.ranges import Realizations

_CARRIED_ATTRS = ("title", "ground", "model", "site_model", "intensity_model", "component", "caps", "yure_version")


def open_results(results: MapLike, kind: str | None, names: tuple[str, ...] | None = None) -> CellMap:
    """Open a map, with a warning if its ground is the synthetic one."""
    cellmap = open_map(results, kind, names)
    warn(*[line for line in cellmap.warnings if line.startswith(SYNTHETIC)])
    return cellmap


def finished(frame: pd.DataFrame, cellmap: CellMap, output: PathLike | None, **attrs: object) -> pd.DataFrame:
    """The table with the map's origin in its attrs. It is also written, if there is an `output`."""
    frame.attrs = {key: cellmap.attrs[key] for key in _CARRIED_ATTRS if key in cellmap.attrs} | attrs
    if output is not None:
        write_frame(output, frame)
    return frame


def written_sample(sampled: Sample, cellmap: CellMap, output: PathLike | None, **attrs: object) -> pd.DataFrame:
    """The user's rows with ours beside them. A CSV gets their cells to the letter, and the caller gets them typed."""
    suffix = Path(output or "").suffix.lower()
    if output is not None and suffix == ".csv":
        write_frame(output, sampled.frame(as_written=True))
    frame = sampled.frame(with_geometry=suffix not in (".csv", ".xlsx"))
    return finished(frame, cellmap, None if suffix == ".csv" else output, counts=sampled.counts, **attrs)


def read_points(given: TableLike | Iterable[TableLike], choices: Choices, what: str) -> list[Places]:
    found = repeats.without_copies(read_places(given, Wanted(what, choices, by_mesh=True)), choices)
    check_in_japan(found, what)
    return found


def read_polygons(given: TableLike | Iterable[TableLike], choices: Choices) -> gpd.GeoDataFrame:
    return own_rows(read_to_sum(given, Wanted("polygons", choices, polygons=True)))


@contextmanager
def realizations_of(
    cellmap: CellMap, count: int | None, seed: int, scheduler: str | None
) -> Iterator["Realizations | None"]:
    """Of the map's intensity, if any are asked for."""
    if count is None:
        yield None
        return
    from yure.assessment.fields.simulator import Simulator, checked_count  # which load scipy
    from yure.assessment.ranges import Realizations

    cellmap.require_intensity()
    drawing = Simulator(cellmap, seed)
    needed = {name: values for name, values in cellmap.cells.values.items() if name.endswith("intensity")}
    with open_scheduler(scheduler) as workers:
        yield Realizations(
            replace(cellmap, cells=replace(cellmap.cells, values=needed)), drawing, checked_count(count), workers
        )


def _exposure_ranges(counted: Exposure, polygons: int, realizations: "Realizations") -> tuple[dict, dict]:
    """The columns of the polygons, and the nation's statistics by class."""
    from yure.assessment.ranges import STATISTICS

    by_polygon, nation = realizations.ranges([(counted.entries, in_class_or_more)], polygons)
    columns = {
        f"exposed_{name}_or_more_{statistic}": by_polygon[row, :, outcome].round(4)
        for outcome, name in enumerate(CLASS_NAMES[1:])
        for row, statistic in enumerate(STATISTICS)
    }
    by_class = zip(jma.CLASSES[1:], nation.T.tolist(), strict=True)
    return columns, {f"intensity {name} or more": dict(zip(STATISTICS, row, strict=True)) for name, row in by_class}


def read_to_sum(given: TableLike | Iterable[TableLike], wanted: Wanted) -> list[Places]:
    """Layers whose rows are to be added up, so that nothing may be in them twice."""
    found = repeats.without_copies(read_places(given, wanted), wanted.choices)
    repeats.refuse_different_kinds(found, wanted.choices, wanted.what)
    repeats.refuse_overlaps(found, wanted.choices, wanted.what)
    return found


def read_exposure(given: Iterable[TableLike], choices: Choices, what: str = "exposure") -> list[Places]:
    found = read_to_sum(given, Wanted(what, choices, by_mesh=True))
    check_in_japan(found, what)
    return found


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
    if cellmap.synthetic:
        columns["ground"] = SYNTHETIC
    return finished(beside(areas, columns), cellmap, output, **attrs)
