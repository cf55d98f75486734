"""`yure watch`, against a feed on loopback and a folder."""

import json
import random
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

import yure
from feeds import serving
from helpers import WINDOWS, opened, write, yure_command
from telegrams import Issued, inbox, maps_in
from yure.readers.reports import feed

QUICK = {"periods": [], "formats": "nc", "bbox": (139.55, 35.8, 139.75, 35.95)}
MAIN = Issued()
SMALL = Issued(second=2000, size=3.5, classes=("3", "2", "1", "1"))
LATER = Issued(second=3000, size=4.8, classes=("4", "3", "3", "3"))
# The command, with a minute that lasts a tenth of a second.
HURRIED = """
import yure.cli
from yure.readers.reports import feed
from yure.workflows import watch
feed.INTERVAL_S, feed.PAUSE_S, watch.INDEX_INTERVAL_S = 0.1, 0.001, 0.5
yure.cli.main()
"""


@pytest.fixture
def server():
    with serving() as found:
        yield found


@pytest.fixture
def maps(tmp_path):
    return tmp_path / "maps"


@pytest.fixture
def box(tmp_path):
    return inbox(tmp_path / "inbox")


@pytest.fixture
def catch_up(server, ground, maps, box, monkeypatch):
    monkeypatch.setattr(feed, "PAUSE_S", 0.001)

    def run(**options):
        options = QUICK | ({} if "inbox" in options else {"feed": server.url}) | options
        yure.watch(ground, output=maps, once=True, station_table=box, **options)
        return maps_in(maps)

    return run


def index_of(maps):
    return json.loads((maps / "index.json").read_text("utf-8"))


def until(condition, process):
    deadline = time.monotonic() + 180
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def running(ground, maps, box, *more):
    arguments = ["--ground", ground, "-o", maps, "--station-table", box, "--formats", "nc", "--periods", "1", *more]
    command = [sys.executable, "-c", HURRIED, "watch", "--bbox", "139.55,35.8,139.75,35.95", *map(str, arguments)]
    with (maps.parent / "log").open("a") as log, subprocess.Popen(command, stdout=log, stderr=log) as process:
        try:
            yield process
        finally:
            process.kill()


def test_the_strong_come_first_and_the_index_is_newest_first(server, catch_up, maps, caplog):
    older = replace(LATER, second=100)
    server.publish(older, MAIN, SMALL, LATER)
    with caplog.at_level("INFO", "yure.watch"):
        assert catch_up() == {older.id: 4.8, MAIN.id: 6.8, LATER.id: 4.8}
    assert [line[7:21] for line in caplog.messages if line.startswith("mapped")] == [MAIN.id, LATER.id, older.id]
    rows = index_of(maps)["earthquakes"]
    assert [(row["id"], row["max_intensity"]) for row in rows] == [(LATER.id, "4"), (MAIN.id, "6-"), (older.id, "4")]
    assert rows[1]["report_issued"] == opened(maps / MAIN.id).report_issued == "2030-01-01T16:14:20+09:00"
    assert (maps / "telegrams" / SMALL.name).read_text("utf-8") == SMALL.xml


@pytest.mark.parametrize(("least", "count"), [("3", 3), (4.5, 1), ("5弱", 1), (6, 1), ("6+", 0)])
def test_the_threshold_is_a_class(server, catch_up, least, count):
    server.publish(MAIN, SMALL, LATER)
    assert len(catch_up(min_intensity=least)) == count


def test_a_map_from_an_estimate_goes_if_the_stations_say_less_and_others_stay(server, catch_up):
    server.publish(replace(SMALL, kind=52, size=6.0, after=100), replace(LATER, kind=52, size=3.0), MAIN)
    assert catch_up().keys() == {SMALL.id, MAIN.id}
    server.publish(SMALL)
    assert catch_up(min_intensity=7).keys() == {MAIN.id}


def test_a_map_covers_the_area_that_felt_it(server, catch_up, maps):
    server.publish(Issued(second=100, size=2.5, classes=("1",)), MAIN)
    catch_up(min_intensity=1, bbox=None)
    weak, strong = (opened(path).rrup for path in sorted(maps.glob("2*")))
    assert 25 < weak.max() < 100 and strong.count() == 160 * 160 - 30 * 40


def test_nothing_is_fetched_twice_and_an_unchanged_feed_is_not_sent_again(server, catch_up, maps):
    server.publish(MAIN)
    server.short.append(f"{server.root}/data/20300101000000_0_VFVO53_010000.xml")  # of a volcano
    catch_up(), catch_up()
    (maps / "telegrams" / MAIN.name).unlink()
    server.publish(LATER)
    assert len(catch_up()) == len(index_of(maps)["earthquakes"]) == 2
    assert [server.asked(part) for part in ("eqvol.xml", "eqvol_l", "/data/")] == [[200, 304, 200], [200], [200, 200]]


def test_the_long_feed_fills_a_gap_even_if_it_lags(server, catch_up, monkeypatch):
    monkeypatch.setattr(feed, "_LONG_FEED_RENEWAL_S", 0)
    server.publish(SMALL)
    catch_up()
    server.publish(MAIN, LATER, listed=1)
    whole, server.long = server.long, server.long[2:]
    assert catch_up().keys() == {LATER.id}
    server.long = whole
    assert catch_up().keys() == {LATER.id, MAIN.id}


def test_no_link_or_redirection_leaves_the_feeds_host(server, catch_up):
    with serving() as other:
        other.publish(MAIN, SMALL)
        server.publish(LATER, SMALL)
        server.short += [other.short[1], f"file:///{MAIN.name}"]
        server.fault, server.headers = lambda path: 302 * (SMALL.name in path) or None, {"Location": other.short[0]}
        with pytest.raises(yure.DownloadError, match="1 telegrams have not been fetched"):
            catch_up()
        assert other.answers == []


def test_the_feed_is_asked_once_a_minute_and_less_after_each_failure(server, tmp_path):
    client = feed.Feed(server.url, tmp_path, tmp_path / "state.json", lambda line: None)
    waits = []
    for status, headers in [(None, {}), (503, {}), (503, {}), (500, {}), (429, {"Retry-After": 3000}), (None, {})]:
        server.fault, server.headers = lambda _, status=status: status, headers
        client.look()
        waits.append(client.seconds_until_due)
    assert waits == pytest.approx([60, 60, 120, 240, 3000, 60], abs=10)


def test_a_broken_feed_is_shown_and_the_maps_stay(server, catch_up, maps):
    server.publish(MAIN)
    catch_up()
    before, server.fault = index_of(maps), lambda _: "junk"
    with pytest.raises(yure.DownloadError, match="not whole XML"):
        catch_up()
    assert index_of(maps) | {"problem": None} == before != index_of(maps)


def test_a_map_that_cannot_follow_its_report_says_so(catch_up, box, maps):
    MAIN.save(box)
    catch_up(inbox=box)
    later = replace(MAIN, after=900, size=7.2)
    write(box / later.name, later.xml.replace("町", "unknown"))
    LATER.save(box)
    with pytest.raises(yure.InputError, match="none of its stations"):
        catch_up(inbox=box)
    assert [row["status"] for row in index_of(maps)["earthquakes"]] == ["mapped", "outdated"]


def test_a_deleted_earthquake_leaves_the_index_of_a_running_watch(ground, maps, box):
    with running(ground, maps, box, "--inbox", box) as process:
        MAIN.save(box)
        until(lambda: " mapped " in (maps.parent / "log").read_text(), process)
        (box / MAIN.name).unlink()
        shutil.rmtree(maps / MAIN.id)
        until(lambda: (maps / "index.json").exists() and index_of(maps)["earthquakes"] == [], process)


def test_a_users_own_index_is_not_replaced(catch_up, maps):
    maps.mkdir()
    write(maps / "index.html", "<p>ours</p>")
    with pytest.raises(yure.InputError, match="index.html: this is not an earlier output"):
        catch_up()


@pytest.mark.skipif(WINDOWS, reason="Windows has no SIGTERM")
def test_a_running_watch_takes_a_file_once_it_is_whole_and_stops_cleanly(ground, maps, box):
    log = maps.parent / "log"
    with running(ground, maps, box, "--inbox", box) as process:
        write(box / MAIN.name, MAIN.xml[:200])
        until(lambda: "not valid XML" in log.read_text(), process)
        MAIN.save(box)
        for command in (["watch", "--inbox", box, "--once"], ["run", box]):
            assert "is running on this folder" in yure_command(*command, "--ground", ground, "-o", maps).stderr
        until(lambda: "mapped" in log.read_text(), process)
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0
    events = dict.fromkeys(line.split()[1] for line in log.read_text().splitlines())
    assert list(events) == ["watching", "failed", "mapped", "stopped"]


def _resident_mb(process):
    status = Path(f"/proc/{process.pid}/status")
    return int(status.read_text().split("VmRSS:")[1].split()[0]) / 1024 if status.exists() else 0


def test_a_replay_of_200_earthquakes_with_mishaps_and_a_kill_loses_none_and_doubles_none(server, ground, maps, box):
    rng = random.Random(0)
    earthquakes = [replace(LATER, second=100 * number, size=4.5 + number % 20 / 10) for number in range(200)]
    mishaps = [None] * 17 + ["cut", 500, 503]
    server.fault = lambda path: rng.choice(mishaps + ["junk"] * ("feed" in path))

    def publish(some):
        server.publish(*(r for each in some for r in (replace(each, kind=51, after=90), each)), listed=30)

    def has_mapped(count):
        return lambda: len(list(maps.glob("*/shaking.nc"))) >= count

    publish(earthquakes[:60])
    with running(ground, maps, box, "--feed", server.url) as process:
        until(has_mapped(25), process)
    publish(earthquakes[60:100])
    with running(ground, maps, box, "--feed", server.url) as process:
        until(has_mapped(100), process)
        early = _resident_mb(process)
        for start in range(100, 200, 10):
            publish(earthquakes[start : start + 10])
            until(has_mapped(start + 10), process)
        until(lambda: [row["status"] for row in index_of(maps)["earthquakes"]] == ["mapped"] * 200, process)
        assert _resident_mb(process) - early < 25
    assert maps_in(maps) == {each.id: each.size for each in earthquakes}
    assert {outcome for _, outcome, _ in server.answers} >= {"cut", "junk", 500, 503}
    fetched = Counter(path for path, outcome, _ in server.answers if outcome == 200 and "/data/" in path)
    assert len(fetched) == 400 and fetched.total() <= 401  # the kill may have come during one
