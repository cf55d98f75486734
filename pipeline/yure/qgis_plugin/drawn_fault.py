"""A scenario from a line on the map, sized by the national recipe for crustal faults (HERP 2020)."""

from __future__ import annotations

import math
from typing import NamedTuple

_SEISMOGENIC_BOTTOM_KM = 18.0  # typical of the national model's faults


class Segment(NamedTuple):
    lon: float
    lat: float
    strike: float
    km: float


def turns_back(segments: list[Segment]) -> bool:
    """Whether a piece runs against the longest, as when traces that were drawn from either end are merged."""
    longest = max(segments, key=lambda each: each.km)
    return any(math.cos(math.radians(each.strike - longest.strike)) < -0.5 for each in segments)


def suggested_width(length: float, dip: float, top: float) -> float:
    """Square, until it reaches the bottom of the seismogenic layer."""
    return min(length, (_SEISMOGENIC_BOTTOM_KM - top) / math.sin(math.radians(dip)))


def suggested_magnitude(km2: float) -> float:
    """The recipe's three stages: Somerville et al. (1999), Irikura and Miyake (2001), and Murotani et al. (2015)."""
    newton_metres = (km2 / 4.24e-11) ** 2 * 1e-7
    if newton_metres < 7.5e18:
        newton_metres = (km2 / 2.23e-15) ** 1.5 * 1e-7
    elif newton_metres > 1.8e20:
        newton_metres = km2 * 1e17
    return round((math.log10(newton_metres) - 9.1) / 1.5, 2)


def scenario(segments: list[Segment], kind: str, mw: float, depth: float, dip: float, width: float, top: float) -> str:
    text = f'format_version = 1\nname = "Drawn fault"\ntype = "{kind}"\nmw = {mw}\ndepth = {depth:.2f}\n'
    for each in segments:
        text += (
            f"\n[[plane]]\ncorner = [{each.lon:.6f}, {each.lat:.6f}]\nstrike = {each.strike:.3f}\ndip = {dip}\n"
            f"length = {each.km:.4f}\nwidth = {width:.3f}\ntop_depth = {top}\n"
        )
    return text
