"""Models by name. Every author_year module in this folder is found by itself."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path

from yure.errors import InputError
from yure.models import yure_2026
from yure.models.base import GroundMotionModel

DEFAULT_MODEL = "kanno2006"
DEFAULT_INTENSITY_MODEL = yure_2026.NAME


@cache
def published_models() -> dict[str, GroundMotionModel]:
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[-4:].isdigit()]
    modules = [importlib.import_module(f"yure.models.{name}") for name in names]
    return {model.name: model for module in modules for model in getattr(module, "MODELS", ())}


def model_names() -> list[str]:
    return [*published_models(), yure_2026.NAME]


def model_named(name: str) -> GroundMotionModel:
    if name not in model_names():
        raise InputError(f"model {name!r}: there is no such model. Choose among {', '.join(model_names())}.")
    return published_models().get(name) or yure_2026.shipped()
