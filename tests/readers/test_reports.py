"""A report as a source, and a folder of them."""

import json
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import bulletins
import yure
from helpers import SCENARIO, at, opened, write
from telegrams import NAMES, STATIONS, inbox, relayed, telegram

QUICK = {"periods": [1.0], "formats": ["nc"], "bbox": (139.4, 35.7, 139.9, 36.2)}
TIME = datetime(2030, 1, 1, 7, 10, tzinfo=UTC)
QUAKEML = """<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters><event><preferredOriginID>b</preferredOriginID><preferredMagnitudeID>n</preferredMagnitudeID>
<origin publicID="a"><latitude><value>1</value></latitude><longitude><value>1</value></longitude></origin>
<origin publicID="b"><time><value>2030-01-01T07:10:00.000Z</value></time><latitude><value>35.8</value></latitude>
<longitude><value>139.6</value></longitude><depth><value>20000</value></depth></origin>
<magnitude publicID="m"><mag><value>6.1</value></mag><type>mb</type></magnitude>
<magnitude publicID="n"><mag><value>6.8</value></mag><type>Mww</type></magnitude>
</event></eventParameters></q:quakeml>"""
EVENT_XML = '<earthquake id="x1" lat="35.8" lon="139.6" depth="20" mag="6.8" time="2030-01-01T07:10:00Z"/>'
WEBSITE = {
    "Head": {"Title": "震源・震度情報", "EventID": "20300101161000"},
    "Body": {
        "Earthquake": {
            "OriginTime": "2030-01-01T16:10:00+09:00",
            "Hypocenter": {"Area": {"Coordinate": "+35.8+139.6-20000/"}},
            "Magnitude": "6.8",
        },
        "Intensity": {
            "City": [{"IntensityStation": [{"Name": "甲", "Int": "6-", "latlon": {"lat": 36, "lon": 139.7}}]}]
        },
    },
}


def usgs(lon=139.6, lat=35.8, mag=6.8, kind="mww", **more):
    properties = {"mag": mag, "magType": kind, "time": TIME.timestamp() * 1000}
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Point", "coordinates": [lon, lat, 20]},
    } | more


@pytest.fixture
def box(tmp_path):
    return inbox(tmp_path / "inbox")


@pytest.fixture
def follow(box, ground, tmp_path):
    def run():
        return {path.name: state for path, state in yure.run(box, ground, output=tmp_path / "out", **QUICK).items()}

    return run


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        (QUAKEML, "Mw"),
        (EVENT_XML, "Mw"),
        (json.dumps(usgs()), "Mw"),
        (json.dumps(WEBSITE), "Mj"),
        (json.dumps([relayed()]), "Mj"),
        (bulletins.hypocentre_line("203001011610", 139.6, 35.8, 20, "68D"), "Mj"),
    ],
)
def test_every_format_gives_the_same_earthquake(tmp_path, text, scale):
    source = yure.read_source(write(tmp_path / "report", text))
    assert (source.hypocentre, source.magnitude) == (pytest.approx((139.6, 35.8, 20)), 6.8)
    assert (source.magnitude_scale, source.time) == (scale, TIME)


def test_a_telegram_is_its_hypocentre_with_its_stations(box, ground, tmp_path):
    report = telegram(box / "t.xml")
    by_hand = write(tmp_path / "s.toml", "mj = 6.8\ndepth = 20\nepicentre = [139.6, 35.8]\n")
    lon, lat = np.array(list(STATIONS.values())).T
    table = pd.DataFrame({"lon": lon, "lat": lat, "intensity": ["6-", "5+", "5-", "5-"]})

    def intensity(source, **options):
        return yure.shake(source, ground, periods=[], bbox=QUICK["bbox"], **options).intensity.values

    np.testing.assert_array_equal(intensity(report, no_stations=True), intensity(by_hand))
    for same in (intensity(report), intensity(yure.read_source(report)), intensity(by_hand, stations=report)):
        np.testing.assert_allclose(same, intensity(by_hand, stations=table), atol=1e-4)


def test_the_origin_time_reaches_the_shakemap(box, ground, tmp_path):
    yure.run(telegram(box / "t.xml"), ground, output=tmp_path / "out", **QUICK | {"periods": [0.3, 1]})
    yure.export(tmp_path / "out", "shakemap", tmp_path / "grid")
    assert opened(tmp_path / "out").origin_time == "2030-01-01T16:10:00+09:00"
    assert 'event_timestamp="2030-01-01T07:10:00Z"' in (tmp_path / "grid/grid.xml").read_text("utf-8")
    assert yure.read_source(write(tmp_path / "s.toml", f"time = 2030-01-01T16:10:00\n{SCENARIO}")).time == TIME


def test_over_magnitude_8_is_mapped_only_with_its_stations(box, ground):
    report = telegram(box / "t.xml", ["6+"] * 4, size="８を超える巨大地震")
    with pytest.warns(yure.YureWarning, match="source-area"):
        assert "over 8" in yure.shake(report, ground, periods=[]).warnings
    with pytest.raises(yure.InputError, match="--mw"):
        yure.shake(report, ground, no_stations=True)
    assert "over 8" not in yure.shake(report, ground, mw=9, periods=[]).warnings


def test_an_inbox_is_followed(box, follow, tmp_path):
    main, aftershock = "20300101161000", "20300101161800"
    telegram(box / "z-first.xml", ["4"] * 4, issued=14, size="6.5")
    telegram(box / "a-later.xml")
    assert follow() == {main: "written"}
    assert (opened(tmp_path / "out" / main).magnitude, follow()) == (6.8, {main: "skipped"})

    telegram(box / "after.xml", ["3"] * 4, minute=18, issued=25, size="5.0")
    assert follow() == {main: "skipped", aftershock: "written"}
    assert 2.5 < at(opened(tmp_path / "out" / aftershock).intensity, 139.6, 35.851) < 3.5

    finer = "+35.8+139.6-20000/ +3551.0+13939.0-23000/"
    telegram(box / "revised.xml", [], issued=50, at=finer, size="7.0", title="顕著な地震の震源要素更新のお知らせ")
    assert follow() == {main: "written", aftershock: "skipped"}
    revised = opened(tmp_path / "out" / main)
    assert (revised.hypocentre_lon, revised.hypocentre_lat, revised.hypocentre_depth) == (139.65, 35.85, 23)
    assert (revised.magnitude, revised.stations_used) == (7, 4)

    telegram(box / "cancelled.xml", [], minute=18, issued=55, at="", info="取消")
    assert follow() == {main: "skipped", aftershock: "withdrawn"}
    assert [path.name for path in (tmp_path / "out").iterdir() if path.is_dir()] == [main]


def test_what_is_no_earthquake_here_is_skipped_with_a_note(box, follow):
    telegram(box / "drill.xml", status="訓練")
    telegram(box / "areas.xml", [], minute=11, at="", title="震度速報")
    telegram(box / "long-period.xml", ["7"], minute=12, title="長周期地震動に関する観測情報")
    write(box / "far.json", json.dumps([relayed([], minute=13, lon=120.5, kind="Foreign")]))
    with pytest.warns(yure.YureWarning) as caught:
        assert follow() == {}
    notes = " ".join(str(each.message) for each in caught)
    assert all(why in notes for why in ("a drill", "no hypocentre", "another kind", "distant"))
    with pytest.raises(yure.InputError, match="it is a drill"):
        yure.read_source(box / "drill.xml")


def test_a_half_written_report_does_not_hold_up_the_others(box, follow, tmp_path):
    write(box / "half.xml", telegram(box / "whole.xml").read_text("utf-8")[:300])
    with pytest.raises(yure.InputError, match="half.xml: not valid XML"):
        follow()
    assert (tmp_path / "out/20300101161000/shaking.nc").exists()


def test_a_growing_list_redoes_only_its_new_earthquakes(box, follow):
    entries = [relayed(issued=14, size=6.6), relayed(), {"code": 552, "issue": {}}]
    write(box / "history.json", json.dumps(entries))
    assert list(follow().values()) == ["written"]
    write(box / "history.json", json.dumps([relayed([30] * 4, minute=11, issued=22, size=6.0), *entries]))
    assert list(follow().values()) == ["skipped", "written"]


def test_one_earthquake_by_two_routes_is_one_map_and_two_in_a_minute_are_two(box):
    telegram(box / "t.xml")
    write(box / "p.json", json.dumps([relayed(issued=21, size=6.9)]))
    assert yure.scenarios(box)["magnitude"].tolist() == [6.9]
    telegram(box / "other.xml", issued=30, size="6.5", event="20300101161040")
    assert yure.scenarios(box)["magnitude"].tolist() == [6.9, 6.5]
    assert yure.read_source(box, event="20300101161040").magnitude == 6.5


def test_a_later_report_does_not_spoil_a_better_one(box):
    telegram(box / "first.xml")
    telegram(box / "no-depth", issued=21, at="+35.9+139.7/")
    assert yure.read_source(box).hypocentre == (139.6, 35.8, 20)
    telegram(box / "revised.txt", [], issued=30, size="7.0", title="顕著な地震の震源要素更新のお知らせ")
    telegram(box / "repeats.xml", issued=40)
    deleted = usgs(id="us1")
    deleted["properties"] |= {"status": "deleted", "updated": TIME.timestamp() * 1000 + 9e6}
    write(box / "usgs.json", json.dumps(deleted))
    assert yure.read_source(box).magnitude == 7


def test_a_map_goes_if_its_earthquake_is_moved_out_of_reach(box, ground, tmp_path):
    for issued, position, state in ((20, "+35.8+139.6-20000/", "written"), (30, "+43.0+145.0-20000/", "withdrawn")):
        telegram(box / f"{issued}.xml", issued=issued, at=position)
        assert list(yure.run(box, ground, output=tmp_path / "out", max_distance=50, **QUICK).values()) == [state]


def test_a_usgs_list_is_one_source_an_earthquake(tmp_path):
    features = [usgs(), usgs(139.7, mag=4.6, kind="mb"), usgs(-70, -30)]
    path = write(tmp_path / "query.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert yure.scenarios(path)[["lon", "magnitude", "points"]].values.tolist() == [[139.6, 6.8, 1], [139.7, 4.6, 1]]
    assert "mb 4.6 is taken as Mw" in yure.read_source(path, event="query-2").notes[0]


def test_two_earthquakes_are_never_mixed_as_stations(box):
    telegram(box / "main.xml")
    telegram(box / "after.xml", ["3"] * 4, minute=18)
    with pytest.raises(yure.InputError, match="2 earthquakes. Pick one with --event"):
        yure.read_stations(box)
    for event in ("2030-01-01T16:18", "2030-01-01T07:18Z"):
        assert yure.read_stations(box, event=event)["intensity"].tolist() == [3] * 4
    with pytest.raises(yure.InputError, match="no earthquake at"):
        yure.read_stations(box / "main.xml", event="2030-01-01T16:18")


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"minute": 30}, "at 2030-01-01T16:30"),
        ({"at": "+39.0+141.0-10000/"}, "km from"),
        ({"size": "5.0"}, "magnitude 5"),
    ],
)
def test_a_report_of_another_earthquake_is_refused(box, ground, tmp_path, report, message):
    fault = write(tmp_path / "s.toml", f'time = "2030-01-01T16:10:30"\n{SCENARIO}')
    with pytest.raises(yure.InputError, match=f"another earthquake.*{message}"):
        yure.shake(fault, ground, stations=telegram(box / "t.xml", **report))


def test_positions_are_the_finer_lists_unless_the_station_has_moved(box, tmp_path, monkeypatch):
    report = telegram(tmp_path / "t.xml")
    monkeypatch.setenv("YURE_CACHE", str(tmp_path / "cache"))
    with pytest.raises(yure.InputError, match="yure fetch stations"):
        yure.read_stations(report)
    (tmp_path / "cache").mkdir()
    cache = inbox(tmp_path / "cache/stations")
    listed = [{"name": NAMES[0], "lon": "139.61", "lat": "35.84"}, {"name": NAMES[1], "lon": "139.71", "lat": "35.91"}]
    write(cache / "stations.json", json.dumps(listed))
    lines = bulletins.station_table(STATIONS).splitlines()
    write(cache / "code_p.dat", "\n".join([lines[0], lines[1] + "203101010000", *lines[2:]]), "cp932")
    assert yure.read_stations(report)["lon"].tolist() == pytest.approx([139.61, 139.7, 139.5, 139.8])
    own = write(tmp_path / "own.csv", f"name,lat,lon\n{NAMES[2]},36.003,139.503\n")
    assert yure.read_stations(report, station_table=own)["lon"].tolist() == pytest.approx(
        [139.61, 139.7, 139.503, 139.8]
    )


def test_shakemaps_xml_stations(tmp_path):
    comps = '<comp name="HNE"><acc value="20" flag="0"/></comp><comp name="HNN"><pga value="5" flag="0"/></comp>'
    stations = "".join(
        f'<station code="{n}" lat="36" lon="139.7" netid="{n}">{comps}</station>' for n in ("BO", "DYFI")
    )
    found = yure.read_stations(write(tmp_path / "e_dat.xml", f"<shakemap-data>{stations}</shakemap-data>"))
    assert found["pga"].tolist() == pytest.approx([98.0665])


@pytest.mark.parametrize(
    ("text", "reason"),
    [("no,lon,lat\n1,139.4,35.7\n2,139.8,35.5\n", "no depths"), ("#,,\nseed,mag,rake\n0,7.0,90\n", "rupture CSV")],
)
def test_a_table_that_is_no_rupture_is_refused_for_its_reason(tmp_path, text, reason):
    with pytest.raises(yure.InputError, match=reason):
        yure.read_source(write(tmp_path / "table.csv", text))


def test_noto_2024(data, japan, tmp_path):
    options = {"station_table": data / "jma", "bbox": (136.5, 36.7, 137.5, 37.6), "periods": [], "formats": "nc"}
    main, aftershock = yure.run(data / "events/noto-2024", japan, output=tmp_path, **options)
    assert (opened(main).magnitude, opened(aftershock).magnitude) == (7.6, 6.1)
    # Suzu, Wajima, Anamizu and Nanao reported 6-lower or more, and so, days later, did silent Monzen.
    towns = at(opened(main).intensity, [137.26, 136.9, 136.91, 136.97, 136.77], [37.44, 37.39, 37.23, 37.04, 37.29])
    assert (towns >= 5.5).all()


def test_kumamoto_2016_shows_beppu(data, japan):
    shaking = yure.shake(data / "jma/i2016.zip", japan, event="2016-04-16T01:25", periods=[], bbox=(131, 33, 132, 33.5))
    assert shaking.intensity.sel(lon=slice(131.45, 131.52), lat=slice(33.34, 33.28)).max() > 5.45
