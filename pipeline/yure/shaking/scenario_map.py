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
from yure.shaking.equations import INTENSITY_ROW, Equations
from yure.shaking.prediction import Motion, Prediction

GROUND_INPUTS = ("site_unit", "avs30")
LAYERS = ("bedrock", "amplification", "sigma")
_SYNONYMS = {"bedrock_sa": "bedrock", "sa_bedrock": "bedrock", "uncertainty": "sigma", "std": "sigma"}
_LN10 = np.float32(np.log(10))
# Both are rounded down, so that a box in degrees holds the whole reach anywhere in Japan.
_KM_PER_DEGREE_LON, _KM_PER_DEGREE_LAT = 77, 110
_CELLS_AT_ONCE = 30_000  # how many distances to the rupture are measured in one call
_SAMPLE_CELLS = 1500


class Correction(Protocol):
    """What stations add to a prediction."""

    observes_intensity: bool  # if not, an intensity that is derived from PGV follows the corrected PGV

    def at(self, sites: Sites, amplification: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shift of the log10 median, and the standard deviation, each (measures, sites).

        `amplification` is the sites' `Motion.site_terms`, in the same shape.
        """


def sites_of(cells: Cells) -> Sites:
    """The centres of a ground map's cells, with their site units and AVS30."""
    return Sites(*cells.centres, cells.values["site_unit"], cells.values["avs30"])


def checked_layers(layers: str | Iterable[str], equations: Equations) -> frozenset[str]:
    """The LAYERS that the user asked for, by name, by a synonym or as "all".

    An unknown layer raises InputError, and so does a layer of spectra in a run that has none.
    """
    names = [name.replace("-", "_") for name in words(layers, "layers")]
    chosen = {_SYNONYMS.get(name, name) for name in names}
    if "all" in chosen:
        chosen.remove("all")
        chosen.update(LAYERS if equations.periods else ["sigma"])
    if unknown := sorted(chosen - set(LAYERS)):
        raise InputError(f"layer {unknown[0]!r}: there is no such layer. Choose among {', '.join(LAYERS)}, or all.")
    if chosen - {"sigma"} and not equations.periods:
        raise InputError(
            f"the bedrock and amplification layers are spectra, and this run of {equations.model.name} has none."
        )
    return frozenset(chosen)


def motion_variables(equations: Equations) -> dict[str, Variable]:
    """The descriptions of those of `sa`, `pga`, `pgv` and `intensity` that the equations give."""
    axes = (Axis("period", equations.periods),)
    known = {
        "sa": Variable("spectral acceleration at the surface, 5 % damping", "cm s-2", axes),
        "pga": Variable("peak ground acceleration", "cm s-2"),
        "pgv": Variable("peak ground velocity", "cm s-1"),
        "intensity": Variable("JMA instrumental seismic intensity"),
    }
    present = {"sa", *equations.measures} if equations.periods else set(equations.measures)
    return {name: variable for name, variable in known.items() if name in present}


def by_variable(rows: np.ndarray, equations: Equations) -> Values:
    """Split (measures, sites) among the variables that hold the rows, without changing the values.

    `sa` is (periods, sites), and each of the others is (sites,).
    """
    values = {}
    if equations.periods:
        values["sa"] = rows[: len(equations.periods)]
    for row, measure in enumerate(equations.measures):
        if isinstance(measure, str):
            values[measure] = rows[row]
    return values


def linear(logs: np.ndarray) -> np.ndarray:
    """Ten to the power of each value, as a new float32 array."""
    values = logs.astype(np.float32)
    values *= _LN10
    return np.exp(values, out=values)


def motion_values(surface: np.ndarray, equations: Equations) -> Values:
    """The variables in cm/s², cm/s and JMA intensity, as float32, from `Motion.surface`."""
    values = {}
    for name, rows in by_variable(surface, equations).items():
        values[name] = (2 * rows).astype(np.float32) if name == "intensity" else linear(rows)
    return values


def _sigma_values(sigma: np.ndarray, equations: Equations) -> Values:
    """The sigma layer, from (measures, sites). That of half the intensity becomes that of the intensity."""
    values = {}
    for name, rows in by_variable(sigma, equations).items():
        scale = 2 if name == "intensity" else 1
        values[f"sigma_{name}"] = rows.astype(np.float32) * scale
    return values


def _correct(motion: Motion, correction: Correction, sites: Sites, prediction: Prediction) -> np.ndarray:
    """Shift the motion towards the stations, in place, and return its standard deviation, (measures, sites)."""
    equations = prediction.equations
    shift, sigma = correction.at(sites, motion.site_terms)
    motion.surface += shift
    motion.bedrock += shift[: len(motion.bedrock)]  # so that sa stays bedrock times amplification
    if equations.derives_intensity and not correction.observes_intensity:
        log_pgv = motion.surface[equations.measures.index("pgv")]
        motion.surface[INTENSITY_ROW] = equations.half_intensity(prediction.quake, log_pgv)
    return sigma


def corrected(prediction: Prediction, correction: Correction, sites: Sites) -> Motion:
    """The motion at some sites, as a conditioned map has it."""
    motion = prediction.at(sites)
    _correct(motion, correction, sites, prediction)
    return motion


@dataclass
class _ShakingOfCells:
    """The task that computes a shaking map's variables for some cells of the ground map."""

    prediction: Prediction
    layers: frozenset[str]
    correction: Correction | None

    def __call__(self, cells: Cells) -> Values:
        equations = self.prediction.equations
        sites = sites_of(cells)
        motion = self.prediction.at(sites, cells.values.get("rrup"))
        sigma = None
        if self.correction:
            sigma = _correct(motion, self.correction, sites, self.prediction)

        values = motion_values(motion.surface, equations)
        values |= {name: cells.values[name] for name in GROUND_INPUTS}
        values["rrup"] = motion.rrup.astype(np.float32)
        period_rows = slice(len(equations.periods))
        if "bedrock" in self.layers:
            values["bedrock_sa"] = linear(motion.bedrock[period_rows])
        if "amplification" in self.layers:
            values["amplification"] = linear(motion.amplification[period_rows])
        if "sigma" in self.layers:
            if sigma is None:
                sigma = self.prediction.sigma(sites, motion.rrup)
            values |= _sigma_values(np.broadcast_to(sigma, motion.surface.shape), equations)
        return values


def _variables(equations: Equations, layers: frozenset[str], ground: CellMap) -> dict[str, Variable]:
    """The descriptions of all the variables of a shaking map with these layers."""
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


def _cells_in_box(cells: Cells, vertices: np.ndarray, km: float) -> np.ndarray:
    """Positions of the cells in a box that holds everything within `km` of a rupture with these vertices."""
    lon, lat, _ = vertices.T

    def margin_degrees(km_per_degree: float) -> float:
        reach = 1.05 * km / km_per_degree  # with 5 % to spare
        bow = 0.05 * np.ptp(lon)  # a long edge bows beyond its ends
        return min(reach + bow + 0.05, 90)

    lon_margin, lat_margin = margin_degrees(_KM_PER_DEGREE_LON), margin_degrees(_KM_PER_DEGREE_LAT)
    lon_limits = [lon.min() - lon_margin, lon.max() + lon_margin]
    lat_limits = [lat.min() - lat_margin, lat.max() + lat_margin]
    (south, north), (west, east) = mesh.locate(lon_limits, lat_limits, cells.split)
    return np.flatnonzero((cells.row >= south) & (cells.row <= north) & (cells.col >= west) & (cells.col <= east))


def within_reach(cells: Cells, prediction: Prediction, km: float) -> tuple[np.ndarray, np.ndarray]:
    """The positions among `cells` of those no farther than `km` from the rupture, and their distances in km."""
    boxed = _cells_in_box(cells, prediction.source.vertices, km)
    kept, distances = [], []
    for part in np.array_split(boxed, len(boxed) // _CELLS_AT_ONCE + 1):
        xyz = geodesy.cell_xyz(cells.row[part], cells.col[part], cells.split)
        near, distance = prediction.surface.within(xyz, km)
        kept.append(part[near])
        distances.append(distance)
    return np.concatenate(kept), np.concatenate(distances)


def sample_of(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """The longitudes and latitudes of a sample of the cells' centres, spread over the map."""
    step = len(cells) // _SAMPLE_CELLS + 1
    return mesh.centres(cells.row[::step], cells.col[::step], cells.split)


def derived_attrs(
    kind: str, title: str, ground: CellMap, inputs: dict[str, str], notes: Iterable[str]
) -> dict[str, object]:
    """The attributes of a map that stands on this ground.

    `inputs` are the checksums of the input files, and `notes` the warnings. A synthetic ground is named in the title,
    and adds its own warnings.
    """
    if ground.synthetic:
        title = f"{title} (synthetic ground)"
        notes = [*ground.warnings, *notes]
    attrs = file_attrs(kind, title, inputs, list(notes))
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
    """The map of one earthquake on the ground's cells. No cell's motion is computed until it is asked for.

    `layers` are added to the map's variables. `unwritten` layers are computed for the report, and are not variables of
    the map. `correction` conditions the map on stations. `inputs` and `notes` are as for `derived_attrs`.
    """
    equations = prediction.equations
    notes = [*prediction.notes, *prediction.distance_warnings(*sample_of(ground.cells)), *notes]
    attrs = derived_attrs("shaking", prediction.source.name, ground, inputs | prediction.source.checksums, notes)
    attrs |= prediction.attrs
    task = _ShakingOfCells(prediction, layers | unwritten, correction)
    return CellMap(ground.window, ground.cells, _variables(equations, layers, ground), attrs, task, quick=True)
