"""Class rasters and polygons, sampled at the centres of the 250 m cells."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import rasterio
from pyproj import Transformer
from rasterio.features import rasterize
from rasterio.transform import from_bounds
from rasterio.warp import transform_bounds
from shapely import box

from yure.errors import InputError
from yure.files import rasters
from yure.files.crs import TOKYO, WORLD
from yure.files.inputs import InputFile
from yure.grid import mesh
from yure.grid.mesh import Window
from yure.maps.cellmap import Box

SPLIT = mesh.SPLITS["250m"]
_BLOCK_CELLS = 640  # along the side of a block that is sampled at once
_WEST, _SOUTH, _EAST, _NORTH = 122, 20, 155, 46  # the box that mesh codes cover, in degrees
_NO_FEATURE = -1

_Samples = tuple[np.ndarray, np.ndarray, np.ndarray]  # the mesh row, mesh column and value of each cell


def assumed_crs(datum: str) -> str:
    """The CRS of a file that states none: degrees on the datum that the user names."""
    return TOKYO if datum == "tokyo" else WORLD


def _blocks(bounds: Box, where: object) -> Iterator[Window]:
    """Windows that tile the part of the bounds that lies in Japan."""
    west, south, east, north = np.clip(bounds, [_WEST, _SOUTH, _WEST, _SOUTH], [_EAST, _NORTH, _EAST, _NORTH])
    if not (west < east and south < north):
        raise InputError(f"{where}: lies outside Japan. Check its CRS.")
    (bottom, top), (left, right) = mesh.locate([west, east], [south, north], SPLIT)
    for row in range(top, bottom - 1, -_BLOCK_CELLS):
        for col in range(left, right + 1, _BLOCK_CELLS):
            height = min(_BLOCK_CELLS, row - bottom + 1)
            width = min(_BLOCK_CELLS, right - col + 1)
            yield Window(SPLIT, row, col, height, width)


def _joined(parts: list[_Samples], where: object) -> _Samples:
    if not any(len(row) for row, _, _ in parts):
        raise InputError(f"{where}: covers the centre of no mesh cell with a class. Check the layer and its CRS.")
    row, col, values = (np.concatenate(column) for column in zip(*parts, strict=True))
    return row.astype(np.int32), col.astype(np.int32), values


def _burn(geometries: np.ndarray, features: np.ndarray, block: Window) -> np.ndarray:
    """An image of the block, in which each cell holds the last of `features` to cover its centre."""
    return rasterize(
        zip(geometries[features], features, strict=True),
        out_shape=(block.height, block.width),
        fill=_NO_FEATURE,
        transform=from_bounds(*block.bounds, block.width, block.height),
        dtype="int32",
    )


def _refuse_overlaps(geometries: np.ndarray, pairs: np.ndarray, block: Window, where: object) -> None:
    """Refuse any of the pairs (n, 2) of features that share over half a cell's area.

    A centre exactly on a shared edge is burnt by both polygons, and is no overlap.
    """
    half_cell = np.prod(block.cell_size) / 2
    for one, other in np.unique(pairs, axis=0):
        shared = geometries[one].buffer(0).intersection(geometries[other].buffer(0))
        if shared.area > half_cell:
            raise InputError(
                f"{where}: features {one + 1} and {other + 1} overlap and differ in class. Mend the layer."
            )


def sample_polygons(layer: gpd.GeoDataFrame, landform: np.ndarray, where: object) -> _Samples:
    """The row, column and feature (counted from 0) of each cell whose centre the layer covers.

    `layer` is in degrees, and `landform` has the class code of each feature. Polygons of different classes may not
    overlap on a cell.
    """
    parts: list[_Samples] = []
    geometries = np.asarray(layer.geometry)
    for block in _blocks(layer.total_bounds, where):
        features = np.sort(layer.sindex.query(box(*block.bounds)))
        if not len(features):
            continue
        last_image = _burn(geometries, features, block)
        first_image = _burn(geometries, features[::-1], block)
        down, across = np.nonzero(last_image != _NO_FEATURE)
        first, last = first_image[down, across], last_image[down, across]
        clash = landform[first] != landform[last]
        _refuse_overlaps(geometries, np.column_stack([first[clash], last[clash]]), block, where)
        parts.append((block.north - down, block.west + across, last))
    return _joined(parts, where)


def _check_raster(raster: rasterio.DatasetReader, file: InputFile) -> None:
    may_be_degrees = _WEST <= raster.bounds.right <= 180 and 0 < raster.bounds.top < 90
    if raster.crs is None and not may_be_degrees:
        raise InputError(f"{file}: has no CRS, and is not in degrees over Japan. Assign its CRS.")
    if raster.count > 1:
        raise InputError(f"{file}: has {raster.count} bands. A class raster has one, of class numbers.")


def _read_pixels(raster: rasterio.DatasetReader, pixel_row: np.ndarray, pixel_col: np.ndarray) -> np.ndarray:
    """The values of these pixels, with zero for no data. Only the rectangle round them is read."""
    top, left = pixel_row.min(), pixel_col.min()
    span = ((top, pixel_row.max() + 1), (left, pixel_col.max() + 1))
    image = raster.read(1, window=span, masked=True).filled(0)
    return image[pixel_row - top, pixel_col - left]


def sample_raster(file: InputFile, datum: str) -> _Samples:
    """The row, column and value of each cell whose centre has a value other than zero in the raster's one band."""
    parts: list[_Samples] = []
    with rasters.opened(file) as raster:
        _check_raster(raster, file)
        crs = raster.crs or assumed_crs(datum)
        to_raster = Transformer.from_crs(WORLD, crs, always_xy=True)
        west, south, east, north = transform_bounds(crs, WORLD, *raster.bounds)
        for block in _blocks((west, min(south, north), east, max(south, north)), file):
            lon, lat = np.meshgrid(*block.axes)
            pixel_x, pixel_y = ~raster.transform * to_raster.transform(lon, lat)
            inside = (pixel_x >= 0) & (pixel_x < raster.width) & (pixel_y >= 0) & (pixel_y < raster.height)
            down, across = np.nonzero(inside)
            if not len(down):
                continue
            values = _read_pixels(raster, pixel_y[down, across].astype(int), pixel_x[down, across].astype(int))
            known = np.nan_to_num(values) != 0
            parts.append((block.north - down[known], block.west + across[known], values[known]))
    return _joined(parts, file)
