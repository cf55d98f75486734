"""The names of columns. A bracket is dropped only if it holds a unit: anything else in it changes the meaning."""

import re
from collections.abc import Iterable, Mapping, Sequence

from yure.files.text import name_key

Units = Mapping[str, float]  # from the name key of a unit to its factor. The empty key is for a name with no unit
KILOMETRES: Units = {"": 1, "km": 1, "m": 0.001}
METRES: Units = {"": 1, "m": 1, "km": 1000}
SPEED: Units = {"": 1, "m/s": 1, "m/sec": 1, "km/s": 1000}
SECONDS: Units = {"": 1, "s": 1, "sec": 1, "秒": 1, "min": 60, "分": 60}
COUNTS: Units = (
    dict.fromkeys(("", "人", "名", "棟", "戸", "世帯", "件", "people", "persons"), 1)
    | dict.fromkeys(("千人", "千棟", "千戸", "千世帯", "thousands"), 1000)
    | dict.fromkeys(("万人", "万棟", "万戸", "万世帯"), 10_000)
)
_UNITS = {*KILOMETRES, *SPEED, *SECONDS, *COUNTS, "hz", "度", "deg", "°"} - {""}


def split(key: str) -> tuple[str, str]:
    """A name key as its stem, and what stands in its last bracket."""
    found = re.fullmatch(r"(.+?)[(\[【〔]([^()\[\]]*)[)\]】〕]", key)
    return (found[1], re.sub("^(単位|units?):?", "", found[2])) if found else (key, "")


def unit_of(name: str) -> str:
    """The unit in a name's bracket, or nothing."""
    note = split(name_key(name))[1]
    return note if note in _UNITS else ""


def without_unit(key: str) -> str:
    stem, note = split(key)
    return stem if note in _UNITS else key


def is_unit(text: str) -> bool:
    """Whether a cell holds just a unit, as those of a header's second row do."""
    key = name_key(text).strip("()[]")
    return key in _UNITS or key in ("gal", "g", "%g", "cm/s", "cm/s2", "kine")


def has_any(keys: Iterable[str], *aliases: Sequence[str]) -> bool:
    """Whether the name keys hold one name of each group of aliases."""
    bare = {variant for key in keys for variant in (key, without_unit(key))}
    return all(bare.intersection(group) for group in aliases)
