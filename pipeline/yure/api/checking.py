"""One check of the arguments of every public function.

An argument's name means the same thing in every function, so `KINDS` lists each name once with what it may be. A
plain number, flag or text needs no entry. This only checks and tidies the kind of a value. Whether a number is in
range, or a file is sound, is for the code that uses it.
"""

import datetime
import functools
import inspect
import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np

from yure.errors import InputError
from yure.models.interface import GroundMotionModel, SiteModel
from yure.sources.source import Source

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


@dataclass(frozen=True)
class Kind:
    """`tidy` gives the value in the form that the rest of yure expects, or raises TypeError or ValueError."""

    wanted: str
    tidy: Callable[[Any], Any]


def _is_a(value: object, module: str, name: str) -> bool:
    """As isinstance, without loading a heavy library: if it is not loaded, the value cannot be of it."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value


def _path(value: Any) -> Any:
    text = _text(os.fspath(value))
    if not text or "\0" in text:
        raise ValueError
    if Path(text).parts[:1] != ("~",):
        return value
    return os.path.expanduser(text) if isinstance(value, str) else Path(text).expanduser()  # noqa: PTH111


def _number(value: Any) -> float:
    if isinstance(value, bool | np.bool_) or np.ndim(value) or math.isnan(float(value)):
        raise ValueError
    if getattr(value, "dtype", None) == np.float32:
        return float(str(np.asarray(value)))  # so that 0.3 stays 0.3
    return value if type(value) is int else float(value)


def _finite(value: Any) -> float:
    if math.isinf(_number(value)):
        raise ValueError
    return _number(value)


def _whole(value: Any) -> int:
    if _finite(value) % 1:
        raise ValueError
    return int(value) if isinstance(value, int | np.integer) else int(_finite(value))


def _flag(value: Any) -> bool:
    if np.ndim(value) or value not in (True, False):
        raise ValueError
    return bool(value)


def _cap(value: Any) -> Any:
    return value if isinstance(value, str) else _number(value)


def _time(value: Any) -> str:
    return value.isoformat() if isinstance(value, datetime.date) else _text(value)


def _name(value: Any) -> str:
    """A column or a class may be named by a number."""
    return value if isinstance(value, str) else str(_whole(value))


def _crs(value: Any) -> Any:
    is_object = hasattr(value, "to_wkt")  # from pyproj or rasterio
    return value if is_object or isinstance(value, str) else _whole(value)


def _table(value: Any) -> Any:
    return value if _is_a(value, "pandas", "DataFrame") else _path(value)


def _area(value: Any) -> Any:
    return str(value) if isinstance(value, int | np.integer) and not isinstance(value, bool) else _table(value)


def _place(value: Any) -> Any:
    return _row_of(2)(value) if _is_several(value) else _name(value)


def _map(value: Any) -> Any:
    return value if _is_a(value, "xarray", "Dataset") else _path(value)


def _source(value: Any) -> Any:
    return value if isinstance(value, Source) else _path(value)


def _model(value: Any) -> Any:
    return value if isinstance(value, GroundMotionModel | SiteModel) else _path(value)


def _is_several(value: object) -> bool:
    is_one_object = isinstance(value, str | bytes | Mapping) or _is_a(value, "pandas", "DataFrame")
    return isinstance(value, Iterable) and not is_one_object and getattr(value, "ndim", 1) > 0


def _one_or_more(tidy: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: [tidy(each) for each in value] if _is_several(value) else tidy(value)


def _listed(tidy: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    return lambda value: [tidy(each) for each in (value if _is_several(value) else [value])]


def _names(value: Any) -> list[str]:
    return value.split(",") if isinstance(value, str) else _listed(_name)(value)


def _numbers(value: Any) -> list[float]:
    return _listed(_finite)(value.split(",") if isinstance(value, str) else value)


def _row_of(count: int) -> Callable[[Any], tuple[float, ...]]:
    def tidy(value: Any) -> tuple[float, ...]:
        row = tuple(map(float, _listed(_number)(value.split(",") if isinstance(value, str) else value)))
        if len(row) != count:
            raise ValueError
        return row

    return tidy


def _pairs(tidy_first: Callable[[Any], Any], tidy_second: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def tidy(value: Any) -> list[tuple[Any, Any]]:
        pairs = list(value.items() if isinstance(value, Mapping) else value)
        if pairs and not _is_several(pairs[0]):  # a single pair
            pairs = [pairs]
        if not all(map(_is_several, pairs)):
            raise TypeError
        return [(tidy_first(first), tidy_second(second)) for first, second in pairs]

    return tidy


_NAMES_BY_KIND = {
    Kind("a path", _path): "output inbox file positions hv corrections fragility",
    Kind("a path, or a list of paths", _one_or_more(_path)): "plates bulletins station_table",
    Kind("a name or a path", _path): "seismicity",
    Kind("a name, a path, or an instance of a model's class", _model): "model site_model intensity_model",
    Kind("a name, a path or an instance of a model's class, or a list of them", _listed(_model)): "site_models",
    Kind("a scenario's name, a path, or a Source", _source): "source",
    Kind("a scenario's name, a path or a source, or a list of them", _one_or_more(_source)): "sources",
    Kind("a path, or a whole Dataset from yure", _map): "ground results dataset",
    Kind("a path or a DataFrame, or a list of them", _one_or_more(_table)): (
        "meshes rivers points polygons exposure stations files records sites buildings zones"
    ),
    Kind("a name, or a list of names", _names): "layers formats river_classes measures",
    Kind("the name of a sheet or layer, or a list of them", _one_or_more(_name)): "layer exposure_layer zones_layer",
    Kind(
        "the name of a column", _name
    ): "lon_field lat_field mesh_field class_field exposure_field structure_field year_field count_field",
    Kind('a time, such as "2007-07-16T10:13"', _time): "event",
    Kind('a name such as "plane-9", or an EPSG code', _crs): "crs exposure_crs zones_crs",
    Kind("a place's name or code, a path, or a GeoDataFrame", _area): "area",
    Kind("a place's name or code, or a longitude and a latitude", _place): "near",
    Kind("a number", _number): "max_distance snap stray_distance truncation",
    Kind('a number or "none"', _cap): "magnitude_cap",
    Kind("a year, such as 1975", _name): "year",
    Kind("a number, or a list of numbers", _numbers): "periods return_periods",
    Kind("west, south, east and north in degrees", _row_of(4)): "bbox",
    Kind("the least and the greatest depth in km", _row_of(2)): "depths",
    Kind("pairs of a source and its stations", _pairs(_source, _one_or_more(_table))): "earthquakes",
    Kind("pairs of a time and a source", _pairs(_time, _source)): "ruptures",
}
KINDS = {name: kind for kind, names in _NAMES_BY_KIND.items() for name in names.split()}
_PLAIN_KINDS: dict[Any, Kind] = {
    str: Kind("text", _text),
    bool: Kind("True or False", _flag),
    float: Kind("a number", _finite),
    int: Kind("a whole number", _whole),
    str | float: Kind("text or a number", _cap),
}


def kind_of(parameter: inspect.Parameter) -> Kind:
    """That of its name, or else that of its annotation, which is one of `_PLAIN_KINDS` and perhaps None."""
    plain = (kind for own, kind in _PLAIN_KINDS.items() if parameter.annotation in (own, own | None))
    return KINDS.get(parameter.name) or next(plain)


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 and "\n" not in text else f"(a {type(value).__name__})"


def _adopted(value: Any) -> Any:
    """A user's own model behind the interface of yure's. Any other value stays as it is."""
    if not isinstance(value, GroundMotionModel | SiteModel):
        return value
    from yure.models.user_models import UsersGmpe, UsersSiteTerms

    return UsersGmpe(value) if isinstance(value, GroundMotionModel) else UsersSiteTerms.of(value)


def _checked(parameter: inspect.Parameter, value: Any) -> Any:
    if value is None and parameter.default is not parameter.empty:
        return parameter.default
    kind = kind_of(parameter)
    try:
        value = kind.tidy(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{parameter.name} {_shown(value)}: give {kind.wanted}.") from None
    return list(map(_adopted, value)) if isinstance(value, list) else _adopted(value)


def public(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Check each argument by `KINDS`, let a path start with ~, and let None stand for any default."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        try:
            given = signature.bind(*args, **kwargs).arguments
        except TypeError:
            return function(*args, **kwargs)  # for Python's own message about a missing or unknown argument
        tidied = {name: _checked(signature.parameters[name], value) for name, value in given.items()}
        return function(**tidied)  # type: ignore[call-arg]

    return checked
