"""Many sources: a folder for each, and their envelope."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from yure.errors import InputError, warn
from yure.files import atomic
from yure.files.manifest import read_manifest
from yure.maps.scheduler import Scheduler
from yure.messages import Message
from yure.outputs.map_folder import write_results
from yure.outputs.view import Overlay
from yure.progress import progress
from yure.shaking.envelope import envelope_map
from yure.sources.source import Source
from yure.workflows.batch_task import FolderMaker, Order, Outcome
from yure.workflows.options import SourceLike
from yure.workflows.run import NoLandInReach, RunSetup
from yure.workflows.source_search import Found

_ENVELOPE = "envelope"
_SOURCES_A_WORKER, _SMALL_GROUND_CELLS, _SMALL_REACH_KM = 2, 500_000, 300


def _safe_name(label: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", unicodedata.normalize("NFC", label))[:80].strip("._") or "source"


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
    rows = [
        (number, name, p.source.name, p.source.magnitude, p.source.magnitude_scale)
        for number, (name, p) in enumerate(done.items(), 1)
    ]
    with atomic.new_results(folder, "shaking", fingerprint) as stage:
        write_results(stage, cellmap, formats, scheduler, Overlay(language=setup.language), setup.tile_size)
        write_csv(
            stage.path("sources.csv"), pd.DataFrame(rows, columns=["source", "folder", "name", "magnitude", "scale"])
        )
    return "written"


def _outcomes(found: Found, names: list[str], maker: FolderMaker, output: Path, scheduler: Scheduler) -> list[Outcome]:
    """Carry out every source, in any order, and return what became of each in the order of their names."""
    setup, outcomes = maker.setup, {}

    def orders() -> Iterator[Order]:
        for name, (_, source) in zip(names, found.sources, strict=True):
            try:
                if isinstance(source, InputError):
                    raise source
                finished = atomic.finished_job(output / name, "shaking")
                yield Order(name, output / name, source, setup.observations(source), finished)
            except InputError as error:
                outcomes[name] = Outcome(name, error)

    def receive(outcome: Outcome) -> None:
        try:
            outcome.deliver(output / outcome.name)
        except InputError as error:
            outcome = Outcome(outcome.name, error)
        outcomes[outcome.name] = outcome

    # A whole source is the better unit of work, unless there are few of them or each is too large to hold.
    is_small = len(setup.ground.cells) <= _SMALL_GROUND_CELLS or setup.reach <= _SMALL_REACH_KM
    if is_small and len(names) >= _SOURCES_A_WORKER * scheduler.workers:
        replace(scheduler, label="sources").run(
            replace(maker, shares_disk=scheduler.shares_disk), orders(), len(names), receive
        )
    else:
        for order in progress("sources", orders(), total=len(names)):
            receive(replace(maker, scheduler=scheduler)(order))
    return [outcomes[name] for name in names]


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


def _withdraw(folder: Path) -> bool:
    """Remove an earlier run's map that the reports no longer stand behind, and say whether there was one."""
    if not read_manifest(folder, "shaking").files:
        return False
    atomic.remove_results(folder, "shaking")
    warn(f"{folder}: the map is removed, since the reports no longer stand behind it")
    return True


def run_batch(
    found: Found, setup: RunSetup, output: Path, formats: frozenset[str], scheduler: Scheduler
) -> dict[Path, str]:
    """A folder for each source. Scenarios also get an envelope, and earthquakes that have happened do not."""
    names, maker = _folder_names(found.sources), FolderMaker(setup, formats, not found.has_reports, shares_disk=True)
    outcomes = _outcomes(found, names, maker, output, scheduler)
    done, lines = [each for each in outcomes if each.error is None], _warnings(outcomes)
    out_of_reach = [each.name for each in outcomes if isinstance(each.error, NoLandInReach)]
    failures = [str(each.error) for each in outcomes if each.error and each.name not in out_of_reach]
    states = {output / each.name: "written" if each.is_written else "skipped" for each in done}
    warn(*found.notes, *lines)

    if found.has_reports:
        outdated = sorted(set(map(_safe_name, found.outdated)) - set(names)) + out_of_reach
        states |= {output / name: "withdrawn" for name in outdated if _withdraw(output / name)}
    elif done:
        if failures:
            lines.append(Message("sources_failed", count=len(failures)))
        states[output / _ENVELOPE] = _write_envelope(done, setup, output / _ENVELOPE, formats, scheduler, lines)
    if failures or not (done or found.has_reports):
        summary = f"{len(failures)} of {len(found.sources)} sources failed, and {len(done)} are in {output}"
        raise InputError(summary + "".join(f"\n  {failure}" for failure in failures))
    return states
