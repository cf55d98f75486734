"""`yure fetch` and `yure setup`: the data in the user's cache, and the grounds that are prepared from them."""

import logging
from pathlib import Path

from yure.errors import DownloadError, InputError, unremarked, warn
from yure.files import download
from yure.files.download import NotThere, defect
from yure.files.inputs import checksums
from yure.files.manifest import map_variables
from yure.grid.mesh import SPLITS
from yure.ground import cache
from yure.progress import progress
from yure.version import __version__

# Each part but the mesh, and what is lost without it.
_COSTS = {
    "rivers": "deltas and coastal lowlands are not divided by distance to a river, which changes their spectra",
    "stations": "JMA's reports cannot be mapped with their stations",
    "places": "--area and --near take no names, and results have no table of municipalities",
    "population": "municipalities have no count of people",
    "faults": "only the bundled scenarios are listed, and `yure hazard` needs a model file",
}
_RIVER_CLASSES = ("1", "2")


def _step(line: str) -> None:
    logging.getLogger("yure.setup").info(line)


def checked_mirror(mirror: str | None) -> str | None:
    if mirror and not mirror.startswith(("http://", "https://")):
        raise InputError(f"mirror {mirror!r}: give an address that starts with http:// or https://.")
    return mirror


def fetch_part(name: str, mirror: str | None, *, is_setup: bool = False) -> list[NotThere]:
    """Returns what the server does not have, where the rest is of use without it. A mirror for `setup` may hold
    another edition of a file."""
    files, about, missing = cache.addresses(name), cache.entry(name), []
    sha256 = about.get("sha256")
    may_lack = len(files) > 1 and (is_setup or "sheet_file" in about)
    for path, url in progress(name if len(files) > 2 else None, files.items(), unit=""):
        address = f"{mirror.rstrip('/')}/{path.name}" if mirror else url
        try:
            download.download(address, path, None if mirror and is_setup else sha256, again=about.get("changes", False))
        except NotThere as error:
            if not may_lack:
                raise
            missing.append(error)
        if mirror and is_setup and sha256 and defect(path, sha256, is_json=path.suffix == ".json"):
            warn(f"{address}: its checksum is not that of the publisher's file, so it may be of another edition")
    if len(missing) == len(files):
        raise missing[0]
    return missing


def _fetch_if_possible(name: str, mirror: str | None) -> None:
    try:
        if missing := fetch_part(name, mirror, is_setup=True):
            lacking = f"{len(missing)} of {len(cache.addresses(name))} files, such as {missing[0].url}"
            warn(f"{name}: the server lacks {lacking}. Where they are needed, {_COSTS[name]}")
    except DownloadError as error:
        cost = "What was fetched earlier is kept" if cache.cached(name) else f"Without it, {_COSTS[name]}"
        warn(f"{name}: not fetched. {cost}. Run `yure setup` again to go on. {error}")


def _is_up_to_date(path: Path) -> bool:
    from yure.maps.netcdf import read_metadata

    try:
        about = read_metadata(path)
    except InputError:
        return False
    inputs = checksums(cache.cached("mesh") + cache.cached("rivers"))
    return (about.yure_version, about.input_sha256) == (__version__, inputs)


def _prepare(resolution: str) -> None:
    from yure.ground.meshes import MeshOptions
    from yure.workflows.ground import prepare_ground
    from yure.workflows.map_extent import municipal_sums
    from yure.workflows.map_inputs import open_ground

    if not _is_up_to_date(path := cache.ground_file(resolution)):
        if map_variables(path, "ground") is None:  # it is damaged
            path.unlink(missing_ok=True)
        prepare_ground((), (), path, MeshOptions(), _RIVER_CLASSES, SPLITS[resolution])
    municipal_sums(open_ground(path, False)[0])


def set_up(mirror: str | None) -> dict[str, list[Path]]:
    names = ["mesh", *_COSTS]
    steps = len(names) + len(SPLITS)
    for number, name in enumerate(names, start=1):
        _step(f"[{number}/{steps}] {cache.entry(name)['title']}\n{cache.entry(name)['licence']}\n")
        if name == "mesh":
            fetch_part(name, mirror, is_setup=True)
        else:
            _fetch_if_possible(name, mirror)
    for number, resolution in enumerate(SPLITS, start=len(names) + 1):
        _step(f"[{number}/{steps}] Preparing the ground at {resolution}, which may take a minute")
        try:
            with unremarked():
                _prepare(resolution)
        except MemoryError:
            if resolution == "1km":
                raise
            warn("there is not enough memory for the ground at 250m, so a city is mapped at 1km")
    grounds = [path for path in map(cache.ground_file, SPLITS) if path.is_file()]
    return {name: cache.cached(name) for name in names} | {"ground": grounds}
