"""A scenario from a line on the map."""

from __future__ import annotations

import math
from typing import NamedTuple


class Segment(NamedTuple):
    lon: float
    lat: float
    strike: float
    km: float


def turns_back(segments: list[Segment]) -> bool:
    """Whether a piece runs against the longest, as when traces that were drawn from either end are merged."""
    longest = max(segments, key=lambda each: each.km)
    return any(math.cos(math.radians(each.strike - longest.strike)) < -0.5 for each in segments)


def scenario(segments: list[Segment], kind: str, mw: float, depth: float, dip: float, width: float, top: float) -> str:
    text = f'format_version = 1\nname = "Drawn fault"\ntype = "{kind}"\nmw = {mw}\ndepth = {depth:.2f}\n'
    for each in segments:
        text += (
            f"\n[[plane]]\ncorner = [{each.lon:.6f}, {each.lat:.6f}]\nstrike = {each.strike:.3f}\ndip = {dip}\n"
            f"length = {each.km:.4f}\nwidth = {width:.3f}\ntop_depth = {top}\n"
        )
    return text
