"""A reported earthquake as a source, or why it cannot be one."""

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy
from yure.messages import Message
from yure.readers.reports.earthquakes import ReportedEarthquake
from yure.readers.reports.report import DISTANT
from yure.readers.source_options import SourceOptions
from yure.sources.source import Source

_GREAT_MAGNITUDE, _DEEPEST_GREAT_KM = 7.8, 100.0
_CANCELLED = "cancelled"
WITHDRAWING = (_CANCELLED, DISTANT)  # the reasons for which an earlier map must go


def source_of(earthquake: ReportedEarthquake, options: SourceOptions) -> Source:
    """The hypocentre as a point source, with its report."""
    report = earthquake.latest
    origin = report.origin
    assert origin is not None
    depth_km = origin.depth if options.depth is None else options.depth
    if depth_km is None:
        raise InputError(f"{origin.depth_fault or f'{report.where}: the report gives no depth.'} Give it with --depth.")
    if origin.magnitude_fault and not options.has_magnitude:
        raise InputError(f"{origin.magnitude_fault} Give it with --mw or --mj.")
    notes = list(origin.notes)
    if (origin.is_over_8 or (origin.magnitude or 0) >= _GREAT_MAGNITUDE) and depth_km <= _DEEPEST_GREAT_KM:
        notes.append(Message("great_offshore_earthquake"))
    focus = (origin.lon, origin.lat, depth_km)
    name = origin.place or earthquake.names[0]
    if report.time:
        when = {"date": f"{report.time:%Y-%m-%d}", "time": f"{report.time:%H:%M}"}
        name = Message("place_and_time" if origin.place else "time_alone", place=origin.place, **when)
    source = Source(
        name,
        magnitude=origin.magnitude,
        magnitude_scale=origin.scale,
        mj=origin.mj,
        hypocentre=focus,
        points=np.array([focus]),
        reference=report.reference,
        notes=tuple(notes),
        checksums={each.path.name: each.checksum for each in earthquake.standing},
        time=report.time,
        report=report,
        report_name=earthquake.names[0],
        report_title=earthquake.report_title,
        issued=report.issued,
    )
    return options.applied(source, report.where)


def why_unfit(earthquake: ReportedEarthquake, options: SourceOptions, *, is_alone: bool) -> str:
    """Why an earthquake gets no map. One that is alone is let through, to be mapped or refused with its reason."""
    origin = earthquake.latest.origin
    if earthquake.is_cancelled:
        return _CANCELLED
    if origin is None:
        return "a report with no hypocentre"
    if is_alone:
        return ""
    is_felt = any(each.agency == "JMA" or each.observed is not None for each in earthquake.standing)
    if not (is_felt or geodesy.in_japan(origin.lon, origin.lat)):  # JMA itself marks those that are not felt
        return DISTANT
    if origin.depth is None and options.depth is None and not origin.depth_fault:
        return "a report with no depth (--depth)"
    if origin.magnitude is None and not (origin.is_over_8 or options.has_magnitude or origin.magnitude_fault):
        return "a report with no magnitude (--mj)"
    return ""
