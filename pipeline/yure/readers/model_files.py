"""Model files from `yure fit` (format version 1), and the choice of models by name or file."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, TypeAlias

import msgspec

from yure import limits
from yure.errors import InputError
from yure.files.documents import Strict, parse_toml, toml_string
from yure.files.inputs import PathLike, one_file
from yure.files.text import read_text
from yure.landforms import UNITS
from yure.messages import Message
from yure.models import Gmpe, Measure
from yure.models.gmpe import fitted
from yure.models.interface import GroundMotionModel, SiteModel
from yure.models.regional import content as regional_files
from yure.models.regional.model import RegionalModel
from yure.models.registry import DEFAULT_MODEL, model_named, model_names
from yure.models.site import senna_midorikawa_2009 as senna
from yure.models.site import terms as site
from yure.readers.ruptures.scenario import EarthquakeType

if TYPE_CHECKING:
    import pandas as pd

# A name, a file or a user's object, which `api/checking.py` has already put behind a `Gmpe` or `SiteTerms`.
ModelLike: TypeAlias = PathLike | GroundMotionModel
SiteModelLike: TypeAlias = PathLike | SiteModel | site.SiteTerms
CALIBRATED = Path(site.__file__).with_name("calibrated.toml")
_MeasureName = Literal["pga", "pgv", "intensity"] | Annotated[float, msgspec.Meta(gt=0)]


class _File(Strict, tag_field="kind", kw_only=True):
    format_version: int = 1
    fitted_on: str = ""


class AttenuationFile(_File, tag="attenuation"):
    measure: _MeasureName
    component: Literal["geometric mean", "larger", "vector", "vertical"]
    magnitude_scale: Literal["Mj", "Mw"]
    a: float
    b: float
    c: float
    sigma: Annotated[float, msgspec.Meta(ge=0)]
    magnitudes: fitted.Range
    depths: fitted.Range
    distances: fitted.Range


class MagnitudeTerm(Strict):
    measure: Literal["pga", "pgv"]
    type: EarthquakeType
    polynomial: tuple[float, float, float]  # of Mw², Mw and 1


class MagnitudeFile(_File, tag="magnitude"):
    magnitudes: fitted.Range
    term: list[MagnitudeTerm]


class ClassesFile(_File, tag="classes"):
    quartics: dict[str, tuple[float, float, float, float, float]]


class SiteTerm(Strict):
    measure: _MeasureName
    slope: float
    offsets: dict[str, float]


class SitesFile(_File, tag="sites"):
    model: str
    term: list[SiteTerm]


ModelFile = AttenuationFile | MagnitudeFile | ClassesFile | SitesFile
Tables: TypeAlias = "dict[str, pd.DataFrame]"


class Fitted(NamedTuple):
    """A model, and the tables that show how it was found."""

    content: ModelFile
    tables: Tables


def span(values: "pd.Series") -> fitted.Range:
    """The range of the data, outside which a fitted model warns."""
    return round(float(values.min()), 2), round(float(values.max()), 2)


def _toml_value(value: object) -> str:
    if isinstance(value, str):
        return toml_string(value)
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_string(k)} = {_toml_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml_value, value)) + "]"
    return repr(round(value, 6)) if isinstance(value, float) else str(value)


def to_toml(content: ModelFile) -> str:
    fields = msgspec.to_builtins(content)
    terms, quartics = fields.pop("term", []), fields.pop("quartics", {})
    lines = [f"{key} = {_toml_value(fields.pop(key))}" for key in ["format_version", "kind", "fitted_on"]]
    lines += [f"{key} = {_toml_value(value)}" for key, value in fields.items()]
    if quartics:
        lines += ["", "[quartics]", *(f'"{unit}" = {_toml_value(curve)}' for unit, curve in quartics.items())]
    for term in terms:
        lines += ["", "[[term]]", *(f"{key} = {_toml_value(value)}" for key, value in term.items())]
    return "\n".join(lines) + "\n"


def build(content: ModelFile, name: str) -> Gmpe | site.SiteTerms:
    citation = Message("fitted_on", records=content.fitted_on or "unstated data")
    if isinstance(content, AttenuationFile):
        values = {"a": content.a, "b": content.b, "c": content.c, "sigma": content.sigma}
        ranges = (content.magnitudes, content.depths, content.distances)
        return fitted.PowerLaw(
            name, citation, content.measure, values, content.component, content.magnitude_scale, ranges
        )
    if isinstance(content, MagnitudeFile):
        polynomials: dict[tuple[Measure, str], tuple[float, ...]] = {
            (t.measure, t.type): t.polynomial for t in content.term
        }
        return fitted.MagnitudeTerms(name, Message("si_fitted_on", **citation.values), polynomials, content.magnitudes)
    units = content.quartics if isinstance(content, ClassesFile) else [u for term in content.term for u in term.offsets]
    if unknown := sorted(set(units) - set(UNITS)):
        raise InputError(f"{name}: {unknown[0]!r} is not a site unit. The units are {' '.join(UNITS)}.")
    if isinstance(content, SitesFile):
        return site.Calibrated(name, citation, content.model, {t.measure: (t.slope, t.offsets) for t in content.term})
    if lacking := len(UNITS) - len(content.quartics):
        citation = Message(
            "two_clauses", first=citation, second=Message("units_without_data", count=lacking, citation=senna.CITATION)
        )
    return site.ClassCurves(
        name, citation, {**senna.quartics(), **content.quartics}, cap_dune="17" not in content.quartics
    )


def _read(path: Path, name: str) -> Gmpe | site.SiteTerms:
    file = one_file(path)
    if regional_files.looks_like(data := file.read(limits.DOCUMENT_BYTES)):
        return RegionalModel(name, data)
    return build(parse_toml(read_text(file), ModelFile, file, "docs/fitting.md"), name)  # type: ignore[arg-type]


def is_model_file(path: Path) -> bool:
    try:
        _read(path, path.name)
    except InputError:
        return False
    return True


def model_paths(*choices: object) -> list[Path]:
    """Those of the choices that are files. A model's name is never taken for one."""
    names = ("own", *model_names(), *site.site_model_names())
    paths = [choice for choice in choices if isinstance(choice, str | os.PathLike) and str(choice) not in names]
    return [Path(path) for path in paths if re.search(r"[./\\]", str(path)) or Path(path).is_file()]


def site_model_named(name: str) -> Gmpe | site.SiteTerms:
    if name not in (names := site.site_model_names()):
        raise InputError(f"site model {name!r}: there is no such model. Choose among {', '.join(names)}.")
    return site.PUBLISHED.get(name) or _read(CALIBRATED, "calibrated")


def _chosen(choice: object, named: Callable[[str], Gmpe | site.SiteTerms]) -> Gmpe | site.SiteTerms:
    if isinstance(choice, Gmpe | site.SiteTerms):
        return choice
    return _read(paths[0], paths[0].name) if (paths := model_paths(choice)) else named(str(choice))


def choose_model(choice: ModelLike | None) -> Gmpe:
    if not isinstance(model := _chosen(choice or DEFAULT_MODEL, model_named), Gmpe):
        raise InputError(f"{model.name}: this is a site model. Give it with --site-model.")
    return model


def choose_site_model(choice: SiteModelLike | None, model: Gmpe) -> site.SiteTerms:
    """The site model, checked against the ground-motion model that it is to amplify."""
    if not isinstance(chosen := _chosen(choice or model.default_site_model, site_model_named), site.SiteTerms):
        raise InputError(f"{chosen.name}: this is a ground-motion model. Give it with --model.")
    chosen.check(model)
    return chosen
