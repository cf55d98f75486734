import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from yure.grid import geodesy, mesh


def test_tokyo_station_is_in_its_well_known_mesh():
    assert mesh.encode(*mesh.locate(139.7671, 35.6812, 1), 1) == 53394611


@pytest.mark.parametrize(
    ("digits", "up", "right"), [("11", 0, 0), ("14", 1, 1), ("21", 0, 2), ("32", 2, 1), ("44", 3, 3)]
)
def test_quarters_run_south_west_south_east_north_west_north_east(digits, up, right):
    lon, lat = mesh.centres(*mesh.decode(int(f"53390000{digits}")))
    assert (lon, lat) == pytest.approx((139 + (right + 0.5) * 11.25 / 3600, 53 / 1.5 + (up + 0.5) * 7.5 / 3600))


@given(st.floats(122.01, 154.9), st.floats(20.01, 45.9), st.sampled_from([1, 2, 4]))
def test_a_point_is_in_the_cell_of_its_code(lon, lat, split):
    row, col, found = mesh.decode(mesh.encode(*mesh.locate(lon, lat, split), split))
    x, y = mesh.centres(row, col, found)
    assert found == split
    assert abs(x - lon) <= 0.5001 / 80 / split
    assert abs(y - lat) <= 0.5001 / 120 / split


@given(st.integers(30, 68), st.integers(22, 54), st.integers(0, 9999), st.integers(0, 99))
def test_a_code_is_valid_just_when_its_digits_are(p, u, middle, end):
    text = f"{p}{u}{middle:04d}{end:02d}"
    row, col, split = mesh.decode(int(text))
    assert (split == 4) == (max(text[4:6]) < "8" and set(text[8:]) <= set("1234"))
    assert split == 0 or mesh.encode(row, col, 4) == int(text)


def test_positions_and_areas_agree_with_proj():
    expected = Transformer.from_crs(6667, 6666, always_xy=True).transform(139.5, 35.5, -20_000)
    np.testing.assert_allclose(geodesy.to_xyz(139.5, 35.5, 20) * 1000, expected, atol=0.01)
    area, _ = Geod(ellps="GRS80").polygon_area_perimeter(
        [139, 139.0125, 139.0125, 139], [35, 35, 35 + 1 / 120, 35 + 1 / 120]
    )
    assert geodesy.cell_area(4200, 1) == pytest.approx(area / 1e6, rel=1e-6)
