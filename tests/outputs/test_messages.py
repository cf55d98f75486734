"""Besides these, conftest.py checks every warning that any test puts into a map."""

import pickle
from string import Formatter
from xml.etree import ElementTree

import pytest
from matplotlib.text import Text

import yure
from helpers import ROOT, english_in, opened
from yure.messages import Message, recognised, translated
from yure.models.registry import model_named, model_names
from yure.models.site.terms import site_model_names
from yure.outputs.pictures import canvas
from yure.readers.model_files import site_model_named
from yure.resources import layer_toml


def in_japanese(text):
    return translated(text, "ja")


def fields(pattern):
    return {name: kind for _, name, kind, _ in Formatter().parse(pattern) if name}


def test_each_template_is_known_again_once_stored_and_keeps_its_values():
    for code, templates in layer_toml("messages").items():
        kinds = fields(templates["en"])
        values = {name: f"{at}7" for at, name in enumerate(kinds, 1)}
        values |= {name: Message("crustal") for name, kind in kinds.items() if kind == "message"}
        stored = str(Message(code, **values))
        assert set(fields(templates["ja"])) == set(values), code
        assert (recognised(stored).code, recognised(stored).values) == (code, values)
        japanese = {name: "地殻内" if value == "crustal" else value for name, value in values.items()}
        assert in_japanese(stored) == templates["ja"].format(**japanese), code


def test_a_message_keeps_its_code_on_a_worker_and_its_values_as_they_are():
    sent = pickle.loads(pickle.dumps(Message("rivers_without_class", file="crustal: {0}")))
    assert (sent, sent.code) == ("crustal: {0} has no river class, so every line counts", "rivers_without_class")
    assert in_japanese(sent).startswith("crustal: {0} には")


def test_a_result_of_the_first_release_is_written_again_in_japanese(tmp_path):
    yure.write(opened(ROOT / "tests/data/format_1"), tmp_path, formats="html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "三角州・海岸低地の1メッシュは細分せず" in page
    assert "砂丘(区分17)の増幅率は上限 1.4" in page


def test_a_warning_of_a_batch_keeps_its_sources_name_in_front():
    note = "kobe and 2 more: Mw 9.5 is outside the range of kanno2006 (5.5 to 8.2)"
    assert in_japanese(note) == "kobe ほか2件: Mw 9.5 は kanno2006 の適用範囲(5.5〜8.2)の外です"


@pytest.mark.parametrize("text", ["My fault: {a} case", "{0} {title}", "", "断層 A", "This is mine", "a: b; c"])
def test_a_users_text_stays_as_it_is(text):
    assert in_japanese(text) == text


def test_every_model_and_bundled_scenario_is_described_in_japanese():
    models = [*map(model_named, model_names()), *map(site_model_named, site_model_names())]
    sources = [yure.read_source(name) for name in yure.scenarios()["source"]]
    for text in [each.citation for each in models] + [text for each in sources for text in (each.name, each.reference)]:
        assert not english_in(in_japanese(text)), text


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
