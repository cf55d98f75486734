"""A fitted regional model as a ground-motion model. docs/regional.md gives the method.

log motion = base equation + size + source + distance + path + pair         on the reference ground
           + AVS30 + resonance + unit + place + neighbourhood               from there to the surface

Each learned term corrects half the intensity and log PGA. Other measures take a weighted sum of those two.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import msgspec
import numpy as np

from yure.models.base import Coefficients, Earthquake, GroundMotionModel, Measure, Sites
from yure.models.regional import content, physics, sigma
from yure.models.regional.content import INTENSITY, PGA, SUPPORT, Content
from yure.models.regional.grids import GridAxis, NodeTable, Where, on_lattice

_MAGNITUDES = GridAxis.even("magnitude", 1, physics.LAST_GROWING_MW, 0.1)
# Log10 motion rises with magnitude by at least this much, which is more than any site term takes away.
_LEAST_GROWTH = {1.0: 0.0, 7.0: 0.6, 8.2: 0.66}
_FIRST_GUARDED = _MAGNITUDES.knots.index(4)
_NEAR_KM = 3.0
_DISTANCES = GridAxis.even("log10 of km plus 3", 0.477, 4.15, 0.01)  # from 0 km to the far side of the Earth
_TYPICAL_KM, _TYPICAL_SUPPORT = 50.0, 0.3
_GAP_FADES_MW = (7, 8)  # the learned gap between the magnitude scales fades out over this range
_LONG_RUPTURE_MW = 7.5  # from here on, a source that is only a hypocentre gets a warning
_read = lru_cache(4)(content.from_bytes)  # a worker is sent the same file with many tasks


@dataclass(frozen=True, eq=False)
class LocatedEarthquake(Earthquake):
    """An earthquake with the learned terms that it fixes. `magnitude` is the model's own, which is close to Mw."""

    patches: np.ndarray  # rows of longitude, latitude and share of the rupture's area
    length_km: float  # of a rupture that is known only by its hypocentre, or else zero
    source: np.ndarray  # the source terms, with a value for each row of the tables
    paths: list[NodeTable]
    pairs: list[NodeTable]
    between_variance: float  # of half the intensity
    curves: dict[Measure, np.ndarray] = field(default_factory=dict)  # motion at `_DISTANCES`, kept once it is wanted

    def rupture_km(self, km: np.ndarray) -> np.ndarray:
        """From the distance to the source as it was given, to the distance that the equation takes."""
        return physics.finite_distance(km, depth=self.depth, length_km=self.length_km) if self.length_km else km

    def path_terms(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The path and pair terms at sites, with a row for each row of the tables."""
        ray_lon, ray_lat, weight = physics.ray_points(*physics.ray_origins(self.patches, lon, lat), lon, lat)
        along_rays = _sum(self.paths, {"lon": ray_lon.ravel(), "lat": ray_lat.ravel()})
        path = weight * along_rays.reshape(-1, *ray_lon.shape).mean(axis=-1)
        return path + _sum(self.pairs, {"lon": lon, "lat": lat})


def _sum(tables: Iterable[NodeTable], where: Where) -> np.ndarray:
    """The sum of the tables at the points, as (rows of the tables, points). It is zero if there are no tables."""
    points = len(next(iter(where.values())))
    nothing = np.zeros((len(content.STEPS), points), np.float32)
    return sum((table.at(where) for table in tables), nothing)


class RegionalModel(GroundMotionModel):
    """The model in a file from `yure fit regional`, given as the file's bytes."""

    component = "vector"
    reference_avs30 = physics.REFERENCE_AVS30
    magnitude_scale = "Mj or Mw"
    distances = (0, np.inf)
    nonlinear = True
    has_varying_sigma = True

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self._data = name, data
        about = self.content.about
        self.citation = f"Morikawa and Fujiwara (2023) with terms learned from {about.fitted_on}"
        self.magnitudes, self.depths = about.magnitudes, about.depths

    @property
    def content(self) -> Content:
        """The learned tables, and what the file says about them."""
        return _read(self._data, self.name)

    @cached_property
    def coefficients(self) -> Coefficients:
        """How each measure takes the learned corrections: the fields of `content.Carry`."""
        rows = [msgspec.structs.asdict(carry) for carry in self.content.about.carries]
        return Coefficients({row.pop("measure"): row for row in rows})

    def carried(self, measures: Sequence[Measure], corrections: np.ndarray) -> np.ndarray:
        """Each measure's weighted sum of the corrections to half the intensity and to log10 PGA.

        `corrections` is (rows of the tables, sites), and the result is (measures, sites).
        """
        c = self.coefficients(measures)
        from_intensity = c["intensity"].astype(np.float32) * corrections[INTENSITY]
        return from_intensity + c["pga"].astype(np.float32) * corrections[PGA]

    def _unguarded_motion(
        self, measures: Sequence[Measure], magnitudes: np.ndarray, depth: float, source: np.ndarray
    ) -> np.ndarray:
        """The base equation with the size, source and distance terms, as (measures, magnitudes, `_DISTANCES`)."""
        distances = np.maximum(10 ** np.array(_DISTANCES.knots) - _NEAR_KM, 0)
        magnitude, km = (grid.ravel() for grid in np.meshgrid(magnitudes, distances, indexing="ij"))
        where = {"magnitude": magnitude, "depth": np.full(len(km), depth), "log_km": np.log10(np.maximum(km, 1))}
        learned = source[:, None] + _sum(self.content.of("size") + self.content.of("distance"), where)
        motion = physics.base_motion(measures, magnitude, depth, km) + self.carried(measures, learned)
        return motion.reshape(len(measures), len(magnitudes), len(distances))

    def _curves(self, measures: Sequence[Measure], mw: float, depth: float, source: np.ndarray) -> np.ndarray:
        """Log10 motion as (measures, `_DISTANCES`).

        Whatever was learned, it rises with magnitude and never with distance.
        """
        (below,), (share,) = _MAGNITUDES.locate(np.array([mw]))
        # The knots end with the two around `mw`, and start low enough for the growth to be enforced from there.
        magnitudes = np.array(_MAGNITUDES.knots[min(below, _FIRST_GUARDED) : below + 2])
        motion = self._unguarded_motion(measures, magnitudes, depth, source)

        least_growth = np.interp(magnitudes, list(_LEAST_GROWTH), list(_LEAST_GROWTH.values()))[:, None]
        rising = least_growth + np.maximum.accumulate(motion - least_growth, axis=1)
        at_knot_below, at_knot_above = rising[:, -2], rising[:, -1]
        curves = (1 - share) * at_knot_below + share * at_knot_above
        far_to_near = np.maximum.accumulate(np.flip(curves, axis=1), axis=1)
        return np.flip(far_to_near, axis=1).astype(np.float32)

    def locate(self, quake: Earthquake, scale: str, patches: np.ndarray, *, is_point: bool) -> LocatedEarthquake:
        """Fix the terms of one earthquake, whose magnitude is on that scale and whose rupture has those patches."""
        lon, lat, shares = patches.T
        where = {"source_lon": lon, "source_lat": lat, "depth": np.full(len(lon), quake.depth)}
        if scale == "Mj":
            mw = size = float(physics.mw_from_mj(quake.magnitude, quake.depth))
        else:
            # The terms were learned on Mj, whose gap from Mw differs by region. Mj saturates in a great earthquake.
            size = quake.magnitude
            gap = _sum(self.content.of("scale"), where | {"magnitude": np.full(len(lon), size)})[INTENSITY] @ shares
            mw = float(size + gap * (1 - physics.ramp(size, *_GAP_FADES_MW)))
        source = _sum(self.content.of("source"), where) @ shares
        causes = sigma.between_causes(source_support=source[SUPPORT], mw=mw, from_mw=scale == "Mw")
        return LocatedEarthquake(
            magnitude=mw,
            depth=quake.depth,
            type=quake.type,
            patches=patches,
            length_km=float(physics.fault_length(size)) if is_point else 0.0,
            source=source,
            paths=[table.averaged(where, shares) for table in self.content.of("path")],
            pairs=[table.averaged(where, shares) for table in self.content.of("pair")],
            between_variance=float(sigma.variance(self.content.about.scatter.between, causes)),
        )

    def anywhere(self, quake: Earthquake, scale: str, *, is_point: bool) -> LocatedEarthquake:
        """As `locate`, with none of the terms that depend on where it is. `terms_between` gives those."""
        mw = float(physics.mw_from_mj(quake.magnitude, quake.depth)) if scale == "Mj" else quake.magnitude
        causes = sigma.between_causes(source_support=_TYPICAL_SUPPORT, mw=mw, from_mw=scale == "Mw")
        return LocatedEarthquake(
            magnitude=mw,
            depth=quake.depth,
            type=quake.type,
            patches=np.empty((0, 3)),
            length_km=float(physics.fault_length(mw)) if is_point else 0.0,
            source=np.zeros(len(content.STEPS)),
            paths=[],
            pairs=[],
            between_variance=float(sigma.variance(self.content.about.scatter.between, causes)),
        )

    def terms_between(self, foci: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The source, path and pair terms from each focus (n, 3) to its own site (n,), as (rows of the tables, n)."""
        source_lon, source_lat, depth = foci.T
        where = {"source_lon": source_lon, "source_lat": source_lat, "depth": depth, "lon": lon, "lat": lat}
        ray_lon, ray_lat, weight = physics.ray_points(source_lon, source_lat, lon, lat)
        on_rays = {"lon": ray_lon.ravel(), "lat": ray_lat.ravel(), "depth": np.repeat(depth, physics.RAY_POINTS)}
        path = weight * _sum(self.content.of("path"), on_rays).reshape(-1, *ray_lon.shape).mean(axis=-1)
        return path + _sum(self.content.of("source") + self.content.of("pair"), where)

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake)
        if missing := [measure for measure in measures if measure not in quake.curves]:
            found = self._curves(missing, quake.magnitude, quake.depth, quake.source)
            quake.curves.update(zip(missing, found, strict=True))
        below, share = _DISTANCES.locate(np.log10(quake.rupture_km(km) + _NEAR_KM))
        curves = np.array([quake.curves[measure] for measure in measures])
        return curves.take(below, axis=1) + share * np.diff(curves).take(below, axis=1)

    def has_regional_term(self, quake: Earthquake) -> bool:
        return True

    def regional_term(
        self, measures: Sequence[Measure], quake: Earthquake, lon: np.ndarray, lat: np.ndarray
    ) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake)
        return self.carried(measures, on_lattice(quake.path_terms, lon, lat))

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        learned = _sum(self.content.of("avs30"), {"anywhere": np.zeros(1)})
        slope = self.carried(measures, learned) + self.coefficients(measures)["softness"]
        return physics.base_amplification(measures, avs30) + slope * physics.softness(avs30)

    def _neighbourhood(self, sites: Sites) -> np.ndarray:
        where = {"lon": sites.lon, "lat": sites.lat, "softness": physics.softness(sites.avs30)}
        return _sum(self.content.of("neighbourhood"), where)

    def local_terms(self, quake: Earthquake, sites: Sites, bedrock_intensity: np.ndarray) -> np.ndarray:
        """What is added to the AVS30 term at the sites, with a row for each row of the tables."""
        slope = _sum(self.content.of("resonance"), {"magnitude": np.array([quake.magnitude])})
        where = {"lon": sites.lon, "lat": sites.lat, "unit": sites.unit}
        wide = _sum(self.content.of("unit") + self.content.of("place"), where)
        near = self._neighbourhood(sites) * physics.neighbourhood_share(bedrock_intensity)
        return slope * physics.softness(sites.avs30) + wide + near

    def between_sigma(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        """The standard deviation of the part of log10 motion that all sites share, (measures, 1)."""
        assert isinstance(quake, LocatedEarthquake)
        return self.coefficients(measures)["between"] * np.sqrt(quake.between_variance)

    def _total_sigma(self, measures: Sequence[Measure], quake: Earthquake, causes: sigma.Causes) -> np.ndarray:
        variance = sigma.variance(self.content.about.scatter.within, causes)
        within = self.coefficients(measures)["within"] * np.sqrt(variance)
        return np.hypot(self.between_sigma(measures, quake), within)

    def sigma(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        """At a typical site; `sigma_at` gives each site's own."""
        causes = sigma.within_causes(
            place_support=_TYPICAL_SUPPORT, pair_support=_TYPICAL_SUPPORT, km=np.array([_TYPICAL_KM]), length_km=0
        )
        return self._total_sigma(measures, quake, causes)

    def sigma_by_distance(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake)
        causes = sigma.within_causes(
            place_support=_TYPICAL_SUPPORT,
            pair_support=_TYPICAL_SUPPORT,
            km=quake.rupture_km(km),
            length_km=quake.length_km,
        )
        return self._total_sigma(measures, quake, causes)

    def sigma_at(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites, km: np.ndarray) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake)
        causes = sigma.within_causes(
            place_support=self._neighbourhood(sites)[SUPPORT],
            pair_support=_sum(quake.pairs, {"lon": sites.lon, "lat": sites.lat})[SUPPORT],
            km=quake.rupture_km(km),
            length_km=quake.length_km,
        )
        return self._total_sigma(measures, quake, causes)

    def remarks(self, quake: Earthquake) -> list[str]:
        assert isinstance(quake, LocatedEarthquake)
        notes = []
        if "synthetic ground" in self.content.about.fitted_on:
            notes.append(f"{self.name} was fitted on the synthetic ground, so its site terms are not for real maps")
        if quake.length_km and quake.magnitude >= _LONG_RUPTURE_MW:
            notes.append(
                f"only the hypocentre is known, so {self.name} allows for a rupture about {quake.length_km:.0f} km "
                "long in any direction; a fault model gives a truer map near it"
            )
        return notes
