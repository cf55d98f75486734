"""Reading landform meshes: tables of mesh codes, and GIS layers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from yure.errors import InputError, tell
from yure.files import headings, position_columns, table_files
from yure.files.choices import Choices
from yure.files.inputs import InputFile, expand
from yure.files.tables import Table
from yure.files.text import name_key
from yure.grid import mesh
from yure.ground import classes, resample
from yure.ground.classes import RawMesh
from yure.progress import progress

_CLASS = (
    *("jcode", "class", "landform", "geomorphology", "classid", "classcode", "classname", "unit", "siteunit"),
    *(
        "微地形区分",
        "微地形区分id",
        "微地形区分コード",
        "微地形分類コード",
        "微地形",
        "微地形名",
        "微地形区分名",
        "地形分類",
        "区分",
    ),
)
_AVS30 = ("avs30", "avs", "vs30", "平均s波速度")
_AVS30_RANGE = (30, 5000)
_RASTERS = (".tif", ".tiff", ".img", ".asc")
_VECTORS = (".shp", ".gpkg", ".geojson", ".fgb")


@dataclass(frozen=True)
class MeshOptions:
    numbering: str | None = None
    class_field: str | None = None
    datum: str = "world"
    choices: Choices = field(default_factory=Choices)

    @property
    def class_names(self) -> tuple[str, ...]:
        return (name_key(self.class_field),) if self.class_field else _CLASS

    def is_header(self, keys: set[str]) -> bool:
        return headings.has_any(keys, self.class_names) and position_columns.names_mesh(keys, self.choices)


@dataclass
class _Part:
    cells: RawMesh
    where: str  # ends in "line" or "feature" when `lines` is given
    lines: np.ndarray | None = None
    coded: bool = False  # placed by mesh codes, which do not say their datum
    jshis: bool = False

    def place(self, at: int) -> str:
        return self.where if self.lines is None else f"{self.where} {self.lines[at]}"


def _landforms(table: Table, options: MeshOptions) -> tuple[np.ndarray, np.ndarray]:
    """Class code and AVS30 of each row."""
    at = table.find(options.class_names)
    if at is None:
        raise InputError(f"{table.where}: no class column among {', '.join(table.names)}. Name it with --class-field.")
    numbering = options.numbering
    if name_key(table.names[at]) == "jcode":
        if numbering == "paper":
            raise InputError(f"{table.where}: JCODE is J-SHIS's numbering. Drop --classes paper, or rename the column.")
        numbering = "jshis"
    column = table.text(at)
    labels = pc.unique(column)
    which = pc.index_in(column, labels).to_numpy()
    codes = [
        classes.class_code(label, numbering, table.place(int(np.argmax(which == number))))
        for number, label in enumerate(labels.to_pylist())
    ]
    landform = np.array(codes, np.uint8)[which]
    described = f"{table.where}: classes from {table.names[at]}"
    if (at := table.find(_AVS30)) is None:
        unused = [name for name in table.names if any(alias in name_key(name) for alias in _AVS30)]
        if unused:
            raise InputError(f"{table.where}: {unused[0]} may or may not be AVS30. Name it avs30, or remove it.")
        tell(described)
        return landform, np.full(len(table), np.nan, np.float32)
    tell(f"{described}, AVS30 from {table.names[at]}")
    avs30 = table.numbers(at, optional=True, units=headings.SPEED).astype(np.float32)
    avs30[(avs30 <= 0) | (landform == classes.WATER)] = np.nan
    low, high = _AVS30_RANGE
    table.refuse((avs30 < low) | (avs30 > high), at, f"is not an AVS30 in m/s ({low} to {high}). Check the unit.")
    return landform, avs30


def _from_codes(table: Table, options: MeshOptions) -> _Part:
    columns = position_columns.mesh_columns(table, options.choices)
    finest_first = sorted(
        columns, key=lambda column: (column[1].axis == "code", -len(table.columns[column[0]][0].as_py()))
    )
    at, heading = finest_first[0]
    if heading.datum not in (None, options.datum):
        raise InputError(
            f"{table.where}: {table.names[at]} is on the {heading.datum} datum. Give --datum {heading.datum}."
        )
    row, col, split = table.mesh_cells(at)
    landform, avs30 = _landforms(table, options)
    finest = int(split.max())
    row, col, parent = mesh.refine(row, col, split, finest)
    cells = RawMesh(row, col, finest, landform[parent], avs30[parent])
    return _Part(
        cells,
        f"{table.where}, {table.row_word}",
        table.lines[parent],
        coded=True,
        jshis=table.find(["jcode"]) is not None,
    )


def _from_vector(file: InputFile, options: MeshOptions) -> Iterator[_Part]:
    from yure.files import frames, vectors
    from yure.ground import gis

    if file.suffix == ".shp":
        table = frames.as_table(vectors.layers_of(file, geometry=False)[file.stem](), file)
        if table.find(["code"]) is not None and table.find(["jcode"]) is not None:  # as J-SHIS issues it
            yield _from_codes(table, options)
            return
    layers = list(vectors.read_layers(file, "Polygon", gis.assumed_crs(options.datum), options.choices.layers))
    if not layers:
        raise InputError(f"{file}: holds no polygons. A class layer is made of polygons.")
    for layer in layers:
        landform, avs30 = _landforms(frames.as_table(layer, file), options)
        row, col, feature = gis.sample_polygons(layer, landform, file)
        yield _Part(RawMesh(row, col, 4, landform[feature], avs30[feature]), f"{file}, feature", feature + 1)


def _from_raster(file: InputFile, options: MeshOptions) -> _Part:
    from yure.ground import gis

    row, col, values = gis.sample_raster(file, options.datum)
    labels, which = np.unique(values, return_inverse=True)
    codes = np.array([classes.class_code(f"{label:g}", options.numbering, str(file)) for label in labels], np.uint8)
    return _Part(RawMesh(row, col, 4, codes[which], np.full(len(row), np.nan, np.float32)), str(file))


def _parts(file: InputFile, options: MeshOptions) -> Iterator[_Part]:
    if file.suffix in _RASTERS:
        yield _from_raster(file, options)
    elif file.suffix in (*_VECTORS, ".json", ".parquet"):
        yield from _from_vector(file, options)
    else:
        expected = "a column of mesh codes and one of classes. Name them with --mesh-field and --class-field."
        for table in table_files.read_tables(file, options.is_header, expected, options.choices.layers):
            yield _from_codes(table, options)


def _without_duplicates(parts: list[_Part]) -> RawMesh:
    """Join the parts at the finest size among them. A cell may be listed twice only with the same values."""
    finest = max(part.cells.split for part in parts)
    pieces = [mesh.refine(p.cells.row, p.cells.col, np.full(len(p.cells.row), p.cells.split), finest) for p in parts]
    landform = np.concatenate([part.cells.landform[piece[2]] for part, piece in zip(parts, pieces, strict=True)])
    avs30 = np.concatenate([part.cells.avs30[piece[2]] for part, piece in zip(parts, pieces, strict=True)])
    row, col = (np.concatenate([piece[axis] for piece in pieces]) for axis in (0, 1))
    keys = mesh.key(row, col)
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    first, second = order[repeats], order[repeats + 1]
    differ = (landform[first] != landform[second]) | (np.nan_to_num(avs30[first]) != np.nan_to_num(avs30[second]))
    if differ.any():
        starts = np.cumsum([0, *(len(piece[2]) for piece in pieces)])

        def place(at: int) -> str:
            number = int(np.searchsorted(starts, at, side="right")) - 1
            return parts[number].place(pieces[number][2][at - starts[number]])

        one, other = first[differ][0], second[differ][0]
        raise InputError(
            f"{place(other)}: mesh {mesh.encode(row[one], col[one], finest)} is a duplicate with another class or "
            f"AVS30 than at {place(one)}. Keep one of them."
        )
    return RawMesh(row, col, finest, landform, avs30).take(np.delete(order, repeats + 1))


def read_meshes(paths: list[Path], options: MeshOptions) -> tuple[RawMesh, bool]:
    """Every cell of the inputs, once and on the world datum; and whether any came with J-SHIS's header."""
    suffixes = (".csv", ".tsv", ".xlsx", *_RASTERS, *_VECTORS)
    files = (file for path in paths for file in expand(path, suffixes, "mesh file"))
    parts = [part for file in progress("reading the mesh", files, unit=" files") for part in _parts(file, options)]
    jshis = any(part.jshis for part in parts)
    if options.datum == "tokyo" and (coded := [part for part in parts if part.coded]):
        shifted = _Part(resample.from_tokyo_datum(_without_duplicates(coded)), "the Tokyo-datum mesh")
        parts = [shifted, *(part for part in parts if not part.coded)]
    cells = _without_duplicates(parts)
    if not cells.landform[cells.landform != classes.UNCLASSIFIED].any():
        raise InputError(
            f"{', '.join(map(str, paths))}: holds no classified land in Japan. Check the file and its CRS."
        )
    return cells, jshis
