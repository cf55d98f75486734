"""The earthquakes that would shake one place most."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from yure import jma
from yure.errors import InputError, tell, unremarked, warn
from yure.files.inputs import expand
from yure.files.text import plain, read_text
from yure.grid import geodesy
from yure.ground import cache
from yure.hazard.jshis.tables import activities
from yure.maps.cellmap import Cells
from yure.maps.lookup import nearest_cells
from yure.readers.ruptures import jshis, national, reader
from yure.shaking.prediction import Prediction
from yure.shaking.scenario_map import motion_values, sites_of
from yure.sources.distance import Surface
from yure.sources.source import Source
from yure.workflows.area import find_area
from yure.workflows.map_inputs import MapLike, open_ground
from yure.workflows.options import ModelOptions

_LISTED, _EVALUATED = 12, 40
_LISTED_OF_A_TROUGH, _EVALUATED_OF_A_TROUGH = 2, 6  # whose many cases would fill the list
_FAULT_GROUPS = ("", "A98F", "AGR1")  # in which each fault is an earthquake of its own
_CELLS_MEASURED, _CELLS_EVALUATED = 150, 6000
_POINT = re.compile(r"-?\d+\.?\d*( ?, ?| )-?\d+\.?\d*")


class Candidate(NamedTuple):
    """`spec` is what `yure run` takes."""

    spec: str
    source: Source
    group: str = ""


class Nearby(NamedTuple):
    """`probability_of` names the group whose probability it is, where the earthquake has none of its own."""

    distance: float
    intensity: float
    jma_class: str
    probability_30y: float
    probability_of: str


def _cells_of(near: str | tuple[float, ...], ground: "MapLike | None") -> Cells:
    """Of the place, on the ground that its map would have."""
    if isinstance(near, str) and not _POINT.fullmatch(plain(near)):
        area = find_area(near)
        assert area is not None
        tell(f"{near}: {area.about['ja']}" + f" ({area.about['en']})" * (area.members is not None))
        return area.cut(open_ground(ground, False, is_city=area.is_city)[0]).cells
    lon, lat = map(float, plain(near).replace(",", " ").split() if isinstance(near, str) else near)
    cells = open_ground(ground, False)[0].cells
    if (at := nearest_cells(cells, np.array([lon], float), np.array([lat], float))[0])[0] < 0:
        raise InputError(f"{lon:g},{lat:g}: this is not on the ground's land. Give the longitude first.")
    return cells.take(at)


def _national() -> Iterator[Candidate]:
    for archive in cache.cached("faults"):
        for group, file in national.shape_files(archive):
            try:
                found = jshis.parse(read_text(file), file)
            except InputError as error:
                found = [error]
            warn(*[f"left out: {each}" for each in found if isinstance(each, InputError)][:1])
            yield from (Candidate(each.code, each, group) for each in found if isinstance(each, Source))


def candidates() -> list[Candidate]:
    """J-SHIS's faults and subduction earthquakes, and the bundled scenarios."""
    if not cache.cached("faults"):
        warn("only the bundled scenarios are listed. For J-SHIS's faults, run `yure setup` or `yure fetch faults`")
    return [*_national(), *(Candidate(name, reader.read_one(name)) for name in reader.bundled())]


def _probabilities(archive: Path) -> dict[str, float]:
    """In 30 years, by code. The average case is preferred to the maximum."""
    files = [
        file for file in expand(archive, (".csv",), "J-SHIS source file") if re.search("ACT_(AVR|MAX)_", file.name)
    ]
    found: dict[str, float] = {}
    has_maximum = False
    for file in sorted(files, key=lambda file: "_MAX_" in file.name):
        with unremarked():
            own = {code: each.probability for code, each in activities(read_text(file), file.name).items()}
        has_maximum |= "_MAX_" in file.name and bool(own.keys() - found.keys())
        found = own | found
    if has_maximum:
        warn("some probabilities are of J-SHIS's maximum case, since its files here have no average case for them")
    return found


def _rough_level(source: Source, km: float) -> float:
    """Log10 PGV but for a constant, by Si and Midorikawa (1999). It only chooses what is worth evaluating."""
    size = min(source.magnitude or 0, 8.3)
    return 0.58 * size + 0.0038 * source.focus[2] - math.log10(km + 0.0028 * 10 ** (0.5 * size)) - 0.002 * km


def _first(ranked: list[Candidate], count: int, of_a_trough: int) -> list[Candidate]:
    seen: Counter[str] = Counter()
    kept = []
    for each in ranked:
        seen[each.group] += 1
        kept += [each] * (each.group in _FAULT_GROUPS or seen[each.group] <= of_a_trough)
    return kept[:count]


def _some(cells: Cells, most: int) -> Cells:
    return cells.take(np.arange(0, len(cells), len(cells) // most + 1))


def strongest_at(
    near: str | tuple[float, ...], ground: "MapLike | None", among: list[Candidate]
) -> list[tuple[Candidate, Nearby]]:
    """The strongest first, each with its least distance and its greatest intensity in the place."""
    cells = _cells_of(near, ground)
    xyz = geodesy.to_xyz(*_some(cells, _CELLS_MEASURED).centres)
    among = [each for each in among if each.source.magnitude is not None]
    among.sort(key=lambda each: -_rough_level(each.source, Surface(each.source).distance(xyz).min()))
    sites, composite, found = sites_of(_some(cells, _CELLS_EVALUATED)), ModelOptions(periods=()).composite(), {}
    chances = {code: chance for path in cache.cached("faults") for code, chance in _probabilities(path).items()}
    for each in _first(among, _EVALUATED, _EVALUATED_OF_A_TROUGH):
        motion = (prediction := Prediction(each.source, composite)).at(sites)
        intensity = float(motion_values(motion.surface, prediction.measures)["intensity"].max())
        codes = [each.spec, each.spec.partition("_")[0], each.group] if each.group else []
        code = next((code for code in codes if code in chances), each.spec)
        name, chance = jma.CLASSES[int(jma.class_index(intensity))], chances.get(code, math.nan) if codes else math.nan
        found[each] = Nearby(round(float(motion.rrup.min()), 1), intensity, name, chance, code * (code != each.spec))
    listed = _first(sorted(found, key=lambda each: -found[each].intensity), _LISTED, _LISTED_OF_A_TROUGH)
    return [
        (each, found[each]._replace(intensity=float(jma.hundredths(found[each].intensity)) / 100)) for each in listed
    ]
