"""What a picture or a project says of itself."""

from xml.etree import ElementTree

import pytest

import yure
from helpers import SCENARIO, write
from telegrams import inbox, telegram

SMALL = {"bbox": (139.5, 35.7, 139.8, 36.0), "periods": [0.3, 1], "formats": "qgis"}


def in_project(folder, attribute):
    found = ElementTree.parse(folder / "shaking.qgs").iter()
    return [each.get(attribute) for each in found if each.get(attribute) and each.tag.lower().startswith("lay")]


@pytest.mark.parametrize(("depth", "is_assumed"), [(None, True), (12, False)])
def test_a_map_says_that_it_is_an_estimate_and_that_very_shallow_is_not_5_km(ground, tmp_path, depth, is_assumed):
    report = telegram(inbox(tmp_path / "in") / "t.xml", at="+35.8+139.6+0/")
    yure.run(report, ground, output=tmp_path, depth=depth, language="ja", **SMALL)
    labels = " ".join(in_project(tmp_path, "labelText"))
    assert "推定値であり、公式の地図ではありません" in labels and ("ごく浅い" in labels) == is_assumed
    assert [name for name in in_project(tmp_path, "name") if name.isascii()] == ["cities", "Map"]


def test_an_envelope_names_its_earthquakes_and_each_map_keeps_its_name_after_the_title(ground, tmp_path):
    sources = [write(tmp_path / f"{name}.toml", SCENARIO.replace("Test", name)) for name in ("North", "South")]
    yure.run(sources, ground, output=tmp_path, title="Plan", **SMALL)
    title, subtitle, *_ = in_project(tmp_path / "envelope", "labelText")
    assert (title, subtitle[:12]) == ("Plan", "North; South")
    assert in_project(tmp_path / "South", "labelText")[0] == "Plan — South"
