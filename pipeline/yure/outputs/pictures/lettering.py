"""Text on a picture: in Japanese letters where it has them."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text

from yure.outputs.markup import printable

_FIRST_WIDE_LETTER = 0x3000


@cache
def _load_japanese_font() -> None:
    package = find_spec("matplotlib_fontja")  # not imported, since that would change the font of every plot
    if package and package.origin and "IPAexGothic" not in fontManager.get_font_names():
        fontManager.addfont(Path(package.origin).with_name("fonts") / "ipaexg.ttf")


def text_style(text: str) -> dict[str, Any]:
    """Keywords that draw any text as it is, with Japanese letters if it has them."""
    style: dict[str, Any] = {"parse_math": False}
    if any(ord(letter) >= _FIRST_WIDE_LETTER for letter in text):
        _load_japanese_font()
        style |= {"family": ["DejaVu Sans", "IPAexGothic"], "weight": "normal"}
    return style


def caption(figure: Figure, x: float, y: float, text: str, most: int, **style: Any) -> None:
    """One line, cut to about `most` Latin letters. It is drawn as given, so it is in the reader's language already."""
    line = " ".join(printable(text).split())
    widths = np.cumsum([2 if ord(letter) >= _FIRST_WIDE_LETTER else 1 for letter in line])
    line = line if not line or widths[-1] <= most else line[: int(np.searchsorted(widths, most))] + "…"
    figure.text(x, y, line, **(style | text_style(line)))


def set_fonts(figure: Figure) -> None:
    """Give every legend, axis title and note of a finished figure the Japanese letters that it needs."""
    for label in figure.findobj(Text):
        if "family" in (style := text_style(label.get_text())):
            label.set(**style)
