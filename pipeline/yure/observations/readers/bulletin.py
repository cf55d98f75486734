"""JMA's yearly intensity bulletins: fixed-width hypocentre lines, each followed by its stations."""

import math
import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from yure import jma
from yure.errors import InputError
from yure.files.text import plain
from yure.observations import table as stations
from yure.observations.readers.jma_stations import Entry

_HYPOCENTRE = re.compile(r"[ABD][0-9]{8}")
_CLASSES = dict(zip("1234ABCD7", jma.MIDDLES[1:], strict=True)) | {"5": 5.0, "6": 6.0}


@dataclass
class Event:
    time: str  # in Japan, as YYYYMMDDhhmmss
    lon: float
    lat: float
    depth: float
    mj: float
    alone: bool = True  # False where JMA could not tell its shaking from another earthquake's
    lines: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        return "{}{}-{}-{}T{}:{}:{}".format(*re.findall("..", self.time))


def looks_like(text: str) -> bool:
    return bool(_HYPOCENTRE.match(text.lstrip()))


def _number(field: str, scale: float) -> float:
    """Trailing blanks are digits that were not determined; slashes are no value."""
    return int(field.replace(" ", "0")) / scale if re.fullmatch(r" *[0-9]+ *", field) else math.nan


def events(text: str, where: object) -> list[Event]:
    found: list[Event] = []
    for count, line in enumerate(text.split("\n"), start=1):
        if _HYPOCENTRE.match(line):
            if found and not found[-1].lines:  # further hypocentres of the same shaking
                found[-1].alone = False
                continue
            line = line.ljust(60)
            lat, lon = (
                _number(line[21:24], 1) + _number(line[24:28], 6000),
                _number(line[32:36], 1) + _number(line[36:40], 6000),
            )
            found.append(
                Event(
                    line[1:15].replace(" ", "0"),
                    lon,
                    lat,
                    _number(line[44:49], 100),
                    _number(line[52:54], 10),
                    line[0] == "A",
                )
            )
        elif found and re.match(r"[0-9]{7}.{12}", line):
            found[-1].lines.append(line.ljust(56))
        elif line.strip():
            raise InputError(
                f"{where}, line {count}: neither a hypocentre nor a station of a JMA bulletin. Get the file again."
            )
    return found


def choose(found: list[Event], time: str | None, where: object) -> Event:
    """The event that starts with these digits, or the largest of several in that minute."""
    parts = re.findall(r"[0-9]+", plain(time or ""))
    digits = "".join(part.zfill(2) for part in parts)[:14]
    matches = sorted((event for event in found if event.time.startswith(digits)), key=lambda event: -len(event.lines))
    if len(matches) == 1 or (matches and len(digits) >= 12):
        return matches[0]
    largest = matches or sorted(found, key=lambda event: -len(event.lines))
    examples = "; ".join(f"{event.label} (Mj {event.mj:g}, {len(event.lines)} stations)" for event in largest[:4])
    what = f"holds {len(matches):,} earthquakes" + f" at {time}" * bool(time)
    raise InputError(f"{where}: {what}. Pick one with --event and its time in Japan. The most widely felt: {examples}.")


def observations(event: Event, entries: dict[str, Entry]) -> pd.DataFrame:
    """The stations that the table places. Accelerations are in tenths of a gal."""
    rows = []
    for line in event.lines:
        if entry := entries.get(line[:7]):
            measured = _number(line[20:22], 10)
            north, east, up = (_number(line[at : at + 5], 10) or math.nan for at in (36, 43, 50))
            intensity = _CLASSES.get(line[18], math.nan) if math.isnan(measured) else measured
            rows.append((entry.code, entry.lon, entry.lat, np.sqrt(north * east), up, intensity, math.isnan(measured)))
    return pd.DataFrame(rows, columns=["station", "lon", "lat", "pga", stations.VERTICAL, "intensity", "class_only"])
