"""The seismicity TOML, format version 1. docs/hazard.md describes it."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np

from yure import limits
from yure.errors import InputError, warn
from yure.files.choices import Choices
from yure.files.documents import Strict, parse_toml
from yure.files.inputs import PathLike, one_file
from yure.files.text import read_text
from yure.hazard import catalogue, gridded
from yure.hazard.jshis import model as jshis
from yure.hazard.seismicity import Fault, Points, Seismicity, gutenberg_richter
from yure.messages import Message
from yure.readers.ruptures import national, reader
from yure.readers.ruptures.scenario import EarthquakeType
from yure.readers.source_options import SourceOptions
from yure.resources import SCENARIOS
from yure.sources.geometry import check_positions
from yure.sources.planes import Plane, corners_of
from yure.sources.source import Point, Source, check

_Positive = Annotated[float, msgspec.Meta(gt=0)]
_Magnitude = Annotated[float, msgspec.Meta(ge=1, le=10)]
_Depth = Annotated[float, msgspec.Meta(ge=0, le=800)]
_Scale = Literal["Mj", "Mw"]


class _Site(Strict):
    name: str
    lon: float
    lat: float


class _Fault(Strict):
    name: str = ""
    source: str | None = None
    plane: list[Plane] = []
    points: list[Point] = []
    type: EarthquakeType | None = None
    mw: _Magnitude | None = None
    mj: _Magnitude | None = None
    depth: _Depth | None = None
    rate: _Positive | None = None
    probability: Annotated[float, msgspec.Meta(gt=0, lt=1)] | None = None
    years: _Positive | None = None


class _Zone(Strict):
    type: EarthquakeType
    scale: _Scale
    depth: _Depth
    a: Annotated[float, msgspec.Meta(ge=-10, le=20)]
    b: Annotated[float, msgspec.Meta(gt=0, le=3)]
    max_magnitude: _Magnitude
    min_magnitude: _Magnitude | None = None
    name: str = ""
    polygon: list[tuple[float, float]] = []
    points: list[tuple[float, float]] = []
    spacing: Annotated[float, msgspec.Meta(ge=0.2)] = 5.0


class _Jshis(Strict):
    folder: str
    parts: list[Literal["major", "minor", "nankai", "sagami", "offshore", "background"]] | None = None
    weights: dict[str, _Positive] = {}
    max_magnitude: dict[EarthquakeType, _Magnitude] = {}


class _Catalogue(Strict, kw_only=True):
    file: str
    scale: _Scale | None = None
    years: tuple[int, int] | None = None
    depths: tuple[_Depth, _Depth] = (0.0, 100.0)
    lon_field: str | None = None
    lat_field: str | None = None
    crs: str | None = None
    layer: str | list[str] | None = None


class _Gridded(_Catalogue):
    completeness: Annotated[list[tuple[int, _Magnitude]], msgspec.Meta(min_length=1)]
    cell: Annotated[float, msgspec.Meta(ge=0.05, le=5)] = 0.5
    max_magnitude: _Magnitude | None = None


class ModelFile(Strict):
    format_version: int = 1
    name: str = ""
    model: str | dict[EarthquakeType, str] | None = None
    site_model: str | dict[EarthquakeType, str] | None = None
    intensity_model: str | None = None
    nonlinear: bool | None = None
    sigma: float | None = None
    truncation: float = 3.0
    min_magnitude: float | None = None
    max_distance: float | None = None
    return_periods: list[float] = msgspec.field(default_factory=lambda: [75.0, 475.0])
    site: list[_Site] = []
    fault: list[_Fault] = []
    zone: list[_Zone] = []
    jshis: list[_Jshis] = []
    gridded: list[_Gridded] = []
    catalogue: list[_Catalogue] = []


def read_model_file(given: PathLike | None) -> tuple[ModelFile, Path]:
    """A file, or the name of a bundled model. With neither, it is J-SHIS's whole model, from the cache."""
    if given is None:
        path = national.required("hazard with no model file").absolute()
        return ModelFile(name=Message("national_sources"), jshis=[_Jshis(str(path))]), path
    bundled = SCENARIOS / "hazard" / f"{Path(given).name}.toml"
    file = one_file(
        bundled if not Path(given).is_file() and str(given) == bundled.stem and bundled.is_file() else given
    )
    return parse_toml(read_text(file), ModelFile, file, "docs/hazard.md"), file.path


def _rupture(fault: _Fault, folder: Path, where: str) -> Source:
    if bool(fault.source) == bool(fault.plane or fault.points):
        raise InputError(f"{where}: give its geometry once, as `source`, as [[fault.plane]] tables or as `points`.")
    given = SourceOptions(fault.mw, fault.mj, fault.depth, fault.type)
    if fault.source:
        source = reader.read_one(fault.source if fault.source in reader.bundled() else folder / fault.source, given)
    else:
        source = Source(
            fault.name or where, planes=corners_of(fault.plane, where), points=np.reshape(fault.points, (-1, 3))
        )
        check(source, where)
    if fault.mj and fault.mw:
        raise InputError(f"{where}: give `mw` or `mj`, not both.")
    source = given.applied(source)
    if source.magnitude is None or source.type is None:
        raise InputError(f"{where}: needs a magnitude (`mw` or `mj`) and a `type`.")
    return source


def _fault(fault: _Fault, path: Path, label: str) -> Fault:
    folder, where = path.parent, f"{path}, {label}"
    if (fault.rate is None) == (fault.probability is None) or (fault.probability is None) != (fault.years is None):
        raise InputError(f"{where}: give either `rate` (a year), or `probability` with `years`.")
    rupture, activity = _rupture(fault, folder, where), (fault.rate or 0, fault.probability or 0, fault.years or 30)
    name = fault.name or (rupture.name if fault.source else label)
    return Fault([((rupture,), 1.0)], *activity, name=name, specs={rupture: fault.source or ""})


def _filled(polygon: np.ndarray, spacing: float, where: str) -> tuple[np.ndarray, np.ndarray]:
    """A point in each square of a grid, weighted by the area of the polygon there."""
    import shapely

    shape = shapely.Polygon(polygon) if len(polygon) >= 3 else None
    if shape is None or not shape.is_valid or not shape.area:
        raise InputError(f"{where}: the polygon needs three or more corners, in order round it.")
    west, south, east, north = shape.bounds
    up = spacing / 111
    across = up / np.cos(np.radians((south + north) / 2))
    limits.check(
        int((east - west) / across * (north - south) / up), limits.SOURCE_POINTS, "points (raise `spacing`)", where
    )
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(west, east, across), np.arange(south, north, up)))
    pieces = shapely.intersection(shapely.box(x, y, x + across, y + up), shape)
    pieces = pieces[shapely.area(pieces) > 0]
    centres = shapely.get_coordinates(shapely.centroid(pieces))
    return centres, shapely.area(pieces) * np.cos(np.radians(centres[:, 1]))


def _zone(zone: _Zone, least: float, path: Path, label: str) -> Points:
    where = f"{path}, {label}"
    if bool(zone.polygon) == bool(zone.points):
        raise InputError(f"{where}: give either `polygon` or `points`.")
    places = np.array(zone.polygon or zone.points)
    check_positions(np.pad(places, ((0, 0), (0, 1))), where)
    places, shares = _filled(places, zone.spacing, where) if zone.polygon else (places, np.ones(len(places)))
    positions = np.column_stack([places, np.full(len(places), zone.depth)])
    if (own_least := zone.min_magnitude or least) < least:
        warn(
            f"{where}: its min_magnitude is {own_least:g}, but only earthquakes from {least:g} are counted. To count "
            "the smaller ones, give --min-magnitude, or min_magnitude at the top of the file"
        )
    distribution = gutenberg_richter(zone.b, max(least, own_least), zone.max_magnitude)
    return Points(
        positions,
        10**zone.a * shares / shares.sum(),
        *distribution,
        zone.scale,
        zone.type,
        group=zone.name or label,
    )


def seismicity_of(content: ModelFile, path: Path, least: float) -> Seismicity:
    """The sources of at least that magnitude, each on its own scale. Paths are relative to the model file."""
    found, folder = Seismicity(paths=[path]), path.parent
    found.faults += [_fault(fault, path, f"fault {number}") for number, fault in enumerate(content.fault, 1)]
    found.points += [_zone(zone, least, path, f"zone {number}") for number, zone in enumerate(content.zone, 1)]
    for model in content.jshis:
        greatest = {str(kind): value for kind, value in model.max_magnitude.items()}
        chosen = jshis.Selection(model.parts or jshis.PARTS, model.weights, least, greatest)
        jshis.add_model(found, folder / model.folder, chosen)
        found.paths.append(folder / model.folder)
    for entry in (*content.catalogue, *content.gridded):
        choices = Choices(entry.lon_field, entry.lat_field, None, entry.crs, entry.layer, "keys")
        events = catalogue.read_catalogue(
            folder / entry.file, choices, entry.scale, entry.years, entry.depths, found.notes
        )
        found.paths.append(folder / entry.file)
        if isinstance(entry, _Gridded):
            cells = gridded.estimate(events, entry.completeness, entry.cell, entry.max_magnitude)
            points, what = gridded.as_points(cells, entry.cell, least, events.scale), "gridded"
            found.cells += cells.round(3).to_dict("records")
        else:
            points, what = catalogue.repeating(events, least), "catalogue"
        found.points += [replace(each, group=f"{what}, {each.type}", is_type_stated=False) for each in points]
    for fault in found.faults:
        large = [
            (tuple(each for each in together if (each.magnitude or 0) >= least), weight)
            for together, weight in fault.cases
        ]
        fault.cases = [(together, weight) for together, weight in large if together]
    found.faults = [fault for fault in found.faults if fault.ruptures]
    found.points = [points for points in found.points if len(points.magnitudes) and len(points.positions)]
    if not found.faults and not found.points:
        raise InputError(
            f"{path}: has no source of magnitude {least:g} or more. Add one, or lower the minimum magnitude."
        )
    return found
