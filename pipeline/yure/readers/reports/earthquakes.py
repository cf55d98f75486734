"""From many reports to one for each earthquake: which belong together, and which of them hold."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from yure.errors import InputError
from yure.files.text import plain
from yure.files.times import digits_of
from yure.grid import geodesy
from yure.messages import Message
from yure.readers.reports.report import Origin, Report

_SAME_PLACE_KM = 100.0
_SAME_SIZE = 1.0  # of magnitude
_SAME_TIME_S = 10.0  # how far two agencies' origin times may differ
_REVISED_TIME_S = 180.0  # and how far a revision may move one
_FIRST, _LAST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)


def _order(report: Report) -> tuple[object, ...]:
    """By the time of issue. Where that does not tell, a revision and a cancellation follow what they change."""
    follows = report.cancels or report.revises
    stations = len(report.observed) if isinstance(report.observed, list) else 0
    return report.issued or (_LAST if follows else _FIRST), follows, report.serial, stations, report.where


def seconds_apart(one: Report, other: Report) -> float | None:
    """The least gap between two origin times, allowing for one that has lost its seconds."""
    if one.time is None or other.time is None:
        return None
    earlier, later = (one, other) if one.time <= other.time else (other, one)
    gap = abs((other.time - one.time).total_seconds())
    return max(gap - 60, 0) if earlier.to_the_minute and not later.to_the_minute else gap


def _are_alike(one: Report, other: Report) -> bool:
    """Whether two reports that no ID ties or parts are of one earthquake."""
    gap = seconds_apart(one, other)
    if gap is None or gap > _SAME_TIME_S:
        return False
    a, b = one.origin, other.origin
    if a is None or b is None:
        return True
    if (
        a.magnitude is not None
        and b.magnitude is not None
        and abs(min(a.magnitude, 8) - min(b.magnitude, 8)) > _SAME_SIZE
    ):
        return False
    return bool(geodesy.separation(a.lon, a.lat, b.lon, b.lat) <= _SAME_PLACE_KM)


def _has_same_id(one: Report, other: Report) -> bool | None:
    """None if their IDs cannot be compared."""
    if not (one.event_id and other.event_id) or one.agency != other.agency:
        return None
    return one.event_id == other.event_id and (seconds_apart(one, other) or 0) <= _REVISED_TIME_S


def _is_withdrawn(report: Report, cancellation: Report) -> bool:
    """An agency can cancel only its own reports, and JMA cancels each kind by itself."""
    is_same_kind = report.kind == cancellation.kind or not (report.kind and cancellation.kind)
    return report.agency == cancellation.agency and is_same_kind


def _is_complete(origin: Origin | None) -> bool:
    return origin is not None and origin.depth is not None and (origin.magnitude is not None or origin.is_over_8)


def _name(report: Report) -> str:
    return report.event_id or (f"{report.time:%Y%m%d%H%M%S}" if report.time else Path(report.path).stem)


@dataclass
class ReportedEarthquake:
    """All the reports of one earthquake, in the order of their issue."""

    reports: list[Report] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        """Its ID or its time, by each of its reports. The first stays the same as later reports come in."""
        return list(dict.fromkeys(map(_name, self.reports)))

    @property
    def standing(self) -> list[Report]:
        """The reports that have not been cancelled."""
        kept: list[Report] = []
        for report in self.reports:
            if report.cancels:
                kept = [each for each in kept if not _is_withdrawn(each, report)]
            else:
                kept.append(report)
        return kept

    @property
    def is_cancelled(self) -> bool:
        return any(each.cancels for each in self.reports) and not any(each.origin for each in self.standing)

    @property
    def latest(self) -> Report:
        """One report with the latest hypocentre and the latest observations."""
        standing = self.standing
        located = [each for each in standing if each.origin]
        # A later report that only repeats what a revision has replaced does not undo it.
        last_revision = max((number for number, each in enumerate(located) if each.revises), default=0)
        replaced = {each.origin for each in located[:last_revision]}
        located = [each for each in located[last_revision:] if each.revises or each.origin not in replaced]
        complete = [each for each in standing[::-1] if _is_complete(each.origin)]
        newest = (located or standing or [replace(self.reports[-1], origin=None, observed=None)])[-1]
        if complete and complete[0].origin and not _is_complete(newest.origin):
            note = Message("earlier_hypocentre")
            newest = replace(complete[0], origin=replace(complete[0].origin, notes=(*complete[0].origin.notes, note)))
        observing = [each for each in standing if each.observed is not None]
        if not observing:
            return newest
        return replace(newest, observed=observing[-1].observed, path=observing[-1].path, where=observing[-1].where)


def _home(report: Report, found: list[ReportedEarthquake]) -> ReportedEarthquake | None:
    """The earthquake that a report is of: by its ID, or else by its time, place and size."""
    alike = None
    for earthquake in reversed(found):
        by_id = {_has_same_id(report, each) for each in earthquake.reports}
        if True in by_id:
            return earthquake
        last_located = next((each for each in reversed(earthquake.reports) if each.origin), earthquake.reports[-1])
        if alike is None and False not in by_id and _are_alike(report, last_located):
            alike = earthquake
    return alike


def gather(reports: Iterable[Report]) -> list[ReportedEarthquake]:
    """The earthquakes, in the order of their first reports."""
    found: list[ReportedEarthquake] = []
    for report in sorted(reports, key=_order):
        if (earthquake := _home(report, found)) is None:
            found.append(earthquake := ReportedEarthquake())
        earthquake.reports.append(report)
    return found


def listed(earthquakes: list[ReportedEarthquake]) -> str:
    labels = [each.latest.label for each in earthquakes[:5]]
    return "; ".join(labels) + (f"; and {len(earthquakes) - 5:,} more" if earthquakes[5:] else "")


def _is_at(report: Report, digits: str) -> bool:
    if report.time is None:
        return False
    own = f"{report.time:%Y%m%d%H%M%S}"[: 12 if report.to_the_minute else 14]
    return own.startswith(digits[: len(own)])


def matching(earthquakes: list[ReportedEarthquake], event: str | None, where: object) -> list[ReportedEarthquake]:
    """Those that `--event` names, by an ID or by a time in Japan as far as it goes. With none, all of them."""
    if not event:
        return earthquakes
    wanted = plain(event).casefold()
    chosen = [each for each in earthquakes if wanted in map(str.casefold, each.names)]
    if not chosen and wanted[:1].isdigit():
        chosen = [each for each in earthquakes if any(_is_at(report, digits_of(event)) for report in each.reports)]
    if not chosen and len(earthquakes) == 1 and earthquakes[0].latest.time is None:
        return earthquakes  # nothing says that it is another
    if not chosen:
        raise InputError(f"{where}: holds no earthquake at {event}, in Japan time. It has {listed(earthquakes)}.")
    return chosen


def only(earthquakes: list[ReportedEarthquake], where: object) -> ReportedEarthquake:
    if len(earthquakes) > 1:
        raise InputError(
            f"{where}: holds {len(earthquakes):,} earthquakes. Pick one with --event and its time in Japan, or its "
            f"ID: {listed(earthquakes)}."
        )
    return earthquakes[0]
