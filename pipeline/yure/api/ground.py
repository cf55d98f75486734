"""Getting and preparing the ground."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from yure.api.checking import public
from yure.errors import InputError, warn
from yure.files.inputs import PathLike
from yure.ground import cache
from yure.messages import values_of

if TYPE_CHECKING:
    import xarray as xr

    from yure.files.frames import TableLike


@public
def fetch(name: str, *, mirror: str | None = None) -> list[Path]:
    """Download one data set into the user's cache.

    A file that is already in the cache and intact is not downloaded again. The exception is JMA's station tables,
    because they change.

    Parameters
    ----------
    name : str
        "mesh", "rivers", "stations", "places", "population" or "faults".
    mirror : str, optional
        The address of a web folder that holds the same files under the same names.

    Returns
    -------
    list of pathlib.Path
        The files of the data set that are now in the cache.

    Examples
    --------
    >>> [path.name for path in yure.fetch("mesh")]  # doctest: +SKIP
    ['Z-V4-JAPAN-AMP-VS400_M250.zip']
    """
    from yure.workflows.setup import checked_mirror, fetch_part

    if missing := fetch_part(name, checked_mirror(mirror)):
        warn(f"{name}: the server lacks {len(missing)} files, such as {missing[0].url}. People are not counted there")
    return cache.cached(name)


@public
def setup(*, mirror: str | None = None) -> dict[str, list[Path]]:
    """Download all the data that yure can use, and prepare the 1 km and 250 m grounds in the user's cache.

    It resumes where an earlier call stopped. Only the landform mesh is essential. If another data set cannot be
    downloaded, a warning says what will not work without it. Each step and the terms of use of its data go to the
    logger "yure.setup".

    Parameters
    ----------
    mirror : str, optional
        As for `fetch`, except that a file which differs from the publisher's is accepted, with a warning.

    Returns
    -------
    dict
        The list of files of each data set by its name, and the ground files under "ground".

    Examples
    --------
    >>> list(yure.setup())  # doctest: +SKIP
    ['mesh', 'rivers', 'stations', 'places', 'population', 'faults', 'ground']
    """
    from yure.workflows.setup import checked_mirror, set_up

    return set_up(checked_mirror(mirror))


def _one_of(value: object, choices: Iterable[object], what: str) -> None:
    if value not in choices:
        raise InputError(f"{what} {value!r}: choose among {', '.join(str(choice) for choice in choices if choice)}.")


@public
def build_ground(
    meshes: "TableLike | Iterable[TableLike]" = (),
    output: PathLike | None = None,
    *,
    rivers: "TableLike | Iterable[TableLike]" = (),
    resolution: str = "1km",
    classes: str | None = None,
    class_field: str | None = None,
    river_classes: str | Iterable[str] = ("1", "2"),
    datum: str = "world",
    mesh_field: str | None = None,
    layer: str | Iterable[str] | None = None,
) -> "xr.Dataset":
    """Prepare the site conditions for maps, by classifying the cells of a landform mesh into site units.

    A site unit is a landform class, or a subdivision of one, that has its own amplification.

    Parameters
    ----------
    meshes : path, DataFrame or a list of them, optional
        J-SHIS's mesh, a table of mesh codes and classes, or a raster or polygon layer of classes. By default, the mesh
        and the rivers that `fetch` has downloaded are used.
    output : path, optional
        The ground file (NetCDF) to write.
    rivers : path, GeoDataFrame or a list of them, optional
        River lines, by whose distance deltas and coastal lowlands are subdivided.
    resolution : str
        The size of the cells: "1km" or "250m".
    classes : str, optional
        How the classes are numbered, if the file does not show it: "paper" for Senna and Midorikawa (2009), or "jshis".
    class_field : str, optional
        The column that holds the class.
    river_classes : str or list of str
        Which classes of river count in MLIT's river data (W05): any of "1", "2", "other" and "unknown".
    datum : str
        The geodetic datum of the mesh codes: "world" or "tokyo".
    mesh_field : str, optional
        The column of mesh codes, if it is not recognised by its name.
    layer : str or list of str, optional
        The sheets or layers to read. The default is all of them.

    Returns
    -------
    xarray.Dataset
        It holds `landform_class`, `site_unit`, `avs30` (m/s), and `upland_distance`, `river_distance` and
        `natural_distance` (km).

    Examples
    --------
    >>> import pandas as pd
    >>> cells = pd.DataFrame({"mesh": ["53394611", "53394612"], "class": ["9", "13"], "avs30": [300, 160]})
    >>> yure.build_ground(cells, "two-cells.nc", classes="paper").avs30.values
    array([[300., 160.]], dtype=float32)
    """
    from yure.files.choices import Choices
    from yure.grid.mesh import SPLITS
    from yure.ground.classes import NUMBERINGS
    from yure.ground.meshes import MeshOptions
    from yure.maps.datasets import to_dataset
    from yure.workflows.ground import prepare_ground

    _one_of(resolution, SPLITS, "resolution")
    _one_of(classes, (None, *NUMBERINGS), "classes")
    _one_of(datum, ("world", "tokyo"), "datum")
    options = MeshOptions(classes, class_field, datum, Choices(mesh_field=mesh_field, layer=layer))
    ground = prepare_ground(meshes, rivers, output, options, river_classes, SPLITS[resolution])
    # Every real mesh has unclassified cells, and nothing can be done about them, so they are only recorded.
    warn(*(line for line in ground.metadata.warnings if not values_of(line, "unclassified_cells")))
    return to_dataset(ground)
