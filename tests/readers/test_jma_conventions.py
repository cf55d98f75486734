import numpy as np
import pytest

import bulletins
import yure
from helpers import write
from yure import jma
from yure.readers.stations import bulletin, table
from yure.resources import layer_toml


def test_a_class_starts_where_jma_rounds_up_to_it():
    assert [jma.CLASSES[at] for at in jma.class_index([4.494, 4.496, 6.494, 6.496])] == ["4", "5-", "6+", "7"]
    assert jma.hundredths([4.494, 4.496]).tolist() == [449, 450]
    assert tuple(layer_toml("legends")["intensity"]["edges"]) == jma.EDGES


@pytest.mark.parametrize(
    ("column", "meant"),
    [(["4.4", "5.0", "5-"], [4.445, 5.045, 4.75]), (["4.4", "5.03"], [4.4, 5.03]), (["4", "3"], [4, 3])],
)
def test_a_listed_intensity_stands_for_the_middle_of_its_tenth(tmp_path, column, meant):
    text = "lon,lat,intensity\n" + "".join(f"139,35,{value}\n" for value in column)
    frame = yure.read_stations(write(tmp_path / "s.csv", text))
    assert frame["intensity"][0] == float(column[0])
    for each in (frame, yure.read_stations(frame)):
        np.testing.assert_allclose(2 * table.observed_logs(each, ["intensity"], "vector")[0], meant)


def test_each_file_is_judged_by_itself(tmp_path):
    files = [write(tmp_path / f"{value}.csv", f"lon,lat,intensity\n139,35,{value}\n") for value in (4.4, 4.43)]
    assert yure.read_stations(files)["truncated"].tolist() == [True, False]


@pytest.mark.parametrize(
    ("magnitudes", "mj", "mw"),
    [
        ("90W84D", 8.4, 9.0),
        ("73D70W", 7.3, 7.0),
        ("80D79V", 8.0, np.nan),
        ("83W", np.nan, 8.3),
        ("61B", np.nan, np.nan),
    ],
)
def test_a_bulletins_magnitudes_are_read_by_their_type(magnitudes, mj, mw):
    (event,) = bulletin.events(bulletins.hypocentre_line("201103111446", 142.86, 38.1, 23.74, magnitudes), "")
    np.testing.assert_allclose([event.mj, event.mw, event.lon, event.lat, event.depth], [mj, mw, 142.86, 38.1, 23.74])
