import numpy as np
import pandas as pd
import pytest

import yure
from helpers import SOUTH, WEST, at, centre, opened
from yure.conditioning import kriging, validation
from yure.conditioning.field import Field
from yure.grid import geodesy
from yure.models import Sites, correlation


@pytest.fixture(scope="module")
def plain(ground, scenario):
    return yure.shake(scenario, ground, periods=[0.3, 0.5, 1], layers=["sigma"], intensity_model="own").compute()


@pytest.fixture
def stations(plain):
    """In the western half, recording just what is predicted, in the model's component."""
    rng = np.random.default_rng(1)
    lon, lat = centre(SOUTH + rng.choice(160, 70, replace=False), WEST + rng.integers(0, 70, 70))
    cells = at(plain, lon, lat)
    columns = {"pga": cells.pga, "sa(0.3)": cells.sa[0], "sa(1.0)": cells.sa[2], "intensity": cells.intensity}
    return pd.DataFrame({"station": [f"s{n}" for n in range(70)], "lon": lon, "lat": lat, **columns})


@pytest.fixture
def conditioned(ground, scenario, tmp_path):
    def run(frame, **options):
        frame.to_csv(tmp_path / "stations.csv", index=False)
        options = {"periods": [0.3, 0.5, 1], "formats": ["nc"], "intensity_model": "own", **options}
        yure.run(scenario, ground, output=tmp_path, stations=tmp_path / "stations.csv", component="vector", **options)
        return opened(tmp_path)

    return run


def test_the_events_bias_is_removed_everywhere_and_at_other_periods(plain, stations, conditioned):
    stations[["pga", "sa(0.3)", "sa(1.0)"]] *= 2
    shaking = conditioned(stations.drop(columns="intensity"))
    for ratio in (shaking.pga / plain.pga, shaking.sa / plain.sa):
        assert 1.85 < ratio.min() < ratio.max() < 2.1
    sigma = shaking.sigma_sa.sel(lat=36, method="nearest")
    assert sigma[0, 30] < sigma[0, -1] < 0.392  # among the stations, far from them, and with none
    assert sigma[0, 30] / 0.392 < sigma[1, 30] / 0.405  # observed, and not


def test_outliers_are_listed_and_left_out(plain, stations, conditioned, tmp_path):
    stations.loc[5, "pga"] *= 100
    twins = pd.concat(
        [
            stations,
            stations.iloc[[9, 9]].assign(station=["twin", "triplet"]),
            stations.iloc[[0]].assign(station="sea", lon=140.9, lat=35.4),
        ]
    )
    with pytest.warns(yure.YureWarning, match="1 stations are outliers and are left out: s5"):
        shaking = conditioned(twins, formats=None)
    np.testing.assert_allclose(shaking.pga, plain.pga, rtol=0.01)
    status = pd.read_csv(tmp_path / "station_residuals.csv").set_index("station")["status"]
    assert (status["s5"], status["sea"], (status == "used").sum()) == ("outlier in pga", "off the land", 71)


def test_intensity_alone_moves_every_measure(plain, stations, conditioned):
    shaking = conditioned(stations[["lon", "lat"]].assign(intensity=stations["intensity"] + 0.6))
    assert float((shaking.intensity - plain.intensity).mean()) == pytest.approx(0.6, abs=0.03)
    assert 1.5 < (shaking.pgv / plain.pgv).mean() < 10 ** (0.6 / 2.2)


def test_one_station_pulls_the_map_most_where_it_stands(plain, stations, conditioned):
    one = stations.iloc[[3]][["lon", "lat", "pga"]].assign(pga=lambda frame: frame["pga"] * 3)
    ratio = conditioned(one).pga / plain.pga
    assert 1.2 < ratio[0, -1] < at(ratio, *one.iloc[0, :2]) < 3


@pytest.mark.parametrize("model", ["own", "yure2027"])
def test_a_conditioned_map_does_not_depend_on_tiles_box_or_periods(stations, conditioned, model):
    stations[["pga", "sa(0.3)", "sa(1.0)"]] *= np.random.default_rng(2).lognormal(0, 0.4, (70, 3))
    whole, part = (
        conditioned(stations, intensity_model=model),
        conditioned(stations, tile_size=32, bbox=(139.5, 35.7, 140.4, 36.3), periods=[0.5], intensity_model=model),
    )
    for name in ("sa", "intensity", "sigma_pga"):
        np.testing.assert_allclose(part[name], whole[name].reindex_like(part[name]), rtol=1.1e-3)


def test_values_in_g_are_caught(stations, conditioned):
    with pytest.raises(yure.InputError, match="Check the units"):
        conditioned(stations[["lon", "lat"]].assign(pga=stations["pga"] / 980))


def test_the_fast_field_is_textbook_kriging():
    rng = np.random.default_rng(3)
    (lon, lat), (x, y) = rng.uniform((139, 35), (141, 37), (2, 150, 2)).transpose(0, 2, 1)
    xyz, z, nugget = geodesy.to_xyz(lon, lat), rng.normal(size=(1, 150)), np.full(150, correlation.NUGGET)
    covariance, towards = (correlation.spatial(geodesy.pairwise(points, xyz)) for points in (xyz, geodesy.to_xyz(x, y)))
    places = Sites(x, y, np.ones(150, int), np.full(150, 300.0))  # one unit, so its offset is a constant
    site, one = kriging.site_features(places, np.zeros((1, 150))), np.ones((1, 1))
    weights = kriging.solve(covariance, nugget[None], site, z, np.ones_like(z))
    field = Field(xyz, nugget, weights, np.ones_like(z), site.coefficients(weights), 0 * one, 0 * one, one, one, False)
    mean, sigma = field.at(places, np.zeros((1, 150)))
    system = covariance + np.diag(nugget)
    np.testing.assert_allclose(
        mean[0], (towards + correlation.OFFSET) @ np.linalg.solve(system + correlation.OFFSET, z[0]), atol=0.01
    )
    np.testing.assert_allclose(
        sigma[0], np.sqrt(0.72 - (towards * np.linalg.solve(system, towards.T).T).sum(axis=1)), rtol=0.01
    )


def test_the_rank_sum_test_gives_the_papers_probability():
    """Table 6 of Senna and Midorikawa: W = 23,524 for two sets of 159 has a probability of 0.0251."""
    lift, rest = divmod(23524 - 159 * 160 // 2, 159)
    first = np.arange(1, 160) + lift + (np.arange(159) >= 159 - rest)
    assert validation.rank_sum(first, np.setdiff1d(np.arange(1, 319), first)) == pytest.approx(
        (23524, 0.0251), abs=1e-4
    )


def test_validate_finds_a_known_bias_and_the_true_site_model(ground, scenario, stations, tmp_path):
    stations[["sa(0.3)", "sa(1.0)"]] *= 10**0.1
    stations.assign(station="<script>" + stations["station"]).to_csv(tmp_path / "s.csv", index=False)
    summary = yure.validate(scenario, tmp_path / "s.csv", ground, tmp_path, component="vector").set_index(
        ["site_model", "measure"]
    )
    assert summary.loc["senna2009", "sa(1.0)"].tolist() == pytest.approx([70, 0.1, 0, 0.1], abs=1e-4)
    assert summary["sigma"]["none", "sa(1.0)"] > 0.2
    tests = pd.read_csv(tmp_path / "wilcoxon.csv").set_index(["first", "second", "measure"])
    assert tests["p"]["senna2009", "none", "sa(1.0)"] < 0.01
    assert tests["stations"]["senna2009", "senna2009-undivided", "sa(1.0)"] < 35
    page = (tmp_path / "validation.html").read_text("utf-8")
    assert (page.count("data:image/png"), "<script" in page, "http" in page.split("</head>")[1].split("<img")[0]) == (
        4,
        False,
        False,
    )


def test_the_accuracy_targets(data, japan, tmp_path):
    tables = []
    for event in ("kumamoto-2016", "yamagata-2019", "tohoku-2011"):
        folder = data / "events" / event
        yure.validate(
            folder / "rupture.json",
            folder / "stationlist.json",
            japan,
            tmp_path,
            site_models=["senna2009"],
            periods=[0.3, 1],
        )
        tables.append(pd.read_csv(tmp_path / "left_out.csv", index_col="measure").loc[["sa(0.3)", "sa(1.0)"]])
    mean = sum(tables) / 3
    assert (mean["rms"] <= 0.27).all()
    assert mean["within_one_sigma"].between(0.63, 0.73).all()
    felt = yure.validate(
        "chuetsu-oki-2007", data / "events/chuetsu-oki-2007/intensity.csv", japan, site_models=["senna2009"]
    )
    assert abs(felt["bias"].item()) <= 0.3
