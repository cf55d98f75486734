"""Set four scenarios by the default models beside `national` and Kanno, at 250 m, for docs/accuracy.md.

python benchmarks/official.py DATA
"""

import numpy as np
import pandas as pd
import plots
from matplotlib import pyplot as plt
from matplotlib.colors import BoundaryNorm, ListedColormap
from shared import data_folder, fine_ground, publish

import yure
from yure import jma
from yure.grid import mesh
from yure.resources import layer_toml

JSHIS = "faults/jshis/P-Y2017-PRM-SHP_"
MODELS = {
    "Default": {"periods": []},
    "`national`": {"model": "national"},
    "Kanno": {"model": "kanno2006", "periods": []},
}
UNLIKE = 1.2  # two cells are unlike if their AVS30 differs by this factor


def scenarios(data):
    """Each source, with the box that is compared."""
    return {
        "Nankai, Mw 9.1": (f"{data / JSHIS}TYPE2_PLE_ANNKI_EN.csv:ANN13", (130.5, 31, 140, 36.6)),
        "Tokyo": ("tokyo", (138.9, 35.1, 140.5, 36.2)),
        "Uemachi": (f"{data / JSHIS}TYPE1_LND_A98F_EN.csv:F008001", (134.95, 34.3, 136.0, 35.0)),
        "Kobe 1995": ("kobe-1995", (134.6, 34.3, 135.65, 35.0)),
    }


def people_at(shaking, people, level):
    """Those of each 1 km cell are shared evenly among its land."""
    reached = (shaking.intensity >= level).where(shaking.intensity.notnull()).to_series().dropna()
    lat, lon = (reached.index.get_level_values(name).to_numpy() for name in ("lat", "lon"))
    shares = reached.groupby(mesh.key(*mesh.locate(lon, lat, 1))).mean()
    return (shares * people).sum()


def reversed_share(shaking):
    """Of the pairs of unlike neighbours at 5-upper or more, the share in which the softer has the lower intensity."""
    strong, speed = shaking.intensity.where(shaking.intensity >= 5).values, np.log(shaking.avs30.values)
    rise, firmer = (np.concatenate([np.diff(each, axis=axis).ravel() for axis in (0, 1)]) for each in (strong, speed))
    return np.mean((rise * firmer > 0)[np.isfinite(rise) & (abs(firmer) >= np.log(UNLIKE))])


def main():
    data = data_folder()
    ground, rows = fine_ground(data), []
    census = pd.read_csv(data / "admin/pop_1km_mesh1000h30.csv.gz", usecols=["MESH_ID", "PTN_2015"])
    people = census["PTN_2015"].groupby(mesh.key(*mesh.decode(census["MESH_ID"].to_numpy())[:2])).sum()
    colours = layer_toml("legends")["intensity"]["colours"]
    edges = np.array([-99, *jma.EDGES, 99])
    style = {"cmap": ListedColormap(colours), "norm": BoundaryNorm(edges, len(colours))}
    figure, panels = plt.subplots(4, 3, figsize=(13, 13.5), layout="constrained")
    for row_of_panels, (name, (source, box)) in zip(panels, scenarios(data).items(), strict=True):
        for axes, (model, options) in zip(row_of_panels, MODELS.items(), strict=True):
            shaking = yure.shake(source, ground, bbox=box, **options)[["intensity", "avs30"]].compute()
            bounds = list(map(float, (shaking.lon[0], shaking.lat[-1], shaking.lon[-1], shaking.lat[0])))
            drawn = plots.show(axes, shaking.intensity.values, bounds, box, f"{name}: {model.strip('`')}", **style)
            millions = (f"{people_at(shaking, people, level) / 1e6:.1f}" for level in jma.EDGES[-3:])
            rows.append([name * (model == "Default"), model, f"{float(shaking.intensity.max()):.1f}", *millions])
            print(name, model, f"softer neighbour lower in {reversed_share(shaking):.1%}")
    header = ["Scenario", "Intensity from", "Greatest", "Millions of people at 6-lower or more", "6-upper or more", "7"]
    publish("accuracy.md", "official", header, rows)
    bar = figure.colorbar(drawn, ax=panels, shrink=0.4, label="JMA intensity")
    bar.set_ticks((edges[1:] + edges[:-1]) / 2, labels=jma.CLASSES)
    figure.supxlabel(plots.CREDIT, fontsize=8)
    plots.save(figure, "accuracy-scenarios.png")


if __name__ == "__main__":
    main()
