import socket

import pytest
from hypothesis import settings

import yure
from helpers import SCENARIO, SHARED, SIDE, SOUTH, WEST, code, english_in, require, write
from yure.maps.metadata import Metadata
from yure.messages import Message, translated

pytest_plugins = ["browsing", "qgis_runs"]
settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def empty_cache(tmp_path_factory):
    """What a developer has fetched must not change a test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("YURE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """So that no mistake in a test can send a download to its real address."""
    resolve = socket.getaddrinfo

    def guarded(host, *more, **named):
        assert host in (None, "localhost", "127.0.0.1", "::1", "0.0.0.0", socket.gethostname()), f"a test named {host}"
        return resolve(host, *more, **named)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture(autouse=True)
def every_stored_warning_has_a_code(monkeypatch):
    """Whatever a test puts among the warnings of a ground or a map may be shown in another language."""
    lines, as_new = [], Metadata.as_new

    def recording(self, kind, title, warnings):
        made = as_new(self, kind, title, warnings)
        lines.extend(made.warnings if kind in ("ground", "shaking", "hazard") else [])
        return made

    monkeypatch.setattr(Metadata, "as_new", recording)
    yield
    assert [line for line in lines if not isinstance(line, Message)] == [], "add these to layers/messages.toml"
    assert [line for line in lines if english_in(translated(line, "ja"))] == []
    assert [line for line in lines if translated(str(line), "ja") != translated(line, "ja")] == [], "once stored"


@pytest.fixture(scope="session")
def data():
    require((SHARED / "data").is_dir(), "the real data is not in ../shared/data")
    return SHARED / "data"


@pytest.fixture(scope="session")
def japan(data, tmp_path_factory):
    path = tmp_path_factory.mktemp("japan") / "japan.nc"
    yure.build_ground(
        data / "mesh/Z-V3-JAPAN-AMP-VS400_M250.zip", path, rivers=data / "rivers/globalmap_jp22_rivers.geojson"
    )
    return path


@pytest.fixture(scope="session")
def ground(tmp_path_factory):
    """Stripes of five classes, eight cells wide."""
    folder, stripes = tmp_path_factory.mktemp("ground"), ["1p,775.5", "9,300", "13,160", "15,190", "17,195"]
    cells = [(row, col) for row in range(SIDE) for col in range(SIDE) if row >= 30 or col < 120]
    rows = "".join(f"{code(SOUTH + row, WEST + col)},{stripes[col // 8 % 5]}\n" for row, col in cells)
    yure.build_ground(write(folder / "mesh.csv", f"mesh,class,avs30\n{rows}"), folder / "ground.nc")
    return folder / "ground.nc"


@pytest.fixture(scope="session")
def scenario(tmp_path_factory):
    return write(tmp_path_factory.mktemp("scenario") / "test.toml", SCENARIO)


@pytest.fixture(scope="session")
def results(ground, scenario, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    yure.run(scenario, ground, output=folder, layers=["all"])
    return folder
