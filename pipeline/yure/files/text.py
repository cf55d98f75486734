"""Text as people save it: any usual encoding, line ending and character width."""

import codecs
import math
import os
import re
import unicodedata
from contextlib import suppress

from yure import limits
from yure.errors import InputError
from yure.files.inputs import InputFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_PATH = 500
LARGEST = 1e30  # no quantity here comes near this, and arithmetic below it cannot overflow


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return ("utf-16-be" if even > odd else "utf-16-le",)
    return ("utf-8", "cp932", "cp1252")


def decode(data: bytes, where: object) -> str:
    """Decode, with line feeds for line ends."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = re.sub(r"\r+\n", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
            return text.replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")
    raise InputError(f"{where}: this is not text in UTF-8, UTF-16 or Shift_JIS. Save it again as UTF-8.")


def decode_head(data: bytes) -> str:
    """The start of a file, which may end in mid-character. What is not text gives nothing."""
    for cut in range(4):
        for encoding in _encodings(data)[:2]:
            with suppress(UnicodeDecodeError, InputError):
                return decode(data[: len(data) - cut].decode(encoding).encode(), "")
    with suppress(InputError):
        return decode(data, "")
    return ""


def read_text(file: InputFile, limit: int = limits.DOCUMENT_BYTES) -> str:
    text = decode(file.read(limit), file)
    if not text or text.isspace():
        raise InputError(f"{file}: the file is empty.")
    return text


def plain(text: str) -> str:
    """Full-width digits, letters and spaces as ASCII, and trimmed."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def name_key(text: str) -> str:
    """A column or field name, without the case, spaces and underscores that people vary."""
    return re.sub(r"[\s_\-#\"'・]", "", plain(text).casefold())


def number(value: object, what: str, where: object) -> float:
    """One finite number. A comma is a decimal comma."""
    try:
        result = float(plain(str(value)).replace(",", "."))
    except ValueError:
        result = math.nan
    if not abs(result) < LARGEST:
        raise InputError(f"{where}: {what} is {str(value)[:40]!r}, which is not a number. Correct it.")
    return result


def without_folders(message: str) -> str:
    """A message with each path cut to its last name, for an output that will be passed on.

    A path may hold spaces, and cm/s is none, so a folder is told by its being on the disk.
    """
    for start in reversed([found.start() for found in re.finditer(r"(?<![^\s('\"])\S", message)]):
        ends = [found.end() for found in re.finditer(r"[/\\](?=\S)", message[start : start + _LONGEST_PATH])]
        if folders := [end for end in ends if os.path.isdir(message[start : start + end])]:  # noqa: PTH112
            message = message[:start] + message[start + folders[-1] :]
    return message


def safe_name(label: str) -> str:
    """As the name of a file or a folder on any system."""
    name = re.sub(r"[^\w.+-]+", "_", unicodedata.normalize("NFC", label))[:80].strip("._") or "source"
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name) else name
