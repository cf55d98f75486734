"""yure's own sentences in Japanese.

A map stores its warnings and credits as English text, and may be read back from a file before it is drawn. So they are
translated from that text, by the patterns in layers/japanese.toml. Text that matches none, such as a user's title,
stays as it is.
"""

import re
from functools import cache
from string import Formatter

from yure.errors import InputError
from yure.resources import layer_toml

LANGUAGES = ("en", "ja")
# What each kind of field matches. A plain one stops at ": ", so that it cannot swallow the source's name before a note.
_FIELDS = {"": r"(?:(?!: ).)+?", "number": r"-?\d[\d,.:-]*", "phrase": r".+?"}


def checked_language(language: str | None) -> str | None:
    if language is not None and language not in LANGUAGES:
        raise InputError(f"language {language!r}: choose {' or '.join(LANGUAGES)}.")
    return language


@cache
def _patterns() -> list[tuple[str, str, str]]:
    """Each English pattern, with its longest run of fixed text and its Japanese."""
    return [
        (english, max((fixed for fixed, *_ in Formatter().parse(english)), key=len), japanese)
        for english, japanese in layer_toml("japanese").items()
    ]


def _fields_of(text: str, english: str) -> dict[str, str] | None:
    """What the pattern's fields hold, in Japanese, or None if the text does not match it."""
    parts = list(Formatter().parse(english))
    expression = "".join(
        re.escape(fixed) + (f"(?P<{name}>{_FIELDS[kind or '']})" if name else "") for fixed, name, kind, _ in parts
    )
    if not (match := re.fullmatch(expression, text)):
        return None
    return {name: in_japanese(match[name]) if kind == "phrase" else match[name] for _, name, kind, _ in parts if name}


def in_japanese(text: str) -> str:
    for english, fixed, japanese in _patterns():
        if fixed in text and (fields := _fields_of(text, english)) is not None:  # the first test is much the quicker
            return japanese.format(**fields)
    return text


def translated(text: str, language: str | None, separator: str | None = None) -> str:
    """English unless the language is "ja". With a `separator`, the text is a list, whose items are taken one by one."""
    if language != "ja":
        return text
    return separator.join(map(in_japanese, text.split(separator))) if separator else in_japanese(text)
