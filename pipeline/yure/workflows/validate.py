"""One earthquake's map against its stations, for each site model."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from yure.conditioning import validation
from yure.conditioning.residuals import observed_periods, on_ground
from yure.errors import InputError, warn
from yure.files import atomic
from yure.files.inputs import PathLike
from yure.messages import Message
from yure.models import Gmpe
from yure.models.site.terms import SiteTerms
from yure.readers import model_files
from yure.readers.model_files import SiteModelLike
from yure.shaking import scenario_map
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.workflows.map_inputs import MapLike, open_ground
from yure.workflows.options import MapOptions, ModelOptions, checked_reach

_COMPARED = ("learned", "senna2009", "avs30", "none", "calibrated", "senna2009-undivided")


def _site_models(choices: Iterable[SiteModelLike] | None, model: Gmpe) -> list[SiteTerms]:
    chosen: dict[str, SiteTerms] = {}
    for choice in _COMPARED if choices is None else choices:
        try:
            site_model = model_files.choose_site_model(choice, model)
        except InputError:
            if choices is not None:
                raise
            continue
        if chosen.setdefault(site_model.name, site_model) != site_model:
            raise InputError(f"site_models: two are called {site_model.name}. Give each a name of its own.")
    if not chosen:
        raise InputError("site_models is empty. Name one or more, or leave it out to compare all.")
    return list(chosen.values())


def compare(
    source: Source,
    stations: pd.DataFrame,
    ground: "MapLike | None",
    output: PathLike | None,
    site_models: Iterable[SiteModelLike] | None,
    models: ModelOptions,
    options: MapOptions,
) -> pd.DataFrame:
    """The summary of residuals by site model and measure. `output` gets every table, and a page about them."""
    compared = _site_models(site_models, model_files.choose_model(models.model))
    is_default = models.model is None and site_models is None  # and the first is then the default site model
    composite = (models if is_default else replace(models, site_model=compared[0])).composite()
    prediction, reach_km = Prediction(source, composite), checked_reach(options.max_distance)
    cellmap, inputs = open_ground(ground, options.demo)
    sited = on_ground(stations, cellmap.cells)
    if models.periods is None:
        prediction = prediction.with_equations(periods=observed_periods(sited.frame, prediction))
    rows = validation.station_rows(prediction, sited, compared, reach_km)

    notes = [*prediction.notes, *sited.notes]
    if output is not None:
        notes += [Message("calibrated_flatters", citation=m.citation) for m in compared if m.name == "calibrated"]
    learned = [part.model for part in composite.parts if part.model.learned_from]
    notes += [Message("flattered", model=model.name, records=model.learned_from) for model in learned]
    metadata = prediction.described(scenario_map.metadata_on(cellmap, "validation", source.name, inputs, notes))
    warn(*metadata.warnings)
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
            stage.write_text("validation.html", validation_page(metadata, tables, reach_km))
    return summary
