"""Fault shape files of the J-SHIS national hazard model: rectangles (TYPE1) and point clouds (TYPE2).

A negative magnitude is Mw and a positive one Mj. Of the two positions in a row, the second is on the world datum.
"""

import re
from collections.abc import Iterator

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files import rows
from yure.files.text import number, plain
from yure.sources import geometry
from yure.sources.source import Source, check, check_positions

_CODE = re.compile(r"[A-Z][A-Z0-9_]{2,}")
# The earthquake type of a group of faults, as the model's ATTENUATION_FORMULA file gives it.
_TYPES = (
    ("LND_A98F", "crustal"),
    ("LND_AGR", "crustal"),
    ("PLE_", "interface"),
    ("LND_", "interface"),
    ("CYNG", "interface"),
)


def data_rows(text: str, where: object) -> list[rows.Row]:
    """The rows that are neither comment nor blank, without the empty fields that a spreadsheet pads them with."""
    kept = []
    for line, raw in rows.split_rows(text, rows.sniff_delimiter(rows.head_lines(text)), where):
        fields = [field.strip() if field.isascii() else plain(field) for field in raw]
        while fields and not fields[-1]:
            fields.pop()
        if fields and not fields[0].startswith(("#", "sep=")):
            kept.append((line, fields))
    return kept


def looks_like(text: str) -> bool:
    return bool(
        re.search(
            r'(?m)^[" ]*((LND|PLE|PSE)_\w+|CYNG|[A-Z]\w{4,6}[" ]*[,;\t][" ]*-?\d[.,]\d+)[" ]*[,;\t]', plain(text[:5000])
        )
    )


def _numbers(row: rows.Row, count: int, where: object) -> list[float]:
    line, fields = row
    if len(fields) != count:
        raise InputError(
            f"{where}, line {line}: expected {count} values and found {len(fields)}. Is the file cut short?"
        )
    return [number(field, "a value", f"{where}, line {line}") for field in fields]


def _in_earlier_layout(body: list[rows.Row], where: object) -> list[rows.Row]:
    """From 2020, a file may hold one case: `group, code, ruptures`, and for each `n, magnitude, depth, points, …`."""
    if not body or len(body[0][1]) != 3 or not all(_CODE.fullmatch(field) for field in body[0][1][:2]):
        return body
    line, (group, code, count) = body[0]
    converted = [(line, [group, count])]
    for line, fields in body[1:]:
        if len(fields) == 5:
            fields = [code if number(count, "the count", where) == 1 else f"{code}_{fields[0]}", *fields[1:4]]
        converted.append((line, fields))
    return converted


def _blocks(body: list[rows.Row]) -> Iterator[tuple[rows.Row, list[rows.Row]]]:
    heads = [at for at, (_, fields) in enumerate(body) if _CODE.fullmatch(fields[0])]
    for start, end in zip(heads, [*heads[1:], len(body)], strict=False):
        yield body[start], body[start + 1 : end]


def _fault(head: rows.Row, body: list[rows.Row], kind: str | None, where: object) -> Source:
    line, fields = head
    place = f"{where}:{fields[0]}, line {line}"
    cloud = bool(body) and len(body[0][1]) == 6
    if len(fields) < 3 + cloud:
        raise InputError(f"{place}: a fault's first line needs its code, magnitude and number of rows.")
    magnitude, count = number(fields[1], "the magnitude", place), number(fields[2 + cloud], "the number of rows", place)
    if count != len(body) or not body:
        raise InputError(f"{place}: {fields[0]} promises {count:g} rows and has {len(body)}. Is the file cut short?")
    limits.check(len(body), limits.SOURCE_POINTS if cloud else limits.PLANES, "rows", place)
    values = np.array([_numbers(row, 6 if cloud else 10, where) for row in body])
    check_positions(values[:, 3:6], place)
    planes, points, hypocentre = np.empty((0, 4, 3)), np.empty((0, 3)), None
    if cloud:
        points = values[:, 3:6]
        hypocentre = (*Source("", points=points).centre[:2], number(fields[2], "the depth", place))
    else:
        length, width, strike, dip = values[:, 6:].T
        for size in zip(dip, length, width, strict=True):
            geometry.check_size(*size, place)
        planes = geometry.rectangles(values[:, 3:6], strike, dip, length, width, 0, 0)
    name = ", ".join(fields[3 + cloud :]) or fields[0]
    scale = "Mw" if magnitude < 0 else "Mj"
    source = Source(name, abs(magnitude), scale, hypocentre, kind, planes, points, fields[0], "Fault: NIED J-SHIS")
    check(source, place)
    return source


def parse(text: str, where: object, only: str | None = None) -> list[Source | InputError]:
    """Every fault, or just the one with that code. A bad fault is its error, so that the rest can be used."""
    faults: list[Source | InputError] = []
    kind, promised, seen = None, 0.0, set()
    for (line, fields), body in _blocks(_in_earlier_layout(data_rows(text, where), where)):
        if len(fields) == 2 and not body:
            kind = next((name for prefix, name in _TYPES if fields[0].startswith(prefix)), None)
            promised += number(fields[1], "the number of faults", f"{where}, line {line}")
        elif (
            len(fields) > 2
            and all(re.fullmatch(r"[\d.]+", field) for field in fields[1:5])
            and (len(fields) > 5 or "_" in fields[0])
        ):
            raise InputError(
                f"{where}: this J-SHIS file gives ranges of magnitude or of position, and no single earthquakes. "
                "Use a SHP_TYPE1 or SHP_TYPE2 file."
            )
        elif fields[0] in seen:
            raise InputError(f"{where}, line {line}: the code {fields[0]} is used twice. Rename one.")
        else:
            seen.add(fields[0])
            if only in (None, fields[0]):
                try:
                    faults.append(_fault((line, fields), body, kind, where))
                except InputError as error:
                    faults.append(error)
    if not seen or (len(seen) < promised and only is None):
        faults.append(
            InputError(
                f"{where}: holds {len(seen)} faults, and its header promises {promised:g}. Is the file cut short?"
            )
        )
    return faults
