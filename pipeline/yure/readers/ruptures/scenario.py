"""Scenario TOML, format version 1. docs/scenarios.md describes it."""

from typing import Annotated, Any, Literal

import msgspec
import numpy as np

from yure.errors import InputError
from yure.files.documents import Strict, parse_toml, toml_string
from yure.files.times import moment
from yure.readers.source_options import SourceOptions
from yure.sources.geometry import check_positions
from yure.sources.planes import Plane, corners_of, moment_magnitude
from yure.sources.source import Point, Source

EarthquakeType = Literal["crustal", "interface", "intraslab"]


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


def parse(text: str, where: object, name: str, options: SourceOptions) -> Source:
    """The source in a scenario file.

    `where` names the file in messages, and `name` names the source if the file does not.
    """
    given = {"depth": options.depth, "type": options.type}
    replaced: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    replaced |= {"mw": options.mw, "mj": options.mj} if options.has_magnitude else {}
    scenario = parse_toml(text, _Scenario, where, "docs/scenarios.md", replaced)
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
    mw = scenario.mw if options.has_magnitude else moment_magnitude(scenario.plane, scenario.mw, where)
    if mw is None and scenario.mj is None:
        raise InputError(f"{where}: missing key `mw` or `mj`. Give the moment magnitude, or JMA's.")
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
