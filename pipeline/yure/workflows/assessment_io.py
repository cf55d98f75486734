"""What sample, zones, damage and export share: opening a map, reading the user's places, and writing the table."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd
import pandas as pd

from yure.assessment.sampling import Sample, check_in_japan, own_rows
from yure.errors import warn
from yure.files import repeats
from yure.files.choices import Choices
from yure.files.frames import TableLike
from yure.files.inputs import PathLike
from yure.files.places import Places, Wanted, read_places
from yure.maps.cellmap import CellMap
from yure.maps.metadata import ENVELOPE_CAUTION, SYNTHETIC
from yure.maps.scheduler import open_scheduler
from yure.maps.variables import require_usual_units
from yure.messages import Message
from yure.outputs.tables.writers import write_frame
from yure.workflows.map_inputs import MapLike, open_map

if TYPE_CHECKING:
    from yure.assessment.ranges import Realizations

_CARRIED_ATTRS = ("title", "ground", "model", "site_model", "intensity_model", "component", "caps", "yure_version")


def open_results(results: MapLike, kind: str | None, names: tuple[str, ...] | None = None) -> CellMap:
    """Open a map, with a warning if its ground is the synthetic one."""
    cellmap = open_map(results, kind, names)
    require_usual_units(cellmap, "intensity")
    if cellmap.synthetic:
        warn(Message("synthetic_ground_warning"))
    return cellmap


def warn_if_envelope(cellmap: CellMap) -> None:
    """For whatever sums a map, or hands it to a tool that will."""
    if cellmap.metadata.is_envelope:
        warn(
            "this map is an envelope, with the greatest of several earthquakes in each cell, so a sum over it is no "
            "earthquake's, and overstates each one's; use each earthquake's own folder for that"
        )


def cautions_on_sums(cellmap: CellMap) -> dict[str, object]:
    """The columns that go with sums over a map that is not what it may seem."""
    warn_if_envelope(cellmap)
    cautions = {
        "ground": cellmap.synthetic and SYNTHETIC,
        "envelope": cellmap.metadata.is_envelope and ENVELOPE_CAUTION,
    }
    return {name: text for name, text in cautions.items() if text}


def finished(frame: pd.DataFrame, cellmap: CellMap, output: PathLike | None, **attrs: object) -> pd.DataFrame:
    """The table with the map's origin in its attrs. It is also written, if there is an `output`."""
    frame.attrs = {key: value for key, value in cellmap.metadata.to_attrs().items() if key in _CARRIED_ATTRS} | attrs
    if output is not None:
        write_frame(output, frame)
    return frame


def written_sample(sampled: Sample, cellmap: CellMap, output: PathLike | None, **attrs: object) -> pd.DataFrame:
    """The user's rows with ours beside them. A CSV gets their cells to the letter, and the caller gets them typed."""
    suffix = Path(output or "").suffix.lower()
    if output is not None and suffix == ".csv":
        write_frame(output, sampled.frame(as_written=True))
    frame = sampled.frame(with_geometry=suffix not in (".csv", ".xlsx"))
    return finished(frame, cellmap, None if suffix == ".csv" else output, counts=sampled.counts, **attrs)


def read_points(given: TableLike | Iterable[TableLike], choices: Choices, what: str) -> list[Places]:
    found = repeats.without_copies(read_places(given, Wanted(what, choices, by_mesh=True)), choices)
    check_in_japan(found, what)
    return found


def read_polygons(given: TableLike | Iterable[TableLike], choices: Choices) -> gpd.GeoDataFrame:
    return own_rows(read_to_sum(given, Wanted("polygons", choices, polygons=True)))


@contextmanager
def realizations_of(
    cellmap: CellMap, count: int | None, seed: int, scheduler: str | None
) -> Iterator["Realizations | None"]:
    """Of the map's intensity, if any are asked for."""
    if count is None:
        yield None
        return
    from yure.assessment.ranges import Realizations
    from yure.fields.simulator import Simulator, checked_count  # which load scipy

    cellmap.require_intensity()
    drawing = Simulator(cellmap, seed)
    needed = {name: values for name, values in cellmap.cells.values.items() if name.endswith("intensity")}
    with open_scheduler(scheduler) as workers:
        yield Realizations(
            replace(cellmap, cells=replace(cellmap.cells, values=needed)), drawing, checked_count(count), workers
        )


def read_to_sum(given: TableLike | Iterable[TableLike], wanted: Wanted) -> list[Places]:
    """Layers whose rows are to be added up, so that nothing may be in them twice."""
    found = repeats.without_copies(read_places(given, wanted), wanted.choices)
    repeats.refuse_different_kinds(found, wanted.choices, wanted.what)
    repeats.refuse_overlaps(found, wanted.choices, wanted.what)
    return found


def read_exposure(given: Iterable[TableLike], choices: Choices, what: str = "exposure") -> list[Places]:
    found = read_to_sum(given, Wanted(what, choices, by_mesh=True, rasters=what == "exposure"))
    check_in_japan(found, what)
    return found
