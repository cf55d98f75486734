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
    """Read observations in any format, or a DataFrame of them, into one table, with a row a station.

    The columns are station, lon and lat, and any of pga and sa(T) in cm/s² and pgv in cm/s (all as the geometric mean
    of the horizontals), pga_vertical, intensity, class_only, at_least (the intensity is a lower bound), truncated (it
    is cut to one decimal, as JMA lists it) and time. Flagged values are empty.

    - `station_table`: where the stations of JMA's reports are: code_p.dat, stations.json, or a table of name, lon and
      lat. Those beside the report and in the cache of `fetch` are used too.
    - `event`: one earthquake among several, by its ID or its time in Japan, such as "2007-07-16T10:13".
    - `component`: "geometric-mean", "larger", "vector" or "vertical", for a table that does not say.
    - `lon_field`, `lat_field`, `crs`, `layer`: how a table is read, as for `sample`.

    Examples:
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
    """Compare the map of one earthquake with its stations, for each of `site_models`. The rest is as in `shake`.

    Returns the count, bias, standard deviation and RMS of log10(observed / predicted) by site model and measure;
    for intensity, of the plain difference. Where a map would take its intensity from another model, as it does from
    yure2027 by default, the first row is that intensity, with the model's name in place of a site model. `output` gets
    every table as CSV, and validation.html.

    Examples:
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
    """Estimate the source area of a great earthquake from intensities, by the method of Ueno, Katsumata and Yokota.

    Returns each plate point that has `min_stations` near it: lon, lat, depth (km), stations, against, ratio, in_area
    and stray. `output` gets GIS layers, pictures and source.toml. If the reports show no such earthquake, this raises
    an InputError.

    - `plates`: Slab2 depth grids, or tables of lon, lat and depth.
    - `mw`: the magnitude at which shaking is taken to saturate.
    - `intensity`: the JMA intensity whose distance is the search radius, within which `min_stations` are needed.
    - `max_ratio`: the greatest share of those stations that may speak against a point.
    - `depths`, `spacing`: the least and greatest depth of the plate points in km, and their spacing in degrees.
    - `stray_distance`: km from the main area, beyond which points are dropped.
    - `time_step`: seconds between the areas, if the reports have times.

    The other options are those of `read_stations`.

    Examples:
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
