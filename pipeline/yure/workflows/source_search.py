"""The earthquakes that the user's scenarios, rupture files, reports and folders of reports stand for."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from yure.errors import InputError
from yure.files.content import Content
from yure.files.inputs import is_archive, one_file
from yure.readers.reports import earthquakes
from yure.readers.reports.as_source import source_of, why_unfit
from yure.readers.reports.earthquakes import ReportedEarthquake
from yure.readers.reports.inbox import Inbox, with_checksum
from yure.readers.reports.reader import reports_in
from yure.readers.reports.report import Report
from yure.readers.ruptures import reader
from yure.readers.source_options import SourceOptions
from yure.sources.source import Source
from yure.workflows.options import SourceLike

Named = tuple[SourceLike, Source | InputError]  # what the user named, with a source of it or why it cannot be read


@dataclass
class Found:
    """`given` has all but the earthquakes of reports, which are `reported`."""

    given: list[Named] = field(default_factory=list)
    reported: list[Named] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)  # without drills and the like
    skipped: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # files, by why they are
    unfit: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # and earthquakes
    has_reports: bool = False
    is_collection: bool = False  # whether the input may hold other earthquakes next time, so that each needs a folder

    @property
    def sources(self) -> list[Named]:
        return self.given + self.reported

    @property
    def notes(self) -> list[str]:
        return [
            f"skipped, as {why}: {', '.join(names[:4])}" + (f" and {len(names) - 4:,} more" if names[4:] else "")
            for why, names in [*self.skipped.items(), *self.unfit.items()]
        ]

    def single(self, spec: object) -> Source | None:
        """The source, if there is to be only one. If it cannot be read, or there is none, that raises an InputError."""
        if self.is_collection or len(self.sources) > 1:
            return None
        if not self.sources:
            raise _nothing_to_map(spec, self)
        _, source = self.sources[0]
        if isinstance(source, InputError):
            raise source
        return source


def _reports_in_folder(path: Path, event: str | None, output: Path | None, found: Found) -> list[Report]:
    """A file that cannot be read is a failure of its own, so that it does not hold up the others."""
    held = (inbox := Inbox(path, output, event)).look()
    failures = [error for each in held for error in each.failures]
    for why, name in (pair for each in held for pair in each.skipped):
        found.skipped[why].append(name)
    if not inbox.reports and not failures:
        raise InputError(
            f"{path}: holds no report of an earthquake. For a scenario or a rupture, name its file, and for a "
            "fault's trace give --dip."
        )
    found.given += [(path, error) for error in failures]
    return inbox.reports


def _reports_named(spec: SourceLike, event: str | None, output: Path | None, found: Found) -> list[Report] | None:
    """None if it is no report, and so is for the reader of scenarios and ruptures."""
    if isinstance(spec, Source) or reader.is_known_name(str(spec)):
        return None
    path = Path(spec)
    if path.is_dir() or (path.is_file() and is_archive(path.name)):
        reports = _reports_in_folder(path, event, output, found)
        found.is_collection |= path.is_dir() and not event
        return reports
    if not path.is_file():
        return None
    file = one_file(path)
    in_file = reports_in(Content(file), event)
    if in_file == []:
        raise InputError(f"{file}: holds no report of an earthquake.")
    return in_file and with_checksum(in_file, path)


def _add_earthquakes(
    reports: list[Report], where: str, options: SourceOptions, event: str | None, found: Found
) -> None:
    for report in reports:
        if report.unfit:
            found.skipped[report.unfit].append(Path(report.where).name)
    found.reports = [report for report in reports if not report.unfit]
    gathered = earthquakes.gather(found.reports)
    chosen = earthquakes.matching(gathered, event, where) if gathered else []
    found.is_collection |= len(chosen) > 1
    for earthquake in chosen:
        if why := why_unfit(earthquake, options, is_alone=not found.is_collection):
            found.unfit[why].append(earthquake.latest.label)
            continue
        try:
            found.reported.append((where, source_of(earthquake, options)))
        except InputError as error:
            found.reported.append((where, error))


def find_sources(
    specs: list[SourceLike], options: SourceOptions, event: str | None = None, output: Path | None = None
) -> Found:
    """The reports of all the files are pooled, so that each earthquake comes once. `output` is not searched."""
    found, reports, named = Found(), [], []
    is_sized = (options.dip, options.width, options.top_depth) != (None, None, None)
    traces = [spec for spec in specs if is_sized and not isinstance(spec, Source) and reader.may_be_trace(spec)]
    if is_sized and not traces:
        raise InputError("--dip, --width and --top-depth are for a fault's trace, and no source is a line layer.")
    for spec in specs:
        try:
            read = None if spec in traces else _reports_named(spec, event, output, found)
        except InputError as error:
            found.given.append((spec, error))
            continue
        if read is None:
            sources = [spec] if isinstance(spec, Source) else reader.read_each(spec, options)
            found.given += [(spec, each) for each in sources]
        else:
            reports += read
            named.append(str(spec))
    found.is_collection |= len(named) > 1 and not event
    if reports:
        _add_earthquakes(reports, ", ".join(named[:3]), options, event, found)
    found.has_reports = bool(reports) or any(getattr(source, "report", None) for _, source in found.sources)
    return found


def all_sources(spec: SourceLike, options: SourceOptions, event: str | None = None) -> list[Source]:
    """One or more. The first that cannot be read raises its error."""
    found = find_sources([spec], options, event)
    for _, source in found.sources:
        if isinstance(source, InputError):
            raise source
    if not found.sources:
        raise _nothing_to_map(spec, found)
    return [source for _, source in found.sources if isinstance(source, Source)]


def _nothing_to_map(spec: object, found: Found) -> InputError:
    return InputError(
        f"{spec}: there is no earthquake to map, since it is {' or '.join(found.skipped | found.unfit)}. Name a "
        "report with a hypocentre, a scenario or a rupture. Observations go with --stations."
    )


def one_source(spec: SourceLike, options: SourceOptions | None = None, event: str | None = None) -> Source:
    sources = all_sources(spec, options or SourceOptions(), event)
    if sources[0].report is not None:
        earthquakes.only([ReportedEarthquake([source.report]) for source in sources], spec)
    elif len(sources) > 1:
        raise InputError(f"{spec}: holds {len(sources)} faults. Pick one, as in {spec}:{sources[0].code}.")
    return sources[0]
