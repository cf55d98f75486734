"""Two-stage regression (Iai, Kurata and Mukai): log Y = a log X + b M + c.

Large earthquakes are recorded farther away, so one pooled regression trades distance against magnitude and finds too
gentle a slope. The first stage fits the slope within each earthquake, where magnitude is constant. The slopes are
averaged by their numbers of records, and the second stage fits magnitude with that slope fixed. The authors found
slopes of -1.83 in two stages and -1.22 pooled. The model file takes the two-stage fit.
"""

import numpy as np
import pandas as pd

from yure.errors import InputError
from yure.models.measures import Measure, label
from yure.readers import model_files
from yure.readers.stations import table

LEAST_RECORDS = 5
_ANY_DEPTH_KM = (0.0, 700.0)


def regressions(records: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From event, magnitude, distance and log_y: both fits, and each earthquake's own slope."""
    records = records.assign(log_x=np.log10(records["distance"]))
    slopes = [
        (event, group["magnitude"].iloc[0], len(group), np.polyfit(group["log_x"], group["log_y"], 1)[0])
        for event, group in records.groupby("event", sort=False)
        if len(group) >= LEAST_RECORDS and np.ptp(group["log_x"]) > 1e-6
    ]
    events = pd.DataFrame(slopes, columns=["event", "magnitude", "records", "slope"])
    if events.empty or records["magnitude"].nunique() < 2:
        raise InputError(
            f"the fit needs two magnitudes or more, and an earthquake with {LEAST_RECORDS} records at "
            "different distances."
        )
    design, y = np.c_[records["log_x"], records["magnitude"], np.ones(len(records))], records["log_y"].to_numpy()
    slope = np.average(events["slope"], weights=events["records"])
    fits = {
        "two-stage": np.r_[slope, np.linalg.lstsq(design[:, 1:], y - slope * design[:, 0])[0]],
        "pooled": np.linalg.lstsq(design, y)[0],
    }
    rows = [
        (name, *fit, np.std(y - design @ fit), np.corrcoef(y, design @ fit)[0, 1], records["event"].nunique(), len(y))
        for name, fit in fits.items()
    ]
    return pd.DataFrame(
        rows, columns=["method", "a", "b", "c", "sigma", "correlation", "earthquakes", "records"]
    ), events


def fit(records: pd.DataFrame, measure: Measure, component: str, origin: str) -> model_files.Fitted:
    """The two-stage fit of one measure as a model. `origin` names the files of the records."""
    records = records.assign(log_y=table.observed_logs(records, [measure], component)[0]).dropna(subset="log_y")
    if records.empty:
        raise InputError(f"the records hold no {label(measure)}. Choose another --measure, or raise --max-distance.")
    fits, events = regressions(records)
    two_stage = fits.iloc[0]
    content = model_files.AttenuationFile(
        fitted_on=f"{len(records):,} records of {two_stage['earthquakes']} earthquakes ({origin})",
        measure=measure,  # type: ignore[arg-type]
        component=component,  # type: ignore[arg-type]
        magnitude_scale=records["scale"].iloc[0],
        a=float(two_stage["a"]),
        b=float(two_stage["b"]),
        c=float(two_stage["c"]),
        sigma=float(two_stage["sigma"]),
        magnitudes=model_files.span(records["magnitude"]),
        depths=model_files.span(records["depth"]) if "depth" in records else _ANY_DEPTH_KM,
        distances=model_files.span(records["distance"]),
    )
    return model_files.Fitted(content, {"regressions": fits, "earthquakes": events})
