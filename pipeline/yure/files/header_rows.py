"""What a table says about its columns outside the row of names: in titles above it, or in a second row below it."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yure.files import headings
from yure.files.tables import Table, mask, matches
from yure.files.text import name_key, plain

_ROWS_LOOKED_AT = 20
_LIKE_A_VALUE = r"^\W*([A-Za-z]|北緯|東経)?\W*\d"


def over_columns(row: list[str], width: int) -> list[str]:
    """A row above the header, with each merged cell repeated over the columns that it may span."""
    spread = [""]
    for text in (row + [""] * width)[:width]:
        spread.append(text.strip() or spread[-1])
    return spread[1:]


def _describes_columns(table: Table, first: list[str]) -> bool:
    """Whether the first row holds only units, or else has gaps, and words only where the rows below have numbers."""
    filled = [at for at, text in enumerate(first) if text]
    unknown = [at for at in filled if not headings.is_unit(first[at])]
    if not unknown:
        return True
    if len(unknown) == len(first):
        return False
    head = table.keep(np.arange(len(table)) < _ROWS_LOOKED_AT)
    for at in unknown:
        is_value, is_missing = matches(head.text(at), _LIKE_A_VALUE), head.missing(at)
        if is_value[0] or is_missing[0] or not is_value.any() or not (is_value | is_missing)[1:].all():
            return False
    return True


def with_second_header(table: Table) -> Table:
    """Take in a first row that is no data: e-Stat's labels, units, or the 度, 分 and 秒 under a merged cell."""
    written = [plain(column[0].as_py()) for column in table.columns] if len(table) > 1 else []
    first = ["" if text.strip("()[]") in ("-", "--") else text for text in written]
    if not any(written):
        return table
    if name_key(table.names[0]) == "keycode" and not first[0] and not re.fullmatch(r"[-\d.,]*", first[-1]):
        # Both rows come again where files were joined.
        again = mask(pc.is_in(table.columns[-1], pa.array([table.columns[-1][0].as_py(), table.names[-1]])))
        return replace(table.keep(~again), labels=first)
    if not _describes_columns(table, first):
        return table
    names, above = [], ""
    for name, note in zip(table.names, first, strict=True):
        above = above if re.fullmatch(r"\s*|Unnamed: \d+", name) else name
        names.append(f"{above}({note.strip('()[]')})" if note else name)
    return replace(table.keep(np.arange(len(table)) > 0), names=names)
