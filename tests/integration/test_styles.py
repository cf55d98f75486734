"""The layers of sample, zones, damage and export, as real QGIS colours them."""

import warnings
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import yure
from helpers import SOUTH, WEST, centre, in_qgis, square, write

NEAR, FAR, AT_SEA = centre(SOUTH + 60, WEST + 50), centre(SOUTH + 150, WEST + 150), (145.0, 35.0)


@pytest.fixture
def houses():
    lon, lat = zip(NEAR, FAR, AT_SEA, strict=True)
    return pd.DataFrame({"lon": lon, "lat": lat, "intensity": 0, "structure": "wood", "year": 1950, "count": 10**6})


def test_each_feature_takes_the_colour_of_its_class(results, houses, tmp_path):
    towns = gpd.GeoDataFrame(
        {"status": ["a", "b"]}, geometry=[square(50, 40, 20, 20), square(140, 140, 20, 20)], crs=6668
    )
    towns.to_file(tmp_path / "towns.shp")
    roads = gpd.GeoDataFrame(geometry=[shapely.LineString([NEAR, FAR])], crs=6668)
    points = yure.sample(results, houses, tmp_path / "points.gpkg")
    lines = yure.sample(results, roads, tmp_path / "roads.geojson")
    zones = yure.zones(results, tmp_path / "towns.shp", tmp_path / "zones.gpkg")
    chances = yure.damage(results, houses, tmp_path / "chances.gpkg")["p_total_collapse"]
    counts = yure.damage(results, houses, tmp_path / "counts.gpkg", zones=towns)["expected_total_collapse"]
    yure.export(results, "contours", tmp_path / "contours.gpkg")

    names = ("points.gpkg|layername=points", "roads.geojson", "zones.gpkg", "chances.gpkg", "counts.gpkg")
    shown = in_qgis(
        Path(__file__).with_name("style_probe.py"), *(tmp_path / name for name in (*names, "contours.gpkg"))
    )
    assert shown[0] == [*points["jma_class"][:2], "no value"]  # by our intensity, and not by the user's own
    assert shown[1] == list(lines["jma_class_max"])
    assert shown[2] == list(zones["jma_class_max"])
    assert (chances[0] > 0.01, chances[1] < 0.01, counts[0] > 1000, counts[1] < 1) == (True,) * 4
    assert (shown[3][0] != "< 1 %", shown[3][1:], shown[4]) == (True, ["< 1 %", "no value"], ["≥ 1000", "< 1"])
    assert shown[5] == list(gpd.read_file(tmp_path / "contours.gpkg")["jma_class"])


def test_a_users_own_style_is_kept_and_a_table_gets_none(results, houses, tmp_path):
    mine = write(tmp_path / "a.qml", "<qgis/>")
    yure.sample(results, houses, tmp_path / "a.gpkg")
    yure.sample(results, houses, tmp_path / "b.csv")
    assert mine.read_text("utf-8") == "<qgis/>"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.gpkg", "a.qml", "b.csv"]


def test_a_style_that_another_file_needs_is_warned_of(results, houses, tmp_path):
    yure.sample(results, houses, tmp_path / "a.gpkg")
    with warnings.catch_warnings(record=True, action="always") as said:
        yure.sample(results, houses, tmp_path / "a.geojson")
    assert not [each for each in said if "share the style" in str(each.message)]
    with pytest.warns(yure.YureWarning, match="share the style a.qml"):
        yure.damage(results, houses, tmp_path / "a.parquet")


def test_an_empty_point_is_written_and_several_points_in_one_are_warned_of(results, tmp_path):
    points = gpd.GeoDataFrame(geometry=[shapely.MultiPoint([NEAR, FAR]), shapely.Point()], crs=6668)
    with pytest.warns(yure.YureWarning, match="several points"):
        yure.sample(results, points, tmp_path / "a.geojson")
    assert gpd.read_file(tmp_path / "a.geojson")["status"].tolist() == ["inside", "outside"]


def test_a_users_layer_and_ours_in_other_units_get_a_ramp_over_their_own_range(ground, scenario, tmp_path):
    shaking = yure.shake(scenario, ground, periods=1)
    in_g = (shaking.pga / 980.665).assign_attrs(units="g")
    yure.write(shaking.assign(pga=in_g, ratio=shaking.avs30 / 1e4, flat=shaking.avs30 * 0), tmp_path, formats="tif")

    def edges(name):
        items = ElementTree.parse(tmp_path / f"{name}.qml").iter("item")
        return [float(item.get("value")) for item in items][:-1]

    # AVS30 runs from 160 to 775.5, and QGIS's items end just below each edge.
    assert edges("ratio") == pytest.approx([0.016 + 0.06155 * step / 8 for step in range(1, 8)], abs=1e-4)
    assert float(in_g.min()) < edges("pga")[0] < edges("pga")[-1] < float(in_g.max())
    assert edges("pgv") == pytest.approx([0.5, 1, 2, 5, 10, 20, 40, 60, 100, 150])
    assert len(set(edges("flat"))) == 7
