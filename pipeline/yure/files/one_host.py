"""Small downloads from one web host, and from no other."""

import time
import urllib.error
import urllib.parse
import urllib.request
from http import HTTPStatus
from http.client import HTTPException
from typing import Any, NamedTuple

from yure import limits
from yure.errors import InputError
from yure.files.download import TIMEOUT, seconds_asked_for, trust
from yure.version import __version__

_PORTS = {"http": 80, "https": 443}
_LONGEST_S = 120.0  # for one answer, however steadily it drips in
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class RequestFailed(Exception):
    """`wait` is the seconds that the server asks for. `is_of_file` says that the server itself seems well."""

    def __init__(self, cause: str, *, wait: float = 0, is_of_file: bool = False, is_missing: bool = False) -> None:
        super().__init__(cause)
        self.wait, self.is_of_file, self.is_missing = wait, is_of_file or is_missing, is_missing


class Answer(NamedTuple):
    content: bytes
    conditions: dict[str, str]  # the headers that ask for it again only if it has changed


class OneHost(urllib.request.HTTPRedirectHandler):
    def __init__(self, url: str) -> None:
        try:
            self._home = urllib.parse.urlsplit(url)
            is_sound = self._home.scheme in _PORTS and self._home.hostname and self._home.port != 0
        except ValueError:
            is_sound = False
        if not is_sound or "@" in self._home.netloc:
            raise InputError(f"feed {url!r}: give an address that starts with https:// or http://, with no password.")
        self._opener = urllib.request.build_opener(self, urllib.request.HTTPSHandler(context=trust()))

    @property
    def is_this_machine(self) -> bool:
        return self._home.hostname in ("localhost", "127.0.0.1", "::1")

    def own(self, link: str) -> str | None:
        """The link as a whole address, or None if it leads to another host or port. It never leaves HTTPS."""
        home = self._home
        try:
            found = urllib.parse.urlsplit(urllib.parse.urljoin(home.geturl(), link.strip()))
            ports = [None if each.port == _PORTS[each.scheme] else each.port for each in (found, home)]
        except (ValueError, KeyError):
            return None
        if found.hostname != home.hostname or ports[0] != ports[1]:
            return None
        scheme = "https" if ports[0] is None and found.scheme == "https" else home.scheme
        path, query = (urllib.parse.quote(part, safe="%/:=&?~+!$,;@()*") for part in (found.path, found.query))
        return urllib.parse.urlunsplit((scheme, home.netloc, path, query, ""))

    def redirect_request(self, req: Any, fp: Any, code: int, msg: str, headers: Any, newurl: str) -> Any:
        if (own := self.own(newurl)) is None:
            fp.close()
            raise RequestFailed("it leads to another host", is_of_file=True)
        return super().redirect_request(req, fp, code, msg, headers, own)

    def get(self, url: str, conditions: dict[str, str] | None = None) -> Answer | None:
        """None if the `conditions` of an earlier answer show that nothing has changed."""
        request = urllib.request.Request(url, headers={"User-Agent": f"yure/{__version__}", **(conditions or {})})
        content, deadline = bytearray(), time.monotonic() + _LONGEST_S
        try:
            with self._opener.open(request, timeout=TIMEOUT) as response:
                size = response.length
                while block := response.read1(2**16):
                    content += block
                    if len(content) > limits.DOCUMENT_BYTES or time.monotonic() > deadline:
                        raise RequestFailed("the answer is too long or too slow", is_of_file=True)
        except urllib.error.HTTPError as error:
            error.close()
            if error.code == HTTPStatus.NOT_MODIFIED and conditions:
                return None
            cause, wait = f"the server answered {error.code}", seconds_asked_for(error.headers["Retry-After"])
            raise RequestFailed(cause, wait=wait, is_missing=error.code in (404, 410)) from None
        except (OSError, HTTPException, ValueError) as error:
            raise RequestFailed(f"the connection failed ({getattr(error, 'reason', error)})") from None
        if size is not None and len(content) != size:
            raise RequestFailed(f"the connection was cut after {len(content):,} of {size:,} bytes")
        given = {asked: response.headers[name] for name, asked in _VALIDATORS.items() if response.headers[name]}
        return Answer(bytes(content), given)
