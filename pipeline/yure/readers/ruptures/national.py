"""The faults of J-SHIS's model that `yure fetch faults` has put in the cache, by their codes alone."""

import re
from collections.abc import Iterator
from pathlib import Path

from yure.errors import InputError
from yure.files.inputs import InputFile, expand
from yure.files.text import plain, read_text
from yure.ground import cache
from yure.readers.ruptures import jshis
from yure.readers.source_options import AS_WRITTEN, SourceOptions
from yure.sources.source import Source

_CODE = re.compile(r"[A-Z][A-Z0-9]{4,6}(_\d+)?")
_OF_SHAPES = re.compile(r"SHP_TYPE[12]_(?:LND|PLE|PSE)_([A-Z0-9]+)")


def required(purpose: str) -> Path:
    if not (files := cache.cached("faults")):
        raise InputError(f"{purpose} needs J-SHIS's faults. Run `yure setup`, or `yure fetch faults`.")
    return files[0]


def code_in(text: str) -> str | None:
    """The text as one of J-SHIS's codes, if it has that form. A name in small letters needs a digit to pass for one."""
    code = plain(text)
    return code.upper() if _CODE.fullmatch(code.upper()) and (code.isupper() or re.search(r"\d", code)) else None


def shape_files(archive: Path) -> Iterator[tuple[str, InputFile]]:
    """Each file of single earthquakes, with the code of its group. Of a pair, that with English names is taken."""
    files = {file.name: file for file in expand(archive, (".csv",), "J-SHIS source file")}
    for name, file in files.items():
        if (group := _OF_SHAPES.search(name)) and name.replace(".csv", "_EN.csv") not in files:
            yield group[1], file


def has_file(name: str) -> bool:
    """Whether the fetched faults have a file of exactly this name."""
    archives = cache.cached("faults") if _OF_SHAPES.search(name) else []
    return any(file.name == name for archive in archives for _, file in shape_files(archive))


def read(archive: Path, code: str, options: SourceOptions = AS_WRITTEN) -> list[Source | InputError]:
    """The fault with this code, or all the ruptures of a case that has several."""
    case = code.partition("_")[0]
    for _, file in shape_files(archive):
        if case.encode() in file.read():
            text = read_text(file)
            if found := jshis.parse(text, file, code, options):
                return found
            if f"_{case}" in file.name and code == case and re.search(rf"(?m)^\w+, *{case}, *\d", text):
                return jshis.parse(text, file, None, options)
    raise InputError(
        f"{code}: no such file, and no fault of J-SHIS's has this code. `yure scenarios --near PLACE` lists some."
    )
