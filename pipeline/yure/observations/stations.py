"""Any station files as one table."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from yure import limits
from yure.errors import InputError
from yure.files import places, repeats, table_files, vectors
from yure.files.choices import NO_CHOICES, Choices
from yure.files.documents import parse_xml
from yure.files.frames import TableLike, as_inputs
from yure.files.inputs import InputFile, PathLike, expand
from yure.files.text import read_text
from yure.models.components import HORIZONTAL
from yure.observations import table as stations
from yure.observations.readers import bulletin, delimited, jma_stations, knet, report_times, stationlist, telegram


def checked_component(component: str | None) -> str | None:
    name = component and component.replace("-", " ").replace("_", " ")
    if name not in (None, *HORIZONTAL, "vertical"):
        raise InputError(f"component {component!r}: choose among geometric-mean, larger, vector and vertical.")
    return name


def station_files(path: Path) -> Iterator[InputFile]:
    for file in expand(path, (*places.SUFFIXES, ".xml", ".dat", *knet.SUFFIXES), "station file"):
        if not jma_stations.is_table(file) and not places.is_paperwork(file):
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
        notes.append(f"{(~useful).sum()} stations have no unflagged value, and are left out")
    frame = frame[useful].dropna(axis=1, how="all")
    for name in ("class_only", "truncated") if "intensity" in frame else ("class_only",):
        frame[name] = frame[name].eq(True) if name in frame else False
    if (repeated := frame.duplicated()).any():
        notes.append(f"{repeated.sum()} rows repeat a station and its values, and count once")
    frame = frame[~repeated].reset_index(drop=True)
    limits.check(len(frame.drop_duplicates(["lon", "lat"])), limits.STATIONS, "stations", where)
    frame.attrs = {"notes": notes, "component": stations.COMPONENT}
    return frame


@dataclass
class _Gathering:
    """The observations of several inputs, as each file is read. Its format is told from its content."""

    wanted: places.Wanted
    station_table: PathLike | None
    event: str | None
    notes: list[str] = field(default_factory=list)
    frames: list[pd.DataFrame] = field(default_factory=list)
    records: list[knet.Record] = field(default_factory=list)
    tables: list[places.Candidate] = field(default_factory=list)

    def add(self, file: InputFile) -> None:
        is_text = file.suffix not in (*table_files.WORKBOOKS, *vectors.SUFFIXES) or "json" in file.suffix
        text = read_text(file) if is_text else ""
        start = text.lstrip()[:1]
        if knet.looks_like(text):
            self.records += knet.parse(text, file)
        elif start == "{" and (file.suffix not in vectors.SUFFIXES or re.search('"channels"|"station_type"', text)):
            self.frames.append(stationlist.parse(text, file, self.notes))
        elif start == "<":
            root = parse_xml(text, file)
            if root.tag != "Report":
                raise InputError(f"{file}: not a JMA telegram. docs/inputs.md lists the station formats.")
            entries = jma_stations.read_entries(self.station_table, file)
            self.frames.append(telegram.parse(root, entries, file, self.notes))
        elif bulletin.looks_like(text):
            self._add_bulletin(text, file)
        else:
            self.tables += places.candidates_in(file, self.wanted, text)

    def _add_bulletin(self, text: str, file: InputFile) -> None:
        chosen = bulletin.choose(bulletin.events(text, file), self.event, file)
        entries = {entry.code: entry for entry in jma_stations.read_entries(self.station_table, file)}
        self.frames.append(bulletin.observations(chosen, entries))
        if missing := len(chosen.lines) - len(self.frames[-1]):
            self.notes.append(f"{missing} stations of {file} are not in the station table, and are left out")


def read(
    given: TableLike | Iterable[TableLike],
    choices: Choices = NO_CHOICES,
    station_table: PathLike | None = None,
    event: str | None = None,
    component: str | None = None,
) -> pd.DataFrame:
    """Files and DataFrames as one station table. Remarks on what was left out are in `attrs["notes"]`."""
    component, inputs = checked_component(component), as_inputs(given, "stations")
    found = _Gathering(places.Wanted("stations", choices), station_table, event)
    for each in inputs:
        if isinstance(each, pd.DataFrame):
            found.notes += each.attrs.get("notes", [])
            own = places.from_frame(each, "stations", "the station table", found.wanted)
            is_ours = each.attrs.get("component") == stations.COMPONENT and "class_only" in each  # from read_stations
            found.frames.append(delimited.parse(own, None if is_ours else component, found.notes))
        else:
            for file in station_files(each):
                found.add(file)
    if found.tables or choices.layers:
        tables = repeats.without_copies(places.read_candidates(found.tables, found.wanted), choices)
        repeats.refuse_repeated_sheets(tables, choices, "stations")
        found.frames += [delimited.parse(table, component, found.notes) for table in tables]
    if found.records:
        found.frames.append(knet.observations(found.records, event, found.notes))
    where = ", ".join("the station table" if isinstance(each, pd.DataFrame) else str(each) for each in inputs[:3])
    if not found.frames:
        raise InputError(f"{where}: no observations are given.")
    joined = pd.concat(map(stations.with_truncation, found.frames), ignore_index=True)
    return _finished(report_times.from_the_first(joined, where), where, list(dict.fromkeys(found.notes)))
