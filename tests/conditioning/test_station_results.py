"""The map keeps to what was observed, and drops only what a broken instrument would send."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import yure
from helpers import SOUTH, WEST, at, centre, opened
from yure.conditioning import intervals

SPOT = centre(SOUTH + 122, WEST + 122)


@pytest.fixture(scope="module")
def plain(ground, scenario):
    return yure.shake(scenario, ground, periods=[1]).compute()


@pytest.fixture
def stations(plain):
    """Every eighth cell, recording just what is predicted. The first is at SPOT."""
    row, col = (axis.ravel() for axis in np.meshgrid(np.arange(34, 160, 8), np.arange(2, 160, 8)))
    lon, lat = centre(SOUTH + row, WEST + col)
    cells = at(plain, lon, lat)
    frame = pd.DataFrame({"lon": lon, "lat": lat, "intensity": cells.intensity, "pga": cells.pga, "pgv": cells.pgv})
    return frame.iloc[np.argsort((row != 122) | (col != 122), kind="stable")].reset_index(drop=True).astype(float)


@pytest.fixture
def mapped(ground, scenario, tmp_path):
    def run(frame, **options):
        options = {"periods": [1], "formats": "nc", "component": "vector"} | options
        yure.run(scenario, ground, output=tmp_path, stations=frame, **options)
        return opened(tmp_path), pd.read_csv(tmp_path / "station_residuals.csv")

    return run


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (3, 3.5), (-9, -8), (1, np.inf), (-np.inf, -4), (25, 26)])
def test_the_moments_of_a_truncated_normal(low, high):
    found = intervals.truncated_normal(*np.array([[0.5], [4.0], [0.5 + 2 * low], [0.5 + 2 * high]]))
    assert np.ravel(found) == pytest.approx(stats.truncnorm.stats(low, high, 0.5, 2), rel=1e-5)


def test_a_strong_report_is_kept_and_raises_the_map_around_it(plain, stations, mapped):
    stations.loc[0, "intensity"] += 2.5
    shaking, table = mapped(stations[["lon", "lat", "intensity"]])
    rise = shaking.intensity - plain.intensity
    assert table["used"].all()
    assert float(at(rise, *SPOT)) == pytest.approx(2.5, abs=0.15)
    assert at(rise, SPOT[0], SPOT[1] + 0.025) > 0.3
    assert abs(at(rise, SPOT[0] - 0.4, SPOT[1])) < 0.05


@pytest.mark.parametrize(
    ("factors", "status"),
    [
        ({"pga": 12, "pgv": 12}, "used"),
        ({"pga": 12}, "outlier in pga"),
        ({"pgv": 0.03}, "outlier in pgv"),
        ({"pga": 100, "pgv": 90}, "outlier in pga"),
    ],
)
def test_only_what_looks_like_a_fault_is_dropped(stations, mapped, factors, status):
    for measure, factor in factors.items():
        stations.loc[0, measure] *= factor
    table = mapped(stations.drop(columns="intensity"))[1]
    assert table["status"][0].startswith(status[:10])
    assert table["used"][1:].all()


def test_a_dead_intensity_meter_is_dropped_and_a_strong_one_outlives_its_pga(stations, mapped):
    stations.loc[0, "intensity"] -= 3
    assert mapped(stations[["lon", "lat", "intensity"]])[1]["status"][0] == "outlier in intensity"
    stations.loc[0, ["intensity", "pga"]] = 5.8, 0.1
    shaking, table = mapped(stations)
    assert (table["status"][0], table["why"][0][:4]) == ("used", "pga:")
    assert (at(shaking.intensity, *SPOT) > 5.5, at(shaking.pga, *SPOT) > 20) == (True, True)


def test_a_class_is_an_interval(plain, stations, mapped):
    """The neighbours put the station near the top of class 4, so being told "4" does not pull it to 4.0."""
    stations = stations[["lon", "lat", "intensity"]]
    stations = stations.assign(intensity=(stations["intensity"] + 4.4 - stations["intensity"][0]).round(2).astype(str))
    stations.loc[0, "intensity"] = np.nan
    shaking, _ = mapped(stations.assign(震度階級=["4", *[""] * (len(stations) - 1)]))
    assert 4.15 < at(shaking.intensity, *SPOT) < 4.45


@pytest.mark.parametrize("neighbours", [3.8, 5.6])
def test_an_unreported_station_is_a_lower_bound(stations, mapped, tmp_path, neighbours):
    stations = stations[["lon", "lat"]].assign(
        intensity=(stations["intensity"] + neighbours - stations["intensity"][0]).clip(upper=7).round(2).astype(str)
    )
    stations.loc[0, "intensity"] = "震度５弱以上未入電"
    with pytest.warns(yure.YureWarning, match="at least 5-lower.*silent"):
        shaking, table = mapped(stations.assign(station=["silent", *range(1, len(stations))]), formats=None)
    assert float(at(shaking.intensity, *SPOT)) == pytest.approx(max(neighbours, 4.55), abs=0.12)
    drawn = json.loads((tmp_path / "stations.geojson").read_text("utf-8"))["features"][0]["properties"]
    assert (drawn["status"], drawn["observed_class"], table["used"][0]) == ("lower bound", "5- or more", True)


def test_a_higher_bound_and_a_station_at_sea_are_told_as_they_are(mapped):
    stations = pd.DataFrame({"lon": [SPOT[0], 145.0], "lat": [SPOT[1], 35.0], "intensity": [">=6+", "4.2"]})
    with pytest.warns(yure.YureWarning) as said:
        _, table = mapped(stations.assign(station=["town", "seabed"]))
    text = "\n".join(str(each.message) for each in said)
    assert ("only a lower bound" in text, "5-lower" in text, "left out: seabed" in text) == (True, False, True)
    assert table["observed_class"].tolist() == ["6+ or more", "4"]


def test_lower_bounds_alone_make_a_map(mapped):
    shaking, _ = mapped(pd.DataFrame({"lon": [SPOT[0]], "lat": [SPOT[1]], "震度": ["5弱以上未入電"]}))
    assert at(shaking.intensity, *SPOT) > 4.5


@pytest.mark.parametrize("wrong", [{"intensity": [6.3, 5.1, 6.0]}, {"pga": [0.004, 0.003, 0.005]}, {"pga": [0.3] * 3}])
def test_wrong_stations_are_refused_however_far_away(ground, tmp_path, wrong):
    source = yure.read_source("kumamoto-2016" if "intensity" in wrong else "chuetsu-oki-2007")
    far = pd.DataFrame({"lon": [140.1, 140.2, 140.3], "lat": [35.5, 35.5, 35.5], **wrong})
    with pytest.raises(yure.InputError, match="Check the units.*of this earthquake"):
        yure.shake(source, ground, stations=far)


def test_one_wrong_input_among_good_ones_is_refused(stations, mapped):
    with pytest.raises(yure.InputError, match="below the prediction"):
        mapped([stations[5:], stations[:5][["lon", "lat"]].assign(pga=stations["pga"][:5] / 980)])


def test_many_rows_at_few_places_are_averaged_first(stations, mapped):
    stations = stations[["lon", "lat", "pga"]]
    rows = pd.concat([stations.assign(pga=stations["pga"] * 10**offset) for offset in np.linspace(-0.2, 0.2, 100)])
    np.testing.assert_allclose(mapped(rows)[0].pga, mapped(stations)[0].pga, rtol=1e-3)
