"""Models by name. Every author_year module in this folder is found by itself."""

import importlib
import pkgutil
import re
from functools import cache

from yure.errors import InputError
from yure.models import Gmpe, gmpe
from yure.models.regional import shipped

DEFAULT_MODEL = "kanno2006"
LEARNED_MODEL = shipped.NEWEST  # for the intensity of a scenario, and for every layer of a report
_ENDS_IN_YEAR = re.compile(r"\d{4}$")


@cache
def published_models() -> dict[str, Gmpe]:
    """The models that the author_year modules list in their MODELS, by name."""
    models = {}
    for found in pkgutil.iter_modules(gmpe.__path__):
        if _ENDS_IN_YEAR.search(found.name):
            module = importlib.import_module(f"yure.models.gmpe.{found.name}")
            for model in getattr(module, "MODELS", ()):
                models[model.name] = model
    return models


def model_names() -> list[str]:
    """The names that `model_named` accepts: the published models, then the regional models that ship with yure."""
    return [*published_models(), *shipped.FILES]


def model_named(name: str) -> Gmpe:
    """The built-in model of that name. An unknown name raises InputError, which lists the choices."""
    if name not in model_names():
        raise InputError(f"model {name!r}: there is no such model. Choose among {', '.join(model_names())}.")
    return published_models().get(name) or shipped.model(name)
