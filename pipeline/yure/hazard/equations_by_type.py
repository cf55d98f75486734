"""The equations of a hazard calculation, which may differ by earthquake type."""

from dataclasses import dataclass, field

import numpy as np

from yure.errors import InputError
from yure.hazard.scatter import Levels, Scatter
from yure.models import components, magnitudes
from yure.models.base import Earthquake, Measure
from yure.shaking.equations import Equations

_WIDE_SIGMA = 0.3
_WIDE_SIGMA_NOTE = (
    f"the model's own sigma is over {_WIDE_SIGMA} and site amplification is linear, so rare shaking on soft ground can "
    "come out beyond what soil carries; Annaka et al. use --sigma 0.2"
)


@dataclass
class HazardModels:
    """Results are for the measures that every type's model has, in the component of the first."""

    by_type: dict[str, Equations]
    sigma: float | None
    truncation: float
    step: float  # between levels, in log10
    notes: dict[str, None] = field(default_factory=dict)
    _scatters: dict[bytes, Scatter] = field(default_factory=dict)
    _seen: dict[str, list[Earthquake]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.sigma is not None and not 0 <= self.sigma <= 1:
            raise InputError(f"sigma {self.sigma:g}: it is in log10, and must be from 0 to 1.")
        if not self.truncation >= 0:
            raise InputError(f"truncation {self.truncation:g}: it is a number of sigmas, and cannot be negative.")
        self.lead = next(iter(self.by_type.values()))
        self.measures: list[Measure] = [
            m
            for m in self.lead.predicted_measures
            if all(m in each.predicted_measures for each in self.by_type.values())
        ]
        if not self.measures:
            raise InputError("the models of the earthquake types have no measure in common. Choose others.")
        self.levels = Levels(tuple(self.measures), self.step)
        self._rows = {
            kind: [each.predicted_measures.index(m) for m in self.measures] for kind, each in self.by_type.items()
        }
        self._ratio = {
            kind: components.log_ratio(self.measures, each.model.component, self.lead.model.component)
            for kind, each in self.by_type.items()
        }

    def earthquake(
        self, magnitude: float, scale: str, depth: float, kind: str, *, scales_agree: bool = False
    ) -> Earthquake:
        """As the type's model takes it. Each conversion and cap is noted."""
        equations, rule = self.by_type[kind], "interface" if scales_agree else kind
        wanted = equations.model.magnitude_scale
        if scale != wanted:
            which = "crustal sources" if rule == "crustal" else "sources other than inland crustal ones"
            self.notes[f"{scale} of {which} becomes {wanted}, by {magnitudes.rule(rule)}"] = None
        magnitude = magnitudes.convert(magnitude, scale, wanted, rule)
        if magnitude > equations.cap:
            self.notes[f"{wanted} is capped at {equations.cap:g} for {equations.model.name}"] = None
        quake = Earthquake(min(magnitude, equations.cap), depth, kind)
        self._seen.setdefault(kind, []).append(quake)
        return quake

    def take_notes(self) -> list[str]:
        """About every earthquake that was asked for."""
        for kind, quakes in self._seen.items():
            equations = self.by_type[kind]
            ranges = equations.range_warnings([quake.magnitude for quake in quakes], [quake.depth for quake in quakes])
            self.notes |= dict.fromkeys(ranges + equations.model.remarks(max(quakes, key=lambda quake: quake.depth)))
        self._seen = {}
        return list(self.notes)

    def scatter(self, quake: Earthquake) -> Scatter:
        own = self.by_type[quake.type].sigma(quake)[self._rows[quake.type]]
        sigma = own if self.sigma is None else np.full_like(own, self.sigma)
        if self.sigma is None and own.max() > _WIDE_SIGMA:
            self.notes[_WIDE_SIGMA_NOTE] = None
        if sigma.tobytes() not in self._scatters:
            self._scatters[sigma.tobytes()] = Scatter(self.levels, sigma, self.truncation)
        return self._scatters[sigma.tobytes()]

    def bedrock(self, quake: Earthquake, km: np.ndarray) -> np.ndarray:
        return self.by_type[quake.type].bedrock(quake, km)[self._rows[quake.type]] + self._ratio[quake.type]

    def regional(self, quake: Earthquake, lon: np.ndarray, lat: np.ndarray) -> np.ndarray | None:
        term = self.by_type[quake.type].regional(quake, lon, lat)
        return None if term is None else term[self._rows[quake.type]]

    def amplification(self, kind: str, unit: np.ndarray, avs30: np.ndarray) -> np.ndarray:
        return self.by_type[kind].amplification(unit, avs30)[self._rows[kind]]

    @property
    def attrs(self) -> dict[str, object]:
        def text(key: str) -> str:
            values = {kind: each.attrs[key] for kind, each in self.by_type.items()}
            return (
                self.lead.attrs[key]
                if len(set(values.values())) == 1
                else ", ".join(f"{v} ({k})" for k, v in values.items())
            )

        caps = [cap for each in self.by_type.values() for cap in each.site_model.caps()] + [
            n for n in self.notes if "capped" in n
        ]
        named: dict[str, object] = {key: text(key) for key in ("model", "site_model", "references", "reference_ground")}
        scatter = "the model's own" if self.sigma is None else f"{self.sigma:g}"
        return named | {
            "component": self.lead.model.component,
            "sigma": scatter,
            "truncation": self.truncation,
            "caps": "; ".join(dict.fromkeys(caps)) or "none",
        }
