"""Any station files as one table."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path

import pandas as pd

from yure import limits
from yure.errors import InputError
from yure.files import places, repeats
from yure.files.choices import NO_CHOICES, Choices
from yure.files.content import Content
from yure.files.formats import format_of
from yure.files.frames import TableLike, as_inputs
from yure.files.inputs import InputFile, expand
from yure.messages import Message
from yure.models.components import HORIZONTAL
from yure.readers.reports import earthquakes, observed
from yure.readers.reports.reader import reports_in
from yure.readers.reports.report import Report
from yure.readers.stations import delimited, jma_stations, knet, report_times, stationlist
from yure.readers.stations import table as stations

_INPUT = "yure_input"  # a column that says, while the inputs are joined, which one each row is from
_FRAME = "the station table"


def checked_component(component: str | None) -> str | None:
    name = component and component.replace("-", " ").replace("_", " ")
    if name not in (None, *HORIZONTAL, "vertical"):
        raise InputError(f"component {component!r}: choose among geometric-mean, larger, vector and vertical.")
    return name


def station_files(path: Path) -> Iterator[InputFile]:
    for file in expand(path, (*places.SUFFIXES, ".xml", ".dat", *knet.SUFFIXES), "station file"):
        if (file.named or not jma_stations.is_table(file)) and not places.is_paperwork(file):
            yield file


def _finished(frame: pd.DataFrame, where: object, notes: list[str]) -> pd.DataFrame:
    """Check the joined table, and drop the stations that have no value or are there twice."""
    if not (frame["lat"].abs() <= 90).all() or not (frame["lon"].abs() <= 360).all():
        raise InputError(f"{where}: a station's position is impossible. Are longitude and latitude swapped?")
    shaking = [name for name in frame.columns if stations.parse_measure(str(name))]
    useful = frame[shaking].notna().any(axis=1)
    if not useful.any():
        raise InputError(f"{where}: no station has a usable value. It needs {delimited.EXPECTED}.")
    if not useful.all():
        notes.append(Message("stations_all_flagged", count=(~useful).sum()))
    frame = frame[useful].dropna(axis=1, how="all")
    for name in ("class_only", "truncated", "at_least") if "intensity" in frame else ("class_only",):
        frame[name] = stations.marked(frame, name)
    if not stations.marked(frame, "at_least").any():
        frame = frame.drop(columns="at_least", errors="ignore")
    if (repeated := frame.drop(columns=_INPUT).duplicated()).any():
        notes.append(Message("repeated_stations", count=repeated.sum()))
    frame = frame[~repeated].reset_index(drop=True)
    limits.check(len(frame.drop_duplicates(["lon", "lat"])), limits.STATIONS, "stations", where)
    first_rows = frame.pop(_INPUT).drop_duplicates()
    frame.attrs = {"notes": notes, "component": stations.COMPONENT, "inputs": dict(first_rows.items())}
    return frame


@dataclass
class _Inputs:
    """The observations of several inputs, as each file is read. Its format is told from its content."""

    wanted: places.Wanted
    event: str | None
    notes: list[str] = field(default_factory=list)
    frames: list[tuple[object, pd.DataFrame]] = field(default_factory=list)  # each with where it came from
    reports: list[Report] = field(default_factory=list)
    records: list[knet.Record] = field(default_factory=list)
    tables: list[places.Candidate] = field(default_factory=list)

    def add(self, file: InputFile) -> None:
        content = Content(file)
        key = format_of(content).key
        if key == "knet":
            self.records += knet.parse(content.text, file)
        elif key == "stationlist":
            self.frames.append((file, stationlist.parse(content.text, file)))
        elif (reports := reports_in(content, self.event)) is not None:
            self.reports += reports
        else:
            self.tables += places.candidates_in(content, self.wanted)

    def report(self, where: str) -> Report | None:
        """The latest of the one earthquake that the reports are of. A drill is used only if there is nothing else."""
        if not self.reports:
            return None
        real = [report for report in self.reports if not report.unfit]
        gathered = earthquakes.gather(real or self.reports)
        observing = [each for each in gathered if each.latest.observed is not None]
        if not observing and (self.frames or self.tables or self.records):
            return None
        earthquake = earthquakes.only(earthquakes.matching(observing or gathered, self.event, where), where)
        if earthquake.is_cancelled:
            raise InputError(f"{where}: the report of {earthquake.latest.label} has been cancelled.")
        if not real:
            self.notes.append(Message("report_unfit", file=where, why=earthquake.latest.unfit))
        return earthquake.latest


def _about(report: Report) -> dict[str, object]:
    """What a report says of its earthquake, for a check against the source."""
    origin = asdict(report.origin) if report.origin else {}
    known = {name: origin.get(name) for name in ("lon", "lat", "magnitude")}
    return known | {
        "reference": report.reference,
        "time": report.time.isoformat() if report.time else None,
        "where": report.where,
    }


def read(
    given: TableLike | Iterable[TableLike] | None,
    choices: Choices = NO_CHOICES,
    tables: jma_stations.StationTables | None = None,
    event: str | None = None,
    component: str | None = None,
    own: Report | None = None,
) -> pd.DataFrame:
    """Files and DataFrames as one station table, with the observations of the source's `own` report.

    A report among the files takes the place of that one. In the table's attrs, "notes" says what was left out, "inputs"
    names the input that starts at each row, and "report" says which earthquake a report was of.
    """
    component, inputs = checked_component(component), [] if given is None else as_inputs(given, "stations")
    where = ", ".join(_FRAME if isinstance(each, pd.DataFrame) else str(each) for each in inputs[:3])
    found, about = _Inputs(places.Wanted("stations", choices), event), None
    for each in inputs:
        if isinstance(each, pd.DataFrame):
            found.notes += each.attrs.get("notes", [])
            rows = places.from_frame(each, "stations", _FRAME, found.wanted)
            is_ours = each.attrs.get("component") == stations.COMPONENT and "class_only" in each  # from read_stations
            found.frames.append((_FRAME, delimited.parse(rows, None if is_ours else component, found.notes)))
            if "report" in each.attrs:
                about, own = each.attrs["report"] | {"where": _FRAME}, None
        else:
            for file in station_files(each):
                found.add(file)
    if report := found.report(where) or own:
        placed = observed.station_table(report, tables or jma_stations.StationTables(None), found.notes)
        found.frames.append((report.where, placed))
        about = _about(report) | {"is_own": report is own}
    if found.tables or choices.layers:
        read_tables = repeats.without_copies(places.read_candidates(found.tables, found.wanted), choices)
        repeats.refuse_repeated_sheets(read_tables, choices, "stations")
        found.frames += [(each.where, delimited.parse(each, component, found.notes)) for each in read_tables]
    if found.records:
        found.frames.append(("the records", knet.observations(found.records, event, found.notes)))
    if not found.frames:
        raise InputError(f"{where}: no observations are given.")
    where = where or str(found.frames[0][0])
    parts = [stations.with_truncation(frame).assign(**{_INPUT: n}) for n, (_, frame) in enumerate(found.frames)]
    joined = report_times.from_the_first(pd.concat(parts, ignore_index=True), where)
    frame = _finished(joined, where, list(dict.fromkeys(found.notes)))
    frame.attrs["inputs"] = {row: str(found.frames[number][0]) for row, number in frame.attrs["inputs"].items()}
    if about:
        frame.attrs["report"] = about
    return frame
