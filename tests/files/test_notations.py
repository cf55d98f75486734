"""Angles, dates, headings and coordinate systems, each with an obvious answer."""

import numpy as np
import pytest

from yure import InputError
from yure.files import angles, crs, dates, headings, table_files
from yure.files.text import plain
from yure.grid import mesh


def table(text):
    return table_files.parse_table(text, "t.csv", lambda keys: True, "")


@pytest.mark.parametrize(
    "text",
    [
        *("35°40′30″", "35°40'30\"", "35°40'30''", "35° 40.5′N", "N35 40 30", "35:40:30", "35-40-30", "35.40.30"),
        *("北緯35度40分30秒", "北緯３５度４０．５分", "35度40分30秒0", "35º40’30”", "35.675°", "35.675N", "35d40m30"),
    ],
)
def test_spellings_of_a_latitude(text):
    assert angles.parsed([plain(text).strip("\"'")], "lat")[0] == pytest.approx(35.675)


@pytest.mark.parametrize("text", ["35°61′", "35.5°30′", "35°40.5′30″", "139°40′E", "不明", "35°40′30″ほか"])
def test_what_is_no_latitude(text):
    assert np.isnan(angles.parsed([plain(text)], "lat")[0])


def test_packed_angles():
    assert angles.unpacked(np.array([35.403, 354030, 139.06]), with_seconds=True) == pytest.approx(
        [35.675, 35.675, 139.1]
    )
    assert angles.unpacked(np.array([3540.5]), with_seconds=False) == pytest.approx([35.675])


@pytest.mark.parametrize(
    "text",
    [
        *("date\n2007-07-16", "date\n2007/7/16 10:13", "date\n20070716", "time\n2007-07-16T01:13:22.5Z"),
        *("日付\n2007年7月16日", "日付\n平成19年7月16日", "日付\nH19.7.16", "日付\n平成１９年７月１６日10時13分"),
        *(
            "日付\n平成19年(2007年)7月16日",
            "年,月,日\n2007,7,16",
            "年,月,日\n平成19年,7月,16日",
            "day,month,year\n16,7,2007",
        ),
    ],
)
def test_spellings_of_a_date(text):
    assert dates.years(table(text))[0] == pytest.approx([2007 + 196.5 / 365], abs=0.005)


def test_day_and_month_are_told_apart_by_the_whole_column():
    for text in ("date\n16/07/2007\n01/02/2008", "date\n07/16/2007\n02/01/2008"):
        assert dates.years(table(text))[0] == pytest.approx([2007.54, 2008.085], abs=0.005)
    with pytest.raises(InputError, match="day or its month first"):
        dates.years(table("date\n01/02/2008"))


def test_a_count_with_a_point_among_semicolons_is_refused():
    with pytest.raises(InputError, match="decimal point or a thousands"):
        table("a;人口\nb;1.200\nc;45").numbers(1, units=headings.COUNTS)


def test_eras_start_in_their_first_year():
    found = dates.years(table("日付\n令和元年5月1日\n昭和39年6月16日\nT12.9.1\n明治24年10月28日"))[0]
    assert found.astype(int).tolist() == [2019, 1964, 1923, 1891]


@pytest.mark.parametrize(
    "text", ["date\n07/07/16", "年,月,日\n19,7,16", "date\n39279", "date\n2007-16-07", "time\n10:13"]
)
def test_an_unclear_date_is_refused(text):
    with pytest.raises(InputError, match="line 2"):
        dates.years(table(text))


def test_an_exact_name_wins_and_only_a_unit_is_dropped():
    found = table("人口(男),人口(人),人口,深さ(m),棟数(千棟),世帯(2015)\n1,2,3,17000,1.5,9")
    assert (found.find(["人口"]), found.find(["世帯"])) == (2, None)
    assert found.numbers(found.require(["深さ"]), units=headings.KILOMETRES) == [17]
    assert found.numbers(found.require(["棟数"]), units=headings.COUNTS) == [1500]
    with pytest.raises(InputError, match="not a unit for it"):
        found.numbers(3, units=headings.COUNTS)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("plane-9", 6677),
        ("IX", 6677),
        ("平面直角座標系第19系", 6687),
        ("tokyo", 4301),
        ("tokyo-plane-9", 30169),
        (2451, 2451),
    ],
)
def test_names_of_coordinate_systems(name, code):
    assert crs.named(name, "--crs").to_epsg() == code


def test_a_125_m_code_is_a_quarter_of_its_250_m_cell():
    (row, fine_row), (col, fine_col), splits = mesh.decode([5339461111, 53394611114])
    assert (fine_row, fine_col, splits.tolist()) == (2 * row + 1, 2 * col + 1, [4, 8])
