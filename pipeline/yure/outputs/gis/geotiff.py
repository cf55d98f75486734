"""Cloud-Optimised GeoTIFF, put together from tiles that are already compressed.

GDAL's COG driver takes only a whole raster, and compresses sea as well as land; no TIFF library takes ready tiles in
COG order. So the few tags are written here: all directories first, then the overviews from the smallest, then the full
map. A sea tile has no bytes, which GDAL reads as no data.
"""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from yure.maps import land
from yure.maps.cellmap import CellMap
from yure.maps.spool import OVERVIEW_STEP, Spool, overview_count
from yure.outputs.markup import document, node

_ASCII, _SHORT, _LONG, _DOUBLE, _LONG8 = 2, 3, 4, 12, 16
_DTYPES = {_ASCII: "u1", _SHORT: "<u2", _LONG: "<u4", _DOUBLE: "<f8", _LONG8: "<u8"}
_LAYOUT = "LAYOUT=IFDS_BEFORE_DATA\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
_GHOST = f"GDAL_STRUCTURAL_METADATA_SIZE={len(_LAYOUT):06d} bytes\n{_LAYOUT}".encode()
_CLASSIC_LIMIT = 2**32 - 2**26
Tags = dict[int, tuple[int, Any]]


def _text(value: str) -> tuple[int, np.ndarray]:
    return _ASCII, np.frombuffer(value.encode() + b"\0", np.uint8)


def _item(name: str, value: object, **attributes: object) -> Any:
    text = " ".join(map(str, value.tolist())) if isinstance(value, np.ndarray) else str(value)
    # GDAL unescapes the text of an item twice.
    return node("Item", text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"), name=name, **attributes)


def _geo_tags(cellmap: CellMap, name: str) -> Tags:
    variable = cellmap.variables[name]
    attrs = {
        key: value
        for key, value in (cellmap.attrs | variable.attrs | {land.ATTRIBUTE: ""}).items()
        if key not in ("Conventions", "grid_mapping")
    }
    items = [_item(key, value) for key, value in attrs.items() if not isinstance(value, str) or value]
    for band, label in enumerate(variable.bands):
        items.append(_item("DESCRIPTION", f"{name} {label}".strip(), sample=band, role="description"))
        if not variable.flags:
            items.append(_item("UNITTYPE", variable.units, sample=band, role="unittype"))
    west, _, _, north = cellmap.window.bounds
    return {
        33550: (_DOUBLE, [*cellmap.window.cell_size, 0]),  # pixel scale
        33922: (_DOUBLE, [0, 0, 0, west, north, 0]),  # tie point
        34735: (_SHORT, [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 6668]),  # geographic, area, JGD2011
        42112: _text(document(node("GDALMetadata", *items))),
    }


def _level_tags(cellmap: CellMap, name: str, level: int, spool: Spool, big: bool) -> Tags:
    variable, size, bands = cellmap.variables[name], spool.tile_size, len(cellmap.variables[name].bands)
    height, width = (-(-side // OVERVIEW_STEP**level) for side in (cellmap.window.height, cellmap.window.width))
    counts = np.zeros((bands, -(-height // size), -(-width // size)), np.uint64)
    for band in range(bands):
        for place, length in spool.sizes(name, band, level):
            counts[band][place] = length
    tags: Tags = {
        254: (_LONG, [int(level > 0)]),  # an overview or not
        256: (_LONG, [width]),
        257: (_LONG, [height]),
        258: (_SHORT, [8 * variable.dtype.itemsize] * bands),
        259: (_SHORT, [8]),  # deflate
        262: (_SHORT, [1]),  # black is zero
        277: (_SHORT, [bands]),
        284: (_SHORT, [2 if bands > 1 else 1]),  # each band apart
        322: (_SHORT, [size]),
        323: (_SHORT, [size]),
        324: (_LONG8 if big else _LONG, np.zeros(counts.size)),  # tile offsets, filled in later
        325: (_LONG, counts.ravel()),
        339: (_SHORT, [2 if variable.flags else 3] * bands),  # integer or float
        42113: _text(str(variable.nodata)),
    }
    if bands > 1:
        tags[338] = (_SHORT, [0] * (bands - 1))  # the extra bands are not colours
    return tags if level else tags | _geo_tags(cellmap, name)


def _header(levels: list[Tags], big: bool) -> bytes:
    """The file up to its first tile: every directory, and then the values too long to stand in one."""
    word, count = ("Q", "Q") if big else ("I", "H")
    slot = struct.calcsize(word)
    start = b"II" + (struct.pack("<HHH", 43, 8, 0) if big else struct.pack("<H", 42))
    ghost = _GHOST + b"\0" * (len(_GHOST) % 2)
    lengths = [struct.calcsize(count) + len(tags) * (4 + 2 * slot) + slot for tags in levels]
    places = np.cumsum([len(start) + slot + len(ghost), *lengths]).tolist()
    directories, values = b"", bytearray()
    for number, tags in enumerate(levels):
        directories += struct.pack(f"<{count}", len(tags))
        for tag, (kind, content) in sorted(tags.items()):
            data = np.asarray(content).astype(_DTYPES[kind]).tobytes()
            if len(data) > slot:
                where = places[-1] + len(values)
                values += data + b"\0" * (len(data) % 2)
                data = struct.pack(f"<{word}", where)
            directories += struct.pack(f"<HH{word}", tag, kind, len(content)) + data.ljust(slot, b"\0")
        directories += struct.pack(f"<{word}", places[number + 1] if number + 1 < len(levels) else 0)
    return start + struct.pack(f"<{word}", places[0]) + ghost + directories + values


def write_geotiff(path: Path, cellmap: CellMap, name: str, spool: Spool) -> None:
    numbers, bands = range(overview_count(cellmap.window) + 1), range(len(cellmap.variables[name].bands))
    big = (
        sum(size for level in numbers for band in bands for _, size in spool.sizes(name, band, level)) > _CLASSIC_LIMIT
    )
    levels = [_level_tags(cellmap, name, level, spool, big) for level in numbers]
    position = len(_header(levels, big))
    for tags in reversed(levels):
        counts = tags[325][1]
        tags[324] = (tags[324][0], np.where(counts > 0, np.uint64(position) + np.cumsum(counts) - counts, 0))
        position += int(counts.sum())
    with path.open("wb") as stream:
        stream.write(_header(levels, big))
        for level in reversed(numbers):
            for band in bands:
                stream.writelines(data for _, data in spool.tiles(name, band, level))
