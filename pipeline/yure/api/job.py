"""What `shake`, `run` and `validate` share: checked options, and the map of one source."""

import hashlib
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypedDict

import numpy as np

from yure.api.opening import MapLike, open_ground
from yure.errors import InputError, warn
from yure.files.choices import TableOptions
from yure.files.inputs import PathLike, checksums
from yure.grid import tiles
from yure.maps.cellmap import Box, CellMap, check_tile_size
from yure.models.registry import DEFAULT_INTENSITY_MODEL
from yure.products.view import Overlay
from yure.shaking import model_files, scenario_map
from yure.shaking.equations import Equations, checked_cap, checked_periods
from yure.shaking.prediction import Prediction
from yure.sources import reader
from yure.sources.source import Source
from yure.version import __version__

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
    station_table: PathLike | None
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


class NoLandInReach(InputError):
    """No cell is within the maximum distance."""


def check_keywords(options: Iterable[str], known: type) -> None:
    if unknown := set(options) - set(known.__annotations__):
        raise TypeError(f"unexpected keyword argument {sorted(unknown)[0]!r}")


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
    return Prediction(reader.amended(source, *changes), equations)


def station_paths(stations: object) -> list[Path]:
    several = isinstance(stations, list | tuple | set)
    return [Path(each) for each in (stations if several else [stations]) if isinstance(each, str | os.PathLike)]  # type: ignore[attr-defined]


@dataclass
class Result:
    cellmap: CellMap
    overlay: Overlay
    station_table: "pd.DataFrame | None" = None


class Job:
    """The ground and the options of a run, read and checked once for all its sources."""

    def __init__(self, ground: "MapLike | None", options: ShakeOptions) -> None:
        check_keywords(options, ShakeOptions)
        if isinstance(stations := options.get("stations"), Iterator):  # it is read twice
            options = options | {"stations": list(stations)}
        if stations is None and (idle := [name for name in StationOptions.__annotations__ if options.get(name)]):
            warn(f"--{idle[0].replace('_', '-')} has no effect without --stations")
        self.options = options
        defaults = options.get("model") is None and options.get("site_model") is None
        self.equations = for_one_earthquake(
            equations_for(options, options.get("site_model")), options, defaults=defaults
        )
        self.layers = scenario_map.checked_layers(options.get("layers", ()), self.equations)
        self.reach = checked_reach(options.get("max_distance"))
        self.tile_size = check_tile_size(options.get("tile_size", tiles.TILE))
        self.whole_ground, self.inputs = open_ground(ground, options.get("demo", False))
        self.ground = self.whole_ground.crop(options.get("bbox"))
        models = model_files.model_paths(
            options.get("model"), options.get("site_model"), options.get("intensity_model")
        )
        self.inputs |= checksums(models + station_paths(options.get("stations")))

    def prediction(self, source: Source) -> Prediction:
        return prediction_for(source, self.equations, self.options)

    def fingerprint(self, prediction: Prediction, formats: Iterable[str]) -> str:
        """Changes with anything that changes the results."""
        settings = (
            __version__,
            self.inputs,
            prediction.attrs,
            self.equations.periods,
            self.reach,
            self.ground.window,
        )
        text = repr((*settings, sorted(self.layers), sorted(formats)))
        return hashlib.sha256(text.encode(errors="replace") + prediction.source.vertices.round(6).tobytes()).hexdigest()

    def reached(self, prediction: Prediction) -> tuple[np.ndarray, CellMap]:
        """The part of the ground within reach, and where its cells are in the whole."""
        if self.reach == math.inf:
            return np.arange(len(self.ground.cells)), self.ground
        at, rrup = scenario_map.within_reach(self.ground.cells, prediction, self.reach)
        if not len(at):
            raise NoLandInReach(
                f"no land cell is within {self.reach:g} km of the source. Check its position, or raise --max-distance."
            )
        ground = self.ground.subset(at)
        ground.cells.values["rrup"] = rrup
        return at, ground

    def result(self, prediction: Prediction, ground: CellMap, *, for_report: bool = False) -> Result:
        unwritten = frozenset(["bedrock"] if for_report and self.equations.periods else [])
        stations = self.options.get("stations")
        if stations is None:
            cellmap = scenario_map.shaking_map(ground, prediction, self.inputs, layers=self.layers, unwritten=unwritten)
            return Result(cellmap, Overlay(prediction.source))

        from yure.api.evaluate import station_frame
        from yure.observations.conditioning import condition
        from yure.products.geojson import point

        fit = condition(prediction, self.whole_ground.cells, station_frame(stations, self.options))
        layers = self.layers | {"sigma"}
        cellmap = scenario_map.shaking_map(
            ground, prediction, self.inputs, layers=layers, unwritten=unwritten, correction=fit.field, notes=fit.notes
        )
        cellmap.attrs |= fit.attrs
        rows = fit.table[["lon", "lat", "station", "status", "used"]].itertuples(index=False)
        features = [
            (point(lon, lat), {"station": name, "status": status, "used": bool(used)})
            for lon, lat, name, status, used in rows
        ]
        return Result(cellmap, Overlay(prediction.source, features), fit.table)
