"""The area of a map: a named place, or the user's own polygons."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from yure.errors import InputError
from yure.files.inputs import PathLike
from yure.grid import mesh
from yure.ground import municipalities
from yure.ground.place_search import find_place
from yure.maps.cellmap import Box, CellMap

if TYPE_CHECKING:
    import geopandas as gpd

AreaLike: TypeAlias = "PathLike | gpd.GeoDataFrame"
_LARGEST_CITY_DEGREES = 0.22  # square degrees: Takayama, the largest, has 2,200 km²


@dataclass(frozen=True, eq=False)
class Area:
    """`about` is as a map's attribute `area`. `members` are the positions of a named place's municipalities."""

    shape: Any
    about: dict[str, str]
    is_city: bool  # or as small as one
    members: list[int] | None = None

    @property
    def bounds(self) -> Box:
        return tuple(self.shape.bounds)

    @property
    def rings(self) -> list[np.ndarray]:
        import shapely

        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(self.shape))]

    def cut(self, ground: CellMap) -> CellMap:
        """Every cell of which the area covers any part, so that sums over the area are whole."""
        from yure.assessment.overlap import covered_cells

        cells, (west, south, east, north) = ground.cells, self.bounds
        (first_row, last_row), (first_col, last_col) = mesh.locate([west, east], [south, north], cells.split)
        rows = np.flatnonzero((cells.row >= first_row) & (cells.row <= last_row))
        boxed = rows[(cells.col[rows] >= first_col) & (cells.col[rows] <= last_col)]
        covered = [np.empty(0, np.int64), *(keys for keys, _ in covered_cells(self.shape, ground.window))]
        inside = boxed[np.isin(mesh.key(cells.row[boxed], cells.col[boxed]), np.concatenate(covered))]
        if not len(inside):
            raise InputError(f"{self.about['en']}: it covers no land cell of the ground, or of --bbox.")
        return ground.subset(inside)


def _union(shapes: np.ndarray) -> Any:
    import shapely

    return shapely.union_all(shapely.make_valid(shapes, method="structure", keep_collapsed=False))


def find_area(given: "AreaLike | None") -> Area | None:
    if given is None:
        return None
    if isinstance(given, str) and not Path(given).is_file() and not re.search(r"[/\\]|\.\w+$", given):
        places = municipalities.required(f"the area {given}")
        place = find_place(places.names, given)
        about = {"en": place.full_en, "ja": place.full_ja, "code": place.code}
        return Area(_union(places.shapes(np.array(place.members))), about, not place.is_prefecture, place.members)
    from yure.files.choices import NO_CHOICES
    from yure.workflows.assessment_io import read_polygons  # which loads geopandas

    shape = _union(np.asarray(read_polygons(given, NO_CHOICES).geometry))
    name = Path(given).stem if isinstance(given, str | os.PathLike) else "the given polygons"
    if shape.is_empty:
        raise InputError(f"{name}: it has no polygon with any area.")
    return Area(shape, {"en": name, "ja": name}, shape.area <= _LARGEST_CITY_DEGREES)
