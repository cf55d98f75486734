"""The greatest shaking in each cell over many earthquakes, and which one causes it."""

from dataclasses import dataclass, replace

import numpy as np

from yure.grid import geodesy
from yure.maps.cellmap import CellMap, Cells, Values, Variable
from yure.shaking import scenario_map
from yure.shaking.prediction import Prediction


def _cause_names(motions: list[str]) -> dict[str, str]:
    """The leading measure's cause is plain `source`."""
    lead = next(name for name in ("intensity", "pga", "pgv", "sa") if name in motions)
    return {name: "source" if name == lead else f"source_{name}" for name in motions}


@dataclass
class _GreatestOfCells:
    predictions: list[Prediction]
    reach: float

    def __call__(self, cells: Cells) -> Values:
        equations, (lon, lat) = self.predictions[0].equations, cells.centres
        given = {name: cells.values[name] for name in scenario_map.GROUND_INPUTS}
        sites, xyz = scenario_map.sites_of(cells), geodesy.to_xyz(lon, lat)
        greatest = np.full((len(equations.measures), len(cells)), -np.inf)
        cause = np.zeros(greatest.shape, np.int16)
        for number, prediction in enumerate(self.predictions, start=1):
            at, rrup = prediction.surface.within(xyz, self.reach)
            if len(at):
                surface = prediction.at(sites.take(at), rrup).surface
                cause[:, at] = np.where(surface > greatest[:, at], number, cause[:, at])
                greatest[:, at] = np.maximum(surface, greatest[:, at])
        values = scenario_map.motion_values(np.where(cause > 0, greatest, np.nan), equations)
        names = _cause_names(list(values))
        return values | given | {names[name]: rows for name, rows in scenario_map.by_variable(cause, equations).items()}


def envelope_map(
    ground: CellMap, predictions: dict[str, Prediction], reach: float, inputs: dict[str, str], notes: list[str]
) -> CellMap:
    """`predictions` are by a name with no spaces. A cell beyond the reach of them all has no data."""
    equations = next(iter(predictions.values())).equations
    motions = scenario_map.motion_variables(equations)
    variables = {
        name: replace(variable, long_name=f"greatest {variable.long_name}") for name, variable in motions.items()
    }
    for name, cause in _cause_names(list(motions)).items():
        variables[cause] = Variable(
            f"the source of the greatest {name}", axes=motions[name].axes, flags=tuple(predictions)
        )
    variables |= {name: ground.variables[name] for name in scenario_map.GROUND_INPUTS}
    for prediction in predictions.values():
        inputs = inputs | prediction.source.checksums
    title = f"Envelope of {len(predictions)} earthquakes"
    caps = dict.fromkeys(cap for prediction in predictions.values() for cap in prediction.caps)
    attrs = scenario_map.derived_attrs("shaking", title, ground, inputs, notes) | equations.attrs
    attrs |= {"source": title, "caps": "; ".join(caps) or "none"}
    return CellMap(ground.window, ground.cells, variables, attrs, _GreatestOfCells(list(predictions.values()), reach))
