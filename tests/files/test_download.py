import hashlib
import io
import json
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

import bulletins
import telegrams
import yure
from helpers import names, opened
from yure.cli import main
from yure.files import download
from yure.ground import cache


def zipped(name, text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, text)
    return buffer.getvalue()


MESH = zipped("Z-V4/mesh.csv", "#\n# CODE, JCODE, AVS, ARV, AVS_EB, AVS_REF\n5339000011,15,180.0,1.9,-,0\n")
RIVERS = zipped("r.geojson", '{"type": "LineString", "coordinates": [[139.0, 35.3], [139.0, 35.4]]}')
STATIONS = {
    "/code_p.zip": zipped("code_p.dat", bulletins.station_table(telegrams.STATIONS)),
    "/stations.json": json.dumps([{"name": telegrams.NAMES[0], "lon": "139.61", "lat": "35.84"}]).encode(),
}


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves the catalogue's files on loopback. `faults` says what goes wrong with each next request."""
    faults, requests, ranges = [], [], []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            ranges.append(self.headers["Range"])
            fault = faults.pop(0) if faults else None
            if fault == "silence":
                return time.sleep(0.6)
            usual = STATIONS.get(self.path, RIVERS if "W05" in self.path else MESH)
            body = {"page": b"<html>Sorry</html>", "other": RIVERS}.get(fault, usual)
            self.send_response(fault if isinstance(fault, int) else 206 if fault == "resumed" else 200)
            if fault == "resumed":
                self.send_header("Content-Range", f"bytes 40-{len(body) - 1}/{len(body)}")
                body = body[40:]
            if fault == 429:
                self.send_header("Retry-After", 7)
            self.send_header("Content-Length", len(body))
            self.end_headers()
            return self.wfile.write(body[:40] if fault == "cut" else body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        monkeypatch.setenv("YURE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setitem(cache.entry("mesh"), "sha256", hashlib.sha256(MESH).hexdigest())
        monkeypatch.setattr(download, "PAUSE", 0)
        monkeypatch.setattr(download, "TIMEOUT", 0.4)
        http.url, http.faults, http.requests = f"http://127.0.0.1:{http.server_port}", faults, requests
        http.ranges = ranges
        yield http
        http.shutdown()


def test_the_stations_are_fetched_anew_each_time_and_kept_if_that_fails(server, tmp_path):
    for _ in range(2):
        main(["fetch", "stations", "--mirror", server.url])
    assert server.requests == [*STATIONS] * 2
    server.faults += [None, *["other"] * 4]
    with pytest.raises(yure.DownloadError, match="not whole JSON"):
        yure.fetch("stations", mirror=server.url)
    placed = yure.read_stations(telegrams.telegram(tmp_path / "t.xml"))
    assert placed["lon"].tolist() == pytest.approx([139.61, 139.7, 139.5, 139.8])


def test_from_an_empty_cache_to_a_ground(server, tmp_path, capsys):
    with pytest.raises(yure.InputError, match="yure fetch mesh"):
        yure.build_ground()
    for name in ("mesh", "rivers", "mesh"):
        main(["fetch", name, "--mirror", server.url])
    assert "may not be redistributed" in capsys.readouterr().out
    assert len(server.requests) == len(set(server.requests)) == 48
    assert {"/W05-09_01_GML.zip", "/W05-08_13_GML.zip", "/W05-06_38_GML.zip", "/W05-07_47_GML.zip"} < set(
        server.requests
    )
    main(["ground", "-o", str(tmp_path / "g.nc")])
    assert names(opened(tmp_path / "g.nc").site_unit) == [["15b"]]


def test_passing_faults_are_tried_again(server):
    server.faults += ["cut", 503, "silence"]
    assert yure.fetch("mesh", mirror=server.url)[0].read_bytes() == MESH


@pytest.mark.parametrize(
    ("fault", "cause", "tries"),
    [("cut", "cut after 40", 4), ("page", "web page", 4), ("other", "checksum", 4), (404, "404", 1)],
)
def test_a_failure_leaves_no_file_and_says_what_to_do(server, tmp_path, fault, cause, tries):
    server.faults += [fault] * 4
    with pytest.raises(yure.DownloadError, match=f"{cause}.*by hand.*cache"):
        yure.fetch("mesh", mirror=server.url)
    assert len(server.requests) == tries
    assert not list((tmp_path / "cache/mesh").iterdir())


def test_a_cut_download_goes_on_from_where_it_stopped(server):
    server.faults += ["cut", "resumed"]
    assert yure.fetch("mesh", mirror=server.url)[0].read_bytes() == MESH
    assert server.ranges == [None, "bytes=40-"]


def test_retry_after_is_heeded(server, monkeypatch):
    waits = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=waits.append))
    server.faults += [429]
    assert yure.fetch("mesh", mirror=server.url)[0].read_bytes() == MESH
    assert waits == [7]
