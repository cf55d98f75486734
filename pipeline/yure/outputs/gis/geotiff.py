"""Cloud-Optimised GeoTIFF, put together from tiles that are already compressed.

GDAL's COG driver takes only a whole raster, and compresses sea as well as land; no TIFF library takes ready tiles in
COG order. So the few tags are written here: all directories first, then the overviews from the smallest, then the full
map. A sea tile has no bytes, which GDAL reads as no data.

This is about ten times as fast as the COG driver (rasterio 1.4, GDAL 3.10). Compressing and writing the 31 bands of a
national 1 km map of tohoku-2011 from values in memory takes 0.5 s of CPU time against 4.9 s, as medians of three runs
with sparse tiles of 128 cells, deflate level 1 and two overviews. With no overviews the driver still takes 3.2 s.
"""

import itertools
import math
import struct
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from yure.maps.cellmap import CellMap
from yure.maps.spool import OVERVIEW_STEP, Spool, overview_count
from yure.outputs.markup import document, node


class _Tag(IntEnum):
    """The tags that are written, by their names in TIFF 6.0, GeoTIFF and GDAL."""

    NEW_SUBFILE_TYPE = 254
    IMAGE_WIDTH = 256
    IMAGE_LENGTH = 257
    BITS_PER_SAMPLE = 258
    COMPRESSION = 259
    PHOTOMETRIC_INTERPRETATION = 262
    SAMPLES_PER_PIXEL = 277
    PLANAR_CONFIGURATION = 284
    TILE_WIDTH = 322
    TILE_LENGTH = 323
    TILE_OFFSETS = 324
    TILE_BYTE_COUNTS = 325
    EXTRA_SAMPLES = 338
    SAMPLE_FORMAT = 339
    MODEL_PIXEL_SCALE = 33550
    MODEL_TIEPOINT = 33922
    GEO_KEY_DIRECTORY = 34735
    GDAL_METADATA = 42112
    GDAL_NODATA = 42113


class _FieldType(NamedTuple):
    code: int
    dtype: str


_ASCII = _FieldType(2, "u1")
_SHORT = _FieldType(3, "<u2")
_LONG = _FieldType(4, "<u4")
_DOUBLE = _FieldType(12, "<f8")
_LONG8 = _FieldType(16, "<u8")

# The values of tags.
_FULL_IMAGE, _REDUCED_IMAGE = 0, 1  # NEW_SUBFILE_TYPE
_DEFLATE = 8  # COMPRESSION
_BLACK_IS_ZERO = 1  # PHOTOMETRIC_INTERPRETATION
_BANDS_TOGETHER, _BANDS_APART = 1, 2  # PLANAR_CONFIGURATION
_NOT_A_COLOUR = 0  # EXTRA_SAMPLES
_SIGNED_INTEGER, _FLOAT = 2, 3  # SAMPLE_FORMAT

# The GeoKeys, each with the value that it is given.
_GT_MODEL_TYPE_KEY, _MODEL_TYPE_GEOGRAPHIC = 1024, 2
_GT_RASTER_TYPE_KEY, _RASTER_PIXEL_IS_AREA = 1025, 1
_GEOGRAPHIC_TYPE_KEY, _EPSG_JGD2011 = 2048, 6668
_GEO_KEY_VERSION = (1, 1, 0)  # the directory's version, and the keys' major and minor revision
_VALUE_IN_KEY = 0  # in place of the tag that would hold a longer value


class _Flavour(NamedTuple):
    """What differs between classic TIFF and BigTIFF. The formats are those of `struct`."""

    signature: bytes
    offset_format: str  # also that of a field's number of values
    tag_count_format: str
    offset_type: _FieldType


_LITTLE_ENDIAN = b"II"
_CLASSIC_VERSION, _BIG_VERSION, _BIG_OFFSET_BYTES = 42, 43, 8
_CLASSIC = _Flavour(_LITTLE_ENDIAN + struct.pack("<H", _CLASSIC_VERSION), "<I", "<H", _LONG)
_BIG = _Flavour(_LITTLE_ENDIAN + struct.pack("<HHxx", _BIG_VERSION, _BIG_OFFSET_BYTES), "<Q", "<Q", _LONG8)
_CLASSIC_LIMIT = 2**32 - 2**26  # bytes of tiles: 32-bit offsets must reach past the directories too
_TAG_AND_TYPE = struct.Struct("<HH")  # the start of a directory's entry
_NO_NEXT_DIRECTORY = 0

# GDAL's "ghost area", which follows the signature and tells a reader how the file is laid out.
_LAYOUT = "LAYOUT=IFDS_BEFORE_DATA\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
_GHOST = f"GDAL_STRUCTURAL_METADATA_SIZE={len(_LAYOUT):06d} bytes\n{_LAYOUT}".encode()


class _Field(NamedTuple):
    type: _FieldType
    values: Any  # a list or an array of numbers


_Directory = dict[_Tag, _Field]


def _text(value: str) -> _Field:
    return _Field(_ASCII, np.frombuffer(value.encode() + b"\0", np.uint8))


def _item(name: str, value: object, **attributes: object) -> Element:
    text = " ".join(map(str, value.tolist())) if isinstance(value, np.ndarray) else str(value)
    # GDAL unescapes the text of an item twice.
    return node("Item", text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"), name=name, **attributes)


def _gdal_metadata(cellmap: CellMap, name: str) -> str:
    """The XML in which GDAL looks for the attributes, and for each band's description and unit."""
    variable = cellmap.variables[name]
    items = []
    for key, value in (cellmap.metadata.to_attrs() | variable.attrs).items():
        is_empty = isinstance(value, str) and not value
        if not is_empty and key not in ("Conventions", "grid_mapping", "yure_land"):
            items.append(_item(key, value))
    for band, label in enumerate(variable.bands):
        items.append(_item("DESCRIPTION", f"{name} {label}".strip(), sample=band, role="description"))
        if not variable.flags:
            items.append(_item("UNITTYPE", variable.units, sample=band, role="unittype"))
    return document(node("GDALMetadata", *items))


def _geo_key_directory() -> list[int]:
    """The numbers that say that coordinates are degrees of JGD2011, and that a pixel is an area."""
    keys = {
        _GT_MODEL_TYPE_KEY: _MODEL_TYPE_GEOGRAPHIC,
        _GT_RASTER_TYPE_KEY: _RASTER_PIXEL_IS_AREA,
        _GEOGRAPHIC_TYPE_KEY: _EPSG_JGD2011,
    }
    numbers = [*_GEO_KEY_VERSION, len(keys)]
    value_count = 1
    for key, value in keys.items():
        numbers += [key, _VALUE_IN_KEY, value_count, value]
    return numbers


def _geo_tags(cellmap: CellMap, name: str) -> _Directory:
    """The tags that only the full map has: its place on the Earth and its metadata."""
    west, _, _, north = cellmap.window.bounds
    cell_width, cell_height = cellmap.window.cell_size
    corner_in_image, corner_on_earth = (0, 0, 0), (west, north, 0)  # each x, y and z
    return {
        _Tag.MODEL_PIXEL_SCALE: _Field(_DOUBLE, [cell_width, cell_height, 0]),
        _Tag.MODEL_TIEPOINT: _Field(_DOUBLE, [*corner_in_image, *corner_on_earth]),
        _Tag.GEO_KEY_DIRECTORY: _Field(_SHORT, _geo_key_directory()),
        _Tag.GDAL_METADATA: _text(_gdal_metadata(cellmap, name)),
    }


def _directory(cellmap: CellMap, name: str, level: int, spool: Spool, flavour: _Flavour) -> _Directory:
    """The tags of the full map (level 0) or of an overview. The tiles' offsets are zero until `_place_tiles`."""
    variable, tile_size = cellmap.variables[name], spool.tile_size
    band_count = len(variable.bands)
    height = math.ceil(cellmap.window.height / OVERVIEW_STEP**level)
    width = math.ceil(cellmap.window.width / OVERVIEW_STEP**level)
    tile_bytes = np.zeros((band_count, math.ceil(height / tile_size), math.ceil(width / tile_size)), np.uint64)
    for band in range(band_count):
        for (down, across), length in spool.sizes(name, band, level):
            tile_bytes[band, down, across] = length
    directory = {
        _Tag.NEW_SUBFILE_TYPE: _Field(_LONG, [_REDUCED_IMAGE if level else _FULL_IMAGE]),
        _Tag.IMAGE_WIDTH: _Field(_LONG, [width]),
        _Tag.IMAGE_LENGTH: _Field(_LONG, [height]),
        _Tag.BITS_PER_SAMPLE: _Field(_SHORT, [8 * variable.dtype.itemsize] * band_count),
        _Tag.COMPRESSION: _Field(_SHORT, [_DEFLATE]),
        _Tag.PHOTOMETRIC_INTERPRETATION: _Field(_SHORT, [_BLACK_IS_ZERO]),
        _Tag.SAMPLES_PER_PIXEL: _Field(_SHORT, [band_count]),
        _Tag.PLANAR_CONFIGURATION: _Field(_SHORT, [_BANDS_APART if band_count > 1 else _BANDS_TOGETHER]),
        _Tag.TILE_WIDTH: _Field(_SHORT, [tile_size]),
        _Tag.TILE_LENGTH: _Field(_SHORT, [tile_size]),
        _Tag.TILE_OFFSETS: _Field(flavour.offset_type, np.zeros(tile_bytes.size)),
        _Tag.TILE_BYTE_COUNTS: _Field(_LONG, tile_bytes.ravel()),
        _Tag.SAMPLE_FORMAT: _Field(_SHORT, [_SIGNED_INTEGER if variable.flags else _FLOAT] * band_count),
        _Tag.GDAL_NODATA: _text(str(variable.nodata)),
    }
    if band_count > 1:
        directory[_Tag.EXTRA_SAMPLES] = _Field(_SHORT, [_NOT_A_COLOUR] * (band_count - 1))
    if level == 0:
        directory |= _geo_tags(cellmap, name)
    return directory


def _even(data: bytes) -> bytes:
    """Padded to an even length, since TIFF starts every directory and value on a word boundary."""
    return data + b"\0" if len(data) % 2 else data


def _header(directories: list[_Directory], flavour: _Flavour) -> bytes:
    """The file up to its first tile: every directory, and then the values too long to stand in one.

    A directory is its number of entries, the entries in order of tag, and the offset of the next directory. An entry
    is a tag, a type, a number of values, and a slot that holds either the values or their offset.
    """
    offset, tag_count = struct.Struct(flavour.offset_format), struct.Struct(flavour.tag_count_format)
    slot_bytes = offset.size
    entry_bytes = _TAG_AND_TYPE.size + offset.size + slot_bytes
    ghost = _even(_GHOST)
    first_start = len(flavour.signature) + offset.size + len(ghost)
    lengths = [tag_count.size + len(directory) * entry_bytes + offset.size for directory in directories]
    *starts, long_values_start = itertools.accumulate(lengths, initial=first_start)
    next_starts = [*starts[1:], _NO_NEXT_DIRECTORY]

    header = flavour.signature + offset.pack(first_start) + ghost
    long_values = bytearray()
    for directory, next_start in zip(directories, next_starts, strict=True):
        header += tag_count.pack(len(directory))
        for tag, field in sorted(directory.items()):
            data = np.asarray(field.values).astype(field.type.dtype).tobytes()
            if len(data) <= slot_bytes:
                slot = data.ljust(slot_bytes, b"\0")
            else:
                slot = offset.pack(long_values_start + len(long_values))
                long_values += _even(data)
            header += _TAG_AND_TYPE.pack(tag, field.type.code) + offset.pack(len(field.values)) + slot
        header += offset.pack(next_start)
    return header + long_values


def _place_tiles(directories: list[_Directory], flavour: _Flavour) -> None:
    """Fill in the tiles' offsets. They follow the header from the smallest overview on, and a sea tile's is 0."""
    position = len(_header(directories, flavour))
    for directory in reversed(directories):
        tile_bytes = directory[_Tag.TILE_BYTE_COUNTS].values
        starts = np.uint64(position) + np.cumsum(tile_bytes) - tile_bytes
        directory[_Tag.TILE_OFFSETS] = _Field(flavour.offset_type, np.where(tile_bytes > 0, starts, 0))
        position += int(tile_bytes.sum())


def write_geotiff(path: Path, cellmap: CellMap, name: str, spool: Spool) -> None:
    """Write one variable with all its bands, from a spool that has overviews. Near 4 GB the file becomes a BigTIFF."""
    levels = range(overview_count(cellmap.window) + 1)
    bands = range(len(cellmap.variables[name].bands))
    total_bytes = sum(length for level in levels for band in bands for _, length in spool.sizes(name, band, level))
    flavour = _BIG if total_bytes > _CLASSIC_LIMIT else _CLASSIC
    directories = [_directory(cellmap, name, level, spool, flavour) for level in levels]
    _place_tiles(directories, flavour)
    with path.open("wb") as stream:
        stream.write(_header(directories, flavour))
        for level in reversed(levels):
            for band in bands:
                stream.writelines(data for _, data in spool.tiles(name, band, level))
