import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncnorm

import yure
from helpers import ROOT, SOUTH, WEST, at, centre, code, opened, write
from yure.files.choices import Choices
from yure.grid import mesh
from yure.hazard import catalogue, gridded

LON, LAT = centre(SOUTH + 60, WEST + 10)
SITE = f'[[site]]\nname = "a"\nlon = {LON}\nlat = {LAT}\n'
ZONE = '[[zone]]\ntype = "crustal"\nscale = "Mj"\ndepth = 10\nb = 1\n'
FAULT = f'[[fault]]\ntype = "interface"\nmj = 7\npoints = [[{LON}, {LAT}, 20]]\n'


def median(mj):
    """Annaka's second equation at the epicentre."""
    return 0.216 * mj - 1.218 * np.log10(30) + 2.994


def chance(levels, mj, sigma=0.2, cut=3):
    return truncnorm.sf((np.log10(levels) - median(mj)) / sigma, -cut, cut)


@pytest.fixture
def curve(ground, tmp_path):
    def run(text, **options):
        found = yure.hazard_curves(write(tmp_path / "h.toml", 'model = "annaka2"\n' + SITE + text), ground, **options)
        return (
            found["curves"]["level"].to_numpy(),
            found["curves"]["annual_rate"].to_numpy(),
            found["uniform_hazard"]["value"],
        )

    return run


@pytest.mark.parametrize(("sigma", "cut"), [(0.2, 3), (0.4, 1), (0.1, 10)])
def test_one_fault_in_closed_form(curve, sigma, cut):
    levels, rates, values = curve(FAULT + "rate = 0.02\n", sigma=sigma, truncation=cut, return_periods=[100, 1000])
    np.testing.assert_allclose(rates, 0.02 * chance(levels, 7, sigma, cut), rtol=0.005, atol=2e-6)
    np.testing.assert_allclose(np.log10(values), median(7) + sigma * truncnorm.isf([0.5, 0.05], -cut, cut), atol=1e-3)


def test_no_scatter_gives_a_step(curve):
    levels, rates, _ = curve(FAULT + "rate = 0.02\n", sigma=0)
    np.testing.assert_allclose(rates, 0.02 * (np.log10(levels) < median(7)))


def test_a_probability_is_of_one_earthquake_at_most(curve):
    levels, rates, _ = curve(FAULT + "probability = 0.7\nyears = 30\n")
    np.testing.assert_allclose(1 - np.exp(-30 * rates), 0.7 * chance(levels, 7), rtol=0.005, atol=1e-5)


def test_a_gutenberg_richter_point_in_closed_form(curve):
    zone = ZONE + f"a = 4\nmax_magnitude = 7\npoints = [[{LON}, {LAT}]]\n"
    levels, rates, _ = curve(zone, min_magnitude=5)
    m = np.arange(5.0005, 7, 0.001)
    expected = chance(levels[:, None], m) @ (np.log(10) * 10 ** (4 - m) * 0.001)
    np.testing.assert_allclose(rates[expected > 1e-4], expected[expected > 1e-4], rtol=0.01)


def test_what_is_stated_and_not_used_draws_a_warning(curve):
    with pytest.warns(yure.YureWarning, match="min_magnitude is 5, but only earthquakes from 5.5"):
        curve(ZONE + f"a = 4\nmin_magnitude = 5\nmax_magnitude = 7\npoints = [[{LON}, {LAT}]]\n")
    with pytest.warns(yure.YureWarning, match="Vs30 is not used"):
        curve(FAULT + "rate = 0.02\n", sites=pd.DataFrame({"name": ["b"], "lon": LON, "lat": LAT, "Vs30": 760}))


def test_a_zone_spreads_its_rate_evenly(curve):
    """With no scatter, a level is exceeded by the earthquakes within the circle where the median reaches it."""
    box = [[LON + x, LAT + y] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    zone = ZONE + f"a = 6\nmin_magnitude = 6.95\nmax_magnitude = 7.05\npolygon = {box}\nspacing = 1\n"
    levels, rates, _ = curve(zone, sigma=0)
    radius = 10 ** ((0.216 * 7 + 2.994 - np.log10(levels)) / 1.218) - 30
    expected, inside = (
        (10**-0.95 - 10**-1.05) * np.pi * radius**2 / (2 * 90.35 * 2 * 110.96),
        (radius > 20) & (radius < 85),
    )
    np.testing.assert_allclose(rates[inside], expected[inside], rtol=0.02)


def test_a_catalogue_repeats(curve, tmp_path):
    rows = [("1950-03-01", 6.0), ("1970-01-01", 7.0), ("1980-01-01", 5.0)]
    write(
        tmp_path / "c.csv",
        "date,time,long,lat,mag,depth\n" + "".join(f"{day},00:00,{LON},{LAT},{m},-40\n" for day, m in rows),
    )
    levels, rates, _ = curve('[[catalogue]]\nfile = "c.csv"\nyears = [1950, 1999]\n')
    np.testing.assert_allclose(rates, (chance(levels, 6) + chance(levels, 7)) / 50, rtol=0.005, atol=2e-6)
    write(tmp_path / "c.csv", "time,lon,lat,mag,depth\n1950,139,35,6,10\n1990,139,35,6,10\n")
    with pytest.raises(yure.InputError, match="Mj or Mw"):
        curve('[[catalogue]]\nfile = "c.csv"\n')


def test_magnitudes_are_converted_aloud(curve):
    with pytest.warns(yure.YureWarning, match=r"Mw of crustal sources becomes Mj, by Mw = 0.78 Mj \+ 1.08"):
        levels, rates, _ = curve(FAULT.replace("interface", "crustal").replace("mj = 7", "mw = 6.54") + "rate = 1\n")
    np.testing.assert_allclose(rates, chance(levels, 7), rtol=0.005, atol=1e-4)


def test_curves_match_openquake(tmp_path):
    peer = json.loads((ROOT / "tests/data/openquake_hazard.json").read_text("utf-8"))
    sites = pd.DataFrame({"name": list("abc"), "lon": peer["lon"], "lat": peer["lat"]})
    rows = [
        f"{code(*mesh.locate(lon, lat, 1))},9,{avs30}\n"
        for lon, lat, avs30 in zip(peer["lon"], peer["lat"], peer["avs30"], strict=True)
    ]
    ground = yure.build_ground(write(tmp_path / "m.csv", "mesh,class,avs30\n" + "".join(rows)))
    curves = yure.hazard_curves(ROOT / "tests/data/openquake_hazard.toml", ground, sites=sites, periods=[0.3, 1])[
        "curves"
    ]
    for measure, each in peer["rates"].items():
        for name, expected in zip("abc", np.array(each), strict=True):
            ours = curves[(curves["site"] == name) & (curves["measure"] == measure)]
            found = np.interp(np.log(peer["levels"]), np.log(ours["level"]), ours["annual_rate"])
            assert (expected >= 1e-4).sum() > 10
            np.testing.assert_allclose(found[expected >= 1e-4], expected[expected >= 1e-4], rtol=0.02)


@pytest.mark.parametrize(
    "models",
    ["", '[model]\ncrustal = "morikawa2013"\nintraslab = "kanno2006-northeast"\n[site_model]\ninterface = "avs30"\n'],
)
def test_maps_agree_with_curves_and_not_with_tiles(ground, tmp_path, models):
    text = (
        (ROOT / "scenarios/hazard/example.toml").read_text("utf-8").replace("[[site]]", models + SITE + "[[site]]", 1)
    )
    model, box = write(tmp_path / "h.toml", text), (139, 35.6, 139.9, 36.1)
    yure.run_hazard(model, ground, output=tmp_path, bbox=box, periods=[0.3, 1])
    stored = opened(tmp_path / "hazard.nc")
    cell, values = (
        at(stored, LON, LAT),
        pd.read_csv(tmp_path / "uniform_hazard.csv").set_index(["site", "measure"])["value"].sort_index(),
    )
    for measure, found in {"pga": cell.pga, "sa(1.0)": cell.sa.sel(period=1), "intensity": cell.intensity}.items():
        np.testing.assert_allclose(found, values["a", measure], rtol=0.01)
    curves = pd.read_csv(tmp_path / "curves.csv").query("site == 'a' and measure == 'intensity' and level == 5")
    assert float(cell.probability_5_upper) == pytest.approx(curves["probability_30_years"].item(), rel=0.02)
    np.testing.assert_allclose(yure.hazard_maps(model, ground, bbox=box, tile_size=16).pga, stored.pga, rtol=6e-4)


def test_the_probability_of_a_class_by_hand(ground, tmp_path):
    """An earthquake with a rate of 1 in 100 years and no scatter reaches its own class with 1 - exp(-0.3)."""
    source = write(tmp_path / "s.toml", f'mw = 7\ndepth = 20\ntype = "crustal"\nepicentre = [{LON}, {LAT}]')
    shaking = yure.shake(source, ground).intensity
    maps = yure.hazard_maps(write(tmp_path / "h.toml", '[[fault]]\nsource = "s.toml"\nrate = 0.01\n'), ground, sigma=0)
    reached = maps.probability_5_upper.values
    np.testing.assert_allclose(reached[shaking > 5.12], 1 - np.exp(-0.3), rtol=1e-5)
    assert not reached[shaking < 4.88].any()


def test_gridded_estimates_recover_a_and_b_from_an_incomplete_catalogue():
    rng, count = np.random.default_rng(0), round(100 * 10 ** (6.5 - 1.1 * 3.95))
    events = pd.DataFrame(
        {
            "year": rng.uniform(1900, 2000, count),
            "magnitude": (3.95 + rng.exponential(1 / (1.1 * np.log(10)), count)).round(1),
        }
    )
    events = events[(events["year"] >= 1960) | (events["magnitude"] >= 5)].assign(lon=139.2, lat=35.2, depth=30.0)
    lonely = pd.DataFrame({"year": [1990], "magnitude": 5.0, "lon": 142.2, "lat": 38.2, "depth": 10.0})
    cells = gridded.estimate(
        catalogue.Catalogue(pd.concat([events, lonely]), "Mj", 1900, 2000), [(1900, 5.0), (1960, 4.0)], 0.5, None
    )
    busy, sparse = cells.iloc[0], cells.iloc[1:]
    assert (busy["lon"], busy["lat"], busy["depth"], busy["b"]) == pytest.approx((139.25, 35.25, 30, 1.1), abs=0.03)
    assert 10 ** (busy["a"] - 4.5 * busy["b"]) == pytest.approx(10 ** (6.5 - 1.1 * 4.5), rel=0.05)
    assert (len(sparse), sparse["earthquakes"].sum()) == (9, pytest.approx(1))
    assert sparse["b"].to_numpy() == pytest.approx(1.1, abs=0.03)


def test_the_real_catalogues(data):
    notes = []
    jma, comcat = (
        catalogue.read_catalogue(data / "catalogues" / name, Choices(), None, None, (0, 800), notes)
        for name in ("jma_1926_2007_M45.csv", "japan_2000_2023_query.csv")
    )
    assert (jma.scale, len(jma.events), jma.start, jma.events["depth"].max()) == ("Mj", 13724, 1926, 100)
    assert (comcat.scale, len(comcat.events)) == ("Mw", 11132 - 5)  # without the nuclear tests
    assert any("are not Mw (mb" in note for note in notes)
