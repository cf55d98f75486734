"""Many sources: a folder for each, and their envelope."""

import hashlib
from collections import defaultdict
from pathlib import Path

import numpy as np

from yure.errors import InputError, OutputError, warn
from yure.files import atomic
from yure.files.text import safe_name
from yure.maps.scheduler import Scheduler
from yure.messages import Message
from yure.outputs.map_folder import write_results
from yure.outputs.view import Overlay
from yure.shaking.envelope import envelope_map
from yure.sources.source import Source
from yure.workflows.batch_task import FolderMaker, Outcome, carry_out
from yure.workflows.earthquake_folders import ENVELOPE, EarthquakeFolders
from yure.workflows.report_batch import ReportBatch
from yure.workflows.run import NoLandInReach, RunSetup
from yure.workflows.source_search import Found, Named


def _folder_names(found: list[Named]) -> list[str]:
    """A distinct, safe name for each source: its code or its earthquake's ID, or else its file's name."""
    names, taken = [], {ENVELOPE}
    for spec, source in found:
        if isinstance(source, Source) and (source.code or source.report_name):
            label = source.code or source.report_name
        elif isinstance(spec, Source):
            label = spec.name
        else:  # ShakeMap calls every file rupture.json, so its folder says more
            label = Path(spec).absolute().parent.name if Path(spec).stem == "rupture" else Path(spec).stem
        stem = name = safe_name(label)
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
    outcomes: list[Outcome],
    setup: RunSetup,
    folder: Path,
    formats: frozenset[str],
    scheduler: Scheduler,
    notes: list[str],
) -> str:
    fingerprint = hashlib.sha256(
        repr([notes, *((each.name, each.fingerprint) for each in outcomes)]).encode()
    ).hexdigest()
    if atomic.finished_job(folder, "shaking") == fingerprint:
        return "skipped"
    import pandas as pd

    from yure.outputs.tables.writers import write_csv

    done = {each.name: each.prediction for each in outcomes if each.prediction}
    in_any = np.bitwise_or.reduce([each.reached for each in outcomes if each.reached is not None])
    reached = np.unpackbits(in_any, count=len(setup.ground.cells)).astype(bool)
    flags = dict(zip(_flag_names(list(done)), done.values(), strict=True))
    cellmap = envelope_map(setup.ground.subset(reached), flags, setup.reach, setup.inputs, notes)
    cellmap.metadata = setup.described(cellmap.metadata, is_alone=True)
    rows = [
        (number, name, p.source.name, p.source.magnitude, p.source.magnitude_scale)
        for number, (name, p) in enumerate(done.items(), 1)
    ]
    with atomic.new_results(folder, "shaking", fingerprint) as stage:
        write_results(
            stage, cellmap, formats, scheduler, setup.extent.overlay(Overlay(language=setup.language)), setup.tile_size
        )
        write_csv(
            stage.path("sources.csv"), pd.DataFrame(rows, columns=["source", "folder", "name", "magnitude", "scale"])
        )
    return "written"


def _warnings(outcomes: list[Outcome]) -> list[str]:
    """Each once, after the sources that raised it."""
    sources = defaultdict(list)
    for outcome in outcomes:
        for note in outcome.error.args if isinstance(outcome.error, NoLandInReach) else outcome.warnings:
            sources[note].append(outcome.name)
    return [
        Message("of_several_sources", first=first, count=len(rest), note=note)
        if rest
        else Message("of_source", source=first, note=note)
        for note, (first, *rest) in sources.items()
    ]


def _states(outcomes: list[Outcome], output: Path) -> dict[Path, str]:
    return {output / each.name: "written" if each.is_written else "skipped" for each in outcomes if each.error is None}


def _raise_failures(outcomes: list[Outcome], output: Path, *, needs_a_map: bool = False) -> None:
    errors = [each.error for each in outcomes if each.error and not isinstance(each.error, NoLandInReach)]
    done = sum(each.error is None for each in outcomes)
    if errors or (needs_a_map and not done):
        kind = OutputError if any(isinstance(error, OutputError) for error in errors) else InputError
        summary = f"{len(errors)} of {len(outcomes)} sources failed, and {done} are in {output}"
        raise kind(summary + "".join(f"\n  {error}" for error in errors))


def run_batch(
    found: Found, setup: RunSetup, output: Path, formats: frozenset[str], scheduler: Scheduler
) -> dict[Path, str]:
    """A folder for each source. Scenarios also get an envelope, and earthquakes that have happened do not."""
    setup.is_one_of_several = True
    names, maker = _folder_names(found.given), FolderMaker(setup, formats, not found.has_reports, shares_disk=True)
    sources = {name: source for name, (_, source) in zip(names, found.given, strict=True)}
    outcomes, withdrawn = carry_out(sources, maker, output, scheduler), []
    if found.reports:
        folders = EarthquakeFolders(output, [each.name for each in outcomes if each.error is None])
        with folders.held():
            outcomes += (earthquakes := ReportBatch(folders, maker)).outcomes(found, scheduler)
        withdrawn = earthquakes.withdrawn
        if folders.own.is_dir() and (withdrawn or any(each.is_written for each in outcomes)):
            warn(f"{output / 'index.html'}: it does not show these changes until `yure watch` runs there again")
    done, lines = [each for each in outcomes if each.error is None], _warnings(outcomes)
    warn(*found.notes, *lines)
    warn(*(f"{folder}: the map is removed, since the reports no longer stand behind it" for folder in withdrawn))
    states = _states(outcomes, output) | dict.fromkeys(withdrawn, "withdrawn")
    if done and not found.has_reports:
        if failed := sum(not isinstance(each.error, NoLandInReach | None) for each in outcomes):
            lines.append(Message("sources_failed", count=failed))
        states[output / ENVELOPE] = _write_envelope(done, setup, output / ENVELOPE, formats, scheduler, lines)
    _raise_failures(outcomes, output, needs_a_map=not found.has_reports)
    return states
