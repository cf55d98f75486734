"""From the reports of one earthquake to the one that holds, and choosing an earthquake among several."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from yure.errors import InputError
from yure.files.text import plain
from yure.files.times import digits_of
from yure.messages import Message
from yure.readers.reports.grouping import groups_of, is_relay_of
from yure.readers.reports.report import Origin, Report


def _is_withdrawn(report: Report, cancellation: Report) -> bool:
    """An agency can cancel only its own reports, and JMA cancels each kind by itself.

    P2PQuake passes on no cancellation, so nothing would ever withdraw a relay of another kind.
    """
    is_same_kind = report.kind == cancellation.kind or not (report.kind and cancellation.kind)
    return report.issuer == cancellation.issuer and (is_same_kind or report.is_relayed)


def _title(report: Report) -> str:
    return f"{report.kind} #{report.serial}" if report.serial else report.kind


def _is_complete(origin: Origin | None) -> bool:
    return origin is not None and origin.depth is not None and (origin.magnitude is not None or origin.is_over_8)


def _name(report: Report) -> str:
    return report.event_id or (f"{report.time:%Y%m%d%H%M%S}" if report.time else Path(report.path).stem)


@dataclass
class ReportedEarthquake:
    """All the reports of one earthquake, in the order of their issue."""

    reports: list[Report]

    @cached_property
    def names(self) -> list[str]:
        """Its IDs, JMA's first, and then its times."""
        ranked = sorted(self.reports, key=lambda each: (not each.event_id, each.agency != "JMA", not each.origin))
        return list(dict.fromkeys(map(_name, ranked)))

    @cached_property
    def standing(self) -> list[Report]:
        """The reports that have not been cancelled. A relay is left out where the telegram itself is here."""
        kept: list[Report] = []
        for report in self.reports:
            if report.cancels:
                kept = [each for each in kept if not _is_withdrawn(each, report)]
            elif not any(is_relay_of(report, each) for each in self.reports):
                kept.append(report)
        return kept

    @property
    def intensity(self) -> int:
        """The greatest class by the last report of stations and any since, as its position in jma.CLASSES, or -1."""
        last = max((number for number, each in enumerate(self.standing) if each.readings), default=0)
        return max((each.intensity for each in self.standing[last:]), default=-1)

    @property
    def is_cancelled(self) -> bool:
        return any(each.cancels for each in self.reports) and not any(each.origin for each in self.standing)

    @cached_property
    def _used(self) -> list[Report]:
        """The report with the latest hypocentre, and that with the latest observations if there is one."""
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
        return [newest, *[each for each in standing if each.observed is not None][-1:]]

    @property
    def report_title(self) -> str:
        """The kinds and serial numbers of the reports that are used, such as "VXSE61, VXSE53 #2"."""
        is_mixed = len({each.agency for each in self._used}) > 1
        titles = (f"{each.agency * is_mixed} {_title(each)}".strip() for each in self._used)
        return ", ".join(filter(None, dict.fromkeys(titles)))

    @cached_property
    def latest(self) -> Report:
        """One report with the latest hypocentre and the latest observations, issued when the later of them was."""
        newest, last = self._used[0], self._used[-1]
        issued = max((each.issued for each in self._used if each.issued), default=None)
        for telegram in [each for each in self.reports if each.agency == "JMA" and each.event_id and newest.is_relayed]:
            newest = replace(newest, event_id=telegram.event_id, time=telegram.time or newest.time)
        places = [each.origin.place for each in self.standing if each.agency == "JMA" and each.origin]
        if newest.origin and newest.agency != "JMA" and any(places):
            newest = replace(newest, origin=replace(newest.origin, place=next(filter(None, places[::-1]))))
        return replace(newest, observed=last.observed, path=last.path, where=last.where, issued=issued)


def gather(reports: Iterable[Report]) -> list[ReportedEarthquake]:
    """The earthquakes, in the order of their first reports."""
    return list(map(ReportedEarthquake, groups_of(reports)))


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
