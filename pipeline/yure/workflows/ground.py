"""From the user's meshes and rivers, or those in the cache, to a ground file."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from yure.errors import InputError
from yure.files.atomic import new_file, refuse_overwriting, refuse_replacing
from yure.files.frames import TableLike, as_files
from yure.files.inputs import PathLike, checksums
from yure.files.manifest import map_variables
from yure.ground import cache
from yure.ground.build import build
from yure.ground.meshes import MeshOptions, read_meshes
from yure.ground.rivers import read_rivers
from yure.landforms import UNITS
from yure.maps.cellmap import CellMap
from yure.maps.netcdf import write_netcdf
from yure.maps.scheduler import open_scheduler
from yure.maps.spool import spooled
from yure.messages import Message


def _origin(paths: list[Path], is_jshis: bool) -> str:
    names = ", ".join(path.absolute().name for path in paths[:2])
    if len(paths) > 2:
        names = Message("files_and_more", files=names, count=len(paths) - 2)
    return Message("jshis_mesh", files=names) if is_jshis else names


def prepare_ground(
    meshes: TableLike | Iterable[TableLike],
    rivers: TableLike | Iterable[TableLike],
    output: PathLike | None,
    options: MeshOptions,
    river_classes: Iterable[str],
    split: int,
) -> CellMap:
    """The ground, which is also written if there is an `output`. `split` is the cells along the side of 1 km."""
    with as_files(meshes, "meshes") as mesh_paths, as_files(rivers, "rivers") as river_paths:
        if not mesh_paths:
            mesh_paths, river_paths = cache.cached("mesh"), river_paths or cache.cached("rivers")
        if not mesh_paths:
            raise InputError(
                f"no mesh is given, and {cache.folder('mesh')} has none. Run `yure fetch mesh`, or name a file."
            )
        refuse_overwriting(output, mesh_paths + river_paths)
        refuse_replacing(output, lambda path: map_variables(path, "ground") is not None)
        inputs = checksums(mesh_paths + river_paths)
        listed, is_jshis = read_meshes(mesh_paths, options)
        lines = read_rivers(river_paths, river_classes)
    ground = build(listed, lines, split, _origin(mesh_paths, is_jshis), inputs)
    counts = np.bincount(ground.cells.values["site_unit"], minlength=len(UNITS) + 1)[1:]
    ground.metadata = replace(ground.metadata, cells_by_unit=dict(zip(UNITS, counts.tolist(), strict=True)))
    if output is not None:
        with new_file(output) as part, open_scheduler() as scheduler, spooled(ground, part.parent, scheduler) as spool:
            write_netcdf(part, ground, spool)
    return ground
