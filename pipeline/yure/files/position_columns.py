"""Which columns of a table hold its positions, and in what notation and datum.

Where a table has several kinds of position, decimal degrees on the world datum come first, and a blank is filled from
the next kind. Columns `x` and `y` count only if they are degrees in Japan. A column of 度 alone, with no decimals, is
refused.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from yure.errors import InputError
from yure.files.choices import Choices
from yure.files.tables import Table
from yure.files.text import name_key

# Each word that a position's name may have, by what it says. A name with any other word means something else.
_AXES = {
    "lon": "longitude long lon lng 経度 東経",
    "lat": "latitude lat 緯度 北緯",
    "x": "x",
    "y": "y",
    "mesh": "meshcode meshid mesh keycode メッシュコード メッシュ番号 メッシュid メッシュ",
    "code": "code コード",
}
_DATUMS = {
    "world": "世界測地系 世界 日本測地系2000 日本測地系2011 jgd2000 jgd2011 jgd2024 wgs84 wgs1984 新測地系 "
    "epsg4326 epsg4612 epsg6668",
    "tokyo": "旧日本測地系 日本測地系 旧測地系 tokyodatum tokyo97 tokyo tky epsg4301",
}
_NOTATIONS = {
    "packed": "度分秒 dms ddmmss dddmmss dd.mmss ddd.mmss ddmmss.s dddmmss.s 60進法 60進数 60進",
    "packed minutes": "度分 ddmm dddmm",
    "decimal": "10進法 10進数 10進度 10進 十進法 十進数 十進度 十進 decimaldegrees decimal dd",
    "degrees": "degrees degree deg 度 °",
    "minutes": "minutes minute min 分 ′",
    "seconds": "seconds second sec 秒 ′′",
}
_PLAIN = "所在地 位置 地点 代表点 中心点 中心 重心 座標 施設 観測点 表記 station site point location centre center"
_OF_MESH = (
    "基準地域 標準地域 基準 標準 地域 第3次 3次 三次 4次 5次 6次 3 4 5 6 "
    "1km 500m 250m 125m 1/2 1/4 1/8 2分の1 4分の1 8分の1"
)
_TOKYO_IN_PROSE = r"日本測地系(?!20)|旧測地系|tokyodatum|tokyo97|epsg:?4301"
HYPOCENTRE_WORDS = "震央 震源"
_MEANINGS = {
    word: kind for group in (_AXES, _DATUMS, _NOTATIONS) for kind, words in group.items() for word in words.split()
}


@dataclass(frozen=True)
class Heading:
    """What a column's name says. `certain` is false if it has a word that yure does not know."""

    axis: str | None
    datum: str | None
    notation: str | None
    certain: bool


def heading(name: str, more_words: str = "") -> Heading:
    key = re.sub(r"[()\[\]【】〔〕:,、]|\.\d+$", "", name_key(name))  # pandas adds .1 to a repeated name
    of_mesh = _OF_MESH if re.search("mesh|メッシュ", key) else ""
    words = sorted([*_MEANINGS, *f"{_PLAIN} {of_mesh} {more_words}".split()], key=len, reverse=True)
    pattern = "|".join(map(re.escape, words))
    meanings = [_MEANINGS.get(word) for word in re.findall(pattern, key)]
    if "lon" in meanings or "lat" in meanings:
        meanings = [kind for kind in meanings if kind not in ("x", "y")]  # as in 経度(X)
    if "mesh" in meanings:
        meanings = [kind for kind in meanings if kind != "code"]
    axes, datums, notations = ([kind for kind in group if kind in meanings] for group in (_AXES, _DATUMS, _NOTATIONS))
    certain = not re.sub(pattern, "", key) and len(axes) <= 1 and len(datums) <= 1
    return Heading(next(iter(axes), None), next(iter(datums), None), next(iter(notations), None), certain)


def _headings(table: Table, more_words: str = "") -> list[Heading]:
    """Of each column. A merged cell above that holds just a datum counts as part of the name."""
    found = [heading(name, more_words) for name in table.names]
    for at, over in enumerate(map(heading, table.above)):
        if over.certain and over.datum and not found[at].datum and name_key(table.above[at]) not in ("tokyo", "世界"):
            found[at] = replace(found[at], datum=over.datum)
    return found


def refuse_datum_elsewhere(table: Table, choices: Choices) -> None:
    """For columns whose names have no datum. A title or a remark does not say for certain which columns it means."""
    in_rows = {heading(word).datum for word in table.words_under(("測地系", "座標系", "datum", "crs"))}
    if {"tokyo", "world"} <= in_rows:
        raise InputError(f"{table.where}: its rows are on different datums. Give each datum a table of its own.")
    in_title = any(re.search(_TOKYO_IN_PROSE, name_key(title)) for title in table.titles)
    if choices.crs is None and (in_title or "tokyo" in in_rows):
        option = "the datum in the columns' names" if choices.given_as == "nothing" else choices.option("crs")
        raise InputError(
            f"{table.where}: mentions the Tokyo datum outside its header. Say which datum the positions are on, "
            f"with {option}: tokyo, or EPSG:6668 for the world datum."
        )


def is_header(keys: Iterable[str], choices: Choices, *, by_mesh: bool, more_words: str = "") -> bool:
    """Whether a row with these name keys can be the header of a table of places."""
    keys = set(keys)
    if named := [name for name in (choices.lon_field, choices.lat_field, choices.mesh_field) if name is not None]:
        return all(name_key(name) in keys for name in named)
    found = [heading(key, more_words) for key in keys if len(key) < 60]
    axes = {each.axis for each in found if each.certain}
    return {"lon", "lat"} <= axes or {"x", "y"} <= axes or (by_mesh and names_mesh(keys, choices))


def names_mesh(keys: Iterable[str], choices: Choices) -> bool:
    """Whether a row with these name keys has a column that may hold mesh codes."""
    if choices.mesh_field is not None:
        return name_key(choices.mesh_field) in keys
    return any(each.certain and each.axis in ("mesh", "code") for each in map(heading, keys))


@dataclass(frozen=True)
class Angle:
    """One coordinate: its column, or those of its degrees, minutes and seconds."""

    columns: tuple[int, ...]
    heading: Heading


@dataclass(frozen=True)
class Pair:
    east: Angle
    north: Angle

    @property
    def datum(self) -> str | None:
        return self.east.heading.datum or self.north.heading.datum


def _angle(at: int, headings: list[Heading]) -> Angle:
    """With the minutes and seconds that are named for it, or that stand right after it."""
    own, columns = headings[at], [at]
    for notation in ("minutes", "seconds") if own.notation in (None, "degrees") else ():
        fitting = [
            number
            for number, other in enumerate(headings)
            if other.notation == notation and (other.certain or not own.certain)
            if (other.axis, other.datum) == (own.axis, own.datum) or (other.axis is None and number == columns[-1] + 1)
        ]
        fitting = [number for number in fitting if headings[number].certain or number == columns[-1] + 1]
        if not fitting:
            break
        columns.append(min(fitting, key=lambda number: abs(number - columns[-1] - 1)))
    return Angle(tuple(columns), own)


def _angles(axis: str, headings: list[Heading]) -> list[Angle]:
    mine = [at for at, each in enumerate(headings) if each.certain and each.axis == axis]
    leading = [at for at in mine if headings[at].notation not in ("minutes", "seconds")]
    angles = [_angle(at, headings) for at in leading]
    # Minutes that are named for the axis belong to its column of 度, and not to a decimal column as well.
    claimed = {at for angle in angles if angle.heading.notation == "degrees" for at in angle.columns[1:]}
    return [
        Angle(angle.columns[:1], angle.heading)
        if angle.heading.notation is None and claimed & set(angle.columns)
        else angle
        for angle in angles
    ]


def coordinate_pairs(table: Table, choices: Choices, more_words: str = "") -> list[Pair]:
    """Every pair of columns that gives the position, the most direct first."""
    headings = _headings(table, more_words)
    if choices.lon_field is not None and choices.lat_field is not None:
        return [Pair(*(_angle(table.named(name), headings) for name in (choices.lon_field, choices.lat_field)))]
    pairs = []
    for east_axis, north_axis in (("lon", "lat"), ("x", "y")):
        norths = _angles(north_axis, headings)
        for east in _angles(east_axis, headings):
            alike = [north for north in norths if len(north.columns) == len(east.columns) or len(norths) == 1]
            alike = [north for north in alike if north.heading.datum == east.heading.datum] or alike[: len(norths) == 1]
            if alike:
                same = [north for north in alike if north.heading.notation == east.heading.notation] or alike
                pairs.append(Pair(east, min(same, key=lambda north: abs(north.columns[0] - east.columns[0]))))
    for pair in pairs:
        if len({pair.east.heading.datum, pair.north.heading.datum} - {None}) > 1:
            raise InputError(f"{table.where}: its longitude and latitude are on different datums: {table.column_list}.")

    def directness(pair: Pair) -> tuple[bool, ...]:
        first = pair.east.heading
        return first.axis == "x", pair.datum == "tokyo", len(pair.east.columns) > 1, first.notation is not None

    return sorted(pairs, key=directness)


def mesh_columns(table: Table, choices: Choices) -> list[tuple[int, Heading]]:
    """The columns that may hold mesh codes. A plain `code` comes last."""
    if choices.mesh_field is not None:
        at = table.named(choices.mesh_field)
        return [(at, _headings(table)[at])]
    found = [(at, each) for at, each in enumerate(_headings(table)) if each.certain and each.axis in ("mesh", "code")]
    return sorted(found, key=lambda item: (item[1].axis == "code", item[1].datum == "tokyo"))
