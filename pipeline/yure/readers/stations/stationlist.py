"""ShakeMap's stationlist.json and _dat.xml: an amplitude a channel, with flags.

Felt reports are left out. Only the horizontals at the surface count, and a flag on either drops that measure. A lone
horizontal stands for the mean.
"""

import math
import re
from collections import defaultdict
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from yure.errors import InputError, tell
from yure.files.documents import parse_json
from yure.models.measures import Measure, label
from yure.readers.stations import table as stations

_XML_NAMES = {"acc": "pga", "vel": "pgv"}
_FELT_NETWORKS = ("intensity", "dyfi", "ciim", "mmi")
_Amplitudes = dict[Measure, float]  # NaN where flagged


def _amplitudes(channel: dict[str, Any], where: str) -> _Amplitudes:
    found = {}
    for amplitude in channel.get("amplitudes") or []:
        parsed, value = stations.parse_measure(str(amplitude["name"])), amplitude.get("value")
        if parsed is None or parsed[0] == "intensity" or value in (None, "null", "nan", ""):
            continue
        unit = str(amplitude.get("units") or ("cm/s" if parsed[0] == "pgv" else "%g"))
        if unit.startswith("ln("):
            value, unit = math.exp(float(value)), unit[3:-1]
        flags = {flag.strip() for flag in str(amplitude.get("flag") or "").split(",")}
        sound = flags <= {"", "0", "0.0"} and 0 < float(value) < math.inf
        found[parsed[0]] = float(value) * stations.unit_factor(parsed[0], unit, where) if sound else math.nan
    return found


def _unoriented(channel: dict[str, Any]) -> bool:
    return any("unknownorientation" in str(each.get("flag")).lower() for each in channel.get("amplitudes") or [])


def _horizontals(channels: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """Of one instrument's channels, by name, none of which is called vertical. Of three, one is so all the same."""
    if len(channels) < 3:
        return list(channels.values())
    compass = [channel for name, channel in channels.items() if name.endswith(("E", "N", "EW", "NS"))]
    oriented = [channel for channel in channels.values() if not _unoriented(channel)]
    return compass if len(compass) == 2 else oriented if len(oriented) == 2 else []


def _station(properties: dict[str, Any], where: str) -> dict[str, float]:
    """The first instrument with a sound value speaks for the station. One flagged horizontal spoils its pair."""
    by_instrument: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    row: dict[str, float] = {}
    for channel in properties.get("channels") or []:
        name = str(channel.get("name", "")).upper()
        if kik_net := re.fullmatch(r"(.*(?:NS|EW|UD))([12])", name):
            if kik_net[2] == "1":  # down the borehole
                continue
            name = kik_net[1]
        if name.endswith(("Z", "UD", "U", "UP", "V", "VERTICAL", "DOWN")):
            row.setdefault(stations.VERTICAL, _amplitudes(channel, where).get("pga", math.nan))
        else:
            derived = "GREATER" in name or "ROTD" in name or "MEAN" in name
            instrument = name if derived else re.sub(r"(NS|EW|.)$", "", name) if len(name) > 2 else ""
            by_instrument[instrument][name] = channel
    instruments = {
        name: [_amplitudes(channel, where) for channel in _horizontals(channels)]
        for name, channels in by_instrument.items()
    }
    for name, channels in sorted(instruments.items(), key=lambda item: -len(item[1])):
        for measure in dict.fromkeys(measure for channel in channels for measure in channel):
            value = np.exp(np.mean([np.log(channel[measure]) for channel in channels if measure in channel]))
            if "GREATER" in name:
                value = stations.to_geometric_mean(value, measure, "larger")
            if math.isnan(row.get(label(measure), math.nan)):
                row[label(measure)] = float(value)
    return row


def _as_feature(station: Element) -> dict[str, Any]:
    """A station of a _dat.xml, as stationlist.json would have it. Both have %g and cm/s."""
    channels = [
        {
            "name": comp.get("name", ""),
            "amplitudes": [each.attrib | {"name": _XML_NAMES.get(each.tag, each.tag)} for each in comp],
        }
        for comp in station.iter("comp")
    ]
    kind = "macroseismic" if station.get("netid", "").lower() in _FELT_NETWORKS else "seismic"
    return {
        "geometry": {"coordinates": [station.get("lon"), station.get("lat")]},
        "properties": {"code": station.get("code"), "station_type": kind, "channels": channels},
    }


def parse_xml(root: Element, where: object) -> pd.DataFrame:
    return _table({"features": [_as_feature(station) for station in root.iter("station")]}, where)


def parse(text: str, where: object) -> pd.DataFrame:
    return _table(parse_json(text, where), where)


def _table(document: Any, where: object) -> pd.DataFrame:
    rows, felt, place = [], 0, str(where)
    try:
        for number, feature in enumerate(document["features"], start=1):
            place, properties = f"{where}, feature {number}", feature["properties"]
            if properties.get("station_type", "seismic") != "seismic":
                felt += 1
                continue
            lon, lat = map(float, feature["geometry"]["coordinates"][:2])
            name = str(properties.get("code") or feature.get("id") or number)
            rows.append({"station": name, "lon": lon, "lat": lat, **_station(properties, place)})
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{place}: not as in a ShakeMap station list ({type(error).__name__}: {error}).") from None
    if felt:
        tell(f"{where}: {felt} entries are felt reports, and are left out")
    return pd.DataFrame(rows, columns=None if rows else ["station", "lon", "lat"])
