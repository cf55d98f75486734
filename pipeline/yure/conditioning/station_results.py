"""A run that honours its stations: the fitted field, with a table and notes of what became of each station."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yure import jma
from yure.conditioning import kriging, plausibility
from yure.conditioning.fit import Fit, fit_field
from yure.conditioning.residuals import Sited, on_ground, some_names
from yure.maps.cellmap import Cells
from yure.models.periods import label
from yure.readers.stations import table
from yure.rounding import significant
from yure.shaking.prediction import Prediction
from yure.shaking.scenario_map import corrected


@dataclass
class Conditioning:
    field: kriging.Field
    table: pd.DataFrame  # each station, whether it was used, its values as observed and mapped, and its residuals
    notes: list[str]
    attrs: dict[str, object]


def _intensity_columns(frame: pd.DataFrame) -> dict[str, object]:
    if "intensity" not in frame:
        return {}
    listed = frame["intensity"].to_numpy(float)
    classes = np.array([*jma.CLASSES, ""], dtype=object)[jma.class_index(listed)]
    classes[table.marked(frame, "at_least")] += " or more"
    instrumental = np.where(table.marked(frame, "class_only"), np.nan, listed.round(2))
    return {"observed_class": classes, "observed_intensity": instrumental}


def _value_columns(prediction: Prediction, fit: Fit, stations: Sited) -> dict[str, object]:
    """What each station observed, and what the map has in its cell. PGA and PGV are in the model's component."""
    columns = _intensity_columns(stations.frame)
    _, first, place = np.unique(stations.cell, return_index=True, return_inverse=True)
    motion = corrected(prediction, fit.field, stations.at_cell_centres().sites.take(first))
    mapped = dict(zip(prediction.equations.measures, motion.surface[:, place].astype(float), strict=True))
    if "intensity" in mapped:
        columns["mapped_intensity"] = (2 * mapped["intensity"]).round(2)
    for measure, observed in zip(fit.observed.measures, fit.observed.observed, strict=True):
        if measure in ("pga", "pgv") and np.isfinite(observed).any():
            columns[f"observed_{measure}"] = significant(10**observed, 4)
            columns[f"mapped_{measure}"] = significant(10 ** mapped[measure], 4)
    return columns


def _station_table(prediction: Prediction, fit: Fit, stations: Sited) -> pd.DataFrame:
    observed, is_bound = fit.observed, table.marked(stations.frame, "at_least")
    measure, _, why = np.array([fault.partition(": ") for fault in fit.faults], dtype=object).T
    status = np.select(
        [fit.used & is_bound, fit.used, why != ""], ["lower bound", "used", "outlier in " + measure], fit.faults
    )
    residual_columns = {
        f"residual_{label(measure)}": row.round(3)
        for measure, row in zip(observed.measures, observed.values * observed.scale, strict=True)
        if np.isfinite(row).any()
    }
    where = [name for name in ("station", "name", "lon", "lat") if name in stations.frame]
    rows = stations.frame[where].assign(status=status, used=fit.used, rrup=observed.rrup.round(2))
    rows = rows.assign(
        **residual_columns, **_value_columns(prediction, fit, stations), why=np.where(why != "", fit.faults, "")
    )
    off_land = stations.off_map[where].assign(status="off the land", used=False, **_intensity_columns(stations.off_map))
    return pd.concat([rows, off_land]).sort_index()


def _named(rows: pd.DataFrame) -> str:
    return f"{some_names(rows)} (station_residuals.csv)"


def condition(prediction: Prediction, ground: Cells, frame: pd.DataFrame, *, is_chosen: bool = False) -> Conditioning:
    """`is_chosen` says that the user picked the stations' earthquake by its time."""
    stations = on_ground(frame, ground)
    notes = stations.notes + plausibility.check(prediction, stations, is_chosen=is_chosen)
    fit = fit_field(prediction, stations)
    rows = _station_table(prediction, fit, stations)
    outliers, bounds = rows[rows["status"].str.startswith("outlier")], rows[rows["status"] == "lower bound"]
    if len(outliers):
        notes.append(f"{len(outliers)} stations are outliers and are left out: {_named(outliers)}")
    if len(bounds) and (bounds["observed_class"] != "5- or more").any():
        notes.append(
            f"{len(bounds)} stations give only a lower bound, so shaking there may be stronger than mapped: "
            f"{_named(bounds)}"
        )
    elif len(bounds):
        notes.append(
            f"{len(bounds)} stations have sent no value, and count as at least 5-lower ({jma.UNREPORTED}), so shaking "
            f"there may be stronger than mapped: {_named(bounds)}"
        )
    biases = (fit.bias * fit.observed.scale[:, 0]).round(3).tolist()
    attrs = {
        "stations_used": int(rows["used"].sum()),
        "station_outliers": ", ".join(outliers["station"].astype(str)),
        "event_bias": json.dumps(dict(zip(map(label, fit.observed.measures), biases, strict=True))),
    }
    if len(bounds):
        attrs["station_lower_bounds"] = ", ".join(bounds["station"].astype(str))
    return Conditioning(fit.field, rows, notes, dict(attrs))
