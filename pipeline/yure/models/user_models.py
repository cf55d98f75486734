"""A user's own model behind the interface of yure's. All that it declares and returns is checked here."""

import copy
import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from yure.errors import InputError, YureError
from yure.messages import Message
from yure.models import Earthquake, Gmpe, Sites
from yure.models.components import HORIZONTAL
from yure.models.gmpe.kanno_2006 import Kanno2006
from yure.models.interface import GroundMotionModel, SiteModel
from yure.models.measures import NAMED, Measure, interpolated, label
from yure.models.registry import model_names
from yure.models.site.terms import Avs30, site_model_names

_CHOICES = {
    "component": (*HORIZONTAL, "vertical"),
    "magnitude_scale": ("Mw", "Mj"),
    "distance": ("rupture", "hypocentral", "epicentral"),
}
_NEAREST_KM = 0.001  # so that the logarithm of a distance is finite
# The usual slips are natural logarithms, g, and no logarithm at all. Each shows at this ordinary earthquake.
_PROBE, _PROBE_KM = Earthquake(6.5, 10.0, "crustal"), np.array([30.0, 100.0])
# All in log10. A median that is `_ODD` from Kanno's gets a warning, and one beyond the next two is refused.
_ODD, _LOWEST, _HIGHEST = 1.0, -2.5, 2.0
_ODD_SIGMA, _WIDEST_SIGMA, _GREATEST_SITE_TERM = 0.5, 1.0, 1.5
_IN_LOG10 = "Return log10 of cm/s² and cm/s, and half the JMA intensity."


def _is_positive(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf


class _Snapshot:
    """The user's object as it was when it was given, since a lazy map is computed later.

    It goes to a worker with the code of its class, so that the worker needs no copy of the user's module, and cannot
    use a stale one.
    """

    def __init__(self, given: GroundMotionModel | SiteModel) -> None:
        self.name = str(given.name or type(given).__name__)
        self.object: Any = given
        self.probe: tuple[Any, ...] = ()  # a call of `rows` and its result, which a worker must repeat
        self._pickled = b""
        self._ordered: set[str] = set()  # the methods that have been seen to return their rows in the order asked for
        with suppress(TypeError, copy.Error):  # it may hold a file or a lock
            self.object = copy.deepcopy(given)

    def _pickled_by_value(self) -> bytes:
        import cloudpickle

        kinds = [kind for kind in type(self.object).__mro__ if issubclass(kind, GroundMotionModel | SiteModel)]
        names = {kind.__module__ for kind in kinds} - {GroundMotionModel.__module__}
        modules = [
            sys.modules[name] for name in names - cloudpickle.list_registry_pickle_by_value() if name in sys.modules
        ]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(self.object)
        except Exception as error:
            raise InputError(f"model {self.name}: it cannot be sent to a worker ({error}). Use threads.") from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)

    def __getstate__(self) -> dict[str, Any]:
        self._pickled = self._pickled or self._pickled_by_value()
        return {name: value for name, value in vars(self).items() if name != "object"}

    def __getattr__(self, name: str) -> Any:
        """A worker unpacks the object when a task needs it, so that a failure is that task's."""
        if name != "object":
            raise AttributeError(name)
        import cloudpickle

        unpacked = _Snapshot(cloudpickle.loads(self._pickled))
        if not unpacked.repeats(self.probe):
            raise YureError(f"model {self.name} gives other values on a worker. Give it the same modules and files.")
        self.object = unpacked.object
        return self.object

    def repeats(self, probe: tuple[Any, ...]) -> bool:
        return not probe or np.allclose(self.rows(*copy.deepcopy(probe[:-1])), probe[-1], rtol=0, atol=1e-5)

    def unlike(self, taken: list[str]) -> str:
        """Its name, which a result must not let pass for one of yure's."""
        if self.name in taken:
            raise InputError(f"model {self.name}: one of yure's own has that `name`. Give it another.")
        return self.name

    def declared(self, name: str, is_sound: Callable[[Any], bool], wanted: str) -> Any:
        with suppress(AttributeError, TypeError, ValueError):
            if is_sound(value := getattr(self.object, name)):
                return value
        raise InputError(f"model {self.name}: set its `{name}` to {wanted}.")

    def defines(self, method: str) -> bool:
        own = getattr(self.object, method)
        inherited = getattr(GroundMotionModel if hasattr(GroundMotionModel, method) else SiteModel, method)
        return callable(own) and getattr(own, "__func__", own) is not inherited

    def rows(self, method: str, measures: Sequence[Measure], sites: int, *arguments: object) -> np.ndarray:
        """What a method returns, as a new array of (measures, sites), or (measures, 1) if every row is one number."""
        if len(measures) > 1 and method not in self._ordered:
            forwards, backwards = (
                self._rows(method, order, sites, *copy.deepcopy(arguments)) for order in (measures, measures[::-1])
            )
            if not np.allclose(forwards, backwards[::-1], rtol=0, atol=1e-5):
                raise InputError(
                    f"model {self.name}: `{method}` must return its rows in the order of the measures that it is asked "
                    "for, which may not be that of its own `measures`."
                )
            self._ordered.add(method)
        return self._rows(method, measures, sites, *arguments)

    def _rows(self, method: str, measures: Sequence[Measure], sites: int, *arguments: object) -> np.ndarray:
        where = f"model {self.name}: `{method}`"
        if not self.defines(method):
            raise InputError(f"{where} is not defined as a method. docs/own-models.md says what a model needs.")
        if not measures:
            return np.empty((0, 1))
        returned = getattr(self.object, method)(list(measures), *arguments)
        try:
            rows = [np.asarray(row, dtype=float) for row in returned]
        except (TypeError, ValueError):
            rows = []
        if len(rows) != len(measures) or any(row.shape not in ((), (1,), (sites,)) for row in rows):
            raise InputError(
                f"{where} must return a row for each of the measures that it is asked for, which here are "
                f"{list(measures)}. A row is one number, or an array with a value for each site."
            )
        found = np.array(np.broadcast_arrays(*map(np.atleast_1d, rows)))
        if not np.isfinite(found).all():
            measure = measures[int(np.argmin(np.isfinite(found).all(axis=1)))]
            raise InputError(f"{where} gives a {label(measure)} that is not a finite number. Correct it.")
        return found

    def site_term(self, method: str, measures: Sequence[Measure], sites: int, *arguments: object) -> np.ndarray:
        found = self.rows(method, measures, sites, *arguments)
        if abs(found).max(initial=0) > _GREATEST_SITE_TERM:
            worst = found.flat[abs(found).argmax()]
            raise InputError(f"model {self.name}: `{method}` gives {worst:.3g}. Return log10 of the factor.")
        return np.broadcast_to(found, (len(measures), sites)).copy()


class UsersGmpe(Gmpe):
    uses_type = True  # it may, so a guess of the type is worth a warning
    is_repeatable = False

    def __init__(self, given: GroundMotionModel) -> None:
        own = self._own = _Snapshot(given)
        self.name, self.citation = own.unlike(model_names()), str(given.citation or own.name)
        measures = own.declared(
            "measures",
            lambda values: len(set(values)) == len(values) > 0 and all(m in NAMED or _is_positive(m) for m in values),
            'a list of any of "pga", "pgv", "intensity" and periods in seconds, each once',
        )
        self.measures = [str(measure) if measure in NAMED else float(f"{measure:.7g}") for measure in measures]
        self.reference_avs30 = own.declared(
            "reference_avs30", lambda value: value is None or _is_positive(value), "m/s, or None for the surface"
        )
        for name, choices in _CHOICES.items():
            setattr(self, name, own.declared(name, choices.__contains__, " or ".join(map(repr, choices))))
        for name in ("magnitudes", "depths", "distances"):
            pair = own.declared(
                name, lambda pair: len(pair) == 2 and float(pair[0]) < float(pair[1]), "(least, greatest)"
            )
            setattr(self, name, tuple(map(float, pair)))
        if self.component == "vertical" and "pgv" in self.measures and "intensity" not in self.measures:
            raise InputError(f"model {self.name}: intensity cannot be found from vertical PGV. Leave out its PGV.")
        if self.reference_avs30 is None and own.defines("avs30_term"):
            raise InputError(f"model {self.name}: its `avs30_term` would not be used. Set its `reference_avs30`.")
        self._has_tau = not callable(own.object.tau) or own.object.tau(list(self.measures), _PROBE) is not None
        self._remarks = self._probed()

    def _probed(self) -> list[str]:
        """Call each method once, so that a mistake shows before any map is made. A doubt is returned as a warning."""
        if self.reference_avs30:
            self.avs30_term(self.measures, np.array([200.0, 600.0]))
        sigma, tau = self.sigma(self.measures, _PROBE, _PROBE_KM), self.tau(self.measures, _PROBE)
        if tau is not None and ((tau < 0) | (tau > sigma)).any():
            raise InputError(f"model {self.name}: `tau` is a part of `sigma`, and must be from 0 to that.")
        kanno = Kanno2006()
        alike = ["pga" if m == "intensity" else m for m in self.measures]  # half the intensity is near log10 PGA
        usual = interpolated(lambda some: kanno.median(some, _PROBE, _PROBE_KM), alike, kanno.periods)
        call = ("median", self.measures, len(_PROBE_KM), _PROBE, _PROBE_KM.copy())
        self._own.probe = (*call, self._own.rows(*copy.deepcopy(call)))
        gaps = (self._own.probe[-1] - usual)[:, 0]
        worst = int(abs(gaps).argmax())
        measure, doubts = label(self.measures[worst]), list[str]()
        if gaps.min() < _LOWEST or gaps.max() > _HIGHEST:
            raise InputError(f"model {self.name}: `median` gives an impossible {measure}. {_IN_LOG10}")
        if abs(gaps[worst]) > _ODD:
            where = {"size": _PROBE.magnitude, "km": _PROBE_KM[0]}
            doubts.append(Message("odd_median", model=self.name, factor=10 ** gaps[worst], measure=measure, **where))
        if sigma.max() > _ODD_SIGMA:
            doubts.append(Message("odd_sigma", model=self.name, sigma=sigma.max()))
        return doubts

    def median(self, measures: Sequence[Measure], earthquake: Earthquake, km: np.ndarray) -> np.ndarray:
        if not self._own.repeats(self._own.probe):  # a copy shares its class, and the script's globals
            raise InputError(
                f"model {self.name}: its median has changed since it was given. Compute each map before you change "
                "the class or a global that it reads, or keep such values in the instance."
            )
        found = self._own.rows("median", measures, len(km), earthquake, np.maximum(km, _NEAREST_KM))
        return found if found.shape[1] == len(km) else found.repeat(len(km), axis=1)

    def sigma(self, measures: Sequence[Measure], earthquake: Earthquake, km: np.ndarray) -> np.ndarray:
        found = self._own.rows("sigma", measures, len(km), earthquake, np.maximum(km, _NEAREST_KM))
        if not ((found > 0) & (found <= _WIDEST_SIGMA)).all():
            raise InputError(
                f"model {self.name}: `sigma` is in log10, and must be above 0 and at most {_WIDEST_SIGMA:g}."
            )
        return found

    def tau(self, measures: Sequence[Measure], earthquake: Earthquake) -> np.ndarray | None:
        return self._own.rows("tau", measures, 1, earthquake) if self._has_tau else None

    def avs30_term(self, measures: Sequence[Measure], avs30: np.ndarray) -> np.ndarray:
        return self._own.site_term("avs30_term", measures, len(avs30), np.array(avs30, dtype=float))

    def remarks(self, quake: Earthquake) -> list[str]:
        return self._remarks


@dataclass(frozen=True)
class UsersSiteTerms(Avs30):
    own: _Snapshot
    reference_avs30: float
    is_repeatable = False

    @classmethod
    def of(cls, given: SiteModel) -> "UsersSiteTerms":
        own = _Snapshot(given)
        reference = own.declared("reference_avs30", _is_positive, "the AVS30 in m/s that its factors are relative to")
        return cls(own.unlike(site_model_names()), str(given.citation or own.name), own, float(reference))

    def amplification(self, model: Gmpe, measures: Sequence[Measure], sites: Sites) -> np.ndarray:
        copied = Sites(sites.lon.copy(), sites.lat.copy(), sites.unit.copy(), sites.avs30.astype(float))
        factors = self.own.site_term("amplification", measures, len(sites.lon), copied)
        return factors + self.to_ground(model, measures, self.reference_avs30)
