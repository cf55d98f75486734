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
    """Fit a simple GMPE, log Y = a log X + b M + c, by two-stage regression and by pooled regression.

    Y is the ground motion, X the hypocentral distance in km, and M the magnitude. The model file holds the two-stage
    fit.

    Parameters
    ----------
    records : path, DataFrame or a list of them
        JMA's intensity bulletins, or tables with event, mj or mw, distance and the intensity measure.
    output : path, optional
        The model file (TOML) to write, which `shake` takes as `model`. The tables are written beside it as CSV.
    measure : str
        The intensity measure to fit: "pga", "pgv", "intensity", or a period such as "sa(1.0)".
    min_magnitude : float, optional
        Use only the earthquakes of at least this magnitude. The default for bulletins is 6.
    max_distance : float, optional
        Use only the records within this distance of the hypocentre, in km.
    station_table : path, optional
        JMA's code_p.dat, which has the positions of the stations. The default is the one beside each bulletin.
    component : str, optional
        The component of motion, as for `read_stations`.

    Returns
    -------
    dict of pandas.DataFrame
        The tables "regressions" and "earthquakes".

    Examples
    --------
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
    """Refit the magnitude scaling of the GMPE of Si and Midorikawa (1999), as Kato and Kanno (2014) did.

    Parameters
    ----------
    earthquakes : list of (source, stations), optional
        Each earthquake with its observations, in the forms that `shake` takes.
    ground : path or xarray.Dataset, optional
        As for `shake`.
    output : path, optional
        The model file (TOML) to write, which `shake` takes as `model`. The tables are written beside it as CSV.
    records : path, DataFrame or a list of them, optional
        Instead of `earthquakes`, a table with event, mw, depth, type, distance (to the rupture, in km), and pga or pgv
        (on ground of Vs 600 m/s).
    shape : str
        Which of the two fits goes into the model file: "quadratic" or "linear".
    demo : bool
        As for `shake`.
    component : str, optional
        As for `shake`.

    Returns
    -------
    dict of pandas.DataFrame
        The tables "event_terms" and "polynomials".

    Examples
    --------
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
    """Fit a site amplification spectrum to each site unit, as the quartic curve of Senna and Midorikawa (2009).

    Parameters
    ----------
    earthquakes : list of (source, stations), optional
        Each earthquake with its observed response spectra, in the forms that `shake` takes.
    ground : path or xarray.Dataset, optional
        As for `shake`.
    output : path, optional
        The model file (TOML) to write, which `shake` takes as `site_model`. The tables are written beside it as CSV.
    hv : path, optional
        Instead of `earthquakes`, a table of sites with microtremor H/V spectral ratios. Its columns are file, and
        either lon and lat or unit.
    corrections : path, optional
        A TOML file of the factors alpha and beta that turn H/V into amplification. It is needed with `hv`.
    demo : bool
        As for `shake`.
    component : str, optional
        As for `shake`.

    Returns
    -------
    dict of pandas.DataFrame
        The tables "site_curves", "class_means", "quartics" and "peak_correlations".

    Examples
    --------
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
    """Fit a correction to a GMPE's AVS30 (Vs30) site term, by ridge regression.

    The correction is fitted for PGA, PGV, and spectral acceleration at 0.1, 0.3, 1 and 3 s.

    Parameters
    ----------
    earthquakes : list of (source, stations)
        Each earthquake with its observations, in the forms that `shake` takes.
    ground : path or xarray.Dataset, optional
        As for `shake`.
    output : path, optional
        The model file (TOML) to write, which `shake` takes as `site_model`. The tables are written beside it as CSV.
    model : str, path or GroundMotionModel, optional
        The GMPE whose site term is corrected. The default is "kanno2006".
    demo : bool
        As for `shake`.
    component : str, optional
        As for `shake`.

    Returns
    -------
    dict of pandas.DataFrame
        The table "held_out" has the standard deviation of each earthquake's log10 residuals when that earthquake is
        left out of the fit, beside the same figure for the published site models.

    Examples
    --------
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
    """Fit a regional (non-ergodic) ground-motion model like yure2027 to JMA's yearly intensity bulletins.

    Parameters
    ----------
    bulletins : path or list of path
        The bulletins as files, zip archives or folders, or tables with a row for each record.
    ground : path or xarray.Dataset, optional
        As for `shake`.
    output : path, optional
        The model file to write, such as "mine.npz", which `shake` takes as `model` or `intensity_model`.
    station_table : path, optional
        JMA's code_p.dat, which has the positions of the stations. The default is the one beside each bulletin.
    positions : path, optional
        A table of code, lon and lat. It locates the stations more precisely than code_p.dat, which gives whole minutes
        of arc.
    ruptures : list of (time, source), optional
        The time of an earthquake in Japan with its fault model, from which its distances are then measured.
    earthquakes : list of (source, stations), optional
        Earthquakes with observed response spectra, to fit the weights that carry the fitted terms over from intensity
        to PGV and SA. Without them, the weights of yure2027 are kept.
    component : str, optional
        As for `shake`.
    demo : bool
        As for `shake`.

    Returns
    -------
    dict of pandas.DataFrame
        The table "held_out" has the errors of JMA intensity in cross-validation.

    Examples
    --------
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
