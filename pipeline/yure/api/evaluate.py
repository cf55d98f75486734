"""Working with observations."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from yure.api.checking import public
from yure.conditioning.residuals import on_ground
from yure.errors import InputError, warn
from yure.files import atomic
from yure.files.inputs import PathLike, as_paths
from yure.messages import Message
from yure.readers.model_files import ModelLike, SiteModelLike
from yure.readers.source_options import SourceOptions
from yure.shaking import scenario_map
from yure.workflows.map_inputs import MapLike, open_ground
from yure.workflows.options import MapOptions, ModelOptions, SourceLike, StationOptions, StationsLike
from yure.workflows.source_search import one_source
from yure.workflows.validate import compare

if TYPE_CHECKING:
    import geopandas as gpd


def _with_points(frame: pd.DataFrame) -> "gpd.GeoDataFrame":
    import geopandas as gpd

    points = gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame["lon"], frame["lat"]), crs="EPSG:6668")
    points.attrs = frame.attrs
    return points


@public
def read_stations(
    files: StationsLike,
    *,
    station_table: PathLike | Iterable[PathLike] | None = None,
    event: str | None = None,
    component: str | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
) -> "gpd.GeoDataFrame":
    """Read observed ground motions from any supported format into one table.

    Parameters
    ----------
    files : path, list of path or pandas.DataFrame
        The observations.
    station_table : path or list of path, optional
        The positions of the stations that JMA's reports name: code_p.dat, stations.json, or a table of name, lon and
        lat. Such tables are also looked for beside the report, and in the cache of `fetch`.
    event : str, optional
        Which earthquake to take from a file of several, by its ID or its time in Japan, such as "2007-07-16T10:13".
    component : str, optional
        The component of motion in a table that does not state it: "geometric-mean", "larger", "vector" or "vertical".
    lon_field, lat_field : str, optional
        As for `sample`, for reading a table.
    crs : str or int, optional
        As for `sample`, for reading a table.
    layer : str or list of str, optional
        As for `sample`, for reading a table.

    Returns
    -------
    geopandas.GeoDataFrame
        One row for each station, with `station`, `lon` and `lat`, and whichever of these were observed: `pga` and
        `sa(T)` in cm/s² and `pgv` in cm/s, all as the geometric mean of the horizontal components; `pga_vertical`;
        `intensity`; and `time`. `class_only` marks an intensity that is known only by its class, `at_least` one that is
        a lower bound, and `truncated` one that is cut to one decimal, as JMA lists it. A value that the file flags as
        bad is left empty.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"station": ["A"], "lon": [139.7], "lat": [35.7], "pga (g)": [0.1]})
    >>> yure.read_stations(table)["pga"].round(1).tolist()
    [98.1]
    """
    frame = StationOptions(station_table, event, component, lon_field, lat_field, crs, layer).read(files)
    warn(*frame.attrs["notes"])
    return _with_points(frame)


@public
def validate(
    source: SourceLike,
    stations: StationsLike,
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    site_models: Iterable[SiteModelLike] | None = None,
    max_distance: float = 200.0,
    demo: bool = False,
    model: ModelLike | None = None,
    intensity_model: ModelLike | None = None,
    nonlinear: bool | None = None,
    periods: float | Iterable[float] | None = None,
    magnitude_cap: float | str | None = None,
    mw: float | None = None,
    mj: float | None = None,
    depth: float | None = None,
    type: str | None = None,
    station_table: PathLike | Iterable[PathLike] | None = None,
    event: str | None = None,
    component: str | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Compare the predicted shaking of one earthquake with its observations, for each of several site models.

    Parameters
    ----------
    source : str, path or Source
        The earthquake, as for `shake`.
    stations : path, list of path or pandas.DataFrame
        The observations, in any form that `read_stations` takes. The prediction is not conditioned on them.
    ground : path or xarray.Dataset, optional
        As for `shake`.
    output : path, optional
        A folder for every table as CSV, and for validation.html.
    site_models : list of str, path or SiteModel, optional
        The site models to compare. The default is all those that apply to the GMPE.
    max_distance : float
        Use only the stations within this distance of the rupture, in km.
    demo : bool
        As for `shake`.
    model : str, path or GroundMotionModel, optional
        As for `shake`.
    intensity_model : str, path or GroundMotionModel, optional
        As for `shake`.
    nonlinear : bool, optional
        As for `shake`.
    periods : float or list of float, optional
        As for `shake`.
    magnitude_cap : float or "none", optional
        As for `shake`.
    mw, mj : float, optional
        As for `read_source`.
    depth : float, optional
        As for `read_source`.
    type : str, optional
        As for `read_source`.
    station_table : path or list of path, optional
        As for `read_stations`.
    event : str, optional
        As for `read_stations`.
    component : str, optional
        As for `read_stations`.
    lon_field, lat_field : str, optional
        As for `read_stations`.
    crs : str or int, optional
        As for `read_stations`.
    layer : str or list of str, optional
        As for `read_stations`.

    Returns
    -------
    pandas.DataFrame
        The count, bias, standard deviation and RMS of the residuals, by site model and intensity measure. A residual is
        log10(observed / predicted), or for JMA intensity the plain difference. If a map would take its intensity from
        another model, as it does from yure2027 by default, the first row scores that intensity, and has the model's
        name in place of a site model.

    Examples
    --------
    >>> scores = yure.validate("tokyo", "stations.csv", "japan.nc", site_models=["avs30", "none"])
    >>> scores["site_model"].unique().tolist()
    ['avs30', 'none']
    """
    changes = SourceOptions(mw, mj, depth, type)
    earthquake = changes.applied(one_source(source, changes, event))
    observed = StationOptions(station_table, event, component, lon_field, lat_field, crs, layer).read(stations)
    models = ModelOptions(model, None, intensity_model, nonlinear, periods, magnitude_cap)
    return compare(earthquake, observed, ground, output, site_models, models, MapOptions(demo, None, max_distance))


@public
def source_area(
    stations: StationsLike,
    plates: PathLike | Iterable[PathLike],
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    mw: float = 8.0,
    intensity: float = 4.5,
    min_stations: int = 10,
    max_ratio: float = 0.2,
    depths: tuple[float, float] = (5.0, 80.0),
    spacing: float = 0.1,
    stray_distance: float = 50.0,
    time_step: float = 20.0,
    demo: bool = False,
    station_table: PathLike | Iterable[PathLike] | None = None,
    event: str | None = None,
    component: str | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
) -> "gpd.GeoDataFrame":
    """Estimate the source area of a great subduction earthquake from observed JMA intensities.

    The method is that of Ueno, Katsumata and Yokota. Each station's intensity implies its distance to the rupture, and
    so rules out the points of the plate interface that are nearer. The source area is what few stations rule out.

    Parameters
    ----------
    stations : path, list of path or pandas.DataFrame
        The observed intensities, in any form that `read_stations` takes.
    plates : path or list of path
        The plate interface, as Slab2 depth grids or as tables of lon, lat and depth.
    ground : path or xarray.Dataset, optional
        As for `shake`.
    output : path, optional
        A folder for GIS layers, pictures, and source.toml, which `run` takes.
    mw : float
        The moment magnitude at which shaking is assumed to saturate.
    intensity : float
        The JMA intensity that sets the search radius, which is the distance at which that intensity is expected.
    min_stations : int
        The number of stations that a point needs within the search radius.
    max_ratio : float
        The greatest share of those stations that may rule out a point of the source area.
    depths : tuple of float
        The least and the greatest depth of the points, in km.
    spacing : float
        The spacing of the points, from 0.01 to 1 degree.
    stray_distance : float
        Points farther than this from the main area are dropped, in km.
    time_step : float
        The interval between successive estimates in seconds, if the observations have times.
    demo : bool
        As for `shake`.
    station_table : path or list of path, optional
        As for `read_stations`.
    event : str, optional
        As for `read_stations`.
    component : str, optional
        As for `read_stations`.
    lon_field, lat_field : str, optional
        As for `read_stations`.
    crs : str or int, optional
        As for `read_stations`.
    layer : str or list of str, optional
        As for `read_stations`.

    Returns
    -------
    geopandas.GeoDataFrame
        Each point that has `min_stations` near it, with `lon`, `lat`, `depth` (km), the number of `stations`, the
        number of those that count `against` it, their `ratio`, and the flags `in_area` and `stray`.

    Raises
    ------
    InputError
        If the observations show no such earthquake.

    Examples
    --------
    >>> points = yure.source_area("great.csv", "plate.csv", "japan.nc")
    >>> bool(points["in_area"].any())
    True
    """
    from yure.conditioning import source_area as method
    from yure.outputs.source_area_folder import write_source_area
    from yure.readers.plates import read_plates

    reading = StationOptions(station_table, event, component, lon_field, lat_field, crs, layer)
    if not 0.01 <= spacing <= 1:
        raise InputError(f"--spacing {spacing:g}: it must be from 0.01 to 1 degree.")
    limits = method.Thresholds(mw, intensity, min_stations, max_ratio, stray_distance)
    cellmap, inputs = open_ground(ground, demo)
    sited = on_ground(reading.read(stations), cellmap.cells, latest=False)
    plate, reports = read_plates(as_paths(plates), spacing, depths), method.reports(sited)
    points = method.estimate(method.strongest(reports), plate, limits)
    metadata = scenario_map.metadata_on(cellmap, "source_area", Message("source_area"), inputs, sited.notes)
    warn(*metadata.warnings)
    if output is not None:
        steps = method.over_time(reports, plate, limits, time_step)
        with atomic.new_results(output, "source-area") as stage:
            write_source_area(
                stage,
                points,
                steps,
                reports,
                replace(metadata, magnitude=float(mw), hypocentre_depth=method.DEPTH),
                spacing,
            )
    return _with_points(points)
