"""Tables and layers that say the same thing twice, so that nothing is counted twice."""

import itertools
from collections import defaultdict

import numpy as np
import pandas as pd

from yure.errors import InputError, tell, warn
from yure.files.choices import Choices
from yure.files.places import SUFFIXES, Places
from yure.files.tables import listed
from yure.files.text import name_key

_SAME_DEGREES = 2e-5  # formats round their coordinates differently


def _same_positions(one: Places, other: Places) -> bool:
    """In any order."""
    first, second = (np.sort([each.positions.lon, each.positions.lat], axis=1) for each in (one, other))
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=_SAME_DEGREES, equal_nan=True)


def _contents(places: Places) -> list[tuple[str, ...]]:
    return sorted(tuple(sorted(column.to_pylist())) for column in places.table.columns)


def _totals(places: Places) -> set[float]:
    """The sum of each column of numbers, which survives a change of format better than text does."""
    table = places.table
    sums = (
        np.nansum(table.readable_numbers(at)) for at in range(len(table.names)) if at not in places.positions.columns
    )
    return {float(f"{total:.6g}") for total in sums if total}


def _in_two_formats(one: Places, other: Places) -> bool:
    if one.file is None or other.file is None:
        return False
    return one.file.suffix != other.file.suffix and name_key(one.name) == name_key(other.name)


def _is_copy(one: Places, other: Places, choices: Choices) -> bool:
    same_positions = _same_positions(one, other)
    if not _in_two_formats(one, other):
        return same_positions and _contents(one) == _contents(other)
    if same_positions and (_totals(one) <= _totals(other) or _totals(other) <= _totals(one)):
        return True
    if one.file and other.file and one.file.named and other.file.named:
        return False
    raise InputError(
        f"{one.where} and {other.where} look like one layer in two formats, but they differ. "
        f"{choices.how_to_pick()} It takes a file's name too."
    )


def without_copies(found: list[Places], choices: Choices) -> list[Places]:
    """Each layer once, in the order given. Agencies issue one in several formats and encodings side by side."""

    def preference(places: Places) -> int:
        return SUFFIXES.index(places.file.suffix) if places.file and places.file.suffix in SUFFIXES else -1

    kept: list[Places] = []
    for places in sorted(found, key=preference):
        rivals = [other for other in kept if len(other.table) == len(places.table) or _in_two_formats(other, places)]
        if first := next((other for other in rivals if _is_copy(other, places, choices)), None):
            issued = first.file and places.file and not places.file.named and first.file.path == places.file.path
            (tell if issued else warn)(f"{places.where} is a copy of {first.where}, so it counts once")
        else:
            kept.append(places)
    return [places for places in found if places in kept]


def refuse_different_kinds(found: list[Places], choices: Choices, what: str) -> None:
    """Layers of one input that have different fields are different things, unless the user has chosen them."""
    kinds: dict[object, dict[frozenset[str], Places]] = defaultdict(dict)
    for places in found:
        origin = places.file.origin if places.file else places
        kinds[origin].setdefault(frozenset(map(name_key, places.table.names)), places)
    for path, different in kinds.items():
        if len(different) > 1 and not choices.layers:
            names = listed([places.name for places in found if places.file and places.file.origin == path])
            raise InputError(f"{path}: holds {what} of different kinds: {names}. {choices.how_to_pick()}")


def refuse_overlaps(found: list[Places], choices: Choices, what: str) -> None:
    """Parts that mostly have the same places are two years, or a whole and a piece. Neighbours share few."""
    if len(found) < 2:
        return
    keys = []
    for number, places in enumerate(found):
        lon, lat = (axis[places.positions.known] for axis in (places.positions.lon, places.positions.lat))
        keys.append(pd.DataFrame({"key": np.unique(lon.round(5) + 1j * lat.round(5)), "part": number}))
    every = pd.concat(keys)
    shared = every[every.duplicated("key", keep=False)]
    counts = shared.merge(shared, on="key").groupby(["part_x", "part_y"]).size()
    for one, other in itertools.combinations(sorted(set(shared["part"])), 2):
        if 2 * counts.get((one, other), 0) > min(len(keys[one]), len(keys[other])):
            raise InputError(
                f"{found[one].where} and {found[other].where} have {counts[one, other]:,} places in common, so the "
                f"{what} might count twice. {choices.how_to_pick()} If they are to be added, put them in one table."
            )


def refuse_repeated_sheets(found: list[Places], choices: Choices, what: str) -> None:
    """As `refuse_overlaps`, within each file. The user has not said that its sheets or layers belong together."""
    by_file = defaultdict(list)
    for places in found if not choices.layers else ():
        by_file[str(places.file)].append(places)
    for parts in by_file.values():
        refuse_overlaps(parts, choices, what)
