"""The pictures of docs/accuracy.md."""

import numpy as np
import pandas as pd
from matplotlib import pyplot as plt
from PIL import Image
from shared import ROOT, WORK

import yure
from yure.grid import geodesy
from yure.models import Earthquake
from yure.models.regional import shipped
from yure.models.regional.content import INTENSITY
from yure.shaking.prediction import given_earthquake
from yure.shaking.scenario_map import sites_of
from yure.sources.distance import Surface
from yure.workflows.map_inputs import open_ground

PERIODS = (0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0)
COLOURS = ("#e08214", "#8c8c8c", "#2166ac")
JAPAN = (128.5, 30, 146.5, 45.8)
CREDIT = "Ground: NIED J-SHIS (Wakamatsu and Matsuoka). Records: JMA."


def save(figure, name):
    """With a palette, which makes the file a third of the size."""
    figure.savefig(WORK / name, dpi=100)
    plt.close(figure)
    image = Image.open(WORK / name).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    image.save(ROOT / "docs" / name, optimize=True)


def errors(felt, recorded, models):
    figure, panels = plt.subplots(2, 3, figsize=(11, 6), layout="constrained")
    bins = {
        "mj": ("Mj", [5.4, 5.9, 6.4, 6.9, 8.5]),
        "km": ("hypocentral distance (km)", [0, 20, 40, 70, 100, 150, 200]),
        "depth": ("focal depth (km)", [-1, 15, 30, 45, 60, 200]),
    }
    for model, colour in zip(models, COLOURS, strict=True):
        rows = felt[felt["model"] == model]
        for axes, (column, (name, edges)) in zip(panels[0], bins.items(), strict=True):
            groups = rows.groupby(pd.cut(rows[column], edges), observed=True)
            x, mean, spread = groups[column].mean(), groups["error"].mean(), groups["error"].std()
            axes.plot(x, mean, "o-", color=colour, label=model)
            axes.fill_between(x, mean - spread, mean + spread, color=colour, alpha=0.12, linewidth=0)
            axes.set(xlabel=name, ylim=(-1.5, 1.5))
        groups = rows.groupby(pd.cut(rows["predicted"], [2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 7]), observed=True)
        panels[1, 0].plot(groups["predicted"].mean(), groups["error"].mean(), "o-", color=colour)

        spectra = recorded[(recorded["model"] == model) & recorded["measure"].isin(["0.3", "1.0", "3.0"])]
        each = spectra.groupby([spectra["measure"].astype(float), "event"])["error"]
        panels[1, 1].plot(each.std().groupby(level=0).mean(), "o-", color=colour)
        shift = 1.12 ** (models.index(model) - 1)
        panels[1, 2].plot(each.mean().index.get_level_values(0) * shift, each.mean(), "o", color=colour)
    panels[0, 0].set_ylabel("intensity, observed − mapped\n(mean and standard deviation)")
    panels[0, 0].legend(loc="lower left")
    panels[1, 0].set(xlabel="mapped intensity", ylabel="intensity, observed − mapped", ylim=(-1.5, 1.5))
    panels[1, 1].set(ylabel="log10 SA, scatter within an event", ylim=(0, 0.4))
    panels[1, 2].set(ylabel="log10 SA, bias of each earthquake")
    for axes in panels[1, 1:]:
        axes.set(xscale="log", xlabel="period (s)")
        axes.set_xticks([0.3, 1, 3], ["0.3", "1", "3"])
        axes.minorticks_off()
    for axes in panels.flat:
        axes.axhline(0, color="black", linewidth=0.7)
        axes.grid(alpha=0.25)
    save(figure, "accuracy-errors.png")


def draw(axes, ground, values, box, title, **style):
    window = ground.window
    image = np.full((window.height, window.width), np.nan, np.float32)
    image[window.pixels(ground.cells.row, ground.cells.col)] = values
    return show(axes, image, window.bounds, box, title, **style)


def show(axes, image, bounds, box, title, **style):
    west, south, east, north = bounds
    drawn = axes.imshow(image, extent=(west, east, south, north), interpolation="nearest", aspect=1.24, **style)
    axes.set(xlim=box[::2], ylim=box[1::2], xticks=[], yticks=[], facecolor="#dde5ea")
    axes.set_title(title, fontsize=10)
    return drawn


def learned_terms(path):
    ground, model = open_ground(path, False)[0], shipped.model()
    sites, style = sites_of(ground.cells), {"cmap": "RdBu_r", "vmin": -1, "vmax": 1}
    figure, panels = plt.subplots(2, 3, figsize=(11, 8), layout="constrained")
    local = 2 * model.local_term(["intensity"], Earthquake(5.5, 10, ""), sites, np.zeros(1))[0]
    draw(panels[0, 0], ground, local, JAPAN, "Site, beyond AVS30, in weak shaking", **style)
    draw(panels[1, 0], ground, local, (138.9, 35.0, 140.9, 36.75), "The same in Kanto", **style)
    for axes, (name, lon, lat, depth) in zip(
        panels[:, 1], [("off Miyagi", 142.1, 38.3, 50), ("in Nagano", 137.9, 36.6, 10)], strict=True
    ):
        source = yure.Source.from_point(lon, lat, depth, mw=7)
        quake = model.prepare(given_earthquake(source, Surface(source)))
        path_term = 2 * model.regional_term(["intensity"], quake, sites)[0]
        path_term[geodesy.separation(sites.lon, sites.lat, lon, lat) > 500] = np.nan
        draw(axes, ground, 1, JAPAN, "", cmap="Greys", vmin=0, vmax=4)
        draw(axes, ground, path_term, JAPAN, f"Path, to 500 km: a focus {depth} km deep\n{name}", **style)
        axes.plot(lon, lat, "k*", markersize=10)
    lon, lat = np.meshgrid(np.linspace(*JAPAN[::2], 500), np.linspace(*JAPAN[:0:-2], 500))
    for axes, depth in zip(panels[:, 2], (50, 10), strict=True):
        where = {"source_lon": lon.ravel(), "source_lat": lat.ravel(), "depth": np.full(lon.size, depth)}
        term = 2 * sum(table.at(where)[INTENSITY] for table in model.content.of("source")).reshape(lon.shape)
        drawn = show(axes, term, JAPAN, JAPAN, f"Source region: foci {depth} km deep", **style)
        draw(axes, ground, 1, JAPAN, axes.get_title(), cmap="Greys", vmin=0, vmax=1, alpha=0.12)
    figure.colorbar(drawn, ax=panels, shrink=0.5, label="added to intensity", extend="both")
    figure.supxlabel(CREDIT, fontsize=8)
    save(figure, "accuracy-terms.png")
