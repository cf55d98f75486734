"""A map as the list of its land cells."""

import itertools
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files.text import without_folders
from yure.grid import mesh, tiles
from yure.grid.mesh import Window
from yure.maps import land
from yure.version import __version__

FORMAT_VERSION = 1
SYNTHETIC = "synthetic ground"
# Two scalar coordinates say the same. rioxarray looks for the first where arithmetic has dropped the attributes.
CRS_NAMES = ("spatial_ref", "crs")
Values = dict[str, np.ndarray]  # each (cells,) or (bands, cells)
Box = tuple[float, float, float, float]
_AXES = {"period": ("s", "oscillator period", "T = {:g} s"), "return_period": ("year", "return period", "{:g} years")}


@dataclass(frozen=True)
class Axis:
    """A dimension along which a variable has bands."""

    name: str
    values: tuple[float, ...]

    @property
    def attrs(self) -> dict[str, str]:
        units, long_name, _ = _AXES.get(self.name, ("1", self.name, ""))
        return {"units": units, "long_name": long_name}

    @property
    def labels(self) -> list[str]:
        pattern = _AXES[self.name][2] if self.name in _AXES else self.name + " {:g}"
        return [pattern.format(value) for value in self.values]


@dataclass(frozen=True)
class Variable:
    """Floats with NaN for no data or, with `flags`, integers from 1 that stand for those names, with 0 for no data."""

    long_name: str
    units: str = "1"
    axes: tuple[Axis, ...] = ()
    flags: tuple[str, ...] = ()

    @property
    def dtype(self) -> np.dtype:
        return np.dtype("<i2" if self.flags else "<f4")

    @property
    def nodata(self) -> Any:
        return self.dtype.type(0 if self.flags else np.nan)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def bands(self) -> list[str]:
        """A label a band; one empty label if there are no axes."""
        return [", ".join(labels) for labels in itertools.product(*(axis.labels for axis in self.axes))]

    @property
    def attrs(self) -> dict[str, Any]:
        attrs: dict[str, Any] = {"long_name": self.long_name, "grid_mapping": CRS_NAMES[0]}
        if self.flags:
            values = np.arange(1, len(self.flags) + 1, dtype=self.dtype)
            return attrs | {"flag_values": values, "flag_meanings": " ".join(self.flags)}
        return attrs | {"units": self.units}

    @classmethod
    def from_attrs(cls, name: str, attrs: dict[str, Any], axes: tuple[Axis, ...]) -> "Variable":
        flags = tuple(attrs.get("flag_meanings", "").split())
        return cls(attrs.get("long_name", name), attrs.get("units", "1"), axes, flags)

    def holding(self, name: str, values: np.ndarray) -> "Variable":
        """As plain numbers, if it has flags that these values are not. Arithmetic in xarray leaves flags behind."""
        codes = np.nan_to_num(values)
        if not self.flags or ((codes % 1 == 0) & (codes >= 0) & (codes <= len(self.flags))).all():
            return self
        return Variable(name, axes=self.axes)

    def has_data(self, values: np.ndarray) -> np.ndarray:
        return values > 0 if self.flags else ~np.isnan(values)


@dataclass(eq=False)
class Cells:
    split: int
    row: np.ndarray
    col: np.ndarray
    values: Values = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row)

    def take(self, at: np.ndarray) -> "Cells":
        return Cells(self.split, self.row[at], self.col[at], {k: v[..., at] for k, v in self.values.items()})

    @property
    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        return mesh.centres(self.row, self.col, self.split)

    @property
    def keys(self) -> np.ndarray:
        return mesh.key(self.row, self.col)

    @classmethod
    def join(cls, parts: list["Cells"]) -> "Cells":
        values = {name: np.concatenate([part.values[name] for part in parts], axis=-1) for name in parts[0].values}
        row, col = np.concatenate([part.row for part in parts]), np.concatenate([part.col for part in parts])
        return cls(parts[0].split, row, col, values)


@dataclass(eq=False)
class CellMap:
    """Variables on the land cells of a window.

    With `compute`, the map is lazy: `cells` holds the inputs, and `compute` gives the variables for any part of them.
    Its result for a cell must not depend on which other cells it is given.
    """

    window: Window
    cells: Cells
    variables: dict[str, Variable]
    attrs: dict[str, Any]
    compute: Callable[[Cells], Values] | None = None
    quick: bool = False  # whether a tile takes only milliseconds, so that several should share a task

    @property
    def axes(self) -> dict[str, Axis]:
        return {axis.name: axis for variable in self.variables.values() for axis in variable.axes}

    @property
    def synthetic(self) -> bool:
        return SYNTHETIC in self.attrs.get("ground", "")

    @property
    def warnings(self) -> list[str]:
        return self.attrs.get("warnings", "").splitlines()

    @property
    def land_attrs(self) -> dict[str, str]:
        """The attribute that says where the land of the whole ground is, for any map that is made from this one."""
        return {land.ATTRIBUTE: self.attrs.get(land.ATTRIBUTE) or land.encode(self.cells.keys, self.cells.split)}

    @cached_property
    def all_land(self) -> Cells:
        """The map's own cells, and after them the land that was cut off by a box, a distance or a mask."""
        cells, keys = self.cells, land.decode(self.attrs.get(land.ATTRIBUTE, ""), self.cells.split)
        if keys is None or len(keys) == len(cells):
            return Cells(cells.split, cells.row, cells.col)
        cut_off = keys[mesh.find(cells.keys, keys) < 0]
        return Cells(cells.split, *mesh.unkey(np.r_[cells.keys, cut_off]))

    def require_intensity(self) -> None:
        if "intensity" not in self.variables:
            raise InputError(
                f"the map has no intensity, since {self.attrs.get('model')} gives no PGV. Run another model."
            )

    def tiles(self, size: int) -> dict[tuple[int, int], np.ndarray]:
        return tiles.land_tiles(*self.window.pixels(self.cells.row, self.cells.col), size)

    def subset(self, keep: np.ndarray) -> "CellMap":
        cells = self.cells.take(keep)
        window = Window.around(cells.row, cells.col, cells.split)
        return replace(self, cells=cells, window=window, attrs=self.attrs | self.land_attrs)

    def crop(self, bbox: Box | None) -> "CellMap":
        """The cells whose centres are in the box, in the smallest window that holds them."""
        if bbox is None:
            return self
        if len(bbox) != 4 or not (bbox[0] < bbox[2] and -90 <= bbox[1] < bbox[3] <= 90):
            raise InputError(f"bbox {bbox}: give west, south, east and north in degrees, such as 138,36.5,139.5,38.")
        lon, lat = self.cells.centres
        inside = (lon >= bbox[0]) & (lon <= bbox[2]) & (lat >= bbox[1]) & (lat <= bbox[3])
        if not inside.any():
            covered = ",".join(f"{edge:.2f}" for edge in self.window.bounds)
            raise InputError(
                f"bbox {','.join(f'{edge:g}' for edge in bbox)} holds no land cell. The map covers {covered}."
            )
        return self.subset(inside)


def own_values(cells: Cells) -> Values:
    """The `compute` of a map that is not lazy."""
    return cells.values


def check_tile_size(size: int) -> int:
    if size < 16 or size % 16:
        raise InputError(f"tile size {size}: it must be a multiple of 16, as GeoTIFF requires.")
    limits.check(size, 2048, "cells along a tile", "tile size")
    return size


def file_attrs(kind: str, title: str, inputs: dict[str, str], warnings: Iterable[str]) -> dict[str, Any]:
    """The attributes that every map starts with."""
    return {
        "Conventions": "CF-1.8",
        "title": title,
        "history": f"made by yure {__version__}",
        "yure_version": __version__,
        "yure_format": kind,
        "yure_format_version": FORMAT_VERSION,
        "input_sha256": json.dumps(inputs, ensure_ascii=False),
        "warnings": "\n".join(dict.fromkeys(map(without_folders, warnings))),
    }


def check_format(attrs: dict[str, Any], kind: str | None, where: object) -> None:
    found = attrs.get("yure_format")
    if kind and found != kind:
        maker = {"ground": "yure ground", "shaking": "yure run"}[kind]
        holds = f" (it holds {found})" if found else ""
        raise InputError(f"{where}: this is not a yure {kind} file{holds}. Make one with `{maker}`.")
    if int(attrs.get("yure_format_version", FORMAT_VERSION)) > FORMAT_VERSION:
        raise InputError(f"{where}: written in a later format, by yure {attrs.get('yure_version')}. Upgrade yure.")
