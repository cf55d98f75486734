"""The median motion of one earthquake at any sites."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy
from yure.models import magnitudes
from yure.models.base import Earthquake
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
    """Log10 values with a row a measure, for the equations' `own_measures`."""

    rrup: np.ndarray
    bedrock: np.ndarray
    amplification: np.ndarray


class Prediction:
    def __init__(self, source: Source, equations: Equations) -> None:
        if source.magnitude is None:
            raise InputError(f"{source.name}: the file gives no magnitude. Give it with --mw.")
        self.source, self.equations, self.surface = source, equations, Surface(source)
        self.focus = source.focus
        self.notes, self.caps = list(source.notes), equations.site_model.caps()
        model, depth = equations.model, self.focus[2]
        if source.hypocentre is None and not source.code:  # J-SHIS itself uses the centre
            self.notes.append(
                f"the source gives no focal depth, so the rupture's centre at {depth:.1f} km is used (--depth)"
            )

        gap = float(self.surface.distance(geodesy.to_xyz(*self.focus)[None])[0])
        if source.hypocentre and not source.code and len(source.planes) and gap > _OFF_FAULT_KM:
            self.notes.append(f"the hypocentre is {gap:,.0f} km from the rupture; check both positions")

        converts = source.magnitude_scale != model.magnitude_scale
        kind = source.type or likely_type(source.magnitude, depth)
        if source.type is None and (model.uses_type or converts):
            self.notes.append(
                f"the source gives no earthquake type; from its depth and size it is taken as {kind} (--type)"
            )
        magnitude = magnitudes.convert(source.magnitude, source.magnitude_scale, model.magnitude_scale, kind)
        if converts:
            self.notes.append(
                f"{source.magnitude_scale} {source.magnitude:.3g} is taken as {model.magnitude_scale} {magnitude:.3g}, "
                f"by {magnitudes.rule(kind)}"
            )
        self.quake = Earthquake(min(magnitude, equations.cap), depth, kind)
        if magnitude > equations.cap:
            self.caps.insert(0, f"{model.magnitude_scale} {magnitude:.3g} is capped at {equations.cap:g}")
            self.notes.append(f"{self.caps[0]}, since shaking saturates; --magnitude-cap none lifts the cap")
        if floor := model.distance_floor(self.quake):
            self.caps.append(f"distances under {floor:g} km are taken as {floor:g} km")
        self.notes += equations.range_warnings([self.quake.magnitude], [depth]) + model.remarks(self.quake)

    def with_equations(self, **changes: Any) -> "Prediction":
        """The same earthquake with other periods or another site model."""
        other = copy.copy(self)
        other.equations = replace(self.equations, **changes)
        return other

    def at(
        self, lon: np.ndarray, lat: np.ndarray, unit: np.ndarray, avs30: np.ndarray, rrup: np.ndarray | None = None
    ) -> Motion:
        xyz = geodesy.to_xyz(lon, lat)
        rrup = self.surface.distance(xyz) if rrup is None else rrup
        bedrock = self.equations.bedrock(self.quake, self.equations.model_distance(self.focus, xyz, rrup))
        if (regional := self.equations.regional(self.quake, lon, lat)) is not None:
            bedrock += regional
        return Motion(rrup, bedrock, self.equations.amplification(unit, avs30))

    def distance_warnings(self, lon: np.ndarray, lat: np.ndarray) -> list[str]:
        """For a sample of a map's cells."""
        xyz = geodesy.to_xyz(lon, lat)
        rrup, model = self.surface.distance(xyz), self.equations.model
        km, (low, high) = self.equations.model_distance(self.focus, xyz, rrup), model.distances
        notes = []
        if rrup.min() > _FAR_KM:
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
        return self.equations.attrs | {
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
        }
