"""Whether stations can be of this earthquake, and in the units that they claim."""

import re
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from yure.conditioning.great_earthquakes import by_learned_model
from yure.conditioning.residuals import Residuals, Sited, observed_periods, residuals
from yure.errors import InputError
from yure.grid import geodesy
from yure.messages import Message
from yure.models.measures import label, per_log10
from yure.shaking.prediction import Prediction

_OTHER_TIME_S, _OTHER_PLACE_KM, _OTHER_SIZE = 180, 150.0, 1.2
_SATURATED_MAGNITUDE = 8.0  # agencies' first magnitudes stop near this
# Median residuals in log10, or in half the intensity. %g read as cm/s² is 0.99.
_ODD, _WRONG_UNIT, _WRONG_INTENSITY, _WRONG_FOR_FEW = 0.7, 0.85, 1.25, 1.6
_FEW_STATIONS, _PATTERN_STATIONS = 3, 20
_WILD_SCATTER, _LEAST_CORRELATION = 0.35, 0.3


def _check_report(prediction: Prediction, report: dict, *, is_chosen: bool) -> bool:
    """Refuse a report of another earthquake. Return whether its hypocentre and magnitude show it to be of this one."""
    source, start = prediction.source, f"{report['where']}: the report is of another earthquake"
    if report["is_own"]:
        return True
    ids = [re.fullmatch(r"JMA (\d+)", reference) for reference in (source.reference, report["reference"])]
    if ids[0] and ids[1] and ids[0][1] != ids[1][1]:
        raise InputError(f"{start}, with the ID {ids[1][1]}; the source has {ids[0][1]}.")
    if source.time and report["time"] and not is_chosen:
        time = datetime.fromisoformat(report["time"])
        if abs((time - source.time).total_seconds()) > _OTHER_TIME_S:
            raise InputError(
                f"{start}, at {time:%Y-%m-%dT%H:%M}; the source is at {source.time:%Y-%m-%dT%H:%M}. If the source's "
                "time is wrong, name the report's with --event."
            )
    if report["lon"] is None:
        return False
    epicentre = geodesy.to_xyz(report["lon"], report["lat"], source.focus[2])
    if (km := prediction.surface.distance(epicentre[None]).item()) > _OTHER_PLACE_KM:
        raise InputError(f"{start}, {km:,.0f} km from {source.name}. Give the report of this one.")
    if report["magnitude"] is None or source.magnitude is None:
        return source.time is not None
    own, reported = (min(magnitude, _SATURATED_MAGNITUDE) for magnitude in (source.magnitude, report["magnitude"]))
    if abs(own - reported) > _OTHER_SIZE:
        raise InputError(
            f"{start}, of magnitude {report['magnitude']:g}; {source.name} has {source.magnitude:.1f}. If the source's "
            "is wrong, give --mw or --mj."
        )
    return True


@dataclass(order=True)
class _Misfit:
    """`size` is 1 or more for stations that cannot be right."""

    size: float
    message: str = ""
    is_odd: bool = False
    may_be_unit: bool = False


def _misfit(found: Residuals, rows: np.ndarray) -> _Misfit:
    """The worst of the measures, at these stations."""
    misfits = [_Misfit(0.0)]
    for measure, observed, predicted in zip(found.measures, found.observed, found.predicted, strict=True):
        seen = rows & np.isfinite(observed)
        if not seen.any():
            continue
        residual = observed[seen] - predicted[seen]
        median = float(np.median(residual))
        limit = _WRONG_INTENSITY if measure == "intensity" else _WRONG_UNIT
        side = "above" if median > 0 else "below"
        message = Message(f"times_{side}", measure=label(measure), factor=10 ** abs(median))
        if measure == "intensity":
            message = Message(f"intensity_{side}", gap=per_log10(measure) * abs(median))
        size = abs(median) / (_WRONG_FOR_FEW if seen.sum() < _FEW_STATIONS else limit)
        misfits.append(_Misfit(size, message, abs(median) > _ODD, measure != "intensity"))
        if seen.sum() >= _PATTERN_STATIONS and min(observed[seen].std(), predicted[seen].std()) > 0:
            follows = np.corrcoef(observed[seen], predicted[seen])[0, 1] >= _LEAST_CORRELATION
            if not follows and residual.std() > _WILD_SCATTER:
                misfits.append(_Misfit(1.0, Message("no_fall_with_distance", measure=label(measure)), True))
    return max(misfits)


def _with_observed_periods(prediction: Prediction, stations: Sited) -> Residuals:
    return residuals(prediction.with_equations(periods=observed_periods(stations.frame, prediction)), stations)


def check(prediction: Prediction, stations: Sited, *, is_chosen: bool) -> list[str]:
    """Refuse any input whose stations are of another earthquake or in a wrong unit. Return the warnings."""
    attrs, notes = stations.frame.attrs, list[str]()
    report = attrs.get("report")
    is_vouched_for = report is not None and _check_report(prediction, report, is_chosen=is_chosen)
    found, second = _with_observed_periods(prediction, stations), None
    starts = attrs.get("inputs") or {0: "the stations"}
    input_of = np.searchsorted(list(starts), stations.frame.index, side="right") - 1
    for number, name in enumerate(starts.values()):
        misfit = _misfit(found, input_of == number)
        # The published models fail for deep and for great earthquakes, and that is no fault of the stations.
        if misfit.is_odd and prediction.equations.model.component != "vertical":
            second = second or _with_observed_periods(by_learned_model(prediction), stations)
            other = _misfit(second, input_of == number)
            misfit = min(misfit, other) if other.message else misfit
        if misfit.size >= 1 and not (is_vouched_for and name == report["where"] and not misfit.may_be_unit):
            raise InputError(
                f"{name}: {misfit.message}. Check the units (cm/s² and cm/s, or a header such as `pga (g)`), and that "
                "they are of this earthquake."
            )
        if misfit.is_odd:
            notes.append(Message("stations_odd", misfit=misfit.message))
    return notes
