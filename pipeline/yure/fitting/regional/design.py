"""Each term as a sparse matrix, from the nodes of its grid to the records."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from yure.fitting.regional.form import Term
from yure.fitting.regional.records import Records
from yure.fitting.regional.solver import Block
from yure.models.regional import physics
from yure.models.regional.grids import Grid, Where

_RAYS_AT_ONCE = 20_000  # this bounds the memory


@dataclass(frozen=True)
class Design:
    """A term's block of the regression. `keys` are the nodes of its grid that the columns stand for."""

    term: Term
    keys: np.ndarray
    block: Block


def _interpolation(grid: Grid, where: Where, scale: np.ndarray | float = 1.0, points: int = 1) -> sparse.csr_array:
    """Weights of the grid's nodes, with a row for each run of `points` points, which are summed."""
    keys, weights = (each.T for each in grid.corners(*grid.locate(where)))
    rows = len(keys) // points
    weights = weights.reshape(rows, -1) * np.reshape(scale, (-1, 1)).astype(np.float32)
    starts = np.arange(rows + 1) * weights.shape[1]
    matrix = sparse.csr_array((weights.ravel(), keys.ravel(), starts), shape=(rows, grid.size))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _along_rays(grid: Grid, records: Records) -> sparse.csr_array:
    lon, lat, depth = records.of_station("lon"), records.of_station("lat"), records.of_event("depth")
    (origin_lon, origin_lat), parts = records.origins, []
    for some in np.array_split(np.arange(len(lon)), len(lon) // _RAYS_AT_ONCE + 1):
        ray_lon, ray_lat, weight = physics.ray_points(origin_lon[some], origin_lat[some], lon[some], lat[some])
        where = {"lon": ray_lon.ravel(), "lat": ray_lat.ravel(), "depth": np.repeat(depth[some], physics.RAY_POINTS)}
        parts.append(_interpolation(grid, where, weight / physics.RAY_POINTS, physics.RAY_POINTS).copy())
    return sparse.vstack(parts, format="csr")


def _of_events(events: pd.DataFrame) -> dict[str, np.ndarray]:
    columns = {"magnitude": "magnitude", "depth": "depth", "source_lon": "lon", "source_lat": "lat"}
    return {name: events[column].to_numpy() for name, column in columns.items()}


def _design(term: Term, matrix: sparse.csr_array, row_of: np.ndarray | None) -> Design:
    """Keep the nodes that have data."""
    keys, columns = np.unique(matrix.indices, return_inverse=True)
    arrays = (matrix.data, columns.astype(np.int32), matrix.indptr.astype(np.int32))
    narrow = sparse.csr_array(arrays, shape=(matrix.shape[0], len(keys)))
    return Design(term, keys.astype(np.int64), Block(narrow, row_of, term.deviation))


def for_events(term: Term, events: pd.DataFrame) -> Design:
    """For a regression that has one value for each earthquake."""
    return _design(term, _interpolation(term.grid, _of_events(events)), None)


def for_records(term: Term, records: Records) -> Design:
    """A term of the earthquake alone, or of the station alone, has one row for each of them."""
    of_events = _of_events(records.events)
    of_stations = {name: records.stations[name].to_numpy(float) for name in ("lon", "lat")}
    of_stations["softness"] = physics.softness(records.stations["avs30"].to_numpy())
    if term.role in ("size", "source"):
        return _design(term, _interpolation(term.grid, of_events), records.event)
    if {axis.name for axis in term.axes} == {"lon", "lat"}:
        return _design(term, _interpolation(term.grid, of_stations), records.station)
    if term.role == "avs30":
        return _design(term, _interpolation(term.grid, of_stations, of_stations["softness"]), records.station)
    if term.role == "path":
        return _design(term, _along_rays(term.grid, records), None)
    where = {name: values[records.event] for name, values in of_events.items()}
    where |= {name: values[records.station] for name, values in of_stations.items()}
    if term.role == "resonance":
        return _design(term, _interpolation(term.grid, where, where["softness"]), None)
    return _design(term, _interpolation(term.grid, where | {"log_km": np.log10(np.maximum(records.km, 1))}), None)
