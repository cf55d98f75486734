"""The list of a watch's earthquakes: index.html for people, and index.json for programs."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from string import Template
from urllib.parse import quote

from yure import jma
from yure.files import atomic
from yure.ground.landmarks import nearest_place
from yure.outputs.legends import named_legend
from yure.outputs.web.pages import asset, escaped
from yure.version import __version__

_MARK = "yure_watch_index"
_NAMES = ("index.json", "index.html")
_LINKS = {"report.html": "Report 詳細", "shaking.qgs": "QGIS", "intensity.tif": "GeoTIFF", "shaking.nc": "NetCDF"}
_STATES = {
    "failed": "No map could be made. 地図を作成できませんでした。",
    "outdated": "A later report is not on this map. この地図には最新の電文が反映されていません。",
    "waiting": "The map is being made. 地図を作成中です。",
}


@dataclass(frozen=True)
class Row:
    """One earthquake, as index.json has it. `status` is "mapped" or one of `_STATES`."""

    id: str
    folder: str
    status: str
    time: str | None
    place: str
    lon: float
    lat: float
    depth: float | None
    magnitude: float | None
    magnitude_scale: str
    is_over_8: bool  # JMA gives no magnitude while it can tell only this much
    max_intensity: str | None  # JMA's class, as observed
    report: str | None  # that the map is from
    report_issued: str | None
    files: tuple[str, ...]


def refuse_users_index(folder: Path) -> None:
    for name in _NAMES:
        atomic.refuse_replacing(folder / name, lambda path: _MARK.encode() in path.read_bytes()[:1000])


def _minute(time: str | None) -> str:
    return escaped(time[:16].replace("T", " ")) if time else "–"


def _intensity(name: str | None) -> str:
    if name is None:
        return '<p class="class">–<small>not reported<br>震度不明</small></p>'
    at = jma.CLASSES.index(name)
    colour, ink = named_legend("intensity").colours[at], "#fff" if name in ("3", "6+", "7") else "#000"
    japanese = name.replace("-", "弱").replace("+", "強")
    style = f"background:{colour};color:{ink}"
    return f'<p class="class" style="{style}">{name}<small>max. intensity<br>最大震度 {japanese}</small></p>'


@lru_cache(maxsize=4096)
def _item(row: Row) -> str:
    """The report's time is in the picture's address, so that a browser shows no older picture from its cache."""
    links = {name: f"./{quote(row.folder)}/{name}?{quote(row.report_issued or '')}" for name in row.files}
    picture = ""
    if "map.png" in links:
        image = f'<img src="{links["map.png"]}" loading="lazy" width="1170" height="988" alt="Map 推計震度分布図">'
        picture = f'<a href="{links.get("report.html", links["map.png"])}">{image}</a>'
    size = "M unknown 規模不明" if row.magnitude is None else f"{escaped(row.magnitude_scale)} {row.magnitude:.1f}"
    size = "M over 8 M8超" if row.magnitude is None and row.is_over_8 else size
    place, km = nearest_place(row.lon, row.lat)
    lines = [f"{size} · {km:.0f} km from {escaped(place.en)}, {escaped(place.prefecture_en)}"]
    if row.report_issued:
        lines.append(f"From report 使用した電文: {escaped(row.report or '')} {_minute(row.report_issued)} JST")
    lines.append(" · ".join(f'<a href="{links[name]}">{label}</a>' for name, label in _LINKS.items() if name in links))
    state = f'<p class="problem">{_STATES[row.status]}</p>' if row.status in _STATES else ""
    heading = f"<h2><time>{_minute(row.time)} JST</time><br><bdi>{escaped((row.place or row.id)[:200])}</bdi></h2>"
    text = "".join(f"<p>{line}</p>" for line in lines)
    return f"<li>{_intensity(row.max_intensity)}<div>{heading}{text}{state}</div>{picture}</li>\n"


def write_index(folder: Path, rows: list[Row], read_at: datetime | None, problem: str) -> None:
    """`read_at` is when the feed or the inbox was last read, and `problem` what has gone wrong since."""
    rows = sorted(rows, key=lambda row: (row.time or "", row.id), reverse=True)
    when = read_at.isoformat(timespec="seconds") if read_at else None
    about = {"format": _MARK, "format_version": 1, "yure_version": __version__, "last_read": when}
    twin = about | {"problem": problem or None, "earthquakes": [asdict(row) for row in rows]}
    page = Template(asset("index.html")).substitute(
        mark=_MARK,
        read_at=when or "",
        last_read=f"{_minute(when)} JST" if when else "never 未取得",
        problem=f'<p class="problem">Problem 障害: {escaped(problem)}</p>' if problem else "",
        items="".join(map(_item, rows)) or "<li>No earthquake yet. 該当する地震はまだありません。</li>",
        version=__version__,
    )
    for name, text in zip(_NAMES, (json.dumps(twin, indent=1), page), strict=True):
        with atomic.new_file(folder / name) as part:
            part.write_text(text, encoding="utf-8")
