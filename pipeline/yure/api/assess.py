"""Inputs for a damage assessment: the shaking at points, in polygons, and in other tools' formats."""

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
    """Look up the values of a map at your points, such as buildings, or along your lines and polygons.

    A line or polygon is sampled at one point on it, and also gets its greatest shaking, in columns such as
    `intensity_max`. A line also gets its length in each JMA intensity class, in columns such as `km_6_lower`.

    Parameters
    ----------
    results : path or xarray.Dataset
        The map: a folder from `run` or `run_hazard`, its NetCDF file, or a Dataset from `shake` or `hazard_maps`.
    points : path, DataFrame or a list of them
        A table with coordinates or mesh codes, or a GIS layer.
    output : path, optional
        A file to write: .csv, .xlsx, .gpkg, .geojson or .parquet.
    snap : float
        A point that is in no land cell takes the nearest one whose centre is within this distance, in km.
    lon_field, lat_field : str, optional
        The columns of longitude and latitude, or of easting and northing, if they are not recognised by their names.
    mesh_field : str, optional
        The column of mesh codes, for a table that has those instead of coordinates.
    crs : str or int, optional
        The coordinate system of the points: "tokyo" for the Tokyo datum, a Japan Plane Rectangular zone such as
        "plane-9", or an EPSG code.
    layer : str or list of str, optional
        The sheets or layers to read. The default is all of them.

    Returns
    -------
    pandas.DataFrame or geopandas.GeoDataFrame
        Your rows in their order, with your columns and then every variable of the map. It has geometry unless a plain
        table is written to a plain table. The column `status` is "inside", "nearest" (the cell `snap_km` away was
        used), "outside" (there are no values) or "bad_position", and `attrs["counts"]` counts the rows of each status.

    Examples
    --------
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
    """Summarise the shaking in each polygon, and count the people or assets exposed to each JMA intensity class.

    Parameters
    ----------
    results : path or xarray.Dataset
        The shaking map: a folder from `run`, its shaking.nc, or a Dataset from `shake`.
    polygons : path or geopandas.GeoDataFrame, optional
        The zones. The default is the municipalities from `setup`, and the default exposure is then its census.
    output : path, optional
        A file to write, as for `sample`.
    exposure : path, DataFrame or a list of them, optional
        What to count: tables by mesh code, layers of points or polygons, or rasters.
    exposure_field : str, optional
        The column of the exposure to add up. Points that have no such column count as one each.
    snap : float
        As for `sample`.
    crs : str or int, optional
        The coordinate system of the polygons, as for `sample`.
    layer : str or list of str, optional
        The layers of the polygons to read.
    lon_field, lat_field, mesh_field : str, optional
        The columns of the exposure's positions, as for `sample`.
    exposure_crs : str or int, optional
        The coordinate system of the exposure.
    exposure_layer : str or list of str, optional
        The sheets or layers of the exposure to read.
    realizations : int, optional
        The number of ground-motion fields to draw, as `simulate` does. This adds the mean and the 5th, 50th and 95th
        percentiles of the exposure at or above each class.
    seed : int
        As for `simulate`.
    scheduler : str, optional
        As for `simulate`.

    Returns
    -------
    geopandas.GeoDataFrame
        The polygons, with the maximum and the area-weighted mean of intensity, PGA and PGV, and the area (km²) and any
        exposure in each class. `attrs["exposure"]` has the total in each class and what could not be placed in one,
        which together equal the input's total. `attrs["exposure_range"]` has the statistics over the realisations for
        all the polygons together.

    Examples
    --------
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
    around = uncounted = None
    if areas is None:
        areas, around = municipalities_on(cellmap)
        if exposure is None and "intensity" in cellmap.variables:
            counted, exposure_field, uncounted = census_of(areas)
    with realizations_of(cellmap, realizations, seed, scheduler) as drawn:
        return sum_by_zone(cellmap, areas, counted, exposure_field, output, snap, drawn, around, uncounted)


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
    """Convert a map to the format of another tool.

    Parameters
    ----------
    results : path or xarray.Dataset
        The map, as for `sample`.
    to : str
        The format, which is one of these:

        - "csv": a table with a row for each JIS mesh code.
        - "parquet", "gpkg" or "geojson": the same table with each cell's polygon.
        - "contours": the area of each JMA intensity class, in a .gpkg or .geojson file.
        - "shakemap": ShakeMap's grid.xml and uncertainty.xml.
        - "geotiff": a GeoTIFF for each variable, in `crs`.
        - "openquake": ground-motion fields at `sites`, as OpenQuake's sites.csv and gmfs.csv.
    output : path
        The file to write, or the folder for "shakemap", "geotiff" and "openquake".
    bbox : tuple of float, optional
        Export only this box: west, south, east and north, in degrees.
    min_intensity : float, optional
        Export only the cells with at least this JMA intensity. It cannot be used with "openquake".
    crs : str or int, optional
        The coordinate system of the GeoTIFFs, or of `sites`: a zone such as "plane-9", or an EPSG code.
    sites : path, DataFrame or a list of them, optional
        The locations of the assets, which "openquake" needs.
    realizations : int, optional
        The number of ground-motion fields, which "openquake" needs.
    seed : int
        As for `simulate`, and only for "openquake".
    measures : str or list of str, optional
        As for `simulate`, and only for "openquake".
    snap : float
        As for `sample`, for reading `sites`.
    lon_field, lat_field : str, optional
        As for `sample`, for reading `sites`.
    mesh_field : str, optional
        As for `sample`, for reading `sites`.
    layer : str or list of str, optional
        As for `sample`, for reading `sites`.

    Examples
    --------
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
