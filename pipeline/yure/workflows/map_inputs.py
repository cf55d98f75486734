"""Maps given as a path or as a Dataset."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from yure.errors import InputError, tell
from yure.files import atomic
from yure.files.inputs import PathLike, checksums
from yure.files.manifest import read_manifest
from yure.grid.mesh import SPLITS
from yure.ground import cache
from yure.maps.cellmap import CellMap
from yure.maps.netcdf import is_as_written, read_netcdf
from yure.shaking.scenario_map import GROUND_INPUTS

if TYPE_CHECKING:
    import xarray as xr

MapLike: TypeAlias = "PathLike | xr.Dataset"


def _result_in(folder: Path, kind: str | None) -> Path:
    """The NetCDF file of a folder's one result. A run without that format still counts as a result."""
    atomic.recover(folder)
    kinds = [(folder, "shaking"), (folder / "envelope", "shaking"), (folder, "hazard")]
    held = [place / f"{each}.nc" for place, each in kinds if read_manifest(place, each).files]
    held = held or [place / f"{each}.nc" for place, each in kinds if (place / f"{each}.nc").exists()]
    held = [path for path in held if path.stem == kind] or held
    if len(held) > 1:
        choices = [str(path) if path.exists() else f"{path} (run again with nc among --formats)" for path in held]
        raise InputError(f"{folder}: holds more than one result. Name the one to use: {' or '.join(choices)}.")
    if not held or not held[0].exists():
        raise InputError(f"{folder}: holds no shaking.nc. Make it with `yure run`, with nc among its --formats.")
    return held[0]


def open_map(given: MapLike, kind: str | None, names: Iterable[str] | None = None) -> CellMap:
    """A NetCDF file, a folder of results, or a Dataset."""
    if isinstance(given, str | os.PathLike):
        given = _result_in(Path(given), kind) if Path(given).is_dir() and kind != "ground" else Path(given)
        if is_as_written(given):
            return read_netcdf(given, kind, names)
    from yure.maps import from_xarray  # which loads xarray

    return (
        from_xarray.from_file(given, kind, names)
        if isinstance(given, Path)
        else from_xarray.from_dataset(given, kind, names)
    )


def _from_setup(resolution: str | None, is_city: bool) -> Path:
    """A city gets 250 m, if that ground is there."""
    path = cache.ground_file(resolution or ("250m" if is_city and cache.ground_file("250m").is_file() else "1km"))
    if is_city and not resolution and path.is_file() and path != cache.ground_file("250m"):
        tell("the 250 m ground has not been prepared, so the map is at 1 km. `yure setup` prepares it")
    if not path.is_file():
        wanted = f"ground of {resolution}" if resolution else "ground"
        raise InputError(
            f"there is no {wanted}. Run `yure setup` once, or give either --ground GROUND.nc (from `yure ground`) or "
            "--demo (a synthetic ground)."
        )
    return path


def open_ground(
    ground: "MapLike | None",
    demo: bool,
    names: Iterable[str] = GROUND_INPUTS,
    resolution: str | None = None,
    *,
    is_city: bool = False,
) -> tuple[CellMap, dict[str, str]]:
    """The ground, and its checksum by name. With none named, it is one of those that `yure setup` has prepared."""
    if demo and ground is not None:
        raise InputError("give either --ground GROUND.nc (from `yure ground`) or --demo (a synthetic ground).")
    if resolution not in (None, *SPLITS):
        raise InputError(f"resolution {resolution!r}: choose among {', '.join(SPLITS)}.")
    if ground is None and not demo:
        ground = _from_setup(resolution, is_city)
    if ground is None:
        from yure.ground.demo import demo_ground

        cellmap = demo_ground()
        cellmap.cells.values = {name: cellmap.cells.values[name] for name in names}
        cellmap.variables = {name: cellmap.variables[name] for name in names}
    else:
        cellmap = open_map(ground, "ground", names)
        if missing := [name for name in names if name not in cellmap.variables]:
            raise InputError(f"the ground has no {missing[0]}. Make it again with `yure ground`.")
        if "avs30" in names and (blank := int(np.sum(~(cellmap.cells.values["avs30"] > 0)))):
            raise InputError(f"the ground has no avs30 in {blank:,} land cells. Fill them, or mask site_unit too.")
    if resolution and SPLITS[resolution] != cellmap.cells.split:
        raise InputError(f"the ground that is given is not of {resolution}. Leave out --resolution, or --ground.")
    cellmap = cellmap.with_land_recorded()
    if isinstance(ground, str | os.PathLike):
        return cellmap, checksums([Path(ground)])
    digest = hashlib.sha256(cellmap.cells.keys.tobytes())
    for values in cellmap.cells.values.values():
        digest.update(values.tobytes())
    return cellmap, {"ground": digest.hexdigest()}
