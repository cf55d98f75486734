"""Shaking maps: lazy, or written to a folder."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from yure.api.checking import public
from yure.errors import InputError, warn
from yure.files.inputs import PathLike
from yure.grid import tiles
from yure.maps.cellmap import Box
from yure.maps.scheduler import open_scheduler
from yure.messages import checked_language
from yure.outputs.map_folder import checked_formats
from yure.outputs.view import Overlay
from yure.readers.model_files import ModelLike, SiteModelLike
from yure.readers.source_options import SourceOptions
from yure.sources.source import Source
from yure.workflows.area import AreaLike
from yure.workflows.batch import run_batch
from yure.workflows.batch_task import write_result
from yure.workflows.map_extent import municipal_sums
from yure.workflows.map_inputs import MapLike, open_map
from yure.workflows.options import MapOptions, ModelOptions, SourceLike, StationOptions, StationsLike
from yure.workflows.run import MapToWrite, RunOptions, RunSetup
from yure.workflows.source_search import find_sources, one_source

if TYPE_CHECKING:
    import xarray as xr


@public
def shake(
    source: SourceLike,
    ground: "MapLike | None" = None,
    *,
    demo: bool = False,
    model: ModelLike | None = None,
    site_model: SiteModelLike | None = None,
    intensity_model: ModelLike | None = None,
    nonlinear: bool | None = None,
    periods: float | Iterable[float] | None = None,
    magnitude_cap: float | str | None = None,
    bbox: Box | None = None,
    area: "AreaLike | None" = None,
    resolution: str | None = None,
    title: str | None = None,
    max_distance: float | None = None,
    layers: str | Iterable[str] = (),
    mw: float | None = None,
    mj: float | None = None,
    depth: float | None = None,
    type: str | None = None,
    dip: float | None = None,
    width: float | None = None,
    top_depth: float | None = None,
    stations: "StationsLike | None" = None,
    no_stations: bool = False,
    station_table: PathLike | Iterable[PathLike] | None = None,
    event: str | None = None,
    component: str | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
    tile_size: int = tiles.TILE,
) -> "xr.Dataset":
    """Compute the median shaking of one earthquake on a grid, and return it without writing any file.

    A ground-motion prediction equation (GMPE) gives the motion on reference ground, and a site model amplifies it to
    the surface. If there are observations, the map is conditioned on them.

    Parameters
    ----------
    source : str, path or Source
        The earthquake: a `Source`, or anything that `read_source` takes.
    ground : path or xarray.Dataset, optional
        The site conditions, as a ground file or the Dataset from `build_ground`. The default is the ground that `setup`
        prepared.
    demo : bool
        Use a synthetic ground, which needs no download, instead of `ground`.
    model : str, path or GroundMotionModel, optional
        The GMPE: a name that `yure models` lists, a file from one of the `fit_` functions, or an instance of your own
        class. The default is "kanno2006". For an agency's report it is "yure2027", unless `site_model` or
        `intensity_model` is given.
    site_model : str, path or SiteModel, optional
        The site amplification model, given in the same ways. The default is "senna2009" where it applies.
    intensity_model : str, path or GroundMotionModel, optional
        The model for JMA seismic intensity, or "own" to take the intensity from `model`. The default is "yure2027", or
        "own" if `model` or `site_model` is given.
    nonlinear : bool, optional
        Whether to apply non-linear soil response, in which soft soil amplifies strong shaking less. By default, each
        model follows its own setting.
    periods : float or list of float, optional
        The periods of spectral acceleration, in seconds. The default is the model's own periods from 0.1 to 2 s.
    magnitude_cap : float or "none", optional
        The greatest magnitude that is passed to the GMPE. The default is the model's own cap, and "none" removes it.
    bbox : tuple of float, optional
        Map only this box: west, south, east and north, in degrees.
    area : str, path or geopandas.GeoDataFrame, optional
        Map only this prefecture, city or ward, given by name or code, or only these polygons.
    resolution : str, optional
        Which of the grounds from `setup` to use: "1km" or "250m". The default is "250m" for a city, or else "1km".
    title : str, optional
        The title of the map. The default is the name of the source.
    max_distance : float, optional
        Map only the cells within this distance of the rupture, in km.
    layers : str or list of str, optional
        Extra variables to compute: any of "bedrock", "amplification" and "sigma", or "all".
    mw, mj : float, optional
        As for `read_source`.
    depth : float, optional
        As for `read_source`.
    type : str, optional
        As for `read_source`.
    dip, width, top_depth : float, optional
        As for `read_source`.
    stations : path, list of path or pandas.DataFrame, optional
        Observations to condition the map on, in any form that `read_stations` takes.
    no_stations : bool
        If the source is an agency's report, do not condition the map on the observations in it.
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
    tile_size : int
        The number of cells along the side of a tile, which is one dask chunk. It does not change the values.

    Returns
    -------
    xarray.Dataset
        A lazy Dataset. It holds `sa` and `pga` (cm/s²), `pgv` (cm/s) and `intensity` (JMA) as far as the model gives
        them, the rupture distance `rrup` (km), `site_unit` and `avs30` (m/s).

    Examples
    --------
    >>> shaking = yure.shake("tokyo", "japan.nc", periods=[0.3, 1.0])
    >>> shaking.sa.dims, shaking.sa.units
    (('period', 'lat', 'lon'), 'cm s-2')
    """
    from yure.maps.datasets import to_dataset

    options = RunOptions(
        ModelOptions(model, site_model, intensity_model, nonlinear, periods, magnitude_cap),
        SourceOptions(mw, mj, depth, type, dip, width, top_depth),
        MapOptions(demo, bbox, max_distance, layers, tile_size, area, resolution, title),
        StationOptions(station_table, event, component, lon_field, lat_field, crs, layer),
        stations,
        no_stations,
    )
    earthquake, setup = one_source(source, options.source, event), RunSetup(ground, options)
    setup.warn_of_idle_options([earthquake])
    return to_dataset(setup.whole_map(earthquake).cellmap, setup.tile_size)


@public
def run(
    sources: SourceLike | Iterable[SourceLike],
    ground: "MapLike | None" = None,
    *,
    output: PathLike,
    formats: str | Iterable[str] | None = None,
    language: str | None = None,
    scheduler: str | None = None,
    demo: bool = False,
    model: ModelLike | None = None,
    site_model: SiteModelLike | None = None,
    intensity_model: ModelLike | None = None,
    nonlinear: bool | None = None,
    periods: float | Iterable[float] | None = None,
    magnitude_cap: float | str | None = None,
    bbox: Box | None = None,
    area: "AreaLike | None" = None,
    resolution: str | None = None,
    title: str | None = None,
    max_distance: float | None = None,
    layers: str | Iterable[str] = (),
    mw: float | None = None,
    mj: float | None = None,
    depth: float | None = None,
    type: str | None = None,
    dip: float | None = None,
    width: float | None = None,
    top_depth: float | None = None,
    stations: "StationsLike | None" = None,
    no_stations: bool = False,
    station_table: PathLike | Iterable[PathLike] | None = None,
    event: str | None = None,
    component: str | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
    tile_size: int = tiles.TILE,
) -> dict[Path, str]:
    """Compute the shaking maps of one or more earthquakes, and write them to a folder.

    With several sources, each gets a folder under `output`, and their envelope (the maximum over the earthquakes) gets
    another. A map that is already up to date is skipped. Agencies' reports, or a folder of them, give a folder for each
    earthquake and no envelope.

    Parameters
    ----------
    sources : str, path, Source or a list of them
        The earthquakes. Each is as the `source` of `shake`, or is a folder of reports.
    ground : path or xarray.Dataset, optional
        As for `shake`.
    output : path
        The folder for the results.
    formats : str or list of str, optional
        Any of "nc" (NetCDF), "tif" (GeoTIFF), "qgis" (a QGIS project), "png" and "html". The default is all of them.
    language : str, optional
        "en" or "ja": the language of the pictures and the QGIS project, and that in which the HTML report opens. By
        default they are in English, and the report follows the browser.
    scheduler : str, optional
        "threads", which is the default, "processes", "synchronous" or the address of a dask cluster.
    demo : bool
        As for `shake`.
    model : str, path or GroundMotionModel, optional
        As for `shake`.
    site_model : str, path or SiteModel, optional
        As for `shake`.
    intensity_model : str, path or GroundMotionModel, optional
        As for `shake`.
    nonlinear : bool, optional
        As for `shake`.
    periods : float or list of float, optional
        As for `shake`.
    magnitude_cap : float or "none", optional
        As for `shake`.
    bbox : tuple of float, optional
        As for `shake`.
    area : str, path or geopandas.GeoDataFrame, optional
        As for `shake`.
    resolution : str, optional
        As for `shake`.
    title : str, optional
        As for `shake`.
    max_distance : float, optional
        As for `shake`.
    layers : str or list of str, optional
        As for `shake`.
    tile_size : int
        As for `shake`.
    mw, mj : float, optional
        As for `read_source`.
    depth : float, optional
        As for `read_source`.
    type : str, optional
        As for `read_source`.
    dip, width, top_depth : float, optional
        As for `read_source`.
    stations : path, list of path or pandas.DataFrame, optional
        As for `shake`. They can be given only with a single earthquake.
    no_stations : bool
        As for `shake`.
    station_table : path or list of path, optional
        As for `shake`.
    event : str, optional
        As for `shake`.
    component : str, optional
        As for `shake`.
    lon_field, lat_field : str, optional
        As for `shake`.
    crs : str or int, optional
        As for `shake`.
    layer : str or list of str, optional
        As for `shake`.

    Returns
    -------
    dict
        The path of each folder, with its state: "written", "skipped" or "withdrawn".

    Raises
    ------
    InputError
        If a source cannot be used. Among several sources, this is raised after all the others have been mapped.

    Examples
    --------
    >>> yure.run("tokyo", "japan.nc", output="tokyo", formats=["nc", "tif"])[Path("tokyo")]
    'written'
    """
    options = RunOptions(
        ModelOptions(model, site_model, intensity_model, nonlinear, periods, magnitude_cap),
        SourceOptions(mw, mj, depth, type, dip, width, top_depth),
        MapOptions(demo, bbox, max_distance, layers, tile_size, area, resolution, title),
        StationOptions(station_table, event, component, lon_field, lat_field, crs, layer),
        stations,
        no_stations,
    )
    chosen = checked_formats(formats)
    specs: list[SourceLike] = [sources] if isinstance(sources, str | os.PathLike | Source) else list(sources)
    if not specs:
        raise InputError("no source is given. Name a scenario, a rupture file or a report.")
    found = find_sources(specs, options.source, event, Path(output))
    single = found.single(specs[0])
    if single is None and stations is not None:
        raise InputError("stations belong to one earthquake, and several sources are given. Run them one at a time.")
    setup = RunSetup(ground, options, checked_language(language))
    if not found.has_reports:
        setup.warn_of_idle_options([])
    with open_scheduler(scheduler) as workers:
        if single is None:
            return run_batch(found, setup, Path(output), chosen, workers)
        warn(*found.notes)
        result = setup.whole_map(single, for_report="html" in chosen)
        result.overlay = setup.extent.overlay(result.overlay)
        write_result(result, Path(output), chosen, workers, tile_size)
    return {Path(output): "written"}


@public
def write(
    dataset: "xr.Dataset",
    output: PathLike,
    *,
    formats: str | Iterable[str] | None = None,
    source: SourceLike | None = None,
    language: str | None = None,
) -> None:
    """Write a Dataset from `shake` or `hazard_maps` to a folder, after any changes of your own.

    This holds the values of every land cell in memory, whereas `run` does not.

    Parameters
    ----------
    dataset : xarray.Dataset
        The map. It must still have `site_unit` and its attributes.
    output : path
        The folder for the results.
    formats : str or list of str, optional
        As for `run`.
    language : str, optional
        As for `run`.
    source : str, path or Source, optional
        An earthquake to draw on the maps.

    Examples
    --------
    >>> shaking = yure.shake("tokyo", "japan.nc", periods=1.0)
    >>> yure.write(shaking.where(shaking.intensity >= 4.5), "strong", formats="tif")
    >>> Path("strong/intensity.tif").exists()
    True
    """
    cellmap = open_map(dataset, None)
    chosen = checked_formats(formats)
    overlay = Overlay(None if source is None else one_source(source), language=checked_language(language))
    if sums := municipal_sums(cellmap):
        overlay.places, overlay.sums = sums.places, sums
    with open_scheduler() as workers:
        write_result(MapToWrite(cellmap, overlay), Path(output), chosen, workers)
