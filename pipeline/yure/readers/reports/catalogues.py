"""Reports from outside Japan: QuakeML, USGS's GeoJSON, and ShakeMap's event.xml and _dat.xml."""

from datetime import UTC, datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from yure.errors import InputError
from yure.files.inputs import InputFile
from yure.files.text import number
from yure.files.times import JAPAN, moment
from yure.messages import Message
from yure.readers.reports.report import Origin, Report

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NOT_EARTHQUAKES = ("blast", "explosion", "eruption", "landslide", "collapse", "sonic")


def _optional(value: object, what: str, where: object) -> float | None:
    return None if value in (None, "") else number(value, what, where)


def _origin(position: list[Any], magnitude: object, kind: object, place: object, where: object) -> Origin | None:
    """`position` is longitude, latitude and depth in km, and `kind` the type of the magnitude, such as mww."""
    lon, lat, depth = (_optional(value, "the hypocentre", where) for value in position)
    if lon is None or lat is None:
        return None
    size, kind = _optional(magnitude, "the magnitude", where), str(kind or "").strip()
    scale = "Mj" if kind.lower().startswith("mj") else "Mw"
    notes = []
    if size is not None and not kind.lower().startswith(("mj", "mw")):
        code = "other_magnitude_as_mw" if kind else "untyped_magnitude_as_mw"
        notes.append(Message(code, given=f"{kind} {size:g}", size=size))
    depth = None if depth is None else max(depth, 0.0)  # a catalogue may put a shallow focus above sea level
    return Origin(lon, lat, depth, size, scale, str(place or "").strip(), notes=tuple(notes))


def _unfit(event_type: str) -> str:
    return Message("no_earthquake", kind=event_type) if event_type.endswith(_NOT_EARTHQUAKES) else ""


def is_usgs(feature: Any) -> bool:
    if not isinstance(feature, dict) or not all(isinstance(feature.get(k), dict) for k in ("geometry", "properties")):
        return False
    return feature["geometry"].get("type") == "Point" and "mag" in feature["properties"]


def _from_milliseconds(value: object, where: object) -> datetime | None:
    """USGS counts milliseconds from 1970. A file saved again from a GIS may have the time as text."""
    if not isinstance(value, float):
        return moment(value, where, in_utc=True)
    return (_EPOCH + timedelta(milliseconds=value)).astimezone(JAPAN)


def usgs_report(feature: dict[str, Any], file: InputFile) -> Report:
    about, position = feature["properties"], [*feature["geometry"]["coordinates"], None][:3]
    return Report(
        file.path,
        str(file),
        "USGS",
        event_id=str(feature.get("id") or ""),
        time=_from_milliseconds(about.get("time"), file),
        origin=_origin(position, about["mag"], about.get("magType"), about.get("place"), file),
        issued=_from_milliseconds(about.get("updated"), file),
        cancels=about.get("status") == "deleted",
        unfit=_unfit(str(about.get("type") or "")),
    )


def _preferred(event: Element, tag: str, file: InputFile) -> Element:
    """The origin or the magnitude that an event prefers, or its only one. If it has none, an empty element."""
    found, wanted = event.findall(tag), (event.findtext(f"preferred{tag.title()}ID") or "").strip()
    preferred = [each for each in found if each.get("publicID") == wanted] or found
    if len(preferred) > 1:
        raise InputError(f"{file}: an event has {len(found)} {tag}s and prefers none. Add <preferred{tag.title()}ID>.")
    return preferred[0] if preferred else Element(tag)


def _short_id(public_id: str) -> str:
    """quakeml:earthquake.usgs.gov/fdsnws/event/1/query?eventid=us6000m0xl&format=quakeml is us6000m0xl."""
    return public_id.rpartition("eventid=")[2].partition("&")[0].rpartition("/")[2].removesuffix(".quakeml")


def quakeml_report(event: Element, file: InputFile) -> Report:
    origin, size = _preferred(event, "origin", file), _preferred(event, "magnitude", file)
    depth_m = _optional(origin.findtext("depth/value"), "the depth", file)
    position = [origin.findtext("longitude/value"), origin.findtext("latitude/value"), depth_m and depth_m / 1000]
    place, event_type = event.findtext("description/text"), (event.findtext("type") or "").strip()
    return Report(
        file.path,
        str(file),
        "QuakeML",
        event_id=_short_id(event.get("publicID", "")),
        time=moment(origin.findtext("time/value"), file, in_utc=True),
        origin=_origin(position, size.findtext("mag/value"), size.findtext("type"), place, file),
        issued=moment(event.findtext("creationInfo/creationTime"), file, in_utc=True),
        cancels=event_type == "not existing",
        unfit=_unfit(event_type),
    )


def _shakemap_time(earthquake: Element, file: InputFile) -> datetime | None:
    """ShakeMap 3 gives the time in parts, with a zone. A time in a zone that is not known here is left out."""
    if "year" not in earthquake.attrib or earthquake.get("time"):
        return moment(earthquake.get("time"), file, in_utc=True)
    zone = {"GMT": UTC, "UTC": UTC, "JST": JAPAN}.get(earthquake.get("timezone", "GMT"))
    year, month, day, hour, minute, second = (
        int(number(earthquake.get(part, 0), f"the {part}", file))
        for part in ("year", "month", "day", "hour", "minute", "second")
    )
    return datetime(year, month, day, hour, minute, second, tzinfo=zone).astimezone(JAPAN) if zone else None


def shakemap_report(root: Element, file: InputFile) -> Report:
    """An event.xml, or a _dat.xml, which has stations and may have the earthquake too. Its magnitude is Mw."""
    earthquake = next(root.iter("earthquake"), Element("earthquake"))
    position = [earthquake.get(name) for name in ("lon", "lat", "depth")]
    observed = None
    if root.find(".//station") is not None:
        from yure.readers.stations import stationlist  # which loads pandas

        observed = stationlist.parse_xml(root, file)
    return Report(
        file.path,
        str(file),
        "ShakeMap",
        event_id=earthquake.get("id", "") if observed is None else "",  # a _dat.xml may spell the ID another way
        time=_shakemap_time(earthquake, file),
        origin=_origin(position, earthquake.get("mag"), "mw", earthquake.get("locstring"), file),
        observed=observed,
    )
