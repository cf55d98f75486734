"""Which reports are of one earthquake. The answer depends on the set of reports alone, and never on their order.

Reports with one ID start as one group, and each report with no ID as its own. Groups are then joined, the closest pair
of reports first, unless their IDs or their stations show them to be different earthquakes.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from yure.grid import geodesy
from yure.readers.reports.report import Report

_SAME_PLACE_KM = 100.0
_SAME_SIZE = 1.0  # of magnitude
_SATURATED = 8.0  # above this, agencies' magnitudes differ by any amount
_SAME_TIME_S = 10.0  # how far two agencies' origin times may differ
_REVISED_TIME_S = 180.0  # and how far a revision may move one
_NEARLY_SAME = 0.3  # of those limits of place and size, for a relay whose time is not the telegram's arrival
_UNLOCATED = 100.0  # as a mismatch, so that a report with no hypocentre is placed after all those that have one
_FIRST, _LAST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
Group = list[Report]


def issue_order(report: Report) -> tuple[object, ...]:
    """By the time of issue. Where that does not tell, a revision and a cancellation follow what they change."""
    follows = report.cancels or report.revises
    when = report.issued or (_LAST if follows else _FIRST)
    return when, follows, report.serial, len(report.readings), report.digest if report.issued else report.where


def _spans(report: Report) -> list[tuple[float, float]]:
    """The seconds within which the earthquake began, by each time that the report gives."""
    starts = {moment.timestamp() for moment in (report.time, report.arrival) if moment}
    return [(start, start + 59.999 * report.to_the_minute) for start in sorted(starts)]


def _seconds_apart(one: Report, other: Report) -> float:
    pairs = itertools.product(_spans(one), _spans(other))
    return min(max(a[0] - b[1], b[0] - a[1], 0) for a, b in pairs)


def _mismatch(one: Report, other: Report) -> float | None:
    """How unlike two reports are, which is below zero for a telegram and its relay. None if they are of two."""
    gap = _seconds_apart(one, other)
    if gap > (0 if one.to_the_minute and other.to_the_minute else _SAME_TIME_S):
        return None
    is_other_arrival = bool(one.arrival and other.arrival and one.arrival != other.arrival)
    is_other_issue = one.issued != other.issued
    if is_relay_of(one, other) or is_relay_of(other, one):
        return is_other_arrival + 0.5 * is_other_issue - 2
    a, b = one.origin, other.origin
    if a is None or b is None:
        return None if is_other_arrival else _UNLOCATED + is_other_issue
    far = float(geodesy.separation(a.lon, a.lat, b.lon, b.lat)) / _SAME_PLACE_KM
    sizes = [min(size, _SATURATED) for size in (a.magnitude, b.magnitude) if size is not None]
    unlike = round(abs(sizes[0] - sizes[1]), 6) / _SAME_SIZE if len(sizes) == 2 else 0
    if max(far, unlike) > (_NEARLY_SAME if is_other_arrival else 1):
        return None
    return far + unlike + gap / _SAME_TIME_S + is_other_arrival + 0.01 * is_other_issue


def is_relay_of(relay: Report, telegram: Report) -> bool:
    """Whether it says just what the telegram does, however late it is dated."""

    def said(report: Report) -> object:
        at = report.origin
        where = at and (at.lon, at.lat, at.depth, at.magnitude)
        return report.kind, where, report.intensity, sorted(each.intensity for each in report.readings)

    is_pair = relay.is_relayed and telegram.agency == "JMA" and bool(telegram.event_id) and not telegram.cancels
    return is_pair and relay.time in (telegram.arrival, telegram.time) and said(relay) == said(telegram)


def _is_another(earlier: Report, later: Report) -> bool:
    """Later reports of one earthquake gain stations and intensity. One that is much weaker, and elsewhere or of
    another size, is of another. To take it for the same would lose the strong one's map."""
    a, b = earlier.origin, later.origin
    if not (a and b and earlier.readings) or (earlier.event_id and later.event_id) or later.agency != "JMA":
        return False
    if not later.readings:
        return later.is_relayed and (b.magnitude or _SATURATED) <= (a.magnitude or 0) - _SAME_SIZE / 2
    loss = earlier.intensity - later.intensity
    is_much_weaker = loss >= 2 or (loss == 1 and 2 * len(later.readings) < len(earlier.readings))
    return is_much_weaker and (a.lon, a.lat, a.magnitude) != (b.lon, b.lat, b.magnitude)


def _may_join(one: Group, other: Group, mismatch: float) -> bool:
    if {each.issuer for each in one if each.event_id} & {each.issuer for each in other if each.event_id}:
        return False
    if mismatch >= _UNLOCATED and all(any(each.origin for each in group) for group in (one, other)):
        return False  # a report with no hypocentre is no link between two that have one
    if mismatch < 0:
        return True
    own = ([each for each in group if not any(is_relay_of(each, rest) for rest in group)] for group in (one, other))
    return not any(_is_another(*sorted(pair, key=issue_order)) for pair in itertools.product(*own))


def _by_id(reports: Group) -> Iterator[Group]:
    """Of reports in the order of issue. An ID that comes again at quite another time is of another earthquake."""
    with_id: dict[tuple[str, str], list[Group]] = defaultdict(list)
    alias = {name: min(report.other_ids) for report in reports for name in report.other_ids}
    for report in reports:
        if not report.event_id:
            yield [report]
            continue
        groups = with_id[report.agency, report.whole_id or alias.get(report.event_id, report.event_id)]
        for group in reversed(groups):
            timed = [each for each in group if _spans(each) and _spans(report)]
            if not timed or min(_seconds_apart(report, each) for each in timed) <= _REVISED_TIME_S:
                group.append(report)
                break
        else:
            groups.append([report])
    yield from itertools.chain.from_iterable(with_id.values())


def _links(reports: Group) -> Iterator[tuple[float, str, str]]:
    """Each pair that may be of one earthquake and whose IDs do not settle it: its mismatch and its two digests."""
    timed = sorted(((spans[0][0], report) for report in reports if (spans := _spans(report))), key=lambda each: each[0])
    for at, (start, one) in enumerate(timed):
        for later in range(at + 1, len(timed)):
            if timed[later][0] - start > _REVISED_TIME_S:
                break
            other = timed[later][1]
            is_settled = one.event_id and other.event_id and one.issuer == other.issuer
            if not is_settled and (mismatch := _mismatch(one, other)) is not None:
                yield mismatch, one.digest, other.digest


def groups_of(reports: Iterable[Report]) -> list[Group]:
    """Each in the order of issue, and they in the order of their first reports. Of two copies the first is kept."""
    by_digest: dict[str, Report] = {}
    for report in reports:
        by_digest.setdefault(report.digest, report)
    distinct = sorted(by_digest.values(), key=issue_order)
    group_of = {report.digest: group for group in _by_id(distinct) for report in group}
    for mismatch, *digests in sorted(_links(distinct)):
        one, other = (group_of[digest] for digest in digests)
        if one is not other and _may_join(one, other, mismatch):
            one += other
            group_of |= {report.digest: one for report in other}
    listed = sorted(by_digest.values(), key=lambda report: issue_order(report)[:-1])  # a tie keeps the files' order
    groups = {id(group_of[report.digest]): group_of[report.digest] for report in listed}
    return [sorted(group, key=issue_order) for group in groups.values()]
