"""The fixed part of a regional model, which holds where there are no data. The fit and the maps both use it.

Model files were fitted on top of these equations, so none may change. What differs between files is in their `Form`.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from yure.models import Measure
from yure.models.coefficients import coefficients
from yure.models.soil.seyhan_stewart_2014 import F3, Soil

BASE_TABLE = "gmpe/morikawa_fujiwara_2013.csv"
REFERENCE_AVS30 = 350.0
SATURATION_MW = 8.2
# Intensity grows at only this share of its usual rate from the first magnitude on, and so saturates at the second. With
# the published 8.2 it was 0.2 too high for Tohoku 2011 and 0.3 for Tokachi-oki 2003, and these are set to suit both.
_SLOWING_MW, LAST_GROWING_MW, _SLOW_GROWTH = 7.6, 9.1, 0.4
RAY_POINTS = 16
# The terms are learned mostly from weak shaking, so all of average soil's non-linearity applies. Japan's strong records
# show only half of the published contrast between soft and hard ground.
_SOIL, _AVERAGE_SOIL = Soil(average=1.0, contrast=0.5), Soil(average=1.0, contrast=0.0)
_TOP_INTENSITY, _TOP_WIDTH = 5.2, 0.2  # where the top of the scale begins, and how gradually
_KM_A_DEGREE = 111.2
_NEAREST_KM = 2.0  # no rupture known only by its hypocentre is taken to be nearer


def ramp(values: ArrayLike, start: float, end: float) -> np.ndarray:
    """Zero up to `start`, rising in a line to one at `end`."""
    return np.clip((np.asarray(values) - start) / (end - start), 0, 1)


def mw_from_mj(mj: ArrayLike, depth: ArrayLike) -> np.ndarray:
    """The model's own magnitude, which is close to Mw. Mj runs up to 0.4 higher, most in large shallow earthquakes."""
    shallow = 1 - ramp(depth, 15, 40)
    return np.asarray(mj) - 0.1 - 0.3 * ramp(mj, 5, 7) * shallow


def base_motion(
    measures: Sequence[Measure], mw: ArrayLike, depth: ArrayLike, km: np.ndarray, type: str = "", type_share: float = 0
) -> np.ndarray:
    """Log10 motion on the reference ground by Morikawa and Fujiwara (2013), as (measures, sites).

    A bulletin gives no earthquake type, so their three equations are blended by depth: crustal down to 10 km, interface
    at 30 km and intraslab from 70 km. The equation of `type` takes `type_share` of the blend's place.
    """
    c = coefficients(BASE_TABLE)(measures)
    intraslab, crustal = ramp(depth, 30, 70), 1 - ramp(depth, 10, 30)
    blend = {"crustal": crustal, "interface": 1 - crustal - intraslab, "intraslab": intraslab}
    shares = {kind: share + type_share * ((kind == type) - share) for kind, share in blend.items()}
    constant = sum(share * c[f"c_{kind}"] for kind, share in shares.items())
    attenuation = sum(share * c[f"b_{kind}"] for kind, share in shares.items())
    sediments = c["pd"] * np.log10(np.maximum(c["dl_min"], 300) / 300)

    slowed = np.minimum(mw, _SLOWING_MW + _SLOW_GROWTH * (np.asarray(mw) - _SLOWING_MW))
    is_intensity = np.array([[measure == "intensity"] for measure in measures])
    magnitude = np.minimum(np.where(is_intensity, slowed, mw), SATURATION_MW)
    # The equation ends at 200 km. Deeper and longer paths run mostly where little is absorbed, so only a part counts.
    absorbing_km = km / np.sqrt(1 + (np.asarray(depth) / 200) ** 2 + (km / 900) ** 2)
    spreading = np.log10(km + c["d"] * 10 ** (0.5 * magnitude))
    return c["a"] * (magnitude - 16) ** 2 + constant + sediments + attenuation * absorbing_km - spreading


def base_amplification(measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
    """Morikawa and Fujiwara's AVS30 term, in log10, as (measures, sites)."""
    c = coefficients(BASE_TABLE)(measures)
    return c["ps"] * np.minimum(np.log10(c["vs_max"] / REFERENCE_AVS30), np.log10(avs30 / REFERENCE_AVS30))


def softness(avs30: np.ndarray) -> np.ndarray:
    """Log10 of the reference AVS30 over this one, within the range of Japan's stations."""
    return np.log10(REFERENCE_AVS30 / np.clip(avs30, 100, 1000))


def neighbourhood_share(bedrock_intensity: np.ndarray, fade: float) -> np.ndarray:
    """How much of what a station's weak records say of its neighbourhood holds at this level of shaking."""
    return 1 - fade * ramp(bedrock_intensity, 3.5, 5.0)


def soil_term(
    measures: Sequence[Measure], avs30: np.ndarray, rock_pga: np.ndarray, linear: np.ndarray, fade: float | None
) -> np.ndarray:
    """The non-linear part of log10 amplification, (measures, sites). `linear` is the intensity's whole AVS30 term.

    The published soil turns the order of soft and firm ground round near a fault. Records of intensity do not, so with
    a `fade` the intensity only loses up to that share of its contrast.
    """
    term = _SOIL.log_factor(measures, avs30, rock_pga)
    if fade is not None and "intensity" in measures:
        (average,) = _AVERAGE_SOIL.log_factor(["intensity"], avs30[:1], rock_pga)
        term[measures.index("intensity")] = average - fade * rock_pga / (rock_pga + F3) * linear
    return term


def over_top(intensity: np.ndarray) -> np.ndarray:
    """By how much an intensity lies in the top of the scale, with no corner where that begins."""
    return _TOP_WIDTH * np.logaddexp(0, (intensity - _TOP_INTENSITY) / _TOP_WIDTH)


def pga_floor_shares(measures: Sequence[Measure], longest: float) -> np.ndarray:
    """How far each measure is held up to PGA: wholly at periods up to `longest`, and not at all from twice that."""
    return np.array([0 if isinstance(m, str) else 1 - ramp(np.log2(m / longest), 0, 1) for m in measures])


def fault_length(mw: ArrayLike) -> np.ndarray:
    """In km, by Utsu (1977): log10 L = 0.5 Mw - 1.85."""
    return 10 ** (0.5 * np.asarray(mw) - 1.85)


def finite_distance(hypocentral_km: np.ndarray, *, depth: ArrayLike, length_km: ArrayLike) -> np.ndarray:
    """The likely distance to a rupture that is known only by its hypocentre and its length, in km.

    Over all strikes and all places of the hypocentre on it, a fault reaches L / π towards a distant site, and its
    width is half its length, so it reaches about L / 4 upwards. Each reach r shortens a distance d to d² / (d + r):
    that is d - r far away, and falls smoothly to zero close by.
    """
    depth, length_km = np.asarray(depth), np.asarray(length_km)
    epicentral = np.sqrt(np.maximum(hypocentral_km**2 - depth**2, 0))
    across = epicentral**2 / (epicentral + length_km / np.pi)
    down = depth**2 / (abs(depth) + length_km / 4)
    return np.sqrt(across**2 + down**2 + _NEAREST_KM**2)


def _flat_km(lon: np.ndarray, lat: np.ndarray, other_lon: np.ndarray, other_lat: np.ndarray) -> np.ndarray:
    east = (lon - other_lon) * np.cos(np.radians((lat + other_lat) / 2))
    return _KM_A_DEGREE * np.hypot(east, lat - other_lat)


def ray_origins(patches: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where on a rupture the waves to each site mostly come from. `patches` has rows of lon, lat and share of area.

    It is a mean that favours the near patches. The nearest point itself would jump from one end of a bent fault to
    the other, and leave a seam in the map.
    """
    patch_lon, patch_lat, share = patches.T
    spacing = _flat_km(patch_lon.min(), patch_lat.min(), patch_lon.max(), patch_lat.max()) / 12
    km = _flat_km(lon[:, None], lat[:, None], patch_lon, patch_lat)
    weights = share / (km**2 + max(spacing, 15) ** 2) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    return (weights * patch_lon).sum(axis=1), (weights * patch_lat).sum(axis=1)


def ray_points(
    origin_lon: np.ndarray, origin_lat: np.ndarray, lon: np.ndarray, lat: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points along each ray on the map, as (sites, RAY_POINTS), and the weight of the mean over them.

    The weight is (km / 100)^0.7. It grows less than the length does, since a long ray dives below the crust.
    """
    along = (np.arange(RAY_POINTS) + 0.5) / RAY_POINTS
    ray_lon = origin_lon[:, None] + along * (lon - origin_lon)[:, None]
    ray_lat = origin_lat[:, None] + along * (lat - origin_lat)[:, None]
    return ray_lon, ray_lat, (_flat_km(origin_lon, origin_lat, lon, lat) / 100) ** 0.7
