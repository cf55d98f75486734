"""The QGIS plugin, in real QGIS."""

import json
import zipfile

import geopandas as gpd
import pytest
import shapely

import telegrams
import yure
from helpers import SOUTH, WEST, at, centre, code, opened, square, write, yure_command

PLANE_9 = 6677


def layer(path, geometries, crs=6668, **fields):
    gpd.GeoDataFrame(fields, geometry=geometries, crs=crs).to_crs(PLANE_9).to_file(path)
    return path


def test_the_ground_is_prepared(qgis, tmp_path):
    mesh = write(tmp_path / "メッシュ 1.csv", f"mesh,class,avs30\n{code(SOUTH, WEST)},9,321\n")
    qgis.run("ground", MESH=mesh, OUTPUT=tmp_path / "g.nc")
    assert float(opened(tmp_path / "g.nc").avs30.max()) == 321


def test_a_drawn_fault_is_sized_by_the_recipe_and_dips_to_the_right(qgis, ground, tmp_path):
    """40 km by 18 km is Mw 6.9 in the national model's tables. Plane IX's central meridian runs due north."""
    lines = [shapely.LineString([(0, -20_000), (0, 0), (0, 0), (0, 20_000)]), shapely.LineString([(0, 0), (9_000, 0)])]
    parameters = {"FAULT": layer(tmp_path / "f.gpkg", lines, PLANE_9), "DIP": 45, "WIDTH": 18, "GROUND": ground}
    assert "has 2 lines" in qgis.run("fault", succeeds=False, OUTPUT=tmp_path / "o", **parameters)
    answer = qgis.probe("fault", parameters | {"OUTPUT": tmp_path / "o"}, select_first_of="FAULT")
    assert answer["loaded"] == {
        "intensity": "singlebandpseudocolor",
        "rupture": "singleSymbol",
        "borders": "singleSymbol",
        "cities": "labelled by en",
    }
    bounds = gpd.read_file(tmp_path / "o/rupture.geojson").to_crs(PLANE_9).total_bounds
    assert bounds == pytest.approx([0, -20_000, 18_000 / 2**0.5, 20_000], abs=120)
    assert opened(tmp_path / "o").attrs["magnitude"] == pytest.approx(6.9, abs=0.02)


def test_a_fault_on_the_tokyo_datum_is_shifted(qgis, ground, tmp_path):
    line = gpd.GeoSeries([shapely.LineString([(139.7, 35.7), (139.7, 35.9)])], crs=6668)
    line.to_crs(4301).to_crs(30169).to_file(tmp_path / "old.shp")
    qgis.run("fault", FAULT=tmp_path / "old.shp", DIP=45, GROUND=ground, OUTPUT=tmp_path / "o")
    assert gpd.read_file(tmp_path / "o/rupture.geojson").total_bounds[0] == pytest.approx(139.7, abs=2e-4)


def test_a_table_that_qgis_garbles_is_refused(qgis, results, tmp_path):
    houses = write(tmp_path / "b.csv", f"mesh,year,棟数\n{code(SOUTH + 60, WEST + 60)},1970,100\n", "cp932")
    parameters = {"RESULTS": results, "BUILDINGS": houses, "STRUCTURE": "wood", "OUTPUT": tmp_path / "o.gpkg"}
    assert "Shift_JIS" in qgis.run("damage", succeeds=False, **parameters)


def test_a_file_is_mapped_and_warnings_and_errors_are_passed_on(qgis, ground, tmp_path):
    source = write(tmp_path / "s.toml", 'mw = 9\ndepth = 20\ntype = "interface"\nepicentre = [140, 36]\n')
    assert "capped" in qgis.run("run", FILE=source, GROUND=ground, OUTPUT=tmp_path / "o")
    assert (tmp_path / "o/shaking.qgs").exists()
    write(source, "mw = 7\nepicentre = [140, 36]\n")
    assert (
        "depth" in qgis.run("run", succeeds=False, FILE=source, GROUND=ground, OUTPUT=tmp_path / "o").split("error")[1]
    )


def test_a_report_is_mapped_in_japanese_with_its_stations_and_more_options(qgis, ground, tmp_path):
    report = telegrams.telegram(telegrams.inbox(tmp_path / "in") / "r.xml")
    parameters = {"FILE": report, "GROUND": ground, "LANGUAGE": 1, "OPTIONS": '--periods\u3000"0.3, 1"'}
    answer = qgis.probe("run", parameters | {"OUTPUT": tmp_path / "o"})
    assert (answer["loaded"]["観測点"], answer["loaded"]["市区町村名"]) == ("categorizedSymbol", "labelled by ja")
    assert (opened(tmp_path / "o").stations_used, opened(tmp_path / "o").period.values.tolist()) == (4, [0.3, 1])
    assert "都道府県界" in (tmp_path / "o/shaking.qgs").read_text(encoding="utf-8")


def test_a_second_run_into_one_folder_shows_the_second_earthquake(qgis, ground, tmp_path):
    report = telegrams.telegram(telegrams.inbox(tmp_path / "in") / "r.xml")
    source = write(tmp_path / "s.toml", 'mw = 7.4\ndepth = 10\ntype = "crustal"\nepicentre = [139.7, 35.8]\n')
    parameters, place = {"FILE": report, "GROUND": ground, "OUTPUT": tmp_path / "o"}, centre(SOUTH + 60, WEST + 60)
    first = parameters | {"OPTIONS": "--bbox 139.6,35.7,140,36"}
    answer = qgis.probe("run", first, again_with={"FILE": source, "OPTIONS": ""}, at=place)
    shown = answer["shown"]
    assert answer["west"]["intensity"] == pytest.approx(float(opened(tmp_path / "o").lon.min()) - 1 / 160)
    assert shown["intensity"] == pytest.approx(float(at(opened(tmp_path / "o"), *place).intensity))
    assert shown["rupture"]["magnitude"] == 7.4
    assert "stations" not in shown


def test_a_second_run_into_one_file_shows_its_rows_and_columns(qgis, results, tmp_path):
    first = layer(tmp_path / "a.gpkg", shapely.points([centre(SOUTH + 90, WEST + 20)]), height=[3.5])
    place = centre(SOUTH + 60, WEST + 60)
    second = layer(tmp_path / "b.gpkg", shapely.points([place]), floors=[2.5], area=[80.5])
    parameters = {"RESULTS": results, "POINTS": first, "OUTPUT": tmp_path / "o.gpkg"}
    (shown,) = qgis.probe("sample", parameters, again_with={"POINTS": second})["shown"].values()
    assert (shown["floors"], shown["pga"]) == (2.5, pytest.approx(float(at(opened(results), *place).pga), rel=1e-3))


def test_an_input_is_not_replaced(qgis, results, tmp_path):
    points = layer(tmp_path / "a.gpkg", shapely.points([centre(SOUTH + 90, WEST + 20), centre(SOUTH + 60, WEST + 60)]))
    yure.sample(results, points, tmp_path / "o.gpkg")
    parameters = {"RESULTS": results, "POINTS": tmp_path / "o.gpkg", "OUTPUT": tmp_path / "o.gpkg"}
    assert "is an input" in qgis.run("sample", succeeds=False, **parameters)
    assert not qgis.probe("sample", parameters, select_first_of="POINTS")["is_done"]
    assert len(gpd.read_file(tmp_path / "o.gpkg")) == 2


def test_an_earlier_map_is_not_loaded_in_place_of_several(qgis, ground, tmp_path):
    source = write(tmp_path / "s.toml", 'mw = 7\ndepth = 10\ntype = "crustal"\nepicentre = [139.7, 35.8]\n')
    yure.run(source, ground, output=tmp_path / "o", formats="tif", periods=[1])
    parameters = {"FILE": source, "GROUND": ground, "OPTIONS": "--periods 1 --formats tif tokyo"}
    assert qgis.probe("run", parameters | {"OUTPUT": tmp_path / "o"}) == {"is_done": True, "loaded": {}}


def test_opposed_parts_are_warned_of_and_the_dialog_is_not_overruled(qgis, ground, tmp_path):
    parts = shapely.MultiLineString([[(0, -20_000), (0, 0)], [(0, 20_000), (0, 0)]])
    parameters = {"FAULT": layer(tmp_path / "f.gpkg", [parts], PLANE_9), "DIP": 45, "GROUND": ground}
    assert "dip to opposite sides" in qgis.run("fault", OUTPUT=tmp_path / "o", **parameters)
    assert "Take --mw out" in qgis.run("fault", succeeds=False, OUTPUT=tmp_path / "o", OPTIONS="--mw 6", **parameters)


def test_an_error_names_the_users_layer(qgis, results, tmp_path):
    table = write(tmp_path / "my_sites.csv", "name,height\na,3\n")
    said = qgis.run("sample", succeeds=False, RESULTS=results, POINTS=table, OUTPUT=tmp_path / "o.gpkg")
    assert "error: my_sites" in said


def test_a_run_shows_its_progress_and_if_cancelled_writes_nothing(qgis, japan, tmp_path):
    """The small tiles and the extra layers make it long enough to have a progress bar on any machine."""
    parameters = {"SCENARIO": 4, "GROUND": japan, "OPTIONS": "--layers all --tile-size 16 --scheduler synchronous"}
    answer = qgis.probe("run", parameters | {"OUTPUT": tmp_path / "o"}, cancel_at_first_progress=True)
    assert answer == {"is_done": False, "loaded": {}}
    assert not (tmp_path / "o/shaking.nc").exists()


def test_selected_points_are_sampled_and_styled(qgis, results, tmp_path):
    places = [centre(SOUTH + 60, WEST + 60), centre(SOUTH + 90, WEST + 20)]
    points = layer(tmp_path / "p.gpkg", shapely.points(places), 名前=["甲", "乙"])
    gpd.read_file(points).assign(geom="text").to_file(points := tmp_path / "p.geojson")
    parameters = {"RESULTS": results, "POINTS": points, "OUTPUT": tmp_path / "o.gpkg"}
    assert qgis.probe("sample", parameters, select_first_of="POINTS")["loaded"] == {
        "Shaking at points": "graduatedSymbol"
    }
    (row,) = gpd.read_file(tmp_path / "o.gpkg").to_dict("records")
    assert list(row)[:3] == ["名前", "geom", "status"]
    assert (row["名前"], row["pga"]) == ("甲", pytest.approx(float(at(opened(results), *places[0]).pga), rel=1e-3))


def test_people_by_polygon_from_a_table_of_mesh_codes(qgis, results, tmp_path):
    towns = layer(tmp_path / "t.gpkg", [square(50, 50, 20, 20), square(100, 50, 20, 20)], town=["A", "B"])
    rows = f"KEY_CODE,people\n,人口（総数）\n{code(SOUTH + 60, WEST + 60)},700\n{code(SOUTH + 110, WEST + 60)},30\n"
    people = write(tmp_path / "people.csv", rows)
    qgis.run("zones", RESULTS=results, POLYGONS=towns, EXPOSURE=people, FIELD="people", OUTPUT=tmp_path / "o.gpkg")
    assert gpd.read_file(tmp_path / "o.gpkg")["exposed_total"].tolist() == [700, 30]


def test_building_damage_is_that_of_the_command(qgis, results, tmp_path):
    houses = layer(tmp_path / "b.gpkg", shapely.points([centre(SOUTH + 60, WEST + 60)]), 構造=["木造"])
    qgis.run("damage", RESULTS=results, BUILDINGS=houses, YEAR="昭和45年", OUTPUT=tmp_path / "o.gpkg")
    found, expected = gpd.read_file(tmp_path / "o.gpkg"), yure.damage(results, houses, year=1970)
    assert found["curve"].tolist() == ["wood 1961-1980"]
    assert found["p_half_or_worse"].tolist() == pytest.approx(expected["p_half_or_worse"].tolist())


def test_another_zip_is_not_replaced(tmp_path):
    with zipfile.ZipFile(tmp_path / "mine.zip", "w") as archive:
        archive.writestr("notes.txt", "mine")
    assert yure_command("qgis-plugin", "-o", tmp_path / "mine.zip").returncode == 2
    with zipfile.ZipFile(tmp_path / "mine.zip") as archive:
        assert archive.namelist() == ["notes.txt"]


def test_the_log_names_fields_and_one_earthquake_of_a_report_can_be_chosen(qgis, ground, tmp_path):
    reports = [telegrams.relayed(), telegrams.relayed(minute=30, issued=35, size=6.1)]
    file = write(telegrams.inbox(tmp_path / "in") / "two.json", json.dumps(reports))
    options = {"FILE": file, "GROUND": ground, "OPTIONS": "periods=1 max-distance=30"}
    assert "20300101163000" in qgis.run("run", **options, OUTPUT=tmp_path / "both").partition("give its time or ID")[2]
    qgis.run("run", **options, EVENT="2030-01-01T16:30", OUTPUT=tmp_path / "one")
    assert opened(tmp_path / "one").magnitude == 6.1
    log = qgis.run("run", succeeds=False, SCENARIO=1, OUTPUT=tmp_path)
    assert "Run “Set up” once" in log and "“Ground file, if not that of Set up”" in log and " --" not in log


def test_the_plugin_follows_qgiss_language(qgis, ground, scenario, tmp_path, monkeypatch):
    monkeypatch.setitem(qgis.environment, "LANG", "ja_JP.UTF-8")
    monkeypatch.setitem(qgis.environment, "LC_ALL", "ja_JP.UTF-8")
    answer = qgis.probe("run", {"FILE": scenario, "GROUND": ground, "OPTIONS": "max-distance=20", "OUTPUT": tmp_path})
    assert "震度" in answer["loaded"]
    assert [words for words in answer["words"] if words.isascii()] == []
