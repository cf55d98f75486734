"""A source's value is read whole or refused, and an option replaces one that cannot be used."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

import yure
from helpers import PLANE, write
from yure.files import dates

QUAKEML = """<quakeml><eventParameters><event publicID="smi:a/1"><origin><time><value>2030-01-01T00:00:00Z</value>
</time><latitude><value>36</value></latitude><longitude><value>138</value></longitude><depth><value>{}</value></depth>
</origin>{}</event></eventParameters></quakeml>"""
MAGNITUDE = "<magnitude><mag><value>{}</value></mag><type>Mw</type></magnitude>"


def point(third, metadata=None, **properties):
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [139.9, 35.7, third]}}
    return json.dumps({"metadata": metadata or {}, "features": [feature | {"properties": properties}]})


@pytest.mark.parametrize(
    "text",
    [
        *("2007-07-16", "2007-07-16T10:13:22.550Z", "2007/07/16 10:13", "2007-07-16 01:13:22+00:00", "20070716101322"),
        *("2007年7月16日(月)10時13分頃", "平成19年(2007年)7月16日", "7/16/2007 10:13:22 AM", "2007-07-16 01:13:22 UTC"),
    ],
)
def test_a_date_may_have_a_weekday_and_a_time(text):
    assert dates.fields_of(text) == (2007, 7, 16)


@pytest.mark.parametrize(
    "text",
    [
        *("2007年7月16日以前", "2007-07-16 - 2008-01-01", "2007 (about)", "平成19年(2008年)", "2007 to 2009"),
        *("20070716-20080101", "7/16/2007 or later", "2007-07-16 -2009"),
    ],
)
def test_anything_else_after_a_date_makes_it_no_date(text):
    assert np.isnan(dates.fields_of(text)).all()


def test_emsc_gives_a_height_and_a_depth(tmp_path):
    about = {
        "mag": 6,
        "magtype": "mw",
        "unid": "20300101_01",
        "time": "2030-01-01T00:00:00.0Z",
        "flynn_region": "HONSHU",
    }
    source = yure.read_source(write(tmp_path / "a.json", point(-75, depth=75, **about)))
    assert (source.hypocentre, source.magnitude, source.notes) == ((139.9, 35.7, 75), 6, ())
    assert (source.name, source.reference) == ("HONSHU 2030-01-01 09:00 JST", "EMSC 20300101_01")
    assert yure.read_source(write(tmp_path / "b.json", point(-1.5, mag=6))).hypocentre[2] == 0


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.xml", QUAKEML.format(10000, MAGNITUDE.format(6.2) + MAGNITUDE.format(6.9)), "prefers none.*--mw"),
        ("a.xml", QUAKEML.format(10000, MAGNITUDE.format("NaN")), "not a number.*--mw"),
        ("a.xml", QUAKEML.format(10000, MAGNITUDE.format(-9.9)), "impossible"),
        ("a.xml", QUAKEML.format("?", MAGNITUDE.format(6)), "not a number.*--depth"),
        ("a.xml", QUAKEML.format(9.99e6, MAGNITUDE.format(6)), "impossible"),
        ("a.json", point(-75, mag=6), "above the ground.*--depth"),
        ("a.json", point(-75, {"mag": "unknown", "depth": "deep"}), "not a number"),
        ("a.toml", f"depth = 10\n{PLANE}", "missing key `mw`"),
        ("a.toml", f'mw = 68\ndepth = -1\ntype = "inland"\n{PLANE}', "depth"),
    ],
)
def test_an_option_replaces_a_value_that_cannot_be_used(tmp_path, name, text, cause):
    path = write(tmp_path / name, text)
    with pytest.raises(yure.InputError, match=cause):
        yure.read_source(path)
    source = yure.read_source(path, mw=6.8, depth=12, type="crustal")
    assert (source.magnitude, source.hypocentre[2], source.type) == (6.8, 12, "crustal")


def dmdata(depth, magnitude, **head):
    position = {"latitude": {"value": "35.9000"}, "longitude": {"value": "139.6000"}}
    hypocentre = {"name": "架空沖", "coordinate": position, "depth": depth}
    earthquake = {"originTime": "2030-01-01T09:00:00+09:00", "hypocenter": hypocentre, "magnitude": magnitude}
    stations = [{"code": "1", "name": "甲", "int": "6-"}, {"code": "2", "name": "乙", "int": "!5-"}]
    return json.dumps(
        {"_schema": {"type": "earthquake-information"}, "type": "震源・震度に関する情報", "eventId": "20300101090020"}
        | {"status": "通常", "body": {"earthquake": earthquake, "intensity": {"stations": stations}}, **head}
    )


def test_dmdata(tmp_path):
    path = write(tmp_path / "a.json", dmdata({"value": "50"}, {"value": "6.1", "unit": "Mj"}))
    source = yure.read_source(path)
    assert (source.hypocentre, source.magnitude, source.magnitude_scale) == ((139.6, 35.9, 50), 6.1, "Mj")
    table = write(tmp_path / "t.csv", "name,lon,lat\n甲,139.6,35.9\n乙,139.7,35.9\n")
    stations = yure.read_stations(path, station_table=table)
    assert stations[["intensity", "at_least"]].to_numpy().tolist() == [[5.75, False], [4.5, True]]
    write(path, dmdata({"value": "0", "condition": "ごく浅い"}, {"value": None, "condition": "Ｍ８を超える巨大地震"}))
    assert (yure.read_source(path).hypocentre[2], yure.read_source(path).report.origin.is_over_8) == (5, True)
    write(path, dmdata({"value": "50"}, {"value": "6.1"}, status="訓練"))
    with pytest.raises(yure.InputError, match="a drill"):
        yure.read_source(path)


def test_dmdatas_real_reports_are_of_one_earthquake(data):
    source = yure.read_source(data / "jma/dmdata")
    assert (source.hypocentre, source.magnitude, source.report_name) == ((141.8, 37.7, 60), 7.1, "20210213230800")
    listed = json.loads(next(data.glob("jma/dmdata/vxse53*")).read_text(encoding="utf-8"))["body"]["intensity"]
    assert len(source.report.observed) == len(listed["stations"]) > 1000


def traces(path, lines, crs=6668, **fields):
    gpd.GeoDataFrame(fields, geometry=lines, crs=6668).to_crs(crs).to_file(path)
    return path


@pytest.mark.parametrize(("suffix", "crs"), [(".geojson", 4326), (".gpkg", 6677), (".shp", 4301), (".shp.zip", 6668)])
def test_the_wiggles_of_a_trace_change_neither_the_rupture_nor_its_magnitude(tmp_path, suffix, crs):
    """0.36° of latitude is 40 km, and 40 km by 18 km is Mw 6.9 in the national model's tables."""
    points = np.column_stack([139.6 + np.r_[0, np.tile([0.002, -0.002], 75), 0], np.linspace(35.6, 35.96, 152)])
    pieces = [shapely.LineString(part) for part in (points[100:], points[:41], points[40:100])]
    source = yure.read_source(traces(tmp_path / f"f{suffix}", pieces, crs), dip=45, width=18)
    assert source.magnitude == pytest.approx(6.9, abs=0.02)
    east, deep = 139.6 + 18 / 2**0.5 / 90.4, 2 + 18 / 2**0.5
    expected = [[(139.6, 35.6, 2), (139.6, 35.96, 2), (east, 35.96, deep), (east, 35.6, deep)]]
    np.testing.assert_allclose(source.planes, expected, atol=1e-3)


def test_a_trace_needs_its_dip_and_one_fault_among_many_needs_its_name(tmp_path):
    lines = [shapely.LineString([(lon, 35.6), (lon, 35.9)]) for lon in (139.3, 139.6)]
    path = traces(tmp_path / "f.gpkg", lines, 名称=["甲断層", "乙断層"])
    with pytest.raises(yure.InputError, match="give the dip with --dip"):
        yure.read_source(path)
    with pytest.raises(yure.InputError, match="2 lines that do not run end to end"):
        yure.read_source(path, dip=60)
    source = yure.read_source(f"{path}:乙断層", dip=120)
    assert (source.name, source.planes[0, 0, 0]) == ("乙断層", 139.6)
    assert source.planes[0, 2, 0] < 139.6
    with pytest.raises(yure.InputError, match="no source is a line layer"):
        yure.read_source("tokyo", dip=60)
