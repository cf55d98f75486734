"""Time many sources and many realisations, here and on a cluster, for docs/performance.md.

python benchmarks/speed_many.py DATA
"""

import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd
from distributed import Client
from shared import PEER, ROOT, WORK
from timing import FAULTS, GROUND, OUT, YURE, once, row, run, start, table

import yure

NANKAI, PEOPLE = WORK / "nankai", "admin/pop_1km_mesh1000h30.csv.gz"
PEER_SITES = 15_000  # hazardlib's memory grows with the square of this, and at 20,000 it crashes


def faults(data, *more, formats="tif,nc"):
    return run(
        f"{data / FAULTS}1_LND_A98F_EN.csv", "--max-distance", "200", "--periods", "0.3,1.0", *more, formats=formats
    )


def zones(data, *more, people=None, count=1000):
    polygons, exposure = data / "admin/municipalities_0.1pct.geojson", people or data / PEOPLE
    return [
        *YURE,
        "zones",
        NANKAI,
        polygons,
        "--exposure",
        exposure,
        "--realizations",
        count,
        "-o",
        OUT / "z.csv",
        *more,
    ]


def catalogue(data):
    return [
        row(what, each := once(faults(data, formats=formats)), f"{each[0] / 260:.2f} s a fault")
        for what, formats in (("260 faults and their envelope", "tif,nc"), ("the same with every format", None))
    ]


def realizations(data):
    people = pd.read_csv(data / PEOPLE, usecols=["MESH_ID", "PTN_2015"]).nlargest(PEER_SITES, "PTN_2015")
    people.to_csv(WORK / "people.csv", index=False)
    sites = yure.sample(NANKAI, people).dropna(subset="avs30")
    np.save(WORK / "sites.npy", [sites.geometry.x, sites.geometry.y, sites["avs30"]])
    theirs = once([*PEER, ROOT / "benchmarks/peer/fields.py", WORK / "sites.npy", 1000])
    ours, nation = once(zones(data, people=WORK / "people.csv")), once(zones(data))
    few, many = (
        once([*YURE, "simulate", NANKAI, "--realizations", count, "--measures", "intensity", "-o", OUT])
        for count in (128, 512)
    )
    return [
        row("Nankai's people by municipality, 1,000 realisations", nation),
        row(f"hazardlib's fields alone, at {PEER_SITES:,} sites", theirs),
        row("`yure zones` at the same sites", ours, f"{theirs[0] / ours[0]:.0f} times as fast"),
        row("`yure simulate`, 512 national maps of intensity", many, f"{many[1] / few[1]:.2f} × the memory of 128"),
    ]


@contextmanager
def cluster(workers):
    """The address of a scheduler on loopback, with that many single-threaded workers."""
    address_file, local = (
        WORK / "scheduler.json",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    address_file.unlink(missing_ok=True)
    commands = [["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * workers]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *each, "--scheduler-file", address_file, *local], stderr=subprocess.DEVNULL
        )
        for each in commands
    ]
    try:
        with Client(scheduler_file=address_file, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=60)
            yield client.scheduler.address
    finally:
        for process in processes:
            process.kill()
            process.wait()


def on_a_cluster(data):
    rows = []
    jobs = {"260 faults": faults, "1,000 realisations": zones, "4,000 realisations": partial(zones, count=4000)}
    for what, command in jobs.items():
        measured = []
        for workers in (1, 2):
            with cluster(workers) as address:
                measured.append(once(command(data, "--scheduler", address)))
        one, two = measured
        rows += [
            row(f"{what}, one worker", one),
            row("two workers", two, f"{one[0] / two[0]:.2f} times as fast"),
        ]
    return rows


def main():
    data = start()
    yure.run("nankai", GROUND, output=NANKAI, formats="nc")
    table("cluster", on_a_cluster(data))
    table("many", catalogue(data) + realizations(data))


if __name__ == "__main__":
    main()
