"""USGS finite-fault models in FFM.geojson: a polygon for each subfault, with its slip, and depths in metres."""

from typing import Any

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.text import number
from yure.grid import geodesy
from yure.messages import Message
from yure.readers.ruptures import slip
from yure.readers.source_options import SourceOptions
from yure.sources import geometry
from yure.sources.geometry import check_positions
from yure.sources.source import Source

_SEGMENT_DEGREES = 3.0  # subfaults of one segment have the same strike to within this
_METRES_PER_KM = 1000
_LEAST_DEPTH_KM = 0.2  # a model that ends above this was written in km


def looks_like(document: Any) -> bool:
    """Whether parsed JSON is an FFM.geojson, which unlike a ShakeMap rupture has an `epicenter` in its metadata."""
    return (
        isinstance(document, dict)
        and isinstance(document.get("metadata"), dict)
        and "epicenter" in document["metadata"]
    )


def _slipped(planes: np.ndarray, slips: np.ndarray) -> np.ndarray:
    """The planes (n, 4, 3) that are left after trimming.

    Each segment is trimmed by itself. Its subfaults are listed together, and share a strike.
    """
    start, end, _, _ = planes.swapaxes(0, 1)  # of each top edge
    start_lon, start_lat, _ = start.T
    end_lon, end_lat, _ = end.T
    east = (end_lon - start_lon) * np.cos(np.radians(start_lat))
    strikes = np.degrees(np.arctan2(east, end_lat - start_lat))
    lengths_km = geodesy.separation(start_lon, start_lat, end_lon, end_lat)
    turn = abs((np.diff(strikes) + 90) % 180 - 90)  # an edge that runs backwards is no turn
    segment_starts = np.flatnonzero(turn > _SEGMENT_DEGREES) + 1
    keep = np.zeros(len(planes), dtype=bool)
    for members in np.split(np.arange(len(planes)), segment_starts):
        keep[members] = slip.trimmed(
            start[members],
            slips[members],
            step_km=lengths_km[members].mean(),
            strike=strikes[members[0]],
            mean_slip=slips.mean(),
        )
    return planes[keep]


def _corners(feature: dict[str, Any]) -> list[list[float]]:
    """The four corners of a subfault, without the point that closes its ring."""
    outer_ring = feature["geometry"]["coordinates"][0]
    return outer_ring[:4]


def parse(document: dict[str, Any], where: object, name: str, options: SourceOptions) -> Source:
    """The source in a parsed FFM.geojson, with one plane for each subfault that is left after trimming.

    `where` names the file in messages, and `name` names the source if the file gives no location.
    """
    try:
        focus, features = document["metadata"]["epicenter"], document["features"]
        limits.check(len(features), limits.PLANES, "subfaults", where)
        rings = np.array([_corners(feature) for feature in features], dtype=float) / (1, 1, _METRES_PER_KM)
        slips = np.array([feature["properties"]["slip"] for feature in features], dtype=float)
        lon, lat = (number(focus[key], key, where) for key in ("lon", "lat"))
        depth, mw = options.focal_depth(focus.get("depth"), where), options.own_magnitude(focus.get("mag"), where)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise InputError(f"{where}: not as in a USGS FFM.geojson ({type(error).__name__}: {error}).") from None
    check_positions(rings.reshape(-1, 3), where)
    _, _, depths_km = rings.T
    if depths_km.max() < _LEAST_DEPTH_KM:
        deepest_m = _METRES_PER_KM * depths_km.max()
        raise InputError(f"{where}: its deepest corner is {deepest_m:g} m. FFM.geojson is in metres.")
    subfaults = np.concatenate([geometry.from_ring(ring, where) for ring in rings])
    planes = _slipped(subfaults, slips)
    title = str(focus.get("location") or name).strip()
    return Source(title, mw, hypocentre=(lon, lat, depth), planes=planes, reference=Message("usgs_fault"))
