"""Fitting models to the user's data. Each function returns its tables by name, and can write a model file."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from yure.api.checking import public
from yure.errors import InputError
from yure.files.atomic import new_file, refuse_overwriting, refuse_replacing
from yure.files.frames import TableLike, as_files
from yure.files.inputs import PathLike, as_paths
from yure.fitting import attenuation, classes, magnitude, microtremor, sites
from yure.fitting import records as record_files
from yure.fitting.regional import fit as regional
from yure.fitting.regional import records as regional_records
from yure.models.regional import content as regional_files
from yure.readers import model_files, station_files
from yure.readers.model_files import ModelLike, Tables
from yure.readers.stations import table
from yure.workflows.fit import Earthquakes, check_model_output, open_ground_to_fit, read_events, saved, sited
from yure.workflows.map_inputs import MapLike
from yure.workflows.options import ModelOptions, SourceLike, checked_reach
from yure.workflows.source_search import one_source


@public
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

    Examples:
        >>> yure.fit_attenuation("records.csv", "mine.toml", measure="pgv")["regressions"]["method"].tolist()
        ['two-stage', 'pooled']
    """
    check_model_output(output)
    if (parsed := table.parse_measure(measure)) is None:
        raise InputError(f"measure {measure!r}: choose pga, pgv, intensity or sa(T).")
    given = station_files.checked_component(component)
    with as_files(records, "records") as paths:
        frame = record_files.read_records(paths, station_table, given, min_magnitude)
    frame = frame[frame["distance"] <= checked_reach(max_distance)]
    origin = ", ".join(path.name for path in paths)
    return saved(output, attenuation.fit(frame, parsed[0], given or table.COMPONENT, origin))


@public
def fit_magnitude(
    earthquakes: Earthquakes = (),
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    records: TableLike | Iterable[TableLike] | None = None,
    shape: str = "quadratic",
    demo: bool = False,
    component: str | None = None,
) -> Tables:
    """Fit the magnitude term of Si and Midorikawa (1999) as Kato and Kanno (2014) did.

    Give pairs of source and stations with a ground, or a table of `records` with event, mw, depth, type, distance
    (km to the rupture), and pga or pgv (on Vs 600 m/s). Returns "event_terms" and "polynomials".

    Examples:
        >>> list(yure.fit_magnitude(records="records.csv", output="magnitude.toml"))
        ['event_terms', 'polynomials']
    """
    check_model_output(output)
    if shape not in ("linear", "quadratic"):
        raise InputError(f"shape {shape!r}: choose linear or quadratic.")
    if records is None:
        equations = ModelOptions(magnitude.MODEL.name, "avs30").equations()
        events, origin = read_events(earthquakes, ground, demo, equations, component)
        frame = magnitude.bedrock_records(events)
    else:
        with as_files(records, "records") as paths:
            given = station_files.checked_component(component) or "larger"
            frame = magnitude.table_records(paths, given)
        origin = ", ".join(path.name for path in paths)
    return saved(output, magnitude.fit(frame, shape, origin))


@public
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

    Examples:
        >>> tables = yure.fit_classes([("tokyo", "stations.csv")], "japan.nc", "classes.toml")
        >>> "13b" in tables["quartics"]["site_unit"].tolist()
        True
    """
    check_model_output(output)
    equations = ModelOptions(site_model="none").equations()
    if hv is None:
        events, origin = read_events(earthquakes, ground, demo, equations, component, classes.DISTANCES)
        return saved(output, classes.fit(classes.recorded_curves(events, list(equations.periods)), origin))
    if corrections is None:
        raise InputError(
            "H/V needs --corrections: the paper does not print its factors alpha and beta. See docs/fitting.md."
        )
    cells = open_ground_to_fit(ground, demo, classes.DISTANCES) if demo or ground is not None else None
    curves = microtremor.site_curves(Path(hv), Path(corrections), list(equations.periods), cells)
    return saved(output, classes.fit(curves, f"H/V of {Path(hv).name}"))


@public
def fit_sites(
    earthquakes: Earthquakes = (),
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    model: ModelLike | None = None,
    demo: bool = False,
    component: str | None = None,
) -> Tables:
    """Fit a ridge correction to a model's AVS30 term, at 0.1, 0.3, 1 and 3 s and for PGA and PGV.

    Returns "held_out": the standard deviation of log10 residuals in each earthquake when it is left out of the fit,
    beside those of the published site models.

    Examples:
        >>> tables = yure.fit_sites([("tokyo", "stations.csv")], "japan.nc", "sites.toml")
        >>> yure.shake("tokyo", "japan.nc", site_model="sites.toml", periods=1.0).site_model
        'sites.toml...'
    """
    check_model_output(output)
    equations = ModelOptions(model, "avs30", nonlinear=False).equations()
    equations = replace(equations, periods=sites.PERIODS if equations.periods else ())
    events, origin = read_events(earthquakes, ground, demo, equations, component)
    return saved(output, sites.fit(events, origin))


@public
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
    """Learn a model like yure2027 from JMA's yearly intensity bulletins, and write it to `output`, such as "my.npz".

    - `bulletins`: files, zips or folders of them, or tables with a row for each record (docs/regional.md).
    - `station_table`: JMA's code_p.dat; by default the one beside each bulletin.
    - `positions`: a table of code, lon and lat that places stations more finely than code_p.dat's minute of arc.
    - `ruptures`: pairs of an earthquake's time in Japan and its fault, which then gives its distances.
    - `earthquakes`: pairs of source and stations with spectra, to fit how the learned terms carry over to PGV and SA.
      Without them, the weights of yure2027 are kept. `component` is that of a station table which does not say.

    Returns "held_out": the errors of intensity in cross-validation.

    Examples:
        >>> tables = yure.fit_regional("i2030.dat", "japan.nc", "mine.npz")
        >>> yure.shake("tokyo", "japan.nc", model="mine.npz", periods=1.0).model
        'mine.npz...'
    """
    paths = as_paths(bulletins)
    refuse_overwriting(output, [*paths, ground, station_table, positions])
    refuse_replacing(output, model_files.is_model_file)
    cells = open_ground_to_fit(ground, demo)
    faults = [(time, one_source(source)) for time, source in ruptures]
    recorded = [(one_source(source), sited(each, cells, component)) for source, each in earthquakes]
    events = regional_records.read_events(paths, station_table, positions)
    records = regional_records.on_ground(events, cells, faults)
    model, held_out = regional.fit(records, recorded, is_synthetic=demo)
    if output is not None:
        with new_file(output) as part:
            part.write_bytes(regional_files.to_bytes(model))
    return {"held_out": held_out}
