"""Scenario TOML, format version 1. docs/scenarios.md describes it."""

import math
from typing import Annotated, Literal

import msgspec
import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.documents import Strict, parse_toml, toml_string
from yure.sources import geometry
from yure.sources.source import Point, Source, check_positions

EarthquakeType = Literal["crustal", "interface", "intraslab"]


class Plane(Strict):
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
    plane: list[Plane] = []
    points: list[Point] = []


def corners_of(planes: list[Plane], where: object) -> np.ndarray:
    limits.check(len(planes), limits.PLANES, "planes", where)
    corners = np.empty((len(planes), 4, 3))
    for number, plane in enumerate(planes):
        place = f"{where}, plane {number + 1}"
        position = plane.corner or plane.centre
        if position is None or (plane.corner and plane.centre):
            raise InputError(f"{place}: give either `corner` or `centre`, as [longitude, latitude].")
        check_positions(np.array([[*position, plane.top_depth]]), place)
        geometry.check_size(plane.dip, plane.length, plane.width, place)
        share = 0.5 if plane.centre else 0.0
        anchor = (*position, plane.top_depth + share * plane.width * math.sin(math.radians(plane.dip)))
        corners[number] = geometry.rectangles(anchor, plane.strike, plane.dip, plane.length, plane.width, share, share)[
            0
        ]
    return corners


def _moment_magnitude(scenario: _Scenario, where: object) -> float | None:
    parts = [plane.mw for plane in scenario.plane if plane.mw is not None]
    if parts and len(parts) < len(scenario.plane):
        raise InputError(f"{where}: some planes have `mw` and some do not. Give it for all, or once at the top.")
    total = math.log10(sum(10 ** (1.5 * mw) for mw in parts)) / 1.5 if parts else None
    if scenario.mw is None:
        if total is None and scenario.mj is None:
            raise InputError(f"{where}: missing key `mw` or `mj`. Give the moment magnitude, or JMA's.")
        return total
    if total is not None and abs(total - scenario.mw) > 0.051:
        raise InputError(
            f"{where}: `mw` is {scenario.mw:g}, but the planes' moments sum to {total:.2f}. Give one of them."
        )
    return scenario.mw


def parse(text: str, where: object, name: str) -> Source:
    scenario = parse_toml(text, _Scenario, where, "docs/scenarios.md")
    points = scenario.points
    if not scenario.plane and not points:
        if scenario.epicentre is None:
            raise InputError(
                f"{where}: no geometry. Give [[plane]] tables, `points`, or an `epicentre` for a point source."
            )
        points = [(*scenario.epicentre, scenario.depth)]
    planes, cloud = corners_of(scenario.plane, where), np.reshape(points, (-1, 3))
    check_positions(np.concatenate([planes.reshape(-1, 3), cloud]), where)
    lon, lat = scenario.epicentre or Source(name, planes=planes, points=cloud).centre[:2]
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
    )


def points_toml(source: Source, comment: str) -> str:
    """The scenario file of a source made of points."""
    rows = "".join(f"  [{lon:.4f}, {lat:.4f}, {depth:.2f}],\n" for lon, lat, depth in source.points)
    return (
        "".join(f"# {line}\n" for line in comment.splitlines())
        + f"format_version = 1\nname = {toml_string(source.name)}\nreference = {toml_string(source.reference)}\n"
        + f'mw = {source.magnitude}\ndepth = {source.focus[2]:.1f}\ntype = "{source.type}"\n'
        + f"# longitude, latitude, depth in km\npoints = [\n{rows}]\n"
    )
