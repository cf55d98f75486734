"""Finding the table in delimited text or a workbook: its header, below any titles, and its rows."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from yure import limits
from yure.errors import InputError, warn
from yure.files import rows
from yure.files.content import Content
from yure.files.formats import for_reading
from yure.files.header_rows import over_columns, with_second_header
from yure.files.inputs import InputFile
from yure.files.tables import Table, listed, mask, matches, string_column
from yure.files.text import name_key, plain, read_text

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
WORKBOOKS = (".xlsx", ".xlsm", ".xls")
Recogniser = Callable[[set[str]], bool]  # given the name keys of a row, whether it is the header
_HEADER_ROWS = 200


class NoHeader(InputError):
    """A file or a sheet has not the columns that were looked for. `has_rows` is whether it looks like a table."""

    has_rows = False

    @property
    def skipped(self) -> str:
        """The warning, where other sheets or files were read."""
        return f"{str(self).partition(': no header')[0]} has not the columns that are needed, and is not read"


def _no_header(where: object, expected: str, candidates: Sequence[Sequence[str]]) -> NoHeader:
    """The row that looks most like a header is the first of the widest."""
    filled = [[field.strip() for field in fields if field.strip()] for fields in candidates]
    widest = max(filled, key=len, default=[])
    error = NoHeader(f"{where}: no header names {expected} The columns are: {listed(widest) or 'none'}.")
    error.has_rows = len(widest) > 1 and sum(len(fields) > 1 for fields in filled) > 1
    return error


def _header(candidates: Iterable[rows.Row], recognise: Recogniser) -> rows.Row | None:
    for line, fields in itertools.islice(candidates, _HEADER_ROWS):
        if recognise({name_key(field) for field in fields}):
            return line, [fields[0].lstrip("# ") or fields[0], *fields[1:]]
    return None


def _from_rows(body: Iterable[rows.Row], names: list[str], where: str, delimiter: str) -> Table:
    width, kept, lines = len(names), [], []
    for line, fields in body:
        if not rows.is_blank(fields[width:]) and not fields[0].startswith("#"):
            raise InputError(
                f"{where}, line {line}: {len(fields)} values under {width} column names. "
                "Put quotation marks round a value that holds the separator."
            )
        spanned = delimiter.join(fields).strip("\n").split("\n")
        if len(spanned) > 1 and width > 1 and all(part.count(delimiter) >= width - 1 for part in spanned):
            raise InputError(f"{where}, line {line}: a quotation mark joins this row to the next. Remove or close it.")
        kept.append(fields[:width] + [""] * (width - len(fields)))
        lines.append(line)
    columns = [string_column([fields[at] for fields in kept]) for at in range(width)]
    return Table(where, names, columns, np.array(lines, dtype=np.int32), delimiter)


def arrow_buffer(data: bytes) -> pa.Buffer:
    """A copy that Arrow owns. Its threads may let go of a buffer late, and of a Python one that aborts the exit."""
    sink = pa.BufferOutputStream()
    sink.write(data)
    return sink.getvalue()


def _from_regular_text(text: str, line: int, names: list[str], where: str, delimiter: str) -> Table | None:
    """The fast path, for text whose every line is one full row."""
    if re.search(f'(?m)(^|{re.escape(delimiter)}) +"', text[:100_000]):
        return None
    keys = [str(at) for at in range(len(names))]
    try:
        parsed = pyarrow.csv.read_csv(
            arrow_buffer(text.encode()),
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


def _tidy(table: Table, titles: list[list[str]]) -> Table:
    """Drop empty rows, comments, repeats of the header, and columns with neither a name nor a value."""
    first = pc.utf8_trim_whitespace(table.columns[0])
    blank = mask(pc.equal(first, ""))
    repeat = mask(pc.equal(pc.utf8_ltrim(first, "\ufeff"), table.names[0].strip()))
    comment = marked = matches(first, "^(#|```)")
    for name, column in zip(table.names[1:], table.columns[1:], strict=True):
        if (blank | repeat | comment).any():
            trimmed = pc.utf8_trim_whitespace(column)
            empty, named = mask(pc.equal(trimmed, "")), mask(pc.equal(trimmed, name.strip()))
            blank, repeat, comment = blank & empty, repeat & named, comment & (empty | named)
    if (marked & ~comment).any():  # rows such as #1 and #2 are data
        comment = comment & ~matches(first, r"^#\w")
    table = table.keep(~(blank | repeat | comment))
    if not len(table):
        raise NoHeader(f"{table.where}: there are no rows under the header.")
    used = [at for at, name in enumerate(table.names) if plain(name) or matches(table.columns[at], r"\S").any()]
    above = over_columns(titles[-1] if titles else [], len(table.names))
    table.titles, table.above = [text for row in titles for text in row if text], [above[at] for at in used]
    table.names, table.columns = [table.names[at].strip() for at in used], [table.columns[at] for at in used]
    table.cells = table.cells and [table.cells[at] for at in used]
    return with_second_header(table)


def parse_table(text: str, where: str, recognise: Recogniser, expected: str) -> Table:
    """Find the header below any title rows, and read what follows it. `expected` ends "no header names …"."""
    head = rows.head_lines(text)
    delimiters = list(dict.fromkeys([rows.sniff_delimiter(head), *",\t;", "，", " "]))

    def each_line(delimiter: str) -> Iterator[rows.Row]:
        return ((n, fields) for n, one in enumerate(head, 1) for _, fields in rows.split_rows(one, delimiter, where))

    for delimiter in delimiters:
        if header := _header(each_line(delimiter), recognise):
            break
    else:
        raise _no_header(where, expected, [fields for _, fields in each_line(delimiters[0])])
    line, names = header
    table = _from_regular_text(text, line, names, where, delimiter) if delimiter in ",\t;|" else None
    if table is None:
        below = "\n" * line + "".join(text.split("\n", line)[line:])
        table = _from_rows(rows.split_rows(below, delimiter, where), names, where, delimiter)
    return _tidy(table, [fields for number, fields in each_line(delimiter) if number < line] if line > 1 else [])


def sheet_table(cells: list[list[object]], where: str, recognise: Recogniser, expected: str) -> Table:
    """The table in one sheet of a workbook."""
    head = [[rows.cell_text(value) for value in row] for row in cells[:_HEADER_ROWS]]
    if not (header := _header(enumerate(head, start=1), recognise)):
        raise _no_header(where, expected, head)
    line, names = header
    width = max(map(len, cells))
    values = np.full((width, len(cells) - line), None, dtype=object)
    for number, row in enumerate(cells[line:]):
        values[: len(row), number] = row
    columns = [string_column([rows.cell_text(value) for value in column]) for column in values]
    lines = np.arange(line + 1, len(cells) + 1)
    table = Table(where, names + [""] * (width - len(names)), columns, lines, ",", "row", cells=list(values))
    return _tidy(table, head[: line - 1])


def read_tables(
    file: InputFile, recognise: Recogniser, expected: str, sheets: Sequence[str] = (), text: str = ""
) -> list[Table]:
    """The table of a CSV file, or those of a workbook's `sheets`, by default all. `text` is the file's, if read."""
    file = for_reading(Content(file, is_large=True), "a table", "table")
    if file.suffix not in WORKBOOKS:
        if sheets:
            raise InputError(f"{file}: has no sheets or layers. Leave out --layer.")
        return [parse_table(text or read_text(file, limits.FILE_BYTES), str(file), recognise, expected)]
    book, found, others = rows.workbook_sheets(file), [], []
    for name in chosen_names(list(book), sheets, file):
        try:
            found.append(sheet_table(book[name], f"{file}, sheet {name}", recognise, expected))
        except NoHeader as error:
            others.append(error)
    if others and (sheets or not found):
        raise max(others, key=lambda error: error.has_rows)
    warn(*(error.skipped for error in others if error.has_rows))
    return found


def chosen_names(names: list[str], wanted: Sequence[str], where: object) -> list[str]:
    """The sheets or layers that `--layer` picks, or all."""
    if unknown := [name for name in wanted if name_key(name) not in map(name_key, names)]:
        raise InputError(f"{where}: has no layer or sheet {unknown[0]!r}. There are: {listed(names)}.")
    return [name for name in names if not wanted or name_key(name) in map(name_key, wanted)]


def read_table(file: InputFile, recognise: Recogniser, expected: str, text: str = "") -> Table:
    """As `read_tables`, where there must be just one."""
    first, *others = read_tables(file, recognise, expected, text=text)
    if others:
        raise InputError(f"{first.where} and {others[0].where} could each be the table. Save the one that you mean.")
    return first
