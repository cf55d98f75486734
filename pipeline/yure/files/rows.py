"""Delimited text and workbooks as rows of strings."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator

from yure import limits
from yure.errors import InputError
from yure.files.inputs import InputFile, reading

Row = tuple[int, list[str]]  # line number and fields


def sniff_delimiter(lines: list[str]) -> str:
    """The delimiter that most lines agree on. Commas come last, since they may be decimal commas."""
    for line in lines[:1]:
        if declared := re.fullmatch(r'"?sep=(.)"?\s*', line, re.IGNORECASE):
            return declared[1]
    body = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip() and not line.lstrip(' "').startswith("#")]
    votes = Counter({mark: sum(mark in line for line in body) for mark in "\t;|,"})
    best, count = votes.most_common(1)[0]
    return best if count else ","


def split_rows(text: str, delimiter: str, where: object) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    line = 1
    try:
        for fields in reader:
            if reader.line_num - line > 50:
                raise csv.Error("a quotation mark is never closed")
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{where}, line {line}: {error}. Check the quotation marks.") from None


def head_lines(text: str, count: int = 200) -> list[str]:
    return text[:200_000].split("\n")[:count]


def is_blank(fields: Iterable[str]) -> bool:
    return not "".join(fields).strip()


def cell_text(value: object) -> str:
    """A cell of a workbook or a DataFrame, as a CSV file would have it."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time() and value.tzinfo is None:
        return value.date().isoformat()
    return str(value)


def _cell_value(value: object, number_format: str | None) -> object:
    """A number that is shown with leading zeros is a code, and so text."""
    if isinstance(value, int) and number_format and len(number_format) > 1 and set(number_format) <= {"0", "-", "\\"}:
        digits = iter(str(value).zfill(number_format.count("0")))
        return "".join(next(digits) if mark == "0" else mark for mark in number_format.replace("\\", "")) + "".join(
            digits
        )
    return value


def workbook_sheets(file: InputFile) -> dict[str, list[list[object]]]:
    """The rows of each sheet of an xlsx file, by the sheet's name."""
    import openpyxl

    data, sheets = io.BytesIO(file.read()), {}
    with reading(file), zipfile.ZipFile(data) as archive:
        limits.check(sum(e.file_size for e in archive.infolist()), limits.FILE_BYTES, "bytes when unpacked", file)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            for sheet in openpyxl.load_workbook(data, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some writers state a wrong size, which would cut rows off
                rows = sheet.iter_rows()
                sheets[sheet.title] = [[_cell_value(cell.value, cell.number_format) for cell in row] for row in rows]
    except (KeyError, ValueError, OSError, SyntaxError, zipfile.BadZipFile) as error:
        raise InputError(f"{file}: not a readable xlsx workbook ({error}). Save it again, or as CSV.") from None
    return sheets
