"""`yure watch`: reports in, maps and an index out, with nobody at the keyboard."""

import gc
import importlib
import logging
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from yure import jma
from yure.errors import DownloadError, InputError, OutputError, YureError, YureWarning
from yure.files import atomic
from yure.files.manifest import read_manifest
from yure.files.times import JAPAN
from yure.outputs.web import index
from yure.readers.reports.as_source import WITHDRAWING, source_of, why_unfit
from yure.readers.reports.feed import Feed
from yure.readers.reports.inbox import Inbox
from yure.workflows.batch_task import FolderMaker, Order
from yure.workflows.earthquake_folders import TELEGRAMS, EarthquakeFolders, Entry, note_of
from yure.workflows.felt_area import felt
from yure.workflows.run import NoLandInReach

INBOX_INTERVAL_S = 0.5  # between two looks at a folder
RETRY_S = 60.0  # before a map that failed is tried again, doubled each time up to an hour
INDEX_INTERVAL_S = 60.0
_STRONG = jma.CLASSES.index("5-")  # an earthquake that reached this goes before any that did not
_LOADED_AHEAD = {
    "nc": ("h5netcdf",),
    "png": ("yure.outputs.pictures.picture",),
    "html": ("yure.outputs.web.report",),
}


def log(line: str) -> None:
    """One line, whatever a report or a server has put in it."""
    logging.getLogger("yure.watch").info("".join(letter if letter.isprintable() else " " for letter in line))


def _cause(error: Exception) -> str:
    return str(error) if isinstance(error, YureError) else f"{type(error).__name__}: {error}"


def _urgency(entry: Entry) -> tuple[bool, float]:
    when = entry.earthquake.latest.time
    return entry.earthquake.intensity >= _STRONG, when.timestamp() if when else 0


class Watch:
    """It follows `feed` into the output's folder of telegrams, or else reads `inbox`. `threshold` is a class."""

    def __init__(self, maker: FolderMaker, output: Path, feed: str, inbox: Path | None, threshold: int) -> None:
        if inbox is not None and not inbox.is_dir():
            raise InputError(f"{inbox}: no such folder. Make it, or check the path.")
        if inbox is not None and inbox.resolve() == output.resolve():
            raise InputError(f"{inbox}: this is also the folder of maps. Give each a folder of its own.")
        self.maker, self.setup, self.output, self.threshold = maker, maker.setup, output, threshold
        self.setup.is_one_of_several = True
        self.folders = EarthquakeFolders(output)
        self.feed = None if inbox else Feed(feed, output / TELEGRAMS, self.folders.own / "feed.json", log)
        self.inbox = Inbox(inbox or output / TELEGRAMS, output)
        self._entries: list[Entry] = []
        self._queue: list[Entry] = []  # the most urgent is last
        self._judged: dict[Path, str] = {}  # the digest of the reports for which each folder has been dealt with
        self._failed: dict[Path, tuple[int, float, Exception]] = {}  # how often, when to try again, and why
        self._rows: dict[Path, tuple[object, index.Row]] = {}
        self._read_at: float | None = None
        self._index_due = 0.0
        self._said: set[str] = set()

    def _log_once(self, line: str) -> None:
        if line not in self._said:
            log(line)
            self._said = {line} | (self._said if len(self._said) < 1000 else set())

    def _prepare(self) -> None:
        """Load now what the first earthquake would have to wait for."""
        index.refuse_users_index(self.output)
        modules = [name for each in self.maker.formats for name in _LOADED_AHEAD.get(each, ())]
        for name in ("yure.conditioning.station_results", "yure.outputs.tables.writers", *modules):
            importlib.import_module(name)
        if not self.setup.options.no_stations and not self.setup.has_station_tables(self.inbox.path):
            log("warning: there is no table of stations, so JMA's telegrams will fail. Run `yure fetch stations`.")
        self.setup.extent.sums  # noqa: B018 (the municipalities are laid over the ground)
        if self.feed:
            self.inbox.path.mkdir(exist_ok=True)
            self.feed.resume()

    def _look(self, *, is_first: bool = False) -> None:
        """Take in new reports, and queue the earthquakes that they concern."""
        if self.feed and not self.feed.seconds_until_due:
            self.feed.look()
            self._index_due = 0
        changed = self.inbox.look()
        self._read_at = self.feed.read_at if self.feed else time.time() if self.inbox.path.is_dir() else self._read_at
        for held in changed:
            for error in held.failures:
                log(f"failed {error}")
            unfit = [(each.unfit, Path(each.where).name) for each in held.reports if each.unfit and not is_first]
            for why, name in [*held.skipped, *unfit]:
                log(f"skipped {name}: {why}")
        is_retry_due = any(due <= time.monotonic() for _, due, _ in self._failed.values())
        if is_first or any(held.reports for held in changed) or (is_retry_due and not self._queue):
            self._entries = self.folders.entries([report for report in self.inbox.reports if not report.unfit])
            self._failed = {e.folder: self._failed[e.folder] for e in self._entries if e.folder in self._failed}
            self._queue = sorted(filter(self._is_pending, self._entries), key=_urgency)

    def _is_pending(self, entry: Entry) -> bool:
        if entry.folder in self._failed and self._failed[entry.folder][1] <= time.monotonic():
            return True
        is_behind = entry.map is not None and entry.map.reports != entry.digest
        return (entry.is_due or is_behind) and self._judged.get(entry.folder) != entry.digest

    def _reported_class(self, entry: Entry) -> int:
        """The greatest that any standing report has given, so that a correction downwards keeps the map up to date."""
        return max((report.intensity for report in entry.earthquake.standing), default=-1)

    def _pass_over(self, entry: Entry, why: str, *, withdraws: bool) -> None:
        is_news = entry.recorded != entry.digest
        if withdrawn := self.folders.unmapped(entry, withdraws=withdraws):
            log(f"withdrew {', '.join(folder.name for folder in withdrawn)}: {why}")
            self._index_due = 0
        elif is_news:
            log(f"skipped {entry.earthquake.latest.label}: {why}")

    def _map(self, entry: Entry) -> None:
        """A map that is there already is kept up to date whatever the threshold, unless an estimate alone caused it."""
        setup, earthquake, reported = self.setup, entry.earthquake, self._reported_class(entry)
        is_kept = entry.map is not None and not entry.map.is_by_estimate
        below = f"under intensity {jma.CLASSES[self.threshold]}"
        if why := why_unfit(earthquake, setup.options.source, is_alone=False):
            return self._pass_over(entry, why, withdraws=why in WITHDRAWING)
        if 0 <= reported < self.threshold and not is_kept:
            return self._pass_over(entry, below, withdraws=entry.map is not None or bool(entry.outdated))
        settings = f"watch {setup.settings(self.maker.formats, earthquake.latest)}"
        if entry.is_mapped_with(settings):
            return None
        started, source = time.monotonic(), source_of(earthquake, setup.options.source)
        stations = setup.observations(source)
        expected = felt(setup.prediction(source, is_conditioned=stations is not None), setup.ground.cells, stations)
        if reported < 0 and expected.intensity < self.threshold and not is_kept:
            return self._pass_over(entry, f"{below}, by the model", withdraws=bool(entry.map or entry.outdated))
        reach = expected.reach if setup.options.map.max_distance is None else None
        finished = atomic.finished_job(entry.folder, "shaking")
        outcome = self.maker(Order(entry.folder.name, entry.folder, source, stations, finished, reach))
        if isinstance(outcome.error, NoLandInReach):
            return self._pass_over(entry, "it is too far from the mapped land", withdraws=True)
        if outcome.error:
            raise outcome.error
        note = note_of(entry, settings, outcome.fingerprint, is_by_estimate=reported < 0 and not is_kept)
        replaced = "".join(f", in place of {folder.name}" for folder in self.folders.mapped(entry, note))
        self._index_due = 0
        if outcome.is_written:
            report = f"{note.report_title or 'the report'} of {note.issued or 'unknown date'}{replaced}"
            log(f"mapped {entry.folder.name}: {source.name}, from {report}, in {time.monotonic() - started:.1f} s")
        return None

    def _deal_with(self, entry: Entry) -> None:
        """No failure of one earthquake, even one that yure does not foresee, may stop the next."""
        try:
            self._map(entry)
            self._failed.pop(entry.folder, None)
        except Exception as error:
            count = self._failed.get(entry.folder, (0,))[0]
            due = time.monotonic() + RETRY_S * min(2**count, 60)
            kind = InputError if isinstance(error, InputError) else OutputError
            self._failed[entry.folder] = min(count + 1, 10), due, kind(f"{entry.folder.name}: {_cause(error)}")
            log(f"failed {self._failed[entry.folder][2]}")
            self._index_due = 0
            with self._surviving():
                self.folders.unmapped(entry, withdraws=False)
        self._judged[entry.folder] = entry.digest

    def _row(self, entry: Entry, is_waiting: bool) -> index.Row | None:
        if entry.map and not self.folders.still_has(entry):
            entry.map = None
        report, note, intensity = entry.earthquake.latest, entry.map, entry.earthquake.intensity
        is_failed, origin = entry.folder in self._failed, report.origin
        is_coming = is_waiting and self._reported_class(entry) >= self.threshold
        if origin is None or not (note or is_failed or is_coming):
            return None
        status = "failed" if is_failed else "waiting"
        if note:
            status = "mapped" if note.reports == entry.digest else "outdated"
        key = (status, note, entry.digest)
        if self._rows.get(entry.folder, (None,))[0] != key:
            self._rows[entry.folder] = (
                key,
                index.Row(
                    id=entry.earthquake.latest.event_id or entry.folder.name,
                    folder=entry.folder.name,
                    status=status,
                    time=report.time.isoformat() if report.time else None,
                    place=origin.place,
                    lon=origin.lon,
                    lat=origin.lat,
                    depth=origin.depth,
                    magnitude=origin.magnitude,
                    magnitude_scale=origin.scale,
                    is_over_8=origin.is_over_8,
                    max_intensity=jma.CLASSES[intensity] if intensity >= 0 else None,
                    report=note.report_title if note else None,
                    report_issued=note.issued if note else None,
                    files=tuple(sorted(read_manifest(entry.folder, "shaking").files)) if note else (),
                ),
            )
        return self._rows[entry.folder][1]

    def _problem(self) -> str:
        """For a page that others may read, so it names no path of this machine."""
        if self.feed and self.feed.problem:
            return self.feed.problem
        unread = sum(bool(held.failures) for held in self.inbox.files.values())
        return f"{unread:,} files or folders of reports cannot be read; the log names them" if unread else ""

    def _write_index(self) -> None:
        waiting = {entry.folder for entry in self._queue}
        rows = [row for entry in self._entries if (row := self._row(entry, entry.folder in waiting))]
        read_at = None if self._read_at is None else datetime.fromtimestamp(self._read_at, JAPAN)
        index.write_index(self.output, rows, read_at, self._problem())
        self._index_due = time.monotonic() + INDEX_INTERVAL_S

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """A full disk or a share that has dropped may come back."""
        try:
            yield
        except (YureError, OSError) as error:
            self._log_once(f"failed {_cause(error)}")

    def _work(self, *, once: bool) -> None:
        """Until the queue is empty. A running watch looks for something more urgent after each map."""
        while self._queue:
            self._deal_with(self._queue.pop())
            if self._index_due <= time.monotonic():
                with self._surviving():
                    self._write_index()
                gc.collect()  # a picture's objects refer to each other
                if not once:
                    return

    def _catch_up(self) -> None:
        if self.feed and (wait := self.feed.seconds_until_due):
            log(f"waiting {wait:.0f} s, since the feed was asked only just now, or has asked for a pause")
            while self.feed.seconds_until_due:
                time.sleep(self.feed.seconds_until_due)
        self._look(is_first=True)
        self._work(once=True)
        self._write_index()
        errors = [error for _, _, error in self._failed.values()]
        errors += [error for held in self.inbox.files.values() for error in held.failures]
        if self.feed and self.feed.problem:
            raise DownloadError(f"{self.feed.problem}. The maps may be behind; run it again later.")
        if errors:
            kind = InputError if all(isinstance(error, InputError) for error in errors) else OutputError
            raise kind(f"{len(errors):,} reports or maps failed, and the others are done. The first: {errors[0]}")

    def _follow(self) -> None:
        self._look(is_first=True)
        while True:
            self._work(once=False)
            with self._surviving():
                if self._index_due <= time.monotonic():
                    self._write_index()
            if not self._queue:
                time.sleep(min(INBOX_INTERVAL_S, self.feed.seconds_until_due) if self.feed else INBOX_INTERVAL_S)
            with self._surviving():
                self._look()

    def run(self, *, once: bool) -> None:
        """Without `once`, only KeyboardInterrupt ends it."""
        with self.folders.held(is_watch=True), warnings.catch_warnings():
            warnings.simplefilter("always", YureWarning)
            warnings.showwarning = lambda message, *_, **__: self._log_once(f"warning: {message}")
            self._prepare()
            log(f"watching {self.feed.url if self.feed else self.inbox.path}, for maps in {self.output}")
            self._catch_up() if once else self._follow()
