"""The short cuts of a map with very many sources, against the sum over every source at every cell."""

import numpy as np
import pytest

import yure
from helpers import SOUTH, WEST, centre, write
from yure.hazard import lattice

LON, LAT = centre(SOUTH + 60, WEST + 10)


def zone(west, depth, kind, a):
    corners = [[west, LAT - 1], [west + 1, LAT - 1], [west + 1, LAT + 1], [west, LAT + 1]]
    return (
        f'[[zone]]\ntype = "{kind}"\nscale = "Mw"\ndepth = {depth}\nb = 0.9\na = {a}\nmax_magnitude = 7.5\n'
        f"polygon = {corners}\n"
    )


# A quiet zone under the map, an active one across the end of the reach, and a fault.
SOURCES = (
    zone(LON - 0.5, 10, "crustal", 3.2)
    + zone(LON + 1.7, 70, "intraslab", 5)
    + f'[[fault]]\ntype = "crustal"\nmw = 7\nrate = 0.002\n[[fault.plane]]\ncorner = [{LON + 0.5}, {LAT}]\n'
    + "strike = 30\ndip = 60\nlength = 30\nwidth = 15\ntop_depth = 2\n"
)


@pytest.mark.filterwarnings("ignore::yure.YureWarning")
@pytest.mark.parametrize("model", ["national", "kanno2006"])
def test_a_large_models_map_is_within_half_a_percent(ground, tmp_path, monkeypatch, model):
    path, maps = write(tmp_path / "h.toml", SOURCES), []
    for fewest in (10**9, 0):
        monkeypatch.setattr(lattice, "FEWEST_SOURCES", fewest)
        maps.append(yure.hazard_maps(path, ground, model=model, max_distance=200, return_periods=[50, 2500]).load())
    exact, quick = maps
    assert not exact.pgv.equals(quick.pgv) and exact.pgv.min() > 1
    np.testing.assert_allclose(quick.pgv, exact.pgv, rtol=0.005)
    np.testing.assert_allclose(quick.probability_5_upper, exact.probability_5_upper, atol=0.002)
