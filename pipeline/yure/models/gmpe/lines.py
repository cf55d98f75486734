"""Distances to the lines that regional corrections are measured from: the trench axis and the volcanic front."""

from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from yure.resources import csv_rows

_EARTH_RADIUS_KM = 6371


def _unit_vectors(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Points in degrees as vectors on the unit sphere, (points, 3)."""
    lon_rad, lat_rad = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat_rad) * np.cos(lon_rad), np.cos(lat_rad) * np.sin(lon_rad), np.sin(lat_rad)], axis=-1)


@cache
def _vertices(name: str) -> np.ndarray:
    """Of the line in that file, on the unit sphere, (vertices, 3)."""
    rows = csv_rows(Path(__file__).with_name(name))
    return _unit_vectors(*(np.array([float(row[axis]) for row in rows]) for axis in ("lon", "lat")))


def _signed_km(vertices: np.ndarray, lon: np.ndarray, lat: np.ndarray, *, goes_on: bool) -> np.ndarray:
    """The great-circle distance to a line, above zero on its right. With `goes_on`, its last segment has no end."""
    sites = _unit_vectors(lon, lat)
    shortest_chord, side = np.full(len(lon), np.inf), np.ones(len(lon))
    for number, (start, end) in enumerate(pairwise(vertices), start=2):
        segment = end - start
        greatest_share = np.inf if goes_on and number == len(vertices) else 1
        share_along = np.clip(((sites - start) * segment).sum(-1) / np.sum(segment**2), 0, greatest_share)
        nearest = start + share_along[:, None] * segment
        on_sphere = nearest / np.linalg.norm(nearest, axis=-1, keepdims=True)
        chord = np.linalg.norm(sites - on_sphere, axis=-1)
        side = np.where(chord < shortest_chord, np.copysign(1, (sites * np.cross(end, start)).sum(-1)), side)
        shortest_chord = np.minimum(shortest_chord, chord)
    return side * 2 * _EARTH_RADIUS_KM * np.arcsin(shortest_chord / 2)


@lru_cache(maxsize=12)
def _remembered(name: str, positions: bytes, *, goes_on: bool) -> np.ndarray:
    """Hazard asks about the same sites once for each depth of its sources."""
    return _signed_km(_vertices(name), *np.frombuffer(positions).reshape(2, -1), goes_on=goes_on)


def trench_distance(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """From each site, in degrees, to the axis of the Izu-Bonin, Japan and Kuril trenches, in km. All are (sites,)."""
    return abs(_remembered("japan_trench.csv", np.array([lon, lat], float).tobytes(), goes_on=False))


def volcanic_front_distance(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """The same to the volcanic front of south-west Japan. It is below zero behind the front, away from the Pacific."""
    return _remembered("volcanic_front.csv", np.array([lon, lat], float).tobytes(), goes_on=True).copy()
