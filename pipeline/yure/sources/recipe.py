"""The size of a crustal fault's earthquake, by the national recipe (HERP 2020)."""

import math

_SEISMOGENIC_BOTTOM_KM = 18.0  # typical of the national model's faults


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
