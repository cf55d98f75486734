"""Probabilistic hazard."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from yure.api.checking import public
from yure.errors import warn
from yure.files.choices import Choices
from yure.files.inputs import PathLike
from yure.grid import tiles
from yure.maps.cellmap import Box, check_tile_size
from yure.messages import checked_language
from yure.outputs.map_folder import checked_formats
from yure.readers.model_files import ModelLike, SiteModelLike
from yure.workflows.area import AreaLike
from yure.workflows.hazard import Study, write_study
from yure.workflows.map_inputs import MapLike
from yure.workflows.options import HazardOptions, MapOptions, ModelOptions

if TYPE_CHECKING:
    import xarray as xr


@public
def hazard_maps(
    seismicity: PathLike | None = None,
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
    return_periods: float | Iterable[float] | None = None,
    sigma: float | None = None,
    truncation: float | None = None,
    min_magnitude: float | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
    tile_size: int = tiles.TILE,
) -> "xr.Dataset":
    """Compute hazard maps by probabilistic seismic hazard analysis (PSHA), without writing any file.

    The annual rate of exceeding a level of motion is the sum, over all earthquakes, of each one's annual rate times its
    probability of exceeding that level. Ground motion follows a truncated lognormal distribution. An option that is
    given here replaces the same setting in the source model's file.

    Parameters
    ----------
    seismicity : path or "example", optional
        The seismic source model: a TOML file, or "example" for a small made-up model around Tokyo. The default is
        J-SHIS's model, which `setup` downloads.
    ground : path or xarray.Dataset, optional
        As for `shake`.
    demo : bool
        As for `shake`.
    model : str, path or GroundMotionModel, optional
        As for `shake`.
    site_model : str, path or SiteModel, optional
        As for `shake`.
    magnitude_cap : float or "none", optional
        As for `shake`.
    intensity_model : str, path or GroundMotionModel, optional
        As for `shake`, except that the default for J-SHIS's sources is "national".
    nonlinear : bool, optional
        As for `shake`, except that soil response is non-linear by default if no model is named.
    periods : float or list of float, optional
        The periods of spectral acceleration, in seconds. The default is 0.3 and 1 s.
    bbox : tuple of float, optional
        As for `shake`.
    area : str, path or geopandas.GeoDataFrame, optional
        As for `shake`.
    resolution : str, optional
        As for `shake`.
    title : str, optional
        As for `shake`.
    tile_size : int
        As for `shake`.
    max_distance : float, optional
        Count only the sources within this distance of a site, in km. The default is 200, or 300 for "national".
    return_periods : float or list of float, optional
        The return periods in years. The default is 75 and 475.
    sigma : float, optional
        The standard deviation of log10 motion. The default is the model's own, or 0.2 for PGA, PGV and SA if no model
        is named.
    truncation : float, optional
        The truncation level, in standard deviations. The default is 3.
    min_magnitude : float, optional
        The least magnitude, on each source's own scale. The default is 5.5, or 5 for "national".
    lon_field, lat_field : str, optional
        This has no effect here. It describes the `sites` of `hazard_curves`.
    crs : str or int, optional
        This has no effect here. It describes the `sites` of `hazard_curves`.
    layer : str or list of str, optional
        This has no effect here. It describes the `sites` of `hazard_curves`.

    Returns
    -------
    xarray.Dataset
        A lazy Dataset of the shaking at each return period, and of the probability of reaching each JMA intensity class
        from 5-lower to 6-upper in 30 years.

    Examples
    --------
    >>> hazard = yure.hazard_maps("example", "japan.nc", return_periods=[75, 475])
    >>> hazard.pga.dims
    ('return_period', 'lat', 'lon')
    """
    from yure.maps.datasets import to_dataset

    models = ModelOptions(model, site_model, intensity_model, nonlinear, periods, magnitude_cap)
    options = HazardOptions(return_periods, sigma, truncation, min_magnitude, max_distance)
    cellmap = Study(
        seismicity, ground, MapOptions(demo, bbox, area=area, resolution=resolution, title=title), models, options
    ).maps()
    warn(*cellmap.metadata.warnings)
    return to_dataset(cellmap, tile_size)


@public
def hazard_curves(
    seismicity: PathLike | None = None,
    ground: "MapLike | None" = None,
    *,
    sites: "PathLike | pd.DataFrame | None" = None,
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
    return_periods: float | Iterable[float] | None = None,
    sigma: float | None = None,
    truncation: float | None = None,
    min_magnitude: float | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
    tile_size: int = tiles.TILE,
) -> dict[str, pd.DataFrame]:
    """Compute hazard curves, uniform hazard spectra and their disaggregation by source, at a list of sites.

    Parameters
    ----------
    seismicity : path or "example", optional
        As for `hazard_maps`.
    ground : path or xarray.Dataset, optional
        As for `hazard_maps`.
    sites : path or pandas.DataFrame, optional
        A table of name, lon and lat. These are added to any sites in the source model's file.
    periods : float or list of float, optional
        The periods of the spectra, in seconds. The default is the model's own periods from 0.1 to 2 s.
    lon_field, lat_field : str, optional
        As for `sample`, for reading `sites`.
    crs : str or int, optional
        As for `sample`, for reading `sites`.
    layer : str or list of str, optional
        As for `sample`, for reading `sites`.
    demo : bool
        As for `hazard_maps`.
    model : str, path or GroundMotionModel, optional
        As for `hazard_maps`.
    site_model : str, path or SiteModel, optional
        As for `hazard_maps`.
    intensity_model : str, path or GroundMotionModel, optional
        As for `hazard_maps`.
    nonlinear : bool, optional
        As for `hazard_maps`.
    magnitude_cap : float or "none", optional
        As for `hazard_maps`.
    max_distance : float, optional
        As for `hazard_maps`.
    return_periods : float or list of float, optional
        As for `hazard_maps`.
    sigma : float, optional
        As for `hazard_maps`.
    truncation : float, optional
        As for `hazard_maps`.
    min_magnitude : float, optional
        As for `hazard_maps`.
    bbox : tuple of float, optional
        This is accepted as for `hazard_maps`, and does not change the tables.
    area : str, path or geopandas.GeoDataFrame, optional
        As for `shake`, a city selects the 250 m ground. Sites outside the area are still computed.
    resolution : str, optional
        As for `hazard_maps`.
    title : str, optional
        This is accepted as for `hazard_maps`, and does not change the tables.
    tile_size : int
        This is accepted as for `hazard_maps`, and does not change the tables.

    Returns
    -------
    dict of pandas.DataFrame
        "curves" has the annual rate of exceeding each level, and "uniform_hazard" has the motion at each return period.
        "causes" is the disaggregation: the share of each group of sources and of the leading faults, with their mean
        magnitude and distance.

    Examples
    --------
    >>> list(yure.hazard_curves("faults.toml", "japan.nc", periods=1.0))
    ['curves', 'uniform_hazard', 'causes']
    """
    models = ModelOptions(model, site_model, intensity_model, nonlinear, periods, magnitude_cap)
    options = HazardOptions(return_periods, sigma, truncation, min_magnitude, max_distance)
    study = Study(
        seismicity, ground, MapOptions(demo, bbox, area=area, resolution=resolution, title=title), models, options
    )
    found, metadata = study.tables(study.sites(sites, Choices(lon_field, lat_field, None, crs, layer)))
    warn(*metadata.warnings)
    return found


@public
def run_hazard(
    seismicity: PathLike | None = None,
    ground: "MapLike | None" = None,
    *,
    output: PathLike,
    sites: "PathLike | pd.DataFrame | None" = None,
    sites_only: bool = False,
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
    return_periods: float | Iterable[float] | None = None,
    sigma: float | None = None,
    truncation: float | None = None,
    min_magnitude: float | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
    tile_size: int = tiles.TILE,
) -> None:
    """Run a probabilistic seismic hazard analysis (PSHA), and write its maps and tables to a folder.

    The results are those of `hazard_maps` and `hazard_curves`.

    Parameters
    ----------
    seismicity : path or "example", optional
        As for `hazard_maps`.
    ground : path or xarray.Dataset, optional
        As for `hazard_maps`.
    output : path
        The folder for the results.
    sites : path, DataFrame or a list of them, optional
        As for `hazard_curves`.
    lon_field, lat_field : str, optional
        As for `hazard_curves`.
    crs : str or int, optional
        As for `hazard_curves`.
    layer : str or list of str, optional
        As for `hazard_curves`.
    sites_only : bool
        Write the results at the sites, and no maps.
    formats : str or list of str, optional
        As for `run`.
    language : str, optional
        As for `run`.
    scheduler : str, optional
        As for `run`.
    demo : bool
        As for `hazard_maps`.
    model : str, path or GroundMotionModel, optional
        As for `hazard_maps`.
    site_model : str, path or SiteModel, optional
        As for `hazard_maps`.
    intensity_model : str, path or GroundMotionModel, optional
        As for `hazard_maps`.
    nonlinear : bool, optional
        As for `hazard_maps`.
    periods : float or list of float, optional
        As for `hazard_maps` in the maps, and as for `hazard_curves` at the sites.
    magnitude_cap : float or "none", optional
        As for `hazard_maps`.
    max_distance : float, optional
        As for `hazard_maps`.
    return_periods : float or list of float, optional
        As for `hazard_maps`.
    sigma : float, optional
        As for `hazard_maps`.
    truncation : float, optional
        As for `hazard_maps`.
    min_magnitude : float, optional
        As for `hazard_maps`.
    bbox : tuple of float, optional
        As for `shake`.
    area : str, path or geopandas.GeoDataFrame, optional
        As for `shake`.
    resolution : str, optional
        As for `shake`.
    title : str, optional
        As for `shake`.
    tile_size : int
        As for `shake`.

    Examples
    --------
    >>> yure.run_hazard("faults.toml", "japan.nc", output="hazard", formats="nc", periods=1.0)
    >>> Path("hazard/curves.csv").exists()
    True
    """
    models = ModelOptions(model, site_model, intensity_model, nonlinear, periods, magnitude_cap)
    options = HazardOptions(return_periods, sigma, truncation, min_magnitude, max_distance)
    chosen = checked_formats(formats)
    check_tile_size(tile_size)
    checked_language(language)
    study = Study(
        seismicity, ground, MapOptions(demo, bbox, area=area, resolution=resolution, title=title), models, options
    )
    places = study.sites(sites, Choices(lon_field, lat_field, None, crs, layer))
    write_study(study, places, Path(output), chosen, scheduler, tile_size, sites_only=sites_only, language=language)
