"""The bundled outline of Japan (Natural Earth, public domain)."""

from functools import cache

import shapely

from yure.resources import LAYERS


@cache
def japan() -> shapely.Geometry:
    outline = shapely.from_geojson((LAYERS / "japan_outline.geojson").read_text(encoding="utf-8"))
    shapely.prepare(outline)
    return outline
