"""What a folder of maps remembers of its earthquakes, so that they outlast the files in the inbox.

Each earthquake has one record, with all its reports. That lies in its map's folder, or beside the folders if it has no
map. A run pools these reports with the inbox's and groups them afresh, so any order of arrival ends in the same maps.
"""

import hashlib
import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from yure.errors import InputError, warn
from yure.files import atomic, locks
from yure.files.manifest import read_manifest
from yure.files.text import safe_name
from yure.readers.reports.earthquakes import ReportedEarthquake, gather
from yure.readers.reports.report import Report
from yure.readers.reports.stored import StoredReport, restored, stored

OWN_FOLDER, TELEGRAMS, ENVELOPE = ".yure-watch", "telegrams", "envelope"
_RECORD, _UNMAPPED = ".yure-earthquake.json", ".yure-unmapped-"
_FORMAT_VERSION = 1


class MapNote(msgspec.Struct, frozen=True):
    """Of the map in a folder: what it was made from, and its fingerprint."""

    settings: str
    reports: str  # a digest of them all
    job: str
    report_title: str = ""
    issued: str | None = None
    is_by_estimate: bool = False  # whether `watch` made it because the model, and no report, reached its threshold


class _RecordFile(msgspec.Struct):
    format_version: int
    folder: str  # by which a user's copy under another name is told from the original
    map: MapNote | None
    reports: list[StoredReport]


@dataclass
class _Record:
    path: Path
    stamp: tuple[int, int]
    map: MapNote | None
    reports: list[Report]

    @property
    def folder(self) -> Path | None:
        return self.path.parent if self.path.name == _RECORD else None


def _digest(reports: Iterable[Report]) -> str:
    """Of what a record keeps of them."""
    return hashlib.sha256(" ".join(sorted(report.digest for report in reports)).encode()).hexdigest()[:32]


@dataclass
class Entry:
    """One earthquake and its folder. `outdated` are the other places where it has been kept."""

    earthquake: ReportedEarthquake
    folder: Path
    is_due: bool  # whether the inbox has a report of it, or a report has moved to or from it
    map: MapNote | None = None
    outdated: list[Path] = field(default_factory=list)
    recorded: str = ""  # the digest of the reports in its record

    @property
    def digest(self) -> str:
        return _digest(self.earthquake.reports)

    def is_mapped_with(self, settings: str) -> bool:
        """Whether its folder holds the whole map of just these reports."""
        if self.map is None or self.outdated or (self.map.settings, self.map.reports) != (settings, self.digest):
            return False
        return atomic.finished_job(self.folder, "shaking") == self.map.job


def note_of(entry: Entry, settings: str, job: str, *, is_by_estimate: bool = False) -> MapNote:
    issued = entry.earthquake.latest.issued
    title = entry.earthquake.report_title
    return MapNote(settings, entry.digest, job, title, issued.isoformat() if issued else None, is_by_estimate)


def _without_replaced(remembered: list[Report], present: list[Report]) -> list[Report]:
    """A report that has been corrected in its own file, or that has no date, gives way to the one that is there now."""

    def key(report: Report) -> object:
        which = (report.agency, report.whole_id or report.event_id or report.time, report.kind, report.serial)
        return which, report.issued and (report.issued, report.path.name)

    there = set(map(key, present))
    return [report for report in remembered if key(report) not in there]


class EarthquakeFolders:
    """`reserved` are the names of other folders that this run writes."""

    def __init__(self, output: Path, reserved: Iterable[str] = ()) -> None:
        self.output, self.own = output, output / OWN_FOLDER
        self._reserved = {name.casefold() for name in (*reserved, TELEGRAMS, ENVELOPE, "index.html", "index.json")}
        self._records: dict[Path, _Record] = {}
        self._unmapped = output

    @contextmanager
    def held(self, *, is_watch: bool = False) -> Iterator[None]:
        """Runs take turns. A watch never gives up its turn, so nothing waits for one."""
        busy = InputError(f"{self.output}: `yure watch` is running on this folder. Stop it, or choose another folder.")
        with ExitStack() as held:
            if is_watch or self.own.is_dir():
                held.enter_context(locks.locked(self.own, busy))
            if not is_watch:
                held.close()
            held.enter_context(locks.turn_in(self.output))
            yield

    def _read(self, path: Path) -> _Record | None:
        try:
            status = path.stat()
            stamp = status.st_size, status.st_mtime_ns
            if (known := self._records.get(path)) and known.stamp == stamp:
                return known
            content = json.loads(path.read_bytes())
            if content["format_version"] != _FORMAT_VERSION:
                raise InputError(f"{path}: written in a later format. Upgrade yure.")
            record = msgspec.convert(content, _RecordFile)
            if path.name == _RECORD and safe_name(path.parent.name) != safe_name(record.folder):
                return None
            return _Record(path, stamp, record.map, [restored(each, self.output) for each in record.reports])
        except (FileNotFoundError, NotADirectoryError):
            return None
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            warn(f"{path}: this record of an earthquake cannot be read ({error}), so only the inbox's reports count")
            return None

    def _load(self) -> None:
        self._unmapped = self.own if self.own.is_dir() else self.output
        paths = [self.output / name / _RECORD for name in sorted(os.listdir(self.output))]  # noqa: PTH208
        paths += sorted(path for place in (self.output, self.own) for path in place.glob(f"{_UNMAPPED}*.json"))
        self._records = {path: record for path in paths if (record := self._read(path))}

    def _name(self, entries: list[Entry], homes: list[list[_Record]]) -> None:
        """An earthquake keeps a folder that has its name, and otherwise takes the first such name that is free."""
        taken, unnamed = set(self._reserved), []
        for entry, records in zip(entries, homes, strict=True):
            pattern = re.escape(entry.folder.name) + r"(-\d+)?"
            own = [each for each in records if each.folder and re.fullmatch(pattern, each.folder.name)]
            if record := next((each for each in own if each.path.parent.name.casefold() not in taken), None):
                entry.folder, entry.map = record.path.parent, record.map
                taken.add(entry.folder.name.casefold())
            else:
                unnamed.append(entry)
        owner = {each.path.parent.name.casefold(): each for each in self._records.values() if each.folder}
        for entry in unnamed:
            stem = name = entry.folder.name
            count = 1
            while name.casefold() in taken or name.casefold() in owner:
                name = f"{stem}-{(count := count + 1)}"
            taken.add(name.casefold())
            entry.folder = self.output / name

    def entries(self, present: list[Report]) -> list[Entry]:
        """Every earthquake that the reports or the records know of, in the order of their first reports."""
        self._load()
        remembered = [report for record in self._records.values() for report in record.reports]
        earthquakes = gather([*present, *_without_replaced(remembered, present)])
        number_of = {report.digest: number for number, each in enumerate(earthquakes) for report in each.reports}
        number_by_name = {name: number for number, each in enumerate(earthquakes) for name in each.names}
        homes: dict[int, list[_Record]] = defaultdict(list)
        for record in self._records.values():
            numbers = {number_of[each.digest] for each in record.reports if each.digest in number_of}
            if not numbers and record.reports:  # all its reports have been replaced
                numbers = {number_by_name.get(ReportedEarthquake(record.reports).names[0], -1)}
            for number in numbers:
                homes[number].append(record)
        here = {report.digest for report in present}
        entries = [
            Entry(each, self.output / safe_name(each.names[0]), any(report.digest in here for report in each.reports))
            for each in earthquakes
        ]
        self._name(entries, [homes[number] for number in range(len(entries))])
        current = {self._record_path(entry, is_mapped) for entry in entries for is_mapped in (True, False)}
        for number, entry in enumerate(entries):
            own = [self._records.get(self._record_path(entry, is_mapped)) for is_mapped in (True, False)]
            entry.recorded = next((_digest(record.reports) for record in own if record), "")
            entry.outdated = [record.path for record in homes[number] if record.path not in current]
            entry.is_due |= entry.recorded != entry.digest or bool(entry.outdated)
            # A release that kept no records named the folder after the first report.
            earlier = [self.output / safe_name(name) / _RECORD for name in entry.earthquake.names[1:]]
            unknown = [path for path in earlier if path not in current and path not in self._records]
            entry.outdated += [path for path in unknown if path.parent.is_dir() and _has_map(path.parent)]
        return entries

    def still_has(self, entry: Entry) -> bool:
        """Whether the entry's map has not been deleted since."""
        return self._record_path(entry, is_mapped=True).is_file()

    def _record_path(self, entry: Entry, is_mapped: bool) -> Path:
        """A watch sees thousands of small earthquakes, and so has a folder for their records."""
        return entry.folder / _RECORD if is_mapped else self._unmapped / f"{_UNMAPPED}{entry.folder.name}.json"

    def _write(self, entry: Entry, is_mapped: bool) -> None:
        reports = [stored(report, self.output) for report in entry.earthquake.reports]
        content = msgspec.to_builtins(_RecordFile(_FORMAT_VERSION, entry.folder.name, entry.map, reports), enc_hook=str)
        with atomic.new_file(self._record_path(entry, is_mapped)) as part:
            part.write_text(json.dumps(content, separators=(",", ":")), encoding="ascii")
        entry.recorded = entry.digest

    def _withdraw(self, records: list[Path]) -> list[Path]:
        """Remove these records and the maps beside them, and return the folders that had one."""
        withdrawn = [path.parent for path in records if path.name == _RECORD and _has_map(path.parent)]
        for path in records:
            if path.parent in withdrawn:
                atomic.remove_results(path.parent, "shaking", also=_RECORD)
            with suppress(OSError):
                path.unlink()
        return withdrawn

    def mapped(self, entry: Entry, note: MapNote) -> list[Path]:
        """Record a map that is now in the entry's folder. Returns the folders whose maps it has replaced."""
        entry.map = note
        self._write(entry, is_mapped=True)
        withdrawn = self._withdraw([*entry.outdated, self._record_path(entry, is_mapped=False)])
        entry.outdated = []
        return withdrawn

    def unmapped(self, entry: Entry, *, withdraws: bool) -> list[Path]:
        """Record an earthquake that gets no map now. Returns the folders whose maps go, if it `withdraws` them."""
        has_record = self._record_path(entry, is_mapped=True).exists()
        if not withdraws:
            if entry.recorded != entry.digest:
                self._write(entry, is_mapped=has_record)
            self._withdraw([path for path in entry.outdated if path.name != _RECORD])
            return []
        entry.map = None
        if has_record or entry.recorded != entry.digest:
            self._write(entry, is_mapped=False)
        withdrawn = self._withdraw([*entry.outdated, self._record_path(entry, is_mapped=True)])
        entry.outdated = []
        return withdrawn


def _has_map(folder: Path) -> bool:
    return bool(read_manifest(folder, "shaking").files)
