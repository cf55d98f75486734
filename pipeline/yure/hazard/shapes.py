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
        local = np.einsum("pcx,apx->apc", corners - self._middles[:, None], self._axes)
        # In km, how far any corner is from that of its rectangle. No distance is wrong by more than this.
        self.misfit = float(np.linalg.norm(abs(local) - self._halves[..., None], axis=0).max())

    @property
    def radii(self) -> np.ndarray:
        return self._radii

    def squares(self, sites: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        counts = self._counts[chosen]
        starts = np.cumsum(counts) - counts
        planes = np.arange(counts.sum()) + np.repeat(self._starts[chosen] - starts, counts)
        centre, axes = sites[0], self._axes[:, planes]  # so that no digits are lost in single precision
        outside = axes.reshape(-1, 3).astype(np.float32) @ (sites - centre).astype(np.float32).T
        outside -= ((self._middles[planes] - centre) * axes).sum(axis=-1).reshape(-1, 1).astype(np.float32)
        np.abs(outside, out=outside)
        outside -= self._halves[:, planes].reshape(-1, 1).astype(np.float32)
        np.maximum(outside, 0, out=outside)
        squares = np.square(outside, out=outside).reshape(3, len(planes), -1).sum(axis=0)
        if len(chosen) == 1:
            return squares.min(axis=0)[:, None]
        return np.ascontiguousarray((squares if len(planes) == len(chosen) else np.minimum.reduceat(squares, starts)).T)


def disc_distance(hypocentral_km: np.ndarray, *, magnitude: float, depth: float) -> np.ndarray:
    """To a level disc of 10^(M - 4) km² about the hypocentre, in km."""
    radius = np.sqrt(10 ** (magnitude - 4) / np.pi)
    epicentral = np.sqrt(np.maximum(hypocentral_km**2 - depth**2, 0))
    return np.hypot(np.maximum(epicentral - radius, 0), np.minimum(depth, hypocentral_km))
