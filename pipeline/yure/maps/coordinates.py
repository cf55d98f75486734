"""The CF description of the mesh's coordinates."""

from typing import Any

import numpy as np

from yure.errors import InputError
from yure.grid import mesh
from yure.grid.mesh import Window
from yure.maps.cellmap import CellMap

WKT = (
    'GEOGCS["JGD2011",DATUM["Japanese_Geodetic_Datum_2011",SPHEROID["GRS 1980",6378137,298.257222101,'
    'AUTHORITY["EPSG","7019"]],AUTHORITY["EPSG","1128"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],'
    'UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],'
    'AUTHORITY["EPSG","6668"]]'
)
_CENTRE_TOLERANCE = 2e-5  # degrees, which allows for coordinates in single precision
_LON_ATTRS = {
    "standard_name": "longitude",
    "long_name": "longitude of cell centre",
    "units": "degrees_east",
    "axis": "X",
}
_LAT_ATTRS = {
    "standard_name": "latitude",
    "long_name": "latitude of cell centre",
    "units": "degrees_north",
    "axis": "Y",
}


def axes_of(cellmap: CellMap) -> dict[str, tuple[np.ndarray, dict[str, str]]]:
    """The values and CF attributes of every dimension by name: those of the bands, then `lat` and `lon`."""
    lon, lat = cellmap.window.axes
    bands = {name: (np.array(axis.values, dtype=float), axis.attrs) for name, axis in cellmap.axes.items()}
    if "realization" in bands:
        numbers, attrs = bands["realization"]
        bands["realization"] = (numbers.astype(np.int32), attrs | {"standard_name": "realization"})
    return bands | {"lat": (lat, _LAT_ATTRS), "lon": (lon, _LON_ATTRS)}


def crs_attrs(window: Window) -> dict[str, Any]:
    """The attributes of the grid mapping, which give JGD2011 and the window's place to both CF readers and GDAL."""
    west, _, _, north = window.bounds
    cell_width, cell_height = window.cell_size
    return {
        "grid_mapping_name": "latitude_longitude",
        "long_name": "JGD2011",
        "semi_major_axis": 6378137.0,
        "inverse_flattening": 298.257222101,
        "longitude_of_prime_meridian": 0.0,
        "crs_wkt": WKT,
        "spatial_ref": WKT,
        "GeoTransform": f"{west!r} {cell_width!r} 0 {north!r} 0 {-cell_height!r}",
    }


def _coincide(centres: np.ndarray, given: np.ndarray) -> bool:
    return np.allclose(centres, given, rtol=0, atol=_CENTRE_TOLERANCE)


def window_of(lon: np.ndarray, lat: np.ndarray, where: object) -> Window:
    """The window that has these cell centres, in degrees from west to east and from north to south.

    If there is none, an InputError names the map as `where`.
    """
    if len(lon) and len(lat):
        for split in mesh.SPLITS.values():
            north, west = mesh.locate(lon[0], lat[0], split)
            window = Window(split, int(north), int(west), height=len(lat), width=len(lon))
            mesh_lon, mesh_lat = window.axes
            if _coincide(mesh_lon, lon) and _coincide(mesh_lat, lat):
                return window
    raise InputError(f"{where}: lat and lon are not the centres of adjoining JIS mesh cells, from north to south.")
