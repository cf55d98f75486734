"""Site models: from a ground-motion model's reference ground to the surface, once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.landforms import UNITS
from yure.models import senna_midorikawa_2009 as senna
from yure.models.base import Earthquake, GroundMotionModel, Measure, Sites
from yure.models.periods import interpolated
from yure.models.regional.model import RegionalModel


@dataclass(frozen=True)
class SiteModel:
    """No site term: the motion on the model's reference ground."""

    name: str
    citation: str

    def check(self, model: GroundMotionModel) -> None:
        """Refuse a model that this cannot be paired with."""

    def caps(self) -> list[str]:
        return []

    def amplification(
        self, model: GroundMotionModel, measures: Sequence[Measure], unit: np.ndarray, avs30: np.ndarray
    ) -> np.ndarray:
        """Log10, as (measures, sites)."""
        return np.zeros((len(measures), len(unit)))

    def at(
        self,
        model: GroundMotionModel,
        measures: Sequence[Measure],
        quake: Earthquake,
        sites: Sites,
        bedrock: np.ndarray,
    ) -> np.ndarray:
        """As `amplification`, with any part that depends on the earthquake or on where a site is.

        `bedrock` is the log10 motion to be amplified, for the same measures.
        """
        return self.amplification(model, measures, sites.unit, sites.avs30)


@dataclass(frozen=True)
class Avs30(SiteModel):
    """The ground-motion model's own AVS30 term."""

    def check(self, model: GroundMotionModel) -> None:
        if model.reference_avs30 is None:
            raise InputError(
                f"site model {self.name} cannot go with {model.name}, which already gives motion at the surface "
                "and would be amplified twice. Use --site-model none."
            )

    def amplification(
        self, model: GroundMotionModel, measures: Sequence[Measure], unit: np.ndarray, avs30: np.ndarray
    ) -> np.ndarray:
        speed = np.asarray(avs30, dtype=float)
        return interpolated(lambda some: model.avs30_term(some, speed), measures, model.coefficients.periods)


@dataclass(frozen=True)
class ClassCurves(Avs30):
    """A quartic a site unit from 0.1 to 2 s, with no AVS30 term on top. Other measures take the AVS30 term."""

    curves: senna.Quartics
    cap_dune: bool

    def check(self, model: GroundMotionModel) -> None:
        super().check(model)
        if not model.coefficients.periods:
            raise InputError(
                f"site model {self.name} amplifies spectra, and {model.name} has none. Use --site-model avs30."
            )

    def caps(self) -> list[str]:
        return [f"the dune factor (unit 17) is capped at {senna.DUNE_CAP}"] if self.cap_dune else []

    def amplification(
        self, model: GroundMotionModel, measures: Sequence[Measure], unit: np.ndarray, avs30: np.ndarray
    ) -> np.ndarray:
        inside = np.array([not isinstance(m, str) and senna.SHORTEST <= m <= senna.LONGEST for m in measures])
        periods = [float(m) for m, covered in zip(measures, inside, strict=True) if covered]
        result = np.empty((len(measures), len(unit)))
        if periods:
            table = senna.log_factors(self.curves, periods, cap_dune=self.cap_dune)
            if model.reference_avs30 != senna.REFERENCE_AVS30:  # first to the ground that the curves stand on
                table += super().amplification(model, periods, unit[:1], np.array([senna.REFERENCE_AVS30]))
            result[inside] = table.take(unit, axis=1)
        if others := [m for m, covered in zip(measures, inside, strict=True) if not covered]:
            result[~inside] = super().amplification(model, others, unit, avs30)
        return result


@dataclass(frozen=True)
class Calibrated(Avs30):
    """The AVS30 term, plus a fitted slope on log10(AVS30 / 300) and a fitted offset a site unit."""

    model: str
    terms: Mapping[Measure, tuple[float, Mapping[str, float]]]

    def check(self, model: GroundMotionModel) -> None:
        super().check(model)
        if not model.name.startswith(self.model):
            raise InputError(
                f"site model {self.name} corrects the AVS30 term of {self.model}, and cannot go with {model.name}. "
                "Use --site-model avs30, or fit one with `yure fit sites`."
            )

    def _table(self, measures: Sequence[Measure]) -> np.ndarray:
        terms = [self.terms.get(measure, (0.0, {})) for measure in measures]
        return np.array([[slope, *(offsets.get(unit, 0.0) for unit in UNITS)] for slope, offsets in terms])

    def amplification(
        self, model: GroundMotionModel, measures: Sequence[Measure], unit: np.ndarray, avs30: np.ndarray
    ) -> np.ndarray:
        periods = sorted(measure for measure in self.terms if not isinstance(measure, str))
        table = interpolated(self._table, measures, periods) if periods else self._table(measures)
        own = super().amplification(model, measures, unit, avs30)
        return own + table[:, :1] * np.log10(avs30 / senna.REFERENCE_AVS30) + table.take(unit, axis=1)


@dataclass(frozen=True)
class Learned(Avs30):
    """A regional model's own site terms: AVS30, the unit and the place."""

    def check(self, model: GroundMotionModel) -> None:
        if not isinstance(model, RegionalModel):
            raise InputError(
                f"site model {self.name} is part of a regional model, and cannot go with {model.name}. "
                "Use --model yure2026, or --intensity-model yure2026 for its intensity alone."
            )

    def at(
        self,
        model: GroundMotionModel,
        measures: Sequence[Measure],
        quake: Earthquake,
        sites: Sites,
        bedrock: np.ndarray,
    ) -> np.ndarray:
        assert isinstance(model, RegionalModel)
        terms = model.local_terms(quake, sites, 2 * bedrock[measures.index("intensity")])
        local = interpolated(lambda some: model.carried(some, terms), measures, model.coefficients.periods)
        return self.amplification(model, measures, sites.unit, sites.avs30) + local


_SENNA = "Senna and Midorikawa (2009)"
PUBLISHED = {
    site.name: site
    for site in (
        ClassCurves("senna2009", _SENNA, senna.quartics(), cap_dune=True),
        ClassCurves("senna2009-printed", f"{_SENNA}, with the dune curve as printed", senna.quartics(), cap_dune=False),
        ClassCurves(
            "senna2009-undivided",
            f"{_SENNA}, classes 13, 15 and 19 undivided",
            senna.quartics(subdivided=False),
            cap_dune=True,
        ),
        Learned("learned", "the regional model's own terms for AVS30, unit and place"),
        Avs30("avs30", "the ground-motion model's own AVS30 term"),
        SiteModel("none", "no site term"),
    )
}


def default_for(model: GroundMotionModel) -> SiteModel:
    """A regional model's own, else the class model, or failing that the most that the ground-motion model can take."""
    if isinstance(model, RegionalModel):
        return PUBLISHED["learned"]
    if model.reference_avs30 is None:
        return PUBLISHED["none"]
    return PUBLISHED["senna2009" if model.coefficients.periods else "avs30"]
