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


def leaflet() -> str:
    """The mapping library, as elements that hold the whole of it."""
    from xstatic.pkg import leaflet as package

    style, script = (Path(package.BASE_DIR, f"leaflet.{kind}").read_text(encoding="utf-8") for kind in ("css", "js"))
    return f"<style>{style}</style>\n<script>{script.partition('//# sourceMappingURL')[0]}</script>\n"


def page(title: str, body: str, tiles_from: str = "") -> str:
    """`body` is HTML already. The page can load nothing but pictures from the address `tiles_from`."""
    values = {"title": escaped(title), "style": asset("page.css"), "body": body, "tiles_from": tiles_from}
    return Template(asset("page.html")).substitute(values)
