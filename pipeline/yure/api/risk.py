"""Possible maps of one earthquake, and the damage to buildings. `results` is as for `sample`."""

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
    """Possible maps of one earthquake, as a lazy Dataset whose measures have a first dimension `realization`.

        log10 motion = log10 median + an event term + a field that is correlated in space and between measures

    A conditioned map's realisations keep to its stations. A value depends only on the map, the `seed`, the cell and the
    number of the realisation. `measures` chooses among "intensity", "pga", "pgv", "sa" and such as "sa(1.0)".
    The folder `output` gets fields.nc, which is computed on the `scheduler`, as for `run`.

    Examples:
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
    """The user's buildings, with `p_total_collapse` and `p_half_or_worse`, or the expected counts in `zones`.

        chance = Φ((JMA intensity - mean) / sigma), by structure and year built

    The curves are the Cabinet Office's, which have run 1.5 to 2.5 times high in recent earthquakes, unless
    `fragility` names a table of your own. `attrs["damage"]` has the totals. They are those of the median map, and a
    warning says how far the mean over realisations lies above them.

    - `buildings`: a table or a layer, read as the points of `sample` are, with a row a building or a count.
    - `structure_field`, `year_field`, `count_field`: those columns, if their names do not say.
    - `structure`, `year`: what to assume for a row that does not say. Without them, such a row is not assessed.
    - `realizations`, `seed`, `scheduler`: for the range of the counts over that many of the maps of `simulate`.
    - `zones_crs`, `zones_layer`: how the polygons are read.

    Examples:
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
