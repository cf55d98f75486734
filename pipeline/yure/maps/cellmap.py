"""A map as the list of its land cells."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.grid import mesh, tiles
from yure.grid.mesh import Window
from yure.maps import land
from yure.maps.metadata import Metadata

# Two scalar coordinates say the same. rioxarray looks for the first where arithmetic has dropped the attributes.
CRS_NAMES = ("spatial_ref", "crs")
Values = dict[str, np.ndarray]  # each (cells,) or (bands, cells)
Box = tuple[float, float, float, float]  # west, south, east and north in degrees
_TILE_MULTIPLE, _LARGEST_TILE = 16, 2048  # cells along a side


class _AxisWording(NamedTuple):
    units: str
    long_name: str
    label: str  # a pattern for the value of one band


_KNOWN_AXES = {
    "period": _AxisWording("s", "oscillator period", "T = {:g} s"),
    "return_period": _AxisWording("year", "return period", "{:g} years"),
    "realization": _AxisWording("1", "realization", "realisation {:g}"),
}


@dataclass(frozen=True)
class Axis:
    """A dimension along which a variable has bands, such as the periods of a spectrum."""

    name: str
    values: tuple[float, ...]

    @property
    def _wording(self) -> _AxisWording:
        return _KNOWN_AXES.get(self.name, _AxisWording("1", self.name, self.name + " {:g}"))

    @property
    def attrs(self) -> dict[str, str]:
        """The CF attributes of the axis's coordinate."""
        return {"units": self._wording.units, "long_name": self._wording.long_name}

    @property
    def labels(self) -> list[str]:
        """Each value as a reader sees it, such as "T = 0.3 s" or "475 years"."""
        return [self._wording.label.format(value) for value in self.values]


@dataclass(frozen=True)
class Variable:
    """The description of one quantity on a map. Its values are kept in `Cells`.

    They are floats with NaN for no data or, with `flags`, integers from 1 that stand for those names, with 0 for no
    data.
    """

    long_name: str
    units: str = "1"
    axes: tuple[Axis, ...] = ()
    flags: tuple[str, ...] = ()

    @property
    def dtype(self) -> np.dtype:
        """The type that files store: little-endian int16 for flags, and otherwise float32."""
        return np.dtype("<i2" if self.flags else "<f4")

    @property
    def nodata(self) -> Any:
        """The value of a cell with no data, as a scalar of `dtype`."""
        return self.dtype.type(0 if self.flags else np.nan)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the values at one cell, which is () if there are no axes."""
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def bands(self) -> list[str]:
        """A label for each band, with the last axis running fastest. With no axes there is one empty label."""
        return [", ".join(labels) for labels in itertools.product(*(axis.labels for axis in self.axes))]

    @property
    def attrs(self) -> dict[str, Any]:
        """The variable's CF attributes, in a new dictionary."""
        attrs: dict[str, Any] = {"long_name": self.long_name, "grid_mapping": CRS_NAMES[0]}
        if self.flags:
            values = np.arange(1, len(self.flags) + 1, dtype=self.dtype)
            return attrs | {"flag_values": values, "flag_meanings": " ".join(self.flags)}
        return attrs | {"units": self.units}

    @classmethod
    def from_attrs(cls, name: str, attrs: dict[str, Any], axes: tuple[Axis, ...]) -> "Variable":
        """The variable that CF attributes describe. `name` stands in for a missing long name."""
        flags = tuple(attrs.get("flag_meanings", "").split())
        return cls(attrs.get("long_name", name), attrs.get("units", "1"), axes, flags)

    def holding(self, name: str, values: np.ndarray) -> "Variable":
        """This variable, or one of plain numbers called `name` if it has flags that these values are not.

        Arithmetic in xarray changes the values and leaves the flags behind.
        """
        if not self.flags:
            return self
        codes = np.nan_to_num(values)
        is_code = (codes % 1 == 0) & (codes >= 0) & (codes <= len(self.flags))
        if is_code.all():
            return self
        return Variable(name, axes=self.axes)

    def has_data(self, values: np.ndarray) -> np.ndarray:
        """True for each value that is not the mark of no data."""
        return values > 0 if self.flags else ~np.isnan(values)


@dataclass(eq=False)
class Cells:
    """Mesh cells of one size, in any order, with named values on them.

    `row` and `col` are (cells,), and they and `split` are as in `yure.grid.mesh`. Each array in `values` is (cells,) or
    (bands, cells).
    """

    split: int
    row: np.ndarray
    col: np.ndarray
    values: Values = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row)

    def take(self, at: np.ndarray) -> "Cells":
        """The cells at these positions, or where this mask is true, with their values."""
        at = np.flatnonzero(at) if np.asarray(at).dtype == bool else at
        values = {name: array.take(at, axis=-1) for name, array in self.values.items()}
        return Cells(self.split, self.row[at], self.col[at], values)

    @property
    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """Longitude and latitude of the centres in degrees, each (cells,)."""
        return mesh.centres(self.row, self.col, self.split)

    @property
    def keys(self) -> np.ndarray:
        """One integer for each cell, by which `mesh.find` looks cells up."""
        return mesh.key(self.row, self.col)

    @classmethod
    def join(cls, parts: list["Cells"]) -> "Cells":
        """The parts one after another. There must be at least one, and all must have its split and its values."""
        values = {name: np.concatenate([part.values[name] for part in parts], axis=-1) for name in parts[0].values}
        row = np.concatenate([part.row for part in parts])
        col = np.concatenate([part.col for part in parts])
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
    metadata: Metadata
    compute: Callable[[Cells], Values] | None = None
    quick: bool = False  # whether a tile takes only milliseconds, so that several should share a task

    @property
    def axes(self) -> dict[str, Axis]:
        """Every axis that any of the variables has, by name."""
        return {axis.name: axis for variable in self.variables.values() for axis in variable.axes}

    @property
    def synthetic(self) -> bool:
        return self.metadata.is_synthetic

    @property
    def land(self) -> str:
        """Where the land of the whole ground is, for any map that is made from this one."""
        return self.metadata.yure_land or land.encode(self.cells.keys, self.cells.split)

    def with_land_recorded(self) -> "CellMap":
        return replace(self, metadata=replace(self.metadata, yure_land=self.land))

    @cached_property
    def all_land(self) -> Cells:
        """The map's own cells, and after them the land that was cut off by a box, a distance or a mask."""
        cells = self.cells
        land_keys = land.decode(self.metadata.yure_land or "", cells.split)
        if land_keys is None or len(land_keys) == len(cells):
            return Cells(cells.split, cells.row, cells.col)
        cut_off = land_keys[mesh.find(cells.keys, land_keys) < 0]
        row, col = mesh.unkey(np.concatenate([cells.keys, cut_off]))
        return Cells(cells.split, row, col)

    def require_intensity(self) -> None:
        """Raise an InputError if the map has no intensity, as when its model gives no PGV."""
        if "intensity" not in self.variables:
            raise InputError(f"the map has no intensity, since {self.metadata.model} gives no PGV. Run another model.")

    def tiles(self, size: int) -> dict[tuple[int, int], np.ndarray]:
        """For each tile of `size` by `size` cells that holds land, by (down, across), the positions of its cells."""
        down, across = self.window.pixels(self.cells.row, self.cells.col)
        return tiles.land_tiles(down, across, size)

    def subset(self, keep: np.ndarray) -> "CellMap":
        """The cells that a mask or positions choose, in the smallest window that holds them.

        The new map still records where the rest of the land is.
        """
        cells = self.cells.take(keep)
        window = Window.around(cells.row, cells.col, cells.split)
        return replace(self.with_land_recorded(), cells=cells, window=window)

    def crop(self, bbox: Box | None) -> "CellMap":
        """The cells whose centres are in the box, in the smallest window that holds them."""
        if bbox is None:
            return self
        if not _is_box(bbox):
            raise InputError(f"bbox {bbox}: give west, south, east and north in degrees, such as 138,36.5,139.5,38.")
        west, south, east, north = bbox
        lon, lat = self.cells.centres
        inside = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
        if not inside.any():
            asked = ",".join(f"{edge:g}" for edge in bbox)
            covered = ",".join(f"{edge:.2f}" for edge in self.window.bounds)
            raise InputError(f"bbox {asked} holds no land cell. The map covers {covered}.")
        return self.subset(inside)


def _is_box(bbox: Box) -> bool:
    if len(bbox) != 4:
        return False
    west, south, east, north = bbox
    return west < east and -90 <= south < north <= 90


def own_values(cells: Cells) -> Values:
    """The `compute` of a map that is not lazy."""
    return cells.values


def check_tile_size(size: int) -> int:
    """Return the number of cells along a tile, or raise an InputError if tiles cannot have that size."""
    if size < _TILE_MULTIPLE or size % _TILE_MULTIPLE:
        raise InputError(f"tile size {size}: it must be a multiple of {_TILE_MULTIPLE}, as GeoTIFF requires.")
    limits.check(size, _LARGEST_TILE, "cells along a tile", "tile size")
    return size
