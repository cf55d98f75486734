"""Running yure as a process of its own, and passing on what it says."""

import json
import os
import re
import subprocess
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

from .words import is_japanese, tr

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
# These point at QGIS's own Python, GDAL and PROJ, which are of other versions than yure's.
_OF_QGIS = ("PYTHON", "LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_", "GDAL_", "PROJ_", "GEOTIFF_", "QGIS_", "QT_", "OSGEO4W")
_PERCENT = re.compile(r"(.*?):? *(\d+)%\|")
_POLL_SECONDS = 0.1


def _environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_OF_QGIS)}
    folders = [each for each in kept.get("PATH", "").split(os.pathsep) if not re.search("(?i)qgis|osgeo4w", each)]
    kept["YURE_WARNINGS_IN"] = "ja" if is_japanese() else "en"
    return kept | {"PATH": os.pathsep.join(folders), "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "YURE_PROGRESS": "1"}


def _pass_on(lines: Iterable[str], feedback: Any, said: list[str], wording: Callable[[str], str]) -> None:
    for line in filter(None, map(wording, lines)):
        if bar := _PERCENT.match(line):
            feedback.setProgress(int(bar[2]))
        elif line.startswith("warning: "):
            feedback.pushWarning(line)
        else:
            said.append(line)
            feedback.pushInfo(line)


def run_yure(arguments: list[str], feedback: Any, wording: Callable[[str], str]) -> list[str]:
    """Returns the lines that it printed, other than warnings."""
    try:
        process = subprocess.Popen(
            [SETTINGS["python"], "-P", "-m", "yure", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=_environment(),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(
            f"yure cannot be started ({error}). If it has moved, run `yure qgis-plugin` and install the plugin again."
        ) from None
    said: list[str] = []
    reader = threading.Thread(target=_pass_on, args=(process.stdout, feedback, said, wording))
    reader.start()
    while reader.is_alive() and not feedback.isCanceled():
        reader.join(_POLL_SECONDS)
    if feedback.isCanceled():
        process.terminate()
    reader.join()
    if process.wait() != 0:
        errors = [number for number, line in enumerate(said) if line.lower().startswith("error: ")]
        cause = "\n".join(said[errors[-1] if errors else -1 :]) or f"yure stopped with status {process.returncode}."
        raise QgsProcessingException(tr("Cancelled.") if feedback.isCanceled() else cause)
    return said
