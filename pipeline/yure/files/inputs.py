"""Input files, wherever they are: on disk, in a folder, or inside a zip, tar or gzip file.

Archive members are read into memory and never unpacked, so no name in an archive can reach the disk.
"""

import gzip
import hashlib
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from yure import limits
from yure.errors import InputError

PathLike = str | os.PathLike[str]
_TARS = (".tar", ".tar.gz", ".tgz")


@dataclass(frozen=True)
class InputFile:
    path: Path  # on disk: the file itself, or the archive that holds it
    member: str | None
    size: int
    opener: Callable[[int], bytes]  # reads up to that many bytes

    def __str__(self) -> str:
        return f"{self.path} ({self.member})" if self.member else str(self.path)

    @property
    def suffix(self) -> str:
        return PurePosixPath((self.member or self.path.name).lower().removesuffix(".gz")).suffix

    @property
    def gdal_address(self) -> str:
        path = self.path.absolute().as_posix()
        return path if self.member is None else f"/vsizip/{path}/{self.member}"

    def read(self, limit: int = limits.FILE_BYTES) -> bytes:
        limits.check(self.size, limit, "bytes", self)
        with reading(self):
            data = self.opener(limit + 1)
        limits.check(len(data), limit, "bytes or more", self)
        return data


@contextmanager
def reading(where: object) -> Iterator[None]:
    """Turn the ways in which a read can fail into an InputError."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{where}: no such file. Check the path.") from None
    except (zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{where}: the archive is damaged, cut short or locked ({error}). Get it again.") from None
    except OSError as error:
        raise InputError(f"{where}: cannot be read ({error.strerror or error}).") from None


def _read_plain(path: Path, most: int) -> bytes:
    if path.suffix.lower() != ".gz":
        return path.read_bytes()
    pieces, size = [], 0
    with gzip.open(path) as stream:
        while size < most and (piece := stream.read(2**22)):
            pieces.append(piece)
            size += len(piece)
    return b"".join(pieces)


def one_file(path: PathLike) -> InputFile:
    path = Path(path)
    with reading(path):
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        return InputFile(path, None, path.stat().st_size, partial(_read_plain, path))


def _is_clutter(name: str) -> bool:
    """What macOS, Excel and editors leave beside the real files."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part.strip(".") for part in PurePosixPath(name).parts)


def zip_members(path: Path) -> Iterator[InputFile]:
    with reading(path):
        archive = zipfile.ZipFile(path)
    with archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        limits.check(len(entries), limits.ARCHIVE_MEMBERS, "files in one archive", path)
        limits.check(sum(entry.file_size for entry in entries), limits.UNPACKED_BYTES, "bytes when unpacked", path)

        def read(entry: zipfile.ZipInfo, _most: int) -> bytes:
            return archive.read(entry)  # stops at the declared size

        for entry in sorted(entries, key=lambda entry: entry.filename):
            yield InputFile(path, entry.filename, entry.file_size, partial(read, entry))


def _tar_members(path: Path) -> Iterator[InputFile]:
    with reading(path), tarfile.open(path) as archive:

        def read(entry: tarfile.TarInfo, _most: int) -> bytes:
            stream = archive.extractfile(entry)
            return stream.read() if stream else b""

        total = 0
        for count, entry in enumerate(archive, start=1):
            total += entry.size
            limits.check(count, limits.ARCHIVE_MEMBERS, "files in one archive", path)
            limits.check(total, limits.UNPACKED_BYTES, "bytes when unpacked", path)
            if entry.isfile():
                yield InputFile(path, entry.name, entry.size, partial(read, entry))


def as_paths(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def _on_disk(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(p for p in path.rglob("*") if p.is_file() and not _is_clutter(p.relative_to(path).as_posix()))


def expand(path: Path, suffixes: Iterable[str], what: str) -> Iterator[InputFile]:
    """A plain file as it is; of a folder or an archive, the files with these endings. Read each before the next."""
    wanted, found = tuple(suffixes), False
    for each in _on_disk(path):
        name = each.name.lower()
        members: Iterable[InputFile]
        if name.endswith(".zip"):
            members = zip_members(each)
        else:
            members = _tar_members(each) if name.endswith(_TARS) else [one_file(each)]
        for file in members:
            named = each == path and file.member is None
            if named or (file.suffix in wanted and not _is_clutter(file.member or "")):
                found = True
                yield file
    if not found:
        raise InputError(f"{path}: holds no {what} ({', '.join(wanted)}). Check the path.")


def checksums(paths: Iterable[Path]) -> dict[str, str]:
    """SHA-256 by name. A folder or a shapefile gets one digest over all its files."""
    digests: dict[str, str] = {}
    for path in paths:
        digest = hashlib.sha256()
        parts = _on_disk(path)
        if path.suffix.lower() == ".shp":
            parts = sorted(p for p in path.parent.iterdir() if p.stem == path.stem and p.is_file())
        for part in parts:
            with reading(part), part.open("rb") as stream:
                while block := stream.read(2**20):
                    digest.update(block)
        name = path.absolute().name
        digests[name if name not in digests else f"{name} ({len(digests) + 1})"] = digest.hexdigest()
    return digests
