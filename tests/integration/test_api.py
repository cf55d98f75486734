"""What holds for every public function: its signature, its example, and its answer to a bad argument."""

import doctest
import inspect
import operator
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import bulletins
import yure
from helpers import PLANE, SOUTH, WEST, centre, code, square, write
from yure.api.checking import kind_of

FUNCTIONS = [name for name in yure.__all__ if name.islower() and name[0] != "_"]
SOURCES = ["Source.from_point", "Source.from_planes", "Source.from_trace"]
FAULTS = f"""[[fault]]
name = "F"
mw = 7
type = "crustal"
rate = 0.001
{PLANE.replace("[[plane]]", "[[fault.plane]]")}
[[site]]
name = "Town"
lon = 139.7
lat = 35.9
"""
SMALL = {"ground": "japan.nc", "periods": 1.0, "bbox": (139.5, 35.8, 139.6, 35.9)}
FIT = {"earthquakes": [("tokyo", "stations.csv")], "ground": "japan.nc"}
# A call of each function that works among the files of `desk`.
CALLS = {
    "build_ground": {"meshes": "mesh.csv", "classes": "paper"},
    "damage": {"results": "out", "buildings": "buildings.csv", "structure": "wood", "year": 1970},
    "simulate": {"results": "out", "realizations": 2, "bbox": SMALL["bbox"]},
    "export": {"results": "out", "to": "csv", "output": "cells.csv"},
    "fetch": {"name": "mesh"},
    "fit_attenuation": {"records": "records.csv", "measure": "pgv"},
    "fit_classes": FIT,
    "fit_magnitude": {"records": "records.csv"},
    "fit_regional": {"bulletins": "i2030.dat", "ground": "japan.nc"},
    "fit_sites": FIT,
    "hazard_curves": {"seismicity": "faults.toml", **SMALL},
    "hazard_maps": {"seismicity": "faults.toml", **SMALL},
    "read_source": {"source": "tokyo"},
    "read_stations": {"files": "stations.csv"},
    "run": {"sources": "tokyo", "output": "swept", "formats": "nc", **SMALL},
    "run_hazard": {"seismicity": "faults.toml", "output": "swept-hazard", "formats": "nc", **SMALL},
    "sample": {"results": "out", "points": "buildings.csv"},
    "scenarios": {},
    "setup": {},
    "watch": {"output": "watched", "inbox": "empty", "once": True, "formats": "nc", **SMALL},
    "shake": {"source": "tokyo", **SMALL},
    "source_area": {"stations": "great.csv", "plates": "plate.csv", "ground": "japan.nc"},
    "validate": {"source": "tokyo", "stations": "stations.csv", "ground": "japan.nc", "periods": 1.0},
    "write": {"dataset": "out/shaking.nc", "output": "rewritten", "formats": "nc"},
    "zones": {"results": "out", "polygons": "towns.geojson", "exposure": "people.csv", "exposure_field": "people"},
}


@pytest.fixture(scope="module")
def files(ground, tmp_path_factory):
    """The files that the examples name, all on the test ground."""
    folder = tmp_path_factory.mktemp("desk")
    (folder / "japan.nc").write_bytes(ground.read_bytes())
    yure.run("tokyo", ground, output=folder / "out", formats="nc", periods=1.0)
    write(folder / "mesh.csv", "mesh,class,avs30\n53394611,9,300\n")
    write(folder / "faults.toml", FAULTS)
    write(folder / "buildings.csv", "name,lon,lat\nSchool,139.7,35.7\nBuoy,140.9,35.35\n")
    write(folder / "people.csv", f"mesh,people\n{code(SOUTH + 60, WEST + 60)},1200\n")
    gpd.GeoDataFrame({"town": ["A"]}, geometry=[square(50, 50, 20, 20)], crs=6668).to_file(folder / "towns.geojson")
    bulletins.write_year(folder)

    rng = np.random.default_rng(0)
    lon, lat = centre(SOUTH + rng.integers(30, 160, 200), WEST + rng.integers(0, 160, 200))
    places = pd.DataFrame({"lon": lon, "lat": lat})
    stations = yure.sample(yure.shake("tokyo", ground), places).filter(regex=r"^(lon|lat|pg.|sa\()")
    stations.to_csv(folder / "stations.csv", index=False)
    places.assign(intensity=6.0).to_csv(folder / "great.csv", index=False)
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(1395, 1401) / 10, np.arange(358, 364) / 10))
    pd.DataFrame({"lon": lon, "lat": lat, "depth": -30.0}).to_csv(folder / "plate.csv", index=False)
    mw, km = (axis.ravel() for axis in np.meshgrid([6, 7, 8], np.linspace(10, 190, 12)))
    records = {"event": mw, "mw": mw, "depth": 10, "type": "crustal", "distance": km, "pgv": 10 ** (mw / 2 - 1) / km}
    pd.DataFrame(records).to_csv(folder / "records.csv", index=False)
    return folder


@pytest.fixture
def desk(files, monkeypatch):
    monkeypatch.chdir(files)
    monkeypatch.setattr("yure.files.download.download", lambda *_, **__: pytest.fail("a test tried to download"))


def parameters(name):
    return inspect.signature(getattr(yure, name)).parameters


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_option_shows_in_the_signature_and_has_a_kind(name):
    assert [each.name for each in parameters(name).values() if each.kind is each.VAR_KEYWORD] == []
    assert all(map(kind_of, parameters(name).values()))


@pytest.mark.parametrize("name", [*FUNCTIONS, "GroundMotionModel", "SiteModel", *SOURCES])
def test_the_example_in_the_docstring(name, desk):
    example = doctest.DocTestParser().get_doctest(
        operator.attrgetter(name)(yure).__doc__, {"yure": yure, "Path": Path}, name, None, 0
    )
    assert example.examples
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_argument_of_the_wrong_kind_is_named(name, desk):
    for argument in parameters(name):
        for bad in (object(), {"a": 1}, float("nan"), [object()], b"x", [[1, 2], [3, 4]], pd.Series([1j])):
            with pytest.raises(yure.InputError, match=f"^{argument} "):
                getattr(yure, name)(**CALLS[name] | {argument: bad})


def test_single_values_and_other_usual_forms(desk):
    assert set(yure.validate(**CALLS["validate"], site_models="avs30")["site_model"]) == {"avs30"}
    assert "held_out" in yure.fit_sites(("tokyo", "stations.csv"), "japan.nc")
    assert yure.build_ground("mesh.csv", classes="paper", river_classes="other", rivers=None).avs30.values == 300
    usual = yure.shake("tokyo", **SMALL, mw=7, nonlinear=True)
    in_numpy = SMALL | {
        "bbox": np.array(SMALL["bbox"]),
        "periods": usual.period.astype("f4"),
        "tile_size": np.int64(32),
    }
    assert yure.shake("tokyo", **SMALL | {"periods": np.float32([0.3])}).period.values.tolist() == [0.3]
    assert usual.equals(yure.shake("tokyo", **in_numpy, mw=np.float32(7), nonlinear=np.True_))


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"fetch", "setup", "watch", "fit_regional"}))
def test_a_senseless_value_of_the_right_kind_gives_no_raw_error(name, desk):
    raw = []
    for argument in parameters(name):
        for value in (-1, 0, 1e30, float("inf"), "", "nonsense", [], (3, 1), (4, 3, 2, 1)):
            try:
                getattr(yure, name)(**CALLS[name] | {argument: value})
            except yure.YureError:
                pass
            except Exception as error:
                raw.append((argument, value, repr(error)))
            shutil.rmtree("nonsense", ignore_errors=True)  # it may have been written, as a folder or as a file
            Path("nonsense").unlink(missing_ok=True)
    assert raw == []
