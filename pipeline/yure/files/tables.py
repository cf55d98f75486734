"""A user's table, from a file or a DataFrame. Every cell stays text until a caller asks for numbers or mesh codes."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yure.errors import InputError
from yure.files import headings
from yure.files.headings import Units
from yure.files.text import LARGEST, name_key
from yure.grid import mesh
from yure.messages import Message

_MISSING = ["", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "不明", "不明データ", "欠測", "―", "‐", "ー"]
_MISSING += ["未入電"]  # JMA, of a station that has not reported
_WITHHELD = ["*", "x", "...", "***"]  # as official statistics mark a value that is kept secret
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_THOUSANDS = r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$"
_DOTTED = r"^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$"
_SPACED = r"^[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d*)?$"
_MOST_LISTED = 30


def mask(array: pa.ChunkedArray) -> np.ndarray:
    return np.asarray(array.to_numpy(), dtype=bool)


def matches(column: pa.ChunkedArray, pattern: str) -> np.ndarray:
    return mask(pc.match_substring_regex(column, pattern))


def string_column(values: Iterable[str]) -> pa.ChunkedArray:
    return pa.chunked_array([pa.array(values, pa.string())])


def _normalized(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """In NFKC. Older releases of Arrow decompose and do not compose again, which leaves デ as テ and a mark."""
    column = pc.utf8_normalize(column, "NFKC")
    if not matches(column, r"[\pM\p{Hangul}]").any():
        return column
    words = column.unique()
    composed = string_column([unicodedata.normalize("NFC", word) for word in words.to_pylist()])
    return composed.take(pc.index_in(column, words))


def listed(names: Sequence[str]) -> str:
    """Names for a message."""
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(name[:40] for name in names[:_MOST_LISTED]) + more


@dataclass
class Table:
    """`lines` numbers the rows as the user would find them, and `row_word` is what they are called there."""

    where: str
    names: list[str]
    columns: list[pa.ChunkedArray]
    lines: np.ndarray
    delimiter: str = ","
    row_word: str = "line"
    labels: list[str] | None = None  # a second name for each column, as in e-Stat's files
    cells: list[np.ndarray] | None = None  # each column as a workbook holds it, with its own types
    titles: Sequence[str] = ()  # every cell above the header
    above: Sequence[str] = ()  # the cell right above each column's name

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        return Message(f"at_{self.row_word}", file=self.where, row=self.lines[row])

    def rows_named(self, chosen: np.ndarray) -> str:
        """The first few of some rows, for a warning."""
        lines = self.lines[chosen]
        listing = ", ".join(map(str, lines[:5])) + (" …" if len(lines) > 5 else "")
        return (
            Message(f"some_{self.row_word}s", rows=listing)
            if len(lines) > 1
            else Message(f"one_{self.row_word}", row=listing)
        )

    def title(self, at: int) -> str:
        """A column's name, with its label if it has one."""
        return f"{self.names[at]} {self.labels[at]}".strip() if self.labels else self.names[at]

    def find(self, aliases: Sequence[str]) -> int | None:
        """Position of the column that has the earliest of these names. An exact name wins over one with a unit."""
        keys = [name_key(name) for name in self.names]
        spellings = (keys, list(map(name_key, self.labels or ())), list(map(headings.without_unit, keys)))
        for alias in map(name_key, aliases):
            for names in spellings:
                found = [at for at, name in enumerate(names) if name == alias]
                if others := [at for at in found[1:] if not self.columns[at].equals(self.columns[found[0]])]:
                    raise InputError(
                        f"{self.where}: two different columns are named {self.names[found[0]]!r} and "
                        f"{self.names[others[0]]!r}, and either could be {alias}. Rename one."
                    )
                if found:
                    return found[0]
        return None

    def resembling(self, pattern: str, *, but: Iterable[int | None] = ()) -> list[str]:
        """The columns whose names have that pattern in their key, and which so look like one that is needed."""
        others = sorted(set(range(len(self.names))) - set(but))
        return [self.names[at] for at in others if re.search(pattern, name_key(self.title(at)))]

    def named(self, name: str) -> int:
        """Position of the column that the user has named. The very spelling wins."""
        return self.names.index(name) if self.names.count(name) == 1 else self.require([name])

    def require(self, aliases: Sequence[str]) -> int:
        at = self.find(aliases)
        if at is None:
            raise InputError(f"{self.where}: no column {aliases[0]!r}. The columns are: {self.column_list}.")
        return at

    @property
    def column_list(self) -> str:
        return listed([self.title(at) or "(no name)" for at in range(len(self.names))])

    def cell(self, row: int, at: int) -> str:
        """One value with its column, for a message."""
        return f"{self.names[at]} {self.columns[at][row].as_py().strip()[:40]!r}"

    def fault(self, bad: np.ndarray, at: int, code: str) -> str:
        """The message of that code about the first row where `bad` holds, or "" if there is none."""
        return (
            Message(code, place=self.place(row := int(np.argmax(bad))), value=self.cell(row, at)) if bad.any() else ""
        )

    def refuse(self, bad: np.ndarray, at: int, cause: str) -> None:
        """Stop at the first row where `bad` holds."""
        if bad.any():
            row = int(np.argmax(bad))
            raise InputError(f"{self.place(row)}: {self.cell(row, at)} {cause}")

    def text(self, at: int) -> pa.ChunkedArray:
        """A column trimmed, in ASCII where it was full-width, and without Excel's ="…" and ' guards."""
        column = self.columns[at]
        if not pc.all(pc.string_is_ascii(column), min_count=0).as_py():
            column = pc.replace_substring(_normalized(column), "−", "-")
        return pc.utf8_trim(column, " \t\"'=")

    def blank(self, at: int) -> np.ndarray:
        return mask(pc.equal(self.text(at), ""))

    def missing(self, at: int) -> np.ndarray:
        """Where a cell is empty, or says that there is no value."""
        return mask(pc.is_in(pc.utf8_lower(self.text(at)), pa.array(_MISSING + _WITHHELD)))

    def withheld(self, at: int) -> np.ndarray:
        return mask(pc.is_in(pc.utf8_lower(self.text(at)), pa.array(_WITHHELD)))

    def _with_decimal_points(self, column: pa.ChunkedArray, at: int) -> pa.ChunkedArray:
        column = pc.if_else(matches(column, _SPACED), pc.replace_substring(column, " ", ""), column)
        commas = matches(column, r"^[-+\d.]*,[-+\d.,eE]*$")
        if not commas.any():
            return column
        grouped = not (commas & ~matches(column, _THOUSANDS)).any()
        proven = matches(column, r"\d\.\d|,.*,").any()
        if grouped and not proven and self.delimiter not in ",;":
            self.refuse(commas, at, "may have a decimal comma or a thousands separator. Save it with neither.")
        if grouped and (proven or self.delimiter == ","):
            return pc.replace_substring(column, ",", "")
        dotted = matches(column, _DOTTED)
        column = pc.if_else(dotted, pc.replace_substring(column, ".", ""), column)
        return pc.replace_substring(column, ",", ".")

    def _refuse_unclear_points(self, column: pa.ChunkedArray, at: int, *, of_counts: bool) -> None:
        """In a column of counts, or where other columns have decimal commas, 12.000 may be twelve thousand."""
        dotted = matches(column, r"\.")
        unclear = dotted.any() and matches(column, _DOTTED)[dotted].all() and not matches(column, ",").any()
        if unclear and (of_counts or any(matches(other, r"^ *-?\d+,\d+ *$").any() for other in self.columns)):
            self.refuse(dotted, at, "may have a decimal point or a thousands separator. Save it without separators.")

    def words_under(self, aliases: Sequence[str]) -> list[str]:
        """The different values of every column that has one of these names, as name keys."""
        columns = [column for name, column in zip(self.names, self.columns, strict=True) if name_key(name) in aliases]
        return sorted({name_key(word) for column in columns for word in column.unique().to_pylist()} - {""})

    def refuse_unit_elsewhere(self, at: int, units: Units) -> None:
        """For a column whose name has no unit. A title or a column of units does not say which column it means."""
        stated = [
            unit for title in self.titles for unit in re.findall(r"(?:単位|units?):?\(?([^(),、]+)", name_key(title))
        ]
        for unit in [*stated, *self.words_under(("単位", "unit", "units"))]:
            if units.get(unit, 1) != 1:
                raise InputError(
                    f"{self.where}: gives the unit {unit} outside its header, and {self.names[at]} may be in it. Put "
                    f"the column's own unit in its name, as in {self.names[at]}({unit})."
                )

    def _factor(self, at: int, units: Units) -> float:
        if not (unit := headings.unit_of(self.names[at])):
            self.refuse_unit_elsewhere(at, units)
        if unit not in units:
            raise InputError(
                f"{self.where}: {self.names[at]} is in {unit}, which is not a unit for it "
                f"({', '.join(filter(None, units))}). Convert it."
            )
        return units[unit]

    def readable_numbers(self, at: int, units: Units | None = None) -> np.ndarray:
        """A column as floats, with NaN for any cell that is no number.

        With `units`, the values are converted from the unit in the column's name, or from one after a cell's number.
        """
        column = self.text(at)
        factors: float | np.ndarray = 1.0 if units is None else self._factor(at, units)
        if self.delimiter == ";":
            self._refuse_unclear_points(column, at, of_counts=units is headings.COUNTS)
        try:
            return pc.cast(column, pa.float64()).to_numpy() * factors
        except pa.ArrowInvalid:
            pass
        for unit, factor in (units or {}).items():
            if unit and (marked := matches(column, rf"\d ?{re.escape(unit)}$")).any():
                column = pc.replace_substring_regex(column, rf"(\d) ?{re.escape(unit)}$", r"\1")
                factors = np.where(marked, factor, factors)
        column = self._with_decimal_points(column, at)
        return pc.cast(pc.if_else(matches(column, _NUMBER), column, "nan"), pa.float64()).to_numpy() * factors

    def numbers(self, at: int, *, optional: bool = False, units: Units | None = None) -> np.ndarray:
        """As `readable_numbers`, but a cell that is no number is refused. If it is optional, a missing one is NaN."""
        values = self.readable_numbers(at, units)
        if np.isnan(values).any():
            self.refuse(np.isnan(values) & ~self.missing(at), at, "is not a number. Correct it.")
        self.refuse(abs(values) >= LARGEST, at, "is not a finite number. Correct it.")
        if not optional:
            self.refuse(np.isnan(values), at, "is missing. Fill it in or remove the row.")
        return values

    def readable_mesh_cells(self, at: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A column of mesh codes as row, column and split. The split is 0 for any cell that is no such code."""
        column = self.text(at)
        digits_alone = pc.all(pc.ascii_is_decimal(column), min_count=0).as_py()
        if not digits_alone or (pc.max(pc.binary_length(column)).as_py() or 0) > 11:
            self.refuse(
                matches(column, r"^\d([.,]\d*)?[eE]\+?\d+$"),
                at,
                "is in scientific notation: Excel has dropped digits of the mesh code. "
                "Go back to the original file, and open the column as text.",
            )
            column = pc.replace_substring_regex(column, r"^(\d{8,11})[.,]0*$", r"\1")
            grouped = matches(column, r"^\d{1,3}([,. ]\d{3})+$|^\d{4}(-\d+)+$")  # 53,394,611 or 5339-46-11
            column = pc.if_else(grouped, pc.replace_substring_regex(column, "[-,. ]", ""), column)
            column = pc.if_else(matches(column, r"^\d{8,11}$"), column, "0")
        return mesh.decode(pc.cast(column, pa.int64()).to_numpy())

    def mesh_cells(self, at: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As `readable_mesh_cells`, but a cell that is no mesh code is refused."""
        row, col, split = self.readable_mesh_cells(at)
        if fault := self.fault(split == 0, at, "not_a_mesh_code"):
            raise InputError(fault)
        return row, col, split

    def keep(self, chosen: np.ndarray) -> "Table":
        """The rows where `chosen` holds."""
        if chosen.all():
            return self
        cells = self.cells and [column[chosen] for column in self.cells]
        columns = [column.filter(chosen) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[chosen], cells=cells)
