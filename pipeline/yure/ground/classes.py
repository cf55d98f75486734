"""What a mesh calls a landform, turned into the paper's class.

"The paper" is Senna and Midorikawa (2009). The mesh gives no age for a mountain, so it is inferred from V3's only two
values of AVS30. With any other value the age is unknown, and 1t, which has the larger amplification, is used.
"""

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

# The only two values, in m/s, that J-SHIS V3 gives a mountain: pre-Tertiary and Tertiary.
_MOUNTAIN_AVS30 = {"1p": 775.5, "1t": 641.3}
_AVS30_ROUNDING = 0.051  # m/s

# Class codes by the number in a mesh. The two numberings agree up to 17.
_SHARED = {0: WATER, 1: MOUNTAIN} | {number: CLASS_CODE[str(number)] for number in range(2, 18)}
_NUMBERS = {
    "paper": {**_SHARED, 18: CLASS_CODE["18"], 19: CLASS_CODE["19"]},
    "jshis": {
        **_SHARED,
        18: CLASS_CODE["17"],
        19: CLASS_CODE["18"],  # drained land
        20: CLASS_CODE["19"],  # filled land
        21: UNCLASSIFIED,  # rock shore
        22: UNCLASSIFIED,  # dry river bed
        23: WATER,  # river
        24: WATER,  # lake
    },
}


def _key(label: str) -> str:
    return re.sub(r"[・·•、/]", "", name_key(label))


def _codes_by_name() -> dict[str, int]:
    """Class codes by every name that a mesh may use: Japanese, English, an alias or a site unit."""
    codes: dict[str, int] = {}
    for name in CLASSES:
        description = DESCRIPTIONS[name]
        labels = (description["ja"], description["en"], *description["aliases"].split("|"))
        codes |= {_key(label): CLASS_CODE[name] for label in labels if label}
    codes |= {unit: CLASS_CODE[class_of(unit)] for unit in UNITS if not unit.isdigit()}
    codes |= dict.fromkeys(("山地", "mountain"), MOUNTAIN)
    codes |= dict.fromkeys(("海", "海域", "沿岸海域", "河道", "湖沼", "水域", "sea", "water", "lake", "river"), WATER)
    return codes


_NAMES = _codes_by_name()


@dataclass
class RawMesh:
    """Cells as an input lists them, water included. Every array has one value a cell.

    `row`, `col` and `split` are as in `yure.grid.mesh`. `landform` is a class code, WATER or MOUNTAIN. `avs30` is in
    m/s, and NaN where it is not given.
    """

    row: np.ndarray
    col: np.ndarray
    split: int
    landform: np.ndarray
    avs30: np.ndarray

    def take(self, at: np.ndarray) -> "RawMesh":
        """The cells that a mask or an array of positions picks."""
        return RawMesh(self.row[at], self.col[at], self.split, self.landform[at], self.avs30[at])


def class_code(label: str, numbering: str | None, where: str) -> int:
    """The class of one number or name. Numbers from 18 need to be told their numbering."""
    if _key(label) in _NAMES:
        return _NAMES[_key(label)]
    digits = re.fullmatch(r"(?P<whole>[0-9]{1,3})([.,]0*)?", plain(label))  # 13, 13.0 or 13,0
    number = int(digits["whole"]) if digits else -1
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
    for name, typical in _MOUNTAIN_AVS30.items():
        matches = abs(avs30 - typical) < _AVS30_ROUNDING
        dated[(landform == MOUNTAIN) & matches] = CLASS_CODE[name]
    return dated


def median_avs30() -> np.ndarray:
    """The median AVS30 in m/s, indexed by class code. It is NaN for water and unclassified land."""
    medians = [float(DESCRIPTIONS[name]["median_avs30"] or "nan") for name in CLASSES]
    return np.array([np.nan, *medians], np.float32)
