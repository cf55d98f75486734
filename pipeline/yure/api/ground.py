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

    A sound copy is not fetched again, except of the stations, which change.

    Parameters
    ----------
    name : str
        "mesh", "rivers", "stations", "places", "population" or "faults".
    mirror : str, optional
        The address of a web folder that holds the same files under the same names.

    Returns
    -------
    list of Path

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
    """Download all that yure can use, and prepare the grounds of 1 km and 250 m in the user's cache.

    It goes on from an earlier call. Only the mesh is needed, and a warning says what is lost without any other part.
    Each step and its terms of use go to the logger "yure.setup".

    Parameters
    ----------
    mirror : str, optional
        As for `fetch`, but a file that differs from the publisher's is used, with a warning.

    Returns
    -------
    dict
        The files of each data set, and of "ground".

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
    """Classify a landform mesh into site units, and write the ground file if `output` is given.

    With no `meshes`, the mesh and rivers in the cache of `fetch` are used. `resolution` is "1km" or "250m". `classes`
    says whether class numbers are the "paper"'s or "jshis"'s, and `class_field` names their column. `river_classes`
    chooses among W05's "1", "2", "other" and "unknown". `datum` is "tokyo" for a mesh on the Tokyo datum.
    `mesh_field` names the column of mesh codes, and `layer` the sheets or layers to read in place of all.

    The Dataset holds landform_class, site_unit, avs30 (m/s), and upland_distance, river_distance and
    natural_distance (km).

    Examples:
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
