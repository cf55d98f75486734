"""Downloading one zip file, whole or not at all. Only `yure fetch` uses this."""

import hashlib
import time
import urllib.error
import urllib.request
import zipfile
import zlib
from http.client import HTTPException
from pathlib import Path

from yure import limits
from yure.errors import DownloadError
from yure.files.atomic import new_file
from yure.progress import progress
from yure.version import __version__

TRIES = 4
TIMEOUT = 30.0  # seconds of silence
PAUSE = 1.0  # seconds before the second try, doubled each time


class _Failed(Exception):
    def __init__(self, cause: str, *, final: bool = False) -> None:
        super().__init__(cause)
        self.final = final


def defect(path: Path, sha256: str | None) -> str | None:
    """What is wrong with a downloaded file, if anything."""
    with path.open("rb") as stream:
        if stream.read(200).lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
            return "the server sent a web page instead of the file"
        stream.seek(0)
        if sha256 and (found := hashlib.file_digest(stream, "sha256").hexdigest()) != sha256:
            return f"its checksum is {found}, not the expected {sha256}"
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                return "it unpacks to more than the limit"
            return "the zip file is damaged" if not sha256 and archive.testzip() else None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return "it is not a whole zip file"


def _transfer(url: str, part: Path, label: str) -> None:
    request = urllib.request.Request(url, headers={"User-Agent": f"yure/{__version__}"})
    with part.open("wb") as stream:
        try:
            response = urllib.request.urlopen(request, timeout=TIMEOUT)
        except urllib.error.HTTPError as error:
            raise _Failed(
                f"the server answered {error.code} {error.reason}",
                final=error.code < 500 and error.code not in (408, 429),
            ) from None
        except (OSError, HTTPException, ValueError) as error:
            raise _Failed(f"no connection ({getattr(error, 'reason', error)})") from None
        size = response.length
        with response, progress(label, total=size, unit="B", unit_scale=True) as bar:
            while True:
                try:
                    block = response.read(2**16)
                except (OSError, HTTPException) as error:
                    raise _Failed(f"the connection was cut ({error})") from None
                if not block:
                    break
                bar.update(stream.write(block))
                if max(stream.tell(), size or 0) > limits.FILE_BYTES:
                    raise _Failed("the file is over the size limit", final=True)
        if size is not None and stream.tell() != size:
            raise _Failed(f"the connection was cut after {stream.tell():,} of {size:,} bytes")


def download(url: str, path: Path, sha256: str | None) -> None:
    """Fetch the file, unless a sound copy is there already."""
    if path.is_file() and not defect(path, sha256):
        return
    for attempt in range(TRIES):
        try:
            with new_file(path) as part:
                _transfer(url, part, path.name)
                if cause := defect(part, sha256):
                    raise _Failed(cause)
            return
        except _Failed as failure:
            if failure.final or attempt == TRIES - 1:
                raise DownloadError(
                    f"{url}: {failure}. To get the file by hand, open that address in a browser and save it as {path}."
                ) from None
            time.sleep(PAUSE * 2**attempt)
