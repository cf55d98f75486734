"""Between Tables and DataFrames, so that a file and a DataFrame take one path, and a user's values keep their types."""

import datetime
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from yure.errors import InputError
from yure.files import rows
from yure.files.inputs import PathLike
from yure.files.tables import Table, string_column

TableLike: TypeAlias = PathLike | pd.DataFrame
# Text is a number only where nothing is lost: no leading zero or plus sign, and no more digits than Excel keeps.
_WHOLE, _DECIMAL = r"^(0|-?[1-9]\d{0,14})?$", r"^(-?(0|[1-9]\d{0,14})(\.\d+)?)?$"


def with_named_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with the named levels of its index as its first columns, unless it has them as columns too."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def distinct_names(frame: Any) -> Any:
    """GIS formats need field names that differ by more than case."""
    names, taken = [], set()
    for name in map(str, frame.columns):
        name = name or "field"
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        names.append(name)
    return frame.set_axis(names, axis=1)


def _as_text(series: pd.Series) -> pa.ChunkedArray:
    if pd.api.types.is_numeric_dtype(series) and not pd.api.types.is_bool_dtype(series):
        values = pa.array(series, from_pandas=True)
        if pa.types.is_floating(values.type) and (series.dropna() % 1 == 0).all() and series.abs().max() < 2**53:
            values = pc.cast(values, pa.int64())  # codes that pandas made floats, for the sake of a blank
        return pa.chunked_array([pc.cast(values, pa.string()).fill_null("")])
    if series.dtype == object:
        return string_column([rows.cell_text(value) for value in series.where(series.notna(), None)])
    return string_column(series.astype("string").fillna(""))


def as_table(frame: pd.DataFrame, where: object, row_word: str = "feature") -> Table:
    """Everything but the geometry as a Table, so that it passes the same checks as a file."""
    items = [(str(name), series) for name, series in with_named_index(frame).items() if series.dtype != "geometry"]
    names, columns = [name for name, _ in items], [_as_text(series) for _, series in items]
    return Table(str(where), names, columns, np.arange(1, len(frame) + 1), row_word=row_word)


def _merges_values(text: pa.ChunkedArray, numbers: pa.ChunkedArray) -> bool:
    """Whether two texts would become one number, as the lots 12.1 and 12.10 would."""
    if not pc.any(pc.match_substring_regex(text, r"\.\d+0$")).as_py():
        return False
    return bool(len(numbers.unique()) < len(text.unique()))


def _from_text(column: pa.ChunkedArray) -> pd.Series:
    def everywhere(pattern: str) -> bool:
        return all(pc.all(pc.match_substring_regex(part, pattern)).as_py() for part in (column[:20], column))

    blank = pc.equal(column, "")
    if not pc.all(blank).as_py():
        if everywhere(_WHOLE):
            whole = pc.cast(pc.if_else(blank, None, column), pa.int64())
            return whole.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get if whole.null_count else None)
        if everywhere(_DECIMAL):
            decimals = pc.cast(pc.if_else(blank, None, column), pa.float64())
            if not _merges_values(column, decimals):
                return decimals.to_pandas()
    return pd.Series(column, dtype="string[pyarrow]")


def _from_cells(values: np.ndarray) -> pd.Series:
    """A column of mixed kinds keeps each cell's own."""
    kinds = {type(value) for value in values} - {type(None)}
    if kinds == {int} and max(abs(value or 0) for value in values) < 2**63:
        return pd.Series(values, dtype="Int64" if None in values else "int64")
    dtypes: dict[str, set[type]] = {
        "string": {str},
        "boolean": {bool},
        "float64": {int, float},
        "datetime64[us]": {datetime.datetime},
    }
    return pd.Series(values, dtype=next((dtype for dtype, held in dtypes.items() if kinds <= held), object))


def _frame(columns: Sequence[pd.Series], names: list[str]) -> pd.DataFrame:
    return pd.concat(columns, axis=1).set_axis(names, axis=1)


def typed_frame(table: Table) -> pd.DataFrame:
    """A workbook's cells with their own types. In text, a column of plain numbers becomes numbers."""
    if table.cells is not None:
        return _frame(list(map(_from_cells, table.cells)), table.names)
    return _frame(list(map(_from_text, table.columns)), table.names)


def text_frame(table: Table) -> pd.DataFrame:
    """Every cell as it was written."""
    return _frame([pd.Series(column, dtype="string[pyarrow]") for column in table.columns], table.names)


def as_inputs(
    given: TableLike | Iterable[TableLike], what: str, *, optional: bool = False
) -> list[Path | pd.DataFrame]:
    single = isinstance(given, str | os.PathLike | pd.DataFrame) or not isinstance(given, Iterable)
    inputs = [given] if single else list(given)  # type: ignore[arg-type]
    if not (inputs or optional) or not all(isinstance(each, str | os.PathLike | pd.DataFrame) for each in inputs):
        raise InputError(f"the {what}: give a file or a DataFrame, or a list of them.")
    return [each if isinstance(each, pd.DataFrame) else Path(each) for each in inputs]  # type: ignore[arg-type]


@contextmanager
def as_files(given: TableLike | Iterable[TableLike], what: str) -> Iterator[list[Path]]:
    """Paths or DataFrames as paths, for a reader that takes only files. A DataFrame is saved until the block ends."""
    paths: list[Path] = []
    with tempfile.TemporaryDirectory() as folder:
        for number, each in enumerate(as_inputs(given, what, optional=True), start=1):
            if isinstance(each, Path):
                paths.append(each)
            elif any(dtype == "geometry" for dtype in each.dtypes):
                paths.append(Path(folder, f"{what}-{number}.gpkg"))
                with_named_index(each).to_file(paths[-1], index=False)
            else:
                paths.append(Path(folder, f"{what}-{number}.csv"))
                with_named_index(each).to_csv(paths[-1], index=False)
        yield paths
