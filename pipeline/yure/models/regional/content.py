"""What a fit learns, and its file: a NumPy .npz archive of format version 2.

`header` is JSON. It holds what the model was fitted on, the parts of sigma, the weights of each measure, the `form`,
and each table's role and axes. Table n is stored as two arrays. `gaps_n` has the differences between the row-major
positions of its nodes. `steps_n` has their values in whole steps: half the intensity and log PGA in steps of 0.001, and
the support of the data in steps of 0.02. The file holds no station table and nothing of the J-SHIS mesh.
"""

import io
import zipfile
import zlib
from dataclasses import dataclass
from typing import Annotated, Literal

import msgspec
import numpy as np

from yure import limits
from yure.errors import InputError
from yure.models import Measure
from yure.models.regional.grids import Grid, GridAxis, NodeTable

FORMAT_VERSION = 2  # version 1 has no `form`, and means its defaults
# The rows of every table: corrections to half the intensity and to log10 PGA, and how much data stands behind them.
INTENSITY, PGA, SUPPORT = 0, 1, 2
STEPS = np.array([[0.001], [0.001], [0.02]], np.float32)  # each row is stored in whole steps

Role = Literal[
    "scale", "size", "source", "distance", "path", "pair", "avs30", "resonance", "unit", "place", "neighbourhood"
]
# The axes that a term of each role may have. Those that one earthquake fixes come first in its grid.
_ROLE_AXES = {
    "scale": {"magnitude", "depth", "source_lon", "source_lat"},
    "size": {"magnitude", "depth"},
    "source": {"depth", "source_lon", "source_lat"},
    "distance": {"magnitude", "depth", "log_km"},
    "path": {"depth", "lon", "lat"},
    "pair": {"depth", "source_lon", "source_lat", "lon", "lat"},
    "avs30": set(),
    "resonance": {"magnitude"},
    "unit": {"unit"},
    "place": {"lon", "lat"},
    "neighbourhood": {"magnitude", "lon", "lat", "softness"},
}
_Variance = Annotated[float, msgspec.Meta(ge=0)]
_Share = Annotated[float, msgspec.Meta(ge=0, le=1)]


class Scatter(msgspec.Struct, frozen=True):
    """The parts of the variance of half the intensity. `sigma.py` says what each is multiplied by."""

    between: dict[str, _Variance]
    within: dict[str, _Variance]


class Carry(msgspec.Struct, frozen=True):
    """How one measure takes the learned corrections, and how its sigma compares with that of half the intensity."""

    measure: Measure
    intensity: float
    pga: float
    softness: float
    between: _Variance
    within: _Variance


class Form(msgspec.Struct, frozen=True):
    """The settings of the fixed equations that the tables were fitted on top of. The defaults are those of yure2026."""

    # The share of the neighbourhood term that strong shaking takes away.
    neighbourhood_fade: _Share = 0.85
    # The same for the intensity's contrast between soft and hard ground. With None, it has the soil's of PGV.
    contrast_fade: _Share | None = None
    # How far the equation of a stated type of earthquake takes the place of the blend by depth.
    type_share: _Share = 0.0
    # Whether a finite fault's depth is that of its centre, and not of its focus.
    uses_centre_depth: bool = False
    # SA is at least PGA up to this period, in seconds. At twice that it is free.
    pga_floor_period: Annotated[float, msgspec.Meta(gt=0)] = 0.05
    # The shares that the intensity's rise and sigma lose at the top of the scale. The fit measures both.
    top_loss: _Share = 0.0
    sigma_loss: _Share = 0.0
    # No realisation of intensity exceeds this.
    ceiling: Annotated[float, msgspec.Meta(ge=7)] | None = None


class About(msgspec.Struct, frozen=True):
    """Everything but the tables."""

    fitted_on: str
    magnitudes: tuple[float, float]
    depths: tuple[float, float]
    scatter: Scatter
    carries: list[Carry]
    form: Form = Form()


@dataclass(frozen=True)
class Content:
    """A fitted model. Its corrections are the sums of the tables of each role."""

    about: About
    tables: list[tuple[Role, NodeTable]]

    def of(self, role: Role) -> list[NodeTable]:
        """The tables whose sum is the term of this role. There may be none."""
        return [table for its_role, table in self.tables if its_role == role]


class _Version(msgspec.Struct):
    format_version: int
    kind: Literal["regional"]


class _Header(_Version):
    about: About
    tables: list[tuple[Role, list[GridAxis]]]


def rounded(table: NodeTable) -> NodeTable:
    """The table as a file holds it: in whole steps, and without the nodes that are then zero."""
    steps = np.round(table.values / STEPS)
    kept = steps.any(axis=0)
    return NodeTable(table.grid, table.keys[kept], steps[:, kept].astype(np.float32) * STEPS)


def to_bytes(content: Content, *, compressed: bool = True) -> bytes:
    """The file. The same content always gives the same bytes."""
    listed = [(role, list(table.grid.axes)) for role, table in content.tables]
    header = msgspec.json.encode(_Header(FORMAT_VERSION, "regional", content.about, listed))
    arrays = {"header": np.frombuffer(header, np.uint8)}
    for number, (_, table) in enumerate(content.tables):
        arrays[f"gaps_{number}"] = np.diff(table.keys, prepend=0).astype("<u4")
        arrays[f"steps_{number}"] = np.round(table.values / STEPS).astype("<i2", order="C")
    buffer, method = io.BytesIO(), zipfile.ZIP_DEFLATED if compressed else zipfile.ZIP_STORED
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in arrays.items():
            member = io.BytesIO()
            np.save(member, array)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), method)
    return buffer.getvalue()


def looks_like(data: bytes) -> bool:
    """Whether the bytes start as a zip archive does, which tells this file from the other kinds of model file."""
    return data.startswith(b"PK")


def _table(role: Role, axes: list[GridAxis], gaps: np.ndarray, steps: np.ndarray) -> NodeTable:
    grid, keys = Grid(tuple(axes)), np.cumsum(gaps, dtype=np.int64)
    sound_axes = all(axis.name in _ROLE_AXES[role] and len(axis.knots) > 1 for axis in axes)
    sound_shape = steps.shape == (len(STEPS), len(keys))
    if not sound_axes or not sound_shape or (len(keys) and keys[-1] >= grid.size):
        raise ValueError(f"a {role} table does not fit its grid")
    return NodeTable(grid, keys, steps * STEPS)


def from_bytes(data: bytes, where: object) -> Content:
    """Read a file. `where` names it in errors."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            unpacked = sum(member.file_size for member in arrays.zip.infolist())
            limits.check(unpacked, limits.FILE_BYTES, "bytes when unpacked", where)
            text = arrays["header"].tobytes()
            version = msgspec.json.decode(text, type=_Version).format_version
            if not 1 <= version <= FORMAT_VERSION:
                raise InputError(
                    f"{where}: its format version is {version}, and this yure reads up to {FORMAT_VERSION}. "
                    "Upgrade yure."
                )
            header = msgspec.json.decode(text, type=_Header)
            tables = [
                (role, _table(role, axes, arrays[f"gaps_{number}"], arrays[f"steps_{number}"]))
                for number, (role, axes) in enumerate(header.tables)
            ]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, msgspec.DecodeError) as error:
        raise InputError(
            f"{where}: not a whole model file from `yure fit regional` ({error}). Make it again."
        ) from None
    return Content(header.about, tables)
