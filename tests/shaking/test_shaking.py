import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import yure
from helpers import SCENARIO, SHARED, SOUTH, WEST, at, centre, names, opened, write, yure_command

LON, LAT = centre(SOUTH + 60, WEST + 20)  # back marsh, far from uplands


def point(path, mw=7.0, depth=10):
    return write(path / "p.toml", f'mw = {mw}\ndepth = {depth}\ntype = "intraslab"\nepicentre = [{LON}, {LAT}]\n')


def test_one_cell_by_hand(ground, tmp_path):
    shaking = yure.shake(point(tmp_path), ground, layers=["all"], intensity_model="own")
    assert shaking.sa.chunks is not None
    cell = at(shaking, LON, LAT).sel(period=1).compute()
    bedrock = 10 ** (0.71 * 7 - 0.00878 - np.log10(10 + 0.00208 * 10**3.5) - 1.04)
    pgv = 10 ** (0.702 * 7 - 0.00925 - np.log10(10 + 0.00217 * 10**3.5) - 1.93 - 0.7057 * np.log10(160) + 1.765)
    larger = np.log10(pgv * 1.124 / 1.22)
    assert (names(cell.site_unit), len(shaking.period)) == ("13b", 25)
    found = [cell[name] for name in ("rrup", "bedrock_sa", "amplification", "sa", "pgv", "intensity", "sigma_sa")]
    np.testing.assert_allclose(
        found,
        [10, bedrock, 10**0.446, bedrock * 10**0.446, pgv, 2.002 + 2.603 * larger - 0.213 * larger**2, 0.406],
        rtol=1e-5,
    )


def test_the_kumamoto_reference(data, japan):
    expected = pd.read_csv(SHARED / "reference/expected_kumamoto_1km.csv")
    found = yure.sample(yure.shake(data / "events/kumamoto-2016/rupture.json", japan), expected[["lon", "lat"]])
    assert found["site_unit"].tolist() == expected["unit"].tolist()
    assert (abs(found["rrup"] - expected["rrup_km"]) <= np.maximum(0.1, 0.01 * expected["rrup_km"])).all()
    near, measures = expected["rrup_km"] < 300, expected.columns[7:]
    np.testing.assert_allclose(found.loc[near, measures], expected.loc[near, measures], rtol=0.02)


def test_magnitude_is_capped_and_the_output_says_so(ground, tmp_path):
    def pga(mw, **options):
        return yure.shake(point(tmp_path, mw), ground, periods=[1], **options)

    with pytest.warns(yure.YureWarning, match="capped at 8.2"):
        capped = pga(9)
    assert "Mw 9 is capped at 8.2" in capped.caps
    np.testing.assert_array_equal(capped.pga, pga(8.2).pga)
    with pytest.warns(yure.YureWarning, match="Mw 9 is outside the range"):
        assert pga(9, magnitude_cap="none").pgv.max() > capped.pgv.max()


def test_the_north_east_correction_by_hand(ground, tmp_path):
    plain, corrected = (
        at(yure.shake(point(tmp_path, depth=80), ground, model=f"kanno2006{end}").pga, LON, LAT)
        for end in ("", "-northeast")
    )
    assert np.log10(float(corrected / plain)) == pytest.approx(
        (-6.726e-5 * 279 + 0.020897) * 50, abs=0.01
    )  # 279 km from the trench


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (SCENARIO.replace("139.6", "149.6"), "far from any land"),
        (SCENARIO.replace("6.8", "4.5"), "Mw 4.5 is outside"),
        (SCENARIO.replace("depth = 10", "depth = 400"), "depth in km of 400 is outside"),
        (SCENARIO.replace("depth = 10", "depth = 31"), "distances under 30 km are taken as 30"),
    ],
)
def test_warnings_are_raised_and_recorded(ground, tmp_path, text, warning):
    with pytest.warns(yure.YureWarning, match=warning):
        assert warning in yure.shake(write(tmp_path / "s.toml", text), ground).warnings


@pytest.mark.parametrize(
    "options",
    [
        {"tile_size": 48},
        {"scheduler": "processes"},
        {"scheduler": "synchronous"},
        {"bbox": (139.33, 35.41, 140.71, 36.2)},
        {"max_distance": 40},
    ],
)
def test_results_do_not_depend_on_how_they_are_computed(ground, scenario, results, tmp_path, options):
    yure.run(scenario, ground, output=tmp_path, formats=["nc"], layers=["all"], **options)
    part = opened(tmp_path).drop_vars("crs")
    whole = opened(results).drop_vars("crs").sel(lon=part.lon, lat=part.lat)
    xr.testing.assert_equal(part, whole.where(whole.rrup <= options.get("max_distance", np.inf)))
    assert part.site_unit.count() > 4000


def test_the_lazy_dataset_is_what_a_run_writes(ground, scenario, results, tmp_path):
    shaking = yure.shake(scenario, opened(ground), tile_size=64)
    np.testing.assert_allclose(shaking.sa, opened(results).sa, rtol=5e-4)
    yure.write(shaking.sel(period=[0.3]).isel(lon=slice(5, 90)), tmp_path, source=scenario)
    np.testing.assert_array_equal(opened(tmp_path).sa[0], opened(results).sa.sel(period=0.3)[:, 5:90])
    shaking.to_netcdf(tmp_path / "own.nc")
    np.testing.assert_array_equal(
        yure.sample(tmp_path / "own.nc", pd.DataFrame({"lon": [LON], "lat": [LAT]}))["site_unit"], ["13b"]
    )


def test_a_batch(ground, tmp_path):
    faults = (
        "LND_A98F,3\nF00001,-7,1,West\n1,0,0,139.2,35.8,2,20,10,0,90\nF00002,-7,1,Bad\n1,0,0,35.8,139.2,2,20,10,0,90\n"
    )
    faults += "F00003,-7,1,East\n1,0,0,140.7,35.8,2,20,10,0,90\n"
    out = tmp_path / "out"
    arguments = [
        "run",
        write(tmp_path / "f.csv", faults),
        "--ground",
        ground,
        "-o",
        out,
        "--formats",
        "nc",
        "--max-distance",
        "80",
    ]
    ended = yure_command(*arguments)
    assert ended.returncode == 2
    assert "1 of 3 sources failed" in ended.stderr
    assert "F00002" in ended.stderr
    envelope = opened(out / "envelope")
    each = xr.concat([opened(out / name).sa for name in ("F00001", "F00003")], "fault", join="outer").reindex_like(
        envelope
    )
    np.testing.assert_array_equal(envelope.sa, each.max("fault"))
    assert names(at(envelope["source"], [139.1, 140.9], [35.9, 35.9])) == ["F00001", "F00003"]
    assert "f.csv" in json.loads(envelope.input_sha256)

    write(tmp_path / "f.csv", faults.replace("35.8,139.2", "140,35.8").replace("F00003,-7", "F00003,-6"))
    states = yure.run(tmp_path / "f.csv", ground, output=out, formats=["nc"], max_distance=80.0)
    assert list(states.values()) == ["skipped", "written", "written", "written"]
    (out / "F00002/shaking.nc").unlink()
    states = yure.run(tmp_path / "f.csv", ground, output=out, formats=["nc"], max_distance=80)
    assert list(states.values()) == ["skipped", "written", "skipped", "skipped"]
