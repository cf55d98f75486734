"""Writing the results of one source, or of many with their envelope."""

import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from yure.errors import InputError, warn
from yure.files import atomic
from yure.files.earlier import earlier_results
from yure.grid import tiles
from yure.maps.scheduler import Scheduler
from yure.outputs.map_folder import write_results
from yure.outputs.view import Overlay
from yure.progress import progress
from yure.shaking.envelope import envelope_map
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.workflows.finding_sources import Found
from yure.workflows.options import SourceLike
from yure.workflows.run_setup import MapToWrite, NoLandInReach, RunSetup

_ENVELOPE = "envelope"


def write_result(
    result: MapToWrite,
    folder: Path,
    formats: frozenset[str],
    scheduler: Scheduler,
    tile_size: int = tiles.TILE,
    fingerprint: str | None = None,
) -> None:
    with atomic.new_results(folder, result.cellmap.attrs.get("yure_format", "shaking"), fingerprint) as stage:
        write_results(stage, result.cellmap, formats, scheduler, result.overlay, tile_size)
        if result.station_table is not None:
            from yure.outputs.tables.writers import write_csv

            write_csv(stage.path("station_residuals.csv"), result.station_table, synthetic=result.cellmap.synthetic)


def _safe_name(label: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", label)[:80].strip("._") or "source"


def _folder_names(found: list[tuple[SourceLike, Source | InputError]]) -> list[str]:
    """A distinct, safe name for each source: its code or its earthquake's ID, or else its file's name."""
    names, taken = [], {_ENVELOPE}
    for spec, source in found:
        if isinstance(source, Source) and (source.code or source.report_name):
            label = source.code or source.report_name
        elif isinstance(spec, Source):
            label = spec.name
        else:  # ShakeMap calls every file rupture.json, so its folder says more
            label = Path(spec).absolute().parent.name if Path(spec).stem == "rupture" else Path(spec).stem
        stem = name = _safe_name(label)
        count = 1
        while name.casefold() in taken:
            name = f"{stem}-{(count := count + 1)}"
        taken.add(name.casefold())
        names.append(name)
    return names


def _flag_names(names: list[str]) -> list[str]:
    """CF allows only ASCII in flag_meanings, so any other name is replaced by its number."""
    return [name if name.isascii() else f"source{number}" for number, name in enumerate(names, start=1)]


def _write_envelope(
    done: dict[str, Prediction],
    reached: np.ndarray,
    setup: RunSetup,
    folder: Path,
    formats: frozenset[str],
    scheduler: Scheduler,
    notes: list[str],
) -> str:
    from yure.outputs.tables.writers import write_csv

    fingerprint = hashlib.sha256(
        repr([notes, *((name, setup.fingerprint(p, formats)) for name, p in done.items())]).encode()
    ).hexdigest()
    if atomic.is_finished(folder, "shaking", fingerprint):
        return "skipped"
    import pandas as pd

    flags = dict(zip(_flag_names(list(done)), done.values(), strict=True))
    cellmap = envelope_map(setup.ground.subset(reached), flags, setup.reach, setup.inputs, notes)
    rows = [
        (number, name, p.source.name, p.source.magnitude, p.source.magnitude_scale)
        for number, (name, p) in enumerate(done.items(), 1)
    ]
    with atomic.new_results(folder, "shaking", fingerprint) as stage:
        write_results(stage, cellmap, formats, scheduler, Overlay(), setup.tile_size)
        write_csv(
            stage.path("sources.csv"), pd.DataFrame(rows, columns=["source", "folder", "name", "magnitude", "scale"])
        )
    return "written"


@dataclass
class _Batch:
    """What has become of each source so far."""

    setup: RunSetup
    output: Path
    formats: frozenset[str]
    scheduler: Scheduler
    wants_envelope: bool
    states: dict[Path, str] = field(default_factory=dict)
    done: dict[str, Prediction] = field(default_factory=dict)  # only for the envelope
    failures: list[str] = field(default_factory=list)
    notes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # the sources of each warning

    def __post_init__(self) -> None:
        self.reached = np.zeros(len(self.setup.ground.cells), dtype=bool)

    def add(self, name: str, source: Source) -> None:
        """Write one source's folder, unless it holds this very result."""
        setup, folder = self.setup, self.output / name
        stations = setup.observations(source)
        prediction = setup.prediction(source, is_conditioned=stations is not None)
        fingerprint = setup.fingerprint(prediction, self.formats, stations)
        is_finished = atomic.is_finished(folder, "shaking", fingerprint)
        if not is_finished or self.wants_envelope:
            at, ground = setup.reached(prediction)
            result = setup.map_of(prediction, ground, stations, for_report="html" in self.formats)
            if not is_finished:
                write_result(result, folder, self.formats, self.scheduler, setup.tile_size, fingerprint)
            for note in result.cellmap.warnings:
                self.notes[note].append(name)
            if self.wants_envelope:
                self.done[name], self.reached[at] = prediction, True
        self.states[folder] = "skipped" if is_finished else "written"

    def withdraw(self, name: str) -> None:
        """Remove an earlier run's map of an earthquake that has been cancelled, or now goes by another name."""
        folder = self.output / name
        if folder not in self.states and earlier_results(folder, "shaking").files:
            atomic.remove_results(folder, "shaking")
            self.states[folder] = "withdrawn"
            warn(f"{folder}: the map is removed, since the reports no longer stand behind it")

    @property
    def warnings(self) -> list[str]:
        lines = []
        for note, (first, *others) in self.notes.items():
            lines.append(f"{first} and {len(others)} more: {note}" if others else f"{first}: {note}")
        return lines


def run_batch(
    found: Found, setup: RunSetup, output: Path, formats: frozenset[str], scheduler: Scheduler
) -> dict[Path, str]:
    """A folder for each source. Scenarios also get an envelope, and earthquakes that have happened do not."""
    batch = _Batch(setup, output, formats, scheduler, wants_envelope=not found.has_reports)
    names = _folder_names(found.sources)
    for name, (_, source) in progress("sources", list(zip(names, found.sources, strict=True))):
        try:
            if isinstance(source, InputError):
                raise source
            batch.add(name, source)
        except NoLandInReach as error:
            batch.notes[str(error)].append(name)
        except InputError as error:
            batch.failures.append(str(error))
    mapped, lines = len(batch.states), batch.warnings
    warn(*found.notes, *lines)
    for name in set(map(_safe_name, found.outdated)) - set(names):
        batch.withdraw(name)

    if batch.done:
        if batch.failures:
            lines.append(f"{len(batch.failures)} sources failed and are not in this envelope")
        batch.states[output / _ENVELOPE] = _write_envelope(
            batch.done, batch.reached, setup, output / _ENVELOPE, formats, scheduler, lines
        )
    if batch.failures or not (mapped or found.has_reports):
        summary = f"{len(batch.failures)} of {len(found.sources)} sources failed, and {mapped} are in {output}"
        raise InputError(summary + "".join(f"\n  {failure}" for failure in batch.failures))
    return batch.states
