"""The reports in a file, each format by its own reader."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from yure.errors import InputError
from yure.files.content import Content
from yure.files.documents import parse_json, parse_xml
from yure.files.formats import format_of
from yure.files.inputs import InputFile
from yure.files.times import JAPAN
from yure.readers.reports import catalogues, dmdata, p2pquake, telegram
from yure.readers.reports.report import Origin, Report


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _from_bulletin(text: str, file: InputFile, event: str | None) -> Report:
    from yure.readers.stations import bulletin  # which loads pandas

    chosen = bulletin.choose(bulletin.events(text, file), event, file)
    mw, mj, origin = _known(chosen.mw), _known(chosen.mj), None
    if math.isfinite(chosen.lon + chosen.lat):
        origin = Origin(chosen.lon, chosen.lat, _known(chosen.depth), mj)
        origin = origin if mw is None else replace(origin, magnitude=mw, scale="Mw", mj=mj)
    try:
        time = datetime.strptime(chosen.time, "%Y%m%d%H%M%S").replace(tzinfo=JAPAN)
    except ValueError:  # a bulletin has zeros for an unknown day
        time = None
    return Report(file.path, str(file), "JMA bulletin", chosen.time, time, origin=origin, observed=chosen)


def _each_its_own(reports: list[Report], file: InputFile) -> list[Report]:
    """Each event of a catalogue is an earthquake of its own, so one that has no ID is given one."""
    if len(reports) == 1:
        return reports
    return [replace(each, event_id=each.event_id or f"{file.stem}-{n}") for n, each in enumerate(reports, start=1)]


def _from_quakeml(content: Content) -> list[Report]:
    events = parse_xml(content.text, content.file).iter("event")
    return _each_its_own([catalogues.quakeml_report(event, content.file) for event in events], content.file)


# By the key of a format.
_READERS: dict[str, Callable[[Content], list[Report]]] = {
    "telegram": lambda it: [telegram.parse(parse_xml(it.text, it.file), it.file)],
    "jma_json": lambda it: [telegram.parse(telegram.element_of("Report", each), it.file) for each in it.entries],
    "dmdata": lambda it: [telegram.parse(dmdata.as_telegram(each), it.file) for each in it.entries],
    "p2pquake": lambda it: p2pquake.parse(it.entries, it.file),
    "quakeml": _from_quakeml,
    "events": lambda it: _each_its_own([catalogues.geojson_report(each, it.file) for each in it.features], it.file),
    "shakemap_xml": lambda it: [catalogues.shakemap_report(parse_xml(it.text, it.file), it.file)],
}


def reports_in(content: Content, event: str | None = None) -> list[Report] | None:
    """None if the file is in no format of reports. Of a bulletin, only the `event` is read."""
    found, file = format_of(content), content.file
    if found.key == "unparsed_json" and content.json is None:
        parse_json(content.text, file)  # which says where it is broken
    if "report" not in found.uses:
        return None
    if found.key == "bulletin":
        return [_from_bulletin(content.text, file, event)]
    try:
        return _READERS[found.key](content)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{file}: a report in it is incomplete ({type(error).__name__}: {error}).") from None
