"""A run that honours its stations: the fitted field, with a table and notes of what became of each station."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yure import jma
from yure.conditioning import plausibility
from yure.conditioning.field import Field
from yure.conditioning.fit import Fit, fit_field
from yure.conditioning.residuals import Sited, on_ground, some_names
from yure.maps.cellmap import Cells
from yure.maps.metadata import Metadata
from yure.messages import Message
from yure.models.measures import in_units, label, per_log10
from yure.readers.stations import table
from yure.rounding import significant
from yure.shaking.prediction import Prediction
from yure.shaking.scenario_map import correct

LOWER_BOUND = "lower bound"


@dataclass
class Conditioning:
    field: Field
    table: pd.DataFrame  # each station, whether it was used, its values as observed and mapped, and its residuals
    notes: list[str]
    bias: dict[str, float]  # of the event, in log10 or in whole intensity, by each measure's label

    def described(self, metadata: Metadata) -> Metadata:
        """A map's metadata, with what became of the stations."""
        rows = self.table
        return replace(
            metadata,
            stations_used=int(rows["used"].sum()),
            station_outliers=", ".join(rows.loc[_is_outlier(rows), "station"].astype(str)),
            station_lower_bounds=", ".join(rows.loc[rows["status"] == LOWER_BOUND, "station"].astype(str)) or None,
            event_bias=self.bias,
        )


def _is_outlier(rows: pd.DataFrame) -> pd.Series:
    return rows["why"].fillna("").ne("") & ~rows["used"]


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
    sites = stations.at_cell_centres().sites.take(first)
    correct(motion := prediction.at(sites), fit.field, sites, prediction)
    mapped = dict(zip(prediction.measures, motion.surface[:, place].astype(float), strict=True))
    if "intensity" in mapped:
        columns["mapped_intensity"] = in_units("intensity", mapped["intensity"]).round(2)
    for measure, observed in zip(fit.observed.measures, fit.observed.observed, strict=True):
        if measure in ("pga", "pgv") and np.isfinite(observed).any():
            columns[f"observed_{measure}"] = significant(10**observed, 4)
            columns[f"mapped_{measure}"] = significant(10 ** mapped[measure], 4)
    return columns


def _station_table(prediction: Prediction, fit: Fit, stations: Sited) -> pd.DataFrame:
    observed, is_bound = fit.observed, table.marked(stations.frame, "at_least")
    why = [f"{label(fault.measure)}: {fault.sign}" if fault else "" for fault in fit.faults]
    unused = [f"outlier in {label(fault.measure)}" if fault else "no measure of the model" for fault in fit.faults]
    status = np.where(fit.used, np.where(is_bound, LOWER_BOUND, "used"), unused).astype(object)
    residual_columns = {
        f"residual_{label(measure)}": row.round(3)
        for measure, row in zip(observed.measures, observed.values * observed.scale, strict=True)
        if np.isfinite(row).any()
    }
    where = [name for name in ("station", "name", "lon", "lat") if name in stations.frame]
    rows = stations.frame[where].assign(status=status, used=fit.used, rrup=observed.rrup.round(2))
    rows = rows.assign(**residual_columns, **_value_columns(prediction, fit, stations), why=why)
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
    outliers, bounds = rows[_is_outlier(rows)], rows[rows["status"] == LOWER_BOUND]
    if len(outliers):
        notes.append(Message("outlier_stations", count=len(outliers), names=_named(outliers)))
    if len(bounds):
        are_silent = (frame.loc[bounds.index, "intensity"] == jma.lower_bound(jma.UNREPORTED)).all()
        code = "silent_stations" if are_silent else "lower_bound_stations"
        notes.append(Message(code, count=len(bounds), mark=jma.UNREPORTED, names=_named(bounds)))
    bias = {label(measure): float(np.round(value * per_log10(measure), 3)) for measure, value in fit.bias.items()}
    return Conditioning(fit.field, rows, notes, bias)
