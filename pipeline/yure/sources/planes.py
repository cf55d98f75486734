"""Rectangles as a scenario gives them, by position, strike, dip and size."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import msgspec
import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.documents import Strict
from yure.sources import geometry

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


def _corners(plane: Plane, place: str) -> np.ndarray:
    """The corners (1, 4, 3) of one plane."""
    position = plane.corner or plane.centre
    if position is None or (plane.corner and plane.centre):
        raise InputError(f"{place}: give either `corner` or `centre`, as [longitude, latitude].")
    lon, lat = position
    geometry.check_positions(np.array([[lon, lat, plane.top_depth]]), place)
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


def from_mappings(given: Iterable[Mapping[str, Any]]) -> list[Plane]:
    """Planes from Python, with the keys of a scenario's [[plane]] tables."""
    try:
        rows = given.to_dict("records") if hasattr(given, "to_dict") else given  # a DataFrame
        listed = [{key: np.asarray(value).tolist() for key, value in plane.items()} for plane in rows]
        return msgspec.convert(listed, list[Plane])
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            f"planes: give a list of dictionaries, each with corner or centre, strike, dip, length, width and "
            f"top_depth ({error})."
        ) from None


def moment_magnitude(planes: list[Plane], stated: float | None, where: object) -> float | None:
    """The stated Mw, or else that of the planes' summed moments, with M0 ∝ 10^(1.5 Mw), or else None."""
    parts = [plane.mw for plane in planes if plane.mw is not None]
    if not parts:
        return stated
    if len(parts) < len(planes):
        raise InputError(f"{where}: some planes have `mw` and some do not. Give it for all, or once at the top.")
    total = math.log10(sum(10 ** (1.5 * mw) for mw in parts)) / 1.5
    if stated is not None and abs(total - stated) > _MW_ROUNDING:
        raise InputError(f"{where}: `mw` is {stated:g}, but the planes' moments sum to {total:.2f}. Give one of them.")
    return total if stated is None else stated
