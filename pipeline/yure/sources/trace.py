"""Fault planes below a line on the map."""

from typing import Any

import numpy as np

from yure.errors import InputError
from yure.grid import geodesy
from yure.sources.geometry import check_positions

_WIGGLE_KM = 1.0  # a line that keeps this close to a straight one is taken as straight
_STRAND_KM = 3.0  # lines that are closer than this are of one plane at depth
_SHORTEST_KM = 0.001  # a double click leaves two vertices in one place
_MOST_PIECES = 500
_KM_PER_DEGREE = 111.2
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def _flat_km(line: np.ndarray) -> np.ndarray:
    """East and north of the line's first point, (points, 2)."""
    return (line - line[0]) * _KM_PER_DEGREE * (np.cos(np.radians(line[:, 1].mean())), 1)


def _pieces(given: Any) -> list[np.ndarray]:
    """The points (n, 2) of each part of a line."""
    import shapely

    try:
        is_shape = isinstance(given, shapely.LineString | shapely.MultiLineString)
        listed = [part.coords for part in shapely.get_parts(given)] if is_shape else [given]
        pieces = [np.array(points, dtype=float)[:, :2] for points in listed]
    except (TypeError, ValueError, IndexError):
        pieces = []
    if not pieces or any(line.ndim != 2 or line.shape[1] != 2 or len(line) < 2 for line in pieces):
        raise InputError("line: give one shapely LineString, or a list of (longitude, latitude) in degrees.")
    check_positions(np.pad(np.concatenate(pieces), ((0, 0), (0, 1))), "line")
    return pieces


def _chained(pieces: list[np.ndarray]) -> list[np.ndarray]:
    """A piece that starts where another ends, within a wiggle, is joined to it. The nearest are joined first."""
    while len(pieces) > 1:
        ends, starts = (np.array([line[at] for line in pieces]) for at in (-1, 0))
        gaps = geodesy.separation(ends[:, :1], ends[:, 1:], *starts.T)
        np.fill_diagonal(gaps, np.inf)
        one, other = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[one, other] > _WIGGLE_KM:
            break
        rest = [line for number, line in enumerate(pieces) if number not in (one, other)]
        pieces = [*rest, np.concatenate([pieces[one], pieces[other]])]
    return pieces


def _bends(line: np.ndarray) -> np.ndarray:
    import shapely

    numbered = shapely.LineString(np.column_stack([_flat_km(line), np.arange(len(line))]))
    simplified = numbered.simplify(_WIGGLE_KM, preserve_topology=False)
    return line[shapely.get_coordinates(simplified, include_z=True)[:, 2].astype(int)]


def straightened(given: Any, *, is_vertical: bool = False) -> list[np.ndarray]:
    """Each separate part of a line, the longest first, as the points (n, 2) at which it really bends.

    The wiggles of digitising would add to its length. Only a vertical fault may turn back, since it dips to no side.
    """
    pieces = _pieces(given)
    if len(pieces) > _MOST_PIECES:
        raise InputError(f"line: it has {len(pieces):,} parts. Give the trace of one fault.")
    pieces = list({min(line.tobytes(), line[::-1].tobytes()): line for line in pieces[::-1]}.values())[
        ::-1
    ]  # no copies
    parts = [line for line in map(_bends, _chained(pieces)) if length_km(line) > _SHORTEST_KM]
    turns_back = [(np.diff(km, axis=0) @ km[-1] <= 0).any() for km in map(_flat_km, parts)]
    if not parts or (any(turns_back) and not is_vertical):
        raise InputError("line: it has no length, or turns back on itself. Give it from one end to the other.")
    return sorted(parts, key=length_km, reverse=True)


def _strike(line: np.ndarray) -> float:
    east, north = _flat_km(line)[-1]
    return float(np.degrees(np.arctan2(east, north)))


def are_opposed(parts: list[np.ndarray]) -> bool:
    """Whether a part runs against the first, as when traces that were drawn from either end are merged."""
    return any(np.cos(np.radians(_strike(line) - _strike(parts[0]))) < -0.5 for line in parts)


def lie_side_by_side(parts: list[np.ndarray]) -> bool:
    """Whether over a tenth of the length is drawn twice, or as strands of one fault within a few km of each other."""
    import shapely

    km = np.split(_flat_km(np.concatenate(parts)), np.cumsum([len(line) for line in parts[:-1]], dtype=int))
    lines = [shapely.LineString(points) for points in km]
    covered = shapely.union_all(shapely.buffer(lines, _STRAND_KM / 2, cap_style="flat")).area / _STRAND_KM
    return bool(covered < 0.9 * shapely.length(lines).sum())


def dip_side(line: np.ndarray, dip: float) -> str:
    """The point of the compass towards which the fault dips."""
    return _COMPASS[round((_strike(line) + (90 if dip < 90 else -90)) / 45) % len(_COMPASS)]


def length_km(line: np.ndarray) -> float:
    return float(geodesy.separation(*line[:-1].T, *line[1:].T).sum())


def area_km2(planes: np.ndarray) -> float:
    corners = geodesy.points_xyz(planes)
    diagonals = corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]
    return float(np.linalg.norm(np.cross(*diagonals), axis=-1).sum() / 2)


def planes_below(line: np.ndarray, dip: float, width: float, top_depth: float) -> np.ndarray:
    """The corners (n, 4, 3). All the planes dip one way, to the right of the whole line, so that none fans out."""
    dip_direction, dip_radians = _strike(line) + 90, np.radians(dip)
    lon, lat, _ = geodesy.travel(line[:, 0], line[:, 1], dip_direction, width * np.cos(dip_radians))
    top = np.column_stack([line, np.full(len(line), top_depth)])
    bottom = np.column_stack([lon, lat, top[:, 2] + width * np.sin(dip_radians)])
    return np.stack([top[:-1], top[1:], bottom[1:], bottom[:-1]], axis=1)
