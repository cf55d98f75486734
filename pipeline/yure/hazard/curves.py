"""Hazard curves: the yearly rate at which each level of surface shaking is exceeded."""

from dataclasses import dataclass

import numpy as np

from yure.grid import geodesy
from yure.hazard import point_sources
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.scatter import between
from yure.hazard.seismicity import Fault, Seismicity
from yure.models.base import Earthquake
from yure.sources.distance import Surface
from yure.sources.source import Point


@dataclass
class _Rupture:
    surface: Surface
    quake: Earthquake
    focus: Point
    weight: float


class Calculator:
    def __init__(self, seismicity: Seismicity, models: HazardModels, reach: float) -> None:
        self.models, self.reach = models, reach
        self._faults = [
            (Fault([], fault.rate, fault.probability, fault.years), self._ruptures(fault))
            for fault in seismicity.faults
        ]
        self._bundles = point_sources.bundles(seismicity.points, models, reach)
        self.notes = models.take_notes()

    def _ruptures(self, fault: Fault) -> list[_Rupture]:
        ruptures = []
        for source, weight in fault.ruptures:
            quake = self.models.earthquake(
                source.magnitude or 0, source.magnitude_scale, source.focus[2], source.type or "interface"
            )
            self.models.scatter(quake)  # made now, so that threads only read
            ruptures.append(_Rupture(Surface(source), quake, source.focus, weight))
        return ruptures

    def curves(self, lon: np.ndarray, lat: np.ndarray, unit: np.ndarray, avs30: np.ndarray) -> np.ndarray:
        """As (measures, sites, levels)."""
        models, xyz = self.models, geodesy.to_xyz(lon, lat)
        shape = (len(models.measures), len(lon), models.levels.count)
        total = np.zeros(shape, np.float32)
        amplification = {kind: models.amplification(kind, unit, avs30) for kind in models.by_type}

        def site_term(quake: Earthquake) -> np.ndarray:
            regional = models.regional(quake, lon, lat)
            return amplification[quake.type] + (0 if regional is None else regional)

        for bundle in self._bundles:
            if (curves := bundle.bedrock_curves(xyz)) is not None:
                total += models.levels.shifted(
                    np.moveaxis(curves.reshape(shape[1], shape[0], -1), 1, 0), site_term(bundle.quake)
                )
        for fault, ruptures in self._faults:
            chance = None
            for rupture in ruptures:
                at, rrup = rupture.surface.within(xyz, self.reach)
                if len(at):
                    medians = np.full(shape[:2], -99.0)
                    km = models.by_type[rupture.quake.type].model_distance(rupture.focus, xyz[at], rrup)
                    medians[:, at] = models.bedrock(rupture.quake, km) + site_term(rupture.quake)[:, at]
                    part = models.scatter(rupture.quake).exceedance(medians)
                    part *= np.float32(rupture.weight * (fault.rate or -fault.probability))
                    chance = part if chance is None else chance + part
            if chance is not None:
                # A fault that breaks at most once adds the rate that gives its probability over its years.
                total += chance if fault.rate else np.log1p(chance, out=chance) * np.float32(-1 / fault.years)
        return total

    def level_at(self, curves: np.ndarray, rate: float) -> np.ndarray:
        """The log10 level (measures, sites) that is exceeded at that rate; minus infinity if not even the lowest is."""
        levels = self.models.levels
        above = (curves >= rate).sum(axis=-1)
        at = np.clip(above - 1, 0, levels.count - 2)[..., None]
        low, high = (np.take_along_axis(curves, at + step, axis=-1)[..., 0].astype(float) for step in (0, 1))
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.where(high > 0, np.log(rate / low) / np.log(high / low), 1 - rate / low)
        return np.where(
            above > 0, levels.first + levels.step * (at[..., 0] + np.clip(np.nan_to_num(share, nan=1), 0, 1)), -np.inf
        )

    def rate_at(self, curves: np.ndarray, row: int, level: float) -> np.ndarray:
        """The yearly rate (sites) at which one measure exceeds a log10 level."""
        levels = self.models.levels
        whole, part = divmod(np.clip((level - levels.first[row, 0]) / levels.step, 0, levels.count - 1.001), 1)
        return between(curves[row, :, int(whole)], curves[row, :, int(whole) + 1], np.asarray(part))
