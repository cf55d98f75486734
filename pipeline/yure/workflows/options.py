"""The options that several public functions share, and what each choice comes to."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, TypeVar

from yure.errors import InputError
from yure.files.choices import Choices, TableOptions
from yure.files.inputs import PathLike
from yure.maps.cellmap import Box
from yure.models.registry import DEFAULT_INTENSITY_MODEL
from yure.readers import model_files
from yure.readers.ruptures import reader
from yure.shaking.equations import Equations, checked_cap, checked_periods
from yure.shaking.prediction import Prediction
from yure.sources.source import Source

if TYPE_CHECKING:
    import pandas as pd

SourceLike: TypeAlias = PathLike | Source
StationsLike: TypeAlias = "PathLike | Iterable[PathLike] | pd.DataFrame"


class ModelOptions(TypedDict, total=False):
    demo: bool
    model: PathLike | None
    magnitude_cap: float | str | None
    periods: float | Iterable[float] | None


class MotionOptions(ModelOptions, total=False):
    intensity_model: PathLike | None
    nonlinear: bool | None


class SourceOptions(TypedDict, total=False):
    mw: float | None
    mj: float | None
    depth: float | None
    type: str | None


class StationOptions(TableOptions, total=False):
    station_table: PathLike | Iterable[PathLike] | None
    event: str | None
    component: str | None


class MapOptions(ModelOptions, total=False):
    site_model: PathLike | None
    bbox: Box | None
    max_distance: float | None
    tile_size: int


class ShakeOptions(MapOptions, MotionOptions, SourceOptions, StationOptions, total=False):
    layers: str | Iterable[str]
    stations: "StationsLike | None"
    no_stations: bool


Options = TypeVar("Options")


def options_among(arguments: dict[str, Any], kind: type[Options]) -> Options:
    """Those of a public function's arguments that belong to one of the groups above, to be passed on together."""
    return kind(**{name: arguments[name] for name in kind.__annotations__})


def equations_for(options: ModelOptions, site_model: PathLike | None) -> Equations:
    model = model_files.choose_model(options.get("model"))
    site = model_files.choose_site_model(site_model, model)
    return Equations(
        model, site, checked_periods(options.get("periods"), model), checked_cap(options.get("magnitude_cap"), model)
    )


def _with_soil(equations: Equations, nonlinear: bool | None) -> Equations:
    if nonlinear is None:
        nonlinear = equations.model.nonlinear and bool(equations.nonlinear_rows.any())
    return replace(equations, nonlinear=nonlinear)


def for_one_earthquake(equations: Equations, options: MotionOptions, *, defaults: bool) -> Equations:
    """Add the choices of soil and of intensity. `defaults` says that the user named no model and no site model."""
    equations = _with_soil(equations, options.get("nonlinear"))
    choice = options.get("intensity_model") or (DEFAULT_INTENSITY_MODEL if defaults else "own")
    if choice in ("own", equations.model.name):
        return equations
    lender = equations_for({"model": choice, "periods": (), "magnitude_cap": options.get("magnitude_cap")}, None)
    if "intensity" not in lender.measures:
        raise InputError(f"intensity model {choice}: it gives neither intensity nor PGV. Choose yure2026, or own.")
    return replace(equations, intensity_from=_with_soil(lender, options.get("nonlinear")))


def checked_reach(km: float | None) -> float:
    if km is not None and not km > 0:
        raise InputError(f"maximum distance {km:g} km: it must be above zero.")
    return float(km or math.inf)


def prediction_for(source: Source, equations: Equations, options: SourceOptions) -> Prediction:
    changes = (options.get("mw"), options.get("depth"), options.get("type"), options.get("mj"))
    return Prediction(replace(reader.amended(source, *changes), report=None), equations)


def station_paths(stations: object) -> list[Path]:
    several = isinstance(stations, list | tuple | set)
    return [Path(each) for each in (stations if several else [stations]) if isinstance(each, str | os.PathLike)]  # type: ignore[attr-defined]


def station_frame(stations: StationsLike, options: StationOptions) -> "pd.DataFrame":
    from yure.readers import station_files  # which loads pandas
    from yure.readers.stations.jma_stations import StationTables

    tables = StationTables(options.get("station_table"))
    return station_files.read(stations, Choices.of(options), tables, options.get("event"), options.get("component"))
