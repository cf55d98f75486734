"""Site curves from microtremor H/V, by equation 1 of Senna and Midorikawa (2009).

    c(T) = HV(T) / (alpha(class) beta(group, T / T0)),  with T0 the period of the H/V peak

The paper does not print alpha and beta, so the user gives them.
"""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.files import headings, positions, table_files, tables
from yure.files.documents import Strict, parse_toml
from yure.files.inputs import one_file
from yure.files.text import name_key, read_text
from yure.fitting.classes import INDICES
from yure.landforms import UNIT_CODE, UNITS, class_of
from yure.maps.cellmap import Cells
from yure.maps.lookup import nearest_cells

_Positive = Annotated[float, msgspec.Meta(gt=0)]
_FREQUENCY, _RATIO = ("frequency", "freq", "周波数"), ("average", "hv", "h/v", "hvsr")
_PEAK_PERIODS = (0.05, 5.0)  # outside these a peak is noise, or is not the shallow ground's


class _Beta(Strict):
    ratio: list[_Positive]  # T / T0
    factor: list[_Positive]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.ratio or len(self.ratio) != len(self.factor) or self.ratio != sorted(self.ratio):
            raise ValueError("`ratio` must rise, and `factor` must be as long")


class _Corrections(Strict):
    alpha: dict[str, _Positive]
    beta: dict[Literal["A", "B", "C"], _Beta]
    format_version: int = 1


def _group(unit: str) -> Literal["A", "B", "C"]:
    return "A" if UNIT_CODE[unit] <= UNIT_CODE["7"] else "B" if UNIT_CODE[unit] <= UNIT_CODE["11"] else "C"


def read_curve(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Rising periods and H/V, from a Geopsy .hv file or any table of frequency and H/V."""
    table = table_files.read_table(
        one_file(path), lambda keys: headings.has_any(keys, _FREQUENCY, _RATIO), "frequency and average (or hv)."
    )
    columns = [table.require(_FREQUENCY), table.require(_RATIO)]
    hertz, ratio = map(table.numbers, columns)
    for at, values in zip(columns, (hertz, ratio), strict=True):
        table.refuse(values < 1e-9, at, "must be above zero.")
    order = np.argsort(-hertz)
    return 1 / hertz[order], ratio[order]


def _sites(table: tables.Table, ground: Cells | None) -> pd.DataFrame:
    sites = pd.DataFrame({"site": [name.strip() for name in table.columns[table.require(["file"])].to_pylist()]})
    if ground is not None and positions.is_header(set(map(name_key, table.names))):
        at, _ = nearest_cells(ground, *positions.every_position(table))
        table.refuse(at < 0, table.require(["file"]), "is not on the ground's land. Check the position.")
        values = ground.take(at).values
        sites = sites.assign(
            site_unit=np.array(UNITS)[values["site_unit"] - 1],
            **{name: values[name] for name in INDICES if name in values},
        )
    if (column := table.find(["site_unit", "unit", "class"])) is not None:
        sites["site_unit"] = [name.lower() for name in table.text(column).to_pylist()]
        table.refuse(~sites["site_unit"].isin(UNITS).to_numpy(), column, f"is not a site unit ({' '.join(UNITS)}).")
    if "site_unit" not in sites:
        raise InputError(f"{table.where}: each site needs a `unit`, or `lon` and `lat` with --ground.")
    return sites.assign(
        **{name: table.numbers(column, optional=True) for name in INDICES if (column := table.find([name])) is not None}
    )


def site_curves(path: Path, corrections_path: Path, periods: list[float], ground: Cells | None) -> pd.DataFrame:
    file = one_file(corrections_path)
    corrections = parse_toml(read_text(file), _Corrections, file, "docs/fitting.md")
    sites = _sites(
        table_files.read_table(one_file(path), lambda keys: "file" in keys, "file, and unit or lon and lat."), ground
    )
    rows = []
    for name, unit in zip(sites["site"], sites["site_unit"], strict=True):
        alpha, beta = (
            corrections.alpha.get(unit) or corrections.alpha.get(class_of(unit)),
            corrections.beta.get(_group(unit)),
        )
        if alpha is None or beta is None:
            raise InputError(
                f"{file}: site {name} needs alpha for class {class_of(unit)} and beta for group "
                f"{_group(unit)}. Add them."
            )
        measured, ratio = read_curve(path.parent / name)
        peak = int(np.argmax(ratio * ((measured >= _PEAK_PERIODS[0]) & (measured <= _PEAK_PERIODS[1]))))
        logs = np.interp(np.log(periods), np.log(measured), np.log(ratio), left=np.nan, right=np.nan)
        logs -= np.log(alpha) + np.interp(
            np.log(np.divide(periods, measured[peak])), np.log(beta.ratio), np.log(beta.factor)
        )
        rows.append([measured[peak], ratio[peak], *np.exp(logs)])
    return pd.concat([sites, pd.DataFrame(rows, columns=["peak_period", "peak", *periods])], axis=1)
