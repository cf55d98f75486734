"""The shipped model must stay physical wherever it is used."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import yure
from helpers import PLANE, SCENARIO, SOUTH, WEST, at, centre, opened, write, yure_command
from yure.landforms import UNIT_CODE
from yure.maps.metadata import Metadata
from yure.models import Sites
from yure.models.regional import shipped
from yure.outputs import captions
from yure.shaking.prediction import Prediction
from yure.sources.source import Source
from yure.workflows.options import ModelOptions

MARSH, LOAM = centre(SOUTH + 60, WEST + 20), centre(SOUTH + 60, WEST + 10)


def prediction(source):
    return Prediction(source, ModelOptions("yure2027", periods=[0.1, 0.3, 1, 3]).composite())


def point(lon, lat, depth, magnitude, scale="Mw"):
    return Source("", magnitude, scale, (lon, lat, depth), points=np.array([[lon, lat, depth]]))


def sites(lon, lat, avs30=300.0, unit="8"):
    lon, lat = (np.ravel(each).astype(float) for each in np.broadcast_arrays(lon, lat))
    return Sites(lon, lat, np.full(len(lon), UNIT_CODE[unit]), np.full(len(lon), avs30))


def intensity_on_even_ground(source, west, south, east, north):
    lon, lat = np.meshgrid(np.arange(west, east, 1 / 80), np.arange(south, north, 1 / 120))
    return 2 * prediction(source).at(sites(lon, lat)).surface[-1].reshape(lon.shape)


@pytest.mark.parametrize(("scale", "depth"), list(itertools.product(["Mw", "Mj"], [0, 10, 35, 70, 400])))
def test_shaking_rises_with_magnitude(scale, depth):
    lon = 139.7 - np.array([0, 0.02, 0.1, 0.3, 1, 3, 8])
    for ground in (sites(lon, 35.7, 120, "15a"), sites(lon, 35.7, 780, "1p")):
        sources = [point(139.7, 35.7, depth, magnitude, scale) for magnitude in np.arange(4, 9.3, 0.25)]
        assert np.diff([prediction(source).at(ground).surface for source in sources], axis=0).min() > -0.002


def test_shaking_rises_with_magnitude_on_the_fault_itself(tmp_path):
    path = write(tmp_path / "s.toml", SCENARIO.replace("top_depth = 2", "top_depth = 0"))
    for ground in (sites([139.6, 139.62, 139.8], 35.85, 120, "15a"), sites([139.6, 139.62, 139.8], 35.85, 780, "1p")):
        found = [prediction(yure.read_source(path, mw=mw)).at(ground).surface for mw in np.arange(5, 9.3, 0.25)]
        assert np.diff(found, axis=0).min() > -1e-5
        assert 5.8 < 2 * found[-1][-1, 0] < 7.3  # JMA has never recorded over 6.7


def test_no_seam_in_depth():
    ground = sites([140.0, 141.0, 139.0], [36.5, 38.0, 35.0])
    found = [prediction(point(140.5, 36.5, depth, 7)).at(ground).surface[-1] for depth in np.arange(0, 120, 1.0)]
    assert 2 * abs(np.diff(found, axis=0)).max() < 0.06  # Kanno's steps by about 0.7 at 30 km


@pytest.mark.parametrize(("name", "box"), [("nankai", (132, 32.5, 139, 36)), ("tohoku-2011", (139, 35, 142, 40))])
def test_no_seam_and_no_spot_on_even_ground(name, box):
    """Landforms alone move the intensity of a real map by a half from one cell to the next."""
    found = intensity_on_even_ground(yure.read_source(name), *box)
    assert max(abs(np.diff(found, axis=axis)).max() for axis in (0, 1)) < 0.35
    assert np.quantile(abs(found - ndimage.uniform_filter(found, 11)), 0.999) < 0.25


@pytest.mark.parametrize(("name", "mw"), [("tokyo", None), ("tokyo", 4), ("kobe-1995", 9), ("nankai", None)])
def test_at_one_place_softer_ground_is_never_the_weaker(name, mw):
    each = prediction(yure.read_source(name, mw=mw))
    lon, lat = np.meshgrid(*(middle + np.linspace(-0.3, 0.3, 23) for middle in each.source.focus[:2]))
    speeds = np.geomspace(1500, 70, len(UNIT_CODE))
    found = [each.at(sites(lon, lat, *ground)).surface[-1] for ground in zip(speeds, UNIT_CODE, strict=True)]
    assert np.diff(found, axis=0).min() >= 0


def test_soft_ground_stands_out_less_in_strong_shaking():
    """Records show 0.5 ± 0.1 for a tenfold change of AVS30 where the bedrock has 5 or more, and more in weaker ones."""
    kobe = prediction(yure.read_source("kobe-1995"))
    soft, firm = (2 * kobe.at(sites([135.2, 136.9], [34.68, 35.2], speed)).surface[-1] for speed in (180, 570))
    near, far = (soft - firm) / np.log10(570 / 180)
    assert 0.35 < near < 0.7 < far


def test_a_stated_type_is_honoured_and_a_guessed_one_is_not():
    """At 50 km the blend is half of each. The published equations are 2 (0.3933 - 0.000875 km) apart in intensity."""
    source, ground = point(141.5, 37.5, 50, 6), sites(140.5, 37.5)
    by_type = {kind: prediction(replace(source, type=kind)).at(ground) for kind in ("interface", None, "intraslab")}
    interface, blend, slab = (2 * each.surface[-1, 0] for each in by_type.values())
    assert slab - interface == pytest.approx(0.5 * 2 * (0.3933 - 0.000875 * 95), abs=0.015)
    assert blend == pytest.approx((slab + interface) / 2, abs=0.01)


def test_a_fault_is_mapped_alike_wherever_its_focus_lies():
    ground = sites(np.linspace(131, 139, 30), np.linspace(32, 35.5, 30))
    shallow, deep = (prediction(yure.read_source("nankai", depth=km)).at(ground).surface for km in (10, 30))
    np.testing.assert_array_equal(shallow, deep)


def test_sigma_is_less_in_strong_shaking():
    nankai, ground = prediction(yure.read_source("nankai")), sites([133.5, 130.4], [33.55, 33.6])
    strong, weak = 2 * nankai.sigma_at(ground, nankai.at(ground).rrup)[-1]
    assert 0.35 < strong < 0.55 < weak


@pytest.mark.parametrize(("model", "periods"), [("yure2027", [0.05, 0.1, 0.2]), ("yure2026", [0.05])])
def test_short_periods_are_not_below_pga(ground, model, periods):
    """As in all the records of Tohoku 2011 and Tokachi-oki 2003."""
    found = yure.shake("tohoku-2011", ground, model=model, periods=periods, layers="all").compute()
    assert float((found.sa / found.pga).min()) > 0.9999
    assert float((found.sa.sel(period=0.05) / found.pga).median()) < 1.4
    np.testing.assert_allclose(found.sa, found.bedrock_sa * found.amplification, rtol=1e-5)


def test_realisations_have_the_smaller_sigma_of_strong_shaking_without_a_layer_of_it(ground, scenario):
    median = yure.shake(scenario, ground, periods=[], bbox=(139.6, 35.85, 141, 35.86), layers="sigma").compute()
    drawn = yure.simulate(median.drop_vars("sigma_intensity"), 1500, measures="intensity").intensity
    ratio = (drawn.std("realization") / median.sigma_intensity).compute()
    for cells in ((median.intensity > 5) & (median.intensity < 5.5), median.intensity < 3.7):
        assert float(ratio.where(cells).mean()) == pytest.approx(1, abs=0.1)


def test_stations_leave_the_spectrum_above_pga_and_room_under_the_ceiling(ground, scenario):
    stations = pd.DataFrame({"lon": [139.55, 139.65, 139.7], "lat": 35.9, "pga": [2500, 3000, 2800], "pgv": 350})
    options = {"model": "yure2027", "periods": [0.05, 0.1], "bbox": (139.4, 35.8, 139.9, 36), "layers": "all"}
    found = yure.shake(scenario, ground, stations=stations, mw=8, **options).compute()
    assert float((found.sa / found.pga).min()) > 0.9999
    np.testing.assert_allclose(found.sa, found.bedrock_sa * found.amplification, rtol=1e-5)
    assert 6.9 < float(found.intensity.max()) <= 7.1


def test_the_hazard_of_one_earthquake_levels_off_as_its_realisations_do(ground, tmp_path):
    """With x = 6 + 1.3 artanh((I - 6) / 1.3), a tenth of the earthquakes exceed x + 1.28 sigma."""
    source = write(tmp_path / "s.toml", SCENARIO.replace("6.8", "8.5"))
    options = {"bbox": (139.6, 35.85, 139.62, 35.86), "periods": []}
    median = yure.shake(source, ground, layers="sigma", **options).compute()
    seismicity = write(tmp_path / "h.toml", 'truncation = 9\n[[fault]]\nsource = "s.toml"\nrate = 0.01\n')
    half, tenth, rare = yure.hazard_maps(seismicity, ground, return_periods=[200, 1000, 1e6], **options).intensity
    assert float(median.intensity.min()) > 6
    x = 6 + 1.3 * np.arctanh((median.intensity - 6) / 1.3) + 1.2816 * median.sigma_intensity
    np.testing.assert_allclose([half, tenth], [median.intensity, 6 + 1.3 * np.tanh((x - 6) / 1.3)], atol=0.015)
    assert 7.1 < float(rare.max()) < 7.3


def test_realisations_level_off_and_keep_their_median(ground, scenario):
    box = (139.55, 35.8, 139.65, 35.85)
    median = yure.shake(scenario, ground, periods=[], bbox=box, mw=8).compute()
    median["intensity"] += 6.6 - median.intensity.max()
    drawn = yure.simulate(median, 2000, measures="intensity").intensity.compute()
    assert 7.1 < float(drawn.max()) <= 7.3
    assert float(abs(drawn.median("realization") - median.intensity).max()) < 0.04
    del median.attrs["intensity_ceiling"]  # as in a result of another model
    assert float(yure.simulate(median, 2000, measures="intensity").intensity.max()) > 7.7


def test_far_from_data_it_falls_with_distance_and_is_less_sure():
    far, known = prediction(point(153, 24, 20, 7)), prediction(point(140.1, 36.1, 50, 7))
    ocean, kanto = sites(153 - np.arange(0, 4, 0.05), 24), sites(139.75, 35.69)
    assert (np.diff(far.at(ocean).surface) < 0).all()
    assert far.tau()["intensity"] > 1.05 * known.tau()["intensity"]

    def within(each, where):
        return np.sqrt(each.sigma_at(where, np.full(len(where.lon), 80.0))[-1] ** 2 - each.tau()["intensity"] ** 2)

    assert within(far, ocean).min() > 1.15 * within(known, kanto).max()


def test_a_hypocentre_alone_stands_for_a_rupture(tmp_path):
    """40 km from the focus of an Mw 7.5, the fault is on average some 25 km away."""
    dot = "[[plane]]\ncentre = [135, 35]\nstrike = 0\ndip = 90\nlength = 0.1\nwidth = 0.1\ntop_depth = 12\n"
    tiny = yure.read_source(write(tmp_path / "s.toml", f"mw = 7.5\ndepth = 12\n{dot}"))
    gain = [prediction(source).at(sites(135.44, 35)).surface[-1, 0] for source in (point(135, 35, 12, 7.5), tiny)]
    assert 0.2 < 2 * (gain[0] - gain[1]) < 0.8


def test_the_file_is_small():
    assert shipped.FILES["yure2027"].stat().st_size < 5e6


def test_only_the_intensity_of_a_default_map_is_from_yure2027(ground, scenario):
    def shake(**options):
        return yure.shake(scenario, ground, periods=[0.3, 1], layers=["sigma"], **options).compute()

    default, kanno, learned = shake(), shake(model="kanno2006"), shake(model="yure2027")
    for name in ("sa", "pga", "pgv", "sigma_sa", "sigma_pga", "sigma_pgv"):
        np.testing.assert_array_equal(default[name], kanno[name])
    for name in ("intensity", "sigma_intensity"):
        np.testing.assert_allclose(default[name], learned[name], atol=1e-5)
        np.testing.assert_array_equal(shake(intensity_model="own")[name], kanno[name])
        np.testing.assert_array_equal(shake(model="morikawa2013", intensity_model="yure2027")[name], default[name])
    found = [each.intensity_model for each in (default, kanno, learned, shake(site_model="avs30"))]
    assert found == ["yure2027", "PGV of kanno2006", "yure2027", "PGV of kanno2006"]
    assert list(json.loads(default.between_event_sigma_log10)) == ["intensity"]
    assert 2 * json.loads(default.between_event_sigma_log10)["intensity"] < default.sigma_intensity.min()


def test_stations_change_the_default_spectra_as_they_do_kannos(ground, scenario):
    stations = pd.DataFrame({"lon": [139.3, 139.9, 140.2], "lat": [35.9, 36.0, 36.2], "intensity": [5.81, 5.52, 5.03]})
    default, kanno, learned = (
        yure.shake(scenario, ground, periods=[1], stations=stations, model=model).compute()
        for model in (None, "kanno2006", "yure2027")
    )
    np.testing.assert_array_equal(default.sa, kanno.sa)
    np.testing.assert_allclose(default.intensity, learned.intensity, atol=1e-3)


def test_a_scenario_takes_mj_and_needs_no_type(ground, tmp_path):
    def shake(head, **options):
        return yure.shake(write(tmp_path / "s.txt", f"{head}\ndepth = 10\n{PLANE}"), ground, **options)

    with pytest.warns(yure.YureWarning, match="Mj 7 is taken as Mw 6.54 for kanno2006"):
        by_mj = shake("mj = 7.0")
    assert (by_mj.magnitude, by_mj.magnitude_scale) == (7, "Mj")
    np.testing.assert_allclose(by_mj.pga, shake("mw = 6.54").pga, rtol=1e-6)
    np.testing.assert_array_equal(by_mj.intensity, shake("mw = 5", mj=7).intensity)
    assert shake("mj = 7.0", model="yure2027").warnings == ""
    both = "mj = 7.3\nmw = 6.6"
    assert (shake(both).magnitude_used, shake(both, model="annaka1").magnitude_used) == (6.6, 7.3)
    with pytest.raises(yure.InputError, match="`mw` or `mj`"):
        shake("")


def test_non_linear_soil_in_a_published_model_by_hand(ground, scenario):
    linear, soil = (at(yure.shake(scenario, ground, model="kanno2006", nonlinear=on), *MARSH) for on in (False, True))
    rock_g = float(linear.pga) * (760 / 160) ** -0.5514 / 1.179 / 980.665
    exponent = -0.15 * (np.exp(-0.00701 * -200) - np.exp(-0.00701 * -60))
    assert float(soil.pga / linear.pga) == pytest.approx(((rock_g + 0.1) / 0.1) ** exponent, rel=1e-4)
    assert (linear.soil, soil.soil) == ("linear", "non-linear")
    with pytest.warns(yure.YureWarning, match="--nonlinear has no effect"):
        assert yure.shake(scenario, ground, model="iai", nonlinear=True).soil == "linear"


def test_a_caption_describes_the_intensity_that_is_shown(ground, scenario):
    def caption(**options):
        return captions.subtitle(Metadata.from_attrs(yure.shake(scenario, ground, mw=9, **options).attrs))

    assert caption() == "Mw 9.0 · depth 10 km · intensity from yure2027 · spectra from kanno2006, site senna2009"
    assert caption(magnitude_cap=8).startswith("Mw 9.0 (capped at 8) ·")
    assert caption(model="kanno2006") == "Mw 9.0 (capped at 8.2) · depth 10 km · model kanno2006 · site senna2009"


def test_the_command_says_where_the_intensity_is_from(ground, scenario, results, tmp_path):
    assert opened(results).intensity_model == "yure2027"
    assert "yure2027" in (results / "report.html").read_text(encoding="utf-8")
    flags = ["--intensity-model", "own", "--nonlinear", "--mj", "7", "--formats", "nc"]
    assert yure_command("run", scenario, "--ground", ground, "-o", tmp_path, *flags).returncode == 0
    found = opened(tmp_path)
    assert (found.intensity_model, found.soil, found.magnitude_scale) == ("PGV of kanno2006", "non-linear", "Mj")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"site_model": "learned"}, "cannot go with kanno2006"),
        ({"intensity_model": "iai"}, "neither intensity nor PGV"),
        ({"intensity_model": "yure2025"}, "no such model"),
        ({"model": "yure2027", "periods": [8]}, "covers 0.05 to 5 s"),
    ],
)
def test_choices_that_cannot_work(ground, scenario, options, message):
    with pytest.raises(yure.InputError, match=message):
        yure.shake(scenario, ground, **options)


def test_tohoku_which_no_bulletin_of_the_fit_holds(data, japan):
    reports = pd.read_csv(data / "events/tohoku-2011/intensity.csv")
    stations = yure.read_stations(data / "events/tohoku-2011/intensity.csv")[~reports["name"].str.contains("＊")]
    found = yure.validate(data / "events/tohoku-2011/rupture.json", stations, japan)
    biases = found[found["measure"] == "intensity"].set_index("site_model")["bias"]
    assert biases.index[0] == "yure2027"
    assert abs(biases["yure2027"]) < 0.3 < -biases["senna2009"]
