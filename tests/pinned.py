"""The results that are pinned: every model through a map, hazard, conditioning and fields, on one stored ground.

They guard against an unintended change, and say nothing of whether a value is right. To add a case, or after a change
that the changelog announces, run

    python tests/pinned.py [START OF A CASE'S NAME...]
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import yure

FOLDER = Path(__file__).parent / "data/pinned"
GROUND, VALUES = FOLDER / "ground.nc", FOLDER / "values.json"
PERIODS = [0.07, 0.33, 3.0]  # below the class curves, between two tabulated periods, and above the curves
SPECTRAL = ["kanno2006", "kanno2006-northeast", "morikawa2013", "yure2026", "yure2027"]
PEAKS = [
    *("si1999", "si1999-linear", "si1999-quadratic", "iai", "iai-vertical", "annaka1", "annaka2"),
    *("national", "national-northeast", "national-southwest", "national-uncorrected"),
]
SITE_MODELS = ["senna2009-printed", "senna2009-undivided", "avs30", "none", "calibrated"]
CHOICES = {
    **{name: {"model": name, "periods": PERIODS} for name in SPECTRAL},
    **{name: {"model": name} for name in PEAKS},
    **{f"site {name}": {"site_model": name, "periods": PERIODS} for name in SITE_MODELS},
    "non-linear": {"model": "kanno2006", "nonlinear": True, "periods": PERIODS},
    "two models": {"model": "kanno2006", "intensity_model": "yure2026", "periods": PERIODS},
    "model file": {"model": FOLDER.parent / "format_1/regional.npz", "periods": PERIODS},
}
SOURCES = ("crustal", "great", "slab")


def land():
    """The ground's forty cells, which run from Tokyo for 400 km to the north."""
    units = xr.load_dataset(GROUND).site_unit.to_series().dropna()
    return units.reset_index()[["lon", "lat"]].sort_values("lat", ignore_index=True)


def stations(source, vertical):
    """Records that stray from a plain law of distance by more and more to the north, so that every station counts."""
    places, number = land()[1::2].reset_index(drop=True), np.arange(20)
    km = np.hypot(111 * (places["lat"] - source.focus[1]), 30)
    log_pga = 4.9 - 1.5 * np.log10(km) - 0.02 * number + 0.15 * np.sin(2.4 * number) - 0.3 * vertical
    intensity = np.where(number % 3, 2 * log_pga + 0.6 + 0.2 * np.cos(number), np.nan).round(1)
    observed = {"pga": 10**log_pga, "pgv": 10 ** (log_pga - 1.1), "sa(0.3)": 10 ** (log_pga + 0.3)}
    return places.assign(**{"pga": observed["pga"]} if vertical else observed | {"intensity": intensity})


def at_cells(dataset):
    """Each variable of shaking at five cells, as a flat list."""
    cells = land().iloc[[0, 3, 10, 22, 39]].to_xarray().drop_vars("index")
    found = dataset.drop_vars(["site_unit", "avs30"]).sel(lon=cells.lon, lat=cells.lat, method="nearest").compute()
    return {name: [float(f"{value:.7g}") for value in array.values.ravel()] for name, array in found.items()}


def shaking(choice, source="crustal", **more):
    return yure.shake(FOLDER / f"{source}.toml", GROUND, layers="sigma", **choice, **more)


def conditioned(choice):
    vertical = choice.get("model") == "iai-vertical"
    observed = stations(yure.read_source(FOLDER / "crustal.toml"), vertical)
    return shaking(choice, stations=observed, component="vertical" if vertical else None)


def intensities_alone(choice):
    """A great earthquake of which only the hypocentre and JMA's classes are known."""
    classes = ["6+", "6-", "6-", "5+", "6-", "5+", "5-", ">=5-", "5-", "4"]
    return shaking(choice, "great-point", stations=land()[::4].assign(shindo=classes))


def cases():
    """By its name, a function that makes each pinned Dataset."""
    found = {}
    for name, choice in CHOICES.items():
        for source in SOURCES:
            found[f"map, {name}, {source}"] = lambda choice=choice, source=source: shaking(choice, source)
        found[f"hazard, {name}"] = lambda choice=choice: yure.hazard_maps(FOLDER / "hazard.toml", GROUND, **choice)
        found[f"conditioned, {name}"] = lambda choice=choice: conditioned(choice)
        found[f"fields, {name}"] = lambda choice=choice: yure.simulate(shaking(choice), 2, seed=1)
    for name in ("kanno2006", "yure2026", "yure2027", "two models", "national"):
        found[f"classes, {name}"] = lambda name=name: intensities_alone(CHOICES[name])
        found[f"conditioned fields, {name}"] = lambda name=name: yure.simulate(conditioned(CHOICES[name]), 2, seed=1)
    return found


def rewrite(starts):
    values = json.loads(VALUES.read_text(encoding="utf-8")) if VALUES.exists() else {}
    for name, make in cases().items():
        if name not in values or name.startswith(starts):
            values[name] = at_cells(make())
    lines = [f"{json.dumps(name)}: {json.dumps(values[name], separators=(',', ':'))}" for name in cases()]
    VALUES.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore", yure.YureWarning)
    rewrite(tuple(sys.argv[1:]))
