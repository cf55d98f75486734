"""The earthquakes that the user's scenarios, rupture files, reports and folders of reports stand for."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from yure.errors import InputError
from yure.files.content import Content
from yure.files.formats import format_of
from yure.files.inputs import InputFile, checksums, expand, is_archive, one_file
from yure.files.manifest import list_name
from yure.grid import geodesy
from yure.messages import Message
from yure.readers.reports import earthquakes
from yure.readers.reports.earthquakes import ReportedEarthquake
from yure.readers.reports.reader import reports_in
from yure.readers.reports.report import DISTANT, Report
from yure.readers.ruptures import reader
from yure.readers.source_options import SourceOptions
from yure.sources.source import Source
from yure.workflows.options import SourceLike

_REPORT_SUFFIXES = (".xml", ".json", ".geojson", ".qml", ".quakeml", ".dat", ".txt", "")
_GREAT_MAGNITUDE, _DEEPEST_GREAT_KM = 7.8, 100.0


@dataclass
class Found:
    """`sources` pairs what the user named with each of its sources, or with the reason that it cannot be read."""

    sources: list[tuple[SourceLike, Source | InputError]] = field(default_factory=list)
    skipped: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # reports, by why they are
    outdated: list[str] = field(
        default_factory=list
    )  # folders that an earlier run may have written, and none holds now
    has_reports: bool = False
    is_collection: bool = False  # whether the input may hold other earthquakes next time, so that each needs a folder

    @property
    def notes(self) -> list[str]:
        return [
            f"skipped, as {why}: {', '.join(names[:4])}" + (f" and {len(names) - 4:,} more" if names[4:] else "")
            for why, names in self.skipped.items()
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


def _source_of(earthquake: ReportedEarthquake, options: SourceOptions) -> Source:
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
        checksums=checksums(dict.fromkeys(each.path for each in earthquake.standing)),
        time=report.time,
        report=report,
        report_name=earthquake.names[0],
    )
    return options.applied(source, report.where)


def _why_unfit(earthquake: ReportedEarthquake, options: SourceOptions, *, is_alone: bool) -> str:
    """Why an earthquake gets no map. One that is alone is let through, to be mapped or refused with its reason."""
    origin = earthquake.latest.origin
    if earthquake.is_cancelled:
        return "cancelled"
    if origin is None:
        return "a report with no hypocentre"
    if is_alone:
        return ""
    if not geodesy.in_japan(origin.lon, origin.lat):
        return DISTANT
    if origin.depth is None and options.depth is None and not origin.depth_fault:
        return "a report with no depth (--depth)"
    if origin.magnitude is None and not (origin.is_over_8 or options.has_magnitude or origin.magnitude_fault):
        return "a report with no magnitude (--mj)"
    return ""


def _files_in(path: Path, output: Path | None, found: Found) -> Iterator[InputFile]:
    """Of a folder or an archive. JMA's station tables may lie among the reports, and so may the maps."""
    from yure.readers.stations.jma_stations import is_table  # which loads pandas

    maps = None if output is None or output.resolve() in (path.resolve(), *path.resolve().parents) else output.resolve()
    for file in expand(path, None, "earthquake report"):
        if is_table(file) or maps in file.path.resolve().parents or (file.path.parent / list_name("shaking")).exists():
            continue
        if file.suffix in _REPORT_SUFFIXES:
            yield file
        else:
            found.skipped["a file whose name does not end in .xml or .json"].append(file.name)


def _reports_in_folder(path: Path, event: str | None, output: Path | None, found: Found) -> list[Report]:
    """A file that cannot be read is a failure of its own, so that it does not hold up the others."""
    reports: list[Report] = []
    failures: list[InputError] = []
    for file in _files_in(path, output, found):
        try:
            read = reports_in(content := Content(file), event)
        except InputError as error:
            failures.append(error)
            continue
        if read is None:
            found.skipped["no report of an earthquake"].append(f"{file.name} ({format_of(content).name})")
        reports += read or []
    if not reports and not failures:
        raise InputError(
            f"{path}: holds no report of an earthquake. For a scenario or a rupture, name its file, and for a "
            "fault's trace give --dip."
        )
    found.sources += [(path, error) for error in failures]
    return reports


def _reports_named(spec: SourceLike, event: str | None, output: Path | None, found: Found) -> list[Report] | None:
    """None if it is no report, and so is for the reader of scenarios and ruptures."""
    if isinstance(spec, Source) or (str(spec) in reader.bundled() and not Path(spec).is_file()):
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
    return in_file


def _add_earthquakes(
    reports: list[Report], where: str, options: SourceOptions, event: str | None, found: Found
) -> None:
    for report in reports:
        if report.unfit:
            found.skipped[report.unfit].append(Path(report.where).name)
    gathered = earthquakes.gather(report for report in reports if not report.unfit)
    chosen = earthquakes.matching(gathered, event, where) if gathered else []
    found.is_collection |= len(chosen) > 1
    for earthquake in chosen:
        if why := _why_unfit(earthquake, options, is_alone=not found.is_collection):
            found.skipped[why].append(earthquake.latest.label)
            found.outdated += earthquake.names if earthquake.is_cancelled or why == DISTANT else []
            continue
        found.outdated += earthquake.names[1:]
        try:
            found.sources.append((where, _source_of(earthquake, options)))
        except InputError as error:
            found.sources.append((where, error))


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
            found.sources.append((spec, error))
            continue
        if read is None:
            sources = [spec] if isinstance(spec, Source) else reader.read_each(spec, options)
            found.sources += [(spec, each) for each in sources]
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
        f"{spec}: there is no earthquake to map, since it is {' or '.join(found.skipped)}. Name a report with a "
        "hypocentre, a scenario or a rupture. Observations go with --stations."
    )


def one_source(spec: SourceLike, options: SourceOptions | None = None, event: str | None = None) -> Source:
    sources = all_sources(spec, options or SourceOptions(), event)
    if sources[0].report is not None:
        earthquakes.only([ReportedEarthquake([source.report]) for source in sources], spec)
    elif len(sources) > 1:
        raise InputError(f"{spec}: holds {len(sources)} faults. Pick one, as in {spec}:{sources[0].code}.")
    return sources[0]
