"""An earthquake source, and the checks that every format's geometry passes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from numbers import Real
from typing import Any

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.grid import geodesy
from yure.messages import Message
from yure.models import Setting
from yure.sources import recipe, trace
from yure.sources.geometry import check_positions, check_size
from yure.sources.planes import corners_of, from_mappings, moment_magnitude

TYPES = ("crustal", "interface", "intraslab")
_LONGEST = 2500.0  # km between two corners of one plane
Point = tuple[float, float, float]
_USUAL_TOP_KM = 2.0


@dataclass(frozen=True, eq=False)
class Source:
    """The source of one earthquake. Make one with `from_point`, `from_planes`, `from_trace` or `yure.read_source`.

    Positions are longitude and latitude in degrees (JGD2011 or WGS84), and depth in km, positive down.

    Attributes
    ----------
    name : str
        The title of its maps.
    magnitude : float or None
        The magnitude, on `magnitude_scale`.
    magnitude_scale : str
        "Mw" or "Mj".
    type : str or None
        "crustal", "interface" or "intraslab".
    time : datetime or None
        The origin time, in Japan time.
    hypocentre : tuple or None
        The longitude, latitude and depth at which the rupture starts.
    planes : numpy.ndarray
        The corners of each plane, with the shape (n, 4, 3). They run along its top edge and back along its bottom edge.
    points : numpy.ndarray
        The positions of a source that is given as points, with the shape (n, 3).
    """

    name: str
    magnitude: float | None = None
    magnitude_scale: str = "Mw"  # or Mj
    hypocentre: Point | None = None
    type: str | None = None
    planes: np.ndarray = field(default_factory=lambda: np.empty((0, 4, 3)))
    points: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    code: str = ""  # in a file of many faults
    reference: str = ""
    notes: tuple[str, ...] = ()
    checksums: dict[str, str] = field(default_factory=dict)
    mj: float | None = None  # where it is known beside an Mw
    time: datetime | None = None  # of origin, in Japan time
    setting: Setting = field(default_factory=Setting, repr=False)
    report: Any = field(default=None, repr=False)  # the agency's report that it came from, with any observations
    report_name: str = ""  # the ID or the time that tells that earthquake from the others
    report_title: str = field(default="", repr=False)  # which of the earthquake's reports it is from
    issued: datetime | None = field(default=None, repr=False)  # and when that was issued

    @classmethod
    def from_point(
        cls,
        lon: float,
        lat: float,
        depth: float,
        *,
        mw: float | None = None,
        mj: float | None = None,
        type: str | None = None,
        name: str | None = None,
    ) -> "Source":
        """Make a point source, for an earthquake of which only the hypocentre is known.

        Parameters
        ----------
        lon, lat, depth : float
            The hypocentre, in degrees and km.
        mw, mj : float
            The moment magnitude and the JMA magnitude. At least one is needed.
        type : str, optional
            "crustal", "interface" or "intraslab". Without it, a model that needs one guesses it, with a warning.
        name : str, optional
            The title of its maps.

        Returns
        -------
        Source
            The earthquake, which `yure.shake` and `yure.run` take.

        Examples
        --------
        >>> yure.Source.from_point(139.7, 35.65, depth=12, mw=6.5).hypocentre
        (139.7, 35.65, 12.0)
        """
        focus = (_number(lon, "lon"), _number(lat, "lat"), _number(depth, "depth"))
        return _completed(cls("", hypocentre=focus, points=np.array([focus])), mw, mj, type, name)

    @classmethod
    def from_planes(
        cls,
        planes: Mapping[str, Any] | Iterable[Mapping[str, Any]],
        *,
        depth: float | None = None,
        mw: float | None = None,
        mj: float | None = None,
        type: str | None = None,
        name: str | None = None,
    ) -> "Source":
        """Make a finite rupture from one or more rectangular planes.

        Parameters
        ----------
        planes : dict or list of dict
            Each has the keys of a scenario's `[[plane]]`: `corner` or `centre` as (lon, lat); `strike` and `dip` in
            degrees; `length`, `width` and `top_depth` in km; and optionally its own `mw`.
        depth : float, optional
            The focal depth in km. The hypocentre is placed at the longitude and latitude of the rupture's centre. By
            default the depth of that centre is used, with a warning.
        mw, mj : float, optional
            As for `from_point`.
        type : str, optional
            As for `from_point`.
        name : str, optional
            As for `from_point`.

        Returns
        -------
        Source
            The earthquake, which `yure.shake` and `yure.run` take.

        Examples
        --------
        >>> plane = {"centre": (139.7, 35.65), "strike": 30, "dip": 60, "length": 30, "width": 15, "top_depth": 2}
        >>> yure.Source.from_planes([plane], depth=12, mw=6.8, type="crustal").planes.shape
        (1, 4, 3)
        """
        listed = from_mappings([planes] if isinstance(planes, Mapping) else planes)
        mw = moment_magnitude(listed, None if mw is None else _number(mw, "mw"), "planes")
        return _completed(cls("", planes=corners_of(listed, "planes")), mw, mj, type, name, depth)

    @classmethod
    def from_trace(
        cls,
        line: Any,
        dip: float,
        *,
        top_depth: float | None = None,
        width: float | None = None,
        depth: float | None = None,
        mw: float | None = None,
        mj: float | None = None,
        type: str | None = None,
        name: str | None = None,
    ) -> "Source":
        """Make a finite rupture whose top edge lies under a fault trace. Bends of less than 1 km are straightened.

        The fault is crustal by default. For a crustal fault, a width or a magnitude that is not given is found by the
        national recipe (HERP 2020), and its maps say so.

        Parameters
        ----------
        line : shapely.LineString, shapely.MultiLineString or list of (lon, lat)
            The trace. Parts that run end to end are joined, and the others are segments of one rupture.
        dip : float
            The dip in degrees. The fault dips to the right of the line's direction, or to the left if the dip is over
            90. For a bent trace, dip and width are measured at right angles to the straight line between its ends, so
            a part that runs obliquely is steeper.
        top_depth, width : float, optional
            The depth of the top edge, which is 2 km by default, and the down-dip width in km.
        depth : float, optional
            As for `from_planes`.
        mw, mj : float, optional
            As for `from_planes`.
        type : str, optional
            As for `from_planes`.
        name : str, optional
            As for `from_planes`.

        Returns
        -------
        Source
            The earthquake, which `yure.shake` and `yure.run` take.

        Examples
        --------
        >>> yure.Source.from_trace([(139.6, 35.6), (139.7, 35.9)], dip=60).magnitude
        6.83
        """
        dip, type = _number(dip, "dip"), type or "crustal"
        parts = trace.straightened(line, is_vertical=dip == 90)
        top_depth = _USUAL_TOP_KM if top_depth is None else _number(top_depth, "top_depth")
        if not 0 < dip < 180 or top_depth < 0:
            raise InputError(f"dip {dip:g}, top_depth {top_depth:g}: give over 0 to under 180°, and 0 km or more.")
        length = sum(map(trace.length_km, parts))
        notes = [Message("opposed_parts")] if dip != 90 and trace.are_opposed(parts) else []
        if width is None:
            width = recipe.suggested_width(length, dip, top_depth) if type == "crustal" else 0
            if width <= 0:
                raise InputError(
                    "give the fault's width (--width). The national recipe has one only for the shallow crust."
                )
            notes.append(Message("width_from_recipe", km=width))
        check_size(dip, length, width := _number(width, "width"), "line")
        planes = np.concatenate([trace.planes_below(part, dip, width, top_depth) for part in parts])
        if mw is None and mj is None and type == "crustal":
            if trace.lie_side_by_side(parts):
                raise InputError(
                    "line: its parts overlap or lie side by side, so their length overstates the fault's. Keep one "
                    "strand, or give the magnitude (--mw)."
                )
            mw = recipe.suggested_magnitude(area := trace.area_km2(planes))
            notes.append(Message("magnitude_from_recipe", size=mw, km2=area))
        return _completed(cls("", planes=planes, notes=tuple(notes)), mw, mj, type, name, depth)

    @property
    def is_point(self) -> bool:
        """Whether only the hypocentre is known."""
        return len(self.vertices) == 1

    @property
    def vertices(self) -> np.ndarray:
        return np.concatenate([self.planes.reshape(-1, 3), self.points])

    @property
    def centre(self) -> Point:
        """The centre of the rupture's area."""
        middles, weights = self.points, None
        xyz = geodesy.to_xyz(middles[:, 0], middles[:, 1])
        if len(self.planes):
            corners = geodesy.points_xyz(self.planes)
            area = np.linalg.norm(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]), axis=-1)
            middles, weights = self.planes.mean(axis=1), area + 1e-9
            xyz = geodesy.to_xyz(self.planes[..., 0], self.planes[..., 1]).mean(axis=1)
        lon, lat = geodesy.to_lonlat(np.average(xyz, axis=0, weights=weights))
        return float(lon), float(lat), round(float(np.average(middles[:, 2], weights=weights)), 6)

    @property
    def focus(self) -> Point:
        """The hypocentre, or the centre of the rupture where none is given."""
        return self.hypocentre or self.centre


def _number(value: Any, argument: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{argument} {value!r}: give a number.")
    return float(value)


def _completed(shape: Source, mw: Any, mj: Any, type: str | None, name: str | None, depth: Any = None) -> Source:
    """A source's geometry with all else that the user says of it, checked."""
    if mw is None and mj is None:
        raise InputError("the source has no magnitude. Give mw or mj.")
    mw, mj = (None if value is None else _number(value, scale) for value, scale in ((mw, "mw"), (mj, "mj")))
    size: dict[str, Any] = {"magnitude": mj, "magnitude_scale": "Mj"} if mw is None else {"magnitude": mw, "mj": mj}
    source = replace(shape, name=Message("scenario") if name is None else str(name), type=type, **size)
    check(source, "the source")
    if depth is not None:
        source = replace(source, hypocentre=(*source.centre[:2], _number(depth, "depth")))
        check(source, "the source")
    return source


def check(source: Source, where: object) -> None:
    limits.check(len(source.planes), limits.PLANES, "planes", where)
    limits.check(len(source.points), limits.SOURCE_POINTS, "source points", where)
    if not len(source.vertices):
        raise InputError(f"{where}: holds no rupture geometry. Give planes or a point.")
    check_positions(source.vertices, where)
    if len(source.planes):
        if not source.planes[..., 2].any():
            raise InputError(f"{where}: every depth is zero, so this is an outline and not a fault. Give the depths.")
        corners = geodesy.points_xyz(source.planes)
        if (longest := geodesy.pairwise(corners, corners).max()) > _LONGEST:
            raise InputError(f"{where}: one plane is {longest:,.0f} km across. Check its corners and its size in km.")
    if source.hypocentre:
        check_positions(np.array([source.hypocentre]), f"{where}, hypocentre")
    for magnitude in (source.magnitude, source.mj):
        if magnitude is not None and not 1 <= magnitude <= 10:
            raise InputError(f"{where}: magnitude {magnitude:g} is impossible. It must be from 1 to 10.")
    if source.type not in (None, *TYPES):
        raise InputError(f"{where}: the type is {source.type!r}. It must be one of {', '.join(TYPES)}.")
