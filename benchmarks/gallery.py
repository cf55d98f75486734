"""Redraw the pictures at the top of the manual's pages.

python benchmarks/gallery.py DATA

The city's picture needs `yure setup`, and is left as it is without that.
"""

import os
import subprocess

import matplotlib.pyplot as plt
import real_damage
from matplotlib.colors import BoundaryNorm, ListedColormap
from PIL import Image
from shared import ROOT, WORK, data_folder

import yure
from yure import jma
from yure.ground import cache
from yure.outputs.legends import class_colours

GROUND, SCRATCH = WORK / "japan.nc", WORK / "gallery"
CREDIT = "Ground: NIED J-SHIS. Boundaries and population: MLIT."


def keep(picture, name):
    """With few colours, which makes the file a third of the size."""
    with Image.open(picture) as image:
        image.convert("RGB").quantize(128, dither=Image.Dither.NONE).save(ROOT / "docs" / name, optimize=True)


def keep_figure(figure, name):
    figure.savefig(SCRATCH / name, dpi=110)
    keep(SCRATCH / name, name)


def map_of(name, source, **options):
    yure.run(source, GROUND, output=SCRATCH / name, formats=["nc", "png", "html"], periods=[1.0], **options)
    keep(SCRATCH / name / "map.png", f"{name}.png")
    return SCRATCH / name


def city():
    if cache.ground_file("250m").is_file():
        yure.run("F01482C", area="Kashiwa", output=SCRATCH / "kashiwa", formats="png", periods=[1.0])
        keep(SCRATCH / "kashiwa/map.png", "kashiwa.png")


def realizations():
    median = yure.shake("nankai", GROUND, periods=[], layers="sigma", bbox=(130.5, 31, 140, 36.5)).compute()
    fields = yure.simulate(median, 3, measures="intensity").intensity.compute()
    figure, panels = plt.subplots(2, 2, figsize=(10, 6.6), layout="constrained")
    colours, norm = ListedColormap(list(class_colours().values())), BoundaryNorm([-5, *jma.EDGES, 12], 10)
    titles = ["The median", *(f"Realisation {number}" for number in range(3))]
    for axes, values, title in zip(panels.flat, [median.intensity, *fields], titles, strict=True):
        drawn = axes.imshow(values, cmap=colours, norm=norm, aspect=0.8, interpolation="nearest")
        axes.set(title=title, xticks=[], yticks=[], facecolor="#d5e3ef")
    middles = (norm.boundaries[1:] + norm.boundaries[:-1]) / 2
    figure.colorbar(drawn, ax=panels, shrink=0.7, label="JMA intensity").set_ticks(middles, labels=jma.CLASSES)
    figure.supxlabel("Ground: NIED J-SHIS.", fontsize=8, color="grey")
    keep_figure(figure, "realizations.png")


def choropleth(frame, column, box, title, name):
    figure, axes = plt.subplots(figsize=(8, 6), layout="constrained")
    frame.cx[box[0] : box[2], box[1] : box[3]].plot(
        column, ax=axes, cmap="OrRd", legend=True, edgecolor="grey", linewidth=0.3
    )
    axes.set(xlim=box[::2], ylim=box[1::2], title=title, facecolor="#d5e3ef")
    figure.supxlabel(CREDIT, fontsize=8, color="grey")
    keep_figure(figure, name)


def exposure(data, towns):
    tokyo = SCRATCH / "tokyo"
    yure.run("tokyo", GROUND, output=tokyo, formats="nc")
    people = yure.zones(tokyo, towns, exposure=data / "admin/pop_1km_mesh1000h30.csv.gz", exposure_field="PTN_2015")
    people["strong"] = people[["exposed_6_lower", "exposed_6_upper", "exposed_7"]].sum(axis=1)
    choropleth(people, "strong", (139.1, 35.2, 140.5, 36.2), "People at intensity 6-lower or more", "people.png")


def report(folder):
    unprotected = ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium will not start as root otherwise
    shot = [f"--screenshot={SCRATCH / 'report.png'}", "--window-size=1200,860", "--virtual-time-budget=5000"]
    command = ["chromium", "--headless", "--disable-background-networking", *unprotected, *shot]
    subprocess.run([*command, (folder / "report.html").as_uri()], check=True, capture_output=True)
    keep(SCRATCH / "report.png", "report.png")


def source_area(data):
    yure.source_area(data / "events/tohoku-2011/intensity.csv", data / "plates", GROUND, SCRATCH / "area")
    keep(SCRATCH / "area/source_area.png", "source-area.png")


def slopes(data):
    tables = yure.fit_attenuation(sorted(data.glob("jma/i*.zip")), component="larger")
    each, fits = tables["earthquakes"], tables["regressions"].set_index("method")["a"]
    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    axes.scatter(
        each["magnitude"], each["slope"], each["records"] / 12, alpha=0.4, label="an earthquake, by its records"
    )
    for (method, slope), dashes in zip(fits.items(), ("-", "--"), strict=True):
        axes.axhline(slope, color="black", linestyle=dashes, label=f"{method}: {slope:.2f}")
    axes.set(xlabel="Mj", ylabel="a", ylim=(-5, 1), title="The slope of log PGA on log distance")
    axes.legend()
    figure.supxlabel("Records: JMA.", fontsize=8, color="grey")
    keep_figure(figure, "slopes.png")


def hazard(data):
    model = SCRATCH / "national.toml"
    model.write_text(f'name = "J-SHIS 2017"\n[[jshis]]\nfolder = "{data}/faults/jshis"\n')
    yure.run_hazard(model, GROUND, output=SCRATCH / "hazard", model="national", formats="png")
    keep(SCRATCH / "hazard/hazard.png", "hazard.png")


def main():
    data = data_folder()
    towns = data / "admin/municipalities_0.1pct.geojson"
    map_of("chuetsu-oki-2007", "chuetsu-oki-2007")
    noto = {"source": data / "events/noto-2024", "event": "2024-01-01T16:10", "station_table": data / "jma"}
    map_of("noto-2024", **noto)
    map_of("noto-2024-ja", **noto, language="ja")
    (SCRATCH / "fault.toml").write_text((ROOT / "docs/scenarios.md").read_text().split("```toml")[1].split("```")[0])
    map_of("my-fault", SCRATCH / "fault.toml")
    tohoku = data / "events/tohoku-2011"
    map_of("tohoku-2011", tohoku / "rupture.json", stations=tohoku / "stationlist.json")
    kumamoto = map_of("kumamoto-2016", data / "jma/i2016.zip", event="2016-04-16T01:25")
    lost = yure.damage(kumamoto, real_damage.homes(data), zones=towns)
    choropleth(lost, "expected_total_collapse", (130.2, 32.3, 131.6, 33.3), "Homes expected to collapse", "damage.png")
    report(SCRATCH / "chuetsu-oki-2007")
    exposure(data, towns)
    city()
    realizations()
    source_area(data)
    slopes(data)
    hazard(data)


if __name__ == "__main__":
    main()
