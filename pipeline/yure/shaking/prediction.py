"""The median motion of one earthquake at any sites."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy
from yure.maps.metadata import Metadata
from yure.messages import Message
from yure.models import Earthquake, GivenEarthquake, Sites, magnitudes
from yure.models.measures import Measure, label
from yure.shaking.composite import CompositeModel
from yure.shaking.equations import Equations, Motion, Sizing
from yure.sources.distance import Surface
from yure.sources.source import Source

_FAR_KM = 300.0  # a source farther than this from every cell, along the ground, is probably misplaced
_OFF_FAULT_KM = 30.0  # and so is a hypocentre farther than this from its rupture
_DEEPEST_CRUSTAL_KM = 25
_DEEPEST_INTERFACE_KM = 60
_CRUSTAL_BELOW_MAGNITUDE = 7.7
_ASSUMPTIONS = {  # by the warning that tells of each
    "magnitude_over_8": "assumed_magnitude",
    "magnitude_from_recipe": "assumed_magnitude",
    "very_shallow": "assumed_very_shallow",
    "no_focal_depth": "assumed_depth",
    "width_from_recipe": "assumed_width",
    "hypocentre_alone": "assumed_extent",
    "type_guessed": "assumed_type",
}


def likely_type(magnitude: float, depth: float) -> str:
    """Guess "crustal", "interface" or "intraslab" from the magnitude and the focal depth in km."""
    if depth > _DEEPEST_INTERFACE_KM:
        return "intraslab"
    if depth <= _DEEPEST_CRUSTAL_KM and magnitude < _CRUSTAL_BELOW_MAGNITUDE:
        return "crustal"
    return "interface"


def given_earthquake(source: Source, surface: Surface) -> GivenEarthquake:
    """A source as maps and hazard both give it to their equations."""
    if source.magnitude is None:
        raise InputError(f"{source.name}: the file gives no magnitude. Give it with --mw or --mj.")
    focus = _, _, depth = source.focus
    return GivenEarthquake(
        source.magnitude,
        source.magnitude_scale,
        source.type or likely_type(source.magnitude, depth),
        focus,
        source.is_point,
        source.setting,
        source.mj,
        patches=surface.patches,
        is_type_stated=source.type is not None,
        centre_depth=None if source.is_point else source.centre[2],
    )


class PredictedMotion(NamedTuple):
    """The log10 median motion at some sites."""

    rrup: np.ndarray  # the distance to the rupture in km, (sites,)
    surface: np.ndarray  # for the prediction's `measures`
    by_part: list[Motion]  # for the bedrock motion and the amplification


class Prediction:
    """A source with its models, ready to be evaluated at any sites.

    `surface` is the rupture that distances are measured to, and `quakes` has the earthquake as each part of the
    composite model takes it.
    """

    def __init__(self, source: Source, composite: CompositeModel, surface: Surface | None = None) -> None:
        self.source, self.composite = source, composite
        self.surface = surface or Surface(source)
        self.given = given_earthquake(source, self.surface)
        self.quakes, self._sizings = zip(*(part.prepare(self.given) for part in composite.parts), strict=True)
        for part, quake in self._each():
            part.bedrock(quake, np.ones(1))  # a model may keep curves for the earthquake, so that no task has to

    def _each(self) -> Iterator[tuple[Equations, Earthquake]]:
        return zip(self.composite.parts, self.quakes, strict=True)

    @property
    def measures(self) -> list[Measure]:
        return self.composite.measures

    @property
    def equations(self) -> Equations:
        """Those that give the amplitudes."""
        return self.composite.main

    @property
    def parts(self) -> list["Prediction"]:
        """The same earthquake by each part of the composite model alone."""
        alone = [copy.copy(self) for _ in self.quakes]
        for each, (part, quake), sizing in zip(alone, self._each(), self._sizings, strict=True):
            each.composite, each.quakes, each._sizings = CompositeModel((part,)), (quake,), (sizing,)
        return alone

    def with_equations(self, **changes: Any) -> "Prediction":
        """The same earthquake with other periods, or another site model, for the amplitudes."""
        other = copy.copy(self)
        other.composite = self.composite.with_main(**changes)
        return other

    def at(self, sites: Sites, rrup: np.ndarray | None = None) -> PredictedMotion:
        """The median motion at the sites. `rrup` is their distance to the rupture in km, if that is known already."""
        if rrup is None:
            rrup = self.surface.distance(geodesy.to_xyz(sites.lon, sites.lat))
        by_part = [part.motion(quake, sites, self._km(part, sites, rrup)) for part, quake in self._each()]
        return PredictedMotion(rrup, self.composite.joined([motion.surface for motion in by_part]), by_part)

    def _km(self, part: Equations, sites: Sites, rrup: np.ndarray) -> np.ndarray:
        return part.distance(self.given.focus, sites.lon, sites.lat, rrup)

    def site_terms(self, motion: PredictedMotion) -> np.ndarray:
        """The log10 amplification for each of `measures`. An intensity that is derived from PGV takes PGV's."""
        pairs = zip(self.composite.parts, motion.by_part, strict=True)
        return self.composite.joined([part.for_all_measures(own.amplification.copy()) for part, own in pairs])

    def sigma(self) -> np.ndarray:
        """The standard deviation of each of `measures` at a typical site, as a column."""
        return self.composite.joined([part.sigma(quake) for part, quake in self._each()])

    def sigma_at(self, sites: Sites, rrup: np.ndarray) -> np.ndarray:
        """The same as (measures, sites), though still one column if no model tells the sites apart."""
        by_part = [part.sigma(quake, self._km(part, sites, rrup), sites) for part, quake in self._each()]
        return self.composite.joined(by_part)

    def tau(self) -> dict[Measure, float]:
        """The between-event part of sigma, for each measure whose model tells it apart."""
        found: dict[Measure, float] = {}
        for number, (part, quake) in enumerate(self._each()):
            if (column := part.tau(quake)) is not None:
                rows = zip(part.measures, column[:, 0].tolist(), strict=True)
                found |= {m: value for m, value in rows if m in self.measures and self.composite.owner(m) == number}
        return found

    def _position_warnings(self) -> list[str]:
        """Warn of a hypocentre that is missing, or that lies far from the rupture."""
        source = self.source
        if source.code:  # J-SHIS itself uses the centre
            return []
        if source.hypocentre is None:
            return [Message("no_focal_depth", km=self.given.depth)]
        gap_km = self.surface.distance(geodesy.to_xyz(*source.hypocentre)[None]).item()
        return [Message("hypocentre_off_rupture", km=gap_km)] if len(source.planes) and gap_km > _OFF_FAULT_KM else []

    def _warnings_of(self, part: Equations, quake: Earthquake, sizing: Sizing) -> Iterator[str]:
        """Each guess, conversion and cap, and what the model itself has to say."""
        name = part.model.name
        if self.source.type is None and (part.model.uses_type or sizing.is_converted):
            yield Message("type_guessed", kind=Message(self.given.type))
        if sizing.is_converted:
            given, flag = f"{sizing.given_scale} {sizing.given:.3g}", f"--{sizing.scale.lower()}"
            rule = magnitudes.rule(sizing.rule)
            yield Message("magnitude_converted", given=given, taken=_size(sizing), model=name, rule=rule, flag=flag)
        if sizing.is_capped:
            yield Message("magnitude_capped", size=_size(sizing), cap=sizing.cap, model=name)
        yield from part.range_warnings([sizing.used], [quake.depth])
        if part is self.composite.parts[-1]:
            yield from part.intensity_warnings(sizing.used)
        yield from part.model.remarks(quake)
        if part.nonlinear and not part.has_nonlinear_soil:
            yield Message("nonlinear_has_no_effect", model=name)

    @property
    def notes(self) -> list[str]:
        """The warnings about this source and these models, each once."""
        notes = [*self.source.notes, *self._position_warnings()]
        for (part, quake), sizing in zip(self._each(), self._sizings, strict=True):
            notes += self._warnings_of(part, quake, sizing)
        return list(dict.fromkeys(notes))

    def assumed(self) -> list[str]:
        """What the map takes for granted because its source does not say."""
        codes = {note.code for note in self.notes if isinstance(note, Message)}
        codes |= {"no_focal_depth"} if self.source.hypocentre is None else set()
        return list(dict.fromkeys(Message(what) for code, what in _ASSUMPTIONS.items() if code in codes))

    def distance_warnings(self, lon: np.ndarray, lat: np.ndarray) -> list[str]:
        """Warnings for distances at which the model does not hold, given a sample of a map's cells in degrees."""
        model, notes = self.equations.model, list[str]()
        low, high = model.distances
        rrup = self.surface.distance(geodesy.to_xyz(lon, lat))
        nearest_km = self.equations.distance(self.given.focus, lon, lat, rrup).min()
        if rrup.min() > np.hypot(_FAR_KM, self.given.depth):
            notes.append(Message("source_far_from_land", km=rrup.min()))
        if not low <= nearest_km <= high:  # any national map also has far cells, where shaking is slight
            notes.append(Message("distance_out_of_range", model=model.name, low=low, high=high))
        if nearest_km < (floor := model.distance_floor(self.quakes[0])):
            cap = Message("distance_floor", km=floor, floor=floor)
            notes.append(Message("nearer_than_floor", cap=cap, model=model.name))
        return notes

    def caps(self, number: int = 0) -> list[str]:
        """The limits that one part of the composite model applies."""
        part, sizing = self.composite.parts[number], self._sizings[number]
        caps: list[str] = [Message("magnitude_cap", size=_size(sizing), cap=sizing.cap)] if sizing.is_capped else []
        floor = part.model.distance_floor(self.quakes[number])
        return caps + part.site_model.caps() + ([Message("distance_floor", km=floor, floor=floor)] if floor else [])

    def described(self, metadata: Metadata) -> Metadata:
        """A result's metadata, with the models, the source, the caps and the scatter."""
        source, composite, (lon, lat, depth) = self.source, self.composite, self.given.focus
        shape, count = ("planes", len(source.planes)) if len(source.planes) else ("points", len(source.points))
        of_intensity = composite.parts[-1].model
        by_level = of_intensity.sigma_by_intensity(self.quakes[-1]) or {}
        correlations = {m: composite.parts[composite.owner(m)].model.correlation for m in self.measures}
        return replace(
            composite.described(metadata),
            source=f"{source.code} {source.name}".strip() if source.code else source.name,
            source_reference=source.reference,
            source_geometry=Message(shape, count=count),
            magnitude=float(self.given.magnitude),
            magnitude_scale=source.magnitude_scale,
            magnitude_used=self.quakes[0].magnitude,
            earthquake_type=Message(source.type) if source.type else Message("type_unknown", kind=self.given.type),
            hypocentre_lon=lon,
            hypocentre_lat=lat,
            hypocentre_depth=depth,
            origin_time=source.time.isoformat() if source.time else None,
            report=source.report_title or None,
            report_issued=source.issued.isoformat() if source.issued else None,
            assumed=self.assumed() or None,
            caps=self.caps(),
            intensity_caps=self.caps(-1),
            model_sigma_log10=_by_label(dict(zip(self.measures, self.sigma()[:, 0], strict=True))),
            between_event_sigma_log10=_by_label(self.tau()) or None,
            intensity_ceiling=of_intensity.intensity_ceiling,
            sigma_by_intensity={f"{level:g}": round(float(value), 4) for level, value in by_level.items()} or None,
            spatial_correlation={label(measure): list(own) for measure, own in correlations.items() if own},
        )


def _size(sizing: Sizing) -> str:
    return f"{sizing.scale} {sizing.converted:.3g}"


def _by_label(deviations: dict[Measure, float]) -> dict[str, float]:
    return {label(measure): float(np.round(value, 4)) for measure, value in deviations.items()}
