"""Squared distances from a few sites to many small sources, all in Earth-centred km."""

from dataclasses import dataclass

import numpy as np

from yure.grid import geodesy


@dataclass
class PointShapes:
    xyz: np.ndarray  # of each source's middle

    @property
    def radii(self) -> np.ndarray | float:
        """How far each source reaches from its middle."""
        return 0.0

    def squares(self, sites: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """As (sites, chosen sources)."""
        centre = sites.mean(axis=0)  # so that no digits are lost in the differences
        here, there = sites - centre, self.xyz[chosen] - centre
        squares = here @ (-2 * there.T)
        squares += (here**2).sum(axis=1)[:, None]
        squares += (there**2).sum(axis=1)
        return squares


class RectangleShapes(PointShapes):
    """Each source is one or more rectangles, given by their corners as (planes, 4, 3) in degrees and km."""

    def __init__(self, sources: list[np.ndarray]) -> None:
        corners = geodesy.points_xyz(np.concatenate(sources))
        self._counts = np.array([len(planes) for planes in sources])
        self._starts = np.cumsum(self._counts) - self._counts
        self._middles = corners.mean(axis=1)
        along = corners[:, 1] + corners[:, 2] - corners[:, 0] - corners[:, 3]
        down = corners[:, 2] + corners[:, 3] - corners[:, 0] - corners[:, 1]
        normal = np.cross(along, down)
        axes = np.stack([along, np.cross(normal, along), normal])
        self._axes = axes / np.linalg.norm(axes, axis=-1, keepdims=True)  # (3, planes, 3)
        self._halves = np.stack(
            [np.linalg.norm(along, axis=1) / 4, np.linalg.norm(down, axis=1) / 4, 0 * self._middles[:, 0]]
        )
        super().__init__(np.add.reduceat(self._middles, self._starts) / self._counts[:, None])
        from_middle = np.linalg.norm(corners - np.repeat(self.xyz, self._counts, axis=0)[:, None], axis=-1).max(axis=1)
        self._radii = np.maximum.reduceat(from_middle, self._starts)

    @property
    def radii(self) -> np.ndarray:
        return self._radii

    def squares(self, sites: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        counts = self._counts[chosen]
        starts = np.cumsum(counts) - counts
        planes = np.arange(counts.sum()) + np.repeat(self._starts[chosen] - starts, counts)
        squares = np.zeros((len(sites), len(planes)))
        for axis, half in zip(self._axes[:, planes], self._halves[:, planes], strict=True):
            from_middle = sites @ axis.T - (self._middles[planes] * axis).sum(axis=1)
            squares += np.maximum(abs(from_middle) - half, 0) ** 2
        return np.minimum.reduceat(squares, starts, axis=1)


def disc_distance(hypocentral_km: np.ndarray, *, magnitude: float, depth: float) -> np.ndarray:
    """To a level disc of 10^(M - 4) km² about the hypocentre, in km."""
    radius = np.sqrt(10 ** (magnitude - 4) / np.pi)
    epicentral = np.sqrt(np.maximum(hypocentral_km**2 - depth**2, 0))
    return np.hypot(np.maximum(epicentral - radius, 0), np.minimum(depth, hypocentral_km))
