"""No result changes unnoticed, and a map and hazard see one earthquake alike."""

import json
import shutil

import numpy as np
import pytest

import pinned
import yure
from helpers import write
from yure.models.registry import model_names

VALUES = json.loads(pinned.VALUES.read_text(encoding="utf-8"))


def test_every_model_is_pinned():
    assert sorted(pinned.SPECTRAL + pinned.PEAKS) == sorted(model_names())
    assert list(VALUES) == list(pinned.cases())


@pytest.mark.parametrize("name", VALUES)
def test_results_are_as_pinned(name):
    """Hazard rounds medians and kriging iterates, so on another processor they agree to fewer digits than maps do."""
    found = pinned.at_cells(pinned.cases()[name]())
    assert found.keys() == VALUES[name].keys()
    tolerance = 1e-5 if name.startswith("map") else 1e-3
    for variable, expected in VALUES[name].items():
        np.testing.assert_allclose(found[variable], expected, rtol=tolerance, atol=tolerance / 100, err_msg=variable)


@pytest.mark.parametrize("source", ["crustal", "great"])
@pytest.mark.parametrize("name", pinned.CHOICES)
def test_the_hazard_of_one_earthquake_is_its_map(name, source, tmp_path):
    """Half of its occurrences exceed the median, whatever the scatter: so that is the level at twice its recurrence."""
    shutil.copy(pinned.FOLDER / f"{source}.toml", tmp_path / "quake.toml")
    seismicity = write(tmp_path / "hazard.toml", 'max_distance = 900\n[[fault]]\nsource = "quake.toml"\nrate = 0.01\n')
    choice = pinned.CHOICES[name]
    median = pinned.at_cells(yure.shake(tmp_path / "quake.toml", pinned.GROUND, **choice))
    hazard = pinned.at_cells(yure.hazard_maps(seismicity, pinned.GROUND, return_periods=200, sigma=0.2, **choice))
    for variable in median.keys() - {"rrup"}:
        expected, found = np.array(median[variable]), np.array(hazard[variable])
        shown = expected > 0.3  # the lowest level of a hazard curve is about there
        tolerance = {"atol": 0.01} if variable == "intensity" else {"rtol": 0.01}
        np.testing.assert_allclose(found[shown], expected[shown], **tolerance, err_msg=variable)
