"""Inputs for a damage assessment. `results` is a folder from `run`, its shaking.nc, or a Dataset from `shake`."""

import json
from collections.abc import Iterable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from yure import jma
from yure.api.opening import MapLike, open_map
from yure.arguments import expanding_home
from yure.assessment import exports
from yure.assessment.cell_table import beside
from yure.assessment.exposure import count_exposure
from yure.assessment.sampling import Sample, check_in_japan, own_rows
from yure.assessment.zones import SUMMARISED, shaking_columns
from yure.errors import InputError, warn
from yure.files import atomic, repeats
from yure.files.choices import Choices
from yure.files.crs import WORLD
from yure.files.crs import named as named_crs
from yure.files.frames import TableLike, as_inputs
from yure.files.inputs import PathLike
from yure.files.places import Places, Wanted, read_places
from yure.maps.cellmap import SYNTHETIC, Box, CellMap
from yure.maps.lookup import SNAP_KM
from yure.outputs.tables.writers import check_suffix, write_frame

_LAYERS = (".gpkg", ".geojson")
_EXPORTS = {
    "csv": (".csv", ".xlsx"),
    "parquet": (".parquet",),
    "gpkg": (".gpkg",),
    "geojson": (".geojson",),
    "contours": _LAYERS,
}


def _opened(results: MapLike, kind: str | None, names: tuple[str, ...] | None = None) -> CellMap:
    cellmap = open_map(results, kind, names)
    warn(*[line for line in cellmap.warnings if line.startswith(SYNTHETIC)])
    return cellmap


def _finish(frame: pd.DataFrame, cellmap: CellMap, output: PathLike | None, **attrs: object) -> pd.DataFrame:
    keys = ("title", "ground", "model", "site_model", "intensity_model", "component", "caps", "yure_version")
    frame.attrs = {key: cellmap.attrs[key] for key in keys if key in cellmap.attrs} | attrs
    if output is not None:
        write_frame(output, frame)
    return frame


@expanding_home
def sample(
    results: MapLike,
    points: TableLike | Iterable[TableLike],
    output: PathLike | None = None,
    *,
    snap: float = SNAP_KM,
    lon_field: str | None = None,
    lat_field: str | None = None,
    mesh_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """The user's points, in their order and with their columns, and then every value of the map in their cells.

    `points` is a table with coordinates or mesh codes, or a GIS layer; a line or polygon is sampled at a point on it.
    `status` is "inside"; "nearest" for a point off the land that took the cell `snap_km` away, within `snap` km;
    "outside", with no values; or "bad_position". `attrs["counts"]` counts them. The result has geometry unless a table
    goes to a table.

    lon_field, lat_field: the columns of longitude and latitude, or of easting and northing, if their names do not say.
    mesh_field: instead, the column of mesh codes.
    crs: their coordinate system: "tokyo", a plane rectangular zone such as "plane-9", or an EPSG code.
    layer: the sheets or layers to read, in place of all.
    """
    check_suffix(output)
    atomic.refuse_overwriting(output, as_inputs(points, "points"))
    choices = Choices(lon_field, lat_field, mesh_field, crs, layer)
    found = repeats.without_copies(read_places(points, Wanted("points", choices, by_mesh=True)), choices)
    check_in_japan(found, "points")
    cellmap, suffix = _opened(results, None), Path(output or "").suffix.lower()
    sampled = Sample(cellmap, found, snap)
    if output is not None and suffix == ".csv":
        write_frame(output, sampled.frame(as_written=True))
    frame = sampled.frame(with_geometry=suffix not in (".csv", ".xlsx"))
    return _finish(frame, cellmap, None if suffix == ".csv" else output, counts=sampled.counts)


def _read_to_sum(given: TableLike | Iterable[TableLike], wanted: Wanted) -> list[Places]:
    found = repeats.without_copies(read_places(given, wanted), wanted.choices)
    repeats.refuse_different_kinds(found, wanted.choices, wanted.what)
    repeats.refuse_overlaps(found, wanted.choices, wanted.what)
    return found


@expanding_home
def zones(
    results: MapLike,
    polygons: "PathLike | gpd.GeoDataFrame",
    output: PathLike | None = None,
    *,
    exposure: TableLike | Iterable[TableLike] | None = None,
    exposure_field: str | None = None,
    snap: float = SNAP_KM,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    mesh_field: str | None = None,
    exposure_crs: str | int | None = None,
    exposure_layer: str | Iterable[str] | None = None,
) -> gpd.GeoDataFrame:
    """The polygons with the maximum and area-weighted mean of intensity, PGA and PGV, and the km² in each JMA class.

    With `exposure` (one or more tables by mesh code, or layers of points or polygons), also the sum of `exposure_field`
    in each class. Then `attrs["exposure"]` gives the total in each class and the remainders, which add up to the
    input's total.

    `crs` and `layer` say how the polygons are read, as for `sample`. `lon_field`, `lat_field`, `mesh_field`,
    `exposure_crs` and `exposure_layer` do so for the exposure.
    """
    check_suffix(output)
    counted_from = [] if exposure is None else as_inputs(exposure, "exposure")
    atomic.refuse_overwriting(output, [polygons, *counted_from])
    choices = Choices(lon_field, lat_field, mesh_field, exposure_crs, exposure_layer, "exposure flags")
    if exposure is None and any((exposure_field, lon_field, mesh_field, exposure_crs, exposure_layer)):
        raise InputError("an option for the exposure is given, and no exposure. Add --exposure.")
    areas = own_rows(_read_to_sum(polygons, Wanted("polygons", Choices(crs=crs, layer=layer), polygons=True)))
    cellmap, geometries = _opened(results, "shaking", SUMMARISED), np.asarray(areas.geometry)
    columns = shaking_columns(cellmap, geometries, snap)
    if outside := int(np.sum(columns["status"] == "outside")):
        warn(f"{outside:,} of {len(areas):,} polygons cover no land cell of the map, and have no values")
    if partial := int(np.sum(columns["status"] == "partial")):
        warn(f"{partial:,} of {len(areas):,} polygons are only partly on the map, and their values are of that part")
    attrs: dict[str, object] = {}
    if exposure is not None:
        found = _read_to_sum(counted_from, Wanted("exposure", choices, by_mesh=True))
        check_in_japan(found, "exposure")
        counted = count_exposure(cellmap, geometries, found, exposure_field, snap)
        columns |= counted.columns
        attrs = {
            "exposure_field": counted.field,
            "exposure": counted.totals,
            "exposure_totals": json.dumps(counted.totals),
        }
    return _finish(
        beside(areas, columns | ({"ground": SYNTHETIC} if cellmap.synthetic else {})), cellmap, output, **attrs
    )


@expanding_home
def export(
    results: MapLike,
    to: str,
    output: PathLike,
    *,
    bbox: Box | None = None,
    min_intensity: float | None = None,
    crs: str | int | None = None,
) -> None:
    """Write the map for another tool. `to` is one of:

    "csv": a table by JIS mesh code. "parquet", "gpkg", "geojson": the same with each cell's polygon.
    "contours": the area of each JMA class, to a .gpkg or .geojson.
    "shakemap": grid.xml and uncertainty.xml in a folder.
    "geotiff": a GeoTIFF for each variable in a folder, in `crs`: a zone such as "plane-9", or an EPSG code.
    """
    if to not in (*_EXPORTS, "shakemap", "geotiff"):
        raise InputError(f"format {to!r}: choose among {', '.join(_EXPORTS)}, shakemap and geotiff.")
    if crs is not None and to != "geotiff":
        raise InputError(f"--crs is for --to geotiff, and {to} is always in longitude and latitude. Leave it out.")
    if to == "geotiff" and Path(output).suffix.lower() in (".tif", ".tiff"):
        raise InputError(f"{output}: each variable gets a GeoTIFF of its own. Name the folder for them.")
    system = named_crs(crs or WORLD, "--crs")
    if to in _EXPORTS:
        check_suffix(output, _EXPORTS[to])
    by_intensity = to == "contours" or min_intensity is not None
    cellmap = _opened(
        results, "shaking" if by_intensity or to == "shakemap" else None, ("intensity",) if to == "contours" else None
    ).crop(bbox)
    if by_intensity:
        cellmap.require_intensity()
    if min_intensity is not None:
        strong = jma.hundredths(cellmap.cells.values["intensity"]) >= round(100 * min_intensity, 6)
        if not strong.any():
            raise InputError(f"no cell reaches intensity {min_intensity:g}. Lower --min-intensity.")
        cellmap = cellmap.subset(strong)
    if to == "geotiff":
        from yure.outputs.gis.projected import write_projected

        with atomic.new_results(output, "geotiff") as stage:
            write_projected(stage, cellmap, system)
    elif to == "shakemap":
        from yure.outputs.gis.shakemap_xml import write_shakemap

        if Path(output).suffix.lower() == ".xml":
            raise InputError(f"{output}: a ShakeMap is two files. Name the folder for grid.xml and uncertainty.xml.")
        with atomic.new_results(output, "shakemap") as stage:
            write_shakemap(stage, cellmap, whole=bbox is not None or min_intensity is not None)
    else:
        _finish(
            {"csv": exports.mesh_table, "contours": exports.contours}.get(to, exports.mesh_polygons)(cellmap),
            cellmap,
            output,
        )
