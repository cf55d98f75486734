"""municipalities.csv, written without pandas, which a run would otherwise not load."""

import csv
from pathlib import Path

import numpy as np

from yure.ground.municipalities import MunicipalRows


def _texts(values: np.ndarray) -> list[object]:
    if values.dtype == object:
        return values.tolist()
    return [f"{value:.10g}" if value == value else "" for value in values.tolist()]


def write_municipal_csv(path: Path, rows: MunicipalRows, cautions: dict[str, str]) -> None:
    """The strongest first. `cautions` are columns that have one text in every row."""
    columns: dict[str, list] = {
        "code": [each.code for each in rows.names],
        "name": [each.name for each in rows.names],
        "prefecture": [each.prefecture_ja for each in rows.names],
    }
    columns |= {name: _texts(values) for name, values in rows.columns.items()}
    columns |= {name: [text] * len(rows.names) for name, text in cautions.items()}
    lines = list(zip(*columns.values(), strict=True))
    order = np.argsort(-rows.columns.get("intensity_max", np.zeros(len(lines))), kind="stable")
    with path.open("w", encoding="utf-8-sig", newline="") as stream:  # with the mark by which Excel knows UTF-8
        csv.writer(stream, lineterminator="\n").writerows([list(columns), *map(lines.__getitem__, order)])
