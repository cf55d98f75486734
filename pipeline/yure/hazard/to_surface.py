"""From the curves of many small sources on bedrock to those at the surface.

A fault's site terms are exact. Here they must be applied to a sum over sources, which takes two approximations. The
term of a model for the source and the path is its mean over the sources that matter to a site. Where soil
responds to the strength of shaking, each level takes the response to a median that is one sigma below it.
"""

from functools import partial

import numpy as np

from yure.grid import geodesy
from yure.hazard.equations_by_type import HazardModels
from yure.hazard.point_sources import Bundle
from yure.models import Earthquake, Sites
from yure.models.regional.grids import on_lattice

# The spectrum that drives the soil is that of this earthquake, made stronger or weaker by these amounts in log10.
_MAGNITUDE, _DEPTH_KM, _KM = 6.6, 10.0, 15.0
_STRENGTHS = np.array([-1.8, -1.1, -0.7, -0.35, 0.0, 0.35, 0.9])
_LEAST_RISE = 0.05  # of the surface motion from one strength to the next, so that it never falls
_SAMPLES, _NEAR_KM = 24, 20.0


def _mean_path_term(bundle: Bundle, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """At each site, over a sample of the sources. One counts by its rate of large earthquakes, and by its nearness."""
    xyz = geodesy.to_xyz(lon, lat)
    nearby = bundle.in_reach(xyz)
    strength = np.array([each.shares @ 10 ** (each.magnitudes - 6) for each in bundle.classes])
    km = np.sqrt(abs(bundle.shapes.squares(xyz, nearby)))
    weights = (
        (bundle.weights * strength[bundle.class_of])[nearby]
        * (km + _NEAR_KM) ** -3.0
        * (km <= bundle.km[-1] + _NEAR_KM)
    )
    cumulative = np.cumsum(weights, axis=1)
    quantiles = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    sample = nearby[[np.searchsorted(row, quantiles * row[-1]) for row in cumulative]]
    models, kind = bundle.models, bundle.quake.type
    ends = (bundle.positions[sample.ravel()], np.repeat(lon, _SAMPLES), np.repeat(lat, _SAMPLES))
    terms = models.chosen(kind, models.by_type[kind].path_term(*ends))
    return terms.reshape(len(terms), len(lon), _SAMPLES).mean(axis=-1) * (cumulative[:, -1] > 0)


def regional_term(bundle: Bundle, sites: Sites) -> np.ndarray:
    """The model's term for the place of each site, as (measures, sites, 1), or a single zero."""
    if bundle.models.by_type[bundle.quake.type].model.has_path_term:
        return on_lattice(partial(_mean_path_term, bundle), sites.lon, sites.lat)[..., None]
    return np.asarray(bundle.models.regional(bundle.quake, sites), np.float32)[..., None]


class SiteResponse:
    """What some sites do to the bedrock curves of the bundles. It is worked out once for each type's equations."""

    def __init__(self, models: HazardModels, sites: Sites) -> None:
        self.models, self.sites = models, sites
        self._terms: dict[tuple[str, str], np.ndarray] = {}

    def _by_level(self, quake: Earthquake) -> np.ndarray:
        """The amplification of the motion that reaches each level at the surface, (measures, sites, levels)."""
        models, equations = self.models, self.models.by_type[quake.type]
        reference, km = equations.model.resized(quake, _MAGNITUDE, _DEPTH_KM), np.array([_KM])
        usual = np.repeat(equations.bedrock(reference, km), len(self.sites.lon), axis=1)
        terms = np.array(
            [
                models.chosen(quake.type, equations.site_terms(reference, self.sites, usual + more))
                for more in _STRENGTHS
            ]
        )
        sigma = models.chosen(quake.type, equations.sigma(reference)) if models.sigma is None else models.sigma
        knots = models.bedrock(reference, km) + min(models.truncation, 1) * sigma + _STRENGTHS[:, None, None] + terms
        levels = models.levels.logs[:, None].astype(np.float32)
        terms, knots = np.array([terms, knots], np.float32)[..., None]
        shift = np.repeat(terms[0], models.levels.count, axis=-1)
        for knot, rise, change in zip(knots, np.diff(knots, axis=0), np.diff(terms, axis=0), strict=False):
            shift += change * np.clip((levels - knot) / np.maximum(rise, _LEAST_RISE), 0, 1)
        return shift

    def _amplification(self, quake: Earthquake) -> np.ndarray:
        """As (measures, sites, 1) where it is the same at every level."""
        equations = self.models.by_type[quake.type]
        key = (equations.model.name, equations.site_model.name)
        if key not in self._terms:
            if equations.nonlinear or equations.site_model.depends_on_motion:
                self._terms[key] = self._by_level(quake)
            else:
                linear = equations.amplification(self.sites)
                self._terms[key] = self.models.chosen(quake.type, linear)[..., None]
        return self._terms[key]

    def amplified(self, quake: Earthquake, bedrock_curves: np.ndarray, regional: np.ndarray | float = 0) -> np.ndarray:
        return self.models.levels.shifted(bedrock_curves, self._amplification(quake) + regional)

    def surface_curves(self, bundle: Bundle, bedrock_curves: np.ndarray) -> np.ndarray:
        return self.amplified(bundle.quake, bedrock_curves, regional_term(bundle, self.sites))
