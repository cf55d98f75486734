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
    """The values and attributes of every dimension."""
    lon, lat = cellmap.window.axes
    bands = {name: (np.array(axis.values, dtype=float), axis.attrs) for name, axis in cellmap.axes.items()}
    return bands | {"lat": (lat, _LAT_ATTRS), "lon": (lon, _LON_ATTRS)}


def crs_attrs(window: Window) -> dict[str, Any]:
    west, _, _, north = window.bounds
    across, down = window.cell_size
    return {
        "grid_mapping_name": "latitude_longitude",
        "long_name": "JGD2011",
        "semi_major_axis": 6378137.0,
        "inverse_flattening": 298.257222101,
        "longitude_of_prime_meridian": 0.0,
        "crs_wkt": WKT,
        "spatial_ref": WKT,
        "GeoTransform": f"{west!r} {across!r} 0 {north!r} 0 {-down!r}",
    }


def window_of(lon: np.ndarray, lat: np.ndarray, where: object) -> Window:
    """The window whose cell centres these are."""
    for split in mesh.SPLITS.values() if len(lon) and len(lat) else ():
        north, west = mesh.locate(lon[0], lat[0], split)
        window = Window(split, int(north), int(west), len(lat), len(lon))
        if all(np.allclose(a, b, rtol=0, atol=2e-5) for a, b in zip(window.axes, (lon, lat), strict=True)):
            return window
    raise InputError(f"{where}: lat and lon are not the centres of adjoining JIS mesh cells, from north to south.")
