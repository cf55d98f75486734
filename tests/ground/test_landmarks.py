import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from yure.grid import mesh
from yure.ground import landmarks
from yure.maps.cellmap import Cells
from yure.maps.metadata import Metadata
from yure.outputs.pictures import canvas, place_names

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


def test_districts_are_in_their_municipalities_by_the_statistics_bureau(data):
    listed = pd.read_csv(data / "admin/mesh3_to_city_2020.csv.gz")
    names = listed["city"].str.translate(SPELLINGS).groupby(listed["mesh3"]).sum()
    numbers, row, col = landmarks._districts()
    found = names.reindex(mesh.encode(row // 4, col // 4, 1), fill_value="")
    places = landmarks.places()
    are_in = [places[number].ja.translate(SPELLINGS) in name for number, name in zip(numbers, found, strict=True)]
    assert np.mean(are_in) > 0.999


def shaken_about(lon, lat):
    """Cells of 1 km, whose intensity falls from 7 by one in ten cells."""
    row, col = mesh.locate(lon, lat, 1)
    up, across = (axis.ravel() for axis in np.mgrid[-80:81, -80:81])
    return Cells(1, row + up, col + across), 7 - np.hypot(up, across) / 10


def test_a_town_is_hardest_hit_by_any_of_its_districts():
    """Togi is in the north of Shika, 15 km from the town's centre."""
    cells, values = shaken_about(136.73, 37.14)
    hits = landmarks.hardest_hit(cells, values, 0.5)
    assert (len({hit.place for hit in hits}), hits[0].place.ja) == (len(hits), "志賀町")
    assert hits[0][1:] == pytest.approx((136.73, 37.14), abs=0.02)
    assert [hit.place.ja for hit in landmarks.hardest_hit(cells, values, 6.7)] == ["志賀町"]


def test_a_picture_names_the_stricken_city_beside_a_larger_one_and_those_at_its_edge():
    hits = landmarks.hardest_hit(*shaken_about(135.18, 34.69), 0.5)
    _, axes = canvas.new_map(Metadata(title="Kobe"), "", (131.5, 32.5, 137.1, 37))
    place_names.draw_places(axes, None, hits)
    assert {"Kobe", "Osaka", "Nagoya"} <= {text.get_text() for text in axes.texts}
