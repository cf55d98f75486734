"""A map's cells, its land and its borders on a picture."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array

from yure.grid import mesh
from yure.maps.cellmap import Cells
from yure.outputs.legends import LAND, Legend
from yure.outputs.view import Overlay

_WIDEST_WITH_MUNICIPALITIES = 7.0  # degrees. On a wider picture, their borders would hide the map
Runs = tuple[np.ndarray, np.ndarray]  # as from `land.runs`


class _Pixels(Artist):
    """An image that has its axes' size already, from the bottom row up. `imshow` would resample it, which is slow."""

    zorder = 1

    def __init__(self, rgba: np.ndarray) -> None:
        super().__init__()
        self.rgba = rgba

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        renderer.draw_image(renderer.new_gc(), round(self.axes.bbox.x0), round(self.axes.bbox.y0), self.rgba)


def paint(
    axes: Axes, cells: Cells, index: np.ndarray, legend: Legend, land: tuple[Runs, int] | None = None
) -> np.ndarray:
    """Look up the cell under each pixel, so the cost is the picture's size and not the map's. Returns their classes.

    `land` is the whole ground's, with its split. What is on neither it nor the map is left as water.
    """
    width, height = (round(side) for side in axes.bbox.size)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    lon = west + (np.arange(width) + 0.5) * (east - west) / width
    lat = north - (np.arange(height) + 0.5) * (north - south) / height
    row, col = mesh.locate(lon, lat, cells.split)
    rows, row_of = np.unique(row, return_inverse=True)
    cols, col_of = np.unique(col, return_inverse=True)
    down = np.minimum(np.searchsorted(rows, cells.row), len(rows) - 1)
    across = np.minimum(np.searchsorted(cols, cells.col), len(cols) - 1)
    seen = (rows[down] == cells.row) & (cols[across] == cells.col)
    grid = np.full((len(rows), len(cols)), -1, np.int16)
    grid[down[seen], across[seen]] = index[seen]
    palette = (255 * to_rgba_array([*legend.colours, LAND, "none"])).round().astype(np.uint8).view(np.uint32)
    classes = grid[np.ix_(row_of[::-1], col_of)]
    pixels = palette[classes]
    if land is not None:
        (starts, lengths), split = land
        (rows, row_of), (cols, col_of) = (
            np.unique(each, return_inverse=True) for each in mesh.locate(lon, lat[::-1], split)
        )
        keys = mesh.key(rows[:, None], cols)
        run = np.searchsorted(starts, keys, side="right") - 1
        is_land = ((run >= 0) & (keys < (starts + lengths)[run]))[np.ix_(row_of, col_of)]
        pixels[is_land & (classes < 0)] = palette[-2]
    axes.add_artist(_Pixels(pixels.view(np.uint8).reshape(height, width, 4)))
    return classes


def draw_borders(axes: Axes, overlay: Overlay) -> None:
    """Of the municipalities and of the map's own area."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    if overlay.places and east - west <= _WIDEST_WITH_MUNICIPALITIES:
        width = float(np.interp(east - west, (0.5, 3, _WIDEST_WITH_MUNICIPALITIES), (0.5, 0.25, 0.12)))
        lines = overlay.places.borders((west, south, east, north))
        axes.add_collection(LineCollection(lines, colors="#333333", linewidths=width, zorder=2), autolim=False)
    if overlay.outline:
        axes.add_collection(LineCollection(overlay.outline, colors="black", linewidths=1.1, zorder=2.2), autolim=False)
