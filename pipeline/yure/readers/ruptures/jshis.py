"""Fault shape files of the J-SHIS national hazard model: rectangles (TYPE1) and point clouds (TYPE2).

A file holds groups of faults. A group opens with the line `code, number of faults`, and a fault with a line of its
own, which its rows of geometry follow.

A negative magnitude is Mw and a positive one Mj. Of the two positions in a row, the second is on the world datum.
"""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files import rows
from yure.files.text import number, plain
from yure.messages import Message
from yure.models import Setting
from yure.readers.source_options import AS_WRITTEN, SourceOptions
from yure.sources import geometry
from yure.sources.geometry import check_positions
from yure.sources.source import Source

_CODE = re.compile(r"[A-Z][A-Z0-9_]{2,}")
# A line that starts with a group's code, or with a fault's code and its magnitude.

# The fields of a fault's first line, before its name, and those of its rows. Depths and sizes are in km.
_RECTANGLES_HEAD = ("code", "magnitude", "rows")
_RECTANGLE_ROW = ("number", "tokyo_lon", "tokyo_lat", "lon", "lat", "depth", "length", "width", "strike", "dip")
_CLOUD_HEAD = ("code", "magnitude", "depth", "rows")
_CLOUD_ROW = ("number", "tokyo_lon", "tokyo_lat", "lon", "lat", "depth")

# The earthquake type of a group of faults, as the model's ATTENUATION_FORMULA file gives it.
_TYPES = (
    ("LND_A98F", "crustal"),
    ("LND_AGR", "crustal"),
    ("PLE_", "interface"),
    ("LND_", "interface"),
    ("CYNG", "interface"),
)


def setting_of(group: str) -> Setting:
    """The model's groups of subduction earthquakes start with PLE or PSE, and its shallow ones with LND."""
    return Setting(is_subduction=group.startswith(("PLE", "PSE")))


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


def _numbers(row: rows.Row, count: int, where: object) -> list[float]:
    line, fields = row
    if len(fields) != count:
        raise InputError(
            f"{where}, line {line}: expected {count} values and found {len(fields)}. Is the file cut short?"
        )
    return [number(field, "a value", f"{where}, line {line}") for field in fields]


def _in_earlier_layout(body: list[rows.Row], where: object) -> list[rows.Row]:
    """The rows of a file in the layout of 2020 as the earlier layout has them. Any other file is left as it is.

    From 2020, a file may hold one case: `group, code, ruptures`, and for each `n, magnitude, depth, points, …`.
    """
    match body:
        case [(line, [group, code, ruptures]), *rest] if _CODE.fullmatch(group) and _CODE.fullmatch(code):
            converted = [(line, [group, ruptures])]
        case _:
            return body
    for line, fields in rest:
        match fields:
            case [rupture, magnitude, depth, points, _]:
                alone = number(ruptures, "the count", where) == 1
                fields = [code if alone else f"{code}_{rupture}", magnitude, depth, points]
        converted.append((line, fields))
    return converted


def _blocks(body: list[rows.Row]) -> Iterator[tuple[rows.Row, list[rows.Row]]]:
    """Each row that starts with a code, and the rows from there to the next such row."""
    starts = [at for at, (_, fields) in enumerate(body) if _CODE.fullmatch(fields[0])]
    for start, end in itertools.pairwise([*starts, len(body)]):
        yield body[start], body[start + 1 : end]


def _rectangles(anchors: np.ndarray, columns: dict[str, np.ndarray], place: str) -> np.ndarray:
    """The corners (n, 4, 3) of rectangles whose top edges start at the anchors."""
    strike, dip, length, width = (columns[name] for name in ("strike", "dip", "length", "width"))
    for dip_and_size in zip(dip, length, width, strict=True):
        geometry.check_size(*dip_and_size, place)
    return geometry.rectangles(anchors, strike, dip, length, width, along=0, down=0)


def rectangles_in(body: list[rows.Row], place: str) -> np.ndarray:
    """The corners (n, 4, 3) of a fault's rows of rectangles."""
    values = np.array([_numbers(row, len(_RECTANGLE_ROW), place) for row in body])
    columns = dict(zip(_RECTANGLE_ROW, values.T, strict=True))
    positions = np.column_stack([columns["lon"], columns["lat"], columns["depth"]])
    check_positions(positions, place)
    return _rectangles(positions, columns, place)


def _fault(head: rows.Row, body: list[rows.Row], group: str, where: object, options: SourceOptions) -> Source:
    """One fault from its first line and its rows. The length of the first row tells a cloud from rectangles."""
    line, fields = head
    code = fields[0]
    place = f"{where}:{code}, line {line}"
    _, first_row = body[0] if body else (line, [])
    is_cloud = len(first_row) == len(_CLOUD_ROW)
    head_names, row_names = (_CLOUD_HEAD, _CLOUD_ROW) if is_cloud else (_RECTANGLES_HEAD, _RECTANGLE_ROW)

    if len(fields) < len(head_names):
        raise InputError(f"{place}: a fault's first line needs its code, magnitude and number of rows.")
    stated = dict(zip(head_names, fields, strict=False))
    name = ", ".join(fields[len(head_names) :]) or code
    magnitude = options.own_magnitude(stated["magnitude"], place) or 0
    count = number(stated["rows"], "the number of rows", place)
    if count != len(body) or not body:
        raise InputError(f"{place}: {code} promises {count:g} rows and has {len(body)}. Is the file cut short?")
    limits.check(len(body), limits.SOURCE_POINTS if is_cloud else limits.PLANES, "rows", place)

    values = np.array([_numbers(row, len(row_names), where) for row in body])
    columns = dict(zip(row_names, values.T, strict=True))
    positions = np.column_stack([columns["lon"], columns["lat"], columns["depth"]])
    check_positions(positions, place)
    if is_cloud:
        planes, points = np.empty((0, 4, 3)), positions
        lon, lat, _ = Source("", points=points).centre
        hypocentre = (lon, lat, options.focal_depth(stated["depth"], place))
    else:
        planes, points = _rectangles(positions, columns, place), np.empty((0, 3))
        hypocentre = None
    source = Source(
        name,
        magnitude=abs(magnitude),
        magnitude_scale="Mw" if magnitude < 0 else "Mj",
        hypocentre=hypocentre,
        type=next((name for prefix, name in _TYPES if group.startswith(prefix)), None),
        setting=setting_of(group) if group else Setting(),
        planes=planes,
        points=points,
        code=code,
        reference=Message("jshis_fault"),
    )
    return options.applied(source, place)


def _gives_ranges(fields: list[str]) -> bool:
    """Whether a line belongs to one of J-SHIS's other files, which give ranges and no single earthquakes.

    Such a line has up to four unsigned numbers after its code, and then more fields or an underscore in the code.
    """
    code, *values = fields
    unsigned = all(re.fullmatch(r"[\d.]+", value) for value in values[:4])
    return len(values) >= 2 and unsigned and (len(values) > 4 or "_" in code)


def parse(
    text: str, where: object, only: str | None = None, options: SourceOptions = AS_WRITTEN
) -> list[Source | InputError]:
    """Every fault in a file, or just the one whose code is `only`.

    A bad fault is returned as its error, so that the rest can be used. `where` names the file in messages.
    """
    faults: list[Source | InputError] = []
    group = ""
    promised = 0.0
    seen = set()
    for head, body in _blocks(_in_earlier_layout(data_rows(text, where), where)):
        line, fields = head
        code, *values = fields
        opens_group = len(values) == 1 and not body
        if opens_group:
            group = code
            promised += number(values[0], "the number of faults", f"{where}, line {line}")
            continue
        if _gives_ranges(fields):
            raise InputError(
                f"{where}: this J-SHIS file gives ranges of magnitude or of position, and no single earthquakes. "
                "Use a SHP_TYPE1 or SHP_TYPE2 file."
            )
        if code in seen:
            raise InputError(f"{where}, line {line}: the code {code} is used twice. Rename one.")
        seen.add(code)
        if only in (None, code):
            try:
                faults.append(_fault(head, body, group, where, options))
            except InputError as error:
                faults.append(error)
    if not seen or (len(seen) < promised and only is None):
        message = f"{where}: holds {len(seen)} faults, and its header promises {promised:g}. Is the file cut short?"
        faults.append(InputError(message))
    return faults
