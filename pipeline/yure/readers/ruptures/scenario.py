"""Scenario TOML, format version 1. docs/scenarios.md describes it."""

import math
from typing import Annotated, Any, Literal

import msgspec
import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.documents import Strict, parse_toml, toml_string
from yure.files.times import moment
from yure.sources import geometry
from yure.sources.source import Point, Source, check_positions

EarthquakeType = Literal["crustal", "interface", "intraslab"]
_MW_ROUNDING = 0.051  # how far a stated Mw may be from that of the planes' summed moments


class Plane(Strict):
    """One [[plane]] table: a rectangle, with angles in degrees and sizes in km.

    It is placed by the longitude and latitude of either `corner`, the end of the top edge from which the strike runs,
    or `centre`, the point above its middle.
    """

    strike: Annotated[float, msgspec.Meta(ge=-360, le=360)]
    dip: float
    length: float
    width: float
    top_depth: Annotated[float, msgspec.Meta(ge=0)]
    corner: tuple[float, float] | None = None
    centre: tuple[float, float] | None = None
    mw: Annotated[float, msgspec.Meta(ge=1, le=10)] | None = None


class _Scenario(Strict):
    depth: Annotated[float, msgspec.Meta(ge=0)]
    format_version: int = 1
    name: str = ""
    reference: str = ""
    type: EarthquakeType | None = None
    mw: float | None = None
    mj: float | None = None
    epicentre: tuple[float, float] | None = None
    time: Any = None  # a TOML date-time, or text
    plane: list[Plane] = []
    points: list[Point] = []


def _corners(plane: Plane, place: str) -> np.ndarray:
    """The corners (1, 4, 3) of one plane."""
    position = plane.corner or plane.centre
    if position is None or (plane.corner and plane.centre):
        raise InputError(f"{place}: give either `corner` or `centre`, as [longitude, latitude].")
    lon, lat = position
    check_positions(np.array([[lon, lat, plane.top_depth]]), place)
    geometry.check_size(plane.dip, plane.length, plane.width, place)
    share = 0.5 if plane.centre else 0.0  # of the length and of the width, from the corner to the position
    depth_km = plane.top_depth + share * plane.width * math.sin(math.radians(plane.dip))
    anchor = (lon, lat, depth_km)
    return geometry.rectangles(anchor, plane.strike, plane.dip, plane.length, plane.width, along=share, down=share)


def corners_of(planes: list[Plane], where: object) -> np.ndarray:
    """Check the planes, and return their corners (n, 4, 3) as longitude, latitude and depth in km."""
    limits.check(len(planes), limits.PLANES, "planes", where)
    corners = [_corners(plane, f"{where}, plane {number}") for number, plane in enumerate(planes, start=1)]
    return np.concatenate([np.empty((0, 4, 3)), *corners])


def _moment_magnitude(scenario: _Scenario, where: object) -> float | None:
    """The stated Mw, or else that of the planes' summed moments, with M0 ∝ 10^(1.5 Mw). None if only Mj is given."""
    parts = [plane.mw for plane in scenario.plane if plane.mw is not None]
    if parts and len(parts) < len(scenario.plane):
        raise InputError(f"{where}: some planes have `mw` and some do not. Give it for all, or once at the top.")
    moment = sum(10 ** (1.5 * mw) for mw in parts)
    total = math.log10(moment) / 1.5 if parts else None
    if scenario.mw is None:
        if total is None and scenario.mj is None:
            raise InputError(f"{where}: missing key `mw` or `mj`. Give the moment magnitude, or JMA's.")
        return total
    if total is not None and abs(total - scenario.mw) > _MW_ROUNDING:
        raise InputError(
            f"{where}: `mw` is {scenario.mw:g}, but the planes' moments sum to {total:.2f}. Give one of them."
        )
    return scenario.mw


def parse(text: str, where: object, name: str) -> Source:
    """The source in a scenario file.

    `where` names the file in messages, and `name` names the source if the file does not.
    """
    scenario = parse_toml(text, _Scenario, where, "docs/scenarios.md")
    points = scenario.points
    if not scenario.plane and not points:
        if scenario.epicentre is None:
            raise InputError(
                f"{where}: no geometry. Give [[plane]] tables, `points`, or an `epicentre` for a point source."
            )
        points = [(*scenario.epicentre, scenario.depth)]
    planes = corners_of(scenario.plane, where)
    cloud = np.reshape(points, (-1, 3))
    check_positions(np.concatenate([planes.reshape(-1, 3), cloud]), where)
    lon, lat, *_ = scenario.epicentre or Source(name, planes=planes, points=cloud).centre
    mw = _moment_magnitude(scenario, where)
    return Source(
        scenario.name or name,
        magnitude=scenario.mj if mw is None else mw,
        magnitude_scale="Mj" if mw is None else "Mw",
        mj=None if mw is None else scenario.mj,
        hypocentre=(lon, lat, scenario.depth),
        type=scenario.type,
        planes=planes,
        points=cloud,
        reference=scenario.reference,
        time=moment(scenario.time, where),
    )


def points_toml(source: Source, comment: str) -> str:
    """The text of a scenario file for a source made of points, with `comment` as its opening lines."""
    _, _, focal_depth_km = source.focus
    lines = [
        *(f"# {line}" for line in comment.splitlines()),
        "format_version = 1",
        f"name = {toml_string(source.name)}",
        f"reference = {toml_string(source.reference)}",
        f"mw = {source.magnitude}",
        f"depth = {focal_depth_km:.1f}",
        f'type = "{source.type}"',
        "# longitude, latitude, depth in km",
        "points = [",
        *(f"  [{lon:.4f}, {lat:.4f}, {depth:.2f}]," for lon, lat, depth in source.points),
        "]",
    ]
    return "\n".join(lines) + "\n"
