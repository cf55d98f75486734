"""One earthquake's map against its stations, for each site model."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from yure.conditioning import validation
from yure.conditioning.residuals import observed_periods, on_ground
from yure.errors import InputError, warn
from yure.files import atomic
from yure.files.inputs import PathLike
from yure.models.base import GroundMotionModel
from yure.models.regional.model import RegionalModel
from yure.models.site.terms import SiteModel
from yure.readers import model_files
from yure.shaking import scenario_map
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.workflows.map_inputs import MapLike, open_ground
from yure.workflows.options import (
    MotionOptions,
    SourceOptions,
    StationOptions,
    StationsLike,
    equations_for,
    for_one_earthquake,
    prediction_for,
    station_frame,
)

_COMPARED = ("learned", "senna2009", "avs30", "none", "calibrated", "senna2009-undivided")


class ValidateOptions(MotionOptions, SourceOptions, StationOptions, total=False):
    pass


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


def _flattered(prediction: Prediction) -> list[str]:
    """A note for each learned model, which does better on the earthquakes that it was fitted on."""
    models = [each.equations.model for each in (prediction, prediction.of_intensity_model) if each]
    return [
        f"{model.name} was fitted on {model.content.about.fitted_on}, and flatters those; docs/accuracy.md has fair "
        "scores"
        for model in models
        if isinstance(model, RegionalModel)
    ]


def compare(
    source: Source,
    stations: StationsLike,
    ground: "MapLike | None",
    output: PathLike | None,
    site_models: Iterable[PathLike] | None,
    reach_km: float,
    options: ValidateOptions,
) -> pd.DataFrame:
    """The summary of residuals by site model and measure. `output` gets every table, and a page about them."""
    compared = _site_models(site_models, model_files.choose_model(options.get("model")))
    if not compared:
        raise InputError("site_models is empty. Name one or more, or leave it out to compare all.")
    equations = replace(equations_for(options, "none"), site_model=compared[0])
    equations = for_one_earthquake(equations, options, defaults=options.get("model") is None and site_models is None)
    prediction = prediction_for(source, equations, options)
    cellmap, inputs = open_ground(ground, options.get("demo", False))
    sited = on_ground(station_frame(stations, options), cellmap.cells)
    if options.get("periods") is None:
        prediction = prediction.with_equations(periods=observed_periods(sited.frame, prediction))
    rows = validation.station_rows(prediction, sited, compared, reach_km)

    notes = [*prediction.notes, *sited.notes]
    if output is not None:
        notes += [f"calibrated was {m.citation}, and flatters those" for m in compared if m.name == "calibrated"]
    notes += _flattered(prediction)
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
            "wilcoxon": validation.wilcoxon(rows),
            "left_out": validation.left_out(prediction, sited, reach_km),
        }
        with atomic.new_results(output, "validation") as stage:
            for name, frame in tables.items():
                write_csv(stage.path(f"{name}.csv"), frame.round(5), synthetic=cellmap.synthetic)
            stage.write_text("validation.html", validation_page(attrs, tables, reach_km))
    return summary
