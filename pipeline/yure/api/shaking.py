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
    """The median shaking of one earthquake, as a lazy Dataset with a dask chunk a tile.

        surface motion = ground-motion model (magnitude, distance) × site model (site unit, AVS30)

    The Dataset holds sa and pga (cm/s²), pgv (cm/s), intensity (JMA), rrup (km), site_unit and avs30 (m/s), as far as
    the model gives them. `source` is a `Source`, or anything that `read_source` takes. `ground` is a ground file or the
    Dataset of `build_ground`, and by default that of `setup`. Each option is the flag of `yure run` with the same name:

    - `demo`: use the synthetic ground instead of `ground`.
    - `model`, `site_model`: a name, a file from one of the `fit_` functions, or an instance of your own subclass of
      `GroundMotionModel` or `SiteModel`.
    - `intensity_model`: any `model`, or "own". By default it is yure2027, unless model or site_model is given. If
      none of the three is given, the map of a report takes every layer from yure2027.
    - `nonlinear`: whether soft soil amplifies strong shaking less. By default, as each model has it.
    - `periods`: seconds. By default, the model's own from 0.1 to 2 s.
    - `bbox`: west, south, east and north, in degrees.
    - `area`: a prefecture, city or ward by name or code, or a layer of polygons.
    - `resolution`: "1km" or "250m", among the grounds of `setup`. By default a city has 250 m.
    - `title`: that of the map, in place of the source's name.
    - `max_distance`: km from the rupture.
    - `layers`: any of "bedrock", "amplification" and "sigma".
    - `magnitude_cap`: by default the model's own; "none" lifts it.
    - `mw`, `mj`, `depth`, `type`: replace the source's.
    - `dip`, `width`, `top_depth`: for a source that is a line layer, as in `Source.from_trace`.
    - `stations`: files or a table of observations to condition the map on. See `read_stations` for them and for
      station_table, event, component, lon_field, lat_field, crs and layer.
    - `no_stations`: do not condition the map on the observations in the source's own report.
    - `tile_size`: cells along the side of a tile. It does not change the values.

    Examples:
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
    """Write the maps of one or more earthquakes. The options are those of `shake`.

    `formats` chooses among "nc", "tif", "qgis", "png" and "html"; the default is all. `scheduler` is "threads",
    "processes", "synchronous" or the address of a dask cluster. `language` is "en" or "ja", for the picture, the
    QGIS project and the report as it opens; by default they are in English, and the report follows the browser.

    Several sources write a folder each under `output`, and their envelope. A finished one is skipped, and a bad one
    is reported by an InputError once all the others are done. Reports, or a folder of them, write a folder for each
    earthquake and no envelope. Returns each folder with "written", "skipped" or "withdrawn".

    Examples:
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

    `source` is drawn on the maps. `formats` and `language` are as for `run`. This holds every land cell in memory;
    `run` does not.

    Examples:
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
