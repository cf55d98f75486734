"""One report, in the same form whoever issued it."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from yure.errors import InputError
from yure.files.text import number
from yure.messages import Message

VERY_SHALLOW_KM = 5.0  # JMA rounds depths to 10 km, and calls a depth of zero "very shallow"
DISTANT = Message("distant_earthquake")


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
    agency: str  # an `event_id` means something only among the reports of one agency
    event_id: str = ""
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
