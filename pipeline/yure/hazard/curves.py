"""Hazard curves: the yearly rate at which each level of surface shaking is exceeded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from yure.grid import geodesy
from yure.hazard import point_sources
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.point_sources import Bundle
from yure.hazard.scatter import Levels
from yure.hazard.seismicity import Fault, Seismicity
from yure.hazard.to_surface import SiteResponse
from yure.models.base import Earthquake, Measure, Sites
from yure.models.intensity import FUJIMOTO_MIDORIKAWA
from yure.sources.distance import Surface
from yure.sources.source import Point


@dataclass(eq=False)
class Rupture:
    surface: Surface
    quake: Earthquake
    focus: Point


@dataclass
class PreparedFault:
    """A fault with its ruptures ready to measure from. Each case has the numbers of its ruptures, and a weight."""

    about: Fault  # with no ruptures of its own, so that it is light to send
    ruptures: list[Rupture]
    cases: list[tuple[list[int], float]]


class Calculator:
    """The curves of one set of equations, as (measures, sites, levels).

    Where earthquakes differ in how PGV becomes intensity, intensity is added as a last measure.
    """

    def __init__(self, seismicity: Seismicity, models: HazardModels, reach: float, *, by_group: bool = False) -> None:
        self.models, self.reach = models, reach
        self.faults = [self._prepared(fault) for fault in seismicity.faults]
        self.bundles = point_sources.bundles(seismicity.points, models, reach, by_group=by_group)
        self.notes = models.take_notes()
        differ = any(each.model.has_several_intensity_relations for each in models.by_type.values())
        self._adds_intensity = differ and "pgv" in models.measures and "intensity" not in models.measures
        self.measures: list[Measure] = [*models.measures, "intensity"] if self._adds_intensity else models.measures
        self.levels = Levels(tuple(self.measures), models.step)

    def _prepared(self, fault: Fault) -> PreparedFault:
        sources, ruptures = fault.ruptures, []
        for source in sources:
            surface, kind = Surface(source), source.type or "interface"
            size = (source.magnitude or 0, source.magnitude_scale)
            quake = self.models.earthquake(
                *size, source.focus, kind, source.setting, surface=surface, is_point=source.is_point
            )
            ruptures.append(Rupture(surface, quake, source.focus))
        cases = [([sources.index(each) for each in together], weight) for together, weight in fault.cases]
        return PreparedFault(replace(fault, cases=[], specs={}), ruptures, cases)

    def with_intensity(self, curves: np.ndarray, quake: Earthquake) -> np.ndarray:
        """Add the curve of intensity, if it is to be added, by the relation of this earthquake."""
        if not self._adds_intensity:
            return curves
        relation, row = self.models.by_type[quake.type].model.intensity_relation(quake), self.measures.index("pgv")
        log_pgv = relation.to_pgv(2 * self.levels.logs[-1]) - self.models.lead.to_intensity_component
        return np.concatenate([curves, self.levels.rate_at(curves, row, log_pgv)[None]])

    def of_bundle(self, bundle: Bundle, xyz: np.ndarray, response: SiteResponse) -> np.ndarray | None:
        """Its curves before `with_intensity`, or None if it is out of reach."""
        on_bedrock = bundle.bedrock_curves(xyz)
        return None if on_bedrock is None else response.surface_curves(bundle, on_bedrock)

    def chances(self, rupture: Rupture, xyz: np.ndarray, sites: Sites) -> tuple[np.ndarray, np.ndarray] | None:
        """The sites in its reach, and there the chance that it exceeds each level if it breaks."""
        at, rrup = rupture.surface.within(xyz, self.reach)
        if not len(at):
            return None
        models, near = self.models, sites.take(at)
        km = models.by_type[rupture.quake.type].model_distance(rupture.focus, xyz[at], rrup)
        return at, models.exceedance(rupture.quake, models.surface(rupture.quake, km, near), km, near)

    def _of_cases(self, fault: PreparedFault, xyz: np.ndarray, sites: Sites) -> tuple[np.ndarray, np.ndarray] | None:
        """As `chances`, over all of a fault's cases. Of ruptures that break together, any one may exceed a level."""
        if len(fault.ruptures) == 1 and fault.cases[0][1] == 1:
            return self.chances(fault.ruptures[0], xyz, sites)
        total = None
        for numbers, weight in fault.cases:
            found = [each for number in numbers if (each := self.chances(fault.ruptures[number], xyz, sites))]
            if found:
                either = np.zeros((len(self.models.measures), len(xyz), self.levels.count), np.float32)
                for at, chance in found:
                    either[:, at] += chance * (1 - either[:, at])
                total = np.float32(weight) * either + (0 if total is None else total)
        return None if total is None else (np.arange(len(xyz)), total)

    def of_fault(self, fault: PreparedFault, xyz: np.ndarray, sites: Sites) -> tuple[np.ndarray, np.ndarray] | None:
        """The sites in its reach, and its curves there before `with_intensity`."""
        if (found := self._of_cases(fault, xyz, sites)) is None:
            return None
        (at, chance), about = found, fault.about
        chance *= np.float32(about.rate or -about.probability)
        # A fault that breaks at most once adds the rate that gives its probability over its years.
        return at, chance if about.rate else np.log1p(chance, out=chance) * np.float32(-1 / about.years)

    def _contributions(self, sites: Sites) -> Iterator[tuple[Earthquake, np.ndarray | slice, np.ndarray]]:
        xyz, response = geodesy.to_xyz(sites.lon, sites.lat), SiteResponse(self.models, sites)
        for bundle in self.bundles:
            if (curves := self.of_bundle(bundle, xyz, response)) is not None:
                yield bundle.quake, slice(None), curves
        for fault in self.faults:
            if found := self.of_fault(fault, xyz, sites):
                at, curves = found
                yield fault.ruptures[0].quake, slice(None) if len(at) == len(xyz) else at, curves

    def curves(self, sites: Sites) -> np.ndarray:
        shape = (len(self.models.measures), len(sites.lon), self.levels.count)
        sums: dict[float, tuple[Earthquake, np.ndarray]] = {}  # for each relation from PGV to intensity
        for quake, at, curves in self._contributions(sites):
            slope = self.models.by_type[quake.type].model.intensity_relation(quake).slope
            if slope not in sums:
                sums[slope] = (quake, np.zeros(shape, np.float32))
            sums[slope][1][:, at] += curves
        nothing = np.zeros((len(self.measures), *shape[1:]), np.float32)
        return sum((self.with_intensity(curves, quake) for quake, curves in sums.values()), nothing)


@dataclass
class Hazard:
    """The curves of the `main` equations, with those of intensity from another model if there is one."""

    main: Calculator
    of_intensity: Calculator | None = None

    def __post_init__(self) -> None:
        self.measures = self.main.measures
        if self.of_intensity:
            self.measures = [*(measure for measure in self.measures if measure != "intensity"), "intensity"]
        self.levels = Levels(tuple(self.measures), self.main.models.step)

    @property
    def has_intensity(self) -> bool:
        return bool({"intensity", "pgv"} & set(self.measures))

    @property
    def notes(self) -> list[str]:
        if self.of_intensity is None:
            return self.main.notes
        return [note for note in self.main.notes if "intensity from PGV" not in note] + self.of_intensity.notes

    @property
    def magnitude_rules(self) -> list[str]:
        of_intensity = self.of_intensity.models.magnitude_rules if self.of_intensity else {}
        return list(self.main.models.magnitude_rules | of_intensity)

    @property
    def attrs(self) -> dict[str, object]:
        attrs = self.main.models.attrs
        if self.of_intensity:
            other = self.of_intensity.models
            attrs["intensity_model"] = other.attr("intensity_model")
            attrs["references"] = f"{attrs['references']}; intensity: {other.attr('references')}"
        return attrs

    def curves(self, sites: Sites) -> np.ndarray:
        curves = self.main.curves(sites)
        if self.of_intensity is None:
            return curves
        return np.concatenate([curves[: len(self.measures) - 1], self.of_intensity.curves(sites)[-1:]])

    def intensity_as(self, intensity: np.ndarray) -> tuple[Measure, np.ndarray]:
        """The measure and log10 levels that these intensities come to: intensity, or the PGV that gives it."""
        if "intensity" in self.measures:
            return "intensity", intensity / 2
        return "pgv", FUJIMOTO_MIDORIKAWA.to_pgv(intensity) - self.main.models.lead.to_intensity_component

    def intensity_rates(self, curves: np.ndarray, intensity: np.ndarray) -> np.ndarray:
        """The yearly rate of reaching each intensity, as (sites, intensities)."""
        measure, logs = self.intensity_as(intensity)
        return self.levels.rate_at(curves, self.measures.index(measure), logs)

    def at_return_periods(self, curves: np.ndarray, return_periods: tuple[float, ...]) -> dict[Measure, np.ndarray]:
        """Each measure in its own unit, as (return periods, sites)."""
        rows = np.stack([self.levels.level_at(curves, 1 / years) for years in return_periods], axis=1)
        logs = dict(zip(self.measures, rows, strict=True))
        values = {measure: 10**each for measure, each in logs.items()}
        if "intensity" in logs:
            values["intensity"] = np.maximum(2 * logs["intensity"], 0)
        elif "pgv" in logs:
            to_component = self.main.models.lead.to_intensity_component
            values["intensity"] = np.maximum(FUJIMOTO_MIDORIKAWA.from_pgv(logs["pgv"] + to_component), 0)
        return values
