"""Hazard from many point sources, without evaluating a model for each pair of source and site.

Points with the same depth and magnitude distribution form a class, whose hazard on bedrock depends on distance alone
and is tabulated once. A site's curve is then its histogram of rates over class and distance, times that table. A site
term only moves the curve along the level axis.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from yure.grid import geodesy, tiles
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.seismicity import Points
from yure.models.base import Earthquake

_CORE = 4.0  # km²: distance nodes are evenly spaced in log(km² + this)
_NODES_A_STEP = 8.0  # the number of distance nodes is this over the step between levels
_EXACT_DEPTHS, _DEPTH_BIN = 30, 2.0  # with more depths than that, a class is a range of them, with an edge at 30 km
_BLOCK_KM = 12.0


@dataclass
class Bundle:
    """Classes that share a site term. `quake` is one of their earthquakes, which says which term that is."""

    quake: Earthquake
    reach: float
    xyz: np.ndarray
    weights: np.ndarray
    classes: np.ndarray
    table: np.ndarray  # (classes, nodes, measures × levels)

    def _block(self, sites: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        nodes, centre = self.table.shape[1], sites.mean(axis=0)
        here, there = sites - centre, self.xyz[chosen] - centre
        position = here @ (-2 * there.T)
        position += (here**2).sum(axis=1)[:, None]
        position += (there**2).sum(axis=1) + _CORE
        weights = self.weights[chosen] * (position <= self.reach**2 + _CORE)
        np.log(position, out=position)
        position -= np.log(_CORE)
        position *= (nodes - 1) / np.log1p(self.reach**2 / _CORE)
        np.clip(position, 0, nodes - 1.000001, out=position)
        node = position.astype(np.intp)
        position -= node
        position *= weights
        present, local = np.unique(self.classes[chosen], return_inverse=True)
        width = len(present) * nodes
        node += local * nodes
        node += np.arange(len(sites))[:, None] * width
        upper = np.bincount(node.ravel(), position.ravel(), len(sites) * width)
        histogram = np.bincount(node.ravel(), weights.ravel(), len(sites) * width) - upper
        histogram[1:] += upper[:-1]
        rates = histogram.reshape(len(sites), width).astype(np.float32)
        used = np.flatnonzero(rates.any(axis=0))
        return rates[:, used] @ self.table[present[used // nodes], used % nodes]

    def bedrock_curves(self, xyz: np.ndarray) -> np.ndarray | None:
        """Yearly rates as (sites, measures × levels), or None if no source is in reach."""

        def in_reach(sites: np.ndarray, among: np.ndarray) -> np.ndarray:
            centre = sites.mean(axis=0)
            radius = np.linalg.norm(sites - centre, axis=1).max()
            return among[((self.xyz[among] - centre) ** 2).sum(axis=1) <= (self.reach + radius) ** 2]

        nearby = in_reach(xyz, np.arange(len(self.xyz)))
        if not len(nearby):
            return None
        curves = np.zeros((len(xyz), self.table.shape[2]), np.float32)
        lon, lat = geodesy.to_lonlat(xyz)
        for block in tiles.groups(np.floor(lon * 90 / _BLOCK_KM) * 4096 + np.floor(lat * 111 / _BLOCK_KM)):
            if len(chosen := in_reach(xyz[block], nearby)):
                for part in np.array_split(block, len(block) * len(chosen) // 300_000 + 1):
                    if len(part):
                        curves[part] = self._block(xyz[part], chosen)
        return curves


@dataclass
class _Gathering:
    quake: Earthquake | None = None
    tables: list[np.ndarray] = field(default_factory=list)
    known: dict[bytes, int] = field(default_factory=dict)
    members: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = field(default_factory=list)


def _depth_classes(points: Points, exact: bool) -> list[tuple[float, np.ndarray]]:
    depth = points.positions[:, 2]
    groups = tiles.groups(depth if exact else np.ceil(depth / _DEPTH_BIN))
    return [(round(float(np.average(depth[at], weights=points.weights[at])), 6), at) for at in groups]


def bundles(sources: list[Points], models: HazardModels, reach: float) -> list[Bundle]:
    km = np.sqrt(np.maximum(np.geomspace(_CORE, reach**2 + _CORE, round(_NODES_A_STEP / models.step)) - _CORE, 0))
    exact = len({depth for points in sources for depth in points.positions[:, 2].tolist()}) <= _EXACT_DEPTHS
    gathered: dict[object, _Gathering] = defaultdict(_Gathering)
    for points in sources:
        equations = models.by_type[points.type]
        for depth, at in _depth_classes(points, exact):
            quakes = [
                models.earthquake(m, points.scale, depth, points.type, scales_agree=points.scales_agree)
                for m in points.magnitudes.tolist()
            ]
            regional = models.regional(quakes[0], points.positions[:1, 0], points.positions[:1, 1]) is not None
            group = gathered[equations.model.name, equations.site_model.name, depth if regional else None]
            # Classes that a model cannot tell apart, as Kanno's cannot most depths, share a table.
            scatter, probes = models.scatter(quakes[0]), km[[0, len(km) // 2, -1]]
            key = b"".join(
                [
                    points.rates.tobytes(),
                    *(models.bedrock(quake, probes).tobytes() for quake in (quakes[0], quakes[-1])),
                ]
            )
            if key not in group.known:
                curves = sum(
                    np.float32(rate / points.rates.sum()) * scatter.exceedance(models.bedrock(quake, km))
                    for quake, rate in zip(quakes, points.rates, strict=True)
                )
                group.known[key], group.quake = len(group.tables), quakes[0]
                group.tables.append(np.moveaxis(np.asarray(curves), 0, 1).reshape(len(km), -1))
            lon, lat, down = points.positions[at].T
            xyz = geodesy.to_xyz(lon, lat, down * (equations.model.distance != "epicentral"))
            group.members.append((xyz, points.weights[at] * points.rates.sum(), np.full(len(at), group.known[key])))
    found = []
    for group in gathered.values():
        xyz, weights, classes = (np.concatenate(part) for part in zip(*group.members, strict=True))
        assert group.quake is not None
        found.append(Bundle(group.quake, reach, xyz, weights, classes, np.array(group.tables)))
    return found
