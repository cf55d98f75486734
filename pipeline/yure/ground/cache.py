"""The user's cache of downloaded data, and of what yure prepares from them."""

import hashlib
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from yure.errors import InputError, OutputError
from yure.files.atomic import new_file
from yure.ground import landmarks
from yure.resources import layer_toml
from yure.version import __version__

Arrays = dict[str, np.ndarray]


def folder(name: str) -> Path:
    """Where a data set is kept: under YURE_CACHE if that is set, or else in the platform's cache folder."""
    return Path(os.environ.get("YURE_CACHE") or user_cache_path("yure")) / name


def entry(name: str) -> dict[str, Any]:
    """The title, licence, address and any checksum of a data set, from layers/downloads.toml."""
    catalogue = layer_toml("downloads")
    if name not in catalogue:
        raise InputError(f"{name!r}: yure can fetch {', '.join(catalogue)}.")
    return catalogue[name]


def sheet_file(name: str, sheet: int) -> Path:
    return folder(name) / entry(name)["sheet_file"].format(sheet=sheet)


def addresses(name: str) -> dict[Path, str]:
    """Where each file of a data set goes, and where it comes from."""
    listed = entry(name)
    if "sheet_file" in listed:
        return {sheet_file(name, sheet): listed["url"].format(sheet=sheet) for sheet in landmarks.inhabited_sheets()}
    prefectures_by_year = listed.get("prefectures")
    if prefectures_by_year is None:
        urls = listed.get("urls") or [listed["url"]]
    else:
        urls = [
            listed["url"].format(year=year, prefecture=prefecture)
            for year, prefectures in prefectures_by_year.items()
            for prefecture in prefectures
        ]
    return {folder(name) / url.split("/")[-1]: url for url in urls}


def cached(name: str) -> list[Path]:
    """The files of a data set that have been downloaded."""
    return [path for path in addresses(name) if path.is_file()] if folder(name).is_dir() else []


def ground_file(resolution: str) -> Path:
    """Where `yure setup` puts the ground of "1km" or "250m"."""
    return folder("ground") / f"japan-{resolution}.nc"


def prepared(kind: str, files: Iterable[Path], make: Callable[[], Arrays]) -> Arrays:
    """Arrays that are made from the files once, and again when one of those changes. They are mapped, and not read."""
    stamps = [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    digest = hashlib.sha256(repr((__version__, stamps)).encode()).hexdigest()[:16]
    home = folder("prepared")
    with suppress(OSError, ValueError):
        names = (home / f"{kind}.{digest}.txt").read_text(encoding="ascii").split()
        return {name: np.asarray(np.load(home / f"{kind}.{digest}.{name}.npy", mmap_mode="r")) for name in names}
    arrays = make()
    with suppress(OSError, OutputError):  # a cache that cannot be written only costs time
        for name, values in arrays.items():
            with new_file(home / f"{kind}.{digest}.{name}.npy") as part, part.open("wb") as stream:
                np.save(stream, values)
        with new_file(home / f"{kind}.{digest}.txt") as part:  # last, since it says that the others are whole
            part.write_text(" ".join(arrays), encoding="ascii")
        for earlier in (path for path in home.glob(f"{kind}.*") if digest not in path.name):
            earlier.unlink()
    return arrays
