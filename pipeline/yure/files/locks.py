"""One writer at a time in a folder. The system releases a lock when its process dies."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from yure.errors import OutputError

LOCK = ".yure.lock"


@contextmanager
def write_errors(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OutputError(f"{target}: cannot be written ({cause}). Earlier results are unchanged.") from None


def _say_waiting(folder: Path) -> None:
    print(f"Waiting for another yure to finish writing to {folder}", file=sys.stderr)


@contextmanager
def locked(folder: Path, busy: Exception | None = None, name: str = LOCK) -> Iterator[None]:
    """Wait for the folder's lock, or raise `busy` if another process has it."""
    lock = FileLock(folder / name)
    with write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=1)
        except Timeout:
            if busy:
                raise busy from None
            _say_waiting(folder)
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def turn_in(folder: Path) -> Iterator[None]:
    """For a folder of folders, which programs list. Where the system can lock the folder itself, no file is added."""
    with ExitStack() as held:
        is_held = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # as on NFS
                folder.mkdir(parents=True, exist_ok=True)
                held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
                try:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    _say_waiting(folder)
                    fcntl.flock(descriptor, fcntl.LOCK_EX)
                is_held = True
        if not is_held:
            held.enter_context(locked(folder, name=".yure-turn.lock"))
        yield
