"""JMA's telegrams as DMDATA relays them in JSON (its schema earthquake-information)."""

from typing import Any
from xml.etree.ElementTree import Element

from yure import jma
from yure.readers.reports.telegram import element_of

_UNREPORTED = "!5-"


def _coordinate(hypocentre: dict[str, Any]) -> str | None:
    """In ISO 6709, as JMA writes it. A depth of zero is "very shallow" in both."""
    position, depth_km = hypocentre.get("coordinate") or {}, (hypocentre.get("depth") or {}).get("value")
    if not (position.get("latitude") and position.get("longitude")):
        return None
    lat, lon = (float(position[axis]["value"]) for axis in ("latitude", "longitude"))
    return f"{lat:+.4f}{lon:+.4f}" + ("" if depth_km is None else f"{-1000 * float(depth_km):+.0f}")


def _earthquake(given: dict[str, Any]) -> dict[str, Any]:
    hypocentre, size = given.get("hypocenter") or {}, given.get("magnitude") or {}
    return {
        "OriginTime": given.get("originTime"),
        "ArrivalTime": given.get("arrivalTime"),
        "Hypocenter": {"Area": {"Name": hypocentre.get("name"), "Coordinate": _coordinate(hypocentre)}},
        "Magnitude": size.get("value") or size.get("condition"),
    }


def _station(given: dict[str, Any]) -> dict[str, Any]:
    intensity = jma.UNREPORTED if given.get("int") == _UNREPORTED else given.get("int")
    return {"Name": given.get("name"), "Code": given.get("code"), "Int": intensity}


def as_telegram(entry: dict[str, Any]) -> Element:
    """The telegram that it was made from, as far as yure reads one."""
    body = entry.get("body") or {}
    felt = body.get("intensity") or {}
    observation = {"MaxInt": felt.get("maxInt"), "IntensityStation": list(map(_station, felt.get("stations") or []))}
    parts = {"Intensity": {"Observation": observation}}
    telegram = {
        "Control": {"Title": entry.get("type"), "Status": entry.get("status"), "DateTime": entry.get("pressDateTime")},
        "Head": {
            "Title": entry.get("title"),
            "ReportDateTime": entry.get("reportDateTime"),
            "TargetDateTime": entry.get("targetDateTime"),
            "EventID": entry.get("eventId"),
            "InfoType": entry.get("infoType"),
            "Serial": entry.get("serialNo"),
        },
        "Body": parts | ({"Earthquake": _earthquake(body["earthquake"])} if body.get("earthquake") else {}),
    }
    return element_of("Report", telegram)
