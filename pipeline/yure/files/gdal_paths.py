"""Handing a file to GDAL, whatever its name and wherever it is."""

import io
import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from yure.files.inputs import InputFile, reading

# pyogrio and rasterio parse a path as a URL, in which these mean something, and GDAL wants its text in UTF-8.
_MISREAD = re.compile(r"[!;?#\t\r\n\ud800-\udfff]|\.zip$| $|^/vsi")
_SIDECARS = (".shx", ".dbf", ".prj", ".tfw", ".wld")


@contextmanager
def plain_path(path: Path, suffix: str | None = None, *, as_copy: bool = False) -> Iterator[str]:
    """The file's own, or else that of a temporary copy, with its sidecar files. `suffix` is the one that it needs."""
    text = re.sub("^//+", "/", os.fspath(path.absolute()))  # a Windows share keeps its backslashes
    suffix = suffix or path.suffix.lower()
    if not (as_copy or _MISREAD.search(text)) and path.suffix.lower() == suffix:
        yield text
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with reading(path):
            for part in path.parent.iterdir():
                if part.is_file() and part.name.startswith(f"{path.stem}.") and part != path:
                    shutil.copyfile(part, Path(folder, f"layer{part.name.removeprefix(path.stem)}"))
            copy = shutil.copyfile(path, Path(folder, f"layer{suffix}"))
        yield os.fspath(copy)


def zipped(file: InputFile) -> bytes:
    """A member of any kind of archive with its sidecar files, as a zip in which all are named `layer`."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(f"layer{file.suffix}", file.read())
        for part in file.sidecars():
            if part.suffix in _SIDECARS:
                archive.writestr(f"layer{part.suffix}", part.read())
    return buffer.getvalue()
