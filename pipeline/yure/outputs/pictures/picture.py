"""The PNG map of a run."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from yure.grid import mesh
from yure.maps.cellmap import CellMap, Cells
from yure.maps.variables import words_for
from yure.messages import said, translated
from yure.outputs import captions
from yure.outputs.landmarks import Hit
from yure.outputs.legends import LAND, Legend, legend_for, unit_text, usual_band
from yure.outputs.pictures import canvas
from yure.outputs.pictures.place_names import draw_places
from yure.outputs.pictures.station_marks import draw_stations
from yure.outputs.view import MAIN_ISLANDS, Overlay, lead_values, lead_variable, view_of
from yure.resources import layer_toml

_INSET = (0.785, 0.085, 0.2, 0.25)


class _Pixels(Artist):
    """An image that has its axes' size already, from the bottom row up. `imshow` would resample it, which is slow."""

    zorder = 1

    def __init__(self, rgba: np.ndarray) -> None:
        super().__init__()
        self.rgba = rgba

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        renderer.draw_image(renderer.new_gc(), round(self.axes.bbox.x0), round(self.axes.bbox.y0), self.rgba)


def _paint(axes: Axes, cells: Cells, index: np.ndarray, legend: Legend) -> np.ndarray:
    """Look up the cell under each pixel, so the cost is the picture's size and not the map's. Returns their classes."""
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
    palette = (255 * to_rgba_array([*legend.colours, "none"])).round().astype(np.uint8).view(np.uint32)
    classes = grid[np.ix_(row_of[::-1], col_of)]
    axes.add_artist(_Pixels(palette[classes].view(np.uint8).reshape(height, width, 4)))
    return classes


def _inset(figure: Figure, axes: Axes, cells: Cells, index: np.ndarray, legend: Legend) -> None:
    """All of Japan, with the main view marked on it."""
    shape = _INSET[2] * figure.get_figwidth() / (_INSET[3] * figure.get_figheight())
    inset = canvas.frame(figure, _INSET, canvas.filling(MAIN_ISLANDS, shape))
    _paint(inset, cells, index, legend)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    inset.add_patch(Rectangle((west, south), east - west, north - south, fill=False, linewidth=0.8, zorder=3))


def write_picture(path: Path, cellmap: CellMap, preview: Cells, overlay: Overlay, hits: list[Hit]) -> None:
    name = lead_variable(cellmap)
    variable, metadata, language = cellmap.variables[name], cellmap.metadata, overlay.language
    band, legend = usual_band(variable), legend_for(cellmap, name)
    values = lead_values(cellmap, preview)
    index = np.where(variable.has_data(values), legend.index(values), -1)
    view = view_of(cellmap, preview, overlay.source)
    figure, axes = canvas.new_map(metadata, captions.subtitle(metadata, language), view, language)
    classes = _paint(axes, preview, index, legend)
    draw_places(axes, language, hits, classes)
    extras: list[Artist] = [Patch(facecolor=LAND, label=said(language, "no_data"))]
    if overlay.source:
        extras += canvas.draw_source(axes, overlay.source, language)
    if overlay.stations:
        extras += draw_stations(axes, overlay.stations, name, legend, language)
    words = layer_toml("words")[language or "en"]
    title = words["classes"] if name == "intensity" else words_for(language or "en").get(name, name)
    details = (translated(variable.bands[band], language), unit_text(variable))
    shown = replace(legend, labels=tuple(translated(label, language) for label in legend.labels))
    canvas.add_legend(figure, "\n".join([title, *filter(None, details)]), shown, extras)
    if view != MAIN_ISLANDS:
        _inset(figure, axes, preview, index, legend)
    canvas.save(figure, path, metadata)
