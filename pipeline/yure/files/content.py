"""What a file holds, as far as is needed to tell its format."""

import json
import re
from functools import cached_property
from typing import Any

from yure import limits
from yure.files.inputs import HEAD_BYTES, InputFile
from yure.files.text import decode_head, read_text

_ROOT_TAG = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\])?\s*>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL
)
_TOML_TABLE = re.compile(r"\[\[?[A-Za-z]\w*\]")


class Content:
    """Each view is read when it is first asked for. A table or a layer may be huge, so of `is_large` ones only the
    start is looked at."""

    def __init__(self, file: InputFile, *, is_large: bool = False) -> None:
        self.file, self.head = file, file.head()
        self._is_parsed = not is_large or len(self.head) < HEAD_BYTES

    @cached_property
    def start(self) -> str:
        """The start of the text, from its first character that is no space. A binary file has none."""
        return decode_head(self.head).lstrip()

    @cached_property
    def text(self) -> str:
        return read_text(self.file, limits.DOCUMENT_BYTES)

    @cached_property
    def root(self) -> str:
        """The outermost tag of an XML document, without its namespace."""
        found = _ROOT_TAG.match(self.start)
        return found[1] if found else ""

    @property
    def is_like_json(self) -> bool:
        return self.start.startswith(("{", "[")) and not _TOML_TABLE.match(self.start)

    @cached_property
    def json(self) -> Any:
        """The document, with every number as a float, or None if it is not whole JSON."""
        if not (self.is_like_json and self._is_parsed):
            return None
        text = self.text
        try:
            return json.loads(text, parse_int=float)
        except (ValueError, RecursionError):
            return None

    @property
    def entries(self) -> list[dict[str, Any]]:
        """The objects in a JSON list, or the one that the document is."""
        return [each for each in (self.json if isinstance(self.json, list) else [self.json]) if isinstance(each, dict)]

    @cached_property
    def features(self) -> list[dict[str, Any]]:
        """Those of a GeoJSON collection, or the document itself if it is one. Each has a dict of properties."""
        found = self.json.get("features", [self.json]) if isinstance(self.json, dict) else None
        if not isinstance(found, list) or not all(isinstance(each, dict) and "geometry" in each for each in found):
            return []
        return [each if isinstance(each.get("properties"), dict) else each | {"properties": {}} for each in found]

    @property
    def shapes(self) -> set[str]:
        """The types of the features' geometries."""
        return {str(each["geometry"].get("type")) for each in self.features if isinstance(each["geometry"], dict)}
