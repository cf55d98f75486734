"""The greatest shaking in each cell over many earthquakes, and which one causes it."""

from dataclasses import dataclass, replace

import numpy as np

from yure.grid import geodesy
from yure.maps.cellmap import CellMap, Cells, Values, Variable
from yure.messages import Message
from yure.models import Measure
from yure.shaking import scenario_map
from yure.shaking.prediction import Prediction

_MOST_CITED = 3  # of the sources' references, which a picture has little room for


def _cause_names(motions: list[str]) -> dict[str, str]:
    """The name of the variable that holds each motion's cause. That of the leading motion is plain `source`."""
    lead = next(name for name in ("intensity", "pga", "pgv", "sa") if name in motions)
    return {name: "source" if name == lead else f"source_{name}" for name in motions}


@dataclass
class _GreatestOfCells:
    """The task that computes an envelope's variables for some cells of the ground map."""

    predictions: list[Prediction]
    reach_km: float

    def __call__(self, cells: Cells) -> Values:
        measures = self.predictions[0].measures
        sites = scenario_map.sites_of(cells)
        xyz = geodesy.to_xyz(sites.lon, sites.lat)

        greatest = np.full((len(measures), len(cells)), -np.inf)
        cause = np.zeros(greatest.shape, np.int16)  # the earthquakes count from 1, and 0 is none within reach
        for number, prediction in enumerate(self.predictions, start=1):
            near, rrup = prediction.surface.within(xyz, self.reach_km)
            if len(near):
                surface = prediction.at(sites.take(near), rrup).surface
                cause[:, near] = np.where(surface > greatest[:, near], number, cause[:, near])
                greatest[:, near] = np.maximum(surface, greatest[:, near])

        values = scenario_map.motion_values(np.where(cause > 0, greatest, np.nan), measures)
        cause_names = _cause_names(list(values))
        values |= {name: cells.values[name] for name in scenario_map.GROUND_INPUTS}
        for name, rows in scenario_map.by_variable(cause, measures).items():
            values[cause_names[name]] = rows
        return values


def _variables(measures: list[Measure], source_names: tuple[str, ...], ground: CellMap) -> dict[str, Variable]:
    """The descriptions of the greatest motions, of their causes and of the ground."""
    motions = scenario_map.motion_variables(measures)
    variables = {}
    for name, motion in motions.items():
        variables[name] = replace(motion, long_name=f"greatest {motion.long_name}")
    for name, cause in _cause_names(list(motions)).items():
        variables[cause] = Variable(f"the source of the greatest {name}", axes=motions[name].axes, flags=source_names)
    return variables | {name: ground.variables[name] for name in scenario_map.GROUND_INPUTS}


def envelope_map(
    ground: CellMap, predictions: dict[str, Prediction], reach: float, inputs: dict[str, str], notes: list[str]
) -> CellMap:
    """The lazy map of the greatest median of each measure over the earthquakes, and of the one that causes it.

    `predictions` are by a name with no spaces, and all have the same measures. Each counts only within `reach` km of
    its rupture, and a cell beyond the reach of them all has no data. `inputs` and `notes` are as for
    `scenario_map.metadata_on`.
    """
    composite = next(iter(predictions.values())).composite
    for prediction in predictions.values():
        inputs = inputs | prediction.source.checksums
    title = Message("envelope", count=len(predictions))
    caps = list(dict.fromkeys(cap for prediction in predictions.values() for cap in prediction.caps()))
    metadata = composite.described(scenario_map.metadata_on(ground, "shaking", title, inputs, notes))
    variables = _variables(composite.measures, tuple(predictions), ground)
    names = {folder: str(prediction.source.name) for folder, prediction in predictions.items()}
    task = _GreatestOfCells(list(predictions.values()), reach)
    assumed = list(dict.fromkeys(what for each in predictions.values() for what in each.assumed()))
    cited = list(dict.fromkeys(filter(None, (each.source.reference for each in predictions.values()))))
    reference = "; ".join(cited[:_MOST_CITED]) + " …" * (len(cited) > _MOST_CITED)
    metadata = replace(
        metadata,
        source=title,
        caps=caps,
        envelope_of=names,
        assumed=assumed or None,
        source_reference=reference or None,
    )
    return CellMap(ground.window, ground.cells, variables, metadata, task)
