"""OpenQuake rupture XML: single plane, multi-plane, simple fault and complex fault."""

import itertools
from xml.etree.ElementTree import Element

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.documents import parse_xml
from yure.files.text import number
from yure.grid import geodesy
from yure.readers.source_options import SourceOptions
from yure.sources import geometry
from yure.sources.geometry import check_positions
from yure.sources.source import Point, Source


def _child(parent: Element, tag: str, where: object) -> Element:
    found = parent.find(f".//{tag}")
    if found is None:
        raise InputError(f"{where}: <{parent.tag}> has no <{tag}>. Add it.")
    return found


def _value(parent: Element, tag: str, where: object) -> float:
    return number(_child(parent, tag, where).text, f"<{tag}>", where)


def _point(element: Element, where: object) -> Point:
    lon, lat, depth = (number(element.get(key), f"{key} of <{element.tag}>", where) for key in ("lon", "lat", "depth"))
    return lon, lat, depth


def _line(parent: Element, size: int, where: object) -> np.ndarray:
    """The positions (n, 3) of a posList with `size` numbers to a point. With two, the depth is zero."""
    text = _child(parent, "posList", where).text or ""
    values = [number(value, "a position", where) for value in text.split()]
    if len(values) % size or len(values) < 2 * size:
        raise InputError(f"{where}: the posList of <{parent.tag}> needs two or more points of {size} numbers each.")
    limits.check(len(values) // size, limits.PLANES, "planes", where)
    line = np.zeros((len(values) // size, 3))
    line[:, :size] = np.reshape(values, (-1, size))
    check_positions(line, where)
    return line


def _planar(surface: Element, where: object) -> np.ndarray:
    tags = ("topLeft", "topRight", "bottomLeft", "bottomRight")
    corners = np.array([_point(_child(surface, tag, where), where) for tag in tags])
    check_positions(corners, where)
    top, bottom = np.split(corners, 2)
    return geometry.between_edges(top, bottom)


def _mean_strike(lon: np.ndarray, lat: np.ndarray) -> float:
    """The azimuth in degrees of the vector sum of a trace's legs."""
    from pyproj import Geod

    azimuth, _, length = Geod(ellps="GRS80").inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
    legs = length * np.exp(1j * np.radians(azimuth))
    return np.degrees(np.angle(np.sum(legs)))


def _simple(fault: Element, where: object) -> np.ndarray:
    """The surface trace, carried down dip at right angles to its mean strike."""
    trace_lon, trace_lat, _ = _line(fault, size=2, where=where).T
    dip = _value(fault, "dip", where)
    upper_km = _value(fault, "upperSeismoDepth", where)
    lower_km = _value(fault, "lowerSeismoDepth", where)
    check_positions(np.array([[trace_lon[0], trace_lat[0], depth_km] for depth_km in (upper_km, lower_km)]), where)
    if not (1 <= dip <= 179 and 0 <= upper_km < lower_km):
        raise InputError(f"{where}: a simple fault needs a dip from 1 to 179, and its upper depth above its lower.")
    dip_direction = _mean_strike(trace_lon, trace_lat) + 90
    edges = []
    for depth_km in (upper_km, lower_km):
        offset_km = depth_km / np.tan(np.radians(dip))
        lon, lat, _ = geodesy.travel(trace_lon, trace_lat, dip_direction, offset_km)
        edges.append(np.column_stack([lon, lat, np.full(len(lon), depth_km)]))
    return geometry.between_edges(*edges)


def _complex(fault: Element, where: object) -> np.ndarray:
    """The planes between each edge and the next one down."""
    edges = [
        _child(fault, "faultTopEdge", where),
        *fault.iter("intermediateEdge"),
        _child(fault, "faultBottomEdge", where),
    ]
    lines = [_line(edge, size=3, where=where) for edge in edges]
    return np.concatenate([geometry.between_edges(upper, lower) for upper, lower in itertools.pairwise(lines)])


_SURFACES = {"planarSurface": _planar, "simpleFaultGeometry": _simple, "complexFaultGeometry": _complex}


def parse(text: str, where: object, name: str, options: SourceOptions) -> Source:
    """The one rupture in an OpenQuake XML file, as a source called `name`. `where` names the file in messages."""
    ruptures = [element for element in parse_xml(text, where).iter() if element.tag.endswith("Rupture")]
    if len(ruptures) != 1:
        raise InputError(
            f"{where}: holds {len(ruptures)} OpenQuake ruptures. It must hold one, such as a <singlePlaneRupture>."
        )
    rupture = ruptures[0]
    surfaces = [element for element in rupture.iter() if element.tag in _SURFACES]
    if not surfaces:
        raise InputError(
            f"{where}: <{rupture.tag}> has no plane, simple fault or complex fault. Other kinds are not read."
        )
    limits.check(len(surfaces), limits.PLANES, "planes", where)
    is_read = rupture.find("magnitude") is not None and not options.has_magnitude
    magnitude = _value(rupture, "magnitude", where) if is_read else None
    focus = rupture.find("hypocenter")
    if focus is not None and options.depth is not None:
        focus.set("depth", str(options.depth))
    hypocentre = None if focus is None else _point(focus, where)
    planes = np.concatenate([_SURFACES[surface.tag](surface, where) for surface in surfaces])
    return Source(name, magnitude, hypocentre=hypocentre, planes=planes)
