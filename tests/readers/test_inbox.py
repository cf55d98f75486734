"""However the reports of some earthquakes come, the maps end up the same."""

import json
import shutil
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import yure
from helpers import opened, write
from telegrams import Issued, inbox, maps_in

pytestmark = pytest.mark.filterwarnings("ignore::yure.YureWarning")
QUICK = {"periods": [], "formats": "nc", "bbox": (139.55, 35.8, 139.75, 35.95), "scheduler": "synchronous"}
MAIN = Issued(second=601)  # which began in the minute before it was detected
AFTERSHOCK = Issued(second=640, after=400, size=6.1, lon=139.7, classes=("5-", "4", "4", "4"))  # in the same minute
MISTAKE = Issued(second=1500, size=5.0, classes=("4", "3", "3", "3"))
RELAYED = [
    replace(MAIN, kind=51, after=90),
    replace(MAIN, kind=52, after=150, size=6.5),
    MAIN,
    replace(MAIN, after=700, size=6.9, classes=("6+", "6-", "5-", "5-")),
    AFTERSHOCK,
    MISTAKE,
]
NOT_RELAYED = [replace(MAIN, kind=61, after=7000, size=7.1), replace(MISTAKE, after=900, cancels=True)]
FILES = [(each, False) for each in RELAYED + NOT_RELAYED], [(each, True) for each in RELAYED]


@pytest.fixture
def box(tmp_path):
    return inbox(tmp_path / "inbox")


@pytest.fixture
def follow(box, ground, tmp_path):
    def run(*files, clear=False):
        for path in box.glob("2030*") if clear else ():
            path.unlink()
        for report, as_relay in files:
            report.save(box, as_relay=as_relay)
        yure.run(box, ground, output=tmp_path / "maps", **QUICK)
        return maps_in(tmp_path / "maps")

    return run


def _summary(folder):
    maps = {path.parent.name: opened(path) for path in folder.glob("*/shaking.nc")}
    return {
        name: (it.magnitude, it.origin_time, it.report, it.report_issued, it.intensity.values.tobytes())
        for name, it in maps.items()
    }


@pytest.fixture(scope="module")
def all_at_once(ground, tmp_path_factory):
    box = inbox(tmp_path_factory.mktemp("at-once"))
    for report, _ in FILES[0]:
        report.save(box)
    yure.run(box, ground, output=box / "maps", **QUICK)
    found = _summary(box / "maps")
    assert {name: each[:4] for name, each in found.items()} == {
        "20300101161001": (7.1, "2030-01-01T16:09:00+09:00", "VXSE61, VXSE53", "2030-01-01T18:06:41+09:00"),
        "20300101161040": (6.1, "2030-01-01T16:10:00+09:00", "VXSE53", "2030-01-01T16:17:20+09:00"),
    }
    return found


@settings(max_examples=30)
@given(data=st.data())
def test_any_order_repetition_split_or_mix_of_feeds_ends_in_the_same_maps(all_at_once, ground, tmp_path_factory, data):
    extra = data.draw(st.lists(st.sampled_from(FILES[0] + FILES[1]), max_size=12))
    files, box = data.draw(st.permutations(FILES[0] + extra)), inbox(tmp_path_factory.mktemp("inbox"))
    ends = {*data.draw(st.lists(st.integers(0, len(files) - 1), max_size=6)), len(files) - 1}
    is_watch = data.draw(st.booleans())
    for number, (report, as_relay) in enumerate(files):
        report.save(box, as_relay=as_relay).rename(box / f"r{number}.xml")
        if number in ends:
            if is_watch:
                yure.watch(ground, inbox=box, output=box / "maps", once=True, **QUICK)
            else:
                yure.run(box, ground, output=box / "maps", **QUICK)
            for path in box.glob("r*.xml") if data.draw(st.booleans()) else ():
                path.unlink()
    assert _summary(box / "maps") == all_at_once
    assert sorted(path.name for path in (box / "maps").glob("2*")) == sorted(all_at_once)


def test_a_relay_alone_gives_the_same_values_under_its_time(follow, tmp_path):
    assert follow((MAIN, True)) == {"20300101161000": 6.8}
    relayed = opened(tmp_path / "maps/20300101161000").intensity
    assert follow((MAIN, False), clear=True) == {MAIN.id: 6.8}
    assert opened(tmp_path / "maps" / MAIN.id).intensity.equals(relayed)


def test_a_relayed_aftershock_of_the_same_minute_does_not_replace_its_main_shock(follow):
    weak = replace(AFTERSHOCK, classes=("4",))
    assert sorted(follow((MAIN, True), (weak, True)).values()) == [6.1, 6.8]


def test_a_later_report_links_two_groups(follow):
    first, last = replace(MAIN, kind=52, after=100, size=6.0), replace(MAIN, after=900, size=7.4)
    assert len(follow((first, True), (last, True))) == 2
    assert list(follow((MAIN, True)).values()) == [7.4]


def test_a_cancellation_outlasts_its_file_and_takes_the_relay_too(follow):
    follow((replace(MAIN, kind=52, after=100), True), (MAIN, False))
    assert follow((replace(MAIN, after=900, cancels=True), False), clear=True) == {}
    assert follow((MAIN, False), clear=True) == {}


def test_a_report_that_is_corrected_in_its_file_counts_and_a_deleted_folder_forgets(follow, tmp_path):
    assert follow((MAIN, False)) == {MAIN.id: 6.8}
    for size in (6.2, 7.0):
        assert follow((replace(MAIN, size=size), False)) == {MAIN.id: size}
    shutil.rmtree(tmp_path / "maps" / MAIN.id)
    assert follow((replace(MAIN, after=100, size=6.0), False), clear=True) == {MAIN.id: 6.0}


def test_a_folder_from_a_release_without_records_is_taken_over(follow, box, ground, tmp_path):
    yure.run(MAIN.save(box, as_relay=True), ground, output=tmp_path / "maps/20300101161000", **QUICK)
    assert follow((MAIN, False)) == {MAIN.id: 6.8}


def test_quakeml_is_known_by_its_whole_id(box, ground, tmp_path):
    def event(public_id, second, size):
        position = "<latitude><value>35.8</value></latitude><longitude><value>139.6</value></longitude>"
        return (
            f'<event publicID="{public_id}"><origin><time><value>2030-01-01T00:00:{second}Z</value></time>{position}'
            f"<depth><value>20000</value></depth></origin><magnitude><mag><value>{size}</value></mag></magnitude></event>"
        )

    own = [("smi:local/ndk/A/event", "00", 7.4), ("smi:local/ndk/B/event", "05", 6.9), ("smi:local/x/A/event", 50, 6)]
    write(box / "a.xml", f"<quakeml>{''.join(event(*each) for each in own)}</quakeml>")
    write(box / "b.xml", f"<quakeml>{event('quakeml:eu.emsc/event/77', '01', 7.4)}</quakeml>")
    yure.run(box, ground, output=tmp_path / "maps", **QUICK)
    assert maps_in(tmp_path / "maps") == {"A": 7.4, "B": 6.9, "A-2": 6}


def test_no_bad_file_or_folder_stops_the_others(follow, box, tmp_path):
    with zipfile.ZipFile(box / "cut.zip", "w") as archive:
        archive.writestr("a.xml", MISTAKE.xml)
    (box / "cut.zip").write_bytes((box / "cut.zip").read_bytes()[:200])
    (tmp_path / "maps").mkdir()
    write(tmp_path / "maps" / MAIN.id, "a file in the way")
    with pytest.raises(yure.YureError, match="(?s)2 of 3 sources failed.*cut.zip.*this is a file"):
        follow((MAIN, False), (AFTERSHOCK, False))
    assert maps_in(tmp_path / "maps") == {AFTERSHOCK.id: 6.1}


def test_a_damaged_record_is_made_again_and_a_later_format_is_refused(follow, tmp_path):
    follow((MAIN, False))
    record = write(tmp_path / "maps" / MAIN.id / ".yure-earthquake.json", "{")
    assert follow() == {MAIN.id: 6.8}
    write(record, json.dumps(json.loads(record.read_text()) | {"format_version": 2}))
    with pytest.raises(yure.InputError, match="later format"):
        follow()


def test_reports_beside_a_map_are_read(follow, box, ground):
    (day := box / "day").mkdir()
    yure.run(MAIN.save(day), ground, output=day, station_table=box, **QUICK | {"formats": "nc,tif"})
    replace(MAIN, kind=52, after=900, size=7.4).save(inbox(day))
    assert follow() == {MAIN.id: 7.4}


def test_an_earthquake_abroad_that_was_felt_here_is_mapped(follow):
    assert follow((replace(MAIN, lon=121.9), False), (AFTERSHOCK, False)).keys() == {MAIN.id, AFTERSHOCK.id}


def test_a_correction_downwards_stays_with_its_telegram_and_goes_with_its_cancellation(follow, box):
    corrected = replace(MAIN, after=500, size=6.7, classes=("2",))
    for report, second in ((MAIN, "14:01"), (corrected, "18:21")):  # each relay is dated a little later
        write(box / f"2030{second[:2]}.json", report.relay.replace(f"16:{second}", f"16:{second[:3]}59"))
    assert follow((MAIN, False), (corrected, False)) == {MAIN.id: 6.7}
    assert follow((replace(MAIN, after=520, cancels=True), False)) == {}


@pytest.mark.parametrize("other", [{"size": 6.9, "classes": ("3",) * 4}, {"kind": 52}])
def test_a_weaker_relay_of_the_same_minute_does_not_replace_a_telegram(follow, other):
    assert follow((MAIN, False), (replace(AFTERSHOCK, **other), True))[MAIN.id] == 6.8


def test_a_users_copy_of_a_map_is_left_alone(follow, tmp_path):
    follow((MAIN, False))
    shutil.copytree(tmp_path / "maps" / MAIN.id, tmp_path / "maps/first")
    assert follow((replace(MAIN, after=900, size=7.0), False)) == {MAIN.id: 7, "first": 6.8}


def test_usgs_may_change_its_id_and_its_hypocentre_is_named_beside_jmas_stations(follow, box, tmp_path):
    for number, name in enumerate(("us1", "at2")):
        about = {
            "mag": 7 + number / 10,
            "magType": "mww",
            "time": 1893481798000,
            "updated": 1893490000000 + number * 1e6,
        }
        event = {"id": name, "geometry": {"type": "Point", "coordinates": [139.6, 35.8, 20]}}
        write(box / f"{name}.json", json.dumps(event | {"properties": about | {"ids": ",at2,us1," * number}}))
    assert follow((MAIN, False)) == {MAIN.id: 7.1}
    found = opened(tmp_path / "maps" / MAIN.id)
    assert (found.report, found.title[:5]) == ("USGS, JMA VXSE53", "埼玉県南部")
