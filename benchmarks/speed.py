"""Time single maps, and rewrite the first table of docs/performance.md. It makes the ground that the others use.

python benchmarks/speed.py DATA
"""

import json

import numpy as np
import pandas as pd
import xarray as xr
from shared import MESH, PEER, RIVERS, ROOT, WORK
from timing import FAULTS, GROUND, OUT, YURE, once, row, run, side_by_side, start, table

import yure
from yure.models.coefficients import coefficients
from yure.models.site import senna_midorikawa_2009 as senna


def against_hazardlib():
    source, periods = (
        yure.read_source("chuetsu-oki-2007"),
        [p for p in coefficients("gmpe/kanno_2006.csv").periods if 0.1 <= p <= 2],
    )
    site = coefficients("gmpe/kanno_2006.csv")(periods)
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
        run("chuetsu-oki-2007", "--model", "yure2027"),
        run("chuetsu-oki-2007"),
    )
    with xr.open_dataset(OUT / "shaking.nc") as mine, xr.open_dataset(WORK / "peer/shaking.nc") as other:
        near = {"lon": slice(137, 140), "lat": slice(39, 36)}
        np.testing.assert_allclose(mine.sa.sel(near), other.sa.sel(near), rtol=0.03)  # the same job was done
    return [
        row("hazardlib and rioxarray, 1 km", theirs),
        row("`yure run`, 1 km", ours, f"{theirs[0] / ours[0]:.0f} times as fast"),
        row("the same with `--model yure2027`", learned, f"{learned[0] / ours[0]:.2f} × the default"),
        row("the same with every format", full, f"{full[0] / ours[0]:.1f} × the default"),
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
        row("Nankai, 5,726 points", points, f"{points[0] / one[0]:.2f} × one plane"),
        row("200 planes", planes, f"{planes[0] / one[0]:.2f} × one plane"),
        row("`yure ground`, 250 m", ground),
        row("`yure run`, 250 m", big, f"{big[0] / plain[0]:.1f} × 1 km"),
        row("`--stations`, 1,901 intensities", by_intensity, f"{by_intensity[0] / plain[0]:.1f} × no stations"),
        row("`--stations`, 1,831 with spectra", by_spectra, f"{by_spectra[0] / plain[0]:.1f} × no stations"),
    ]


def reports(data):
    """Noto's report of 2,829 stations, and 10,000 stations in cells of their own that scatter about a map."""
    noto = [data / "events/noto-2024", "--event", "2024-01-01T16:10", "--station-table", data / "jma"]
    plain, report = side_by_side(run(*noto, "--no-stations", formats=None), run(*noto, formats=None))
    rng, shaking = np.random.default_rng(0), yure.shake("tohoku-2011", GROUND, periods=1.0, max_distance=400)
    cells = shaking[["pga", "pgv", "intensity"]].to_dataframe()[["pga", "pgv", "intensity"]].dropna()
    stations, noise = cells.sample(10_000, random_state=0).reset_index(), rng.normal(0, 0.15, 10_000)
    stations = stations.assign(pga=stations["pga"] * 10**noise, intensity=stations["intensity"] + 2 * noise)
    stations.to_csv(WORK / "stations.csv", index=False)
    many = once(run("tohoku-2011", "--stations", WORK / "stations.csv"))
    return [
        row("Noto's report with `--no-stations`, every format", plain),
        row("the same with its 2,829 stations", report, f"{report[0] / plain[0]:.1f} × no stations"),
        row("`--stations`, 10,000", many),
    ]


def assessment(data):
    results, rng = WORK / "tokyo", np.random.default_rng(0)
    yure.run("tokyo", GROUND, output=results, formats=["nc"])
    points = np.c_[np.arange(10**6), rng.uniform(138, 140.5, 10**6), rng.uniform(35.3, 37, 10**6)]
    np.savetxt(WORK / "points.csv", points, "%07d,%.5f,%.5f", header="id,lon,lat", comments="")
    kinds, years = rng.choice(["木造", "RC造", "S造"], 10**6), [f"昭和{year}年" for year in rng.integers(20, 64, 10**6)]
    pd.read_csv(WORK / "points.csv").assign(構造=kinds, 建築年=years).to_csv(WORK / "buildings.csv", index=False)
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
        "`yure damage`, a million buildings": [*YURE, "damage", results, WORK / "buildings.csv", "-o", OUT / "d.csv"],
        "`yure zones`, all municipalities and people": [*YURE, "zones", results, *exposure, "-o", OUT / "zones.gpkg"],
        "`yure source-area`, Tohoku": [*YURE, "source-area", *area, "-o", OUT],
        "`yure --help`": [*YURE, "--help"],
    }
    measured = side_by_side(*commands.values(), rounds=3)
    return list(map(row, commands, measured))


def main():
    data = start()
    rows = [row("`yure ground`, 1 km", once([*YURE, "ground", data / MESH, "--rivers", data / RIVERS, "-o", GROUND]))]
    table("speed", rows + against_hazardlib() + scaling(data) + reports(data) + assessment(data))


if __name__ == "__main__":
    main()
