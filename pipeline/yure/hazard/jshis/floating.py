"""Earthquakes of uncertain size or place: the files TYPE3, TYPE4 and EQTHR.

TYPE3 and TYPE4 have a head, a row for each magnitude, and then domains, each a head and the rows of its equally likely
planes. EQTHR has a head and planes for each major fault. A negative magnitude is Mw, and a positive one Mj.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from yure.errors import InputError
from yure.files.rows import Row
from yure.files.text import number
from yure.hazard.jshis.tables import Formula
from yure.hazard.seismicity import Points, gutenberg_richter
from yure.readers.ruptures.jshis import data_rows, rectangles_in
from yure.sources import geometry
from yure.sources.geometry import check_positions

_MAGNITUDE_ROW = ("number", "magnitude", "frequency", "domain")
_DOMAIN_HEAD = ("number", "length", "width", "planes")
_PLANE_ROW = ("number", "tokyo_lon", "tokyo_lat", "lon", "lat", "depth", "strike", "dip")
_TRACELESS_HEAD = ("recurrence", "least", "greatest", "b", "planes")


class _Rows:
    """The rows of a file, taken in turn."""

    def __init__(self, text: str, where: str) -> None:
        self.where, self._rows = where, deque(data_rows(text, where))

    def take(self, count: float) -> list[Row]:
        rows = [self._rows.popleft() for _ in range(min(int(count), len(self._rows)))]
        if len(rows) != count or not rows:
            raise InputError(f"{self.where}: it promises more rows than it has. Is the file cut short?")
        return rows

    def head(self, least: int) -> tuple[str, list[float], list[str]]:
        """A row of a code and at least that many numbers: the code, those numbers, and the fields after them."""
        ((line, (code, *fields)),) = self.take(1)
        place = f"{self.where}, line {line}"
        if len(fields) < least:
            raise InputError(f"{place}: expected a code and {least} numbers.")
        return code, [number(field, "a value", place) for field in fields[:least]], fields[least:]

    def columns(self, count: float, names: tuple[str, ...]) -> dict[str, np.ndarray]:
        values = []
        for line, fields in self.take(count):
            if len(fields) != len(names):
                raise InputError(f"{self.where}, line {line}: expected {', '.join(names)}. Is a row missing above?")
            values.append([number(field, "a value", f"{self.where}, line {line}") for field in fields])
        return dict(zip(names, np.transpose(values), strict=True))

    def remain(self) -> bool:
        return bool(self._rows)

    def end(self) -> None:
        if self.remain():
            raise InputError(f"{self.where}, line {self._rows[0][0]}: the file has more rows than its head promises.")


def _on_planes(
    sources: list[np.ndarray], rate: float, magnitudes: np.ndarray, rates: np.ndarray, formula: Formula
) -> Points:
    """Equally likely sources, each of (planes, 4, 3), which between them have `rate` times `rates`."""
    middles = np.array([planes.mean(axis=(0, 1)) for planes in sources])
    weights, scale = np.full(len(sources), rate / len(sources)), "Mw" if (magnitudes < 0).all() else "Mj"
    return Points(
        middles,
        weights,
        abs(magnitudes),
        rates,
        scale,
        formula.type,
        formula.scales_agree,
        setting=formula.setting,
        rectangles=sources,
    )


def _domains(rows: _Rows, domains: float, count: float) -> Iterator[tuple[np.ndarray, np.ndarray, list[np.ndarray]]]:
    """For each domain: its magnitudes in rising order, the file's frequency for each, and its planes."""
    listed = rows.columns(count, _MAGNITUDE_ROW)
    if (
        len(set(np.sign(listed["magnitude"]))) > 1
        or (abs(listed["magnitude"]) > 10).any()
        or (listed["frequency"] < 0).any()
    ):
        raise InputError(f"{rows.where}: its magnitudes must be on one scale and under 10, and no frequency negative.")
    left = set(listed["domain"])
    for _ in range(int(domains)):
        head = {name: float(column[0]) for name, column in rows.columns(1, _DOMAIN_HEAD).items()}
        planes = rows.columns(head["planes"], _PLANE_ROW)
        anchors = np.column_stack([planes[name] for name in ("lon", "lat", "depth")])
        check_positions(anchors, rows.where)
        for dip in planes["dip"]:
            geometry.check_size(dip, head["length"], head["width"], rows.where)
        corners = geometry.rectangles(
            anchors, planes["strike"], planes["dip"], head["length"], head["width"], along=0, down=0
        )
        own = np.flatnonzero(listed["domain"] == head["number"])
        own = own[np.argsort(abs(listed["magnitude"][own]))]
        left.discard(head["number"])
        yield listed["magnitude"][own], listed["frequency"][own], list(corners[:, None])
    rows.end()
    if left:
        raise InputError(f"{rows.where}: a magnitude names domain {min(left):g}, which the file lacks.")


def unfixed(text: str, where: str, formula: Formula, rate: float) -> list[Points]:
    """TYPE3: a large earthquake with a known yearly rate, whose magnitudes have relative probabilities."""
    rows = _Rows(text, where)
    _, (domains, magnitudes, occurrences), _ = rows.head(3)
    found = list(_domains(rows, domains, magnitudes))
    total = sum(shares.sum() for _, shares, _ in found)
    return [_on_planes(planes, rate * occurrences, sizes, shares / total, formula) for sizes, shares, planes in found]


def large_background(text: str, where: str, formula: Formula) -> list[Points]:
    """TYPE4: the yearly frequency of each magnitude is that of it and all greater ones in its domain."""
    rows, found = _Rows(text, where), []
    _, (domains, magnitudes), _ = rows.head(2)
    for sizes, cumulative, planes in _domains(rows, domains, magnitudes):
        rates = -np.diff(cumulative, append=0)
        if (rates < 0).any():
            raise InputError(f"{where}: a frequency rises with magnitude, so they are not cumulative as J-SHIS's are.")
        found.append(_on_planes(planes, 1.0, sizes, rates, formula))
    return found


def traceless(text: str, where: str, formula: Formula) -> list[Points]:
    """EQTHR: smaller earthquakes of a major fault that leave no trace at the surface, on the fault's whole plane."""
    rows, found = _Rows(text, where), []
    rows.head(1)  # its count of faults is not trusted: the edition of 2017 says 226, and has 224
    while rows.remain():
        code, values, _ = rows.head(len(_TRACELESS_HEAD))
        head = dict(zip(_TRACELESS_HEAD, values, strict=True))
        planes = rectangles_in(rows.take(head["planes"]), f"{where}:{code}")
        least, greatest = sorted(abs(head[name]) for name in ("least", "greatest"))
        if head["recurrence"] <= 0 or head["b"] <= 0 or not 1 <= least <= greatest <= 10:
            raise InputError(f"{where}:{code}: it needs a recurrence in years, two magnitudes and a b above zero.")
        sizes, rates = (
            gutenberg_richter(head["b"], least, greatest) if greatest > least else (np.array([least]), np.ones(1))
        )
        found.append(
            _on_planes(
                [planes], 1 / head["recurrence"], np.copysign(sizes, head["least"]), rates / rates.sum(), formula
            )
        )
    return found
