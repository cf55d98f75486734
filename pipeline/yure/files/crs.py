"""Coordinate systems as users name them."""

import re

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from yure.errors import InputError
from yure.files.text import name_key

WORLD, TOKYO = "EPSG:6668", "EPSG:4301"
_NAMES = dict.fromkeys(("world", "世界測地系"), WORLD) | dict.fromkeys(("tokyo", "日本測地系", "旧日本測地系"), TOKYO)
_UP_TO_NINE = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = [tens + ones for tens in ("", "x") for ones in _UP_TO_NINE][1:]
_ZONE = re.compile(r"(tokyo)?(?:plane|zone|平面直角(?:座標系?)?)?第?(\d\d?|[ivx]+)系?")
_BEFORE_ZONE_1 = {None: 6668, "tokyo": 30160}  # EPSG codes


def named(choice: str | int, option: str) -> CRS:
    """`world`, `tokyo`, a plane rectangular zone such as `plane-9` or `tokyo-plane-9`, or anything that PROJ knows."""
    key = name_key(str(choice))
    if zone := _ZONE.fullmatch(key):
        number = _ROMAN.index(zone[2]) + 1 if zone[2] in _ROMAN else int(zone[2]) if zone[2].isdigit() else 0
        if 1 <= number <= len(_ROMAN):
            return CRS.from_epsg(_BEFORE_ZONE_1[zone[1]] + number)
    try:
        found = CRS.from_user_input(_NAMES.get(key, choice))
    except CRSError:
        found = None
    if found is None or not (found.is_geographic or found.is_projected):
        raise InputError(f"{option} {choice}: not a known CRS. Give world, tokyo, plane-1 to plane-19, or EPSG:6677.")
    return found


def is_tokyo(crs: CRS) -> bool:
    return crs.datum is not None and crs.datum.name == "Tokyo"


def to_world(east: np.ndarray, north: np.ndarray, crs: CRS | str) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude in JGD2011, with NaN where there is none."""
    lon, lat = np.array(Transformer.from_crs(crs, WORLD, always_xy=True).transform(east.tolist(), north.tolist()))
    return np.where(np.isfinite(lon + lat), lon, np.nan), np.where(np.isfinite(lon + lat), lat, np.nan)
