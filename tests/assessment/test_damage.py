import math
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import yure
from helpers import SOUTH, WEST, code, square, write, yure_command
from yure.assessment import registers

TOWNS = gpd.GeoDataFrame({"town": ["A", "B"]}, geometry=[square(50, 50, 20, 20), square(100, 50, 20, 20)], crs=6668)
IN_A, IN_B = code(SOUTH + 60, WEST + 60), code(SOUTH + 110, WEST + 60)


@pytest.fixture(scope="module")
def even(ground, scenario):
    """Intensity 6.4 everywhere, for which the Cabinet Office printed its ratios in 2005."""
    shaking = yure.shake(scenario, ground, periods=[]).compute()
    return shaking.assign(intensity=shaking.intensity * 0 + 6.4)


def houses(structures, years, **more):
    return pd.DataFrame({"mesh": IN_A, "構造": structures, "建築年": years, **more})


def test_the_printed_ratios_and_a_hand_calculation(even):
    found = yure.damage(
        even, houses(["木造"] * 3 + ["RC造"] * 3, [1960, "昭和45年", "平成元年", 1970, "S55.3.1", 1981])
    )
    assert (100 * found["p_total_collapse"]).round().tolist() == [71, 50, 11, 14, 11, 3]  # 14.5 was printed as 15
    assert found["p_half_or_worse"][1] == pytest.approx(0.5 * (1 + math.erf((6.4 - 6.01) / 0.33 / 2**0.5)), rel=1e-5)


@pytest.mark.parametrize(
    ("family", "words"),
    [
        ("wood", "木造 Ｗ造 W 防火木造 木造・土蔵造 木造合金メッキ鋼板ぶき2階建 2×4 Wooden"),
        ("non_wood", "非木造 RC造 ＳＲＣ S造 鉄骨鉄筋コンクリート造 軽量鉄骨造スレート葺 CB造 れんが造 non-wood steel"),
        (None, "木造・鉄骨 木造・RC 木造及び鉄骨 鉄骨造・木 not_wood no_wood 木造でない 木造ではない"),
        (None, "不明 その他 木・鉄骨造 木造一部RC造 木造一部鉄骨 RC+W 混構造 1 木造以外?"),
    ],
)
def test_structures_as_registers_write_them(family, words):
    assert {word: registers.family(word) for word in words.split()} == dict.fromkeys(words.split(), family)


@pytest.mark.parametrize(
    ("years", "words"),
    [
        (
            (1970, 1970),
            "1970 1970.0 １９７０年 昭和45年 昭和45年3月 S45 S45.3.1 19700301 197003 1970/3/1 1970-03 昭和45年度 昭45",
        ),
        ((1970, 1970), "S45.3 昭和45.10 S45-4 s45/12 1970/4 1970.4"),
        ((1989, 1989), "H1.2 平成元.2"),
        ((1970, 1970), "昭和四十五年 昭和四五年 一九七〇年 昭和四十五年十二月三十一日 昭和四拾五年"),
        ((1998, 2008), "平成十～二十年"),
        ((1965, 1974), "昭和40年代"),
        ((1961, 1970), "S36-45 S36.4～S45.3 1961-70 1961～70年"),
        ((1961, 1970), "1961-1970 昭和36～45年 昭和36年～昭和45年"),
        ((1981, math.inf), "1981- 昭和56年以降 新耐震"),
        ((-math.inf, 1960), "-1960 昭和35年以前 ～1960年"),
        (None, "不明 0 45 9999 25628 築30年 1900/1/0 1899/12/30"),
    ],
)
def test_years_as_registers_write_them(years, words):
    spans = {word: registers.years(word) for word in words.split()}
    found = {word: span and tuple(np.trunc(np.divide(span, 100))) for word, span in spans.items()}
    assert found == dict.fromkeys(words.split(), years)


def test_the_year_of_building_beats_a_bare_year(even):
    assert yure.damage(even, houses(["木造"], [1970], year=[2024]))["curve"].tolist() == ["wood 1961-1980"]


def test_a_class_is_never_assumed_silently(even):
    table = houses(["木造", "不明", "木造", "木造"], ["1990", "1990", "", "旧耐震"])
    with pytest.warns(yure.YureWarning, match="no (structure|year) that picks one curve"):
        found = yure.damage(even, table)
    assert found["curve"].tolist() == ["wood 1981-", "unknown structure", "unknown year", "unknown year"]
    assert (found["p_total_collapse"].isna().sum(), found.attrs["damage"]["not_assessed"]) == (3, 3)
    assumed = yure.damage(even, table, structure="RC", year=1985)
    assert assumed["curve"].tolist() == ["wood 1981-", "non_wood 1981-", "wood 1981-", "wood 1961-1980"]
    assert assumed["assumed"].tolist() == [False, True, True, True]
    with pytest.raises(yure.InputError, match="--year-field"):
        yure.damage(even, table.drop(columns="建築年"))


def test_counts_by_mesh_are_summed_by_zone(even):
    table = houses(["木造", "木造", "不明", "木造"], [1970] * 4, 棟数=[100, 10, 7, 1000])
    table["mesh"] = [IN_A, IN_B, IN_A, code(SOUTH + 150, WEST + 5)]
    found = yure.damage(even, table, zones=TOWNS, realizations=400)
    np.testing.assert_allclose(
        found[["buildings", "not_assessed", "expected_total_collapse"]], [[107, 7, 50], [10, 0, 5]], atol=1e-3
    )
    assert found.attrs["damage"]["in_no_polygon"] == 1000
    # The curve's mean is the median intensity, so the realisations fall evenly about a half.
    assert found["total_collapse_mean"][0] == pytest.approx(50, abs=5)
    assert found["total_collapse_p05"][0] < 5 < 95 < found["total_collapse_p95"][0]
    assert yure.damage(even, table)["expected_total_collapse"].sum() == pytest.approx(555, abs=0.01)


def test_a_count_for_1_km_takes_the_mean_over_a_finer_map(scenario):
    cells = pd.DataFrame({"mesh": [f"{IN_A}{a}{b}" for a in "1234" for b in "1234"], "class": 9, "avs30": 300})
    shaking = yure.shake(scenario, yure.build_ground(cells, resolution="250m", classes="paper"), periods=[]).compute()
    shaking["intensity"][:] = [6.4, 0, 0, 0]
    found = yure.damage(shaking, houses(["木造"], [1970], count=100))
    assert found["expected_total_collapse"].item() == pytest.approx(12.5, abs=0.01)


@pytest.mark.parametrize("more", [{}, {"zones": TOWNS}, {"realizations": 4000}])
def test_the_counts_are_the_median_maps_and_the_mean_is_stated(even, tmp_path, more):
    """A curve of sigma 0.3 under a map of sigma 0.4 is one of sigma 0.5: Φ(-1) = 0.159 where Φ(-1.667) = 0.048."""
    shaking = even.assign(intensity=even.intensity - 2, sigma_intensity=even.intensity * 0 + 0.4)
    head = "structure,built,total_mean,total_sigma,half_or_worse_mean,half_or_worse_sigma\n"
    own = write(tmp_path / "c.csv", f"{head}wood,,4.9,0.3,4.4,0.3\n")
    with pytest.warns(yure.YureWarning, match="those of the median map") as said:
        found = yure.damage(shaking, houses(["木造"], [1970], count=1000), fragility=own, **more)
    assert found.attrs["damage"]["expected_total_collapse"] == pytest.approx(47.8, abs=0.1)
    (text,) = (str(each.message) for each in said if "median map" in str(each.message))
    stated = [float(number) for pair in re.findall(r"([\d.]+) \(([\d.]+) times", text) for number in pair]
    assert stated == pytest.approx([158.7, 3.3, 500, 1.0], rel=0.08 if "realizations" in more else 0.001)


def test_the_users_own_curves(even, tmp_path):
    head = "structure,built,total_mean,total_sigma,half_or_worse_mean,half_or_worse_sigma\n"
    own = write(tmp_path / "c.csv", f"{head}RC,,7.4,1,6.4,1\n非木造,,6.4,1,5.4,1\n", "cp932")
    found = yure.damage(even, houses(["ＲＣ造", "S造", "木造"], [""] * 3), fragility=own)
    assert found["p_total_collapse"].tolist() == pytest.approx([0.158655, 0.5, np.nan], rel=1e-4, nan_ok=True)
    for rows, message in (
        ("wood,-1980,7,1,6,1\nwood,1980-,7,1,6,1", "same buildings"),
        ("wood,,120,1,80,1", "not a JMA"),
    ):
        with pytest.raises(yure.InputError, match=message):
            yure.damage(even, houses(["木造"], [1970]), fragility=write(own, head + rows))


def test_the_command_says_that_the_curves_run_high(results, tmp_path):
    buildings = write(tmp_path / "b.csv", "番号,経度,緯度,構造,建築年\n007,139.62,35.85,木造,昭和45年\n", "cp932")
    for _ in range(2):
        ended = yure_command("damage", results, buildings, "-o", tmp_path / "d.csv")
        assert "1.5 to 2.5 times high" in ended.stdout
    table = pd.read_csv(tmp_path / "d.csv", dtype=str)
    assert (table["番号"][0], "1.5 to 2.5 times high" in table["curves"][0]) == ("007", True)


def test_the_old_seismic_code_is_never_put_on_the_new_curve(even):
    old = ["昭和56年5月31日以前", "S56.5.31 以前", "昭和56年(1981年)5月以前", "旧耐震", "～1981-05-31"]
    unclear = ["平成12年5月31日まで", "昭和36年 ～ 平成2年", "1951 - 1990", "1981年より前", "1985 (増築)"]
    plain = ["昭和56年6月1日以降", "昭和46年から昭和56年5月31日まで", "1961-01-01 - 1980-12-31"]
    found = yure.damage(even, houses("木造", old + unclear + plain))["curve"].tolist()
    assert found == ["unknown year"] * 10 + ["wood 1981-", "wood 1961-1980", "wood 1961-1980"]
    assert set(yure.damage(even, houses("木造", old), year=1990)["curve"]) == {"wood 1961-1980"}


def test_curves_may_part_at_a_month(even, tmp_path):
    heading = "structure,建築時期,total_mean,total_sigma,half_or_worse_mean,half_or_worse_sigma\n"
    curves = write(tmp_path / "c.csv", f"{heading}wood,昭和56年5月以前,6.4,.3,6,.3\nwood,昭和56年6月以降,7,.4,6.6,.4\n")
    found = yure.damage(even, houses("木造", ["S56.3.1", "旧耐震", "新耐震", "1981"]), fragility=curves)["curve"]
    assert [name[-2:] for name in found] == ["以前", "以前", "以降", "ar"]
    write(curves, f"{heading.replace('建築時期', 'vintage')}wood,-1980,6.4,.3,6,.3\n")
    with pytest.raises(yure.InputError, match="vintage may be the years of each curve"):
        yure.damage(even, houses("木造", [1990]), fragility=curves)


@pytest.mark.parametrize(
    ("column", "values"), [("築年数", [50, 9]), ("構造(主体)", ["RC", "RC"]), ("住宅数", [3, None])]
)
def test_a_column_that_looks_like_one_that_is_needed_is_named(even, column, values):
    table = pd.DataFrame({"lon": [139.6, 139.7], "lat": 35.9, column: values})
    with pytest.warns(yure.YureWarning, match=re.escape(column)):
        yure.damage(even, table, structure="wood", year=1970)
