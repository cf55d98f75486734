"""The settings of a hazard calculation. Each is from the call, or else from the model's file, or else the default."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from yure import limits
from yure.errors import InputError
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.seismicity_file import ModelFile
from yure.models.measures import NAMED, Measure
from yure.readers import model_files
from yure.sources.source import TYPES
from yure.workflows.options import HazardOptions, ModelOptions, checked_reach


class Limits(NamedTuple):
    """Which earthquakes count at a site."""

    min_magnitude: float
    reach: float  # km


NATIONAL = "national"
_DEFAULT_SIGMA = 0.2  # of Annaka et al.
_LIMITS, _NATIONAL_LIMITS = Limits(5.5, 200.0), Limits(5.0, 300.0)
_FARTHEST_KM = 5000


class Settings:
    def __init__(self, content: ModelFile, path: Path, models: ModelOptions, options: HazardOptions) -> None:
        self._content, self._folder, self._models = content, path.parent, models
        self._given = vars(models) | vars(options)
        self._has_defaults = self._setting("model") is None and self._setting("site_model") is None
        self.return_periods = tuple(sorted(set(map(float, self._setting("return_periods")))))
        if not self.return_periods or not all(1 <= years <= 1e6 for years in self.return_periods):
            raise InputError("return periods: give one or more, from 1 to 1,000,000 years.")
        limits.check(len(self.return_periods), 20, "return periods", "--return-periods")
        self.limits = self._limits(all(self._choice("model", kind) == NATIONAL for kind in TYPES))
        # The official maps are what users compare J-SHIS's sources with, and no other model comes as close to them.
        usual = NATIONAL if content.jshis and self._has_defaults else None
        self._intensity_model = self._setting("intensity_model", usual)
        self.takes_national_intensity = self._intensity_model == NATIONAL
        self.intensity_limits = self._limits(is_national=True) if self.takes_national_intensity else self.limits

    def _limits(self, is_national: bool) -> Limits:
        usual = _NATIONAL_LIMITS if is_national else _LIMITS
        least = self._setting("min_magnitude", usual.min_magnitude)
        if not 1 <= least <= 10:
            raise InputError(f"minimum magnitude {least:g}: it must be from 1 to 10.")
        return Limits(least, min(checked_reach(self._setting("max_distance", usual.reach)), _FARTHEST_KM))

    def _setting(self, name: str, default: object = None) -> Any:
        return next((each for each in (self._given[name], getattr(self._content, name)) if each is not None), default)

    def _choice(self, name: str, kind: str) -> Any:
        """A model's name or file. One in the model's file may differ by type, and is relative to that file."""
        stated = self._setting(name)
        if self._given[name] is not None:
            return stated
        stated = stated.get(kind) if isinstance(stated, dict) else stated
        return self._folder / stated if stated and model_files.model_paths(stated) else stated

    def _options(self, kind: str, periods: float | Iterable[float] | None = None) -> ModelOptions:
        chosen = {name: self._choice(name, kind) for name in ("model", "site_model", "intensity_model")}
        chosen["intensity_model"] = chosen["intensity_model"] or self._intensity_model
        nonlinear = self._setting("nonlinear", self._has_defaults or None)
        return replace(self._models, **chosen, nonlinear=nonlinear, periods=periods)

    def model_paths(self, types: list[str]) -> list[Path]:
        return [path for kind in types for path in self._options(kind).paths]

    def has_peak_measure(self, types: list[str]) -> bool:
        return bool(set(NAMED).intersection(*(self._options(kind).equations().measures for kind in types)))

    def periods(self, types: list[str], usual: tuple[float, ...] | None) -> list[float]:
        """Those that were asked for. Otherwise those that every model has, and if it can, only the `usual` ones."""
        if (asked := self._models.periods) is not None:
            return list(self._options(types[0], asked).equations().periods)
        shared = sorted(set.intersection(*(set(self._options(kind).equations().periods) for kind in types)))
        return [period for period in shared if period in (usual or shared)] or shared

    def models(self, types: list[str], step: float, periods: list[float], *, only_spectra: bool) -> list[HazardModels]:
        """For each part of the composite model. A model of the intensity alone has its own sigma by default."""
        sigma = self._setting("sigma", _DEFAULT_SIGMA if self._has_defaults else None)
        rest = (self._setting("truncation"), step)
        by_type = {kind: self._options(kind, periods).composite(names_a_model=not self._has_defaults) for kind in types}
        main = HazardModels(
            {kind: each.main for kind, each in by_type.items()}, sigma, *rest, [*periods] if only_spectra else None
        )
        other = next((each.parts[-1] for each in by_type.values() if each.parts[1:]), None)
        if other is None or only_spectra:
            return [main]
        only: list[Measure] = ["pgv" if other.derives_intensity else "intensity"]
        return [main, HazardModels(dict.fromkeys(types, other), self._setting("sigma"), *rest, only)]
