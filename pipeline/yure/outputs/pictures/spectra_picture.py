"""The picture of a scenario's spectra at a short and a long period, in which the landforms show."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from yure.maps import land
from yure.maps.cellmap import CellMap, Cells
from yure.messages import said
from yure.outputs import captions
from yure.outputs.legends import Legend
from yure.outputs.pictures import canvas
from yure.outputs.pictures.lettering import caption
from yure.outputs.pictures.painting import draw_borders, paint
from yure.outputs.view import Overlay, view_of

_PERIODS = {"short_period": 0.2, "long_period": 1.0}  # the map's nearest to each is shown
_STEPS = 10
_LEFTS, _BOTTOM, _WIDTH, _HEIGHT = (0.03, 0.515), 0.2, 0.455, 0.655  # as shares of the figure


def shown_bands(cellmap: CellMap) -> dict[str, int]:
    """The band of `sa` for each panel, or none if the map has no short and long period."""
    if "sa" not in cellmap.variables or [axis.name for axis in cellmap.variables["sa"].axes] != ["period"]:
        return {}
    periods = np.array(cellmap.axes["period"].values)
    bands = {name: int(abs(np.log(periods / wanted)).argmin()) for name, wanted in _PERIODS.items()}
    return bands if periods[bands["short_period"]] <= 0.5 < periods[bands["long_period"]] else {}


def _legend(values: np.ndarray) -> Legend:
    """Even steps in the logarithm over the values in view. The usual steps are wider than what landforms change."""
    low, high = np.quantile(values[values > 0], (0.03, 0.997)) if (values > 0).any() else (1.0, 1.0)
    edges = sorted({float(f"{edge:.2g}") for edge in np.geomspace(max(low, high / 30), high, _STEPS + 1)[1:-1]})
    colours = tuple(map(to_hex, colormaps["magma_r"](np.linspace(0.02, 0.85, len(edges) + 1))))
    return Legend(colours, (), tuple(edges))


def _colour_bar(figure: Figure, left: float, legend: Legend, language: str | None) -> None:
    step, bottom = _WIDTH / len(legend.colours), _BOTTOM - 0.05
    for number, colour in enumerate(legend.colours):
        figure.add_artist(Rectangle((left + number * step, bottom), step, 0.028, facecolor=colour))
    for number, edge in enumerate(legend.edges or (), start=1):
        figure.text(left + number * step, bottom - 0.008, f"{edge:g}", ha="center", va="top", fontsize=8)
    caption(figure, left + _WIDTH / 2, bottom - 0.055, said(language, "spectra_legend"), 70, ha="center", fontsize=9)


def write_spectra_picture(path: Path, cellmap: CellMap, preview: Cells, overlay: Overlay) -> None:
    metadata, language, split = cellmap.metadata, overlay.language, cellmap.window.split
    subtitle, runs = captions.subtitle(metadata, language), land.national_runs(cellmap.land, split)
    figure = canvas.lettered(metadata, subtitle, language, has_municipalities=overlay.places is not None)
    shape = _WIDTH * figure.get_figwidth() / (_HEIGHT * figure.get_figheight())
    west, south, east, north = view = canvas.filling(view_of(cellmap, preview, overlay.source), shape)
    lon, lat = preview.centres
    seen = np.flatnonzero((lon > west - 0.02) & (lon < east + 0.02) & (lat > south - 0.02) & (lat < north + 0.02))
    cells = Cells(preview.split, preview.row[seen], preview.col[seen])
    for left, (name, band) in zip(_LEFTS, shown_bands(cellmap).items(), strict=True):
        values = preview.values["sa"][band, seen]
        axes, legend = (
            canvas.frame(figure, (left, _BOTTOM, _WIDTH, _HEIGHT), view, with_outline=not runs),
            _legend(values),
        )
        paint(axes, cells, np.where(np.isnan(values), -1, legend.index(values)), legend, runs and (runs, split))
        draw_borders(axes, overlay)
        if overlay.source:
            canvas.draw_source(axes, overlay.source, language)
        canvas.scale_bar(axes, view)
        heading = said(language, name, period=cellmap.axes["period"].values[band])
        caption(figure, left, _BOTTOM + _HEIGHT + 0.01, heading, 62, fontsize=10)
        _colour_bar(figure, left, legend, language)
    canvas.save(figure, path, metadata)
