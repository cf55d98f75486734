"""A map's values at the user's points and in their polygons, returned and written."""

import json
from collections.abc import Iterable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from yure.assessment.cell_table import beside
from yure.assessment.exposure import count_exposure
from yure.assessment.sampling import Sample, check_in_japan
from yure.assessment.zones import shaking_columns
from yure.errors import warn
from yure.files import repeats
from yure.files.choices import Choices
from yure.files.frames import TableLike
from yure.files.inputs import PathLike
from yure.files.places import Places, Wanted, read_places
from yure.maps.cellmap import SYNTHETIC, CellMap
from yure.outputs.tables.writers import write_frame
from yure.workflows.opening import MapLike, open_map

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


def sample_points(cellmap: CellMap, found: list[Places], output: PathLike | None, snap_km: float) -> pd.DataFrame:
    """The user's rows with the map's values. A CSV gets their cells to the letter, and the caller gets them typed."""
    sampled, suffix = Sample(cellmap, found, snap_km), Path(output or "").suffix.lower()
    if output is not None and suffix == ".csv":
        write_frame(output, sampled.frame(as_written=True))
    frame = sampled.frame(with_geometry=suffix not in (".csv", ".xlsx"))
    return finished(frame, cellmap, None if suffix == ".csv" else output, counts=sampled.counts)


def read_to_sum(given: TableLike | Iterable[TableLike], wanted: Wanted) -> list[Places]:
    """Layers whose rows are to be added up, so that nothing may be in them twice."""
    found = repeats.without_copies(read_places(given, wanted), wanted.choices)
    repeats.refuse_different_kinds(found, wanted.choices, wanted.what)
    repeats.refuse_overlaps(found, wanted.choices, wanted.what)
    return found


def read_exposure(given: Iterable[TableLike], choices: Choices) -> list[Places]:
    found = read_to_sum(given, Wanted("exposure", choices, by_mesh=True))
    check_in_japan(found, "exposure")
    return found


def sum_by_zone(
    cellmap: CellMap,
    areas: gpd.GeoDataFrame,
    exposure: list[Places],
    exposure_field: str | None,
    output: PathLike | None,
    snap_km: float,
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
    if cellmap.synthetic:
        columns["ground"] = SYNTHETIC
    return finished(beside(areas, columns), cellmap, output, **attrs)
