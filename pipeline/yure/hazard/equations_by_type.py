"""The equations of a hazard calculation, which may differ by earthquake type."""

from dataclasses import dataclass, field

import numpy as np

from yure.errors import InputError
from yure.hazard.scatter import Levels, Scatters
from yure.models import components, magnitudes
from yure.models.base import Earthquake, Measure, Setting, Sites
from yure.models.regional.model import RegionalModel
from yure.shaking.equations import Equations
from yure.sources.distance import Surface
from yure.sources.source import Point

_SLIGHTLY_SMALL = 0.15  # the usual least magnitude, Mj 5.5, is Mw 5.37: no cause to warn of a model that starts at 5.5
_WIDE_SIGMA = 0.3
_WIDE_SIGMA_NOTE = (
    f"the model's own sigma is over {_WIDE_SIGMA} and site amplification is linear, so rare shaking on soft ground can "
    "come out beyond what soil carries; Annaka et al. use --sigma 0.2"
)


@dataclass
class HazardModels:
    """Results are for the measures that every type's model has, in the component of the first.

    Rows of motion are log10 of those `measures`, or of `only` those that are wanted. For intensity they are half of it.
    """

    by_type: dict[str, Equations]
    sigma: float | None
    truncation: float
    step: float  # between levels, in log10
    only: list[Measure] | None = None
    notes: dict[str, None] = field(default_factory=dict)
    magnitude_rules: dict[str, None] = field(default_factory=dict)  # each conversion and cap that has had an effect
    _seen: dict[str, list[Earthquake]] = field(default_factory=dict)
    _anywhere: dict[tuple, Earthquake] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.sigma is not None and not 0 <= self.sigma <= 1:
            raise InputError(f"sigma {self.sigma:g}: it is in log10, and must be from 0 to 1.")
        if not self.truncation >= 0:
            raise InputError(f"truncation {self.truncation:g}: it is a number of sigmas, and cannot be negative.")
        every = self.by_type.values()
        self.lead = next(iter(every))
        wanted = self.only or self.lead.predicted_measures
        self.measures: list[Measure] = [m for m in wanted if all(m in each.predicted_measures for each in every)]
        if not self.measures:
            raise InputError("the models of the earthquake types have no measure in common. Choose others.")
        self.levels = Levels(tuple(self.measures), self.step)
        self._scatters = Scatters(self.levels, self.truncation)
        self._rows = {
            kind: [each.predicted_measures.index(m) for m in self.measures] for kind, each in self.by_type.items()
        }
        self._ratio = {
            kind: components.log_ratio(self.measures, each.model.component, self.lead.model.component)
            for kind, each in self.by_type.items()
        }

    def _on_own_scale(self, magnitude: float, scale: str, kind: str, *, scales_agree: bool) -> float:
        """Each conversion and cap is noted. A regional model takes either scale."""
        equations, rule = self.by_type[kind], "interface" if scales_agree else kind
        wanted = scale if isinstance(equations.model, RegionalModel) else equations.model.magnitude_scale
        if scale != wanted:
            which = "crustal sources" if rule == "crustal" else "sources other than inland crustal ones"
            self.magnitude_rules[f"{scale} of {which} becomes {wanted}, by {magnitudes.rule(rule)}"] = None
        magnitude = magnitudes.convert(magnitude, scale, wanted, rule)
        if magnitude > equations.cap:
            self.magnitude_rules[f"{wanted} is capped at {equations.cap:g} for {equations.model.name}"] = None
        return min(magnitude, equations.cap)

    def earthquake(
        self,
        magnitude: float,
        scale: str,
        focus: Point,
        kind: str,
        setting: Setting,
        *,
        scales_agree: bool = False,
        surface: Surface | None = None,
        is_point: bool = False,
    ) -> Earthquake:
        """As the type's model takes it. With no `surface`, a regional model's has none of the terms of its place."""
        model, (lon, lat, depth) = self.by_type[kind].model, focus
        quake = Earthquake(self._on_own_scale(magnitude, scale, kind, scales_agree=scales_agree), depth, kind)
        quake = model.situate(quake, lon, lat, setting)
        self._seen.setdefault(kind, []).append(quake)
        if not isinstance(model, RegionalModel):
            return quake
        if surface is not None:
            return model.locate(quake, scale, surface.patches(), is_point=is_point)
        key = (quake, scale, is_point)  # so that classes of sources share the curves that each of these works out
        return self._anywhere.setdefault(key, model.anywhere(quake, scale, is_point=is_point))

    def take_notes(self) -> list[str]:
        """About every earthquake that was asked for."""
        for kind, quakes in self._seen.items():
            equations = self.by_type[kind]
            least, _ = equations.model.magnitudes
            sizes = [least if 0 < least - quake.magnitude < _SLIGHTLY_SMALL else quake.magnitude for quake in quakes]
            ranges = equations.range_warnings(sizes, [quake.depth for quake in quakes])
            self.notes |= dict.fromkeys(ranges)
            if not isinstance(equations.model, RegionalModel):
                deepest = max(quakes, key=lambda quake: quake.depth)
                self.notes |= dict.fromkeys(equations.model.remarks(deepest))
                if self.sigma is None and not equations.nonlinear and equations.sigma(deepest).max() > _WIDE_SIGMA:
                    self.notes[_WIDE_SIGMA_NOTE] = None
        self._seen = {}
        return list(self.notes)

    def exceedance(
        self, quake: Earthquake, medians: np.ndarray, km: np.ndarray, sites: Sites | None = None
    ) -> np.ndarray:
        """The chance that scatter carries the medians (measures, n), at these distances, past each level."""
        equations = self.by_type[quake.type]
        if self.sigma is not None:
            return self._scatters.exceedance(medians, np.full((len(medians), 1), self.sigma), varies=False)
        sigma = equations.sigma_by_distance(quake, km) if sites is None else equations.sigma(quake, sites, km)
        return self._scatters.exceedance(
            medians, self.chosen(quake.type, sigma), varies=equations.model.has_varying_sigma
        )

    def chosen(self, kind: str, rows: np.ndarray) -> np.ndarray:
        """From the rows of a type's `predicted_measures` to those of `measures`."""
        return rows[self._rows[kind]]

    def bedrock(self, quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """With no term of the site's position."""
        return self.chosen(quake.type, self.by_type[quake.type].bedrock(quake, km)) + self._ratio[quake.type]

    def regional(self, quake: Earthquake, sites: Sites) -> np.ndarray | float:
        term = self.by_type[quake.type].regional(quake, sites.lon, sites.lat)
        return 0.0 if term is None else self.chosen(quake.type, term)

    def surface(self, quake: Earthquake, km: np.ndarray, sites: Sites) -> np.ndarray:
        """The medians that a map of this one earthquake would have."""
        equations = self.by_type[quake.type]
        bedrock = equations.bedrock(quake, km)
        if (regional := equations.regional(quake, sites.lon, sites.lat)) is not None:
            bedrock += regional
        return self.chosen(quake.type, bedrock + equations.site_terms(quake, sites, bedrock)) + self._ratio[quake.type]

    def attr(self, key: str) -> str:
        """One of the attributes of the equations, with each type's own where they differ."""
        values = {kind: each.attrs.get(key, "") for kind, each in self.by_type.items()}
        if len(set(values.values())) == 1:
            return self.lead.attrs.get(key, "")
        return ", ".join(f"{value} ({kind})" for kind, value in values.items())

    @property
    def attrs(self) -> dict[str, object]:
        caps = [cap for each in self.by_type.values() for cap in each.site_model.caps()]
        caps += [rule for rule in self.magnitude_rules if "capped" in rule]
        keys = ("model", "site_model", "intensity_model", "soil", "references", "reference_ground")
        named: dict[str, object] = {key: self.attr(key) for key in keys if self.attr(key)}
        return named | {
            "component": self.lead.model.component,
            "sigma": "the model's own" if self.sigma is None else f"{self.sigma:g}",
            "truncation": self.truncation,
            "caps": "; ".join(dict.fromkeys(caps)) or "none",
        }
