"""The lazy shaking map of one earthquake."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from yure.errors import InputError
from yure.files.text import without_folders
from yure.grid import geodesy, mesh
from yure.maps.cellmap import Axis, CellMap, Cells, Values, Variable
from yure.maps.metadata import Metadata
from yure.maps.variables import known_variables, variable
from yure.messages import Message, with_values
from yure.models import Sites, ceiling
from yure.models.measures import INTENSITY_PER_LOG10, Measure, in_units, per_log10, periods_among, variable_of
from yure.shaking import agreement
from yure.shaking.composite import CompositeModel
from yure.shaking.prediction import PredictedMotion, Prediction

GROUND_INPUTS = ("site_unit", "avs30")
_SYNONYMS = {"bedrock_sa": "bedrock", "sa_bedrock": "bedrock", "uncertainty": "sigma", "std": "sigma"}
_LN10 = np.float32(np.log(10))
# Both are rounded down, so that a box in degrees holds the whole reach anywhere in Japan.
_KM_PER_DEGREE_LON, _KM_PER_DEGREE_LAT = 77, 110
_CELLS_AT_ONCE = 30_000  # how many distances to the rupture are measured in one call
_SAMPLE_CELLS, _JUDGED_CELLS, _CLOSE_KM = 1500, 300, 20.0


class Correction(Protocol):
    """What stations add to a prediction."""

    observes_intensity: bool  # if not, an intensity that is derived from PGV follows the corrected PGV

    def at(self, sites: Sites, amplification: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shift of the log10 median, and the standard deviation, each (measures, sites).

        `amplification` is the sites' `Prediction.site_terms`, in the same shape.
        """


def sites_of(cells: Cells) -> Sites:
    """The centres of a ground map's cells, with their site units and AVS30."""
    return Sites(*cells.centres, cells.values["site_unit"], cells.values["avs30"])


def _motions(measures: Iterable[Measure]) -> list[str]:
    """The names of the variables that hold these measures."""
    return list(dict.fromkeys(map(variable_of, measures)))


def checked_layers(layers: Iterable[str], composite: CompositeModel) -> frozenset[str]:
    """The layers that the user asked for, by name, by a synonym or as "all".

    An unknown layer raises InputError, and so does a layer of spectra in a run that has none.
    """
    entries = [entry for entry in known_variables().values() if entry.layer]
    known = dict.fromkeys(str(entry.layer) for entry in entries)
    possible = {str(entry.layer) for entry in entries if entry.of in _motions(composite.measures)}
    chosen = {_SYNONYMS.get(name, name) for name in (word.strip().lower().replace("-", "_") for word in layers)}
    if "all" in chosen:
        chosen = chosen - {"all"} | possible
    if unknown := sorted(chosen - known.keys()):
        raise InputError(f"layer {unknown[0]!r}: there is no such layer. Choose among {', '.join(known)}, or all.")
    if chosen - possible:
        raise InputError(
            f"the bedrock and amplification layers are spectra, and this run of {composite.main.model.name} has none."
        )
    return frozenset(chosen)


def period_axis(measures: Iterable[Measure]) -> Axis:
    return Axis("period", tuple(periods_among(measures)))


def motion_variables(measures: Sequence[Measure], *axes: Axis) -> dict[str, Variable]:
    """The descriptions of the variables that hold these measures, with any axes besides that of the periods."""
    return {name: variable(name, *axes, period_axis(measures)) for name in _motions(measures)}


def by_variable(rows: np.ndarray, measures: Sequence[Measure]) -> Values:
    """Split (measures, sites) among the variables that hold the rows, without changing the values.

    `sa` is (periods, sites), and each of the others is (sites,).
    """
    periods = len(periods_among(measures))
    named = {measure: row for measure, row in zip(measures, rows, strict=True) if isinstance(measure, str)}
    return {"sa": rows[:periods]} | named if periods else named


def linear(logs: np.ndarray) -> np.ndarray:
    """Ten to the power of each value, as a new float32 array."""
    values = logs.astype(np.float32)
    values *= _LN10
    return np.exp(values, out=values)


def motion_values(surface: np.ndarray, measures: Sequence[Measure]) -> Values:
    """The variables in cm/s², cm/s and JMA intensity, as float32, from log10 motion."""
    return {
        name: in_units(name, rows).astype(np.float32) if name == "intensity" else linear(rows)
        for name, rows in by_variable(surface, measures).items()
    }


def correct(motion: PredictedMotion, correction: Correction, sites: Sites, prediction: Prediction) -> np.ndarray:
    """Shift the motion towards the stations, in place, and return its standard deviation, (measures, sites)."""
    shift, sigma = correction.at(sites, prediction.site_terms(motion))
    surface, bedrock = motion.surface, motion.by_part[0].bedrock
    surface += shift
    bedrock += shift[: len(bedrock)]  # so that sa stays bedrock times amplification
    for row, lift in prediction.equations.lifts(bedrock, motion.by_part[0].amplification).items():
        surface[row] += lift
        bedrock[row] += lift
    if greatest := prediction.composite.parts[-1].model.intensity_ceiling:
        row = prediction.measures.index("intensity")
        surface[row] = ceiling.held_under(INTENSITY_PER_LOG10 * surface[row], greatest) / INTENSITY_PER_LOG10
    if (
        prediction.composite.owner("intensity") == prediction.composite.owner("pgv")
        and not correction.observes_intensity
    ):
        prediction.equations.derive_intensity(prediction.quakes[0], surface)
    return sigma


@dataclass
class _ShakingOfCells:
    """The task that computes a shaking map's variables for some cells of the ground map."""

    prediction: Prediction
    layers: frozenset[str]
    correction: Correction | None

    def __call__(self, cells: Cells) -> Values:
        prediction, sites = self.prediction, sites_of(cells)
        motion = prediction.at(sites, cells.values.get("rrup"))
        sigma = correct(motion, self.correction, sites, prediction) if self.correction else None

        values = motion_values(motion.surface, prediction.measures)
        values |= {name: cells.values[name] for name in GROUND_INPUTS}
        values["rrup"] = motion.rrup.astype(np.float32)
        main, period_rows = motion.by_part[0], slice(len(prediction.equations.periods))
        if "bedrock" in self.layers:
            values["bedrock_sa"] = linear(main.bedrock[period_rows])
        if "amplification" in self.layers:
            values["amplification"] = linear(main.amplification[period_rows])
        if "sigma" in self.layers:
            sigma = prediction.sigma_at(sites, motion.rrup) if sigma is None else sigma
            for name, rows in by_variable(np.broadcast_to(sigma, motion.surface.shape), prediction.measures).items():
                values[f"sigma_{name}"] = rows.astype(np.float32) * per_log10(name)
        return values


def _variables(measures: Sequence[Measure], layers: frozenset[str], ground: CellMap) -> dict[str, Variable]:
    """The descriptions of all the variables of a shaking map with these layers."""
    variables = motion_variables(measures) | {"rrup": variable("rrup")}
    variables |= {name: ground.variables[name] for name in GROUND_INPUTS}
    added = [name for name, entry in known_variables().items() if entry.layer in layers and entry.of in variables]
    return variables | {name: variable(name, period_axis(measures)) for name in added}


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


def _disagreement(cells: Cells, prediction: Prediction, correction: Correction | None) -> list[str]:
    """Judged on some cells from all over the map, and some from close to the rupture."""
    if not agreement.may_disagree(prediction):
        return []
    pools = np.arange(len(cells)), _cells_in_box(cells, prediction.source.vertices, _CLOSE_KM)
    sites = sites_of(cells.take(np.concatenate([pool[:: len(pool) // _JUDGED_CELLS + 1] for pool in pools])))
    motion = prediction.at(sites)
    if correction:
        correct(motion, correction, sites, prediction)
    return agreement.disagreement(prediction, motion.surface)


def metadata_on(ground: CellMap, kind: str, title: str, inputs: dict[str, str], notes: Iterable[str]) -> Metadata:
    """That of a new result which stands on this ground.

    `inputs` are the checksums of the input files, and `notes` the warnings. A synthetic ground is named in the title,
    and adds its own warnings.
    """
    own = ground.metadata
    if ground.synthetic:
        title, notes = Message("on_synthetic_ground", title=title), [Message("synthetic_ground_warning"), *notes]
    return Metadata(
        input_sha256=inputs,
        ground=own.ground,
        ground_input_sha256=own.input_sha256 or {},
        ground_warnings=[with_values(line, without_folders) for line in own.warnings],
        yure_land=ground.land,
    ).as_new(kind, title, notes)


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
    the map. `correction` conditions the map on stations. `inputs` and `notes` are as for `metadata_on`.
    """
    source = prediction.source
    notes = [*prediction.notes, *prediction.distance_warnings(*sample_of(ground.cells)), *notes]
    notes += _disagreement(ground.cells, prediction, correction)
    metadata = prediction.described(metadata_on(ground, "shaking", source.name, inputs | source.checksums, notes))
    variables = _variables(prediction.measures, layers, ground)
    task = _ShakingOfCells(prediction, layers | unwritten, correction)
    return CellMap(ground.window, ground.cells, variables, metadata, task, quick=True)
