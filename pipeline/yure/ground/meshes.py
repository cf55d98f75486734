"""Reading landform meshes: tables of mesh codes, and GIS layers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from yure.errors import InputError, tell
from yure.files import headings, position_columns, table_files
from yure.files.choices import Choices
from yure.files.content import Content
from yure.files.formats import for_reading
from yure.files.inputs import InputFile, expand
from yure.files.tables import Table
from yure.files.text import name_key
from yure.grid import mesh
from yure.ground import classes, resample
from yure.ground.classes import RawMesh
from yure.progress import progress

_CLASS_HEADINGS = (
    *("jcode", "class", "landform", "geomorphology", "classid", "classcode", "classname", "unit", "siteunit"),
    *("微地形区分", "微地形区分id", "微地形区分コード", "微地形分類コード"),
    *("微地形", "微地形名", "微地形区分名", "地形分類", "区分"),
)
_AVS30_HEADINGS = ("avs30", "avs", "vs30", "平均s波速度")
_AVS30_RANGE = (30, 5000)  # m/s
_RASTERS = (".tif", ".tiff", ".img", ".asc")
_VECTORS = (".shp", ".gpkg", ".geojson", ".fgb")


@dataclass(frozen=True)
class MeshOptions:
    """What the user says about a mesh.

    `numbering` is "paper" or "jshis", `class_field` names the class column, and `datum` is "world" or "tokyo".
    """

    numbering: str | None = None
    class_field: str | None = None
    datum: str = "world"
    choices: Choices = field(default_factory=Choices)

    @property
    def class_names(self) -> tuple[str, ...]:
        """The headings that may mark the class column, as name keys."""
        return (name_key(self.class_field),) if self.class_field else _CLASS_HEADINGS

    def is_header(self, keys: set[str]) -> bool:
        """Whether a row with these name keys names both a class column and a column of mesh codes."""
        return headings.has_any(keys, self.class_names) and position_columns.names_mesh(keys, self.choices)


@dataclass
class _Part:
    """The cells of one table, layer or raster, and where each came from."""

    cells: RawMesh
    where: str  # ends in "line" or "feature" when `lines` is given
    lines: np.ndarray | None = None
    coded: bool = False  # placed by mesh codes, which do not say their datum
    jshis: bool = False

    def place(self, at: int) -> str:
        return self.where if self.lines is None else f"{self.where} {self.lines[at]}"


def _class_codes(table: Table, column: int, numbering: str | None) -> np.ndarray:
    """The class code of each row. Each distinct label is looked up once."""
    if name_key(table.names[column]) == "jcode":
        if numbering == "paper":
            raise InputError(f"{table.where}: JCODE is J-SHIS's numbering. Drop --classes paper, or rename the column.")
        numbering = "jshis"
    text = table.text(column)
    labels = pc.unique(text)
    label_of_row = pc.index_in(text, labels).to_numpy()
    codes = []
    for number, label in enumerate(labels.to_pylist()):
        first_row = int(np.argmax(label_of_row == number))
        codes.append(classes.class_code(label, numbering, table.place(first_row)))
    return np.array(codes, np.uint8)[label_of_row]


def _avs30(table: Table, column: int, landform: np.ndarray) -> np.ndarray:
    """The AVS30 of each row in m/s. It is NaN for water, and where the value is blank, zero or negative."""
    avs30 = table.numbers(column, optional=True, units=headings.SPEED).astype(np.float32)
    avs30[(avs30 <= 0) | (landform == classes.WATER)] = np.nan
    low, high = _AVS30_RANGE
    table.refuse((avs30 < low) | (avs30 > high), column, f"is not an AVS30 in m/s ({low} to {high}). Check the unit.")
    return avs30


def _landforms(table: Table, options: MeshOptions) -> tuple[np.ndarray, np.ndarray]:
    """The class code and AVS30 of each row. The user is told which columns they come from."""
    class_column = table.find(options.class_names)
    if class_column is None:
        raise InputError(f"{table.where}: no class column among {', '.join(table.names)}. Name it with --class-field.")
    landform = _class_codes(table, class_column, options.numbering)
    described = f"{table.where}: classes from {table.names[class_column]}"

    avs30_column = table.find(_AVS30_HEADINGS)
    if avs30_column is None:
        for name in table.names:
            if any(heading in name_key(name) for heading in _AVS30_HEADINGS):
                raise InputError(f"{table.where}: {name} may or may not be AVS30. Name it avs30, or remove it.")
        tell(described)
        return landform, np.full(len(table), np.nan, np.float32)
    tell(f"{described}, AVS30 from {table.names[avs30_column]}")
    return landform, _avs30(table, avs30_column, landform)


def _mesh_column(table: Table, options: MeshOptions) -> int:
    """The column with the finest mesh codes, judged by its first row. One headed just `code` is the last resort."""
    candidates = dict(position_columns.mesh_columns(table, options.choices))

    def rank(column: int) -> tuple[bool, int]:
        first_code = table.columns[column][0].as_py()
        return candidates[column].axis == "code", -len(first_code)

    column = min(candidates, key=rank)
    datum = candidates[column].datum
    if datum not in (None, options.datum):
        raise InputError(f"{table.where}: {table.names[column]} is on the {datum} datum. Give --datum {datum}.")
    return column


def _from_codes(table: Table, options: MeshOptions) -> _Part:
    """The cells of a table of mesh codes, all cut down to the finest size in it."""
    row, col, split = table.mesh_cells(_mesh_column(table, options))
    landform, avs30 = _landforms(table, options)
    finest = int(split.max())
    row, col, parent = mesh.refine(row, col, split, finest)
    return _Part(
        RawMesh(row, col, finest, landform[parent], avs30[parent]),
        where=f"{table.where}, {table.row_word}",
        lines=table.lines[parent],
        coded=True,
        jshis=table.find(["jcode"]) is not None,
    )


def _from_vector(file: InputFile, options: MeshOptions) -> Iterator[_Part]:
    from yure.files import frames, vectors
    from yure.ground import gis

    if file.suffix == ".shp":
        read_attributes = vectors.layers_of(file, geometry=False)[file.stem]
        table = frames.as_table(read_attributes(), file)
        if table.find(["code"]) is not None and table.find(["jcode"]) is not None:  # as J-SHIS issues it
            yield _from_codes(table, options)
            return
    layers = list(vectors.read_layers(file, "Polygon", gis.assumed_crs(options.datum), options.choices.layers))
    if not layers:
        raise InputError(f"{file}: holds no polygons. A class layer is made of polygons.")
    for layer in layers:
        landform, avs30 = _landforms(frames.as_table(layer, file), options)
        row, col, feature = gis.sample_polygons(layer, landform, file)
        cells = RawMesh(row, col, gis.SPLIT, landform[feature], avs30[feature])
        yield _Part(cells, where=f"{file}, feature", lines=feature + 1)


def _from_raster(file: InputFile, options: MeshOptions) -> _Part:
    from yure.ground import gis

    row, col, values = gis.sample_raster(file, options.datum)
    labels, label_of_cell = np.unique(values, return_inverse=True)
    codes = np.array([classes.class_code(f"{label:g}", options.numbering, str(file)) for label in labels], np.uint8)
    no_avs30 = np.full(len(row), np.nan, np.float32)
    return _Part(RawMesh(row, col, gis.SPLIT, codes[label_of_cell], no_avs30), where=str(file))


def _parts(file: InputFile, options: MeshOptions) -> Iterator[_Part]:
    file = for_reading(Content(file, is_large=True), "a mesh", "table", "layer", "raster")
    if file.suffix in _RASTERS:
        yield _from_raster(file, options)
    elif file.suffix in (*_VECTORS, ".json", ".parquet"):
        yield from _from_vector(file, options)
    else:
        expected = "a column of mesh codes and one of classes. Name them with --mesh-field and --class-field."
        for table in table_files.read_tables(file, options.is_header, expected, options.choices.layers):
            yield _from_codes(table, options)


def _joined(parts: list[_Part]) -> tuple[RawMesh, tuple[np.ndarray, ...]]:
    """The parts end to end, at the finest size among them; and for each part, the cell that each piece came from."""
    finest = max(part.cells.split for part in parts)
    meshes = [part.cells for part in parts]
    refined = [mesh.refine(cells.row, cells.col, np.full(len(cells.row), cells.split), finest) for cells in meshes]
    rows, cols, parents = zip(*refined, strict=True)
    landform = np.concatenate([cells.landform[parent] for cells, parent in zip(meshes, parents, strict=True)])
    avs30 = np.concatenate([cells.avs30[parent] for cells, parent in zip(meshes, parents, strict=True)])
    return RawMesh(np.concatenate(rows), np.concatenate(cols), finest, landform, avs30), parents


def _place(parts: list[_Part], parents: tuple[np.ndarray, ...], at: int) -> str:
    """The file and line that a cell of the joined parts came from."""
    starts = np.cumsum([0, *map(len, parents)])
    number = int(np.searchsorted(starts, at, side="right")) - 1
    return parts[number].place(parents[number][at - starts[number]])


def _without_duplicates(parts: list[_Part]) -> RawMesh:
    """Join the parts at the finest size among them. A cell may be listed twice only with the same values."""
    cells, parents = _joined(parts)
    keys = mesh.key(cells.row, cells.col)
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    first, second = order[repeats], order[repeats + 1]
    other_class = cells.landform[first] != cells.landform[second]
    other_avs30 = np.nan_to_num(cells.avs30[first]) != np.nan_to_num(cells.avs30[second])
    differ = other_class | other_avs30
    if differ.any():
        one, other = first[differ][0], second[differ][0]
        code = mesh.encode(cells.row[one], cells.col[one], cells.split)
        raise InputError(
            f"{_place(parts, parents, other)}: mesh {code} is a duplicate with another class or "
            f"AVS30 than at {_place(parts, parents, one)}. Keep one of them."
        )
    return cells.take(np.delete(order, repeats + 1))


def read_meshes(paths: list[Path], options: MeshOptions) -> tuple[RawMesh, bool]:
    """Every cell of the inputs, once and on the world datum; and whether any came with J-SHIS's header."""
    suffixes = (".csv", ".tsv", ".xlsx", *_RASTERS, *_VECTORS)
    files = (file for path in paths for file in expand(path, suffixes, "mesh file"))
    parts = [part for file in progress("reading the mesh", files, unit=" files") for part in _parts(file, options)]
    jshis = any(part.jshis for part in parts)
    if options.datum == "tokyo" and any(part.coded for part in parts):
        coded = [part for part in parts if part.coded]
        shifted = _Part(resample.from_tokyo_datum(_without_duplicates(coded)), "the Tokyo-datum mesh")
        parts = [shifted, *(part for part in parts if not part.coded)]
    cells = _without_duplicates(parts)
    classified = (cells.landform != classes.WATER) & (cells.landform != classes.UNCLASSIFIED)
    if not classified.any():
        raise InputError(
            f"{', '.join(map(str, paths))}: holds no classified land in Japan. Check the file and its CRS."
        )
    return cells, jshis
