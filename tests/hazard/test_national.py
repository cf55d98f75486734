"""The national model's conventions, J-SHIS's files, the default models, and the table of causes."""

import numpy as np
import pytest
from scipy.stats import truncnorm

import yure
from helpers import SOUTH, WEST, at, centre, write
from yure.hazard.seismicity_file import read_model_file, seismicity_of
from yure.models.gmpe import lines

LON, LAT = centre(SOUTH + 60, WEST + 10)
SITE = f'[[site]]\nname = "a"\nlon = {LON}\nlat = {LAT}\n'
FOCUS = f'mw = 7\ntype = "crustal"\ndepth = 10\nepicentre = [{LON}, {LAT}]'
FAULT = '[[fault]]\nsource = "s.toml"\nrate = 0.01\n'
BOX = (LON - 0.02, LAT - 0.02, LON + 0.02, LAT + 0.02)
PLANE = "1,139.503,35.597,139.500,35.600,3.0,40.0,18.0,216.0,45.0\n"
ACTIVITY = "# CODE,PROC,AVRACT,NEWACT,ALPHA,P_T30,P_T50,NAME\n"
GRID = "# MNO, JLG, JLA, WLG, WLA, FRQ, BVL, MMN, ANO, DEP, STR, DIP\n1,139.5,35.6,139.5,35.6,0.02,0.9,5.0,4,3.0,0,90\n"
DOMAIN = "1,40,20,2\n1,139.5,35.6,139.5,35.6,10,0,45\n2,139.7,35.6,139.7,35.6,10,0,45\n"


def source(tmp_path, kind, mw, depth, name="s"):
    return write(tmp_path / f"{name}.toml", f'mw = {mw}\ntype = "{kind}"\n' + plane(depth))


def plane(depth):
    return f"depth = {depth}\npoints = [[{LON}, {LAT}, {depth}]]\n"


def pgv_600(mw, depth, term):
    """Si and Midorikawa (1999), straight above the focus."""
    return 10 ** (0.58 * mw + 0.0038 * depth + term - 1.29 - np.log10(depth + 0.0028 * 10 ** (mw / 2)) - 0.002 * depth)


def read(tmp_path, files, more=""):
    (tmp_path / "j").mkdir(exist_ok=True)
    for name, text in files.items():
        write(tmp_path / "j" / f"P-Y2017-PRM-{name}.csv", "#\n" + text)
    return seismicity_of(*read_model_file(write(tmp_path / "h.toml", f'[[jshis]]\nfolder = "j"\n{more}')), 5.0)


def total_rate(found):
    return sum(points.weights.sum() * points.rates.sum() for points in found.points)


@pytest.mark.parametrize(("kind", "mw", "term"), [("crustal", 6.5, 0), ("interface", 9, -0.02)])
def test_the_simple_method_by_hand(ground, tmp_path, kind, mw, term):
    cell = at(yure.shake(source(tmp_path, kind, mw, 15), ground, model="national"), LON, LAT)
    pgv = pgv_600(min(mw, 8.3), 15, term) * 1.41 * (400 / float(cell.avs30)) ** 0.852
    log = np.log10(pgv)
    intensity = 2.002 + 2.603 * log - 0.213 * log**2 if kind == "crustal" else 2.68 + 1.72 * log
    assert (float(cell.pgv), float(cell.intensity)) == pytest.approx((pgv, intensity), rel=0.005)


def test_the_distances_of_the_corrections_match_hazardlib():
    lon, lat = np.array([[131.42, 129.87, 133.53, 140.87], [31.91, 32.75, 33.56, 38.27]])
    np.testing.assert_allclose(lines.volcanic_front_distance(lon, lat), [40.1, -128.2, 170.5, -43.8], atol=1.5)
    np.testing.assert_allclose(lines.trench_distance(lon, lat), [999.7, 1122.3, 774.3, 262.9], rtol=0.01)


@pytest.mark.parametrize(
    ("kind", "mw", "depth", "sigma"),
    [("crustal", 7, 10, 0.23), ("crustal", 7, 30, 0.2), ("interface", 6, 25, 0.2), ("interface", 8.3, 10, 0.15)],
)
def test_the_national_sigma(ground, tmp_path, kind, mw, depth, sigma):
    median = float(at(yure.shake(source(tmp_path, kind, mw, depth), ground, model="national"), LON, LAT).pgv)
    model = write(tmp_path / "h.toml", f'model = "national"\n{SITE}[[fault]]\nsource = "s.toml"\nrate = 0.01\n')
    found = yure.hazard_curves(model, ground, return_periods=1000)["uniform_hazard"].set_index("measure")["value"]
    assert found["pgv"] == pytest.approx(median * 10 ** (sigma * truncnorm.isf(0.1, -3, 3)), rel=0.01)


def spectrum(tmp_path, ground, text, **options):
    found = yure.hazard_curves(write(tmp_path / "h.toml", SITE + text), ground, **options)
    return found["uniform_hazard"].set_index("measure")["value"][["pga", "pgv", "intensity"]]


@pytest.mark.parametrize("model", [None, "yure2027"])
def test_half_of_the_earthquakes_exceed_the_map_of_one(ground, tmp_path, model):
    """So the default has non-linear soil, and the intensity of `yure run`."""
    cell = at(yure.shake(write(tmp_path / "s.toml", FOCUS), ground, model=model, nonlinear=True), LON, LAT)
    found = spectrum(tmp_path, ground, FAULT, model=model, return_periods=200)
    np.testing.assert_allclose(found, [cell.pga, cell.pgv, cell.intensity], rtol=0.005)


@pytest.mark.parametrize("model", [None, "yure2027"])
def test_a_sum_of_sources_has_the_soil_of_a_fault_one_sigma_above_the_median(ground, tmp_path, model):
    write(tmp_path / "s.toml", FOCUS)
    a = np.log10(0.01 / (10**-6.99 - 10**-7.01))
    zone = f'[[zone]]\ntype = "crustal"\nscale = "Mw"\ndepth = 10\npoints = [[{LON}, {LAT}]]\na = {a}\nb = 1\n'
    zone += "min_magnitude = 6.99\nmax_magnitude = 7.01\n"
    options = {"model": model, "sigma": 0.2, "return_periods": 100 / truncnorm.sf(1, -3, 3)}
    summed, exact = (spectrum(tmp_path, ground, text, **options) for text in (zone, FAULT))
    np.testing.assert_allclose(summed[:2], exact[:2], rtol=0.05)
    assert summed["intensity"] == pytest.approx(exact["intensity"], abs=0.05)


def test_a_model_of_the_intensity_alone_has_its_own_sigma(ground, tmp_path):
    """The amplitudes keep Annaka et al.'s 0.2."""
    shaking = yure.shake(write(tmp_path / "s.toml", FOCUS), ground, nonlinear=True, layers="sigma")
    cell, found = at(shaking, LON, LAT), spectrum(tmp_path, ground, FAULT, return_periods=100 / truncnorm.sf(1, -3, 3))
    assert found["intensity"] == pytest.approx(float(cell.intensity + cell.sigma_intensity), abs=0.02)
    assert found["pga"] == pytest.approx(float(cell.pga) * 10**0.2, rel=0.01)


def test_by_default_the_intensity_from_jshis_is_the_national_models(data, ground, tmp_path):
    text = f'[[jshis]]\nfolder = "{(data / "faults/jshis").as_posix()}"\nparts = ["sagami", "background"]\n'
    options = {"periods": [], "return_periods": 475}
    with pytest.warns(yure.YureWarning, match="intensity and its chances are from the model national"):
        default = yure.hazard_maps(write(tmp_path / "h.toml", text), ground, bbox=BOX, **options).compute()
    national, named, own = (
        yure.hazard_maps(tmp_path / "h.toml", ground, bbox=BOX, **options, **choice).compute()
        for choice in ({"model": "national"}, {"intensity_model": "national"}, {"intensity_model": "own"})
    )
    for name in ("intensity", "probability_6_lower"):
        np.testing.assert_allclose(default[name], national[name], rtol=1e-5)
        np.testing.assert_array_equal(default[name], named[name])
    np.testing.assert_allclose(default.pga, own.pga, rtol=1e-5)


def test_the_causes_of_two_like_faults_are_their_rates(ground, tmp_path):
    source(tmp_path, "crustal", 7, 10, "one"), source(tmp_path, "crustal", 7, 10, "two")
    faults = '[[fault]]\nsource = "one.toml"\nrate = 0.01\n[[fault]]\nsource = "two.toml"\nrate = 0.03\n'
    causes = yure.hazard_curves(write(tmp_path / "h.toml", SITE + faults), ground, return_periods=475)["causes"]
    groups, faults = (causes[causes["kind"] == kind] for kind in ("group", "fault"))
    assert groups["share"].sum() == pytest.approx(1)
    assert faults["run"].tolist() == ["two.toml", "one.toml"]
    np.testing.assert_allclose(faults[["share", "magnitude", "distance_km"]], [[0.75, 7, 10], [0.25, 7, 10]], rtol=0.01)


def test_only_the_composed_grid_counts(tmp_path):
    endings = ["FR_SS", "FR_MM", "SC_SS", "SC_MM", "SL_SS", "SL_MM", "CV_SM"]
    found = read(tmp_path, {f"ACT_LND_CGR5_CRUST_{ending}": GRID for ending in endings})
    assert total_rate(found) == pytest.approx(0.02 * (1 - 10 ** (-0.9 * 2.3)), rel=0.01)
    assert len(found.left_out) == 6


def test_a_second_download_counts_once_and_a_changed_one_is_refused(tmp_path):
    files = {
        "ACT_LND_CGR5_CRUST_CV_SM": GRID,
        "SHP_TYPE1_LND_A98F_EN": f"LND_A98F,1\nF000101,-7.1,1,One\n{PLANE}",
        "ACT_AVR_LND_A98F_EN": f"{ACTIVITY}F000101,BPT,3000,2000,0.24,0.01,0.02,One\n",
    }
    found = read(tmp_path, files | {f"{name} (1)": text for name, text in files.items()})
    assert (len(found.faults), total_rate(found)) == (1, pytest.approx(0.02, rel=0.02))
    with pytest.raises(yure.InputError, match="would add up"):
        read(tmp_path, {"ACT_LND_CGR5_CRUST_CV_SM (1)": GRID.replace("0.02", "0.03")})


def test_missing_parts_and_grids_are_named(tmp_path):
    formulas = "# EQCODE,EQTYPE,SPTYPE,MTTYPE,CRTYPE\nLND_CGR5,1,2,2,0\nPSE_CPHL,3,2,1,2\n"
    files = {"ACT_LND_CGR5_CRUST_CV_SM": GRID, "ATTENUATION_FORMULA": formulas}
    notes = read(tmp_path, files, 'parts = ["major", "background"]').notes
    assert any("no sources for major, the intraslab grid of PSE_CPHL, so" in note for note in notes)


def test_the_average_case_is_preferred_and_an_unknown_probability_is_left_out(tmp_path):
    unknown = "F000201,XXX,-,-,-,-,-,Two\n"
    files = {
        "SHP_TYPE1_LND_A98F_EN": f"LND_A98F,2\nF000101,-7.1,1,One\n{PLANE}F000201,-7.1,1,Two\n{PLANE}",
        "ACT_AVR_LND_A98F_EN": f"{ACTIVITY}F000101,BPT,3000,2000,0.24,0.01,0.02,One\n{unknown}",
        "ACT_MAX_LND_A98F_EN": f"{ACTIVITY}F000101,BPT,2000,2500,0.24,0.05,0.08,One\n{unknown}",
    }
    found = read(tmp_path, files)
    assert [fault.probability for fault in found.faults] == [0.01]
    assert "F000201" in dict(found.left_out)


def test_large_background_frequencies_are_cumulative(tmp_path):
    text = f"PSE_CPCF,1,2\n1,-7.6,0.005,1\n2,-7.7,0.002,1\n{DOMAIN}"
    (points,) = read(tmp_path, {"SHP_TYPE4_PSE_CPCF_INTER": text}).points
    np.testing.assert_allclose(points.weights.sum() * points.rates, [0.003, 0.002])
    with pytest.raises(yure.InputError, match="cut short"):
        read(tmp_path, {"SHP_TYPE4_PSE_CPCF_INTER": text.rsplit("\n", 2)[0]})


def test_an_earthquake_of_unfixed_position_shares_its_rate(tmp_path):
    files = {
        "SHP_TYPE3_PSE_BHGNL": f"PSE_BHGNL,1,2,1\n1,-7.6,0.75,1\n2,-7.7,0.25,1\n{DOMAIN}",
        "ACT_AVR_PME_MTTL_EN": f"{ACTIVITY}BHGNL,POI,200,-,0,{1 - np.exp(-30 / 200)},0.2,Hyuga-nada\n",
    }
    (points,) = read(tmp_path, files).points
    np.testing.assert_allclose(np.outer(points.weights, points.rates), np.array([[0.75, 0.25]] * 2) / 200 / 2)


def test_earthquakes_with_no_trace_recur_as_the_file_says(tmp_path):
    found = read(tmp_path, {"AVR_LND_A98F_EQTHR_EN": f"LND_A98F,1\nF000101,4000,6.8,7.4,0.9,1,One\n{PLANE}"})
    assert total_rate(found) == pytest.approx(1 / 4000)


def test_from_2020_a_nankai_file_is_one_case(tmp_path):
    files = {
        "SHP_TYPE1_PLE_ANNKI_AN001": f"PLE_ANNKI,2\nAN001_1,-8.5,1,West\n{PLANE}AN001_2,-8.2,1,East\n{PLANE}",
        "SHP_TYPE1_PLE_ANNKI_AN002": f"PLE_ANNKI,1\nAN002_1,-9.0,1,All\n{PLANE}",
        "ACT_AVR_PME_MTTL_EN": f"{ACTIVITY}AN001,BPT,88,74,0.22,0.6,0.7,A\nAN002,BPT,88,74,0.22,0.15,0.2,B\n",
    }
    (fault,) = read(tmp_path, files).faults
    assert fault.probability == pytest.approx(0.75)
    assert [(len(together), round(weight, 6)) for together, weight in fault.cases] == [(2, 0.8), (1, 0.2)]


def test_the_real_model_is_read_whole(data, tmp_path):
    found = seismicity_of(
        *read_model_file(write(tmp_path / "h.toml", f'[[jshis]]\nfolder = "{data.as_posix()}/faults/jshis"\n')), 5
    )
    (nankai,) = (fault for fault in found.faults if fault.group == "Nankai Trough")
    assert nankai.probability == 0.713
    assert not [note for note in found.notes if "no sources" in note]
    assert sum(weight for together, weight in nankai.cases if len(together) == 2) == pytest.approx(0.5, abs=0.01)
    assert not [what for what, _ in found.left_out if "TYPE" in what or "EQTHR" in what]
    grids = [file.read_text("utf-8").splitlines() for file in data.glob("faults/jshis/*CV_SM.csv")]
    listed = sum(float(line.split(",")[5]) for grid in grids for line in grid if line[0] != "#")
    on_grids = [points for points in found.points if not points.rectangles]
    assert sum(points.weights.sum() * points.rates.sum() for points in on_grids) == pytest.approx(listed, rel=0.01)
