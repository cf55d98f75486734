"""The bundled outline of Japan (Natural Earth, public domain)."""

from functools import cache

import shapely

from yure.resources import LAYERS


@cache
def japan() -> shapely.Geometry:
    """The land of Japan in degrees, prepared for fast point-in-polygon tests."""
    outline = shapely.from_geojson((LAYERS / "japan_outline.geojson").read_text(encoding="utf-8"))
    shapely.prepare(outline)
    return outline
