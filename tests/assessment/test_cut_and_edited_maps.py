"""Sea, land that was cut off and land with no value are three things; and a Dataset is read as the user left it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import yure
from helpers import SOUTH, WEST, centre, code, opened, square
from yure.grid import mesh
from yure.maps import land

BOX = square(20, 110, 20, 20)  # its south-east quarter is sea


@pytest.fixture(scope="module")
def whole(results):
    return opened(results)[["intensity", "pga", "pgv", "sa", "site_unit", "avs30"]]


@pytest.fixture(scope="module", params=["box", "slice", "mask", "saved"])
def cut(request, whole, ground, scenario, tmp_path_factory):
    west, south, east, north = BOX.bounds
    if request.param == "box":
        folder = tmp_path_factory.mktemp("cut")
        yure.run(scenario, ground, output=folder, bbox=BOX.bounds, formats="nc")
        return folder
    if request.param == "slice":
        return whole.sel(lon=slice(west, east), lat=slice(north, south))
    masked = whole.where((whole.lon > west) & (whole.lon < east) & (whole.lat > south) & (whole.lat < north))
    if request.param == "mask":
        return masked
    masked.to_netcdf(path := tmp_path_factory.mktemp("cut") / "mine.nc")
    return path


def points(*cells):
    return pd.DataFrame([centre(SOUTH + row, WEST + col) for row, col in cells], columns=["lon", "lat"])


def zone(shape):
    return gpd.GeoDataFrame(geometry=[shape], crs=6668)


def test_only_the_sea_is_snapped(cut):
    assert yure.sample(cut, points((39, 115), (40, 115), (25, 120)))["status"].tolist() == [
        "inside",
        "outside",
        "nearest",
    ]


def test_a_polygon_over_the_edge_says_so_and_its_people_are_off_the_map(cut):
    people = pd.DataFrame({"mesh": [code(SOUTH + row, WEST + 115) for row in (39, 40, 41)], "population": [1, 20, 300]})
    with pytest.warns(yure.YureWarning, match="only partly on the map"):
        found = yure.zones(cut, zone(square(39, 115, 3, 1)), exposure=people).iloc[0]
    assert (found["status"], found["exposed_no_value"], found["exposed_total"]) == ("partial", 320, 321)
    assert found["off_map_km2"] == pytest.approx(2 * found["land_km2"], rel=1e-3)
    assert yure.zones(cut, zone(square(40, 115)))["status"].tolist() == ["outside"]
    assert yure.zones(cut, zone(BOX))["status"].tolist() == ["inside"]


def test_a_shakemap_does_not_fill_the_land_below_a_threshold(whole, tmp_path):
    yure.export(whole, "shakemap", tmp_path, min_intensity=5)
    lines = (tmp_path / "grid.xml").read_text("utf-8").split("<grid_data>")[1].split("</grid_data>")[0]
    nodes = np.loadtxt(lines.splitlines())
    assert (nodes[:, 2] > 0).sum() == int((whole.intensity >= 4.995).sum()) < len(nodes)


def test_another_scale_of_intensity_is_not_taken_for_jmas(whole):
    mercalli = whole.assign(intensity=(1.5 * whole.intensity).assign_attrs(units="MMI"))
    with pytest.raises(yure.InputError, match="intensity is in MMI"):
        yure.sample(mercalli, pd.DataFrame({"lon": [139.7], "lat": [35.9]}))


def test_a_layer_of_ones_own_is_written_alone_and_without_a_depth(whole, tmp_path):
    own = whole.assign(ratio=whole.pgv / whole.pga)[["ratio", "site_unit"]]
    del own.attrs["hypocentre_depth"]
    yure.write(own, tmp_path, language="ja")
    assert {"ratio.tif", "report.html"} <= {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize("to", ["shakemap", "openquake"])
def test_an_export_is_not_made_from_other_units(whole, tmp_path, to):
    sites = {"sites": pd.DataFrame({"lon": [139.7], "lat": [35.9]}), "realizations": 1} if to == "openquake" else {}
    with pytest.raises(yure.InputError, match="pga is in g"):
        yure.export(whole.assign(pga=(whole.pga / 980.665).assign_attrs(units="g")), to, tmp_path, **sites)


def test_no_value_is_no_class(whole, tmp_path):
    values = xr.full_like(whole.intensity, np.nan)
    values.loc[{"lon": slice(139, 139.5)}] = 4.0
    edited, area = whole.assign(intensity=values), square(50, 39, 1, 2)  # a cell on each side of 139.5°
    people = points((50, 39), (50, 40)).assign(population=[1, 20])
    found = yure.zones(edited, zone(area), exposure=people).iloc[0]
    assert found[["exposed_4", "exposed_7", "exposed_no_value", "km2_7", "intensity_mean"]].tolist() == [1, 0, 20, 0, 4]
    assert found["no_value_km2"] == found["km2_4"]
    yure.export(edited, "contours", tmp_path / "c.gpkg")
    assert gpd.read_file(tmp_path / "c.gpkg")["jma_class"].tolist() == ["4"]


def test_a_ground_whose_land_lacks_values_is_refused(ground, scenario):
    dataset = opened(ground)
    with pytest.raises(yure.InputError, match="no avs30 in"):
        yure.shake(scenario, dataset.assign(avs30=dataset.avs30.where(dataset.avs30 > 200)))


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.sets(st.tuples(st.integers(4000, 4003), st.integers(3000, 3006)), min_size=1))
def test_any_land_survives_its_attribute(cells):
    keys = mesh.key(*np.array(list(cells)).T)
    assert land.decode(land.encode(keys, 1), 1).tolist() == sorted(keys)


def test_arithmetic_on_site_units_is_written_as_numbers(whole, tmp_path):
    edited = whole.assign(weight=(whole.site_unit > 0) * 0.25, big=whole.site_unit.astype("int32") * 10000)
    edited.weight.attrs = edited.big.attrs = whole.site_unit.attrs
    yure.write(edited, tmp_path, formats="nc")
    assert [float(opened(tmp_path)[name].max()) for name in ("weight", "big")] == [0.25, float(edited.big.max())]


def test_a_packed_file_gives_its_values(whole, tmp_path):
    packing = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -999}
    whole.assign(intensity=whole.intensity * 0 + 5.25).to_netcdf(tmp_path / "p.nc", encoding={"intensity": packing})
    for saved in (tmp_path / "p.nc", xr.load_dataset(tmp_path / "p.nc", mask_and_scale=False)):
        assert yure.sample(saved, points((50, 50)))["intensity"].tolist() == pytest.approx([5.25], abs=0.002)


def test_one_period_is_written_in_every_format(whole, tmp_path):
    yure.write(whole.sel(period=1.0).assign_attrs(note=None), tmp_path)
    xr.testing.assert_allclose(opened(tmp_path).sa.sel(period=1.0), whole.sa.sel(period=1.0), rtol=1e-3)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda map_: map_.sel(lat=slice(35.5, 36)), "north to south"),
        (lambda map_: map_.assign({"pga/pgv": map_.pga}), "pga/pgv"),
        (lambda map_: map_.intensity, "DataArray"),
        (lambda map_: map_.assign(site_unit=map_.site_unit * 2.5), "no longer holds site units"),
    ],
)
def test_an_edit_that_cannot_be_read_is_named(whole, tmp_path, edit, message):
    with pytest.raises(yure.InputError, match=message):
        yure.write(edit(whole), tmp_path, formats="nc")


def test_a_single_value_stands_for_a_list(ground, scenario):
    shaking = yure.shake(scenario, ground, periods=1.0, layers="sigma")
    assert shaking.sigma_sa.period.values.tolist() == [1.0]
    assert yure.hazard_maps("example", ground, return_periods="475").return_period.values.tolist() == [475]
    with pytest.raises(yure.InputError, match="periods 'short'"):
        yure.shake(scenario, ground, periods="short")
