"""Getting and preparing the ground."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from yure.arguments import expanding_home
from yure.errors import InputError, warn
from yure.files.inputs import PathLike, checksums
from yure.ground import cache

if TYPE_CHECKING:
    import xarray as xr

    from yure.files.frames import TableLike


def fetch(name: str, *, mirror: str | None = None) -> list[Path]:
    """Download "mesh" or "rivers" into the user's cache, and return the files. Sound copies are not fetched again.

    `mirror` is the address of a folder that holds the same files under the same names.
    """
    from yure.files.download import download

    if mirror and not mirror.startswith(("http://", "https://")):
        raise InputError(f"mirror {mirror!r}: give an address that starts with http:// or https://.")
    files = cache.addresses(name)
    for path, url in files.items():
        download(f"{mirror.rstrip('/')}/{path.name}" if mirror else url, path, cache.entry(name).get("sha256"))
    return list(files)


def _one_of(value: object, choices: Iterable[object], what: str) -> None:
    if value not in choices:
        raise InputError(f"{what} {value!r}: choose among {', '.join(str(choice) for choice in choices if choice)}.")


def _origin(paths: list[Path], jshis: bool) -> str:
    names = ", ".join(path.absolute().name for path in paths[:2]) + (
        f" and {len(paths) - 2} more" if len(paths) > 2 else ""
    )
    return f"NIED J-SHIS mesh, Wakamatsu and Matsuoka ({names})" if jshis else names


@expanding_home
def build_ground(
    meshes: "TableLike | Iterable[TableLike]" = (),
    output: PathLike | None = None,
    *,
    rivers: "TableLike | Iterable[TableLike]" = (),
    resolution: str = "1km",
    classes: str | None = None,
    class_field: str | None = None,
    river_classes: Iterable[str] = ("1", "2"),
    datum: str = "world",
    mesh_field: str | None = None,
    layer: str | Iterable[str] | None = None,
) -> "xr.Dataset":
    """Classify a landform mesh into site units, and write the ground file if `output` is given.

    With no `meshes`, the mesh and rivers in the cache of `fetch` are used. `resolution` is "1km" or "250m". `classes`
    says whether class numbers are the "paper"'s or "jshis"'s, and `class_field` names their column. `river_classes`
    chooses among W05's "1", "2", "other" and "unknown". `datum` is "tokyo" for a mesh on the Tokyo datum.
    `mesh_field` names the column of mesh codes, and `layer` the sheets or layers to read in place of all.

    The Dataset holds landform_class, site_unit, avs30 (m/s), and upland_distance, river_distance and
    natural_distance (km).
    """
    import numpy as np

    from yure.files.atomic import new_file, refuse_overwriting
    from yure.files.choices import Choices
    from yure.files.frames import as_files
    from yure.grid.mesh import SPLITS
    from yure.ground.build import build
    from yure.ground.classes import NUMBERINGS
    from yure.ground.meshes import MeshOptions, read_meshes
    from yure.ground.rivers import read_rivers
    from yure.landforms import UNITS
    from yure.maps.datasets import to_dataset
    from yure.maps.netcdf import write_netcdf
    from yure.maps.scheduler import open_scheduler
    from yure.maps.spool import spooled

    _one_of(resolution, SPLITS, "resolution")
    _one_of(classes, (None, *NUMBERINGS), "classes")
    _one_of(datum, ("world", "tokyo"), "datum")
    with as_files(meshes, "meshes") as mesh_paths, as_files(rivers, "rivers") as river_paths:
        if not mesh_paths:
            mesh_paths, river_paths = cache.cached("mesh"), river_paths or cache.cached("rivers")
        if not mesh_paths:
            raise InputError(
                f"no mesh is given, and {cache.folder('mesh')} has none. Run `yure fetch mesh`, or name a file."
            )
        refuse_overwriting(output, mesh_paths + river_paths)
        inputs = checksums(mesh_paths + river_paths)
        listed, jshis = read_meshes(
            mesh_paths, MeshOptions(classes, class_field, datum, Choices(mesh_field=mesh_field, layer=layer))
        )
        lines = read_rivers(river_paths, river_classes)
    ground = build(listed, lines, SPLITS[resolution], _origin(mesh_paths, jshis), inputs)
    counts = np.bincount(ground.cells.values["site_unit"], minlength=len(UNITS) + 1)[1:]
    ground.attrs["cells_by_unit"] = json.dumps(dict(zip(UNITS, counts.tolist(), strict=True)))
    if output is not None:
        with new_file(output) as part, open_scheduler() as scheduler, spooled(ground, part.parent, scheduler) as spool:
            write_netcdf(part, ground, spool)
    warn(*ground.warnings)
    return to_dataset(ground)
