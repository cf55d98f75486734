import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely

import yure
from helpers import SOUTH, WEST, at, centre, code, names, write


def mesh_of(path, cells):
    return write(
        path, "mesh,class\n" + "".join(f"{code(SOUTH + r, WEST + c)},{name}\n" for (r, c), name in cells.items())
    )


def units(ground, cells):
    return names(at(ground.site_unit, *np.transpose([centre(SOUTH + r, WEST + c) for r, c in cells])))


def meridian(col):
    lon, _ = centre(0, WEST + col)
    return shapely.LineString([(lon, 35.0), (lon, 35.7)])


def test_distances_are_in_km_and_not_in_cells(tmp_path):
    """Two cells are 1.85 km to the north, and 2.27 km to the east."""
    cells = {(0, 0): "11", (2, 0): "13", (0, 2): "13", (4, 0): "埋立地", (0, 4): "埋立地", (0, 5): "干拓地"}
    ground = yure.build_ground(mesh_of(tmp_path / "m.csv", cells))
    assert units(ground, list(cells)[1:5]) == ["13a", "13b", "19a", "19b"]
    assert "2 cells of units 13b and 19b are within 2 km of the mesh's edge" in ground.warnings


def test_deltas_split_by_the_distance_to_the_line_and_not_its_vertices(tmp_path):
    cells = dict.fromkeys([(0, 0), (0, 1), (0, 70)], "15")
    gpd.GeoSeries([meridian(0.3)], crs=6668).to_crs(32654).to_file(tmp_path / "r.gpkg")
    ground = yure.build_ground(mesh_of(tmp_path / "m.csv", cells), rivers=tmp_path / "r.gpkg")
    assert units(ground, cells) == ["15b", "15a", "15"]
    np.testing.assert_allclose(ground.river_distance[0, :2], [0.3 * 1.1364, 0.7 * 1.1364], atol=0.002)
    assert "1 delta cells stay unsplit, as unit 15, because the rivers do not cover them" in ground.warnings


@pytest.mark.parametrize("field", ["W05_003", "区間種別"])
def test_w05_as_issued(tmp_path, field):
    (tmp_path / "w05").mkdir()
    lines = gpd.GeoDataFrame(
        {field: ["1", "7", "4", "0"], "河川名": "利根川"}, geometry=[meridian(c) for c in (0, 2, 4, 6)], crs=6668
    )
    lines.to_file(tmp_path / "w05/Stream.shp", encoding="cp932")
    gpd.GeoSeries([shapely.Point(*centre(SOUTH, WEST + 4))], crs=6668).to_file(tmp_path / "w05/RiverNode.shp")
    with zipfile.ZipFile(tmp_path / "W05.zip", "w") as archive:
        for path in (tmp_path / "w05").iterdir():
            if path.suffix not in (".prj", ".cpg"):
                archive.write(path, f"GML/{path.name}")
    cells = dict.fromkeys([(0, 0), (0, 2), (0, 4), (0, 6), (0, 12)], "15")
    mesh = mesh_of(tmp_path / "m.csv", cells)
    assert units(yure.build_ground(mesh, rivers=tmp_path / "W05.zip"), cells) == ["15b", "15b", "15a", "15a", "15"]
    assert units(yure.build_ground(mesh, rivers=tmp_path / "W05.zip", river_classes=["1", "unknown"]), cells)[:4] == [
        "15b",
        "15a",
        "15a",
        "15b",
    ]
    with pytest.raises(yure.InputError, match="holds no lines"):
        yure.build_ground(mesh, rivers=tmp_path / "w05/RiverNode.shp")


def test_ehimes_rivers_split_only_ehimes_deltas(data, tmp_path):
    with zipfile.ZipFile(data / "mesh/Z-V3-JAPAN-AMP-VS400_M250.zip") as archive:
        sheets = [archive.extract(f"Z-V3-JAPAN-AMP-VS400_M250-{n}.csv", tmp_path) for n in (5032, 5033, 5132)]
    ground = yure.build_ground(sheets, rivers=data / "rivers/W05-06_38-g_Stream.shp")

    def deltas(west, south, east, north):
        return {
            u
            for row in names(ground.site_unit.sel(lon=slice(west, east), lat=slice(north, south)))
            for u in row
            if u[:2] == "15"
        }

    assert deltas(132.65, 33.75, 133.3, 33.97) == {"15a", "15b"}  # Matsuyama and Saijo
    assert deltas(132.3, 34.3, 132.6, 34.5) == deltas(133.4, 33.45, 133.7, 33.6) == {"15"}  # Hiroshima and Kochi
