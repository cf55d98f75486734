"""Working with observations."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from yure.api.opening import MapLike, open_ground
from yure.api.options import (
    MotionOptions,
    SourceLike,
    SourceOptions,
    StationOptions,
    StationsLike,
    checked_reach,
    equations_for,
    for_one_earthquake,
    options_among,
    prediction_for,
    station_frame,
)
from yure.arguments import expanding_home
from yure.errors import InputError, warn
from yure.files import atomic
from yure.files.inputs import PathLike, as_paths
from yure.fitting import model_files
from yure.models.base import GroundMotionModel
from yure.models.regional.model import RegionalModel
from yure.models.site import SiteModel
from yure.observations.residuals import observed_periods, on_ground
from yure.shaking import scenario_map
from yure.sources import reader

if TYPE_CHECKING:
    import geopandas as gpd

_COMPARED = ("learned", "senna2009", "avs30", "none", "calibrated", "senna2009-undivided")


class _ValidateOptions(MotionOptions, SourceOptions, StationOptions, total=False):
    pass


def _with_points(frame: pd.DataFrame) -> "gpd.GeoDataFrame":
    import geopandas as gpd

    points = gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame["lon"], frame["lat"]), crs="EPSG:6668")
    points.attrs = frame.attrs
    return points


@expanding_home
def read_stations(
    files: StationsLike,
    *,
    station_table: PathLike | None = None,
    event: str | None = None,
    component: str | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
) -> "gpd.GeoDataFrame":
    """Read observations in any format, or a DataFrame of them, into one table, with a row a station.

    The columns are station, lon and lat, and any of pga and sa(T) in cm/s² and pgv in cm/s (all as the geometric mean
    of the horizontals), pga_vertical, intensity, class_only, truncated (the intensity is cut to one decimal, as JMA
    lists it) and time. Flagged values are empty.

    station_table: JMA's code_p.dat, for bulletins and telegrams; by default the one beside the file.
    event: the time in Japan of one earthquake in a bulletin or among records, such as "2007-07-16T10:13".
    component: "geometric-mean", "larger", "vector" or "vertical", for a table that does not say.
    lon_field, lat_field, crs, layer: how a table is read, as for `sample`.
    """
    options = options_among(locals(), StationOptions)
    frame = station_frame(files, options)
    warn(*frame.attrs["notes"])
    return _with_points(frame)


def _site_models(choices: Iterable[PathLike] | None, model: GroundMotionModel) -> list[SiteModel]:
    chosen = {}
    for choice in _COMPARED if choices is None else choices:
        try:
            site_model = model_files.choose_site_model(choice, model)
            chosen[site_model.name] = site_model
        except InputError:
            if choices is not None:
                raise
    return list(chosen.values())


@expanding_home
def validate(
    source: SourceLike,
    stations: StationsLike,
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    site_models: Iterable[PathLike] | None = None,
    max_distance: float = 200.0,
    demo: bool = False,
    model: PathLike | None = None,
    intensity_model: PathLike | None = None,
    nonlinear: bool | None = None,
    periods: float | Iterable[float] | None = None,
    magnitude_cap: float | str | None = None,
    mw: float | None = None,
    mj: float | None = None,
    depth: float | None = None,
    type: str | None = None,
    station_table: PathLike | None = None,
    event: str | None = None,
    component: str | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Compare the map of one earthquake with its stations, for each site model. The options are those of `shake`.

    Returns the count, bias, standard deviation and RMS of log10(observed / predicted) by site model and measure;
    for intensity, of the plain difference. Where a map would take its intensity from another model, as it does from
    yure2026 by default, the first row is that intensity, with the model's name in place of a site model. `output` gets
    every table as CSV, and validation.html.
    """
    from yure.observations import validation

    options = options_among(locals(), _ValidateOptions)
    reach, compared = (
        checked_reach(max_distance),
        _site_models(site_models, model_files.choose_model(options.get("model"))),
    )
    equations = replace(equations_for(options, "none"), site_model=compared[0])
    equations = for_one_earthquake(equations, options, defaults=options.get("model") is None and site_models is None)
    prediction = prediction_for(reader.read_one(source), equations, options)
    cellmap, inputs = open_ground(ground, options.get("demo", False))
    sited = on_ground(station_frame(stations, options), cellmap.cells)
    periods = (
        observed_periods(sited.frame, prediction) if options.get("periods") is None else prediction.equations.periods
    )
    prediction = prediction.with_equations(periods=periods)
    rows = validation.station_rows(prediction, sited, compared, reach)
    notes = [*prediction.notes, *sited.notes]
    notes += [
        f"calibrated was {each.citation}, and flatters those"
        for each in compared
        if each.name == "calibrated" and output
    ]
    for each in filter(None, (prediction, prediction.of_intensity_model)):
        if isinstance(learned := each.equations.model, RegionalModel):
            fitted_on = learned.content.about.fitted_on
            notes.append(
                f"{learned.name} was fitted on {fitted_on}, and flatters those; docs/accuracy.md has fair scores"
            )
    attrs = scenario_map.derived_attrs("validation", prediction.source.name, cellmap, inputs, notes) | prediction.attrs
    warn(*str(attrs["warnings"]).splitlines())
    summary = validation.statistics(rows)
    if output is not None:
        from yure.outputs.tables.writers import write_csv
        from yure.outputs.web.validation_report import validation_page

        tables = {
            "summary": summary,
            "residuals": rows,
            "by_distance": validation.by_distance(rows),
            "by_class": validation.by_class(rows),
        }
        tables |= {"wilcoxon": validation.wilcoxon(rows), "left_out": validation.left_out(prediction, sited, reach)}
        with atomic.new_results(output, "validation") as stage:
            for name, frame in tables.items():
                write_csv(stage.path(f"{name}.csv"), frame.round(5), synthetic=cellmap.synthetic)
            stage.write_text("validation.html", validation_page(attrs, tables, reach))
    return summary


@expanding_home
def source_area(
    stations: StationsLike,
    plates: PathLike | Iterable[PathLike],
    ground: "MapLike | None" = None,
    output: PathLike | None = None,
    *,
    mw: float = 8.0,
    intensity: float = 4.5,
    min_stations: int = 10,
    max_ratio: float = 0.2,
    depths: tuple[float, float] = (5.0, 80.0),
    spacing: float = 0.1,
    stray_distance: float = 50.0,
    time_step: float = 20.0,
    demo: bool = False,
    station_table: PathLike | None = None,
    event: str | None = None,
    component: str | None = None,
    lon_field: str | None = None,
    lat_field: str | None = None,
    crs: str | int | None = None,
    layer: str | Iterable[str] | None = None,
) -> "gpd.GeoDataFrame":
    """Estimate the source area of a great earthquake from intensities, by the method of Ueno, Katsumata and Yokota.

    Returns each plate point that has `min_stations` near it: lon, lat, depth (km), stations, against, ratio, in_area
    and stray. `output` gets GIS layers, pictures and source.toml. If the reports show no such earthquake, this raises
    an InputError. docs/source-area.md explains the thresholds.
    """
    from yure.observations import source_area as method
    from yure.observations.plates import read_plates
    from yure.outputs.source_area_folder import write_source_area

    options = options_among(locals(), StationOptions)
    if not 0.01 <= spacing <= 1:
        raise InputError(f"--spacing {spacing:g}: it must be from 0.01 to 1 degree.")
    limits = method.Thresholds(mw, intensity, min_stations, max_ratio, stray_distance)
    cellmap, inputs = open_ground(ground, demo)
    sited = on_ground(station_frame(stations, options), cellmap.cells, latest=False)
    plate, reports = read_plates(as_paths(plates), spacing, depths), method.reports(sited)
    points = method.estimate(method.strongest(reports), plate, limits)
    attrs = scenario_map.derived_attrs("source_area", "Source area from intensities", cellmap, inputs, sited.notes)
    warn(*str(attrs["warnings"]).splitlines())
    if output is not None:
        steps = method.over_time(reports, plate, limits, time_step)
        with atomic.new_results(output, "source-area") as stage:
            write_source_area(
                stage, points, steps, reports, attrs | {"magnitude": mw, "depth": method.DEPTH, "spacing": spacing}
            )
    return _with_points(points)
