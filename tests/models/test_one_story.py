"""The layers of one result describe the same shaking, or the result says that they do not."""

import numpy as np
import pandas as pd
import pytest

import yure
from helpers import write

SAGAMI = {"corner": (139.9, 34.75), "strike": 290, "dip": 25, "length": 100, "width": 60, "top_depth": 2}
DEEP = yure.Source.from_point(137.0, 33.5, 380, mw=7.4, type="intraslab")


@pytest.mark.parametrize("source", [yure.Source.from_planes(SAGAMI, depth=15, mw=8, type="interface"), DEEP])
def test_layers_that_disagree_are_named_once_with_the_model_that_agrees(ground, source, tmp_path):
    with pytest.warns(yure.YureWarning, match="--model yure2027 makes every layer agree"):
        default = yure.shake(source, ground, periods=[1])
    assert default.warnings.count("every layer agree") == 1
    yure.write(default, tmp_path, formats="html")
    assert "すべてのレイヤが整合します" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "every layer agree" not in yure.shake(source, ground, periods=[1], model="yure2027").warnings


def test_a_deep_earthquake_is_named_on_a_national_map_too(japan):
    source = yure.Source.from_point(137.5, 34, 400, mw=7.1)
    assert "every layer agree" in yure.shake(source, japan, periods=[]).warnings


def test_layers_that_agree_or_are_hardly_felt_get_no_warning(ground):
    for source in ("tokyo", yure.Source.from_point(137.0, 33.5, 380, mw=5.5, type="intraslab")):
        assert "every layer agree" not in yure.shake(source, ground, periods=[1]).warnings


def test_a_report_takes_every_layer_from_the_learned_model(ground, scenario, tmp_path):
    focus = "<origin><time><value>2030-01-01T00:00:00Z</value></time><latitude><value>35.9</value></latitude>"
    focus += "<longitude><value>139.7</value></longitude><depth><value>50000</value></depth></origin>"
    size = "<magnitude><mag><value>6.5</value></mag><type>Mj</type></magnitude>"
    event = f'<eventParameters><event publicID="smi:a/1">{focus}{size}</event></eventParameters>'
    report = write(tmp_path / "quake.xml", f'<quakeml xmlns="http://quakeml.org/xmlns/bed/1.2">{event}</quakeml>')
    found, usual = yure.shake(report, ground), yure.shake(scenario, ground)
    assert (found.model, found.intensity_model, found.warnings) == ("yure2027", "yure2027", "")
    assert list(found.variables) == list(usual.variables)
    np.testing.assert_array_equal(found.period, usual.period)
    np.testing.assert_array_equal(
        found.sa, yure.shake(report, ground, model="yure2027", periods=usual.period.values).sa
    )
    for named in ({"model": "kanno2006"}, {"site_model": "avs30"}, {"intensity_model": "own"}):
        assert yure.shake(report, ground, **named).model == "kanno2006"


@pytest.mark.parametrize("with_pga", [False, True])
def test_a_deep_earthquakes_pgv_follows_its_intensities(ground, with_pga):
    """Intensity 3.7 means about 4.8 cm/s (Fujimoto and Midorikawa 2005)."""
    lon, lat = np.meshgrid(np.arange(139.4, 140, 0.1), np.arange(35.7, 36.1, 0.1))
    stations = pd.DataFrame(
        {"lon": lon.ravel(), "lat": lat.ravel(), "intensity": 3.7} | ({"pga": 25} if with_pga else {})
    )
    for source in (DEEP, yure.Source.from_point(140.7, 27.9, 680, mw=7.9, type="intraslab")):
        found = yure.shake(source, ground, stations=stations, periods=[1], bbox=(139.4, 35.7, 140, 36.05))
        assert 4.8 / 2.5 < float(found.pgv.compute().median()) < 4.8 * 2.5


def test_the_class_curves_give_way_to_the_avs30_term(ground, scenario):
    periods = [0.05, 0.1 / 2**0.5, 0.099, 0.1, 2.0, 2.02, 6**0.5, 3.0]
    by_class, by_avs30 = (
        np.log10(yure.shake(scenario, ground, periods=periods, site_model=name, layers="amplification").amplification)
        for name in ("senna2009", "avs30")
    )
    for edge, beside, half_way, end in ((3, 2, 1, 0), (4, 5, 6, 7)):
        assert float(abs(by_class[edge] - by_class[beside]).max()) < 0.02
        np.testing.assert_allclose(by_class[half_way], (by_class[edge] + by_avs30[half_way]) / 2, atol=1e-5)
        np.testing.assert_array_equal(by_class[end], by_avs30[end])


def test_the_national_models_terms_for_depth_stop_growing(ground):
    """JMA has recorded no more than 4.2 from any earthquake of this size and depth."""
    source = yure.Source.from_point(137.0, 33.5, 380, mw=7, type="intraslab")
    assert 3.5 < float(yure.shake(source, ground, model="national").intensity.max()) < 5.5
