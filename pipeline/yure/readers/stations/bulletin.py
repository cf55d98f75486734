"""JMA's yearly intensity bulletins: fixed-width hypocentre lines, each followed by its stations."""

import math
import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from yure import jma
from yure.errors import InputError
from yure.files.times import digits_of
from yure.readers.stations import table as stations
from yure.readers.stations.jma_stations import Entry

_HYPOCENTRE = re.compile(r"[ABD][0-9]{8}")
_STATION = re.compile(r"[0-9]{7}.{12}")
_CLASSES = dict(zip("1234ABCD7", jma.MIDDLES[1:], strict=True)) | {"5": 5.0, "6": 6.0}

# The fields of a hypocentre line. An angle is whole degrees and then hundredths of a minute.
_TIME, _DEPTH = slice(1, 15), slice(44, 49)
_LATITUDE, _LONGITUDE = (slice(21, 24), slice(24, 28)), (slice(32, 36), slice(36, 40))
_MAGNITUDES = (slice(52, 55), slice(55, 58))  # each is two digits and a letter for its type
_MJ_TYPES, _MW_TYPES = "JDdVv", "W"
# The fields of a station line. Accelerations are in tenths of a gal.
_CODE, _CLASS, _INTENSITY = slice(0, 7), slice(18, 19), slice(20, 22)
_NORTH, _EAST, _UP = slice(36, 41), slice(43, 48), slice(50, 55)


@dataclass
class Event:
    """One earthquake of a bulletin. A value that the bulletin does not give is NaN."""

    time: str  # in Japan, as YYYYMMDDhhmmss
    lon: float
    lat: float
    depth: float
    mj: float
    mw: float
    alone: bool  # False where JMA could not tell its shaking from another earthquake's
    rivals: list[float] = field(default_factory=list)  # the Mj of the others that JMA lists for the same shaking
    lines: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        return "{}{}-{}-{}T{}:{}:{}".format(*re.findall("..", self.time))

    @property
    def size(self) -> str:
        """The magnitude on its own scale, for messages."""
        if math.isfinite(self.mj):
            return f"Mj {self.mj:g}"
        return f"Mw {self.mw:g}" if math.isfinite(self.mw) else "no magnitude"


def looks_like(text: str) -> bool:
    return bool(_HYPOCENTRE.match(text.lstrip()))


def _number(field: str, scale: float) -> float:
    """Trailing blanks are digits that were not determined; slashes are no value."""
    return int(field.replace(" ", "0")) / scale if re.fullmatch(r" *[0-9]+ *", field) else math.nan


def _angle(line: str, degrees: slice, minutes: slice) -> float:
    return _number(line[degrees], 1) + _number(line[minutes], 6000)


def _magnitude(line: str, types: str) -> float:
    """The first of a line's two magnitudes that has one of these types. Either may be the Mw, as for Tohoku 2011."""
    for text in (line[place] for place in _MAGNITUDES):
        if text[2] in types:
            return _number(text[:2], 10)
    return math.nan


def _event(line: str) -> Event:
    return Event(
        time=line[_TIME].replace(" ", "0"),
        lon=_angle(line, *_LONGITUDE),
        lat=_angle(line, *_LATITUDE),
        depth=_number(line[_DEPTH], 100),
        mj=_magnitude(line, _MJ_TYPES),
        mw=_magnitude(line, _MW_TYPES),
        alone=line.startswith("A"),
    )


def events(text: str, where: object) -> list[Event]:
    """Every earthquake of a bulletin, with the lines of its stations still unread."""
    found: list[Event] = []
    for count, line in enumerate(text.split("\n"), start=1):
        if _HYPOCENTRE.match(line):
            event = _event(line.ljust(60))
            if found and not found[-1].lines:  # a further hypocentre of the same shaking
                found[-1].alone = False
                found[-1].rivals.append(event.mj)
            else:
                found.append(event)
        elif found and _STATION.match(line):
            found[-1].lines.append(line.ljust(56))
        elif line.strip():
            raise InputError(
                f"{where}, line {count}: neither a hypocentre nor a station of a JMA bulletin. Get the file again."
            )
    return found


def choose(found: list[Event], time: str | None, where: object) -> Event:
    """The event that starts with these digits, or the largest of several in that minute."""
    digits = digits_of(time)
    matches = sorted((event for event in found if event.time.startswith(digits)), key=lambda event: -len(event.lines))
    if len(matches) == 1 or (matches and len(digits) >= 12):
        return matches[0]
    largest = matches or sorted(found, key=lambda event: -len(event.lines))
    examples = "; ".join(f"{event.label} ({event.size}, {len(event.lines)} stations)" for event in largest[:4])
    what = f"holds {len(matches):,} earthquakes" + (f" at {time}" if time else "")
    raise InputError(f"{where}: {what}. Pick one with --event and its time in Japan. The most widely felt: {examples}.")


def observations(event: Event, entries: dict[str, Entry]) -> pd.DataFrame:
    """The records of the stations that the table places."""
    rows = []
    for line in event.lines:
        if entry := entries.get(line[_CODE]):
            measured = _number(line[_INTENSITY], 10)
            north, east, up = (_number(line[place], 10) or math.nan for place in (_NORTH, _EAST, _UP))
            class_only = math.isnan(measured)
            intensity = _CLASSES.get(line[_CLASS], math.nan) if class_only else measured
            rows.append((entry.code, entry.lon, entry.lat, np.sqrt(north * east), up, intensity, class_only))
    frame = pd.DataFrame(rows, columns=["station", "lon", "lat", "pga", stations.VERTICAL, "intensity", "class_only"])
    return frame.assign(truncated=~frame["class_only"].astype(bool))
