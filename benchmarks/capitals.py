"""Compare the default hazard with the government's probabilities at the prefectural capitals, for docs/hazard.md.

python benchmarks/capitals.py DATA

Yokohama's listed position is the city hall opened in 2020, whose cell has an AVS30 of 260 m/s. The published value is
older, and the former hall, 800 m away, stands on 159 m/s. Without the files of J-SHIS's average case, we cannot measure
how much of the excess at Toyama, Nagano, Nagasaki, Matsue and Fukuoka comes from using the maximum case.
"""

import shutil

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from shared import ROOT, WORK, data_folder, fine_ground, publish

import yure

# The largest misses, which the plots name.
MISSES = {
    "横浜": "Yokohama",
    "富山": "Toyama",
    "長野": "Nagano",
    "長崎": "Nagasaki",
    "松江": "Matsue",
    "福岡": "Fukuoka",
}
LABELS = [{"xytext": (0, up), "textcoords": "offset points", "ha": "center", "size": 7} for up in (6, -11)]
FORMER_HALL = {"name": "Yokohama's former hall", "lon": 139.638, "lat": 35.4437}


def draw(published, ours):
    figure = Figure(figsize=(6, 6), dpi=110, layout="constrained")
    axes, ends = figure.subplots(), np.array([0.8, 100])
    axes.fill_between(ends, ends / 1.5, ends * 1.5, color="0.9", label="Within a factor of 1.5")
    axes.plot(ends, ends, color="0.5", linewidth=1)
    axes.scatter(published, ours, zorder=3)
    for name in MISSES.values():
        axes.annotate(name, (published[name], ours[name]), **LABELS[name in ("Nagano", "Yokohama", "Matsue")])
    ticks = [1, 2, 5, 10, 20, 50, 100]
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, xlabel="Published, %", ylabel="yure, %")
    axes.set(xticks=ticks, xticklabels=ticks, yticks=ticks, yticklabels=ticks, title="6-lower or more in 30 years")
    axes.legend(loc="upper left")
    figure.savefig(ROOT / "docs/capitals.png")


def main(data):
    ground, model = fine_ground(data), WORK / "national.toml"
    model.write_text(f'name = "J-SHIS 2017"\n[[jshis]]\nfolder = "{data}/faults/jshis"\n')
    capitals = pd.read_csv(data / "hazard/capitals.csv").replace({"name": MISSES})
    sites = pd.concat([capitals[["name", "lon", "lat"]], pd.DataFrame([FORMER_HALL])], ignore_index=True)
    found = yure.hazard_curves(model, ground, sites=sites, periods=[])
    chance = found["curves"].query("measure == 'intensity' and level == 5.5").set_index("site")["probability_30_years"]

    # Where the press gave no figure for 2017, it is the mean of the editions on either side.
    capitals = capitals.set_index("name")
    published = capitals["percent_2017"].fillna(capitals[["percent_2016", "percent_2018"]].mean(axis=1))
    ours = 100 * chance[published.index]
    moved = ours.mask(ours.index == "Yokohama", 100 * chance[FORMER_HALL["name"]])
    rows = [
        [
            what,
            f"{abs(each - published).mean():.1f} points",
            f"{(abs(np.log(each / published)) <= np.log(1.5)).sum()} of {len(each)}",
            f"{each['Yokohama']:.0f} % against {published['Yokohama']:.0f} %",
        ]
        for what, each in {"As listed": ours, "With Yokohama at its former hall": moved}.items()
    ]
    publish("hazard.md", "capitals", ["Sites", "Mean difference", "Within a factor of 1.5", "Yokohama"], rows)
    draw(published, ours)
    misses, folder = sites[sites["name"].isin(MISSES.values())], WORK / "capitals"
    yure.run_hazard(
        model, ground, output=folder, sites=misses, bbox=(139.6, 35.4, 139.7, 35.5), formats="png", model="national"
    )
    shutil.copy(folder / "causes.png", ROOT / "docs")


if __name__ == "__main__":
    main(data_folder())
