"""Telling one state of yure's code and data from another, whatever their version numbers say."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from yure.errors import YureError
from yure.version import __version__

_IMPORTED_AT = time.time()
_SUFFIXES = {".py", ".csv", ".toml", ".npz", ".geojson", ".js", ".css", ".html"}


class ClusterError(YureError):
    """The cluster is gone, or cannot run yure's tasks."""


@cache
def code_version() -> str:
    """The version with a digest of the package's files, such as 0.2.0+1a2b3c4d5e6f.

    It is the same for a wheel and a checkout, on any system. If a file has changed since yure was imported, the files
    no longer say what this process runs, and it matches no other.
    """
    from yure.resources import LAYERS, SCENARIOS

    folders = (Path(__file__).parent, LAYERS, SCENARIOS)
    found = ((path, folder) for folder in folders for path in folder.rglob("*") if path.suffix in _SUFFIXES)
    # A wheel has the other two folders inside the package. The later name of a file replaces the earlier.
    names = {path: path.relative_to(folder.parent).as_posix() for path, folder in found if path.name[0] != "."}
    digest = hashlib.sha256()
    for path in sorted(names, key=names.__getitem__):
        digest.update(names[path].encode() + path.read_bytes().replace(b"\r\n", b"\n"))
        if _IMPORTED_AT < path.stat().st_mtime <= time.time():
            digest.update(repr(_IMPORTED_AT).encode())
    return f"{__version__}+{digest.hexdigest()[:12]}"


def refuse_other_code(of_worker: str, of_client: str, worker: str = "a worker") -> None:
    if of_worker != of_client:
        raise ClusterError(
            f"{worker} has yure {of_worker}, and the client has {of_client}, so their equations may differ. Install "
            "the same yure for both, and start both again."
        )


@dataclass
class OnSameCode:
    """A task's function. Once it has been sent to another process, it runs only if that has the same yure."""

    function: Callable[..., Any]
    sender: str = ""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"sender": self.sender or code_version()}

    def __call__(self, *arguments: Any) -> Any:
        if self.sender:
            refuse_other_code(code_version(), self.sender)
        return self.function(*arguments)
