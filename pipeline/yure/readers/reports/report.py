"""One report, in the same form whoever issued it."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from yure import jma
from yure.errors import InputError
from yure.files.text import number
from yure.messages import Message

VERY_SHALLOW_KM = 5.0  # JMA rounds depths to 10 km, and calls a depth of zero "very shallow"
VERY_SHALLOW = Message("very_shallow", km=VERY_SHALLOW_KM)
DISTANT = Message("distant_earthquake")
# The kinds of JMA's reports: intensities by area, a hypocentre, both with the stations, and a revised hypocentre.
BY_AREA, HYPOCENTRE, WITH_STATIONS, REVISION = KINDS = ("VXSE51", "VXSE52", "VXSE53", "VXSE61")


def tolerated(written: object, what: str, where: object) -> tuple[float | None, str]:
    """A number that an option can replace, or None and what is wrong with it. A blank is None and no fault."""
    try:
        return None if written in (None, "") else number(written, what, where), ""
    except InputError as error:
        return None, str(error).removesuffix(" Correct it.")


class Reading(NamedTuple):
    """One station's line in a report of JMA's. Only JMA's JSON gives the position."""

    name: str
    code: str
    intensity: str  # as written, such as 5-, ５弱 or 震度５弱以上未入電
    lon: float | None = None
    lat: float | None = None


@lru_cache(maxsize=2**16)
def _one_copy(reading: Reading) -> Reading:
    return reading


def shared(readings: Iterable[Reading]) -> list[Reading] | None:
    """The same few thousand stations come in every report, so a long watch keeps one copy of each line."""
    return list(map(_one_copy, readings)) or None


@dataclass(frozen=True)
class Origin:
    """A hypocentre, in degrees and km, and a magnitude. What the report does not know is None."""

    lon: float
    lat: float
    depth: float | None
    magnitude: float | None
    scale: str = "Mj"  # or Mw
    place: str = ""
    mj: float | None = None  # where it is known beside an Mw
    is_over_8: bool = False  # JMA gives no number while it can tell only this much
    notes: tuple[str, ...] = ()
    depth_fault: str = ""  # why the report's value cannot be used, which matters only if the user gives none
    magnitude_fault: str = ""


@dataclass(frozen=True, eq=False)
class Report:
    """`observed` is a list of Readings, an earthquake of a bulletin, a station table, or None."""

    path: Path
    where: str  # the file, for messages
    agency: str
    event_id: str = ""  # as people cite it
    time: datetime | None = None  # of the earthquake, in Japan time
    to_the_minute: bool = False  # whether `time` lacks its seconds
    origin: Origin | None = None
    observed: Any = None
    issued: datetime | None = None
    serial: int = 0
    kind: str = ""  # a cancellation withdraws the earlier reports of its own kind
    cancels: bool = False
    revises: bool = False  # whether it is a revised hypocentre
    unfit: str = ""  # why it is not for a map, such as "a drill"
    whole_id: str = ""  # where `event_id` is only a part of it, as of QuakeML's smi:AUTHORITY/…
    other_ids: tuple[str, ...] = ()  # all that the earthquake has had, where an agency may prefer another later
    arrival: datetime | None = None  # when JMA first detected it, to the minute
    greatest_class: str = ""  # of intensity, as the report states it
    checksum: str = ""  # of the file on disk

    @property
    def issuer(self) -> str:
        """Whose ID this is. Two IDs can be compared only if they have one issuer."""
        return f"{self.agency} {self.whole_id.partition('/')[0].partition(':')[2]}"

    @property
    def is_relayed(self) -> bool:
        """Whether it is JMA's report as P2PQuake passes it on: with no ID, and the arrival as its only time."""
        return self.agency == "JMA" and not self.event_id

    @property
    def readings(self) -> list[Reading]:
        return self.observed if isinstance(self.observed, list) else []

    @cached_property
    def intensity(self) -> int:
        """The greatest class that it reports, as its position among jma.CLASSES, or -1."""
        written = {self.greatest_class, *(reading.intensity for reading in self.readings)}
        return max(
            (jma.CLASSES.index(name) for name in map(jma.class_name, written) if name in jma.CLASSES), default=-1
        )

    @cached_property
    def digest(self) -> str:
        """The same for two copies of a report, wherever they are kept."""
        times = [moment and moment.timestamp() for moment in (self.time, self.arrival, self.issued)]
        at = self.origin
        numbers = [] if at is None else [at.lon, at.lat, at.depth, at.magnitude, at.mj]
        origin = at and ([n if n is None else float(n) for n in numbers], at.scale, at.place, at.is_over_8)
        observed = self.readings or (self.observed is not None and (self.where, self.checksum))
        said = (self.agency, self.event_id, self.whole_id, self.kind, self.serial, self.cancels, self.greatest_class)
        return hashlib.sha256(ascii((said, times, origin, observed)).encode()).hexdigest()[:32]

    @property
    def reference(self) -> str:
        return f"{self.agency} {self.event_id}".strip()

    @property
    def label(self) -> str:
        """The earthquake, for messages."""
        parts = [f"{self.time:%Y-%m-%dT%H:%M}"] if self.time else []
        if self.origin and self.origin.magnitude is not None:
            parts.append(f"{self.origin.scale} {self.origin.magnitude:g}")
        if self.event_id:
            parts.append(f"ID {self.event_id}")
        return " ".join(parts) or Path(self.where).name
