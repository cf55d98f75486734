import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import yure
from helpers import SOUTH, WEST, centre
from yure.conditioning.source_area import Thresholds, _largest_cluster
from yure.grid import geodesy


@pytest.fixture
def inputs(tmp_path):
    """A flat plate 30 km down, and the intensities of Mw 8 on one point of it, at stations on loam of AVS30 300."""
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(1392, 1406) / 10, np.arange(356, 367) / 10))
    pd.DataFrame({"lon": lon, "lat": lat, "depth": -30.0}).to_csv(tmp_path / "plate.csv", index=False)
    lon, lat = centre(
        *(axis.ravel() for axis in np.meshgrid(SOUTH + np.arange(32, 160, 8), WEST + np.array([10, 50, 90, 130])))
    )
    km = np.linalg.norm(geodesy.to_xyz(lon, lat) - geodesy.to_xyz(139.8, 36.1, 30), axis=-1) - 5
    log_pgv = 0.58 * 8 + 0.0038 * 30 - 0.02 - 1.29 - np.log10(km + 28) - 0.002 * km + 1.83 - 0.66 * np.log10(300)
    return pd.DataFrame({"lon": lon, "lat": lat, "intensity": 2.30 + 2.01 * log_pgv}), tmp_path / "plate.csv"


def test_the_papers_radius():
    assert Thresholds(8.0, 4.5, 10, 0.2, 50).radius == pytest.approx(108, abs=1)


def test_a_known_source_is_found_and_can_be_run(inputs, ground, tmp_path):
    reports, plate = inputs
    points = yure.source_area(reports.assign(time=np.arange(len(reports)) + 1), plate, ground, tmp_path / "out")
    area = points[points["in_area"]]
    assert ((area["lon"] == 139.8) & (area["lat"] == 36.1) & (area["ratio"] == 0)).any()
    assert geodesy.separation(area["lon"], area["lat"], 139.8, 36.1).max() < 20
    assert len(yure.read_source(tmp_path / "out/source.toml").points) == len(area)
    assert yure.shake(tmp_path / "out/source.toml", ground, stations=reports).stations_used == len(reports)
    steps = gpd.read_file(tmp_path / "out/steps.geojson")
    assert (steps["time"].tolist(), steps["points"].iloc[-1]) == ([20, 40, 60, 80], len(area))


def test_a_small_earthquake_invents_nothing(inputs, ground, tmp_path):
    reports, plate = inputs
    with pytest.raises(yure.InputError, match="too few strong stations"):
        yure.source_area(reports.assign(intensity=reports["intensity"] - 2), plate, ground, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_strays_are_those_far_from_the_main_area():
    assert _largest_cluster(geodesy.to_xyz(142, np.array([41, 37, 37.3, 37.6])), 50).tolist() == [
        False,
        True,
        True,
        True,
    ]


def test_the_papers_earthquakes(data, japan):
    def area(event):
        return yure.source_area(data / "events" / event / "intensity.csv", data / "plates", japan).query("in_area")

    tohoku, tokachi = area("tohoku-2011"), area("tokachi-oki-2003")
    assert 36.4 < tohoku["lat"].min() < 37.2  # off Fukushima
    assert 38.95 < tohoku["lat"].max() < 40  # off Iwate
    assert tohoku["lon"].max() < 142.86  # landward of the epicentre
    assert tokachi["lat"].min() > 41.78
    assert (tokachi["lon"].mean(), tokachi["lat"].mean()) == pytest.approx((144.2, 42.5), abs=0.2)
    with pytest.raises(yure.InputError, match="no source area"):
        area("chuetsu-oki-2007")
