"""Score the models on earthquakes that are left out of yure2027's fit, and rewrite the top of docs/accuracy.md.

python benchmarks/set_aside.py DATA

The set-aside years are 2004, 2008 and 2021 to 2024. Their earthquakes of Mj 5.5 and over are scored at the cells of the
stations within 200 km, on the J-SHIS V3 mesh at 1 km. Stations under 0.5 are not listed, so a record counts where the
models' mean is 2 or more. For places left out, the fit also goes without a fifth of the country at a time, in squares
of 10 km.

The recorded spectra, and most known faults, are of 2003, 2007, 2016 and 2019, and are scored by a fit without those
years. Tohoku is scored at JMA's own stations. Spectra are the mean over five earthquakes, each with weights from the
other four. These scores are not blind: the model's form was chosen on the intensities of those years.
"""

from dataclasses import replace
from functools import partial

import fit_shipped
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

YEARS = (2004, 2008, 2021, 2022)  # which had no part in the form of either learned model, nor in yure2026's fit
MODEL = WORK / "without set-aside years.npz"
# These have the recorded spectra and most of the known faults. The form was chosen on their intensities.
SPECTRA_YEARS = (2003, 2007, 2016, 2019)
FOR_SPECTRA = WORK / "without the years of the spectra.npz"
REACH_KM, LEAST_MJ, LEAST_PREDICTED = 200, 5.5, 2.0
PLACE_FOLDS = 5
PUBLISHED = {"Kanno": ("kanno2006", "senna2009"), "morikawa2013": ("morikawa2013", "avs30")}
RIVALS = PUBLISHED | {"yure2026": ("yure2026", None), "yure2027": (MODEL, None)}
SPECTRA_RIVALS = PUBLISHED | {"yure2027": (FOR_SPECTRA, None)}
HEADINGS = ["", "Kanno with the class model", "`morikawa2013` with `avs30`"]
TOP = {"4.0 to 5.0": (4, 5), "5.0 to 5.5": (5, 5.5), "5.5 to 6.0": (5.5, 6), "6.0 and over": (6, 9)}


def earthquakes(data, years=YEARS):
    """Those that are scored, with their stations."""
    files = [fit_shipped.bulletins(data)[year] for year in years]
    events = records.read_events(files, None, data / "jma/positions.csv")
    return [(event, frame.reset_index(drop=True)) for event, frame in events if event.mj >= LEAST_MJ]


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
    about = {"event": source.name, "is_fault": not source.is_point}
    return pd.concat([each[kept].assign(model=name, **about) for name, each in found.items()])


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


def other_fits(data, land):
    """The terms again: without each fold of places, and with the set-aside years in place of those of the spectra."""
    files = fit_shipped.bulletins(data)
    events = records.read_events(files.values(), None, data / "jma/positions.csv")
    found = records.on_ground(events, land, fit_shipped.ruptures(data, files))
    year = found.events["time"].str[:4].astype(int).clip(upper=max(files))
    fold = place_fold(land.take(nearest_cells(land, *found.stations[["lon", "lat"]].to_numpy().T)[0]))[found.station]
    problem, whole = regression.Regression(found), content.from_bytes(MODEL.read_bytes(), MODEL)
    fits = {WORK / f"without places {number}.npz": (YEARS, fold != number) for number in range(PLACE_FOLDS)}
    for path, (years, at_places) in (fits | {FOR_SPECTRA: (SPECTRA_YEARS, True)}).items():
        used = ~year.isin(years).to_numpy()
        tables = problem.fit(used[found.event] & at_places).tables()
        tables += regression.scale_tables(replace(found, events=found.events[used]))
        path.write_bytes(content.to_bytes(replace(whole, tables=tables)))


def from_hypocentres(events, land):
    """Also by `yure2027 elsewhere`, from the fit without each record's place, and by `yure2027 from Mw`."""
    elsewhere = {number: (WORK / f"without places {number}.npz", None) for number in range(PLACE_FOLDS)}
    parts = []
    for event, frame in events:
        rows = compared(hypocentre(event), frame, land)
        scored = rows.index.unique()
        others = [
            predicted(hypocentre(event), frame, land, model).loc[scored].query(f"place == {number}")
            for number, (model, _) in elsewhere.items()
        ]
        extra = {"yure2027 elsewhere": pd.concat(others)}
        if np.isfinite(event.mw):
            extra["yure2027 from Mw"] = predicted(hypocentre(event, magnitude=event.mw), frame, land, MODEL).loc[scored]
        rows = pd.concat([rows, *(each.assign(model=name, event=event.label) for name, each in extra.items())])
        parts.append(rows.assign(mj=event.mj, depth=event.depth))
    return pd.concat(parts, ignore_index=True)


def best_sources(data, events):
    """Each earthquake with its records, by its fault if that is known, and else by its hypocentre."""
    found = {event.label: (hypocentre(event), frame) for event, frame in events}
    for time, path in fit_shipped.RUPTURES.items():
        if labels := [label for label in found if label.startswith(time)]:
            label = max(labels, key=lambda label: len(found[label][1]))
            found[label] = replace(yure.read_source(data / path), name=label), found[label][1]
    return list(found.values())


def famous(data, sources, land):
    reports = pd.read_csv(data / "events/tohoku-2011/intensity.csv")
    own = reports.loc[~reports["name"].str.contains("＊"), ["lon", "lat"]]
    tohoku = pd.DataFrame(yure.read_stations(data / "events/tohoku-2011/intensity.csv")).loc[own.index]
    tokachi, slab = (next(each for each in sources if time in each[0].name) for time in ("09-26T04:50", "05-26T18:24"))
    cases = {
        "Tohoku 2011, Mw 9": (yure.read_source(data / "events/tohoku-2011/rupture.json", type="interface"), tohoku),
        "Tokachi-oki 2003, Mw 8.2": (replace(tokachi[0], type="interface"), tokachi[1]),
        "Miyagi-oki 2003, in the slab": slab,
    }
    return {name: intensity(compared(source, frame, land, SPECTRA_RIVALS)) for name, (source, frame) in cases.items()}


def left_out_spectra(data, land):
    """Each earthquake by weights from the other four. Their years are left out of the fit, or have no bulletin here."""
    whole, sources, samples = content.from_bytes(FOR_SPECTRA.read_bytes(), FOR_SPECTRA), {}, {}
    for name, (source, stations) in fit_shipped.SPECTRA.items():
        sources[name] = replace(yure.read_source(data / source), name=name)
        samples[name] = spectra.samples(whole, sources[name], on_ground(yure.read_stations(data / stations), land))
    parts = []
    for name, (_, stations) in fit_shipped.SPECTRA.items():
        weights = spectra.fitted([sample for other, sample in samples.items() if other != name])
        model = WORK / f"without {name}.npz"
        model.write_bytes(content.to_bytes(spectra.with_carries(whole, weights)))
        rivals = PUBLISHED | {"yure2027": (model, None)}
        rivals |= {"Kanno, non-linear": (*RIVALS["Kanno"], True), "yure2027, linear": (model, None, False)}
        frame = pd.DataFrame(yure.read_stations(data / stations))
        parts.append(compared(sources[name], frame, land, rivals, plots.PERIODS))
    return pd.concat(parts, ignore_index=True)


def line(what, rows, statistic, pattern="{:.2f}", names=tuple(RIVALS), best=abs):
    """A row of a table, with the best value in bold."""
    values = [statistic(rows[rows["model"] == name]) for name in names]
    print(what, *(f"{value:.3f}" for value in values))
    digits = 3 if ".3" in pattern else 2
    least = min(round(best(value), digits) for value in values)
    return [what, *(("**{}**" if round(best(v), digits) == least else "{}").format(pattern.format(v)) for v in values)]


def error(rows):
    return rms(rows["error"])


def bias(rows):
    return rows["error"].mean()


def scatter(rows):
    """The standard deviation in each earthquake and measure, averaged."""
    return rows.groupby(["event", "measure"])["error"].std().mean()


def inside(rows):
    return (rows["error"].abs() <= rows["sigma"]).mean()


def summary(scored):
    felt = intensity(scored)
    count = f"{felt['event'].nunique()} earthquakes, {(felt['model'] == 'Kanno').sum():,} records"
    rows = [
        line(f"RMS error ({count})", felt, error, "{:.3f}"),
        line("Scatter within an event", felt, lambda rows: rms(within_event(rows)), "{:.3f}"),
        line("Bias", felt, bias, "{:+.2f}"),
        line("Share within one sigma", felt, inside, "{:.0%}", best=lambda share: abs(share - 0.68)),
    ]
    publish("accuracy.md", "summary", [*HEADINGS, "`yure2026`", "`yure2027`"], rows)


def large(near, cases, recorded):
    own = partial(line, names=tuple(SPECTRA_RIVALS))
    middle = recorded[recorded["measure"].isin(["0.3", "1.0"])]
    rows = [
        own(f"**Intensity** within 50 km of a fault ({(near['model'] == 'Kanno').sum()} records), RMS", near, error),
        *(own(f"bias for {name}", rows, bias, "{:+.2f}") for name, rows in cases.items()),
        own("**SA at 0.3 and 1 s**, scatter within an event", middle, scatter),
        own("RMS error", middle, lambda rows: rows.groupby(["event", "measure"]).apply(error).mean()),
        own("**SA at 3 s**, RMS error", recorded[recorded["measure"] == "3.0"], by_event),
        own("**PGA**, RMS error", recorded[recorded["measure"] == "pga"], by_event),
        own("**PGV**, RMS error", recorded[recorded["measure"] == "pgv"], by_event),
    ]
    publish("accuracy.md", "large", [*HEADINGS, "`yure2027`"], rows)


def top_of_the_scale(blind, others):
    """By what is mapped, since choosing records by what was observed would keep only the lucky ones."""
    rows = []
    for name, ends in TOP.items():
        rows.append([name])
        for found in (blind, pd.concat([blind, others])):
            own = found[(found["model"] == "yure2027") & found["predicted"].between(*ends, "left")]
            figures = [f"{bias(own):+.2f}", f"{error(own):.2f}", f"{rms(own['sigma']):.2f}"] if len(own) else [""] * 3
            rows[-1] += [f"{len(own):,}", *figures]
    columns = ["Bias", "RMS error", "Sigma"]
    publish("accuracy.md", "top", ["Mapped", "Set-aside records", *columns, "All records", *columns], rows)


def by_event(rows):
    return rows.groupby("event").apply(error).mean()


def details(scored, recorded):
    felt = intensity(scored)
    with_mw = felt[felt["event"].isin(felt.loc[felt["model"] == "yure2027 from Mw", "event"])]
    groups = {
        "Intensity from Mj": felt[felt["model"] == "yure2027"],
        "at places left out": felt[felt["model"] == "yure2027 elsewhere"],
        "from Mj, where the bulletin has Mw too": with_mw[with_mw["model"] == "yure2027"],
        "from that Mw": with_mw[with_mw["model"] == "yure2027 from Mw"],
        "PGA of the bulletins": scored[(scored["model"] == "yure2027") & (scored["measure"] == "pga")],
        **{
            f"SA at {period} s": recorded[(recorded["model"] == "yure2027") & (recorded["measure"] == period)]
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
        "yure2027, linear": (FOR_SPECTRA, None, False),
        "yure2027": SPECTRA_RIVALS["yure2027"],
    }
    felt = intensity(pd.concat([compared(source, frame, land, rivals) for source, frame in faults]))
    groups = {"Intensity": felt} | {
        label: recorded[recorded["measure"] == measure]
        for label, measure in {"PGA": "pga", "PGV": "pgv", "SA at 0.3 s": "0.3", "SA at 1 s": "1.0"}.items()
    }
    rows = []
    for name, group in groups.items():
        strong = group[
            (group["km"] <= 30) | (group["event"].str.contains("Tohoku|Tokachi|2003-09") & (group["km"] <= 70))
        ]
        each = [strong[strong["model"] == model] for model in rivals]
        rows.append([name, len(each[0]), *(f"{bias(one):+.2f}, {error(one):.2f}" for one in each)])
    header = ["", "Records", "Kanno, linear", "Kanno, non-linear", "`yure2027`, linear", "`yure2027`, non-linear"]
    publish("accuracy.md", "soil", header, rows)


def score(data, land):
    events, earlier = earthquakes(data), best_sources(data, earthquakes(data, SPECTRA_YEARS))
    scored, recorded, cases = from_hypocentres(events, land), left_out_spectra(data, land), famous(data, earlier, land)
    blind = intensity(pd.concat([compared(*each, land) for each in best_sources(data, events)]))
    others = intensity(pd.concat([compared(*each, land, SPECTRA_RIVALS) for each in earlier]))
    faults = [(source, frame) for source, frame in earlier if not source.is_point]
    near = pd.concat([blind, others]).query("km <= 50 and is_fault")
    summary(scored)
    large(near, cases, recorded)
    top_of_the_scale(blind, pd.concat([others, cases["Tohoku 2011, Mw 9"]]))
    details(scored, recorded)
    soil(faults, land, recorded)
    plots.errors(intensity(scored), recorded, list(SPECTRA_RIVALS))


def main():
    data = data_folder()
    ground, years = national_ground(data), [year for year in fit_shipped.bulletins(data) if year not in YEARS]
    land = open_ground(ground, False)[0].cells
    fit_shipped.fit(data, ground, years, MODEL)
    other_fits(data, land)
    score(data, land)
    plots.learned_terms(ground)


if __name__ == "__main__":
    main()
