import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Transformer

import yure
from helpers import SOUTH, WEST, at, centre, code, names, opened, workbook, write

QUARTERS = [f"{a}{b}" for a in "1234" for b in "1234"]


def jshis(path, cells):
    """One 1 km cell a list of up to 16 (JCODE, AVS), in a row from the west."""
    rows = [
        f"{code(SOUTH, WEST + n)}{q},{j:2d},{avs},1.0"
        for n, parts in enumerate(cells)
        for q, (j, avs) in zip(QUARTERS, parts, strict=False)
    ]
    return write(path, "#\n# VER. = 1.0\n# CODE, JCODE, AVS, ARV\n" + "\n".join(rows))


def table(path, *classes, header="mesh,class"):
    return write(path, "\n".join([header, *(f"{code(SOUTH, WEST + n)},{name}" for n, name in enumerate(classes))]))


def test_jshis_codes_become_the_papers_classes(tmp_path):
    cells = [
        [(1, 775.5)],
        [(1, 641.3)],
        [(1, 700)],
        [(18, 194)],
        [(19, 200)],
        [(20, 210)],
        [(24, 0)],
        [(21, 429)],
        [(9, 280)],
    ]
    ground = yure.build_ground(jshis(tmp_path / "m.csv", cells))
    assert names(ground.landform_class) == [["1p", "1t", "1t", "17", "18", "19", "", "unclassified", "9"]]
    assert names(ground.site_unit)[0][5:] == ["19b", "", "9", "9"]  # 2.3 km from the dune; rock shore is no target
    assert "1 mountain cells of unknown age" in ground.warnings
    assert "J-SHIS" in ground.ground


def test_the_vote_of_sixteen_cells(tmp_path):
    cells = [
        [(8, 400)] * 8 + [(10, 200)] * 4 + [(10, 800)] * 4,  # a tie goes to the higher class
        [(1, 775.5)] * 4 + [(1, 641.3)] * 5 + [(3, 400)] * 7,  # mountains vote as one
        [(1, 775.5)] * 8 + [(1, 641.3)] * 8,  # half is not over half
        [(0, 0)] * 10 + [(22, 250)] * 5 + [(16, 260)],  # water and river bed do not vote
        [(17, 190)] * 4 + [(18, 190)] * 4 + [(16, 260)] * 7,  # dune and interdune are one class
    ]
    ground = yure.build_ground(jshis(tmp_path / "m.csv", cells))
    assert names(ground.site_unit) == [["10", "1t", "1t", "16", "17"]]
    np.testing.assert_allclose(ground.avs30[0, :2], [400, (775.5**4 * 641.3**5) ** (1 / 9)], rtol=1e-6)


def test_zip_folder_csv_and_shapefile_agree(tmp_path):
    (tmp_path / "地図 folder").mkdir()
    sheet = jshis(tmp_path / "地図 folder/m.csv", [[(20, 210.5)], [(3, 400)]])
    with zipfile.ZipFile(tmp_path / "m.zip", "w") as archive:
        archive.write(sheet, "inner/m.csv")
    columns = {"CODE": ["5339000011", "5339000111"], "JCODE": [20, 3], "AVS": [210.5, 400]}
    gpd.GeoDataFrame(columns, geometry=[shapely.box(0, 0, 1, 1)] * 2, crs=4612).to_file(tmp_path / "m.shp")
    for given in (sheet, sheet.parent, tmp_path / "m.zip", tmp_path / "m.shp", [sheet, tmp_path / "m.zip"]):
        ground = yure.build_ground(given)
        assert (names(ground.site_unit), ground.avs30.values.tolist()) == ([["19a", "3"]], [[210.5, 400]])


def test_the_two_numberings_are_never_guessed(tmp_path):
    mesh = table(tmp_path / "m.csv", "3", "19")
    with pytest.raises(yure.InputError, match="line 3: class 19.*--classes"):
        yure.build_ground(mesh)
    assert names(yure.build_ground(mesh, classes="paper").landform_class) == [["3", "19"]]
    assert names(yure.build_ground(mesh, classes="jshis").landform_class) == [["3", "18"]]
    with pytest.raises(yure.InputError, match="'20' is not a landform class"):
        yure.build_ground(table(mesh, "20"), classes="paper")


def test_japanese_names_and_median_avs30(tmp_path):
    mesh = table(
        tmp_path / "m.csv",
        "山地（先第三系）",
        "三角州･海岸低地",
        "干拓地",
        "埋立地",
        "１Ｔ",
        header="メッシュコード,微地形区分",
    )
    with pytest.warns(yure.YureWarning, match="5 cells have no AVS30"):
        ground = yure.build_ground(mesh)
    assert names(ground.landform_class) == [["1p", "15", "18", "19", "1t"]]
    assert ground.avs30[0, 0] == 775.5


def test_conflicting_duplicates_are_refused_with_both_lines(tmp_path):
    mesh = write(tmp_path / "m.csv", "mesh,class\n53390000,3\n53390000,3\n53390001,4\n\n53390001,5\n")
    with pytest.raises(yure.InputError, match="line 6: mesh 53390001 is a duplicate.*line 4"):
        yure.build_ground(mesh)


def test_a_tokyo_datum_mesh_moves_north_west(tmp_path):
    """Near Tokyo the shift is about 12″ north and 12″ west: 1.6 rows and 1.0 column of 250 m."""
    ground = yure.build_ground(
        write(tmp_path / "m.csv", "mesh,class\n5339461111,9\n"), resolution="250m", datum="tokyo"
    )
    np.testing.assert_allclose([ground.lon[0], ground.lat[0]], [139.7625 - 0.5 / 320, 35.675 + 2.5 / 480])


@pytest.mark.parametrize("kind", ["tif", "gpkg"])
def test_class_layers_in_a_projected_crs(tmp_path, kind):
    """Hill to the west of a line, and back marsh to its east, in Japan Plane Rectangular IX."""
    x, y = Transformer.from_crs(6668, 6677, always_xy=True).transform(139.8, 35.7)
    path = tmp_path / f"classes.{kind}"
    if kind == "tif":
        grid = rasterio.Affine(100, 0, x - 4000, 0, -100, y + 4000)
        with rasterio.open(path, "w", "GTiff", 80, 80, 1, "EPSG:6677", grid, "uint8") as raster:
            raster.write(np.tile(np.repeat([3, 13], 40), (1, 80, 1)).astype("uint8"))
    else:
        halves = [shapely.box(x + left, y - 4000, x + left + 4000, y + 4000) for left in (-4000, 0)]
        gpd.GeoDataFrame({"種別": ["丘陵", "後背湿地"]}, geometry=halves, crs=6677).to_file(path)
    ground = yure.build_ground(path, class_field="種別")
    assert names(at(ground.site_unit, [139.795, 139.805, 139.83], [35.7] * 3)) == ["3", "13a", "13b"]


def test_the_ground_file_keeps_everything(tmp_path):
    made = yure.build_ground(table(tmp_path / "m.csv", "3", "13", "13"), tmp_path / "g.nc")
    stored = opened(tmp_path / "g.nc")
    assert len(stored.data_vars) == 6  # with the CRS
    assert float(at(stored.upland_distance, *centre(SOUTH, WEST + 2))) == pytest.approx(2 * 1.1364, abs=0.001)
    np.testing.assert_array_equal(stored.site_unit, made.site_unit)
    with pytest.raises(yure.InputError, match="one of the inputs"):
        yure.build_ground(tmp_path / "m.csv", tmp_path / "m.csv")


def test_the_v4_name_of_a_terrace_in_every_sheet_of_a_workbook(tmp_path):
    sheets = {f"sheet {n}": [["区画", "class", "avs30"], [53394611 + n, "火山灰台地", 250]] for n in range(2)}
    found = yure.build_ground(workbook(tmp_path / "m.xlsx", **sheets), mesh_field="区画")
    assert names(found.site_unit) == [["9", "9"]]


def test_a_dataframe_is_a_mesh_as_its_file_is():
    frame = pd.DataFrame({"mesh": [53394611, 53394612], "class": ["1p", "9"], "avs30": [700, 310.5]})
    ground = yure.build_ground(frame.set_index("mesh"))
    assert (names(ground.site_unit), ground.avs30.values.tolist()) == ([["1p", "9"]], [[700, 310.5]])
