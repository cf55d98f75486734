"""A run on many reports: a folder for each earthquake, kept in step with all that has been reported of it."""

from dataclasses import dataclass, field
from pathlib import Path

from yure.errors import InputError, OutputError
from yure.maps.scheduler import Scheduler
from yure.readers.reports.as_source import WITHDRAWING, source_of, why_unfit
from yure.readers.reports.earthquakes import matching
from yure.sources.source import Source
from yure.workflows.batch_task import FolderMaker, Outcome, carry_out
from yure.workflows.earthquake_folders import EarthquakeFolders, Entry, note_of
from yure.workflows.run import NoLandInReach
from yure.workflows.source_search import Found


@dataclass
class ReportBatch:
    """The earthquakes of one run's reports, with all that their folders remember of them."""

    folders: EarthquakeFolders
    maker: FolderMaker
    withdrawn: list[Path] = field(default_factory=list)

    def _due(self, found: Found) -> list[Entry]:
        entries = [entry for entry in self.folders.entries(found.reports) if entry.is_due]
        chosen = entries and matching([each.earthquake for each in entries], self.maker.setup.options.reading.event, "")
        wanted = set(map(id, chosen))
        return [entry for entry in entries if id(entry.earthquake) in wanted]

    def _record(self, entry: Entry, outcome: Outcome, settings: str) -> Outcome:
        try:
            if outcome.error is None:
                self.withdrawn += self.folders.mapped(entry, note_of(entry, settings, outcome.fingerprint))
            else:
                self.withdrawn += self.folders.unmapped(entry, withdraws=isinstance(outcome.error, NoLandInReach))
        except (InputError, OutputError) as error:
            return Outcome(outcome.name, error)
        return outcome

    def outcomes(self, found: Found, scheduler: Scheduler) -> list[Outcome]:
        """This also renews `found.unfit`, since a remembered report may complete an earthquake, or cancel it."""
        setup, entries, outcomes = self.maker.setup, self._due(found), {}
        sources: dict[str, Source | InputError] = {}
        settings = {entry.folder: setup.settings(self.maker.formats, entry.earthquake.latest) for entry in entries}
        found.unfit.clear()
        for entry in entries:
            name = entry.folder.name
            try:
                if why := why_unfit(entry.earthquake, setup.options.source, is_alone=not found.is_collection):
                    found.unfit[why].append(entry.earthquake.latest.label)
                    self.withdrawn += self.folders.unmapped(entry, withdraws=why in WITHDRAWING)
                elif entry.is_mapped_with(settings[entry.folder]):
                    outcomes[name] = Outcome(name)
                else:
                    sources[name] = source_of(entry.earthquake, setup.options.source)
            except (InputError, OutputError) as error:
                outcomes[name] = self._record(entry, Outcome(name, error), "")
        by_name = {entry.folder.name: entry for entry in entries}
        for outcome in carry_out(sources, self.maker, self.folders.output, scheduler):
            entry = by_name[outcome.name]
            outcomes[outcome.name] = self._record(entry, outcome, settings[entry.folder])
        return [outcomes[name] for name in by_name if name in outcomes]
