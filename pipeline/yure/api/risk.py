"""Ground-motion fields of one earthquake, and the damage to buildings."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from yure.api.checking import public
from yure.assessment import fragility as damage_curves
from yure.assessment.buildings import BuildingColumns, check_assumptions, read_buildings
from yure.errors import InputError, warn
from yure.fields.maps import Draw
from yure.fields.simulator import Simulator, checked_count, chosen_measures
from yure.files import atomic
from yure.files.choices import Choices
from yure.files.frames import TableLike, as_inputs
from yure.files.inputs import PathLike
from yure.grid import tiles
from yure.maps.cellmap import Box
from yure.maps.lookup import SNAP_KM
from yure.outputs.tables.writers import check_suffix
from yure.workflows.assessment_io import open_results, read_exposure, read_polygons, realizations_of
from yure.workflows.damage import Damage
from yure.workflows.map_inputs import MapLike

if TYPE_CHECKING:
    import xarray as xr


@public
def simulate(
    results: MapLike,
    realizations: int,
    output: PathLike | None = None,
    *,
    seed: int = 0,
    measures: str | Iterable[str] | None = None,
    bbox: Box | None = None,
    scheduler: str | None = None,
    tile_size: int = tiles.TILE,
) -> "xr.Dataset":
    """Draw random ground-motion fields (realisations) around the median map of one earthquake.

    The log10 of the motion is that of the median, plus a between-event residual, plus a within-event residual that is
    correlated in space and between intensity measures. If the map was conditioned on stations, so are its realisations.
    A value depends only on the map, the seed, the cell and the number of the realisation.

    Parameters
    ----------
    results : path or xarray.Dataset
        The shaking map, as for `zones`.
    realizations : int
        The number of fields to draw.
    output : path, optional
        A folder in which to write fields.nc.
    seed : int
        The random seed. The same seed gives the same fields.
    measures : str or list of str, optional
        Any of "intensity", "pga", "pgv", "sa", and single periods such as "sa(1.0)". The default is all that the map
        has.
    bbox : tuple of float, optional
        Draw only this box: west, south, east and north, in degrees.
    scheduler : str, optional
        Where fields.nc is computed, as for `run`.
    tile_size : int
        As for `shake`.

    Returns
    -------
    xarray.Dataset
        A lazy Dataset, in which the first dimension of each intensity measure is `realization`.

    Examples
    --------
    >>> fields = yure.simulate("out", 100, seed=1, measures="intensity")
    >>> chance_of_6_lower = (fields.intensity >= 5.495).mean("realization")  # JMA rounds that to 5.5
    >>> chance_of_6_lower.dims
    ('lat', 'lon')
    """
    from yure.workflows.simulate import open_median, simulate_fields

    if output is not None and Path(output).suffix.lower() == ".nc":
        raise InputError(f"{output}: name the folder for fields.nc.")
    count, median = checked_count(realizations), open_median(results, measures, bbox)
    draw = Draw(Simulator(median, seed), chosen_measures(median, measures))
    return simulate_fields(median, draw, count, output, scheduler, tile_size)


@public
def damage(
    results: MapLike,
    buildings: TableLike | Iterable[TableLike],
    output: PathLike | None = None,
    *,
    zones: TableLike | None = None,
    fragility: PathLike | None = None,
    structure_field: str | None = None,
    year_field: str | None = None,
    count_field: str | None = None,
    structure: str | None = None,
    year: int | str | None = None,
    realizations: int | None = None,
    seed: int = 0,
    scheduler: str | None = None,
    snap: float = SNAP_KM,
    lon_field: str | None = None,
    lat_field: str | None = None,
    mesh_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
    zones_crs: str | int | None = None,
    zones_layer: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Estimate each building's probability of collapse, or the expected number of damaged buildings in each zone.

    The fragility curves are normal distribution functions of JMA intensity, by structure and year built. The default
    curves are the Cabinet Office's, whose estimates were 1.5 to 2.5 times too high in recent earthquakes.

    Parameters
    ----------
    results : path or xarray.Dataset
        The shaking map, as for `zones`.
    buildings : path, DataFrame or a list of them
        A table or a GIS layer, in which a row is one building or a count of buildings.
    output : path, optional
        A file to write, as for `sample`.
    zones : path or geopandas.GeoDataFrame, optional
        Polygons in which to add up the expected counts.
    fragility : path, optional
        A table of your own fragility curves.
    structure_field, year_field, count_field : str, optional
        The columns of structure, year built and count, if they are not recognised by their names.
    structure : str, optional
        The structure to assume where a row gives none, such as "wood". Without it, such a row is not assessed.
    year : int or str, optional
        The year built to assume, in the same way.
    realizations : int, optional
        The number of ground-motion fields to draw, as `simulate` does. This adds the mean and the range of the counts.
    seed : int
        As for `simulate`.
    scheduler : str, optional
        As for `simulate`.
    snap : float
        As for `sample`, for reading the buildings.
    lon_field, lat_field : str, optional
        As for `sample`, for reading the buildings.
    mesh_field : str, optional
        As for `sample`, for reading the buildings.
    crs : str or int, optional
        As for `sample`, for reading the buildings.
    layer : str or list of str, optional
        As for `sample`, for reading the buildings.
    zones_crs : str or int, optional
        The coordinate system of the zones.
    zones_layer : str or list of str, optional
        The layers of the zones to read.

    Returns
    -------
    pandas.DataFrame or geopandas.GeoDataFrame
        Your rows with the probabilities `p_total_collapse` and `p_half_or_worse`, or the zones with their expected
        counts. `attrs["damage"]` has the totals. They are those of the median map, and a warning says how much higher
        the mean over realisations is.

    Examples
    --------
    >>> import pandas as pd
    >>> house = pd.DataFrame({"lon": [139.7], "lat": [35.7], "構造": ["木造"], "建築年": ["昭和45年"]})
    >>> yure.damage("out", house)["curve"].tolist()
    ['wood 1961-1980']
    """
    check_suffix(output)
    atomic.refuse_overwriting(output, [*as_inputs(buildings, "buildings"), zones, fragility])
    curves = damage_curves.read_curves(fragility)
    reading = BuildingColumns(structure_field, year_field, count_field, structure, None if year is None else str(year))
    check_assumptions(reading, curves)
    found = read_exposure(
        as_inputs(buildings, "buildings"), Choices(lon_field, lat_field, mesh_field, crs, layer), "buildings"
    )
    tables = [read_buildings(places, curves, reading) for places in found]
    areas = (
        None
        if zones is None
        else read_polygons(zones, Choices(crs=zones_crs, layer=zones_layer, given_as="zones flags"))
    )
    cellmap = open_results(results, "shaking", ("intensity", "sigma_intensity"))
    cellmap.require_intensity()
    caveat = damage_curves.CABINET_OFFICE_CAVEAT if fragility is None else Path(fragility).name
    if fragility is None:
        warn(f"these are the {caveat}; --fragility takes your own")
    with realizations_of(cellmap, realizations, seed, scheduler) as drawn:
        assessed = Damage(cellmap, tables, curves, caveat, snap, drawn)
        return assessed.by_row(output) if areas is None else assessed.by_zone(areas, output)
