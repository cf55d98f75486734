"""Hazard curves: the yearly rate at which each level of surface shaking is exceeded."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yure.grid import geodesy
from yure.hazard import lattice, point_sources
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.point_sources import Bundle
from yure.hazard.scatter import Levels
from yure.hazard.seismicity import Fault, Seismicity
from yure.hazard.shapes import RectangleShapes
from yure.hazard.to_surface import SiteResponse
from yure.maps.metadata import Metadata
from yure.messages import Message
from yure.models import Earthquake, Sites, ceiling
from yure.models.intensity import Relation
from yure.models.measures import INTENSITY_PER_LOG10, Measure, in_units
from yure.shaking.composite import CompositeModel
from yure.shaking.prediction import given_earthquake
from yure.sources.distance import Surface
from yure.sources.source import Point

_DISTANCE_ERROR, _ROUNDING_KM = 0.001, 0.001
_EXACT_KM = 30.5  # within this, a sigma may change with distance in steps, which would magnify an error
_MOST_PLANES, _WORST_MISFIT_KM = 40, 0.2  # beyond either, rectangles would save no time


@dataclass(eq=False)
class Rupture:
    surface: Surface
    quake: Earthquake
    focus: Point
    rectangles: RectangleShapes | None = None  # its planes, for a map of very many sources

    def within(self, xyz: np.ndarray, km: float) -> tuple[np.ndarray, np.ndarray]:
        """As `Surface.within`. Rectangles are much quicker, and serve where they are right to a part in a thousand."""
        if self.rectangles is None:
            return self.surface.within(xyz, km)
        rrup = np.sqrt(self.rectangles.squares(xyz, np.zeros(1, np.intp))[:, 0], dtype=float)
        error_km = self.rectangles.misfit + _ROUNDING_KM
        unsure = np.flatnonzero((rrup < max(error_km / _DISTANCE_ERROR, _EXACT_KM)) | (abs(rrup - km) < error_km))
        rrup[unsure] = self.surface.distance(xyz[unsure])
        return np.flatnonzero(rrup <= km), rrup[rrup <= km]


@dataclass
class PreparedFault:
    """A fault with its ruptures ready to measure from. Each case has the numbers of its ruptures, and a weight."""

    about: Fault  # with no ruptures of its own, so that it is light to send
    ruptures: list[Rupture]
    cases: list[tuple[list[int], float]]


def _add(total: np.ndarray, at: np.ndarray, curves: np.ndarray) -> None:
    """Add the curves of some sites to those of all. It is several times as quick if they are all the sites."""
    if len(at) == total.shape[1]:
        total += curves
    else:
        total[:, at] += curves


class Calculator:
    """The curves of one part of a composite model, as (measures, sites, levels).

    An intensity that comes from PGV is read off the curve of PGV. Where earthquakes differ in how it does, it is
    found for each kind of them and added as a last measure.
    """

    def __init__(
        self,
        seismicity: Seismicity,
        models: HazardModels,
        reach: float,
        *,
        by_group: bool = False,
        is_map: bool = False,
    ) -> None:
        self.models, self.reach = models, reach
        self._is_large_map = is_map and sum(len(each.weights) for each in seismicity.points) >= lattice.FEWEST_SOURCES
        self.faults = [self._prepared(fault) for fault in seismicity.faults]
        self.bundles = point_sources.bundles(seismicity.points, models, reach, by_group=by_group)
        self.notes = models.take_notes()
        differ = any(each.model.has_several_intensity_relations for each in models.by_type.values())
        self._adds_intensity = differ and "pgv" in models.measures and "intensity" not in models.measures
        self.measures: list[Measure] = [*models.measures, "intensity"] if self._adds_intensity else models.measures
        self.has_intensity = bool({"intensity", "pgv"} & set(self.measures))
        self.levels = Levels(tuple(self.measures), models.step)

    def _prepared(self, fault: Fault) -> PreparedFault:
        sources, ruptures = fault.ruptures, []
        for source in sources:
            surface = Surface(source)
            ruptures.append(Rupture(surface, self.models.prepare(given_earthquake(source, surface)), source.focus))
            if self._is_large_map and not len(source.points) and len(source.planes) <= _MOST_PLANES:
                rectangles = RectangleShapes([source.planes])
                ruptures[-1].rectangles = rectangles if rectangles.misfit <= _WORST_MISFIT_KM else None
        cases = [([sources.index(each) for each in together], weight) for together, weight in fault.cases]
        return PreparedFault(replace(fault, cases=[], specs={}), ruptures, cases)

    @property
    def _only_relation(self) -> Relation:
        """From PGV to intensity, where it is the same for every earthquake."""
        quake = self.faults[0].ruptures[0].quake if self.faults else self.bundles[0].quake
        return self.models.intensity_relation(quake)

    def with_intensity(self, curves: np.ndarray, quake: Earthquake) -> np.ndarray:
        """Add the curve of intensity, if it is to be added, by the relation of this earthquake."""
        if not self._adds_intensity:
            return curves
        intensity = in_units("intensity", self.levels.logs[self.measures.index("intensity")])
        log_pgv = self.models.intensity_relation(quake).to_pgv(intensity)
        return np.concatenate([curves, self.levels.rate_at(curves, self.measures.index("pgv"), log_pgv)[None]])

    def intensity_as(self, intensity: np.ndarray) -> tuple[Measure, np.ndarray]:
        """The measure and log10 levels that these intensities come to: intensity, or the PGV that gives it."""
        if "intensity" in self.measures:
            return "intensity", ceiling.opened(intensity, self.models.ceiling) / INTENSITY_PER_LOG10
        return "pgv", self._only_relation.to_pgv(intensity)

    def intensity_rates(self, curves: np.ndarray, intensity: np.ndarray) -> np.ndarray:
        """The yearly rate of reaching each intensity, as (sites, intensities)."""
        measure, logs = self.intensity_as(intensity)
        return self.levels.rate_at(curves, self.measures.index(measure), logs)

    def at_return_periods(self, curves: np.ndarray, return_periods: tuple[float, ...]) -> dict[Measure, np.ndarray]:
        """Each measure in its own unit, as (return periods, sites)."""
        rows = np.stack([self.levels.level_at(curves, 1 / years) for years in return_periods], axis=1)
        logs = dict(zip(self.measures, rows, strict=True))
        values = {measure: in_units(measure, each) for measure, each in logs.items()}
        if "intensity" in values:
            values["intensity"] = ceiling.closed(values["intensity"], self.models.ceiling)
        elif self.has_intensity:
            values["intensity"] = self._only_relation.from_pgv(logs["pgv"])
        return {measure: np.maximum(each, 0) for measure, each in values.items()}

    def of_bundle(self, bundle: Bundle, xyz: np.ndarray, response: SiteResponse) -> np.ndarray | None:
        """Its curves before `with_intensity`, or None if it is out of reach."""
        on_bedrock = bundle.bedrock_curves(xyz)
        return None if on_bedrock is None else response.surface_curves(bundle, on_bedrock)

    def chances(self, rupture: Rupture, xyz: np.ndarray, sites: Sites) -> tuple[np.ndarray, np.ndarray] | None:
        """The sites in its reach, and there the chance that it exceeds each level if it breaks."""
        at, rrup = rupture.within(xyz, self.reach)
        if not len(at):
            return None
        models, near = self.models, sites.take(at)
        km = models.by_type[rupture.quake.type].distance(rupture.focus, near.lon, near.lat, rrup)
        return at, models.exceedance(rupture.quake, models.surface(rupture.quake, km, near), km, near)

    def _of_cases(self, fault: PreparedFault, xyz: np.ndarray, sites: Sites) -> tuple[np.ndarray, np.ndarray] | None:
        """As `chances`, over all of a fault's cases. Of ruptures that break together, any one may exceed a level."""
        if len(fault.ruptures) == 1 and fault.cases[0][1] == 1:
            return self.chances(fault.ruptures[0], xyz, sites)
        total = None
        for numbers, weight in fault.cases:
            found = [each for number in numbers if (each := self.chances(fault.ruptures[number], xyz, sites))]
            if not found:
                continue
            if total is None:
                total = np.zeros((len(self.models.measures), len(xyz), self.levels.count), np.float32)
            at, either = found[0]
            if found[1:]:
                at, either = np.arange(len(xyz)), np.zeros_like(total)
                for own, chance in found:
                    either[:, own] += chance * (1 - either[:, own])
            either *= np.float32(weight)
            _add(total, at, either)
        return None if total is None else (np.arange(len(xyz)), total)

    def of_fault(self, fault: PreparedFault, xyz: np.ndarray, sites: Sites) -> tuple[np.ndarray, np.ndarray] | None:
        """The sites in its reach, and its curves there before `with_intensity`."""
        if (found := self._of_cases(fault, xyz, sites)) is None:
            return None
        (at, chance), about = found, fault.about
        chance *= np.float32(about.rate or -about.probability)
        # A fault that breaks at most once adds the rate that gives its probability over its years.
        return at, chance if about.rate else np.multiply(np.log1p(chance, out=chance), -1 / about.years, out=chance)

    def _of_small_sources(self, sites: Sites, xyz: np.ndarray) -> Iterator[tuple[Earthquake, np.ndarray]]:
        response = SiteResponse(self.models, sites)
        if not self._is_large_map:
            found = ((bundle.quake, self.of_bundle(bundle, xyz, response)) for bundle in self.bundles)
            yield from ((quake, curves) for quake, curves in found if curves is not None)
            return
        alike, nodes = defaultdict(list), lattice.Lattice(sites)
        for bundle in self.bundles:
            alike[point_sources.way_to_the_surface(self.models, bundle.quake)].append(bundle)
        for bundles in alike.values():
            yield bundles[0].quake, lattice.surface_curves(bundles, nodes, xyz, response)

    def _contributions(self, sites: Sites) -> Iterator[tuple[Earthquake, np.ndarray, np.ndarray]]:
        xyz = geodesy.to_xyz(sites.lon, sites.lat)
        yield from ((quake, np.arange(len(xyz)), curves) for quake, curves in self._of_small_sources(sites, xyz))
        centre = xyz.mean(axis=0, keepdims=True)
        farthest = self.reach + np.linalg.norm(xyz - centre, axis=1).max()
        for fault in self.faults:
            may_reach = any(each.surface.at_least(centre)[0] <= farthest for each in fault.ruptures)
            if may_reach and (found := self.of_fault(fault, xyz, sites)):
                yield fault.ruptures[0].quake, *found

    def curves(self, sites: Sites) -> np.ndarray:
        shape = (len(self.models.measures), len(sites.lon), self.levels.count)
        sums: dict[float, tuple[Earthquake, np.ndarray]] = {}  # for each relation from PGV to intensity
        for quake, at, curves in self._contributions(sites):
            slope = self.models.by_type[quake.type].model.intensity_relation(quake).slope
            if slope not in sums:
                sums[slope] = (quake, np.zeros(shape, np.float32))
            _add(sums[slope][1], at, curves)
        nothing = np.zeros((len(self.measures), *shape[1:]), np.float32)
        return sum((self.with_intensity(curves, quake) for quake, curves in sums.values()), nothing)


@dataclass
class Hazard:
    """The curves of each part of a composite model: the first gives the amplitudes, and the last the intensity."""

    parts: list[Calculator]

    def __post_init__(self) -> None:
        self.main, self.of_intensity = self.parts[0], self.parts[-1]
        self.has_intensity = self.of_intensity.has_intensity
        self.amplitudes = [measure for measure in self.main.measures if measure != "intensity"]
        self.measures: list[Measure] = [*self.amplitudes, "intensity"] if self.has_intensity else self.amplitudes

    @property
    def notes(self) -> list[str]:
        return [*(note for part in self.parts for note in part.notes.warnings), *self.of_intensity.notes.of_intensity]

    @property
    def magnitude_rules(self) -> list[str]:
        return list(dict.fromkeys(rule for part in self.parts for rule in part.notes.rules))

    def curves(self, sites: Sites) -> list[np.ndarray]:
        return [part.curves(sites) for part in self.parts]

    def intensity_rates(self, curves: list[np.ndarray], intensity: np.ndarray) -> np.ndarray:
        return self.of_intensity.intensity_rates(curves[-1], intensity)

    def at_return_periods(self, curves: list[np.ndarray], years: tuple[float, ...]) -> dict[Measure, np.ndarray]:
        found = [part.at_return_periods(own, years) for part, own in zip(self.parts, curves, strict=True)]
        return {measure: found[-1 if measure == "intensity" else 0][measure] for measure in self.measures}

    def described(self, metadata: Metadata) -> Metadata:
        """A result's metadata, with the models that made it. Where they differ by type, each type's own is named."""
        models = self.main.models
        by_type = {
            kind: CompositeModel(tuple(part.models.by_type[kind] for part in self.parts)).described(metadata)
            for kind in models.by_type
        }
        lead, differing = next(iter(by_type.values())), dict[str, Any]()
        for name in ("model", "site_model", "intensity_model", "soil", "reference_ground"):
            if len({getattr(each, name) for each in by_type.values()}) > 1:
                differing[name] = ", ".join(f"{getattr(each, name) or ''} ({kind})" for kind, each in by_type.items())
        if len({tuple(each.references or ()) for each in by_type.values()}) > 1:
            listed = (f"{'; '.join(each.references or ())} ({kind})" for kind, each in by_type.items())
            differing["references"] = [", ".join(listed)]
        caps = [cap for each in models.by_type.values() for cap in each.site_model.caps()] + self.main.notes.caps
        sigma = Message("own_sigma") if models.sigma is None else f"{models.sigma:g}"
        if self.of_intensity.models.sigma != models.sigma:
            sigma = Message("sigma_of_amplitudes", sigma=sigma)
        return replace(
            lead,
            **differing,
            sigma=sigma,
            truncation=models.truncation,
            caps=list(dict.fromkeys(caps)),
            magnitude_rules=self.magnitude_rules,
        )
