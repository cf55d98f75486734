"""Real Chromium. Any request for the base map is blocked before it leaves the browser."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import WebDriverWait

from helpers import require

QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    require(chromium and shutil.which("chromedriver"), "Chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in [
        *QUIET.split(),
        "window-size=1200,900",
        "lang=en",
        *["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, Service(shutil.which("chromedriver"))) as driver:
        driver.execute_cdp_cmd("Network.enable", {})
        driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["https://*"]})
        yield driver


def load(browser, folder, name="report.html"):
    browser.get((folder / name).as_uri())
    WebDriverWait(browser, 30).until(lambda _: browser.execute_script("return document.body.dataset.ready"))


def search(browser, text):
    box = browser.find_element("id", "search")
    box.clear()
    box.send_keys(text)
    return [button.text for button in browser.find_elements("css selector", "#found button")]
