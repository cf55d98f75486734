"""GeoTIFFs in a coordinate system of the user's choice, such as a plane rectangular zone."""

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.io import MemoryFile
from rasterio.transform import from_bounds
from rasterio.warp import Resampling, aligned_target, calculate_default_transform, reproject

from yure.errors import InputError
from yure.files.atomic import Stage
from yure.files.crs import WORLD
from yure.maps import land
from yure.maps.cellmap import CellMap
from yure.outputs.gis import qgis
from yure.outputs.legends import usual_band

_PIXEL_METRES = 500  # for 1 km cells. With pixels of half a cell, no cell is passed over
_MOST_PIXELS = 1_000_000_000


def _grid(cellmap: CellMap, crs: CRS) -> dict[str, object]:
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


def write_projected(stage: Stage, cellmap: CellMap, crs: CRS) -> None:
    """A GeoTIFF and a style for each variable. A pixel takes the cell at its centre, so no value is invented."""
    window, cells = cellmap.window, cellmap.cells
    profile = _grid(cellmap, crs) | {"driver": "GTiff", "tiled": True, "compress": "deflate", "interleave": "band"}
    own_grid = {"src_crs": WORLD, "src_transform": from_bounds(*window.bounds, window.width, window.height)}
    tags = {key: value for key, value in cellmap.attrs.items() if key not in ("Conventions", land.ATTRIBUTE)}
    for name, variable in cellmap.variables.items():
        bands = {"count": len(variable.bands), "dtype": variable.dtype.name, "nodata": variable.nodata}
        # In memory, so that a full disk is an ordinary OSError and not a failure inside GDAL.
        with MemoryFile() as memory:
            with memory.open(**profile, **bands) as raster:
                for number, values in enumerate(np.atleast_2d(cells.values[name]), start=1):
                    source = np.full((window.height, window.width), variable.nodata)
                    source[window.pixels(cells.row, cells.col)] = values
                    target = rasterio.band(raster, number)
                    reproject(source, target, src_nodata=variable.nodata, resampling=Resampling.nearest, **own_grid)
                    raster.set_band_description(number, f"{name} {variable.bands[number - 1]}".strip())
                    raster.set_band_unit(number, "" if variable.flags else variable.units)
                raster.update_tags(**tags, long_name=variable.long_name)
            stage.path(f"{name}.tif").write_bytes(memory.getbuffer())
        stage.write_text(f"{name}.qml", qgis.style_file(qgis.raster_style(name, variable, usual_band(variable))))
