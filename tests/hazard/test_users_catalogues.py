"""Catalogues and lists of sites as users have them."""

import pandas as pd
import pytest

import yure
from helpers import write, yure_command
from yure.files.choices import Choices
from yure.hazard.catalogue import read_catalogue

JMA = "地震の発生日,地震の発生時刻,震央地名,緯度,経度,深さ,Ｍ,最大震度\n"
JMA += "2007/07/16,10:13:22.5,沖,37°30.0′N,138°36.0′E,17 km,6.8,震度６強\n"


def read(tmp_path, text):
    notes = []
    return read_catalogue(write(tmp_path / "c.csv", text, "cp932"), Choices(), None, None, (0, 100), notes), "\n".join(
        notes
    )


@pytest.mark.parametrize(
    "text",
    [
        JMA,
        "日付,経度,緯度,深さ,Mj\n平成19年7月16日,138.6,37.5,17,6.8\n",
        "年,月,日,震央経度,震央緯度,深さ(m),Mj\n2007,7,16,138.6,37.5,17000,6.8\n",
        "年,月,日,時,分,秒,緯度,分,経度,分,深さ(km),Mj\n2007,7,16,10,13,22,37,30,138,36,17,6.8\n",
    ],
)
def test_one_earthquake_however_it_is_listed(tmp_path, text):
    found, _ = read(tmp_path, text)
    assert found.events.iloc[0].tolist() == pytest.approx([2007.54, 138.6, 37.5, 17, 6.8], abs=0.005)
    assert found.scale == "Mj"


@pytest.mark.parametrize(
    ("row", "note"),
    [
        (
            "2005/07/08,09:10:11.2,湾,35°30.0′N,139°50.0′E,30 km,不明,震度３",
            "1 rows of c.csv have no magnitude (line 3)",
        ),
        ("1990/01/02,03:04:05.6,詳細不明,不明データ,不明データ,不明データ,不明,震度３", "no usable position (line 3)"),
        (JMA.split("\n")[1], "1 rows of c.csv repeat an earthquake"),
    ],
)
def test_a_row_that_is_left_out_is_counted(tmp_path, row, note):
    found, notes = read(tmp_path, JMA + row)
    assert (len(found.events), note in notes) == (1, True)


def test_jmas_real_export(data):
    notes = []
    found = read_catalogue(data / "catalogues/地震リスト.csv", Choices(), None, (2000, 2022), (0, 700), notes)
    listed = pd.to_numeric(pd.read_csv(data / "catalogues/地震リスト.csv")["Ｍ"], errors="coerce").dropna()
    assert found.events["magnitude"].sum() == pytest.approx(listed.sum())


def test_sites_by_japanese_names_from_a_file_or_a_dataframe(ground, tmp_path):
    sites = write(tmp_path / "s.csv", "地点名,緯度,経度\n倉庫,35°40′52″,139°46′02″\n")
    tables = [
        yure.hazard_curves("example", ground, sites=each, periods=[1])["curves"] for each in (sites, pd.read_csv(sites))
    ]
    assert "倉庫" in tables[0]["site"].tolist()
    pd.testing.assert_frame_equal(*tables)


def test_an_empty_catalogue_ends_with_status_2(ground, tmp_path):
    """Arrow's threads once let go of the file's bytes while Python was ending, which aborted it now and then."""
    write(tmp_path / "c.csv", "date,lon,lat,depth,mj\n\n")
    model = write(tmp_path / "h.toml", '[[catalogue]]\nfile = "c.csv"\n')
    ended = yure_command("hazard", model, "--ground", ground, "-o", tmp_path / "o")
    assert (ended.returncode, "no rows" in ended.stderr) == (2, True)
