"""What `make docs` does not check."""

import re

import yure
from helpers import ROOT

PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")]


def test_every_picture_exists_and_is_shown():
    shown = {
        page.parent / name
        for page in PAGES
        for name in re.findall(r'(?:src="|\]\()([^")]+\.png)', page.read_text(encoding="utf-8"))
    }
    assert shown == set(ROOT.glob("docs/*.png"))


def test_every_public_name_is_listed():
    listed = re.findall(r"(?m)^::: yure\.(\w+)$", (ROOT / "docs/python.md").read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(set(yure.__all__) - {"__version__"})
