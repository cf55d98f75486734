"""Input files, wherever they are: on disk, in a folder, or inside zip, tar and gzip files, one within another.

Archive members are read into memory and never unpacked, so no name in an archive can reach the disk.
"""

import gzip
import hashlib
import io
import os
import tarfile
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from yure import limits
from yure.errors import InputError

PathLike = str | os.PathLike[str]
_ZIPS, _TARS = (".zip", ".kmz"), (".tar", ".tar.gz", ".tgz")
HEAD_BYTES = 2**16  # enough to tell a format by
_UTF8_NAME = 0x800  # the flag of a zip entry


@dataclass(frozen=True)
class InputFile:
    path: Path  # on disk: the file itself, or the archive that holds it
    member: str | None
    size: int
    opener: Callable[[int], list[bytes]]  # reads at least that many bytes, if there are so many, in pieces
    sidecars: Callable[[], list["InputFile"]] = list  # the other members of its archive that have its stem
    origin: Path | None = None  # the file or folder that the user gave, if it was found in one
    true_suffix: str | None = None  # that of its format, where its name has another

    def __str__(self) -> str:
        return f"{self.path} ({self.member})" if self.member else str(self.path)

    @property
    def name(self) -> str:
        return PurePosixPath(self.member or self.path.name).name

    @property
    def suffix(self) -> str:
        return self.true_suffix or PurePosixPath(self.name.lower().removesuffix(".gz")).suffix

    @property
    def stem(self) -> str:
        """With its kana composed, as macOS does not."""
        return unicodedata.normalize("NFC", PurePosixPath(self.name.removesuffix(".gz")).stem)

    @property
    def named(self) -> bool:
        """Whether the user named this very file."""
        return self.member is None and self.origin in (None, self.path)

    def read(self, limit: int = limits.FILE_BYTES) -> bytes:
        limits.check(self.size, limit, "bytes", self)
        with reading(self):
            pieces = self.opener(limit + 1)
        limits.check(sum(map(len, pieces)), limit, "bytes or more", self)  # before joining them doubles the memory
        return b"".join(pieces)

    def head(self) -> bytes:
        """The first HEAD_BYTES, or all of a shorter file."""
        with reading(self):
            return b"".join(self.opener(HEAD_BYTES))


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


def _read_most(opener: Callable[[], IO[bytes] | None], name: str, most: int) -> list[bytes]:
    """A gzip file is unpacked, a piece at a time, since it does not say how large it will be."""
    with opener() or io.BytesIO() as packed:
        if not name.lower().endswith(".gz"):
            return [packed.read(most if most <= HEAD_BYTES else -1)]
        pieces, size = [], 0
        with gzip.open(packed) as stream:
            while size < most and (piece := stream.read(min(most, 2**22))):
                pieces.append(piece)
                size += len(piece)
    return pieces


def one_file(path: PathLike) -> InputFile:
    path = Path(path)
    with reading(path):
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        return InputFile(path, None, path.stat().st_size, partial(_read_most, lambda: path.open("rb"), path.name))


def is_clutter(name: str) -> bool:
    """What macOS, Excel and editors leave beside the real files."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part.strip(".") for part in PurePosixPath(name).parts)


def _japanese(raw: bytes) -> str:
    """The name of a member. Windows writes it in Shift_JIS without saying so, and may use backslashes."""
    for encoding in ("utf-8", "cp932"):
        with suppress(UnicodeDecodeError):
            return raw.decode(encoding).replace("\\", "/")
    return raw.decode("cp437")


_Entry = tuple[str, int, Callable[[], IO[bytes] | None]]  # a member's name, its size, and how to open it


def _zip_entries(source: IO[bytes]) -> Iterator[_Entry]:
    archive = zipfile.ZipFile(source)
    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        name = entry.orig_filename
        name = _japanese(name.encode("utf-8" if entry.flag_bits & _UTF8_NAME else "cp437"))
        if not name.endswith("/"):
            yield name, entry.file_size, partial(archive.open, entry)  # it stops at the declared size


def _tar_entries(source: IO[bytes]) -> Iterator[_Entry]:
    archive = tarfile.open(fileobj=source)  # noqa: SIM115 (it is in memory, and its members are read later)
    for entry in archive:
        if entry.isfile():
            yield _japanese(os.fsencode(entry.name)), entry.size, partial(archive.extractfile, entry)


@dataclass
class _Unpacked:
    """How much has come out of one archive on disk, with all that are inside it."""

    count: int = 0
    size: int = 0


def is_archive(name: str) -> bool:
    return name.lower().endswith(_ZIPS + _TARS)


def _members(file: InputFile, total: _Unpacked, depth: int = 0) -> Iterator[InputFile]:
    """The file itself, or if it is an archive, all the files in it."""
    if not is_archive(file.name):
        yield file
        return
    limits.check(depth + 1, limits.ARCHIVE_DEPTH, "archives, one inside another,", file)
    members: list[InputFile] = []

    def sidecars(member: str) -> list[InputFile]:
        stem = member.rpartition(".")[0].casefold()
        return [
            each for each in members if each.member != member and str(each.member).casefold().rpartition(".")[0] == stem
        ]

    with reading(file):
        source = io.BytesIO(file.read())
        for name, size, opener in (_zip_entries if file.name.lower().endswith(_ZIPS) else _tar_entries)(source):
            total.count, total.size = total.count + 1, total.size + size
            limits.check(total.count, limits.ARCHIVE_MEMBERS, "files in one archive", file.path)
            limits.check(total.size, limits.UNPACKED_BYTES, "bytes when unpacked", file.path)
            member = f"{file.member}/{name}" if file.member else name
            if not is_clutter(name):
                read = partial(_read_most, opener, name)
                members.append(InputFile(file.path, member, size, read, partial(sidecars, member)))
    for each in members:
        yield from _members(each, total, depth + 1)


def as_paths(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def _on_disk(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(p for p in path.rglob("*") if p.is_file() and not is_clutter(p.relative_to(path).as_posix()))


def expand(path: Path, suffixes: Iterable[str] | None, what: str) -> Iterator[InputFile]:
    """A plain file as it is; of a folder or an archive, the files with these endings, or with None all of them."""
    wanted, found = tuple(suffixes or ()), False
    for each in _on_disk(path):
        for member in _members(one_file(each), _Unpacked()):
            file = replace(member, origin=path)
            if file.named or suffixes is None or file.suffix in wanted:
                found = True
                yield file
    if not found:
        endings = f" ({', '.join(wanted)})" if wanted else ""
        raise InputError(f"{path}: holds no {what}{endings}. Check the path.")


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
