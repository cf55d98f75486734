"""A folder of J-SHIS's files, which are told apart by their names as issued.

SHP_TYPE1 and SHP_TYPE2, with their ACT files, are faults and subduction earthquakes. They take the 30-year probability
in the files, from the files' epoch. For Nankai and Sagami, one case breaks in each cycle, by the weights in GEM's
translation of the model; `A+B` in `weights` is two areas that both break. From 2020, each Nankai case is a file whose
ruptures break together. That layout is read, but has been tested only on made-up files.

Only the ACT_…_CV_SM grids are used for the background, since the other grids are their components. The files do not
give the grids' greatest magnitude, so it is `GREATEST`, or 7.0 in the Philippine Sea plate's zones 6 and 7, where TYPE4
starts lower. ATTENUATION_FORMULA.csv gives each group's earthquake type, magnitude rule and correction, and whether its
background earthquakes are discs.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from yure.errors import InputError
from yure.files.inputs import InputFile, expand
from yure.files.text import read_text
from yure.hazard.jshis import floating, tables
from yure.hazard.jshis.tables import Activity, Formulas
from yure.hazard.seismicity import Fault, Points, Seismicity
from yure.messages import Message
from yure.readers.ruptures import jshis
from yure.resources import csv_rows
from yure.sources.source import Source

PARTS = ("major", "minor", "nankai", "sagami", "offshore", "background")
CHECKED_EDITION = "2017"
GREATEST = {"crustal": 7.3, "interface": 7.5, "intraslab": 7.5}  # of the background grids, which do not say
_PARTS_BY_GROUP = {"A98F": "major", "AGR1": "minor", "ANNKI": "nankai", "ASGMI": "sagami"}
_GROUP_NAMES = {
    "major": "major active faults",
    "minor": "other active faults",
    "nankai": "Nankai Trough",
    "sagami": "Sagami Trough",
    "offshore": "other large offshore earthquakes",
}
_TYPES = {"CRUST": "crustal", "INTER": "interface", "INTRA": "intraslab"}
_GROUP = r"(?P<group>(?:LND|PLE|PSE)_(?P<code>[A-Z0-9]+))"
_TYPE = r"(?P<type>CRUST|INTER|INTRA)"


@dataclass(frozen=True)
class Selection:
    """The user's: which parts to read, the weights of a trough's cases, and the magnitudes of the background."""

    parts: Collection[str]
    weights: Mapping[str, float]
    least: float
    greatest: Mapping[str, float]


def _chosen_files(path: Path, left_out: list[tuple[str, str]]) -> dict[str, InputFile]:
    """One of each file. The average case is preferred to the maximum, and English names to Japanese."""
    versions = defaultdict(list)
    for file in expand(path, (".csv",), "J-SHIS source file"):
        versions[re.sub(r"_(AVR|MAX|EN)(?=[_.])", "", file.name)].append(file)
    chosen = {}
    for files in versions.values():
        best, *others = sorted(files, key=lambda file: ("_MAX" in file.name, "_EN" not in file.name))
        chosen[best.name] = best
        left_out += [(other.name, f"{best.name} is used in its place") for other in others]
    return chosen


def _edition_notes(names: Collection[str], path: Path) -> list[str]:
    editions = sorted({found[1] for name in names if (found := re.match(r"P-Y(\d{4})", name))})
    if len(editions) > 1:
        raise InputError(f"{path}: holds the editions of {' and '.join(editions)}, which would add up. Keep one.")
    notes: list[str] = []
    if editions and editions != [CHECKED_EDITION]:
        notes.append(Message("jshis_edition", checked=CHECKED_EDITION, edition=editions[0]))
    if any("_MAX_" in name for name in names):
        notes.append(Message("jshis_maximum_case"))
    return notes


class _Reader:
    def __init__(self, into: Seismicity, path: Path, choices: Selection) -> None:
        self.into, self.path, self.choices = into, path, choices
        self.files = _chosen_files(path, into.left_out)
        into.notes += _edition_notes(self.files, path)
        self.formulas = Formulas({name: read_text(file) for name, file in self.files.items() if "ATTENUATION" in name})
        self.activity: dict[str, Activity] = {}
        self.used: set[str] = set()  # the codes in `activity` that have found their shapes
        self.troughs: dict[str, list[list[Source]]] = defaultdict(list)  # by code, the ruptures of each of its files
        self.specs: dict[Source, str] = {}
        self.read_from: dict[str, str] = {}  # for each fault, grid and the like, the name of its file
        self.parts_found: set[str] = set()
        self.lost: list[str] = []  # what was left out and may matter

    def _leave_out(self, what: str, why: str, *, matters: bool = False) -> None:
        self.into.left_out.append((what, why))
        self.lost += [what] if matters else []

    def _wants(self, part: str, what: str) -> bool:
        if part not in self.choices.parts:
            self._leave_out(what, f"{part} is not in `parts`")
        return part in self.choices.parts

    def _is_new(self, what: str, name: str) -> bool:
        """False if it was read from a copy of this file, such as a second download leaves."""
        first = self.read_from.setdefault(what, name)
        if first != name and read_text(self.files[first]) != read_text(self.files[name]):
            raise InputError(f"{self.path}: {first} and {name} both give {what}, and would add up. Keep one.")
        return first == name

    def _known(self, code: str) -> Activity | None:
        """A source's activity, if it has any."""
        self.used.add(code)
        found = self.activity.get(code)
        if found is None or math.isnan(found.probability):
            why = "has a shape, and no probability" if found is None else "the model gives it no probability"
            self._leave_out(code, why, matters=found is None and code != "CYNG")  # whose earthquakes are a grid's
            return None
        return found if found.probability > 0 else None

    def _add_points(self, points: list[Points], part: str) -> None:
        self.parts_found.add(part)
        for each in points:
            kept, group = each.magnitudes >= self.choices.least, _GROUP_NAMES.get(part, f"background, {each.type}")
            self.into.points.append(
                replace(each, magnitudes=each.magnitudes[kept], rates=each.rates[kept], group=group)
            )

    def _add_fault(self, cases: list[tuple[tuple[Source, ...], float]], activity: Activity, part: str) -> None:
        total = sum(weight for _, weight in cases)
        fault = Fault([(together, weight / total) for together, weight in cases], group=_GROUP_NAMES[part])
        fault.name = activity.name if len(cases) > 1 else fault.ruptures[0].name
        fault.specs = {rupture: self.specs[rupture] for rupture in fault.ruptures}
        fault.rate, fault.probability = (activity.rate, 0) if activity.is_poisson else (0, activity.probability)
        self.into.faults.append(fault)
        self.parts_found.add(part)

    def _shapes(self, file: InputFile, group: str, code: str) -> None:
        part, ruptures = _PARTS_BY_GROUP.get(code, "offshore"), []
        for each in jshis.parse(read_text(file), file.name):
            if isinstance(each, InputError):
                raise each
            if not self._is_new(each.code, file.name):
                continue
            # One file holds Tokachi-oki and Nemuro-oki, and the table lists only their joint rupture, ATNI1.
            formula = self.formulas.of("PLE_ATNI1" if group == "PLE_ATKNM" else group, None, each.type or "interface")
            ruptures.append(rupture := replace(each, type=formula.type, setting=formula.setting))
            self.specs[rupture] = f"{file.name}:{rupture.code}"
        if part in ("nankai", "sagami"):
            self.troughs[code].append(ruptures)
            return
        for rupture in ruptures:
            self.used.add(rupture.code)
            if self._wants(part, rupture.code) and (activity := self._known(rupture.code)):
                self._add_fault([((rupture,), 1.0)], activity, part)

    def _trough_cases(self, code: str) -> dict[str, tuple[Source, ...]]:
        """Every way in which a trough is known to break, by name.

        Until 2019 one file has each source area. From 2020 a file is one case, and its ruptures break together.
        """
        cases: dict[str, tuple[Source, ...]] = {}
        for rupture in (rupture for in_file in self.troughs[code] for rupture in in_file):
            name = rupture.code.partition("_")[0]
            cases[name] = (*cases.get(name, ()), rupture)
        return cases

    def _trough(self, code: str) -> None:
        part, cases = _PARTS_BY_GROUP[code], self._trough_cases(code)
        self.used |= {code, *cases}
        if not self._wants(part, code):
            return

        def of_these(weights: Mapping[str, float]) -> dict[str, float]:
            return {name: weight for name, weight in weights.items() if set(name.split("+")) <= cases.keys()}

        published = of_these(
            {row["areas"]: float(row["weight"]) for row in csv_rows(Path(__file__).with_name("trough_weights.csv"))}
        )
        each_own = {name: self.activity[name].probability for name in cases if name in self.activity}
        weights = of_these(self.choices.weights)
        if code not in self.activity and len(each_own) == len(cases) and 0 < sum(each_own.values()) < 1:
            self.activity[code], weights = (
                Activity(False, sum(each_own.values()), _GROUP_NAMES[part]),
                weights or each_own,
            )
        if code not in self.activity:
            raise InputError(
                f"{self.path}: no file gives the probability of {code}. Add its ACT file, or drop {part} from `parts`."
            )
        if not weights and {area for name in published for area in name.split("+")} == cases.keys():
            weights = published
        if not weights:
            weights = dict.fromkeys(cases, 1.0)
            if len(cases) > 1:
                self.into.notes.append(Message("jshis_equal_weights", count=len(cases), trough=code))
        if activity := self._known(code):
            ways = [(sum((cases[area] for area in name.split("+")), ()), weight) for name, weight in weights.items()]
            self._add_fault([way for way in ways if way[1] > 0], activity, part)

    def _grid(self, name: str, group: str, kind: str, ending: str) -> None:
        composed = name.replace(ending, "CV_SM")
        if ending != "CV_SM":
            self._leave_out(
                name, "it is one of the grids that CV_SM is composed of", matters=composed not in self.files
            )
        elif self._wants("background", name) and self._is_new(f"the {kind} grid of {group}", name):
            greatest, is_chosen = self.choices.greatest.get(kind, GREATEST[kind]), kind in self.choices.greatest
            formula, text = self.formulas.of(group, kind), read_text(self.files[name])
            points = tables.background(text, name, group, formula, self.choices.least, greatest, is_chosen=is_chosen)
            self._add_points(points, "background")

    def _source_file(self, name: str, file: InputFile) -> None:
        if found := re.search(rf"ACT_{_GROUP}_{_TYPE}_(?P<ending>[A-Z]+_[A-Z]+)", name):
            self._grid(name, found["group"], _TYPES[found["type"]], found["ending"])
        elif found := re.search(rf"{_GROUP}_EQTHR", name):
            if self._wants("major", name) and self._is_new(found[0], name):
                formula = self.formulas.of(found["group"], "crustal")
                self._add_points(floating.traceless(read_text(file), name, formula), "major")
        elif found := re.search(rf"SHP_TYPE[12]_{_GROUP}", name):
            self._shapes(file, found["group"], found["code"])
        elif found := re.search(rf"SHP_TYPE3_{_GROUP}", name):
            self.used.add(found["code"])
            is_wanted = self._wants("offshore", name) and self._is_new(found[0], name)
            if is_wanted and (activity := self._known(found["code"])):
                points = floating.unfixed(read_text(file), name, self.formulas.of(found["group"], None), activity.rate)
                self._add_points(points, "offshore")
        elif found := re.search(rf"SHP_TYPE4_{_GROUP}_{_TYPE}(_[A-Z0-9]+\b)?", name):
            if self._wants("background", name) and self._is_new(found[0], name):
                formula = self.formulas.of(found["group"], _TYPES[found["type"]])
                self._add_points(floating.large_background(read_text(file), name, formula), "background")
        elif "AREA_SHP" in name:
            self._leave_out(name, "a zone's outline; its rates are in the grid")
        elif "ATTENUATION" not in name:
            self._leave_out(name, "not a file of the model that yure knows", matters=True)

    def missing_grids(self) -> list[str]:
        grids = [f"the {kind} grid of {group}" for group, kind in self.formulas.gridded()]
        return [grid for grid in grids if "background" in self.parts_found and grid not in self.read_from]

    def read(self) -> None:
        of_activity = [name for name in self.files if "ACT_" in name and not re.search(f"_{_TYPE}_", name)]
        for name in of_activity:
            found = tables.activities(read_text(self.files[name]), name)
            if twice := [
                code
                for code, each in found.items()
                if abs(self.activity.get(code, each).probability - each.probability) > 0
            ]:
                raise InputError(f"{self.path}: {twice[0]} has two probabilities, one in {name}. Keep one.")
            self.activity |= found
        for name, file in self.files.items():
            if name not in of_activity:
                self._source_file(name, file)
        for code in self.troughs:
            self._trough(code)
        areas = {name for code in self.troughs for name in self._trough_cases(code)}
        if unknown := {area for name in self.choices.weights for area in name.split("+")} - areas:
            raise InputError(f"{self.path}: `weights` names {min(unknown)}, which is in none of its files.")
        for code in (code for code in self.activity if code not in self.used):
            self._leave_out(code, "has a probability, and no shape", matters=self.activity[code].probability > 0)


def add_model(into: Seismicity, path: Path, choices: Selection) -> None:
    """Whatever is not used goes into `into.left_out`, and there is a note if that may change the result."""
    before, reader = len(into.faults) + len(into.points), _Reader(into, path, choices)
    reader.read()
    if len(into.faults) + len(into.points) == before:
        raise InputError(f"{path}: holds no J-SHIS sources of those parts. The files need their names as issued.")
    if not reader.formulas:
        into.notes.append(Message("jshis_no_formulas"))
    if missing := [part for part in choices.parts if part not in reader.parts_found] + reader.missing_grids():
        into.notes.append(Message("jshis_missing_parts", parts=", ".join(missing)))
    if reader.lost:
        into.notes.append(Message("jshis_left_out", count=len(reader.lost), first=reader.lost[0]))
