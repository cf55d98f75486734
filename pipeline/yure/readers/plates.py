"""Plate interfaces: Slab2 depth grids, or tables of longitude, latitude and depth."""

import re
from pathlib import Path

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.files import headings, positions, rows, table_files
from yure.files.inputs import InputFile, expand
from yure.files.text import plain, read_text
from yure.grid import geodesy

_DEPTH = ("depth", "z", "dep", "depthkm", "深さ")
_EXPECTED = "lon, lat and depth."


def _from_grid(file: InputFile) -> np.ndarray:
    import io

    import xarray as xr

    data = file.read(limits.DOCUMENT_BYTES)
    try:
        with xr.open_dataset(io.BytesIO(data), engine="scipy" if data.startswith(b"CDF") else "h5netcdf") as grid:
            depth = next(variable for variable in grid.data_vars.values() if variable.ndim == 2)
            lat, lon = np.meshgrid(*(grid[dim].values for dim in depth.dims), indexing="ij")
            lon, lat = (lat, lon) if str(depth.dims[0]).lower() in ("x", "lon") else (lon, lat)
            return np.column_stack([lon.ravel(), lat.ravel(), depth.values.ravel()])
    except (OSError, ValueError, TypeError, StopIteration) as error:
        raise InputError(f"{file}: not a NetCDF depth grid like Slab2's ({error}).") from None


def _from_table(file: InputFile) -> np.ndarray:
    def is_header(keys: set[str]) -> bool:
        return positions.is_header(keys) and headings.has_any(keys, _DEPTH)

    text = "" if file.suffix == ".xlsx" else read_text(file, limits.FILE_BYTES)
    if re.match(r"[\d.]+[,;\s]+-?[\d.]+[,;\s]", plain(text[:80])):  # Slab2's .xyz has no header
        text = re.sub(r"[ \t]+", "\t", text) if "," not in text[:80] else text
        header = rows.sniff_delimiter(rows.head_lines(text)).join(["lon", "lat", "depth"])
        table = table_files.parse_table(f"{header}\n{text}", str(file), is_header, _EXPECTED)
    else:
        table = table_files.read_table(file, is_header, _EXPECTED, text)
    depth = table.numbers(table.require(_DEPTH), optional=True, units=headings.KILOMETRES)
    return np.column_stack([*positions.every_position(table), depth])


def _points(file: InputFile, spacing: float) -> np.ndarray:
    points = _from_grid(file) if file.suffix in (".grd", ".nc") else _from_table(file)
    points = points[
        np.isfinite(points).all(axis=1) & geodesy.in_japan(points[:, 0], points[:, 1] - 2 * (points[:, 1] > 45))
    ]
    if not len(points):
        raise InputError(f"{file}: has no plate depth near Japan. Check the grid.")
    points[:, 2] *= -1 if np.median(points[:, 2]) < 0 else 1
    if points[:, 2].max() > 1000:
        raise InputError(f"{file}: a depth of {points[:, 2].max():g} km is impossible. It looks like metres; give km.")
    nodes = np.floor(points[:, :2] / spacing + 0.5 + 1e-6)
    order = np.argsort(abs(points[:, :2] - nodes * spacing).sum(axis=1), kind="stable")
    _, nearest = np.unique(nodes[order], axis=0, return_index=True)
    return points[order[nearest]].round(4)


def read_plates(paths: list[Path], spacing: float, depths: tuple[float, float]) -> np.ndarray:
    """Of each grid, the point nearest to every multiple of `spacing`. Where plates overlap, both are kept."""
    files = (file for path in paths for file in expand(path, (".grd", ".nc", ".csv", ".xyz"), "plate grid"))
    points = np.concatenate([np.empty((0, 3)), *(_points(file, spacing) for file in files)])
    points = np.unique(points[(points[:, 2] >= depths[0]) & (points[:, 2] <= depths[1])], axis=0)
    if not len(points):
        raise InputError(f"no plate point is {depths[0]:g} to {depths[1]:g} km deep. Check --plate and --depths.")
    limits.check(len(points), limits.SOURCE_POINTS, "plate points", "--plate")
    return points
