"""Damage curves: the chance of total collapse, and of half or worse, as Φ((I - mean) / sigma) of JMA intensity I."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import special

from yure.assessment import registers
from yure.errors import InputError
from yure.files import headings, table_files
from yure.files.inputs import PathLike, one_file

STATES = ("total_collapse", "half_or_worse")
CABINET_OFFICE = Path(__file__).with_name("cabinet_office.csv")
CABINET_OFFICE_CAVEAT = "Cabinet Office curves, which have run 1.5 to 2.5 times high in recent earthquakes"
_PARAMETERS = ("total_mean", "total_sigma", "half_or_worse_mean", "half_or_worse_sigma")
_MEANS = (3.0, 12.0)  # outside this, the curve is not of JMA intensity


@dataclass(frozen=True)
class Curve:
    structure: str
    built: str
    years: registers.Years
    total_mean: float
    total_sigma: float
    half_or_worse_mean: float
    half_or_worse_sigma: float

    @property
    def name(self) -> str:
        return f"{self.structure} {self.built}".strip()

    def __call__(self, intensity: np.ndarray) -> Iterator[np.ndarray]:
        """The chance of each of STATES. Where the two curves cross, half or worse still includes total collapse."""
        total = special.ndtr((intensity - self.total_mean) / self.total_sigma)
        yield total
        yield np.maximum(special.ndtr((intensity - self.half_or_worse_mean) / self.half_or_worse_sigma), total)


def read_curves(path: PathLike | None) -> list[Curve]:
    """The user's table, or else the Cabinet Office's."""
    table = table_files.read_table(
        one_file(path or CABINET_OFFICE),
        lambda keys: headings.has_any(keys, ["structure"], ["totalmean"]),
        f"structure, built, {', '.join(_PARAMETERS)}.",
    )
    table.refuse(table.blank(table.require(["structure"])), table.require(["structure"]), "is blank. Name it.")
    structures, built = table.text(table.require(["structure"])).to_pylist(), [""] * len(table)
    spans: list[registers.Years | None] = [registers.ANY_YEAR] * len(table)
    if (at := table.find(["built", *registers.YEAR_HEADINGS])) is None:
        if alike := table.resembling(registers.LIKE_A_YEAR):
            raise InputError(f"{table.where}: {alike[0]} may be the years of each curve. Name it built, or remove it.")
    else:
        built = table.text(at).to_pylist()
        spans = [registers.years(text) if text else registers.ANY_YEAR for text in built]
        table.refuse(np.array([span is None for span in spans]), at, "is not a span of years, such as 1961-1980.")
    parameters = []
    for name in _PARAMETERS:
        at = table.require([name.replace("_", "")])
        parameters.append(values := table.numbers(at))
        if name.endswith("mean"):
            table.refuse((values < _MEANS[0]) | (values > _MEANS[1]), at, "is not a JMA instrumental intensity.")
        table.refuse(values <= 0, at, "must be above zero.")
    total_mean, _, half_mean, _ = parameters
    table.refuse(half_mean > total_mean, table.require(["halforworsemean"]), "is above total_mean. Are they swapped?")
    curves = [
        Curve(*row) for row in zip(structures, built, spans, *(each.tolist() for each in parameters), strict=True)
    ]
    for one, other in itertools.combinations(curves, 2):
        is_same = registers.structure_key(one.structure) == registers.structure_key(other.structure)
        if is_same and max(one.years[0], other.years[0]) <= min(one.years[1], other.years[1]):
            raise InputError(f"{table.where}: {one.name} and {other.name} cover the same buildings. Keep one.")
    return curves


def for_structure(curves: list[Curve], structure: str) -> list[int]:
    """The curves that have that very name, or its abbreviation, or else those for all wood, or for all the rest."""
    general = registers.GENERAL_NAMES.get(registers.family(structure) or "", ())
    for key, names in (
        (registers.structure_key, [registers.structure_key(structure)]),
        (registers.abbreviation, [registers.abbreviation(structure)]),
        (registers.structure_key, general),
    ):
        if found := [number for number, curve in enumerate(curves) if key(curve.structure) in names]:
            return found
    return []


def for_years(curves: list[Curve], among: list[int], years: registers.Years | None) -> int | None:
    """The one of those curves that covers all of the years. For an unknown year, that must be one for any year."""
    first, last = years or registers.ANY_YEAR
    return next((n for n in among if curves[n].years[0] <= first and last <= curves[n].years[1]), None)
