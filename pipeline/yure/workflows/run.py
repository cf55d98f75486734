"""The ground and the options of a run, and from them the map of each source."""

import copy
import hashlib
import math
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from yure.code_version import code_version
from yure.errors import InputError, warn
from yure.files.inputs import checksums
from yure.maps.blas import one_blas_thread
from yure.maps.cellmap import CellMap, check_tile_size
from yure.maps.metadata import Metadata
from yure.messages import Message
from yure.outputs.view import Overlay
from yure.readers.reports.report import Report
from yure.readers.source_options import SourceOptions
from yure.shaking import scenario_map
from yure.shaking.composite import CompositeModel
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.workflows.map_extent import MapExtent
from yure.workflows.map_inputs import MapLike
from yure.workflows.options import (
    MapOptions,
    ModelOptions,
    StationOptions,
    StationsLike,
    checked_reach,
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


@dataclass(frozen=True)
class RunOptions:
    models: ModelOptions
    source: SourceOptions
    map: MapOptions
    reading: StationOptions
    stations: "StationsLike | None"
    no_stations: bool


class RunSetup:
    """The ground and the options of a run, read and checked once for all its sources."""

    def __init__(self, ground: "MapLike | None", options: RunOptions, language: str | None = None) -> None:
        if options.no_stations and options.stations is not None:
            raise InputError("--stations and --no-stations are both given. Leave one out.")
        self.options, self.language = options, language
        self.is_one_of_several = False
        self.composite = options.models.composite()
        self.layers = scenario_map.checked_layers(options.map.layers, self.composite)
        self.reach = checked_reach(options.map.max_distance)
        self.tile_size = check_tile_size(options.map.tile_size)
        self.extent = MapExtent(ground, options.map)
        self.whole_ground, self.ground = self.extent.whole, self.extent.ground
        self.inputs = self.extent.inputs | checksums(options.models.paths + station_paths(options.stations))

    def warn_of_idle_options(self, sources: Iterable[object]) -> None:
        if self.options.stations is None and not any(getattr(source, "report", None) for source in sources):
            idle = [name for name, value in vars(self.options.reading).items() if value]
            warn(*[f"--{name.replace('_', '-')} has no effect without --stations" for name in idle[:1]])

    @cached_property
    def _for_reports(self) -> CompositeModel:
        return self.options.models.for_reports()

    @cached_property
    def _station_tables(self) -> "StationTables":
        return self.options.reading.tables()

    def has_station_tables(self, inbox: Path) -> bool:
        """Whether there are any for the reports in a folder. They are read now, so that no earthquake has to wait."""
        self._station_tables.beside(inbox / "report", required=False)
        return bool(self._station_tables.state(inbox / "report"))

    def observations(self, source: Source) -> "pd.DataFrame | None":
        """The stations that the map of this source is to honour: those given, and those of its own report."""
        options, report = self.options, source.report
        own = None if report is None or report.observed is None or options.no_stations else report
        if own is None and options.stations is None:
            return None
        return options.reading.read(options.stations, self._station_tables, own)

    def prediction(self, source: Source, *, is_conditioned: bool = False) -> Prediction:
        """A report that says only "over magnitude 8" can be mapped if there are stations to correct the map."""
        source = self.options.source.applied(source)
        if source.magnitude is None and source.report is not None and source.report.origin.is_over_8:
            if not is_conditioned:
                raise InputError(
                    f"{source.name}: the report says only that the magnitude is over 8. Give it with --mw, or see "
                    "`yure source-area`."
                )
            name, notes = Message("over_m8", title=source.name), (Message("magnitude_over_8"), *source.notes)
            source = replace(source, name=name, magnitude=8.0, magnitude_scale="Mw", notes=notes)
        composite = self.composite if source.report is None else self._for_reports
        return Prediction(replace(source, report=None), composite)

    def within(self, km: float) -> "RunSetup":
        """The same run with another maximum distance."""
        other = copy.copy(self)
        other.reach = km
        return other

    @cached_property
    def _settings(self) -> str:
        options = self.options
        described = [each.described(Metadata()).to_attrs() for each in (self.composite, self._for_reports)]
        choices = (options.models.nonlinear, options.models.magnitude_cap, options.source, options.no_stations)
        area = replace(options.map, layers=sorted(self.layers), tile_size=0)
        return repr(
            (
                code_version(),
                self.inputs,
                described,
                self.composite.measures,
                choices,
                area,
                self.language,
                self.extent.state,
            )
        )

    def settings(self, formats: Iterable[str], report: Report) -> str:
        """Changes with anything but the reports that might change their map. It is much quicker than `fingerprint`."""
        if not self.composite.is_repeatable:
            return uuid.uuid4().hex
        tables = "" if report.observed is None else self._station_tables.state(report.path)
        return hashlib.sha256(ascii((self._settings, sorted(formats), tables)).encode()).hexdigest()[:32]

    def fingerprint(
        self, prediction: Prediction, formats: Iterable[str], stations: "pd.DataFrame | None" = None
    ) -> str:
        """Changes with anything that changes the results. Nothing shows that a user's model is as it was."""
        if not self.composite.is_repeatable:
            return uuid.uuid4().hex
        source, described = prediction.source, prediction.described(Metadata(input_sha256=self.inputs)).to_attrs()
        options = replace(self.options.map, max_distance=self.reach, layers=sorted(self.layers), tile_size=0)
        settings = (
            code_version(),
            described,
            options,
            self.composite.measures,
            source.mj,
            source.setting,
            self.extent.state,
        )
        text = repr((*settings, sorted(formats), self.language, "" if stations is None else stations.to_csv()))
        return hashlib.sha256(text.encode(errors="replace") + source.vertices.round(6).tobytes()).hexdigest()

    def reached(self, prediction: Prediction) -> tuple[np.ndarray, CellMap]:
        """The part of the ground within reach, and where its cells are in the whole."""
        if self.reach == math.inf:
            return np.arange(len(self.ground.cells)), self.ground
        at, rrup = scenario_map.within_reach(self.ground.cells, prediction, self.reach)
        if not len(at):
            raise NoLandInReach(Message("no_land_in_reach", km=self.reach))
        ground = self.ground.subset(at)
        ground.cells.values["rrup"] = rrup
        return at, ground

    def map_of(
        self, prediction: Prediction, ground: CellMap, stations: "pd.DataFrame | None", *, for_report: bool = False
    ) -> MapToWrite:
        """The lazy map on that part of the ground. `for_report` adds what only the web page shows."""
        result = self._map_of(prediction, ground, stations, for_report)
        result.cellmap.metadata = self.described(self.extent.with_notes(result.cellmap))
        return result

    def described(self, metadata: Metadata, *, is_alone: bool = False) -> Metadata:
        """With the area, and with the user's title. Among several maps, each keeps its own name after that."""
        if title := self.options.map.title:
            own = metadata.source if self.is_one_of_several and not is_alone else None
            title = Message("titled", title=title, name=own) if own else title
            metadata = replace(
                metadata, title=Message("on_synthetic_ground", title=title) if metadata.is_synthetic else title
            )
        return self.extent.described(metadata)

    def _map_of(
        self, prediction: Prediction, ground: CellMap, stations: "pd.DataFrame | None", for_report: bool
    ) -> MapToWrite:
        unwritten = frozenset(["bedrock"] if for_report and self.composite.main.periods else [])
        if stations is None:
            cellmap = scenario_map.shaking_map(ground, prediction, self.inputs, layers=self.layers, unwritten=unwritten)
            return MapToWrite(cellmap, Overlay(prediction.source, language=self.language))

        from yure.conditioning.station_results import condition
        from yure.outputs.gis.geojson import station_features

        with one_blas_thread():
            fit = condition(prediction, self.whole_ground.cells, stations, is_chosen=bool(self.options.reading.event))
        layers = self.layers | {"sigma"}
        cellmap = scenario_map.shaking_map(
            ground, prediction, self.inputs, layers=layers, unwritten=unwritten, correction=fit.field, notes=fit.notes
        )
        cellmap.metadata = fit.described(cellmap.metadata)
        return MapToWrite(cellmap, Overlay(prediction.source, station_features(fit.table), self.language), fit.table)

    def whole_map(self, source: Source, *, for_report: bool = False) -> MapToWrite:
        """The map of the only source of a run, whose warnings are raised."""
        stations = self.observations(source)
        prediction = self.prediction(source, is_conditioned=stations is not None)
        result = self.map_of(prediction, self.reached(prediction)[1], stations, for_report=for_report)
        warn(*result.cellmap.metadata.warnings)
        return result
