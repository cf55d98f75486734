"""Whether a table that is about to be replaced is an earlier output of yure, and holds nothing of the user's.

The columns and the number of rows of each table that is written are recorded in the user's cache, so that no file has
to lie beside it. A table with no record, such as a copy, may be replaced only if none of its columns would be lost.
"""

import csv
import hashlib
import json
import os
import re
import sqlite3
import zipfile
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from yure.errors import InputError, OutputError
from yure.files.atomic import new_file
from yure.files.gdal_paths import plain_path
from yure.files.tables import listed
from yure.ground import cache
from yure.outputs.tables.our_columns import is_our_name, start_of_ours

KEY_COLUMN, SHEET = "yure_fid", "yure"
_EXCEL_ADDITIONS = r"xl/(drawings|charts|comments|threadedComments|pivot)"  # parts of a workbook that yure never writes


class _Table(NamedTuple):
    names: list[str]
    rows: int


def _record_path(path: Path) -> Path:
    return cache.folder("tables") / f"{hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:32]}.json"


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def record_table(path: Path, names: list[str], rows: int) -> None:
    """Of a table that has just been written. A cache that cannot be written only makes yure more careful next time."""
    with suppress(OSError, OutputError), new_file(_record_path(path)) as part:
        content = {"format_version": 1, "stamp": _stamp(path), "columns": names, "rows": rows}
        part.write_text(json.dumps(content), encoding="utf-8")


def _recorded(path: Path) -> tuple[list[int], _Table] | None:
    try:
        content = json.loads(_record_path(path).read_text(encoding="utf-8"))
        return content["stamp"], _Table(content["columns"], content["rows"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def is_recorded(path: Path) -> bool:
    return _recorded(path) is not None


def _refuse_other_layers(path: Path) -> None:
    """A GeoPackage is replaced whole, so it may hold nothing but one layer of ours, which has our key column."""
    try:
        with closing(sqlite3.connect(path.absolute())) as package:
            query = (
                "SELECT t.name, EXISTS(SELECT 1 FROM pragma_table_info(t.name) AS c WHERE c.name = ?) "
                "FROM sqlite_master AS t WHERE t.type IN ('table', 'view') "
                "AND t.name NOT GLOB 'gpkg_*' AND t.name NOT GLOB 'rtree_*' AND t.name NOT GLOB 'sqlite_*'"
            )
            is_ours = dict(package.execute(query, [KEY_COLUMN]).fetchall())
    except sqlite3.Error:
        raise InputError(f"{path}: this is not an earlier output of yure. Choose another name.") from None
    if len(is_ours) > 1 or not all(is_ours.values()):
        raise InputError(f"{path}: writing it would destroy its layers {', '.join(is_ours)}. Choose another name.")


def _read(path: Path) -> _Table:
    """A table in the form that yure writes. A file in any other form has no columns."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as stream:
            rows = csv.reader(stream)
            return _Table(next(rows, []), sum(map(any, rows)))
    if suffix == ".xlsx":
        import openpyxl

        with path.open("rb") as packed, closing(openpyxl.load_workbook(packed, read_only=True)) as book:
            members = zipfile.ZipFile(packed).namelist()
            if book.sheetnames != [SHEET] or any(re.match(_EXCEL_ADDITIONS, name) for name in members):
                return _Table([], 0)
            book[SHEET].reset_dimensions()
            names, *filled = [row for row in book[SHEET].values if any(cell is not None for cell in row)] or [()]
            width = max(
                (at + 1 for row in [names, *filled] for at, cell in enumerate(row) if cell is not None), default=0
            )
            return _Table([str(name or "") for name in [*names, *[""] * width][:width]], len(filled))
    if suffix == ".parquet":
        import pyarrow.parquet

        with path.open("rb") as packed:
            about = pyarrow.parquet.read_metadata(packed)
            return _Table(about.schema.to_arrow_schema().names, about.num_rows)
    import pyogrio

    with plain_path(path) as address:
        about = pyogrio.read_info(address, force_feature_count=True)
    return _Table(list(about["fields"]), about["features"])


def refuse_users_table(path: Path, new_names: list[str], *, is_expected: bool = False) -> None:
    """Refuse to replace what is not our own. `new_names` are the columns of the table to be written.

    `is_expected` says that an earlier run is known to have written a file of this name.
    """
    if not path.is_file() or not path.stat().st_size:
        return
    if path.suffix.lower() == ".gpkg":
        _refuse_other_layers(path)  # which also takes in what an open QGIS has added
    stamp, written = _recorded(path) or (None, None)
    if stamp == _stamp(path) and not path.with_name(f"{path.name}-wal").exists():
        return
    try:
        found = _read(path)
    except (ValueError, KeyError, RuntimeError, OSError, csv.Error, zipfile.BadZipFile):
        found = _Table([], 0)
    start = start_of_ours(found.names)
    if not found.names or not (
        is_expected or start is not None or found.names in (new_names, written and written.names)
    ):
        raise InputError(
            f"{path}: this is not an earlier output of yure, or you have added to it. Choose another name."
        )
    if written is None:
        ours = [name for name in found.names[start or 0 :] if is_our_name(name)]
        added = [name for name in found.names if name not in (*new_names, *ours)]
    else:
        added = [name for name in found.names if name not in written.names]
    if added:
        raise InputError(
            f"{path}: this is not an earlier output of yure as it was written, and writing it would destroy its "
            f"columns {listed(added)}. Choose another name."
        )
    if written is not None and found.rows > written.rows:
        raise InputError(f"{path}: you have added rows to it, which writing it would destroy. Choose another name.")
