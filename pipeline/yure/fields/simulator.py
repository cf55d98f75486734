"""Realisations of one earthquake's map: its median, an event term, and a field that is correlated in space.

    log10 motion = log10 median + Σ over scales of (the scale's deviation in that cell) × (its field)

The fields of different measures are correlated. For intensity, half the intensity takes the place of log10 motion.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.fields import correlations, noise
from yure.maps.cellmap import CellMap, Cells
from yure.models import correlation as kriging
from yure.models.ceiling import deviated
from yure.models.measures import INTENSITY_PER_LOG10, NAMED, Measure, label, per_log10, variable_of
from yure.readers.stations.table import parse_measure

MOTIONS = ("intensity", "pga", "pgv", "sa")
VARIABLES = (*MOTIONS, *(f"sigma_{name}" for name in MOTIONS))
_FIRST = ("intensity", "pgv", "pga", 1.0, 0.3)  # a measure needs the random numbers of all those before it
_LEAST_SCATTER = 0.55  # among stations, the share of a model's variance that earthquakes usually show
_LN10 = np.float32(np.log(10))


def measures_of(cellmap: CellMap) -> list[Measure]:
    """The periods, and then the others."""
    periods = cellmap.variables["sa"].axes[-1].values if "sa" in cellmap.variables else ()
    return [*periods, *(name for name in NAMED if name in cellmap.variables)]


def chosen_measures(cellmap: CellMap, names: Iterable[str] | None) -> list[Measure]:
    """Those that the user names, such as pga, sa(1.0), or sa for every period. By default, all."""
    available = measures_of(cellmap)
    if names is None:
        return available
    chosen: set[Measure] = set()
    for name in map(str.strip, names):
        measure, rest = parse_measure(name) or (None, "")
        found = [
            m for m in available if (m == measure and not rest) or (name.lower() == "sa" and not isinstance(m, str))
        ]
        if not found:
            raise InputError(f"measures {name!r}: the map has {', '.join(map(label, available))}. Choose among them.")
        chosen.update(found)
    if not chosen:
        raise InputError("measures is empty. Name one or more, or leave it out for all.")
    return [measure for measure in available if measure in chosen]


def checked_count(realizations: int) -> int:
    if realizations < 1:
        raise InputError(f"realizations {realizations}: it must be 1 or more.")
    limits.check(realizations, limits.REALIZATIONS, "realisations", "--realizations")
    return realizations


def sigma_at_levels(by_level: dict[str, float], intensity: np.ndarray) -> np.ndarray:
    """For a map with no layer of sigma, from its attribute `sigma_by_intensity`."""
    return np.interp(np.nan_to_num(intensity), list(map(float, by_level)), list(by_level.values()))


@dataclass(frozen=True)
class _Scatter:
    """Of one measure. Variances are of log10 motion, or of half the intensity."""

    variable: str
    band: int
    total: float  # the model's, at a typical site
    by_level: dict[str, float] | None  # the sigma of an intensity that depends on its value
    between: float | None  # the part that all sites share, if the model tells it
    shares: np.ndarray  # of the rest, by scale
    mixing: np.ndarray  # the weights of the independent streams of random numbers

    def _row(self, cells: Cells, name: str) -> np.ndarray:
        return np.atleast_2d(cells.values[name])[self.band]

    def median(self, cells: Cells) -> np.ndarray:
        return self._row(cells, self.variable)

    def _total(self, cells: Cells) -> np.ndarray:
        if f"sigma_{self.variable}" not in cells.values:
            if self.by_level:
                return (sigma_at_levels(self.by_level, self.median(cells)) / INTENSITY_PER_LOG10) ** 2
            return np.full(len(cells), self.total)
        sigma = self._row(cells, f"sigma_{self.variable}").astype(float)
        return (sigma / per_log10(self.variable)) ** 2

    def of_model(self, cells: Cells) -> np.ndarray:
        """The variance of each scale, (scales, cells)."""
        total = self._total(cells)
        between = kriging.EVENT * total if self.between is None else np.minimum(self.between, total)
        return np.vstack([self.shares[:, None] * (total - between), between])

    def left_by_stations(self, cells: Cells) -> np.ndarray:
        """The same for a conditioned map.

        Stations settle the broad scales first: the event term, and then all that is wider than the gaps between them.
        So the variance that the map has left in a cell is given to the scales from the finest up.
        """
        total = self._total(cells)
        within = np.clip(total, _LEAST_SCATTER * kriging.WITHIN * self.total, kriging.WITHIN * self.total)
        filled = np.minimum(np.cumsum(self.shares)[:, None] * within, total)
        return np.diff(filled, axis=0, prepend=0, append=total[None])


def _mixing(measures: list[Measure], *, is_intensity_from_pgv: bool) -> dict[Measure, np.ndarray]:
    """Rows of the Cholesky factor of the correlation between the measures."""
    follows_pgv = is_intensity_from_pgv and {"intensity", "pgv"} <= set(measures)
    own = [measure for measure in measures if not (follows_pgv and measure == "intensity")]
    own.sort(key=lambda measure: _FIRST.index(measure) if measure in _FIRST else len(_FIRST))
    factor = np.linalg.cholesky(kriging.between(own) + 1e-6 * np.eye(len(own)))
    rows = {measure: factor[n, : n + 1].round(5).astype(np.float32) for n, measure in enumerate(own)}
    return rows | ({"intensity": rows["pgv"]} if follows_pgv else {})


class Simulator:
    """The random fields of one map and one seed. It holds none of the map's cells, so it is light to send."""

    def __init__(self, cellmap: CellMap, seed: int) -> None:
        metadata = cellmap.metadata
        if (totals := metadata.model_sigma_log10) is None:
            raise InputError("realisations are of one earthquake, and this is an envelope. Use a folder beside it.")
        if not 0 <= seed < 2**63:
            raise InputError(f"seed {seed}: give a whole number from 0 up.")
        self.seed, self._is_conditioned = seed, metadata.stations_used is not None
        self._ceiling = metadata.intensity_ceiling
        betweens = metadata.between_event_sigma_log10 or {}
        # The attribute lists the measures of the whole run, so dropping a variable or a period changes no other.
        run = [parsed[0] for name in totals if (parsed := parse_measure(name))]
        mixing = _mixing(run, is_intensity_from_pgv=metadata.model_of_derived_intensity is not None)
        self._scatters: dict[Measure, _Scatter] = {}
        for band, measure in enumerate(measures_of(cellmap)):
            name, variable = label(measure), variable_of(measure)
            if name not in totals:
                raise InputError(f"the map's {name} is not from its run, so it has no sigma. Run with that period.")
            if self._is_conditioned and f"sigma_{variable}" not in cellmap.variables:
                raise InputError(f"the map is conditioned on stations, and lacks sigma_{variable}. Keep that variable.")
            by_distance = correlations.of_model(measure, metadata)
            self._scatters[measure] = _Scatter(
                variable=variable,
                band=band if variable == "sa" else 0,
                total=totals[name] ** 2,
                by_level=metadata.sigma_by_intensity if measure == "intensity" else None,
                between=betweens[name] ** 2 if name in betweens else None,
                shares=correlations.shares_of_scales(
                    correlations.as_kriged if self._is_conditioned else by_distance, cellmap.cells.split
                ),
                mixing=mixing[measure],
            )

    def _deviations(self, scatter: _Scatter, cells: Cells) -> np.ndarray:
        variances = scatter.left_by_stations(cells) if self._is_conditioned else scatter.of_model(cells)
        return np.sqrt(np.maximum(variances, 0)).astype(np.float32)

    def draw(self, cells: Cells, measures: list[Measure], realizations: range) -> np.ndarray:
        """Values in the map's units, (measures, cells, realisations). `cells` hold the map's values.

        Each value depends only on the seed, its cell, its measure and its realisation. No sum is left to BLAS, whose
        order of adding depends on the shape of the arrays.
        """
        scatters = [self._scatters[measure] for measure in measures]
        deviations = [self._deviations(scatter, cells) for scatter in scatters]
        streams = range(max(len(scatter.mixing) for scatter in scatters))
        fields = np.zeros((len(measures), len(cells), len(realizations)), np.float32)
        for number, scale in enumerate(noise.scales_at(cells)):
            if not any(deviation[number].any() for deviation in deviations):
                continue
            normals = [scale.normals(self.seed, stream, realizations) for stream in streams]
            for field, scatter, deviation in zip(fields, scatters, deviations, strict=True):
                mixed = scatter.mixing[0] * normals[0]
                for weight, stream in zip(scatter.mixing[1:], normals[1:], strict=False):
                    mixed += weight * stream
                field += deviation[number, :, None] * scale.at_sites(mixed)

        for field, scatter in zip(fields, scatters, strict=True):
            if scatter.variable == "intensity":
                field *= INTENSITY_PER_LOG10
                field[:] = deviated(scatter.median(cells)[:, None], field, self._ceiling)
            else:
                field *= _LN10
                np.exp(field, out=field)
                field *= scatter.median(cells)[:, None]
        return fields
