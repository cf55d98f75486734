"""Self-contained HTML pages."""

import html
from pathlib import Path
from string import Template

from yure.outputs.markup import printable

_WEB = Path(__file__).with_name("assets")


def escaped(text: object) -> str:
    return html.escape(printable(text))


def asset(name: str) -> str:
    return (_WEB / name).read_text(encoding="utf-8")


def page(title: str, body: str) -> str:
    """`body` is HTML already."""
    return Template(asset("page.html")).substitute(title=escaped(title), style=asset("page.css"), body=body)
