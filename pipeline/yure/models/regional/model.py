"""A fitted regional model as a ground-motion model. docs/regional.md gives the method.

log motion = base equation + size + source + distance + path + pair         on the reference ground
           + AVS30 + resonance + unit + place + neighbourhood               from there to the surface

Each learned term corrects half the intensity and log PGA. Other measures take a weighted sum of those two.

The base equation, the magnitude scale and the treatment of a bare hypocentre are in `physics.py`. Each learned term is
a grid that is linear between its nodes, and `fitting/regional/form.py` lists the grids and their priors. The pair term
depends on the source's region and the site's region together. The terms are fitted beside one for each earthquake and
each station, which no map carries. Stations under intensity 0.5 are not listed, so the likelihood is that of a
truncated normal distribution. PGA is learned as its difference from the intensity.

A fault takes the depth of its centre, and the mean of the source and pair terms over its area. The curve of motion
against distance is made to rise with magnitude and to fall with distance, whatever was learned. The terms are learned
on Mj. A source with Mw takes the gap between the two scales that the bulletins show for its region and depth, which
fades out from Mw 7 to 8, where Mj saturates. A source with both uses Mw. A stated type moves the base equation half of
the way to that type's form, since the learned terms already hold some of what the type means in each region. An
intraslab earthquake is then about 0.3 stronger in intensity than an interface one.

In strong shaking, the intensity takes the non-linear factor of average soil, and its AVS30 term is multiplied by 1 -
0.5 PGAr / (PGAr + 0.1 g). The neighbourhood term fades to a quarter as the bedrock intensity goes from 3.5 to 5. Above
about 5.2 the intensity loses a share of its rise, and from 6.8, beyond every record, a map levels off towards 7.1, even
one with stations.

The weights for PGV and SA are cubics in log period. Short periods follow PGA, and long ones follow what intensity has
beyond PGA. SA is held at PGA or more up to 0.2 s, and is free of that from 0.4 s.

These settings are those of yure2027. `content.Form` has those of yure2026, which also has an offset for each site unit.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from yure.messages import Message, values_of
from yure.models import Earthquake, GivenEarthquake, Gmpe, Measure, Sites, ceiling
from yure.models.base import TYPICAL_KM
from yure.models.coefficients import Coefficients
from yure.models.correlation import LEARNED
from yure.models.regional import content, physics, sigma
from yure.models.regional.content import INTENSITY, PGA, SUPPORT, Content
from yure.models.regional.grids import GridAxis, NodeTable, Where, on_lattice

_MAGNITUDES = GridAxis.even("magnitude", 1, physics.LAST_GROWING_MW, 0.1)
# Log10 motion rises with magnitude by at least this much, which is more than any site term takes away.
_LEAST_GROWTH = {1.0: 0.0, 7.0: 0.6, 8.2: 0.66}
_FIRST_GUARDED = _MAGNITUDES.knots.index(4)
_NEAR_KM = 3.0
_DISTANCES = GridAxis.even("log10 of km plus 3", 0.477, 4.15, 0.01)  # from 0 km to the far side of the Earth
_TYPICAL_SUPPORT = 0.3
_LAYERS_KM = (20, 50, 100)  # in hazard, the sources between these depths share their mean path term
_GAP_FADES_MW = (7, 8)  # the learned gap between the magnitude scales fades out over this range
_FIXED_ROLES: tuple[content.Role, ...] = ("path", "pair")  # whose tables have axes that a rupture fixes
_LONG_RUPTURE_MW = 7.5  # from here on, a source that is only a hypocentre gets a warning
_read = lru_cache(4)(content.from_bytes)  # a worker is sent the same file with many tasks


@lru_cache(4)
def _one_copy(data: bytes) -> bytes:
    """A batch gets the model back from a worker with each source, and would otherwise keep every copy of its file."""
    return data


@dataclass(frozen=True, eq=False)
class _RuptureTerms:
    """The learned terms that the place of a rupture fixes."""

    patches: np.ndarray  # rows of longitude, latitude and share of the rupture's area
    source: np.ndarray  # the source terms, with a value for each row of the tables
    paths: list[NodeTable]
    pairs: list[NodeTable]

    def path_terms(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The path and pair terms at sites, with a row for each row of the tables."""
        ray_lon, ray_lat, weight = physics.ray_points(*physics.ray_origins(self.patches, lon, lat), lon, lat)
        along_rays = _sum(self.paths, {"lon": ray_lon.ravel(), "lat": ray_lat.ravel()})
        path = weight * along_rays.reshape(-1, *ray_lon.shape).mean(axis=-1)
        return path + _sum(self.pairs, {"lon": lon, "lat": lat})


@dataclass(frozen=True)
class LocatedEarthquake(Earthquake):
    """`magnitude` is the model's own, which is close to Mw."""

    length_km: float  # of a rupture that is known only by its hypocentre, or else zero
    type_share: float  # how far the equation of its type is used, which is not at all if that is a guess
    between_variance: float  # of half the intensity
    terms: _RuptureTerms | None  # None for one that stands for many sources, whose `path_term` is added later
    curves: dict[Measure, np.ndarray] = field(default_factory=dict, compare=False)  # at `_DISTANCES`, once wanted

    def rupture_km(self, km: np.ndarray) -> np.ndarray:
        """From the distance to the source as it was given, to the distance that the equation takes."""
        return physics.finite_distance(km, depth=self.depth, length_km=self.length_km) if self.length_km else km


def _sum(tables: Iterable[NodeTable], where: Where) -> np.ndarray:
    """The sum of the tables at the points, as (rows of the tables, points). It is zero if there are no tables."""
    points = len(next(iter(where.values())))
    nothing = np.zeros((len(content.STEPS), points), np.float32)
    return sum((table.at(where) for table in tables), nothing)


class RegionalModel(Gmpe):
    """The model in a file from `yure fit regional`, given as the file's bytes."""

    component = "vector"
    reference_avs30 = physics.REFERENCE_AVS30
    magnitude_scale = "Mj or Mw"
    distances = (0, np.inf)
    default_site_model = "learned"
    nonlinear = allows_for_rupture = has_path_term = True
    correlation = LEARNED

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self._data = name, data
        about = self.content.about
        self.learned_from = about.fitted_on
        self.citation = Message("learned_citation", records=about.fitted_on)
        self.magnitudes, self.depths = about.magnitudes, about.depths
        self._form, self.intensity_ceiling = about.form, about.form.ceiling

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _data=_one_copy(state["_data"]))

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
        self, measures: Sequence[Measure], magnitudes: np.ndarray, quake: LocatedEarthquake
    ) -> np.ndarray:
        """The base equation with the size, source and distance terms, as (measures, magnitudes, `_DISTANCES`)."""
        distances = np.maximum(10 ** np.array(_DISTANCES.knots) - _NEAR_KM, 0)
        magnitude, km = (grid.ravel() for grid in np.meshgrid(magnitudes, distances, indexing="ij"))
        source = quake.terms.source if quake.terms else np.zeros(len(content.STEPS))
        where = {"magnitude": magnitude, "depth": np.full(len(km), quake.depth), "log_km": np.log10(np.maximum(km, 1))}
        learned = source[:, None] + _sum(self.content.of("size") + self.content.of("distance"), where)
        motion = physics.base_motion(measures, magnitude, quake.depth, km, quake.type, quake.type_share)
        return (motion + self.carried(measures, learned)).reshape(len(measures), len(magnitudes), len(distances))

    def _curves(self, measures: Sequence[Measure], quake: LocatedEarthquake) -> np.ndarray:
        """Log10 motion as (measures, `_DISTANCES`).

        Whatever was learned, it rises with magnitude and never with distance.
        """
        (below,), (share,) = _MAGNITUDES.locate(np.array([quake.magnitude]))
        # The knots end with the two around its own, and start low enough for the growth to be enforced from there.
        magnitudes = np.array(_MAGNITUDES.knots[min(below, _FIRST_GUARDED) : below + 2])
        motion = self._unguarded_motion(measures, magnitudes, quake)

        least_growth = np.interp(magnitudes, list(_LEAST_GROWTH), list(_LEAST_GROWTH.values()))[:, None]
        rising = least_growth + np.maximum.accumulate(motion - least_growth, axis=1)
        at_knot_below, at_knot_above = rising[:, -2], rising[:, -1]
        curves = (1 - share) * at_knot_below + share * at_knot_above
        far_to_near = np.maximum.accumulate(np.flip(curves, axis=1), axis=1)
        return np.flip(far_to_near, axis=1).astype(np.float32)

    def scale_for(self, scale: str) -> str:
        return scale

    def prepare(self, given: GivenEarthquake) -> Earthquake:
        is_mw, form = given.scale == "Mw", self._form
        depth = given.centre_depth if form.uses_centre_depth and given.centre_depth is not None else given.depth
        mw = size = given.magnitude if is_mw else float(physics.mw_from_mj(given.magnitude, depth))
        terms = None
        if given.patches:
            lon, lat, shares = (patches := given.patches()).T
            where = {"source_lon": lon, "source_lat": lat, "depth": np.full(len(lon), depth)}
            if is_mw:  # the terms were learned on Mj, whose gap from Mw differs by region; in a great one Mj saturates
                gaps = _sum(self.content.of("scale"), where | {"magnitude": np.full(len(lon), size)})[INTENSITY]
                mw = float(size + gaps @ shares * (1 - physics.ramp(size, *_GAP_FADES_MW)))
            paths, pairs = ([table.averaged(where, shares) for table in self.content.of(role)] for role in _FIXED_ROLES)
            terms = _RuptureTerms(patches, _sum(self.content.of("source"), where) @ shares, paths, pairs)
        support = terms.source[SUPPORT] if terms else _TYPICAL_SUPPORT
        causes = sigma.between_causes(source_support=support, mw=mw, from_mw=is_mw)
        variance = float(sigma.variance(self.content.about.scatter.between, causes))
        length_km = float(physics.fault_length(size)) if given.is_point else 0.0
        type_share = form.type_share * given.is_type_stated
        return LocatedEarthquake(mw, depth, given.type, length_km, type_share, variance, terms)

    def resized(self, quake: Earthquake, magnitude: float, depth: float) -> Earthquake:
        assert isinstance(quake, LocatedEarthquake)
        return replace(quake, magnitude=magnitude, depth=depth, length_km=0.0, curves={})

    def path_term(self, measures: Sequence[Measure], foci: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        source_lon, source_lat, depth = foci.T
        where = {"source_lon": source_lon, "source_lat": source_lat, "depth": depth, "lon": lon, "lat": lat}
        ray_lon, ray_lat, weight = physics.ray_points(source_lon, source_lat, lon, lat)
        on_rays = {"lon": ray_lon.ravel(), "lat": ray_lat.ravel(), "depth": np.repeat(depth, physics.RAY_POINTS)}
        path = weight * _sum(self.content.of("path"), on_rays).reshape(-1, *ray_lon.shape).mean(axis=-1)
        return self.carried(measures, path + _sum(self.content.of("source") + self.content.of("pair"), where))

    def median(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake)
        if missing := [measure for measure in measures if measure not in quake.curves]:
            quake.curves.update(zip(missing, self._curves(missing, quake), strict=True))
        below, share = _DISTANCES.locate(np.log10(quake.rupture_km(km) + _NEAR_KM))
        curves = np.array([quake.curves[measure] for measure in measures])
        return curves.take(below, axis=1) + share * np.diff(curves).take(below, axis=1)

    def has_regional_term(self, quake: Earthquake) -> bool:
        assert isinstance(quake, LocatedEarthquake)
        return quake.terms is not None

    def depth_layer(self, quake: Earthquake, *, exact: bool) -> Hashable:
        return int(np.searchsorted(_LAYERS_KM, quake.depth))

    def regional_term(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake) and quake.terms
        return self.carried(measures, on_lattice(quake.terms.path_terms, sites.lon, sites.lat))

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        learned = _sum(self.content.of("avs30"), {"anywhere": np.zeros(1)})
        slope = self.carried(measures, learned) + self.coefficients(measures)["softness"]
        return physics.base_amplification(measures, avs30) + slope * physics.softness(avs30)

    def _neighbourhood(self, quake: Earthquake, sites: Sites) -> np.ndarray:
        where = {"lon": sites.lon, "lat": sites.lat, "softness": physics.softness(sites.avs30)}
        return _sum(self.content.of("neighbourhood"), where | {"magnitude": np.full(len(sites.lon), quake.magnitude)})

    def _resonance(self, quake: Earthquake, avs30: np.ndarray) -> np.ndarray:
        return _sum(self.content.of("resonance"), {"magnitude": np.array([quake.magnitude])}) * physics.softness(avs30)

    def local_term(self, measures: Sequence[Measure], quake: Earthquake, sites: Sites, level: np.ndarray) -> np.ndarray:
        where = {"lon": sites.lon, "lat": sites.lat, "unit": sites.unit}
        wide = _sum(self.content.of("unit") + self.content.of("place"), where)
        near = self._neighbourhood(quake, sites) * physics.neighbourhood_share(level, self._form.neighbourhood_fade)
        return self.carried(measures, self._resonance(quake, sites.avs30) + wide + near)

    def soil_term(
        self, measures: Sequence[Measure], quake: Earthquake, avs30: np.ndarray, rock_pga: np.ndarray
    ) -> np.ndarray:
        linear = self.avs30_term(["intensity"], avs30)[0] + self._resonance(quake, avs30)[INTENSITY]
        return physics.soil_term(measures, avs30, rock_pga, linear, self._form.contrast_fade)

    def lower_top(self, measures: Sequence[Measure], bedrock: np.ndarray, terms: np.ndarray) -> None:
        row = measures.index("intensity")
        raw = 2 * (bedrock[row] + terms[row])
        lowered = ceiling.held_under(raw - self._form.top_loss * physics.over_top(raw), self._form.ceiling)
        terms[row] += (lowered - raw) / 2

    def lifts(self, measures: Sequence[Measure], bedrock: np.ndarray, terms: np.ndarray) -> dict[int, np.ndarray]:
        shares, at = physics.pga_floor_shares(measures, self._form.pga_floor_period), measures.index("pga")
        pga, rows = bedrock[at] + terms[at], np.flatnonzero(shares).tolist()
        return {row: shares[row] * np.maximum(pga - bedrock[row] - terms[row], 0) for row in rows}

    def tau(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake)
        return self.coefficients(measures)["between"] * np.sqrt(quake.between_variance)

    def _weak_sigma(self, measures: Sequence[Measure], quake: Earthquake, causes: sigma.Causes) -> np.ndarray:
        variance = sigma.variance(self.content.about.scatter.within, causes)
        within = self.coefficients(measures)["within"] * np.sqrt(variance)
        return np.hypot(self.tau(measures, quake), within)

    def _sigma(
        self, measures: Sequence[Measure], quake: LocatedEarthquake, km: np.ndarray, place: ArrayLike, pair: ArrayLike
    ) -> np.ndarray:
        """With these supports of the place and of the pair. Strong shaking scatters less than weak."""
        causes = sigma.within_causes(
            place_support=place, pair_support=pair, km=quake.rupture_km(km), length_km=quake.length_km
        )
        strength = sigma.strength(2 * self.median(["intensity"], quake, km)[0])
        return self._weak_sigma(measures, quake, causes) * (1 - self._form.sigma_loss * strength)

    def typical_sigma(self, measures: Sequence[Measure], quake: Earthquake) -> np.ndarray:
        """That of weak shaking, which most of a map has, and most stations."""
        causes = sigma.within_causes(
            place_support=_TYPICAL_SUPPORT, pair_support=_TYPICAL_SUPPORT, km=np.array([TYPICAL_KM]), length_km=0
        )
        return self._weak_sigma(measures, quake, causes)

    def sigma_by_intensity(self, quake: Earthquake) -> dict[float, float] | None:
        weak, loss = 2 * self.typical_sigma(["intensity"], quake).item(), self._form.sigma_loss
        return dict(zip(sigma.WEAK_AND_STRONG, (weak, weak * (1 - loss)), strict=True)) if loss else None

    def sigma(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake)
        return self._sigma(measures, quake, km, _TYPICAL_SUPPORT, _TYPICAL_SUPPORT)

    def sigma_at(self, measures: Sequence[Measure], quake: Earthquake, km: np.ndarray, sites: Sites) -> np.ndarray:
        assert isinstance(quake, LocatedEarthquake) and quake.terms
        of_pairs = _sum(quake.terms.pairs, {"lon": sites.lon, "lat": sites.lat})
        return self._sigma(measures, quake, km, self._neighbourhood(quake, sites)[SUPPORT], of_pairs[SUPPORT])

    def remarks(self, quake: Earthquake) -> list[str]:
        assert isinstance(quake, LocatedEarthquake)
        notes: list[str] = []
        if values_of(self.learned_from, "records_on_synthetic_ground"):
            notes.append(Message("model_of_synthetic_ground", model=self.name))
        if quake.terms and quake.length_km and quake.magnitude >= _LONG_RUPTURE_MW:
            notes.append(Message("hypocentre_alone", model=self.name, km=quake.length_km))
        return notes
