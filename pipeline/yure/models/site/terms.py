"""Site models: from a ground-motion model's reference ground to the surface, once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.landforms import UNITS
from yure.models.base import Earthquake, GroundMotionModel, Measure, Sites
from yure.models.periods import interpolated
from yure.models.regional.model import RegionalModel
from yure.models.site import senna_midorikawa_2009 as senna


@dataclass(frozen=True)
class SiteModel:
    """The base of all site models. By itself it has no site term, and leaves the motion on the reference ground."""

    name: str
    citation: str

    def check(self, model: GroundMotionModel) -> None:
        """Raise InputError for a ground-motion model that this cannot be paired with."""

    def caps(self) -> list[str]:
        """The limits that this puts on the amplification, in words for a map's attributes."""
        return []

    def amplification(
        self, model: GroundMotionModel, measures: Sequence[Measure], unit: np.ndarray, avs30: np.ndarray
    ) -> np.ndarray:
        """Log10 of the amplification from the model's reference ground to the surface, (measures, sites).

        `unit` holds site unit codes and `avs30` is in m/s. Both are (sites,).
        """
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

        `bedrock` is the log10 motion to be amplified, (measures, sites).
        """
        return self.amplification(model, measures, sites.unit, sites.avs30)


@dataclass(frozen=True)
class Avs30(SiteModel):
    """The ground-motion model's own AVS30 term, interpolated between its periods."""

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
    """A quartic in log period for each site unit, in the form of Senna and Midorikawa (2009).

    The curves hold from 0.1 to 2 s, with no AVS30 term on top. Other measures take the AVS30 term.
    """

    curves: senna.Quartics
    cap_dune: bool  # whether the dune's factor is held to `senna.DUNE_CAP`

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
        covered = [measure for measure in measures if senna.covers(measure)]
        others = [measure for measure in measures if not senna.covers(measure)]
        is_covered = np.array([senna.covers(measure) for measure in measures])

        result = np.empty((len(measures), len(unit)))
        if covered:
            periods = [float(period) for period in covered]
            by_unit = senna.log_factors(self.curves, periods, cap_dune=self.cap_dune)
            if model.reference_avs30 != senna.REFERENCE_AVS30:  # first to the ground that the curves stand on
                by_unit += super().amplification(model, periods, unit[:1], np.array([senna.REFERENCE_AVS30]))
            result[is_covered] = by_unit.take(unit, axis=1)
        if others:
            result[~is_covered] = super().amplification(model, others, unit, avs30)
        return result


@dataclass(frozen=True)
class Calibrated(Avs30):
    """The model's AVS30 term, corrected by a fit to records.

    log10 amplification = AVS30 term + slope log10(AVS30 / 300) + the offset of the site unit
    """

    model: str  # the name of the ground-motion model that it was fitted to
    terms: Mapping[Measure, tuple[float, Mapping[str, float]]]  # the slope, and the log10 offsets by unit

    def check(self, model: GroundMotionModel) -> None:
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

    def amplification(
        self, model: GroundMotionModel, measures: Sequence[Measure], unit: np.ndarray, avs30: np.ndarray
    ) -> np.ndarray:
        periods = sorted(measure for measure in self.terms if not isinstance(measure, str))
        table = interpolated(self._table, measures, periods) if periods else self._table(measures)
        slope, offset = table[:, :1], table.take(unit, axis=1)
        avs30_term = super().amplification(model, measures, unit, avs30)
        return avs30_term + slope * np.log10(avs30 / senna.REFERENCE_AVS30) + offset


@dataclass(frozen=True)
class Learned(Avs30):
    """A regional model's own site terms, for AVS30, the unit and the place."""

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
        bedrock_intensity = 2 * bedrock[measures.index("intensity")]
        terms = model.local_terms(quake, sites, bedrock_intensity)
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
    """The site model that is used when none is chosen.

    A regional model takes its own, and a model of surface motion takes none. Any other takes the class curves if it has
    spectra, and its AVS30 term if it has not.
    """
    if isinstance(model, RegionalModel):
        return PUBLISHED["learned"]
    if model.reference_avs30 is None:
        return PUBLISHED["none"]
    return PUBLISHED["senna2009" if model.coefficients.periods else "avs30"]
