"""Finding and reading a source, whatever its format."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from yure.errors import InputError
from yure.files.content import Content
from yure.files.documents import parse_json
from yure.files.formats import Format, format_of
from yure.files.inputs import PathLike, checksums, is_archive, one_file
from yure.files.manifest import list_name
from yure.files.text import plain
from yure.ground import cache
from yure.readers.ruptures import fsp, jshis, national, openquake, scenario, shakemap
from yure.readers.source_options import AS_WRITTEN, SourceOptions
from yure.resources import SCENARIOS
from yure.sources.source import Source

# By the key of a format. Each takes the text, the file for messages, a name for the source, and the user's values.
_READERS: dict[str, Callable[[str, object, str, SourceOptions], Source]] = {
    "scenario": scenario.parse,
    "geojson": shakemap.parse_rupture,
    "openquake": openquake.parse,
    "fsp": fsp.parse,
    "numbers": shakemap.parse_fault_text,
}
_NO_TRACES = ("stationlist", "events", "geojson", "json_lines", "json", "unparsed_json", "citygml")


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SCENARIOS.glob("*.toml"))}


def is_known_name(text: str) -> bool:
    """Whether it names a bundled scenario or a fetched fault, even if a folder of results has taken that name."""
    if text in bundled():
        return not Path(text).is_file()
    return bool(national.code_in(text)) and (Path(text) / list_name("shaking")).is_file()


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
    if not Path(text).exists() or is_known_name(text):
        cause = f"{text}: no such file, and no such bundled scenario ({', '.join(bundled())})."
        if own_code := national.code_in(text):
            return national.required(f"{cause} A fault's code alone"), own_code
        if national.has_file(file):  # as the table of causes names a fault
            return national.required(text), plain(code).upper()
        raise InputError(cause)
    return Path(text), None


def _may_hold_lines(found: Format) -> bool:
    return "layer" in found.uses and found.key not in _NO_TRACES


def may_be_trace(spec: PathLike) -> bool:
    """Whether it is a GIS layer or an archive."""
    path, _ = _locate(spec)
    return (
        path.is_file()
        and path not in cache.cached("faults")
        and (is_archive(path.name) or _may_hold_lines(format_of(Content(one_file(path)))))
    )


def _read(path: Path, code: str | None, options: SourceOptions) -> list[Source | InputError]:
    if code and path in cache.cached("faults"):
        return national.read(path, code, options)
    if is_archive(path.name):
        return _from_layer(path, code, options)
    content = Content(file := one_file(path))
    found = format_of(content)
    if found.key == "jshis":
        if faults := jshis.parse(content.text, file, code, options):
            return faults
        raise InputError(f"{file}: holds no fault {code!r}. `yure scenarios FILE` lists the codes.")
    if _may_hold_lines(found):
        return _from_layer(path, code, options)
    if found.key == "unparsed_json":
        parse_json(content.text, file)  # which says where it is broken
    if "rupture" not in found.uses:
        raise found.refusal(file, "a scenario, a rupture or a report")
    if code is not None:
        raise InputError(f"{file}: holds one rupture and no codes. Leave out :{code}.")
    return [options.applied(_READERS[found.key](content.text, file, file.stem, options), file)]


def _from_layer(path: Path, code: str | None, options: SourceOptions) -> list[Source | InputError]:
    from yure.readers.ruptures import traces  # which loads GDAL

    return [traces.read(path, code, options)]


def read_each(spec: PathLike, options: SourceOptions = AS_WRITTEN) -> list[Source | InputError]:
    """Every source that a scenario name, a file or FILE:CODE stands for, with each bad one as its error."""
    try:
        path, code = _locate(spec)
        found = _read(path, code, options)
    except InputError as error:
        return [error]
    digests = checksums([path])
    return [replace(each, checksums=digests) if isinstance(each, Source) else each for each in found]


def read_one(spec: PathLike, options: SourceOptions = AS_WRITTEN) -> Source:
    first, *others = read_each(spec, options)
    if isinstance(first, InputError):
        raise first
    if others:
        raise InputError(f"{spec}: holds {len(others) + 1} faults. Pick one, as in {spec}:{first.code}.")
    return first
