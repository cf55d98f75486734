"""`sample` on tables and layers as users have them."""

import datetime
import io
import tarfile
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import yure
from helpers import opened, workbook, write, yure_command

TOKYO_STATION = "53394611"


@pytest.fixture(scope="module")
def shaking(results):
    return opened(results)[["intensity", "site_unit"]]


def schools(count=3):
    points = gpd.points_from_xy(139.76 + 0.01 * np.arange(count), [35.68] * count)
    return gpd.GeoDataFrame({"名称": [f"学校{n}" for n in range(count)], "種別": 16001}, geometry=points, crs=6668)


@pytest.mark.parametrize(
    "text",
    [
        "名称,緯度（度）,分,秒,経度（度）,分,秒\n倉庫,35,40,52,139,46,2",
        "名称,緯度,分,経度,分\n倉庫,35,40.87,139,46.03",
        "名称,緯度(度),緯度(分),経度(度),経度(分)\n倉庫,35,40.87,139,46.03",
        "名称,緯度(度),緯度(分),経度(度),経度(分),緯度,経度\n倉庫,35,40.87,139,46.03,35.6811,139.7672",
        "名称,緯度,,,経度,,\n,度,分,秒,度,分,秒\n倉庫,35,40,52,139,46,2",
        "lat_deg,lat_min,lon_deg,lon_min\n35,40.87,139,46.03",
        "名称,緯度,経度\n倉庫,35°40′52″,139°46′02″",
        "名称,緯度（度分秒）,経度（度分秒）\n倉庫,35.4052,139.4602",
        "名称,緯度（日本測地系）,経度（日本測地系）\n倉庫,35.67326,139.77573",
        "名称,緯度（日本測地系2011）,経度（日本測地系2011）\n倉庫,35.6765,139.7725",
        "緯度（日本測地系）,経度（日本測地系）,緯度（世界測地系）,経度（世界測地系）\n35.67326,139.77573,35.6765,139.7725",
        "名称,緯度,経度\n,度分秒,度分秒\n倉庫,35.4052,139.4602",
        "名称,緯度,経度\n,(日本測地系),(日本測地系)\n倉庫,35.67326,139.77573",
        "緯度(dd.mmss),経度(dd.mmss)\n35.4052,139.4602",
        "緯度(EPSG:4301),経度(EPSG:4301)\n35.67326,139.77573",
        "緯度,経度,分\n35.6811,139.7672,15",
        "lat,lon,lat_min,lat_max,lon_min,lon_max\n35.6811,139.7672,35,36,139,140",
        "名称,所在地_緯度,所在地_経度\n倉庫,35.6811,139.7672",
        "名称,X,Y\n倉庫,35.6811,139.7672",
        "市区町村名,基準メッシュ・コード\n甲町,53394611",
        "コード,メッシュコード\n13101000,53394611",
    ],
)
def test_tokyo_station_however_it_is_written(shaking, tmp_path, text):
    path = write(tmp_path / "p.csv", text, "cp932")
    assert yure.sample(shaking, path)["mesh"].tolist() == [TOKYO_STATION]
    assert yure.sample(shaking, pd.read_csv(path, encoding="cp932"))["mesh"].tolist() == [TOKYO_STATION]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("名称,緯度(度),経度(度)\n倉庫,35,139", "whole degrees only"),
        ("緯度(度分秒),経度(度分秒)\n35.6811,139.7672", "not in the notation"),
        ("名称,X座標,Y座標\n倉庫,-35363,-5992", "--lon-field.*--crs.*The columns are: 名称, X座標, Y座標"),
        ("名称,fX,fY\n倉庫,139.7671,35.6812", "--lon-field.*The columns are: 名称, fX, fY"),
        ("緯度(移転前),経度(移転前)\n35.68,139.76", "--lon-field"),
        ("lon,lat,経度,緯度\n139.76,35.68,140.2,36", "two different positions"),
        ('name,lat,lon\n"A棟,35.6,139.5\nB棟,35.7,139.6\nC"棟,35.8,139.7\nD棟,35.9,139.8', "line 2: a quotation mark"),
        ("lon,lat\n35.68,139.76", "swapped"),
        ("緯度,経度\n354052,1394601", r"add \(dms\)"),
        ("座標は日本測地系による\n緯度,経度\n35.67326,139.77573", "Tokyo datum outside its header.*--crs"),
        ("緯度,経度,測地系\n35.67326,139.77573,日本測地系", "Tokyo datum outside its header.*--crs"),
        ("緯度,経度,測地系\n35.67,139.77,日本測地系\n35.68,139.76,WGS84", "different datums"),
    ],
)
def test_what_is_unclear_is_refused_with_a_way_through(shaking, tmp_path, text, message):
    with pytest.raises(yure.InputError, match=message):
        yure.sample(shaking, write(tmp_path / "p.csv", text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("X座標,Y座標\n-35363,-5992", {"lon_field": "Y座標", "lat_field": "X座標", "crs": "plane-9"}),
        ("fX,fY\n139.7671,35.6812", {"lon_field": "fX", "lat_field": "fY"}),
        ("lon,lat\n139.77573,35.67326", {"crs": "tokyo"}),
        ("X(km),Y(km)\n-35.363,-5.992", {"lon_field": "Y(km)", "lat_field": "X(km)", "crs": "plane-9"}),
        ("緯度,経度,測地系\n35.67326,139.77573,日本測地系", {"crs": "tokyo"}),
        (",日本測地系,\n名,緯度,経度\na,35.67326,139.77573", {}),
        (",日本測地系,,世界測地系,\n名,緯度,経度,緯度,経度\na,35.67326,139.77573,35.6765,139.7725", {}),
        ("Tokyo\nlat,lon\n35.6765,139.7638", {}),
        ("区画\n53394611", {"mesh_field": "区画"}),
    ],
)
def test_options_name_the_columns_and_their_crs(shaking, tmp_path, text, options):
    assert yure.sample(shaking, write(tmp_path / "p.csv", text), **options)["mesh"].tolist() == [TOKYO_STATION]


def test_x_and_y_of_a_plane_are_never_guessed(shaking, tmp_path):
    with pytest.raises(yure.InputError, match="X usually runs north"):
        yure.sample(shaking, write(tmp_path / "p.csv", "X,Y\n-35363,-5992"), crs="plane-9")


@pytest.mark.parametrize("position", ["35.6501,1397402", "不明,不明", "0,0", "139.74,35.65", "35.65,"])
def test_one_bad_position_marks_its_row(shaking, tmp_path, position):
    path = write(tmp_path / "p.csv", f"名称,緯度,経度\n一,35.6812,139.7671\n二,{position}\n")
    with pytest.warns(yure.YureWarning, match="line 3"):
        assert yure.sample(shaking, path)["status"].tolist() == ["inside", "bad_position"]


def test_a_blank_position_is_taken_from_columns_that_say_the_same(shaking, tmp_path):
    text = "緯度,経度,緯度(日本測地系),経度(日本測地系),メッシュコード\n"
    text += "35.6812,139.7671,,,\n,,35.67326,139.77573,\n,,,,53394611"
    assert yure.sample(shaking, write(tmp_path / "p.csv", text))["mesh"].tolist() == [TOKYO_STATION] * 3


def zipped(folder, prefix=""):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path in sorted(folder.iterdir()):
            archive.write(path, prefix + path.name)
    return buffer.getvalue()


def test_one_layer_in_two_formats_counts_once(shaking, tmp_path):
    (issued := tmp_path / "issued").mkdir()
    schools().to_file(issued / "P29.shp", encoding="cp932")
    schools().to_file(issued / "P29.geojson")
    (tmp_path / "P29.zip").write_bytes(zipped(issued))
    for given_as in (issued, tmp_path / "P29.zip"):
        assert yure.sample(shaking, given_as)["名称"].tolist() == ["学校0", "学校1", "学校2"]
    schools(4).to_file(issued / "P29.geojson")
    with pytest.raises(yure.InputError, match="but they differ.*--layer"):
        yure.sample(shaking, issued)
    assert len(yure.sample(shaking, issued, layer="P29.geojson")) == 4


def test_a_windows_zip_inside_a_tar(shaking, tmp_path):
    (folder := tmp_path / "in").mkdir()
    schools().to_file(folder / "XXXX.shp", encoding="cp932")
    inner = zipped(folder, "YYYY\\").replace(b"XXXX", "学校".encode("cp932")).replace(b"YYYY", "表示".encode("cp932"))
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
        entry = tarfile.TarInfo("東京.zip")
        entry.size = len(inner)
        archive.addfile(entry, io.BytesIO(inner))
    assert yure.sample(shaking, tmp_path / "all.tar.gz", layer="学校")["名称"][2] == "学校2"


def test_a_workbook_keeps_its_types_and_all_its_sheets(shaking, tmp_path):
    built = datetime.datetime(1998, 4, 1)
    first = [
        ["id", "lon", "lat", "価額", "竣工", "備考"],
        ["001", 139.7, 35.7, 125_000_000, built, 5],
        ["003", 139.6, 35.7, 7, built, "無"],
    ]
    path = workbook(
        tmp_path / "b.xlsx", 柏崎=first, 長岡=[["id", "lon", "lat"], ["002", 139.8, 35.8]], 注=[["a", "b"], [1, 2]]
    )
    with pytest.warns(yure.YureWarning, match="sheet 注 .* is not read"):
        found = yure.sample(shaking, path, tmp_path / "o.xlsx")
    assert (found["価額"][0] * 2, found["layer"].tolist()) == (250_000_000, ["柏崎", "柏崎", "長岡"])
    back = [[cell.value for cell in row[:6]] for row in openpyxl.load_workbook(tmp_path / "o.xlsx").active.rows]
    assert back == [*first, ["002", 139.8, 35.8, None, None, None]]
    yure.sample(shaking, path, tmp_path / "o.gpkg", layer="柏崎")
    layer = gpd.read_file(tmp_path / "o.gpkg")
    assert layer.loc[0, ["id", "価額", "竣工", "備考"]].tolist() == ["001", 125_000_000, built, "5"]
    with pytest.raises(yure.InputError, match="There are: 柏崎, 長岡, 注"):
        yure.sample(shaking, path, layer="新潟")


def test_kml_keeps_japanese_fields_and_every_folder(shaking, tmp_path):
    def folder(name, fields):
        data = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in fields.items())
        point = "<Point><coordinates>139.76,35.68,0</coordinates></Point>"
        mark = f"<Placemark><name>{name}1</name><ExtendedData>{data}</ExtendedData>{point}</Placemark>"
        return f"<Folder><name>{name}</name>{mark}</Folder>"

    body = folder("避難所", {"住所": "甲町1-2", "定員": 300, "電話番号": "000"}) + folder("給水所", {"hours": "9-17"})
    found = yure.sample(
        shaking,
        write(tmp_path / "m.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'),
    )
    assert found.loc[0, ["Name", "住所", "定員", "電話番号", "layer"]].tolist() == [
        "避難所1",
        "甲町1-2",
        300,
        "000",
        "避難所",
    ]
    assert found["hours"].tolist() == ["", "9-17"]


def test_labels_that_look_like_comments_or_numbers_come_back(shaking, tmp_path):
    path = write(tmp_path / "p.csv", "#,緯度,経度,地番\n#1,35.68,139.76,12.1\n#2,,,\n#3,35.69,139.76,12.10\n")
    with pytest.warns(yure.YureWarning, match="no position"):
        back = yure.sample(shaking, path)
    assert back["#"].tolist() == ["#1", "#2", "#3"]
    assert back["地番"].tolist() == ["12.1", "", "12.10"]


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".parquet"])
def test_types_that_a_layer_lacks_are_written_as_text(shaking, tmp_path, suffix):
    points = schools(1).assign(wait=pd.Timedelta(hours=30), band=pd.cut([5], [0, 10]))
    yure.sample(shaking, points, tmp_path / f"out{suffix}")
    back = (gpd.read_parquet if suffix == ".parquet" else gpd.read_file)(tmp_path / f"out{suffix}")
    assert back[["wait", "band"]].iloc[0].tolist() == ["1 days 06:00:00", "(0, 10]"]


def test_a_named_index_comes_back(shaking, tmp_path):
    frame = pd.DataFrame({"lon": [139.7, 139.8], "lat": 35.7}, pd.Index(["007", "007"], name="物件"))
    assert yure.sample(shaking, frame, tmp_path / "o.csv").index.equals(frame.index)
    assert pd.read_csv(tmp_path / "o.csv", dtype=str).iloc[0, :2].tolist() == ["007", "139.7"]


def test_the_command_says_what_it_read(results, tmp_path):
    points = write(tmp_path / "p.csv", "名称,緯度,経度\n倉庫,35.68,139.76")
    ended = yure_command("sample", results, points, "-o", tmp_path / "o.csv")
    assert "longitude from 経度, latitude from 緯度" in ended.stdout


def read_back(path):
    if path.suffix == ".csv":
        return pd.read_csv(path, dtype={"code": str, "名前": str}, parse_dates=["built"], float_precision="round_trip")
    if path.suffix == ".xlsx":
        header, *rows = openpyxl.load_workbook(path).active.values
        return pd.DataFrame(rows, columns=header)
    return gpd.read_parquet(path) if path.suffix == ".parquet" else gpd.read_file(path)


ROW = st.fixed_dictionaries(
    {
        "code": st.from_regex(r"0[0-9]{1,6}", fullmatch=True),
        "名前": st.text("山田 ,\"'髙😀x", min_size=1, max_size=6).map(lambda text: f"棟{text}号"),
        "lat": st.integers(35_400, 36_600).map(lambda value: value / 1000),
        "value": st.integers(-(10**14), 10**14),
        "share": st.integers(-(10**6), 10**6).map(lambda value: value / 1024 + 1 / 2048),
        "built": st.dates(datetime.date(1901, 1, 1), datetime.date(2100, 1, 1)).map(pd.Timestamp),
        "lon": st.integers(139_100, 140_400).map(lambda value: value / 1000),
    }
)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".geojson", ".parquet"])
@settings(max_examples=8)
@given(rows=st.lists(ROW, min_size=1, max_size=4), as_workbook=st.booleans())
def test_any_table_survives_sampling(shaking, tmp_path_factory, suffix, rows, as_workbook):
    folder, frame = tmp_path_factory.mktemp("survives"), pd.DataFrame(rows)
    if as_workbook:
        frame.to_excel(folder / "in.xlsx", index=False)
    yure.sample(shaking, folder / "in.xlsx" if as_workbook else frame, folder / f"out{suffix}")
    back = read_back(folder / f"out{suffix}")
    assert back.columns[: len(frame.columns)].tolist() == frame.columns.tolist()
    assert back[frame.columns].to_dict("records") == rows


def test_a_csv_comes_back_to_the_letter_and_as_numbers(shaking, tmp_path):
    points = write(tmp_path / "p.csv", "id,version,n,lon,lat\n01,1.10,3,139.700,35.70\n2,2,,139.8,35.8")
    found = yure.sample(shaking, points, tmp_path / "o.csv")
    assert (found["id"].tolist(), found["n"][0] * 2, found["lon"][0]) == (["01", "2"], 6, 139.7)
    assert pd.read_csv(tmp_path / "o.csv", dtype=str).iloc[0, :5].tolist() == ["01", "1.10", "3", "139.700", "35.70"]
