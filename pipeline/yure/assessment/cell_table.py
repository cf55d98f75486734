"""A map's values as the columns of a table."""

from typing import Any

import numpy as np
import pandas as pd

from yure import jma
from yure.grid import mesh
from yure.maps.cellmap import CellMap, Variable
from yure.maps.metadata import SYNTHETIC
from yure.rounding import significant

_FIRST = ("site_unit", "avs30", "rrup", "intensity", "pga", "pgv", "sa")


def band_names(name: str, variable: Variable) -> list[str]:
    """As in a station table: sa(0.3). A return period is added as _475y, and a realisation as _r0."""
    names = [name]
    for axis in variable.axes:
        pattern = {"period": "({!r})", "return_period": "_{:g}y", "realization": "_r{:g}"}.get(axis.name, "_{:g}")
        ends = [pattern.format(float(value)) for value in axis.values]
        names = [start + end for start in names for end in ends]
    return names


def _words(codes: np.ndarray, words: tuple[str, ...]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, list(words))


def band_columns(name: str, label: str, variable: Variable, values: np.ndarray) -> dict[str, Any]:
    """One band's values, rounded, under its `label`. An intensity also has its JMA class."""
    if name != "intensity":
        return {label: significant(values.astype(float), 4 + (not variable.axes))}
    classes = jma.class_index(values)
    return {
        label: np.floor(values.astype(float) * 1000) / 1000,  # rounded down, so that the value and its class agree
        label.replace("intensity", "jma_class"): _words(np.where(classes != jma.NO_VALUE, classes, -1), jma.CLASSES),
    }


def columns_at(cellmap: CellMap, at: np.ndarray) -> dict[str, object]:
    """Every band at these cells; empty where the position is -1."""
    cells, found = cellmap.cells, at >= 0
    used, back = np.unique(at, return_inverse=True)  # many points share a cell, which is rounded once
    codes = pd.Series(mesh.encode(cells.row[used], cells.col[used], cells.split)).astype("string").where(used >= 0)
    columns: dict[str, object] = {"mesh": codes.array.take(back)}
    for name in sorted(cellmap.variables, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST)):
        variable = cellmap.variables[name]
        for label, band in zip(band_names(name, variable), np.atleast_2d(cells.values[name]), strict=True):
            if variable.flags:
                columns[label] = _words(np.where(found, band[at] - 1, -1), variable.flags)
            else:
                of_cells = band_columns(name, label, variable, np.where(used >= 0, band[used], np.nan))
                columns |= {key: values.take(back) for key, values in of_cells.items()}
    if cellmap.synthetic:
        columns["ground"] = _words(np.zeros(len(at), np.int8), (SYNTHETIC,))
    return columns


def beside(own: pd.DataFrame, columns: dict[str, object]) -> pd.DataFrame:
    """The user's columns, then ours. One of ours whose name is taken gets `yure_` before it."""
    taken = {str(name).casefold() for name in own.columns}
    named = {}
    for name, values in columns.items():
        while name.casefold() in taken:
            name = f"yure_{name}"
        named[name] = values
    return pd.concat([own, pd.DataFrame(named, index=own.index, copy=False)], axis=1)
