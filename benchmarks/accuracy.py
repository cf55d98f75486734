"""Score the published models on seven earthquakes, and rewrite docs/accuracy.csv, the later tables of docs/accuracy.md
and the `calibrated` model. It follows set_aside.py, whose fit it uses.

python benchmarks/accuracy.py DATA

Scores are at unflagged stations within 200 km of the rupture. `calibrated` is a ridge fit of a slope on AVS30 and an
offset for each site unit, on records within 300 km of Kumamoto 2016, Yamagata 2019, Tohoku 2011 and Tokachi-oki 2003,
at 1 km. For those four, its rows come from a fit without that earthquake. Conditioned maps are scored at outliers too.
Tohoku's source area is estimated from JMA's first telegram, issued eight minutes after the earthquake, and is scored
against recorded spectra, which the estimate does not use.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import set_aside
from shared import ROOT, WORK, data_folder, national_ground, publish

import yure
from yure.conditioning import validation
from yure.conditioning.fit import fit_field
from yure.conditioning.residuals import on_ground, residuals
from yure.models.measures import label
from yure.shaking.prediction import Prediction
from yure.workflows.map_inputs import open_ground
from yure.workflows.options import ModelOptions

MEASURES = {"sa(0.3)": "SA 0.3 s", "sa(1.0)": "SA 1 s", "pga": "PGA", "pgv": "PGV", "intensity": "Intensity"}
MODELS = {
    "kanno2006": ("senna2009", "avs30", "none", "calibrated"),
    "kanno2006-northeast": ("senna2009",),
    "morikawa2013": ("senna2009", "avs30"),
    **dict.fromkeys(("si1999", "si1999-linear", "si1999-quadratic"), ("avs30",)),
    **dict.fromkeys(("iai", "iai-vertical", "annaka1", "annaka2"), ("none",)),
}
FITTED_ON = ("Kumamoto 2016", "Yamagata 2019", "Tohoku 2011", "Tokachi-oki 2003")


def earthquakes(data):
    def source(name, path, **options):
        return replace(yure.read_source(data / path if "/" in path else path, **options), name=name)

    def stations(*paths, **options):
        return yure.read_stations([data / path for path in paths], **options)

    listed = {
        "Kobe 1995": ("events/kobe-1995/rupture.json", "crustal", stations("events/kobe-1995/stationlist.json")),
        "Tokachi-oki 2003": (
            "faults/fsp/s2003TOKACH01KOKE.fsp",
            "interface",
            stations("events/tokachi-oki-2003/spectra.csv", "events/tokachi-oki-2003/intensity.csv"),
        ),
        "Miyagi-oki 2003, slab": (None, "intraslab", stations("jma/i2003.zip", event="2003-05-26T18:24")),
        "Chuetsu-oki 2007": ("chuetsu-oki-2007", "crustal", stations("jma/i2007.zip", event="2007-07-16T10:13")),
        "Tohoku 2011": (
            "events/tohoku-2011/rupture.json",
            "interface",
            stations("events/tohoku-2011/stationlist.json"),
        ),
        "Kumamoto 2016": (
            "events/kumamoto-2016/rupture.json",
            "crustal",
            stations("events/kumamoto-2016/stationlist.json"),
        ),
        "Yamagata 2019": (
            "events/yamagata-2019/rupture.json",
            "crustal",
            stations("events/yamagata-2019/stationlist.json"),
        ),
    }
    (WORK / "slab.toml").write_text(
        'mw = 7.0\ndepth = 72\ntype = "intraslab"\nepicentre = [141.65, 38.82]\n'
    )  # Kato and Kanno, Table 1
    return {
        name: (source(name, path or str(WORK / "slab.toml"), type=kind), frame)
        for name, (path, kind, frame) in listed.items()
    }


def calibrate(data, events, ground):
    """Write the shipped model, and one without each of its earthquakes."""
    pairs = {name: events[name] for name in FITTED_ON}
    pairs["Tohoku 2011"] = (events["Tohoku 2011"][0], data / "events/tohoku-2011/spectra.csv")  # it has more periods
    scores = yure.fit_sites(pairs.values(), ground, WORK / "calibrated.toml")["held_out"]
    note = "# From benchmarks/accuracy.py. Records: NIED K-NET and KiK-net, through USGS ShakeMap and PEER NGA-Sub.\n"
    (ROOT / "pipeline/yure/models/site/calibrated.toml").write_text(note + (WORK / "calibrated.toml").read_text())
    for name in FITTED_ON:
        yure.fit_sites([pair for other, pair in pairs.items() if other != name], ground, WORK / f"without {name}.toml")
    rows = [
        [
            measure,
            len(group),
            *(f"{group[name].mean():.3f}" for name in ("senna2009", "avs30", "fitted")),
            f"{(group['fitted'] < group[['senna2009', 'avs30']].min(axis=1)).sum()} of {len(group)}",
        ]
        for measure, group in scores.groupby("measure")
    ]
    publish(
        "accuracy.md", "calibrated", ["Measure", "Earthquakes", "senna2009", "avs30", "calibrated", "Best in"], rows
    )


def prediction(source, model="kanno2006", site_model=None, intensity_model=None):
    options = ModelOptions(model, site_model, intensity_model, periods=[0.3, 1] if model[0] in "km" else None)
    return Prediction(source, options.composite())


def every_model(events, sited):
    rows = []
    for name, (source, _) in events.items():
        for model, site_models in MODELS.items():
            for site in site_models:
                chosen = WORK / f"without {name}.toml" if site == "calibrated" and name in FITTED_ON else site
                each = prediction(source, model, chosen)
                if np.isfinite(residuals(each, sited[name]).values).any() and (
                    "northeast" not in model or source.focus[2] > 30
                ):
                    summary = validation.statistics(
                        validation.station_rows(each, sited[name], [each.equations.site_model], 200)
                    )
                    summary = summary[summary["measure"].isin(MEASURES)].drop(columns="site_model")
                    rows += [[name, model, site, *row] for row in summary.round(3).itertuples(index=False)]
    columns = ["earthquake", "model", "site_model", "measure", "stations", "bias", "sigma", "rms"]
    pd.DataFrame(rows, columns=columns).to_csv(ROOT / "docs/accuracy.csv", index=False)


def conditioned(events, sited):
    """The default map, with its intensity from the fit that had none of these earthquakes."""
    tables = {}
    for name, (source, _) in events.items():
        default = prediction(source, intensity_model=set_aside.FOR_SPECTRA)
        tables[name] = validation.left_out(default, sited[name], 200).set_index("measure")
    three = [tables[name] for name in ("Kumamoto 2016", "Yamagata 2019", "Tohoku 2011")]
    tables["**Mean of the last three**"] = sum(three) / 3
    rows = [
        [name, *(f"{t.rms[m]:.3f} ({t.within_one_sigma[m]:.0%})" if m in t.index else "" for m in MEASURES)]
        for name, t in tables.items()
    ]
    publish("accuracy.md", "conditioned", ["Earthquake", *MEASURES.values()], rows)


def source_areas(data, events, ground, land):
    reports, folder = data / "events/tohoku-2011/intensity.csv", WORK / "area"
    yure.source_area(reports, data / "plates/kur_slab2_dep_02.24.18.grd", ground, folder)
    fault = events["Tohoku 2011"][0]
    point = replace(fault, planes=np.empty((0, 4, 3)), points=np.array([yure.read_source("tohoku-2011").hypocentre]))
    spectra, felt = (
        on_ground(yure.read_stations(path), land) for path in (data / "events/tohoku-2011/spectra.csv", reports)
    )
    spectra = spectra.take(residuals(prediction(fault), spectra).rrup <= 200)
    rows = []
    for name, source in (
        ("Hypocentre alone, Mw 8.2", point),
        ("Estimated area, Mw 8.0", yure.read_source(folder / "source.toml")),
        ("Published fault, Mw 8.2", fault),
    ):
        each = prediction(source)
        found = residuals(each, spectra)
        shift, _ = fit_field(each, felt).field.at(spectra.sites, each.site_terms(each.at(spectra.sites)))
        for how, values in (("no", found.values), ("yes", found.values - shift)):
            scored = {label(m): row[np.isfinite(row)] for m, row in zip(found.measures[:4], values, strict=False)}
            rows.append([name, how, *(f"{row.mean():+.2f}, {np.sqrt(np.mean(row**2)):.2f}" for row in scored.values())])
    publish(
        "accuracy.md", "source-area", ["Source", "With the reports as `--stations`", *list(MEASURES.values())[:4]], rows
    )


def slopes(data):
    fits = yure.fit_attenuation(sorted(data.glob("jma/i*.zip")), component="larger")["regressions"]
    rows = [
        [f.method, f"{f.a:.2f}", f"{f.b:.2f}", f"{f.c:.2f}", f"{f.sigma:.2f}", f.earthquakes, f"{f.records:,}"]
        for f in fits.itertuples()
    ]
    publish("fitting.md", "slopes", ["Method", "a", "b", "c", "Sigma", "Earthquakes", "Records"], rows)


def main():
    data = data_folder()
    ground, events = national_ground(data), earthquakes(data)
    land = open_ground(ground, False)[0].cells
    sited = {name: on_ground(frame, land) for name, (_, frame) in events.items()}
    calibrate(data, events, ground)
    every_model(events, sited)
    conditioned(events, sited)
    source_areas(data, events, ground, land)
    slopes(data)


if __name__ == "__main__":
    main()
