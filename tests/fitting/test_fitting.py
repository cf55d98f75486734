import numpy as np
import pandas as pd
import pytest

import yure
from helpers import SOUTH, WEST, at, centre, write
from yure.fitting import magnitude

MARSH, LOAM = centre(SOUTH + 60, WEST + 20), centre(SOUTH + 60, WEST + 10)


def test_two_stages_recover_what_pooling_misses(ground, scenario, tmp_path):
    """Larger earthquakes are recorded farther away, and each has a level of its own that draws its far records."""
    rng = np.random.default_rng(0)
    event = np.repeat(np.arange(400), 12)
    mj, own = rng.uniform(5, 8, 400)[event], rng.normal(0, 0.25, 400)[event]
    log_x = 0.3 * mj + 0.8 * own + rng.normal(0, 0.2, len(event))
    pga = 10 ** (-1.8 * log_x + 0.65 * mj + 1.1 + own + rng.normal(0, 0.1, len(event)))
    pd.DataFrame({"event": event, "mj": mj, "distance": 10**log_x, "pga": pga}).to_csv(tmp_path / "r.csv", index=False)
    fits = yure.fit_attenuation(tmp_path / "r.csv", tmp_path / "m.toml")["regressions"].set_index("method")
    assert fits.loc["two-stage", ["a", "b", "c"]].tolist() == pytest.approx([-1.8, 0.65, 1.1], abs=0.07)
    assert fits.loc["pooled", "a"] > -1.4
    point = write(tmp_path / "p.toml", f'mw = 7\ndepth = 100\ntype = "intraslab"\nepicentre = {list(MARSH)}')
    assert float(at(yure.shake(point, ground, model=tmp_path / "m.toml").pga, *MARSH)) == pytest.approx(
        10 ** (-3.6 + 4.55 + 1.1), rel=0.1
    )


def test_the_bulletins_show_the_papers_gap_between_the_slopes(data):
    two_stage, pooled = yure.fit_attenuation([data / "jma/i2003.zip", data / "jma/i2005.zip"])["regressions"]["a"]
    assert -2.4 < two_stage < pooled - 0.2 < -1.2


def test_magnitude_terms_are_recovered(ground, scenario, tmp_path):
    mw, km = (axis.ravel() for axis in np.meshgrid([6, 6.5, 7, 8, 9], np.linspace(10, 190, 12)))
    pgv = 10 ** (-0.05 * mw**2 + 1.3 * mw - 3.9 + 0.0038 * 10 - np.log10(km + 0.0028 * 10 ** (mw / 2)) - 0.002 * km)
    pd.DataFrame({"event": mw, "mw": mw, "depth": 10, "type": "crustal", "distance": km, "pgv": pgv}).to_csv(
        tmp_path / "r.csv", index=False
    )
    fits = yure.fit_magnitude(records=tmp_path / "r.csv", output=tmp_path / "m.toml")["polynomials"].set_index("shape")
    assert fits.loc["quadratic", ["square", "linear", "constant"]].tolist() == pytest.approx([-0.05, 1.3, -3.9])
    fitted, original = (
        float(at(yure.shake(scenario, ground, model=model).pgv, *MARSH)) for model in (tmp_path / "m.toml", "si1999")
    )
    assert np.log10(fitted / original) == pytest.approx(-0.05 * 6.8**2 + 1.3 * 6.8 - 3.9 - 0.58 * 6.8 + 1.29, abs=1e-4)


def test_kato_and_kannos_weights_and_constraint():
    km = np.array([20] * 5 + [100] * 5)
    rest = 0.0043 * 10 - np.log10(km + 0.0055 * 10**3.5) - 0.003 * km
    records = pd.DataFrame(
        {
            "event": "a",
            "mw": 7,
            "depth": 10,
            "type": "crustal",
            "distance": km,
            "measure": "pga",
            "log_y": rest + (km < 25),
        }
    )
    assert magnitude.event_terms(records)["term"].item() == pytest.approx(6 / 7)
    mw = np.array([6, 7, 8, 9])
    fits = magnitude.line_and_parabola(mw, -((mw - 8.5) ** 2))
    assert -fits["quadratic"][1] / (2 * fits["quadratic"][0]) == pytest.approx(10)
    assert fits["linear"][1:] == pytest.approx(
        np.polyfit(np.repeat(mw, [1, 2, 4, 8]), np.repeat(-((mw - 8.5) ** 2), [1, 2, 4, 8]), 1)
    )


def simulated(scenario, ground, **options):
    rng = np.random.default_rng(0)
    lon, lat = centre(SOUTH + rng.integers(30, 160, 600), WEST + rng.integers(0, 160, 600))
    return yure.sample(yure.shake(scenario, ground, **options), pd.DataFrame({"lon": lon, "lat": lat})).drop(
        columns="geometry"
    )


def test_class_curves_are_recovered_from_records(ground, scenario, tmp_path):
    simulated(scenario, ground).to_csv(tmp_path / "s.csv", index=False)
    fits = yure.fit_classes([(scenario, tmp_path / "s.csv")], ground, tmp_path / "c.toml", component="vector")[
        "quartics"
    ]
    assert fits.set_index("site_unit").loc["13b", list("abcde")].tolist() == pytest.approx(
        [0.446, -0.109, -1.265, 0.099, 0.907], abs=0.002
    )
    own = yure.shake(scenario, ground, site_model=tmp_path / "c.toml", periods=[1], layers=["amplification"])
    assert at(own.amplification, *MARSH).values == pytest.approx(10**0.446, rel=1e-3)


def test_hv_curves_with_the_users_corrections(tmp_path):
    hertz, peaks = np.geomspace(0.2, 20, 801), [0.5, 1.0, 1.5]
    for number, peak in enumerate(peaks):
        ratio = 1 + 5 * np.exp(-(np.log(hertz * peak) ** 2))
        np.savetxt(
            tmp_path / f"{number}.hv", np.c_[hertz, ratio], delimiter="\t", header="GEOPSY output\nFrequency\tAverage"
        )
    sites = write(tmp_path / "sites.csv", "file,unit,elevation\n0.hv,16,30\n1.hv,16,20\n2.hv,16,10\n")
    factors = write(tmp_path / "f.toml", "[alpha]\n16 = 1.5\n[beta.C]\nratio = [0.1, 1, 10]\nfactor = [1, 2, 1]\n")
    tables = yure.fit_classes(hv=sites, corrections=factors)
    assert tables["site_curves"][1.0][1] == pytest.approx(6 / (1.5 * 2), rel=0.01)
    assert tables["class_means"][1.0].item() == pytest.approx(tables["site_curves"][1.0].mean())
    assert tables["peak_correlations"].iloc[0].tolist() == ["16", "elevation", 3, pytest.approx(-1, abs=1e-3)]
    with pytest.raises(yure.InputError, match="does not print"):
        yure.fit_classes(hv=sites)
    write(tmp_path / "0.hv", "frequency,hv\n1e-320,2\n1,2\n")  # found by fuzzing
    with pytest.raises(yure.InputError, match="above zero"):
        yure.fit_classes(hv=sites, corrections=factors)


def test_real_geopsy_files_peak_where_their_headers_say(data):
    from yure.fitting.microtremor import read_curve

    periods, ratio = read_curve(data / "microtremor/UT_STN11_c050.hv")
    assert 1 / periods[ratio.argmax()] == pytest.approx(0.7076, abs=1e-3)


def test_a_site_fit_learns_an_offset_and_scores_it_on_the_other_earthquake(ground, scenario, tmp_path):
    frame = simulated(scenario, ground, site_model="avs30", periods=[1])
    frame["sa(1.0)"] *= np.where(frame["site_unit"] == "9", 10**0.3, 1)
    frame = frame[["lon", "lat", "sa(1.0)"]]
    scores = yure.fit_sites([(scenario, frame[:300]), (scenario, frame[300:])], ground, tmp_path / "s.toml")["held_out"]
    assert (scores["fitted"] < 0.5 * scores["avs30"]).all()
    own, plain = (
        yure.shake(scenario, ground, site_model=site, periods=[1]).sa for site in (tmp_path / "s.toml", "avs30")
    )
    assert np.log10(at(own / plain, *LOAM) / at(own / plain, *MARSH)).values == pytest.approx(0.3, abs=0.07)
