"""`yure fit regional` on made-up bulletins, in which the answers are planted."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import bulletins
import yure
from bulletins import BASIN, LIVELY, QUIET, USUAL, km, law
from helpers import ROOT, SOUTH, WEST, at, code, write, yure_command
from yure.fitting.regional import records, top
from yure.fitting.regional.solver import Block, solve
from yure.models.regional.content import Scatter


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
    # Between its dozen stations, which are some 12 km apart, over half of the basin's 0.6 is believed.
    assert 0.3 < float(at(usual.intensity, *BASIN)) - expected < 0.6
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


def as_table(events):
    """The records of a bulletin as a table would give them, with times to the minute and positions to 0.01°."""
    return pd.concat(
        frame[["lon", "lat"]]
        .round(2)
        .assign(
            time_jst=event.label[:16],
            event_lon=round(event.lon, 3),
            event_lat=round(event.lat, 3),
            depth=event.depth,
            mj=event.mj,
            station="町" + frame["station"] + "＊",
            intensity=frame["intensity"],
        )
        for event, frame in events
    )


@pytest.fixture(scope="module")
def table(year):
    return as_table(records.read_events([year], None, None))


def test_a_table_of_records_teaches_what_its_bulletin_does(fitted, table, plain, tmp_path):
    table.to_csv(tmp_path / "records.csv.gz", index=False)
    write(tmp_path / "positions.csv", "code,lon,lat\n3000000,139,36\n")  # which a folder may hold too
    yure.fit_regional(tmp_path, plain, tmp_path / "m.npz")
    by_table, by_bulletin = (shake(model, plain, USUAL) for model in (tmp_path / "m.npz", fitted[0]))
    assert float(abs(by_table.intensity - by_bulletin.intensity).mean()) < 0.02
    # With no PGA to learn from, it keeps the published equation's ratio to the intensity.
    published = yure.shake(tmp_path / "s.toml", plain, model="morikawa2013", site_model="avs30", type="interface")
    own, usual = (each.intensity - 2 * np.log10(each.pga) for each in (by_table, published))
    assert float(abs(own - usual).max()) < 0.2


def test_a_tables_stations_are_those_of_the_bulletins_and_no_earthquake_counts_twice(year, table, tmp_path):
    later = table[table["time_jst"] < "2030-01-03"].assign(time_jst=lambda rows: "2031/1/" + rows["time_jst"].str[9:])
    moved = later.iloc[:1].assign(lon=135.0, intensity=1.1)
    doubtful = later.assign(time_jst="2032-01-01T12:00", other_mj=lambda rows: rows["mj"] - 0.5)
    pd.concat([table, later, later, moved, doubtful]).to_csv(tmp_path / "records.csv", index=False, encoding="cp932")
    with pytest.warns(yure.YureWarning, match="120 earthquakes are in more than one"):
        found = records.read_events([tmp_path / "records.csv", year], None, None)
    assert [event.label for event, _ in found[120:]] == ["2031-01-01T12:00:00", "2031-01-02T12:00:00"]
    (_, first), (_, again) = found[0], found[120]
    assert first["pga"].notna().all()
    assert again["station"].tolist() == [*first["station"], f"町{first['station'].iloc[0]} 135 {moved['lat'].item():g}"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.assign(intensity="5-"), "is a class"),
        (lambda rows: rows.assign(intensity=4), "is a class"),
        (lambda rows: rows.assign(depth=-20), "depth '-20' is not between"),
        (lambda rows: rows.assign(lon=rows["lat"], lat=rows["lon"]), "is not between 120"),
        (lambda rows: rows.assign(time_jst="1/2/2030 12:00"), "not a date and time"),
        (lambda rows: rows.assign(time_jst="2030-01-02"), "not a date and time"),
        (lambda rows: rows.assign(mj=np.linspace(5, 6, len(rows))), "differs between the rows"),
        (lambda rows: pd.concat([rows, rows.assign(intensity=6.1)]), "two intensities"),
        (lambda rows: rows.drop(columns="depth"), "no column 'depth'"),
        (lambda rows: rows.drop(columns="event_lon"), "columns of a table of records"),
    ],
)
def test_a_table_that_is_not_certain_is_refused(table, plain, tmp_path, change, message):
    change(table.head(20)).to_csv(tmp_path / "records.csv", index=False)
    with pytest.raises(yure.InputError, match=message):
        yure.fit_regional(tmp_path / "records.csv", plain)


def test_the_top_of_the_scale_is_measured():
    """Above 5.2 the records rise by 0.7 of what is predicted, and scatter by 0.3 where 0.4 is stated."""
    rng = np.random.default_rng(0)
    predicted = rng.uniform(4, 7, 6000)
    error = -0.3 * np.maximum(predicted - 5.2, 0) + rng.normal(0, 0.3, len(predicted))
    unused = dict.fromkeys(["source_support", "pair_support", "neighbourhood_support", "magnitude", "length_km"], 0)
    about = {"event": np.arange(6000) // 20, "km": 10, "level": predicted} | unused
    scored = pd.DataFrame({"predicted": predicted, "intensity": error / 2} | about)
    assert (loss := top.top_loss(scored)) == pytest.approx(0.3, abs=0.02)
    stated = Scatter({"always": 0.12**2}, {"always": 0.16**2})
    assert top.sigma_loss(top.lowered(scored, loss), stated) == pytest.approx(0.25, abs=0.02)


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
    np.savez(tmp_path / "later.npz", header=np.frombuffer(b'{"format_version": 3, "kind": "regional"}', np.uint8))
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
