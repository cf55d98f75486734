"""Time hazard, for docs/performance.md.

python benchmarks/speed_hazard.py DATA
"""

import xarray as xr
from against_peer import hazard_case, peer_hazard
from shared import WORK
from timing import GROUND, OUT, YURE, once, row, start, table


def hazard(data):
    (WORK / "national.toml").write_text(f'model = "national"\n[[jshis]]\nfolder = "{data}/faults/jshis"\n')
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
        row("`yure hazard --model national`, all J-SHIS sources, 1 km", national, "", "300 s; 2 GB"),
        [f"hazardlib, {len(avs30):,} sites and 513 sources (calculation only)", f"{theirs:.0f} s", "", "", ""],
        ["the same with `ps_grid_spacing` of 50 km", f"{merged:.0f} s", "", "", ""],
        row(
            "`yure hazard`, the same",
            ours,
            f"{theirs / ours[0]:.0f} and {merged / ours[0]:.0f} times as fast",
            "10 times",
        ),
    ]


if __name__ == "__main__":
    table("hazard", hazard(start()))
