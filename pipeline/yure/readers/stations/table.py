"""The station table: a row a station, with `station`, `lon`, `lat` and a column a measure.

`pga` and `sa(T)` are in cm/s² and `pgv` in cm/s, as the geometric mean of the horizontals. `intensity` is JMA's, and
`class_only` marks one known only as a class, and `at_least` one that is a lower bound. `truncated` marks one that JMA
has cut to one decimal: the table holds it as listed, and `observed_logs` puts back the mean of what was cut.
`pga_vertical` and `time` (seconds) are there if the file has them, and `name` where `station` is a bulletin's code.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from yure import jma
from yure.errors import InputError
from yure.files.headings import Units
from yure.files.tables import Table
from yure.files.text import name_key, plain
from yure.models import components
from yure.models.measures import Measure, in_units, label

COMPONENT = "geometric mean"
VERTICAL = "pga_vertical"
INTENSITY = ("計測震度", "intensity", "jmaintensity", "jma", "shindo", "震度", "震度階級")
_G = 980.665
_ACCELERATIONS = {
    "": 1,
    "gal": 1,
    "cm/s2": 1,
    "cm/s^2": 1,
    "cm/s/s": 1,
    "cms2": 1,
    "cm/sec2": 1,
    "ガル": 1,
    "g": _G,
    "%g": _G / 100,
    "pctg": _G / 100,
    "m/s2": 100,
    "m/s^2": 100,
    "m/s/s": 100,
}
_VELOCITIES = {"": 1, "cm/s": 1, "cms": 1, "cm/sec": 1, "kine": 1, "カイン": 1, "m/s": 100, "mm/s": 0.1}
_COLUMN = re.compile(
    r"(pga|pgv|最大加速度|最大速度|p?sa\(?(\d*[.,]?\d+)s?\)?)(?:[(\[](.*)[)\]]|(value|vertical|g|gal|%g|pctg|cms2?|cm/s2?|m/s2?))?"
)


def _period_key(name: str) -> str:
    """The name key, in which sa_0_3 and sa0p3 are sa0.3."""
    return name_key(re.sub(r"(?<=\d)[_pP-](?=\d)", ".", plain(name)))


def refuse_unclear_period(name: str, where: object) -> None:
    """Whether sa03, sa10 and sa100 have lost a decimal point cannot be told. ShakeMap's psa03 and psa10 have."""
    found = re.fullmatch(r"p?sa(\d{2,})(?:[(\[].*)?", _period_key(name))
    if found and not re.match(r"psa(03|06|10|30)(?!\d)", found[0]):
        raise InputError(f"{where}: the period of {name} is unclear. Name it in seconds, as sa(0.3) or sa(10).")


def units_of(measure: Measure) -> Units:
    return _VELOCITIES if measure == "pgv" else _ACCELERATIONS


def is_unit(measure: Measure, unit: str) -> bool:
    return name_key(unit) in units_of(measure)


@lru_cache(1024)
def parse_measure(name: str) -> tuple[Measure, str] | None:
    """The measure of a column's name, and what follows it: a unit, "vertical", or OpenQuake's "value"."""
    if name_key(name) in INTENSITY:
        return "intensity", ""
    if not (found := _COLUMN.fullmatch(_period_key(name))):
        return None
    unit = found[3] or found[4] or ""
    if found[2] is None:
        return "pga" if found[1] in ("pga", "最大加速度") else "pgv", unit
    digits = found[2].replace(",", ".")
    period = float(digits) / (10 if re.fullmatch(r"psa\d\d", found[1]) else 1)  # ShakeMap's psa03
    return (period, unit) if period > 0 else ("pga", unit)


def unit_factor(measure: Measure, unit: str, where: object) -> float:
    known = units_of(measure)
    if name_key(unit) not in known:
        raise InputError(
            f"{where}: {label(measure)} is in {unit!r}, which is not a unit yure knows "
            f"({', '.join(filter(None, known))})."
        )
    return known[name_key(unit)]


def measures_in(frame: pd.DataFrame) -> list[Measure]:
    """Periods in order, then the rest."""
    found = [parsed[0] for name in frame.columns if (parsed := parse_measure(str(name))) and label(parsed[0]) == name]
    present = [measure for measure in found if frame[label(measure)].notna().any()]
    return [*sorted(m for m in present if not isinstance(m, str)), *(m for m in present if isinstance(m, str))]


def to_geometric_mean(values: np.ndarray, measure: Measure, component: str) -> np.ndarray:
    return values * 10 ** components.log_ratio([measure], component, COMPONENT)[0, 0]


def with_truncation(frame: pd.DataFrame) -> pd.DataFrame:
    """Add `truncated` to the table of one file. Its intensities are JMA's listed ones if none has a second decimal."""
    if "intensity" not in frame or "truncated" in frame:
        return frame
    instrumental = frame["intensity"].notna() & ~frame.get("class_only", pd.Series(False, frame.index)).eq(True)
    tenths = 10 * frame.loc[instrumental, "intensity"].to_numpy(float)
    return frame.assign(truncated=instrumental & np.allclose(tenths, tenths.round(), rtol=0, atol=1e-4))


def marked(frame: pd.DataFrame, column: str) -> np.ndarray:
    """The rows in which a column of marks, such as `class_only`, is there and true."""
    return frame[column].eq(True).to_numpy() if column in frame else np.zeros(len(frame), dtype=bool)


def intensity_limits(frame: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest that each station's intensity may be. They are equal for an instrumental value."""
    value = in_units("intensity", observed_logs(frame, ["intensity"], COMPONENT)[0])
    low, high = value.copy(), value.copy()
    is_class = marked(frame, "class_only") & np.isfinite(value)
    low[is_class], high[is_class] = jma.class_limits(value[is_class])
    if (is_bound := marked(frame, "at_least")).any():
        low[is_bound], high[is_bound] = frame["intensity"].to_numpy(float)[is_bound] - jma.ROUNDING, np.inf
    return low, high


def observed_logs(frame: pd.DataFrame, measures: Sequence[Measure], component: str) -> np.ndarray:
    """Log10 motion in a model's component (half the intensity), as (measures, stations).

    It is NaN where there is no value, or only a lower bound.
    """
    logs = np.full((len(measures), len(frame)), np.nan)
    for row, measure in enumerate(measures):
        name = f"{label(measure)}_vertical" if component == "vertical" else label(measure)
        if name in frame:
            values = frame[name].to_numpy(float)
            if measure != "intensity":
                logs[row] = np.log10(np.where(values > 0, values, np.nan))
            elif "truncated" in frame:
                logs[row] = (values + jma.CUT_OFF * frame["truncated"].eq(True).to_numpy()) / 2
            else:
                logs[row] = values / 2
            if measure == "intensity":
                logs[row, marked(frame, "at_least")] = np.nan
    return logs if component == "vertical" else logs + components.log_ratio(measures, COMPONENT, component)


def intensities(table: Table, at: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Intensities, which of them stand for a class, and which are lower bounds.

    A column with no decimals anywhere is of classes.
    """
    words = [jma.class_name(word) for word in table.text(at).to_pylist()]
    middles = dict(zip(jma.CLASSES, jma.MIDDLES, strict=True)) | {"5": 5.0, "6": 6.0}  # undivided before 1996
    bounds = {word: bound for word in set(words) if (bound := jma.lower_bound(word)) is not None}
    middles |= bounds
    instrumental = any(re.search(r"[.,]\d*[1-9]", word) for word in words)
    words = words if instrumental else [re.sub(r"[.,]0*$", "", word) for word in words]
    is_class = np.array([word in middles and not (instrumental and word.isdigit()) for word in words], dtype=bool)
    values = np.array([middles.get(word, np.nan) for word in words])
    if not is_class.all():
        values[~is_class] = table.keep(~is_class).numbers(at, optional=True)
    table.refuse(
        (values < -6) | (values > 8), at, "is not a JMA intensity. Give the instrumental value or a class such as 5-."
    )
    return values, is_class, np.array([word in bounds for word in words], dtype=bool)
