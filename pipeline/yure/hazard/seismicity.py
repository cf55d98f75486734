"""What every seismicity model comes down to: faults, and point sources with magnitude distributions."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from yure.sources.source import Source

BIN = 0.1  # of magnitude


@dataclass
class Fault:
    """A characteristic earthquake, which takes one of its ruptures with the given weights.

    With `rate` it is a Poisson process. With `probability` it happens at most once in `years`.
    """

    ruptures: list[tuple[Source, float]]
    rate: float = 0.0
    probability: float = 0.0
    years: float = 30.0


@dataclass
class Points:
    """Point sources that share a magnitude distribution. A point's yearly rate of each magnitude is weight × rate."""

    positions: np.ndarray  # lon, lat, depth
    weights: np.ndarray
    magnitudes: np.ndarray
    rates: np.ndarray
    scale: str
    type: str
    scales_agree: bool = False  # Mw = Mj, whatever the type


@dataclass
class Seismicity:
    faults: list[Fault] = field(default_factory=list)
    points: list[Points] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: list[tuple[str, str]] = field(default_factory=list)  # what, and why
    cells: list[dict[str, float]] = field(default_factory=list)  # the estimates of gridded models
    paths: list[Path] = field(default_factory=list)


def gutenberg_richter(b: float, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """Centres of the magnitude bins, and their rates when log10 N(≥ M) = -b M."""
    if high <= low:
        return np.empty(0), np.empty(0)
    edges = np.linspace(low, high, max(1, round((high - low) / BIN)) + 1)
    return (edges[:-1] + edges[1:]) / 2, -np.diff(10 ** (-b * edges))
