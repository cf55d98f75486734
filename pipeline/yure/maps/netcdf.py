"""Maps in NetCDF-4. Only chunks that hold land are stored or read."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
from isal import isal_zlib

from yure.errors import InputError
from yure.files.inputs import one_file
from yure.maps import coordinates
from yure.maps.cellmap import CRS_NAMES, Axis, CellMap, Cells, Variable, check_format
from yure.maps.spool import Spool

_STRUCTURAL = ("_NCProperties", "_nc3_strict")


def _set_attrs(target: Any, attrs: dict[str, Any]) -> None:
    for name, value in attrs.items():
        if isinstance(value, str):  # as characters, which every NetCDF reader takes
            data = value.encode(errors="replace").replace(b"\0", b"")
            if not data:
                continue
            value = np.array(data, dtype=h5py.string_dtype("ascii" if data.isascii() else "utf-8", len(data)))
        target.attrs[name] = np.int32(value) if isinstance(value, int) else value


def _lay_out(stream: Any, cellmap: CellMap, chunk: tuple[int, int]) -> None:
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
                compression_opts=1,
            )


def write_netcdf(path: Path, cellmap: CellMap, spool: Spool) -> None:
    """Store the spool's compressed tiles as the file's chunks, without unpacking them."""
    size = spool.tile_size
    chunk = (min(size, cellmap.window.height), min(size, cellmap.window.width))
    # Through a Python file, a full disk is an ordinary OSError rather than a failure inside HDF5.
    with path.open("w+b") as stream:
        _lay_out(stream, cellmap, chunk)
        with h5py.File(stream, "r+") as file:
            _set_attrs(file, cellmap.attrs)
            for name in CRS_NAMES:
                _set_attrs(file[name], coordinates.crs_attrs(cellmap.window))
            for name, (_, attrs) in coordinates.axes_of(cellmap).items():
                _set_attrs(file[name], attrs)
            for name, variable in cellmap.variables.items():
                _set_attrs(file[name], variable.attrs | {"coordinates": " ".join(CRS_NAMES)})
                target = file[name].id
                for band, index in enumerate(np.ndindex(variable.shape)):
                    for (down, across), data in spool.tiles(name, band):
                        if chunk != (size, size):  # a chunk may not be larger than the map
                            tile = np.frombuffer(isal_zlib.decompress(data), variable.dtype).reshape(size, size)
                            data = isal_zlib.compress(tile[: chunk[0], : chunk[1]].tobytes(), 1)
                        target.write_direct_chunk((*index, down * size, across * size), data)


def _attrs(source: Any) -> dict[str, Any]:
    attrs = {}
    for name, value in source.attrs.items():
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.flat[0]
        if isinstance(value, bytes):
            value = value.decode(errors="replace")
        if name not in _STRUCTURAL and not isinstance(value, h5py.Empty):
            attrs[name] = value.item() if isinstance(value, np.generic) else value
    return attrs


def _blocks(stored: h5py.Dataset) -> list[tuple[slice, slice]]:
    """The parts of the map where a variable has anything stored."""
    if stored.chunks is None:
        return [(slice(top, top + 512), slice(0, stored.shape[-1])) for top in range(0, stored.shape[-2], 512)]
    corners: set[tuple[int, int]] = set()
    stored.id.chunk_iter(lambda chunk: corners.add(chunk.chunk_offset[-2:]))
    height, width = stored.chunks[-2:]
    return [(slice(top, top + height), slice(left, left + width)) for top, left in sorted(corners)]


def _read_block(stored: h5py.Dataset, block: tuple[slice, slice]) -> np.ndarray:
    values = stored[(..., *block)]
    return values.reshape(math.prod(values.shape[:-2]), *values.shape[-2:]) if values.ndim > 2 else values


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    one_file(path)
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{path}: not a whole NetCDF-4 file from yure ({error}). Make it again.") from None


def _is_stored_plainly(name: str, stored: h5py.Dataset) -> bool:
    attrs = _attrs(stored)
    variable, fill = Variable.from_attrs(name, attrs, ()), attrs.get("_FillValue", np.nan)
    is_packed = bool({"scale_factor", "add_offset", "missing_value"} & set(attrs))
    return stored.dtype == variable.dtype and not is_packed and np.array_equal(fill, variable.nodata, equal_nan=True)


def is_as_written(path: Path) -> bool:
    """Whether `read_netcdf` can read the file. One that a user has saved from xarray may be packed or sliced."""
    with _opened(path) as file:
        if "yure_format" not in file.attrs:
            return True  # and `read_netcdf` says what is wrong
        lat, lon = file["lat"][...], file["lon"][...]
        if not (lat.ndim == lon.ndim == 1 and (np.diff(lat) < 0).all() and (np.diff(lon) > 0).all()):
            return False
        if any(name in file and not file[name].ndim for name in ("period", "return_period")):
            return False
        maps = {name: stored for name, stored in file.items() if stored.ndim >= 2}
        in_order = all(stored.dims[stored.ndim - 1][0].name == "/lon" for stored in maps.values())
        return in_order and all(_is_stored_plainly(name, stored) for name, stored in maps.items())


def read_netcdf(path: Path, kind: str | None, names: Iterable[str] | None = None) -> CellMap:
    """Read the variables in `names` that the file has, or all. Land is where `site_unit` is set."""
    with _opened(path) as file:
        attrs = _attrs(file)
        check_format(attrs, kind, path)
        window = coordinates.window_of(file["lon"][:], file["lat"][:], path)
        variables = {}
        for name in [name for name in (file if names is None else names) if name in file and file[name].ndim >= 2]:
            scales = [dimension[0] for dimension in list(file[name].dims)[:-2]]
            axes = tuple(Axis(scale.name.lstrip("/"), tuple(scale[:].tolist())) for scale in scales)
            variables[name] = Variable.from_attrs(name, _attrs(file[name]), axes)
        stored = {name: file[name] for name in variables}
        blocks = [(block, np.nonzero(file["site_unit"][block] > 0)) for block in _blocks(file["site_unit"])]
        count = sum(len(down) for _, (down, _) in blocks)
        if not count:
            raise InputError(f"{path}: holds no land cell. Make it again.")
        values = {
            name: np.empty((math.prod(variable.shape), count) if variable.axes else count, variable.dtype)
            for name, variable in variables.items()
        }
        cells, start = Cells(window.split, np.empty(count, np.int32), np.empty(count, np.int32), values), 0
        for block, (down, across) in blocks:
            part = slice(start, start := start + len(down))
            cells.row[part], cells.col[part] = (
                window.north - block[0].start - down,
                window.west + block[1].start + across,
            )
            for name in variables if len(down) else ():
                values[name][..., part] = _read_block(stored[name], block)[..., down, across]
    return CellMap(window, cells, variables, attrs)
