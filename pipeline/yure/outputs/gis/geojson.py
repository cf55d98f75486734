"""Small vector layers, written without loading a GIS library."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from yure.outputs.view import Feature
from yure.sources.source import Source

if TYPE_CHECKING:
    import pandas as pd

_STATION_FIELDS = (
    *("station", "name", "status", "used", "why"),
    *("observed_class", "observed_intensity", "mapped_intensity"),
    *("observed_pga", "mapped_pga", "observed_pgv", "mapped_pgv"),
)
_THINNEST = 1e-4  # degrees: about 10 m


def collection(features: Iterable[Feature], note: str = "") -> str:
    content = [{"type": "Feature", "properties": properties, "geometry": shape} for shape, properties in features]
    return (
        json.dumps({"type": "FeatureCollection", "description": note, "features": content}, ensure_ascii=False) + "\n"
    )


def point(lon: float, lat: float) -> dict[str, Any]:
    """A whole minute of arc lies on a cell's edge, and with fewer digits would often cross it."""
    return {"type": "Point", "coordinates": [round(float(lon), 10), round(float(lat), 10)]}


def station_features(table: "pd.DataFrame") -> list[Feature]:
    """A conditioned map's stations, with what each observed and what the map has there."""
    about = table.reindex(columns=_STATION_FIELDS).astype(object)
    records = about.where(about.notna() & (about != ""), None).to_dict("records")
    return [(point(lon, lat), record) for lon, lat, record in zip(table["lon"], table["lat"], records, strict=True)]


def _outline(plane: np.ndarray) -> np.ndarray:
    """A plane from above, as a closed ring that runs anticlockwise. A vertical one is given a width, to be valid."""
    corners = plane[:, :2]
    along = (corners[1] - corners[0]) / max(float(np.hypot(*(corners[1] - corners[0]))), 1e-12)
    left = np.array([-along[1], along[0]])
    offsets = (corners[2:] - corners[0]) @ left
    if offsets.min() < _THINNEST and offsets.max() > -_THINNEST:
        reach = (corners - corners[0]) @ along
        start, end = corners[0] + reach.min() * along, corners[0] + reach.max() * along
        return np.round([start, end, end + _THINNEST * left, start + _THINNEST * left, start], 6)
    return corners[[0, 1, 2, 3, 0] if offsets.sum() > 0 else [0, 3, 2, 1, 0]]


def rupture_features(source: Source) -> tuple[str, list[Feature]]:
    """The kind of geometry, and the rupture as seen from above: a polygon a plane, or else its points."""
    about = {"name": source.name, "magnitude": source.magnitude, "scale": source.magnitude_scale}
    features: list[Feature] = []
    for plane in source.planes.round(5):
        depths = {"top_km": round(plane[:, 2].min(), 2), "bottom_km": round(plane[:, 2].max(), 2)}
        features.append(({"type": "Polygon", "coordinates": [_outline(plane).tolist()]}, about | depths))
    if features:
        return "Polygon", features
    depths = {"top_km": float(source.points[:, 2].min()), "bottom_km": float(source.points[:, 2].max())}
    return "Point", [
        ({"type": "MultiPoint", "coordinates": np.round(source.points[:, :2], 5).tolist()}, about | depths)
    ]
