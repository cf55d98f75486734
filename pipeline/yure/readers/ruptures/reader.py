"""Finding and reading a source, whatever its format."""

import re
from dataclasses import replace
from pathlib import Path

from yure.errors import InputError
from yure.files.inputs import PathLike, checksums, one_file
from yure.files.text import plain, read_text
from yure.messages import values_of
from yure.models import Setting
from yure.readers.ruptures import fsp, jshis, openquake, scenario, shakemap
from yure.resources import SCENARIOS
from yure.sources.source import Source, check


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SCENARIOS.glob("*.toml"))}


def _locate(spec: PathLike) -> tuple[Path, str | None]:
    """The file, and the code after a colon."""
    text = str(spec)
    if Path(text).is_file():
        return Path(text), None
    if text in bundled():
        return bundled()[text], None
    file, _, code = text.rpartition(":")
    if file and Path(file).is_file():
        return Path(file), plain(code).upper()
    if not Path(text).exists():
        raise InputError(f"{text}: no such file, and no such bundled scenario ({', '.join(bundled())}).")
    return Path(text), None


def parse(text: str, where: object, name: str, suffix: str = "", code: str | None = None) -> list[Source | InputError]:
    """The format is told from the content, so a file may have any name."""
    start = plain(text.lstrip()[:20])
    if suffix == ".toml" or re.search(r"(?m)^[ \t]*(m[wj][ \t]*=|\[\[plane\]\])", text):
        reader = scenario.parse
    elif start.startswith(("{", "[")):
        reader = shakemap.parse_rupture
    elif start.startswith("<"):
        reader = openquake.parse
    elif start.startswith("%"):
        reader = fsp.parse
    elif jshis.looks_like(text):
        if faults := jshis.parse(text, where, code):
            return faults
        raise InputError(f"{where}: holds no fault {code!r}. `yure scenarios FILE` lists the codes.")
    elif re.search(r"(?m)^seed,mag,", text[:2000]):
        raise InputError(f"{where}: this is OpenQuake's rupture CSV, which yure does not read. Give its XML rupture.")
    elif re.search(r"(?im)\A.*\blon\w*[\"']?[,;\t]", text[:2000]) and not re.search(r"(?i)dep|\A\s*#", text[:2000]):
        raise InputError(
            f"{where}: this table has positions and no depths, so it is no rupture. Write the fault as a scenario "
            "(docs/scenarios.md), or give observations with --stations."
        )
    elif re.search(r'(?m)^[" \t]*[-+]?[\d.]', plain(text[:20000])):
        reader = shakemap.parse_fault_text
    else:
        raise InputError(f"{where}: not a scenario or rupture format that yure reads. docs/inputs.md lists them.")
    if code is not None:
        raise InputError(f"{where}: holds one rupture and no codes. Leave out :{code}.")
    source = reader(text, where, name)
    check(source, where)
    return [source]


def read_each(spec: PathLike) -> list[Source | InputError]:
    """Every source that a scenario name, a file or FILE:CODE stands for, with each bad one as its error."""
    try:
        path, code = _locate(spec)
        file = one_file(path)
        found = parse(read_text(file), file, path.stem, file.suffix, code)
    except InputError as error:
        return [error]
    digests = checksums([path])
    return [replace(each, checksums=digests) if isinstance(each, Source) else each for each in found]


def read_one(spec: PathLike) -> Source:
    first, *others = read_each(spec)
    if isinstance(first, InputError):
        raise first
    if others:
        raise InputError(f"{spec}: holds {len(others) + 1} faults. Pick one, as in {spec}:{first.code}.")
    return first


def amended(source: Source, mw: float | None, depth: float | None, type: str | None, mj: float | None = None) -> Source:
    """The source with what the user says in place of what its file says. Either magnitude replaces both."""
    if mw is not None or mj is not None:
        source = replace(source, notes=tuple(n for n in source.notes if not values_of(n, "magnitude_from_recipe")))
    if mw is not None:
        source = replace(source, magnitude=mw, magnitude_scale="Mw", mj=mj)
    elif mj is not None:
        source = replace(source, magnitude=mj, magnitude_scale="Mj", mj=None)
    if depth is not None:
        source = replace(source, hypocentre=(*source.focus[:2], depth))
        if source.is_point:
            source = replace(source, points=source.points * (1, 1, 0) + (0, 0, depth))
    if type is not None:
        source = replace(source, type=type, setting=source.setting if type == source.type else Setting())
    check(source, source.name)
    return source
