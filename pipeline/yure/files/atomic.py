"""Outputs that appear whole or not at all.

Files are written under hidden `.part` names and renamed at the end. For a folder, the list of renames is itself
committed first, in one step, so a process that dies among the renames is finished by the next one to use the folder.

Two runs into one folder take turns. Files are not synced to disk, so a power cut is not covered. On Windows a file that
is open cannot be replaced: the run then names it, and leaves the earlier results whole.
"""

import filecmp
import json
import os
import shutil
import signal
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from yure.errors import InputError, OutputError, warn
from yure.files.inputs import PathLike
from yure.files.locks import LOCK, locked, write_errors
from yure.files.manifest import has_mark, list_name, map_variables, read_manifest, stamp

_STAGE, _JOURNAL = ".yure-writing", "journal.json"
_GDAL_CACHES = (".aux.xml", ".ovr")  # statistics and overviews, which would describe the old raster


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    before = {n: signal.signal(n, lambda number, _: caught.append(number)) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


def _refuse_if_open(path: Path) -> None:
    """On Windows, a file that a program holds open cannot be replaced. Renaming it to itself finds that out."""
    try:
        if path.exists():
            os.replace(path, path)  # noqa: PTH105
    except PermissionError:
        raise OutputError(
            f"{path}: cannot be replaced. If it is open, as in QGIS or Excel, close it and run again. Earlier results "
            "are unchanged."
        ) from None


def refuse_overwriting(output: PathLike | None, inputs: Iterable[object]) -> None:
    for given in inputs if output is not None and Path(output).exists() else ():
        if isinstance(given, str | os.PathLike) and Path(given).exists() and Path(given).samefile(output or ""):
            raise InputError(f"{output}: this is one of the inputs. Choose another name for the output.")


def refuse_replacing(output: PathLike | None, is_ours: Callable[[Path], bool]) -> None:
    """A file that is named as the output may be replaced only if it is empty, or an earlier output of yure."""
    if output is not None and Path(output).is_file() and Path(output).stat().st_size and not is_ours(Path(output)):
        raise InputError(
            f"{output}: this is not an earlier output of yure, or you have added to it. Choose another name."
        )


@contextmanager
def new_file(path: PathLike) -> Iterator[Path]:
    """Yield a name to write to. It becomes `path` when the block ends well."""
    target = Path(path)
    if target.is_dir():
        raise OutputError(f"{target}: this is a folder. Name a file to write.")
    part = target.with_name(f".{target.name[:60]}.{uuid.uuid4().hex[:8]}.part")
    with write_errors(target):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            yield part
            _refuse_if_open(target)
            part.replace(target)
        finally:
            with suppress(OSError):
                part.unlink()


class Stage:
    """The files of one result, until all are written."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.names: list[str] = []

    def path(self, name: str) -> Path:
        if name not in self.names:
            self.names.append(name)
        return self.folder / f"{name}.part"

    def write_text(self, name: str, text: str) -> None:
        self.path(name).write_text(text, encoding="utf-8")


def finished_job(folder: Path, kind: str) -> str | None:
    """The fingerprint of the job that wrote the folder, if every file of it is there."""
    earlier = read_manifest(folder, kind)
    sizes = {folder / name: listed[:1] for name, listed in earlier.files.items()}
    is_whole = all(path.is_file() and [path.stat().st_size] == size for path, size in sizes.items())
    return earlier.job if is_whole and not (folder / _STAGE / _JOURNAL).exists() else None


def _settle(folder: Path) -> None:
    """Carry out committed renames, and throw away what was never committed. The caller holds the lock."""
    stage = folder / _STAGE
    if (stage / _JOURNAL).exists():
        try:
            journal = json.loads((stage / _JOURNAL).read_text(encoding="utf-8"))
        except ValueError:  # after a power cut. No list then describes the folder, and its next run is in full
            journal = {"remove": [], "add": []}
        try:
            for name in journal["remove"]:
                (folder / Path(name).name).unlink(missing_ok=True)
            for name in journal["add"]:
                with suppress(FileNotFoundError):
                    (stage / f"{Path(name).name}.part").replace(folder / Path(name).name)
        except PermissionError:
            raise OutputError(
                f"{folder / Path(name).name}: cannot be replaced, so the folder is part old and part new. Close the "
                "file, and the next yure to use the folder finishes it."
            ) from None
    shutil.rmtree(stage, ignore_errors=True)


def recover(folder: Path) -> None:
    """Before reading a folder of results, finish the renames of a process that died among them."""
    if (folder / _STAGE / _JOURNAL).exists():
        with write_errors(folder), locked(folder):
            _settle(folder)


def _keep_copies(folder: Path, names: list[str]) -> None:
    """Of old results that are to go, where no list says whether they are ours, or whether the user has changed them."""
    if names:
        kept = Path(tempfile.mkdtemp(prefix="earlier-results-", dir=folder))
        shutil.copymode(folder, kept)
        for name in names:
            shutil.copy2(folder / name, kept)
        warn(f"{len(names)} files of an earlier run are moved to {kept}; delete them unless you have changed them")


def _commit(folder: Path, stage: Stage, kind: str, job: str | None) -> None:
    earlier = read_manifest(folder, kind)
    for name in earlier.files.keys() & {f"{kind}.nc"}:  # a ground may have been saved under that name
        if map_variables(folder / name, "ground"):
            del earlier.files[name]
    for path in (folder / name for name in stage.names):
        if path.is_dir() or (path.exists() and path.name not in earlier.files):
            raise InputError(f"{path}: this is not an earlier result of this command. Move it, or use another folder.")
    left_over = [name for name in earlier.files if name not in stage.names and (folder / name).exists()]
    stale = [name for name in left_over if earlier.is_unchanged(name)]
    if f"{kind}.nc" in left_over and f"{kind}.nc" not in stale:
        raise InputError(f"{folder / kind}.nc: you have changed it, and it would pass for the new result. Move it.")
    for name in [*stage.names, *stale]:
        _refuse_if_open(folder / name)
    if changed := [name for name in left_over if name not in stale]:
        warn(f"{', '.join(changed)} in {folder}: of an earlier run, and kept because changed since")
    unlisted = [name for name, listed in earlier.files.items() if not listed]
    unproven = [name for name in unlisted if name in stage.names and not has_mark(name)]
    differing = [name for name in unproven if not filecmp.cmp(folder / name, stage.path(name), shallow=False)]
    _keep_copies(folder, [name for name in unlisted if name in (*stale, *differing)])
    rasters = [name for name in [*stage.names, *stale] if name.endswith((".tif", ".nc"))]
    stale += [name + suffix for name in rasters for suffix in _GDAL_CACHES if (folder / (name + suffix)).is_file()]
    files = {name: stamp(stage.path(name)) for name in stage.names}
    stage.write_text(list_name(kind), json.dumps({"format_version": 1, "job": job, "files": files}))
    draft = stage.folder / f"{_JOURNAL}.part"
    draft.write_text(json.dumps({"add": stage.names, "remove": stale}), encoding="utf-8")
    draft.replace(stage.folder / _JOURNAL)


@contextmanager
def new_results(path: PathLike, kind: str, job: str | None = None) -> Iterator[Stage]:
    """Yield a Stage whose files replace the folder's earlier results of this kind when the block ends well.

    An earlier result that has no successor is removed, unless the user has changed it. No other file is touched.
    """
    folder = Path(path)
    if folder.exists() and not folder.is_dir():
        raise OutputError(f"{folder}: this is a file. Name a folder for the results.")
    with write_errors(folder), locked(folder):
        _settle(folder)
        stage = Stage(folder / _STAGE)
        try:
            stage.folder.mkdir()
            yield stage
            _commit(folder, stage, kind, job)
        finally:
            with _uninterrupted():
                _settle(folder)


def remove_results(folder: Path, kind: str, also: str) -> None:
    """As a run that writes nothing would. The folder goes too, unless it has files other than the one named `also`."""
    with new_results(folder, kind):
        pass
    with suppress(OSError):
        if {path.name for path in folder.iterdir()} <= {list_name(kind), LOCK, also}:
            shutil.rmtree(folder)
