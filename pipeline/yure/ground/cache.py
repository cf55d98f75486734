"""The user's cache of downloaded meshes, rivers and station tables."""

import os
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from yure.errors import InputError
from yure.resources import layer_toml


def folder(name: str) -> Path:
    """Where a data set is kept: under YURE_CACHE if that is set, or else in the platform's cache folder."""
    return Path(os.environ.get("YURE_CACHE") or user_cache_path("yure")) / name


def entry(name: str) -> dict[str, Any]:
    """The title, licence, address and any checksum of a data set, from layers/downloads.toml."""
    catalogue = layer_toml("downloads")
    if name not in catalogue:
        raise InputError(f"{name!r}: yure can fetch {', '.join(catalogue)}.")
    return catalogue[name]


def addresses(name: str) -> dict[Path, str]:
    """Where each file of a data set goes, and where it comes from."""
    listed = entry(name)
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
    return [path for path in addresses(name) if path.is_file()]
