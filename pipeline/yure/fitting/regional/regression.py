"""Learning the terms from records, of which the weakest are missing."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from yure import jma
from yure.fitting.regional import design, form
from yure.fitting.regional.records import Records
from yure.fitting.regional.solver import Block, Solution, solve
from yure.models import components
from yure.models.regional import physics
from yure.models.regional.content import INTENSITY, PGA, SUPPORT, Role, rounded
from yure.models.regional.grids import NodeTable
from yure.models.regional.model import RegionalModel
from yure.models.soil import seyhan_stewart_2014 as seyhan

_BEDROCK_ROLES: tuple[Role, ...] = ("size", "source", "distance", "path", "pair")
_GROUND_ROLES: tuple[Role, ...] = ("avs30", "resonance")
_LEAST_PREDICTED = 0.8  # intensity: where less is expected, most stations are missing from the list
_ROBUST_DEVIATIONS = 2.0  # a record farther out than this weighs less (Huber)
_ROUNDS = (40, 30, 30, 40, 80)  # steps of the solver between one weighting and the next
_SETTLED_RECORDS = 3  # a station with this many records counts as half a station


@dataclass(frozen=True)
class LearnedTerms:
    """The values at each term's nodes, as (rows of a table, nodes)."""

    designs: list[design.Design]
    values: list[np.ndarray]

    def at_records(self, row: int, *roles: Role) -> np.ndarray:
        """The sum of the terms of these roles, or of all, as the map has them: without a station's own term."""
        pairs = zip(self.designs, self.values, strict=True)
        return np.sum([d.block.predict(v[row]) for d, v in pairs if d.term.role in roles or not roles], axis=0)

    def tables(self) -> list[tuple[Role, NodeTable]]:
        pairs = zip(self.designs, self.values, strict=True)
        return [(each.term.role, rounded(NodeTable(each.term.grid, each.keys, values))) for each, values in pairs]


def _missing_tail(predicted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Only intensities of 0.5 and over are listed. How much that raises their mean, and the variance that it leaves.

    The second is a share of the whole variance. These are the moments of a truncated normal distribution.
    """
    edge = (jma.EDGES[0] - predicted) / form.RECORD_DEVIATION
    hazard = np.exp(-(edge**2) / 2 - special.log_ndtr(-edge)) / np.sqrt(2 * np.pi)
    return form.RECORD_DEVIATION * hazard, np.clip(1 + edge * hazard - hazard**2, 0.05, 1)


def _keep_soft_ground_stronger(slope: np.ndarray, by_magnitude: np.ndarray) -> None:
    """Raise the corrections to the slope of half the intensity on softness, in place, if few records have turned it."""
    of_base = physics.base_amplification(["intensity"], np.array([physics.REFERENCE_AVS30 / 10])).item()
    least = form.LEAST_SLOPE / 2 - of_base
    np.maximum(slope, least, out=slope)
    np.maximum(by_magnitude, least - slope, out=by_magnitude)


class Regression:
    """The records and the matrices of every term, ready to be fitted to any part of the records.

    It works in units of intensity, so with twice the logarithms that a model holds.
    """

    def __init__(self, records: Records) -> None:
        self.records = records
        self.designs = [design.for_records(term, records) for term in form.TERMS]
        each_station = sparse.eye_array(len(records.stations), format="csr")
        own_terms = Block(each_station, records.station, form.STATION_DEVIATION)
        self._blocks = [*(each.block for each in self.designs), own_terms]
        measures, magnitude = ["intensity", "pga"], records.of_event("magnitude")
        self.base = physics.base_motion(measures, magnitude, records.of_event("depth"), records.km)
        to_rock = physics.base_amplification(["pga"], np.array([seyhan.ROCK_AVS30]))
        to_rock += components.log_ratio(["pga"], RegionalModel.component, "geometric mean")
        self._base_bedrock = self.base[INTENSITY].copy()
        self._base_rock_pga = self.base[PGA] + to_rock.item()
        self._base_amplification = physics.base_amplification(measures, records.of_station("avs30"))
        self.base += self._base_amplification
        # The maps that matter are of large earthquakes, so a record's weight doubles with each unit of magnitude.
        self.importance = 2 ** (np.clip(magnitude, 4, 6) - 5.5)

    def _solve(self, values: np.ndarray, weights: np.ndarray, start: Solution | None, steps: int) -> Solution:
        weights = weights * self.importance / form.RECORD_DEVIATION**2
        return solve(self._blocks, values, weights, self.records.event, form.EVENT_DEVIATION, start=start, steps=steps)

    def _soil(self, bedrock_correction: np.ndarray, of_ground: np.ndarray) -> np.ndarray:
        """The non-linear part of log10 amplification, (2, records).

        It takes the learned corrections to log10 PGA on bedrock, and to the AVS30 term of half the intensity.
        """
        rock_pga, linear = 10 ** (self._base_rock_pga + bedrock_correction), self._base_amplification[INTENSITY]
        avs30 = self.records.of_station("avs30")
        return physics.soil_term(["intensity", "pga"], avs30, rock_pga, linear + of_ground, form.FORM.contrast_fade)

    def _soil_during_fit(self, for_intensity: Solution) -> np.ndarray:
        """In units of intensity. PGA is not fitted yet, so its bedrock motion is taken to follow intensity's."""
        roles = [*(each.term.role for each in self.designs), "station"]
        terms = zip(roles, self._blocks, for_intensity.unknowns, strict=True)
        of_site = [(role, block.predict(unknowns)) for role, block, unknowns in terms if role not in _BEDROCK_ROLES]
        bedrock = for_intensity.fitted - sum(term for _, term in of_site)
        return 2 * self._soil(bedrock / 2, np.sum([term for role, term in of_site if role in _GROUND_ROLES], 0) / 2)

    def predict(self, learned: LearnedTerms) -> np.ndarray:
        """Half the intensity and log10 PGA at every record, as a map would have them but for `Form.top_loss`."""
        every, bedrock, near = (
            np.array([learned.at_records(row, *roles) for row in (INTENSITY, PGA)])
            for roles in ((), _BEDROCK_ROLES, ("neighbourhood",))
        )
        level = 2 * (self._base_bedrock + bedrock[INTENSITY])
        faded = near * (1 - physics.neighbourhood_share(level, form.FORM.neighbourhood_fade))
        return self.base + every - faded + self._soil(bedrock[PGA], learned.at_records(INTENSITY, *_GROUND_ROLES))

    def level(self, learned: LearnedTerms) -> np.ndarray:
        """The intensity on the reference ground at each record's distance, which sigma depends on."""
        return 2 * (self._base_bedrock + learned.at_records(INTENSITY, "size", "source", "distance"))

    def _support(self, each: design.Design, weights: np.ndarray) -> np.ndarray:
        block = each.block
        if each.term.half_support is None:
            return np.zeros(len(each.keys))
        counts = block.by_row(weights)
        if block.row_of is not None:  # many records of one station, or of one earthquake, are still one witness
            counts = counts / (counts + _SETTLED_RECORDS)
        witnesses = block.matrix.T @ counts
        return witnesses / (witnesses + each.term.half_support)

    def fit(self, chosen: np.ndarray) -> LearnedTerms:
        """Fit to the records where `chosen` is true.

        Each round is a Newton step on the likelihood of the listed intensities. Records are weighted by what is
        predicted for them, since choosing them by what was observed would keep only the lucky ones.
        """
        base, (intensity, pga) = 2 * self.base, 2 * self.records.observed
        values, weights = intensity - base[INTENSITY], chosen * np.where(base[INTENSITY] > 0.5, 1, 0.3)
        for_intensity = None
        for steps in _ROUNDS:
            for_intensity = self._solve(values, weights, for_intensity, steps)
            base = 2 * self.base + self._soil_during_fit(for_intensity)
            predicted = base[INTENSITY] + for_intensity.fitted
            excess, spread = _missing_tail(predicted)
            misfit = intensity - excess - predicted
            values = for_intensity.fitted + misfit / spread
            outlying = np.maximum(abs(misfit) / (_ROBUST_DEVIATIONS * form.RECORD_DEVIATION), 1)
            weights = chosen * (predicted > _LEAST_PREDICTED) * spread / outlying
        assert for_intensity is not None

        # PGA is learned as its difference from the intensity, so that it follows that where no PGA was recorded.
        gaps = np.nan_to_num((pga - base[PGA]) - (intensity - base[INTENSITY]))
        for_gap = self._solve(gaps, weights * np.isfinite(pga), None, sum(_ROUNDS[-3:]))
        tables = []
        for each, own, gap in zip(self.designs, for_intensity.unknowns, for_gap.unknowns, strict=False):
            rows = np.empty((SUPPORT + 1, len(each.keys)))
            rows[[INTENSITY, PGA]] = np.clip([own, own + gap], -each.term.limit, each.term.limit) / 2
            rows[SUPPORT] = self._support(each, weights)
            tables.append(rows)
        by_role = {each.term.role: rows for each, rows in zip(self.designs, tables, strict=True)}
        _keep_soft_ground_stronger(by_role["avs30"][INTENSITY], by_role["resonance"][INTENSITY])
        return LearnedTerms(self.designs, tables)


def scale_tables(records: Records) -> list[tuple[Role, NodeTable]]:
    """The gap from Mw to the model's own magnitude, from the earthquakes for which a bulletin gives both."""
    both = records.events.dropna(subset="mw")
    if both.empty:
        return []
    gaps = (both["magnitude"] - both["mw"]).to_numpy()
    designs = [design.for_events(term, both.assign(magnitude=both["mw"])) for term in form.SCALE_TERMS]
    exact = np.full(len(gaps), 1e4)  # so that each earthquake's own term takes all of the scatter
    found = solve([each.block for each in designs], gaps, exact, np.arange(len(gaps)), form.SCALE_DEVIATION)
    return LearnedTerms(designs, [np.outer([1, 0, 0], unknowns) for unknowns in found.unknowns]).tables()
