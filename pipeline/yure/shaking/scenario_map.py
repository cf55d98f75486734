"""The lazy shaking map of one earthquake."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from yure.arguments import words
from yure.errors import InputError
from yure.files.text import without_folders
from yure.grid import geodesy, mesh
from yure.maps.cellmap import Axis, CellMap, Cells, Values, Variable, file_attrs
from yure.models.base import Sites
from yure.shaking.equations import Equations
from yure.shaking.prediction import Prediction

GROUND_INPUTS = ("site_unit", "avs30")
LAYERS = ("bedrock", "amplification", "sigma")
_SYNONYMS = {"bedrock_sa": "bedrock", "sa_bedrock": "bedrock", "uncertainty": "sigma", "std": "sigma"}
_LN10 = np.float32(np.log(10))


class Correction(Protocol):
    """What stations add to a prediction."""

    observes_intensity: bool

    def at(self, sites: Sites, amplification: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shift of the log10 median, and the standard deviation, each (measures, sites)."""


def sites_of(cells: Cells) -> Sites:
    return Sites(*cells.centres, cells.values["site_unit"], cells.values["avs30"])


def checked_layers(layers: str | Iterable[str], equations: Equations) -> frozenset[str]:
    chosen = {_SYNONYMS.get(name, name) for name in (name.replace("-", "_") for name in words(layers, "layers"))}
    if "all" in chosen:
        chosen = chosen - {"all"} | set(LAYERS if equations.periods else ["sigma"])
    if unknown := sorted(chosen - set(LAYERS)):
        raise InputError(f"layer {unknown[0]!r}: there is no such layer. Choose among {', '.join(LAYERS)}, or all.")
    if chosen - {"sigma"} and not equations.periods:
        raise InputError(
            f"the bedrock and amplification layers are spectra, and this run of {equations.model.name} has none."
        )
    return frozenset(chosen)


def motion_variables(equations: Equations) -> dict[str, Variable]:
    axes = (Axis("period", equations.periods),)
    known = {
        "sa": Variable("spectral acceleration at the surface, 5 % damping", "cm s-2", axes),
        "pga": Variable("peak ground acceleration", "cm s-2"),
        "pgv": Variable("peak ground velocity", "cm s-1"),
        "intensity": Variable("JMA instrumental seismic intensity"),
    }
    return {name: known[name] for name in known if name in equations.measures or (name == "sa" and equations.periods)}


def by_variable(rows: np.ndarray, equations: Equations) -> Values:
    """Rows of `measures`, split among the variables that hold them."""
    count = len(equations.periods)
    named = {str(measure): rows[at] for at, measure in enumerate(equations.measures) if at >= count}
    return {"sa": rows[:count]} | named if count else named


def linear(logs: np.ndarray) -> np.ndarray:
    values = logs.astype(np.float32)
    values *= _LN10
    return np.exp(values, out=values)


def motion_values(surface: np.ndarray, equations: Equations) -> Values:
    """From log10 rows of `measures` to the variables."""
    logs = by_variable(surface, equations)
    return {name: (2 * rows).astype(np.float32) if name == "intensity" else linear(rows) for name, rows in logs.items()}


@dataclass
class _ShakingOfCells:
    prediction: Prediction
    layers: frozenset[str]
    correction: Correction | None

    def __call__(self, cells: Cells) -> Values:
        equations, sites = self.prediction.equations, sites_of(cells)
        given = {name: cells.values[name] for name in GROUND_INPUTS}
        motion = self.prediction.at(sites, cells.values.get("rrup"))
        surface, sigma = motion.surface, None
        if self.correction:
            shift, sigma = self.correction.at(sites, motion.site_terms)
            surface += shift
            motion.bedrock += shift[: len(motion.bedrock)]  # so that sa stays bedrock times amplification
            if equations.derives_intensity and not self.correction.observes_intensity:
                surface[-1] = equations.half_intensity(surface[equations.measures.index("pgv")])
        values = motion_values(surface, equations) | given | {"rrup": motion.rrup.astype(np.float32)}
        count = len(equations.periods)
        if "bedrock" in self.layers:
            values["bedrock_sa"] = linear(motion.bedrock[:count])
        if "amplification" in self.layers:
            values["amplification"] = linear(motion.amplification[:count])
        if "sigma" in self.layers:
            sigma = self.prediction.sigma(sites, motion.rrup) if sigma is None else sigma
            for name, rows in by_variable(np.broadcast_to(sigma, surface.shape), equations).items():
                values[f"sigma_{name}"] = rows.astype(np.float32) * (2 if name == "intensity" else 1)
        return values


def _variables(equations: Equations, layers: frozenset[str], ground: CellMap) -> dict[str, Variable]:
    motions = motion_variables(equations)
    variables = motions | {"rrup": Variable("shortest distance to the rupture", "km")}
    variables |= {name: ground.variables[name] for name in GROUND_INPUTS}
    if "bedrock" in layers:
        variables["bedrock_sa"] = replace(
            motions["sa"], long_name="spectral acceleration on the model's reference ground"
        )
    if "amplification" in layers:
        variables["amplification"] = Variable(
            "spectral amplification from reference ground to surface", "1", motions["sa"].axes
        )
    if "sigma" in layers:
        for name, variable in motions.items():
            what = name if name == "intensity" else f"log10 {name}"
            variables[f"sigma_{name}"] = Variable(f"standard deviation of {what}", "1", variable.axes)
    return variables


def within_reach(cells: Cells, prediction: Prediction, km: float) -> tuple[np.ndarray, np.ndarray]:
    """Positions of the cells no farther than `km` from the rupture, and their distances."""
    lon, lat, _ = prediction.source.vertices.T
    # Degrees: more than the reach anywhere in Japan, with room for the bow of a long edge.
    across, up = (min(1.05 * km / per_degree + 0.05 * np.ptp(lon) + 0.05, 90) for per_degree in (77, 110))
    (south, north), (west, east) = mesh.locate(
        [lon.min() - across, lon.max() + across], [lat.min() - up, lat.max() + up], cells.split
    )
    boxed = np.flatnonzero((cells.row >= south) & (cells.row <= north) & (cells.col >= west) & (cells.col <= east))
    kept, distances = [], []
    for part in np.array_split(boxed, len(boxed) // 30_000 + 1):
        near, distance = prediction.surface.within(geodesy.cell_xyz(cells.row[part], cells.col[part], cells.split), km)
        kept.append(part[near])
        distances.append(distance)
    return np.concatenate(kept), np.concatenate(distances)


def sample_of(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Some centres, spread over the map."""
    step = len(cells) // 1500 + 1
    return mesh.centres(cells.row[::step], cells.col[::step], cells.split)


def derived_attrs(
    kind: str, title: str, ground: CellMap, inputs: dict[str, str], notes: Iterable[str]
) -> dict[str, object]:
    """The attributes of a map that stands on this ground."""
    carried = ground.warnings if ground.synthetic else []
    attrs = file_attrs(kind, f"{title} (synthetic ground)" if ground.synthetic else title, inputs, [*carried, *notes])
    return attrs | {
        "ground": ground.attrs.get("ground", ""),
        "ground_input_sha256": ground.attrs.get("input_sha256", "{}"),
        "ground_warnings": without_folders(ground.attrs.get("warnings", "")),
        **ground.land_attrs,
    }


def shaking_map(
    ground: CellMap,
    prediction: Prediction,
    inputs: dict[str, str],
    *,
    layers: frozenset[str] = frozenset(),
    unwritten: frozenset[str] = frozenset(),
    correction: Correction | None = None,
    notes: Iterable[str] = (),
) -> CellMap:
    """`unwritten` layers are computed for the report, and are not variables of the map."""
    equations = prediction.equations
    notes = [*prediction.notes, *prediction.distance_warnings(*sample_of(ground.cells)), *notes]
    attrs = derived_attrs("shaking", prediction.source.name, ground, inputs | prediction.source.checksums, notes)
    attrs |= prediction.attrs
    task = _ShakingOfCells(prediction, layers | unwritten, correction)
    return CellMap(ground.window, ground.cells, _variables(equations, layers, ground), attrs, task, quick=True)
