"""`zones --exposure` on tables and layers as agencies issue them."""

import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import yure
from helpers import SOUTH, WEST, code, opened, square, workbook, write, yure_command

TOWN = gpd.GeoDataFrame(geometry=[shapely.box(139, 35.5, 141, 36.5)], crs=6668)
E_STAT = (
    "KEY_CODE,HTKSYORI,HTKSAKI,GASSAN,T001100001,T001100002\n,,,,　人口（総数）,　６５歳以上人口　総数\n"
    "53394611,1,,53394612,100,30\n53394612,2,53394611,,3,*\n"
)


@pytest.fixture(scope="module")
def shaking(results):
    return opened(results)[["intensity", "site_unit"]]


@pytest.fixture
def total(shaking, tmp_path):
    def of(*texts, **options):
        paths = [
            write(tmp_path / f"{n}.csv", text, "cp932") if isinstance(text, str) else text
            for n, text in enumerate(texts)
        ]
        return sum(yure.zones(shaking, TOWN, exposure=paths, **options).attrs["exposure"].values())

    return of


def test_every_exposure_option_counts(results, tmp_path):
    TOWN.to_file(tmp_path / "town.gpkg")
    sheets = [
        write(tmp_path / f"{n}.csv", f"mesh,population\n{row}\n")
        for n, row in enumerate(["53394611,1000", "53404000,10"])
    ]
    ended = yure_command(
        "zones", results, tmp_path / "town.gpkg", *(f"--exposure={path}" for path in sheets), "-o", tmp_path / "z.csv"
    )
    assert pd.read_csv(tmp_path / "z.csv")["exposed_total"].tolist() == [1010]
    assert "mesh codes from mesh; counts from population" in ended.stdout


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (E_STAT, {"exposure_field": "T001100001"}, 103),
        (E_STAT, {"exposure_field": "人口（総数）"}, 103),
        (E_STAT, {}, 103),
        (E_STAT, {"exposure_field": "T001100002"}, 30),
        (E_STAT + E_STAT.replace("533946", "533947"), {}, 206),
        ("KEY_CODE,人口\n53394611111,7\n", {}, 7),
        ("mesh,人口(男),人口(女),人口\n53394611,2000,2200,4200\n", {"exposure_field": "人口"}, 4200),
        ("mesh,人口(千人)\n53394611,4.2\n", {}, 4200),
        ("mesh,人口(単位:千人)\n53394611,4.2\n", {}, 4200),
        ("mesh,人口,,\n,男,女,計\n53394611,4,5,9\n", {}, 9),
        ("名称,mesh,人口\n雨量計,53394611,4\n甲,53394612,4\n乙,53394613,1\n", {}, 9),
        ("mesh,人口,population\n53394611,5,5\n53394612,7,\n", {}, 12),
        ("number,name,lat,lon\n1001,a,35.6,139.5\n1002,b,35.7,139.6\n", {}, 2),
    ],
)
def test_what_is_counted(total, shaking, tmp_path, text, options, expected):
    assert total(text, **options) == pytest.approx(expected)
    assert total(pd.read_csv(tmp_path / "0.csv", encoding="cp932"), **options) == pytest.approx(expected)


@pytest.mark.parametrize(
    "row",
    ["合計,,16550", "柏崎市計,,4200", ",合　計,16550", ",,16550"]
    + [f"{name},53394613,16550" for name in ("Total", "中越計", "合計（人）", "全市")],
)
def test_a_row_of_totals_is_named_and_not_counted(total, row):
    with pytest.warns(yure.YureWarning, match="line 4 is a total"):
        assert total(f"名称,メッシュコード,人口\n柏崎,53394611,4200\n長岡,53394612,12350\n{row}\n") == pytest.approx(
            16550
        )


@pytest.mark.parametrize(
    ("text", "warning", "expected"),
    [
        ("mesh,人口\n53394611,10\n,3\n53394612,\n", "no usable position.*line 3", 13),
        ("mesh,人口\n53394611,10\n53394612,\n", "have no 人口.*line 3", 10),
        ("lon,lat,人口(男),人口(女)\n139.5,35.6,4,5\n", "each row counts as one, and not 人口.男., 人口.女", 1),
        ("mesh,人口\n53394611,10\n53394611,10\n", "repeat an earlier row", 20),
        ("区分,mesh,人口\n全体,53394611,100\n一部,53394612,50\n全体,53394613,30\n", "may be a total", 180),
    ],
)
def test_nothing_is_dropped_unseen(total, text, warning, expected):
    with pytest.warns(yure.YureWarning, match=warning):
        assert total(text) == pytest.approx(expected)


def test_nothing_is_counted_twice(total, tmp_path):
    with pytest.warns(yure.YureWarning, match="counts once"):
        assert total(E_STAT, E_STAT) == pytest.approx(103)
    with pytest.raises(yure.InputError, match="also parts of it"):
        total("mesh,人口\n53394611,10\n", "mesh,人口\n533946111,4\n")
    with pytest.raises(yure.InputError, match="counts 人口, and .* counts 棟数"):
        total("mesh,人口\n53394611,10\n", "mesh,棟数\n53394612,4\n")
    with pytest.raises(yure.InputError, match="Keep either the totals or their parts"):
        total("mesh,性別,人口\n53394611,総数,10\n53394611,男,4\n")
    years = workbook(
        tmp_path / "y.xlsx", 平成27年=[["mesh", "人口"], [53394611, 10]], 令和2年=[["mesh", "人口"], [53394611, 9]]
    )
    with pytest.raises(yure.InputError, match="places in common.*--exposure-layer"):
        total(years)
    assert total(years, exposure_layer="令和2年") == pytest.approx(9)


def test_other_years_overlaps_and_units_are_not_passed_over(total):
    with pytest.raises(yure.InputError, match="a row for each 年"):
        total("mesh,年,人口\n53394516,2015,100\n53394516,2020,110\n")
    with pytest.raises(yure.InputError, match="unit 千人 outside its header"):
        total("人口一覧,(単位:千人)\nmesh,人口\n53394611,4\n")
    west, east = "53394516,1\n53394517,2\n53394518,40\n", "53394518,40\n53394519,8\n53394528,16\n"
    with pytest.warns(yure.YureWarning, match=r"1 rows repeat .* in .*0.csv \(line 2\); their 40 "):
        assert total(f"mesh,人口\n{west}", f"mesh,人口\n{east}") == pytest.approx(107)


def test_a_multipoint_is_shared_among_its_points(shaking):
    halves = gpd.GeoDataFrame(geometry=[shapely.box(x, 35.5, x + 0.2, 35.8) for x in (139.4, 139.6)], crs=6668)
    points = shapely.MultiPoint([(139.5, 35.6), (139.55, 35.6), (139.7, 35.6), (139.45, 35.7)])
    people = gpd.GeoDataFrame({"人口": [100]}, geometry=[points], crs=6668)
    assert yure.zones(shaking, halves, exposure=people)["exposed_total"].tolist() == [75, 25]


def test_a_zip_of_sheets_is_read_whole(total, tmp_path):
    with zipfile.ZipFile(tmp_path / "census.zip", "w") as archive:
        archive.writestr("tblT001100S5339.txt", E_STAT.encode("cp932"))
        archive.writestr("tblT001100S5340.txt", E_STAT.replace("5339", "5340").encode("cp932"))
        archive.writestr("readme.txt", "code, and how to use it\nsee, below\n")
    assert total(tmp_path / "census.zip") == pytest.approx(206)


def test_layers_of_different_kinds_need_a_choice(shaking, tmp_path):
    TOWN.assign(市="柏").to_file(tmp_path / "a.gpkg", layer="市")
    gpd.GeoDataFrame({"町": ["一", "二"]}, geometry=[square(60, 50), square(60, 51)], crs=6668).to_file(
        tmp_path / "a.gpkg", layer="町"
    )
    with pytest.raises(yure.InputError, match="different kinds: 市, 町.*--layer"):
        yure.zones(shaking, tmp_path / "a.gpkg")
    assert yure.zones(shaking, tmp_path / "a.gpkg", layer="町")["町"].tolist() == ["一", "二"]


def test_polygons_are_shared_by_area(shaking):
    parts = gpd.GeoDataFrame(geometry=[square(60, 50, 1, 0.6), square(60, 50.6, 1, 0.4)], crs=6668)
    cell = gpd.GeoDataFrame(
        {"MESH_ID": [code(SOUTH + 60, WEST + 50)], "PTN_2020": 1000}, geometry=[square(60, 50)], crs=6668
    )
    for exposure in (cell, cell.drop(columns="MESH_ID"), pd.DataFrame(cell.drop(columns="geometry"))):
        assert yure.zones(shaking, parts, exposure=exposure)["exposed_total"].tolist() == pytest.approx([600, 400])


def test_a_large_polygon_is_shared_among_the_classes_that_it_covers(shaking):
    ward = gpd.GeoDataFrame({"人口": [1000]}, geometry=[square(40, 30, 30, 60)], crs=6668)
    found = yure.zones(shaking, ward, exposure=ward).iloc[0]
    people, areas = found.filter(like="exposed_")[:10].to_numpy(float), found.filter(like="km2_").to_numpy(float)
    assert (people > 10).sum() > 1
    np.testing.assert_allclose(people, 1000 * areas / areas.sum(), atol=1)


BOX = st.tuples(st.floats(-5, 45), st.floats(105, 135), st.floats(0.01, 9), st.floats(0.01, 9))  # round the coast


@settings(max_examples=25)
@given(st.lists(BOX, min_size=1, max_size=4), st.lists(st.tuples(BOX, st.integers(0, 999)), min_size=1, max_size=5))
def test_the_total_is_kept_in_every_form(shaking, zones, rows):
    zones = gpd.GeoDataFrame(geometry=[square(*box) for box in zones], crs=6668)
    boxes, people = [box for box, _ in rows], [count for _, count in rows]
    areas = gpd.GeoDataFrame({"人口": people}, geometry=[square(*box) for box in boxes], crs=6668)
    points = areas.set_geometry(areas.representative_point())
    codes = pd.DataFrame({"mesh": [code(SOUTH + int(box[0]), WEST + int(box[1])) for box in boxes], "人口": people})
    for exposure in (areas, points, codes):
        found = yure.zones(shaking, zones, exposure=exposure)
        totals = found.attrs["exposure"]
        assert sum(totals.values()) == pytest.approx(sum(people), abs=1e-6)
        assert found["exposed_total"].sum() >= sum(people) - totals["remainder: in no polygon"] - 1e-3


def test_real_schools_and_the_census(data, japan):
    tokyo, users = yure.shake("tokyo", japan, periods=[1], bbox=(139, 35, 141, 36.2)).compute(), data / "users"
    assert len(yure.sample(tokyo, users / "P29-21_13_GML.zip")) == 4449
    blocks = yure.zones(tokyo, users / "B002005212020DDSWC12217.zip", exposure=sorted(users.glob("tblT*.zip")))
    assert blocks["exposed_total"].sum() == pytest.approx(blocks["JINKO"].sum(), rel=0.01)
