"""Dates as people write them: 2007-07-16, 20070716, 2007年7月16日, 平成19年7月16日, H19.7.16."""

import math
import re

import numpy as np

from yure.files.tables import Table

# The year before each era's first.
ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
ERAS |= dict(zip("MTSHR", ERAS.values(), strict=True)) | {name[0]: year for name, year in ERAS.items()}
_ONE_YEAR = rf"(?:(?:{'|'.join(ERAS)})\.? ?(?:元|\d\d?(?!\d))|\d{{4}})"
_YEAR = rf"(?P<year>{_ONE_YEAR})(?: ?年? ?\((?:西暦)?(?P<same_year>{_ONE_YEAR})年?\))?"  # 昭和56年(1981年)
# All that may follow a date. Anything else, such as 以前 or a second date, changes its meaning.
_WEEKDAY = r"(?: ?\((?:[月火水木金土日](?:曜日?)?|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)\))?"
_CLOCK = r"(?:午[前後])?\d\d?(?:時(?:\d\d?分?)?|:\d\d?:?|\d\d)(?:\d\d?)?(?:\.\d+)?秒?(?:頃|ごろ|ころ)?(?: ?[AP]M)?"
_ZONE = r"(?: ?\(?(?:Z|UTC|GMT|JST)\)?| ?[-+][01]\d(?::?[0-5]\d)?)?"
_TIME = rf"{_WEEKDAY}(?:(?:T| +|(?<=[日)])){_CLOCK}{_ZONE})?"
_YEAR_FIRST = re.compile(
    _YEAR + rf"(?: ?[-/.年]? ?(?P<month>\d\d?)(?: ?[-/.月] ?(?P<day>\d\d?)日?{_TIME}|月)|年)?", re.IGNORECASE
)
_PACKED = re.compile(
    rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)(?:\d{{4}}(?:\d\d)?(?:\.\d+)?)?{_TIME}", re.IGNORECASE
)
# Or with the day first, as the rest of the column shows.
_YEAR_LAST = re.compile(rf"(?P<month>\d\d?)[-/.](?P<day>\d\d?)[-/.](?P<year>\d{{4}}),?{_TIME}", re.IGNORECASE)
_WHOLE = (
    "date",
    "datetime",
    "origintime",
    "日付",
    "年月日",
    "日時",
    "発生日",
    "発生年月日",
    "発生日時",
    "地震の発生日",
)
_MAYBE_WHOLE = ("year", "年", "time", "発生時刻", "発震時", "時刻")
_SPLIT = (("year", "yr", "年", "西暦"), ("month", "mon", "mo", "月"), ("day", "dy", "日"))
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九壱弐参", "0123456789123")
_TENS = re.compile(r"(?<![\d十拾百千])([2-9])?[十拾]([1-9])?(?![\d十拾百千])")


def in_figures(text: str) -> str:
    """昭和四十五年 and 一九七〇年, as land registers write them, become 昭和45年 and 1970年."""
    return _TENS.sub(lambda found: (found[1] or "1") + (found[2] or "0"), text.translate(_KANJI_DIGITS))


def _western(year: str) -> int:
    era = year.rstrip("0123456789元. ")
    return ERAS[era.upper()] + int(year[len(era) :].lstrip(". ").replace("元", "1")) if era else int(year)


def fields_of(text: str) -> tuple[float, float, float]:
    """Year, month and day, with NaN for what is not given. Text that is anything more than a date gives none."""
    text = text if text.isascii() else in_figures(text)
    found = _PACKED.fullmatch(text) or _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text)
    parts = found.groupdict() if found else {}
    if not parts or _western(parts.get("same_year") or parts["year"]) != _western(parts["year"]):
        return math.nan, math.nan, math.nan
    return float(_western(parts["year"])), float(parts["month"] or math.nan), float(parts["day"] or math.nan)


def _of_column(table: Table, at: int) -> np.ndarray:
    texts = table.text(at).to_pylist()
    fields = np.reshape([fields_of(text) for text in texts], (-1, 3))
    unsure = np.array([bool(_YEAR_LAST.fullmatch(text)) for text in texts], dtype=bool)
    if (fields[unsure, 1] > 12).any():
        fields[unsure] = fields[unsure][:, [0, 2, 1]]
    elif not (fields[unsure, 2] > 12).any():
        table.refuse(unsure, at, "may have its day or its month first. Write it as 2007-07-16.")
    cause = "is not a date with its era or a four-digit year. Write it as 2007-07-16."
    table.refuse((np.isnan(fields[:, 0]) & ~table.missing(at)) | (fields[:, 0] > 2200), at, cause)
    return fields


def years(table: Table) -> tuple[np.ndarray, str]:
    """Each row's date as a year with its fraction, or NaN; and the columns that gave it.

    A date that has only its year is put at the year's end.
    """
    year, month, day = map(table.find, _SPLIT)
    if table.find(_WHOLE) is None and year is not None and month is not None:
        used = [at for at in (year, month, day) if at is not None]
        fields = _of_column(table, year)
        for number, at in enumerate(used[1:], start=1):
            fields[:, number] = table.numbers(at, optional=True, units={"": 1, "月": 1, "日": 1})
    else:
        used = [table.require(_WHOLE + _MAYBE_WHOLE)]
        fields = _of_column(table, used[0])
    impossible = (fields[:, 1] < 1) | (fields[:, 1] > 12) | (fields[:, 2] < 1) | (fields[:, 2] > 31)
    table.refuse(impossible, used[0], "has an impossible month or day.")
    share = (fields[:, 1] - 1) / 12 + (np.nan_to_num(fields[:, 2], nan=16) - 0.5) / 372
    return fields[:, 0] + np.nan_to_num(share, nan=0.999), " + ".join(table.names[at] for at in used)
