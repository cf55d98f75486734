import numpy as np
import pandas as pd
import pytest

from helpers import ROOT
from yure import InputError
from yure.landforms import UNIT_CODE
from yure.models import Earthquake, Sites, intensity
from yure.models.gmpe.lines import trench_distance
from yure.models.registry import published_models
from yure.models.site.terms import PUBLISHED
from yure.workflows.options import ModelOptions

# Senna and Midorikawa (2009), Table 2: the peak period and factor of each class's mean curve.
TABLE_2 = {
    **{"1p": (0.09, 0.7), "1t": (0.08, 0.7), "2": (0.13, 1.0), "3": (0.12, 0.9), "4": (0.11, 1.0), "5": (0.17, 1.2)},
    **{"6": (0.17, 1.4), "7": (0.17, 1.0), "8": (0.11, 1.2), "9": (0.17, 1.6), "10": (0.13, 1.3), "11": (0.13, 1.3)},
    **{"12": (0.7, 2.7), "13a": (0.7, 2.7), "14": (0.7, 2.1), "15": (0.7, 2.8), "16": (0.5, 2.0), "17": (0.13, 1.4)},
    **{"18": (0.5, 2.8), "19b": (1.1, 2.1)},
}


def one_site(unit, avs30):
    return Sites(np.zeros(1), np.zeros(1), np.array([UNIT_CODE[unit]]), np.array([avs30]))


def motion(model, measure, mw, km, depth=10, kind="crustal", site="none", unit="9", avs30=300):
    equations = ModelOptions(model, site, periods=[] if isinstance(measure, str) else [measure]).equations()
    logs = equations.bedrock(Earthquake(mw, depth, kind), np.array([km], float))
    logs += equations.amplification(one_site(unit, avs30))
    value = logs[equations.predicted_measures.index(measure), 0]
    return 2 * value if measure == "intensity" else 10**value


def factor(site, unit, period):
    return 10 ** PUBLISHED[site].amplification(published_models()["kanno2006"], [period], one_site(unit, 300)).item()


def test_kanno_matches_the_authors_vectors(data):
    model, checked = published_models()["kanno2006"], 0
    for path in (data / "verification/KNMF06").iterdir():
        table = pd.read_csv(path)
        measures = [name.lower() if name[0] == "P" else float(name) for name in table.columns[5:]]
        for row in table.itertuples(index=False):
            quake = Earthquake(row.rup_mag, 60 if "_D_" in path.name else 10, "crustal")
            logs = model.median(measures, quake, np.array([row.dist_rrup])) + model.avs30_term(
                measures, np.array([row.site_vs30])
            )
            found = 10 ** logs[:, 0] / [1 if measure == "pgv" else 980.665 for measure in measures]
            np.testing.assert_allclose(
                found if "MEAN" in path.name else np.log(10) * model.typical_sigma(measures, quake)[:, 0],
                row[5:],
                rtol=0.002,
            )
            checked += 1
    assert checked > 100


@pytest.mark.parametrize(("name", "kind"), [("ASC", "crustal"), ("SInter", "interface"), ("SSlab", "intraslab")])
def test_si_and_midorikawa_matches_gems_vectors(data, name, kind):
    table = pd.read_csv(data / f"verification/SM99/SM99{name}_MEAN.csv").query("rup_mag <= 8.3")  # GEM caps there
    found = [
        1.41 * motion("si1999", "pgv", row.rup_mag, row.dist_rrup, row.rup_hypo_depth, kind)
        for row in table.itertuples()
    ]
    np.testing.assert_allclose(found, table["pgv"], rtol=0.002)


def test_models_match_hazardlib():
    table = pd.read_csv(ROOT / "tests/data/hazardlib_medians.csv")
    measures = [float(name[3:-1]) if name[:2] == "sa" else name for name in table["measure"]]
    found = [
        motion(r.model, m, r.mw, r.km, r.depth, r.type, "avs30", avs30=r.avs30)
        for m, r in zip(measures, table.itertuples(), strict=True)
    ]
    # Between tabulated periods hazardlib interpolates coefficients, and yure interpolates motion.
    assert (abs(found / table["value"] - 1) < np.where(table["measure"] == "sa(0.33)", 0.01, 0.002)).all()


@pytest.mark.parametrize(("unit", "peak"), TABLE_2.items())
def test_the_quartics_give_the_peaks_of_table_2(unit, peak):
    """A quartic smooths its peak. Without the logarithm that equation 3 drops, half of these would be negative."""
    assert factor("senna2009", unit, max(peak[0], 0.1)) == pytest.approx(peak[1], rel=0.2)


def test_dune_cap_and_unsplit_classes():
    assert (factor("senna2009", "17", 0.1), factor("senna2009-printed", "17", 0.1)) == pytest.approx(
        (1.4, 3.47), abs=0.005
    )
    assert np.log10(factor("senna2009", "15", 1.0)) == pytest.approx((32 * 0.338 + 24 * 0.395) / 56)
    assert np.log10(factor("senna2009-undivided", "13b", 1.0)) == pytest.approx((28 * 0.310 + 22 * 0.446) / 50)


def test_no_pairing_amplifies_twice():
    bedrock = motion("kanno2006", 1.0, 7, 30)
    assert motion("kanno2006", 1.0, 7, 30, site="senna2009", unit="13b", avs30=150) == pytest.approx(
        bedrock * 10**0.446
    )
    assert motion("kanno2006", 3.0, 7, 30, site="senna2009", avs30=100) == pytest.approx(
        motion("kanno2006", 3.0, 7, 30) * 10 ** (1.699 - 2 * 0.6845)
    )
    on_300 = motion("morikawa2013", 1.0, 7, 30, site="avs30", avs30=300)
    assert motion("morikawa2013", 1.0, 7, 30, site="senna2009", unit="13b", avs30=150) == pytest.approx(
        on_300 * 10**0.446
    )
    for model, site in (
        ("iai", "avs30"),
        ("annaka1", "senna2009"),
        ("si1999", "senna2009"),
        ("morikawa2013", "calibrated"),
    ):
        with pytest.raises(InputError, match=f"site model {site}"):
            ModelOptions(model, site).equations()


def test_hand_calculations_from_the_papers():
    assert motion("iai", "pga", 7.5, 100) == pytest.approx(10 ** (-3.666 + 4.89 + 1.072))
    assert motion("iai-vertical", "pga", 7.5, 100) == pytest.approx(10 ** (-3.868 + 4.74 + 1.13))
    assert motion("annaka1", "pga", 7, 50, depth=30) == pytest.approx(
        10 ** (4.298 + 0.1503 - 2.023 * np.log10(53.898 + 29.337) + 1.377), rel=1e-3
    )
    assert motion("annaka2", "pga", 7, 70) == pytest.approx(10 ** (1.512 - 2.436 + 2.994))
    np.testing.assert_allclose(intensity.from_pgv(np.array([0.0, 1, 2])), [2.165, 4.392, 6.356])
    np.testing.assert_allclose(intensity.to_pgv(np.array([2.165, 4.392, 6.356])), [0, 1, 2], atol=1e-9)
    assert trench_distance(np.array([143.8, 141.0]), np.array([37.7, 38.3])) == pytest.approx([0, 254], abs=3)


def test_kato_and_kannos_corrections_lower_a_great_earthquake():
    plain, line, parabola = (
        np.log10(motion(f"si1999{end}", "pgv", 9, 100, 24, "interface")) for end in ("", "-linear", "-quadratic")
    )
    assert line - plain == pytest.approx((0.53 - 0.58) * 9 - 1.08 + 1.29)
    assert -0.2 > line - plain > parabola - plain > -0.45


@pytest.mark.parametrize(
    ("kind", "printed", "top"),
    [("crustal", [0.01, -0.07], 7), ("interface", [-0.02, -0.06], 9), ("intraslab", [-0.2, -0.22], 7.1)],
)
def test_recovered_digits_round_to_the_printed_ones_and_agree_with_the_line(kind, printed, top):
    line, parabola = published_models()["si1999-linear"], published_models()["si1999-quadratic"]
    assert parabola.polynomial(["pga", "pgv"], kind)[0].round(2).ravel().tolist() == printed
    quakes = [Earthquake(mw, 10, kind) for mw in np.linspace(5.8, top, 30)]
    assert (
        abs(
            np.mean(
                [parabola.magnitude_term(["pga", "pgv"], q) - line.magnitude_term(["pga", "pgv"], q) for q in quakes],
                axis=0,
            )
        ).max()
        < 0.005
    )
