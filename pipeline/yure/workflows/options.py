"""The options that several public functions share. Each gathers its arguments into these, and passes them on."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from yure.errors import InputError, warn
from yure.files.choices import Choices
from yure.files.inputs import PathLike
from yure.grid import tiles
from yure.maps.cellmap import Box
from yure.models.registry import LEARNED_MODEL
from yure.readers import model_files
from yure.readers.model_files import ModelLike, SiteModelLike
from yure.shaking.composite import CompositeModel
from yure.shaking.equations import Equations, checked_cap, checked_periods
from yure.sources.source import Source
from yure.workflows.area import AreaLike

if TYPE_CHECKING:
    import pandas as pd

    from yure.readers.reports.report import Report
    from yure.readers.stations.jma_stations import StationTables

SourceLike: TypeAlias = PathLike | Source
StationsLike: TypeAlias = "PathLike | Iterable[PathLike] | pd.DataFrame"


@dataclass(frozen=True)
class ModelOptions:
    model: ModelLike | None = None
    site_model: SiteModelLike | None = None
    intensity_model: ModelLike | None = None
    nonlinear: bool | None = None
    periods: float | Iterable[float] | None = None
    magnitude_cap: float | str | None = None

    @property
    def paths(self) -> list[Path]:
        return model_files.model_paths(self.model, self.site_model, self.intensity_model)

    def equations(self) -> Equations:
        """Those of `model` and `site_model`."""
        model = model_files.choose_model(self.model)
        site_model = model_files.choose_site_model(self.site_model, model)
        periods, cap = checked_periods(self.periods, model), checked_cap(self.magnitude_cap, model)
        nonlinear = (model.nonlinear and site_model.amplifies) if self.nonlinear is None else self.nonlinear
        equations = Equations(model, site_model, periods, cap, nonlinear)
        if not equations.measures:
            raise InputError(f"periods is empty, and {model.name} has nothing but spectra. Give a period.")
        if equations.has_nonlinear_soil and "pga" not in model.measures:
            raise InputError(f"--nonlinear: the soil responds to PGA, which {model.name} does not give. Leave it out.")
        return equations

    def composite(self, *, names_a_model: bool = False) -> CompositeModel:
        """With the intensity of the learned model, unless a model is named here or `names_a_model` elsewhere."""
        main, is_default = self.equations(), not (self.model or self.site_model or names_a_model)
        choice = self.intensity_model or (LEARNED_MODEL if is_default else "own")
        if choice in ("own", main.model.name):
            return CompositeModel((main,))
        if not {"intensity", "pgv"} & set((other := model_files.choose_model(choice)).measures):
            raise InputError(
                f"intensity model {other.name}: it gives neither intensity nor PGV. Choose {LEARNED_MODEL}, or own."
            )
        if not main.site_model.is_repeatable:  # a user's own, which they would expect to see in every layer
            warn(f"the intensity is from {other.name} with its own site terms, and not with {main.site_model.name}")
        nonlinear = self.nonlinear if "pga" in other.measures else None  # which is what the soil responds to
        own = replace(self, model=other, site_model=None, periods=(), nonlinear=nonlinear)
        return CompositeModel((main, own.equations()))

    def for_reports(self) -> CompositeModel:
        """Unless a model is named, the learned one gives every layer, at the periods that a scenario would have."""
        if self.model or self.site_model or self.intensity_model:
            return self.composite()
        return replace(self, model=LEARNED_MODEL, periods=self.equations().periods).composite()


@dataclass(frozen=True)
class StationOptions:
    """How stations are read."""

    station_table: PathLike | Iterable[PathLike] | None = None
    event: str | None = None
    component: str | None = None
    lon_field: str | None = None
    lat_field: str | None = None
    crs: str | int | None = None
    layer: str | Iterable[str] | None = None

    def tables(self) -> "StationTables":
        from yure.readers.stations.jma_stations import StationTables  # which loads pandas

        return StationTables(self.station_table)

    def read(
        self, stations: "StationsLike | None", tables: "StationTables | None" = None, own: "Report | None" = None
    ) -> "pd.DataFrame":
        """As one table, with the observations of the source's `own` report. A batch reads its `tables` only once."""
        from yure.readers import station_files

        choices = Choices(self.lon_field, self.lat_field, None, self.crs, self.layer)
        return station_files.read(stations, choices, tables or self.tables(), self.event, self.component, own)


@dataclass(frozen=True)
class MapOptions:
    """Where a map is, and what it holds. A batch redoes a result if any of these but `tile_size` changes."""

    demo: bool = False
    bbox: Box | None = None
    max_distance: float | None = None
    layers: str | Iterable[str] = ()
    tile_size: int = tiles.TILE
    area: "AreaLike | None" = field(default=None, repr=False)
    resolution: str | None = None
    title: str | None = None


@dataclass(frozen=True)
class HazardOptions:
    """What replaces the settings in a seismicity file."""

    return_periods: float | Iterable[float] | None = None
    sigma: float | None = None
    truncation: float | None = None
    min_magnitude: float | None = None
    max_distance: float | None = None


def checked_reach(km: float | None) -> float:
    if km is not None and not km > 0:
        raise InputError(f"maximum distance {km:g} km: it must be above zero.")
    return float(km or math.inf)


def station_paths(stations: object) -> list[Path]:
    several = stations if isinstance(stations, list) else [stations]
    return [Path(each) for each in several if isinstance(each, str | os.PathLike)]
