"""Finite-fault models in the SRCMOD and USGS .fsp format, trimmed to where they slipped."""

import re
from dataclasses import dataclass, field

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.text import number, plain
from yure.readers.ruptures.slip import trimmed
from yure.readers.source_options import SourceOptions
from yure.sources import geometry
from yure.sources.geometry import check_positions
from yure.sources.source import Point, Source

_KEY_AND_VALUE = re.compile(r"\b([A-Za-z]\w{0,8}) *= *([-+]?[\d.]+(?:[eE][-+]?\d+)?)")
_SEGMENT_HEADING = re.compile(r"% *SEGMENT *# *\d+ *:")
_GIVEN_BY_CENTRE = re.compile(r"given for +(the +)?cent", re.IGNORECASE)
_EVENT = re.compile(r"Event *:(?P<title>.*)")
_USUAL_COLUMNS = ("LAT", "LON", "X", "Y", "Z", "SLIP")  # unless a comment line names others
_WANTED_COLUMNS = ("LON", "LAT", "Z", "SLIP")
_AREA_TOLERANCE = 0.05  # the share by which the subfaults' area may differ from their segment's


@dataclass
class _Segment:
    """The `KEY = value` pairs of a segment's comment lines, and its subfaults as rows of the wanted columns."""

    keys: dict[str, str] = field(default_factory=dict)
    rows: list[list[float]] = field(default_factory=list)

    @property
    def positions(self) -> np.ndarray:
        """The longitude, latitude and depth in km of each subfault, shaped (n, 3)."""
        return np.array([position for *position, _ in self.rows])

    @property
    def slip(self) -> np.ndarray:
        """The slip of each subfault, with a negative one as zero."""
        return np.maximum([slip for *_, slip in self.rows], 0)


def _split(text: str, where: object) -> list[_Segment]:
    """The file's header, which holds the subfaults of a single-segment model, and then each segment."""
    segment = _Segment()
    segments = [segment]
    columns = [_USUAL_COLUMNS.index(name) for name in _WANTED_COLUMNS]
    for line_number, raw in enumerate(text.replace("\t", " ").split("\n"), start=1):
        line = plain(raw)
        if line.startswith("%"):
            if _SEGMENT_HEADING.match(line):
                segment = _Segment()
                segments.append(segment)
            words = line.lstrip("% ").upper().split()
            if set(_WANTED_COLUMNS) <= set(words):
                columns = [words.index(name) for name in _WANTED_COLUMNS]
            for key, value in _KEY_AND_VALUE.findall(line):
                segment.keys.setdefault(key.upper(), value)
        elif fields := line.split():
            place = f"{where}, line {line_number}"
            if len(fields) <= max(columns):
                raise InputError(f"{place}: a subfault needs LAT, LON, X, Y, Z and SLIP. Is the file cut short?")
            segment.rows.append([number(fields[column], "a subfault's value", place) for column in columns])
    return segments


def _check_complete(header: _Segment, listed: list[_Segment], where: object) -> None:
    """Refuse a file with fewer subfaults (Nsbfs) or segments (Nsg) than it states."""
    segments = listed or [header]
    too_few = [
        len(segment.rows) < number(segment.keys["NSBFS"], "Nsbfs", where)
        for segment in segments
        if "NSBFS" in segment.keys
    ]
    too_few.append(len(segments) < number(header.keys.get("NSG", 0), "Nsg", where))
    if any(too_few):
        raise InputError(f"{where}: has fewer subfaults or segments than its header says. Is the file cut short?")


def _subfault_size(segment: _Segment, header: _Segment, where: object) -> tuple[float, float]:
    """The length and width of a segment's subfaults in km.

    These are Dx and Dz, unless they come from the header and do not add up to the segment's own LEN by WID. Then the
    header's size is another segment's, and the segment is divided evenly among its subfaults.
    """
    keys = header.keys | segment.keys
    length_km = number(keys.get("DX"), "DX in the header", where)
    width_km = number(keys.get("DZ"), "DZ in the header", where)
    if segment is not header and "DX" not in segment.keys and {"LEN", "WID"} <= set(segment.keys):
        whole_length_km = number(keys["LEN"], "LEN", where)
        whole_width_km = number(keys["WID"], "WID", where)
        count = len(segment.rows)
        misfit_km2 = abs(length_km * width_km * count - whole_length_km * whole_width_km)
        if misfit_km2 > _AREA_TOLERANCE * whole_length_km * whole_width_km:
            levels = len({round(depth, 2) for _, _, depth, _ in segment.rows})
            return whole_length_km * levels / count, whole_width_km / levels
    return length_km, width_km


def _mean_slip(segments: list[_Segment], sizes: list[tuple[float, float]], where: object) -> float:
    """The mean slip of the whole model, weighted by the subfaults' areas."""
    slip = np.concatenate([segment.slip for segment in segments])
    areas = np.repeat([length * width for length, width in sizes], [len(segment.rows) for segment in segments])
    if areas.min() <= 0 or not slip.any():
        raise InputError(f"{where}: no subfault has slip and a size. Check the SLIP column, Dx and Dz.")
    return float(np.average(slip, weights=areas))


def _slipped_planes(header: _Segment, segments: list[_Segment], by_centre: bool, where: object) -> np.ndarray:
    """The corners (n, 4, 3) of the subfaults that are left after trimming.

    A subfault's position is its centre if `by_centre`, and otherwise the middle of its top edge.
    """
    sizes = [_subfault_size(segment, header, where) for segment in segments]
    mean_slip = _mean_slip(segments, sizes, where)
    down = 0.5 if by_centre else 0
    planes = []
    for segment, (length_km, width_km) in zip(segments, sizes, strict=True):
        keys = header.keys | segment.keys
        strike = number(keys.get("STRIKE", keys.get("STRK")), "the strike", where)
        dip = number(keys.get("DIP"), "DIP", where)
        geometry.check_size(dip, length_km, width_km, where)
        positions = segment.positions
        check_positions(positions, where)
        keep = trimmed(positions, segment.slip, step_km=length_km, strike=strike, mean_slip=mean_slip)
        if keep.any():
            planes.append(geometry.rectangles(positions[keep], strike, dip, length_km, width_km, along=0.5, down=down))
    if not planes:
        raise InputError(f"{where}: no part of the model is left after trimming. Check the SLIP column.")
    return np.concatenate(planes)


def _hypocentre(header: _Segment, where: object, options: SourceOptions) -> Point | None:
    keys = ("LON", "LAT", "DEP")
    if not all(key in header.keys for key in keys):
        return None
    lon, lat = (number(header.keys[key], key, where) for key in keys[:2])
    return lon, lat, options.focal_depth(header.keys["DEP"], where)


def parse(text: str, where: object, name: str, options: SourceOptions) -> Source:
    """The source in an .fsp file, with one plane for each subfault that is left after trimming.

    `where` names the file in messages, and `name` names the source if the file has no `Event` line.
    """
    header, *listed = _split(text, where)
    segments = [segment for segment in (header, *listed) if segment.rows]
    if not segments:
        raise InputError(f"{where}: lists no subfaults. Is the file cut short?")
    limits.check(sum(len(segment.rows) for segment in segments), limits.PLANES, "subfaults", where)
    _check_complete(header, listed, where)

    by_centre = _GIVEN_BY_CENTRE.search(text) is not None
    planes = _slipped_planes(header, segments, by_centre, where)
    hypocentre = _hypocentre(header, where, options)
    event = _EVENT.search(text)
    title = " ".join(event["title"].split()) if event else name
    magnitude = options.own_magnitude(header.keys.get("MW"), where)
    return Source(title or name, magnitude, hypocentre=hypocentre, planes=planes, reference=title)
