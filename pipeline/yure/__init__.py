"""Nationwide earthquake shaking maps for Japan. The names in `__all__` are the whole public API."""

import importlib
from typing import TYPE_CHECKING, Any

from yure import code_version  # noqa: F401 (it notes when yure was imported)
from yure.errors import DownloadError, InputError, OutputError, YureError, YureWarning
from yure.version import __version__

if TYPE_CHECKING:
    from yure.api.assess import export, sample, zones
    from yure.api.evaluate import read_stations, source_area, validate
    from yure.api.fitting import fit_attenuation, fit_classes, fit_magnitude, fit_regional, fit_sites
    from yure.api.ground import build_ground, fetch, setup
    from yure.api.hazard import hazard_curves, hazard_maps, run_hazard
    from yure.api.risk import damage, simulate
    from yure.api.shaking import run, shake, write
    from yure.api.sources import read_source, scenarios
    from yure.api.watch import watch
    from yure.models.interface import GroundMotionModel, SiteModel
    from yure.sources.source import Source

__all__ = [
    "DownloadError",
    "GroundMotionModel",
    "InputError",
    "OutputError",
    "SiteModel",
    "Source",
    "YureError",
    "YureWarning",
    "__version__",
    "build_ground",
    "damage",
    "export",
    "fetch",
    "fit_attenuation",
    "fit_classes",
    "fit_magnitude",
    "fit_regional",
    "fit_sites",
    "hazard_curves",
    "hazard_maps",
    "read_source",
    "read_stations",
    "run",
    "run_hazard",
    "sample",
    "scenarios",
    "setup",
    "shake",
    "simulate",
    "source_area",
    "validate",
    "watch",
    "write",
    "zones",
]

# Each is imported when first used, so that `import yure` and `yure --help` are quick.
_MODULES = {
    "api.assess": ("export", "sample", "zones"),
    "api.evaluate": ("read_stations", "source_area", "validate"),
    "api.fitting": ("fit_attenuation", "fit_classes", "fit_magnitude", "fit_regional", "fit_sites"),
    "api.ground": ("build_ground", "fetch", "setup"),
    "api.hazard": ("hazard_curves", "hazard_maps", "run_hazard"),
    "api.risk": ("damage", "simulate"),
    "api.shaking": ("run", "shake", "write"),
    "api.sources": ("read_source", "scenarios"),
    "api.watch": ("watch",),
    "models.interface": ("GroundMotionModel", "SiteModel"),
    "sources.source": ("Source",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"yure.{module}"), name)
    raise AttributeError(f"module 'yure' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
