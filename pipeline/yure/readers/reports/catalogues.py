"""Reports from outside Japan: QuakeML, USGS's and EMSC's GeoJSON, and ShakeMap's event.xml and _dat.xml."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from yure import limits
from yure.errors import InputError
from yure.files.inputs import InputFile
from yure.files.text import number
from yure.files.times import JAPAN, moment
from yure.messages import Message
from yure.readers.reports.report import Origin, Report, tolerated

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NOT_EARTHQUAKES = ("blast", "explosion", "eruption", "landslide", "collapse", "sonic")
# The second letter of EMSC's type of event, which is the IASPEI Seismic Format's.
_EMSC_TYPES = {
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "explosion",
    "n": "nuclear explosion",
    "s": "landslide",
}


def _optional(value: object, what: str, where: object) -> float | None:
    return None if value in (None, "") else number(value, what, where)


def _origin(
    position: list[Any], magnitude: object, kind: object, place: object, where: object, per_km: float = 1
) -> Origin | None:
    """`position` is longitude, latitude and depth, and `kind` the type of the magnitude, such as mww."""
    lon, lat = (_optional(value, "the hypocentre", where) for value in position[:2])
    if lon is None or lat is None:
        return None
    depth, depth_fault = tolerated(position[2], "the depth", where)
    if depth is not None and (depth := depth / per_km) < -limits.HIGHEST_FOCUS_KM:
        depth, depth_fault = None, f"{where}: a depth of {depth:g} km is above the ground, and may be a height."
    (size, magnitude_fault), kind = tolerated(magnitude, "the magnitude", where), str(kind or "").strip()
    scale = "Mj" if kind.lower().startswith("mj") else "Mw"
    notes = []
    if size is not None and not kind.lower().startswith(("mj", "mw")):
        code = "other_magnitude_as_mw" if kind else "untyped_magnitude_as_mw"
        notes.append(Message(code, given=f"{kind} {size:g}", size=size))
    depth, place = None if depth is None else max(depth, 0.0), str(place or "").strip()
    return Origin(
        lon,
        lat,
        depth,
        size,
        scale,
        place,
        notes=tuple(notes),
        depth_fault=depth_fault,
        magnitude_fault=magnitude_fault,
    )


def _unfit(event_type: str) -> str:
    return Message("no_earthquake", kind=event_type) if event_type.endswith(_NOT_EARTHQUAKES) else ""


def _from_milliseconds(value: object, where: object) -> datetime | None:
    """USGS counts milliseconds from 1970. A file saved again from a GIS may have the time as text."""
    if not isinstance(value, float):
        return moment(value, where, in_utc=True)
    return (_EPOCH + timedelta(milliseconds=value)).astimezone(JAPAN)


def geojson_report(feature: dict[str, Any], file: InputFile) -> Report:
    """USGS's third coordinate is the depth. EMSC's is a height, and it gives the depth as a property."""
    about = {name.lower(): value for name, value in feature["properties"].items()}
    lon, lat, third = [*feature["geometry"]["coordinates"], None][:3]
    position = [lon, lat, third if about.get("depth") is None else about["depth"]]
    event_type = about.get("type") or _EMSC_TYPES.get(str(about.get("evtype"))[1:], "")
    place = about.get("place") or about.get("flynn_region")
    return Report(
        file.path,
        str(file),
        "EMSC" if about.keys() & {"unid", "flynn_region"} else "USGS",
        event_id=str(feature.get("id") or about.get("unid") or "").removesuffix(".0"),  # a number is read as a float
        other_ids=tuple(filter(None, str(about.get("ids") or "").split(","))),
        time=_from_milliseconds(about.get("time"), file),
        origin=_origin(position, about["mag"], about.get("magtype"), place, file),
        issued=_from_milliseconds(about.get("updated") or about.get("lastupdate"), file),
        cancels=about.get("status") == "deleted",
        unfit=_unfit(str(event_type)),
    )


def _preferred(event: Element, tag: str, file: InputFile) -> tuple[Element, str]:
    """The origin or the magnitude that an event prefers, or its only one. Failing that, an empty one and the cause."""
    found, wanted = event.findall(tag), (event.findtext(f"preferred{tag.title()}ID") or "").strip()
    preferred = [each for each in found if each.get("publicID") == wanted] or found
    if len(preferred) > 1:
        return Element(tag), f"{file}: an event has {len(found)} {tag}s and prefers none in <preferred{tag.title()}ID>."
    return preferred[0] if preferred else Element(tag), ""


def _short_id(public_id: str) -> str:
    """The last part that names the event: us6000m0xl of …/query?eventid=us6000m0xl&…, and C2030A of …/C2030A/event."""
    parts = public_id.rpartition("eventid=")[2].partition("&")[0].removesuffix(".quakeml").split("/")
    return next((part for part in reversed(parts) if part.casefold() not in ("", "event")), public_id)


def quakeml_report(event: Element, file: InputFile) -> Report:
    (origin, unclear_origin), (size, unclear_size) = (_preferred(event, tag, file) for tag in ("origin", "magnitude"))
    if unclear_origin:
        raise InputError(f"{unclear_origin} Add that.")
    position = [origin.findtext(f"{name}/value") for name in ("longitude", "latitude", "depth")]
    place, event_type = event.findtext("description/text"), (event.findtext("type") or "").strip()
    located = _origin(position, size.findtext("mag/value"), size.findtext("type"), place, file, per_km=1000)
    return Report(
        file.path,
        str(file),
        "QuakeML",
        event_id=_short_id(event.get("publicID", "")),
        whole_id=event.get("publicID", "").strip(),
        time=moment(origin.findtext("time/value"), file, in_utc=True),
        origin=replace(located, magnitude_fault=unclear_size) if located and unclear_size else located,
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
