"""Fitting models to the user's data. Each function returns its tables by name, and can write a model file."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from yure.api.opening import MapLike, open_ground
from yure.api.options import SourceLike, StationsLike, equations_for
from yure.arguments import expanding_home
from yure.errors import InputError, warn
from yure.files.atomic import new_file, refuse_overwriting
from yure.files.frames import TableLike, as_files
from yure.files.inputs import PathLike, as_paths, one_file
from yure.fitting import attenuation, classes, magnitude, microtremor, model_files, sites
from yure.fitting import records as record_files
from yure.fitting.regional import fit as regional
from yure.fitting.regional import records as regional_records
from yure.maps.cellmap import Cells
from yure.models import site
from yure.models.base import Measure
from yure.models.periods import label
from yure.models.regional import content as regional_files
from yure.observations import stations as station_files
from yure.observations import table
from yure.observations.residuals import Sited, on_ground, residuals
from yure.outputs.tables.writers import check_suffix, write_frame
from yure.shaking.equations import Equations
from yure.shaking.prediction import Prediction
from yure.shaking.scenario_map import GROUND_INPUTS
from yure.sources import reader

Earthquakes = Iterable[tuple[SourceLike, StationsLike]]
Tables = dict[str, pd.DataFrame]
_SITE_PERIODS = (0.1, 0.3, 1.0, 3.0)
_SCORED_KM = 200.0


def _saved(output: PathLike | None, content: model_files.ModelFile, tables: Tables) -> Tables:
    check_suffix(output, (".toml",))
    if output is not None:
        with new_file(output) as part:
            part.write_text(model_files.to_toml(content), encoding="utf-8")
            for name, frame in tables.items():
                write_frame(Path(output).with_suffix(f".{name}.csv"), frame)
    return tables


def _sited(stations: StationsLike, ground: Cells, component: str | None) -> Sited:
    """Station files may be FILE@TIME, which picks an earthquake from a JMA bulletin."""
    event = None
    if isinstance(stations, str) and "@" in stations and not Path(stations).exists():
        stations, _, event = stations.rpartition("@")
    return on_ground(station_files.read(stations, event=event, component=component), ground)


def _events(
    earthquakes: Earthquakes,
    ground: "MapLike | None",
    demo: bool,
    equations: Equations,
    component: str | None,
    extra: tuple[str, ...] = (),
) -> list[tuple[Prediction, Sited]]:
    pairs = list(earthquakes)
    if not pairs:
        raise InputError("no data is given. Use --earthquake SOURCE STATIONS, once for each earthquake.")
    cellmap, _ = open_ground(ground, demo, (*GROUND_INPUTS, *extra))
    warn(*cellmap.warnings * cellmap.synthetic)
    events = []
    for source, stations in pairs:
        prediction = Prediction(reader.read_one(source), equations)
        warn(*(f"{prediction.source.name}: {note}" for note in prediction.notes))
        events.append((prediction, _sited(stations, cellmap.cells, component)))
    return events


def _names(events: list[tuple[Prediction, Sited]], demo: bool) -> str:
    return "; ".join(prediction.source.name for prediction, _ in events) + " (synthetic ground)" * demo


def _span(values: pd.Series) -> tuple[float, float]:
    return round(float(values.min()), 2), round(float(values.max()), 2)


@expanding_home
def fit_attenuation(
    records: TableLike | Iterable[TableLike],
    output: PathLike | None = None,
    *,
    measure: str = "pga",
    min_magnitude: float | None = None,
    max_distance: float | None = None,
    station_table: PathLike | None = None,
    component: str | None = None,
) -> Tables:
    """Fit log Y = a log X + b M + c in two stages and pooled, with X the hypocentral distance in km.

    `records` are JMA bulletins, or tables with event, mj or mw, distance and the measure. Returns "regressions" and
    "earthquakes". The model file holds the two-stage fit.
    """
    if (parsed := table.parse_measure(measure)) is None:
        raise InputError(f"measure {measure!r}: choose pga, pgv, intensity or sa(T).")
    given = station_files.checked_component(component)
    with as_files(records, "records") as paths:
        frame = record_files.read_records(paths, station_table, given, min_magnitude)
    frame["log_y"] = table.observed_logs(frame, [parsed[0]], given or table.COMPONENT)[0]
    frame = frame[frame["log_y"].notna() & (frame["distance"] <= (max_distance or np.inf))]
    if frame.empty:
        raise InputError(f"the records hold no {measure}. Choose another --measure.")
    fits, events = attenuation.regressions(frame)
    best, names = fits.iloc[0], ", ".join(path.name for path in paths)
    content = model_files.AttenuationFile(
        fitted_on=f"{len(frame):,} records of {best['earthquakes']} earthquakes ({names})",
        measure=parsed[0],  # type: ignore[arg-type]
        component=given or table.COMPONENT,  # type: ignore[arg-type]
        magnitude_scale=frame["scale"].iloc[0],
        a=float(best["a"]),
        b=float(best["b"]),
        c=float(best["c"]),
        sigma=float(best["sigma"]),
        magnitudes=_span(frame["magnitude"]),
        depths=_span(frame["depth"]) if "depth" in frame else (0.0, 700.0),
        distances=_span(frame["distance"]),
    )
    return _saved(output, content, {"regressions": fits, "earthquakes": events})


@expanding_home
def fit_magnitude(
    earthquakes: Earthquakes = (),
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    records: PathLike | None = None,
    shape: str = "quadratic",
    demo: bool = False,
    component: str | None = None,
) -> Tables:
    """Fit the magnitude term of Si and Midorikawa (1999) as Kato and Kanno (2014) did.

    Give pairs of source and stations with a ground, or a table of `records` with event, mw, depth, type, distance
    (km to the rupture), and pga or pgv (on Vs 600 m/s). Returns "event_terms" and "polynomials".
    """
    if shape not in ("linear", "quadratic"):
        raise InputError(f"shape {shape!r}: choose linear or quadratic.")
    if records is None:
        events = _events(earthquakes, ground, demo, equations_for({"model": magnitude.MODEL.name}, "avs30"), component)
        frame, origin = magnitude.bedrock_records(events), _names(events, demo)
    else:
        wide, origin = (
            record_files.read_table(one_file(records), station_files.checked_component(component) or "larger"),
            Path(records).name,
        )
        if wide["scale"].iloc[0] != "Mw" or not {"depth", "type"} <= set(wide.columns):
            raise InputError(f"{records}: needs the columns mw, depth and type.")
        logs = table.observed_logs(wide, ["pga", "pgv"], magnitude.MODEL.component)
        frame = pd.concat(
            wide.assign(mw=wide["magnitude"], measure=m, log_y=y) for m, y in zip(("pga", "pgv"), logs, strict=True)
        )
    terms = magnitude.event_terms(frame)
    fits = magnitude.polynomials(terms)
    chosen = [
        model_files.MagnitudeTerm(measure=f.measure, type=f.type, polynomial=(f.square, f.linear, f.constant))
        for f in fits.itertuples()
        if f.shape == shape
    ]
    content = model_files.MagnitudeFile(fitted_on=origin, magnitudes=_span(terms["mw"]), term=chosen)
    return _saved(output, content, {"event_terms": terms, "polynomials": fits})


@expanding_home
def fit_classes(
    earthquakes: Earthquakes = (),
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    hv: PathLike | None = None,
    corrections: PathLike | None = None,
    demo: bool = False,
    component: str | None = None,
) -> Tables:
    """Fit a quartic amplification curve to each site unit, as Senna and Midorikawa (2009) did.

    Give pairs of source and stations with spectra, or a table of `hv` sites with the `corrections` that turn H/V into
    amplification. Returns "site_curves", "class_means", "quartics" and "peak_correlations".
    """
    equations = equations_for({}, "none")
    if hv is None:
        events = _events(earthquakes, ground, demo, equations, component, classes.DISTANCES)
        curves, origin = classes.recorded_curves(events, list(equations.periods)), _names(events, demo)
    elif corrections is None:
        raise InputError(
            "H/V needs --corrections: the paper does not print its factors alpha and beta. See docs/fitting.md."
        )
    else:
        cells = (
            open_ground(ground, demo, (*GROUND_INPUTS, *classes.DISTANCES))[0].cells
            if demo or ground is not None
            else None
        )
        curves, origin = (
            microtremor.site_curves(Path(hv), Path(corrections), list(equations.periods), cells),
            f"H/V of {Path(hv).name}",
        )
    fits = classes.quartics(curves)
    content = model_files.ClassesFile(
        fitted_on=origin, quartics={f.site_unit: (f.a, f.b, f.c, f.d, f.e) for f in fits.itertuples()}
    )
    tables = {"site_curves": curves, "class_means": classes.class_means(curves).reset_index(), "quartics": fits}
    return _saved(output, content, tables | {"peak_correlations": classes.peak_correlations(curves)})


@expanding_home
def fit_sites(
    earthquakes: Earthquakes = (),
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    model: str | None = None,
    demo: bool = False,
    component: str | None = None,
) -> Tables:
    """Fit a ridge correction to a model's AVS30 term, at 0.1, 0.3, 1 and 3 s and for PGA and PGV.

    Returns "held_out": the standard deviation of log10 residuals in each earthquake when it is left out of the fit,
    beside those of the published site models.
    """
    named = equations_for({"model": model}, "avs30")
    equations = Equations(named.model, named.site_model, _SITE_PERIODS if named.periods else (), named.cap)
    events = _events(earthquakes, ground, demo, equations, component)
    samples = [sites.Sample(stations, residuals(prediction, stations)) for prediction, stations in events]

    def fitted(chosen: list[sites.Sample]) -> dict[Measure, Any]:
        return {m: term for m in equations.predicted_measures if (term := sites.ridge(chosen, m))}

    terms, rows = fitted(samples), []
    if not terms:
        raise InputError(
            f"no earthquake has {sites.LEAST_STATIONS} stations within {sites.REACH_KM:g} km with a measure of "
            f"{equations.model.name}."
        )
    for (prediction, stations), sample in zip(events, samples, strict=True):
        others = fitted([other for other in samples if other is not sample])
        rivals = [
            site.default_for(equations.model),
            equations.site_model,
            site.Calibrated("fitted", "", equations.model.name, others),
        ]
        found = {rival.name: residuals(prediction.with_equations(site_model=rival), stations) for rival in rivals}
        for row, measure in enumerate(equations.predicted_measures):
            if measure in others and (used := sample.usable(measure) & (sample.residuals.rrup <= _SCORED_KM)).sum() > 1:
                about = {"earthquake": prediction.source.name, "measure": label(measure), "stations": used.sum()}
                rows.append(about | {name: np.std(each.values[row, used], ddof=1) for name, each in found.items()})
    listed = [model_files.SiteTerm(measure=m, slope=slope, offsets=offsets) for m, (slope, offsets) in terms.items()]  # type: ignore[arg-type]
    content = model_files.SitesFile(fitted_on=_names(events, demo), model=equations.model.name, term=listed)
    return _saved(
        output, content, {"held_out": pd.DataFrame(rows, columns=None if rows else ["earthquake", "measure"])}
    )


@expanding_home
def fit_regional(
    bulletins: PathLike | Iterable[PathLike],
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    station_table: PathLike | None = None,
    positions: PathLike | None = None,
    ruptures: Iterable[tuple[str, SourceLike]] = (),
    earthquakes: Earthquakes = (),
    component: str | None = None,
    demo: bool = False,
) -> Tables:
    """Learn a model like yure2026 from JMA's yearly intensity bulletins, and write it to `output`, such as "my.npz".

    bulletins: files, zips or folders of them.
    station_table: JMA's code_p.dat; by default the one beside each bulletin.
    positions: a table of code, lon and lat that places stations more finely than code_p.dat's minute of arc.
    ruptures: pairs of an earthquake's time in Japan and its fault, which then gives its distances.
    earthquakes: pairs of source and stations with spectra, to fit how the learned terms carry over to PGV and SA.
        Without them, the weights of yure2026 are kept. `component` is that of a station table which does not say.

    Returns "held_out": the errors of intensity in cross-validation.
    """
    paths = as_paths(bulletins)
    refuse_overwriting(output, [*paths, ground, station_table, positions])
    cellmap, _ = open_ground(ground, demo)
    warn(*cellmap.warnings * cellmap.synthetic)
    faults = [(time, reader.read_one(source)) for time, source in ruptures]
    recorded = [(reader.read_one(source), _sited(each, cellmap.cells, component)) for source, each in earthquakes]
    events = regional_records.read_events(paths, station_table, positions)
    records = regional_records.on_ground(events, cellmap.cells, faults)
    model, held_out = regional.fit(records, recorded, " on the synthetic ground" if cellmap.synthetic else "")
    if output is not None:
        with new_file(output) as part:
            part.write_bytes(regional_files.to_bytes(model))
    return {"held_out": held_out}
