"""Maps in NetCDF-4. Only chunks that hold land are stored or read."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np

from yure import deflate
from yure.errors import InputError
from yure.files.inputs import one_file
from yure.grid.mesh import Window
from yure.maps import coordinates
from yure.maps.cellmap import CRS_NAMES, Axis, CellMap, Cells, Variable
from yure.maps.metadata import Metadata
from yure.maps.spool import DEFLATE_LEVEL, Place, Spool

_STRUCTURAL = ("_NCProperties", "_nc3_strict")  # attributes that belong to NetCDF itself
_STRIP_ROWS = 512  # read at once from a variable that has no chunks
_Block = tuple[slice, slice]  # rows and columns of the map


def _set_attrs(target: Any, attrs: dict[str, Any]) -> None:
    for name, value in attrs.items():
        if isinstance(value, str):  # as characters, which every NetCDF reader takes
            data = value.encode(errors="replace").replace(b"\0", b"")
            if not data:
                continue
            value = np.array(data, dtype=h5py.string_dtype("ascii" if data.isascii() else "utf-8", len(data)))
        target.attrs[name] = np.int32(value) if isinstance(value, int) else value


def _lay_out(stream: Any, cellmap: CellMap, chunk: tuple[int, int]) -> None:
    """Write the file's dimensions, coordinates and empty variables. `chunk` is a height and a width in cells."""
    axes = coordinates.axes_of(cellmap)
    with h5netcdf.File(stream, "w") as file:
        file.dimensions = {name: len(values) for name, (values, _) in axes.items()}
        for name, (values, _) in axes.items():
            file.create_variable(name, (name,), data=values)
        for name in CRS_NAMES:
            file.create_variable(name, (), data=np.int32(0))
        for name, variable in cellmap.variables.items():
            file.create_variable(
                name,
                (*(axis.name for axis in variable.axes), "lat", "lon"),
                variable.dtype,
                fillvalue=variable.nodata,
                chunks=(1,) * len(variable.axes) + chunk,
                compression="gzip",
                compression_opts=DEFLATE_LEVEL,
            )


def _describe(file: h5py.File, cellmap: CellMap) -> None:
    """Set the attributes of the file and of its coordinates."""
    _set_attrs(file, cellmap.metadata.to_attrs())
    for name in CRS_NAMES:
        _set_attrs(file[name], coordinates.crs_attrs(cellmap.window))
    for name, (_, attrs) in coordinates.axes_of(cellmap).items():
        _set_attrs(file[name], attrs)


@contextmanager
def chunk_writer(path: Path, cellmap: CellMap, size: int) -> Iterator[Callable[[str, int, Place, bytes], None]]:
    """Start the map's CF NetCDF file, and yield a function that stores one compressed tile of one variable's band.

    A tile of `size` by `size` cells becomes a chunk of the file, without being unpacked.
    """
    height, width = min(size, cellmap.window.height), min(size, cellmap.window.width)
    # Through a Python file, a full disk is an ordinary OSError rather than a failure inside HDF5.
    with path.open("w+b") as stream:
        _lay_out(stream, cellmap, (height, width))
        with h5py.File(stream, "r+") as file:
            _describe(file, cellmap)
            stored = {name: (file[name], variable.shape) for name, variable in cellmap.variables.items()}
            for name, variable in cellmap.variables.items():
                _set_attrs(file[name], variable.attrs | {"coordinates": " ".join(CRS_NAMES)})

            def write(name: str, band: int, place: Place, data: bytes) -> None:
                (dataset, shape), (down, across) = stored[name], place
                if (height, width) != (size, size):  # a chunk may not be larger than the map
                    tile = np.frombuffer(deflate.decompress(data), dataset.dtype).reshape(size, size)
                    data = deflate.compress(tile[:height, :width].tobytes(), DEFLATE_LEVEL)
                dataset.id.write_direct_chunk((*np.unravel_index(band, shape), down * size, across * size), data)

            yield write


def write_netcdf(path: Path, cellmap: CellMap, spool: Spool) -> None:
    """Write the map whose tiles are in the spool."""
    with chunk_writer(path, cellmap, spool.tile_size) as write:
        for name, variable in cellmap.variables.items():
            for band in range(math.prod(variable.shape)):
                for place, data in spool.tiles(name, band):
                    write(name, band, place, data)


def _attrs(source: Any) -> dict[str, Any]:
    """The attributes of an HDF5 file or variable, with text and single numbers as plain Python values."""
    attrs = {}
    for name, value in source.attrs.items():
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.flat[0]
        if isinstance(value, bytes):
            value = value.decode(errors="replace")
        if name not in _STRUCTURAL and not isinstance(value, h5py.Empty):
            attrs[name] = value.item() if isinstance(value, np.generic) else value
    return attrs


def _blocks(stored: h5py.Dataset) -> list[_Block]:
    """The parts of the map where a variable has anything stored. The last two dimensions are `lat` and `lon`."""
    if stored.chunks is None:
        *_, height, width = stored.shape
        return [(slice(top, top + _STRIP_ROWS), slice(0, width)) for top in range(0, height, _STRIP_ROWS)]
    corners: set[tuple[int, int]] = set()
    stored.id.chunk_iter(lambda chunk: corners.add(chunk.chunk_offset[-2:]))
    *_, height, width = stored.chunks
    return [(slice(top, top + height), slice(left, left + width)) for top, left in sorted(corners)]


def _read_block(stored: h5py.Dataset, rows: slice, columns: slice) -> np.ndarray:
    """Part of a variable, as (height, width) or (bands, height, width)."""
    values = stored[..., rows, columns]
    *band_shape, height, width = values.shape
    return values.reshape(math.prod(band_shape), height, width) if band_shape else values


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    one_file(path)
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{path}: not a whole NetCDF-4 file from yure ({error}). Make it again.") from None


def _coordinate(stored: h5py.Dataset, dimension: int) -> h5py.Dataset:
    """The coordinate along one dimension of a variable, which NetCDF stores as the dimension's first HDF5 scale."""
    return stored.dims[dimension][0]


def _is_stored_plainly(name: str, stored: h5py.Dataset) -> bool:
    """Whether a variable has the type and fill value that yure writes, and is not packed."""
    attrs = _attrs(stored)
    variable = Variable.from_attrs(name, attrs, ())
    fill = attrs.get("_FillValue", np.nan)
    is_packed = bool({"scale_factor", "add_offset", "missing_value"} & set(attrs))
    return stored.dtype == variable.dtype and not is_packed and np.array_equal(fill, variable.nodata, equal_nan=True)


def is_as_written(path: Path) -> bool:
    """Whether `read_netcdf` can read the file. One that a user has saved from xarray may be packed or sliced."""
    with _opened(path) as file:
        if "yure_format" not in file.attrs:
            return True  # and `read_netcdf` says what is wrong
        lat, lon = file["lat"][...], file["lon"][...]
        runs_from_north_west = lat.ndim == lon.ndim == 1 and (np.diff(lat) < 0).all() and (np.diff(lon) > 0).all()
        if not runs_from_north_west:
            return False
        has_scalar_band = any(name in file and not file[name].ndim for name in ("period", "return_period"))
        if has_scalar_band:
            return False
        maps = {name: stored for name, stored in file.items() if stored.ndim >= 2}
        lon_is_last = all(_coordinate(stored, stored.ndim - 1).name == "/lon" for stored in maps.values())
        return lon_is_last and all(_is_stored_plainly(name, stored) for name, stored in maps.items())


def _read_variable(name: str, stored: h5py.Dataset) -> Variable:
    """The description of a stored map. Every dimension before `lat` and `lon` is an axis of bands."""
    band_coordinates = [_coordinate(stored, dimension) for dimension in range(stored.ndim - 2)]
    axes = tuple(Axis(values.name.lstrip("/"), tuple(values[:].tolist())) for values in band_coordinates)
    return Variable.from_attrs(name, _attrs(stored), axes)


def _empty_cells(split: int, count: int, variables: dict[str, Variable]) -> Cells:
    values = {}
    for name, variable in variables.items():
        shape = (math.prod(variable.shape), count) if variable.axes else (count,)
        values[name] = np.empty(shape, variable.dtype)
    return Cells(split, np.empty(count, np.int32), np.empty(count, np.int32), values)


def _read_cells(file: h5py.File, window: Window, variables: dict[str, Variable]) -> Cells:
    """The land cells and their values. The land is counted first, so that each array is allocated only once."""
    stored = {name: file[name] for name in variables}
    site_unit = file["site_unit"]
    blocks = _blocks(site_unit)
    land_pixels = [np.nonzero(site_unit[block] > 0) for block in blocks]
    cells = _empty_cells(window.split, sum(len(down) for down, _ in land_pixels), variables)
    start = 0
    for (rows, columns), (down, across) in zip(blocks, land_pixels, strict=True):
        if not len(down):
            continue
        part = slice(start, start + len(down))
        cells.row[part] = window.north - rows.start - down
        cells.col[part] = window.west + columns.start + across
        for name in variables:
            cells.values[name][..., part] = _read_block(stored[name], rows, columns)[..., down, across]
        start = part.stop
    return cells


def read_metadata(path: Path) -> Metadata:
    with _opened(path) as file:
        return Metadata.from_attrs(_attrs(file))


def read_netcdf(path: Path, kind: str | None, names: Iterable[str] | None = None) -> CellMap:
    """Read the variables in `names` that the file has, or all. Land is where `site_unit` is set.

    `kind` is the kind of map that it must be, as in `Metadata.check_format`. The file must pass `is_as_written`.
    """
    with _opened(path) as file:
        metadata = Metadata.from_attrs(_attrs(file))
        metadata.check_format(kind, path)
        window = coordinates.window_of(file["lon"][:], file["lat"][:], path)
        wanted = file if names is None else names
        variables = {name: _read_variable(name, file[name]) for name in wanted if name in file and file[name].ndim >= 2}
        cells = _read_cells(file, window, variables)
    if not len(cells):
        raise InputError(f"{path}: holds no land cell. Make it again.")
    return CellMap(window, cells, variables, metadata)
