import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from scipy.spatial import KDTree

from yure.grid.geodesy import to_xyz
from yure.sources import geometry
from yure.sources.distance import Surface
from yure.sources.source import Source

GEOD = Geod(ellps="GRS80")


def away(lon, lat, azimuth, km):
    return GEOD.fwd(lon, lat, azimuth, km * 1000)[:2]


def distance(planes, *places):
    return Surface(Source("", planes=planes)).distance(to_xyz(*np.transpose(places)))


def test_hand_calculations_on_a_dipping_plane():
    plane = geometry.rectangles((139, 35, 3), 0, 45, 20, 20, 0, 0)
    middle = away(139, 35, 0, 10)
    places = [middle, away(*middle, 270, 4), away(*middle, 90, 7), away(139, 35, 180, 4)]
    np.testing.assert_allclose(distance(plane, *places), [3, 5, 10 / np.sqrt(2), 5], atol=0.02)


def test_a_dip_of_150_is_30_to_the_other_side():
    plane, middle = geometry.rectangles((139, 35, 0), 0, 150, 20, 20, 0, 0), away(139, 35, 0, 10)
    np.testing.assert_allclose(distance(plane, away(*middle, 270, 10), away(*middle, 90, 10)), [5, 10], atol=0.02)


def test_a_500_km_fault_follows_the_earth():
    """A flat plane would sag 4.9 km below the middle of the top edge."""
    plane = geometry.rectangles((138, 34, 5), 40, 90, 500, 30, 0, 0)
    np.testing.assert_allclose(distance(plane, *(away(138, 34, 40, km) for km in (0, 111, 250, 500))), 5, atol=0.02)


@given(st.floats(0, 360), st.floats(5, 175), st.floats(1, 300), st.floats(1, 80), st.floats(0, 30), st.integers(0, 999))
def test_against_a_dense_cloud_on_the_plane(strike, dip, length, width, top, seed):
    along, down = (axis.ravel() for axis in np.meshgrid(np.linspace(0, length, 150), np.linspace(0, width, 60)))
    lon, lat, back = GEOD.fwd(*np.broadcast_arrays(139.0, 36.0, strike, along * 1000))
    lon, lat, _ = GEOD.fwd(lon, lat, back + 270, down * np.cos(np.radians(dip)) * 1000)
    rng = np.random.default_rng(seed)
    places = np.array([139, 36]) + rng.normal(size=(60, 2)) * rng.choice([0.05, 0.5, 3], (60, 1))
    cloud, _ = KDTree(to_xyz(lon, lat, top + down * np.sin(np.radians(dip)))).query(to_xyz(*places.T))
    found = distance(geometry.rectangles((139, 36, top), strike, dip, length, width, 0, 0), *places)
    gap = np.hypot(length / 149, width / 59) / 2
    assert (found <= cloud + 0.06).all()
    assert (found >= cloud - gap - 0.06).all()


@given(st.integers(0, 999))
def test_dropping_far_elements_changes_no_distance(seed):
    rng = np.random.default_rng(seed)
    anchors = np.c_[rng.normal((139, 36), 0.4, (12, 2)), rng.uniform(0, 20, 12)]
    planes = geometry.rectangles(anchors, *rng.uniform((0, 10, 2, 2), (360, 170, 40, 20), (12, 4)).T, 0, 0)
    sites = to_xyz(*(rng.normal((139, 36), 1.5) + rng.uniform(0, 0.3, (1500, 2))).T)
    each = np.min([Surface(Source("", planes=plane[None])).distance(sites) for plane in planes], axis=0)
    np.testing.assert_allclose(Surface(Source("", planes=planes)).distance(sites), each, atol=1e-6)
    points = planes.reshape(-1, 3)
    assert Surface(Source("", points=points)).distance(sites) == pytest.approx(
        KDTree(to_xyz(*points.T)).query(sites)[0]
    )
