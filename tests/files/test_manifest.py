"""A folder gives its latest result, and nothing is replaced but yure's own earlier output."""

import json
import os
import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest

import yure
from helpers import SCENARIO, opened, snapshot, square, write

POINT = pd.DataFrame({"lon": [139.6], "lat": [35.8]})


def visible(folder):
    return {path.name for path in folder.iterdir() if path.is_file() and path.name[0] != "."}


@pytest.mark.parametrize("hidden", [None, shutil.ignore_patterns(".*")])
def test_a_copied_folder_behaves_like_the_original(results, ground, scenario, tmp_path, hidden):
    copy = shutil.copytree(results, tmp_path / "copy", copy_function=shutil.copyfile, ignore=hidden)
    shutil.copyfile(copy / "pga.tif", copy / "pga_kept.tif")
    yure.run(scenario, ground, output=copy, formats="nc", periods=1)
    assert visible(copy) == {"shaking.nc", "pga_kept.tif"}
    assert len(list(copy.glob("earlier-results-*/pga.tif"))) == (1 if hidden else 0)


def test_gdals_statistics_go_with_their_raster(ground, scenario, tmp_path):
    write(tmp_path / "pga.tif.aux.xml", "<PAMDataset/>")
    yure.run(scenario, ground, output=tmp_path, formats="tif", periods=1)
    assert "pga.tif.aux.xml" not in visible(tmp_path)


def test_a_map_that_the_user_saved_is_the_users(results, ground, scenario, tmp_path):
    opened(results).to_netcdf(tmp_path / "shaking.nc")
    with pytest.raises(yure.InputError, match="not an earlier result"):
        yure.run(scenario, ground, output=tmp_path, formats="nc", periods=1)


def test_a_list_with_no_checksums_is_still_read(ground, scenario, tmp_path):
    yure.run(scenario, ground, output=tmp_path, formats=["nc", "tif"], periods=1)
    content = json.loads((tmp_path / ".yure-shaking.json").read_text("utf-8"))
    content["files"] = {name: stamp[:2] for name, stamp in content["files"].items()}
    write(tmp_path / ".yure-shaking.json", json.dumps(content))
    yure.run(scenario, ground, output=tmp_path, formats="nc", periods=1)
    assert visible(tmp_path) == {"shaking.nc"}


def test_a_folder_of_two_results_asks_which(ground, scenario, tmp_path):
    yure.run([scenario, scenario], ground, output=tmp_path, formats="nc", periods=1)
    for formats in ("tif", "nc"):
        yure.run(scenario, ground, output=tmp_path, formats=formats, periods=1)
        with pytest.raises(yure.InputError, match="more than one result.*envelope"):
            yure.sample(tmp_path, POINT)


def test_the_input_ground_and_a_users_page_are_kept(results, ground, scenario, tmp_path):
    write(tmp_path / "report.html", "mine")
    for source, refused in ((ground, "shaking.nc"), (results / "shaking.nc", "report.html")):
        shutil.copyfile(source, tmp_path / "shaking.nc")
        with pytest.raises(yure.InputError, match=f"{refused}: this is not an earlier result"):
            yure.run(scenario, ground, output=tmp_path, formats=["nc", "html"], periods=1)
        assert (tmp_path / "shaking.nc").read_bytes() == source.read_bytes()
    assert (tmp_path / "report.html").read_text("utf-8") == "mine"


def test_a_geopackage_is_replaced_only_if_it_is_all_ours(results, tmp_path):
    for _ in range(2):
        yure.sample(results, POINT, tmp_path / "p.gpkg")
    gpd.GeoDataFrame(geometry=[square(1, 1)], crs=6668).to_file(tmp_path / "p.gpkg", layer="towns")
    with pytest.raises(yure.InputError, match="would destroy its layers .*towns"):
        yure.sample(results, POINT, tmp_path / "p.gpkg")
    assert len(pyogrio.list_layers(tmp_path / "p.gpkg")) == 2
    yure.sample(results, POINT, tmp_path / "q.gpkg")
    with closing(sqlite3.connect(tmp_path / "q.gpkg")) as package:
        package.execute("CREATE TABLE notes (text)")
    with pytest.raises(yure.InputError, match="would destroy its layers .*notes"):
        yure.sample(results, POINT, tmp_path / "q.gpkg")


@pytest.mark.parametrize("formats", ["nc", "nc,tif"])
def test_a_file_held_open_on_windows_leaves_the_old_run_whole(ground, scenario, tmp_path, monkeypatch, formats):
    yure.run(scenario, ground, output=tmp_path, formats="nc,tif", periods=1)
    before, replace = snapshot(tmp_path), os.replace

    def as_windows(source, target):
        if str(target).endswith("intensity.tif"):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_windows)
    with pytest.raises(yure.OutputError, match="intensity.tif: .*close it"):
        yure.run(scenario, ground, output=tmp_path, formats=formats, periods=1, mw=7.5)
    assert snapshot(tmp_path) == before


def test_outputs_name_inputs_without_their_folders(ground, scenario, tmp_path):
    (private := tmp_path / "my private folder").mkdir()
    stations = write(private / "s.csv", "lon,lat,pga,flag\n139.6,35.9,300,0\n139.7,35.9,200,0\n139.8,35.9,100,1\n")
    yure.run(scenario, ground, output=tmp_path / "out", stations=stations, periods=1)
    written = b"".join(snapshot(tmp_path / "out").values())
    assert b"entries of s.csv are flagged" in written
    assert b"private folder" not in written


def test_the_outline_of_a_vertical_plane_is_valid(results):
    outline = gpd.read_file(results / "rupture.geojson").geometry[0]
    assert outline.is_valid
    assert outline.exterior.is_ccw
    assert outline.bounds == pytest.approx((139.6, 35.8, 139.6, 35.98), abs=1e-3)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "geojson", "parquet"])
def test_a_named_table_is_replaced_only_if_it_is_ours(results, tmp_path, suffix):
    points = gpd.GeoDataFrame({"status": ["open"]}, geometry=gpd.points_from_xy([139.7], [35.7]), crs=6668)
    ours, theirs = tmp_path / f"ours.{suffix}", tmp_path / f"theirs.{suffix}"
    yure.sample(results, points, ours)
    yure.zones(results, gpd.GeoDataFrame(geometry=[square(50, 50)], crs=6668), ours)
    yure.sample(results, points.assign(name="A"), ours)
    getattr(points, {"xlsx": "to_excel", "geojson": "to_file"}.get(suffix, f"to_{suffix}"))(theirs)
    for content in (theirs.read_bytes(), b"\x83\x81\x83\x82\x00"):
        theirs.write_bytes(content)
        with pytest.raises(yure.InputError, match="not an earlier output"):
            yure.sample(results, points, theirs)
        assert theirs.read_bytes() == content


def test_a_column_that_the_user_added_is_not_lost(results, tmp_path):
    path, towns = tmp_path / "towns.csv", gpd.GeoDataFrame(geometry=[square(50, 50)], crs=6668)
    for field in ("people", "houses"):
        yure.zones(results, towns, path, exposure=POINT.assign(**{field: 5}), exposure_field=field)
    for table in (pd.read_csv(path).assign(notes="mine"), pd.DataFrame({"status": ["city"], "land_km2": [4]})):
        table.to_csv(path, index=False)
        with pytest.raises(yure.InputError, match="not an earlier output"):
            yure.zones(results, towns, path)


def test_a_second_geometry_is_written_as_text(results, tmp_path):
    towns = gpd.GeoDataFrame(geometry=[square(50, 50)], crs=6668).assign(hall=gpd.points_from_xy([139.7], [35.7]))
    yure.zones(results, towns, tmp_path / "towns.gpkg")
    assert gpd.read_file(tmp_path / "towns.gpkg")["hall"].tolist() == ["POINT (139.7 35.7)"]


def test_a_ground_or_a_model_replaces_only_its_own_kind(results, tmp_path):
    mesh = write(tmp_path / "mesh.csv", "mesh,class,avs30\n53394611,9,300\n")
    records = pd.DataFrame({"event": [1] * 5 + [2] * 5, "mj": [6] * 5 + [7] * 5, "distance": range(10, 110, 10)})
    records["pga"] = 10 ** (records["mj"] / 2) / records["distance"]
    for _ in range(2):
        yure.build_ground(mesh, tmp_path / "ground.nc", classes="paper")
        yure.fit_attenuation(records, tmp_path / "model.toml")
    with pytest.raises(yure.InputError, match="not an earlier output"):
        yure.build_ground(mesh, results / "shaking.nc", classes="paper")
    with pytest.raises(yure.InputError, match="not an earlier output"):
        yure.fit_attenuation(records, write(tmp_path / "scenario.toml", SCENARIO))


def test_a_column_added_to_a_geopackage_is_not_lost(results, tmp_path):
    points, output = pd.DataFrame({"lon": [139.6], "lat": [35.8]}), tmp_path / "o.gpkg"
    yure.sample(results, yure.sample(results, points), output)
    yure.sample(results, points, output)
    with closing(sqlite3.connect(output)) as package:
        package.execute("ALTER TABLE o ADD COLUMN note TEXT")
    with pytest.raises(yure.InputError, match="its columns note"):
        yure.sample(results, points, output)


def test_without_the_list_a_file_that_only_has_a_results_name_is_copied_first(ground, scenario, tmp_path):
    options = {"output": tmp_path, "periods": [], "formats": ["nc", "qgis"], "max_distance": 10}
    yure.run(scenario, ground, **options)
    (tmp_path / ".yure-shaking.json").unlink()
    write(tmp_path / "rupture.geojson", "mine")
    yure.run(scenario, ground, **options)
    assert [path.read_text() for path in tmp_path.glob("earlier-results-*/rupture.geojson")] == ["mine"]
