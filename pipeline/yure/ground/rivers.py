"""River lines: which count, how far away they are, and what area they cover."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy.spatial import KDTree

from yure.errors import InputError
from yure.files.inputs import InputFile, expand
from yure.files.text import name_key, plain
from yure.grid import geodesy, mesh
from yure.messages import Message
from yure.progress import progress

if TYPE_CHECKING:
    import geopandas as gpd

# W05's section types (区間種別) by legal class; 5 to 8 are reaches through lakes.
_UNKNOWN_SECTION = 0
RIVER_CLASSES = {"1": (1, 2, 5, 6), "2": (3, 7), "other": (4, 8), "unknown": (_UNKNOWN_SECTION,)}
_CLASS_FIELDS = ("w05003", "区間種別")
_PIECE_KM = 0.1  # no piece of line is longer, so the nearest midpoints lead to the nearest piece
_NEIGHBOURS = 3  # how many of the nearest midpoints are tried
_MOST_KM_PER_DEGREE = 112
_AROUND_JAPAN = (121, 19, 156, 47)  # west, south, east, north
_EXTENT_SPLIT = 2  # 500 m cells
_BATCH_CELLS = 200_000
_TINY_KM2 = 1e-18  # keeps a piece of no length from dividing by zero
# How far coverage reaches from a line, in km. W05 has every stream of a prefecture, so its lines trace its area.
# Any other layer may be generalised, so between its lines it covers more.
_W05_REACH_KM = 3.0
_REACH_KM = 8.0
_REACH_BETWEEN_KM = 30.0


@dataclass
class _Extent:
    """Where one layer has lines of any class."""

    points: np.ndarray  # one Earth-centred position in each 500 m cell that a line crosses
    hull: shapely.Geometry | None  # None for W05


def _pieces(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The starts and the ends of short straight pieces of the lines, each as (n, 2) longitudes and latitudes."""
    dense = shapely.segmentize(lines, _PIECE_KM / _MOST_KM_PER_DEGREE)
    points, line = shapely.get_coordinates(dense, return_index=True)
    same_line = line[:-1] == line[1:]
    return points[:-1][same_line], points[1:][same_line]


def _extent(points: np.ndarray, *, is_w05: bool) -> _Extent:
    """The extent of a layer, from (n, 2) longitudes and latitudes along its lines."""
    lon, lat = points.T
    _, one_a_cell = np.unique(mesh.key(*mesh.locate(lon, lat, _EXTENT_SPLIT)), return_index=True)
    thinned = points[one_a_cell]
    hull = None if is_w05 else shapely.MultiPoint(thinned).convex_hull
    return _Extent(geodesy.to_xyz(*thinned.T), hull)


def _distance_to_pieces(xyz: np.ndarray, middles: np.ndarray, halves: np.ndarray) -> np.ndarray:
    """The distance in km from each site (n, 3) to the nearest of its own k straight pieces (n, k, 3)."""
    offset = xyz[:, None] - middles
    half_squared = np.maximum((halves * halves).sum(-1), _TINY_KM2)
    along = np.clip((offset * halves).sum(-1) / half_squared, -1, 1)  # -1 and 1 are the ends of a piece
    return np.linalg.norm(offset - along[..., None] * halves, axis=-1).min(axis=1)


@dataclass
class Rivers:
    """The river lines that count, cut into short straight pieces, and the area that their layers cover.

    `middles` and `halves` are lists of (n, 3) arrays in Earth-centred km. `lines` is the number of lines read,
    `counted` the number of those in the wanted classes, and `notes` become warnings of the ground map.
    """

    middles: list[np.ndarray] = field(default_factory=list)
    halves: list[np.ndarray] = field(default_factory=list)  # from the middle of a piece to one end
    extents: list[_Extent] = field(default_factory=list)
    lines: int = 0
    counted: int = 0
    notes: list[str] = field(default_factory=list)

    def add(self, geometries: np.ndarray, counts: np.ndarray | None = None) -> None:
        """Add one layer in degrees. `counts` marks the lines of the wanted classes, and is given for W05 only."""
        parts, owner = shapely.get_parts(geometries, return_index=True)
        near = shapely.intersects(parts, shapely.box(*_AROUND_JAPAN))
        parts, owner = parts[near], owner[near]
        if not len(parts):
            return
        start, end = _pieces(parts)
        self.extents.append(_extent(start, is_w05=counts is not None))
        if counts is not None:
            start, end = _pieces(parts[counts[owner]])
        start_xyz, end_xyz = geodesy.to_xyz(*start.T), geodesy.to_xyz(*end.T)
        self.middles.append((start_xyz + end_xyz) / 2)
        self.halves.append(((end_xyz - start_xyz) / 2).astype(np.float32))
        self.lines += len(geometries)
        self.counted += len(geometries) if counts is None else int(counts.sum())

    def _covers(self, lon: np.ndarray, lat: np.ndarray, xyz: np.ndarray, trees: list[KDTree]) -> np.ndarray:
        """Whether any layer covers each site. `trees` holds the points of each extent."""
        covered = np.zeros(len(xyz), dtype=bool)
        for extent, tree in zip(self.extents, trees, strict=True):
            reach_km = _W05_REACH_KM if extent.hull is None else _REACH_BETWEEN_KM
            in_box = ((xyz > tree.mins - reach_km) & (xyz < tree.maxes + reach_km)).all(axis=1)
            undecided = np.flatnonzero(~covered & in_box)
            km, _ = tree.query(xyz[undecided], distance_upper_bound=reach_km, workers=-1)  # infinite beyond the reach
            covered[undecided] = km <= _REACH_KM
            if extent.hull is not None:
                between = undecided[np.isfinite(km) & (km > _REACH_KM)]
                covered[between] = shapely.contains_xy(extent.hull, lon[between], lat[between])
        return covered

    def distance(self, row: np.ndarray, col: np.ndarray, split: int) -> np.ndarray:
        """The distance in km from the centre of each cell (n,) to the nearest line that counts.

        It is NaN for a cell that no layer covers, and infinite for a covered cell if no line counts.
        """
        distance_km = np.full(len(row), np.nan, np.float32)
        if not self.extents:
            return distance_km
        middles, halves = np.concatenate(self.middles), np.concatenate(self.halves)
        self.middles, self.halves = [middles], [halves]  # frees the layers' own copies
        tree = KDTree(middles, leafsize=32, balanced_tree=False)
        coverage = [KDTree(extent.points, balanced_tree=False) for extent in self.extents]
        ranks = list(range(1, min(_NEIGHBOURS, len(middles)) + 1))
        for start in progress("distance to rivers", range(0, len(row), _BATCH_CELLS)):
            batch = slice(start, start + _BATCH_CELLS)
            lon, lat = mesh.centres(row[batch], col[batch], split)
            xyz = geodesy.to_xyz(lon, lat)
            covered = np.flatnonzero(self._covers(lon, lat, xyz, coverage))
            distance_km[start + covered] = np.inf
            if len(middles) and len(covered):
                _, nearest = tree.query(xyz[covered], k=ranks, workers=-1)
                distance_km[start + covered] = _distance_to_pieces(xyz[covered], middles[nearest], halves[nearest])
        return distance_km


def _wanted_sections(river_classes: Iterable[str]) -> list[int]:
    names = [plain(str(name)) for name in river_classes]
    if not names or not set(names) <= set(RIVER_CLASSES):
        raise InputError(f"river classes {','.join(names)!r}: choose among {', '.join(RIVER_CLASSES)}.")
    return [section for name in names for section in RIVER_CLASSES[name]]


def _sections(layer: "gpd.GeoDataFrame", file: InputFile) -> np.ndarray | None:
    """W05's section type of each line, or None if the layer has no such field. A blank one is unknown."""
    from yure.files import frames

    for name in layer.columns:
        if name_key(name) in _CLASS_FIELDS:
            sections = frames.as_table(layer[[name]], file).numbers(0, optional=True)
            return np.nan_to_num(sections, nan=_UNKNOWN_SECTION)
    return None


def read_rivers(paths: list[Path], river_classes: Iterable[str]) -> Rivers:
    """Read line layers in any CRS.

    In a layer with W05's section type, only lines of `river_classes`, which are keys of RIVER_CLASSES, count.
    In any other layer every line counts.
    """
    from yure.files import vectors

    wanted = _wanted_sections(river_classes)
    rivers = Rivers()
    unknown = 0
    for path in paths:
        lines_before = rivers.lines
        files = expand(path, (".shp", ".gpkg", ".geojson", ".fgb"), "GIS layer")
        for file in progress("reading rivers", files, unit=" files"):
            for layer in vectors.read_layers(file, "Line"):
                layer = layer[layer.geometry.notna()]
                sections = _sections(layer, file)
                if sections is None:
                    counts = None
                    rivers.notes.append(Message("rivers_without_class", file=file.name))
                else:
                    counts = np.isin(sections, wanted)
                    unknown += int(((sections == _UNKNOWN_SECTION) & ~counts).sum())
                rivers.add(np.asarray(layer.geometry), counts)
        if rivers.lines == lines_before:
            raise InputError(f"{path}: holds no lines in Japan. Rivers must be a line layer with the right CRS.")
    if unknown:
        rivers.notes.append(Message("rivers_of_unknown_class", count=unknown))
    return rivers
