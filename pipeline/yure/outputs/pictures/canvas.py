"""The parts of a map picture: frame, outline, scale bar, legend and fault."""

import math
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image

from yure.ground import landmarks
from yure.maps.cellmap import Box
from yure.maps.metadata import Metadata
from yure.messages import said, translated
from yure.outputs import captions
from yure.outputs.legends import LAND, Legend
from yure.outputs.markup import printable
from yure.outputs.pictures.lettering import caption, set_fonts
from yure.sources.source import Source

SEA = "#d3e3f0"
_SIZE, _DPI = (9.0, 7.6), 130
_FRAME = (0.065, 0.085, 0.70, 0.815)  # left, bottom, width and height, as shares of the figure
_SHAPE = _FRAME[2] * _SIZE[0] / (_FRAME[3] * _SIZE[1])


@cache
def outline() -> list[np.ndarray]:
    return [np.array(ring) for ring in landmarks.outline()]


def filling(box: Box, shape: float) -> Box:
    """The box, widened to fill a frame of that width over height, with east and north at one scale."""
    x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    squeeze = math.cos(math.radians(y))
    half = max((box[3] - box[1]) / 2, (box[2] - box[0]) / 2 * squeeze / shape)
    return x - half * shape / squeeze, y - half, x + half * shape / squeeze, y + half


def frame(figure: Figure, place: tuple[float, float, float, float], view: Box, *, with_outline: bool = True) -> Axes:
    axes = figure.add_axes(place, facecolor=SEA, xlim=view[0::2], ylim=view[1::2])
    axes.xaxis.set_visible(False)  # the few ticks are drawn as plain text, which is much quicker
    axes.yaxis.set_visible(False)
    if with_outline:
        axes.add_collection(PolyCollection(outline(), facecolors=LAND, linewidths=0, zorder=0), autolim=False)
    return axes


def lettered(metadata: Metadata, subtitle: str, language: str | None, *, has_municipalities: bool = False) -> Figure:
    """An empty figure with its title, its notice and its credits."""
    figure = Figure(figsize=_SIZE, dpi=_DPI)
    caption(figure, _FRAME[0], 0.963, translated(metadata.title, language), 76, fontsize=14, weight="bold")
    caption(figure, _FRAME[0], 0.936, subtitle, 130, fontsize=9)
    caption(figure, _FRAME[0], 0.911, captions.notice(metadata, language), 130, fontsize=9, color="#b00020")
    credits = captions.credit_lines(metadata, language, has_municipalities=has_municipalities)
    for height, line in zip((0.028, 0.01), credits, strict=True):
        caption(figure, _FRAME[0], height, line, 170, fontsize=7, color="#444444")
    return figure


def new_map(
    metadata: Metadata,
    subtitle: str,
    box: Box,
    language: str | None = None,
    *,
    with_outline: bool = True,
    has_municipalities: bool = False,
) -> tuple[Figure, Axes]:
    figure, view = lettered(metadata, subtitle, language, has_municipalities=has_municipalities), filling(box, _SHAPE)
    axes = frame(figure, _FRAME, view, with_outline=with_outline)
    _graticule(axes, view)
    scale_bar(axes, view)
    if metadata.is_synthetic:
        box_style = {"facecolor": "white", "edgecolor": "#b00020", "pad": 5}
        axes.text(
            0.5,
            0.955,
            said(language, "synthetic_banner"),
            transform=axes.transAxes,
            ha="center",
            color="#b00020",
            fontsize=12,
            weight="bold",
            bbox=box_style,
            zorder=9,
        )
    return figure, axes


def _graticule(axes: Axes, view: Box) -> None:
    west, south, east, north = view
    locator = MaxNLocator(6, steps=[1, 2, 5, 10])
    lons, lats = (
        [t for t in locator.tick_values(low, high) if low < t < high] for low, high in ((west, east), (south, north))
    )
    for lon in lons:
        axes.text(lon, south - 0.014 * (north - south), f"{lon:g}°E", ha="center", va="top", fontsize=8)
    for lat in lats:
        axes.text(west - 0.012 * (east - west), lat, f"{lat:g}°N", ha="right", va="center", fontsize=8)
    axes.plot(
        lons,
        [south] * len(lons),
        [west] * len(lats),
        lats,
        linestyle="",
        marker="+",
        color="black",
        clip_on=False,
        zorder=6,
    )


def scale_bar(axes: Axes, view: Box) -> None:
    west, south, east, north = view
    y = south + 0.045 * (north - south)
    km_per_degree = 111.32 * math.cos(math.radians(y))
    most = (east - west) * km_per_degree / 4
    km = max(
        step * 10.0 ** math.floor(math.log10(most))
        for step in (1, 2, 5)
        if step * 10.0 ** math.floor(math.log10(most)) <= most
    )
    right = east - 0.04 * (east - west)
    left = right - km / km_per_degree
    axes.plot([left, right], [y, y], color="white", linewidth=6, solid_capstyle="projecting", zorder=7)
    axes.plot([left, right], [y, y], color="black", linewidth=3, solid_capstyle="butt", zorder=8)
    plate = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1.5}
    axes.annotate(
        f"{km:g} km",
        ((left + right) / 2, y),
        (0, 7),
        textcoords="offset points",
        ha="center",
        fontsize=9,
        bbox=plate,
        zorder=8,
    )


def draw_source(axes: Axes, source: Source, language: str | None) -> list[Any]:
    """Draw the rupture and the epicentre, and return their entries for the legend."""
    entries: list[Any] = []
    if len(source.planes):
        many = len(source.planes) > 12
        axes.add_collection(
            PolyCollection(
                list(source.planes[..., :2]),
                facecolors="none",
                edgecolors="black",
                linewidths=0.25 if many else 0.9,
                zorder=4,
            ),
            autolim=False,
        )
        if not many:
            axes.add_collection(
                LineCollection(list(source.planes[:, :2, :2]), colors="black", linewidths=2.2, zorder=4), autolim=False
            )
        entries.append(
            Patch(facecolor="none", edgecolor="black", label=said(language, "fault" if many else "fault_with_top_edge"))
        )
    if len(source.points) > 1:
        # A dense cloud goes under the cells: over them, it would darken one intensity class into the next.
        size, order = (2.5, 4) if len(source.points) < 1000 else (1.6, 0.5)
        dots: dict[str, Any] = {"color": "black", "markersize": size, "markeredgewidth": 0, "zorder": order}
        entries += axes.plot(*source.points[:, :2].T, ".", label=said(language, "source_points"), **dots)
    if source.hypocentre and len(source.points) <= 1:
        entries += axes.plot(
            *source.hypocentre[:2],
            "*",
            color="white",
            markeredgecolor="black",
            markersize=12,
            label=said(language, "epicentre"),
            zorder=5,
        )
    return entries


def add_legend(figure: Figure, title: str, legend: Legend, extras: Sequence[Any] = ()) -> None:
    swatches = [
        Patch(facecolor=colour, edgecolor="#777777", linewidth=0.4, label=label)
        for colour, label in zip(legend.colours, legend.labels, strict=True)
    ]
    figure.legend(
        handles=[*reversed(swatches), *extras],
        title=title,
        loc="upper left",
        bbox_to_anchor=(0.772, 0.908),
        frameon=False,
        fontsize=9,
        title_fontsize=10,
        alignment="left",
        labelspacing=0.35,
    )


def save(figure: Figure, path: Path, metadata: Metadata) -> None:
    from PIL.PngImagePlugin import PngInfo

    set_fonts(figure)
    canvas = FigureCanvasAgg(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas.draw()
    info = PngInfo()
    info.add_text("Title", printable(metadata.title))
    info.add_text("Description", printable(captions.credit(metadata)))
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(path, "PNG", compress_level=1, pnginfo=info)
