"""Ground-motion models and site models. They see arrays, and no files of the user's."""

from yure.models.base import GivenEarthquake, Gmpe, Setting
from yure.models.interface import Earthquake, Sites
from yure.models.measures import Measure

__all__ = ["Earthquake", "GivenEarthquake", "Gmpe", "Measure", "Setting", "Sites"]
