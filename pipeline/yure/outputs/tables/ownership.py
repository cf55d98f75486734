"""Whether a table that is about to be replaced is an earlier output of yure, or a file of the user's."""

import csv
import re
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

from yure.errors import InputError
from yure.files.atomic import refuse_replacing

KEY_COLUMN, SHEET = "yure_fid", "yure"
# Our columns end a table. They start with one of these runs: from sample, zones, damage and the exports.
_FIRST_COLUMNS = (
    ("status", "snap_km", "mesh"),
    ("status", "intensity_max"),
    ("status", "pga_max"),
    ("status", "pgv_max"),
    ("mesh", "lon", "lat", "site_unit", "avs30"),
    ("buildings", "not_assessed"),
    ("jma_class", "intensity_from", "intensity_to", "km2"),
)
_LATER_COLUMN = re.compile(
    r"site_unit|avs30|rrup|source.*|ground|geometry|震度階級|.*_km2|km2_.*|exposed_.*|p_.*"
    r"|probability_.*|curves?|assumed|expected_.*|(total_collapse|half_or_worse)_.*"
    r"|(sigma_|bedrock_)?(intensity|jma_class|pga|pgv|sa|amplification).*|.*_(no_value|off_map|distance)"
)


def _refuse_foreign_layers(path: Path, new_names: list[str]) -> None:
    """A GeoPackage is replaced whole, so it may hold nothing but one layer of ours, which has our key column."""
    if not path.is_file() or not path.stat().st_size:
        return
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as package:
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
    if is_ours and (added := _added_columns(_column_names(path), new_names)):
        raise InputError(f"{path}: writing it would destroy its columns {', '.join(added)}. Choose another name.")


def _column_names(path: Path) -> list[str]:
    """Of a table in the form that yure writes. A file in any other form has none."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as stream:
            return next(csv.reader(stream), [])
    if suffix == ".xlsx":
        import openpyxl

        with closing(openpyxl.load_workbook(path, read_only=True)) as book:
            return list(map(str, next(book[SHEET].values, ()))) if book.sheetnames == [SHEET] else []
    if suffix == ".parquet":
        import pyarrow.parquet

        return list(pyarrow.parquet.read_schema(path).names)
    import pyogrio

    return list(pyogrio.read_info(path)["fields"])


def _added_columns(names: list[str], new_names: list[str]) -> list[str] | None:
    """Those that the user has added after ours, or None if the table has none of ours."""
    plain = [name.removeprefix("yure_") for name in names]
    for start in reversed(range(len(names))):  # an output may have been made from an earlier one
        for first in _FIRST_COLUMNS:
            later = slice(start + len(first), None)
            if tuple(plain[start : later.start]) == first:
                pairs = zip(names[later], plain[later], strict=True)
                return [name for name, word in pairs if name not in new_names and not _LATER_COLUMN.fullmatch(word)]
    return None


def _is_ours(path: Path, new_names: list[str]) -> bool:
    try:
        names = _column_names(path)
    except (ValueError, KeyError, RuntimeError, OSError, csv.Error, zipfile.BadZipFile):
        return False
    added = _added_columns(names, new_names)
    return names == new_names if added is None else not added


def refuse_users_table(path: Path, new_names: list[str]) -> None:
    """Refuse to replace what is not our own. `new_names` are the columns of the table to be written."""
    if path.suffix.lower() == ".gpkg":
        _refuse_foreign_layers(path, new_names)
    else:
        refuse_replacing(path, lambda path: _is_ours(path, new_names))
