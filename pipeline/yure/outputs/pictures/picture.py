"""The PNG map of a run."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from yure.ground.landmarks import Hit
from yure.maps import land
from yure.maps.cellmap import CellMap, Cells
from yure.maps.variables import words_for
from yure.messages import said, translated
from yure.outputs import captions
from yure.outputs.legends import LAND, Legend, legend_for, unit_text, usual_band
from yure.outputs.pictures import canvas
from yure.outputs.pictures.painting import draw_borders, paint
from yure.outputs.pictures.place_names import draw_places
from yure.outputs.pictures.station_marks import draw_stations
from yure.outputs.view import MAIN_ISLANDS, Overlay, finer_legend, lead_values, lead_variable, view_of
from yure.resources import layer_toml

_INSET = (0.785, 0.085, 0.2, 0.25)


def _inset(figure: Figure, axes: Axes, cells: Cells, index: np.ndarray, legend: Legend) -> None:
    """All of Japan, with the main view marked on it."""
    shape = _INSET[2] * figure.get_figwidth() / (_INSET[3] * figure.get_figheight())
    inset = canvas.frame(figure, _INSET, canvas.filling(MAIN_ISLANDS, shape))
    paint(inset, cells, index, legend)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    if east - west < 0.5:  # its frame would be a speck
        inset.plot((west + east) / 2, (south + north) / 2, "o", color="black", fillstyle="none", markersize=6, zorder=3)
    inset.add_patch(Rectangle((west, south), east - west, north - south, fill=False, linewidth=0.8, zorder=3))


def write_picture(path: Path, cellmap: CellMap, preview: Cells, overlay: Overlay, hits: list[Hit]) -> None:
    name = lead_variable(cellmap)
    variable, metadata, language = cellmap.variables[name], cellmap.metadata, overlay.language
    band, legend = usual_band(variable), legend_for(cellmap, name)
    values, view = lead_values(cellmap, preview), view_of(cellmap, preview, overlay.source)
    legend = finer_legend(cellmap, values) or legend
    index = np.where(variable.has_data(values), legend.index(values), -1)
    runs, subtitle = land.national_runs(cellmap.land, cellmap.window.split), captions.subtitle(metadata, language)
    figure, axes = canvas.new_map(
        metadata, subtitle, view, language, with_outline=runs is None, has_municipalities=overlay.places is not None
    )
    classes = paint(axes, preview, index, legend, runs and (runs, cellmap.window.split))
    draw_borders(axes, overlay)
    draw_places(axes, language, hits, classes, with_prefectures=overlay.places is None or view[2] - view[0] > 1.5)
    extras: list[Artist] = [Patch(facecolor=LAND, label=said(language, "no_data"))]
    if overlay.source:
        drawn, (lon, lat, _) = canvas.draw_source(axes, overlay.source, language), overlay.source.vertices.T
        (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
        extras += drawn if lon.min() < east and lon.max() > west and lat.min() < north and lat.max() > south else []
    if overlay.stations:
        extras += draw_stations(axes, overlay.stations, name, legend_for(cellmap, name), language)
    words = layer_toml("words")[language or "en"]
    title = words["classes"] if name == "intensity" else words_for(language or "en").get(name, name)
    details = (translated(variable.bands[band], language), unit_text(variable))
    shown = replace(legend, labels=tuple(legend.worded(language)))
    canvas.add_legend(figure, "\n".join([title, *filter(None, details)]), shown, extras)
    if view != MAIN_ISLANDS:
        _inset(figure, axes, preview, index, legend)
    canvas.save(figure, path, metadata)
