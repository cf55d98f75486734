"""A report as JSON, so that a folder of maps remembers it after its file has gone."""

import os
from contextlib import suppress
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path

import msgspec

from yure.messages import recognised
from yure.readers.reports.report import Origin, Reading, Report, shared


class StoredReport(msgspec.Struct, omit_defaults=True):
    """The fields of a Report. `file` is its path from the folder of maps. Of observations, only JMA's are kept."""

    file: str
    agency: str
    event_id: str = ""
    whole_id: str = ""
    other_ids: tuple[str, ...] = ()
    time: datetime | None = None
    arrival: datetime | None = None
    to_the_minute: bool = False
    issued: datetime | None = None
    kind: str = ""
    serial: int = 0
    cancels: bool = False
    revises: bool = False
    greatest_class: str = ""
    checksum: str = ""
    origin: Origin | None = None
    readings: list[Reading] = []


_AS_THEY_ARE = [each.name for each in fields(Report) if each.name in StoredReport.__struct_fields__]


def stored(report: Report, maps: Path) -> StoredReport:
    file = os.fspath(report.path.absolute())
    with suppress(ValueError):  # on Windows, for a file on another drive
        file = os.path.relpath(file, maps)
    return StoredReport(file, readings=report.readings, **{name: getattr(report, name) for name in _AS_THEY_ARE})


def restored(kept: StoredReport, maps: Path) -> Report:
    path = Path(os.path.normpath(maps / kept.file))
    report = Report(path, str(path), observed=shared(kept.readings), **{n: getattr(kept, n) for n in _AS_THEY_ARE})
    if report.origin and report.origin.notes:
        return replace(report, origin=replace(report.origin, notes=tuple(map(recognised, report.origin.notes))))
    return report
