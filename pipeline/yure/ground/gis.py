"""Class rasters and polygons, sampled at the centres of the 250 m cells."""

import io
import warnings
from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import rasterio
from pyproj import Transformer
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.features import rasterize
from rasterio.transform import from_bounds
from rasterio.warp import transform_bounds
from shapely import box

from yure.errors import InputError
from yure.files.crs import TOKYO, WORLD
from yure.files.inputs import InputFile
from yure.grid import mesh
from yure.grid.mesh import Window
from yure.maps.cellmap import Box

_SPLIT, _BLOCK = 4, 640


def assumed_crs(datum: str) -> str:
    return TOKYO if datum == "tokyo" else WORLD


def _blocks(bounds: Box, where: object) -> Iterator[Window]:
    west, south, east, north = np.clip(bounds, [122, 20, 122, 20], [155, 46, 155, 46])
    if not (west < east and south < north):
        raise InputError(f"{where}: lies outside Japan. Check its CRS.")
    (bottom, top), (left, right) = mesh.locate([west, east], [south, north], _SPLIT)
    for row in range(top, bottom - 1, -_BLOCK):
        for col in range(left, right + 1, _BLOCK):
            yield Window(_SPLIT, row, col, min(_BLOCK, row - bottom + 1), min(_BLOCK, right - col + 1))


def _joined(parts: list[tuple[np.ndarray, ...]], where: object) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if not sum(len(part[0]) for part in parts):
        raise InputError(f"{where}: covers the centre of no mesh cell with a class. Check the layer and its CRS.")
    row, col, values = (np.concatenate(column) for column in zip(*parts, strict=True))
    return row.astype(np.int32), col.astype(np.int32), values


def sample_polygons(
    layer: gpd.GeoDataFrame, landform: np.ndarray, where: object
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Row, column and feature of each covered cell. Polygons of different classes may not overlap on a cell."""
    parts: list[tuple[np.ndarray, ...]] = []
    geometries = np.asarray(layer.geometry)
    for block in _blocks(layer.total_bounds, where):
        features = np.sort(layer.sindex.query(box(*block.bounds)))
        if len(features):
            grid = from_bounds(*block.bounds, block.width, block.height)
            last, first = (
                rasterize(
                    zip(geometries[order], order, strict=True),
                    (block.height, block.width),
                    -1,
                    transform=grid,
                    dtype="int32",
                )
                for order in (features, features[::-1])
            )
            down, across = np.nonzero(last >= 0)
            one, other = first[down, across], last[down, across]
            clash = landform[one] != landform[other]
            # A centre exactly on a shared edge is burnt by both polygons, and is no overlap.
            for a, b in np.unique(np.c_[one[clash], other[clash]], axis=0):
                if geometries[a].buffer(0).intersection(geometries[b].buffer(0)).area > np.prod(block.cell_size) / 2:
                    raise InputError(
                        f"{where}: features {a + 1} and {b + 1} overlap and differ in class. Mend the layer."
                    )
            parts.append((block.north - down, block.west + across, other))
    return _joined(parts, where)


def _address(file: InputFile) -> str | io.BytesIO:
    """GDAL finds a raster's sidecar files, such as its .prj, only on disk or directly in a zip."""
    path = file.path.absolute().as_posix()
    if file.member is None:
        return path
    reachable = file.member.isascii() and path.lower().endswith(".zip") and ".zip/" not in file.member.lower()
    return f"/vsizip/{path}/{file.member}" if reachable else io.BytesIO(file.read())


def sample_raster(file: InputFile, datum: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Row, column and value of each cell whose centre has a value other than zero in the first band."""
    parts: list[tuple[np.ndarray, ...]] = []
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            rasterio.open(_address(file)) as raster,
        ):
            if raster.crs is None and not (122 <= raster.bounds.right <= 180 and 0 < raster.bounds.top < 90):
                raise InputError(f"{file}: has no CRS, and is not in degrees over Japan. Assign its CRS.")
            if raster.count > 1:
                raise InputError(f"{file}: has {raster.count} bands. A class raster has one, of class numbers.")
            crs = raster.crs or assumed_crs(datum)
            to_raster = Transformer.from_crs(WORLD, crs, always_xy=True)
            west, south, east, north = transform_bounds(crs, WORLD, *raster.bounds)
            for block in _blocks((west, min(south, north), east, max(south, north)), file):
                x, y = ~raster.transform * to_raster.transform(*np.meshgrid(*block.axes))
                down, across = np.nonzero((x >= 0) & (x < raster.width) & (y >= 0) & (y < raster.height))
                if len(down):
                    i, j = y[down, across].astype(int), x[down, across].astype(int)
                    span = ((i.min(), i.max() + 1), (j.min(), j.max() + 1))
                    values = raster.read(1, window=span, masked=True).filled(0)[i - i.min(), j - j.min()]
                    known = np.nan_to_num(values) != 0
                    parts.append((block.north - down[known], block.west + across[known], values[known]))
    except RasterioError as error:
        raise InputError(f"{file}: not a readable raster ({error}). Export it again as GeoTIFF.") from None
    return _joined(parts, file)
