"""Writing the results of one source, or of many with their envelope."""

import hashlib
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from yure.errors import InputError, warn
from yure.files import atomic
from yure.grid import tiles
from yure.maps.scheduler import Scheduler
from yure.outputs.map_folder import write_results
from yure.outputs.view import Overlay
from yure.progress import progress
from yure.shaking.envelope import envelope_map
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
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


def _folder_names(found: list[tuple[SourceLike, Source | InputError]]) -> list[str]:
    """A distinct, safe name for each source: its code, or else its file's name."""
    names, taken = [], {_ENVELOPE}
    for spec, source in found:
        if isinstance(source, Source) and source.code:
            label = source.code
        elif isinstance(spec, Source):
            label = spec.name
        else:  # ShakeMap calls every file rupture.json, so its folder says more
            label = Path(spec).absolute().parent.name if Path(spec).stem == "rupture" else Path(spec).stem
        stem = name = re.sub(r"[^\w.+-]+", "_", label)[:80].strip("._") or "source"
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


def run_batch(
    found: list[tuple[SourceLike, Source | InputError]],
    setup: RunSetup,
    output: Path,
    formats: frozenset[str],
    scheduler: Scheduler,
) -> dict[Path, str]:
    states: dict[Path, str] = {}
    done: dict[str, Prediction] = {}
    failures: list[str] = []
    notes: dict[str, list[str]] = defaultdict(list)  # each warning, and the sources that raised it
    reached = np.zeros(len(setup.ground.cells), dtype=bool)
    for name, (_, source) in progress("sources", list(zip(_folder_names(found), found, strict=True))):
        try:
            if isinstance(source, InputError):
                raise source
            prediction = setup.prediction(source)
            at, ground = setup.reached(prediction)
            result, fingerprint = (
                setup.map_of(prediction, ground, for_report="html" in formats),
                setup.fingerprint(prediction, formats),
            )
        except NoLandInReach as error:
            notes[str(error)].append(name)
            continue
        except InputError as error:
            failures.append(str(error))
            continue
        states[output / name] = "skipped" if atomic.is_finished(output / name, "shaking", fingerprint) else "written"
        if states[output / name] == "written":
            write_result(result, output / name, formats, scheduler, setup.tile_size, fingerprint)
        done[name], reached[at] = prediction, True
        for note in result.cellmap.warnings:
            notes[note].append(name)

    lines = [f"{names[0]}{f' and {len(names) - 1} more' if names[1:] else ''}: {note}" for note, names in notes.items()]
    warn(*lines)
    if done:
        if failures:
            lines.append(f"{len(failures)} sources failed and are not in this envelope")
        states[output / _ENVELOPE] = _write_envelope(
            done, reached, setup, output / _ENVELOPE, formats, scheduler, lines
        )
    if failures or not done:
        summary = f"{len(failures)} of {len(found)} sources failed, and {len(done)} are in {output}"
        raise InputError(summary + "".join(f"\n  {failure}" for failure in failures))
    return states
