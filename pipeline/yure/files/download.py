"""Downloading one zip or JSON file, whole or not at all.

A download is tried four times, going on from where it was cut and waiting as the server asks. It is kept only if it is
whole and has the right checksum, where one is known.
"""

import hashlib
import json
import ssl
import time
import urllib.error
import urllib.request
import zipfile
import zlib
from email.utils import parsedate_to_datetime
from functools import cache
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from pathlib import Path

import certifi

from yure import limits
from yure.errors import DownloadError
from yure.files.atomic import new_file
from yure.progress import progress
from yure.version import __version__

TRIES = 4
TIMEOUT = 30.0  # seconds of silence
PAUSE = 1.0  # seconds before the second try, doubled each time
_WEB_PAGE = "the server sent a web page instead of the file"
LONGEST_WAIT = 300  # seconds that a server may ask for


class NotThere(DownloadError):
    """The server works, and has no such file."""

    url = ""


class _Failed(Exception):
    def __init__(self, cause: str, *, final: bool = False, wait: float = 0, is_missing: bool = False) -> None:
        super().__init__(cause)
        self.final, self.wait, self.is_missing = final, wait, is_missing


def defect(path: Path, sha256: str | None, *, is_json: bool = False) -> str | None:
    """What is wrong with a downloaded file, if anything."""
    with path.open("rb") as stream:
        if stream.read(200).lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
            return _WEB_PAGE
        stream.seek(0)
        if sha256 and (found := hashlib.file_digest(stream, "sha256").hexdigest()) != sha256:
            return f"its checksum is {found}, not the expected {sha256}"
    if is_json:
        try:
            listed = json.loads(path.read_bytes())
        except ValueError:
            return "it is not whole JSON"
        is_topology = isinstance(listed, dict) and "arcs" in listed
        return None if listed and (isinstance(listed, list) or is_topology) else "it is not the list that was expected"
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                return "it unpacks to more than the limit"
            return "the zip file is damaged" if not sha256 and archive.testzip() else None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return "it is not a whole zip file"


def seconds_asked_for(retry_after: str | None) -> float:
    """Retry-After is a number of seconds, or a date."""
    if retry_after is None or retry_after.strip().isdecimal():
        return float(retry_after or 0)
    try:
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    except ValueError:
        return 0


@cache
def trust() -> ssl.SSLContext:
    """The system's root certificates and Mozilla's, since Python from python.org has none on a Mac."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _open(url: str, start: int) -> HTTPResponse:
    headers = {"User-Agent": f"yure/{__version__}"} | ({"Range": f"bytes={start}-"} if start else {})
    try:
        return urllib.request.urlopen(urllib.request.Request(url, headers=headers), timeout=TIMEOUT, context=trust())
    except urllib.error.HTTPError as error:
        if error.code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE and start:
            return _open(url, 0)
        cause, wait = (
            f"the server answered {error.code} {error.reason}",
            seconds_asked_for(error.headers["Retry-After"]),
        )
        if wait > LONGEST_WAIT:
            raise _Failed(f"{cause}, and asks for a wait of {wait / 60:.0f} minutes", final=True) from None
        may_pass = error.code >= 500 or error.code in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
        raise _Failed(cause, final=not may_pass, wait=wait, is_missing=error.code == HTTPStatus.NOT_FOUND) from None
    except (OSError, HTTPException, ValueError) as error:
        raise _Failed(f"no connection ({getattr(error, 'reason', error)})") from None


def _transfer(url: str, part: Path, label: str) -> None:
    """Go on from the end of `part`, if the server will. Otherwise start it again."""
    start = part.stat().st_size if part.exists() else 0
    with _open(url, start) as response:
        if not response.headers.get("Content-Range", "").startswith(f"bytes {start}-"):
            start = 0
        size = None if response.length is None else start + response.length
        with (
            part.open("ab" if start else "wb") as stream,
            progress(label, total=size, unit="B", unit_scale=True) as bar,
        ):
            bar.update(start)
            while True:
                try:
                    block = response.read1(2**16)
                except (OSError, HTTPException) as error:
                    raise _Failed(f"the connection was cut ({error})") from None
                if not block:
                    break
                bar.update(stream.write(block))
                if max(stream.tell(), size or 0) > limits.FILE_BYTES:
                    raise _Failed("the file is over the size limit", final=True)
            if size is not None and stream.tell() != size:
                raise _Failed(f"the connection was cut after {stream.tell():,} of {size:,} bytes")


def download(url: str, path: Path, sha256: str | None, *, again: bool = False) -> None:
    """Fetch the file, unless a sound copy is there and `again` is false. A try goes on from where the last was cut."""
    is_json = path.suffix == ".json"
    if path.is_file() and not again and not defect(path, sha256, is_json=is_json):
        return
    with new_file(path) as part:
        for attempt in range(TRIES):
            try:
                _transfer(url, part, path.name)
                if cause := defect(part, sha256, is_json=is_json):
                    part.unlink()
                    raise _Failed(cause, is_missing=cause == _WEB_PAGE)
                return
            except _Failed as failure:
                if failure.final or attempt == TRIES - 1:
                    remedy = f"To get the file by hand, open that address in a browser and save it as {path}."
                    if not failure.is_missing:
                        raise DownloadError(f"{url}: {failure}. {remedy}") from None
                    (error := NotThere(f"{url}: {failure}. {remedy}")).url = url
                    raise error from None
                time.sleep(max(PAUSE * 2**attempt, failure.wait))
