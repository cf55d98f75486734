"""USGS finite-fault models in FFM.geojson: a polygon for each subfault, with its slip, and depths in metres."""

from typing import Any

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.text import number
from yure.grid import geodesy
from yure.sources import geometry, slip
from yure.sources.source import Source, check_positions

_SEGMENT_DEGREES = 3.0  # subfaults of one segment have the same strike to within this


def looks_like(document: Any) -> bool:
    return (
        isinstance(document, dict)
        and isinstance(document.get("metadata"), dict)
        and "epicenter" in document["metadata"]
    )


def _slipped(planes: np.ndarray, slips: np.ndarray) -> np.ndarray:
    """Each segment is trimmed by itself. Its subfaults are listed together, and share a strike."""
    start, end = planes[:, 0], planes[:, 1]
    east = (end[:, 0] - start[:, 0]) * np.cos(np.radians(start[:, 1]))
    strikes = np.degrees(np.arctan2(east, end[:, 1] - start[:, 1]))
    lengths = geodesy.separation(start[:, 0], start[:, 1], end[:, 0], end[:, 1])
    turns = abs((np.diff(strikes) + 90) % 180 - 90) > _SEGMENT_DEGREES
    kept = [
        slip.trimmed(start[at], slips[at], step_km=lengths[at].mean(), strike=strikes[at[0]], mean_slip=slips.mean())
        for at in np.split(np.arange(len(planes)), np.flatnonzero(turns) + 1)
    ]
    return planes[np.concatenate(kept)]


def parse(document: dict[str, Any], where: object, name: str) -> Source:
    try:
        focus, features = document["metadata"]["epicenter"], document["features"]
        limits.check(len(features), limits.PLANES, "subfaults", where)
        rings = np.array([feature["geometry"]["coordinates"][0][:4] for feature in features], dtype=float) / (
            1,
            1,
            1000,
        )
        slips = np.array([feature["properties"]["slip"] for feature in features], dtype=float)
        lon, lat, depth, mw = (number(focus[key], key, where) for key in ("lon", "lat", "depth", "mag"))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise InputError(f"{where}: not as in a USGS FFM.geojson ({type(error).__name__}: {error}).") from None
    check_positions(rings.reshape(-1, 3), where)
    if rings[..., 2].max() < 0.2:
        raise InputError(f"{where}: its deepest corner is {1000 * rings[..., 2].max():g} m. FFM.geojson is in metres.")
    planes = _slipped(np.concatenate([geometry.from_ring(ring, where) for ring in rings]), slips)
    title = str(focus.get("location") or name).strip()
    return Source(title, mw, hypocentre=(lon, lat, depth), planes=planes, reference="Fault: USGS finite-fault model")
