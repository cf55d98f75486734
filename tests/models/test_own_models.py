"""A user's models and sources, through public names only."""

import json
import re
import threading

import numpy as np
import pandas as pd
import pytest
import shapely

import pinned
import yure
from helpers import ROOT, SOUTH, WEST, at, centre, names, opened, write

BOX = (139.3, 35.6, 140.1, 36.2)
MARSH = centre(SOUTH + 60, WEST + 20)  # class 13, with AVS30 160


class Plain(yure.GroundMotionModel):
    """PGA is 10^(0.5 M + 0.5) / (km + 10) on AVS30 400, and SA falls from twice that at 0.2 s to half at 2 s."""

    measures, component, reference_avs30 = (2.0, "pga", 0.2), "geometric mean", 400
    level = 0.5

    def median(self, measures, earthquake, km):
        pga = 0.5 * earthquake.magnitude + self.level - np.log10(km + 10)
        return [pga + np.log10({"pga": 1, 0.2: 2, 2.0: 0.5}[measure]) for measure in measures]

    def sigma(self, measures, earthquake, km):
        return [0.3] * len(measures)

    def tau(self, measures, earthquake):
        return [0.24] * len(measures)

    def avs30_term(self, measures, avs30):
        return [np.log10(400 / avs30)] * len(measures)


class Doubling(yure.SiteModel):
    reference_avs30 = 200

    def amplification(self, measures, sites):
        return [np.log10(2) * (sites.site_unit == "13b")] * len(measures)


def changed(**members):
    return type("Changed", (Plain,), members)()


@pytest.fixture
def manual(ground, tmp_path, monkeypatch):
    """What the manual's first example defines."""
    (tmp_path / "japan.nc").write_bytes(ground.read_bytes())
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    exec(re.search(r"(?s)```python\n(.*?)```", (ROOT / "docs/own-models.md").read_text(encoding="utf-8"))[1], names)
    return names


def test_the_manuals_equation_is_si_and_midorikawas(manual):
    built_in = yure.shake(manual["fault"], "japan.nc", model="si1999")
    for name in ("pgv", "intensity"):
        np.testing.assert_allclose(manual["shaking"][name], built_in[name], rtol=1e-6)
    assert (manual["shaking"].model, manual["shaking"].intensity_model) == ("Crustal", "PGV of Crustal")
    assert float(manual["hazard"].pgv.max()) > 20


def test_it_gives_the_intensity_of_another_models_map_and_hazard(manual):
    options = {"intensity_model": manual["Crustal"](), "model": "kanno2006", "periods": 1, "bbox": (139, 35, 140, 36)}
    shaking = yure.shake(manual["fault"], "japan.nc", **options)
    np.testing.assert_array_equal(shaking.intensity, manual["shaking"].intensity.sel(lon=shaking.lon, lat=shaking.lat))
    hazard = yure.hazard_maps("example", "japan.nc", **options)
    for name in ("intensity", "probability_6_lower"):
        np.testing.assert_allclose(hazard[name], manual["hazard"][name], rtol=1e-4)


def test_a_map_by_hand(ground, scenario):
    cell = at(yure.shake(scenario, ground, model=Plain(), site_model="avs30", periods=[0.2, 0.4**0.5]), *MARSH)
    pga = 10**3.9 / (float(cell.rrup) + 10) * 400 / 160
    assert [float(cell.pga), *cell.sa.values] == pytest.approx([pga, 2 * pga, pga], rel=1e-5)


def test_a_site_model_stands_on_its_own_ground(ground, scenario):
    rock, soil = (yure.shake(scenario, ground, model=Plain(), site_model=each) for each in ("none", Doubling()))
    expected = np.where(np.array(names(soil.site_unit)) == "13b", 4, 2) * rock.pga  # AVS30 400 to 200 doubles it
    np.testing.assert_allclose(soil.pga, expected, rtol=1e-5)
    assert (np.array(names(soil.site_unit)) == "13b").any()
    with pytest.raises(yure.InputError, match="amplified twice"):
        yure.shake(scenario, ground, model="iai", site_model=Doubling())


@pytest.mark.parametrize("distance", ["rupture", "hypocentral", "epicentral"])
@pytest.mark.parametrize("kind", ["fault", "zone"])
def test_the_hazard_of_one_earthquake_is_its_map(ground, tmp_path, distance, kind):
    size = {"fault": "mw = 6.55\nrate = 0.01\npoints = [[139.7, 35.9, 12]]"}
    a = np.log10(0.01 / (10**-6.5 - 10**-6.6))  # one bin of magnitude, once in a hundred years
    size["zone"] = f'scale = "Mw"\na = {a}\nb = 1\nmin_magnitude = 6.5\nmax_magnitude = 6.6\npoints = [[139.7, 35.9]]'
    seismicity = write(tmp_path / "h.toml", f'[[{kind}]]\ntype = "crustal"\ndepth = 12\n{size[kind]}\n')
    model = changed(distance=distance, sigma=lambda self, measures, earthquake, km: [0.25 + km / 2000] * len(measures))
    options = {"model": model, "site_model": Doubling(), "periods": 0.5, "bbox": BOX}
    median = yure.shake(yure.Source.from_point(139.7, 35.9, 12, mw=6.55), ground, **options)
    hazard = yure.hazard_maps(seismicity, ground, return_periods=[200, 100 / 0.158], **options)
    np.testing.assert_allclose(hazard.sa[0], median.sa, rtol=0.01)
    if distance == "rupture":  # one sigma above the median is exceeded by 15.8 %, once the tails are cut at three
        np.testing.assert_allclose(hazard.pga[1], median.pga * 10 ** (0.25 + median.rrup / 2000), rtol=0.015)


def test_hazard_takes_a_sources_own_mj_as_a_map_does(tmp_path):
    quake = write(tmp_path / "q.toml", 'mw = 7\nmj = 7.3\ndepth = 12\ntype = "crustal"\nepicentre = [139.7, 35.65]')
    seismicity = write(tmp_path / "h.toml", 'max_distance = 900\n[[fault]]\nsource = "q.toml"\nrate = 0.01\n')
    median = yure.shake(quake, pinned.GROUND, model="iai")
    hazard = yure.hazard_maps(seismicity, pinned.GROUND, model="iai", return_periods=200)
    assert median.magnitude_used == 7.3
    np.testing.assert_allclose(hazard.pga[0], median.pga, rtol=0.01)


def test_a_model_of_spectra_alone_has_hazard_curves(ground):
    tables = yure.hazard_curves("example", ground, model=changed(measures=(0.2, 2.0)))
    assert list(tables["uniform_hazard"]["measure"].unique()) == ["sa(0.2)", "sa(2.0)"]
    assert set(tables["causes"]["measure"]) == {"sa(0.2)"}


def test_its_map_keeps_to_stations_even_where_only_another_model_has_their_measure(ground, scenario):
    options = {"model": Plain(), "intensity_model": "yure2026", "bbox": BOX}
    lon, lat = centre(SOUTH + np.arange(40, 100, 6), WEST + np.arange(30, 80, 5))
    plain = at(yure.shake(scenario, ground, **options), lon, lat).compute()
    places = pd.DataFrame({"lon": lon, "lat": lat})
    doubled = at(yure.shake(scenario, ground, stations=places.assign(pga=2 * plain.pga), **options), lon, lat)
    np.testing.assert_allclose(doubled.pga / plain.pga, 2, rtol=0.03)
    felt = at(
        yure.shake(scenario, ground, stations=places.assign(intensity=plain.intensity + 0.5), **options), lon, lat
    )
    np.testing.assert_allclose(felt.intensity - plain.intensity, 0.5, atol=0.03)
    np.testing.assert_allclose(felt.pga, plain.pga, rtol=1e-3)
    assert float(felt.sigma_intensity.max()) < 0.3
    np.testing.assert_allclose(felt.sigma_pga, 0.3, atol=0.003)


def test_realisations_have_its_tau_and_phi_and_the_published_correlation(ground, scenario):
    median = yure.shake(scenario, ground, model=Plain(), periods=2, bbox=(139.5, 35.9, 139.75, 35.92))
    assert json.loads(median.between_event_sigma_log10) == {"sa(2.0)": 0.24, "pga": 0.24}
    logs = np.log10(yure.simulate(median, 3000, measures="pga").pga / median.pga)[:, 0].values
    assert logs.std() == pytest.approx(0.3, rel=0.04)
    assert median.spatial_correlation == "{}"
    expected = (0.24**2 + 0.18**2 * (5 * np.exp(-0.06 * (9 * 1.126) ** 0.283) - 4)) / 0.3**2  # nine cells apart
    assert np.corrcoef(logs[:, 0], logs[:, 9])[0, 1] == pytest.approx(expected, abs=0.025)


def test_a_lazy_map_and_a_batch_are_of_the_model_as_it_was_when_given(ground, scenario, tmp_path):
    model, batch = Plain(), {"output": tmp_path, "formats": "nc", "bbox": BOX}
    lazy = yure.shake(scenario, ground, model=model, bbox=BOX)
    yure.run([scenario, "tokyo"], ground, model=model, **batch)
    model.level += 0.1
    assert set(yure.run([scenario, "tokyo"], ground, model=model, **batch).values()) == {"written"}
    np.testing.assert_allclose(opened(tmp_path / "test").pga, lazy.pga * 10**0.1, rtol=1e-3)


def test_one_that_cannot_be_copied_works_on_threads(ground, scenario, tmp_path):
    model = Plain()
    model.lock = threading.Lock()
    assert float(yure.shake(scenario, ground, model=model, bbox=BOX).pga.max()) > 100
    with pytest.raises(yure.InputError, match="cannot be sent to a worker"):
        yure.run(scenario, ground, output=tmp_path, model=model, scheduler="processes", formats="nc")


def returning(change):
    return lambda self, measures, earthquake, km: change(np.array(Plain.median(self, measures, earthquake, km)))


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"median": returning(lambda logs: 10**logs)}, "impossible"),
        ({"median": returning(lambda logs: logs * np.log(10))}, "impossible"),
        ({"median": returning(lambda logs: logs - np.log10(981))}, "impossible"),
        ({"median": returning(lambda logs: logs[0])}, "a row for each"),
        ({"median": returning(lambda logs: logs.T)}, "a row for each"),
        ({"median": returning(lambda logs: np.where(logs > 2.7, np.nan, logs))}, "not a finite number"),
        ({"measures": ["intensity"], "median": lambda *_: [5.0]}, "half the JMA intensity"),
        ({"median": lambda self, _, *rest: Plain.median(self, self.measures, *rest)}, "in the order of"),
        ({"measures": ["PGA"]}, "set its `measures`"),
        ({"measures": "pga"}, "set its `measures`"),
        ({"component": "RotD50"}, "set its `component`"),
        ({"distance": "rjb"}, "set its `distance`"),
        ({"magnitudes": 7}, "set its `magnitudes`"),
        ({"reference_avs30": None}, "would not be used"),
        ({"sigma": 0.3}, "`sigma` is not defined"),
        ({"avs30_term": yure.GroundMotionModel.avs30_term}, "`avs30_term` is not defined"),
        ({"avs30_term": lambda self, measures, avs30: [400 / avs30] * len(measures)}, "log10 of the factor"),
        ({"tau": lambda self, measures, earthquake: [0.4] * len(measures)}, "part of `sigma`"),
        ({"name": "kanno2006"}, "Give it another"),
    ],
)
def test_a_mistake_is_named(ground, scenario, members, message):
    with pytest.raises(yure.InputError, match=message):
        yure.shake(scenario, ground, model=changed(**members), bbox=BOX).compute()


def test_a_model_whose_class_changes_under_a_lazy_map_is_refused(ground, scenario):
    model = changed()
    lazy = yure.shake(scenario, ground, model=model, bbox=BOX)
    type(model).level = 0.8
    with pytest.raises(yure.InputError, match="has changed since"):
        lazy.compute()


def test_a_site_model_that_the_intensity_does_not_take_is_named(ground, scenario):
    with pytest.warns(yure.YureWarning, match="own site terms, and not with Doubling"):
        yure.shake(scenario, ground, model=Plain(), site_model=Doubling(), intensity_model="yure2026")


def test_a_model_of_spectra_alone_refuses_stations_of_intensity_alone(ground, scenario):
    stations = pd.DataFrame({"lon": [139.7, 139.8], "lat": [35.9, 35.8], "intensity": [5.2, 4.9]})
    with pytest.raises(yure.InputError, match="observe nothing"):
        yure.shake(scenario, ground, model=changed(measures=np.float32([0.2, 2])), periods=0.2, stations=stations)


def test_a_bent_faults_magnitude_is_of_its_own_area_and_gives_way_to_the_users(ground):
    # Each arm of a right angle is 20 km long and at 45° to the dip direction. With a dip of 30° and a width of 20 km it
    # has 20 · √(10² + (17.32 cos 45°)²) = 316 km².
    bent = yure.Source.from_trace([(139.4, 35.6), (139.6208, 35.6), (139.6208, 35.7803)], 30, width=20)
    assert float(re.search(r"for (\d+) km²", bent.notes[0])[1]) == pytest.approx(632, abs=4)
    assert "recipe" not in yure.shake(bent, ground, mw=7.3).warnings


def test_a_doubt_goes_into_the_map(ground, scenario):
    model = changed(level=1.8, sigma=lambda self, measures, *_: [0.69] * len(measures), magnitudes=(5, 6.5))
    found = yure.shake(scenario, ground, model=model).warnings
    assert all(part in found for part in ("log10 of cm/s²", "natural logarithms", "Mw 6.8 is outside the range"))


def test_models_in_the_wrong_place_are_refused(ground, scenario):
    for options, message in (
        ({"model": Plain}, "an instance"),
        ({"model": Doubling()}, "this is a site model"),
        ({"site_model": Plain()}, "this is a ground-motion model"),
        ({"intensity_model": Plain()}, "neither intensity nor PGV"),
        ({"model": "national", "nonlinear": True}, "responds to PGA"),
    ):
        with pytest.raises(yure.InputError, match=message):
            yure.shake(scenario, ground, **options)
    stations = pd.DataFrame({"lon": [139.7], "lat": [35.9], "pga": [300]})
    with pytest.raises(yure.InputError, match="two are called Doubling"):
        yure.validate(scenario, stations, ground, site_models=[Doubling(), Doubling()])


def test_a_source_from_planes_or_a_point_is_that_of_the_same_file(scenario, tmp_path):
    plane = {"corner": np.array([139.6, 35.8]), "strike": 0, "dip": 90, "length": 20, "width": 10, "top_depth": 2}
    point = write(tmp_path / "p.toml", "mj = 7.3\ndepth = 12\nepicentre = [139.7, 35.65]\n")
    for made, file in (
        (yure.Source.from_planes([plane], depth=10, mw=6.8, type="crustal"), scenario),
        (yure.Source.from_point(139.7, 35.65, depth=12, mj=7.3), point),
    ):
        for name in ("planes", "points", "hypocentre", "magnitude", "magnitude_scale", "type"):
            np.testing.assert_array_equal(getattr(made, name), getattr(yure.read_source(file), name))


def test_a_traced_fault_dips_to_the_right_and_ignores_wiggles():
    north = np.linspace(35.6, 35.87, 200)  # 29.96 km
    wiggling = shapely.LineString(np.c_[139.6 + 0.004 * np.sin(np.linspace(0, 40 * np.pi, 200)), north])
    for line in ([(139.6, 35.6), (139.6, 35.87)], wiggling):
        source = yure.Source.from_trace(line, dip=45)
        # 16 km of crust at 45° is 22.6 km wide, so 678 km². M0 = (678 / 4.24e-11)² dyne cm is Mw 6.87.
        assert source.magnitude == 6.87
        east = 139.6 + 16 / 90.4
        np.testing.assert_allclose(source.planes[0, :, ::2], [(139.6, 2)] * 2 + [(east, 18)] * 2, atol=1e-3)
        assert len(source.planes) == 1
    bent = yure.Source.from_trace([(139.6, 35.6), (139.6, 35.8), (139.75, 35.9)], dip=135, width=10, mw=7).planes
    np.testing.assert_array_equal(bent[0, [1, 2]], bent[1, [0, 3]])
    assert (bent[:, 3, 0] < bent[:, 0, 0]).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: yure.Source.from_point(35.6, 139.7, 10, mw=7), "swapped"),
        (lambda: yure.Source.from_point(139.7, 35.6, 10_000, mw=7), "metres"),
        (lambda: yure.Source.from_point(139.7, 35.6, 10), "mw or mj"),
        (lambda: yure.Source.from_point(139.7, 35.6, 10, mw=float("nan")), "give a number"),
        (lambda: yure.Source.from_point(139.7, 35.6, 10, mw=7, type="slab"), "must be one of"),
        (lambda: yure.Source.from_planes([{"strike": 0}], mw=7), "dip"),
        (lambda: yure.Source.from_planes([], mw=7), "no rupture geometry"),
        (lambda: yure.Source.from_trace([(139.6, 35.6)], 60), "LineString"),
        (lambda: yure.Source.from_trace([(139.6, 35.6), (139.6, 35.9), (139.7, 35.7)], 60), "turns back"),
        (lambda: yure.Source.from_trace([(-8000, 30), (-7000, 60)], 60), "degrees"),
        (lambda: yure.Source.from_trace([(139.6, 35.6), (139.6, 35.9)], 20, type="interface", mw=8), "width"),
    ],
)
def test_an_impossible_source_is_refused(make, message):
    with pytest.raises(yure.InputError, match=message):
        make()
