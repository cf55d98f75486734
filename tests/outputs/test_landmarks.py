import geopandas as gpd
import numpy as np
import pytest
import shapely

from yure.outputs import landmarks

SPELLINGS = str.maketrans("ヶ檮", "ケ梼")


@pytest.fixture(scope="module")
def towns(data):
    found = gpd.read_file(data / "admin/municipalities_0.1pct.geojson")
    return found.set_geometry(found.make_valid())


def test_every_municipality_is_listed_once_and_lies_within_mlits_borders(towns):
    """MLIT's borders are simplified, and lack small islands, so a few places are a little outside them."""
    names = towns["N03_003"].where(towns["N03_003"].str.endswith("市", na=False), towns["N03_004"])
    areas = towns.assign(name=towns["N03_001"] + names.str.translate(SPELLINGS)).dissolve("name").geometry
    places = {(each.prefecture_ja + each.ja).translate(SPELLINGS): each for each in landmarks.places()}
    assert (
        len(places) == len(landmarks.places()) == 1741
    )  # all of Japan's but the island of Toshima, and Tokyo as a whole
    unlisted = {
        name.removeprefix("北海道") for name in areas.index.difference(list(places)) if "所属未定地" not in name
    }
    assert unlisted == {"色丹村", "留夜別村", "留別村", "紗那村", "蘂取村"}  # of the Northern Territories
    shared = areas.index.intersection(list(places))
    degrees = shapely.distance(areas[shared].to_numpy(), shapely.points([places[name][4:6] for name in shared]))
    assert len(shared) > 1730
    assert degrees.max() < 0.04
    assert np.mean(degrees < 0.01) > 0.99


def test_borders_fit_mlits(towns):
    real = towns.dissolve("N03_001").boundary.union_all()
    assert np.percentile(shapely.distance(shapely.points(np.concatenate(landmarks.borders())[::7]), real), 99) < 0.02
