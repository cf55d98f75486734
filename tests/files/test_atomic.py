import signal
import subprocess
import sys

import numpy as np
import pytest
import rasterio

import yure
from helpers import COMMAND, WINDOWS, opened, snapshot, write, yure_command

needs_signals = pytest.mark.skipif(WINDOWS, reason="Windows has no POSIX signals")

# Runs the command, and sends itself a signal at the nth call of a function.
SABOTAGE = """
import os, pathlib, signal, sys, yure.cli, yure.outputs.map_folder as results
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell starts its background jobs deaf to Ctrl-C
owner, name = {"writing": (results, "write_geotiff"), "renaming": (pathlib.Path, "replace")}[sys.argv[1]]
real, calls = getattr(owner, name), []
def sabotaged(*arguments):
    calls.append(1)
    if len(calls) == 3:
        os.kill(os.getpid(), int(sys.argv[2]))
    return real(*arguments)
setattr(owner, name, sabotaged)
yure.cli.main(sys.argv[3:])
"""


@pytest.fixture
def earlier(ground, scenario, tmp_path):
    """The arguments of a second run into a folder that holds a first one, and what the folder holds."""
    yure.run(scenario, ground, output=tmp_path, formats=["nc", "tif"], periods=[1])
    write(tmp_path / "my notes.txt", "mine")
    return [
        "run",
        str(scenario),
        "--ground",
        str(ground),
        "-o",
        str(tmp_path),
        "--formats",
        "nc,tif",
        "--mw",
        "7.5",
    ], snapshot(tmp_path)


def sabotaged(when, number, arguments):
    return subprocess.run(
        [sys.executable, "-c", SABOTAGE, when, str(int(number)), *arguments], capture_output=True, text=True
    )


@needs_signals
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT", "SIGTERM"])
def test_a_kill_in_mid_write_leaves_the_earlier_results(earlier, tmp_path, name):
    arguments, before = earlier
    number = signal.Signals[name]
    ended = sabotaged("writing", number, arguments)
    assert ended.returncode == (-9 if number == signal.SIGKILL else 130)
    assert "Traceback" not in ended.stderr
    assert snapshot(tmp_path) == before
    assert all(path.suffix == ".part" for path in tmp_path.glob("*/*"))
    assert yure_command(*arguments).returncode == 0
    assert not list(tmp_path.glob("*/*"))


@needs_signals
def test_a_kill_among_the_renames_is_finished_by_the_next_reader(earlier, tmp_path):
    assert sabotaged("renaming", signal.SIGKILL, earlier[0]).returncode == -9
    yure.export(tmp_path, "contours", tmp_path / "c.geojson")
    with rasterio.open(tmp_path / "pgv.tif") as raster:
        assert float(raster.tags()["magnitude"]) == opened(tmp_path).magnitude == 7.5


@pytest.mark.skipif(WINDOWS, reason="Windows has no limit on the size of a process's files")
@pytest.mark.parametrize("share", [0.1, 0.99])  # the spool fails first; then the NetCDF file, which is a little larger
def test_a_full_disk_leaves_the_earlier_results(earlier, tmp_path, tmp_path_factory, share):
    import resource

    arguments, before = earlier
    trial = tmp_path_factory.mktemp("trial")
    yure_command(*(trial if word == str(tmp_path) else word for word in arguments))
    room = int(share * (trial / "shaking.nc").stat().st_size)
    ended = yure_command(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert (ended.returncode, "Traceback" in ended.stderr) == (1, False)
    assert "cannot be written (File too large)" in ended.stderr
    assert snapshot(tmp_path) == before
    assert not list(tmp_path.glob("*/*"))


def test_two_runs_at_once_leave_one_whole_result(earlier, tmp_path):
    runs = [subprocess.Popen([*COMMAND, *earlier[0][:-1], mw]) for mw in ("6.1", "7.1")]
    assert [run.wait(100) for run in runs] == [0, 0]
    dataset = opened(tmp_path)
    for name in ("sa", "pga", "pgv", "intensity"):
        with rasterio.open(tmp_path / f"{name}.tif") as raster:
            np.testing.assert_array_equal(raster.read().squeeze(), dataset[name])


def test_outdated_results_go_and_the_users_files_stay(earlier, ground, scenario, tmp_path):
    write(tmp_path / "pga.qml", "restyled by the user")
    write(tmp_path / "elevation.tif", "mine")
    yure.run(scenario, ground, output=tmp_path, formats=["nc"])
    assert {name for name in snapshot(tmp_path) if name[0] != "."} == {
        "shaking.nc",
        "my notes.txt",
        "elevation.tif",
        "pga.qml",
    }


def test_a_users_file_with_a_results_name_is_not_replaced(ground, scenario, tmp_path):
    write(tmp_path / "pga.tif", "mine")
    with pytest.raises(yure.InputError, match="pga.tif: this is not an earlier result"):
        yure.run(scenario, ground, output=tmp_path, formats=["tif"])
    lock = {} if WINDOWS else {".yure.lock": b""}  # filelock removes its file on Windows
    assert snapshot(tmp_path) == {"pga.tif": b"mine", **lock}
