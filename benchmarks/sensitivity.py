"""Repeat the sensitivity study of Annaka et al. for Tokyo, and rewrite its table in docs/hazard.md.

python benchmarks/sensitivity.py DATA

The base case is theirs: equation 1, sigma 0.2, ±3 sigma, Mj 5.5 and a tectonic model. They do not print their tectonic
model, so here it is J-SHIS's faults with three depth layers of 1° cells fitted to the catalogue.
"""

from matplotlib.figure import Figure
from shared import WORK, data_folder, national_ground, publish

import yure

RETURN_PERIODS = (75, 475, 1000, 10000)
HEAD = 'model = "annaka1"\nsigma = 0.2\nmax_distance = 300\n[[site]]\nname = "Tokyo"\nlon = 139.767\nlat = 35.681\n'


def models(data):
    catalogue = f'file = "{data}/catalogues/jma_1926_2007_M45.csv"\n'
    gridded = f"[[gridded]]\n{catalogue}completeness = [[1926, 5.0], [1961, 4.5]]\n"
    layers = "".join(
        f"{gridded}cell = 1.0\ndepths = {depths}\nmax_magnitude = 7.3\n" for depths in ([0, 25], [25, 60], [60, 100])
    )
    faults = f'[[jshis]]\nfolder = "{data}/faults/jshis"\nparts = ["major", "nankai", "sagami", "offshore"]\n'
    for name, text in {
        "tectonic": faults + layers,
        "gridded": gridded,
        "catalogue": f"[[catalogue]]\n{catalogue}",
    }.items():
        (WORK / f"{name}.toml").write_text(HEAD + text)


def main():
    data = data_folder()
    ground = national_ground(data)
    models(data)
    studies = {
        "Truncation": {f"±{n} σ": ("tectonic", {"truncation": n}) for n in (1, 2, 3, 10)},
        "Sigma": {f"{sigma}": ("tectonic", {"sigma": sigma}) for sigma in (0, 0.1, 0.2, 0.3, 0.4)},
        "Minimum magnitude": {f"Mj {m}": ("tectonic", {"min_magnitude": m}) for m in (5.5, 5.0, 4.5, 4.0)},
        "Seismicity": {name: (name, {}) for name in ("tectonic", "gridded", "catalogue")},
        "Equation": {name: ("tectonic", {"model": name}) for name in ("annaka1", "annaka2")},
    }
    figure, rows = Figure(figsize=(17, 4), layout="constrained"), []
    for axes, (study, cases) in zip(figure.subplots(1, 5, sharey=True), studies.items(), strict=True):
        for case, (model, options) in cases.items():
            found = yure.hazard_curves(WORK / f"{model}.toml", ground, return_periods=RETURN_PERIODS, **options)
            rows.append([study, case, *(f"{value:.0f}" for value in found["uniform_hazard"]["value"])])
            axes.loglog(found["curves"]["level"], found["curves"]["annual_rate"], label=case)
        axes.set(title=study, xlabel="PGA (cm/s²)", xlim=(10, 3000), ylim=(1e-5, 1))
        axes.legend()
    figure.axes[0].set_ylabel("yearly rate of exceedance")
    figure.savefig(WORK / "sensitivity.png")
    publish("hazard.md", "sensitivity", ["Varied", "Case", *(f"{years:,} years" for years in RETURN_PERIODS)], rows)
    print(f"The curves are in {WORK / 'sensitivity.png'}")


if __name__ == "__main__":
    main()
