"""Where a map lies: the part of the ground that it covers, and the places that are drawn and summed on it."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from yure.ground import municipalities
from yure.maps.cellmap import CellMap
from yure.maps.metadata import Metadata
from yure.outputs.view import Overlay
from yure.workflows.area import Area, find_area
from yure.workflows.map_inputs import MapLike, open_ground
from yure.workflows.options import MapOptions

if TYPE_CHECKING:
    from yure.assessment.municipal_table import MunicipalSums


def municipal_sums(cellmap: CellMap, area: Area | None = None) -> "MunicipalSums | None":
    """None if the places have not been fetched, or if the ground is made up."""
    if cellmap.synthetic or (places := municipalities.fetched()) is None:
        return None
    from yure.assessment.municipal_table import MunicipalSums

    return MunicipalSums(places, cellmap, area.members if area else None)


class MapExtent:
    """`whole` is all the ground, and `ground` the part within the box and the area."""

    def __init__(self, ground: "MapLike | None", options: MapOptions) -> None:
        self.area = find_area(options.area)
        is_city = self.area is not None and self.area.is_city
        self.whole, self.inputs = open_ground(ground, options.demo, resolution=options.resolution, is_city=is_city)
        self._bbox = options.bbox

    @cached_property
    def ground(self) -> CellMap:
        boxed = self.whole.crop(self._bbox)
        return self.area.cut(boxed) if self.area else boxed

    @cached_property
    def sums(self) -> "MunicipalSums | None":
        return municipal_sums(self.whole, self.area)

    @property
    def state(self) -> object:
        """Changes with the area, the places or the population."""
        return self.area and (self.area.about, self.area.shape.wkb_hex), self.sums and self.sums.state

    def with_notes(self, cellmap: CellMap) -> Metadata:
        """The metadata of a map of shaking, with any warnings about its table of municipalities."""
        if not self.sums or "intensity" not in cellmap.variables:
            return cellmap.metadata
        notes = self.sums.notes(cellmap.cells, is_own_area=self.area is not None and self.area.members is None)
        return replace(cellmap.metadata, warnings=[*cellmap.metadata.warnings, *notes])

    def described(self, metadata: Metadata) -> Metadata:
        return replace(metadata, area=self.area.about) if self.area else metadata

    def overlay(self, base: Overlay) -> Overlay:
        """With the area's outline and the municipalities."""
        places = self.sums.places if self.sums else None
        return replace(base, outline=self.area.rings if self.area else [], places=places, sums=self.sums)
