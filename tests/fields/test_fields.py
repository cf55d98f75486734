"""Realisations have the mean, the scatter and the correlation that were asked for."""

import json
import tracemalloc

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import yure
from helpers import ROOT, SOUTH, WEST, at, centre, code, opened, square, write, yure_command
from yure.assessment import ranges
from yure.fields import correlations
from yure.models.correlation import LEARNED

COLUMN = (139.5, 35.6, 139.512, 36.6)  # 120 cells from south to north, 0.925 km apart
SMALL = (139.5, 35.8, 139.9, 36.1)


@pytest.fixture(scope="module")
def median(ground, scenario):
    return yure.shake(scenario, ground, periods=[0.3, 1], layers="sigma").compute()


@pytest.fixture(scope="module")
def errors(median):
    """In log10, or in intensity, as (realisations, cells along the column)."""
    fields = yure.simulate(median, 4000, seed=1, bbox=COLUMN, measures=["pga", "sa(1.0)", "intensity"]).compute()
    found = {name: np.log10(fields[name] / median[name]) for name in ("pga", "sa")}
    return {
        name: each.squeeze().values
        for name, each in (found | {"intensity": fields.intensity - median.intensity}).items()
    }


def by_distance(values, cells):
    return np.mean([np.corrcoef(values[:, n], values[:, n + cells])[0, 1] for n in range(0, 120 - cells, 3)])


def test_goda_and_atkinson_by_hand():
    assert correlations.goda_atkinson("pgv", np.array([10.0, 200])) == pytest.approx([0.468, 0], abs=1e-3)
    assert correlations.goda_atkinson(3.0, np.array([10.0])) == pytest.approx(0.583, abs=1e-3)


def test_the_mean_and_the_scatter(errors, median):
    assert max(abs(values.mean()) for values in errors.values()) < 0.015
    assert (errors["pga"].std(), errors["sa"].std()) == pytest.approx((0.366, 0.405), rel=0.02)  # Kanno's
    sigma = median.sigma_intensity.sel(lon=slice(COLUMN[0], COLUMN[2]), lat=slice(COLUMN[3], COLUMN[1])).values.ravel()
    np.testing.assert_allclose(errors["intensity"].std(axis=0), sigma, rtol=0.05)
    assert stats.kstest(errors["pga"][:, 0] / 0.366, "norm").pvalue > 0.01


@pytest.mark.parametrize("cells", [1, 3, 10, 30, 100])
def test_the_correlation_by_distance(errors, median, cells):
    km = 0.925 * cells
    published = max(5 * np.exp(-0.06 * km**0.283) - 4, 0)
    assert by_distance(errors["pga"], cells) == pytest.approx(0.28 + 0.72 * published, abs=0.035)
    event = (2 * json.loads(median.between_event_sigma_log10)["intensity"]) ** 2 / errors["intensity"].var()
    learned = LEARNED.share * np.exp(-km / LEARNED.km)
    assert by_distance(errors["intensity"], cells) == pytest.approx(event + (1 - event) * learned, abs=0.04)


def test_the_correlation_between_measures(errors):
    def together(one, other):
        return np.corrcoef(errors[one].ravel(), errors[other].ravel())[0, 1]

    assert 0.3 < together("pga", "sa") < together("pga", "intensity") < 0.9


def test_east_is_as_north_and_250_m_as_1_km(scenario, tmp_path):
    rows = "".join(f"{code(SOUTH + 60, WEST + col)}{a}{b},9,300\n" for col in range(30) for a in "12" for b in "12")
    ground = yure.build_ground(
        write(tmp_path / "m.csv", f"mesh,class,avs30\n{rows}"), resolution="250m", classes="paper"
    )
    strip = yure.shake(scenario, ground, periods=[])
    values = np.log10(yure.simulate(strip, 3000, measures="pga").pga / strip.pga).squeeze().values
    for cells in (1, 36):
        published = 5 * np.exp(-0.06 * (0.282 * cells) ** 0.283) - 4
        assert by_distance(values, cells) == pytest.approx(0.28 + 0.72 * published, abs=0.035)


def test_a_value_depends_only_on_its_seed(median, tmp_path):
    whole = yure.simulate(median, 9, seed=5, bbox=SMALL).compute()
    part = yure.simulate(median, 6, seed=5, bbox=(139.6, 35.9, 140, 36), tile_size=16, measures="sa(1.0)")
    xr.testing.assert_equal(*(each.reset_coords(drop=True) for each in xr.align(whole.sa, part.sa)))
    yure.simulate(median, 9, tmp_path, seed=5, bbox=SMALL, tile_size=16, scheduler="synchronous")
    xr.testing.assert_equal(
        opened(tmp_path / "fields.nc")[["sa", "intensity", "rrup"]], whole[["sa", "intensity", "rrup"]]
    )
    assert whole.sa.dims == ("realization", "period", "lat", "lon")
    assert not yure.simulate(median, 9, seed=6, bbox=SMALL).pga.equals(whole.pga)


def test_realisations_keep_to_the_stations(ground, scenario, median):
    row, col = (axis.ravel() for axis in np.meshgrid(np.arange(40, 120, 8), np.arange(2, 60, 8)))
    lon, lat = centre(SOUTH + row, WEST + col)
    observed = at(median.intensity, lon, lat).values + np.random.default_rng(0).normal(0.3, 0.3, len(lon))
    shaking = yure.shake(
        scenario, ground, periods=[], stations=pd.DataFrame({"lon": lon, "lat": lat, "intensity": observed})
    )
    fields = yure.simulate(shaking, 400, measures="intensity").intensity.compute()
    assert np.sqrt(((at(fields, lon, lat).values - observed) ** 2).mean()) < 0.2
    assert float((fields.std("realization") / shaking.sigma_intensity).mean()) == pytest.approx(1, abs=0.03)
    among, far = (
        fields.sel(lon=slice(west, west + 0.5), lat=slice(36.2, 35.8)).mean(["lat", "lon"]).std()
        for west in (139.1, 140.5)
    )
    assert among < 0.1 < 0.2 < far


def test_memory_does_not_grow_with_the_realisations(median, tmp_path):
    def peak(count):
        tracemalloc.start()
        yure.simulate(median, count, tmp_path, measures="pga", bbox=SMALL, tile_size=48, scheduler="synchronous")
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(1280) * 1.3 > peak(3840)


def test_a_result_of_format_1_can_be_simulated_and_an_envelope_cannot(ground, scenario, tmp_path):
    (stored,) = (ROOT / "tests/data/format_1").rglob("shaking.nc")
    assert yure.simulate(stored, 3).pga.notnull().any()
    yure.run([scenario, "tokyo"], ground, output=tmp_path, formats="nc", periods=[], bbox=SMALL)
    with pytest.raises(yure.InputError, match="envelope"):
        yure.simulate(tmp_path, 3)


@pytest.mark.parametrize("most_sums", [10**6, 1])
def test_ranges_are_those_of_the_fields_and_the_nation_is_summed_first(median, monkeypatch, most_sums):
    monkeypatch.setattr(ranges, "_MOST_SUMS", most_sums)
    cells = [(60, 30), (61, 30), (100, 70)]
    people = pd.DataFrame({"mesh": [code(SOUTH + r, WEST + c) for r, c in cells], "people": [100, 20, 300]})
    towns = gpd.GeoDataFrame(geometry=[square(58, 28, 6, 6), square(98, 68, 6, 6), square(140, 9)], crs=6668)
    found = yure.zones(median, towns, exposure=people, realizations=300, seed=3)
    lon, lat = centre(*(np.array(cells) + np.array([SOUTH, WEST])).T)
    shaken = (
        at(yure.simulate(median, 300, seed=3, measures="intensity").intensity, lon, lat).values >= 4.995
    ) * people["people"].values

    def statistics(sums):
        return [sums.mean(), *np.percentile(sums, [5, 50, 95])]

    columns = [f"exposed_5_upper_or_more_{name}" for name in ranges.STATISTICS]
    expected = [statistics(shaken[:, :2].sum(axis=1)), statistics(shaken[:, 2]), [0] * 4]
    np.testing.assert_allclose(found[columns], expected, atol=1e-3)
    assert list(found.attrs["exposure_range"]["intensity 5+ or more"].values()) == pytest.approx(
        statistics(shaken.sum(axis=1))
    )


def test_fields_for_openquake(results, tmp_path):
    sites = write(tmp_path / "s.csv", "lon,lat\n139.7,35.9\n140.95,35.35\n139.3,36.1\n139.7,35.9\n")
    more = ["--realizations", 3, "--measures", "pga,pgv,sa(1.0)", "--seed", 2]
    ended = yure_command("export", results, "--to", "openquake", "--sites", sites, *more, "-o", tmp_path / "oq")
    assert "1 of 4 sites are off the map" in ended.stderr
    assert (tmp_path / "oq/sites.csv").read_text() == "site_id,lon,lat\n0,139.7,35.9\n1,139.3,36.1\n"
    table = pd.read_csv(tmp_path / "oq/gmfs.csv")
    assert list(table) == ["event_id", "site_id", "gmv_SA(1.0)", "gmv_PGA", "gmv_PGV"]
    assert table[["event_id", "site_id"]].values.tolist() == [[event, site] for event in range(3) for site in range(2)]
    fields = at(yure.simulate(results, 3, seed=2), [139.7001, 139.3001], [35.9001, 36.1001])
    # From the vector to the geometric mean by models/components.csv, and then to g.
    np.testing.assert_allclose(table["gmv_PGA"], fields.pga.values.ravel() / 1.179 / 980.665, rtol=2e-3)
    np.testing.assert_allclose(table["gmv_PGV"], fields.pgv.values.ravel() / 1.220, rtol=2e-3)
