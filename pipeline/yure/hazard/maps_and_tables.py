"""From curves to what planners read: maps at return periods, and tables at named sites."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yure import jma
from yure.grid import tiles
from yure.hazard.curves import Hazard
from yure.maps.cellmap import Axis, Cells, Values, Variable
from yure.maps.variables import variable
from yure.models import Sites
from yure.models.measures import label
from yure.shaking.scenario_map import GROUND_INPUTS, motion_variables, sites_of

YEARS = 30
MAP_STEP, CURVE_STEP = 0.05, 0.01  # between levels, in log10
CLASS_EDGES = dict(zip(jma.CLASSES[1:], jma.EDGES, strict=True))
_CHANCES = {
    "5-": "probability_5_lower",
    "5+": "probability_5_upper",
    "6-": "probability_6_lower",
    "6+": "probability_6_upper",
}
_CURVE_VALUES = 4_000_000  # held at once by one task
_FIRST_SHOWN = 0.8  # above the lowest level, in log10: from 1 cm/s² or 0.1 cm/s
_INTENSITIES = np.arange(5, 76) / 10
_SITES_AT_ONCE = 50


@dataclass
class MapTask:
    hazard: Hazard
    return_periods: tuple[float, ...]

    @property
    def variables(self) -> dict[str, Variable]:
        variables = motion_variables(self.hazard.measures, Axis("return_period", self.return_periods))
        return variables | {name: variable(name) for name in _CHANCES.values() if self.hazard.has_intensity}

    def _part(self, cells: Cells) -> Values:
        curves = self.hazard.curves(sites_of(cells))
        found = self.hazard.at_return_periods(curves, self.return_periods)
        values = {name: rows for name, rows in found.items() if isinstance(name, str)}
        if spectra := [rows for name, rows in found.items() if not isinstance(name, str)]:
            values["sa"] = np.stack(spectra, axis=1).reshape(-1, len(cells))
        if self.hazard.has_intensity:
            rates = self.hazard.intensity_rates(curves, np.array([CLASS_EDGES[name] for name in _CHANCES]))
            values |= dict(zip(_CHANCES.values(), -np.expm1(-YEARS * rates.T), strict=True))
        return values

    def __call__(self, cells: Cells) -> Values:
        side = max(8, int(np.sqrt(_CURVE_VALUES / (len(self.hazard.measures) * self.hazard.main.levels.count))))
        values = {
            name: np.empty((len(each.bands), len(cells)) if each.axes else len(cells), np.float32)
            for name, each in self.variables.items()
        }
        down, across = cells.row - cells.row.min(), cells.col - cells.col.min()
        for at in tiles.land_tiles(down, across, 2 ** int(np.log2(side))).values():
            for name, rows in self._part(cells.take(at)).items():
                values[name][..., at] = rows
        return values | {name: cells.values[name] for name in GROUND_INPUTS}


def _curve_rows(hazard: Hazard, curves: list[np.ndarray], name: str) -> list[tuple[object, ...]]:
    """Of one site, whose curves are (measures, 1, levels) for each part of the model."""
    rows: list[tuple[object, ...]] = []
    levels = hazard.main.levels
    shown = slice(round(_FIRST_SHOWN / levels.step), None, round(MAP_STEP / levels.step))
    for measure in hazard.amplitudes:
        row = hazard.main.measures.index(measure)
        pairs = zip(10 ** levels.logs[row, shown].round(6), curves[0][row, 0, shown].astype(float), strict=True)
        rows += [(name, label(measure), *pair) for pair in pairs]
    if hazard.has_intensity:
        (rates,) = hazard.intensity_rates(curves, _INTENSITIES).astype(float)
        rows += [(name, "intensity", *pair) for pair in zip(_INTENSITIES, rates, strict=True)]
    return rows


def site_tables(
    hazard: Hazard, names: list[str], sites: Sites, return_periods: tuple[float, ...]
) -> dict[str, pd.DataFrame]:
    """The curves, and the uniform hazard spectra with the peak measures beside them."""
    lines, spectra = [], []
    for start in range(0, len(names), _SITES_AT_ONCE):
        curves = hazard.curves(sites.take(np.arange(start, min(start + _SITES_AT_ONCE, len(names)))))
        values = hazard.at_return_periods(curves, return_periods)
        for number, name in enumerate(names[start : start + _SITES_AT_ONCE]):
            lines += _curve_rows(hazard, [each[:, [number]] for each in curves], name)
            for measure, rows in values.items():
                period, pairs = (
                    np.nan if isinstance(measure, str) else measure,
                    zip(return_periods, rows[:, number], strict=True),
                )
                spectra += [(name, years, label(measure), period, value) for years, value in pairs]
    table = pd.DataFrame(lines, columns=["site", "measure", "level", "annual_rate"])
    return {
        "curves": table.assign(**{f"probability_{YEARS}_years": -np.expm1(-YEARS * table["annual_rate"])}),
        "uniform_hazard": pd.DataFrame(spectra, columns=["site", "return_period", "measure", "period", "value"]),
    }
