"""Which files of a folder are yure's earlier results, and whether they are still as it wrote them.

A hidden list names them. Where a copy has lost the list, they are known by their names and by what they hold.

Old results that yure cannot prove to be its own are then moved to a subfolder, so that they are not lost. GDAL's
`.aux.xml` and `.ovr` files go with their raster.
"""

import json
from dataclasses import dataclass
from pathlib import Path

from yure import deflate

Stamp = list[int]  # size, time of change in ns, and CRC-32. Some lists have only the first two
KINDS = ("shaking", "hazard", "fields")
_BLOCK = 2**20
# What only yure's own file of each type has in it.
_MARKS = {".tif": b"yure_format", ".html": b"Natural Earth. yure ", ".png": b"tEXtDescription\0Ground: "}
_BESIDE_A_MAP = (
    *("map.png", "report.html", "rupture.geojson", "rupture.qml", "stations.geojson", "stations.qml"),
    *("station_residuals.csv", "sources.csv", "spectra.png", "municipalities.csv"),
)
_BESIDE_HAZARD = (
    "hazard.png",
    "hazard.html",
    "curves.png",
    "causes.png",
    "causes.csv",
    "curves.csv",
    "uniform_hazard.csv",
    "left_out.csv",
    "gridded.csv",
)


def stamp(path: Path) -> Stamp:
    checksum = 0
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK):
            checksum = deflate.crc32(block, checksum)
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, checksum]


def list_name(kind: str) -> str:
    return f".yure-{kind}.json"


@dataclass
class Manifest:
    """`job` is the fingerprint of the run that wrote the files. A file with no stamp was recognised, and not listed."""

    folder: Path
    job: str | None
    files: dict[str, Stamp]

    def is_unchanged(self, name: str) -> bool:
        """A copy has another time of change, and the same checksum."""
        path, listed = self.folder / name, self.files[name]
        if not path.is_file():
            return False
        status = path.stat()
        if not listed or listed[:2] == [status.st_size, status.st_mtime_ns]:
            return True
        return listed[0] == status.st_size and listed[2:] == stamp(path)[2:]


def map_variables(path: Path, kind: str) -> list[str] | None:
    """The names in a NetCDF file, or None if it is not a map of this kind that yure itself wrote."""
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            found = file.attrs.get("yure_format")
            # Saved again from xarray, the text becomes str, or else the file names another library.
            is_ours = isinstance(found, bytes) and "h5netcdf" in str(file.attrs.get("_NCProperties"))
            return list(file) if is_ours and found.decode() == kind else None
    except OSError:
        return None


def has_mark(name: str) -> bool:
    """Whether a file of this type shows by itself that yure wrote it. Of any other, only the name suggests so."""
    return Path(name).suffix in (*_MARKS, ".nc")


def _recognised(folder: Path, kind: str) -> list[str]:
    variables = map_variables(folder / f"{kind}.nc", kind) if (folder / f"{kind}.nc").is_file() else None
    if variables is None:
        return []
    if kind == "fields":
        return ["fields.nc"]
    names = [f"{kind}.nc", f"{kind}.qgs", *(_BESIDE_HAZARD if kind == "hazard" else _BESIDE_A_MAP)]
    layers = ("cities", "borders", "land", "municipalities", "area")
    names += [f"{kind}_{places}{suffix}" for places in layers for suffix in (".geojson", ".qml")]
    names += [f"{variable}{suffix}" for variable in variables for suffix in (".tif", ".qml")]
    paths = [folder / name for name in names if (folder / name).is_file()]
    return [path.name for path in paths if path.suffix not in _MARKS or _MARKS[path.suffix] in path.read_bytes()]


def read_manifest(folder: Path, kind: str) -> Manifest:
    try:
        content = json.loads((folder / list_name(kind)).read_text(encoding="utf-8"))
        return Manifest(folder, content["job"], {Path(name).name: list(s) for name, s in content["files"].items()})
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return Manifest(folder, None, {name: [] for name in _recognised(folder, kind)})
