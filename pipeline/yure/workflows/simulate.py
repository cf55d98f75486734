"""Realisations of a map: as a Dataset, as fields.nc, and at the user's sites for OpenQuake."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from yure.assessment.sampling import Sample
from yure.errors import InputError, warn
from yure.fields import maps, simulator
from yure.fields.simulator import Simulator
from yure.files import atomic
from yure.files.inputs import PathLike
from yure.files.places import Places
from yure.grid import tiles
from yure.maps import realizations
from yure.maps.cellmap import Box, CellMap, Cells
from yure.maps.scheduler import open_scheduler
from yure.maps.variables import require_usual_units
from yure.models import Measure
from yure.outputs.tables import openquake
from yure.workflows.assessment_io import open_results
from yure.workflows.map_inputs import MapLike

if TYPE_CHECKING:
    import xarray as xr

_VALUES_AT_ONCE = 8_000_000
_OPENQUAKE_DECIMALS = 5  # of a degree: it takes sites that agree to so many as one, and refuses them


def open_median(results: MapLike, measures: Iterable[str] | None, bbox: Box | None = None) -> CellMap:
    """A map with no more of its variables than those measures need."""
    names = simulator.VARIABLES
    if measures is not None and not any("sa" in name.lower() for name in measures):
        names = tuple(name for name in names if not name.endswith("sa"))
    return open_results(results, "shaking", (*names, *maps.UNCHANGED)).crop(bbox)


def simulate_fields(
    median: CellMap, draw: maps.Draw, count: int, output: PathLike | None, scheduler: str | None, tile_size: int
) -> "xr.Dataset":
    fields = maps.fields_map(median, draw, count)
    if output is not None:
        with open_scheduler(scheduler) as workers, atomic.new_results(output, "fields") as stage:
            realizations.write_netcdf(stage.path("fields.nc"), fields, draw, draw.batch, workers, tile_size)
    each = {name: draw.of_variable(name) for name, variable in fields.variables.items() if variable.axes}
    return realizations.to_dataset(fields, {name: (own, own.batch) for name, own in each.items()}, tile_size)


def _at_cells(
    drawing: Simulator, cells: Cells, measures: list[Measure], count: int
) -> Iterator[tuple[range, np.ndarray]]:
    """A few realisations at a time, as (measures, cells, realisations)."""
    parts = tiles.bundled(tiles.land_tiles(cells.row, cells.col, tiles.TILE).values(), tiles.TILE**2)
    for batch in maps.batches(count, max(_VALUES_AT_ONCE // (len(cells) * len(measures)), 1)):
        values = np.empty((len(measures), len(cells), len(batch)), np.float32)
        for at in parts:
            values[:, at] = drawing.draw(cells.take(at), measures, batch)
        yield batch, values


def export_openquake(
    median: CellMap,
    found: list[Places],
    output: PathLike,
    names: Iterable[str] | None,
    count: int,
    seed: int,
    snap: float,
) -> None:
    """By default it has every amplitude of the map. Sites in one cell have the same values."""
    require_usual_units(median, "pga", "pgv", "sa")
    drawing, measures = Simulator(median, seed), simulator.chosen_measures(median, names)
    measures = [measure for measure in measures if names is not None or measure != "intensity"]
    if median.metadata.component == "vertical":
        raise InputError("the map is of vertical motion, and OpenQuake takes horizontal. Run another model.")
    sites, cells = Sample(median, found, snap), median.cells
    has_values = np.isfinite(np.vstack([cells.values[n] for n in simulator.MOTIONS if n in cells.values])).all(axis=0)
    usable = np.flatnonzero((sites.cell >= 0) & has_values[sites.cell])
    if not len(usable):
        raise InputError("none of the sites is on the map. Check their positions, and the map's extent.")
    if lost := len(sites.cell) - len(usable):
        warn(f"{lost:,} of {len(sites.cell):,} sites are off the map, and are left out; `yure sample` shows which")
    positions = np.column_stack([sites.lon, sites.lat])[usable].round(_OPENQUAKE_DECIMALS)
    first = np.sort(np.unique(positions, axis=0, return_index=True)[1])
    if repeated := len(usable) - len(first):
        warn(f"{repeated:,} sites are at the position of an earlier one, and share its site_id")
    distinct, cell_of = np.unique(sites.cell[usable][first], return_inverse=True)
    # Parts are sized by the sites, so that their rows fit in memory.
    parts = (
        (range(batch.start + some.start, batch.start + some.stop), values[:, cell_of, some.start : some.stop])
        for batch, values in _at_cells(drawing, cells.take(distinct), measures, count)
        for some in maps.batches(len(batch), max(_VALUES_AT_ONCE // (len(first) * len(measures)), 1))
    )
    with atomic.new_results(output, "openquake") as stage:
        openquake.write_sites(stage.path("sites.csv"), *positions[first].T)
        openquake.write_fields(stage.path("gmfs.csv"), measures, str(median.metadata.component), parts)
