"""What causes the hazard at a site: the share of each group of sources, and the leading faults.

`magnitude` (on the source's own scale) and `distance_km` are means over the exceedances. For Nankai and Sagami the
share is that of all their cases, and `run` is the one rupture that contributes most.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yure.grid import geodesy
from yure.hazard.curves import Calculator, PreparedFault
from yure.hazard.seismicity import Fault
from yure.hazard.to_surface import SiteResponse
from yure.models import Earthquake, Measure, Sites

COLUMNS = (
    "site",
    "measure",
    "return_period",
    "level",
    "kind",
    "group",
    "name",
    "share",
    "magnitude",
    "distance_km",
    "run",
)
_LEADING, _LEAST_SHARE = 5, 0.01
_Rates = Callable[[np.ndarray, Earthquake], np.ndarray]  # from curves to the rates at the levels, (sites, levels)


@dataclass
class _Cause:
    """Each array is (sites, levels). The sums are of the rate times the magnitude, and times the distance."""

    group: str
    rate: np.ndarray
    magnitude_sum: np.ndarray
    km_sum: np.ndarray
    name: str = ""  # of a fault
    run: np.ndarray | None = None  # and what to give `yure run` for the rupture that counts for most


def _of_bundles(calculator: Calculator, sites: Sites, xyz: np.ndarray, rates: _Rates) -> Iterator[_Cause]:
    response = SiteResponse(calculator.models, sites)
    for bundle in calculator.bundles:
        variants = (bundle, bundle.weighted(lambda magnitude, _: magnitude), bundle.weighted(lambda _, km: km))
        found = [curves for each in variants if (curves := calculator.of_bundle(each, xyz, response)) is not None]
        if found:
            rate, magnitude_sum, km_sum = (rates(curves, bundle.quake) for curves in found)
            yield _Cause(bundle.group, rate, magnitude_sum, km_sum)


def _of_fault(
    calculator: Calculator, fault: Fault, prepared: PreparedFault, sites: Sites, xyz: np.ndarray, rates: _Rates
) -> Iterator[_Cause]:
    """Its magnitude and distance are means over its ruptures, each by how often it exceeds the level."""

    def everywhere(found: tuple[np.ndarray, np.ndarray] | None, quake: Earthquake) -> np.ndarray:
        curves = np.zeros((len(calculator.models.measures), len(xyz), calculator.levels.count), np.float32)
        if found:
            curves[:, found[0]] = found[1]
        return rates(curves, quake)

    if (found := calculator.of_fault(prepared, xyz, sites)) is None:
        return
    rate, parts = everywhere(found, prepared.ruptures[0].quake), []
    for number, rupture in enumerate(prepared.ruptures):
        weight = sum(weight for numbers, weight in prepared.cases if number in numbers)
        parts.append(weight * everywhere(calculator.chances(rupture, xyz, sites), rupture.quake))
    shares = np.array(parts) / np.maximum(sum(parts), 1e-30)
    magnitude = np.einsum("r,rsl->sl", [source.magnitude or 0 for source in fault.ruptures], shares)
    km = np.einsum("rs,rsl->sl", [rupture.surface.distance(xyz) for rupture in prepared.ruptures], shares)
    specs = np.array([fault.specs.get(source, "") for source in fault.ruptures], dtype=object)
    yield _Cause(fault.group, rate, rate * magnitude, rate * km, fault.name, specs[shares.argmax(axis=0)])


def _rows(causes: list[_Cause], at: tuple[int, int]) -> Iterator[tuple[object, ...]]:
    """For one site and level: each group, and then the leading faults."""
    sums = np.array([[cause.rate[at], cause.magnitude_sum[at], cause.km_sum[at]] for cause in causes]).reshape(-1, 3)
    total = sums[:, 0].sum()

    def described(rate: float, magnitude_sum: float, km_sum: float) -> tuple[float, ...]:
        return round(rate / total, 4), round(magnitude_sum / rate, 2), round(km_sum / rate, 1)

    by_group = pd.DataFrame(sums).groupby(np.array([cause.group for cause in causes])).sum()
    for group, *row in by_group[by_group[0] > 0].sort_values(0, ascending=False).itertuples():
        yield "group", group, "", *described(*row), ""
    faults = [n for n in np.argsort(-sums[:, 0], kind="stable") if causes[n].name and sums[n, 0] > _LEAST_SHARE * total]
    for number in faults[:_LEADING]:
        cause = causes[number]
        yield "fault", cause.group, cause.name, *described(*sums[number]), "" if cause.run is None else cause.run[at]


def causes_table(
    calculator: Calculator, faults: list[Fault], sites: Sites, measure: Measure, logs: np.ndarray, about: pd.DataFrame
) -> pd.DataFrame:
    """The causes of exceeding the log10 levels `logs` (sites, levels) of a measure.

    `about` has a row for each site and level in turn, with the first four of COLUMNS.
    """
    xyz, row = geodesy.to_xyz(sites.lon, sites.lat), calculator.measures.index(measure)

    def rates(curves: np.ndarray, quake: Earthquake) -> np.ndarray:
        return calculator.levels.rate_at(calculator.with_intensity(curves, quake), row, logs).astype(float)

    causes = list(_of_bundles(calculator, sites, xyz, rates))
    for fault, prepared in zip(faults, calculator.faults, strict=True):
        causes += _of_fault(calculator, fault, prepared, sites, xyz, rates)
    rows = [
        (*start, *rest)
        for (site, level), start in zip(np.ndindex(logs.shape), about.itertuples(index=False), strict=True)
        if np.isfinite(logs[site, level])
        for rest in _rows(causes, (site, level))
    ]
    return pd.DataFrame(rows, columns=COLUMNS)
