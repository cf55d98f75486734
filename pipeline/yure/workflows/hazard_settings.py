"""The settings of a hazard calculation. Each is from the call, or else from the model's file, or else the default."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from yure import limits
from yure.arguments import numbers
from yure.errors import InputError
from yure.files.choices import TableOptions
from yure.files.inputs import PathLike
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.seismicity_file import ModelFile
from yure.models.base import Measure
from yure.readers import model_files
from yure.shaking.equations import Equations, checked_periods
from yure.sources.source import TYPES
from yure.workflows.options import MapOptions, MotionOptions, checked_reach, equations_for, for_one_earthquake

_DEFAULT_SIGMA = 0.2  # of Annaka et al.
_LIMITS = {"min_magnitude": 5.5, "max_distance": 200.0}
_NATIONAL_LIMITS = {"min_magnitude": 5.0, "max_distance": 300.0}
_FARTHEST_KM = 5000


class HazardOptions(MapOptions, MotionOptions, TableOptions, total=False):
    return_periods: float | Iterable[float] | None
    sigma: float | None
    truncation: float | None
    min_magnitude: float | None


class Settings:
    def __init__(self, content: ModelFile, path: Path, options: HazardOptions) -> None:
        self._content, self._folder, self._options = content, path.parent, options
        self._has_defaults = self._setting("model") is None and self._setting("site_model") is None
        self.return_periods = tuple(numbers(self._setting("return_periods"), "return_periods"))
        if not self.return_periods or not all(1 <= years <= 1e6 for years in self.return_periods):
            raise InputError("return periods: give one or more, from 1 to 1,000,000 years.")
        limits.check(len(self.return_periods), 20, "return periods", "--return-periods")
        usual = _NATIONAL_LIMITS if all(self._choice("model", kind) == "national" for kind in TYPES) else _LIMITS
        self.reach = min(checked_reach(self._setting("max_distance", usual["max_distance"])), _FARTHEST_KM)
        self.min_magnitude = self._setting("min_magnitude", usual["min_magnitude"])
        if not 1 <= self.min_magnitude <= 10:
            raise InputError(f"minimum magnitude {self.min_magnitude:g}: it must be from 1 to 10.")

    def _setting(self, name: str, default: object = None) -> Any:
        return next(
            (each for each in (self._options.get(name), getattr(self._content, name)) if each is not None), default
        )

    def _choice(self, name: str, kind: str) -> PathLike | None:
        """A model's name or file. One in the model's file may differ by type, and is relative to that file."""
        stated = self._setting(name)
        if self._options.get(name) is not None:
            return stated
        stated = stated.get(kind) if isinstance(stated, dict) else stated
        return self._folder / stated if stated and model_files.model_paths(stated) else stated

    def model_paths(self, types: list[str]) -> list[Path]:
        names = ("model", "site_model", "intensity_model")
        return model_files.model_paths(*(self._choice(name, kind) for name in names for kind in types))

    def _equations(self, kind: str, periods: list[float] | None = None) -> Equations:
        options: MotionOptions = {
            "model": self._choice("model", kind),
            "magnitude_cap": self._options.get("magnitude_cap"),
            "intensity_model": self._choice("intensity_model", kind),
            "nonlinear": self._setting("nonlinear", self._has_defaults or None),
        }
        equations = equations_for(options, self._choice("site_model", kind))
        equations = replace(equations, periods=checked_periods(periods, equations.model))
        return for_one_earthquake(equations, options, defaults=self._has_defaults)

    def periods(self, types: list[str], usual: tuple[float, ...] | None) -> list[float]:
        """Those that were asked for. Otherwise those that every model has, and if it can, only the `usual` ones."""
        if (asked := self._options.get("periods")) is not None:
            return list(self._equations(types[0], numbers(asked, "periods")).periods)
        shared = sorted(set.intersection(*(set(self._equations(kind).periods) for kind in types)))
        return [period for period in shared if period in (usual or shared)] or shared

    def _models(self, by_type: dict[str, Equations], step: float, only: list[Measure] | None) -> HazardModels:
        sigma = self._setting("sigma", _DEFAULT_SIGMA if self._has_defaults else None)
        return HazardModels(by_type, sigma, self._setting("truncation"), step, only)

    def models(
        self, types: list[str], step: float, periods: list[float], *, only_spectra: bool = False
    ) -> HazardModels:
        by_type = {kind: replace(self._equations(kind, periods), intensity_from=None) for kind in types}
        return self._models(by_type, step, [*periods] if only_spectra else None)

    def intensity_models(self, types: list[str], step: float) -> HazardModels | None:
        """Those that give the intensity, if the main ones do not."""
        lenders = [self._equations(kind, []).intensity_from for kind in types]
        if (lender := next(filter(None, lenders), None)) is None:
            return None
        if "intensity" not in lender.predicted_measures:
            raise InputError(f"intensity model {lender.model.name}: for hazard it must predict intensity itself.")
        return self._models(dict.fromkeys(types, lender), step, ["intensity"])
