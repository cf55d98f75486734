"""Model files from `yure fit` (format version 1), and the choice of models by name or file."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, TypeAlias

import msgspec

from yure import limits
from yure.errors import InputError
from yure.files.documents import Strict, parse_toml, toml_string
from yure.files.inputs import PathLike, one_file
from yure.files.text import read_text
from yure.landforms import UNITS
from yure.models.base import GroundMotionModel, Measure
from yure.models.gmpe import fitted
from yure.models.regional import content as regional_files
from yure.models.regional.model import RegionalModel
from yure.models.registry import DEFAULT_MODEL, model_named, model_names
from yure.models.site import senna_midorikawa_2009 as senna
from yure.models.site import terms as site
from yure.readers.ruptures.scenario import EarthquakeType

if TYPE_CHECKING:
    import pandas as pd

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


def build(content: ModelFile, name: str) -> GroundMotionModel | site.SiteModel:
    citation = f"fitted on {content.fitted_on or 'unstated data'}"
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
        return fitted.MagnitudeTerms(name, f"Si and Midorikawa (1999), {citation}", polynomials, content.magnitudes)
    units = content.quartics if isinstance(content, ClassesFile) else [u for term in content.term for u in term.offsets]
    if unknown := sorted(set(units) - set(UNITS)):
        raise InputError(f"{name}: {unknown[0]!r} is not a site unit. The units are {' '.join(UNITS)}.")
    if isinstance(content, SitesFile):
        return site.Calibrated(name, citation, content.model, {t.measure: (t.slope, t.offsets) for t in content.term})
    if len(content.quartics) < len(UNITS):
        citation += f"; {len(UNITS) - len(content.quartics)} units with no data keep Senna and Midorikawa (2009)"
    return site.ClassCurves(
        name, citation, {**senna.quartics(), **content.quartics}, cap_dune="17" not in content.quartics
    )


def _read(path: Path, name: str) -> GroundMotionModel | site.SiteModel:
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


def _is_file(choice: PathLike) -> bool:
    """A model's name is never taken for a file."""
    if str(choice) in ("own", *model_names(), *site_model_names()):
        return False
    return bool(re.search(r"[./\\]", str(choice))) or Path(choice).is_file()


def model_paths(*choices: PathLike | None) -> list[Path]:
    return [Path(choice) for choice in choices if choice is not None and _is_file(choice)]


def choose_model(choice: PathLike | None) -> GroundMotionModel:
    if choice is None or not _is_file(choice):
        return model_named(str(choice or DEFAULT_MODEL))
    model = _read(Path(choice), Path(choice).name)
    if not isinstance(model, GroundMotionModel):
        raise InputError(f"{choice}: this is a site model. Give it with --site-model.")
    return model


def site_model_names() -> list[str]:
    return [*site.PUBLISHED, "calibrated"]


def site_model_named(name: str) -> GroundMotionModel | site.SiteModel:
    if name not in site_model_names():
        raise InputError(f"site model {name!r}: there is no such model. Choose among {', '.join(site_model_names())}.")
    return site.PUBLISHED.get(name) or _read(CALIBRATED, "calibrated")


def choose_site_model(choice: PathLike | None, model: GroundMotionModel) -> site.SiteModel:
    """The site model, checked against the ground-motion model that it is to amplify."""
    chosen: GroundMotionModel | site.SiteModel
    if choice is None:
        chosen = site.default_for(model)
    elif _is_file(choice):
        chosen = _read(Path(choice), Path(choice).name)
    else:
        chosen = site_model_named(str(choice))
    if not isinstance(chosen, site.SiteModel):
        raise InputError(f"{choice}: this is a ground-motion model. Give it with --model.")
    chosen.check(model)
    return chosen
