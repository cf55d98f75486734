"""The ground and the options of a run, and from them the map of each source."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from yure.errors import InputError, warn
from yure.files.inputs import checksums
from yure.fitting import model_files
from yure.grid import tiles
from yure.maps.cellmap import CellMap, check_tile_size
from yure.outputs.view import Overlay
from yure.shaking import scenario_map
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.version import __version__
from yure.workflows.opening import MapLike, open_ground
from yure.workflows.options import (
    ShakeOptions,
    StationOptions,
    checked_reach,
    equations_for,
    for_one_earthquake,
    prediction_for,
    station_frame,
    station_paths,
)

if TYPE_CHECKING:
    import pandas as pd


class NoLandInReach(InputError):
    """No cell is within the maximum distance."""


@dataclass
class MapToWrite:
    cellmap: CellMap
    overlay: Overlay
    station_table: "pd.DataFrame | None" = None


class RunSetup:
    """The ground and the options of a run, read and checked once for all its sources."""

    def __init__(self, ground: "MapLike | None", options: ShakeOptions) -> None:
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

    def map_of(self, prediction: Prediction, ground: CellMap, *, for_report: bool = False) -> MapToWrite:
        unwritten = frozenset(["bedrock"] if for_report and self.equations.periods else [])
        stations = self.options.get("stations")
        if stations is None:
            cellmap = scenario_map.shaking_map(ground, prediction, self.inputs, layers=self.layers, unwritten=unwritten)
            return MapToWrite(cellmap, Overlay(prediction.source))

        from yure.observations.conditioning import condition
        from yure.outputs.gis.geojson import point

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
        return MapToWrite(cellmap, Overlay(prediction.source, features), fit.table)
