"""JMA's reports as P2PQuake relays them (JSON API v2, code 551). They have no ID for the earthquake."""

from typing import Any

from yure import jma
from yure.files.inputs import InputFile
from yure.files.times import moment
from yure.readers.reports.report import (
    BY_AREA,
    DISTANT,
    HYPOCENTRE,
    VERY_SHALLOW,
    VERY_SHALLOW_KM,
    WITH_STATIONS,
    Origin,
    Reading,
    Report,
    shared,
    tolerated,
)

_EARTHQUAKE_REPORT = 551
_NO_POSITION, _UNKNOWN = -200, -1
_SCALES = {0: "0", 10: "1", 20: "2", 30: "3", 40: "4", 45: "5-", 50: "5+", 55: "6-", 60: "6+", 70: "7"}
_SCALES[46] = jma.UNREPORTED


def _origin(hypocentre: dict[str, Any], where: object) -> Origin | None:
    lon, lat = (float(hypocentre.get(key, _NO_POSITION)) for key in ("longitude", "latitude"))
    if _NO_POSITION in (lon, lat):
        return None
    depth, depth_fault = tolerated(hypocentre.get("depth"), "the depth", where)
    magnitude, magnitude_fault = tolerated(hypocentre.get("magnitude"), "the magnitude", where)
    return Origin(
        lon,
        lat,
        depth=None if depth in (None, _UNKNOWN) else depth or VERY_SHALLOW_KM,
        magnitude=None if magnitude == _UNKNOWN else magnitude,
        notes=(VERY_SHALLOW,) * (depth == 0),
        depth_fault=depth_fault,
        magnitude_fault=magnitude_fault,
        place=str(hypocentre.get("name") or ""),
    )


def _report(entry: dict[str, Any], file: InputFile) -> Report:
    earthquake, issue = entry.get("earthquake") or {}, entry.get("issue") or {}
    stations = [point for point in entry.get("points") or [] if not point.get("isArea")]
    readings = shared(Reading(str(each["addr"]), "", _SCALES.get(int(each["scale"]), "")) for each in stations)
    arrival, origin = moment(earthquake.get("time"), file), _origin(earthquake.get("hypocenter") or {}, file)
    return Report(
        file.path,
        str(file),
        "JMA",
        time=arrival,
        to_the_minute=True,
        arrival=arrival,
        origin=origin,
        observed=readings,
        greatest_class=_SCALES.get(int(earthquake.get("maxScale") or _UNKNOWN), ""),
        issued=moment(issue.get("time") or entry.get("time"), file),
        kind=WITH_STATIONS if readings else HYPOCENTRE if origin else BY_AREA,
        unfit=DISTANT if issue.get("type") == "Foreign" else "",
    )


def parse(entries: list[Any], file: InputFile) -> list[Report]:
    """The earthquake reports among the entries. A history also has tsunami warnings and users' own messages."""
    wanted = [entry for entry in entries if float(entry.get("code", 0)) == _EARTHQUAKE_REPORT]
    return [_report(entry, file) for entry in wanted]
