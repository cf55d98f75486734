"""The model's tables: each group's formula, each fault's probability, and the grids of background rates."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from yure.files import table_files, tables
from yure.hazard.seismicity import Points, gutenberg_richter
from yure.models import Setting
from yure.models.gmpe import national_2017 as national
from yure.readers.ruptures.jshis import setting_of
from yure.sources.geometry import check_positions
from yure.sources.source import TYPES

YEARS = 30
_CORRECTIONS = (national.UNCORRECTED, national.NORTH_EAST, national.SOUTH_WEST)  # by CRTYPE, from 0
_POINT, _DISC = 1, 2  # values of SPTYPE
_MW_IS_MJ = 1  # of MTTYPE
_POISSON = ("POI", "PSI")
# Where the large background earthquakes of the TYPE4 files start lower than elsewhere, the grid must stop lower too.
_LOWER_LIMITS = {("PSE_CPHL", 6): 7.0, ("PSE_CPHL", 7): 7.0}


def _table(text: str, where: str, *names: str) -> tables.Table:
    return table_files.parse_table(text, where, lambda keys: set(names) <= keys, f"{', '.join(names).upper()}.")


@dataclass(frozen=True)
class Formula:
    """How the national model treats one group of earthquakes."""

    type: str
    setting: Setting
    is_disc: bool = False
    scales_agree: bool = False


class Formulas:
    """ATTENUATION_FORMULA.csv. A group that it does not list is treated as its name suggests."""

    def __init__(self, files: dict[str, str]) -> None:
        self._listed: dict[str, list[Formula]] = {}
        self._gridded: list[tuple[str, str]] = []
        for name, text in files.items():
            table = _table(text, name, "eqcode", "mttype")
            columns = {key: table.require([key]) for key in ("eqcode", "eqtype", "sptype", "mttype", "crtype")}
            kind, shape, rule, correction = (table.numbers(columns[key]) for key in list(columns)[1:])
            table.refuse(~np.isin(kind, (1, 2, 3)), columns["eqtype"], "is not 1, 2 or 3.")
            table.refuse(~np.isin(correction, (0, 1, 2)), columns["crtype"], "is not 0, 1 or 2.")
            for row, group in enumerate(table.text(columns["eqcode"]).to_pylist()):
                setting = replace(setting_of(group), correction=_CORRECTIONS[int(correction[row])])
                formula = Formula(TYPES[int(kind[row]) - 1], setting, shape[row] == _DISC, rule[row] == _MW_IS_MJ)
                self._listed.setdefault(group, []).append(formula)
                if "_C" in group and shape[row] in (_POINT, _DISC):  # the codes of the background start with C
                    self._gridded.append((group, formula.type))

    def __bool__(self) -> bool:
        return bool(self._listed)

    def gridded(self) -> list[tuple[str, str]]:
        """Each group and type that should have a background grid."""
        return self._gridded

    def of(self, group: str, kind: str | None, usual_kind: str = "interface") -> Formula:
        """`kind` is the earthquake type where a file's name gives it."""
        listed = [each for each in self._listed.get(group, []) if kind in (None, each.type)]
        return listed[0] if listed else Formula(kind or usual_kind, setting_of(group))


class Activity(NamedTuple):
    """`probability` is that of an earthquake in 30 years, and is NaN where the model does not know it."""

    is_poisson: bool
    probability: float
    name: str

    @property
    def rate(self) -> float:
        return -math.log1p(-self.probability) / YEARS


def activities(text: str, where: str) -> dict[str, Activity]:
    """By the code of each fault."""
    table = _table(text, where, "code", "pt30")
    at = table.require(["p_t30"])
    probability = table.numbers(at, optional=True)
    table.refuse((probability < 0) | (probability >= 1), at, "is not a probability under 1.")
    codes, processes = (table.text(table.require([name])).to_pylist() for name in ("code", "proc"))
    names = codes if (named := table.find(["name"])) is None else table.text(named).to_pylist()
    rows = zip(codes, processes, probability.tolist(), names, strict=True)
    return {code: Activity(process in _POISSON, chance, name) for code, process, chance, name in rows}


def background(
    text: str, where: str, group: str, formula: Formula, least: float, greatest: float, *, is_chosen: bool
) -> list[Points]:
    """A grid, in which FRQ is the yearly rate of magnitudes from MMN up. `is_chosen`: the user set `greatest`."""
    table = _table(text, where, "frq", "bvl")
    lon, lat, depth, rate, b, lowest = (
        table.numbers(table.require([name])) for name in ("wlg", "wla", "dep", "frq", "bvl", "mmn")
    )
    positions, weights = np.column_stack([lon, lat, depth]), rate * 10 ** (b * lowest)
    check_positions(positions, table.where)
    limit = np.full(len(table), greatest)
    if not is_chosen and (at := table.find(["ano"])) is not None:
        limit = np.array([_LOWER_LIMITS.get((group, int(zone)), greatest) for zone in table.numbers(at)])
    found = []
    for own_b, own_limit in np.unique(np.column_stack([b, limit]), axis=0):
        rows = (b == own_b) & (limit == own_limit) & (rate > 0)
        distribution = gutenberg_richter(own_b, least, own_limit)
        found.append(
            Points(
                positions[rows],
                weights[rows],
                *distribution,
                "Mj",
                formula.type,
                formula.scales_agree,
                setting=formula.setting,
                is_disc=formula.is_disc,
            )
        )
    return found
