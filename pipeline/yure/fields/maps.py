"""Realisations as a map with a dimension `realization`, which is computed a tile and a few realisations at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from yure.fields.simulator import MOTIONS, Simulator
from yure.maps.cellmap import Axis, CellMap, Cells, Values
from yure.maps.spool import rounded
from yure.models.measures import Measure, periods_among, variable_of

UNCHANGED = ("rrup", "site_unit", "avs30")
_COLUMNS = 128  # measures times realisations in one task: enough to repay the setting up of its lattices
_LEAST_BATCH = 4


@dataclass
class Draw:
    """The task for some cells and some realisations. Each variable comes as (realisations, [periods,] cells)."""

    simulator: Simulator
    measures: list[Measure]

    @property
    def batch(self) -> int:
        """How many realisations a task should have."""
        return max(_COLUMNS // len(self.measures) // _LEAST_BATCH, 1) * _LEAST_BATCH

    def of_variable(self, name: str) -> "Draw":
        return replace(self, measures=[m for m in self.measures if name == variable_of(m)])

    def __call__(self, cells: Cells, realizations: range) -> Values:
        fields = self.simulator.draw(cells, self.measures, realizations).transpose(2, 0, 1)
        periods = len(periods_among(self.measures))
        values = {str(name): fields[:, row] for row, name in enumerate(self.measures) if isinstance(name, str)}
        if periods:
            values["sa"] = fields[:, :periods]
        return {name: array if name == "intensity" else rounded(array) for name, array in values.items()}


def batches(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))


def fields_map(median: CellMap, draw: Draw, count: int) -> CellMap:
    """The description of the realisations. Its cells hold the median map's values, from which `draw` makes them."""
    realization = Axis("realization", tuple(range(count)))
    periods = Axis("period", tuple(periods_among(draw.measures)))
    variables = {}
    for name in MOTIONS:
        if draw.of_variable(name).measures:
            axes = (realization, periods) if name == "sa" else (realization,)
            variables[name] = replace(median.variables[name], axes=axes)
    variables |= {name: median.variables[name] for name in UNCHANGED if name in median.variables}
    own = median.metadata
    own = replace(own.as_new("fields", f"Realisations: {own.title}", own.warnings), seed=str(draw.simulator.seed))
    return CellMap(median.window, median.cells, variables, replace(own, realizations=count))
