"""Every name that yure gives to a column of an assessment, by which a table with no record is known."""

import re

from yure import jma

# Our columns end a table. They start with one of these runs: from sample, zones, damage and the exports.
_FIRST = (
    ("status", "snap_km", "mesh"),
    ("status", "intensity_max"),
    ("status", "pga_max"),
    ("status", "pgv_max"),
    ("mesh", "lon", "lat", "site_unit", "avs30"),
    ("buildings", "not_assessed"),
    ("jma_class", "intensity_from", "intensity_to", "km2"),
)
_MEASURES = ("intensity", "pga", "pgv", "sa")
_STATES = ("total_collapse", "half_or_worse")
_STATISTICS = ("mean", "p05", "p50", "p95")
_NAMES = {
    *(name for run in _FIRST for name in run),
    *("rrup", "source", "ground", "envelope", "geometry", "震度階級", "amplification", "curve", "curves", "assumed"),
    *("land_km2", "no_value_km2", "off_map_km2", "length_km", "no_value_km", "exposed_no_value", "exposed_total"),
    *(f"{start}{name}" for name in _MEASURES for start in ("", "sigma_", "bedrock_", "source_")),
    *(f"{name}_{end}" for name in (*_MEASURES, "jma_class") for end in ("max", "mean")),
    *(f"{start}_{name}" for name in jma.CLASS_NAMES for start in ("km2", "km", "exposed")),
    *(f"exposed_{name}_or_more_{statistic}" for name in jma.CLASS_NAMES for statistic in _STATISTICS),
    *(f"{start}_{state}" for state in _STATES for start in ("p", "expected")),
    *(f"{state}_{statistic}" for state in _STATES for statistic in _STATISTICS),
}
_BAND = re.compile(r"\([\d.]+\)|_[\d.e+]+y(?=$|[_(])|_r\d+(?=$|\()")  # a period, a return period or a realisation


def _plain(name: str) -> str:
    return re.sub("^(yure_)+", "", name)


def start_of_ours(names: list[str]) -> int | None:
    """Where our columns begin. An output may have been made from an earlier one, so this is the last such place."""
    plain = list(map(_plain, names))
    starts = [at for at in range(len(names)) for run in _FIRST if tuple(plain[at : at + len(run)]) == run]
    return max(starts, default=None)


def is_our_name(name: str) -> bool:
    return _BAND.sub("", _plain(name)) in _NAMES
