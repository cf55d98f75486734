"""The map as a table by mesh code, as mesh polygons, and as the area of each JMA class."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from yure import jma
from yure.assessment.cell_table import columns_at
from yure.files.crs import WORLD
from yure.grid import geodesy, mesh
from yure.maps.cellmap import CellMap
from yure.maps.metadata import SYNTHETIC
from yure.resources import layer_toml


def mesh_table(cellmap: CellMap) -> pd.DataFrame:
    """In order of mesh code."""
    cells = cellmap.cells
    order = np.argsort(mesh.encode(cells.row, cells.col, cells.split))
    columns = columns_at(cellmap, order)
    lon, lat = (axis[order].round(6) for axis in cells.centres)
    if "jma_class" in columns:  # Japanese studies write 5弱, and Excel may read 5- as a number
        columns["震度階級"] = pd.Categorical(columns["jma_class"]).rename_categories(
            layer_toml("words")["ja"]["values"]
        )
    return pd.DataFrame({"mesh": columns.pop("mesh"), "lon": lon, "lat": lat, **columns})


def mesh_polygons(cellmap: CellMap) -> gpd.GeoDataFrame:
    frame, split = mesh_table(cellmap), cellmap.cells.split
    row, col = mesh.locate(frame["lon"], frame["lat"], split)
    squares = shapely.box(*mesh.centres(row - 0.5, col - 0.5, split), *mesh.centres(row + 0.5, col + 0.5, split))
    return gpd.GeoDataFrame(frame, geometry=squares, crs=WORLD)


def contours(cellmap: CellMap) -> gpd.GeoDataFrame:
    """One multipolygon a class, along the cells' edges, so that it agrees with the map cell for cell."""
    from rasterio.features import shapes
    from rasterio.transform import from_bounds

    cells, window = cellmap.cells.take(~np.isnan(cellmap.cells.values["intensity"])), cellmap.window
    classes = jma.class_index(cells.values["intensity"])
    grid = np.zeros((window.height, window.width), np.uint8)
    grid[window.pixels(cells.row, cells.col)] = classes + 1
    parts: dict[int, list[shapely.Geometry]] = {}
    for shape, value in shapes(grid, grid > 0, transform=from_bounds(*window.bounds, window.width, window.height)):
        parts.setdefault(int(value) - 1, []).append(shapely.geometry.shape(shape))
    area, edges = np.bincount(classes, geodesy.cell_area(cells.row, cells.split)), (np.nan, *jma.EDGES, np.nan)
    rows = [
        (jma.CLASSES[n], edges[n], edges[n + 1], round(area[n], 3), shapely.MultiPolygon(parts[n]))
        for n in sorted(parts)
    ]
    frame = gpd.GeoDataFrame(
        rows, columns=["jma_class", "intensity_from", "intensity_to", "km2", "geometry"], crs=WORLD
    )
    return frame.assign(ground=SYNTHETIC) if cellmap.synthetic else frame
