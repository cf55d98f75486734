"""A stand-in ground: the real outline of Japan, filled with made-up classes and rivers."""

from dataclasses import replace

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
from yure.maps.cellmap import CellMap
from yure.messages import Message

# From the lowest made-up ground to the highest: each class, and its share of the land in per cent.
_LADDER = {
    **{"19": 0.8, "18": 0.5, "17": 0.3, "16": 0.6, "15": 2.5, "14": 0.3, "13": 3.5, "12": 0.7, "11": 3, "10": 3},
    **{"9": 4, "8": 6, "7": 0.8, "3": 10, "6": 2, "2": 2, "5": 4, "1t": 24, "1p": 28, "4": 4},
}
_SPLIT = mesh.SPLITS["1km"]
_GOLDEN_ANGLE = 2.399963  # radians; its multiples spread evenly round the circle
_MARGIN_DEGREES = 0.1
_COAST_CELLS_PER_RIVER = 9


def _waves(lon: np.ndarray, lat: np.ndarray, degrees: float) -> np.ndarray:
    """Smooth noise with no random numbers, so that every machine makes the same ground.

    It is a sum of seven plane waves, whose lengths are of the order of `degrees`.
    """
    waves = []
    for angle in np.arange(1, 8) * _GOLDEN_ANGLE:
        along = lon * np.cos(angle) + lat * np.sin(angle)
        frequency = 5 + angle / 4
        phase = angle * angle
        waves.append(np.sin(along * frequency / degrees + phase))
    return np.sum(waves, axis=0) / 2


def _land() -> tuple[Window, np.ndarray]:
    """A window round Japan, and an image (height, width) of which of its cells are land."""
    west, south, east, north = japan().bounds
    corner_lon = [west - _MARGIN_DEGREES, east + _MARGIN_DEGREES]
    corner_lat = [south - _MARGIN_DEGREES, north + _MARGIN_DEGREES]
    window = Window.around(*mesh.locate(corner_lon, corner_lat, _SPLIT), _SPLIT)
    lon, lat = window.axes
    land = np.zeros((window.height, window.width), dtype=bool)
    for island in shapely.get_parts(japan()):
        shapely.prepare(island)
        west, south, east, north = island.bounds
        down, across = np.ix_((lat >= south) & (lat <= north), (lon >= west) & (lon <= east))
        land[down, across] |= shapely.contains_xy(island, lon[across], lat[down])
    return window, land


def _landforms(lon: np.ndarray, lat: np.ndarray, cells_from_sea: np.ndarray) -> np.ndarray:
    """Class codes that climb the ladder with a made-up height, which rises inland."""
    height = np.log(cells_from_sea + 3) + 0.45 * _waves(lon, lat, 1.3) + 0.25 * _waves(lon, lat, 0.25)
    cumulative_per_cent = np.cumsum(list(_LADDER.values()))
    class_tops = np.quantile(height, cumulative_per_cent[:-1] / 100)
    codes = np.array([CLASS_CODE[name] for name in _LADDER], np.uint8)
    return codes[np.searchsorted(class_tops, height)]


def _rivers(mouth_lon: np.ndarray, mouth_lat: np.ndarray) -> Rivers:
    """A winding line 0.2° long through each mouth."""
    heading = np.arange(len(mouth_lon))[:, None] * _GOLDEN_ANGLE
    along = np.linspace(-0.1, 0.1, 9)
    bend = 0.01 * np.sin(40 * along + heading)
    lon = mouth_lon[:, None] + along * np.cos(heading) - bend * np.sin(heading)
    lat = mouth_lat[:, None] + along * np.sin(heading) + bend * np.cos(heading)
    rivers = Rivers()
    rivers.add(shapely.linestrings(np.stack([lon, lat], axis=-1)))
    return rivers


def demo_ground() -> CellMap:
    """A made-up ground map of all Japan at 1 km, marked as synthetic. It needs no download."""
    window, land = _land()
    down, across = np.nonzero(land)
    row = (window.north - down).astype(np.int32)
    col = (window.west + across).astype(np.int32)
    lon, lat = mesh.centres(row, col, _SPLIT)
    cells_from_sea = ndimage.distance_transform_cdt(land)[down, across]

    landform = _landforms(lon, lat, cells_from_sea)
    scatter = np.exp(0.06 * _waves(lon, lat, 0.4)).astype(np.float32)
    avs30 = classes.median_avs30()[landform] * scatter
    mouths = np.flatnonzero(cells_from_sea == 1)[::_COAST_CELLS_PER_RIVER]
    rivers = _rivers(lon[mouths], lat[mouths])

    origin = Message("synthetic_ground")
    ground = build(RawMesh(row, col, _SPLIT, landform, avs30), rivers, _SPLIT, origin, {})
    ground.metadata = replace(ground.metadata, warnings=[Message("synthetic_ground_warning")])
    return ground
