"""What yure says in a result: a code and values, with a template for each language in layers/messages.toml."""

import re
from collections.abc import Callable
from functools import cache, partial
from string import Formatter
from typing import Any

from yure.errors import InputError
from yure.resources import layer_toml

LANGUAGES = ("en", "ja")
# What each kind of field matches. Plain text stops at ": ", so that it cannot swallow the source's name before a note.
_FIELDS = {"": r"(?:(?!: ).)+?", "phrase": r".+?", "message": r".+?"}
_MOST_CLAUSES = 40  # each takes a level of recursion, and an envelope's attribute may have one for every source
_NUMBER = r"-?\d[\d,.:e+-]*|inf"


@cache
def _parts(code: str) -> list[tuple[str, str, str]]:
    """An English template, as each run of fixed text with the name and the kind of the field that follows it."""
    parsed = Formatter().parse(layer_toml("messages")[code]["en"])
    return [(fixed, name or "", kind or "") for fixed, name, kind, _ in parsed]


class Message(str):
    """Its own English text, which remembers its code and values. Logic reads those, and never the text."""

    code: str
    values: dict[str, str]  # as they are shown; one may be another Message

    def __new__(cls, code: str, /, **given: object) -> "Message":
        values = {}
        for _, name, kind in _parts(code):
            if name:
                value = given[name]
                values[name] = value if isinstance(value, str) else format(value, "" if kind in _FIELDS else kind)
        self = super().__new__(cls, "".join(fixed + values.get(name, "") for fixed, name, _ in _parts(code)))
        self.code, self.values = code, values
        return self

    def __reduce_ex__(self, protocol: Any) -> Any:
        return partial(Message, self.code, **self.values), ()


def _fitted(text: str, code: str) -> Message | None:
    parts = _parts(code)
    if not all(fixed in text for fixed, _, _ in parts):  # much quicker than the pattern
        return None
    pattern = "".join(
        re.escape(fixed) + (f"(?P<{name}>{_FIELDS.get(kind, _NUMBER)})" if name else "") for fixed, name, kind in parts
    )
    if not (match := re.fullmatch(pattern, text)):
        return None
    values = match.groupdict()
    values |= {name: recognised(values[name]) for _, name, kind in parts if kind in ("phrase", "message")}
    is_whole = all(isinstance(values[name], Message) for _, name, kind in parts if kind == "message")
    return Message(code, **values) if is_whole else None


def recognised(text: str) -> str:
    """The Message that text from a file was written from. Any other text, such as a user's title, stays as it is.

    Results, bundled scenarios and model files store only English. This is the one place that reads it.
    """
    if isinstance(text, Message) or text.count("; ") > _MOST_CLAUSES:
        return text
    return next(filter(None, (_fitted(text, code) for code in layer_toml("messages"))), text)


def values_of(text: str, code: str) -> dict[str, str] | None:
    """The values of a message, stored or new, if it has this code."""
    found = recognised(text)
    return found.values if isinstance(found, Message) and found.code == code else None


def with_values(text: str, change: Callable[[str], str]) -> str:
    """A message with the change made to each of its values, or other text with it made to the whole."""
    if not isinstance(text, Message):
        return change(text)
    return Message(text.code, **{name: with_values(value, change) for name, value in text.values.items()})


def translated(text: str, language: str | None) -> str:
    """As plain text in that language, which is English by default."""
    if language in (None, "en") or not isinstance(found := recognised(text), Message):
        return str(text)
    values = found.values | {
        name: translated(found.values[name], language)
        for _, name, kind in _parts(found.code)
        if kind in ("phrase", "message")
    }
    return str(layer_toml("messages")[found.code][language].format(**values))


def said(language: str | None, code: str, /, **values: object) -> str:
    """A new message, in that language."""
    return translated(Message(code, **values), language)


def checked_language(language: str | None) -> str | None:
    if language is not None and language not in LANGUAGES:
        raise InputError(f"language {language!r}: choose {' or '.join(LANGUAGES)}.")
    return language
