"""Where JMA's intensity stations are, which its bulletins and telegrams do not say.

code_p.dat has every station that there has been, to a minute of arc, with its dates and the bulletins' codes.
stations.json has the open ones, to 0.01°, with the telegrams' codes. A user's own table has names or codes.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from yure.errors import InputError
from yure.files import headings, positions, table_files
from yure.files.documents import parse_json
from yure.files.inputs import InputFile, PathLike, as_paths, expand, one_file
from yure.files.text import number, plain, read_text
from yure.ground import cache

FILE_NAMES = ("code_p.dat", "code_p.zip", "stations.json")
_CODE = ("code", "station", "観測点コード", "観測点番号")
_NAME = ("name", "stationname", "観測点名", "観測点名称", "震度観測点名称", "地点名", "名称", "観測点", "station")
_CODE_P_LINE = re.compile(r"[0-9]{7} [0-9]{4} [0-9]{5}")  # the code, and latitude and longitude as DDMM and DDDMM
_SAME_PLACE_DEGREES = 0.05
_NOW = "9" * 12
Position = tuple[float, float]


@dataclass(frozen=True)
class Entry:
    code: str
    name: str
    lon: float
    lat: float
    opened: str = ""  # as YYYYMMDDhhmm, with nines for what is unknown
    closed: str = ""

    def was_open(self, when: str) -> bool:
        return self.opened <= when <= (self.closed or _NOW)

    def is_near(self, lon: float, lat: float) -> bool:
        return max(abs(lon - self.lon), abs(lat - self.lat)) <= _SAME_PLACE_DEGREES


def name_key(name: str) -> str:
    """Without the marks for a local government's station and for a former site."""
    return re.sub(r"\(旧\d*\)|[*\s]", "", plain(name))


def is_table(file: InputFile) -> bool:
    """Whether a file among reports is one of JMA's station tables."""
    return file.name.startswith("code_p") or file.name == "stations.json"


def _code_p_entries(text: str) -> list[Entry]:
    entries = []
    for line in text.split("\n"):
        fields = [plain(field).strip('"') for field in re.split(r"[\t,;]", line)] + [""] * 6
        code, name, lat, lon, opened, closed = fields[:6]
        if _CODE_P_LINE.fullmatch(f"{code} {lat} {lon}") and int(lat):
            position = int(lon[:3]) + int(lon[3:]) / 60, int(lat[:2]) + int(lat[2:]) / 60
            entries.append(Entry(code, name, *position, opened, closed))
    return entries


def _json_entries(text: str, file: InputFile) -> list[Entry]:
    listed = parse_json(text, file)
    if not isinstance(listed, list) or not all(
        isinstance(s, dict) and {"name", "lon", "lat"} <= set(s) for s in listed
    ):
        raise InputError(f"{file}: not JMA's stations.json, which is a list of stations with name, lat and lon.")
    return [
        Entry(
            str(each.get("code", "")),
            str(each["name"]),
            number(each["lon"], "lon", file),
            number(each["lat"], "lat", file),
        )
        for each in listed
    ]


def _table_entries(file: InputFile) -> list[Entry]:
    table = table_files.read_table(
        file,
        lambda keys: headings.has_any(keys, _NAME + _CODE) and positions.is_header(keys),
        "name or code, lon and lat; or else be JMA's code_p.dat or stations.json.",
    )
    codes, names = (
        [""] * len(table) if at is None else table.text(at).to_pylist() for at in map(table.find, (_CODE, _NAME))
    )
    entries = [Entry(*row) for row in zip(codes, names, *positions.every_position(table), strict=True)]
    first: dict[str, Entry] = {}
    for entry in entries:
        if not first.setdefault(name_key(entry.name) or entry.code, entry).is_near(entry.lon, entry.lat):
            raise InputError(f"{file}: station {entry.name or entry.code} is listed at two places. Keep one.")
    return entries


@dataclass
class Gazetteer:
    """The stations of some tables, by their kind."""

    dated: list[Entry] = field(default_factory=list)  # from code_p.dat
    listed: list[Entry] = field(default_factory=list)  # from stations.json
    own: list[Entry] = field(default_factory=list)

    def add(self, path: Path) -> None:
        """A file of any of the three kinds, an archive, or a folder with JMA's files in it."""
        paths = _tables_in(path) if path.is_dir() else []
        for file in (each for path in paths or [path] for each in expand(path, (".dat", ".json"), "station table")):
            text = "" if file.suffix in table_files.WORKBOOKS else read_text(file)
            if dated := _code_p_entries(text):
                self.dated += dated
            elif text.lstrip().startswith(("[", "{")):
                self.listed += _json_entries(text, file)
            else:
                self.own += _table_entries(file)

    @cached_property
    def _dated_by_name(self) -> dict[str, list[Entry]]:
        by_name = defaultdict(list)
        for entry in self.dated:
            by_name[name_key(entry.name)].append(entry)
        return by_name

    @cached_property
    def _listed(self) -> dict[str, Entry]:
        return _by_name_and_code(self.listed)

    @cached_property
    def _own(self) -> dict[str, Entry]:
        return _by_name_and_code(self.own)

    def _refined(self, entry: Entry) -> Entry:
        """At its place in the finer list, unless it has closed: one that has its name now may stand elsewhere."""
        finer = self._listed.get(name_key(entry.name))
        if entry.closed or finer is None or not entry.is_near(finer.lon, finer.lat):
            return entry
        return replace(entry, lon=finer.lon, lat=finer.lat)

    def position(self, name: str, code: str, when: str | None) -> Position | None:
        """Of a telegram's station, on a day given as YYYYMMDDhhmm. The user's own table comes first."""
        key = name_key(name)
        sites = sorted(self._dated_by_name.get(key, []), key=lambda site: site.opened, reverse=True)
        candidates = [
            self._own.get(key) or self._own.get(code),
            *(self._refined(site) for site in sites if site.was_open(when or _NOW)),
            self._listed.get(key),
            *sites,
            self._listed.get(code),
        ]
        return next(((entry.lon, entry.lat) for entry in candidates if entry), None)

    def by_bulletin_code(self, where: object) -> dict[str, Entry]:
        """The stations of code_p.dat. A user's own table may move one a little, by its code or its name."""
        if not self.dated:
            raise InputError(f"{where}: a bulletin needs JMA's code_p.dat. Run `yure fetch stations`, or give it.")
        entries = {}
        for entry in reversed(self.dated):
            own = self._own.get(entry.code) or self._own.get(name_key(entry.name))
            is_moved = own is not None and entry.is_near(own.lon, own.lat)
            entries[entry.code] = replace(entry, lon=own.lon, lat=own.lat) if own and is_moved else self._refined(entry)
        return entries


def _by_name_and_code(entries: list[Entry]) -> dict[str, Entry]:
    """Of two that share a key, the first."""
    return {key: entry for entry in reversed(entries) for key in (name_key(entry.name), entry.code) if key}


def _tables_in(folder: Path) -> list[Path]:
    return [folder / name for name in FILE_NAMES if (folder / name).is_file()]


def _no_table(where: object) -> InputError:
    return InputError(
        f"{where}: JMA's files name stations but do not place them. Run `yure fetch stations` once, or give JMA's "
        "code_p.dat or stations.json with --station-table."
    )


class StationTables:
    """The tables that a user names, then those beside a report, then those in the cache.

    Each set is read once, and again if one of its files changes.
    """

    def __init__(self, named: PathLike | Iterable[PathLike] | None) -> None:
        self._named = as_paths(named or [])
        self._read: dict[tuple[Path, ...], tuple[object, Gazetteer]] = {}

    def _paths(self, report: Path) -> tuple[Path, ...]:
        paths = [*self._named, *_tables_in(report.parent), *_tables_in(cache.folder("stations"))]
        return tuple(dict.fromkeys(path.absolute() for path in paths))

    def state(self, report: Path) -> list[tuple[str, int, int]]:
        """Changes when one of the tables for this report does."""
        files = [file for path in self._paths(report) for file in (_tables_in(path) if path.is_dir() else []) or [path]]
        return [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.exists()]

    def beside(self, report: Path, *, required: bool = True) -> Gazetteer:
        paths, state = self._paths(report), self.state(report)
        if required and not paths:
            raise _no_table(report)
        if paths not in self._read or self._read[paths][0] != state:
            gazetteer = Gazetteer()
            for path in paths:
                gazetteer.add(path)
            self._read[paths] = state, gazetteer
        return self._read[paths][1]


def _with_finer_positions(entries: list[Entry], path: PathLike) -> list[Entry]:
    """code_p.dat gives positions to a minute of arc, so a finer one must lie close by."""
    finer = {entry.code: entry for entry in _table_entries(one_file(path))}
    if not any(entry.code in finer for entry in entries):
        raise InputError(f"{path}: none of its codes is in the station table. It needs the codes of code_p.dat.")
    refined = []
    for entry in entries:
        lon, lat = finer.get(entry.code, entry).lon, finer.get(entry.code, entry).lat
        if not entry.is_near(lon, lat):
            raise InputError(
                f"{path}: station {entry.code} is at {lon:g}, {lat:g}, but the station table has it at "
                f"{entry.lon:.2f}, {entry.lat:.2f}. It needs the codes of code_p.dat, which are not the telegrams'."
            )
        refined.append(replace(entry, lon=lon, lat=lat))
    return refined


def read_entries(table: PathLike | None, beside: InputFile, finer: PathLike | None = None) -> list[Entry]:
    """For a fit, the stations of one code_p.dat: `table`, or that beside a file or in the cache.

    `finer` is a table of finer positions, by code.
    """
    found = [*_tables_in(beside.path.parent), *_tables_in(cache.folder("stations"))]
    paths = as_paths(table) if table else [path for path in found if path.stem == "code_p"]
    if not paths:
        raise _no_table(beside)
    entries = [
        each for file in expand(paths[0], (".dat",), "station table") for each in _code_p_entries(read_text(file))
    ]
    if not entries:
        raise InputError(f"{paths[0]}: not JMA's code_p.dat, whose lines are code, name, DDMM and DDDMM.")
    return entries if finer is None else _with_finer_positions(entries, finer)
