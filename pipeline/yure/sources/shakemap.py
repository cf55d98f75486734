"""ShakeMap's rupture.json and fault.txt."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.documents import parse_json
from yure.files.text import number, plain
from yure.sources import geometry, usgs_ffm
from yure.sources.source import Source, check_positions


def _planes(rings: list[np.ndarray], where: object) -> np.ndarray:
    limits.check(sum(max(len(ring) // 2 - 1, 1) for ring in rings), limits.PLANES, "planes", where)
    for ring in rings:
        check_positions(ring, where)
    return np.concatenate([np.empty((0, 4, 3)), *(geometry.from_ring(ring, where) for ring in rings)])


def _runs(nested: Any, where: object, depth: int = 0) -> Iterator[list[list[float]]]:
    """Every list of positions, however it is nested: ShakeMap stores separate segments as holes of one polygon."""
    if not isinstance(nested, list) or not nested or depth > 5:
        raise InputError(f"{where}: the geometry's coordinates are not lists of [longitude, latitude, depth].")
    if not isinstance(nested[0], list):
        yield [[number(value, "a coordinate", where) for value in nested]]
    elif nested[0] and not isinstance(nested[0][0], list):
        yield [position for item in nested for run in _runs(item, where, depth + 1) for position in run]
    else:
        for item in nested:
            yield from _runs(item, where, depth + 1)


def _positions(run: list[list[float]], where: object, depth: float | None) -> np.ndarray:
    full = [[*position, depth] if len(position) == 2 and depth is not None else position for position in run]
    if any(len(position) != 3 for position in full):
        raise InputError(f"{where}: a position has no depth. Each needs [longitude, latitude, depth in km].")
    return np.array(full, dtype=float)


def parse_rupture(text: str, where: object, name: str) -> Source:
    document = parse_json(text, where)
    if usgs_ffm.looks_like(document):
        return usgs_ffm.parse(document, where, name)
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list) or not all(
        isinstance(f, dict) and isinstance(f.get("geometry"), dict) for f in features
    ):
        raise InputError(f"{where}: not a ShakeMap rupture. It needs GeoJSON features with a geometry.")
    metadata = document["metadata"] if isinstance(document.get("metadata"), dict) else {}

    def given(*keys: str) -> float | None:
        values = [(key, metadata[key]) for key in keys if metadata.get(key) not in (None, "")]
        return number(values[0][1], values[0][0], where) if values else None

    lon, lat, depth = given("lon"), given("lat"), given("depth")
    rings, points = [], [np.empty((0, 3))]
    for feature in features:
        kind = feature["geometry"].get("type")
        if kind not in ("Point", "MultiPoint", "Polygon", "MultiPolygon"):
            raise InputError(f"{where}: a {kind} is not a rupture. It must be a MultiPolygon or a Point.")
        if isinstance(feature.get("properties"), dict) and "station_type" in feature["properties"]:
            raise InputError(f"{where}: this is a station list. Give it with --stations, and a rupture as the source.")
        for run in _runs(feature["geometry"].get("coordinates"), where):
            if "Point" in kind:
                points.append(_positions(run, where, depth))
            else:
                rings.append(_positions(run, where, None))
    planes, cloud = _planes(rings, where), np.concatenate(points)
    hypocentre = None
    if depth is not None and len(planes) + len(cloud):
        if lon is None or lat is None:
            check_positions(np.concatenate([planes.reshape(-1, 3), cloud]), where)
            lon, lat, _ = Source(name, planes=planes, points=cloud).centre
        hypocentre = (lon, lat, depth)
    return Source(
        str(metadata.get("title") or metadata.get("locstring") or name).strip(),
        given("mag", "magnitude"),
        hypocentre=hypocentre,
        planes=planes,
        points=cloud,
        reference=str(metadata.get("reference") or "").strip(),
    )


def parse_fault_text(text: str, where: object, name: str) -> Source:
    """Lines of longitude, latitude and depth, with `>` between rings."""
    rings: list[list[list[float]]] = [[]]
    comments = []
    for count, raw in enumerate(text.split("\n"), start=1):
        line = plain(raw).replace('"', "").strip(",; \t")
        if line.startswith("#") or (rings == [[]] and line[:1].isalpha()):  # a comment, or a title above the points
            comments.append(line.lstrip("# "))
        elif line.startswith(">"):
            rings.append([])
        elif line:
            fields = re.split(r"[\s;]+", line)
            fields = [field.strip(",") for field in fields] if len(fields) == 3 else re.split(r"[\s,;]+", line)
            if len(fields) != 3:
                raise InputError(
                    f"{where}, line {count}: expected longitude, latitude and depth, and found {line[:40]!r}."
                )
            rings[-1].append([number(field, "a coordinate", f"{where}, line {count}") for field in fields])
    return Source(name, planes=_planes([np.array(ring) for ring in rings if ring], where), reference=" ".join(comments))
