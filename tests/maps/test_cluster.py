import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import xarray as xr
from distributed import Client

import yure
from helpers import opened
from yure.maps.scheduler import open_scheduler

DASK = str(Path(sys.executable).with_name("dask"))
# A worker that can open none of the tests' files, and is slow enough to be killed with work in hand.
PRELOAD = """
import sys, time
def guard(event, arguments):
    if event == "open" and str(arguments[0]).endswith((".nc", ".tif", ".part", "test.toml")):
        raise PermissionError(arguments[0])
sys.addaudithook(guard)
import yure.maps.spool as spool
spool._rounded = lambda values, real=spool._rounded: time.sleep(0.01) or real(values)
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    (folder / "preload.py").write_text(PRELOAD)

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen([DASK, *arguments, *local], cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        for name in ("one", "two"):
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
            client.wait_for_workers(2, timeout=90)
            yield client, json.loads((folder / "address.json").read_text())["address"], processes[1]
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


def test_a_failing_task_is_an_error_and_no_hang(cluster):
    def endless(item):
        return endless(item)

    with open_scheduler(cluster[1]) as scheduler, pytest.raises(yure.YureError, match="RecursionError"):
        scheduler.run(endless, [1], 1, print)


def test_a_worker_killed_in_mid_run_loses_no_tile(cluster, ground, scenario, results, tmp_path):
    client, address, victim = cluster

    with ThreadPoolExecutor() as pool:
        running = pool.submit(
            yure.run, scenario, ground, output=tmp_path, formats=["nc"], layers=["all"], scheduler=address, tile_size=16
        )
        while not client.run_on_scheduler(
            lambda dask_scheduler: sum(len(w.processing) for w in dask_scheduler.workers.values() if w.name == "one")
        ):
            assert not running.done(), running.result()
            time.sleep(0.01)
        time.sleep(0.5)
        victim.kill()
        assert not running.done()
        running.result(timeout=120)
    assert len(client.nthreads()) == 1
    xr.testing.assert_equal(opened(tmp_path), opened(results))
