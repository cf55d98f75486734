"""Besides these, conftest.py checks every warning that any test puts into a map."""

from string import Formatter
from xml.etree import ElementTree

import pytest
from matplotlib.text import Text

import yure
from helpers import english_in
from yure.models.registry import model_named, model_names
from yure.outputs.japanese import in_japanese, translated
from yure.outputs.pictures import canvas
from yure.readers.model_files import site_model_named, site_model_names
from yure.resources import layer_toml


def fields(pattern):
    return {name: kind for _, name, kind, _ in Formatter().parse(pattern) if name}


def test_each_pattern_is_reached_and_keeps_its_values():
    for english, japanese in layer_toml("japanese").items():
        values = {
            name: f"{at}7" if kind == "number" else f"X{at}"
            for at, (name, kind) in enumerate(fields(english).items(), 1)
        }
        text = "".join(fixed + values.get(name, "") for fixed, name, _, _ in Formatter().parse(english))
        assert set(fields(japanese)) == set(values), english
        assert in_japanese(text) == japanese.format(**values), english


def test_a_warning_of_a_batch_keeps_its_sources_name_in_front():
    note = "kobe and 2 more: Mw 9.5 is outside the range of kanno2006 (5.5 to 8.2)"
    assert in_japanese(note) == "kobe ほか2件: Mw 9.5 は kanno2006 の適用範囲(5.5〜8.2)の外です"


@pytest.mark.parametrize("text", ["My fault: {a} case", "{0} {title}", "", "断層 A"])
def test_a_users_text_stays_as_it_is(text):
    assert in_japanese(text) == text


def test_every_model_and_bundled_scenario_is_described_in_japanese():
    models = [*map(model_named, model_names()), *map(site_model_named, site_model_names())]
    sources = [yure.read_source(name) for name in yure.scenarios()["source"]]
    for text in [each.citation for each in models] + [text for each in sources for text in (each.name, each.reference)]:
        assert not english_in(translated(text, "ja", "; ")), text


def test_pictures_and_the_project_can_be_in_japanese(ground, tmp_path, monkeypatch):
    drawn, save = [], canvas.save

    def recording(figure, *rest):
        save(figure, *rest)
        drawn.extend(each.get_text() for each in figure.findobj(Text))

    monkeypatch.setattr(canvas, "save", recording)
    yure.run("tokyo", ground, output=tmp_path, periods=1.0, formats="png,qgis", language="ja")
    assert {"東京湾北部の地震 Mw 7.3(例示)", "震度", "6弱", "横浜市", "断層(太線は上端)"} <= set(drawn)
    assert [text for text in drawn if english_in(text)] == []
    ticked = ElementTree.parse(tmp_path / "shaking.qgs").iterfind(
        "layer-tree-group//layer-tree-layer[@checked='Qt::Checked']"
    )
    assert [each.get("name") for each in ticked] == ["市区町村名", "都道府県界", "震源", "震度", "データなし"]
    yure.run_hazard("example", ground, output=tmp_path, sites_only=True, periods=1.0, language="ja")
    assert {"ハザードカーブ", "年超過頻度", "再現期間 475年"} <= set(drawn)


def test_another_language_is_refused(ground, tmp_path):
    with pytest.raises(yure.InputError, match="en or ja"):
        yure.run("tokyo", ground, output=tmp_path, language="jp")
