import numpy as np
import pytest

from yure.models import Earthquake
from yure.models.regional import physics
from yure.models.regional.grids import Grid, GridAxis, NodeTable, on_lattice
from yure.models.registry import published_models
from yure.models.soil.seyhan_stewart_2014 import BEYOND_AVERAGE, Soil


def where(**values):
    return {name: np.array(value, dtype=float) for name, value in values.items()}


@pytest.mark.parametrize("last", [10, 1_000_000], ids=["small grid", "large grid"])
def test_a_table_is_linear_between_nodes_and_zero_where_it_has_none(last):
    grid = Grid((GridAxis("depth", (0, 10, 50)), GridAxis.even("lon", 0, last, 1)))
    table = NodeTable(grid, np.array([last + 1 + 3]), np.array([[8.0]]))  # the node at depth 10 and longitude 3
    found = table.at(where(depth=[10, 5, 30, 10, 10, 60], lon=[3, 3, 3.5, 2.25, 7, 3]))
    assert found.tolist() == [[8, 4, 2, 2, 0, 0]]


def test_a_table_is_held_level_beyond_its_ends():
    table = NodeTable(Grid((GridAxis("magnitude", (4, 7)),)), np.array([0, 1]), np.array([[1.0, 4.0]]))
    assert table.at(where(magnitude=[2, 5.5, 9])).tolist() == [[1, 2.5, 4]]


def test_averaging_fixes_the_leading_axes():
    grid = Grid((GridAxis("depth", (0, 10)), GridAxis("lon", (0, 1))))
    table = NodeTable(grid, np.arange(4), np.array([[0.0, 2, 10, 20]]))
    averaged = table.averaged(where(depth=[0, 10]), np.array([0.75, 0.25]))
    assert averaged.at(where(lon=[0, 1])).tolist() == [[2.5, 6.5]]


def test_the_lattice_keeps_a_plane_and_ignores_the_other_sites():
    lon, lat = np.random.default_rng(0).uniform((130, 31), (145, 45), (50, 2)).T
    np.testing.assert_allclose(on_lattice(lambda x, y: np.array([x - 2 * y]), lon, lat)[0], lon - 2 * lat, atol=1e-4)

    def waves(x, y):
        return np.array([np.sin(x * y)])

    assert on_lattice(waves, lon[:1], lat[:1])[0, 0] == on_lattice(waves, lon, lat)[0, 0]


@pytest.mark.parametrize(("kind", "depth"), [("crustal", 5), ("interface", 30), ("intraslab", 70)])
def test_close_by_the_base_is_the_published_equation(kind, depth):
    measures, km = ["intensity", "pga", 1.0], np.array([5.0, 30])
    published = published_models()["morikawa2013"].median(measures, Earthquake(7, depth, kind), km)
    np.testing.assert_allclose(physics.base_motion(measures, 7, depth, km), published, atol=0.01)


def test_the_distance_to_an_unknown_rupture_by_hand():
    assert physics.fault_length(7.7) == pytest.approx(100)
    found = physics.finite_distance(np.array([25, np.hypot(300, 25)]), depth=25, length_km=100)
    assert found == pytest.approx([np.hypot(12.5, 2), np.sqrt(271.22**2 + 12.5**2 + 4)], abs=0.01)


def test_non_linear_soil_by_hand():
    soft, strong = np.array([200.0, 300, 760]), np.full(3, 0.3 * 980.665)
    whole = 10 ** Soil(average=1, contrast=1).log_factor(["pga", "pgv"], soft, strong)
    np.testing.assert_allclose(whole[:, 0], [0.535, 0.588], atol=0.001)  # 4^(f4 (exp(-160 f5) - exp(400 f5)))
    np.testing.assert_allclose(whole[:, 2], 1, atol=1e-6)
    np.testing.assert_allclose(
        10 ** BEYOND_AVERAGE.log_factor(["pga", "pgv"], soft, strong), whole / whole[:, 1:2], 1e-5
    )
