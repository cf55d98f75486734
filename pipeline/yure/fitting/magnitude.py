"""The magnitude term of Si and Midorikawa (1999), fitted as by Kato and Kanno (2014)."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from yure.conditioning.residuals import Sited, residuals
from yure.errors import InputError
from yure.files.inputs import one_file
from yure.fitting.records import read_table
from yure.models import Earthquake
from yure.models.gmpe.si_midorikawa_1999 import SiMidorikawa1999
from yure.readers import model_files
from yure.readers.stations import table
from yure.shaking.prediction import Prediction

MODEL = SiMidorikawa1999()
REACH_KM, LEAST_RECORDS, LEAST_MW = 200.0, 10, 5.8
_RISES_UNTIL = 10.0


def bedrock_records(events: list[tuple[Prediction, Sited]]) -> pd.DataFrame:
    frames = []
    for number, (prediction, stations) in enumerate(events, start=1):
        found, quake = residuals(prediction, stations), prediction.quakes[0]
        bedrock = found.observed[:2] - prediction.equations.amplification(stations.sites)
        about = {
            "event": f"{number} {prediction.source.name}",
            "mw": quake.magnitude,
            "depth": quake.depth,
            "type": quake.type,
        }
        frames += [
            pd.DataFrame({**about, "distance": found.rrup, "measure": m, "log_y": y})
            for m, y in zip(("pga", "pgv"), bedrock, strict=True)
        ]
    return pd.concat(frames)


def table_records(paths: list[Path], component: str) -> pd.DataFrame:
    """As `bedrock_records`, from tables whose values are on bedrock already."""
    frames = []
    for path in paths:
        wide = read_table(one_file(path), component)
        if wide["scale"].iloc[0] != "Mw" or not {"depth", "type"} <= set(wide.columns):
            raise InputError(f"{path}: needs the columns mw, depth and type.")
        for measure in ("pga", "pgv"):
            log_y = table.observed_logs(wide, [measure], MODEL.component)[0]
            frames.append(wide.assign(mw=wide["magnitude"], measure=measure, log_y=log_y))
    if not frames:
        raise InputError("records is empty. Give a table of them.")
    return pd.concat(frames)


def event_terms(records: pd.DataFrame) -> pd.DataFrame:
    """The term A = a Mw + e of each earthquake and measure, with near records weighted up.

    `records` has event, mw, depth, type, distance, measure and log_y, with PGV on ground of Vs 600 m/s.
    """
    rows = []
    chosen = records[(records["distance"] <= REACH_KM) & (records["mw"] >= LEAST_MW)].dropna(subset="log_y")
    for (event, measure), group in chosen.groupby(["event", "measure"], sort=False):
        if len(group) >= LEAST_RECORDS:
            quake, km = Earthquake(*group[["mw", "depth", "type"]].iloc[0]), group["distance"].to_numpy()
            rest = (MODEL.median([measure], quake, km) - MODEL.magnitude_term([measure], quake))[0]
            weights = np.array([6, 3, 1.5, 1])[np.searchsorted([25, 50, 75], km)]
            rows.append(
                (
                    event,
                    measure,
                    quake.type,
                    quake.magnitude,
                    len(km),
                    np.average(group["log_y"] - rest, weights=weights),
                )
            )
    return pd.DataFrame(rows, columns=["event", "measure", "type", "mw", "records", "term"])


def line_and_parabola(mw: np.ndarray, term: np.ndarray) -> dict[str, np.ndarray]:
    """Coefficients of Mw², Mw and 1, with large earthquakes weighted up. The parabola may not fall before Mw 10."""
    root = np.sqrt(np.array([1, 2, 4, 8])[np.searchsorted([6.5, 7.5, 8.5], mw, side="right")])
    parabola = np.polyfit(mw, term, 2, w=root)
    for end in (LEAST_MW, _RISES_UNTIL):
        if 2 * parabola[0] * end + parabola[1] < -1e-9:  # the best one that is allowed turns just there
            square, level = np.polyfit((mw - end) ** 2, term, 1, w=root)
            parabola = np.array([square, -2 * square * end, level + square * end**2])
            break
    return {"linear": np.r_[0, np.polyfit(mw, term, 1, w=root)], "quadratic": parabola}


def polynomials(terms: pd.DataFrame) -> pd.DataFrame:
    """By measure and type. A type without three magnitudes that span a unit takes the fit to all types together."""
    rows: list[tuple[Any, ...]] = []
    for (measure, kind), group in terms.groupby(["measure", "type"], sort=False):
        own = group["mw"].nunique() >= 3 and np.ptp(group["mw"]) >= 1
        used = group if own else terms[terms["measure"] == measure]
        if used["mw"].nunique() >= 3:
            for shape, fit in line_and_parabola(used["mw"].to_numpy(), used["term"].to_numpy()).items():
                rows.append((measure, kind, shape, *fit, len(used), kind if own else "all types"))
    if any(2 * square * mw + linear < -1e-6 for *_, square, linear, _, _, _ in rows for mw in (LEAST_MW, _RISES_UNTIL)):
        raise InputError("in these records shaking falls with magnitude. Add earthquakes, over a wider range of Mw.")
    if not rows:
        raise InputError(
            f"the fit needs three magnitudes from Mw {LEAST_MW}, each with {LEAST_RECORDS} records of PGA or "
            f"PGV within {REACH_KM:g} km."
        )
    return pd.DataFrame(
        rows, columns=["measure", "type", "shape", "square", "linear", "constant", "earthquakes", "fitted_to"]
    )


def fit(records: pd.DataFrame, shape: str, origin: str) -> model_files.Fitted:
    """The model with the "linear" or the "quadratic" magnitude term. `records` are as for `event_terms`."""
    terms = event_terms(records)
    fits = polynomials(terms)
    chosen = [
        model_files.MagnitudeTerm(measure=row.measure, type=row.type, polynomial=(row.square, row.linear, row.constant))
        for row in fits[fits["shape"] == shape].itertuples()
    ]
    content = model_files.MagnitudeFile(fitted_on=origin, magnitudes=model_files.span(terms["mw"]), term=chosen)
    return model_files.Fitted(content, {"event_terms": terms, "polynomials": fits})
