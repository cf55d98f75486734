"""The equations of a hazard calculation, which may differ by earthquake type.

With models that differ by type, results are for the measures that all have, in the component of the first type present.
"""

from dataclasses import dataclass, field

import numpy as np

from yure.errors import InputError
from yure.hazard.scatter import Levels, Scatters
from yure.messages import Message
from yure.models import Earthquake, GivenEarthquake, Measure, Sites, ceiling, components, magnitudes
from yure.models.intensity import Relation
from yure.models.measures import INTENSITY_PER_LOG10
from yure.shaking.equations import Equations, Sizing

_SLIGHTLY_SMALL = 0.15  # the usual least magnitude, Mj 5.5, is Mw 5.37: no cause to warn of a model that starts at 5.5
_WIDE_SIGMA = 0.3


@dataclass
class HazardNotes:
    """What became of the sources' magnitudes, and the warnings. Some hold only if a result takes its intensity here."""

    rules: list[str] = field(default_factory=list)  # each conversion and cap that has had an effect
    caps: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    of_intensity: list[str] = field(default_factory=list)

    def add_rules(self, sizing: Sizing, model: str) -> None:
        if sizing.is_converted:
            code = "crustal_scale_rule" if sizing.rule == "crustal" else "other_scale_rule"
            rule = magnitudes.rule(sizing.rule)
            self.rules.append(Message(code, scale=sizing.given_scale, wanted=sizing.scale, rule=rule))
        if sizing.is_capped:
            self.caps.append(Message("cap_rule", scale=sizing.scale, cap=sizing.cap, model=model))
            self.rules.append(self.caps[-1])


@dataclass
class HazardModels:
    """Results are for the measures that every type's model has, in the component of the first.

    Rows of motion are log10 of those `measures`, or of `only` those that are wanted.
    """

    by_type: dict[str, Equations]
    sigma: float | None
    truncation: float
    step: float  # between levels, in log10
    only: list[Measure] | None = None
    _seen: dict[str, list[tuple[Earthquake, Sizing]]] = field(default_factory=dict)
    _shared: dict[Earthquake, Earthquake] = field(default_factory=dict)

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
        # Scatter is added on the open scale of `models/ceiling.py`, so the levels of such an intensity are on it.
        ceilings = {each.model.intensity_ceiling for each in every}
        self.ceiling = ceilings.pop() if len(ceilings) == 1 and "intensity" in self.measures else None
        self._scatters = Scatters(self.levels, self.truncation)
        self._rows = {
            kind: [each.predicted_measures.index(m) for m in self.measures] for kind, each in self.by_type.items()
        }
        self._ratio = {
            kind: components.log_ratio(self.measures, each.model.component, self.lead.model.component)
            for kind, each in self.by_type.items()
        }

    def prepare(self, given: GivenEarthquake) -> Earthquake:
        """As the type's equations take it. Equal ones are one object, so that they share any curves that it keeps."""
        quake, sizing = self.by_type[given.type].prepare(given)
        self._seen.setdefault(given.type, []).append((quake, sizing))
        return self._shared.setdefault(quake, quake)

    def take_notes(self) -> HazardNotes:
        """About every earthquake that has been prepared."""
        notes = HazardNotes()
        for kind, seen in self._seen.items():
            equations, (quakes, sizings) = self.by_type[kind], zip(*seen, strict=True)
            for sizing in {(each.given_scale, each.rule, each.is_capped): each for each in sizings}.values():
                notes.add_rules(sizing, equations.model.name)
            least, _ = equations.model.magnitudes
            sizes = [least if 0 < least - each.used < _SLIGHTLY_SMALL else each.used for each in sizings]
            notes.warnings += equations.range_warnings(sizes, [quake.depth for quake in quakes])
            notes.of_intensity += equations.intensity_warnings(max(sizes))
            deepest = max(quakes, key=lambda quake: quake.depth)
            notes.warnings += equations.model.remarks(deepest)
            if self.sigma is None and not equations.nonlinear and equations.sigma(deepest).max() > _WIDE_SIGMA:
                notes.warnings.append(Message("wide_sigma", sigma=_WIDE_SIGMA))
        self._seen, self._shared = {}, {}
        return notes

    def exceedance(
        self, quake: Earthquake, medians: np.ndarray, km: np.ndarray, sites: Sites | None = None
    ) -> np.ndarray:
        """The chance that scatter carries the medians (measures, n), at these distances, past each level."""
        if self.sigma is not None:
            return self._scatters.exceedance(medians, np.full((len(medians), 1), self.sigma), varies=False)
        equations = self.by_type[quake.type]
        sigma = equations.sigma(quake, km, sites)
        # A single site does not show whether sigma varies, and its curve must be the same as among others.
        varies = (sigma if len(km) > 1 else equations.sigma(quake, km.repeat(2))).shape[1] > 1
        return self._scatters.exceedance(medians, self.chosen(quake.type, sigma), varies=varies)

    def intensity_relation(self, quake: Earthquake) -> Relation:
        """Between JMA intensity and the PGV of these results."""
        return self.by_type[quake.type].intensity_relation(quake, self.lead.model.component)

    def chosen(self, kind: str, rows: np.ndarray) -> np.ndarray:
        """From the rows of a type's `predicted_measures` to those of `measures`."""
        return rows[self._rows[kind]]

    def bedrock(self, quake: Earthquake, km: np.ndarray) -> np.ndarray:
        """Log10 motion on the reference ground, without the `regional` term."""
        return self.chosen(quake.type, self.by_type[quake.type].bedrock(quake, km)) + self._ratio[quake.type]

    def regional(self, quake: Earthquake, sites: Sites) -> np.ndarray | float:
        term = self.by_type[quake.type].regional(quake, sites)
        return 0.0 if term is None else self.chosen(quake.type, term)

    def surface(self, quake: Earthquake, km: np.ndarray, sites: Sites) -> np.ndarray:
        """The medians that a map of this one earthquake has."""
        motion = self.by_type[quake.type].motion(quake, sites, km)
        medians = self.chosen(quake.type, motion.surface) + self._ratio[quake.type]
        if self.ceiling:
            row = self.measures.index("intensity")
            medians[row] = ceiling.opened(INTENSITY_PER_LOG10 * medians[row], self.ceiling) / INTENSITY_PER_LOG10
        return medians
