"""The folder of each source: made here, or made by a worker that sends its files back."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from yure.errors import InputError, OutputError, YureError
from yure.files import atomic
from yure.grid import tiles
from yure.maps.scheduler import Scheduler, open_scheduler
from yure.outputs.map_folder import write_results
from yure.progress import progress
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.workflows.run import MapToWrite, RunSetup

if TYPE_CHECKING:
    import pandas as pd

_SOURCES_A_WORKER, _SMALL_GROUND_CELLS, _SMALL_REACH_KM = 2, 500_000, 300


def _fill(
    stage: atomic.Stage, result: MapToWrite, formats: frozenset[str], scheduler: Scheduler, tile_size: int
) -> None:
    write_results(stage, result.cellmap, formats, scheduler, result.overlay, tile_size)
    if result.station_table is not None:
        from yure.outputs.tables.writers import write_csv

        write_csv(stage.path("station_residuals.csv"), result.station_table, synthetic=result.cellmap.synthetic)


def write_result(
    result: MapToWrite,
    folder: Path,
    formats: frozenset[str],
    scheduler: Scheduler,
    tile_size: int = tiles.TILE,
    fingerprint: str | None = None,
) -> None:
    with atomic.new_results(folder, result.cellmap.metadata.kind, fingerprint) as stage:
        _fill(stage, result, formats, scheduler, tile_size)


@dataclass
class Order:
    """One source of a batch. `finished` is the fingerprint of the whole result that its folder holds already."""

    name: str
    folder: Path
    source: Source
    stations: "pd.DataFrame | None"
    finished: str | None
    reach: float | None = None  # in km, in place of that of the run


@dataclass
class Outcome:
    name: str
    error: YureError | None = None
    fingerprint: str = ""
    is_written: bool = False
    warnings: Sequence[str] = ()
    files: dict[str, bytes] = field(default_factory=dict)  # from a worker that cannot reach the folder
    prediction: Prediction | None = None  # for the envelope
    reached: np.ndarray | None = None  # the same: a bit for each cell of the ground

    def deliver(self, folder: Path) -> None:
        """Write the files that a worker has sent."""
        if self.files:
            with atomic.new_results(folder, "shaking", self.fingerprint) as stage:
                for name in list(self.files):
                    stage.path(name).write_bytes(self.files.pop(name))


@dataclass
class FolderMaker:
    """The task that carries out an Order. With no `scheduler` for its tiles, it computes them in its own thread."""

    setup: RunSetup
    formats: frozenset[str]
    wants_envelope: bool
    shares_disk: bool
    scheduler: Scheduler | None = None

    def _write(self, result: MapToWrite, order: Order, outcome: Outcome) -> None:
        with open_scheduler("synchronous") as own_thread:
            scheduler, size = self.scheduler or replace(own_thread, label=None), self.setup.tile_size
            if self.shares_disk:
                write_result(result, order.folder, self.formats, scheduler, size, outcome.fingerprint)
                return
            with tempfile.TemporaryDirectory() as scratch:
                _fill(stage := atomic.Stage(Path(scratch)), result, self.formats, scheduler, size)
                outcome.files = {name: stage.path(name).read_bytes() for name in stage.names}

    def _made(self, order: Order) -> Outcome:
        setup = self.setup if order.reach is None else self.setup.within(order.reach)
        prediction = setup.prediction(order.source, is_conditioned=order.stations is not None)
        fingerprint = setup.fingerprint(prediction, self.formats, order.stations)
        outcome = Outcome(order.name, fingerprint=fingerprint, is_written=fingerprint != order.finished)
        if not outcome.is_written and not self.wants_envelope:
            return outcome
        at, ground = setup.reached(prediction)
        result = setup.map_of(prediction, ground, order.stations, for_report="html" in self.formats)
        result.overlay = setup.extent.overlay(result.overlay)
        outcome.warnings = result.cellmap.metadata.warnings
        if outcome.is_written:
            self._write(result, order, outcome)
        if self.wants_envelope:
            reached = np.zeros(len(setup.ground.cells), dtype=bool)
            reached[at] = True
            outcome.prediction, outcome.reached = prediction, np.packbits(reached)
        return outcome

    def __call__(self, order: Order) -> Outcome:
        try:
            return self._made(order)
        except (InputError, OutputError) as error:
            return Outcome(order.name, error)


def carry_out(
    sources: dict[str, Source | InputError], maker: FolderMaker, output: Path, scheduler: Scheduler
) -> list[Outcome]:
    """Carry out every source, in any order, and return what became of each in the order of their folders' names."""
    setup, names, outcomes = maker.setup, list(sources), {}

    def orders() -> Iterator[Order]:
        for name, source in sources.items():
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
        except (InputError, OutputError) as error:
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
