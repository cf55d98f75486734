"""The user's cache of downloaded meshes and rivers."""

import os
from pathlib import Path

from platformdirs import user_cache_path

from yure.errors import InputError
from yure.resources import layer_toml


def folder(name: str) -> Path:
    return Path(os.environ.get("YURE_CACHE") or user_cache_path("yure")) / name


def entry(name: str) -> dict[str, str]:
    catalogue = layer_toml("downloads")
    if name not in catalogue:
        raise InputError(f"{name!r}: yure can fetch {' or '.join(catalogue)}.")
    return catalogue[name]


def addresses(name: str) -> dict[Path, str]:
    """Where each file of a data set goes, and where it comes from."""
    pattern, editions = entry(name)["url"], layer_toml("downloads")[name].get("prefectures", {"": [0]})
    urls = [pattern.format(year=year, prefecture=number) for year, numbers in editions.items() for number in numbers]
    return {folder(name) / url.rpartition("/")[2]: url for url in urls}


def cached(name: str) -> list[Path]:
    return [path for path in addresses(name) if path.is_file()]
