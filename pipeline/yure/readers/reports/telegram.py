"""JMA's earthquake telegrams (VXSE51, 52, 53 and 61), as XML or as the JSON of its website, which has the same tree."""

import math
import re
from typing import Any
from xml.etree.ElementTree import Element

from yure.errors import InputError
from yure.files.inputs import InputFile
from yure.files.text import number, plain
from yure.files.times import moment
from yure.messages import Message
from yure.readers.reports.report import (
    BY_AREA,
    DISTANT,
    HYPOCENTRE,
    REVISION,
    VERY_SHALLOW,
    VERY_SHALLOW_KM,
    WITH_STATIONS,
    Origin,
    Reading,
    Report,
    shared,
    tolerated,
)

# ISO 6709: latitude and longitude in degrees or in degrees and minutes, and then the height in metres if it is known.
_COORDINATE = re.compile(r"([-+][\d.]+)([-+][\d.]+)([-+][\d.]+)?/?")
# Tsunami, early-warning and long-period telegrams also carry a hypocentre, and the last has a few of the stations.
OTHER_KINDS = re.compile("津波|緊急地震速報|長周期|南海トラフ|活動状況|回数|推計|火山|噴火|降灰")
_KINDS = {"震度速報": BY_AREA, "震源・震度": WITH_STATIONS, "震源要素更新": REVISION, "震源に関する": HYPOCENTRE}
_STATUSES = {"訓練": "drill", "試験": "test_telegram"}


def element_of(tag: str, content: Any) -> Element:
    """JSON as the XML that it stands for. A list is an element that is repeated."""
    element = Element(tag)
    if isinstance(content, dict):
        for key, value in content.items():
            element.extend(element_of(key, each) for each in (value if isinstance(value, list) else [value]))
    elif content is not None:
        element.text = f"{content:.15g}" if isinstance(content, float) else str(content)
    return element


def _text(element: Element, path: str) -> str:
    return plain(element.findtext(path) or "")


def _has_minutes(text: str, degree_digits: int) -> bool:
    return len(text[1:].partition(".")[0]) > degree_digits


def _degrees(text: str, degree_digits: int, where: object) -> float:
    value = number(text, "the hypocentre", where)
    if not _has_minutes(text, degree_digits):
        return value
    degrees, minutes = divmod(abs(value), 100)
    return round(math.copysign(degrees + minutes / 60, value), 4)


def _origin(earthquake: Element, where: object) -> Origin | None:
    """A revision gives the position twice, and the one in minutes is the finer.

    A position to 0.1° may be marked as on the Tokyo datum, whose shift is a thirtieth of that and is ignored.
    """
    written = [plain(each.text or "") for each in earthquake.iter() if each.tag in ("Coordinate", "Coordinate_WGS")]
    positions = [_COORDINATE.fullmatch(text) for text in written if text]
    if not all(positions):
        raise InputError(f"{where}: the hypocentre {written[0][:40]!r} is not as JMA writes it: +37.5+137.2-10000/.")
    if not positions:
        return None
    lat, lon, height_m = max(filter(None, positions), key=lambda found: _has_minutes(found[1], 2)).groups()
    depth = None if height_m is None else -number(height_m, "the depth", where) / 1000

    size = earthquake.find("Magnitude")
    size = Element("Magnitude") if size is None else size
    text = plain(size.text or "")
    is_unknown = text.lower() in ("", "nan") or "不明" in text or "超える" in text
    magnitude, magnitude_fault = tolerated(None if is_unknown else text, "the magnitude", where)
    return Origin(
        lon=_degrees(lon, 3, where),
        lat=_degrees(lat, 2, where),
        depth=VERY_SHALLOW_KM if depth == 0 else depth,
        notes=(VERY_SHALLOW,) * (depth == 0),
        magnitude=magnitude,
        magnitude_fault=magnitude_fault,
        scale="Mw" if size.get("type", "").lower() == "mw" else "Mj",
        place=_text(earthquake, "Hypocenter/Area/Name"),
        is_over_8="8を超える" in plain(text + size.get("description", "")),
    )


def _reading(station: Element, where: object) -> Reading:
    lon, lat = (_text(station, f"latlon/{axis}") for axis in ("lon", "lat"))
    position = [number(text, "a station's position", where) for text in (lon, lat)] if lon and lat else []
    return Reading((station.findtext("Name") or "").strip(), _text(station, "Code"), _text(station, "Int"), *position)


def _unfit(root: Element) -> str:
    status, titles = _text(root, "Control/Status") or "通常", _text(root, "Control/Title") + _text(root, "Head/Title")
    if status != "通常":
        return Message(_STATUSES.get(status, "marked"), status=status)
    if "遠地地震" in titles:
        return DISTANT
    return Message("other_telegram") if OTHER_KINDS.search(titles) else ""


def parse(root: Element, file: InputFile) -> Report:
    earthquake = root.find("Body/Earthquake")
    title, serial = _text(root, "Control/Title") or _text(root, "Head/Title"), _text(root, "Head/Serial")
    kind = next((code for words, code in _KINDS.items() if words in title), title)
    cancels = _text(root, "Head/InfoType") == "取消"
    # A report by area has the arrival as its target time. In any other, that time is of the report itself.
    arrival = _text(root, "Head/TargetDateTime" if kind == BY_AREA and not cancels else ".//ArrivalTime")
    issued = moment(_text(root, "Control/DateTime"), file, in_utc=True)
    return Report(
        file.path,
        str(file),
        "JMA",
        event_id=_text(root, "Head/EventID"),
        time=moment(_text(root, ".//OriginTime"), file),
        to_the_minute=True,
        origin=None if earthquake is None else _origin(earthquake, file),
        observed=shared(_reading(station, file) for station in root.iter("IntensityStation")),
        issued=issued or moment(_text(root, "Head/ReportDateTime"), file),
        serial=int(serial) if serial.isdecimal() else 0,
        kind=kind,
        cancels=cancels,
        revises=kind == REVISION,
        arrival=moment(arrival, file),
        greatest_class=_text(root, "Body/Intensity/Observation/MaxInt"),
        unfit=_unfit(root),
    )
