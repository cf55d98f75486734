"""TOML, JSON and XML documents."""

import json
import math
import re
import tomllib
from typing import TYPE_CHECKING, Any, TypeVar

import msgspec

from yure.errors import InputError

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

T = TypeVar("T")

# Strings and comments stay as typed. Outside them, TOML allows only ASCII, so full-width signs have one meaning.
_TOML_PARTS = re.compile(
    r'''("""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*)|([\u00a0\u2212\u3000\uff01-\uff5e])'''
)
_ASCII = {"\u00a0": " ", "\u3000": " ", "\u2212": "-"}


class Strict(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """Base of every TOML table: an unknown key is an error, and so are `nan` and `inf`."""

    def __post_init__(self) -> None:
        for name in self.__struct_fields__:
            if not _finite(getattr(self, name)):
                raise ValueError(f"`{name}` must be finite")


def _finite(value: object) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return all(map(_finite, value))
    return not isinstance(value, float) or math.isfinite(value)


def parse_toml(text: str, schema: type[T], where: object, manual: str, replaced: dict[str, Any] | None = None) -> T:
    """The values in `replaced` stand in for the file's own, and None takes a key away."""
    text = _TOML_PARTS.sub(lambda m: m[1] or _ASCII.get(m[2]) or chr(ord(m[2]) - 0xFEE0), text)
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where}: not valid TOML: {error}. See {manual}.") from None
    version = content.get("format_version", 1)
    if version not in (1, "1"):
        raise InputError(f"{where}: format_version is {version!r}, and this yure reads 1. Upgrade yure.")
    content = {key: value for key, value in (content | (replaced or {})).items() if value is not None}
    try:
        return msgspec.convert(content, schema, strict=False)
    except msgspec.ValidationError as error:
        message = str(error).replace("Object contains unknown field", "unknown key").replace("`$.", "`")
        message = message.replace("Object missing required field", "missing key")
        message = re.sub(r"\[(\d+)\]", lambda m: f" {int(m[1]) + 1}", message)
        raise InputError(f"{where}: {message}. See {manual} for the keys and their ranges.") from None


def toml_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def parse_json(text: str, where: object) -> Any:
    try:
        return json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where}: not valid JSON: {error}. Get or save the file again.") from None


def parse_xml(text: str, where: object) -> "Element":
    """The root element, with namespaces taken off the tags. Entities are refused, never expanded."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text).lstrip())
    except DefusedXmlException:
        raise InputError(f"{where}: the XML declares entities, which yure does not expand. Remove them.") from None
    except ElementTree.ParseError as error:
        raise InputError(f"{where}: not valid XML: {error}. Get or save the file again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
