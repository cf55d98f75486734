"""Time hazard, for docs/performance.md.

python benchmarks/speed_hazard.py DATA
"""

import xarray as xr
from against_peer import hazard_case, peer_hazard
from shared import WORK
from timing import GROUND, OUT, YURE, once, row, run, side_by_side, start, table

ONE_MAP = run("chuetsu-oki-2007")


def national(data):
    (WORK / "national.toml").write_text(f'[[jshis]]\nfolder = "{data}/faults/jshis"\n')
    command, rows = [*YURE, "hazard", WORK / "national.toml", "--ground", GROUND, "-o", OUT], []
    for what, more in (("All of J-SHIS, `--model national`", ["--model", "national"]), ("with no model named", [])):
        before, hazard, after = (
            side_by_side(each, rounds=n)[0] for each, n in ((ONE_MAP, 3), (command + more, 1), (ONE_MAP, 3))
        )
        rows.append(row(what, hazard, f"{2 * hazard[0] / (before[0] + after[0]):.0f} × `yure run`"))
    return rows


def against_hazardlib():
    job, text = hazard_case(16)
    (WORK / "part.toml").write_text(text)
    with xr.open_dataset(GROUND) as ground:
        avs30 = ground.avs30.sel(lon=slice(139, 140.6), lat=slice(36.4, 35)).to_series().dropna()
    sites = {name: avs30.index.get_level_values(name).tolist() for name in ("lon", "lat")} | {
        "avs30": avs30.tolist(),
        "kept": 1,
    }
    theirs = peer_hazard(job | sites)["seconds"]
    merged = peer_hazard(job | sites | {"ps_grid_spacing": 50})["seconds"]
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
        [f"hazardlib, {len(avs30):,} sites and 513 sources (calculation only)", f"{theirs:.0f} s", "", ""],
        ["the same with `ps_grid_spacing` of 50 km", f"{merged:.0f} s", "", ""],
        row("`yure hazard`, the same", ours, f"{theirs / ours[0]:.0f} and {merged / ours[0]:.0f} times as fast"),
    ]


if __name__ == "__main__":
    table("hazard", national(start()))
    table("hazard-peer", against_hazardlib())
