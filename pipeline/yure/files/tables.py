"""The one reader of tables. Every cell stays text until a caller asks for numbers or mesh codes."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from yure import limits
from yure.errors import InputError
from yure.files import rows
from yure.files.inputs import InputFile
from yure.files.text import LARGEST, name_key, plain, read_text
from yure.grid import mesh

LON = ("lon", "longitude", "long", "lng", "経度", "東経", "x")
LAT = ("lat", "latitude", "緯度", "北緯", "y")
MESH = (
    *("mesh", "meshcode", "meshid", "mesh3", "mesh4", "mesh5", "keycode"),
    *(
        "メッシュコード",
        "メッシュ",
        "メッシュ番号",
        "地域メッシュコード",
        "3次メッシュコード",
        "3次メッシュ",
        "code",
        "コード",
    ),
)
_MISSING = ["", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"]
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_THOUSANDS = r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$"
_DOTTED = r"^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$"
_SPACED = r"^[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d*)?$"

Recogniser = Callable[[set[str]], bool]  # given the name keys of a row, whether it is the header


def _mask(array: pa.ChunkedArray) -> np.ndarray:
    return np.asarray(array.to_numpy(), dtype=bool)


def _matches(column: pa.ChunkedArray, pattern: str) -> np.ndarray:
    return _mask(pc.match_substring_regex(column, pattern))


def has_any(keys: Iterable[str], *aliases: Sequence[str]) -> bool:
    """Whether the keys hold one name of each group of aliases. A unit in brackets may follow a name."""
    bare = {variant for key in keys for variant in (key, _without_unit(key))}
    return all(bare.intersection(group) for group in aliases)


def _without_unit(key: str) -> str:
    return re.sub(r"[(\[][^()\[\]]*[)\]]$", "", key)


@dataclass
class Table:
    where: str
    names: list[str]
    columns: list[pa.ChunkedArray]
    lines: np.ndarray
    delimiter: str = ","
    row_word: str = "line"

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        return f"{self.where}, {self.row_word} {self.lines[row]}"

    def find(self, aliases: Sequence[str]) -> int | None:
        """Position of the column that has the earliest of these names."""
        keys = [name_key(name) for name in self.names]
        for alias in map(name_key, aliases):
            found = [at for at, key in enumerate(keys) if alias in (key, _without_unit(key))]
            if any(not self.columns[at].equals(self.columns[found[0]]) for at in found[1:]):
                raise InputError(f"{self.where}: two different columns are named {self.names[found[0]]!r}. Keep one.")
            if found:
                return found[0]
        return None

    def require(self, aliases: Sequence[str]) -> int:
        at = self.find(aliases)
        if at is None:
            raise InputError(f"{self.where}: no column {aliases[0]!r}. The columns are: {', '.join(self.names)}.")
        return at

    def refuse(self, bad: np.ndarray, at: int, cause: str) -> None:
        """Stop at the first row where `bad` holds."""
        if bad.any():
            row = int(np.argmax(bad))
            raise InputError(
                f"{self.place(row)}: {self.names[at]} {self.columns[at][row].as_py().strip()[:40]!r} {cause}"
            )

    def text(self, at: int) -> pa.ChunkedArray:
        """A column trimmed, in ASCII where it was full-width, and without Excel's ="…" and ' guards."""
        column = self.columns[at]
        if not pc.all(pc.string_is_ascii(column), min_count=0).as_py():
            column = pc.replace_substring(pc.utf8_normalize(column, "NFKC"), "−", "-")
        return pc.utf8_trim(column, " \t\"'=")

    def _with_decimal_points(self, column: pa.ChunkedArray, at: int) -> pa.ChunkedArray:
        column = pc.if_else(_matches(column, _SPACED), pc.replace_substring(column, " ", ""), column)
        commas = _matches(column, ",")
        if not commas.any():
            return column
        grouped = not (commas & ~_matches(column, _THOUSANDS)).any()
        proven = _matches(column, r"\.|,.*,").any()
        if grouped and not proven and self.delimiter not in ",;":
            self.refuse(commas, at, "may have a decimal comma or a thousands separator. Save it with neither.")
        if grouped and (proven or self.delimiter == ","):
            return pc.replace_substring(column, ",", "")
        dotted = _matches(column, _DOTTED)
        column = pc.if_else(dotted, pc.replace_substring(column, ".", ""), column)
        return pc.replace_substring(column, ",", ".")

    def _refuse_unclear_points(self, column: pa.ChunkedArray, at: int) -> None:
        """Where other columns have decimal commas, 12.000 may be twelve thousand."""
        dotted = _matches(column, r"\.")
        unclear = dotted.any() and _matches(column, _DOTTED)[dotted].all() and not _matches(column, ",").any()
        if unclear and any(_matches(other, r"^ *-?\d+,\d+ *$").any() for other in self.columns):
            self.refuse(dotted, at, "may have a decimal point or a thousands separator. Save it without separators.")

    def numbers(self, at: int, *, optional: bool = False) -> np.ndarray:
        """A column as floats. If it is optional, an empty cell is NaN."""
        column = self.text(at)
        if self.delimiter == ";":
            self._refuse_unclear_points(column, at)
        try:
            values = pc.cast(column, pa.float64()).to_numpy()
        except pa.ArrowInvalid:
            column = self._with_decimal_points(column, at)
            missing = _mask(pc.is_in(pc.utf8_lower(column), pa.array(_MISSING)))
            self.refuse(~missing & ~_matches(column, _NUMBER), at, "is not a number. Correct it.")
            values = pc.cast(pc.if_else(missing, "nan", column), pa.float64()).to_numpy()
        self.refuse(abs(values) >= LARGEST, at, "is not a finite number. Correct it.")
        if not optional:
            self.refuse(np.isnan(values), at, "is missing. Fill it in or remove the row.")
        return np.array(values)

    def mesh_cells(self, at: int, *, optional: bool = False) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A column of mesh codes as row, column and split. If it is optional, an empty cell has split 0."""
        column = self.text(at)
        empty = np.zeros(len(self), dtype=bool)
        if (
            not pc.all(pc.ascii_is_decimal(column), min_count=0).as_py()
            or pc.max(pc.binary_length(column)).as_py() > 10
        ):
            self.refuse(
                _matches(column, r"^\d([.,]\d*)?[eE]\+?\d+$"),
                at,
                "is in scientific notation: Excel has dropped digits of the mesh code. "
                "Go back to the original file, and open the column as text.",
            )
            column = pc.replace_substring_regex(column, r"^(\d{8,10})[.,]0*$", r"\1")
            grouped = _matches(column, r"^\d{1,3}([,. ]\d{3})+$|^\d{4}(-\d+)+$")  # 53,394,611 or 5339-46-11
            column = pc.if_else(grouped, pc.replace_substring_regex(column, "[-,. ]", ""), column)
            empty = _matches(column, "^$") & optional
            self.refuse(~empty & ~_matches(column, r"^\d{8,10}$"), at, "is not a mesh code of 8, 9 or 10 digits.")
            column = pc.if_else(empty, "0", column)
        row, col, split = mesh.decode(pc.cast(column, pa.int64()).to_numpy())
        self.refuse(
            (split == 0) & ~empty,
            at,
            "is not a possible mesh code in Japan. A code has 8, 9 or 10 digits; "
            "its 5th and 6th are 0 to 7, and its 9th and 10th are 1 to 4.",
        )
        return row, col, split

    def positions(self, *, optional: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Longitude and latitude in degrees."""
        x, y = self.require(LON), self.require(LAT)
        lon, lat = self.numbers(x, optional=optional), self.numbers(y, optional=optional)
        self.refuse(abs(lon) > 360, x, "is not in degrees. Convert it, or give a GIS layer with a CRS.")
        self.refuse(abs(lat) > 90, y, "is not a latitude. Are longitude and latitude swapped?")
        return lon, lat

    def keep(self, mask: np.ndarray) -> "Table":
        if mask.all():
            return self
        columns = [column.filter(mask) for column in self.columns]
        return Table(self.where, self.names, columns, self.lines[mask], self.delimiter, self.row_word)


def string_column(values: Iterable[str]) -> pa.ChunkedArray:
    return pa.chunked_array([pa.array(values, pa.string())])


def _header(candidates: Iterable[rows.Row], recognise: Recogniser) -> rows.Row | None:
    for line, fields in itertools.islice(candidates, 200):
        if recognise({name_key(field) for field in fields}):
            return line, [fields[0].lstrip("# "), *fields[1:]]
    return None


def _from_rows(body: Iterable[rows.Row], names: list[str], where: str, delimiter: str) -> Table:
    width, kept, lines = len(names), [], []
    for line, fields in body:
        if not rows.is_blank(fields[width:]) and not fields[0].startswith("#"):
            raise InputError(
                f"{where}, line {line}: {len(fields)} values under {width} column names. "
                "Put quotation marks round a value that holds the separator."
            )
        kept.append(fields[:width] + [""] * (width - len(fields)))
        lines.append(line)
    columns = [string_column([fields[at] for fields in kept]) for at in range(width)]
    return Table(where, names, columns, np.array(lines, dtype=np.int32), delimiter)


def _from_regular_text(text: str, line: int, names: list[str], where: str, delimiter: str) -> Table | None:
    """The fast path, for text whose every line is one full row."""
    if re.search(f'(?m)(^|{re.escape(delimiter)}) +"', text[:100_000]):
        return None
    keys = [str(at) for at in range(len(names))]
    try:
        parsed = pyarrow.csv.read_csv(
            pa.py_buffer(text.encode()),
            pyarrow.csv.ReadOptions(skip_rows=line, column_names=keys),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(keys, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if parsed.num_rows != text.count("\n") + (not text.endswith("\n")) - line:
        return None
    return Table(
        where, names, parsed.columns, np.arange(line + 1, line + 1 + parsed.num_rows, dtype=np.int32), delimiter
    )


def _tidy(table: Table) -> Table:
    """Drop empty rows, comments, repeats of the header, and columns with neither a name nor a value."""
    first = pc.utf8_trim_whitespace(table.columns[0])
    blank = _mask(pc.equal(first, ""))
    repeat = _mask(pc.equal(first, table.names[0].strip()))
    comment = _mask(pc.starts_with(first, "#"))
    for name, column in zip(table.names[1:], table.columns[1:], strict=True):
        if (blank | repeat | comment).any():
            trimmed = pc.utf8_trim_whitespace(column)
            empty, named = _mask(pc.equal(trimmed, "")), _mask(pc.equal(trimmed, name.strip()))
            blank, repeat, comment = blank & empty, repeat & named, comment & (empty | named)
    table = table.keep(~(blank | repeat | comment))
    if not len(table):
        raise InputError(f"{table.where}: there are no rows under the header.")
    used = [at for at, name in enumerate(table.names) if plain(name) or _matches(table.columns[at], r"\S").any()]
    table.names, table.columns = [table.names[at].strip() for at in used], [table.columns[at] for at in used]
    return table


def _no_header(where: object, expected: str) -> InputError:
    return InputError(f"{where}: no header row was found. The table needs {expected}.")


def parse_table(text: str, where: str, recognise: Recogniser, expected: str) -> Table:
    """Find the header below any title rows, and read what follows it."""
    head = rows.head_lines(text)
    for delimiter in dict.fromkeys([rows.sniff_delimiter(head), *",\t;", "，", " "]):
        each_line = (
            (n, fields) for n, one in enumerate(head, 1) for _, fields in rows.split_rows(one, delimiter, where)
        )
        if header := _header(each_line, recognise):
            break
    else:
        raise _no_header(where, expected)
    line, names = header
    table = _from_regular_text(text, line, names, where, delimiter) if delimiter in ",\t;|" else None
    if table is None:
        below = "\n" * line + "".join(text.split("\n", line)[line:])
        table = _from_rows(rows.split_rows(below, delimiter, where), names, where, delimiter)
    return _tidy(table)


def read_table(file: InputFile, recognise: Recogniser, expected: str, text: str = "") -> Table:
    """A CSV or xlsx table. `expected` describes the header, for errors; `text` is the file's, if already read."""
    if file.suffix == ".xls":
        raise InputError(f"{file}: the old Excel format is not read. Save it as xlsx or CSV.")
    if file.suffix != ".xlsx":
        return parse_table(text or read_text(file, limits.FILE_BYTES), str(file), recognise, expected)
    for sheet in rows.workbook_sheets(file):
        if header := _header(sheet, recognise):
            line, names = header
            width = max(len(fields) for _, fields in sheet)
            return _tidy(_from_rows(sheet[line:], names + [""] * (width - len(names)), str(file), ","))
    raise _no_header(file, expected)
