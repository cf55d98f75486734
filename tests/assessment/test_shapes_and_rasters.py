"""Lines and polygons in `sample`, rasters as exposure, and PLATEAU's buildings."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer

import yure
from helpers import SOUTH, WEST, at, centre, opened, snapshot, square, write

TOWNS = gpd.GeoDataFrame(geometry=[square(40, 40, 80, 30), square(40, 70, 80, 50)], crs=6668)


def layer(*shapes):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=6668)


def test_a_line_has_its_greatest_shaking_and_its_length_in_each_class(results):
    line = shapely.LineString([(139.52, 35.91), (139.93, 36.02), (140.31, 36.4)])
    found = yure.sample(results, layer(line, shapely.Point(139.6, 35.9), None))
    steps = shapely.get_coordinates(line.segmentize(5e-5))
    km = np.array(Geod(ellps="GRS80").line_lengths(*steps.T)) / 1000
    values = at(opened(results), *((steps[1:] + steps[:-1]) / 2).T)
    assert found["intensity_max"][0] == pytest.approx(float(values.intensity.max()), abs=1e-3)
    assert found["intensity_max"][0] > found["intensity"][0] + 0.5
    assert found["pgv_max"][0] == pytest.approx(float(values.pgv.max()), rel=1e-4)
    assert found["length_km"][0] == pytest.approx(km.sum(), rel=1e-4)
    assert found["km_5_upper"][0] == pytest.approx(
        km[(values.intensity >= 4.995) & (values.intensity < 5.495)].sum(), abs=0.05
    )
    assert found.filter(regex="^km_|no_value_km").iloc[0].sum() == pytest.approx(km.sum(), rel=1e-4)
    assert found["intensity_max"][1] == found["intensity"][1]
    assert found[["length_km", "km_4"]][1:].isna().all(axis=None)


def test_a_line_that_leaves_the_map_draws_a_warning(results):
    with pytest.warns(yure.YureWarning, match="1 lines are only partly on the map"):
        found = yure.sample(results, layer(shapely.LineString([(139.6, 35.9), (139.6, 38)])))
    assert found["no_value_km"][0] > 100 and found["intensity_max"][0] > 3


@pytest.mark.parametrize(("rows", "cols"), [(1, 1), (2, 3), (20, 30)])
def test_a_polygon_has_the_greatest_of_its_cells_and_not_of_those_that_it_touches(results, rows, cols):
    found = yure.sample(
        results, layer(square(50, 23, rows, cols), shapely.MultiPolygon([square(50, 23), square(70, 48)]))
    )
    row, col = np.mgrid[50 : 50 + rows, 23 : 23 + cols].reshape(2, -1)
    inside, apart = (
        at(opened(results), *centre(SOUTH + r, WEST + c)) for r, c in ((row, col), np.array([[50, 70], [23, 48]]))
    )
    assert found["intensity_max"].tolist() == pytest.approx(
        [float(each.intensity.max()) for each in (inside, apart)], abs=1e-3
    )
    assert "length_km" not in found


def test_points_get_no_more_columns(results):
    assert "intensity_max" not in yure.sample(results, layer(shapely.Point(139.6, 35.9)))


def raster(path, values, system, west, north, size, **more):
    values = np.array(values, "float32", ndmin=3)
    shape = dict(zip(("count", "height", "width"), values.shape, strict=True))
    transform = rasterio.Affine(size, 0, west, 0, -size, north)
    with rasterio.open(path, "w", dtype="float32", crs=system, transform=transform, **shape, **more) as file:
        file.write(values)
    return path


@pytest.mark.parametrize(("system", "size"), [("EPSG:4326", 1 / 120), ("ESRI:54009", 1000), ("EPSG:6677", 100)])
def test_a_raster_in_any_crs_is_shared_by_area_and_keeps_its_total(results, tmp_path, system, size):
    x, y = Transformer.from_crs(6668, system, always_xy=True).transform(*centre(SOUTH + 80, WEST + 69.5))
    values = np.random.default_rng(0).uniform(0, 100, (10, 10))
    values[0, 0] = -200
    path = raster(tmp_path / "people.tif", values, system, x - 4.3 * size, y + 5 * size, size, nodata=-200)
    row, col = np.mgrid[:10, :10].reshape(2, -1)[:, 1:]
    boxes = shapely.box(x + (col - 4.3) * size, y + (4 - row) * size, x + (col - 3.3) * size, y + (5 - row) * size)
    pixels = gpd.GeoDataFrame({"people": values.ravel()[1:]}, geometry=boxes, crs=system)
    found, right = (yure.zones(results, TOWNS, exposure=each) for each in (path, pixels))
    assert sum(found.attrs["exposure"].values()) == pytest.approx(values.ravel()[1:].sum(), rel=1e-6)
    columns = [name for name in right if name.startswith("exposed_")]
    np.testing.assert_allclose(found[columns], right[columns], atol=0.005 * values.sum())


def test_what_a_raster_has_outside_japan_is_in_the_remainder(results, tmp_path):
    values = np.zeros((1, 400))
    values[0, [0, 396]] = 5, 7
    found = yure.zones(results, TOWNS, exposure=raster(tmp_path / "a.tif", values, "EPSG:4326", 100, 36, 0.1))
    assert (found["exposed_total"].sum(), found.attrs["exposure"]["remainder: in no polygon"]) == pytest.approx((7, 5))


def test_a_raster_that_is_not_of_counts_is_refused(results, tmp_path):
    for name, values, cause in [
        ("a", [[-9999]], "NoData"),
        ("jpn_pd_2020", [[1]], "density"),
        ("b", [[[1]], [[2]]], "2 bands"),
    ]:
        with pytest.raises(yure.InputError, match=cause):
            yure.zones(results, TOWNS, exposure=raster(tmp_path / f"{name}.tif", values, "EPSG:4326", 139.6, 36, 0.01))
    assert yure.zones(results, TOWNS, exposure=tmp_path / "b.tif", exposure_layer="2")["exposed_total"].sum() == 2


RING = "<gml:exterior><gml:LinearRing><gml:posList>{}</gml:posList></gml:LinearRing></gml:exterior>"
ROOF = RING.format("35.901 139.601 6 35.901 139.602 6 35.902 139.602 6 35.902 139.601 6 35.901 139.601 6")
WALL = RING.format("35.901 139.601 0 35.901 139.602 0 35.901 139.602 6 35.901 139.601 6 35.901 139.601 0")
CURVES = ["wood 1961-1980", "non_wood 1981-", "unknown structure", "unknown year"]
BUILDINGS = [(1970, 601), (1995, 603), (1970, 611), ("0001", 601)]


def citygml(path, members):
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("core", "bldg", "gml", "uro"))
    envelope = '<gml:boundedBy><gml:Envelope srsName="http://www.opengis.net/def/crs/EPSG/0/6697"/></gml:boundedBy>'
    body = "".join(f"<core:cityObjectMember>{member}</core:cityObjectMember>" for member in members)
    return write(path, f'<?xml version="1.0"?>\n<core:CityModel {spaces}>{envelope}{body}</core:CityModel>')


def test_plateaus_citygml(results, tmp_path):
    shapes = [f"<bldg:lod0RoofEdge>{ROOF}</bldg:lod0RoofEdge>", f"<bldg:lod1Solid>{WALL}{ROOF}</bldg:lod1Solid>"] * 2
    members = [
        f'<bldg:Building gml:id="b{year}"><bldg:yearOfConstruction>{year}</bldg:yearOfConstruction>{shape}'
        f"<uro:a><uro:B><uro:buildingStructureType>{kind}</uro:buildingStructureType></uro:B></uro:a></bldg:Building>"
        for (year, kind), shape in zip(BUILDINGS, shapes, strict=True)
    ]
    citygml(tmp_path / "53396488_bldg_6697_op.gml", members)
    citygml(tmp_path / "53396488_tran_6697_op.gml", ["<core:Road/>"])
    before = snapshot(tmp_path)
    found = yure.damage(results, tmp_path)
    assert (found["curve"].tolist(), set(found["mesh"]), found["gml_id"][0]) == (CURVES, {"53396488"}, "b1970")
    assert found.geometry.geom_equals(shapely.box(139.601, 35.901, 139.602, 35.902)).all()
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("layout", ["flat", "paths", "json", "tables"])
def test_plateaus_buildings_as_converted(results, tmp_path, layout):
    years, kinds = ([str(value) for value in column] for column in zip(*BUILDINGS, strict=True))
    words = ["木造・土蔵造", "鉄筋コンクリート造", "不明", "木造・土蔵造"]
    fields = {
        "flat": {"yearOfConstruction": years, "buildingStructureType": list(map(int, kinds))},
        "paths": {"bldg:yearOfConstruction": years, "uro:BuildingDetailAttribute.uro:buildingStructureType": kinds},
        "json": {"yrConstrtn": years, "detail": [json.dumps([{"buildingStructureType": word}]) for word in words]},
        "tables": {"id": list("abcd"), "yearOfConstruction": years},
    }[layout]
    eave = [(139.601, 35.901, 6), (139.602, 35.901, 6)]
    solid = shapely.MultiPolygon(
        [shapely.Polygon([*eave, last]) for last in ((139.602, 35.901, 0), (139.602, 35.902, 6))]
    )
    gpd.GeoDataFrame(fields, geometry=[solid] * 4, crs=6697).to_file(tmp_path / "a.gpkg", layer="bldg:Building")
    if layout == "tables":
        details = pd.DataFrame({"parentId": list("dcba"), "buildingStructureType": words[::-1]})
        pyogrio.write_dataframe(details, tmp_path / "a.gpkg", layer="uro:BuildingDetailAttribute")
    found = yure.damage(results, tmp_path / "a.gpkg")
    assert (found["curve"].tolist(), set(found["mesh"])) == (CURVES, {"53396488"})


def test_nothing_is_left_beside_gml(results, tmp_path):
    layer(shapely.Point(139.6, 35.9)).to_file(tmp_path / "a.gml")
    (tmp_path / "a.xsd").unlink()
    assert len(yure.sample(results, tmp_path / "a.gml")) == 1
    assert list(snapshot(tmp_path)) == ["a.gml"]
