"""Stations whose records look like a broken instrument's. Strong shaking alone is no such sign."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from yure.conditioning.neighbours import UNUSED, Network
from yure.models import Measure, correlation

_SIGMAS, _FEWEST_TO_JUDGE, _ROUNDS = 4.0, 4, 8
# Each is a gap in log10 of the motion, or in half the intensity, from what the neighbours predict.
_DEAD = 1.0  # a tenth of the motion, or two units of intensity less
_WRONG_GAIN = 1.3  # twenty times the motion
_SPIKE = 0.9  # eight times more than any other measure of the same station exceeds it


class InstrumentFault(NamedTuple):
    measure: Measure  # the one that shows it most
    sign: str


def _signs(measures: Sequence[Measure], gaps: np.ndarray) -> dict[str, np.ndarray]:
    """For each kind of fault, the measures and stations that show it. `gaps` is (measures, stations), with NaN."""
    is_amplitude = np.array([[measure != "intensity"] for measure in measures])
    has_intensity = (np.isfinite(gaps) & ~is_amplitude).any(axis=0)
    ranked = np.sort(np.nan_to_num(gaps, nan=-np.inf), axis=0)
    greatest, second = ranked[-1], ranked[-2] if len(ranked) > 1 else np.full(gaps.shape[1], -np.inf)
    return {
        "far below its neighbours, as if dead": gaps < -_DEAD,
        "far above its other measures, as in a spike": is_amplitude
        & (gaps == greatest)
        & np.isfinite(second)
        & (gaps - second > _SPIKE),
        "over 20 times its neighbours, as with a wrong gain": is_amplitude & ~has_intensity & (gaps > _WRONG_GAIN),
    }


def mean_by_place(values: np.ndarray, place: np.ndarray, places: int) -> np.ndarray:
    """From (measures, stations) to (measures, places), with NaN where a place has no value."""
    return pd.DataFrame(values.T).groupby(place).mean().reindex(range(places)).to_numpy(copy=True).T


def find_faults(
    measures: Sequence[Measure], z: np.ndarray, sigma: np.ndarray, place: np.ndarray, network: Network
) -> list[InstrumentFault | None]:
    """For each station, what is wrong with it, if anything is.

    `z` holds residuals in units of `sigma`, as (measures, stations), and `place` each station's place in the network.
    """
    faults = np.full(z.shape[1], None, dtype=object)
    is_observed = np.isfinite(z).any(axis=1)
    measures, z, sigma = (
        [m for m, seen in zip(measures, is_observed, strict=True) if seen],
        z[is_observed],
        sigma[is_observed],
    )
    if not measures:
        return faults.tolist()
    centred = z - np.nanmedian(z, axis=1, keepdims=True)
    between = correlation.between(measures)
    for _ in range(_ROUNDS):
        sound = ~faults.astype(bool)
        at_places = mean_by_place(centred[:, sound], place[sound], len(network))
        is_known = np.isfinite(at_places).any(axis=0)
        if is_known.sum() < _FEWEST_TO_JUDGE:
            break
        left_out = network.left_out(np.where(is_known, correlation.NUGGET, UNUSED))
        errors = centred - left_out.predicted(correlation.carried(at_places, between)[0])[:, place]
        scores = abs(errors) / np.sqrt(correlation.variance(left_out.explained, correlation.USUAL_SCATTER))[place]
        worst, found = np.zeros(z.shape[1]), faults.copy()
        for why, shown in _signs(measures, errors * sigma).items():
            score = np.where(shown & sound & (scores > _SIGMAS), scores, 0)
            for station in np.flatnonzero(score.max(axis=0) > worst):
                found[station] = InstrumentFault(measures[score[:, station].argmax()], why)
            worst = np.maximum(worst, score.max(axis=0))

        # A wild station spoils the prediction of its neighbours too, so only the wildest of a neighbourhood is judged.
        wildest = np.zeros(len(network))
        np.maximum.at(wildest, place, np.where(sound, np.nan_to_num(scores).max(axis=0), 0))
        rival = np.where(abs(left_out.weights) > 0.02, wildest[left_out.near], 0).max(axis=1)
        is_new = (worst > 0) & (wildest >= rival)[place]
        faults[is_new] = found[is_new]
        if is_new.sum() in (0, (worst > 0).sum()):
            break
    return faults.tolist()
