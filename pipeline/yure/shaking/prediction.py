"""The median motion of one earthquake at any sites."""

import copy
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy
from yure.models import magnitudes
from yure.models.base import Earthquake, Measure, Sites
from yure.models.periods import label
from yure.models.regional.model import RegionalModel
from yure.shaking.equations import INTENSITY_ROW, Equations
from yure.sources.distance import Surface
from yure.sources.source import Source

_FAR_KM = 300.0  # a source farther than this from every cell, along the ground, is probably misplaced
_OFF_FAULT_KM = 30.0  # and so is a hypocentre farther than this from its rupture
_DEEPEST_CRUSTAL_KM = 25
_DEEPEST_INTERFACE_KM = 60
_CRUSTAL_BELOW_MAGNITUDE = 7.7


def likely_type(magnitude: float, depth: float) -> str:
    """Guess "crustal", "interface" or "intraslab" from the magnitude and the focal depth in km."""
    if depth > _DEEPEST_INTERFACE_KM:
        return "intraslab"
    if depth <= _DEEPEST_CRUSTAL_KM and magnitude < _CRUSTAL_BELOW_MAGNITUDE:
        return "crustal"
    return "interface"


def _by_label(measures: Sequence[Measure], sigma: np.ndarray) -> dict[str, float]:
    """A column of standard deviations, (measures, 1), rounded for a map's attributes."""
    return dict(zip(map(label, measures), sigma[:, 0].round(4).tolist(), strict=True))


@dataclass
class Motion:
    """The median motion at some sites, with a row a measure and a column a site.

    Values are log10 of cm/s² and cm/s, or half the JMA intensity.
    """

    rrup: np.ndarray  # the distance to the rupture in km, (sites,)
    bedrock: np.ndarray  # on the reference ground, for the equations' `predicted_measures`
    amplification: np.ndarray  # from there to the surface, for the same measures
    surface: np.ndarray  # for the equations' `measures`
    of_intensity_model: "Motion | None" = None  # the motion by `intensity_from`, if the equations have that

    @property
    def site_terms(self) -> np.ndarray:
        """The amplification for each row of `surface`. An intensity that is derived from PGV takes PGV's."""
        of_last_measure = (self.of_intensity_model or self).amplification[-1]
        of_the_others = self.amplification[: len(self.surface) - 1]
        return np.vstack([of_the_others, of_last_measure])


class Prediction:
    """A source with its equations, ready to be evaluated at any sites.

    `quake` is the earthquake as the model takes it, and `surface` the rupture that distances are measured to. `notes`
    are the warnings that it raises, and `caps` the limits that it applies.
    """

    def __init__(self, source: Source, equations: Equations, surface: Surface | None = None) -> None:
        self.source = source
        self.equations = equations
        self.surface = surface or Surface(source)
        self.focus = source.focus
        self.notes = [*source.notes, *self._position_warnings()]
        self.caps = equations.site_model.caps()
        self.quake = self._earthquake()
        if floor := equations.model.distance_floor(self.quake):
            self.caps.append(f"distances under {floor:g} km are taken as {floor:g} km")
        self.notes += equations.model.remarks(self.quake)
        if equations.nonlinear and not equations.nonlinear_rows.any():
            self.notes.append(f"--nonlinear has no effect, since {equations.model.name} has no site term in this run")

        self.of_intensity_model = None
        if equations.intensity_from:
            self.of_intensity_model = Prediction(source, equations.intensity_from, self.surface)
            self.notes = list(dict.fromkeys(self.notes + self.of_intensity_model.notes))  # each note once

    def _position_warnings(self) -> list[str]:
        """Warn of a hypocentre that is missing, or that lies far from the rupture."""
        source = self.source
        if source.code:  # J-SHIS itself uses the centre
            return []
        if source.hypocentre is None:
            _, _, depth = self.focus
            return [f"the source gives no focal depth, so the rupture's centre at {depth:.1f} km is used (--depth)"]
        focus_xyz = geodesy.to_xyz(*self.focus)
        gap_km = self.surface.distance(focus_xyz[None]).item()
        if len(source.planes) and gap_km > _OFF_FAULT_KM:
            return [f"the hypocentre is {gap_km:,.0f} km from the rupture; check both positions"]
        return []

    def _given_magnitude(self) -> tuple[float, str]:
        """The source's magnitude and its scale. A model of Mj takes the source's own Mj if it has one."""
        source = self.source
        if source.magnitude is None:
            raise InputError(f"{source.name}: the file gives no magnitude. Give it with --mw or --mj.")
        if source.mj is not None and self.equations.model.magnitude_scale == "Mj":
            return source.mj, "Mj"
        return source.magnitude, source.magnitude_scale

    def _converted(self, magnitude: float, scale: str, kind: str) -> float:
        """The magnitude on the model's scale. The conversion is noted."""
        model = self.equations.model
        converted = magnitudes.convert(magnitude, scale, model.magnitude_scale, kind)
        self.notes.append(
            f"{scale} {magnitude:.3g} is taken as {model.magnitude_scale} {converted:.3g} for {model.name}, "
            f"by {magnitudes.rule(kind)}; give --{model.magnitude_scale.lower()} if you know it"
        )
        return converted

    def _capped(self, magnitude: float, scale: str) -> float:
        """The magnitude, held to the equations' cap. A cap that has an effect is noted."""
        cap, model = self.equations.cap, self.equations.model
        if magnitude > cap:
            capping = f"{scale} {magnitude:.3g} is capped at {cap:g}"
            self.caps.insert(0, capping)
            self.notes.append(
                f"{capping} for {model.name}, since shaking saturates; --magnitude-cap none lifts the cap"
            )
        return min(magnitude, cap)

    def _earthquake(self) -> Earthquake:
        """The source as the model takes it. Each guess, conversion and cap is noted."""
        source, model = self.source, self.equations.model
        lon, lat, depth = self.focus
        magnitude, scale = self._given_magnitude()
        converts = scale != model.magnitude_scale and not isinstance(model, RegionalModel)
        kind = source.type or likely_type(magnitude, depth)
        if source.type is None and (model.uses_type or converts):
            self.notes.append(
                f"the source gives no earthquake type; from its depth and size it is taken as {kind} (--type)"
            )
        if converts:
            magnitude = self._converted(magnitude, scale, kind)
            scale = model.magnitude_scale

        quake = model.situate(Earthquake(self._capped(magnitude, scale), depth, kind), lon, lat, source.setting)
        self.notes += self.equations.range_warnings([quake.magnitude], [depth])
        if isinstance(model, RegionalModel):
            quake = model.locate(quake, scale, self.surface.patches(), is_point=source.is_point)
            self.equations.bedrock(quake, np.zeros(1))  # makes its curves now, so that no task has to
        return quake

    def with_equations(self, **changes: Any) -> "Prediction":
        """The same earthquake with other periods, another site model, or `intensity_from=None`."""
        other = copy.copy(self)
        other.equations = replace(self.equations, **changes)
        if other.equations.intensity_from is None:
            other.of_intensity_model = None
        return other

    def at(self, sites: Sites, rrup: np.ndarray | None = None) -> Motion:
        """The median motion at the sites. `rrup` is their distance to the rupture in km, if that is known already."""
        equations = self.equations
        if rrup is None:
            rrup = self.surface.distance(geodesy.to_xyz(sites.lon, sites.lat))
        km = self._model_distance(sites.lon, sites.lat, rrup)
        bedrock = equations.bedrock(self.quake, km)
        regional = equations.regional(self.quake, sites.lon, sites.lat)
        if regional is not None:
            bedrock += regional
        amplification = equations.site_terms(self.quake, sites, bedrock)

        surface = np.empty((len(equations.measures), len(rrup)), bedrock.dtype)
        np.add(bedrock, amplification, out=surface[: len(bedrock)])
        motion = Motion(rrup, bedrock, amplification, surface)
        if self.of_intensity_model:
            motion.of_intensity_model = self.of_intensity_model.at(sites, rrup)
            surface[INTENSITY_ROW] = motion.of_intensity_model.surface[INTENSITY_ROW]
        elif equations.derives_intensity:
            log_pgv = surface[equations.measures.index("pgv")]
            surface[INTENSITY_ROW] = equations.half_intensity(self.quake, log_pgv)
        return motion

    def _model_distance(self, lon: np.ndarray, lat: np.ndarray, rrup: np.ndarray) -> np.ndarray:
        if self.equations.model.distance == "rupture":
            return rrup
        return self.equations.model_distance(self.focus, geodesy.to_xyz(lon, lat), rrup)

    def sigma(self, sites: Sites | None = None, rrup: np.ndarray | None = None) -> np.ndarray:
        """The standard deviation of each row of `Motion.surface`.

        It is (measures, sites) if the sites and their `rrup` in km are given and a model tells them apart. Otherwise it
        is (measures, 1), for a typical site.
        """
        own = self.equations.sigma(self.quake, sites, rrup)
        if self.of_intensity_model is None:
            return own
        of_intensity = self.of_intensity_model.sigma(sites, rrup)[INTENSITY_ROW]
        columns = max(own.shape[1], len(of_intensity))  # either model may give one column for all sites
        rows = np.empty((len(self.equations.measures), columns))
        rows[:INTENSITY_ROW] = own[: len(rows) - 1]
        rows[INTENSITY_ROW] = of_intensity
        return rows

    def between_sigma(self) -> dict[str, float]:
        """The part of sigma that all sites share, by the label of each measure whose model tells it apart."""
        found = {}
        if isinstance(self.equations.model, RegionalModel):
            found = _by_label(self.equations.predicted_measures, self.equations.between_sigma(self.quake))
        if self.of_intensity_model:
            found.pop("intensity", None)
            of_intensity_model = self.of_intensity_model.between_sigma()
            if "intensity" in of_intensity_model:
                found["intensity"] = of_intensity_model["intensity"]
        return found

    def distance_warnings(self, lon: np.ndarray, lat: np.ndarray) -> list[str]:
        """Warnings for distances at which the model does not hold, given a sample of a map's cells in degrees."""
        model = self.equations.model
        low, high = model.distances
        _, _, depth = self.focus
        rrup = self.surface.distance(geodesy.to_xyz(lon, lat))
        km = self._model_distance(lon, lat, rrup)

        notes = []
        if rrup.min() > np.hypot(_FAR_KM, depth):
            notes.append(
                f"the source is far from any land cell of the map, about {rrup.min():,.0f} km; check its position"
            )
        if not low <= km.min() <= high:  # any national map also has far cells, where shaking is slight
            notes.append(f"cells outside the distance range of {model.name} ({low:g} to {high:g} km) are extrapolated")
        if km.min() < model.distance_floor(self.quake):
            floor_cap = self.caps[-1]  # the floor is the last cap to be listed
            notes.append(f"{floor_cap}, where {model.name} has no data and no saturation")
        return notes

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes that record in a map the equations, the source, the caps and the scatter."""
        lon, lat, depth = self.focus
        source = self.source
        sigma = _by_label(self.equations.measures, self.sigma())
        attrs = self.equations.attrs | {
            "source": f"{source.code} {source.name}".strip(),
            "source_reference": source.reference,
            "source_geometry": f"{len(source.planes)} planes" if len(source.planes) else f"{len(source.points)} points",
            "magnitude": float(source.magnitude or 0),
            "magnitude_scale": source.magnitude_scale,
            "magnitude_used": self.quake.magnitude,
            "earthquake_type": source.type or f"unknown (taken as {self.quake.type})",
            "hypocentre_lon": lon,
            "hypocentre_lat": lat,
            "hypocentre_depth": depth,
            "caps": "; ".join(self.caps) or "none",
            "model_sigma_log10": json.dumps(sigma),
        }
        if source.time:
            attrs["origin_time"] = source.time.isoformat()
        if self.of_intensity_model:
            attrs["intensity_caps"] = self.of_intensity_model.attrs["caps"]
        if between := self.between_sigma():
            attrs["between_event_sigma_log10"] = json.dumps(between)
        return attrs
