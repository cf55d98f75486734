"""ShakeMap's stationlist.json: an amplitude a channel, with flags."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.files.documents import parse_json
from yure.models.base import Measure
from yure.models.periods import label
from yure.observations import table as stations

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


def _station(properties: dict[str, Any], where: str) -> dict[str, float]:
    """The first instrument with a sound value speaks for the station. One flagged horizontal spoils its pair."""
    instruments: dict[str, list[_Amplitudes]] = defaultdict(list)
    row: dict[str, float] = {}
    for channel in properties.get("channels") or []:
        name, amplitudes = str(channel.get("name", "")).upper(), _amplitudes(channel, where)
        if name.endswith(("Z", "UD", "U", "UP")):
            row.setdefault(stations.VERTICAL, amplitudes.get("pga", math.nan))
        else:
            derived = "GREATER" in name or "ROTD" in name or "MEAN" in name
            instruments[name if derived else name[:-1] if len(name) > 2 else ""].append(amplitudes)
    for name, channels in sorted(instruments.items(), key=lambda item: -len(item[1])):
        for measure in dict.fromkeys(measure for channel in channels for measure in channel):
            value = np.exp(np.mean([np.log(channel[measure]) for channel in channels if measure in channel]))
            if "GREATER" in name:
                value = stations.to_geometric_mean(value, measure, "larger")
            if math.isnan(row.get(label(measure), math.nan)):
                row[label(measure)] = float(value)
    return row


def parse(text: str, where: object, notes: list[str]) -> pd.DataFrame:
    document, rows, felt = parse_json(text, where), [], 0
    place = str(where)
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
        raise InputError(f"{place}: not as in a ShakeMap stationlist.json ({type(error).__name__}: {error}).") from None
    notes += [f"{felt} entries of {where} are felt reports, and are left out"] * bool(felt)
    return pd.DataFrame(rows, columns=None if rows else ["station", "lon", "lat"])
