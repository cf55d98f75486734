"""The median motion of one earthquake at any sites."""

import copy
import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy
from yure.models import magnitudes
from yure.models.base import Earthquake, Sites
from yure.models.periods import label
from yure.models.regional.model import RegionalModel
from yure.shaking.equations import Equations
from yure.sources.distance import Surface
from yure.sources.source import Source

_FAR_KM, _OFF_FAULT_KM = 300.0, 30.0


def likely_type(magnitude: float, depth: float) -> str:
    if depth > 60:
        return "intraslab"
    return "crustal" if depth <= 25 and magnitude < 7.7 else "interface"


@dataclass
class Motion:
    """Log10 values with a row a measure and a column a site."""

    rrup: np.ndarray
    bedrock: np.ndarray  # for the equations' `predicted_measures`
    amplification: np.ndarray  # likewise
    surface: np.ndarray  # for the equations' `measures`
    of_intensity_model: "Motion | None" = None

    @property
    def site_terms(self) -> np.ndarray:
        """The amplification for each row of `surface`. An intensity that is derived from PGV takes PGV's."""
        last = (self.of_intensity_model or self).amplification[-1]
        return np.vstack([self.amplification[: len(self.surface) - 1], last])


class Prediction:
    """A source with its equations. `notes` are the warnings that it raises, and `caps` the limits that it applies."""

    def __init__(self, source: Source, equations: Equations, surface: Surface | None = None) -> None:
        self.source, self.equations, self.surface = source, equations, surface or Surface(source)
        self.focus = source.focus
        self.notes, self.caps = [*source.notes, *self._position_warnings()], equations.site_model.caps()
        self.quake = self._earthquake()
        if floor := equations.model.distance_floor(self.quake):
            self.caps.append(f"distances under {floor:g} km are taken as {floor:g} km")
        self.notes += equations.model.remarks(self.quake)
        if equations.nonlinear and not equations.nonlinear_rows.any():
            self.notes.append(f"--nonlinear has no effect, since {equations.model.name} has no site term in this run")

        self.of_intensity_model = None
        if equations.intensity_from:
            self.of_intensity_model = Prediction(source, equations.intensity_from, self.surface)
            self.notes = list(dict.fromkeys(self.notes + self.of_intensity_model.notes))

    def _position_warnings(self) -> list[str]:
        source = self.source
        if source.code:  # J-SHIS itself uses the centre
            return []
        if source.hypocentre is None:
            depth = self.focus[2]
            return [f"the source gives no focal depth, so the rupture's centre at {depth:.1f} km is used (--depth)"]
        gap = float(self.surface.distance(geodesy.to_xyz(*self.focus)[None])[0])
        if len(source.planes) and gap > _OFF_FAULT_KM:
            return [f"the hypocentre is {gap:,.0f} km from the rupture; check both positions"]
        return []

    def _earthquake(self) -> Earthquake:
        """The source as the model takes it. Each guess, conversion and cap is noted."""
        source, model, depth = self.source, self.equations.model, self.focus[2]
        if source.magnitude is None:
            raise InputError(f"{source.name}: the file gives no magnitude. Give it with --mw or --mj.")
        magnitude, scale = source.magnitude, source.magnitude_scale
        if source.mj is not None and model.magnitude_scale == "Mj":
            magnitude, scale = source.mj, "Mj"
        converts = scale != model.magnitude_scale and not isinstance(model, RegionalModel)
        kind = source.type or likely_type(magnitude, depth)
        if source.type is None and (model.uses_type or converts):
            self.notes.append(
                f"the source gives no earthquake type; from its depth and size it is taken as {kind} (--type)"
            )
        if converts:
            given = f"{scale} {magnitude:.3g}"
            magnitude, scale = magnitudes.convert(magnitude, scale, model.magnitude_scale, kind), model.magnitude_scale
            self.notes.append(
                f"{given} is taken as {scale} {magnitude:.3g} for {model.name}, by {magnitudes.rule(kind)}"
            )
        if magnitude > self.equations.cap:
            self.caps.insert(0, f"{scale} {magnitude:.3g} is capped at {self.equations.cap:g}")
            self.notes.append(
                f"{self.caps[0]} for {model.name}, since shaking saturates; --magnitude-cap none lifts the cap"
            )

        quake = Earthquake(min(magnitude, self.equations.cap), depth, kind)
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
        """The motion at the sites. `rrup` is their distance to the rupture, if that is known already."""
        equations = self.equations
        rrup = self.surface.distance(geodesy.to_xyz(sites.lon, sites.lat)) if rrup is None else rrup
        bedrock = equations.bedrock(self.quake, self._model_distance(sites.lon, sites.lat, rrup))
        if (regional := equations.regional(self.quake, sites.lon, sites.lat)) is not None:
            bedrock += regional
        amplification = equations.site_terms(self.quake, sites, bedrock)

        surface = np.empty((len(equations.measures), len(rrup)), bedrock.dtype)
        np.add(bedrock, amplification, out=surface[: len(bedrock)])
        motion = Motion(rrup, bedrock, amplification, surface)
        if self.of_intensity_model:
            motion.of_intensity_model = self.of_intensity_model.at(sites, rrup)
            surface[-1] = motion.of_intensity_model.surface[-1]
        elif equations.derives_intensity:
            surface[-1] = equations.half_intensity(surface[equations.measures.index("pgv")])
        return motion

    def _model_distance(self, lon: np.ndarray, lat: np.ndarray, rrup: np.ndarray) -> np.ndarray:
        if self.equations.model.distance == "rupture":
            return rrup
        return self.equations.model_distance(self.focus, geodesy.to_xyz(lon, lat), rrup)

    def sigma(self, sites: Sites | None = None, rrup: np.ndarray | None = None) -> np.ndarray:
        """The standard deviation of each row of `Motion.surface`: at the sites, or as a column for a typical one."""
        own = self.equations.sigma(self.quake, sites, rrup)
        if self.of_intensity_model is None:
            return own
        intensity = self.of_intensity_model.sigma(sites, rrup)[-1]
        rows = np.empty((len(self.equations.measures), max(own.shape[1], len(intensity))))
        rows[:-1], rows[-1] = own[: len(rows) - 1], intensity
        return rows

    def between_sigma(self) -> dict[str, float]:
        """The part of sigma that all sites share, by the label of each measure whose model tells it apart."""
        found = {}
        if isinstance(self.equations.model, RegionalModel):
            labels = map(label, self.equations.predicted_measures)
            found = dict(zip(labels, self.equations.between_sigma(self.quake)[:, 0].round(4).tolist(), strict=True))
        if self.of_intensity_model:
            found.pop("intensity", None)
            found |= {
                name: value for name, value in self.of_intensity_model.between_sigma().items() if name == "intensity"
            }
        return found

    def distance_warnings(self, lon: np.ndarray, lat: np.ndarray) -> list[str]:
        """For a sample of a map's cells."""
        rrup, model = self.surface.distance(geodesy.to_xyz(lon, lat)), self.equations.model
        km, (low, high) = self._model_distance(lon, lat, rrup), model.distances
        notes = []
        if rrup.min() > np.hypot(_FAR_KM, self.focus[2]):
            notes.append(
                f"the source is far from any land cell of the map, about {rrup.min():,.0f} km; check its position"
            )
        if km.max() > high or km.min() < low:
            notes.append(f"cells outside the distance range of {model.name} ({low:g} to {high:g} km) are extrapolated")
        if km.min() < model.distance_floor(self.quake):
            notes.append(f"{self.caps[-1]}, where {model.name} has no data and no saturation")
        return notes

    @property
    def attrs(self) -> dict[str, Any]:
        lon, lat, depth = self.focus
        source = self.source
        sigma = zip(map(label, self.equations.measures), self.sigma()[:, 0].round(4).tolist(), strict=True)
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
            "model_sigma_log10": json.dumps(dict(sigma)),
        }
        if self.of_intensity_model:
            attrs["intensity_caps"] = self.of_intensity_model.attrs["caps"]
        if between := self.between_sigma():
            attrs["between_event_sigma_log10"] = json.dumps(between)
        return attrs
