"""A seismicity model on a ground: its maps, its curves, and the folder that holds them."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from yure import limits
from yure.arguments import numbers
from yure.errors import InputError, tell, warn
from yure.files import atomic, places, repeats
from yure.files.choices import Choices, TableOptions
from yure.files.inputs import PathLike, checksums
from yure.fitting import model_files
from yure.hazard import maps_and_tables
from yure.hazard.curves import Calculator
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.seismicity_file import read_model_file, seismicity_of
from yure.maps.cellmap import CellMap
from yure.maps.lookup import nearest_cells
from yure.maps.scheduler import open_scheduler
from yure.models.regional.model import RegionalModel
from yure.outputs.map_folder import write_results
from yure.outputs.tables.writers import write_csv
from yure.outputs.view import Overlay
from yure.rounding import significant
from yure.shaking import scenario_map
from yure.shaking.equations import Equations, checked_periods
from yure.sources.source import TYPES
from yure.workflows.opening import MapLike, open_ground
from yure.workflows.options import MapOptions, checked_reach, equations_for

_SITE_NAMES = ("name", "site", "station", "id", "名称", "地点", "地点名", "名前", "施設名", "場所")
_MAP_PERIODS = (0.3, 1.0)


class HazardOptions(MapOptions, TableOptions, total=False):
    return_periods: float | Iterable[float] | None
    sigma: float | None
    truncation: float | None
    min_magnitude: float | None


def _site_table(given: places.TableLike, choices: Choices) -> pd.DataFrame:
    """Name, lon and lat of the user's sites. One with no name goes by its row."""
    parts = []
    for found in repeats.without_copies(places.read_places(given, places.Wanted("sites", choices, True)), choices):
        table, at = found.table, found.positions
        if not at.known.all():
            raise InputError(at.fault or f"{table.place(int(np.argmin(at.known)))}: has no position. Fill it in.")
        column = table.find(_SITE_NAMES)
        names = [""] * len(table) if column is None else table.columns[column].to_pylist()
        names = [name.strip() or f"{table.row_word} {line}" for name, line in zip(names, table.lines, strict=True)]
        tell(f"{table.where}: {at.described}" + ("" if column is None else f"; names from {table.names[column]}"))
        parts.append(pd.DataFrame({"name": names, "lon": at.lon, "lat": at.lat}))
    return pd.concat(parts)


class Study:
    """A seismicity model and a ground, with each option from the call or else from the model's file."""

    def __init__(self, seismicity: PathLike, ground: "MapLike | None", options: HazardOptions) -> None:
        self.options = options
        self.content, self.path = read_model_file(seismicity)
        self.return_periods = tuple(numbers(self._setting("return_periods"), "return_periods"))
        if not self.return_periods or not all(1 <= years <= 1e6 for years in self.return_periods):
            raise InputError("return periods: give one or more, from 1 to 1,000,000 years.")
        limits.check(len(self.return_periods), 20, "return periods", "--return-periods")
        self.reach = min(checked_reach(self._setting("max_distance")), 5000)
        if not 1 <= self._setting("min_magnitude") <= 10:
            raise InputError(f"minimum magnitude {self._setting('min_magnitude'):g}: it must be from 1 to 10.")
        self.seismicity = seismicity_of(self.content, self.path, self._setting("min_magnitude"))
        self.ground, self.inputs = open_ground(ground, options.get("demo", False))
        self.inputs |= checksums(dict.fromkeys(self.seismicity.paths))

    def _setting(self, name: str) -> Any:
        given = self.options.get(name)
        return getattr(self.content, name) if given is None else given

    def _choice(self, name: str, kind: str) -> PathLike | None:
        if (given := self.options.get(name)) is not None:
            return given  # type: ignore[return-value]
        stated = getattr(self.content, name)
        stated = stated.get(kind) if isinstance(stated, dict) else stated
        return self.path.parent / stated if stated and model_files.model_paths(stated) else stated

    def calculator(self, step: float, usual_periods: tuple[float, ...] | None) -> Calculator:
        used = {points.type for points in self.seismicity.points} | {
            s.type for f in self.seismicity.faults for s, _ in f.ruptures
        }
        by_type = {}
        for kind in (kind for kind in TYPES if kind in used):
            model, site_model = self._choice("model", kind), self._choice("site_model", kind)
            by_type[kind] = equations_for(
                {"model": model, "magnitude_cap": self.options.get("magnitude_cap")}, site_model
            )
            if isinstance(by_type[kind].model, RegionalModel):
                raise InputError(f"model {model}: `yure hazard` cannot use a regional model. Choose another.")
            self.inputs |= checksums(model_files.model_paths(model, site_model))
        periods = self.options.get("periods")
        if periods is None:
            shared = [
                p for p in next(iter(by_type.values())).periods if all(p in each.periods for each in by_type.values())
            ]
            periods = [p for p in shared if p in (usual_periods or shared)] or shared
        periods = numbers(periods, "periods")
        by_type = {
            kind: Equations(e.model, e.site_model, checked_periods(periods, e.model), e.cap)
            for kind, e in by_type.items()
        }
        return Calculator(
            self.seismicity,
            HazardModels(by_type, self._setting("sigma"), self._setting("truncation"), step),
            self.reach,
        )

    def attrs(self, calculator: Calculator) -> dict[str, Any]:
        notes = [*self.seismicity.notes, *calculator.notes]
        if left_out := len(self.seismicity.left_out):
            notes.append(f"{left_out} files and faults of J-SHIS are left out; left_out.csv lists them")
        if not maps_and_tables.has_intensity(calculator):
            notes.append("the models give no PGV or intensity, so there are no probabilities of a JMA class")
        attrs = scenario_map.derived_attrs(
            "hazard", self.content.name or self.path.stem, self.ground, self.inputs, notes
        )
        counts = (
            f"{len(self.seismicity.faults)} faults and {sum(len(p.weights) for p in self.seismicity.points):,} "
            "point sources"
        )
        return (
            attrs
            | calculator.models.attrs
            | {
                "source": counts,
                "min_magnitude": float(self._setting("min_magnitude")),
                "max_distance": float(self.reach),
            }
        )

    def maps(self) -> CellMap:
        task = maps_and_tables.MapTask(self.calculator(maps_and_tables.MAP_STEP, _MAP_PERIODS), self.return_periods)
        ground = self.ground.crop(self.options.get("bbox"))
        return CellMap(
            ground.window, ground.cells, task.variables | ground.variables, self.attrs(task.calculator), task
        )

    def sites(self, extra: "PathLike | pd.DataFrame | None") -> pd.DataFrame:
        sites = pd.DataFrame(
            [(site.name, site.lon, site.lat) for site in self.content.site], columns=["name", "lon", "lat"]
        )
        if extra is not None:
            sites = pd.concat([sites, _site_table(extra, Choices.of(self.options))]).drop_duplicates(ignore_index=True)
        if sites["name"].duplicated().any():
            raise InputError(f"two sites are named {sites['name'][sites['name'].duplicated()].iloc[0]!r}. Rename one.")
        limits.check(len(sites), limits.STATIONS, "sites", "--sites")
        return sites

    def tables(self, sites: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
        if sites.empty:
            raise InputError(f"{self.path}: names no site. Add [[site]] tables, or give --sites.")
        at, _ = nearest_cells(self.ground.cells, sites["lon"].to_numpy(float), sites["lat"].to_numpy(float))
        if (at < 0).any():
            raise InputError(
                f"site {sites['name'][at < 0].iloc[0]!r} is not on the ground's land. Check its lon and lat."
            )
        calculator = self.calculator(maps_and_tables.CURVE_STEP, None)
        return maps_and_tables.site_tables(
            calculator, sites, self.ground.cells.take(at).values, self.return_periods
        ), self.attrs(calculator)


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
) -> None:
    """Write the curves at the sites, and the maps unless `sites_only`."""
    tables, attrs = study.tables(sites) if len(sites) or sites_only else ({}, {})
    cellmap = None if sites_only else study.maps()
    warn(*(cellmap.attrs if cellmap else attrs)["warnings"].splitlines())
    with open_scheduler(scheduler) as workers, atomic.new_results(folder, "hazard") as stage:
        if tables and "png" in formats:
            from yure.outputs.pictures.hazard_plots import write_hazard_plot

            write_hazard_plot(stage.path("curves.png"), tables["curves"], tables["uniform_hazard"], attrs)
        tables["left_out"] = pd.DataFrame(study.seismicity.left_out, columns=["what", "why"])
        tables["gridded"] = pd.DataFrame(study.seismicity.cells)
        _write_tables(stage, tables, synthetic=study.ground.synthetic)
        if cellmap:
            write_results(stage, cellmap, formats, workers, Overlay(), tile_size)
