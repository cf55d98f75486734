"""Inputs for a damage assessment. `results` is a folder from `run`, its shaking.nc, or a Dataset from `shake`."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from yure.api.opening import MapLike, open_map
from yure.errors import InputError, warn
from yure.files import atomic
from yure.files.inputs import PathLike
from yure.files.vectors import CRS
from yure.maps.cellmap import SYNTHETIC, Box, CellMap
from yure.maps.lookup import SNAP_KM, nearest_cells
from yure.products import exports
from yure.products.cell_table import beside, columns_at
from yure.products.places import layer_of, read_places
from yure.products.tables import check_suffix, write_frame
from yure.products.zones import SUMMARISED, shaking_columns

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


def sample(
    results: MapLike, points: "PathLike | pd.DataFrame", output: PathLike | None = None, *, snap: float = SNAP_KM
) -> pd.DataFrame:
    """The user's points, in their order and with their columns, and then every value of the map in their cells.

    `points` is a table with lon and lat or mesh codes, or a GIS layer; a line or polygon is sampled at a point on it.
    `status` is "inside"; "nearest" for a point off the land that took the cell `snap_km` away, within `snap` km; or
    "outside", with no values. `attrs["counts"]` counts them. The result has geometry unless a table goes to a table.
    """
    check_suffix(output)
    atomic.refuse_overwriting(output, [points])
    places, cellmap = read_places(points, "points"), _opened(results, None)
    at, moved = nearest_cells(cellmap.cells, places.lon, places.lat, snap)
    status = pd.Categorical.from_codes(np.where(at < 0, 2, moved > 0), ["inside", "nearest", "outside"])
    frame = beside(places.frame, {"status": status, "snap_km": moved.round(3), **columns_at(cellmap, at)})
    if not isinstance(frame, gpd.GeoDataFrame) and (
        output is None or Path(output).suffix.lower() not in (".csv", ".xlsx")
    ):
        shapes = gpd.points_from_xy(places.lon, places.lat, crs=CRS)
        shapes[np.isnan(places.lon + places.lat)] = None
        frame = beside(frame, {"geometry": shapes})
        frame = frame.set_geometry(frame.columns[-1])
    return _finish(frame, cellmap, output, counts={name: int(count) for name, count in status.value_counts().items()})


def zones(
    results: MapLike,
    polygons: "PathLike | gpd.GeoDataFrame",
    output: PathLike | None = None,
    *,
    exposure: "PathLike | pd.DataFrame | None" = None,
    exposure_field: str | None = None,
    snap: float = SNAP_KM,
) -> gpd.GeoDataFrame:
    """The polygons with the maximum and area-weighted mean of intensity, PGA and PGV, and the km² in each JMA class.

    With `exposure` (a table by mesh code, or points), also the sum of `exposure_field` in each class. Then
    `attrs["exposure"]` gives the total in each class and the remainders, which add up to the input's total.
    """
    check_suffix(output)
    atomic.refuse_overwriting(output, [polygons, exposure])
    layer, cellmap = layer_of(polygons, "Polygon", "polygons"), _opened(results, "shaking", SUMMARISED)
    geometries = np.asarray(layer.geometry)
    columns = shaking_columns(cellmap, geometries, snap)
    if outside := int(np.sum(columns["status"] == "outside")):
        warn(f"{outside:,} of {len(layer):,} polygons cover no land cell of the map, and have no values")
    attrs: dict[str, object] = {}
    if exposure is not None:
        from yure.products.exposure import count_exposure

        counted = count_exposure(cellmap, geometries, read_places(exposure, "exposure"), exposure_field, snap)
        columns |= counted.columns
        attrs = {
            "exposure_field": counted.field,
            "exposure": counted.totals,
            "exposure_totals": json.dumps(counted.totals),
        }
    return _finish(
        beside(layer, columns | ({"ground": SYNTHETIC} if cellmap.synthetic else {})), cellmap, output, **attrs
    )


def export(
    results: MapLike, to: str, output: PathLike, *, bbox: Box | None = None, min_intensity: float | None = None
) -> None:
    """Write the map for another tool. `to` is one of:

    "csv": a table by JIS mesh code. "parquet", "gpkg", "geojson": the same with each cell's polygon.
    "contours": the area of each JMA class, to a .gpkg or .geojson.
    "shakemap": grid.xml and uncertainty.xml in a folder.
    """
    if to not in (*_EXPORTS, "shakemap"):
        raise InputError(f"format {to!r}: choose among {', '.join(_EXPORTS)} and shakemap.")
    if to in _EXPORTS:
        check_suffix(output, _EXPORTS[to])
    by_intensity = to == "contours" or min_intensity is not None
    cellmap = _opened(
        results, "shaking" if by_intensity or to == "shakemap" else None, ("intensity",) if to == "contours" else None
    ).crop(bbox)
    if by_intensity:
        cellmap.require_intensity()
    if min_intensity is not None:
        if not (strong := cellmap.cells.values["intensity"] >= min_intensity).any():
            raise InputError(f"no cell reaches intensity {min_intensity:g}. Lower --min-intensity.")
        cellmap = cellmap.subset(strong)
    if to == "shakemap":
        from yure.products.shakemap_xml import write_shakemap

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
