"""Reading a Dataset back, after the user has sliced, masked, scaled or packed it."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import dask
import numpy as np
import xarray as xr

from yure.errors import InputError
from yure.grid import tiles
from yure.grid.mesh import Window
from yure.maps import coordinates
from yure.maps.cellmap import Axis, CellMap, Cells, Variable, check_format

# The variables that each dimension belongs to. Selecting one period leaves a scalar coordinate that does not say.
_ALONG = {
    "period": ("sa", "bedrock_sa", "amplification", "sigma_sa", "source_sa"),
    "return_period": ("sa", "pga", "pgv", "intensity"),
}
_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value")


def _as_yure_made_it(dataset: xr.Dataset, where: object) -> xr.Dataset:
    """Unpacked, from north-west to south-east, and with a dimension for each period or return period."""
    if "site_unit" not in dataset or not {"lat", "lon"} <= set(dataset.dims):
        raise InputError(f"{where}: it needs `site_unit` on `lat` and `lon`, which says where the land is.")
    if not dataset.sizes["lat"] * dataset.sizes["lon"]:
        raise InputError(f"{where}: it is empty. `lat` runs from north to south, so slice it as slice(north, south).")
    if any(key in array.attrs for array in dataset.data_vars.values() for key in _PACKING):
        dataset = xr.decode_cf(dataset)
    for dimension, backwards in (("lat", dataset.lat[0] < dataset.lat[-1]), ("lon", dataset.lon[0] > dataset.lon[-1])):
        if backwards:
            dataset = dataset.isel({dimension: slice(None, None, -1)})
    for dimension, names in _ALONG.items():
        if dimension in dataset.coords and dimension not in dataset.dims:
            value, dataset = float(dataset[dimension]), dataset.drop_vars(dimension)
            banded = {name: dataset[name].expand_dims({dimension: [value]}) for name in names if name in dataset}
            dataset = dataset.assign(banded)
    return dataset


def _land_cells(arrays: dict[str, xr.DataArray], land: np.ndarray, window: Window) -> Cells:
    """Gathered a strip at a time, as floats."""
    parts = []
    for top in range(0, window.height, tiles.TILE):
        down, across = np.nonzero(land[top : top + tiles.TILE])
        if len(down):
            left = int(across.min())
            strip = (..., slice(top, top + tiles.TILE), slice(left, int(across.max()) + 1))
            blocks = dask.compute(*(array.variable[strip].data for array in arrays.values()))
            values = {}
            for name, block in zip(arrays, blocks, strict=True):
                picked = np.asarray(block)[..., down, across - left].astype(np.float32)
                values[name] = picked.reshape(math.prod(picked.shape[:-1]), -1) if picked.ndim > 1 else picked
            row, col = window.north - top - down, window.west + across
            parts.append(Cells(window.split, row.astype(np.int32), col.astype(np.int32), values))
    return Cells.join(parts)


def from_dataset(
    dataset: xr.Dataset, kind: str | None, names: Iterable[str] | None = None, where: object = "the Dataset"
) -> CellMap:
    """A Dataset's land cells, with the variables in `names` that it has, or all. Land is where `site_unit` is set."""
    if not isinstance(dataset, xr.Dataset):
        raise InputError(f"the map is a {type(dataset).__name__}. Give a whole Dataset from yure, or a path.")
    check_format(dataset.attrs, kind, where)
    dataset = _as_yure_made_it(dataset, where)
    window = coordinates.window_of(dataset.lon.values, dataset.lat.values, where)
    arrays = {
        str(name): dataset[name].transpose(..., *[dim for dim in ("period", "lat", "lon") if dim in dataset[name].dims])
        for name in (dataset.data_vars if names is None else names)
        if name in dataset and {"lat", "lon"} <= set(dataset[name].dims)
    }
    for name, array in arrays.items():
        if not re.fullmatch(r'\w[^/\\:*?"<>|]*', name) or array.dtype.kind not in "biuf":
            raise InputError(f"{where}: variable {name!r} must be of numbers, with a name that a file can have.")
    if dataset["site_unit"].ndim != 2:
        raise InputError(f"{where}: `site_unit` has gained a dimension. Mask the measures alone, or by one band.")
    land = (dataset["site_unit"] > 0).transpose("lat", "lon").values
    if not land.any():
        raise InputError(f"{where}: it holds no land cell.")

    cells, variables = _land_cells(arrays, land, window), {}
    for name, array in arrays.items():
        axes = tuple(Axis(str(dim), tuple(array[dim].values.tolist())) for dim in array.dims[:-2])
        variable = variables[name] = Variable.from_attrs(name, array.attrs, axes).holding(name, cells.values[name])
        if variable.flags:
            cells.values[name] = np.nan_to_num(cells.values[name]).astype(variable.dtype)
    if "site_unit" in variables and not variables["site_unit"].flags:
        raise InputError(f"{where}: `site_unit` no longer holds site units. Do arithmetic on the measures alone.")
    attrs = {
        name: value if isinstance(value, str | int | float | np.number) else str(value)
        for name, value in dataset.attrs.items()
        if value is not None
    }
    return CellMap(window, cells, variables, attrs)


def from_file(path: Path, kind: str | None, names: Iterable[str] | None = None) -> CellMap:
    """A NetCDF file that another program has saved."""
    with xr.open_dataset(path, engine="h5netcdf") as dataset:
        return from_dataset(dataset, kind, names, path)
