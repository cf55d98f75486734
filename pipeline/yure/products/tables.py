"""Tables and vector layers for spreadsheets and GIS, in which users' text stays text."""

import codecs
import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from yure.errors import InputError, OutputError, warn
from yure.files.atomic import new_file
from yure.files.inputs import PathLike
from yure.maps.cellmap import SYNTHETIC
from yure.products.markup import printable

SUFFIXES = (".csv", ".xlsx", ".gpkg", ".geojson", ".parquet")
_EXCEL_ROWS = 1_048_575
_FORMULA = r"^[\s]*[=+\-@＝＋－＠].|^[\t\r]"
_NUMBER = r"^\s*[+-]?[\d.,]+([eE][+-]?\d+)?\s*$"


def significant(values: np.ndarray, digits: int = 5) -> np.ndarray:
    """Rounded, so that a table shows no digits that the map does not have."""
    size = np.floor(np.log10(np.where(np.isfinite(values) & (values != 0), abs(values), 1)))
    scale = 10.0 ** np.clip(digits - 1 - size, 0, 20)
    return np.round(values * scale) / scale


def _defused(text: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    risky = pc.and_not(pc.match_substring_regex(text, _FORMULA), pc.match_substring_regex(text, _NUMBER))
    return pc.if_else(risky, pc.utf8_replace_slice(text, 0, 0, "'"), text) if pc.any(risky).as_py() else text


def _attributes(frame: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(frame.loc[:, [str(dtype) != "geometry" for dtype in frame.dtypes]])


def write_csv(path: Path, frame: pd.DataFrame, *, synthetic: bool = False) -> None:
    """UTF-8 with a byte-order mark, without which Japanese Excel reads it as Shift_JIS."""
    columns = []
    frame = _attributes(frame.assign(ground=SYNTHETIC) if synthetic else frame)
    for _, series in frame.items():
        if pd.api.types.is_numeric_dtype(series):
            columns.append(pa.array(series, from_pandas=True))
        else:
            columns.append(_defused(pa.array(series.astype("string"), pa.string())))
    names = _defused(pa.array([str(name) for name in frame.columns])).to_pylist()
    with path.open("wb") as stream:
        stream.write(codecs.BOM_UTF8)
        pyarrow.csv.write_csv(pa.table(columns, names=names), stream)


def _write_xlsx(path: Path, frame: pd.DataFrame) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("yure")

    def cell(value: Any) -> Any:
        if isinstance(value, int | float | np.number):
            return None if pd.isna(value) else value
        if value is None or value is pd.NA or value is pd.NaT:
            return None
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"  # never a formula
        return text

    frame = _attributes(frame)
    sheet.append([cell(str(name)) for name in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([cell(value) for value in row])
    book.save(path)


def _distinct_names(frame: Any) -> Any:
    """GIS formats need field names that differ by more than case."""
    names, taken = [], set()
    for name in map(str, frame.columns):
        name = name or "field"
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        names.append(name)
    return frame.set_axis(names, axis=1)


def _write_layer(part: Path, path: Path, frame: Any) -> None:
    import pyogrio

    frame, suffix = _distinct_names(frame), path.suffix.lower()
    if suffix == ".parquet":
        frame.to_parquet(part, index=False)
        return
    about = {key: value for key, value in frame.attrs.items() if isinstance(value, str)}
    buffer = io.BytesIO()  # GDAL will not write under a name that ends in .part
    options: dict[str, Any] = {"layer_options": {"RFC7946": "YES", "DESCRIPTION": about.get("ground", "")}}
    if suffix == ".gpkg":
        # Version 1.2 opens in any QGIS 3 without a warning. Our own key columns must not take a user's field.
        names = {"FID": "yure_fid", "GEOMETRY_NAME": "yure_geometry"}
        options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": names, "layer_metadata": about}
    driver = "GPKG" if suffix == ".gpkg" else "GeoJSON"
    try:
        pyogrio.write_dataframe(frame, buffer, layer=path.stem, driver=driver, **options)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OutputError(f"{path}: cannot be written as {driver} ({error}).") from None
    part.write_bytes(buffer.getbuffer())


def check_suffix(output: PathLike | None, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    if output is not None and Path(output).suffix.lower() not in suffixes:
        raise InputError(f"{output}: the name must end in one of {', '.join(suffixes)}, which chooses the format.")


def write_frame(output: PathLike, frame: pd.DataFrame) -> None:
    """In the format that the name ends in."""
    path = Path(output)
    suffix = path.suffix.lower()
    if len(frame) > _EXCEL_ROWS and suffix in (".csv", ".xlsx"):
        message = f"{path}: {len(frame):,} rows are more than Excel holds"
        if suffix == ".xlsx":
            raise InputError(f"{message}. Write CSV or Parquet instead.")
        warn(message)
    with new_file(path) as part:
        if suffix == ".csv":
            write_csv(part, frame)
        elif suffix == ".xlsx":
            _write_xlsx(part, frame)
        else:
            _write_layer(part, path, frame)
