"""The earthquakes that a fit is made on, and the files that it is saved to."""

from collections.abc import Iterable
from pathlib import Path

from yure.conditioning.residuals import Sited, on_ground
from yure.errors import InputError, warn
from yure.files.atomic import new_file, refuse_replacing
from yure.files.inputs import PathLike
from yure.maps.cellmap import Cells
from yure.outputs.tables.writers import check_suffix, write_frame
from yure.readers import model_files, station_files
from yure.readers.model_files import Fitted, Tables
from yure.shaking.composite import CompositeModel
from yure.shaking.equations import Equations
from yure.shaking.prediction import Prediction
from yure.shaking.scenario_map import GROUND_INPUTS
from yure.workflows.map_inputs import MapLike, open_ground
from yure.workflows.options import SourceLike, StationsLike
from yure.workflows.source_search import one_source

Earthquakes = Iterable[tuple[SourceLike, StationsLike]]


def check_model_output(output: PathLike | None) -> None:
    check_suffix(output, (".toml",))
    refuse_replacing(output, model_files.is_model_file)


def saved(output: PathLike | None, fitted: Fitted) -> Tables:
    """Write the model file, and each table beside it as NAME.TABLE.csv."""
    if output is not None:
        with new_file(output) as part:
            part.write_text(model_files.to_toml(fitted.content), encoding="utf-8")
            for name, frame in fitted.tables.items():
                write_frame(Path(output).with_suffix(f".{name}.csv"), frame, replace=Path(output).exists())
    return fitted.tables


def sited(stations: StationsLike, ground: Cells, component: str | None) -> Sited:
    """Station files may be FILE@TIME, which picks an earthquake from a JMA bulletin."""
    event = None
    if isinstance(stations, str) and "@" in stations and not Path(stations).exists():
        stations, _, event = stations.rpartition("@")
    return on_ground(station_files.read(stations, event=event, component=component), ground)


def open_ground_to_fit(ground: "MapLike | None", demo: bool, extra: tuple[str, ...] = ()) -> Cells:
    cellmap, _ = open_ground(ground, demo, (*GROUND_INPUTS, *extra))
    if cellmap.synthetic:
        warn(*cellmap.metadata.warnings)
    return cellmap.cells


def read_events(
    earthquakes: Earthquakes,
    ground: "MapLike | None",
    demo: bool,
    equations: Equations,
    component: str | None,
    extra: tuple[str, ...] = (),
) -> tuple[list[tuple[Prediction, Sited]], str]:
    """Each earthquake's prediction with its stations, and their names for the model file.

    `extra` names the variables of the ground that the fit needs besides the usual ones.
    """
    if not earthquakes:
        raise InputError("no data is given. Use --earthquake SOURCE STATIONS, once for each earthquake.")
    cells, events = open_ground_to_fit(ground, demo, extra), []
    for source, stations in earthquakes:
        prediction = Prediction(one_source(source), CompositeModel((equations,)))
        warn(*(f"{prediction.source.name}: {note}" for note in prediction.notes))
        events.append((prediction, sited(stations, cells, component)))
    names = "; ".join(prediction.source.name for prediction, _ in events)
    return events, f"{names} (synthetic ground)" if demo else names
