"""Spectral amplification by site unit (Senna and Midorikawa 2009), over ground of AVS30 300 m/s, for 0.1 to 2 s.

    log10 factor = a + b x + c x² + d x³ + e x⁴,  x = log10 T

The paper's equation 3 leaves out the logarithm on the left. Only with it do the curves give the peaks of its Table 2.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from yure.landforms import UNIT_CODE, UNITS, class_of
from yure.models import Measure
from yure.resources import csv_rows

CITATION = "Senna and Midorikawa (2009)"
SHORTEST, LONGEST = 0.1, 2.0  # the periods between which the curves hold, in seconds
_GONE_BELOW, _GONE_ABOVE = 0.05, 3.0
REFERENCE_AVS30 = 300.0  # m/s
DUNE_CAP = 1.4  # as printed the dune curve reaches 3.47, where the paper's own mean peaks at 1.4
_DUNE = UNIT_CODE["17"]
Quartics = Mapping[str, Sequence[float]]  # a, b, c, d and e, by the name of a site unit


def covers(measure: Measure) -> bool:
    """Whether the measure is a period at which the curves hold."""
    return not isinstance(measure, str) and SHORTEST <= measure <= LONGEST


def share(measure: Measure) -> float:
    """The weight of the curves: one where they hold, and falling in a line on log period to zero on either side."""
    if isinstance(measure, str):
        return 0.0
    return float(np.interp(np.log(measure), np.log([_GONE_BELOW, SHORTEST, LONGEST, _GONE_ABOVE]), [0, 1, 1, 0]))


@cache
def _rows() -> list[dict[str, str]]:
    return csv_rows(Path(__file__).with_name("senna_midorikawa_2009.csv"))


def _quartic(row: dict[str, str]) -> list[float]:
    return [float(row[name]) for name in ("a", "b", "c", "d", "e")]


def _class_mean(name: str) -> list[float]:
    """The mean of a class's log curves, weighted by the sites behind each."""
    rows = [row for row in _rows() if class_of(row["unit"]) == name]
    curves = [_quartic(row) for row in rows]
    site_counts = [int(row["sites"]) for row in rows]
    return np.average(curves, axis=0, weights=site_counts).tolist()


def quartics(*, subdivided: bool = True) -> dict[str, list[float]]:
    """The coefficients a to e of every site unit, from the paper's Table 4.

    A unit with no printed curve takes the mean of its class. Without `subdivided`, every unit does.
    """
    printed = {row["unit"]: _quartic(row) for row in _rows()} if subdivided else {}
    return {unit: printed.get(unit) or _class_mean(class_of(unit)) for unit in UNITS}


def log_factors(curves: Quartics, periods: Sequence[float], *, cap_dune: bool) -> np.ndarray:
    """Log10 of the amplification at periods in seconds, as (periods, unit codes). Column 0, for no data, is NaN.

    With `cap_dune`, the dune's factor is held to DUNE_CAP.
    """
    table = np.full((len(periods), len(UNITS) + 1), np.nan)
    by_power = np.transpose(list(curves.values()))  # (powers of x, units)
    by_unit = np.polynomial.polynomial.polyval(np.log10(periods), by_power)  # (units, periods)
    table[:, [UNIT_CODE[unit] for unit in curves]] = by_unit.T
    if cap_dune:
        table[:, _DUNE] = np.minimum(table[:, _DUNE], np.log10(DUNE_CAP))
    return table
