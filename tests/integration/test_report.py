"""report.html in real Chromium."""

import functools
import http.server
import json
import threading

import numpy as np
import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver.support.ui import Select, WebDriverWait

import telegrams
import yure
from browsing import load, search
from helpers import SCENARIO, at, english_in, names, opened, write
from yure.grid import mesh

NAME = "</script><img src=x onerror=alert(1)>断層"


def click(browser, x=30, y=-20):
    webdriver.ActionChains(browser).move_to_element_with_offset(
        browser.find_element("id", "map"), x, y
    ).click().perform()
    return dict(
        browser.execute_script(
            "return [...document.querySelectorAll('#cell tr')].map(r => [...r.cells].map(c => c.textContent))"
        )
    )


def drawing(browser):
    return browser.execute_async_script(
        "requestAnimationFrame(() => requestAnimationFrame(() => arguments[0](map.toDataURL())))"
    )


@pytest.mark.parametrize("with_stations", [False, True])
def test_a_click_shows_the_cells_class_and_spectra(browser, ground, tmp_path, with_stations):
    stations = pd.DataFrame(
        {"lon": [139.7, 139.9, 139.3], "lat": [36.0, 35.7, 36.2], "sa(0.3)": [900, 200, 90], "sa(1.0)": [200, 300, 60]}
    )
    source = write(tmp_path / "s.toml", SCENARIO.replace('"Test"', json.dumps(NAME)))
    yure.run(source, ground, output=tmp_path, layers=["bedrock"], stations=stations if with_stations else None)
    load(browser, tmp_path)
    shown = click(browser)
    lon, lat = mesh.centres(*mesh.decode(int(shown["Mesh code"])))
    cell = opened(tmp_path).sel(lon=lon, lat=lat, method="nearest")
    assert shown["Site unit"].split()[0] == names(cell.site_unit)
    assert [float(shown[key].split()[0]) for key in ("PGA", "JMA intensity")] == pytest.approx(
        [cell.pga.item(), cell.intensity.item()], rel=0.008
    )
    for name in ("sa", "bedrock_sa"):
        values = [
            float(dot.get_attribute("data-value")) for dot in browser.find_elements("css selector", f"circle.{name}")
        ]
        np.testing.assert_allclose(values, cell[name], rtol=0.015)
    assert browser.find_element("id", "title").text == NAME
    assert not browser.find_elements("tag name", "img")
    assert not browser.execute_script("return performance.getEntriesByType('resource').length")
    assert not browser.get_log("browser")


def test_pan_zoom_layers_and_japanese(browser, results):
    load(browser, results)
    first, pictures = click(browser)["Mesh code"], [drawing(browser)]
    browser.find_element("id", "in").click()
    zoomed = click(browser)["Mesh code"]
    webdriver.ActionChains(browser).drag_and_drop_by_offset(browser.find_element("id", "map"), 80, 60).perform()
    assert len({first, zoomed, click(browser)["Mesh code"]}) == 3
    browser.find_element("id", "reset").click()
    assert click(browser)["Mesh code"] == first
    for control, value in (("layer", "sa"), ("period", "0.3"), ("layer", "site_unit")):
        Select(browser.find_element("id", control)).select_by_value(value)
        pictures.append(drawing(browser))
    assert len(set(pictures)) == 4
    browser.find_element("id", "language").click()
    assert "後背湿地" in browser.find_element("id", "legend").text
    assert "地殻内" in browser.find_element("id", "facts").text


def test_a_city_is_found_and_the_hardest_hit_are_in_order(browser, results):
    load(browser, results)
    assert search(browser, "府中") == ["Fuchu, Tokyo", "Fuchu, Hiroshima", "Fuchu, Hiroshima"]
    assert search(browser, "津")[0] == "Tsu, Mie"
    assert search(browser, "梼原") == ["Yusuhara, Kochi"]  # its official spelling is 檮原
    assert search(browser, "大阪市北区") == ["Osaka, Osaka"]
    assert search(browser, "石川県鳳珠郡能登町宇出津") == ["Noto, Ishikawa"]
    assert search(browser, "Ishikawa")[:2] == ["Ishikawa, Fukushima", "Kanazawa, Ishikawa"]
    for typed in ("Hachiōji City", "hachioji-shi", "東京都八王子市", "八王子"):
        assert search(browser, typed) == ["Hachioji, Tokyo"]
    browser.find_element("id", "search").send_keys(webdriver.Keys.ENTER)
    assert "533932" in browser.find_element("id", "cell").text  # the 10 km square of 35.66° N, 139.32° E
    values = [float(cell.text.split()[0]) for cell in browser.find_elements("css selector", "#cities td")]
    assert len(values) == 10
    assert values == sorted(values, reverse=True)
    browser.find_element("id", "language").click()
    assert browser.find_element("id", "found").text == "東京都 八王子市"


def test_a_station_shows_what_it_observed_and_a_japanese_report_is_all_japanese(browser, ground, tmp_path):
    report = telegrams.telegram(telegrams.inbox(tmp_path / "in") / "r.xml", ("6+", "5+", "5-", "震度５弱以上未入電"))
    yure.run(report, ground, output=tmp_path, formats="nc,html", language="ja")
    load(browser, tmp_path)
    assert english_in(browser.find_element("tag name", "body").text) == []
    assert "5弱以上として扱いました" in browser.find_element("id", "warnings").text
    assert [cell.text for cell in browser.find_elements("css selector", "#strongest td")] == ["6強", "5強", "5弱"]

    browser.find_element("css selector", "#strongest button").click()  # which brings it to the middle of the map
    observed, mapped = (cell.text for cell in browser.find_elements("css selector", "#stations tr:nth-child(2) td"))
    in_file = at(opened(tmp_path).intensity, 139.6001, 35.8501).item()
    assert (observed, float(mapped.split()[0])) == ("6強", pytest.approx(in_file, abs=0.011))
    Select(browser.find_element("id", "layer")).select_by_value("rrup")  # so that its colour is not the map's
    pixel = "return [...map.getContext('2d').getImageData(map.width / 2 - 1, map.height / 2 + 1, 1, 1).data]"
    click(browser, 200, 200)
    drawing(browser)
    assert browser.execute_script(pixel) == [165, 0, 33, 255]  # JMA's colour for 6-upper


def test_land_that_was_cut_off_is_not_sea(browser, ground, tmp_path):
    yure.run(write(tmp_path / "s.toml", SCENARIO), ground, output=tmp_path, formats="html", bbox=(139.5, 35.7, 140, 36))
    load(browser, tmp_path)
    search(browser, "八王子" + webdriver.Keys.ENTER)
    assert "outside this map" in browser.find_element("id", "hint").text
    drawing(browser)
    pixel = "return [...map.getContext('2d').getImageData(map.width / 2 - 9, map.height / 2 + 9, 1, 1).data]"
    assert browser.execute_script(pixel) == [184, 184, 184, 255]
    search(browser, "札幌" + webdriver.Keys.ENTER)  # which is not in this ground either
    assert "outside this map" in browser.find_element("id", "hint").text
    drawing(browser)
    assert browser.execute_script(pixel) == [184, 184, 184, 255]
    for _ in range(4):
        browser.find_element("id", "out").click()
    click(browser, -100, -150)  # some 150 km to the north-west, in the Sea of Japan
    assert "no land cell" in browser.find_element("id", "hint").text


def test_tied_stations_are_all_listed_and_keep_their_cells(browser, ground, tmp_path):
    """Whole minutes of arc, as JMA's positions are, lie on the edges of cells."""
    minutes = np.arange(14)
    classes = ["6+", *["6-"] * 12, "5+"]
    stations = pd.DataFrame({"lon": 139 + (30 + minutes) / 60, "lat": 35 + (47 + minutes) / 60, "intensity": classes})
    yure.run(write(tmp_path / "s.toml", SCENARIO), ground, output=tmp_path, periods=[1], stations=stations)
    sampled = yure.sample(tmp_path, tmp_path / "stations.geojson")
    assert sampled["mesh"].tolist() == yure.sample(tmp_path, stations)["mesh"].tolist()
    load(browser, tmp_path)
    assert [cell.text for cell in browser.find_elements("css selector", "#strongest td")] == ["6+"]
    assert browser.find_element("id", "tied").text == "12 stations at 6-"
    assert len(browser.find_elements("css selector", "#tied button")) == 12
    browser.find_element("css selector", "#strongest button").click()
    assert "53395440" in browser.find_element("id", "cell").text  # north-east of 35° 47′ N, 139° 30′ E


def test_a_national_report_is_a_few_megabytes(browser, japan, tmp_path):
    yure.run("nankai", japan, output=tmp_path, formats=["html"])
    assert (tmp_path / "report.html").stat().st_size < 4e6
    load(browser, tmp_path)
    assert "capped at 8.2" in browser.find_element("id", "warnings").text
    assert "J-SHIS" in browser.find_element("id", "credits").text


def test_the_index_of_a_watch_works_from_disk_and_from_a_server(browser, ground, tmp_path):
    places, box, maps = (
        [NAME, '"><svg onload=alert(1)>$items', "&amp; \u202e" + "x" * 150],
        tmp_path / "in",
        tmp_path / "m #1",
    )
    for number, place in enumerate(places):
        report = telegrams.Issued(second=600 * number, place=place)
        write(telegrams.inbox(box) / report.name, report.xml.replace(report.id, f"../%{number}&quot;地震"))
    yure.watch(ground, output=maps, inbox=box, once=True, formats="png,html", periods=[], max_distance=40)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=maps)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for address in ((maps / "index.html").as_uri(), f"http://127.0.0.1:{server.server_port}/"):
            browser.get(address)
            assert (
                browser.execute_script("return [...document.querySelectorAll('bdi')].map(e => e.textContent)")
                == places[::-1]
            )
            assert browser.execute_script("return [document.images.length, document.querySelector('svg')]") == [3, None]
            assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
            assert not browser.find_element("id", "stale").is_displayed()
            WebDriverWait(browser, 30).until(lambda _: browser.execute_script("return document.images[0].naturalWidth"))
            browser.find_element("css selector", "img").click()
            WebDriverWait(browser, 30).until(lambda _: browser.execute_script("return document.body.dataset.ready"))
            assert "2030-01-01 16:24 JST" in browser.find_element("css selector", "aside").text
        server.shutdown()
    page = (maps / "index.html").read_text("utf-8")
    browser.get(write(maps / "old.html", page.replace('datetime="20', 'datetime="19')).as_uri())
    assert browser.find_element("id", "stale").is_displayed()


def test_the_map_works_by_keyboard_and_asks_for_the_base_map_only_when_told(browser, results):
    load(browser, results)
    viewport, codes = browser.find_element("id", "viewport"), []
    for key in ("", webdriver.Keys.ARROW_RIGHT):
        viewport.send_keys(key)
        WebDriverWait(browser, 9).until(lambda _: not browser.find_elements("css selector", ".leaflet-pan-anim"))
        viewport.send_keys(webdriver.Keys.ENTER)
        codes.append(int(browser.find_element("css selector", "#cell td").text))
    (row, col, _), (same_row, next_col, _) = map(mesh.decode, codes)
    assert row == same_row and next_col > col
    assert not browser.find_elements("tag name", "img")
    browser.find_element("id", "base").send_keys(" ")
    assert browser.find_element("tag name", "img").get_attribute("src").startswith("https://cyberjapandata.gsi.go.jp/")
    drawing(browser)
    assert browser.execute_script("return map.getContext('2d').getImageData(99, 99, 1, 1).data[3]") == 153
    browser.get_log("browser")  # of the blocked tiles


def test_the_report_fits_a_phone_and_prints_its_colours(browser, results):
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride", {"width": 360, "height": 700, "deviceScaleFactor": 2, "mobile": True}
    )
    load(browser, results)
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    style = browser.execute_script("return getComputedStyle(document.querySelector('#legend i')).printColorAdjust")
    notice = browser.find_element("id", "notice").text
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert (style, notice) == ("exact", "An estimate, and not an official map.")


def test_search_gives_a_towns_greatest_value_and_not_that_at_its_label(browser, results):
    load(browser, results)
    name, value = (browser.find_element("css selector", f"#cities {tag}").text for tag in ("th", "td"))
    search(browser, name + webdriver.Keys.ENTER)
    assert [cell.text for cell in browser.find_elements("css selector", "#place td")] == [name, value]
