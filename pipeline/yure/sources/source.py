"""An earthquake source, and the checks that every format's geometry passes."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from yure import limits
from yure.errors import InputError
from yure.grid import geodesy
from yure.models.base import Setting

TYPES = ("crustal", "interface", "intraslab")
_DEEPEST, _HIGHEST = 800.0, -9.0  # km
_LONGEST = 2500.0  # km between two corners of one plane
Point = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Source:
    """One earthquake. Positions are longitude, latitude and depth in km, positive down.

    Make one with `yure.read_source`.
    """

    name: str
    magnitude: float | None = None
    magnitude_scale: str = "Mw"  # or Mj
    hypocentre: Point | None = None
    type: str | None = None
    planes: np.ndarray = field(
        default_factory=lambda: np.empty((0, 4, 3))
    )  # each: the top edge, then back along the bottom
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


def check_positions(points: np.ndarray, where: object) -> None:
    """Refuse the usual slips in rows of longitude, latitude and depth."""
    if not np.isfinite(points).all():
        raise InputError(f"{where}: a coordinate is not a finite number. Correct it.")
    lon, lat, depth = points.T
    if (abs(lat) > 90).any():
        raise InputError(
            f"{where}: latitude {lat[abs(lat) > 90][0]:g} is impossible. Longitude and latitude look swapped; "
            "exchange them."
        )
    if (abs(lon) > 360).any():
        raise InputError(f"{where}: longitude {lon[abs(lon) > 360][0]:g} is impossible. Give positions in degrees.")
    if (abs(depth) > _DEEPEST).any():
        raise InputError(f"{where}: a depth of {abs(depth).max():g} km is impossible. It looks like metres; give km.")
    if (depth < _HIGHEST).any() or (depth.min() < 0 and depth.max() <= 0):
        raise InputError(f"{where}: a depth of {depth.min():g} km is above the ground. Depth is positive downwards.")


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
