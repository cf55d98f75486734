"""Score maps that are conditioned on a report, for docs/accuracy.md. It needs the model that set_aside.py fits.

python benchmarks/with_stations.py DATA
"""

import numpy as np
import pandas as pd
import set_aside
from set_aside import rms
from shared import WORK, data_folder, publish

from yure import jma
from yure.conditioning.fit import fit_field
from yure.conditioning.residuals import on_ground, residuals
from yure.shaking.prediction import Prediction
from yure.shaking.scenario_map import correct
from yure.workflows.map_inputs import open_ground
from yure.workflows.options import ModelOptions

HIDDEN_SHARE, STRONG = 0.2, 5.5


def prediction(event, **options):
    options = {"periods": (), "intensity_model": set_aside.MODEL} | options
    return Prediction(set_aside.hypocentre(event), ModelOptions(**options).composite(names_a_model=True))


def as_telegram(frame):
    """Only each station's class."""
    classes = jma.class_index(frame["intensity"] + jma.CUT_OFF)
    return frame[["station", "lon", "lat"]].assign(intensity=np.array(jma.MIDDLES)[classes], class_only=True)


def errors(each, stations, given, hidden):
    """At every station, of the map from the stations that are not hidden."""
    field, places = fit_field(each, given.take(~hidden)).field, stations.at_cell_centres()
    found, motion = residuals(each, places), each.at(places.sites)
    sigma = correct(motion, field, places.sites, each)
    error = found.observed - motion.surface
    scored = (found.rrup <= set_aside.REACH_KM) & (2 * found.predicted[-1] >= set_aside.LEAST_PREDICTED)
    columns = {"error": 2 * error[-1], "sigma": 2 * sigma[-1], "pga": error[found.measures.index("pga")]}
    return pd.DataFrame(
        columns | {"hidden": hidden, "scored": scored, "listed": stations.frame["intensity"].to_numpy()}
    )


def main():
    data, rng = data_folder(), np.random.default_rng(0)
    land = open_ground(WORK / "japan.nc", False)[0].cells
    cases = {
        "Instrumental values, as in a bulletin": (False, {"model": set_aside.MODEL}),
        "Classes, as in a telegram": (True, {"model": set_aside.MODEL}),
        "Classes, with `--model yure2026`": (True, {"model": "yure2026", "intensity_model": None}),
        "Classes, with a scenario's default models": (True, {}),
    }
    parts = {name: [] for name in cases}
    for event, frame in set_aside.earthquakes(data):
        if len(frame) >= 10:
            stations = on_ground(frame, land)
            hidden = rng.random(len(stations.frame)) < HIDDEN_SHARE
            for name, (by_class, options) in cases.items():
                given = on_ground(as_telegram(frame), land) if by_class else stations
                parts[name].append(
                    errors(prediction(event, **options), stations, given, hidden).assign(event=event.label)
                )
    rows = []
    for name, found in ((name, pd.concat(each)) for name, each in parts.items()):
        out, strong = found.query("hidden and scored"), found.query(f"not hidden and listed >= {STRONG}")["error"]
        print(name, out["event"].nunique(), len(out), len(strong), rms(found.query("hidden")["error"]))
        honest = f"{rms(out['sigma']):.2f}, {(out['error'].abs() <= out['sigma']).mean():.0%}"
        kept = f"{strong.mean():+.2f}, {strong.abs().mean():.2f}"
        rows.append([name, f"{rms(out['error']):.3f}", honest, kept, f"{rms(out['pga'].dropna()):.2f}"])
    header = ["Given", "Intensity at hidden stations, RMS", "Stated sigma, and share within it"]
    header += ["At given stations of 6-lower or more: bias, mean error", "PGA at hidden stations, RMS"]
    publish("accuracy.md", "reports", header, rows)


if __name__ == "__main__":
    main()
