"""Finite-fault models in the SRCMOD and USGS .fsp format, trimmed to where they slipped."""

import re
from dataclasses import dataclass, field

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.text import number, plain
from yure.sources import geometry
from yure.sources.slip import trimmed
from yure.sources.source import Source, check_positions

_KEY = re.compile(r"\b([A-Za-z]\w{0,8}) *= *([-+]?[\d.]+(?:[eE][-+]?\d+)?)")


@dataclass
class _Segment:
    keys: dict[str, str] = field(default_factory=dict)
    rows: list[list[float]] = field(default_factory=list)  # lon, lat, depth, slip


def _split(text: str, where: object) -> list[_Segment]:
    """The file's header, which holds the subfaults of a single-segment model, and then each segment."""
    segments, columns = [_Segment()], [1, 0, 4, 5]
    for count, line in enumerate(map(plain, text.replace("\t", " ").split("\n")), start=1):
        if line.startswith("%"):
            words = line.lstrip("% ").upper().split()
            if re.match(r"% *SEGMENT *# *\d+ *:", line):
                segments.append(_Segment())
            if {"LAT", "LON", "Z", "SLIP"} <= set(words):
                columns = [words.index(word) for word in ("LON", "LAT", "Z", "SLIP")]
            for key, value in _KEY.findall(line):
                segments[-1].keys.setdefault(key.upper(), value)
        elif fields := line.split():
            if len(fields) <= max(columns):
                raise InputError(
                    f"{where}, line {count}: a subfault needs LAT, LON, X, Y, Z and SLIP. Is the file cut short?"
                )
            segments[-1].rows.append(
                [number(fields[at], "a subfault's value", f"{where}, line {count}") for at in columns]
            )
    return segments


def _subfault_size(segment: _Segment, header: _Segment, where: object) -> tuple[float, float]:
    keys = header.keys | segment.keys
    step, drop = (number(keys.get(key), f"{key} in the header", where) for key in ("DX", "DZ"))
    if segment is not header and "DX" not in segment.keys and {"LEN", "WID"} <= set(segment.keys):
        length, width = (number(keys[key], key, where) for key in ("LEN", "WID"))
        levels = len({round(row[2], 2) for row in segment.rows})
        if abs(step * drop * len(segment.rows) - length * width) > 0.05 * length * width:
            return length * levels / len(segment.rows), width / levels  # the header's size is another segment's
    return step, drop


def parse(text: str, where: object, name: str) -> Source:
    header, *listed = _split(text, where)
    segments = [segment for segment in (header, *listed) if segment.rows]
    if not segments:
        raise InputError(f"{where}: lists no subfaults. Is the file cut short?")
    limits.check(sum(len(segment.rows) for segment in segments), limits.PLANES, "subfaults", where)
    stated = [(number(s.keys["NSBFS"], "Nsbfs", where), len(s.rows)) for s in listed or [header] if "NSBFS" in s.keys]
    stated.append((number(header.keys.get("NSG", 0), "Nsg", where), max(len(listed), 1)))
    if any(found < promised for promised, found in stated):
        raise InputError(f"{where}: has fewer subfaults or segments than its header says. Is the file cut short?")
    sizes = [_subfault_size(segment, header, where) for segment in segments]
    slips = [np.maximum(np.array(segment.rows)[:, 3], 0) for segment in segments]
    areas = np.repeat([step * drop for step, drop in sizes], [len(slip) for slip in slips])
    if areas.min() <= 0 or not np.concatenate(slips).any():
        raise InputError(f"{where}: no subfault has slip and a size. Check the SLIP column, Dx and Dz.")
    mean = float(np.average(np.concatenate(slips), weights=areas))
    by_centre = re.search(r"given for +(the +)?cent", text, re.IGNORECASE)

    planes = []
    for segment, (step, drop), slip in zip(segments, sizes, slips, strict=True):
        keys, rows = header.keys | segment.keys, np.array(segment.rows)
        strike, dip = (
            number(keys.get("STRIKE", keys.get("STRK")), "the strike", where),
            number(keys.get("DIP"), "DIP", where),
        )
        geometry.check_size(dip, step, drop, where)
        check_positions(rows[:, :3], where)
        keep = trimmed(rows[:, :3], slip, step_km=step, strike=strike, mean_slip=mean)
        if keep.any():
            planes.append(geometry.rectangles(rows[keep, :3], strike, dip, step, drop, 0.5, 0.5 if by_centre else 0))
    if not planes:
        raise InputError(f"{where}: no part of the model is left after trimming. Check the SLIP column.")

    hypocentre = None
    corners = np.concatenate(planes)
    if {"LON", "LAT", "DEP"} <= set(header.keys):
        lon, lat, depth = (number(header.keys[key], key, where) for key in ("LON", "LAT", "DEP"))
        hypocentre = (lon, lat, depth)
    event = re.search(r"Event *:(.*)", text)
    title = " ".join(event[1].split()) if event else name
    magnitude = number(header.keys["MW"], "Mw", where) if "MW" in header.keys else None
    return Source(title or name, magnitude, hypocentre=hypocentre, planes=corners, reference=title)
