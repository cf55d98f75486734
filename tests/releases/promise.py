"""What the programs of the releases share: running them, describing what they get, and comparing descriptions.

Each `release_N_NAME.py` uses what that release added, through `yure.__all__` and the command only. Its `program()`
yields subjects, each with a dict of facts. `release_N_NAME.json` holds the facts that programs 1 to N found in that
release, less those that an earlier record has. A later release may add facts, and may not drop or change one.

    python tests/releases/promise.py check N     # compare the yure that Python imports with release N
    python tests/releases/promise.py record N    # write the record, once, with that release on PYTHONPATH
"""

import contextlib
import importlib
import inspect
import io
import json
import os
import re
import runpy
import sys
import tempfile
import typing
import warnings
from pathlib import Path
from unittest import mock

import geopandas as gpd
import pandas as pd
import rasterio
import xarray as xr

import yure

HERE = Path(__file__).resolve().parent
RELEASES = sorted((path.stem for path in HERE.glob("release_*.py")), key=lambda name: int(name.split("_")[1]))
# Programs compare these with fixed words, so their values are facts as well as their types.
STATUS_COLUMNS = {"status", "curve"}
LABEL_COLUMNS = {"measure", "site_model", "method", "shape"}
FIXED_ATTRIBUTES = {"units", "yure_format_version"}
# Undocumented: with these a table of stations carries its origin from one of yure's functions to the next.
PRIVATE_ATTRIBUTES = {"inputs", "report"}
TABLE_READERS = {
    ".csv": pd.read_csv,
    ".xlsx": pd.read_excel,
    ".parquet": pd.read_parquet,
    ".gpkg": gpd.read_file,
    ".geojson": gpd.read_file,
}


def run_command(line):
    """The exit code and the output of `python -m yure`, run in this process to save importing everything again."""
    printed = io.StringIO()
    with mock.patch("sys.argv", ["yure", *line.split()]), contextlib.redirect_stdout(printed):
        try:
            runpy.run_module("yure", run_name="__main__")
        except SystemExit as ended:
            return ended.code or 0, printed.getvalue()
    return 0, printed.getvalue()


def command(line):
    """The facts of a command: its exit code, and each file that it wrote, with what the file holds."""
    before = set(Path().rglob("*"))
    code, _ = run_command(line)
    written = sorted(
        path
        for path in set(Path().rglob("*")) - before
        if path.is_file() and path.name[0] != "." and path.parts[0] != "cache"
    )
    yield f"yure {line}", {"exit code": code} | {path.as_posix(): "written" for path in written}
    for path in written:
        yield path.as_posix(), file_facts(path)


def call(subject, result):
    """The facts of what a function returned."""
    if isinstance(result, xr.Dataset):
        yield subject, dataset_facts(result)
    elif isinstance(result, pd.DataFrame):
        yield subject, {"is a GeoDataFrame": True} if isinstance(result, gpd.GeoDataFrame) else {}
        attributes = {name: value for name, value in result.attrs.items() if name not in PRIVATE_ATTRIBUTES}
        yield subject, table_facts(result) | attribute_facts("attrs", attributes)
    elif all(isinstance(key, Path) for key in result):
        yield subject, {folder.as_posix(): state for folder, state in result.items()}
    else:
        for name, table in result.items():
            yield from call(f"{subject}[{name}]", table)


def failure(subject, function, *arguments, **options):
    """Which of yure's errors catch a call that must fail."""
    try:
        function(*arguments, **options)
    except yure.YureError as error:
        yield subject, {kind.__name__: "catches it" for kind in type(error).__mro__ if kind.__name__ in yure.__all__}


def value_type(value):
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    return "text" if isinstance(value, str) else type(value).__name__


def attribute_facts(owner, attributes):
    facts = {}
    for name, value in attributes.items():
        facts[f"{owner}:{name}"] = str(value) if name in FIXED_ATTRIBUTES else value_type(value)
        if isinstance(value, dict):
            facts |= attribute_facts(f"{owner}:{name}", value)
    return facts


def dataset_facts(dataset):
    facts = attribute_facts("", dataset.attrs)
    for name, variable in dataset.variables.items():
        facts[name] = f"{'text' if variable.dtype.kind in 'OUT' else variable.dtype}({', '.join(variable.dims)})"
        facts |= attribute_facts(name, variable.attrs)
        if "flag_meanings" in variable.attrs:
            flags = zip(variable.attrs["flag_values"], variable.attrs["flag_meanings"].split(), strict=True)
            facts |= {f"{name}={value}": meaning for value, meaning in flags}
    return facts | {f"data_vars[{name}]": True for name in dataset.data_vars}


def column_type(column, is_typed):
    """Text is one type in every version of pandas. A file that is not typed does not tell 1 from 1.0."""
    if column.dtype.kind in "iuf":
        return str(column.dtype) if is_typed else "number"
    if column.dtype.kind == "M":
        return "time"
    if column.dtype.name in ("category", "geometry", "bool"):
        return column.dtype.name
    return " or ".join(sorted({value_type(value) for value in column.dropna()})) or "text"


def table_facts(table, is_typed=True):
    facts = {str(name): column_type(column, is_typed) for name, column in table.items()}
    for name in sorted(STATUS_COLUMNS & set(table.columns)):
        # The programs put the rows that have a status of their own first.
        facts |= {f"{name}[{row}]": value for row, value in enumerate(table[name].head(6))}
    for name in sorted(LABEL_COLUMNS & set(table.columns)):
        facts |= {f"{name}={value}": True for value in table[name].unique()}
    return facts


def file_facts(path):
    if path.suffix == ".nc":
        return dataset_facts(xr.load_dataset(path))
    if path.suffix == ".tif":
        with rasterio.open(path) as raster:
            return {"type": raster.dtypes[0], "bands": raster.count, "EPSG": raster.crs.to_epsg()}
    if path.suffix in TABLE_READERS:
        return table_facts(TABLE_READERS[path.suffix](path), is_typed=path.suffix in (".parquet", ".gpkg"))
    return {}


def signature_facts(function):
    facts = {}
    for position, (name, each) in enumerate(inspect.signature(function).parameters.items()):
        if each.kind is each.VAR_KEYWORD:  # annotated as Unpack[a TypedDict], which has the names
            facts |= dict.fromkeys(typing.get_args(each.annotation)[0].__annotations__, "keyword")
            continue
        if each.kind is not each.POSITIONAL_ONLY:
            facts[name] = "keyword"
        if each.kind is not each.KEYWORD_ONLY:
            facts[f"argument {position + 1}"] = name
        if each.default is not each.empty:
            facts[f"{name}="] = repr(each.default)
    return facts


def public_names():
    for name in yure.__all__:
        yield "yure.__all__", {name: True}
        public = getattr(yure, name)
        if inspect.isfunction(public):
            yield f"yure.{name}", signature_facts(public)
        elif inspect.isclass(public):
            bases = [base for base in public.__mro__ if base.__module__ == "builtins" or base.__name__ in yure.__all__]
            yield f"yure.{name}", {base.__name__: "base" for base in bases}


def flags(words=""):
    """Every command's flags as its help lists them: how many values each takes, its choices, and if it is optional."""
    _, text = run_command(f"{words} --help")
    options, _, commands = text.partition("\nOptions:")[2].partition("\nCommands:")
    facts = {}
    for entry in re.split(r"\n  (?=-)", options)[1:]:
        usage = re.split(r"\s{2,}", entry.strip())[0].split()
        names = [word.rstrip(",") for word in usage if word.startswith("-")]
        values = [word for word in usage if word[0] not in "-/"]
        for name in names:
            facts[name] = f"takes {len(values)}" if values else "switch"
        if "[required]" not in entry:
            facts[f"[{names[-1]}]"] = "optional"
        if values and values[0].startswith("["):
            facts |= {f"{names[-1]} {choice}": "choice" for choice in values[0].strip("[]").split("|")}
    yield f"flags of yure {words}".strip(), facts
    for name in re.findall(r"(?m)^  ([a-z-]+)(?:  |$)", commands):
        yield from flags(f"{words} {name}".strip())


def module_of(release):
    return importlib.import_module(f"releases.{release}")


def record_of(release):
    return json.loads((HERE / f"{release}.json").read_text(encoding="utf-8"))


def observe(releases):
    """Run these releases' programs in turn, in one empty folder, and gather their facts."""
    warnings.simplefilter("ignore", yure.YureWarning)
    found = {}
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as folder, contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        os.environ["YURE_CACHE"] = str(Path("cache").resolve())
        for facts in (public_names(), flags(), *(module_of(release).program() for release in releases)):
            for subject, more in facts:
                found.setdefault(subject, {}).update(more)
    return found


def not_yet_recorded(found, earlier_releases):
    for record in map(record_of, earlier_releases):
        found = {
            subject: {name: fact for name, fact in facts.items() if record.get(subject, {}).get(name) != fact}
            for subject, facts in found.items()
        }
    return {subject: facts for subject, facts in found.items() if facts}


def broken(release, found):
    """A line for each fact of a release that no longer holds, unless its program's `CHANGED` allows what is found."""
    changed = getattr(module_of(release), "CHANGED", {})
    lines = []
    for subject, facts in record_of(release).items():
        for name, was in facts.items():
            now = found.get(subject, {}).get(name, "missing")
            if now not in (was, changed.get((subject, name), was)):
                lines.append(f"{subject}: {name} was {was!r}, and is {now!r}")
    return lines


def save(found, path):
    """A line a subject. A record is never written over."""
    lines = [f"{json.dumps(subject)}: {json.dumps(facts, ensure_ascii=False)}" for subject, facts in found.items()]
    with path.open("x", encoding="utf-8", newline="\n") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")


def main(action, argument):
    if action == "observe":  # for the tests: every program, with the facts saved in a file
        return save(observe(RELEASES), Path(argument))
    *earlier, release = RELEASES[: int(argument)]
    found = observe([*earlier, release])
    if action == "record":
        return save(not_yet_recorded(found, earlier), HERE / f"{release}.json")
    lines = broken(release, found)
    print(*lines, f"{len(lines)} facts of {release} are broken in {Path(yure.__file__).parent}", sep="\n")
    return 1 if lines else 0


if __name__ == "__main__":
    sys.path[0] = str(HERE.parent)  # as under pytest
    sys.exit(main(*sys.argv[1:]))
