"""Spectral amplification by site unit (Senna and Midorikawa 2009), over ground of AVS30 300 m/s, for 0.1 to 2 s.

    log10 factor = a + b x + c x² + d x³ + e x⁴,  x = log10 T

The paper's equation 3 leaves out the logarithm on the left. Only with it do the curves give the peaks of its Table 2.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from yure.landforms import UNIT_CODE, UNITS, class_of
from yure.resources import csv_rows

SHORTEST, LONGEST = 0.1, 2.0
REFERENCE_AVS30 = 300.0
DUNE_CAP = 1.4  # as printed the dune curve reaches 3.47, where the paper's own mean peaks at 1.4
Quartics = Mapping[str, Sequence[float]]


@cache
def _rows() -> list[dict[str, str]]:
    return csv_rows(Path(__file__).with_name("senna_midorikawa_2009.csv"))


def _class_mean(name: str) -> list[float]:
    """The mean of a class's log curves, weighted by the sites behind each."""
    rows = [row for row in _rows() if class_of(row["unit"]) == name]
    curves = [[float(row[key]) for key in "abcde"] for row in rows]
    return np.average(curves, axis=0, weights=[int(row["sites"]) for row in rows]).tolist()


def quartics(*, subdivided: bool = True) -> dict[str, list[float]]:
    printed = {row["unit"]: [float(row[key]) for key in "abcde"] for row in _rows()} if subdivided else {}
    return {unit: printed.get(unit) or _class_mean(class_of(unit)) for unit in UNITS}


def log_factors(curves: Quartics, periods: Sequence[float], *, cap_dune: bool) -> np.ndarray:
    """Log10 factors as (periods, unit code). Column 0, for no data, is NaN."""
    table = np.full((len(periods), len(UNITS) + 1), np.nan)
    by_unit = np.polynomial.polynomial.polyval(np.log10(periods), np.transpose(list(curves.values())))
    table[:, [UNIT_CODE[unit] for unit in curves]] = by_unit.T
    if cap_dune:
        table[:, UNIT_CODE["17"]] = np.minimum(table[:, UNIT_CODE["17"]], np.log10(DUNE_CAP))
    return table
