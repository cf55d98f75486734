import geopandas as gpd
import numpy as np
import shapely

from yure.outputs import landmarks


def test_each_city_is_in_the_municipality_of_its_name_and_borders_fit_mlits(data):
    towns = gpd.read_file(data / "admin/municipalities_0.1pct.geojson")
    towns["geometry"] = towns.make_valid()
    names = (towns["N03_003"].fillna("") + towns["N03_004"].fillna("")).replace("新宿区", "東京")
    for city in landmarks.cities():
        own = towns.geometry[names.str.contains(city.ja)].to_numpy()
        assert shapely.distance(own, shapely.Point(city.lon, city.lat)).min() < 0.02, city
    real = towns.dissolve("N03_001").boundary.union_all()
    assert np.percentile(shapely.distance(shapely.points(np.concatenate(landmarks.borders())[::7]), real), 99) < 0.02
