"""Realisations as a map with a dimension `realization`, which is computed a tile and a few realisations at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from yure.fields.simulator import MOTIONS, Simulator
from yure.maps.cellmap import Axis, CellMap, Cells, Values, file_attrs
from yure.maps.spool import rounded
from yure.models.base import Measure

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
        return replace(self, measures=[m for m in self.measures if name == (m if isinstance(m, str) else "sa")])

    def __call__(self, cells: Cells, realizations: range) -> Values:
        fields = self.simulator.draw(cells, self.measures, realizations).transpose(2, 0, 1)
        periods = sum(not isinstance(measure, str) for measure in self.measures)
        values = {str(name): fields[:, row] for row, name in enumerate(self.measures) if isinstance(name, str)}
        if periods:
            values["sa"] = fields[:, :periods]
        return {name: array if name == "intensity" else rounded(array) for name, array in values.items()}


def batches(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))


def fields_map(median: CellMap, draw: Draw, count: int) -> CellMap:
    """The description of the realisations. Its cells hold the median map's values, from which `draw` makes them."""
    realization = Axis("realization", tuple(range(count)))
    periods = Axis("period", tuple(measure for measure in draw.measures if not isinstance(measure, str)))
    variables = {}
    for name in MOTIONS:
        if draw.of_variable(name).measures:
            axes = (realization, periods) if name == "sa" else (realization,)
            variables[name] = replace(median.variables[name], axes=axes)
    variables |= {name: median.variables[name] for name in UNCHANGED if name in median.variables}
    own = file_attrs("fields", f"Realisations: {median.attrs.get('title', '')}", {}, median.warnings)
    del own["input_sha256"]  # the inputs are still those of the median
    attrs = median.attrs | own | {"seed": str(draw.simulator.seed), "realizations": np.int32(count)}
    return CellMap(median.window, median.cells, variables, attrs)
