"""Check results against OpenQuake, and rewrite the values from it that the tests keep in tests/data.

python benchmarks/against_peer.py DATA
"""

import json
import subprocess

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats
from shared import PEER, ROOT, WORK, data_folder, national_ground

import yure

LEVELS = (10 ** np.arange(1, 3.55, 0.1)).tolist()


def peer(script, *arguments):
    command = [*PEER, str(ROOT / "benchmarks/peer" / script), *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def peer_hazard(job):
    (WORK / "hazard-job.json").write_text(json.dumps(job | {"levels": LEVELS}))
    peer("hazard.py", WORK / "hazard-job.json", WORK / "hazard-result.json")
    return json.loads((WORK / "hazard-result.json").read_text())


def hazard_case(side):
    """A fault, a shallow zone and a deep zone of `side` by `side` points: for OpenQuake, and as yure's TOML."""
    points = [
        [round(139.0 + 1.6 * i / side, 4), round(35.0 + 1.4 * j / side, 4)] for i in range(side) for j in range(side)
    ]
    zones = [
        {"type": "crustal", "depth": 10, "a": 4.2, "b": 0.9, "max_magnitude": 7.3, "points": points},
        {"type": "intraslab", "depth": 60, "a": 4.6, "b": 1.0, "max_magnitude": 7.5, "points": points},
    ]
    text = 'site_model = "avs30"\nmax_distance = 400\n\n[[fault]]\nsource = "tokyo"\nrate = 0.002\n'
    for zone in zones:
        text += '\n[[zone]]\nscale = "Mw"\n' + "".join(f"{key} = {json.dumps(value)}\n" for key, value in zone.items())
    faults = [{"mw": 7.3, "rate": 0.002, "planes": yure.read_source("tokyo").planes.tolist()}]
    return {"faults": faults, "zones": zones, "max_distance": 400}, text


def check_shakemap(ground):
    shaking = yure.shake("tokyo", ground, periods=[0.3, 0.6, 1, 3], bbox=(139, 35, 141, 36.5))
    yure.export(shaking, "shakemap", WORK / "shakemap")
    node = json.loads(peer("shakemap.py", WORK / "shakemap"))
    cell = shaking.sel(lon=node["lon"], lat=node["lat"], method="nearest")
    # From the vector to the larger horizontal by models/components.csv, then to %g; Kanno's sigma in natural logs.
    expected = {"PGA": cell.pga * 1.100 / 1.179 / 9.80665, "PGV": cell.pgv * 1.124 / 1.220}
    expected |= {
        "SA(1.0)": cell.sa.sel(period=1) * 1.141 / 1.231 / 9.80665,
        "SA(3.0)": cell.sa.sel(period=3) * 1.160 / 1.273 / 9.80665,
    }
    np.testing.assert_allclose(
        [node["val"][name] for name in expected],
        xr.concat([v.reset_coords(drop=True) for v in expected.values()], "x"),
        rtol=2e-3,
    )
    np.testing.assert_allclose([node["std"]["PGA"], node["vs30"]], [0.366 * np.log(10), float(cell.avs30)], rtol=2e-3)
    print(f"OpenQuake's parser reads the ShakeMap export: {node}")


def check_fields(ground):
    """OpenQuake's scenario damage calculator imports the export, and applies a lognormal curve to it."""
    shaking = yure.shake("tokyo", ground, periods=[0.3], bbox=(139, 35, 141, 36.5)).compute()
    sites = pd.DataFrame({"lon": [139.771, 139.321, 140.121], "lat": [35.681, 36.301, 35.601]})
    yure.export(shaking, "openquake", WORK / "fields", sites=sites, realizations=50)
    found = json.loads(peer("scenario_damage.py", WORK / "fields").splitlines()[-1])
    fields = yure.simulate(shaking, 50).pga.sel(sites.to_xarray().drop_vars("index"), method="nearest")
    in_g = fields.values / 1.179 / 980.665
    np.testing.assert_allclose(found["pga"], in_g, rtol=2e-3)
    np.testing.assert_allclose(found["collapsed"], stats.norm.cdf(np.log(in_g / 0.5) / 0.6).mean(axis=0), atol=2e-3)
    print(f"OpenQuake's scenario damage calculator reads the fields: {found['collapsed']}")


def main():
    ground = national_ground(data_folder())
    check_shakemap(ground)
    check_fields(ground)
    (ROOT / "tests/data/hazardlib_medians.csv").write_text(peer("models.py"))
    job, text = hazard_case(4)
    sites = {"lon": [139.767, 139.3, 140.7], "lat": [35.681, 36.3, 35.4], "avs30": [180, 400, 700]}
    rates = peer_hazard(job | sites | {"kept": 3})["rates"]
    rounded = {name: [[float(f"{rate:.5g}") for rate in curve] for curve in curves] for name, curves in rates.items()}
    (ROOT / "tests/data/openquake_hazard.toml").write_text(text)
    (ROOT / "tests/data/openquake_hazard.json").write_text(
        json.dumps(sites | {"levels": LEVELS, "rates": rounded}) + "\n"
    )
    print("Rewrote tests/data. `make test` compares yure with it.")


if __name__ == "__main__":
    main()
