"""OpenQuake rupture XML: single plane, multi-plane, simple fault and complex fault."""

import itertools
from xml.etree.ElementTree import Element

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.documents import parse_xml
from yure.files.text import number
from yure.grid import geodesy
from yure.sources import geometry
from yure.sources.source import Point, Source, check_positions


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
    values = [number(value, "a position", where) for value in (_child(parent, "posList", where).text or "").split()]
    if len(values) % size or len(values) < 2 * size:
        raise InputError(f"{where}: the posList of <{parent.tag}> needs two or more points of {size} numbers each.")
    limits.check(len(values) // size, limits.PLANES, "planes", where)
    line = np.pad(np.reshape(values, (-1, size)), ((0, 0), (0, 3 - size)))
    check_positions(line, where)
    return line


def _planar(surface: Element, where: object) -> np.ndarray:
    tags = ("topLeft", "topRight", "bottomLeft", "bottomRight")
    corners = np.array([_point(_child(surface, tag, where), where) for tag in tags])
    check_positions(corners, where)
    return geometry.between_edges(corners[:2], corners[2:])


def _simple(fault: Element, where: object) -> np.ndarray:
    """The surface trace, carried down dip at right angles to its mean strike."""
    trace = _line(fault, 2, where)
    dip, upper, lower = (_value(fault, tag, where) for tag in ("dip", "upperSeismoDepth", "lowerSeismoDepth"))
    check_positions(np.array([[*trace[0, :2], depth] for depth in (upper, lower)]), where)
    if not (1 <= dip <= 179 and 0 <= upper < lower):
        raise InputError(f"{where}: a simple fault needs a dip from 1 to 179, and its upper depth above its lower.")
    from pyproj import Geod

    azimuth, _, length = Geod(ellps="GRS80").inv(trace[:-1, 0], trace[:-1, 1], trace[1:, 0], trace[1:, 1])
    strike = np.degrees(np.angle(np.sum(length * np.exp(1j * np.radians(azimuth)))))
    edges = []
    for depth in (upper, lower):
        lon, lat, _ = geodesy.travel(trace[:, 0], trace[:, 1], strike + 90, depth / np.tan(np.radians(dip)))
        edges.append(np.column_stack([lon, lat, np.full(len(trace), depth)]))
    return geometry.between_edges(*edges)


def _complex(fault: Element, where: object) -> np.ndarray:
    edges = [
        _child(fault, "faultTopEdge", where),
        *fault.iter("intermediateEdge"),
        _child(fault, "faultBottomEdge", where),
    ]
    lines = [_line(edge, 3, where) for edge in edges]
    return np.concatenate([geometry.between_edges(upper, lower) for upper, lower in itertools.pairwise(lines)])


_SURFACES = {"planarSurface": _planar, "simpleFaultGeometry": _simple, "complexFaultGeometry": _complex}


def parse(text: str, where: object, name: str) -> Source:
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
    hypocentre = rupture.find("hypocenter")
    return Source(
        name,
        None if rupture.find("magnitude") is None else _value(rupture, "magnitude", where),
        hypocentre=None if hypocentre is None else _point(hypocentre, where),
        planes=np.concatenate([_SURFACES[surface.tag](surface, where) for surface in surfaces]),
    )
