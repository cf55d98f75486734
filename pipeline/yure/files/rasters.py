"""Rasters: opening one wherever it is, and reading counts such as people from it."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from yure.errors import InputError, warn
from yure.files import crs
from yure.files.choices import Choices
from yure.files.gdal_paths import plain_path, zipped
from yure.files.inputs import InputFile
from yure.files.positions import Positions
from yure.files.tables import Table, listed
from yure.grid import geodesy, mesh

if TYPE_CHECKING:
    from rasterio import DatasetReader

SUFFIXES = (".tif", ".tiff", ".img", ".asc")
_COUNTED = "the raster's pixels"
_SPLIT = 4  # counts are gathered in the 250 m mesh, which is the finest that a map has
_PIXELS_AT_ONCE = 2_000_000
_FINEST_KM, _COARSEST_KM = 0.01, 0.125  # between the points over which a pixel is spread
_POINTS_A_STRIP = 4_000_000  # up to this many, the points are closer than the coarsest
_DENSITY = re.compile(r"dens|密度|(^|[_ -])pd([_ -]|$)|(/|per )(sq|km|ha)|km-2", re.IGNORECASE)


@contextmanager
def opened(file: InputFile) -> Iterator["DatasetReader"]:
    """A raster on disk or in an archive, with its sidecar files, such as its .prj."""
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning))
        try:
            if file.member is None and file.path.suffix.lower() != ".gz":
                yield stack.enter_context(rasterio.open(stack.enter_context(plain_path(file.path))))
                return
            archive = stack.enter_context(rasterio.io.ZipMemoryFile(zipped(file)))
            yield stack.enter_context(archive.open(f"layer{file.suffix}"))
        except RasterioError as error:
            raise InputError(f"{file}: not a readable raster ({error}). Export it again as GeoTIFF.") from None


def _system(raster: "DatasetReader", file: InputFile, choices: Choices) -> "crs.CRS":
    if raster.transform.is_identity:
        raise InputError(f"{file}: does not say where its pixels lie. Export it again as GeoTIFF, with its position.")
    own = None if raster.crs is None else crs.CRS.from_user_input(raster.crs)
    if choices.crs is not None:
        chosen = crs.named(choices.crs, choices.option("crs"))
        if own is not None and not own.equals(chosen, ignore_axis_order=True):
            warn(f"{file} says that it is in {own.name}, and is read as {chosen.name} as you asked")
        return chosen
    if own is None and max(map(abs, raster.bounds)) > 360:
        raise InputError(f"{file}: has no CRS, and is not in degrees. Give it with {choices.option('crs')}.")
    return own or crs.named("world", "")


def _strips(raster: "DatasetReader", band: int, where: str) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The row, column and value of the pixels that count, some rows at a time."""
    height = max(_PIXELS_AT_ONCE // raster.width, 1)
    for top in range(0, raster.height, height):
        image = raster.read(band, window=((top, min(top + height, raster.height)), (0, raster.width)), masked=True)
        values = np.nan_to_num((image.astype(float) * raster.scales[band - 1] + raster.offsets[band - 1]).filled(0))
        if values.min() < 0 or values.max() > 1e30:
            raise InputError(
                f"{where}: a pixel holds {values.min() if values.min() < 0 else values.max():g}, which is no count. "
                "If that means no data, set it as the raster's NoData value."
            )
        row, col = np.nonzero(values)
        yield row + top, col, values[row, col]


def _spread(centres: np.ndarray, sides: np.ndarray, values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pixels as mesh keys and amounts. `centres` is (2, n) in degrees, and `sides` (2, 2, n) the pixels' two edges."""
    km = max(float(geodesy.separation(*centres, *(centres + side)).max()) for side in sides)
    finest = min(np.ceil(km / _FINEST_KM), np.sqrt(_POINTS_A_STRIP / len(values)))
    count = int(max(np.ceil(km / _COARSEST_KM - 0.1), finest, 1))
    steps = (np.arange(count) + 0.5) / count - 0.5
    for step in steps:
        lon, lat = (centres + step * sides[0])[..., None] + steps * sides[1][..., None]
        keys, which = np.unique(mesh.key(*mesh.locate(lon.ravel(), lat.ravel(), _SPLIT)), return_inverse=True)
        yield keys, np.bincount(which, np.repeat(values, count)) / count**2


def _summed(parts: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    keys, which = np.unique(np.concatenate([keys for keys, _ in parts]), return_inverse=True)
    return keys, np.bincount(which, np.concatenate([amounts for _, amounts in parts]))


def _counts(file: InputFile, band: int, where: str, choices: Choices) -> tuple[Table, Positions]:
    """A row for each mesh cell, and one with no position for all that lies outside Japan, so that the total is kept."""
    parts, elsewhere = [], 0.0
    with opened(file) as raster:
        if _DENSITY.search(f"{file.stem} {raster.units[band - 1] or ''} {raster.descriptions[band - 1] or ''}"):
            raise InputError(
                f"{where}: its name or unit says that it holds a density. Give counts per pixel, such as WorldPop's "
                "ppp or GHSL's POP, or rename it if it holds those."
            )
        system = _system(raster, file, choices)

        def placed(row: np.ndarray, col: np.ndarray) -> np.ndarray:
            east, north, _ = np.reshape(raster.transform, (3, 3)) @ [col + 0.5, row + 0.5, np.ones(len(row))]
            return np.array(crs.to_world(east, north, system))

        for row, col, values in _strips(raster, band, where):
            centres = placed(row, col)
            near = geodesy.in_japan(*centres)
            elsewhere += values[~near].sum()
            if near.any():
                row, col, centres = row[near], col[near], centres[:, near]
                sides = np.nan_to_num([placed(row + 1, col) - centres, placed(row, col + 1) - centres])
                parts.append(_summed(list(_spread(centres, sides, values[near]))))
    if not parts:
        raise InputError(f"{where}: no pixel in Japan has a value. Check the raster and its CRS.")
    keys, amounts = _summed(parts)
    row, col = (np.append(axis, 0) for axis in mesh.unkey(keys))
    split = np.append(np.full(len(keys), _SPLIT), 0)
    lon, lat = mesh.centres(row, col, np.where(split, split, np.nan))
    described = f"{amounts.sum() + elsewhere:,.0f} in its pixels ({system.name}), shared among the 250 m cells"
    column = pa.chunked_array([pc.cast(pa.array(np.append(amounts, elsewhere)), pa.string())])
    table = Table(where, [_COUNTED], [column], np.arange(1, len(row) + 1))
    return table, Positions(lon, lat, np.zeros(len(row), bool), described=described, codes=(row, col, split))


def bands_of(file: InputFile, choices: Choices) -> dict[str, Callable[[], tuple[Table, Positions]]]:
    """A reader of the counts in each band. A band is named by its description, or else by its number."""
    with opened(file) as raster:
        names = [description or str(number) for number, description in enumerate(raster.descriptions, start=1)]
    if len(names) == 1:
        return {file.stem: partial(_counts, file, 1, str(file), choices)}
    if not choices.layers:
        raise InputError(f"{file}: has {len(names)} bands ({listed(names)}). {choices.how_to_pick()}")
    return {name: partial(_counts, file, at, f"{file}, band {name}", choices) for at, name in enumerate(names, start=1)}
