"""Maps given as a path or as a Dataset."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from yure.errors import InputError
from yure.files import atomic
from yure.files.inputs import PathLike, checksums
from yure.maps.cellmap import CellMap
from yure.maps.netcdf import read_netcdf
from yure.shaking.scenario_map import GROUND_INPUTS

if TYPE_CHECKING:
    import xarray as xr

MapLike: TypeAlias = "PathLike | xr.Dataset"


def open_map(given: MapLike, kind: str | None, names: Iterable[str] | None = None) -> CellMap:
    """A NetCDF file, a folder of results, or a Dataset."""
    if not isinstance(given, str | os.PathLike):
        from yure.maps.datasets import from_dataset

        return from_dataset(given, kind, names)
    path = Path(given)
    if path.is_dir() and kind != "ground":
        atomic.recover(path)
        files = [path / name for name in ("shaking.nc", "hazard.nc", "envelope/shaking.nc") if (path / name).exists()]
        if not files:
            raise InputError(f"{path}: holds no shaking.nc. Make it with `yure run`, with nc among its --formats.")
        path = files[0]
    return read_netcdf(path, kind, names)


def open_ground(
    ground: "MapLike | None", demo: bool, names: Iterable[str] = GROUND_INPUTS
) -> tuple[CellMap, dict[str, str]]:
    """The ground, and its checksum by name."""
    if demo == (ground is not None):
        raise InputError("give either --ground GROUND.nc (from `yure ground`) or --demo (a synthetic ground).")
    if ground is None:
        from yure.ground.demo import demo_ground

        cellmap = demo_ground()
        cellmap.cells.values = {name: cellmap.cells.values[name] for name in names}
        cellmap.variables = {name: cellmap.variables[name] for name in names}
    else:
        cellmap = open_map(ground, "ground", names)
        if missing := [name for name in names if name not in cellmap.variables]:
            raise InputError(f"the ground has no {missing[0]}. Make it again with `yure ground`.")
    if isinstance(ground, str | os.PathLike):
        return cellmap, checksums([Path(ground)])
    digest = hashlib.sha256(cellmap.cells.keys.tobytes())
    for values in cellmap.cells.values.values():
        digest.update(values.tobytes())
    return cellmap, {"ground": digest.hexdigest()}
