"""Longitudes and latitudes as people write them: 35.6811, 35°40′52″, 北緯35度40分52秒, N35 40.87."""

import math
import re

import numpy as np

_SIDES = {"lon": {"e": 1, "東経": 1, "w": -1, "西経": -1}, "lat": {"n": 1, "北緯": 1, "s": -1, "南緯": -1}}
# NFKC has by now made ″ into two primes, º into o, and ˚ into a space and a combining ring.
_ANGLE = re.compile(
    r"""(?P<before>[nsew]|[北南]緯|[東西]経)? \s*
    (?P<degrees>\d{1,3}(?:\.\d+)?)
    (?: \s*[°度od゜\u030a\u309a:\s-]\s*
        (?: (?P<minutes>\d{1,2}(?:\.\d+)?)
            (?: \s*['′’分m:\s-]\s*
                (?: (?P<seconds>\d{1,2}(?:\.\d+)?) \s* (?: (?:["”秒]|['′’]{2}) \.?(?P<decimals>\d*) )? )?
            )?
        )?
    )?
    \s* (?P<after>[nsew])?""",
    re.VERBOSE,
)
_DOTTED = re.compile(r"(\d{1,3})\.(\d{1,2})\.(\d{1,2}(?:\.\d+)?)")


def joined(degrees: np.ndarray, minutes: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Decimal degrees, or NaN where the parts cannot belong together. A smaller part may follow only a whole one."""
    sound = (minutes >= 0) & (minutes < 60) & (seconds >= 0) & (seconds <= 60)
    sound &= ((degrees % 1 == 0) | (minutes + seconds == 0)) & ((minutes % 1 == 0) | (seconds == 0))
    return np.where(sound, degrees + np.copysign(minutes / 60 + seconds / 3600, degrees), np.nan)


def unpacked(values: np.ndarray, *, with_seconds: bool) -> np.ndarray:
    """From 354052.3 or 35.40523, or with no seconds from 3540.87."""
    if not with_seconds:
        degrees, minutes = np.divmod(np.where(values >= 1000, values, np.nan), 100)
        return joined(degrees, minutes, np.zeros_like(values))
    degrees, rest = np.divmod(np.where(values < 1000, values * 10_000, values).round(6), 10_000)
    return joined(degrees, *np.divmod(rest, 100))


def _parts(text: str, axis: str) -> tuple[float, float, float]:
    if dotted := _DOTTED.fullmatch(text):
        return float(dotted[1]), float(dotted[2]), float(dotted[3])
    found = _ANGLE.fullmatch(text.casefold().replace(",", "."))
    if not found or (found["decimals"] and "." in found["seconds"]):
        return math.nan, 0, 0
    side = found["before"] or found["after"]
    sign = _SIDES[axis].get(side, math.nan) if side else 1
    seconds = f"{found['seconds']}.{found['decimals']}" if found["decimals"] else found["seconds"]
    return sign * float(found["degrees"]), float(found["minutes"] or 0), float(seconds or 0)


def parsed(texts: list[str], axis: str) -> np.ndarray:
    """Decimal degrees of the axis "lon" or "lat", or NaN where a text is no such angle."""
    return joined(*np.reshape([_parts(text, axis) for text in texts], (-1, 3)).T)
