"""Sums hold at any size, agree by row, by zone and by realisation, and count nothing twice."""

import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.special import ndtr

import yure
from helpers import SCENARIO, SOUTH, WEST, centre, code, square, write

TOWN = gpd.GeoDataFrame({"town": ["A"]}, geometry=[square(40, 40, 80, 80)], crs=6668)
MESHES = [code(SOUTH + 60, WEST + 50 + number) for number in range(40)]
SURVEY = ["木造", "木造(防火木造を除く)", "防火木造", "非木造", "鉄筋・鉄骨コンクリート造", "鉄骨造"]


def total(results, table):
    return yure.zones(results, TOWN, exposure=table, exposure_field="n")["exposed_total"].item()


def at_places(counts):
    lon, lat = centre(SOUTH + 50 + np.arange(len(counts)) // 50, WEST + 50 + np.arange(len(counts)) % 50)
    return pd.DataFrame({"lon": lon, "lat": lat, "n": counts})


@pytest.mark.parametrize("each", [1e-9, 1, 1e12, 1e20])
def test_a_range_holds_at_any_size(results, each):
    found = yure.zones(results, TOWN, exposure=pd.DataFrame({"mesh": MESHES, "yen": each}), realizations=5)
    assert found.attrs["exposure_range"]["intensity 1 or more"]["p50"] == pytest.approx(40 * each, rel=1e-9)
    assert found.attrs["exposure"]["remainder: in no polygon"] == 0


def test_a_coarse_row_has_the_same_cells_by_row_by_zone_and_by_realisation(tmp_path):
    quarters = [f"53394611{half}{quarter}" for half in "1234" for quarter in "1234"]
    rows = "".join(f"{mesh},{'1p,700' if number % 5 == 3 else '13,160'}\n" for number, mesh in enumerate(quarters))
    yure.build_ground(write(tmp_path / "m.csv", f"mesh,class,avs30\n{rows}"), tmp_path / "g.nc", resolution="250m")
    shaking = yure.shake("tokyo", tmp_path / "g.nc", periods=[], model="kanno2006", mw=7.5)
    fields = yure.simulate(shaking, 200, seed=1, measures="intensity").intensity.to_numpy()
    cell = shapely.box(139.7625, 35.675, 139.775, 35.675 + 1 / 120)
    town, house = (
        gpd.GeoDataFrame(geometry=[cell.buffer(0.1)], crs=6668),
        {"structure": ["wood"], "year": 1970, "count": 1000},
    )
    for buildings in (pd.DataFrame(house | {"mesh": "53394611"}), gpd.GeoDataFrame(house, geometry=[cell], crs=6668)):
        for zones in (None, town):
            totals = yure.damage(shaking, buildings, zones=zones, realizations=200, seed=1).attrs["damage"]
            median = 1000 * ndtr((shaking.intensity.to_numpy() - 6.4) / 0.32).mean()
            assert totals["expected_total_collapse"] == pytest.approx(median, rel=1e-4)
            assert totals["total_collapse_mean"] == pytest.approx(1000 * ndtr((fields - 6.4) / 0.32).mean(), rel=1e-4)


def test_a_block_that_is_half_off_the_map_is_half_assessed(ground, scenario):
    shaking = yure.shake(scenario, ground, periods=[], bbox=square(50, 50, 10, 10).buffer(-1e-4).bounds)
    block = gpd.GeoDataFrame(
        {"structure": ["wood"], "year": 1970, "count": 80}, geometry=[square(58, 52, 4, 2)], crs=6668
    )
    by_zone = yure.damage(shaking, block, zones=TOWN).attrs["damage"]
    with pytest.warns(yure.YureWarning, match="only partly on the map"):
        by_row = yure.damage(shaking, block).attrs["damage"]
    assert by_row["not_assessed"] == pytest.approx(40)
    assert by_row == pytest.approx({name: by_zone[name] for name in by_row})


def test_an_envelope_says_so_wherever_it_is_summed(ground, scenario, tmp_path):
    other = write(tmp_path / "other.toml", SCENARIO.replace("139.6", "139.9"))
    yure.run([scenario, other], ground, output=tmp_path / "o", periods=[0.3, 1.0], formats="nc", max_distance=30)
    house = pd.DataFrame({"mesh": MESHES[:1], "structure": "wood", "year": 1970})
    jobs = [
        lambda: yure.zones(tmp_path / "o", TOWN),
        lambda: yure.damage(tmp_path / "o", house),
        lambda: yure.damage(tmp_path / "o", house, zones=TOWN),
        lambda: yure.export(tmp_path / "o", "contours", tmp_path / "c.gpkg") or gpd.read_file(tmp_path / "c.gpkg"),
    ]
    for job in jobs:
        with pytest.warns(yure.YureWarning, match="this map is an envelope"):
            assert "not one earthquake" in job()["envelope"].iloc[0]
    assert "envelope" not in yure.zones(tmp_path / "o/other", TOWN)


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_the_subtotals_of_a_survey_are_not_counted(results, order):
    counts = [100, 30, 70, 50, 40, 10, 200, 20, 180, 90, 60, 30]
    table = pd.DataFrame(
        {"mesh": np.repeat(MESHES[:2], 6), "構造": SURVEY * 2, "建築の時期": "1981～1990年", "棟数": counts}
    )
    table.loc[12] = [MESHES[2], "木造", "1981～1990年", 60]  # a place that does not list the parts
    with pytest.warns(yure.YureWarning, match="is a total of other rows"):
        assert yure.damage(results, table[order]).attrs["damage"]["buildings"] == 500


def test_rounded_totals_in_two_directions_are_not_counted(results):
    rng, rows, right = np.random.default_rng(0), [], 0
    for mesh in MESHES[:8]:
        parts = rng.integers(50, 900, (4, 2))
        by_kind = np.array([parts.sum(0), parts[:2].sum(0), *parts[:2], parts[2:].sum(0), *parts[2:]])
        for kind, (old, new) in zip(["総数", *SURVEY], by_kind, strict=True):
            rows += [
                (mesh, kind, years, n.round(-1)) for years, n in [("総数", old + new), ("-1980", old), ("1981-", new)]
            ]
        right += parts.round(-1).sum()
    assert total(results, pd.DataFrame(rows, columns=["mesh", "構造", "建築の時期", "n"])) == right


def test_a_total_with_any_label_is_found_by_its_arithmetic(results):
    parts = np.random.default_rng(0).integers(10, 500, (10, 3))
    counts = np.column_stack([parts[:, 0], parts[:, 0] + parts[:, 2], parts[:, 1:]]).ravel()
    table = pd.DataFrame({"mesh": np.repeat(MESHES[:10], 4), "kind": list("abcd") * 10, "n": counts})
    assert total(results, table) == parts.sum()


def test_a_prefecture_above_its_cities_and_a_city_above_its_wards_are_not_counted(results):
    wards, towns = [217_345, 98_112, 154_903], [45_871, 130_229, 77_410]
    counts = [sum(wards + towns), sum(wards), *wards, *towns]
    assert total(results, at_places(counts)) == sum(wards + towns)


@pytest.mark.parametrize("seed", range(12))
def test_numbers_that_happen_to_add_up_are_all_counted(results, seed):
    rng = np.random.default_rng(seed)
    size, greatest = rng.choice([4, 12, 40]), rng.choice([6, 50, 3000])
    counts = rng.integers(1, greatest, size * 4) * rng.choice([1, 10])
    by_kind = pd.DataFrame(
        {"mesh": np.repeat(MESHES[:size], 4), "kind": ["木造", "RC造", "S造", "CB造"] * size, "n": counts}
    )
    with warnings.catch_warnings(action="ignore"):
        assert total(results, by_kind) == total(results, at_places(counts)) == counts.sum()


def test_a_withheld_part_does_not_hide_the_subtotals(results):
    counts = [100, 30, 70, 50, 40, 10, 200, "X", 180, 90, 60, 30]
    table = pd.DataFrame({"mesh": np.repeat(MESHES[:2], 6), "構造": SURVEY * 2, "n": list(map(str, counts))})
    with pytest.warns(yure.YureWarning, match="withheld|is a total"):
        assert total(results, table) == 420


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
@pytest.mark.parametrize(
    "names",
    [
        ["熊本県", "熊本市", "熊本市中央区", "東区", "八代市", "益城町"],
        ["43000", "43100", "43101", "43102", "43202", "43443"],
    ],
)
def test_rounded_figures_of_a_prefecture_and_a_city_are_known_by_their_names(results, names, order):
    table = at_places([237_900, 163_400, 90_100, 73_400, 61_200, 13_100]).assign(area=names)
    with pytest.warns(yure.YureWarning, match="is a total"):
        assert total(results, table[order]) == 237_800


def test_a_prefecture_beside_only_some_of_its_towns_is_pointed_out(results):
    table = at_places([837_900, 61_200, 13_100]).assign(area=["熊本県", "八代市", "益城町"])
    with pytest.warns(yure.YureWarning, match="may hold the rows next to it"):
        total(results, table)


def test_a_school_is_not_the_total_of_its_halls(results):
    table = pd.DataFrame({"mesh": MESHES[0], "name": ["中学校", "中学校体育館", "中学校武道場"], "n": [2, 1, 1]})
    with pytest.warns(yure.YureWarning, match="if it is a total, remove it"):
        assert total(results, table) == 4


def test_buildings_of_two_surveys_or_of_nested_meshes_are_not_added(results):
    houses = {"構造": "木造", "建築年": 1970, "棟数": [70, 31]}
    with pytest.raises(yure.InputError, match="a row for each 調査年"):
        yure.damage(results, pd.DataFrame(houses | {"mesh": MESHES[0], "調査年": [2018, 2023]}))
    with pytest.raises(yure.InputError, match="and also parts of it"):
        yure.damage(results, pd.DataFrame(houses | {"mesh": [MESHES[0], f"{MESHES[0]}1"]}))


def test_a_column_of_numbers_beside_mesh_codes_is_never_passed_over_in_silence(results):
    houses = {"mesh": MESHES[:2], "構造": "木造", "建築年": 1970}
    with pytest.raises(yure.InputError, match="総数 may be a count"):
        yure.damage(results, pd.DataFrame(houses | {"総数": [70, 31]}))
    with pytest.warns(yure.YureWarning, match="each row counts as one building, and not R5"):
        yure.damage(results, pd.DataFrame(houses | {"R5": [70, 31]}))


def test_an_assumed_year_never_overrides_what_a_row_says(results):
    old, middle, new = "wood -1960", "wood 1961-1980", "wood 1981-"
    curves = {"明治": old, "大正時代": old, "戦前": old, "<1961": old, "S450301": middle, "昭和45年月日不詳": middle}
    curves |= dict.fromkeys(["pre-1981", "昭和56年より前", "昭和56年5月以前に着工", "新耐震以前"], middle)
    curves |= dict.fromkeys(["平成", "令和", ">=1981", "after 1980", "不明", "9999", ""], new)
    curves["昭和初期"] = "unknown year"
    table = pd.DataFrame({"mesh": MESHES[0], "構造": "木造", "建築年": list(curves)})
    assert dict(zip(curves, yure.damage(results, table, year=2000)["curve"], strict=True)) == curves


def test_a_structure_takes_the_curve_of_its_abbreviation(results, tmp_path):
    header = "structure,total_mean,total_sigma,half_or_worse_mean,half_or_worse_sigma"
    curves = write(tmp_path / "c.csv", f"{header}\nRC,7.6,0.6,7.2,0.6\nnon_wood,7.3,0.5,6.9,0.5\n")
    table = pd.DataFrame({"mesh": MESHES[0], "構造": ["鉄筋コンクリート造", "鉄骨造"]})
    assert list(yure.damage(results, table, fragility=curves)["curve"]) == ["RC", "non_wood"]


def test_a_trace_that_is_drawn_twice_does_not_double_the_fault():
    line = [(139.6, 35.6), (139.7, 35.9)]
    once = yure.Source.from_trace(line, dip=90).magnitude
    assert yure.Source.from_trace(shapely.MultiLineString([line, line, line[::-1]]), dip=90).magnitude == once
    for other in ([(139.61, 35.6), (139.71, 35.9)], [(139.65, 35.75), (139.75, 36.05)]):
        with pytest.raises(yure.InputError, match="overlap or lie side by side"):
            yure.Source.from_trace(shapely.MultiLineString([line, other]), dip=60)
