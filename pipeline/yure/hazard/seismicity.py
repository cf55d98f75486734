"""What every seismicity model comes down to: faults, and many small sources with magnitude distributions.

A fault with a `probability` breaks at most once in its `years`. It adds the yearly rate that gives the same chance of
exceedance over those years.
"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from yure.models import Setting
from yure.sources.source import Source

BIN = 0.1  # of magnitude


@dataclass
class Fault:
    """A characteristic earthquake. Each time, it takes one of its `cases`: the ruptures that then break, and a weight.

    With `rate` it is a Poisson process. With `probability` it happens at most once in `years`. `group` and `name` are
    for the table of causes, and `specs` says for each rupture what to give to `yure run`.
    """

    cases: list[tuple[tuple[Source, ...], float]]
    rate: float = 0.0
    probability: float = 0.0
    years: float = 30.0
    group: str = "faults"
    name: str = ""
    specs: dict[Source, str] = field(default_factory=dict)

    @property
    def ruptures(self) -> list[Source]:
        return list(dict.fromkeys(rupture for together, _ in self.cases for rupture in together))


@dataclass
class Points:
    """Sources that share a magnitude distribution. A source's yearly rate of each magnitude is weight × rate.

    Each is a point, unless it is a level disc of 10^(M - 4) km² or has rectangles. Its position is then its middle.
    """

    positions: np.ndarray  # lon, lat, depth
    weights: np.ndarray
    magnitudes: np.ndarray
    rates: np.ndarray
    scale: str
    type: str
    scales_agree: bool = False  # Mw = Mj, whatever the type
    group: str = ""  # for the table of causes
    setting: Setting = field(default_factory=Setting)
    is_type_stated: bool = True  # if not, it is a guess from the depth
    is_disc: bool = False
    rectangles: list[np.ndarray] | None = None  # for each source, its corners as (planes, 4, 3)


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
