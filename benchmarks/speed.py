"""Time whole processes side by side, and rewrite the table of docs/performance.md.

python benchmarks/speed.py DATA
"""

import compileall
import json
import os
import shutil
import statistics
import subprocess
import sys
import time

import numpy as np
import xarray as xr
from against_peer import hazard_case, peer_hazard
from shared import MESH, PEER, RIVERS, ROOT, WORK, data_folder, publish

import yure
from yure.models import senna_midorikawa_2009 as senna
from yure.models.base import coefficients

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
    start = time.perf_counter()
    kilobytes = subprocess.run(
        [sys.executable, "-S", "-c", WATCH, *map(str, command)], check=True, stdout=subprocess.PIPE
    ).stdout
    return time.perf_counter() - start, int(kilobytes) * 1024 / 1e9


def side_by_side(*commands, rounds=5):
    """The commands take turns, so that a slow spell of the machine falls on all. Median seconds and greatest GB."""
    results = [[once(command) for command in commands] for _ in range(rounds)]
    return [(statistics.median(s for s, _ in each), max(gb for _, gb in each)) for each in zip(*results, strict=True)]


def run(source, *more, ground=GROUND, formats="tif,nc"):
    return [*YURE, "run", source, "--ground", ground, "-o", OUT, *(["--formats", formats] if formats else []), *more]


def row(what, measured, ratio="", target=""):
    return [what, f"{measured[0]:.{2 if measured[0] < 10 else 0}f} s", f"{measured[1]:.2f} GB", ratio, target]


def against_hazardlib():
    source, periods = (
        yure.read_source("chuetsu-oki-2007"),
        [p for p in coefficients("kanno_2006.csv").periods if 0.1 <= p <= 2],
    )
    site = coefficients("kanno_2006.csv")(periods)
    job = {
        "mw": source.magnitude,
        "planes": source.planes.tolist(),
        "periods": periods,
        "avs30_term": np.c_[site["p"], site["q"]].tolist(),
    }
    (WORK / "job.json").write_text(
        json.dumps(job | {"log_factors": senna.log_factors(senna.quartics(), periods, cap_dune=True).tolist()})
    )
    script = [*PEER, ROOT / "benchmarks/peer/scenario.py", GROUND, WORK / "job.json", WORK / "peer"]
    once(script)  # its first import compiles
    theirs, full, learned, ours = side_by_side(
        script,
        run("chuetsu-oki-2007", formats=None),
        run("chuetsu-oki-2007", "--model", "yure2026"),
        run("chuetsu-oki-2007"),
    )
    with xr.open_dataset(OUT / "shaking.nc") as mine, xr.open_dataset(WORK / "peer/shaking.nc") as other:
        near = {"lon": slice(137, 140), "lat": slice(39, 36)}
        np.testing.assert_allclose(mine.sa.sel(near), other.sa.sel(near), rtol=0.03)  # the same job was done
    return [
        row("hazardlib and rioxarray, 1 km", theirs),
        row("`yure run`, 1 km", ours, f"{theirs[0] / ours[0]:.0f} times as fast", "12 times; 0.5 GB"),
        row("the same with `--model yure2026`", learned, f"{learned[0] / ours[0]:.2f} × the default", "1.5 ×"),
        row("the same with every format", full, "", "8 s; 1 GB"),
    ]


def planes_toml(count):
    plane = "[[plane]]\ncorner = [{:.3f}, {:.3f}]\nstrike = {}\ndip = 60\nlength = 12\nwidth = 15\ntop_depth = 2\n"
    planes = [plane.format(132 + 0.04 * n, 33.5 + 0.012 * n + 0.3 * np.sin(n), 40 + 7 * n % 60) for n in range(count)]
    (WORK / f"planes{count}.toml").write_text('mw = 8\ndepth = 12\ntype = "crustal"\n' + "".join(planes))
    return WORK / f"planes{count}.toml"


def scaling(data):
    fine = WORK / "japan250.nc"
    ground = once([*YURE, "ground", data / MESH, "--rivers", data / RIVERS, "--resolution", "250m", "-o", fine])
    one, points, planes = side_by_side(
        run(planes_toml(1)), run(f"{data / FAULTS}2_PLE_ANNKI_EN.csv:ANN13"), run(planes_toml(200))
    )
    stations = [f"--stations={data}/events/tohoku-2011/{name}" for name in ("stationlist.json", "spectra.csv")]
    felt = f"--stations={data}/events/chuetsu-oki-2007/intensity.csv"
    plain, big, by_intensity, by_spectra = side_by_side(
        run("tohoku-2011"),
        run("tohoku-2011", ground=fine),
        run("chuetsu-oki-2007", felt),
        run("tohoku-2011", *stations),
        rounds=3,
    )
    return [
        row("Nankai, 5,726 points", points, f"{points[0] / one[0]:.2f} × one plane", "1.5 ×"),
        row("200 planes", planes, f"{planes[0] / one[0]:.2f} × one plane", "1.5 ×"),
        row("`yure ground`, 250 m", ground, "", "2 GB"),
        row("`yure run`, 250 m", big, f"{big[0] / plain[0]:.1f} × 1 km", "16 ×; 2 GB"),
        row(
            "`--stations`, 1,901 intensities",
            by_intensity,
            f"{by_intensity[0] / plain[0]:.1f} × no stations",
            "4 ×; 2 GB",
        ),
        row(
            "`--stations`, 1,831 with spectra", by_spectra, f"{by_spectra[0] / plain[0]:.1f} × no stations", "4 ×; 2 GB"
        ),
    ]


def reports(data):
    """Noto's report of 2,829 stations, and 10,000 stations in cells of their own that scatter about a map."""
    noto = [data / "events/noto-2024", "--event", "2024-01-01T16:10", "--station-table", data / "jma"]
    plain, report = side_by_side(run("chuetsu-oki-2007", formats=None), run(*noto, formats=None), rounds=3)
    rng, shaking = np.random.default_rng(0), yure.shake("tohoku-2011", GROUND, periods=1.0, max_distance=400)
    cells = shaking[["pga", "pgv", "intensity"]].to_dataframe()[["pga", "pgv", "intensity"]].dropna()
    stations, noise = cells.sample(10_000, random_state=0).reset_index(), rng.normal(0, 0.15, 10_000)
    stations = stations.assign(pga=stations["pga"] * 10**noise, intensity=stations["intensity"] + 2 * noise)
    stations.to_csv(WORK / "stations.csv", index=False)
    many = once(run("tohoku-2011", "--stations", WORK / "stations.csv"))
    return [
        row("A report of 2,829 stations, every format", report, f"{report[0] / plain[0]:.1f} × no stations", "8 s"),
        row("`--stations`, 10,000", many, "", "1 GB"),
    ]


def catalogue(data):
    faults, options = f"{data / FAULTS}1_LND_A98F_EN.csv", ["--max-distance", "200", "--periods", "0.3,1.0"]
    first = [f"{faults}:{code}" for code in yure.scenarios(faults)["source"][::13]]
    few, rows = once(run(*first, *options)), []
    for what, formats in (("260 faults and their envelope", "tif,nc"), ("the same with every format", None)):
        many = once(run(faults, *options, formats=formats))
        memory = f"; {many[1] / few[1]:.2f} × the memory of 20" if formats else ""
        rows.append(row(what, many, f"{many[0] / 260:.2f} s a fault{memory}", "0.5 s a fault"))
    return rows


def hazard(data):
    (WORK / "national.toml").write_text(f'[[jshis]]\nfolder = "{data}/faults/jshis"\n')
    national = once([*YURE, "hazard", WORK / "national.toml", "--ground", GROUND, "-o", OUT])
    job, text = hazard_case(16)
    (WORK / "part.toml").write_text(text)
    with xr.open_dataset(GROUND) as ground:
        avs30 = ground.avs30.sel(lon=slice(139, 140.6), lat=slice(36.4, 35)).to_series().dropna()
    sites = {name: avs30.index.get_level_values(name).tolist() for name in ("lon", "lat")} | {
        "avs30": avs30.tolist(),
        "kept": 1,
    }
    theirs = peer_hazard(job | sites)["seconds"]
    ours = once(
        [
            *YURE,
            "hazard",
            WORK / "part.toml",
            "--ground",
            GROUND,
            "--bbox",
            "139,35,140.6,36.4",
            "--formats",
            "nc",
            "-o",
            OUT,
        ]
    )
    return [
        row("`yure hazard`, all J-SHIS sources, 1 km", national, "", "300 s; 2 GB"),
        [f"hazardlib, {len(avs30):,} sites and 513 sources (calculation only)", f"{theirs:.0f} s", "", "", ""],
        row("`yure hazard`, the same", ours, f"{theirs / ours[0]:.0f} times as fast", "10 times"),
    ]


def assessment(data):
    results, rng = WORK / "tokyo", np.random.default_rng(0)
    yure.run("tokyo", GROUND, output=results, formats=["nc"])
    points = np.c_[np.arange(10**6), rng.uniform(138, 140.5, 10**6), rng.uniform(35.3, 37, 10**6)]
    np.savetxt(WORK / "points.csv", points, "%07d,%.5f,%.5f", header="id,lon,lat", comments="")
    area = [
        data / "events/tohoku-2011/intensity.csv",
        "--plate",
        data / "plates/kur_slab2_dep_02.24.18.grd",
        "--ground",
        GROUND,
    ]
    exposure = [data / "admin/municipalities_0.1pct.geojson", "--exposure", data / "admin/pop_1km_mesh1000h30.csv.gz"]
    commands = {
        "`yure sample`, a million points": [*YURE, "sample", results, WORK / "points.csv", "-o", OUT / "points.csv"],
        "`yure zones`, all municipalities and people": [*YURE, "zones", results, *exposure, "-o", OUT / "zones.gpkg"],
        "`yure source-area`, Tohoku": [*YURE, "source-area", *area, "-o", OUT],
        "`yure --help`": [*YURE, "--help"],
    }
    measured = side_by_side(*commands.values(), rounds=3)
    return [
        row(what, each, "", target)
        for what, each, target in zip(commands, measured, ("", "", "5 s", "0.3 s"), strict=True)
    ]


def main():
    data = data_folder()
    compileall.compile_dir(ROOT / "pipeline", quiet=1)  # as pip has done for the peer
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    rows = [
        row(
            "`yure ground`, 1 km",
            once([*YURE, "ground", data / MESH, "--rivers", data / RIVERS, "-o", GROUND]),
            "",
            "20 s",
        )
    ]
    rows += against_hazardlib() + scaling(data) + reports(data) + catalogue(data) + hazard(data) + assessment(data)
    publish("performance.md", "speed", ["Job", "Time", "Peak memory", "Ratio", "Target"], rows)


if __name__ == "__main__":
    main()
