"""Site models: from a ground-motion model's reference ground to the surface, once.

The class curves stand on AVS30 300 m/s. For a model with another reference ground, its own AVS30 term first takes the
motion to 300, so nothing is amplified twice. From 0.1 down to 0.05 s, and from 2 up to 3 s, a curve's last value gives
way to the AVS30 term, linearly in log period. A model with no spectra defaults to `avs30`. One that already predicts
the surface defaults to `none`, and any other site model is refused for it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError
from yure.landforms import UNITS
from yure.messages import Message
from yure.models import Earthquake, Gmpe, Sites
from yure.models.measures import Measure, in_units, interpolated, periods_among
from yure.models.site import senna_midorikawa_2009 as senna


@dataclass(frozen=True)
class SiteTerms:
    """The base of all site models. By itself it has no site term, and leaves the motion on the reference ground."""

    name: str
    citation: str
    amplifies = False  # whether it has any term, which non-linear soil may then change
    depends_on_motion = False  # whether `at` adds anything to `amplification`
    is_repeatable = True  # as for a `Gmpe`

    def check(self, model: Gmpe) -> None:
        """Raise InputError for a ground-motion model that this cannot be paired with."""

    def caps(self) -> list[str]:
        """The limits that this puts on the amplification, for a map's metadata."""
        return []

    def amplification(self, model: Gmpe, measures: Sequence[Measure], sites: Sites) -> np.ndarray:
        """Log10 of the amplification from the model's reference ground to the surface, (measures, sites)."""
        return np.zeros((len(measures), len(sites.unit)))

    def at(
        self, model: Gmpe, measures: Sequence[Measure], quake: Earthquake, sites: Sites, bedrock: np.ndarray
    ) -> np.ndarray:
        """As `amplification`, with any part that depends on the earthquake and its log10 motion on `bedrock`."""
        return self.amplification(model, measures, sites)


def avs30_term(model: Gmpe, measures: Sequence[Measure], avs30: ArrayLike) -> np.ndarray:
    """A model's own, interpolated between its periods."""
    speed = np.asarray(avs30, dtype=float)
    return interpolated(lambda some: model.avs30_term(some, speed), measures, model.periods)


@dataclass(frozen=True)
class Avs30(SiteTerms):
    """The ground-motion model's own AVS30 term."""

    amplifies = True

    def check(self, model: Gmpe) -> None:
        if model.reference_avs30 is None:
            raise InputError(
                f"site model {self.name} cannot go with {model.name}, which already gives motion at the surface "
                "and would be amplified twice. Use --site-model none."
            )

    def amplification(self, model: Gmpe, measures: Sequence[Measure], sites: Sites) -> np.ndarray:
        return avs30_term(model, measures, sites.avs30)

    def to_ground(self, model: Gmpe, measures: Sequence[Measure], avs30: float) -> np.ndarray | float:
        """From the model's reference ground to the one that a subclass's own factors stand on."""
        return 0.0 if model.reference_avs30 == avs30 else avs30_term(model, measures, [avs30])


@dataclass(frozen=True)
class ClassCurves(Avs30):
    """A quartic in log period for each site unit, in the form of Senna and Midorikawa (2009).

    The curves hold from 0.1 to 2 s, with no AVS30 term on top. Beyond each end, the factor there gives way to the AVS30
    term, which all other measures take.
    """

    curves: senna.Quartics
    cap_dune: bool  # whether the dune's factor is held to `senna.DUNE_CAP`

    def check(self, model: Gmpe) -> None:
        super().check(model)
        if not model.periods:
            raise InputError(
                f"site model {self.name} amplifies spectra, and {model.name} has none. Use --site-model avs30."
            )

    def caps(self) -> list[str]:
        return [Message("dune_cap", cap=senna.DUNE_CAP)] if self.cap_dune else []

    def amplification(self, model: Gmpe, measures: Sequence[Measure], sites: Sites) -> np.ndarray:
        shares = np.array([senna.share(measure) for measure in measures])
        result = np.empty((len(measures), len(sites.unit)))
        if curved := np.flatnonzero(shares > 0).tolist():
            periods = [float(measures[row]) for row in curved]
            held = np.clip(periods, senna.SHORTEST, senna.LONGEST).tolist()
            by_unit = senna.log_factors(self.curves, held, cap_dune=self.cap_dune)
            by_unit += self.to_ground(model, periods, senna.REFERENCE_AVS30)
            result[curved] = by_unit.take(sites.unit, axis=1)
        if others := np.flatnonzero(shares < 1).tolist():
            by_avs30 = super().amplification(model, [measures[row] for row in others], sites)
            for row, term in zip(others, by_avs30, strict=True):
                result[row] = term + shares[row] * (result[row] - term) if shares[row] else term
        return result


@dataclass(frozen=True)
class Calibrated(Avs30):
    """The model's AVS30 term, corrected by a fit to records.

    log10 amplification = AVS30 term + slope log10(AVS30 / 300) + the offset of the site unit
    """

    model: str  # the name of the ground-motion model that it was fitted to
    terms: Mapping[Measure, tuple[float, Mapping[str, float]]]  # the slope, and the log10 offsets by unit

    def check(self, model: Gmpe) -> None:
        super().check(model)
        if not model.name.startswith(self.model):
            raise InputError(
                f"site model {self.name} corrects the AVS30 term of {self.model}, and cannot go with {model.name}. "
                "Use --site-model avs30, or fit one with `yure fit sites`."
            )

    def _table(self, measures: Sequence[Measure]) -> np.ndarray:
        """A row for each measure. Column 0 is the slope, and the column of each unit's code is its offset."""
        terms = [self.terms.get(measure, (0.0, {})) for measure in measures]
        return np.array([[slope, *(offsets.get(unit, 0.0) for unit in UNITS)] for slope, offsets in terms])

    def amplification(self, model: Gmpe, measures: Sequence[Measure], sites: Sites) -> np.ndarray:
        periods = periods_among(self.terms)
        table = interpolated(self._table, measures, periods) if periods else self._table(measures)
        slope, offset = table[:, :1], table.take(sites.unit, axis=1)
        own = super().amplification(model, measures, sites)
        return own + slope * np.log10(sites.avs30 / senna.REFERENCE_AVS30) + offset


@dataclass(frozen=True)
class Learned(Avs30):
    """A regional model's own site terms, for AVS30, the unit and the place."""

    depends_on_motion = True

    def check(self, model: Gmpe) -> None:
        if model.default_site_model != self.name:
            raise InputError(
                f"site model {self.name} is part of a regional model, and cannot go with {model.name}. "
                "Use --model yure2027, or --intensity-model yure2027 for its intensity alone."
            )

    def at(
        self, model: Gmpe, measures: Sequence[Measure], quake: Earthquake, sites: Sites, bedrock: np.ndarray
    ) -> np.ndarray:
        level = in_units("intensity", bedrock[measures.index("intensity")])
        local = interpolated(lambda some: model.local_term(some, quake, sites, level), measures, model.periods)
        return self.amplification(model, measures, sites) + local


def site_model_names() -> list[str]:
    """`calibrated` is not among PUBLISHED, since it is read from a model file."""
    return [*PUBLISHED, "calibrated"]


PUBLISHED = {
    site.name: site
    for site in (
        ClassCurves("senna2009", senna.CITATION, senna.quartics(), cap_dune=True),
        ClassCurves(
            "senna2009-printed", Message("printed_dune", citation=senna.CITATION), senna.quartics(), cap_dune=False
        ),
        ClassCurves(
            "senna2009-undivided",
            Message("undivided_classes", citation=senna.CITATION),
            senna.quartics(subdivided=False),
            cap_dune=True,
        ),
        Learned("learned", Message("learned_site_terms")),
        Avs30("avs30", Message("own_avs30_term")),
        SiteTerms("none", Message("no_site_term")),
    )
}
