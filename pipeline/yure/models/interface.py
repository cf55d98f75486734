"""The classes that users extend with models of their own. All that is here is public, and must be kept."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yure.landforms import UNITS
from yure.models.measures import Measure


@dataclass(frozen=True)
class Earthquake:
    """What a model is told of an earthquake, apart from its distance."""

    magnitude: float  # on the model's own scale, after any cap
    depth: float  # of the focus, in km
    type: str  # "crustal", "interface" or "intraslab"


@dataclass(frozen=True)
class Sites:
    """The places to predict for. Each array is (sites,)."""

    lon: np.ndarray  # degrees
    lat: np.ndarray  # degrees
    unit: np.ndarray  # the codes of the site units, from 1; this one is not public
    avs30: np.ndarray  # the mean S-wave speed of the top 30 m, in m/s

    @property
    def site_unit(self) -> np.ndarray:
        """The name of each site's unit, such as "13b"."""
        return np.array(UNITS)[self.unit - 1]

    def take(self, at: np.ndarray) -> "Sites":
        return Sites(self.lon[at], self.lat[at], self.unit[at], self.avs30[at])


class GroundMotionModel:
    """A ground-motion prediction equation (GMPE). Subclass it, and give an instance as `model` or `intensity_model`.

    Each method returns a row for each of the `measures` that it is asked for. A row is one number, or an array with a
    value for each site. Motion is log10 of cm/s² or cm/s, and the row of "intensity" holds half the JMA intensity.

    Attributes
    ----------
    measures : sequence of str and float
        What it predicts: any of "pga", "pgv", "intensity" and periods in seconds. Other periods are interpolated.
    component : str
        "geometric mean", "larger" or "vector" for horizontal motion, or "vertical".
    reference_avs30 : float or None
        The AVS30 in m/s of the ground that `median` is for. None means the surface, to which no site model is applied.
    name, citation : str, optional
        What the results call it. The default is the name of the class.
    magnitude_scale : str, optional
        "Mw", which is the default, or "Mj". A source on the other scale is converted, with a warning.
    distance : str, optional
        "rupture", which is the default, "hypocentral" or "epicentral".
    magnitudes, depths, distances : pair of float, optional
        The ranges within which it holds, with lengths in km. Beyond them it is still used, with a warning.

    Examples
    --------
    >>> import numpy as np
    >>> class Mine(yure.GroundMotionModel):
    ...     measures, component, reference_avs30 = ["pga"], "larger", None
    ...     def median(self, measures, earthquake, km):
    ...         return [0.5 * earthquake.magnitude - 1.3 * np.log10(km + 15) + 0.9]
    ...     def sigma(self, measures, earthquake, km):
    ...         return [0.25]
    >>> yure.shake("tokyo", "japan.nc", model=Mine()).model
    'Mine'
    """

    measures: Sequence[Measure]
    component: str
    reference_avs30: float | None
    name: str = ""
    citation: str = ""
    magnitude_scale: str = "Mw"
    distance: str = "rupture"
    magnitudes: tuple[float, float] = (0, math.inf)
    depths: tuple[float, float] = (-math.inf, math.inf)
    distances: tuple[float, float] = (0, math.inf)

    def median(self, measures: Sequence[Measure], earthquake: Earthquake, km: np.ndarray, /) -> np.ndarray:
        """Return log10 of the median motion on the reference ground.

        Parameters
        ----------
        measures : list
            The intensity measures to predict. They are some of the model's own `measures`, in any order.
        earthquake : object
            It has `magnitude` on the model's scale, the focal `depth` in km, and `type`, which is "crustal",
            "interface" or "intraslab".
        km : numpy.ndarray
            The distance of each site, of the kind that `distance` names, in km.

        Returns
        -------
        array_like
            A row for each measure.
        """
        raise NotImplementedError

    def sigma(self, measures: Sequence[Measure], earthquake: Earthquake, km: np.ndarray, /) -> np.ndarray:
        """Return the total standard deviation of log10 motion.

        Parameters
        ----------
        measures : list
            As for `median`.
        earthquake : object
            As for `median`.
        km : numpy.ndarray
            As for `median`.

        Returns
        -------
        array_like
            A row for each measure.
        """
        raise NotImplementedError

    def tau(self, measures: Sequence[Measure], earthquake: Earthquake, /) -> np.ndarray | None:
        """Return the between-event standard deviation. This method is optional, and only ground-motion fields use it.

        Parameters
        ----------
        measures : list
            As for `median`.
        earthquake : object
            As for `median`.

        Returns
        -------
        array_like or None
            One number for each measure, in log10 units.
        """
        return None

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray, /) -> np.ndarray:
        """Return log10 of the site amplification. This method is needed unless `reference_avs30` is None.

        Parameters
        ----------
        measures : list
            As for `median`.
        avs30 : numpy.ndarray
            The AVS30 (Vs30) of each site, in m/s.

        Returns
        -------
        array_like
            A row for each measure, relative to the reference ground.
        """
        raise NotImplementedError


class SiteModel:
    """A site amplification model. Subclass it, and give an instance as `site_model`.

    Attributes
    ----------
    reference_avs30 : float
        The AVS30 in m/s of the ground that its factors are relative to. The ground-motion model is first taken to that
        ground by its own AVS30 term, so that nothing is amplified twice.
    name, citation : str, optional
        What the results call it. The default is the name of the class.

    Examples
    --------
    >>> import numpy as np
    >>> class Marsh(yure.SiteModel):
    ...     reference_avs30 = 400
    ...     def amplification(self, measures, sites):
    ...         return [np.where(sites.site_unit == "13b", 0.3, 0.0) for _ in measures]
    >>> yure.shake("tokyo", "japan.nc", site_model=Marsh()).site_model
    'Marsh'
    """

    reference_avs30: float
    name: str = ""
    citation: str = ""

    def amplification(self, measures: Sequence[Measure], sites: Sites, /) -> np.ndarray:
        """Return log10 of the amplification from the reference ground to the surface.

        Parameters
        ----------
        measures : list
            Any of "pga", "pgv", "intensity" and periods in seconds.
        sites : object
            It has the arrays `lon` and `lat` in degrees, `avs30` in m/s, and `site_unit`, with names such as "13b".

        Returns
        -------
        array_like
            A row for each measure, as for `GroundMotionModel`.
        """
        raise NotImplementedError
