"""GeoTIFFs in a coordinate system of the user's choice, such as a plane rectangular zone."""

from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from rasterio.io import MemoryFile
from rasterio.transform import from_bounds
from rasterio.warp import aligned_target, calculate_default_transform

from yure.errors import InputError
from yure.files.atomic import Stage
from yure.files.crs import WORLD
from yure.grid import mesh
from yure.maps.cellmap import CellMap, Cells
from yure.outputs.gis import qgis
from yure.outputs.legends import usual_band

_PIXEL_METRES = 500  # for 1 km cells. With pixels of half a cell, no cell is passed over
_MOST_PIXELS = 500_000_000
_PIXELS_AT_ONCE = 4_000_000


def _grid(cellmap: CellMap, crs: CRS) -> dict[str, Any]:
    """The pixels, as rasterio's profile has them. On the map's own CRS they are its cells."""
    window = cellmap.window
    transform, width, height = from_bounds(*window.bounds, window.width, window.height), window.width, window.height
    if crs != CRS(WORLD):
        if crs.is_projected:
            size = _PIXEL_METRES / window.split / crs.axis_info[0].unit_conversion_factor
        else:
            size = min(window.cell_size) / 2
        found = calculate_default_transform(WORLD, crs, width, height, *window.bounds, resolution=size)
        transform, width, height = aligned_target(*found, size)
    if width * height > _MOST_PIXELS:
        raise InputError(f"--crs {crs.name}: the map would be {width:,} by {height:,} pixels. Cut it with --bbox.")
    return {"crs": crs, "transform": transform, "width": width, "height": height}


def _cell_of_each_pixel(cells: Cells, grid: dict[str, Any]) -> np.ndarray:
    """The position of the cell at each pixel's centre, or -1. GDAL's warp is approximate, and misses near an edge."""
    to_world, found = Transformer.from_crs(grid["crs"], WORLD, always_xy=True), []
    transform, keys = grid["transform"], cells.keys
    across = transform.c + transform.a * (np.arange(grid["width"]) + 0.5)
    down = transform.f + transform.e * (np.arange(grid["height"]) + 0.5)
    for strip in np.array_split(down, grid["width"] * grid["height"] // _PIXELS_AT_ONCE + 1):
        lon, lat = np.nan_to_num(to_world.transform(*np.meshgrid(across, strip)), posinf=0)
        found.append(mesh.find(keys, mesh.key(*mesh.locate(lon, lat, cells.split))).astype(np.int32))
    return np.concatenate(found)


def write_projected(stage: Stage, cellmap: CellMap, crs: CRS) -> None:
    """A GeoTIFF and a style for each variable. A pixel takes the cell at its centre, so no value is invented."""
    profile = _grid(cellmap, crs) | {"driver": "GTiff", "tiled": True, "compress": "deflate", "interleave": "band"}
    cell_at = _cell_of_each_pixel(cellmap.cells, profile)
    tags = {key: value for key, value in cellmap.metadata.to_attrs().items() if key not in ("Conventions", "yure_land")}
    for name, variable in cellmap.variables.items():
        bands = {"count": len(variable.bands), "dtype": variable.dtype.name, "nodata": variable.nodata}
        # In memory, so that a full disk is an ordinary OSError and not a failure inside GDAL.
        with MemoryFile() as memory:
            with memory.open(**profile, **bands) as raster:
                for number, values in enumerate(np.atleast_2d(cellmap.cells.values[name]), start=1):
                    raster.write(np.append(values, variable.nodata)[cell_at], number)  # position -1 is no data
                    raster.set_band_description(number, f"{name} {variable.bands[number - 1]}".strip())
                    raster.set_band_unit(number, "" if variable.flags else variable.units)
                raster.update_tags(**tags, long_name=variable.long_name)
            stage.path(f"{name}.tif").write_bytes(memory.getbuffer())
        stage.write_text(f"{name}.qml", qgis.style_file(qgis.raster_style(cellmap, name, usual_band(variable))))
