"""The one way in for a user's places: a table or a layer, in a file, an archive, a folder or a DataFrame."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from yure import limits
from yure.errors import InputError, warn
from yure.files import frames, position_columns, positions, rasters, rows, table_files, vectors
from yure.files.choices import Choices
from yure.files.content import Content
from yure.files.formats import Use, for_reading
from yure.files.frames import TableLike, as_inputs
from yure.files.header_rows import with_second_header
from yure.files.inputs import InputFile, expand
from yure.files.positions import Positions
from yure.files.table_files import NoHeader
from yure.files.tables import Table, listed
from yure.files.text import name_key, read_text
from yure.messages import Message

SUFFIXES = (*vectors.SUFFIXES, *table_files.SUFFIXES)  # of one layer in several formats, the earliest is used
_PAPERWORK = re.compile(r"readme|licen[cs]e|^ks-meta|利用|はじめに|お読み", re.IGNORECASE)


@dataclass(frozen=True)
class Wanted:
    """What a command is looking for. `what` names it in messages."""

    what: str
    choices: Choices
    by_mesh: bool = False  # whether a mesh code will do for a position
    polygons: bool = False  # whether only polygons will do
    rasters: bool = False  # whether a raster of counts will do
    more_words: str = ""  # that may stand in the name of a position's column

    def is_header(self, keys: set[str]) -> bool:
        return position_columns.is_header(keys, self.choices, by_mesh=self.by_mesh, more_words=self.more_words)

    @property
    def expected(self) -> str:
        return positions.expected(self.choices, by_mesh=self.by_mesh)

    def positions_in(self, table: Table) -> Positions:
        return positions.read_positions(table, self.choices, by_mesh=self.by_mesh, more_words=self.more_words)


@dataclass(eq=False)
class Places:
    """One table, sheet or layer, with a position for each row. For a line or a polygon, that is a point on it."""

    name: str
    table: Table
    positions: Positions
    given: pd.DataFrame | None = None  # a layer or a DataFrame. One with geometry is on the world datum
    file: InputFile | None = None
    is_raster: bool = False  # then the table's one column is what the pixels hold, by mesh cell

    @property
    def where(self) -> str:
        return self.table.where

    @property
    def shapes(self) -> np.ndarray | None:
        return np.asarray(self.given.geometry) if isinstance(self.given, gpd.GeoDataFrame) else None

    def shapes_of(self, chosen: np.ndarray) -> np.ndarray:
        """A new array with the shapes of the chosen rows, and None in the others."""
        shapes = np.full(len(chosen), None)
        if self.shapes is not None:
            shapes[chosen] = self.shapes[chosen]
        return shapes

    @cached_property
    def frame(self) -> pd.DataFrame:
        """What the user brought, with its own types."""
        return frames.typed_frame(self.table) if self.given is None else self.given


def _of_shapes(layer: gpd.GeoDataFrame, table: Table, wanted: Wanted) -> Positions:
    inside = shapely.point_on_surface(np.asarray(layer.geometry))
    inside[shapely.is_empty(inside)] = None
    lon, lat = shapely.get_x(inside), shapely.get_y(inside)
    bad = shapely.is_geometry(inside) & ~((abs(lon) <= 360) & (abs(lat) <= 90) & (lon != 0) & (lat != 0))
    fault = Message("impossible_geometry", place=table.place(int(np.argmax(bad)))) if bad.any() else ""
    found = Positions(np.where(bad, np.nan, lon), np.where(bad, np.nan, lat), bad, fault, [], "positions from geometry")
    if (found.known | bad).all() or wanted.polygons:
        return found
    try:
        return found.filled_from(wanted.positions_in(table))
    except InputError:
        return found


def _only_polygons(layer: gpd.GeoDataFrame, where: str) -> gpd.GeoDataFrame:
    """A feature with no geometry stays, so that its row comes back."""
    shapes = np.asarray(layer.geometry)
    is_polygon = shapely.get_dimensions(shapes) == 2
    if not is_polygon.any():
        raise NoHeader(f"{where}: holds no polygons. Check the layer.")
    if others := int((~is_polygon & shapely.is_geometry(shapes)).sum()):
        warn(f"{others:,} features of {where} are points or lines, and are left out")
    return layer[is_polygon | shapely.is_missing(shapes)]


def from_frame(frame: pd.DataFrame, name: str, where: str, wanted: Wanted, row_word: str = "row") -> Places:
    """A DataFrame or a layer. Columns that the user has named win over its geometry."""
    choices = wanted.choices
    if not len(frame):
        raise NoHeader(f"{where}: there are no rows.")
    has_shapes = isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns
    if has_shapes and choices.lon_field is None and choices.mesh_field is None:
        layer = vectors.on_world_datum(frame, where, choices)
        layer = _only_polygons(layer, where) if wanted.polygons else layer
        table = frames.as_table(layer, where, row_word)
        return Places(name, table, _of_shapes(layer, table, wanted), layer)
    if wanted.polygons:
        raise NoHeader(f"{where}: holds no polygons. Give a GIS layer.")
    frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name) if has_shapes else frame)
    table = frames.as_table(frame, where, row_word)
    table = with_second_header(table) if table.names else table
    return Places(name, table, wanted.positions_in(table), frame.iloc[table.lines - 1])


@dataclass(frozen=True)
class Candidate:
    """A table, sheet or layer that has been seen, and not yet read."""

    name: str
    file: InputFile
    read: Callable[[], Places]


def candidates_in(content: Content, wanted: Wanted) -> Iterator[Candidate]:
    """The table of a file, or each of its sheets, layers or bands."""
    uses: list[Use] = ["table", "layer", "raster"] if wanted.rasters else ["table", "layer"]
    file = for_reading(content, wanted.what, *uses)

    def of_table(name: str, parse: Callable[..., Table]) -> Places:
        if wanted.polygons:
            raise NoHeader(f"{file}: a table holds no polygons. Give a GIS layer.")
        table = parse(wanted.is_header, wanted.expected)
        return Places(name, table, wanted.positions_in(table))

    def of_layer(name: str, where: str, read: vectors.Reader) -> Places:
        return from_frame(read(), name, where, wanted, "feature")

    def of_band(name: str, read: Callable[[], tuple[Table, Positions]]) -> Places:
        return Places(name, *read(), is_raster=True)

    if file.suffix in rasters.SUFFIXES:
        for name, read_band in rasters.bands_of(file, wanted.choices).items():
            yield Candidate(name, file, partial(of_band, name, read_band))
    elif file.suffix in vectors.SUFFIXES:
        layers = vectors.layers_of(file)
        for name, read in layers.items():
            where = f"{file}, layer {name}" if len(layers) > 1 else str(file)
            yield Candidate(name, file, partial(of_layer, name, where, read))
    elif file.suffix in table_files.WORKBOOKS:
        sheets = rows.workbook_sheets(file)
        for name, cells in sheets.items():
            where = f"{file}, sheet {name}" if len(sheets) > 1 else str(file)
            yield Candidate(name, file, partial(of_table, name, partial(table_files.sheet_table, cells, where)))
    else:
        parse = partial(table_files.parse_table, read_text(file, limits.FILE_BYTES), str(file))
        yield Candidate(file.stem, file, partial(of_table, file.stem, parse))


def _chosen(candidates: list[Candidate], choices: Choices) -> list[Candidate]:
    def answers_to(candidate: Candidate, name: str) -> bool:
        return name_key(name) in map(name_key, (candidate.name, candidate.file.name, candidate.file.member or "\0"))

    for name in choices.layers:
        if not any(answers_to(candidate, name) for candidate in candidates):
            names = listed(list(dict.fromkeys(candidate.name for candidate in candidates))) or "none"
            raise InputError(f"{choices.option('layer')} {name}: there is no such layer or sheet. There are: {names}.")
    return [each for each in candidates if not choices.layers or any(answers_to(each, name) for name in choices.layers)]


def read_candidates(candidates: list[Candidate], wanted: Wanted) -> list[Places]:
    """Those that the user chose, or else all. A file that was named must hold places; of the rest, a warning tells."""
    found, failures = [], []
    for candidate in _chosen(candidates, wanted.choices):
        try:
            found.append(replace(candidate.read(), file=candidate.file))
        except NoHeader as error:
            failures.append((candidate, error))
    read = {places.file.path for places in found if places.file}
    for candidate, failure in sorted(failures, key=lambda pair: not pair[1].has_rows):
        if not found or wanted.choices.layers or (candidate.file.named and candidate.file.path not in read):
            raise failure
        if failure.has_rows:
            warn(failure.skipped)
    return found


def is_paperwork(file: InputFile) -> bool:
    """Whether a file in a folder or an archive is a note on the others."""
    return not file.named and bool(_PAPERWORK.search(file.name))


def _files_in(path: Path, wanted: Wanted) -> list[InputFile]:
    """A raster among tables and layers is likely to be their backdrop, and is read only if it is chosen."""
    suffixes = (*SUFFIXES, *(rasters.SUFFIXES if wanted.rasters else ()))
    files = [file for file in expand(path, suffixes, "table or GIS layer") if not is_paperwork(file)]
    others = [file for file in files if file.suffix not in rasters.SUFFIXES]
    return others if others and not wanted.choices.layers else files


def read_places(given: TableLike | Iterable[TableLike], wanted: Wanted) -> list[Places]:
    """Every table, sheet and layer of the inputs. `repeats.py` then finds those that say the same."""
    inputs, found, candidates = as_inputs(given, wanted.what), [], []
    for number, each in enumerate(inputs, start=1):
        if isinstance(each, pd.DataFrame):
            where = f"the {wanted.what}" + (f", table {number}" if len(inputs) > 1 else "")
            found.append(from_frame(each, str(number), where, wanted))
        else:
            candidates += [
                candidate
                for file in _files_in(each, wanted)
                for candidate in candidates_in(Content(file, is_large=True), wanted)
            ]
    found += read_candidates(candidates, wanted)
    if not found:
        raise InputError(f"{listed([str(each) for each in inputs])}: holds no {wanted.what}. Check the file.")
    return found
