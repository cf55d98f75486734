"""Keeping NumPy's matrix products on one thread while tiles are computed.

BLAS divides a product among its threads, and the last digits depend on how many there are. That number differs between
a notebook, the command and a cluster's worker. dask already uses every core, so one thread is also the quickest.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limits = ExitStack()
_tasks_running = 0


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread for the length of a `with` block.

    The limit is the whole process's, so the first task to start sets it, and the last to end lifts it.
    """
    global _tasks_running
    with _lock:
        if not _tasks_running:
            _limits.enter_context(_libraries().limit(limits=1))
        _tasks_running += 1
    try:
        yield
    finally:
        with _lock:
            _tasks_running -= 1
            if not _tasks_running:
                _limits.close()
