"""The reports in a file, whose format is told from its content."""

import math
import re
from dataclasses import replace
from datetime import datetime
from typing import Any

from yure.errors import InputError
from yure.files.documents import parse_json, parse_xml
from yure.files.inputs import InputFile
from yure.files.times import JAPAN
from yure.readers.reports import catalogues, p2pquake, telegram
from yure.readers.reports.report import Origin, Report

_BULLETIN = re.compile(r"\s*[ABD][0-9]{8}")
_XML_REPORT = re.compile(r"<(\w+:)?(Report|quakeml|earthquake|shakemap-data|stationlist)[\s>/]")
_JSON_REPORT = re.compile(r'"(Head|issue|earthquake|points|mag)"\s*:')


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


def _from_xml(text: str, file: InputFile) -> list[Report] | None:
    root = parse_xml(text, file)
    if root.tag == "Report":
        return [telegram.parse(root, file)]
    if root.tag == "quakeml":
        return _each_its_own([catalogues.quakeml_report(event, file) for event in root.iter("event")], file)
    if root.tag in ("earthquake", "shakemap-data", "stationlist"):
        return [catalogues.shakemap_report(root, file)]
    return None


def _each_its_own(reports: list[Report], file: InputFile) -> list[Report]:
    """Each event of a catalogue is an earthquake of its own, so one that has no ID is given one."""
    if len(reports) == 1:
        return reports
    return [replace(each, event_id=each.event_id or f"{file.stem}-{n}") for n, each in enumerate(reports, start=1)]


def _from_json(document: Any, file: InputFile) -> list[Report] | None:
    entries = document if isinstance(document, list) else [document]
    if any(map(p2pquake.looks_like, entries)):
        return p2pquake.parse(entries, file)
    if entries and all(isinstance(entry, dict) and "Head" in entry for entry in entries):
        return [telegram.parse(telegram.element_of("Report", entry), file) for entry in entries]
    if not isinstance(document, dict) or "mag" in (document.get("metadata") or {}):  # that is a ShakeMap rupture
        return None
    features = document.get("features", [document])
    if features and all(map(catalogues.is_usgs, features)):
        return _each_its_own([catalogues.usgs_report(feature, file) for feature in features], file)
    return None


def reports_in(text: str, file: InputFile, event: str | None = None) -> list[Report] | None:
    """None if the text is in no format of reports. Of a bulletin, only the `event` is read."""
    start = text.lstrip()[:1]
    if _BULLETIN.match(text):
        return [_from_bulletin(text, file, event)]
    try:
        if start == "<" and _XML_REPORT.search(text):
            return _from_xml(text, file)
        if start in ("{", "[") and _JSON_REPORT.search(text) and not re.match(r"\s*\[\[?\w+\]", text):  # not TOML
            return _from_json(parse_json(text, file), file)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{file}: a report in it is incomplete ({type(error).__name__}: {error}).") from None
    return None
