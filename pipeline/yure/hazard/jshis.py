"""The source files of the J-SHIS national hazard model, as a seismicity model."""

import math
import re
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from yure.errors import InputError
from yure.files import table_files, tables
from yure.files.inputs import expand
from yure.files.text import read_text
from yure.hazard.seismicity import Fault, Points, Seismicity, gutenberg_richter
from yure.sources import jshis
from yure.sources.source import Source, check_positions

PARTS = ("major", "minor", "nankai", "sagami", "offshore", "background")
_PARTS_BY_GROUP = {"A98F": "major", "AGR1": "minor", "ANNKI": "nankai", "ASGMI": "sagami"}
_TYPES = {"CRUST": "crustal", "INTER": "interface", "INTRA": "intraslab"}
_WHY_NOT = (
    ("SHP_TYPE3", "large earthquakes of unfixed position are not read"),
    ("SHP_TYPE4", "background earthquakes above the greatest magnitude, on planes, are not read"),
    ("EQTHR", "earthquakes on major faults that leave no trace at the surface are not read"),
    ("AREA_SHP", "a zone's outline; its rates are in the grid"),
)


def _table(text: str, where: str, *names: str) -> tables.Table:
    return table_files.parse_table(text, where, lambda keys: set(names) <= keys, f"{', '.join(names).upper()}.")


def _background(table: tables.Table, kind: str, agree: bool, least: float, greatest: float) -> list[Points]:
    """FRQ is the yearly rate of magnitudes from MMN up."""
    lon, lat, depth, rate, b, lowest = (
        table.numbers(table.require([name])) for name in ("wlg", "wla", "dep", "frq", "bvl", "mmn")
    )
    positions, weights = np.column_stack([lon, lat, depth]), rate * 10 ** (b * lowest)
    check_positions(positions, table.where)
    groups = ((value, (b == value) & (rate > 0)) for value in np.unique(b))
    return [
        Points(positions[at], weights[at], *gutenberg_richter(value, least, greatest), "Mj", kind, agree)
        for value, at in groups
    ]


def _activity(table: tables.Table) -> dict[str, tuple[bool, float]]:
    """By code: whether the process is Poisson, and the probability in 30 years."""
    at = table.require(["p_t30"])
    probability = table.numbers(at)
    table.refuse((probability < 0) | (probability >= 1), at, "is not a probability under 1.")
    codes, processes = (table.text(table.require([name])).to_pylist() for name in ("code", "proc"))
    return {
        code: (process in ("POI", "PSI"), p)
        for code, process, p in zip(codes, processes, probability.tolist(), strict=True)
    }


def _fault(ruptures: list[Source], weights: Mapping[str, float], poisson: bool, probability: float) -> Fault:
    stated = any(rupture.code in weights for rupture in ruptures)
    shares = [weights.get(rupture.code, 0.0 if stated else 1.0) for rupture in ruptures]
    weighted = [(rupture, share / sum(shares)) for rupture, share in zip(ruptures, shares, strict=True) if share]
    return Fault(weighted, rate=-math.log1p(-probability) / 30) if poisson else Fault(weighted, probability=probability)


def _same_scales(files: dict[str, str]) -> list[str]:
    """The groups for which the model takes Mw = Mj."""
    tables_ = [_table(text, name, "eqcode", "mttype") for name, text in files.items() if "ATTENUATION" in name]
    pairs = [
        pair
        for t in tables_
        for pair in zip(t.text(t.require(["eqcode"])).to_pylist(), t.numbers(t.require(["mttype"])), strict=True)
    ]
    return [code for code, rule in pairs if rule == 1]


def add_model(
    into: Seismicity,
    path: Path,
    parts: Collection[str],
    weights: Mapping[str, float],
    least: float,
    greatest: Mapping[str, float],
) -> None:
    """Files are told apart by their names as issued. Whatever is not used goes into `into.left_out`."""
    files = {file.name: read_text(file) for file in expand(path, (".csv",), "J-SHIS source file")}
    activity: dict[str, tuple[bool, float]] = {}
    shapes: dict[str, tuple[str, list[Source]]] = {}  # by the code that has the probability: part, and ruptures
    agreeing, before = _same_scales(files), len(into.faults) + len(into.points)
    for name, text in files.items():
        if grid := re.search(r"ACT_(\w+?)_(CRUST|INTER|INTRA)_", name):
            if "background" in parts:
                kind = _TYPES[grid[2]]
                into.points += _background(
                    _table(text, name, "frq", "bvl"), kind, grid[1] in agreeing, least, greatest[kind]
                )
            else:
                into.left_out.append((name, "background is not in `parts`"))
        elif "ACT_" in name:
            found = _activity(_table(text, name, "code", "pt30"))
            if twice := [code for code in found if activity.get(code, found[code]) != found[code]]:
                raise InputError(
                    f"{path}: {twice[0]} has two probabilities, one in {name}. Keep one case (AVR or MAX) in "
                    "the folder."
                )
            activity |= found
        elif group := re.search(r"SHP_TYPE[12]_[A-Z]+_([A-Z0-9]+)", name):
            part, ruptures = _PARTS_BY_GROUP.get(group[1], "offshore"), []
            for each in jshis.parse(text, name):
                if isinstance(each, InputError):
                    raise each
                ruptures.append(each)
            shapes |= (
                {group[1]: (part, ruptures)}
                if part in ("nankai", "sagami")
                else {r.code: (part, [r]) for r in ruptures}
            )
        elif "ATTENUATION" not in name:
            into.left_out.append(
                (name, next((why for mark, why in _WHY_NOT if mark in name), "not a file of the model"))
            )

    if unknown := set(weights) - {rupture.code for _, ruptures in shapes.values() for rupture in ruptures}:
        raise InputError(f"{path}: `weights` names {min(unknown)}, which is in none of its files.")
    into.left_out += [
        (code, "has a probability, and no TYPE1 or TYPE2 shape") for code in activity if code not in shapes
    ]
    for code, (part, ruptures) in shapes.items():
        if part not in parts or code not in activity:
            into.left_out.append(
                (code, "has a shape, and no probability" if part in parts else f"{part} is not in `parts`")
            )
        elif activity[code][1] > 0:
            into.faults.append(_fault(ruptures, weights, *activity[code]))
            if len(ruptures) > 1 and not any(rupture.code in weights for rupture in ruptures):
                into.notes.append(
                    f"the files give no weights for the {len(ruptures)} source areas of {code}, so they are "
                    "equal (`weights`)"
                )
    if len(into.faults) + len(into.points) == before:
        raise InputError(f"{path}: holds no J-SHIS sources of those parts. The files need their names as issued.")
    if "background" in parts:
        into.notes.append(
            "the J-SHIS grids give no greatest magnitude; used are "
            + ", ".join(f"{m:g} ({kind})" for kind, m in greatest.items())
        )
