"""The folder of one source: made here, or made by a worker that sends its files back."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from yure.errors import InputError
from yure.files import atomic
from yure.grid import tiles
from yure.maps.scheduler import Scheduler, open_scheduler
from yure.outputs.map_folder import write_results
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.workflows.run import MapToWrite, RunSetup

if TYPE_CHECKING:
    import pandas as pd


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


@dataclass
class Outcome:
    name: str
    error: InputError | None = None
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
        setup = self.setup
        prediction = setup.prediction(order.source, is_conditioned=order.stations is not None)
        fingerprint = setup.fingerprint(prediction, self.formats, order.stations)
        outcome = Outcome(order.name, fingerprint=fingerprint, is_written=fingerprint != order.finished)
        if not outcome.is_written and not self.wants_envelope:
            return outcome
        at, ground = setup.reached(prediction)
        result = setup.map_of(prediction, ground, order.stations, for_report="html" in self.formats)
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
        except InputError as error:
            return Outcome(order.name, error)
