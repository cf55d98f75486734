"""A stand-in ground: the real outline of Japan, filled with made-up classes and rivers."""

import numpy as np
import shapely
from scipy import ndimage

from yure.grid import mesh
from yure.grid.mesh import Window
from yure.ground import classes
from yure.ground.build import build
from yure.ground.classes import RawMesh
from yure.ground.outline import japan
from yure.ground.rivers import Rivers
from yure.landforms import CLASS_CODE
from yure.maps.cellmap import SYNTHETIC, CellMap

# From the lowest made-up ground to the highest: each class, and its share of the land in per cent.
_LADDER = {
    **{"19": 0.8, "18": 0.5, "17": 0.3, "16": 0.6, "15": 2.5, "14": 0.3, "13": 3.5, "12": 0.7, "11": 3, "10": 3},
    **{"9": 4, "8": 6, "7": 0.8, "3": 10, "6": 2, "2": 2, "5": 4, "1t": 24, "1p": 28, "4": 4},
}


def _waves(lon: np.ndarray, lat: np.ndarray, degrees: float) -> np.ndarray:
    """Smooth noise with no random numbers, so that every machine makes the same ground."""
    turns = np.arange(1, 8) * 2.399963
    waves = [np.sin((lon * np.cos(t) + lat * np.sin(t)) * (5 + t / 4) / degrees + t * t) for t in turns]
    return np.sum(waves, axis=0) / 2


def _land() -> tuple[Window, np.ndarray]:
    west, south, east, north = japan().bounds
    window = Window.around(*mesh.locate([west - 0.1, east + 0.1], [south - 0.1, north + 0.1], 1), 1)
    lon, lat = window.axes
    land = np.zeros((window.height, window.width), dtype=bool)
    for island in shapely.get_parts(japan()):
        shapely.prepare(island)
        west, south, east, north = island.bounds
        box = np.ix_((lat >= south) & (lat <= north), (lon >= west) & (lon <= east))
        land[box] |= shapely.contains_xy(island, lon[box[1]], lat[box[0]])
    return window, land


def demo_ground() -> CellMap:
    window, land = _land()
    down, across = np.nonzero(land)
    row, col = (window.north - down).astype(np.int32), (window.west + across).astype(np.int32)
    lon, lat = mesh.centres(row, col, 1)
    inland = ndimage.distance_transform_cdt(land)[down, across]
    height = np.log(inland + 3) + 0.45 * _waves(lon, lat, 1.3) + 0.25 * _waves(lon, lat, 0.25)
    edges = np.quantile(height, np.cumsum(list(_LADDER.values()))[:-1] / 100)
    landform = np.array([CLASS_CODE[name] for name in _LADDER], np.uint8)[np.searchsorted(edges, height)]
    avs30 = classes.median_avs30()[landform] * np.exp(0.06 * _waves(lon, lat, 0.4)).astype(np.float32)

    mouths = np.flatnonzero(inland == 1)[::9]
    heading, step = np.arange(len(mouths))[:, None] * 2.399963, np.linspace(-0.1, 0.1, 9)
    bend = 0.01 * np.sin(40 * step + heading)
    x = lon[mouths, None] + step * np.cos(heading) - bend * np.sin(heading)
    y = lat[mouths, None] + step * np.sin(heading) + bend * np.cos(heading)
    rivers = Rivers()
    rivers.add(shapely.linestrings(np.stack([x, y], axis=-1)))

    origin = f"{SYNTHETIC}: made-up classes and rivers in a Natural Earth outline"
    ground = build(RawMesh(row, col, 1, landform, avs30), rivers, 1, origin, {})
    ground.attrs["warnings"] = f"{SYNTHETIC}: the classes are made up, so this map says nothing about real places"
    return ground
