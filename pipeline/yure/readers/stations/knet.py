"""K-NET and KiK-net records: ASCII, with a file a component, and CSV, with a file a station."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.files.text import number
from yure.files.times import digits_of
from yure.messages import Message
from yure.models.coefficients import coefficients
from yure.models.measures import Measure, label
from yure.progress import progress
from yure.readers.stations import table as stations

SUFFIXES = (".ew", ".ns", ".ud", ".ew2", ".ns2", ".ud2")
_DIRECTIONS = {"N-S": "north", "E-W": "east", "U-D": "up", "4": "north", "5": "east", "6": "up"}
_SURFACE = ("N-S", "E-W", "U-D")
_BOREHOLE = ("1", "2", "3")


@dataclass
class Record:
    station: str
    origin: str
    lon: float
    lat: float
    direction: str | None  # None down a borehole
    rate: float
    acceleration: np.ndarray


def _parse_csv(text: str, where: object) -> list[Record]:
    """Each line of names in the header is followed by a line of their values. The last names the columns."""
    lines = [[field.strip() for field in line.strip(", ").split(",")] for line in text.strip().split("\n")]
    head = [[fields[0].lstrip("#"), *fields[1:]] for fields in lines if fields[0].startswith("#")]
    below = {names[0]: dict(zip(names, values, strict=False)) for names, values in itertools.pairwise(head)}
    try:
        site, origin = below["Code"], below["OriginTime"]["OriginTime"]
        lon, lat = float(site["Longitude"]), float(site["Latitude"])
        rate, seconds = (float(below[name][name]) for name in ("SamplingFrequency(Hz)", "DurationTime(s)"))
        columns = [head[-1].index(f"{direction}(gal)") for direction in _SURFACE]
        samples = np.array([[fields[at] for at in columns] for fields in lines[len(head) :]], dtype=float)
    except (KeyError, ValueError, IndexError) as error:
        raise InputError(f"{where}: not as in K-NET's CSV ({error}). Get it again, or in the ASCII format.") from None
    if len(set(head[-1])) < len(head[-1]):
        raise InputError(f"{where}: its surface and borehole columns have the same names. Get it in the ASCII format.")
    if not 10 <= rate <= 2000 or not np.isfinite(samples).all() or len(samples) < max(rate, seconds * rate - 8):
        raise InputError(f"{where}: has {len(samples):,} samples, which does not fit its header. Is it cut short?")
    gal = (samples - samples.mean(axis=0)).astype(np.float32).T
    return [
        Record(site["Code"], origin, lon, lat, _DIRECTIONS[name], rate, gal[at]) for at, name in enumerate(_SURFACE)
    ]


def parse(text: str, where: object) -> list[Record]:
    """The components in one file."""
    return _parse_csv(text, where) if text.lstrip().startswith("#") else [_parse_ascii(text, where)]


def _parse_ascii(text: str, where: object) -> Record:
    head, _, body = text.partition("Memo.")

    def field(name: str, pattern: str = r"(\S+)") -> re.Match[str]:
        if not (found := re.search(rf"{re.escape(name)}\s*{pattern}", head)):
            raise InputError(f"{where}: the header has no readable {name!r}. Get the K-NET file again.")
        return found

    def value(name: str) -> float:
        return number(field(name, r"([-\d.]+)")[1], name, where)

    scale = field("Scale Factor", r"([\d.]+)\(gal\)/([\d.]+)")
    full, counts_full = (number(part, "Scale Factor", where) for part in scale.groups())
    rate, direction = value("Sampling Freq(Hz)"), field("Dir.")[1]
    if not (10 <= rate <= 2000 and full > 0 and counts_full > 0) or direction not in (*_DIRECTIONS, *_BOREHOLE):
        raise InputError(f"{where}: the header's sampling rate, scale factor or direction is impossible.")
    try:
        counts = np.array(body.partition("\n")[2].split(), dtype=np.int64)
    except (ValueError, OverflowError):
        raise InputError(f"{where}: a sample is not a whole number. Get the K-NET file again.") from None
    if len(counts) < max(rate, value("Duration Time(s)") * rate - 8):
        raise InputError(f"{where}: has {len(counts):,} samples, fewer than its header says. Is the file cut short?")
    acceleration = ((counts - counts.mean()) * full / counts_full).astype(np.float32)
    origin = " ".join(field("Origin Time", r"(\S+\s+\S+)")[1].split())
    return Record(
        field("Station Code")[1],
        origin,
        value("Station Long."),
        value("Station Lat."),
        _DIRECTIONS.get(direction),
        rate,
        acceleration,
    )


def by_station(records: list[Record]) -> list[dict[str, Record]]:
    """The surface components of each station that has both horizontals."""
    grouped: dict[tuple[str, str], dict[str, Record]] = defaultdict(dict)
    for record in records:
        if record.direction:
            grouped[record.origin, record.station][record.direction] = record
    return [parts for parts in grouped.values() if {"north", "east"} <= set(parts)]


def _aligned(parts: dict[str, Record]) -> np.ndarray:
    chosen = [parts[name] for name in ("north", "east", "up") if name in parts]
    if len({record.rate for record in chosen}) > 1:
        raise InputError(f"station {chosen[0].station}: its components have different sampling rates.")
    length = min(len(record.acceleration) for record in chosen)
    return np.array([record.acceleration[:length] for record in chosen], dtype=float)


def horizontal_peaks(parts: dict[str, Record]) -> Iterator[tuple[Measure, dict[str, float]]]:
    from yure.readers.stations import waveforms

    horizontals, rate = _aligned(parts)[:2], parts["north"].rate
    yield "pga", waveforms.peaks(horizontals)
    yield "pgv", waveforms.peaks(waveforms.velocity(horizontals, rate))
    for period in coefficients("gmpe/kanno_2006.csv").periods:
        yield period, waveforms.peaks(waveforms.oscillator(horizontals, rate, period))


def observations(records: list[Record], event: str | None, notes: list[str]) -> pd.DataFrame:
    from yure.readers.stations import waveforms

    digits = digits_of(event)[:12]
    origins = sorted({record.origin for record in records})
    chosen = [origin for origin in origins if re.sub(r"\D", "", origin).startswith(digits)]
    if len(chosen) != 1:
        raise InputError(f"the records are of these earthquakes: {'; '.join(origins[:8])}. Pick one with --event.")
    records = [record for record in records if record.origin == chosen[0]]
    rows = []
    for parts in progress("records", by_station(records)):
        first = parts["north"]
        row = {"station": first.station, "lon": first.lon, "lat": first.lat}
        row |= {label(measure): peaks[stations.COMPONENT] or np.nan for measure, peaks in horizontal_peaks(parts)}
        if "up" in parts:
            row[stations.VERTICAL] = float(abs(parts["up"].acceleration).max())
            row["intensity"] = waveforms.jma_intensity(_aligned(parts), first.rate)
        rows.append(row)
    if not rows:
        raise InputError(
            "no station has both horizontal records at the surface. Give the NS and EW files (NS2 and EW2 for KiK-net)."
        )
    if lacking := len({record.station for record in records}) - len(rows):
        notes.append(Message("stations_without_horizontals", count=lacking))
    return pd.DataFrame(rows)
