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
    """Shaking at each return period, and the probability of each strong JMA class in 30 years, as a lazy Dataset.

        rate(level) = Σ over earthquakes of yearly rate × P(motion > level), with truncated lognormal scatter

    `seismicity` is a TOML file (docs/hazard.md) or "example", and by default is J-SHIS's model from `setup`.
    `return_periods` (years), `sigma` (log10), `truncation`
    (sigmas), `min_magnitude`, `max_distance` (km) and the choices of models replace the file's. The other options are
    those of `shake`, and the default periods are 0.3 and 1 s. `lon_field`, `lat_field`, `crs` and `layer` describe the
    `sites` of `hazard_curves`, and do nothing here.

    Examples:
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
    """The tables "curves", "uniform_hazard" and "causes", at the file's sites and at `sites` (name, lon, lat).

    `lon_field`, `lat_field`, `crs` and `layer` say how `sites` is read, as for `sample`. The other options are those of
    `hazard_maps`. By default the spectra have every period from 0.1 to 2 s.

    Examples:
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
    """Write the results of `hazard_maps` and `hazard_curves`, with `formats`, `language` and `scheduler` as for `run`.

    Examples:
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
