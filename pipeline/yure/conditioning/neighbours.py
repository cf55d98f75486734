"""Each station as its nearest neighbours predict it. Values are in units of the model's sigma."""

from dataclasses import dataclass

import numpy as np

from yure.grid import geodesy
from yure.models import correlation

NEIGHBOURS = 20
UNUSED = 1e6  # the noise of a station that is to count for nothing
_ROWS_AT_ONCE = 32  # so that their distances to every station stay in the processor's cache


@dataclass
class LeftOut:
    """`near` and `weights` are (stations, neighbours), and `explained` is the variance that they account for."""

    near: np.ndarray
    weights: np.ndarray
    explained: np.ndarray

    def predicted(self, values: np.ndarray) -> np.ndarray:
        """From values of (..., stations), each station's from its neighbours alone."""
        return (values[..., self.near] * self.weights).sum(axis=-1)


class Network:
    """Stations at distinct places, given in Earth-centred km as (stations, 3), with their covariance."""

    def __init__(self, xyz: np.ndarray) -> None:
        count, neighbours = len(xyz), min(NEIGHBOURS, len(xyz) - 1)
        self.xyz = xyz
        self.covariance = np.empty((count, count), np.float32)
        self._near = np.empty((count, neighbours), np.intp)
        by_axis = np.asfortranarray(xyz)
        for start in range(0, count, _ROWS_AT_ONCE):
            rows = np.arange(start, min(start + _ROWS_AT_ONCE, count))
            km = geodesy.pairwise(xyz[rows], by_axis).astype(np.float32)
            self.covariance[rows] = correlation.spatial(km)
            km[np.arange(len(rows)), rows] = np.inf
            self._near[rows] = np.argpartition(km, max(neighbours - 1, 0), axis=1)[:, :neighbours]
        self._among = self.covariance[self._near[:, :, None], self._near[:, None, :]].astype(float)
        self._towards = np.take_along_axis(self.covariance, self._near, axis=1).astype(float)

    def __len__(self) -> int:
        return len(self.xyz)

    def left_out(self, noise: np.ndarray) -> LeftOut:
        """Simple kriging of each station from the others, whose own errors have the variances `noise`."""
        system = self._among + noise[self._near][:, :, None] * np.eye(self._near.shape[1])
        weights = np.linalg.solve(system, self._towards[..., None])[..., 0]
        return LeftOut(self._near, weights, (weights * self._towards).sum(axis=1))
