"""The ground and the options of a run, and from them the map of each source."""

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from yure.errors import InputError, warn
from yure.files.choices import Choices
from yure.files.inputs import checksums
from yure.grid import tiles
from yure.maps.blas import one_blas_thread
from yure.maps.cellmap import CellMap, check_tile_size
from yure.outputs.view import Overlay
from yure.readers import model_files
from yure.shaking import scenario_map
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.version import __version__
from yure.workflows.map_inputs import MapLike, open_ground
from yure.workflows.options import (
    ShakeOptions,
    StationOptions,
    checked_reach,
    equations_for,
    for_one_earthquake,
    prediction_for,
    station_paths,
)

if TYPE_CHECKING:
    import pandas as pd

    from yure.readers.stations.jma_stations import StationTables


class NoLandInReach(InputError):
    """No cell is within the maximum distance."""


@dataclass
class MapToWrite:
    cellmap: CellMap
    overlay: Overlay
    station_table: "pd.DataFrame | None" = None


class RunSetup:
    """The ground and the options of a run, read and checked once for all its sources."""

    def __init__(self, ground: "MapLike | None", options: ShakeOptions, language: str | None = None) -> None:
        if options.get("no_stations") and options.get("stations") is not None:
            raise InputError("--stations and --no-stations are both given. Leave one out.")
        self.options, self.language = options, language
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

    def warn_of_idle_options(self, sources: Iterable[object]) -> None:
        if self.options.get("stations") is None and not any(getattr(source, "report", None) for source in sources):
            idle = [name for name in StationOptions.__annotations__ if self.options.get(name)]
            warn(*[f"--{name.replace('_', '-')} has no effect without --stations" for name in idle[:1]])

    @cached_property
    def _station_tables(self) -> "StationTables":
        from yure.readers.stations.jma_stations import StationTables

        return StationTables(self.options.get("station_table"))

    def observations(self, source: Source) -> "pd.DataFrame | None":
        """The stations that the map of this source is to honour: those given, and those of its own report."""
        options, report = self.options, source.report
        own = None if report is None or report.observed is None or options.get("no_stations") else report
        if own is None and options.get("stations") is None:
            return None
        from yure.readers import station_files  # which loads pandas

        details = (self._station_tables, options.get("event"), options.get("component"))
        return station_files.read(options.get("stations"), Choices.of(options), *details, own)

    def prediction(self, source: Source, *, is_conditioned: bool = False) -> Prediction:
        """A report that says only "over magnitude 8" can be mapped if there are stations to correct the map."""
        is_unsized = source.magnitude is None and self.options.get("mw") is None and self.options.get("mj") is None
        if is_unsized and source.report is not None and source.report.origin.is_over_8:
            if not is_conditioned:
                raise InputError(
                    f"{source.name}: the report says only that the magnitude is over 8. Give it with --mw, or see "
                    "`yure source-area`."
                )
            note = "the report says only that the magnitude is over 8, so Mw 8 is used; give --mw once it is known"
            name, notes = f"{source.name} (over M8)", (note, *source.notes)
            source = replace(source, name=name, magnitude=8.0, magnitude_scale="Mw", notes=notes)
        return prediction_for(source, self.equations, self.options)

    def fingerprint(
        self, prediction: Prediction, formats: Iterable[str], stations: "pd.DataFrame | None" = None
    ) -> str:
        """Changes with anything that changes the results."""
        settings = (__version__, self.inputs, prediction.attrs, self.equations.periods, self.reach, self.ground.window)
        text = repr((*settings, sorted(self.layers), sorted(formats), self.language))
        if stations is not None:
            text += stations.to_csv()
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

    def map_of(
        self, prediction: Prediction, ground: CellMap, stations: "pd.DataFrame | None", *, for_report: bool = False
    ) -> MapToWrite:
        """The lazy map on that part of the ground. `for_report` adds what only the web page shows."""
        unwritten = frozenset(["bedrock"] if for_report and self.equations.periods else [])
        if stations is None:
            cellmap = scenario_map.shaking_map(ground, prediction, self.inputs, layers=self.layers, unwritten=unwritten)
            return MapToWrite(cellmap, Overlay(prediction.source, language=self.language))

        from yure.conditioning.station_results import condition
        from yure.outputs.gis.geojson import station_features

        with one_blas_thread():
            fit = condition(prediction, self.whole_ground.cells, stations, is_chosen=bool(self.options.get("event")))
        layers = self.layers | {"sigma"}
        cellmap = scenario_map.shaking_map(
            ground, prediction, self.inputs, layers=layers, unwritten=unwritten, correction=fit.field, notes=fit.notes
        )
        cellmap.attrs |= fit.attrs
        return MapToWrite(cellmap, Overlay(prediction.source, station_features(fit.table), self.language), fit.table)

    def whole_map(self, source: Source, *, for_report: bool = False) -> MapToWrite:
        """The map of the only source of a run, whose warnings are raised."""
        stations = self.observations(source)
        prediction = self.prediction(source, is_conditioned=stations is not None)
        result = self.map_of(prediction, self.reached(prediction)[1], stations, for_report=for_report)
        warn(*result.cellmap.warnings)
        return result
