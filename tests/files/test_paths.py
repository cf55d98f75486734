"""Any legal path can be read, written, and written again."""

import ssl
import unicodedata

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import yure
from helpers import SCENARIO, WINDOWS, square, write
from yure.cli import wildcards
from yure.files import download

PIECES = [
    "a",
    "!",
    "#",
    "%",
    "%20",
    "[1]",
    "(2)",
    "{",
    " b",
    ";",
    "&",
    "'",
    "+",
    "=",
    "@",
    "~",
    "$x",
    ",",
    ".",
    "gpkg_",
]
PIECES += ["震度", "\u30d5\u309a", "é", "𠮷", ".zip!"] + ([] if WINDOWS else ["?", "?a=1", ":", "*", '"', "\\", "|"])
NAMES = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map(lambda pieces: "".join(pieces).strip(". ") + "x")
POINTS = gpd.GeoDataFrame({"name": ["学校"]}, geometry=[shapely.Point(139.6, 35.9)], crs=6668)
INPUTS, OUTPUTS = (
    (".csv", ".gpkg", ".shp", ".geojson", ".fgb", ".parquet"),
    (".csv", ".xlsx", ".gpkg", ".geojson", ".parquet"),
)


def saved_as(folder, stem, suffix, plain):
    """Written under a plain name and then moved, so that the test does not rest on the libraries' own paths."""
    if suffix == ".csv":
        write(plain / "p.csv", "name,lon,lat\n学校,139.6,35.9\n")
    else:
        (POINTS.to_parquet if suffix == ".parquet" else POINTS.to_file)(plain / f"p{suffix}")
    for part in list(plain.iterdir()):
        part.rename(folder / f"{stem}{part.suffix}")
    return folder / f"{stem}{suffix}"


@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(NAMES, NAMES, st.sampled_from(INPUTS), st.sampled_from(OUTPUTS))
@example("a!b", "c#d", ".shp", ".geojson")
@example("a;b", "gpkg_%41", ".gpkg", ".gpkg")
def test_tables_and_layers(results, tmp_path_factory, folder_name, stem, reads, writes):
    folder = tmp_path_factory.mktemp("paths") / folder_name
    folder.mkdir()
    points = saved_as(folder, stem, reads, tmp_path_factory.mktemp("plain"))
    before, output = set(folder.iterdir()), folder / "out" / f"{stem}{writes}"
    for _ in range(2):
        assert yure.sample(results, points, output)[["name", "mesh"]].to_numpy().tolist() == [["学校", "53396488"]]
        output.write_bytes(output.read_bytes())  # as a copy would, so that it is read and not known by its time
    if writes != ".csv" and writes != ".xlsx":
        assert yure.sample(results, output)["yure_mesh"].tolist() == ["53396488"]
    assert set(folder.iterdir()) == before | {output.parent}


@settings(max_examples=6, suppress_health_check=list(HealthCheck))
@given(NAMES)
@example("a!#%41[1];")
def test_sources_grounds_results_and_rasters(ground, tmp_path_factory, name):
    plain = tmp_path_factory.mktemp("plain")
    (folder := plain / name).mkdir()
    (folder / f"{name}.nc").write_bytes(ground.read_bytes())
    source = write(folder / f"{name}.toml", SCENARIO)
    for _ in range(2):
        yure.run(source, folder / f"{name}.nc", output=folder / name, periods=[], formats=["nc", "tif"])
    profile = {"width": 1, "height": 1, "count": 1, "dtype": "int16", "crs": "EPSG:6668"}
    with rasterio.open(
        plain / "r.tif", "w", transform=rasterio.Affine(0.01, 0, 139.6, 0, -0.01, 35.9), **profile
    ) as file:
        file.write(np.full((1, 1, 1), 70, "int16"))
    towns = gpd.GeoDataFrame(geometry=[square(40, 40, 80, 80)], crs=6668)
    found = yure.zones(folder / name, towns, exposure=(plain / "r.tif").rename(folder / f"{name}.tif"))
    assert found["exposed_total"].tolist() == [70]


@pytest.mark.skipif(WINDOWS, reason="two slashes there start a real share")
def test_a_path_that_starts_like_a_windows_share(results, tmp_path):
    POINTS.to_file(tmp_path / "p.gpkg")
    for _ in range(2):
        assert len(yure.sample(results, f"/{tmp_path}/p.gpkg", f"/{tmp_path}/o.gpkg")) == 1


def test_decomposed_kana_keep_their_marks_in_the_names_of_folders(ground, tmp_path):
    names = ["プレート", "ブレート"]
    files = [write(tmp_path / unicodedata.normalize("NFD", f"{name}.toml"), SCENARIO) for name in names]
    written = yure.run(files, ground, output=tmp_path / "o", periods=[], formats="nc", max_distance=10)
    assert [folder.name for folder in written] == [*names, "envelope"]


def test_on_windows_only_stars_in_inputs_are_wildcards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("plan1", "a[1].toml", "a1.toml"):
        write(tmp_path / name, "")
    typed = ["run", "a[1]*", "*1.toml", "plan[1]", "none*", "100%PATH%", "-o", "plan?"]
    assert wildcards.expanded(typed) == ["run", "a[1].toml", "a1.toml", *typed[3:]]


def test_downloads_have_root_certificates_where_python_has_none(monkeypatch):
    monkeypatch.setattr(ssl.SSLContext, "load_default_certs", lambda *_: None)
    assert download.trust.__wrapped__().cert_store_stats()["x509_ca"] > 50
