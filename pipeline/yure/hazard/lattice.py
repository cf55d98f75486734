"""A map's hazard from very many small sources, with the far ones evaluated only on a lattice.

Each source's rate is split smoothly, by its distance, into a near part and a far part. The near part is summed at each
site. The far part changes slowly from place to place, so it is summed at nodes about 5 km apart, and interpolated.
At the end of the reach a source stops counting at once, which interpolation would blur. So the sources there are a
third part, which is summed at each site where it matters.
"""

import numpy as np
from scipy import sparse

from yure.grid import geodesy
from yure.hazard.point_sources import Bundle
from yure.hazard.scatter import Levels
from yure.hazard.to_surface import SiteResponse, regional_term
from yure.models import Sites

FEWEST_SOURCES = 5000  # with fewer in all, a lattice saves little
_STEP_LON, _STEP_LAT, _STEP_KM = 0.0625, 0.05, 5.5
_NEAR_KM, _FAR_KM = 30.0, 65.0  # between these, a source passes from the near part to the far
_EDGE_KM = 25.0  # the width of the last part, at the end of the reach
_EDGE_SHARE = 0.05  # of a site's rate at any level: above this, that part is summed at the site itself
_LEAST_RATE, _GREATEST_RATE = 1e-7, 0.2  # a year: only the levels between these matter to a map
_COLUMNS = 2**13  # more than the lattice has


def _cubic(share: np.ndarray) -> np.ndarray:
    """Lagrange's weights of nodes at -1, 0, 1 and 2, as (sites, 4)."""
    a, b, c, d = share + 1, share, share - 1, share - 2
    return np.stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6], axis=1)


class Lattice:
    """The 16 nodes round each of some sites. They are fixed on the globe, so no site depends on the others."""

    def __init__(self, sites: Sites) -> None:
        (col, x), (row, y) = np.divmod(sites.lon / _STEP_LON, 1), np.divmod(sites.lat / _STEP_LAT, 1)
        squares, square_of = np.unique((row * _COLUMNS + col).astype(np.int64), return_inverse=True)
        steps = (np.arange(-1, 3)[:, None] * _COLUMNS + np.arange(-1, 3)).ravel()
        keys, around = np.unique((squares[:, None] + steps).ravel(), return_inverse=True)
        weights = (_cubic(y)[:, :, None] * _cubic(x)[:, None, :]).astype(np.float32).ravel()
        rows = (weights, around.reshape(-1, 16)[square_of].ravel(), np.arange(0, len(weights) + 1, 16))
        self._weights = sparse.csr_array(rows, shape=(len(x), len(keys)))
        lon, lat = keys % _COLUMNS * _STEP_LON, keys // _COLUMNS * _STEP_LAT
        self.nodes = Sites(lon, lat, np.ones(len(keys), sites.unit.dtype), np.full(len(keys), sites.avs30[0]))

    def interpolated(self, curves: np.ndarray) -> np.ndarray:
        """From (measures, nodes, levels) to (measures, sites, levels)."""
        return np.maximum(np.stack([self._weights @ each for each in curves]), 0)


def _falling(km: np.ndarray, start: float, end: float) -> np.ndarray:
    """One up to the start, and falling with no corner to zero at the end."""
    along = np.clip((km - start) / (end - start), 0, 1)
    return (1 - along**2 * (3 - 2 * along)).astype(np.float32)


def _shifted_closely(levels: Levels, curves: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """As `Levels.shifted`, but allowing for the curves' bend, since they are to be shifted again for each site."""
    if not shift.any():
        return curves
    share, bend = (shift / levels.step % 1).astype(np.float32), np.zeros_like(curves)
    with np.errstate(divide="ignore", invalid="ignore"):
        bend[..., 1:-1] = np.nan_to_num(np.diff(np.log(curves), 2), nan=0, posinf=0, neginf=0).clip(-1, 1)
    return levels.shifted(curves * np.exp(bend * (share * (share - 1) / 2)), shift)


def surface_curves(bundles: list[Bundle], lattice: Lattice, xyz: np.ndarray, response: SiteResponse) -> np.ndarray:
    """The sum for bundles that have the same site terms, as (measures, sites, levels)."""
    models, km = bundles[0].models, bundles[0].km
    near = _falling(km, _NEAR_KM, _FAR_KM)
    edge = (1 - near) * (1 - _falling(km, km[-1] - _EDGE_KM, km[-1]))
    far, nodes = (1 - near) - edge, geodesy.to_xyz(lattice.nodes.lon, lattice.nodes.lat)

    at_nodes = np.zeros((2, len(models.measures), len(nodes), models.levels.count), np.float32)
    for bundle in bundles:
        if (parts := bundle.in_parts(nodes, np.array([far, edge]), _STEP_KM / 2)) is not None:
            regional = regional_term(bundle, lattice.nodes)
            at_nodes += [_shifted_closely(models.levels, curves, regional) for curves in parts]
    on_bedrock, of_edge = map(lattice.interpolated, at_nodes)

    at_surface = []
    for bundle in bundles:
        if (parts := bundle.in_parts(xyz, near[None])) is not None:
            if (regional := regional_term(bundle, response.sites)).any():
                at_surface.append(response.amplified(bundle.quake, parts[0], regional))
            else:
                on_bedrock += parts[0]

    matters = (of_edge > _EDGE_SHARE * on_bedrock) & (of_edge > _LEAST_RATE) & (on_bedrock < _GREATEST_RATE)
    if len(rough := np.flatnonzero(matters.any(axis=(0, 2)))):
        of_edge[:, rough], sites = 0, response.sites.take(rough)
        for bundle in bundles:
            if (parts := bundle.in_parts(xyz[rough], edge[None])) is not None:
                of_edge[:, rough] += models.levels.shifted(parts[0], regional_term(bundle, sites))
    on_bedrock += of_edge
    return sum(at_surface, response.amplified(bundles[0].quake, on_bedrock))
