"""The QGIS plugin as a zip to install, pointed at the Python that is running now."""

import json
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path

from yure.errors import InputError
from yure.files.atomic import new_file, refuse_replacing
from yure.version import __version__

_FOLDER = "yure_processing"
_PLUGIN = Path(__file__).parents[2] / "qgis_plugin"
_METADATA = f"""[general]
name=yure
description=Earthquake shaking maps for Japan
about=Processing algorithms that run the yure with which this plugin was made.
version={__version__}
author=The yure project
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
hasProcessingProvider=yes
supportsQt6=True
"""


def _is_ours(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return {name.partition("/")[0] for name in archive.namelist()} == {_FOLDER}


def write_plugin(path: Path, scenarios: Sequence[str], models: Sequence[str]) -> None:
    if path.suffix.lower() != ".zip":
        raise InputError(f"{path}: QGIS installs a plugin from a name that ends in .zip.")
    refuse_replacing(path, _is_ours)
    settings = {"python": sys.executable, "scenarios": scenarios, "models": models}
    files = {"metadata.txt": _METADATA, "settings.json": json.dumps(settings, indent=1)}
    files |= {file.name: file.read_text(encoding="utf-8") for file in _PLUGIN.glob("*.py")}
    with new_file(path) as part, zipfile.ZipFile(part, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in sorted(files.items()):
            archive.writestr(f"{_FOLDER}/{name}", text)
