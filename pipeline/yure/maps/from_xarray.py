"""Reading a Dataset back, after the user has sliced, masked, scaled or packed it."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import dask
import numpy as np
import xarray as xr

from yure.errors import InputError
from yure.grid import tiles
from yure.grid.mesh import Window
from yure.maps import coordinates
from yure.maps.cellmap import Axis, CellMap, Cells, Variable
from yure.maps.metadata import Metadata
from yure.maps.variables import known_variables

_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value")
_FILE_NAME = r'\w[^/\\:*?"<>|]*'
_NUMERIC_KINDS = "biuf"  # NumPy's booleans, signed and unsigned integers, and floats


def _as_yure_made_it(dataset: xr.Dataset, where: object) -> xr.Dataset:
    """Unpacked, from north-west to south-east, and with a dimension for each period or return period."""
    if "site_unit" not in dataset or not {"lat", "lon"} <= set(dataset.dims):
        raise InputError(f"{where}: it needs `site_unit` on `lat` and `lon`, which says where the land is.")
    if not dataset.sizes["lat"] * dataset.sizes["lon"]:
        raise InputError(f"{where}: it is empty. `lat` runs from north to south, so slice it as slice(north, south).")
    if any(key in array.attrs for array in dataset.data_vars.values() for key in _PACKING):
        dataset = xr.decode_cf(dataset)
    if dataset.lat[0] < dataset.lat[-1]:
        dataset = dataset.isel(lat=slice(None, None, -1))
    if dataset.lon[0] > dataset.lon[-1]:
        dataset = dataset.isel(lon=slice(None, None, -1))
    for dimension in ("period", "return_period"):  # selecting one leaves a scalar, which does not say whose it was
        names = [name for name, entry in known_variables().items() if dimension in entry.axes]
        if dimension in dataset.coords and dimension not in dataset.dims:
            value = float(dataset[dimension])
            dataset = dataset.drop_vars(dimension)
            banded = {name: dataset[name].expand_dims({dimension: [value]}) for name in names if name in dataset}
            dataset = dataset.assign(banded)
    return dataset


def _map_arrays(dataset: xr.Dataset, names: Iterable[str] | None, where: object) -> dict[str, xr.DataArray]:
    """Those of the named variables, or of all, that are maps, each as (*bands, lat, lon) with period the last band."""
    arrays = {}
    for name in dataset.data_vars if names is None else names:
        if name in dataset and {"lat", "lon"} <= set(dataset[name].dims):
            last_dims = [dim for dim in ("period", "lat", "lon") if dim in dataset[name].dims]
            arrays[str(name)] = dataset[name].transpose(..., *last_dims)
    for name, array in arrays.items():
        if not re.fullmatch(_FILE_NAME, name) or array.dtype.kind not in _NUMERIC_KINDS:
            raise InputError(f"{where}: variable {name!r} must be of numbers, with a name that a file can have.")
    return arrays


def _land_mask(dataset: xr.Dataset, where: object) -> np.ndarray:
    """True where `site_unit` is set, (lat, lon)."""
    if dataset["site_unit"].ndim != 2:
        raise InputError(f"{where}: `site_unit` has gained a dimension. Mask the measures alone, or by one band.")
    land = (dataset["site_unit"] > 0).transpose("lat", "lon").values
    if not land.any():
        raise InputError(f"{where}: it holds no land cell.")
    return land


def _land_cells(arrays: dict[str, xr.DataArray], land: np.ndarray, window: Window) -> Cells:
    """The land cells with the arrays' values as float32, gathered from one strip of the map at a time."""
    parts = []
    for top in range(0, window.height, tiles.TILE):
        rows = slice(top, top + tiles.TILE)
        down, across = np.nonzero(land[rows])
        if not len(down):
            continue
        left = int(across.min())
        columns = slice(left, int(across.max()) + 1)
        blocks = dask.compute(*(array.variable[..., rows, columns].data for array in arrays.values()))
        values = {}
        for name, block in zip(arrays, blocks, strict=True):
            picked = np.asarray(block)[..., down, across - left].astype(np.float32)
            *band_shape, _ = picked.shape
            values[name] = picked.reshape(math.prod(band_shape), -1) if band_shape else picked
        row = (window.north - top - down).astype(np.int32)
        col = (window.west + across).astype(np.int32)
        parts.append(Cells(window.split, row, col, values))
    return Cells.join(parts)


def _band_axes(array: xr.DataArray) -> tuple[Axis, ...]:
    return tuple(Axis(str(dim), tuple(array[dim].values.tolist())) for dim in array.dims if dim not in ("lat", "lon"))


def _storable_attrs(dataset: xr.Dataset) -> dict[str, Any]:
    """The Dataset's attributes as text and numbers, without those that are None."""
    return {
        name: value if isinstance(value, str | int | float | np.number) else str(value)
        for name, value in dataset.attrs.items()
        if value is not None
    }


def from_dataset(
    dataset: xr.Dataset, kind: str | None, names: Iterable[str] | None = None, where: object = "the Dataset"
) -> CellMap:
    """A Dataset's land cells, with the variables in `names` that it has, or all. Land is where `site_unit` is set.

    `kind` is the kind of map that it must be, as in `Metadata.check_format`, and `where` names it in messages.
    """
    if not isinstance(dataset, xr.Dataset):
        raise InputError(f"the map is a {type(dataset).__name__}. Give a whole Dataset from yure, or a path.")
    metadata = Metadata.from_attrs(_storable_attrs(dataset))
    metadata.check_format(kind, where)
    dataset = _as_yure_made_it(dataset, where)
    window = coordinates.window_of(dataset.lon.values, dataset.lat.values, where)
    arrays = _map_arrays(dataset, names, where)
    cells = _land_cells(arrays, _land_mask(dataset, where), window)

    variables = {}
    for name, array in arrays.items():
        declared = Variable.from_attrs(name, array.attrs, _band_axes(array))
        variable = declared.holding(name, cells.values[name])
        if variable.flags:
            cells.values[name] = np.nan_to_num(cells.values[name]).astype(variable.dtype)
        variables[name] = variable
    if "site_unit" in variables and not variables["site_unit"].flags:
        raise InputError(f"{where}: `site_unit` no longer holds site units. Do arithmetic on the measures alone.")
    return CellMap(window, cells, variables, metadata)


def from_file(path: Path, kind: str | None, names: Iterable[str] | None = None) -> CellMap:
    """As `from_dataset`, for a NetCDF file that another program has saved."""
    with xr.open_dataset(path, engine="h5netcdf") as dataset:
        return from_dataset(dataset, kind, names, path)
