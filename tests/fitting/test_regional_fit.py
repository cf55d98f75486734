"""`yure fit regional` on made-up bulletins, in which the answers are planted."""

import zipfile

import numpy as np
import pytest
from scipy import sparse

import bulletins
import yure
from bulletins import BASIN, LIVELY, QUIET, USUAL, km, law
from helpers import ROOT, SOUTH, WEST, at, code, write, yure_command
from yure.fitting.regional.solver import Block, solve


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    rows = "".join(f"{code(SOUTH + row, WEST + col)},8,300\n" for row in range(160) for col in range(160))
    yure.build_ground(write(folder / "mesh.csv", f"mesh,class,avs30\n{rows}"), folder / "plain.nc")
    return folder / "plain.nc"


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    return bulletins.write_year(tmp_path_factory.mktemp("bulletins"))


@pytest.fixture(scope="module")
def fitted(year, plain):
    return year.with_name("model.npz"), yure.fit_regional(year, plain, year.with_name("model.npz"))["held_out"]


def shake(model, plain, focus, size="mj = 5.5"):
    scenario = write(model.with_name("s.toml"), f"{size}\ndepth = 20\nepicentre = {list(focus)}\n")
    return yure.shake(scenario, plain, model=model, periods=[1], layers=["sigma"]).compute()


def test_the_planted_terms_are_found(fitted, plain):
    usual, lively = (shake(fitted[0], plain, focus) for focus in (USUAL, LIVELY))
    expected = law(5.5, np.hypot(km(USUAL, QUIET), 20))
    assert float(at(usual.intensity, *QUIET)) == pytest.approx(expected, abs=0.15)
    # A dozen stations have an error of about 0.07 in their mean, as large as the prior of a place: half is believed.
    assert float(at(usual.intensity, *BASIN)) == pytest.approx(expected + 0.3, abs=0.1)
    assert float(at(lively.intensity, *QUIET)) == pytest.approx(
        law(5.5, np.hypot(km(LIVELY, QUIET), 20)) + 0.5, abs=0.2
    )
    assert float(at(usual.pga, *QUIET)) == pytest.approx(1.179 * 10 ** (expected / 2 - 0.2), rel=0.2)


def test_missing_weak_records_do_not_raise_the_map(fitted, plain):
    """Where 0.8 is expected, the listed intensities average about 0.9."""
    found = shake(fitted[0], plain, USUAL, "mj = 4.5")
    expected = law(4.5, found.rrup)
    assert abs(float((found.intensity - expected).where((expected < 1) & (found.lon > 140.1)).mean())) < 0.08


def test_mw_is_taken_by_the_gap_in_the_bulletins(fitted, plain):
    by_mj, by_mw = (shake(fitted[0], plain, USUAL, size) for size in ("mj = 5.9", "mw = 5.5"))
    assert abs(float((by_mj.intensity - by_mw.intensity).mean())) < 0.05
    assert (by_mw.sigma_intensity.mean() > by_mj.sigma_intensity.mean()).item()


def test_a_run_beyond_the_fitted_magnitudes_warns(fitted, plain):
    with pytest.warns(yure.YureWarning, match="7.5 is outside the range of model.npz"):
        shake(fitted[0], plain, USUAL, "mj = 7.5")


def test_the_stated_errors_are_the_planted_ones(fitted):
    everything = fitted[1].iloc[0]
    assert everything["rms_within_event"] == pytest.approx(0.32, abs=0.03)
    assert 0.62 < everything["within_one_sigma"] < 0.85


def test_the_command_counts_a_repeated_year_once(fitted, year, plain, tmp_path):
    with zipfile.ZipFile(tmp_path / "i2030.zip", "w") as archive:
        archive.write(year, year.name)
    table = ["--station-table", year.with_name("code_p.dat")]
    ended = yure_command(
        "fit", "regional", tmp_path / "i2030.zip", year, *table, "--ground", plain, "-o", tmp_path / "m"
    )
    assert (ended.returncode, "120 earthquakes are in more than one" in ended.stderr) == (0, True)
    np.testing.assert_allclose(shake(tmp_path / "m", plain, USUAL).sa, shake(fitted[0], plain, USUAL).sa, rtol=0.02)


def test_what_cannot_be_fitted(year, plain, scenario, tmp_path):
    short = write(tmp_path / "i2031.dat", "\n".join(year.read_text("utf-8").split("\n")[:300]))
    far = write(tmp_path / "far.csv", "code,lon,lat\n3000000,135,35\n")
    elsewhere = write(tmp_path / "f.toml", scenario.read_text("utf-8").replace("139.6", "135"))
    for files, options, message in (
        (short, {"station_table": year.with_name("code_p.dat")}, "give more years"),
        (short, {}, "--station-table"),
        (scenario, {}, "not one of JMA's yearly intensity bulletins"),
        (year, {"positions": far}, "station 3000000 is at 135, 35"),
        (year, {"ruptures": [("2030-01-01T12:00", elsewhere)]}, "km from that earthquake"),
        (year, {"ruptures": [("2031-01-01T12:00", scenario)]}, "2031-01-01"),
        (year, {"output": year}, "one of the inputs"),
    ):
        with pytest.raises(yure.InputError, match=message):
            yure.fit_regional(files, plain, **options)


def test_a_damaged_or_later_file_is_refused(fitted, plain, tmp_path):
    (tmp_path / "cut.npz").write_bytes(fitted[0].read_bytes()[:5000])
    with pytest.raises(yure.InputError, match="not a whole model file"):
        shake(tmp_path / "cut.npz", plain, USUAL)
    np.savez(tmp_path / "later.npz", header=np.frombuffer(b'{"format_version": 2, "kind": "regional"}', np.uint8))
    with pytest.raises(yure.InputError, match="Upgrade yure"):
        shake(tmp_path / "later.npz", plain, USUAL)


def test_a_file_of_format_1_still_gives_the_planted_law(plain, tmp_path):
    (tmp_path / "m.npz").write_bytes((ROOT / "tests/data/format_1/regional.npz").read_bytes())
    found = at(shake(tmp_path / "m.npz", plain, USUAL).intensity, *QUIET)
    assert float(found) == pytest.approx(law(5.5, np.hypot(km(USUAL, QUIET), 20)), abs=0.15)


def test_the_solver_agrees_with_a_dense_ridge_regression():
    rng = np.random.default_rng(1)
    event, station = rng.integers(0, 8, 200), rng.integers(0, 12, 200)
    of_records, of_stations = rng.normal(size=(200, 5)), rng.normal(size=(12, 3))
    values, weights = rng.normal(size=200), rng.uniform(0, 4, 200)
    blocks = [Block(sparse.csr_array(of_records), None, 0.3), Block(sparse.csr_array(of_stations), station, 0.1)]
    found = solve(blocks, values, weights, event, 0.2)

    matrix = np.hstack([of_records, of_stations[station], np.eye(8)[event]])
    prior = np.diag(np.repeat([0.3, 0.1, 0.2], [5, 3, 8]) ** -2.0)
    expected = np.linalg.solve(matrix.T * weights @ matrix + prior, matrix.T * weights @ values)
    np.testing.assert_allclose(np.concatenate(found.unknowns), expected[:8], atol=1e-5)
    np.testing.assert_allclose(found.fitted, matrix @ expected, atol=1e-5)
