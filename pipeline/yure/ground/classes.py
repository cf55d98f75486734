"""What a mesh calls a landform, turned into the paper's class."""

import re
from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.files.text import name_key, plain
from yure.landforms import CLASS_CODE, CLASSES, DESCRIPTIONS, UNITS, class_of

NUMBERINGS = ("paper", "jshis")
WATER = 0
UNCLASSIFIED = CLASS_CODE["unclassified"]
MOUNTAIN = len(CLASSES) + 1  # of unknown age; never stored
_PRE_TERTIARY_AVS30, _TERTIARY_AVS30 = 775.5, 641.3  # the only two values that J-SHIS V3 gives a mountain

_SHARED = {0: WATER, 1: MOUNTAIN} | {number: CLASS_CODE[str(number)] for number in range(2, 18)}
_NUMBERS = {
    "paper": _SHARED | {18: CLASS_CODE["18"], 19: CLASS_CODE["19"]},
    "jshis": _SHARED
    | {18: CLASS_CODE["17"], 19: CLASS_CODE["18"], 20: CLASS_CODE["19"]}
    | {21: UNCLASSIFIED, 22: UNCLASSIFIED, 23: WATER, 24: WATER},
}


def _key(label: str) -> str:
    return re.sub(r"[・·•、/]", "", name_key(label))


_NAMES = (
    {
        _key(label): CLASS_CODE[name]
        for name in CLASSES
        for label in (DESCRIPTIONS[name]["ja"], DESCRIPTIONS[name]["en"], *DESCRIPTIONS[name]["aliases"].split("|"))
        if label
    }
    | {unit: CLASS_CODE[class_of(unit)] for unit in UNITS if not unit.isdigit()}
    | dict.fromkeys(("山地", "mountain"), MOUNTAIN)
    | dict.fromkeys(("海", "海域", "沿岸海域", "河道", "湖沼", "水域", "sea", "water", "lake", "river"), WATER)
)


@dataclass
class RawMesh:
    """Cells as an input lists them, water included. AVS30 is NaN where it is not given."""

    row: np.ndarray
    col: np.ndarray
    split: int
    landform: np.ndarray
    avs30: np.ndarray

    def take(self, at: np.ndarray) -> "RawMesh":
        return RawMesh(self.row[at], self.col[at], self.split, self.landform[at], self.avs30[at])


def class_code(label: str, numbering: str | None, where: str) -> int:
    """The class of one number or name. Numbers from 18 need to be told their numbering."""
    if _key(label) in _NAMES:
        return _NAMES[_key(label)]
    digits = re.fullmatch(r"([0-9]{1,3})([.,]0*)?", plain(label))
    number = int(digits[1]) if digits else -1
    if number in _SHARED:
        return _SHARED[number]
    if numbering is None and number in _NUMBERS["jshis"]:
        raise InputError(
            f"{where}: class {number} means different things in the two numberings (19 is filled land in the paper, "
            "and drained land in J-SHIS). Say which this is with --classes paper or --classes jshis."
        )
    if numbering is not None and number in _NUMBERS[numbering]:
        return _NUMBERS[numbering][number]
    raise InputError(
        f"{where}: {label[:40]!r} is not a landform class. The paper has 1p, 1t and 2 to 19, or their names "
        "(--classes paper); J-SHIS has 0 to 24 (--classes jshis)."
    )


def date_mountains(landform: np.ndarray, avs30: np.ndarray) -> np.ndarray:
    """Read a mountain's age from its AVS30, where that is one of J-SHIS's two values."""
    dated = landform.copy()
    for name, value in (("1p", _PRE_TERTIARY_AVS30), ("1t", _TERTIARY_AVS30)):
        dated[(landform == MOUNTAIN) & (abs(avs30 - value) < 0.051)] = CLASS_CODE[name]
    return dated


def median_avs30() -> np.ndarray:
    """By class code. NaN for water and unclassified land."""
    return np.array([np.nan, *(float(DESCRIPTIONS[name]["median_avs30"] or "nan") for name in CLASSES)], np.float32)
