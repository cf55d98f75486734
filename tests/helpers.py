"""Small inputs whose answers are obvious, and a way to run the command."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import shapely
import xarray as xr

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
WINDOWS = sys.platform == "win32"
COMMAND = [sys.executable, "-m", "yure"]
# The test ground: 160 by 160 cells of 1 km from 35°20′N, 139°E, without its south-east corner, which is sea.
SOUTH, WEST, SIDE = 4240, 3120, 160
PLANE = "[[plane]]\ncorner = [139.6, 35.8]\nstrike = 0\ndip = 90\nlength = 20\nwidth = 10\ntop_depth = 2\n"
SCENARIO = f'name = "Test"\nmw = 6.8\ndepth = 10\ntype = "crustal"\n{PLANE}'


def require(present, reason):
    """Skip where something outside the repository is missing, unless YURE_REQUIRE_ALL is set, as in .ci/run."""
    if not present:
        (pytest.fail if os.environ.get("YURE_REQUIRE_ALL") else pytest.skip)(reason)


def offline():
    """What to put before a command so that it has no network, where the system allows that."""
    unshare = shutil.which("unshare")
    return [unshare, "-n"] if unshare and not subprocess.run([unshare, "-n", "true"]).returncode else []


def in_qgis(script, *arguments, request=None):
    """Run a script in the Python that has QGIS, with no screen and no network, and read the JSON that it prints."""
    python = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
    has_qgis = (
        shutil.which(python) and not subprocess.run([python, "-c", "import qgis.core"], capture_output=True).returncode
    )
    require(has_qgis, "QGIS (python3-qgis) is not installed")
    offscreen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    command = [*offline(), python, script, *arguments]
    return json.loads(subprocess.check_output(command, input=json.dumps(request), text=True, env=offscreen))


def english_in(text):
    """The words that show a sentence to be still in English. Authors' names and commands do not."""
    words = (
        "the|is|are|has|have|no|for|with|from|of|to|by|stations?|cells?|depth|site|model|intensity|ground|fault|years"
    )
    return re.findall(
        rf"(?i)(?<![\w./(-])(?:{words})(?![\w./-])", re.sub(r"`.*?`|\[\[\w+|CC BY|Ground Motion Prediction.*", "", text)
    )


def code(row, col):
    """The 8-digit mesh code of a row and column, written out from JIS X 0410."""
    return f"{row // 80}{col // 80}{row % 80 // 10}{col % 80 // 10}{row % 10}{col % 10}"


def centre(row, col):
    return 100 + (col + 0.5) / 80, (row + 0.5) / 120


def square(row, col, rows=1, cols=1):
    """A box of cells on the test ground, from its south-west corner."""
    return shapely.box(
        *centre(SOUTH + row - 0.5, WEST + col - 0.5), *centre(SOUTH + row + rows - 0.5, WEST + col + cols - 0.5)
    )


def workbook(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def yure_command(*arguments, env=os.environ, **options):
    """On Windows a pipe is in the system's code page unless Python is told otherwise."""
    options |= {"env": env | {"PYTHONIOENCODING": "utf-8"}, "encoding": "utf-8"}
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, timeout=200, **options)


def opened(path):
    return xr.load_dataset(path / "shaking.nc" if path.is_dir() else path)


def at(dataset, lon, lat):
    if np.ndim(lon):
        lon, lat = xr.DataArray(np.asarray(lon)), xr.DataArray(np.asarray(lat))
    return dataset.sel(lon=lon, lat=lat, method="nearest")


def names(flags):
    """The names that a flag variable's values stand for."""
    meanings = np.array(["", *flags.flag_meanings.split()])
    return meanings[np.nan_to_num(flags.values).astype(int)].tolist()


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
