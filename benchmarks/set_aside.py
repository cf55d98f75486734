"""Score the models on years of bulletins that had no part in yure2026's form, and rewrite the top of docs/accuracy.md.

python benchmarks/set_aside.py DATA
"""

from dataclasses import replace

import fit_yure2026
import numpy as np
import pandas as pd
import plots
from shared import WORK, data_folder, national_ground, publish

import yure
from yure.conditioning.residuals import on_ground
from yure.fitting.regional import records, regression, spectra
from yure.grid import mesh
from yure.maps.lookup import nearest_cells
from yure.models import Sites
from yure.models.measures import per_log10
from yure.models.regional import content
from yure.readers.stations import table
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.workflows.map_inputs import open_ground
from yure.workflows.options import ModelOptions

YEARS = (2003, 2007, 2016, 2019)
MODEL = WORK / "without set-aside years.npz"
REACH_KM, LEAST_MJ, LEAST_PREDICTED = 200, 5.5, 2.0
PLACE_FOLDS = 5
RIVALS = {"Kanno": ("kanno2006", "senna2009"), "morikawa2013": ("morikawa2013", "avs30"), "yure2026": (MODEL, None)}
LARGE_FAULTS = ("2003-09-26T04:50", "2007-07-16T10:13", "2016-04-14T21:26", "2016-04-16T01:25", "2019-06-18T22:22")


def predicted(source, frame, land, model, site_model=None, periods=(), nonlinear=None):
    """What the 1 km map has in each station's cell, against what was observed: a row for each station and measure."""
    prediction = Prediction(source, ModelOptions(model, site_model, None, nonlinear, periods).composite())
    equations = prediction.equations
    at, _ = nearest_cells(land, frame["lon"].to_numpy(float), frame["lat"].to_numpy(float))
    frame, cells = frame[at >= 0], land.take(at[at >= 0])
    sites = Sites(*cells.centres, cells.values["site_unit"], cells.values["avs30"])
    motion = prediction.at(sites)
    observed = table.observed_logs(frame, equations.measures, equations.model.component)
    sigma = np.broadcast_to(prediction.sigma_at(sites, motion.rrup), observed.shape)
    parts = []
    for row, measure in enumerate(equations.measures):
        scale = per_log10(measure)
        columns = {"predicted": motion.surface[row], "error": observed[row] - motion.surface[row], "sigma": sigma[row]}
        about = {"measure": str(measure), "km": motion.rrup, "avs30": sites.avs30, "place": place_fold(cells)}
        parts.append(pd.DataFrame(about | {name: scale * values for name, values in columns.items()}))
    return pd.concat(parts, ignore_index=True).dropna(subset="error")


def place_fold(cells):
    """Squares of ten by ten cells are dealt into folds."""
    return mesh.key(cells.row // 10, cells.col // 10) * 2654435761 // 2**16 % PLACE_FOLDS


def compared(source, frame, land, rivals=RIVALS, periods=()):
    """The rivals on the same records. Stations under 0.5 are not listed, so records are chosen by prediction."""
    found = {name: predicted(source, frame, land, *rival[:2], periods, *rival[2:]) for name, rival in rivals.items()}
    first = next(iter(found.values()))
    felt = sum(each["predicted"] for each in found.values()) / len(found) >= LEAST_PREDICTED
    kept = (first["km"] <= REACH_KM) & (felt | (first["measure"] != "intensity"))
    return pd.concat([each[kept].assign(model=name, event=source.name) for name, each in found.items()])


def hypocentre(event, **size):
    focus = (event.lon, event.lat, event.depth)
    size = size or {"magnitude": event.mj, "magnitude_scale": "Mj"}
    return Source(event.label, hypocentre=focus, points=np.array([focus]), **size)


def intensity(rows):
    return rows[rows["measure"] == "intensity"]


def rms(values):
    return np.sqrt(np.mean(values**2))


def within_event(rows):
    return rows["error"] - rows.groupby(["model", "event", "measure"])["error"].transform("mean")


def models_without_places(data, land, years):
    """The same fit, once without each fold of places."""
    files = [fit_yure2026.bulletins(data)[year] for year in years]
    events = records.read_events(files, None, data / "jma/positions.csv")
    found = records.on_ground(events, land, fit_yure2026.ruptures(data, years))
    fold = place_fold(land.take(nearest_cells(land, *found.stations[["lon", "lat"]].to_numpy().T)[0]))
    problem, whole = regression.Regression(found), content.from_bytes(MODEL.read_bytes(), MODEL)
    for number in range(PLACE_FOLDS):
        tables = problem.fit(fold[found.station] != number).tables()
        (WORK / f"without places {number}.npz").write_bytes(content.to_bytes(replace(whole, tables=tables)))


def from_hypocentres(events, land):
    """Also by `yure2026 elsewhere`, from the fit without each record's place, and by `yure2026 from Mw`."""
    elsewhere = {number: (WORK / f"without places {number}.npz", None) for number in range(PLACE_FOLDS)}
    parts = []
    for event, frame in events:
        rows = compared(hypocentre(event), frame, land)
        scored = rows.index.unique()
        others = [
            predicted(hypocentre(event), frame, land, model).loc[scored].query(f"place == {number}")
            for number, (model, _) in elsewhere.items()
        ]
        extra = {"yure2026 elsewhere": pd.concat(others)}
        if np.isfinite(event.mw):
            extra["yure2026 from Mw"] = predicted(hypocentre(event, magnitude=event.mw), frame, land, MODEL).loc[scored]
        rows = pd.concat([rows, *(each.assign(model=name, event=event.label) for name, each in extra.items())])
        parts.append(rows.assign(mj=event.mj, depth=event.depth))
    return pd.concat(parts, ignore_index=True)


def with_faults(data, events):
    """The large earthquakes of those years whose fault is known, each with its records."""
    found = []
    for time in LARGE_FAULTS:
        frame = max((frame for event, frame in events if event.label.startswith(time)), key=len)
        found.append((replace(yure.read_source(data / fit_yure2026.RUPTURES[time]), name=time), frame))
    return found


def famous(data, events, faults, land):
    reports = pd.read_csv(data / "events/tohoku-2011/intensity.csv")
    own = reports.loc[~reports["name"].str.contains("＊"), ["lon", "lat"]]
    tohoku = pd.DataFrame(yure.read_stations(data / "events/tohoku-2011/intensity.csv")).loc[own.index]
    slab, felt = next((event, frame) for event, frame in events if event.label.startswith("2003-05-26T18:24"))
    cases = {
        "Tohoku 2011, Mw 9": (yure.read_source(data / "events/tohoku-2011/rupture.json", type="interface"), tohoku),
        "Tokachi-oki 2003, Mw 8.2": (replace(faults[0][0], type="interface"), faults[0][1]),
        "Miyagi-oki 2003, in the slab": (hypocentre(slab), felt),
    }
    return {name: intensity(compared(source, frame, land)) for name, (source, frame) in cases.items()}


def left_out_spectra(data, land):
    """Each earthquake by weights from the other four. Their years are set aside, or have no bulletin here."""
    whole, sources, samples = content.from_bytes(MODEL.read_bytes(), MODEL), {}, {}
    for name, (source, stations) in fit_yure2026.SPECTRA.items():
        sources[name] = replace(yure.read_source(data / source), name=name)
        samples[name] = spectra.samples(whole, sources[name], on_ground(yure.read_stations(data / stations), land))
    parts = []
    for name, (_, stations) in fit_yure2026.SPECTRA.items():
        weights = spectra.fitted([sample for other, sample in samples.items() if other != name])
        model = WORK / f"without {name}.npz"
        model.write_bytes(content.to_bytes(spectra.with_carries(whole, weights)))
        rivals = RIVALS | {"yure2026": (model, None)}
        rivals |= {"Kanno, non-linear": (*RIVALS["Kanno"], True), "yure2026, linear": (model, None, False)}
        frame = pd.DataFrame(yure.read_stations(data / stations))
        parts.append(compared(sources[name], frame, land, rivals, plots.PERIODS))
    return pd.concat(parts, ignore_index=True)


def line(what, rows, statistic, pattern="{:.2f}", names=tuple(RIVALS), best=abs):
    """A row of a table, with the best value in bold."""
    values = [statistic(rows[rows["model"] == name]) for name in names]
    print(what, *(f"{value:.3f}" for value in values))
    least = min(round(best(value), 2) for value in values)
    return [what, *(("**{}**" if round(best(v), 2) == least else "{}").format(pattern.format(v)) for v in values)]


def error(rows):
    return rms(rows["error"])


def bias(rows):
    return rows["error"].mean()


def scatter(rows):
    """The standard deviation in each earthquake and measure, averaged."""
    return rows.groupby(["event", "measure"])["error"].std().mean()


def inside(rows):
    return (rows["error"].abs() <= rows["sigma"]).mean()


def summary(scored, near, cases, recorded):
    felt, names = intensity(scored), ("Kanno", "morikawa2013", "yure2026 elsewhere")
    count = f"{felt['event'].nunique()} earthquakes, {(felt['model'] == 'Kanno').sum():,} records"
    rows = [
        line(f"**Intensity**, RMS error ({count})", felt, error),
        line("within an event", felt, lambda rows: rms(within_event(rows))),
        line("at places left out of the fit", felt, error, names=names),
        line("share within one sigma", felt, inside, "{:.0%}", best=lambda share: abs(share - 0.68)),
        line(f"within 50 km of a large fault ({(near['model'] == 'Kanno').sum()} records)", near, error),
        *(line(f"bias for {name}", rows, bias, "{:+.2f}") for name, rows in cases.items()),
    ]
    middle = recorded[recorded["measure"].isin(["0.3", "1.0"])]
    rows += [
        line("**SA at 0.3 and 1 s**, scatter within an event", middle, scatter),
        line("RMS error", middle, lambda rows: rows.groupby(["event", "measure"]).apply(error).mean()),
        line("**SA at 3 s**, RMS error", recorded[recorded["measure"] == "3.0"], by_event),
        line("**PGA**, RMS error", recorded[recorded["measure"] == "pga"], by_event),
        line("**PGV**, RMS error", recorded[recorded["measure"] == "pgv"], by_event),
    ]
    header = ["", "Kanno with the class model", "`morikawa2013` with `avs30`", "`yure2026`"]
    publish("accuracy.md", "summary", header, rows)


def by_event(rows):
    return rows.groupby("event").apply(error).mean()


def details(scored, recorded):
    felt = intensity(scored)
    with_mw = felt[felt["event"].isin(felt.loc[felt["model"] == "yure2026 from Mw", "event"])]
    groups = {
        "Intensity from Mj": felt[felt["model"] == "yure2026"],
        "at places left out": felt[felt["model"] == "yure2026 elsewhere"],
        "from Mj, where the bulletin has Mw too": with_mw[with_mw["model"] == "yure2026"],
        "from that Mw": with_mw[with_mw["model"] == "yure2026 from Mw"],
        "PGA of the bulletins": scored[(scored["model"] == "yure2026") & (scored["measure"] == "pga")],
        **{
            f"SA at {period} s": recorded[(recorded["model"] == "yure2026") & (recorded["measure"] == period)]
            for period in ("0.3", "1.0", "3.0")
        },
    }
    rows = [
        [name, f"{bias(rows):+.2f}", f"{error(rows):.2f}", f"{rms(rows['sigma']):.2f}", f"{inside(rows):.0%}"]
        for name, rows in groups.items()
    ]
    publish("accuracy.md", "sigma", ["", "Bias", "RMS error", "Stated sigma", "Within one sigma"], rows)


def soil(faults, land, recorded):
    """On the records of soft ground near a fault, where it matters."""
    rivals = {
        "Kanno": RIVALS["Kanno"],
        "Kanno, non-linear": (*RIVALS["Kanno"], True),
        "yure2026, linear": (MODEL, None, False),
        "yure2026": RIVALS["yure2026"],
    }
    felt = intensity(pd.concat([compared(source, frame, land, rivals) for source, frame in faults]))
    groups = {"Intensity": felt} | {
        label: recorded[recorded["measure"] == measure]
        for label, measure in {"PGA": "pga", "PGV": "pgv", "SA at 0.3 s": "0.3", "SA at 1 s": "1.0"}.items()
    }
    rows = []
    for name, group in groups.items():
        strong = group[(group["km"] <= 30) | (group["event"].str.contains("Tohoku|2003") & (group["km"] <= 70))]
        each = [strong[strong["model"] == model] for model in rivals]
        rows.append([name, len(each[0]), *(f"{bias(one):+.2f}, {error(one):.2f}" for one in each)])
    header = ["", "Records", "Kanno, linear", "Kanno, non-linear", "`yure2026`, linear", "`yure2026`, non-linear"]
    publish("accuracy.md", "soil", header, rows)


def score(data, ground):
    land = open_ground(ground, False)[0].cells
    files = [fit_yure2026.bulletins(data)[year] for year in YEARS]
    events = [pair for pair in records.read_events(files, None, data / "jma/positions.csv") if pair[0].mj >= LEAST_MJ]
    scored, faults, recorded = from_hypocentres(events, land), with_faults(data, events), left_out_spectra(data, land)
    near = intensity(pd.concat([compared(source, frame, land) for source, frame in faults])).query("km <= 50")
    summary(scored, near, famous(data, events, faults, land), recorded)
    details(scored, recorded)
    soil(faults, land, recorded)
    plots.errors(intensity(scored), recorded, list(RIVALS))
    return scored, recorded, near


def main():
    data = data_folder()
    ground, years = national_ground(data), [year for year in fit_yure2026.bulletins(data) if year not in YEARS]
    fit_yure2026.fit(data, ground, years, MODEL)
    models_without_places(data, open_ground(ground, False)[0].cells, years)
    score(data, ground)
    plots.learned_terms(ground)
    plots.before_and_after(ground)


if __name__ == "__main__":
    main()
