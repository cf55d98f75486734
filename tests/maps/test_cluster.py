import importlib
import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import geopandas as gpd
import pandas as pd
import pytest
import xarray as xr
from distributed import Client

import yure
from helpers import SOUTH, WEST, code, opened, square
from yure.maps.scheduler import open_scheduler

DASK = [sys.executable, "-m", "dask"]
# A worker that can open none of the tests' files, and is slow enough to be killed with work in hand.
PRELOAD = """
import sys, time
def guard(event, arguments):
    name = str(arguments[0]) if event == "open" else ""
    if "pytest-of" in name and name.endswith((".nc", ".tif", ".part", "test.toml")):
        raise PermissionError(arguments[0])
sys.addaudithook(guard)
import yure.maps.spool as spool
spool.rounded = lambda values, real=spool.rounded: time.sleep(0.01) or real(values)
"""
MINE = """
import os, numpy, yure
def fall(km):
    return numpy.log10(km + 10) - float(os.environ.get("MY_LEVEL", 0))
class Mine(yure.GroundMotionModel):
    measures, component, reference_avs30 = ["pga"], "larger", None
    def median(self, measures, earthquake, km):
        return [0.55 * earthquake.magnitude - fall(km)]
    def sigma(self, *_):
        return [0.3]
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    (folder / "preload.py").write_text(PRELOAD)

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen([*DASK, *arguments, *local], cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        for name in ("one", "two", "three"):
            start(
                "worker",
                "--scheduler-file",
                "address.json",
                "--nthreads",
                "1",
                "--no-nanny",
                "--name",
                name,
                "--preload",
                "preload.py",
            )
        with Client(scheduler_file=folder / "address.json", timeout=90, set_as_default=False) as client:
            client.wait_for_workers(3, timeout=90)
            yield client, json.loads((folder / "address.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_hazard_on_a_cluster(cluster, ground, tmp_path):
    for name, scheduler in (("here", None), ("there", cluster[1])):
        yure.run_hazard(
            "example",
            ground,
            output=tmp_path / name,
            formats=["nc"],
            scheduler=scheduler,
            bbox=(139, 35.6, 139.8, 36.4),
            tile_size=32,
        )
    xr.testing.assert_equal(opened(tmp_path / "here/hazard.nc"), opened(tmp_path / "there/hazard.nc"))


def test_realisations_on_a_cluster(cluster, results, tmp_path):
    towns = gpd.GeoDataFrame(geometry=[square(40, 40, 60, 60)], crs=6668)
    people = pd.DataFrame({"mesh": [code(SOUTH + 50, WEST + 50)], "people": 1000})
    ranges = []
    for name, scheduler in (("here", None), ("there", cluster[1])):
        yure.simulate(results, 5, tmp_path / name, measures="pga,sa(1.0)", scheduler=scheduler)
        ranges.append(yure.zones(results, towns, exposure=people, realizations=600, scheduler=scheduler))
    xr.testing.assert_equal(opened(tmp_path / "here/fields.nc"), opened(tmp_path / "there/fields.nc"))
    pd.testing.assert_frame_equal(*ranges, check_exact=True)


def test_a_users_model_from_a_module_that_the_workers_lack(cluster, ground, scenario, tmp_path, monkeypatch):
    (tmp_path / "my_equations.py").write_text(MINE, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    model = importlib.import_module("my_equations").Mine()
    run = partial(yure.run, ground=ground, model=model, formats="nc", scheduler=cluster[1])
    expected = yure.shake(scenario, ground, model=model).pga
    for sources, folder in (([scenario], ""), ([scenario, *["tokyo"] * 6], "test")):  # by tile, and by source
        run(sources, output=tmp_path / "out")
        xr.testing.assert_allclose(opened(tmp_path / "out" / folder).pga, expected, rtol=1e-3)
    monkeypatch.setenv("MY_LEVEL", "0.2")  # which the workers do not have
    with pytest.raises(yure.YureError, match="gives other values on a worker"):
        run(scenario, output=tmp_path / "out")


def test_a_failing_task_is_an_error_and_no_hang(cluster):
    def endless(item):
        return endless(item)

    with open_scheduler(cluster[1]) as scheduler, pytest.raises(yure.YureError, match="RecursionError"):
        scheduler.run(endless, [1], 1, print)


def with_a_worker_killed(client, name, victim, job):
    """Run the job, and kill that worker while it has some of it in hand."""

    def in_hand(dask_scheduler):
        return sum(len(worker.processing) for worker in dask_scheduler.workers.values() if worker.name == name)

    with ThreadPoolExecutor() as pool:
        running = pool.submit(job)
        while not client.run_on_scheduler(in_hand):
            assert not running.done(), running.result()
            time.sleep(0.01)
        victim.kill()
        running.result(timeout=120)
    assert not client.run_on_scheduler(in_hand)


def test_a_killed_worker_loses_no_source_of_a_batch(cluster, ground, scenario, tmp_path):
    client, address, victims = cluster
    sources = [yure.read_source(scenario, mw=6 + number / 10) for number in range(8)]
    run = partial(yure.run, sources, ground, periods=[1], formats=["nc", "tif"], tile_size=32)
    with_a_worker_killed(client, "one", victims[0], partial(run, output=tmp_path / "there", scheduler=address))
    for folder in run(output=tmp_path / "here"):
        xr.testing.assert_equal(opened(folder), opened(tmp_path / "there" / folder.name))
    assert set(run(output=tmp_path / "there", scheduler=address).values()) == {"skipped"}


def test_a_killed_worker_loses_no_tile(cluster, ground, scenario, results, tmp_path):
    client, address, victims = cluster
    options = {"formats": ["nc"], "layers": ["all"], "scheduler": address, "tile_size": 16}
    with_a_worker_killed(client, "two", victims[1], partial(yure.run, scenario, ground, output=tmp_path, **options))
    xr.testing.assert_equal(opened(tmp_path), opened(results))
