"""The reports in a folder or an archive. No file that cannot be read holds up another."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from yure.errors import InputError
from yure.files.content import Content
from yure.files.formats import format_of
from yure.files.inputs import InputFile, checksums, expand, is_clutter
from yure.files.manifest import KINDS, list_name, read_manifest
from yure.readers.reports.reader import reports_in
from yure.readers.reports.report import Report

_SUFFIXES = (".xml", ".json", ".geojson", ".qml", ".quakeml", ".dat", ".txt", "")


def with_checksum(reports: list[Report], path: Path) -> list[Report]:
    (checksum,) = checksums([path]).values() if reports else [""]
    return [replace(report, checksum=checksum) for report in reports]


@dataclass
class Holdings:
    """What one file on disk holds, which may be an archive. `skipped` pairs a reason with the name of a file."""

    stamp: tuple[int, ...] = ()
    reports: list[Report] = field(default_factory=list)
    failures: list[InputError] = field(default_factory=list)
    skipped: list[tuple[str, str]] = field(default_factory=list)

    def _add(self, file: InputFile, event: str | None) -> None:
        if file.suffix not in _SUFFIXES:
            self.skipped.append(("a file whose name does not end in .xml or .json", file.name))
        elif (read := reports_in(content := Content(file), event)) is None:
            self.skipped.append(("no report of an earthquake", f"{file.name} ({format_of(content).name})"))
        else:
            self.reports += read

    def read(self, path: Path, event: str | None) -> None:
        from yure.readers.stations.jma_stations import is_table  # which loads pandas

        try:
            for file in expand(path, None, "earthquake report"):
                try:
                    if not is_table(file):  # JMA's station tables may lie among the reports
                        self._add(file, event)
                except InputError as error:
                    self.failures.append(InputError(*error.args))  # without the traceback, which holds the file
            self.reports = with_checksum(self.reports, path)
        except InputError as error:
            self.failures.append(InputError(*error.args))


class Inbox:
    """Each file is read once, and again only if it changes. The folder `maps` is not searched, nor is any result."""

    def __init__(self, path: Path, maps: Path | None = None, event: str | None = None) -> None:
        self.path, self.event = path, event
        self._maps = None if maps is None or path.resolve().is_relative_to(maps.resolve()) else maps.resolve()
        self.files: dict[str, Holdings] = {}

    def _paths(self, unlisted: list[OSError]) -> Iterator[str]:
        if self.path.is_file():
            yield os.fspath(self.path)
            return
        for top, folders, names in os.walk(self.path, onerror=unlisted.append):
            folder = Path(top)
            folders[:] = sorted(n for n in folders if not is_clutter(n) and (folder / n).resolve() != self._maps)
            ours = {n for kind in KINDS if list_name(kind) in names for n in read_manifest(folder, kind).files}
            paths = (os.path.join(top, n) for n in sorted(set(names) - ours) if not is_clutter(n))  # noqa: PTH118
            yield from filter(os.path.isfile, paths)

    def look(self) -> list[Holdings]:
        """Bring `files` up to date, and return those that are new or changed."""
        before, unlisted = self.files, list[OSError]()
        self.files = {}
        for path in self._paths(unlisted):
            try:
                status = os.stat(path)  # noqa: PTH116 (a watch does this for every file, every few seconds)
            except OSError:
                continue  # it has just been cleared away
            stamp = (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
            if (held := before.get(path)) is None or held.stamp != stamp:
                (held := Holdings(stamp)).read(Path(path), self.event)
            self.files[path] = held
        for error in unlisted:
            failure = InputError(f"{error.filename}: the folder cannot be read ({error.strerror}).")
            self.files[error.filename] = before.get(error.filename) or Holdings(failures=[failure])
        return [held for path, held in self.files.items() if held is not before.get(path)]

    @property
    def reports(self) -> list[Report]:
        return [report for held in self.files.values() for report in held.reports]
