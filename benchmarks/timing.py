"""Timing whole processes side by side, for the tables of docs/performance.md."""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import time

from shared import ROOT, WORK, data_folder, publish

YURE, GROUND, OUT = [sys.executable, "-m", "yure"], WORK / "japan.nc", WORK / "run"
FAULTS = "faults/jshis/P-Y2017-PRM-SHP_TYPE"
# A child's peak memory starts from its parent's, so a small process stands between this one and the measured one.
WATCH = (
    "import "
    "resource,subprocess,sys;subprocess.run(sys.argv[1:],check=True,capture_output=True);print(resource.getrusage(-1).ru_maxrss)"
)


def once(command):
    """Seconds and peak GB."""
    shutil.rmtree(OUT, ignore_errors=True)
    began = time.perf_counter()
    kilobytes = subprocess.run(
        [sys.executable, "-S", "-c", WATCH, *map(str, command)], check=True, stdout=subprocess.PIPE
    ).stdout
    return time.perf_counter() - began, int(kilobytes) * 1024 / 1e9


def side_by_side(*commands, rounds=5):
    """The commands take turns, so that a slow spell of the machine falls on all. Median seconds and greatest GB."""
    results = [[once(command) for command in commands] for _ in range(rounds)]
    return [(statistics.median(s for s, _ in each), max(gb for _, gb in each)) for each in zip(*results, strict=True)]


def run(source, *more, ground=GROUND, formats="tif,nc"):
    return [*YURE, "run", source, "--ground", ground, "-o", OUT, *(["--formats", formats] if formats else []), *more]


def row(what, measured, ratio=""):
    return [what, f"{measured[0]:.{2 if measured[0] < 10 else 0}f} s", f"{measured[1]:.2f} GB", ratio]


def start():
    """Hold this process and its children to two cores, and return the folder of data."""
    compileall.compile_dir(ROOT / "pipeline", quiet=1)  # as pip has done for the peer
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    return data_folder()


def table(name, rows):
    publish("performance.md", name, ["Job", "Time", "Peak memory", "Ratio"], rows)
