"""ShakeMap's rupture.json and fault.txt."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.documents import parse_json
from yure.files.text import number, plain
from yure.files.times import moment
from yure.readers.ruptures import usgs_ffm
from yure.readers.source_options import SourceOptions
from yure.sources import geometry
from yure.sources.geometry import check_positions
from yure.sources.source import Source

_MOST_NESTING = 5  # of the lists in a geometry's coordinates


def _planes(rings: list[np.ndarray], where: object) -> np.ndarray:
    """Check the rings, and return the corners (n, 4, 3) of all their planes."""
    plane_count = sum(max(len(ring) // 2 - 1, 1) for ring in rings)
    limits.check(plane_count, limits.PLANES, "planes", where)
    for ring in rings:
        check_positions(ring, where)
    return np.concatenate([np.empty((0, 4, 3)), *(geometry.from_ring(ring, where) for ring in rings)])


def _runs(nested: Any, where: object, level: int = 0) -> Iterator[list[list[float]]]:
    """Every list of positions, however it is nested: ShakeMap stores separate segments as holes of one polygon."""
    if not isinstance(nested, list) or not nested or level > _MOST_NESTING:
        raise InputError(f"{where}: the geometry's coordinates are not lists of [longitude, latitude, depth].")
    first = nested[0]
    if not isinstance(first, list):  # one position
        yield [[number(value, "a coordinate", where) for value in nested]]
    elif first and not isinstance(first[0], list):  # a list of positions
        yield [position for item in nested for run in _runs(item, where, level + 1) for position in run]
    else:
        for item in nested:
            yield from _runs(item, where, level + 1)


def _positions(run: list[list[float]], where: object, default_depth_km: float | None) -> np.ndarray:
    """A run as an array (n, 3). A position with no depth takes the default, if there is one."""
    if default_depth_km is not None:
        run = [[*position, default_depth_km] if len(position) == 2 else position for position in run]
    if any(len(position) != 3 for position in run):
        raise InputError(f"{where}: a position has no depth. Each needs [longitude, latitude, depth in km].")
    return np.array(run, dtype=float)


def _features(document: Any, where: object) -> list[dict[str, Any]]:
    """The features of a GeoJSON collection, or the document itself if it is a single feature."""
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list) or not all(
        isinstance(feature, dict) and isinstance(feature.get("geometry"), dict) for feature in features
    ):
        raise InputError(f"{where}: not a ShakeMap rupture. It needs GeoJSON features with a geometry.")
    return features


def _stated(metadata: dict[str, Any], keys: list[str], where: object) -> float | None:
    """The number under the first of these keys that is not blank."""
    for key in keys:
        if metadata.get(key) not in (None, ""):
            return number(metadata[key], key, where)
    return None


def _planes_and_points(
    features: list[dict[str, Any]], focal_depth_km: float | None, where: object
) -> tuple[np.ndarray, np.ndarray]:
    """The planes (n, 4, 3) and points (m, 3) of the features. A point with no depth lies at the focal depth."""
    rings = []
    points = [np.empty((0, 3))]
    for feature in features:
        kind = feature["geometry"].get("type")
        if kind not in ("Point", "MultiPoint", "Polygon", "MultiPolygon"):
            raise InputError(f"{where}: a {kind} is not a rupture. It must be a MultiPolygon or a Point.")
        for run in _runs(feature["geometry"].get("coordinates"), where):
            if "Point" in kind:
                points.append(_positions(run, where, focal_depth_km))
            else:
                rings.append(_positions(run, where, None))
    return _planes(rings, where), np.concatenate(points)


def _origin_time(metadata: dict[str, Any], where: object) -> datetime | None:
    """A rupture is of use without its time, so one that cannot be read is left out."""
    try:
        return moment(metadata.get("time"), where, in_utc=True)
    except InputError:
        return None


def parse_rupture(text: str, where: object, name: str, options: SourceOptions) -> Source:
    """The source in a ShakeMap rupture.json, or in a USGS FFM.geojson.

    `where` names the file in messages, and `name` names the source if the file does not. A focal depth with no
    epicentre is placed under the rupture's centre.
    """
    document = parse_json(text, where)
    if usgs_ffm.looks_like(document):
        return usgs_ffm.parse(document, where, name, options)
    features = _features(document, where)
    metadata = document["metadata"] if isinstance(document.get("metadata"), dict) else {}
    lon, lat = (_stated(metadata, [key], where) for key in ("lon", "lat"))
    depth_km = _stated(metadata, ["depth"], where) if options.depth is None else options.depth
    planes, points = _planes_and_points(features, depth_km, where)
    hypocentre = None
    if depth_km is not None and (len(planes) or len(points)):
        if lon is None or lat is None:
            rupture = Source(name, planes=planes, points=points)
            check_positions(rupture.vertices * (1, 1, not rupture.is_point), where)  # a focus is checked later
            lon, lat, _ = rupture.centre
        hypocentre = (lon, lat, depth_km)
    return Source(
        str(metadata.get("title") or metadata.get("locstring") or name).strip(),
        magnitude=None if options.has_magnitude else _stated(metadata, ["mag", "magnitude"], where),
        hypocentre=hypocentre,
        planes=planes,
        points=points,
        reference=str(metadata.get("reference") or "").strip(),
        time=_origin_time(metadata, where),
    )


def _position_on(line: str, place: str) -> list[float]:
    """The three numbers on a line. Commas separate them only if spaces and semicolons do not, as one may be decimal."""
    fields = [field.strip(",") for field in re.split(r"[\s;]+", line)]
    if len(fields) != 3:
        fields = re.split(r"[\s,;]+", line)
    if len(fields) != 3:
        raise InputError(f"{place}: expected longitude, latitude and depth, and found {line[:40]!r}.")
    return [number(field, "a coordinate", place) for field in fields]


def parse_fault_text(text: str, where: object, name: str, _: SourceOptions) -> Source:
    """The source in a ShakeMap fault.txt: lines of longitude, latitude and depth in km, with `>` between rings.

    The format has no magnitude or hypocentre. Its comments become the source's reference.
    """
    rings: list[list[list[float]]] = [[]]
    comments = []
    for line_number, raw in enumerate(text.split("\n"), start=1):
        line = plain(raw).replace('"', "").strip(",; \t")
        is_title = rings == [[]] and line[:1].isalpha()  # words above the first point
        if line.startswith("#") or is_title:
            comments.append(line.lstrip("# "))
        elif line.startswith(">"):
            rings.append([])
        elif line:
            rings[-1].append(_position_on(line, f"{where}, line {line_number}"))
    planes = _planes([np.array(ring) for ring in rings if ring], where)
    return Source(name, planes=planes, reference=" ".join(comments))
