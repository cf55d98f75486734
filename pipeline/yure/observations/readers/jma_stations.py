"""JMA's table of intensity stations, code_p.dat, which bulletins and telegrams need for positions."""

import re
from dataclasses import dataclass
from pathlib import Path

from yure.errors import InputError
from yure.files.inputs import InputFile, PathLike, expand
from yure.files.text import plain, read_text


@dataclass(frozen=True)
class Entry:
    code: str
    name: str
    lon: float
    lat: float
    opened: str  # as YYYYMMDDhhmm, with nines for what is unknown
    closed: str


def name_key(name: str) -> str:
    """Without the marks for a local government's station and for a former site."""
    return re.sub(r"\(旧\d*\)|[*\s]", "", plain(name))


def _table_path(table: PathLike | None, beside: InputFile) -> Path:
    if table is not None:
        return Path(table)
    for name in ("code_p.dat", "code_p.zip"):
        if (beside.path.parent / name).is_file():
            return beside.path.parent / name
    raise InputError(
        f"{beside}: JMA's files name stations but do not place them. Give JMA's code_p.dat with --station-table."
    )


def read_entries(table: PathLike | None, beside: InputFile) -> list[Entry]:
    path, entries = _table_path(table, beside), []
    for file in expand(path, (".dat",), "station table"):
        for line in read_text(file).split("\n"):
            fields = [plain(field).strip('"') for field in re.split(r"[\t,;]", line)] + [""] * 6
            code, name, lat, lon, opened, closed = fields[:6]
            if re.fullmatch(r"[0-9]{7} [0-9]{4} [0-9]{5}", f"{code} {lat} {lon}") and int(lat):  # degrees and minutes
                entries.append(
                    Entry(
                        code, name, int(lon[:3]) + int(lon[3:]) / 60, int(lat[:2]) + int(lat[2:]) / 60, opened, closed
                    )
                )
    if not entries:
        raise InputError(f"{path}: not JMA's code_p.dat, whose lines are code, name, DDMM and DDDMM.")
    return entries
