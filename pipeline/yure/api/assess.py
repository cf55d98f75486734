"""Inputs for a damage assessment. `results` is a folder from `run`, its shaking.nc, or a Dataset from `shake`."""

from collections.abc import Iterable

import geopandas as gpd
import pandas as pd

from yure.api.checking import public
from yure.assessment.polygon_sums import SIGMAS, SUMMARISED
from yure.assessment.sampling import Sample
from yure.errors import InputError
from yure.files import atomic
from yure.files.choices import Choices
from yure.files.crs import WORLD
from yure.files.crs import named as named_crs
from yure.files.frames import TableLike, as_inputs
from yure.files.inputs import PathLike
from yure.ground import cache
from yure.maps.cellmap import Box
from yure.maps.lookup import SNAP_KM
from yure.outputs.tables.writers import check_suffix
from yure.workflows import export as exports
from yure.workflows.assessment_io import (
    open_results,
    read_exposure,
    read_points,
    read_polygons,
    realizations_of,
    written_sample,
)
from yure.workflows.map_inputs import MapLike
from yure.workflows.zones import census_of, municipalities_on, sum_by_zone


@public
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

    `points` is a table with coordinates or mesh codes, or a GIS layer. A line or polygon is sampled at a point on it,
    and also gets its greatest shaking, as `intensity_max`; a line gets its length in each class, as `km_6_lower`.
    `status` is "inside"; "nearest" for a point off the land that took the cell `snap_km` away, within `snap` km;
    "outside", with no values; or "bad_position". `attrs["counts"]` counts them. The result has geometry unless a table
    goes to a table.

    - `lon_field`, `lat_field`: the columns of longitude and latitude, or of easting and northing, if their names do not
      say.
    - `mesh_field`: instead, the column of mesh codes.
    - `crs`: their coordinate system: "tokyo", a plane rectangular zone such as "plane-9", or an EPSG code.
    - `layer`: the sheets or layers to read, in place of all.

    Examples:
        >>> table = yure.sample("out", "buildings.csv")
        >>> table[["name", "status"]]
             name   status
        0  School   inside
        1    Buoy  outside
    """
    check_suffix(output)
    atomic.refuse_overwriting(output, as_inputs(points, "points"))
    choices = Choices(lon_field, lat_field, mesh_field, crs, layer)
    found, cellmap = read_points(points, choices, "points"), open_results(results, None)
    sampled = Sample(cellmap, found, snap)
    sampled.add_extents(cellmap, snap)
    return written_sample(sampled, cellmap, output)


@public
def zones(
    results: MapLike,
    polygons: "PathLike | gpd.GeoDataFrame | None" = None,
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
    realizations: int | None = None,
    seed: int = 0,
    scheduler: str | None = None,
) -> gpd.GeoDataFrame:
    """The polygons with the maximum and area-weighted mean of intensity, PGA and PGV, and the km² in each JMA class.

    With no `polygons`, they are the municipalities from `setup`, and the default exposure is then its census.

    With `exposure` (one or more tables by mesh code, layers of points or polygons, or rasters), also the sum of
    `exposure_field` in each class. Then `attrs["exposure"]` gives the total in each class and the remainders, which add
    up to the input's total.

    With `realizations`, also the mean and the 5th, 50th and 95th percentiles of those in each class or more, over that
    many of the maps of `simulate`. `attrs["exposure_range"]` has the same for all the polygons together.

    `crs` and `layer` say how the polygons are read, as for `sample`. `lon_field`, `lat_field`, `mesh_field`,
    `exposure_crs` and `exposure_layer` do so for the exposure.

    Examples:
        >>> towns = yure.zones("out", "towns.geojson", exposure="people.csv", exposure_field="people")
        >>> round(sum(towns.attrs["exposure"].values()))
        1200
    """
    check_suffix(output)
    counted_from = [] if exposure is None else as_inputs(exposure, "exposure")
    atomic.refuse_overwriting(output, [polygons, *counted_from])
    choices = Choices(lon_field, lat_field, mesh_field, exposure_crs, exposure_layer, "exposure flags")
    if exposure is None and any((exposure_field, lon_field, mesh_field, exposure_crs, exposure_layer)):
        raise InputError("an option for the exposure is given, and no exposure. Add --exposure.")
    if exposure is None and realizations is not None and (polygons is not None or not cache.cached("population")):
        raise InputError("--realizations gives the range of those exposed, and there is no exposure. Add --exposure.")
    areas = None if polygons is None else read_polygons(polygons, Choices(crs=crs, layer=layer))
    cellmap = open_results(results, "shaking", (*SUMMARISED, *(SIGMAS if realizations else ())))
    counted = read_exposure(counted_from, choices) if counted_from else []
    around = None
    if areas is None:
        areas, around = municipalities_on(cellmap)
        if exposure is None and "intensity" in cellmap.variables:
            counted, exposure_field = census_of(areas)
    with realizations_of(cellmap, realizations, seed, scheduler) as drawn:
        return sum_by_zone(cellmap, areas, counted, exposure_field, output, snap, drawn, around)


@public
def export(
    results: MapLike,
    to: str,
    output: PathLike,
    *,
    bbox: Box | None = None,
    min_intensity: float | None = None,
    crs: str | int | None = None,
    sites: TableLike | Iterable[TableLike] | None = None,
    realizations: int | None = None,
    seed: int = 0,
    measures: str | Iterable[str] | None = None,
    snap: float = SNAP_KM,
    lon_field: str | None = None,
    lat_field: str | None = None,
    mesh_field: str | None = None,
    layer: str | Iterable[str] | None = None,
) -> None:
    """Write the map for another tool. `to` is one of:

    - "csv": a table by JIS mesh code.
    - "parquet", "gpkg", "geojson": the same with each cell's polygon.
    - "contours": the area of each JMA class, to a .gpkg or .geojson.
    - "shakemap": grid.xml and uncertainty.xml in a folder.
    - "geotiff": a GeoTIFF for each variable in a folder, in `crs`: a zone such as "plane-9", or an EPSG code.
    - "openquake": sites.csv and gmfs.csv in a folder, with the `realizations`, `seed` and `measures` of `simulate` at
      `sites`. Those are read as the points of `sample` are, with `crs` and the options after `measures`.

    Examples:
        >>> yure.export("out", "contours", "classes.gpkg")
        >>> yure.export("out", "geotiff", "plane", crs="plane-9")
        >>> Path("plane/pga.tif").exists()
        True
    """
    exports.check_request(to, output, crs)
    for_fields = (sites, realizations, measures, lon_field, mesh_field, layer)
    if to != "openquake" and any(option is not None for option in for_fields):
        raise InputError(
            "--sites, --realizations, --measures and their options are for --to openquake. Leave them out."
        )
    if to == "openquake":
        from yure.fields.simulator import checked_count
        from yure.workflows.simulate import export_openquake, open_median

        if sites is None or realizations is None or min_intensity is not None:
            raise InputError("--to openquake needs --sites and --realizations, and takes no --min-intensity.")
        found = read_points(sites, Choices(lon_field, lat_field, mesh_field, crs, layer), "sites")
        export_openquake(
            open_median(results, measures, bbox), found, output, measures, checked_count(realizations), seed, snap
        )
        return
    system = named_crs(crs or WORLD, "--crs")
    cellmap = exports.part_to_export(results, to, bbox, min_intensity)
    exports.write_export(cellmap, to, output, system, is_cut=bbox is not None or min_intensity is not None)
