"""Hazard on bedrock from many small sources, without evaluating a model for each pair of source and site.

Sources with the same depth and magnitude distribution form a class, whose hazard on bedrock depends on distance alone
and is tabulated once. A site's curve is then its histogram of rates over class and distance, times that table.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from yure.grid import geodesy, tiles
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.seismicity import Points
from yure.hazard.shapes import PointShapes, RectangleShapes, disc_distance
from yure.models import Earthquake, GivenEarthquake

_CORE = 4.0  # km²: distance nodes are evenly spaced in log(km² + this)
_NODES_A_STEP = 8.0  # the number of distance nodes is this over the step between levels
_EXACT_DEPTHS, _DEPTH_BIN = 30, 2.0  # with more depths than that, a class is a range of them, with an edge at 30 km
_BLOCK_KM, _MOST_PAIRS = 12.0, 300_000
# From a magnitude and some distances in km, what to multiply each rate by. The table of causes finds its means so.
Weighting = Callable[[float, np.ndarray], np.ndarray | float]


@dataclass
class _Class:
    quakes: list[Earthquake]
    magnitudes: np.ndarray  # on the sources' own scale
    shares: np.ndarray
    is_disc: bool

    def distances(self, number: int, km: np.ndarray) -> np.ndarray:
        """From those of the table to those that the model takes, for one of the magnitudes."""
        if not self.is_disc:
            return km
        return disc_distance(km, magnitude=self.magnitudes[number], depth=self.quakes[number].depth)

    def curves(self, models: HazardModels, km: np.ndarray, weighting: Weighting | None) -> np.ndarray:
        """As (distances, measures × levels)."""
        total = np.zeros((len(models.measures), len(km), models.levels.count), np.float32)
        for number, (quake, share) in enumerate(zip(self.quakes, self.shares, strict=True)):
            own_km = self.distances(number, km)
            weight = share * (weighting(self.magnitudes[number], own_km) if weighting else 1)
            total += np.reshape(weight, (-1, 1)).astype(np.float32) * models.exceedance(
                quake, models.bedrock(quake, own_km), own_km
            )
        return np.moveaxis(total, 0, 1).reshape(len(km), -1)


@dataclass
class Bundle:
    """Sources whose curves reach the surface together. `quake` is one of their earthquakes, which says how."""

    models: HazardModels
    quake: Earthquake
    group: str
    km: np.ndarray  # the distances of the table, out to the reach
    shapes: PointShapes
    positions: np.ndarray  # lon, lat and depth of each source
    weights: np.ndarray  # each source's yearly rate
    class_of: np.ndarray
    classes: list[_Class]
    weighting: Weighting | None = None
    _tables: dict[int, np.ndarray] = field(default_factory=dict)  # each is made when a site first needs it

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_tables": {}}

    def weighted(self, weighting: Weighting) -> "Bundle":
        return replace(self, weighting=weighting, _tables={})

    def _table(self, number: int) -> np.ndarray:
        if number not in self._tables:
            self._tables[number] = self.classes[number].curves(self.models, self.km, self.weighting)
        return self._tables[number]

    def _nodes(self, squares: np.ndarray) -> np.ndarray:
        """Where squared distances fall among those of the table, as fractional positions."""
        positions = squares.astype(np.float32)
        positions *= 1 / _CORE
        positions += 1
        np.log(positions, out=positions)
        positions *= (len(self.km) - 1) / math.log1p(self.km[-1] ** 2 / _CORE)
        return positions

    def _block(self, sites: np.ndarray, chosen: np.ndarray, shares: np.ndarray, span: tuple[int, int]) -> np.ndarray:
        """The curves of some sites that are close together. `shares` is zero outside that span of nodes."""
        first, last = span
        squares = self.shapes.squares(sites, chosen)
        weights = self.weights[chosen] * (squares <= self.km[last] ** 2)
        position = np.clip(self._nodes(squares), np.float32(first), np.float32(last - 1e-4))
        node = position.astype(np.intp)
        to_upper = (position - node) * weights

        # The histogram has a run of columns for each class, of only those nodes that its sources fall among.
        present, local = np.unique(self.class_of[chosen], return_inverse=True)
        low, high = np.full(len(present), last), np.zeros(len(present), np.intp)
        np.minimum.at(low, local, node.min(axis=0))
        np.maximum.at(high, local, node.max(axis=0) + 2)
        ends = np.cumsum(high - low)
        node += (ends - high)[local]
        node += np.arange(len(sites))[:, None] * ends[-1]
        upper = np.bincount(node.ravel(), to_upper.ravel(), len(sites) * ends[-1])
        histogram = np.bincount(node.ravel(), weights.ravel(), len(sites) * ends[-1])
        histogram -= upper
        histogram[1:] += upper[:-1]

        runs = [slice(*run) for run in zip(low.tolist(), high.tolist(), strict=True)]
        rates = histogram.reshape(len(sites), -1).astype(np.float32)
        rates = rates * np.concatenate([shares[:, None, run] for run in runs], axis=-1)
        return rates @ np.concatenate([self._table(each)[run] for each, run in zip(present, runs, strict=True)])

    def in_reach(
        self, sites: np.ndarray, among: np.ndarray | None = None, km: tuple[float, float] | None = None
    ) -> np.ndarray:
        """Those of the sources that may reach any of the sites, or may be between those distances from one."""
        among, (least, most) = np.arange(len(self.weights)) if among is None else among, km or (0, self.km[-1])
        centre, radii = sites.mean(axis=0), np.broadcast_to(self.shapes.radii, len(self.weights))[among]
        slack = np.sqrt(((sites - centre) ** 2).sum(axis=1).max()) + radii
        apart = np.sqrt(((self.shapes.xyz[among] - centre) ** 2).sum(axis=1))
        return among[(apart <= most + slack) & (apart >= least - slack)]

    def bedrock_curves(self, xyz: np.ndarray) -> np.ndarray | None:
        """Yearly rates as (measures, sites, levels), or None if no source is in reach."""
        parts = self.in_parts(xyz, np.ones((1, len(self.km)), np.float32))
        return None if parts is None else parts[0]

    def in_parts(self, xyz: np.ndarray, shares: np.ndarray, spacing: float = 1) -> np.ndarray | None:
        """The same, as (parts, measures, sites, levels).

        `shares` says how much a source counts for each part at each distance of `km`. `spacing` is about that of the
        sites, in km.
        """
        if not len(used := np.flatnonzero(shares.any(axis=0))):
            return None
        first, last = max(used[0] - 1, 0), min(used[-1] + 1, len(self.km) - 1)
        km = self.km[first], self.km[last]
        if not len(nearby := self.in_reach(xyz, km=km)):
            return None
        measures = len(self.models.measures)
        curves = np.zeros((len(shares), len(xyz), measures * self.models.levels.count), np.float32)
        lon, lat = geodesy.to_lonlat(xyz)
        side_km = spacing * _BLOCK_KM * (1 if len(nearby) > 500 else 3)  # a few sources are not worth many small blocks
        for block in tiles.groups(np.floor(lon * 90 / side_km) * 4096 + np.floor(lat * 111 / side_km)):
            if len(chosen := self.in_reach(xyz[block], nearby, km)):
                for part in np.array_split(block, min(len(block) * len(chosen) // _MOST_PAIRS + 1, len(block))):
                    curves[:, part] = self._block(xyz[part], chosen, shares, (first, last))
        return np.moveaxis(curves.reshape(len(shares), len(xyz), measures, -1), 2, 1)


@dataclass
class _Gathering:
    quakes: list[Earthquake] = field(default_factory=list)
    classes: list[_Class] = field(default_factory=list)
    known: dict[bytes, int] = field(default_factory=dict)
    members: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = field(default_factory=list)
    rectangles: list[np.ndarray] = field(default_factory=list)

    def number_of(self, own: _Class, models: HazardModels, km: np.ndarray) -> int:
        """Classes that a model cannot tell apart, as Kanno's cannot most depths, share a table."""
        probes = km[[0, len(km) // 2, -1]]
        ends = [models.bedrock(own.quakes[end], own.distances(end, probes)) for end in (0, -1)]
        if models.sigma is None:
            ends += [models.by_type[quake.type].sigma(quake, probes) for quake in (own.quakes[0], own.quakes[-1])]
        key = b"".join(each.tobytes() for each in (own.shares.round(4), own.magnitudes, *ends))
        if self.known.setdefault(key, len(self.classes)) == len(self.classes):
            self.classes.append(own)
        return self.known[key]

    def bundle(self, models: HazardModels, group: str, km: np.ndarray) -> Bundle:
        positions, weights, class_of = (np.concatenate(part) for part in zip(*self.members, strict=True))
        quake = sorted(self.quakes, key=lambda quake: quake.depth)[len(self.quakes) // 2]
        lon, lat, depth = positions.T
        is_epicentral = models.by_type[quake.type].model.distance == "epicentral"
        points = PointShapes(geodesy.to_xyz(lon, lat, 0 * depth if is_epicentral else depth))
        shapes = RectangleShapes(self.rectangles) if self.rectangles else points
        return Bundle(models, quake, group, km, shapes, positions, weights, class_of, self.classes)


def _depth_classes(points: Points, exact: bool) -> list[tuple[float, np.ndarray]]:
    depth = points.positions[:, 2]
    groups = tiles.groups(depth if exact else np.ceil(depth / _DEPTH_BIN))
    digits = 0 if not exact and (points.is_disc or points.rectangles) else 6  # so that J-SHIS's zones share tables
    return [(round(float(np.average(depth[at], weights=points.weights[at])), digits), at) for at in groups]


def way_to_the_surface(models: HazardModels, quake: Earthquake) -> tuple[object, ...]:
    """Earthquakes for which this is equal have the same site terms, and the same relation to intensity."""
    equations = models.by_type[quake.type]
    return equations.model.name, equations.site_model.name, equations.model.intensity_relation(quake).slope


def bundles(sources: list[Points], models: HazardModels, reach: float, *, by_group: bool) -> list[Bundle]:
    """`by_group` keeps the groups of the table of causes apart, which makes more bundles."""
    km = np.sqrt(np.maximum(np.geomspace(_CORE, reach**2 + _CORE, round(_NODES_A_STEP / models.step)) - _CORE, 0))
    exact = len({depth for points in sources for depth in points.positions[:, 2].tolist()}) <= _EXACT_DEPTHS
    gathered: dict[tuple, _Gathering] = defaultdict(_Gathering)
    for points in sources:
        has_extent = models.by_type[points.type].model.distance == "rupture"
        is_disc, rectangles = points.is_disc and has_extent, points.rectangles if has_extent else None
        is_point = not (is_disc or rectangles)
        for depth, at in _depth_classes(points, exact):
            lon, lat, _ = points.positions[at].mean(axis=0)
            about = (points.scale, points.type, (lon, lat, depth), is_point, points.setting)
            given = partial(GivenEarthquake, scales_agree=points.scales_agree, is_type_stated=points.is_type_stated)
            quakes = [models.prepare(given(magnitude, *about)) for magnitude in points.magnitudes.tolist()]
            way = (
                way_to_the_surface(models, quakes[0]),
                models.by_type[points.type].model.depth_layer(quakes[0], exact=exact),
            )
            gathering = gathered[points.group if by_group else "", rectangles is None, way]
            own = _Class(quakes, points.magnitudes, points.rates / points.rates.sum(), is_disc)
            number = np.full(len(at), gathering.number_of(own, models, km))
            gathering.quakes.append(quakes[-1])
            gathering.members.append((points.positions[at], points.weights[at] * points.rates.sum(), number))
            gathering.rectangles += [rectangles[each] for each in at] if rectangles else []
    return [gathering.bundle(models, group, km) for (group, *_), gathering in gathered.items()]
