"""The models of a run as one: a set of equations for every measure, and perhaps another for the intensity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from yure.maps.metadata import Metadata
from yure.messages import Message
from yure.models import Measure
from yure.models.soil import seyhan_stewart_2014 as seyhan
from yure.shaking.equations import Equations


def _references(equations: Equations) -> list[str]:
    soil = [Message("soil_reference", citation=seyhan.CITATION)] if equations.has_nonlinear_soil else []
    return [equations.model.citation, Message("site_reference", citation=equations.site_model.citation), *soil]


def _soil(equations: Equations) -> Message:
    return Message("non_linear" if equations.has_nonlinear_soil else "linear")


@dataclass(frozen=True)
class CompositeModel:
    """The first of its `parts` gives every amplitude, and the last gives the intensity. There may be only one.

    Maps, conditioning and hazard each work on one part at a time, and then take every measure from its `owner`.
    """

    parts: tuple[Equations, ...]

    @property
    def main(self) -> Equations:
        return self.parts[0]

    @cached_property
    def measures(self) -> list[Measure]:
        """The periods, and then PGA, PGV and intensity as far as they are given."""
        return list(dict.fromkeys([*self.main.measures, *(["intensity"] if self.parts[1:] else [])]))

    @property
    def is_repeatable(self) -> bool:
        return all(part.model.is_repeatable and part.site_model.is_repeatable for part in self.parts)

    def owner(self, measure: Measure) -> int:
        """The position of the part that gives a measure."""
        return len(self.parts) - 1 if measure == "intensity" else 0

    def with_main(self, **changes: Any) -> "CompositeModel":
        """The same with other periods, or another site model, for the amplitudes."""
        return CompositeModel((replace(self.main, **changes), *self.parts[1:]))

    def joined(self, by_part: Sequence[np.ndarray]) -> np.ndarray:
        """From an array for each part's measures to one for `measures`. To save a copy, it may overwrite the first."""
        rows, *others = by_part
        if not others:
            return rows
        intensity = others[-1][self.parts[-1].measures.index("intensity")]
        shape = (len(self.measures), max(rows.shape[1], len(intensity)))  # either may have one column for all sites
        if rows.shape != shape:
            rows, amplitudes = np.empty(shape), rows
            rows[: len(amplitudes)] = amplitudes
        rows[self.measures.index("intensity")] = intensity
        return rows

    def described(self, metadata: Metadata) -> Metadata:
        """A result's metadata, with the models that made it."""
        main, last = self.main, self.parts[-1]
        references, soil = _references(main), _soil(main)
        if last is not main:
            citation, *rest = _references(last)
            references += [Message("intensity_reference", citation=citation), *rest]
            if _soil(last) != soil:
                soil = Message("soil_of_two_models", soil=soil, other=_soil(last))
        of_intensity = Message("pgv_of", model=last.model.name) if last.derives_intensity else last.model.name
        avs30 = main.model.reference_avs30
        return replace(
            metadata,
            model=main.model.name,
            site_model=main.site_model.name,
            intensity_model=of_intensity if "intensity" in self.measures else None,
            soil=soil,
            references=references,
            component=main.model.component,
            reference_ground=f"AVS30 {avs30:g} m/s" if avs30 else Message("average_ground"),
        )
