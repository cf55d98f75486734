"""A file's format is told from its content, and one that is not read is named with the way through."""

import gzip
import io
import json
import zipfile

import geopandas as gpd
import pytest
import shapely

import yure
from helpers import workbook, write
from yure import limits
from yure.files.formats import FORMATS
from yure.files.inputs import one_file
from yure.readers.reports import reader as reports
from yure.readers.ruptures import reader as ruptures

P2PQUAKE = '{"code": 551, "earthquake": {"time": "2030/01/01 09:00:00"}, "points": []}\n'


def zip_of(name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, "x")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("list.json", '[{"eid": "1", "json": "a.json", "mag": "6.0"}]', "list of reports on JMA's website.*Get the"),
        ("p2p.jsonl", P2PQUAKE * 2, "JSON Lines.*one JSON list"),
        ("fdsn.txt", "#EventID|Time|Latitude|Longitude\n1|2030-01-01T00:00:10|36|140\n", "FDSN's text.*format=xml"),
        ("eqvol.xml", '<?xml version="1.0"?>\n<!-- a -->\n<feed xmlns="x"><entry/></feed>', "Atom or RSS feed"),
        ("rupture.json", "<!DOCTYPE html>\n<html><body>404</body></html>", "a web page"),
        ("grid.xml", "<shakemap_grid><event/></shakemap_grid>", "finished ShakeMap"),
        ("fault.pdf", b"%PDF-1.7\n1 0 obj", "a PDF document"),
        ("quake.ndk", "PDE 2030/01/01\nC2030\nCENTROID:     -0.3 0.9  13.76 0.06\n", "Global CMT"),
        ("h2020", "J2020010100065519 012 361234 045 1401234 050 01000000061V   511   3  86N   10K", "hypocentres"),
        ("fault.docx", zip_of("word/document.xml"), "a Word document"),
        ("fault.7z", b"7z\xbc\xaf\x27\x1c\0\4", "7z.*Unpack"),
        ("report.xml", gzip.compress(b"<Report/>"), "gzip file under another name"),
        ("other.json", '{"a": 1}', "unknown kind of JSON"),
        ("cut.json", '{"features": [{"geom', "not valid JSON"),
    ],
)
def test_a_source_that_is_not_read_is_named(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(yure.InputError, match=words):
        yure.read_source(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.tif", b"II*\0\x08\0\0\0", "TIFF raster, which yure does not read as points.*--exposure"),
        ("a.csv", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old Excel"),
        ("a.dbf", b"\3\x7c\1\1\0\0", "Name the .shp"),
        ("a.nc", b"\x89HDF\r\n\x1a\n", "NetCDF"),
        ("a.dxf", b"0\nSECTION\n", "CAD.*QGIS"),
    ],
)
def test_places_that_are_not_read_are_named(results, tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(yure.InputError, match=words):
        yure.sample(results, tmp_path / name)


def test_the_content_chooses_the_reader_and_not_the_name(results, tmp_path):
    layer = gpd.GeoDataFrame({"name": ["a"]}, geometry=[shapely.Point(139.6, 35.9)], crs=6668)
    layer.to_file(tmp_path / "a.gpkg")
    files = [
        workbook(tmp_path / "book.csv", a=[["name", "lon", "lat"], ["a", 139.6, 35.9]]),
        write(tmp_path / "text.xls", "name,lon,lat\na,139.6,35.9\n"),
        write(tmp_path / "layer.txt", layer.to_json()),
        (tmp_path / "a.gpkg").rename(tmp_path / "download"),
    ]
    assert [yure.sample(results, file)["mesh"].tolist() for file in files] == [["53396488"]] * 4


def test_every_format_of_reports_and_ruptures_has_its_reader():
    def keys(use):
        return {each.key for each in FORMATS if use in each.uses}

    assert keys("report") == {*reports._READERS, "bulletin"}
    assert keys("rupture") == {*ruptures._READERS, "jshis"}
    assert len({each.key for each in FORMATS}) == len(FORMATS)


def test_a_gzip_file_is_refused_at_the_limit_and_not_unpacked_whole(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"1" * 100_000))
    with pytest.raises(yure.InputError, match="over the limit of 1,000"):
        one_file(tmp_path / "a.csv.gz").read(1000)
    assert len(one_file(tmp_path / "a.csv.gz").read(limits.FILE_BYTES)) == 100_000


def test_a_geojson_list_of_earthquakes_is_also_a_layer(results, tmp_path):
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [139.6, 35.9, 9]}}
    text = json.dumps({"type": "FeatureCollection", "features": [feature | {"properties": {"mag": 6}}]})
    assert yure.sample(results, write(tmp_path / "a.geojson", text))["mag"].tolist() == [6]
