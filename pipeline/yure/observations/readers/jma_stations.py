"""JMA's table of intensity stations, code_p.dat, which bulletins and telegrams need for positions."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from yure.errors import InputError
from yure.files import headings, positions, table_files
from yure.files.inputs import InputFile, PathLike, expand, one_file
from yure.files.text import plain, read_text

_CODE = ("code", "station", "観測点コード", "観測点番号")
_SAME_PLACE_DEGREES = 0.05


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


def is_table(file: InputFile) -> bool:
    """Whether a file among bulletins is the station table."""
    return file.name.startswith("code_p")


def _finer_positions(path: PathLike) -> dict[str, tuple[float, float]]:
    table = table_files.read_table(
        one_file(path), lambda keys: headings.has_any(keys, _CODE) and positions.is_header(keys), "code, lon and lat."
    )
    codes = table.text(table.require(_CODE)).to_pylist()
    return dict(zip(codes, zip(*positions.every_position(table), strict=True), strict=True))


def _refined(entries: list[Entry], path: PathLike) -> list[Entry]:
    """code_p.dat gives positions to a minute of arc, so a finer one must lie close by."""
    finer = _finer_positions(path)
    if not any(entry.code in finer for entry in entries):
        raise InputError(f"{path}: none of its codes is in the station table. It needs the codes of code_p.dat.")
    refined = []
    for entry in entries:
        lon, lat = finer.get(entry.code, (entry.lon, entry.lat))
        if max(abs(lon - entry.lon), abs(lat - entry.lat)) > _SAME_PLACE_DEGREES:
            raise InputError(
                f"{path}: station {entry.code} is at {lon:g}, {lat:g}, but the station table has it at "
                f"{entry.lon:.2f}, {entry.lat:.2f}. It needs the codes of code_p.dat, which are not the telegrams'."
            )
        refined.append(replace(entry, lon=lon, lat=lat))
    return refined


def read_entries(table: PathLike | None, beside: InputFile, finer: PathLike | None = None) -> list[Entry]:
    """The stations of `table`, or of the one beside a file. `finer` is a table of finer positions, by code."""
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
    return entries if finer is None else _refined(entries, finer)
