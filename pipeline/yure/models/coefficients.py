"""Tables of coefficients, with a row a measure."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from yure.models.measures import Measure, periods_among
from yure.resources import csv_rows


class Coefficients:
    """A model's coefficients by measure and name. `periods` are the periods among its `measures`, in rising order."""

    def __init__(self, rows: dict[Measure, dict[str, float]]) -> None:
        self.measures = list(rows)
        self.periods = periods_among(rows)
        self._names = list(rows[self.measures[0]])
        self._values = np.array([[row[name] for row in rows.values()] for name in self._names])

    def __call__(self, measures: Sequence[Measure]) -> dict[str, np.ndarray]:
        """Each coefficient by its name, as a column (measures, 1) that broadcasts against sites."""
        positions = [self.measures.index(measure) for measure in measures]
        columns = self._values[:, positions, None]  # (coefficients, measures, 1)
        return dict(zip(self._names, columns, strict=True))


@cache
def coefficients(name: str) -> Coefficients:
    """Read a CSV under this folder. It has a `measure` column, and a column for each coefficient."""
    rows: dict[Measure, dict[str, float]] = {}
    for row in csv_rows(Path(__file__).parent / name):
        label = row.pop("measure")
        measure = label if label[0].isalpha() else float(label)
        rows[measure] = {key: float(value) for key, value in row.items()}
    return Coefficients(rows)
