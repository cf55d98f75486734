import io
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import yure
from helpers import SOUTH, WEST, at, centre, code, opened, square, write
from yure.assessment.overlap import overlaps
from yure.grid import mesh

LON, LAT = centre(SOUTH + 60, WEST + 50)
HARBOUR, SEA = centre(SOUTH + 10, WEST + 120), centre(SOUTH + 10, WEST + 140)


def test_sample_keeps_the_users_table_and_flags_what_it_moved(results, tmp_path):
    rows = [("007", "=1+1", *SEA), ("010", "港", *HARBOUR), ("001", "-5", LON, LAT), ("002", "", "", "")]
    points = write(
        tmp_path / "p.csv", "id,pga,lon,lat\n" + "".join(",".join(map(str, row)) + "\n" for row in rows), "cp932"
    )
    assert yure.sample(results, points, tmp_path / "o.csv").attrs["counts"] == {"inside": 1, "nearest": 1, "outside": 2}
    found, dataset = pd.read_csv(tmp_path / "o.csv", dtype={"id": str, "mesh": str}), opened(results)
    assert (tmp_path / "o.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert (found["id"].tolist(), found["pga"][:3].tolist()) == (["007", "010", "001", "002"], ["'=1+1", "港", "-5"])
    assert found["status"].tolist() == ["outside", "nearest", "inside", "outside"]
    assert (found["mesh"][1], found["snap_km"][1]) == (code(SOUTH + 10, WEST + 119), pytest.approx(1.135, abs=0.002))
    assert found.loc[2, ["yure_pga", "sa(0.3)"]].tolist() == pytest.approx(
        [at(dataset.pga, LON, LAT).item(), at(dataset.sa, LON, LAT).sel(period=0.3).item()], rel=1e-3
    )
    assert found.loc[0, "intensity":].isna().all()

    yure.sample(results, points, tmp_path / "o.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "o.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    yure.sample(results, points, tmp_path / "o.gpkg")
    assert gpd.read_file(tmp_path / "o.gpkg")["id"].tolist() == ["007", "010", "001", "002"]


def test_sample_by_mesh_code_workbook_and_layer(results, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["市区町村", "メッシュコード"])
    book.active.append([1101, int(code(SOUTH + 60, WEST + 50))])
    book.active["A2"].number_format = "00000"
    book.save(tmp_path / "p.xlsx")
    layer = gpd.GeoDataFrame({"市区町村": ["01101"]}, geometry=[square(60, 50)], crs=6668).to_crs(6677)
    layer.to_file(tmp_path / "p.shp", encoding="cp932")
    for name in ("p.xlsx", "p.shp"):
        found = yure.sample(results, tmp_path / name)
        assert found.loc[0, ["市区町村", "site_unit", "pgv"]].tolist() == [
            "01101",
            "9",
            pytest.approx(at(opened(results).pgv, LON, LAT).item(), rel=1e-4),
        ]


@given(st.integers(0, 999))
def test_overlaps_agree_with_shapely(seed):
    rng = np.random.default_rng(seed)
    polygon = shapely.make_valid(
        shapely.Polygon(np.column_stack(centre(*(rng.uniform(-3, 11, (2, 7)) + np.array([[SOUTH], [WEST]])))))
    )
    row, col = (axis.ravel() for axis in np.mgrid[:8, :8])
    _, cell, share = overlaps(np.array([polygon]), mesh.key(SOUTH + row, WEST + col), 1)
    expected = shapely.area(shapely.intersection(square(row, col), polygon)) * 80 * 120
    np.testing.assert_allclose(np.bincount(cell, share, 64), expected, atol=1e-5)


def test_zones_by_hand(results):
    shapes = [
        square(60, 50, 1, 1.5),
        square(70, 70).centroid.buffer(1e-4),
        shapely.Point(HARBOUR).buffer(1e-3),
        square(10, 140),
        None,
    ]
    found = yure.zones(results, gpd.GeoDataFrame(geometry=shapes, crs=6668))
    pga = opened(results).pga
    first, second = (float(at(pga, *centre(SOUTH + 60, WEST + col))) for col in (50, 51))
    assert found.loc[0, ["pga_max", "pga_mean", "land_km2"]].tolist() == pytest.approx(
        [first, (2 * first + second) / 3, 1.5 * 0.9246 * 1.1294], rel=1e-3
    )
    assert found["pga_mean"][1] == pytest.approx(at(pga, *centre(SOUTH + 70, WEST + 70)).item(), rel=1e-4)
    assert found["status"].tolist() == ["inside", "inside", "nearest", "outside", "outside"]
    np.testing.assert_allclose(found.filter(like="km2_").sum(axis=1), found["land_km2"], rtol=1e-5)


def test_exposure_is_shared_by_area_and_conserved(results, tmp_path):
    halves = gpd.GeoDataFrame(
        geometry=[square(60, 50, 1, 0.25), square(60, 50.25, 1, 1.25), square(10, 119, 1, 0.5), square(10, 140)],
        crs=6668,
    )
    people = {(60, 50): 100, (60, 51): 40, (10, 119): 7, (10, 140): 5, (99, 99): 3}
    table = write(
        tmp_path / "e.csv",
        "mesh,人口\n" + "".join(f"{code(SOUTH + r, WEST + c)},{n}\n" for (r, c), n in people.items()),
    )
    found = yure.zones(results, halves, exposure=table)
    assert found["exposed_total"].tolist() == pytest.approx([25, 75 + 20, 7, 5])  # the coastal cell goes whole
    assert found["exposed_no_value"].tolist() == [0, 0, 0, 5]
    assert found.attrs["exposure"]["remainder: in no polygon"] == pytest.approx(23)
    assert sum(found.attrs["exposure"].values()) == pytest.approx(155)

    border = pd.DataFrame({"lon": [square(60, 50.25).bounds[0], LON, 145], "lat": LAT})
    found = yure.zones(results, halves, exposure=border)
    assert (found["exposed_total"].sum(), sum(found.attrs["exposure"].values())) == (2, 3)
    with pytest.warns(yure.YureWarning, match="polygons overlap"):
        assert sum(
            yure.zones(results, pd.concat([halves] * 2), exposure=table).attrs["exposure"].values()
        ) == pytest.approx(155)


def test_every_person_of_2015_is_accounted_for(data, japan):
    shaking = yure.shake("tokyo", japan, periods=[1])
    found = yure.zones(
        shaking, data / "admin/municipalities_0.1pct.geojson", exposure=data / "admin/pop_1km_mesh1000h30.csv.gz"
    )
    remainder = found.attrs["exposure"]["remainder: in no polygon"]
    assert found["exposed_total"].sum() + remainder == pytest.approx(127_094_051, abs=0.5)
    assert remainder < 1e6
    assert found["intensity_max"].notna().all()
    saitama = pd.read_csv(data / "admin/pop_1km_mesh1000h30.csv.gz").query("SHICODE // 1000 == 11")["PTN_2015"].sum()
    assert found.loc[found["N03_001"] == "埼玉県", "exposed_total"].sum() == pytest.approx(saitama, rel=0.02)


def test_mesh_exports_and_contours(results, tmp_path):
    dataset, box = opened(results), (139.5, 35.7, 139.8, 36.0)
    for to, name in {
        "csv": "m.csv",
        "parquet": "m.parquet",
        "gpkg": "m.gpkg",
        "geojson": "m.geojson",
        "contours": "c.gpkg",
    }.items():
        yure.export(results, to, tmp_path / name, bbox=box)
    for frame in (
        pd.read_csv(tmp_path / "m.csv", dtype={"mesh": str}),
        gpd.read_parquet(tmp_path / "m.parquet"),
        gpd.read_file(tmp_path / "m.gpkg"),
        gpd.read_file(tmp_path / "m.geojson"),
    ):
        row = frame.set_index("mesh").loc[code(SOUTH + 60, WEST + 50)]
        assert (len(frame), row["pgv"]) == (24 * 36, pytest.approx(at(dataset.pgv, LON, LAT).item(), rel=1e-4))
        assert "geometry" not in row or row["geometry"].bounds == pytest.approx(square(60, 50).bounds)
    contours = gpd.read_file(tmp_path / "c.gpkg").to_crs(6668)
    joined = frame.set_geometry(gpd.points_from_xy(frame["lon"], frame["lat"]), crs=6668).sjoin(contours)
    assert len(joined) == len(frame)
    assert (joined["jma_class_left"] == joined["jma_class_right"]).all()
    assert contours.is_valid.all()


def test_shakemap_units_component_and_order(results, tmp_path):
    """benchmarks/against_peer.py reads the same export with OpenQuake's parser."""
    with pytest.warns(yure.YureWarning, match="PSA30"):
        yure.export(results, "shakemap", tmp_path)
    tables = []
    for name in ("grid.xml", "uncertainty.xml"):
        root = ElementTree.parse(tmp_path / name).getroot()
        columns = [field.get("name") for field in root.iterfind("{*}grid_field")]
        tables.append(pd.read_csv(io.StringIO(root.findtext("{*}grid_data")), sep=" ", names=columns))
    grid = tables[0].merge(tables[1])
    assert len(grid) == 160 * 160
    node, cell = grid.iloc[(159 - 60) * 160 + 50], at(opened(results), LON, LAT)
    pgv = float(cell.pgv) * 1.124 / 1.22
    expected = [LON, LAT, cell.pga * 1.1 / 1.179 / 9.80665, pgv, 2.89 + 3.16 * np.log10(pgv), 0.406 * np.log(10), 300]
    np.testing.assert_allclose(node[["LON", "LAT", "PGA", "PGV", "MMI", "STDPSA10", "SVEL"]], expected, rtol=1e-3)
