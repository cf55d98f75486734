"""From an empty cache to a city's map, against a mirror of the real data."""

import os
import shutil
import sys
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from selenium import webdriver

import mirror
import yure
from browsing import load, search
from helpers import at, opened, yure_command
from qgis_runs import RUNNER
from yure.ground import municipalities
from yure.ground.place_search import find_place

CENSUS_OF_KASHIWA = 426_468  # 2020


@pytest.fixture(scope="module")
def served(data, tmp_path_factory):
    with mirror.serving(mirror.lay_out(data, tmp_path_factory.mktemp("mirror"))) as found:
        yield found


@pytest.fixture(scope="module")
def set_up(served, tmp_path_factory):
    cache = tmp_path_factory.mktemp("set-up")
    done = yure_command("setup", "--mirror", served[0], env=os.environ | {"YURE_CACHE": str(cache)})
    assert done.returncode == 0, done.stderr
    assert "may not be redistributed" in done.stdout and "lacks 46 of 47 files" in done.stderr
    return cache


@pytest.fixture(autouse=True)
def in_that_cache(set_up, monkeypatch):
    monkeypatch.setenv("YURE_CACHE", str(set_up))


@pytest.fixture(scope="module")
def kashiwa(set_up, tmp_path_factory):
    env, out = os.environ | {"YURE_CACHE": str(set_up)}, tmp_path_factory.mktemp("kashiwa")
    first = next(
        line for line in yure_command("scenarios", "--near", "柏市", env=env).stdout.splitlines() if " km " in line
    )
    done = yure_command("run", first.split()[0], "--area", "柏市", "--title", "<b>想定</b>", "-o", out, env=env)
    assert done.returncode == 0, done.stderr
    return out, first


def test_three_commands_give_a_citys_map_and_its_people(kashiwa):
    out, listed = kashiwa
    (row,) = pd.read_csv(out / "municipalities.csv", dtype={"code": str}).itertuples()
    assert (row.code, row.name, row.status) == ("12217", "柏市", "inside")
    assert row.exposed_total == pytest.approx(CENSUS_OF_KASHIWA, rel=0.01)
    assert row.land_km2 == pytest.approx(114.74, rel=0.02)  # GSI's area, with its part of Lake Tega
    assert f" {row.intensity_max:.2f} " in listed
    shaking = opened(out)
    assert (shaking.title, float(shaking.lon[1] - shaking.lon[0])) == ("<b>想定</b>", pytest.approx(1 / 320))


def test_one_class_does_not_fill_a_citys_picture_and_its_lake_is_water(kashiwa):
    pixels = np.asarray(Image.open(kashiwa[0] / "map.png"))[100:880, 90:880].reshape(-1, 3)
    colours, counts = np.unique(pixels, axis=0, return_counts=True)
    assert np.sum((counts > 2000) & (np.ptp(colours, axis=1) > 60)) >= 4
    assert counts[(colours == (211, 227, 240)).all(axis=1)].item() > 1000
    land = gpd.read_file(kashiwa[0] / "shaking_land.geojson").geometry[0]
    assert shapely.contains_xy(shapely.union_all(land.geoms), [140.03, 140.0078], [35.88, 35.8635]).tolist() == [
        True,
        False,
    ]
    assert (kashiwa[0] / "spectra.png").exists()


@pytest.mark.parametrize("options", [{"area": "千葉市"}, {"bbox": (139.7, 35.5, 140.0, 35.75)}])
def test_the_table_is_what_zones_gives(tmp_path, options):
    yure.run("tokyo", output=tmp_path, formats="nc", periods=[], **options)
    table = pd.read_csv(tmp_path / "municipalities.csv", dtype={"code": str}).set_index("code").sort_index()
    zones = yure.zones(tmp_path).drop(columns="geometry").set_index("code")
    pd.testing.assert_frame_equal(table, pd.DataFrame(zones), check_dtype=False, rtol=2e-4, atol=0.01)
    assert len(table) == 6 if "area" in options else "partial" in table["status"].values


def test_people_are_blank_where_the_census_was_not_fetched(tmp_path):
    with pytest.warns(yure.YureWarning, match="the census lacks sheets 5235"):
        yure.run("kobe-1995", area="Ashiya City", resolution="1km", output=tmp_path, formats="nc", periods=[])
    assert pd.read_csv(tmp_path / "municipalities.csv")["exposed_total"].isna().all()
    with pytest.warns(yure.YureWarning, match="the census lacks sheets 5235"):
        assert "exposed_total" not in yure.zones(tmp_path)


def _people(folder):
    return pd.read_csv(folder / "municipalities.csv").set_index("name")["exposed_total"].sort_index()


@pytest.mark.filterwarnings("ignore::yure.YureWarning")
def test_zones_leaves_the_same_blanks_as_the_table(tmp_path):
    yure.run("tokyo", area="千葉県", output=tmp_path, formats="nc", periods=[])
    zones = yure.zones(tmp_path).set_index("name")["exposed_total"].sort_index()
    assert np.isnan(zones["館山市"]) and np.isnan(zones["君津市"]) and zones["柏市"] > 400_000
    pd.testing.assert_series_equal(zones, _people(tmp_path), rtol=2e-4)


@pytest.mark.filterwarnings("ignore::yure.YureWarning")
def test_the_waterfronts_people_are_all_counted_at_either_resolution(tmp_path):
    for resolution in ("1km", "250m"):
        yure.run(
            "tokyo", area="東京23区", resolution=resolution, output=tmp_path / resolution, formats="nc", periods=[]
        )
    coarse, fine = _people(tmp_path / "1km"), _people(tmp_path / "250m")
    assert len(fine) == 23 and fine.sum() == pytest.approx(9_733_276, rel=0.005)  # the census of 2020
    assert coarse.sum() == pytest.approx(fine.sum(), rel=1e-4)


def test_a_sheet_under_anothers_name_is_not_counted(set_up, tmp_path, monkeypatch):
    cache = shutil.copytree(set_up, tmp_path / "cache", ignore=shutil.ignore_patterns("mesh", "prepared", "*250m*"))
    shutil.copy(cache / "population/tblT001100S5339.zip", cache / "population/tblT001100S5340.zip")
    monkeypatch.setenv("YURE_CACHE", str(cache))
    with pytest.warns(yure.YureWarning, match="S5340.zip: it has the cells of another sheet"):
        yure.run("tokyo", area="柏市", output=tmp_path / "out", formats="nc", periods=[])
    assert "exposed_total" not in pd.read_csv(tmp_path / "out/municipalities.csv")


def test_a_table_of_ones_own_area_says_that_it_has_whole_cells(tmp_path):
    box = gpd.GeoDataFrame(geometry=[shapely.box(139.7, 35.65, 139.72, 35.67)], crs=6668)
    for command in (lambda: yure.run("tokyo", area=box, output=tmp_path, formats="nc"), lambda: yure.zones(tmp_path)):
        with pytest.warns(yure.YureWarning, match="every cell that the area touches"):
            command()


@pytest.mark.filterwarnings("ignore::yure.YureWarning")
def test_an_envelope_keeps_its_sources_assumptions_and_credit(tmp_path):
    yure.run(["F01482C", "ASG07"], area="柏市", output=tmp_path, formats="nc", periods=[])
    about = opened(tmp_path / "envelope").attrs
    assert "the focal depth" in about["assumed"] and "J-SHIS" in about["source_reference"]


@pytest.mark.parametrize(
    ("code", "names"),
    [
        (
            "12217",
            ["柏市", "千葉県柏市", "柏", "Kashiwa", "kashiwa-shi", "Kashiwa City, Chiba", "１２２１７", "122173"],
        ),
        ("17", ["石川県", "Ishikawa Prefecture", "17", "17000"]),
        ("13", ["東京都", "Tokyo", "東京"]),
        ("13100", ["東京23区", "東京都23区", "Tokyo 23 wards", "13100"]),
        ("14100", ["横浜市", "Yokohama City", "14100"]),
        ("14101", ["横浜市鶴見区", "Tsurumi-ku, Yokohama", "神奈川県横浜市鶴見区"]),
        ("01101", ["札幌市中央区", "1101", "Chuo Ward, Sapporo"]),
        ("17384", ["志賀町", "羽咋郡志賀町", "Shika"]),
        ("12224", ["鎌ケ谷市", "鎌ヶ谷"]),
        ("39201", ["Kōchi City", "高知市"]),
    ],
)
def test_a_place_is_found_by_any_of_its_names(code, names):
    known = municipalities.fetched().names
    assert {name: find_place(known, name).code for name in names} == dict.fromkeys(names, code)


@pytest.mark.parametrize(
    ("area", "message"),
    [
        ("府中市", "(?s)13206.*34208"),
        ("Chiba", "(?s)千葉県.*千葉市"),
        ("Kashiw", "like it"),
        ("122170", "no prefecture"),
    ],
)
def test_an_ambiguous_or_unknown_name_lists_its_candidates(area, message):
    with pytest.raises(yure.InputError, match=message):
        yure.shake("tokyo", area=area)


def test_polygons_are_an_area_and_a_prefecture_has_1_km():
    box = gpd.GeoDataFrame(geometry=[shapely.box(139.7, 35.65, 139.75, 35.7)], crs=6668).to_crs(6677)
    assert yure.shake("tokyo", area=box, periods=[], resolution="1km").intensity.count() in range(24, 36)
    assert float(yure.shake("tokyo", area=12, periods=[]).lon.diff("lon")[0]) == pytest.approx(1 / 80)


def test_nearby_faults_have_j_shiss_probabilities_and_the_maps_intensity():
    found = yure.scenarios(near=(135.52, 34.68)).set_index("source")
    assert found.loc["F008001", ["probability_30y", "probability_of"]].tolist() == [0.0311, ""]
    nankai = found[found["probability_of"] == "ANNKI"]
    assert nankai["probability_30y"].tolist() == [0.713] * 2
    assert found["intensity"].is_monotonic_decreasing
    mapped = yure.shake("f008001", periods=[], bbox=(135.5, 34.6, 135.6, 34.7)).intensity.load()
    assert found.loc["F008001", "intensity"] == pytest.approx(at(mapped, 135.52, 34.68).item(), abs=0.006)


def test_setup_goes_on_where_it_was_and_needs_only_the_mesh(served, data, tmp_path, monkeypatch):
    address, sent = served
    sent.clear()
    before = {path: path.stat().st_mtime_ns for path in yure.setup(mirror=address)["ground"]}
    assert sent == ["/code_p.zip", "/stations.json"] and before == {path: path.stat().st_mtime_ns for path in before}

    monkeypatch.setenv("YURE_CACHE", str(tmp_path / "cache"))
    folder = mirror.lay_out(data, tmp_path / "all", mesh="Z-V3-JAPAN-AMP-VS400_M250-5638.csv")
    with mirror.serving(tmp_path) as (bare, _):
        with pytest.raises(yure.DownloadError, match="404"):
            yure.setup(mirror=bare)
        shutil.copy(folder / "Z-V4-JAPAN-AMP-VS400_M250.zip", tmp_path)
        with pytest.warns(yure.YureWarning) as caught:
            assert [name for name, files in yure.setup(mirror=bare).items() if files] == ["mesh", "ground"]
    assert sum("Without it" in str(each.message) for each in caught) == 5
    assert yure.shake("chuetsu-oki-2007", periods=[]).intensity.max() > 5
    assert yure.scenarios(near="138.6,37.4")["source"][0] == "chuetsu-oki-2007"
    for call in (lambda: yure.shake("F008001"), lambda: yure.shake("tokyo", area="柏市"), yure.hazard_maps):
        with pytest.raises(yure.InputError, match="yure setup"):
            call()


def test_the_report_has_a_sortable_table_and_search_gives_its_row(browser, tmp_path):
    yure.run("tokyo", area="千葉県", output=tmp_path, formats="html", periods=[1])
    table = pd.read_csv(tmp_path / "municipalities.csv")
    load(browser, tmp_path)

    def rows():
        return browser.execute_script(
            "return [...municipalities.tBodies[0].rows].map(r => [...r.cells].map(c => c.textContent))"
        )

    assert len(rows()) == 30 and rows()[0][1].startswith(f"{table['intensity_max'][0]:.2f}")
    browser.find_element("id", "all-rows").send_keys(webdriver.Keys.ENTER)
    browser.find_element("css selector", "#municipalities thead button").send_keys(webdriver.Keys.ENTER)
    assert (len(rows()), rows()[0][0]) == (59, "Chuo, Chiba, Chiba")
    for typed, own in (("柏市", table["name"] == "柏市"), ("Chiba City", table["name"].str.startswith("千葉市"))):
        search(browser, typed + webdriver.Keys.ENTER)
        _, greatest, *people = (cell.text for cell in browser.find_elements("css selector", "#place td"))
        assert float(greatest.split()[0]) == pytest.approx(table["intensity_max"][own].max(), abs=0.006)
        assert sum(int(count.replace(",", "")) for count in people) == pytest.approx(
            table["exposed_total"][own].sum(), abs=9
        )
    assert not browser.get_log("browser")


@pytest.mark.filterwarnings("ignore::yure.YureWarning")
def test_a_fault_can_be_named_as_the_table_of_causes_names_it():
    named = yure.read_source("P-Y2017-PRM-SHP_TYPE2_PLE_ASGMI_EN.csv:ASG01")
    assert named.code == "ASG01" and np.array_equal(named.vertices, yure.read_source("ASG01").vertices)
    with pytest.raises(yure.InputError, match="no such file"):
        yure.read_source("P-Y2020-PRM-SHP_TYPE2_PLE_ASGMI_EN.csv:ASG01")


@pytest.mark.filterwarnings("ignore::yure.YureWarning")
def test_a_folder_named_for_its_fault_does_not_hide_the_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for area in ("柏市", "松戸市"):
        yure.run("F01482C", area=area, resolution="1km", output="F01482C", formats="nc", periods=[])
    assert list(_people(tmp_path / "F01482C").index) == ["松戸市"]


def test_hazard_needs_no_file_and_has_a_report(browser, tmp_path):
    yure.run_hazard(area="柏市", resolution="1km", output=tmp_path, formats="nc,html", periods=[1])
    hazard = opened(tmp_path / "hazard.nc")
    load(browser, tmp_path, "hazard.html")
    search(browser, "柏市" + webdriver.Keys.ENTER)
    shown = dict(browser.execute_script("return [...cell.rows].map(r => [...r.cells].map(c => c.textContent))"))
    here = at(hazard, 139.9773, 35.8622)
    assert float(shown["JMA intensity 75 years"].split()[0]) == pytest.approx(here.intensity[0].item(), abs=0.006)
    chance = float(shown["Chance of 6-lower or more in 30 years"].split()[0])
    assert chance == pytest.approx(100 * here.probability_6_lower.item(), abs=0.06)
    assert "People" not in browser.find_element("id", "municipalities").text
    assert not browser.get_log("browser")


def test_the_same_steps_in_qgis(qgis, data, tmp_path):
    """With two sheets of the mesh, for speed. QGIS has no network, so the mirror is served within its namespace."""
    qgis.environment["YURE_CACHE"], files = str(tmp_path / "cache"), mirror.lay_out(data, tmp_path / "mirror")
    with (
        zipfile.ZipFile(data / "mesh/Z-V3-JAPAN-AMP-VS400_M250.zip") as whole,
        zipfile.ZipFile(files / "Z-V4-JAPAN-AMP-VS400_M250.zip", "w") as part,
    ):
        for name in (name for name in whole.namelist() if name.endswith(("5339.csv", "5340.csv"))):
            part.writestr(name, whole.read(name))
    done = qgis.call(sys.executable, mirror.__file__, files, RUNNER, "run", "yure:setup", "--", "MIRROR={}")
    assert done.returncode == 0, done.stdout + done.stderr
    log = done.stdout + qgis.run("near", PLACE="柏市")
    code = log.partition("CODE:")[2].split()[0]
    loaded = qgis.probe("run", {"CODE": code, "AREA": "柏市", "OUTPUT": tmp_path})["loaded"]
    assert loaded.keys() == {"intensity", "rupture", "municipalities", "area", "cities"}
    log += qgis.run("zones", RESULTS=tmp_path, OUTPUT=tmp_path / "z.gpkg")
    assert gpd.read_file(tmp_path / "z.gpkg")["exposed_total"].item() == pytest.approx(CENSUS_OF_KASHIWA, rel=0.01)
    assert "\x1b" not in log and " --" not in log
