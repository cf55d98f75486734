"""River lines: which count, how far away they are, and what area they cover."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from yure.errors import InputError
from yure.files.inputs import expand
from yure.files.text import name_key, plain
from yure.grid import geodesy, mesh
from yure.progress import progress

# W05's section types (区間種別) by legal class; 5 to 8 are reaches through lakes.
RIVER_CLASSES = {"1": (1, 2, 5, 6), "2": (3, 7), "other": (4, 8), "unknown": (0,)}
_CLASS_FIELDS = ("w05003", "区間種別")
_PIECE_KM = 0.1  # no piece of line is longer, so the nearest midpoints lead to the nearest piece
_NEIGHBOURS = 3
# How far coverage reaches from a line, in km. W05 has every stream of a prefecture, so its lines trace its area.
# Any other layer may be generalised, so between its lines it covers more.
_W05_REACH, _REACH, _REACH_BETWEEN = 3.0, 8.0, 30.0


@dataclass
class _Extent:
    """Where one layer has lines of any class."""

    points: np.ndarray  # one Earth-centred position in each 500 m cell that a line crosses
    hull: shapely.Geometry | None  # None for W05


def _pieces(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Both ends of short straight pieces of the lines, in degrees."""
    points, line = shapely.get_coordinates(shapely.segmentize(lines, _PIECE_KM / 112), return_index=True)
    joined = line[:-1] == line[1:]
    return points[:-1][joined], points[1:][joined]


@dataclass
class Rivers:
    middles: list[np.ndarray] = field(default_factory=list)
    halves: list[np.ndarray] = field(default_factory=list)  # from the middle of a piece to one end
    extents: list[_Extent] = field(default_factory=list)
    lines: int = 0
    counted: int = 0
    notes: list[str] = field(default_factory=list)

    def add(self, geometries: np.ndarray, counts: np.ndarray | None = None) -> None:
        """Add one layer in degrees. `counts` marks the lines of the wanted classes, and is given for W05 only."""
        parts, owner = shapely.get_parts(geometries, return_index=True)
        near = shapely.intersects(parts, shapely.box(121, 19, 156, 47))
        parts, owner = parts[near], owner[near]
        if not len(parts):
            return
        start, end = _pieces(parts)
        _, thinned = np.unique(mesh.key(*mesh.locate(start[:, 0], start[:, 1], 2)), return_index=True)
        hull = shapely.MultiPoint(start[thinned]).convex_hull if counts is None else None
        self.extents.append(_Extent(geodesy.to_xyz(*start[thinned].T), hull))
        if counts is not None:
            start, end = _pieces(parts[counts[owner]])
        a, b = geodesy.to_xyz(*start.T), geodesy.to_xyz(*end.T)
        self.middles.append((a + b) / 2)
        self.halves.append(((b - a) / 2).astype(np.float32))
        self.lines += len(geometries)
        self.counted += len(geometries) if counts is None else int(counts.sum())

    def _covers(self, lon: np.ndarray, lat: np.ndarray, xyz: np.ndarray, trees: list[KDTree]) -> np.ndarray:
        covered = np.zeros(len(xyz), dtype=bool)
        for extent, tree in zip(self.extents, trees, strict=True):
            reach = _W05_REACH if extent.hull is None else _REACH_BETWEEN
            ask = np.flatnonzero(~covered & ((xyz > tree.mins - reach) & (xyz < tree.maxes + reach)).all(axis=1))
            km = tree.query(xyz[ask], distance_upper_bound=reach, workers=-1)[0]
            covered[ask] = km <= _REACH
            if extent.hull is not None:
                between = ask[np.isfinite(km) & (km > _REACH)]
                covered[between] = shapely.contains_xy(extent.hull, lon[between], lat[between])
        return covered

    def distance(self, row: np.ndarray, col: np.ndarray, split: int) -> np.ndarray:
        """Km from each cell's centre to the nearest line that counts: NaN outside coverage, infinite if none counts."""
        result = np.full(len(row), np.nan, np.float32)
        if not self.extents:
            return result
        middles, halves = np.concatenate(self.middles), np.concatenate(self.halves)
        self.middles, self.halves = [middles], [halves]
        tree = KDTree(middles, leafsize=32, balanced_tree=False)
        coverage = [KDTree(extent.points, balanced_tree=False) for extent in self.extents]
        for start in progress("distance to rivers", range(0, len(row), 200_000)):
            lon, lat = mesh.centres(row[start : start + 200_000], col[start : start + 200_000], split)
            xyz = geodesy.to_xyz(lon, lat)
            at = np.flatnonzero(self._covers(lon, lat, xyz, coverage))
            result[start + at] = np.inf
            if len(middles) and len(at):
                nearest = tree.query(xyz[at], k=list(range(1, min(_NEIGHBOURS, len(middles)) + 1)), workers=-1)[1]
                offset, half = xyz[at, None] - middles[nearest], halves[nearest]
                along = np.clip((offset * half).sum(-1) / np.maximum((half * half).sum(-1), 1e-18), -1, 1)
                result[start + at] = np.linalg.norm(offset - along[..., None] * half, axis=-1).min(axis=1)
        return result


def read_rivers(paths: list[Path], river_classes: Iterable[str]) -> Rivers:
    """Line layers in any CRS. Those with W05's section type are filtered by river class."""
    from yure.files import frames, vectors

    names = [plain(str(name)) for name in river_classes]
    if not names or not set(names) <= set(RIVER_CLASSES):
        raise InputError(f"river classes {','.join(names)!r}: choose among {', '.join(RIVER_CLASSES)}.")
    wanted = [section for name in names for section in RIVER_CLASSES[name]]
    rivers, unknown = Rivers(), 0
    for path in paths:
        before = rivers.lines
        files = expand(path, (".shp", ".gpkg", ".geojson", ".fgb"), "GIS layer")
        for file in progress("reading rivers", files, unit=" files"):
            for layer in vectors.read_layers(file, "Line"):
                layer = layer[layer.geometry.notna()]
                counts = None
                if fields := [name for name in layer.columns if name_key(name) in _CLASS_FIELDS]:
                    section = np.nan_to_num(frames.as_table(layer[fields[:1]], file).numbers(0, optional=True))
                    counts = np.isin(section, wanted)
                    unknown += int(((section == 0) & ~counts).sum())
                else:
                    rivers.notes.append(f"{file.name} has no river class, so every line counts")
                rivers.add(np.asarray(layer.geometry), counts)
        if rivers.lines == before:
            raise InputError(f"{path}: holds no lines in Japan. Rivers must be a line layer with the right CRS.")
    if unknown:
        rivers.notes.append(
            f"{unknown:,} river lines of unknown class are left out; --river-classes 1,2,unknown counts them"
        )
    return rivers
