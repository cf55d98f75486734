"""The conventions of Japan's national hazard maps, which are also the government's simple method for one fault.

    PGV on Vs 600 m/s   Si and Midorikawa (1999), with Mw capped at 8.3, and a correction for deep earthquakes
    at the surface      × 1.41 × (400 / AVS30)^0.852

The national model tells subduction earthquakes from shallow ones, which include those of the Japan Sea's margin. Each
kind has its own sigma and its own relation from PGV to intensity.

    subduction   sigma 0.20 up to a median of 25 cm/s on Vs 600, falling to 0.15 at 50;  I = 2.68 + 1.72 log PGV
    shallow      sigma 0.23 within 20 km, falling with log distance to 0.20 at 30 km;    Fujimoto and Midorikawa (2005)

A focus deeper than 30 km is corrected by the distance to the trench (north-east) or to the volcanic front (south-west),
with the lines and signs of hazardlib. North-eastern earthquakes also gain beyond 300 km. We take that gain from the
distance to the rupture. hazardlib takes the distance to the hypocentre, citing equation 3.5.2-1 of NIED (2009), which
we have not been able to read. The two agree for a point source, and Tohoku's records do not tell them apart.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from yure.messages import Message
from yure.models import Earthquake, GivenEarthquake, Measure, Sites, intensity
from yure.models.gmpe import lines
from yure.models.gmpe.si_midorikawa_1999 import SiMidorikawa1999

NORTH_EAST, SOUTH_WEST, UNCORRECTED = "north-east", "south-west", "none"
_DEEP_KM = 30.0  # the corrections by position are for foci deeper than this
# The terms for depth grow without limit, and are held at this. Without that, the strongest records of earthquakes from
# 300 to 450 km deep are mapped 3.9 too high in intensity. With it, that is 0.85.
_DEEPEST_KM = 150.0
_TO_VS400, _SITE_EXPONENT = 1.41, 0.852
_SUBDUCTION_INTERCEPT, _SUBDUCTION_SLOPE = 2.68, 1.72  # of intensity on log10 PGV (Midorikawa et al. 1999)
_LAYER_KM = 10.0  # in a hazard model of many depths, the sources within so many km share a correction
_IN_WORDS = {NORTH_EAST: "north_east_correction", SOUTH_WEST: "south_west_correction", UNCORRECTED: "no_correction"}


@dataclass(frozen=True)
class SituatedEarthquake(Earthquake):
    is_subduction: bool
    correction: str
    is_guessed: bool  # whether the correction was chosen from the position alone


def likely_correction(quake: GivenEarthquake) -> str:
    """By the plate that it is likely to be in: the Pacific one, or the Philippine Sea slab in the south-west."""
    if quake.type == "crustal":
        return UNCORRECTED
    lon, lat, _ = quake.focus
    is_off_the_east_coast = lon >= 140.5 and (lat <= 41 or lon >= 141)
    if is_off_the_east_coast or (lon >= 135 and quake.depth > (90 if lat < 37 else 50)):
        return NORTH_EAST
    return SOUTH_WEST if quake.type == "intraslab" else UNCORRECTED


class National(SiMidorikawa1999):
    """PGV of the larger horizontal. `correction` is fixed, or else is that of each earthquake's own region."""

    citation = Message("national_citation")
    magnitude_cap = 8.3
    magnitudes = (4.9, 8.3)  # those that the national model itself uses it for
    depths = (0, 250)
    distances = (0, np.inf)
    has_several_intensity_relations = True
    measures = ("pgv",)

    def __init__(self, name: str, correction: str | None = None) -> None:
        self.name, self._correction = name, correction
        if correction:
            self.citation = Message("national_with", correction=Message(_IN_WORDS[correction]))

    def prepare(self, given: GivenEarthquake) -> Earthquake:
        setting = given.setting
        is_subduction = given.type != "crustal" if setting.is_subduction is None else setting.is_subduction
        stated = self._correction or setting.correction or (None if is_subduction else UNCORRECTED)
        correction = stated or likely_correction(given)
        return SituatedEarthquake(given.magnitude, given.depth, given.type, is_subduction, correction, stated is None)

    def _uncorrected(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        return super().median(measures, replace(quake, depth=min(quake.depth, _DEEPEST_KM)), km)

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        assert isinstance(quake, SituatedEarthquake)
        motion = self._uncorrected(measures, quake, km)
        if quake.correction == NORTH_EAST:  # waves travel far in the Pacific slab
            motion += np.maximum(2.064 * np.log10(np.maximum(km, 1) / 300) - 0.012, 0)
        return motion

    def has_regional_term(self, quake: Earthquake) -> bool:
        assert isinstance(quake, SituatedEarthquake)
        return quake.correction != UNCORRECTED and quake.depth > _DEEP_KM

    def regional_term(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites) -> np.ndarray:
        assert isinstance(quake, SituatedEarthquake)
        if quake.correction == NORTH_EAST:
            per_km_of_depth = -4.021e-5 * lines.trench_distance(sites.lon, sites.lat) + 9.905e-3
        else:
            per_km_of_depth = 4.28e-5 * np.minimum(lines.volcanic_front_distance(sites.lon, sites.lat), 75)
        return per_km_of_depth[None] * (min(quake.depth, _DEEPEST_KM) - _DEEP_KM)

    def depth_layer(self, quake: Earthquake, *, exact: bool) -> Hashable:
        assert isinstance(quake, SituatedEarthquake)
        layer = quake.depth if exact else np.ceil(quake.depth / _LAYER_KM)
        return (layer, quake.correction) if self.has_regional_term(quake) else None

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        return (np.log10(_TO_VS400) + _SITE_EXPONENT * np.log10(400 / avs30))[None]

    def sigma(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        assert isinstance(quake, SituatedEarthquake)
        if quake.is_subduction:
            pgv_600 = 10 ** self._uncorrected(measures, quake, km)
            return np.interp(pgv_600, [25, 50], [0.20, 0.15])
        return np.interp(np.log10(np.maximum(km, 1)), np.log10([20, 30]), [0.23, 0.20])[None]

    def intensity_relation(self, quake: Earthquake) -> intensity.Relation:
        assert isinstance(quake, SituatedEarthquake)
        if quake.is_subduction:
            return intensity.straight(_SUBDUCTION_INTERCEPT, _SUBDUCTION_SLOPE)
        return super().intensity_relation(quake)

    def remarks(self, quake: Earthquake) -> list[str]:
        assert isinstance(quake, SituatedEarthquake)
        if not quake.is_guessed or quake.depth <= _DEEP_KM:
            return []
        return [Message("correction_guessed", correction=Message(_IN_WORDS[quake.correction]))]


MODELS = (
    National("national"),
    National("national-northeast", NORTH_EAST),
    National("national-southwest", SOUTH_WEST),
    National("national-uncorrected", UNCORRECTED),
)
