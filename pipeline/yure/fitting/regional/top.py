"""The top of the scale, which damage depends on, and which the many weak records would otherwise decide.

Both of its figures are measured on earthquakes that were left out of the fit. Where there are few strong records, each
stays near what all of JMA's bulletins give.
"""

import numpy as np
import pandas as pd

from yure.fitting.regional.scatter import near_records, stated_variance
from yure.models.regional import physics, sigma
from yure.models.regional.content import Scatter

_STRONG = 5.0  # as mapped
_USUAL_TOP_LOSS, _USUAL_SIGMA_LOSS = 0.2, 0.2
_PRIOR_RECORDS, _TYPICAL_EXCESS = 30, 0.5  # the usual figures count as so many records, so far into the top
_GREATEST_LOSS = 0.4


def top_loss(scored: pd.DataFrame) -> float:
    """The slope at which the errors of intensity fall as the mapped value rises into the top of the scale."""
    near = near_records(scored)
    excess, prior = physics.over_top(near["predicted"].to_numpy()), _PRIOR_RECORDS * _TYPICAL_EXCESS**2
    slope = (prior * _USUAL_TOP_LOSS - 2 * near["intensity"].to_numpy() @ excess) / (prior + excess @ excess)
    return round(float(np.clip(slope, 0, _GREATEST_LOSS)), 3)


def lowered(scored: pd.DataFrame, loss: float) -> pd.DataFrame:
    """The records as a model with that `top_loss` predicts them."""
    drop = loss * physics.over_top(scored["predicted"].to_numpy())
    return scored.assign(predicted=scored["predicted"] - drop, intensity=scored["intensity"] + drop / 2)


def sigma_loss(scored: pd.DataFrame, scatter: Scatter) -> float:
    """The share of sigma to take away, so that it is the RMS error where strong shaking is mapped."""
    strong = near_records(scored).query(f"predicted >= {_STRONG}")
    weight = sigma.strength(strong["level"].to_numpy()).sum()
    if not weight:
        return _USUAL_SIGMA_LOSS
    too_wide = 1 - np.sqrt((strong["intensity"] ** 2).sum() / stated_variance(strong, scatter).sum())
    loss = (_PRIOR_RECORDS * _USUAL_SIGMA_LOSS + len(strong) * too_wide) / (_PRIOR_RECORDS + weight)
    return round(float(np.clip(loss, 0, _GREATEST_LOSS)), 3)
