"""When each station reported, as seconds. Clock times count from the first report in any of the files."""

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.files import headings
from yure.files.tables import Table
from yure.files.text import name_key

_ELAPSED, _CLOCK = ("seconds", "elapsed", "times", "経過時間"), ("reporttime", "時刻", "入電時刻")
NAMES = (_CLOCK[0], "time", *_ELAPSED, *_CLOCK[1:])
_DAY = 86_400
_JAPAN = 9 * 3600


def _clock_times(table: Table, at: int, text: pd.Series) -> dict[str, np.ndarray]:
    """Seconds in Japan time: from 1970, or from midnight where there is no date."""
    text = text.str.replace("[年月]", "-", regex=True).str.replace("日", " ").str.replace("[時分]", ":", regex=True)
    text = text.str.rstrip("秒:").str.replace(r"午前 ?(.*)", r"\1 AM", regex=True)
    text = text.str.replace(r"午後 ?(.*)", r"\1 PM", regex=True).str.replace(r" ?\(?JST\)?$", "", regex=True)
    times = pd.to_datetime(text, errors="coerce", format="mixed", utc=True)
    cause = "is not a time. Give seconds, or a time such as 2011-03-11T14:47:40."
    table.refuse(times.isna().to_numpy() & ~table.missing(at), at, cause)
    has_zone = text.str.contains(r"(?:Z|UTC|GMT|:\d\d(?:\.\d+)? ?[-+]\d\d(?::?\d\d)?)$")
    seconds = ((times - pd.Timestamp(0, tz="UTC")).dt.total_seconds() + _JAPAN * has_zone).to_numpy()
    return {"clock": np.where(text.str.contains(r"\d[-/]\d+[-/]|^\d{8}"), seconds, seconds % _DAY)}


def of_column(table: Table, at: int) -> dict[str, np.ndarray]:
    """`time` if the column is of seconds since the earthquake, and `clock` if it is of times of day."""
    text, name = pd.Series(table.text(at).to_pylist()), table.names[at]
    given = text[~table.missing(at)]
    is_elapsed, is_clock = name_key(name) in _ELAPSED or bool(headings.unit_of(name)), name_key(name) in _CLOCK
    if given.str.fullmatch(r"\d{12}|\d{14}").all():
        return _clock_times(table, at, text)
    if not is_elapsed and given.str.fullmatch(r"([01]\d|2[0-3])([0-5]\d){2}").all():
        return _clock_times(table, at, text.str.replace(r"(..)(..)(..)", r"\1:\2:\3", regex=True))
    if given.str.fullmatch(r"([01]\d|2[0-3])[0-5]\d|\d\d?:\d\d").all() and (not is_elapsed or ":" in given.iloc[0]):
        if is_clock:
            return _clock_times(table, at, text.str.replace(r"^(\d\d)(\d\d)$", r"\1:\2", regex=True))
        table.refuse(
            ~table.missing(at),
            at,
            "may be a time of day or the time since the earthquake. Write it as 14:47:00, or give seconds in a "
            "column named seconds.",
        )
    if given.str.contains("[:時/]|\\d-").any():
        return _clock_times(table, at, text)
    seconds = table.numbers(at, optional=True, units=headings.SECONDS)
    cause = "may be seconds, or a date that a spreadsheet has made a number. Format it as a time, or name it seconds."
    table.refuse((seconds > _DAY / 4) & (not is_elapsed), at, cause)
    return {"time": seconds}


def from_the_first(frame: pd.DataFrame, where: str) -> pd.DataFrame:
    """The stations of all the files, with `clock` turned into `time`."""
    if "clock" not in frame:
        return frame
    if "time" in frame:
        raise InputError(f"{where}: some stations have times of day, and others have seconds. Give them all one kind.")
    seconds = frame["clock"]
    if seconds.min() < _DAY:  # some have no date
        seconds = seconds % _DAY
        if seconds.max() - seconds.min() > _DAY / 2:  # past midnight
            seconds = (seconds + _DAY / 2) % _DAY
    seconds = seconds - seconds.min()
    if seconds.max() > _DAY:
        raise InputError(
            f"{where}: the time of {frame['station'][seconds.idxmax()]} is over a day after the first. Give the "
            "stations of one earthquake."
        )
    return frame.drop(columns="clock").assign(time=seconds.round(3))
