"""Maps of earthquakes as they happen."""

from collections.abc import Iterable
from pathlib import Path

from yure.api.checking import public
from yure.errors import InputError
from yure.files.inputs import PathLike
from yure.grid import tiles
from yure.maps.cellmap import Box
from yure.maps.scheduler import open_scheduler
from yure.messages import checked_language
from yure.outputs.map_folder import checked_formats
from yure.readers.model_files import ModelLike, SiteModelLike
from yure.readers.reports.feed import JMA_FEED
from yure.readers.source_options import SourceOptions
from yure.workflows.area import AreaLike
from yure.workflows.batch_task import FolderMaker
from yure.workflows.felt_area import threshold_class
from yure.workflows.map_inputs import MapLike
from yure.workflows.options import MapOptions, ModelOptions, StationOptions
from yure.workflows.run import RunOptions, RunSetup
from yure.workflows.watch import Watch


@public
def watch(
    ground: "MapLike | None" = None,
    *,
    output: PathLike,
    feed: str | None = None,
    inbox: PathLike | None = None,
    once: bool = False,
    min_intensity: str | float = 4,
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
    no_stations: bool = False,
    station_table: PathLike | Iterable[PathLike] | None = None,
    tile_size: int = tiles.TILE,
) -> None:
    """Map each earthquake as its reports arrive, and keep an index of the maps.

    It runs until KeyboardInterrupt, unless `once` is set. What it does goes to the logger "yure.watch", at level INFO.

    Parameters
    ----------
    ground : path or xarray.Dataset, optional
        As for `shake`.
    output : path
        The folder for the maps and their index.
    feed : str, optional
        The address of an Atom feed of JMA's XML reports. The default is JMA's own feed.
    inbox : path, optional
        A folder of reports to follow instead of a feed.
    once : bool
        Map the reports that are waiting, and then return. Any failure is raised after the rest is done.
    min_intensity : str or float
        The JMA intensity class, such as 4 or "5-", that an earthquake must reach to be mapped.
    max_distance : float, optional
        Map only the cells within this distance of the hypocentre, in km. By default, each map covers the area in which
        its earthquake was felt.
    formats : str or list of str, optional
        As for `run`.
    language : str, optional
        As for `run`.
    scheduler : str, optional
        As for `run`.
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
    layers : str or list of str, optional
        As for `shake`.
    no_stations : bool
        As for `shake`.
    station_table : path or list of path, optional
        As for `shake`.
    tile_size : int
        As for `shake`.

    Examples
    --------
    >>> Path("inbox").mkdir()
    >>> yure.watch("japan.nc", output="maps", inbox="inbox", once=True)
    >>> Path("maps/index.html").exists()
    True
    """
    if feed is not None and inbox is not None:
        raise InputError("--feed and --inbox are both given. Leave one out.")
    options = RunOptions(
        ModelOptions(model, site_model, intensity_model, nonlinear, periods, magnitude_cap),
        SourceOptions(),
        MapOptions(demo, bbox, max_distance, layers, tile_size, area, resolution, title),
        StationOptions(station_table),
        None,
        no_stations,
    )
    chosen, threshold = checked_formats(formats), threshold_class(min_intensity)
    setup = RunSetup(ground, options, checked_language(language))
    with open_scheduler(scheduler) as workers:
        maker = FolderMaker(setup, chosen, wants_envelope=False, shares_disk=True, scheduler=workers)
        followed = JMA_FEED if feed is None else feed
        Watch(maker, Path(output), followed, None if inbox is None else Path(inbox), threshold).run(once=once)
