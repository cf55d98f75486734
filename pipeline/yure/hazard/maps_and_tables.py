"""From curves to what planners read: maps at return periods, and tables at named sites."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yure import jma
from yure.grid import tiles
from yure.hazard.curves import Calculator
from yure.maps.cellmap import Axis, Cells, Values, Variable
from yure.models import intensity
from yure.models.periods import label
from yure.shaking.scenario_map import GROUND_INPUTS, motion_variables

YEARS = 30
MAP_STEP, CURVE_STEP = 0.05, 0.01  # between levels, in log10
_CLASSES = {"5-": "5_lower", "5+": "5_upper", "6-": "6_lower", "6+": "6_upper"}
_EDGES = dict(zip(jma.CLASSES[1:], jma.EDGES, strict=True))
_CURVE_VALUES = 1_200_000  # held at once by one task


def has_intensity(calculator: Calculator) -> bool:
    return bool({"intensity", "pgv"} & set(calculator.models.measures))


def _intensity_rate(calculator: Calculator, curves: np.ndarray, level: float) -> np.ndarray:
    """By the models' own intensity, or else by the PGV that gives it."""
    models = calculator.models
    if "intensity" in models.measures:
        return calculator.rate_at(curves, models.measures.index("intensity"), level / 2)
    log_pgv = float(intensity.to_pgv(np.array(level))) - models.lead.to_intensity_component
    return calculator.rate_at(curves, models.measures.index("pgv"), log_pgv)


def _at_return_periods(
    calculator: Calculator, curves: np.ndarray, return_periods: tuple[float, ...]
) -> dict[str | float, np.ndarray]:
    """Each measure as (return periods, sites)."""
    models = calculator.models
    logs = dict(
        zip(
            models.measures,
            np.stack([calculator.level_at(curves, 1 / years) for years in return_periods], axis=1),
            strict=True,
        )
    )
    values = {measure: 10**rows for measure, rows in logs.items()}
    if has_intensity(calculator):
        half = logs["intensity"] if "intensity" in logs else models.lead.half_intensity(logs["pgv"])
        values["intensity"] = np.maximum(2 * half, 0)
    return values


@dataclass
class MapTask:
    calculator: Calculator
    return_periods: tuple[float, ...]

    @property
    def variables(self) -> dict[str, Variable]:
        models, axis = self.calculator.models, Axis("return_period", self.return_periods)
        present = {
            *(m if isinstance(m, str) else "sa" for m in models.measures),
            *["intensity"] * has_intensity(self.calculator),
        }
        variables = {
            name: replace(v, axes=(axis, *v.axes))
            for name, v in motion_variables(models.lead).items()
            if name in present
        }
        for name, word in _CLASSES.items() if "intensity" in present else ():
            variables[f"probability_{word}"] = Variable(f"probability of JMA intensity {name} or more in {YEARS} years")
        return variables

    def _part(self, cells: Cells) -> Values:
        curves = self.calculator.curves(*cells.centres, cells.values["site_unit"], cells.values["avs30"])
        found = _at_return_periods(self.calculator, curves, self.return_periods)
        values = {name: rows for name, rows in found.items() if isinstance(name, str)}
        if spectra := [rows for name, rows in found.items() if not isinstance(name, str)]:
            values["sa"] = np.stack(spectra, axis=1).reshape(-1, len(cells))
        for name, word in _CLASSES.items() if "intensity" in values else ():
            values[f"probability_{word}"] = -np.expm1(-YEARS * _intensity_rate(self.calculator, curves, _EDGES[name]))
        return values

    def __call__(self, cells: Cells) -> Values:
        models = self.calculator.models
        side = max(8, int(np.sqrt(_CURVE_VALUES / (len(models.measures) * models.levels.count))))
        values = {
            name: np.empty((len(v.bands), len(cells)) if v.axes else len(cells), np.float32)
            for name, v in self.variables.items()
        }
        for at in tiles.land_tiles(
            cells.row - cells.row.min(), cells.col - cells.col.min(), min(2 ** round(np.log2(side)), 64)
        ).values():
            for name, rows in self._part(cells.take(at)).items():
                values[name][..., at] = rows
        return values | {name: cells.values[name] for name in GROUND_INPUTS}


def site_tables(
    calculator: Calculator, sites: pd.DataFrame, ground: Values, return_periods: tuple[float, ...]
) -> dict[str, pd.DataFrame]:
    """The curves, and the uniform hazard spectra with the peak measures beside them."""
    models, lines, spectra = calculator.models, [], []
    for number, site in enumerate(sites.itertuples()):
        where = (np.array([site.lon]), np.array([site.lat]), *(ground[name][[number]] for name in GROUND_INPUTS))
        curves = calculator.curves(*where)
        for row, measure in enumerate(models.measures):
            if measure != "intensity":
                shown = slice(round(0.8 / CURVE_STEP), None, round(MAP_STEP / CURVE_STEP))  # from 1 cm/s² or 0.1 cm/s
                pairs = zip(
                    10 ** models.levels.logs[row, shown].round(6), curves[row, 0, shown].astype(float), strict=True
                )
                lines += [(site.name, label(measure), level, rate) for level, rate in pairs]
        for level in np.arange(5, 76).tolist() if has_intensity(calculator) else ():
            lines.append(
                (site.name, "intensity", level / 10, float(_intensity_rate(calculator, curves, level / 10)[0]))
            )
        for measure, rows in _at_return_periods(calculator, curves, return_periods).items():
            period = np.nan if isinstance(measure, str) else measure
            spectra += [
                (site.name, years, label(measure), period, value)
                for years, value in zip(return_periods, rows[:, 0], strict=True)
            ]
    table = pd.DataFrame(lines, columns=["site", "measure", "level", "annual_rate"])
    return {
        "curves": table.assign(**{f"probability_{YEARS}_years": -np.expm1(-YEARS * table["annual_rate"])}),
        "uniform_hazard": pd.DataFrame(spectra, columns=["site", "return_period", "measure", "period", "value"]),
    }
