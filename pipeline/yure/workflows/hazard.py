"""A seismicity model on a ground: its maps, its curves, and the folder that holds them."""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from yure import limits
from yure.errors import InputError, tell, warn
from yure.files import atomic, places, repeats
from yure.files.choices import Choices
from yure.files.inputs import PathLike, checksums
from yure.files.text import name_key
from yure.hazard import maps_and_tables
from yure.hazard.curves import Calculator, Hazard
from yure.hazard.disaggregation import causes_table
from yure.hazard.maps_and_tables import CURVE_STEP, MAP_STEP
from yure.hazard.seismicity_file import read_model_file, seismicity_of
from yure.maps.cellmap import CellMap
from yure.maps.lookup import nearest_cells
from yure.maps.metadata import Metadata
from yure.maps.scheduler import open_scheduler
from yure.messages import Message
from yure.models import Sites
from yure.models.measures import label
from yure.outputs.map_folder import write_results
from yure.outputs.tables.writers import write_csv
from yure.outputs.view import Overlay
from yure.resources import SCENARIOS
from yure.rounding import significant
from yure.shaking import scenario_map
from yure.sources.source import TYPES
from yure.workflows.hazard_settings import Settings
from yure.workflows.map_extent import MapExtent
from yure.workflows.map_inputs import MapLike
from yure.workflows.options import HazardOptions, MapOptions, ModelOptions

_SITE_NAMES = ("name", "site", "station", "id", "名称", "地点", "地点名", "名前", "施設名", "場所")
_MAP_PERIODS = (0.3, 1.0)
_MOST_SOURCES_AT_FINE_STEP, _PERIODS_AT_ONCE, _SITES_AT_ONCE = 20_000, 9, 200


def _site_table(given: places.TableLike, choices: Choices) -> pd.DataFrame:
    """Name, lon and lat of the user's sites. One with no name goes by its row."""
    parts = []
    for found in repeats.without_copies(places.read_places(given, places.Wanted("sites", choices, True)), choices):
        table, at = found.table, found.positions
        if not at.known.all():
            raise InputError(at.fault or f"{table.place(int(np.argmin(at.known)))}: has no position. Fill it in.")
        if own_soil := [name for name in table.names if name_key(name) in ("vs30", "avs30")]:
            warn(f"{table.where}: {own_soil[0]} is not used, since each site takes the ground of its mesh cell")
        column = table.find(_SITE_NAMES)
        names = [""] * len(table) if column is None else table.columns[column].to_pylist()
        names = [name.strip() or f"{table.row_word} {line}" for name, line in zip(names, table.lines, strict=True)]
        tell(f"{table.where}: {at.described}" + ("" if column is None else f"; names from {table.names[column]}"))
        parts.append(pd.DataFrame({"name": names, "lon": at.lon, "lat": at.lat}))
    return pd.concat(parts)


class Study:
    """A seismicity model and a ground, with each option from the call or else from the model's file."""

    def __init__(
        self,
        seismicity: PathLike | None,
        ground: "MapLike | None",
        where: MapOptions,
        models: ModelOptions,
        options: HazardOptions,
    ) -> None:
        content, self.path = read_model_file(seismicity)
        self.content, self.settings = content, Settings(content, self.path, models, options)
        self._limits = (self.settings.limits, self.settings.intensity_limits)  # for each part of the composite model
        from_magnitude = cache(partial(seismicity_of, content, self.path))
        self.seismicity, self._for_intensity = (from_magnitude(each.min_magnitude) for each in self._limits)
        used = {points.type for points in self._for_intensity.points}  # which leaves out none of the others
        used |= {str(rupture.type) for fault in self._for_intensity.faults for rupture in fault.ruptures}
        self.types = [kind for kind in TYPES if kind in used]
        self._told: set[str] = set()
        self.extent, self._title = MapExtent(ground, where), where.title
        self.ground = self.extent.whole
        self.inputs = self.extent.inputs | checksums(
            dict.fromkeys([*self.seismicity.paths, *self.settings.model_paths(self.types)])
        )

    def _hazard(
        self,
        step: float,
        periods: list[float],
        *,
        only_spectra: bool = False,
        by_group: bool = False,
        is_map: bool = False,
    ) -> Hazard:
        parts = self.settings.models(self.types, step, periods, only_spectra=only_spectra)
        each = zip((self.seismicity, self._for_intensity), parts, self._limits, strict=False)
        return Hazard(
            [Calculator(sources, part, own.reach, by_group=by_group, is_map=is_map) for sources, part, own in each]
        )

    def _magnitude_warnings(self, hazard: Hazard) -> list[str]:
        """The user can change the magnitudes in a file of their own. Those of a published model are only told."""
        if not (self.content.jshis or self.path.is_relative_to(SCENARIOS)):
            return hazard.magnitude_rules
        for rule in (rule for rule in hazard.magnitude_rules if rule not in self._told):
            self._told.add(rule)
            tell(f"{self.path.name}: {rule}")
        return []

    def _metadata(self, hazard: Hazard) -> Metadata:
        notes = [*self.seismicity.notes, *self._magnitude_warnings(hazard), *hazard.notes]
        if not hazard.has_intensity:
            notes.append(Message("hazard_without_intensity"))
        if hazard.parts[1:] and self.settings.takes_national_intensity:
            (least, km), model = self.settings.intensity_limits, hazard.main.models.lead.model.name
            notes.append(Message("intensity_of_national_model", least=least, km=km, model=model))
        title, others = (
            self._title or self.content.name or self.path.stem,
            sum(len(points.weights) for points in self.seismicity.points),
        )
        return replace(
            hazard.described(scenario_map.metadata_on(self.ground, "hazard", title, self.inputs, notes)),
            source=f"{len(self.seismicity.faults)} faults and {others:,} smaller sources",
            min_magnitude=float(self.settings.limits.min_magnitude),
            max_distance=float(self.settings.limits.reach),
        )

    def maps(self) -> CellMap:
        hazard, ground = (
            self._hazard(MAP_STEP, self.settings.periods(self.types, _MAP_PERIODS), is_map=True),
            self.extent.ground,
        )
        task = maps_and_tables.MapTask(hazard, self.settings.return_periods)
        metadata = self.extent.described(self._metadata(hazard))
        return CellMap(ground.window, ground.cells, task.variables | ground.variables, metadata, task)

    def sites(self, extra: "PathLike | pd.DataFrame | None", choices: Choices) -> pd.DataFrame:
        sites = pd.DataFrame(
            [(site.name, site.lon, site.lat) for site in self.content.site], columns=["name", "lon", "lat"]
        )
        if extra is not None:
            sites = pd.concat([sites, _site_table(extra, choices)]).drop_duplicates(ignore_index=True)
        if sites["name"].duplicated().any():
            raise InputError(f"two sites are named {sites['name'][sites['name'].duplicated()].iloc[0]!r}. Rename one.")
        limits.check(len(sites), limits.STATIONS, "sites", "--sites")
        return sites

    def tables(self, sites: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], Metadata]:
        if sites.empty:
            raise InputError(f"{self.path}: names no site. Add [[site]] tables, or give --sites.")
        at, _ = nearest_cells(self.ground.cells, sites["lon"].to_numpy(float), sites["lat"].to_numpy(float))
        if (at < 0).any():
            raise InputError(
                f"site {sites['name'][at < 0].iloc[0]!r} is not on the ground's land. Check its lon and lat."
            )
        if self.ground.cells.split == 1:
            tell("each site takes the ground of its 1 km cell; a 250 m ground, as from --resolution 250m, is closer")
        ground, names = self.ground.cells.take(at).values, sites["name"].tolist()
        places = Sites(sites["lon"].to_numpy(float), sites["lat"].to_numpy(float), ground["site_unit"], ground["avs30"])
        # A large model has many tables of distance, so it takes the maps' coarser levels, and a few periods at a time.
        small = self.seismicity.points  # discs and planes need many more tables than points do
        has_extent = any(each.is_disc or each.rectangles for each in small)
        is_large = has_extent and sum(len(each.weights) for each in small) > _MOST_SOURCES_AT_FINE_STEP
        step, periods = MAP_STEP if is_large else CURVE_STEP, self.settings.periods(self.types, None)
        first = [] if self.settings.has_peak_measure(self.types) else [periods.pop(0)]  # the causes need a measure
        hazard = self._hazard(step, first, by_group=True)
        parts = [maps_and_tables.site_tables(hazard, names, places, self.settings.return_periods)]
        causes = self._causes(hazard, names, places, parts[0]["uniform_hazard"])
        for start in range(0, len(periods), _PERIODS_AT_ONCE):
            some = self._hazard(step, periods[start : start + _PERIODS_AT_ONCE], only_spectra=True)
            parts.insert(
                len(parts) - (not first), maps_and_tables.site_tables(some, names, places, self.settings.return_periods)
            )
        order = {name: number for number, name in enumerate(names)}
        tables = {
            name: pd.concat(part[name] for part in parts).sort_values(
                "site", key=lambda own: own.map(order), kind="stable", ignore_index=True
            )
            for name in parts[0]
        }
        return tables | {"causes": causes}, self._metadata(hazard)

    def _causes(self, hazard: Hazard, names: list[str], places: Sites, uniform: pd.DataFrame) -> pd.DataFrame:
        """Of the intensity at each return period, or of the first measure if there is no intensity."""
        shown = "intensity" if hazard.has_intensity else label(hazard.measures[0])
        about = uniform.loc[uniform["measure"] == shown, ["site", "measure", "return_period", "value"]]
        values = about["value"].where(about["value"] > 0).to_numpy().reshape(len(names), -1)
        calculator, faults = hazard.of_intensity, self._for_intensity.faults
        measure, logs = (
            calculator.intensity_as(values) if hazard.has_intensity else (hazard.measures[0], np.log10(values))
        )
        logs, per_site, parts = np.nan_to_num(logs, nan=np.inf), values.shape[1], []
        for start in range(0, len(names), _SITES_AT_ONCE):
            some = np.arange(start, min(start + _SITES_AT_ONCE, len(names)))
            rows = about[start * per_site : (some[-1] + 1) * per_site]
            parts.append(causes_table(calculator, faults, places.take(some), measure, logs[some], rows))
        return pd.concat(parts, ignore_index=True)


def _write_tables(stage: atomic.Stage, tables: dict[str, pd.DataFrame], *, synthetic: bool) -> None:
    for name, frame in tables.items():
        if len(frame):
            floats = [column for column in frame if frame[column].dtype == np.float64]
            rounded = {column: significant(frame[column].to_numpy(), 6) for column in floats}
            write_csv(stage.path(f"{name}.csv"), frame.assign(**rounded), synthetic=synthetic)


def write_study(
    study: Study,
    sites: pd.DataFrame,
    folder: Path,
    formats: frozenset[str],
    scheduler: str | None,
    tile_size: int,
    *,
    sites_only: bool,
    language: str | None,
) -> None:
    """Write the curves at the sites, and the maps unless `sites_only`."""
    tables, metadata = study.tables(sites) if len(sites) or sites_only else ({}, Metadata())
    cellmap = None if sites_only else study.maps()
    warn(*(cellmap.metadata if cellmap else metadata).warnings)
    with open_scheduler(scheduler) as workers, atomic.new_results(folder, "hazard") as stage:
        if tables and "png" in formats:
            from yure.outputs.pictures.disaggregation_plot import write_causes_plot
            from yure.outputs.pictures.hazard_plots import write_hazard_plot

            write_hazard_plot(stage.path("curves.png"), tables["curves"], tables["uniform_hazard"], metadata, language)
            if len(causes := tables["causes"]):
                write_causes_plot(stage.path("causes.png"), causes, causes["return_period"].max(), metadata, language)
        tables["left_out"] = pd.DataFrame(study.seismicity.left_out, columns=["what", "why"])
        tables["gridded"] = pd.DataFrame(study.seismicity.cells)
        _write_tables(stage, tables, synthetic=study.ground.synthetic)
        if cellmap:
            write_results(stage, cellmap, formats, workers, study.extent.overlay(Overlay(language=language)), tile_size)
