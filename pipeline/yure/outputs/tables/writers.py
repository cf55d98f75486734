"""Tables and vector layers for spreadsheets and GIS, in which users' text stays text."""

import codecs
import datetime
import errno
import io
import math
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from yure.errors import InputError, OutputError, warn
from yure.files.atomic import new_file
from yure.files.frames import distinct_names, with_named_index
from yure.files.inputs import PathLike
from yure.files.rows import cell_text
from yure.maps.metadata import SYNTHETIC
from yure.outputs.markup import printable
from yure.outputs.tables.ownership import KEY_COLUMN, SHEET, record_table, refuse_users_table
from yure.outputs.tables.styles import write_style

SUFFIXES = (".csv", ".xlsx", ".gpkg", ".geojson", ".parquet")
_CSV_ROWS = 50_000
_EXCEL_ROWS = 1_048_575
_FORMULA = r"^[\s]*[=+\-@＝＋－＠].|^[\t\r]"
_NUMBER = r"^\s*[+-]?[\d.,]+([eE][+-]?\d+)?\s*$"


def _defused(text: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    risky = pc.and_not(pc.match_substring_regex(text, _FORMULA), pc.match_substring_regex(text, _NUMBER))
    return pc.if_else(risky, pc.utf8_replace_slice(text, 0, 0, "'"), text) if pc.any(risky).as_py() else text


def _attributes(frame: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(frame.loc[:, [str(dtype) != "geometry" for dtype in frame.dtypes]])


def _csv_column(series: pd.Series) -> pa.Array:
    if pd.api.types.is_numeric_dtype(series):
        return pa.array(series, from_pandas=True)
    if isinstance(series.dtype, pd.CategoricalDtype):  # each word is checked once
        words = _defused(pa.array(series.cat.categories.astype("string"), pa.string()))
        return words.take(pa.array(series.cat.codes.to_numpy(), mask=series.isna().to_numpy()))
    return _defused(pa.array(series.astype("string"), pa.string()))


def _csv_bytes(table: pa.Table, *, header: bool) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(table, sink, pyarrow.csv.WriteOptions(include_header=header))
    return sink.getvalue()


def write_csv(path: Path, frame: pd.DataFrame, *, synthetic: bool = False) -> None:
    """UTF-8 with a byte-order mark, without which Japanese Excel reads it as Shift_JIS."""
    frame = _attributes(frame.assign(ground=SYNTHETIC) if synthetic else frame)
    names = _defused(pa.array([str(name) for name in frame.columns])).to_pylist()
    table = pa.table([_csv_column(series) for _, series in frame.items()], names=names)
    pieces = (table.slice(start, _CSV_ROWS) for start in range(0, len(table), _CSV_ROWS))
    # Turning numbers into text is most of the work, and Arrow does it on one thread.
    with path.open("wb") as stream, ThreadPoolExecutor(pa.cpu_count()) as pool:
        stream.writelines([codecs.BOM_UTF8, _csv_bytes(table.slice(0, 0), header=True)])
        stream.writelines(pool.map(partial(_csv_bytes, header=False), pieces))


def _write_xlsx(path: Path, frame: pd.DataFrame) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet(SHEET)

    def cell(value: Any) -> Any:
        value = value.item() if isinstance(value, np.number | np.bool_) else value
        if pd.api.types.is_scalar(value) and (pd.isna(value) or value == ""):
            return None
        if isinstance(value, float | Decimal) and math.isfinite(value):
            return value
        if isinstance(value, int) and abs(value) < 10**15:  # Excel would drop the digits of a longer one
            return value
        if isinstance(value, datetime.datetime) and value.tzinfo is None and value.year >= 1900:
            return value.date() if value.time() == datetime.time() else value
        if type(value) in (datetime.time, datetime.timedelta) or (type(value) is datetime.date and value.year >= 1900):
            return value
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"  # never a formula
        return text

    frame = _attributes(frame)
    packed = io.BytesIO()
    try:
        sheet.append([cell(str(name)) for name in frame.columns])
        for row in frame.itertuples(index=False, name=None):
            sheet.append([cell(value) for value in row])
        book.save(packed)
    except Exception as error:
        # openpyxl keeps the rows in a temporary file, which would fail again when it is collected.
        for stream in (sheet._rows, sheet._writer and sheet._writer.xf):
            with suppress(Exception):
                stream.close()
        if str(error).startswith("IO_"):  # as lxml reports a full disk, where openpyxl writes through that
            raise OSError(getattr(errno, str(error).removeprefix("IO_"), errno.EIO), str(error)) from None
        raise
    path.write_bytes(packed.getbuffer())


def _of_one_type(series: pd.Series, *, keep_dates: bool) -> pd.Series:
    """A field of a layer has one type, so a column of numbers and words becomes text."""
    kind = pd.api.types.infer_dtype(series)
    if kind in ("date", "datetime"):
        return series if keep_dates else pd.to_datetime(series)
    if kind in ("mixed", "mixed-integer", "timedelta", "interval", "period"):
        return series.map(cell_text, na_action="ignore").astype("string")
    return series.convert_dtypes()


def _layer_name(path: Path) -> str:
    """The file's, unless GeoPackage keeps that for itself."""
    name = printable(path.stem.encode(errors="replace").decode())
    return f"layer_{name}" if re.match(r"(?i)gpkg|rtree_|sqlite_|[^\w ]", name) else name


def _write_layer(part: Path, path: Path, frame: Any) -> None:
    import pyogrio

    frame, suffix = distinct_names(frame), path.suffix.lower()
    for name, dtype in frame.dtypes.items():
        held = dtype.categories.dtype if isinstance(dtype, pd.CategoricalDtype) else dtype
        if held.kind == "m" or isinstance(held, pd.IntervalDtype | pd.PeriodDtype):  # GIS formats have no such type
            frame[name] = frame[name].astype("string")
        elif dtype == "geometry" and name != frame.active_geometry_name and suffix != ".parquet":  # a layer has one
            frame[name] = frame[name].to_wkt()
        elif pd.api.types.is_object_dtype(dtype):
            frame[name] = _of_one_type(frame[name], keep_dates=suffix == ".parquet")
    if suffix == ".parquet":
        with part.open("wb") as stream:  # Arrow would read a path as a URL
            frame.to_parquet(stream, index=False)
        return
    frame.loc[frame.is_empty.to_numpy(), frame.active_geometry_name] = None  # GeoJSON has no empty point
    about = {key: value for key, value in frame.attrs.items() if isinstance(value, str)}
    buffer = io.BytesIO()  # GDAL will not write under a name that ends in .part
    options: dict[str, Any] = {"layer_options": {"RFC7946": "YES", "DESCRIPTION": about.get("ground", "")}}
    if suffix == ".gpkg":
        # Version 1.2 opens in any QGIS 3 without a warning. Our own key columns must not take a user's field.
        names = {"FID": KEY_COLUMN, "GEOMETRY_NAME": "yure_geometry"}
        options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": names, "layer_metadata": about}
    driver = "GPKG" if suffix == ".gpkg" else "GeoJSON"
    try:
        pyogrio.write_dataframe(frame, buffer, layer=_layer_name(path), driver=driver, **options)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OutputError(f"{path}: cannot be written as {driver} ({error}).") from None
    part.write_bytes(buffer.getbuffer())


def _written_names(frame: Any, suffix: str) -> list[str]:
    """The columns as they are read back from a file of that format."""
    if suffix in (".csv", ".xlsx"):
        names = [str(name) for name in _attributes(frame.iloc[:0]).columns]
        return list(_defused(pa.array(names)).to_pylist()) if suffix == ".csv" else list(map(printable, names))
    shape = None if suffix == ".parquet" else frame.active_geometry_name
    return [
        name for name, own in zip(distinct_names(frame.iloc[:0]).columns, frame.columns, strict=True) if own != shape
    ]


def check_suffix(output: PathLike | None, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    if output is not None and Path(output).suffix.lower() not in suffixes:
        raise InputError(f"{output}: the name must end in one of {', '.join(suffixes)}, which chooses the format.")


def write_frame(output: PathLike, frame: pd.DataFrame, *, replace: bool = False) -> None:
    """In the format that the name ends in. `replace` says that an earlier run wrote a file of that name."""
    path, frame = Path(output), with_named_index(frame)
    suffix = path.suffix.lower()
    if len(frame) > _EXCEL_ROWS and suffix in (".csv", ".xlsx"):
        message = f"{path}: {len(frame):,} rows are more than Excel holds"
        if suffix == ".xlsx":
            raise InputError(f"{message}. Write CSV or Parquet instead.")
        warn(message)
    refuse_users_table(path, names := _written_names(frame, suffix), is_expected=replace)
    with new_file(path) as part:
        if suffix == ".csv":
            write_csv(part, frame)
        elif suffix == ".xlsx":
            _write_xlsx(part, frame)
        else:
            _write_layer(part, path, frame)
    record_table(path, names, len(frame))
    if suffix not in (".csv", ".xlsx"):
        write_style(path, distinct_names(frame))
