"""Running the graph of tile tasks on threads, on processes or on a dask.distributed cluster.

A task gets its cells in the graph and returns its result, so workers need no disk and take no lock.
"""

import errno
import itertools
import os
import signal
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from yure.code_version import ClusterError, OnSameCode, code_version, refuse_other_code
from yure.errors import InputError
from yure.progress import progress

_BATCH = 96  # tiles in one graph: this bounds the results held in memory
_TILES_PER_CLUSTER_THREAD = 8  # in one graph, where that comes to more
_POLL_S = 3  # of quiet before asking the scheduler what is going on
_PATIENCE_S = 60  # to wait on a cluster that has no worker
_NAP_S = 0.02  # between looks at the tasks that are pending
_CONNECT_S = 10  # to wait for a scheduler to answer
_DISK_FULL = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
Graph = dict[Any, Any]
# Runs a graph, and hands the result of each of the keys to a function.
Executor = Callable[[Graph, list[Any], Callable[[Any], None]], None]


@dataclass
class _Shared:
    """The function, as data that a cluster sends to each worker once."""

    function: Callable[[Any], Any]


def _apply(shared: _Shared, item: Any) -> Any:
    return shared.function(item)


def _locally(get: Callable[..., Any], graph: Graph, keys: list[Any], receive: Callable[[Any], None]) -> None:
    """The `Executor` for one of dask's local `get` functions."""
    wanted = set(keys)

    def finished(key: Any, result: Any, *_: Any) -> None:
        if key in wanted:
            receive(result)

    # dask takes callbacks as (start, start_state, pretask, posttask, finish).
    get(graph, keys, callbacks=[(None, None, None, finished, None)])


def _collect(client: Any, pending: list[Any], receive: Callable[[Any], None]) -> None:
    """Hand each future's result to `receive` as it arrives. Raise if a task fails or the workers stay away.

    The scheduler's own record is polled, so that a task's fate is known even if its message never arrives.
    """

    def workers_and_failures(dask_scheduler: Any, wanted: list[Any]) -> tuple[int, list[str]]:
        tasks = dask_scheduler.tasks
        failed = [tasks[key].exception_text or "?" for key in wanted if key in tasks and tasks[key].state == "erred"]
        return len(dask_scheduler.workers), failed

    last_news = last_worker_seen = time.monotonic()
    while pending:
        ready = [future for future in pending if future.done()]
        if ready:
            # In place, since the cluster keeps a result for as long as any list holds its future.
            pending[:] = [future for future in pending if future not in ready]
            for result in client.gather(ready):
                receive(result)
            last_news = last_worker_seen = time.monotonic()
        elif time.monotonic() - last_news > _POLL_S:
            workers, failures = client.run_on_scheduler(workers_and_failures, wanted=[future.key for future in pending])
            last_news = time.monotonic()
            if failures:
                raise RuntimeError(failures[0])
            if workers:
                last_worker_seen = last_news
            elif last_news - last_worker_seen > _PATIENCE_S:
                raise RuntimeError(f"no worker for {_PATIENCE_S} s")
        else:
            time.sleep(_NAP_S)


def _on_cluster(client: Any, graph: Graph, keys: list[Any], receive: Callable[[Any], None]) -> None:
    """The `Executor` for a dask.distributed client. Any failure of the cluster becomes a ClusterError."""
    address = client.scheduler.address
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # the ground travels in the graph by design
            pending = list(client.get(graph, keys, sync=False))
        _collect(client, pending, receive)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _DISK_FULL:
            raise  # this machine's disk, in `receive`
        raise ClusterError(
            f"{address}: the cluster could not finish ({type(error).__name__}: {error}). It needs a running "
            "scheduler and at least one `dask worker`, all with the same yure as the client."
        ) from error


def _check_workers(client: Any) -> None:
    """Refuse a worker with another yure before any work is sent. `OnSameCode` refuses one that joins later."""

    def installed() -> str:  # as a local function it travels whole, so that any release can run it
        from importlib import import_module

        try:
            return str(import_module("yure.code_version").code_version())
        except ImportError:
            with suppress(ImportError):
                return str(import_module("yure").__version__)
        return "not installed"

    for address, version in client.run(installed).items():
        refuse_other_code(version, code_version(), f"the worker at {address}")


@dataclass
class Scheduler:
    """A place to run tile tasks, `batch` of them to a graph. `label` is the name of the progress bar."""

    execute: Executor
    workers: int = 1
    batch: int = _BATCH
    shares_disk: bool = True  # whether a task can write where this process can
    label: str | None = "tiles"

    def run(
        self, function: Callable[[Any], Any], items: Iterable[Any], count: int, receive: Callable[[Any], None]
    ) -> None:
        """Apply the function to each item, and hand the results to `receive` in the calling thread, in any order.

        The items are drawn a batch at a time. `count` is how many there are, for the progress bar.
        """
        token = uuid.uuid4().hex
        numbered = enumerate(items)
        with progress(self.label, total=count, unit="") as bar:

            def counted(result: Any) -> None:
                receive(result)
                bar.update()

            while batch := list(itertools.islice(numbered, self.batch)):
                first_number, _ = batch[0]
                shared = f"job-{token}-{first_number}"
                tasks = {(f"tile-{token}", number): (_apply, shared, item) for number, item in batch}
                self.execute({shared: _Shared(OnSameCode(function)), **tasks}, list(tasks), counted)


def _thread_count() -> int:
    import dask
    from dask.system import CPU_COUNT

    return int(dask.config.get("num_workers", None) or CPU_COUNT)


def _thread_pool() -> ThreadPoolExecutor:
    """A thread for each core, and on Linux each held to its own.

    Threads that wake each other as often as NumPy's do are otherwise left on one core, for most of a short run.
    """
    count = _thread_count()
    cores = list(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []

    def take_a_core() -> None:
        with suppress(OSError):
            os.sched_setaffinity(0, {cores.pop()})

    return ThreadPoolExecutor(count, initializer=take_a_core if len(cores) == count else None)


@contextmanager
def open_scheduler(choice: str | None = None) -> Iterator[Scheduler]:
    """Open a scheduler for the length of a `with` block.

    `choice` is `threads` (the default), `processes`, `synchronous`, or a cluster's address.
    """
    if choice in (None, "threads"):
        from dask.threaded import get

        with _thread_pool() as threads:
            yield Scheduler(partial(_locally, partial(get, pool=threads)), _thread_count())
    elif choice in ("synchronous", "sync", "single-threaded"):
        from dask.local import get_sync

        yield Scheduler(partial(_locally, get_sync))
    elif choice == "processes":
        from concurrent.futures import ProcessPoolExecutor

        import dask.multiprocessing
        from dask.system import CPU_COUNT

        quietly = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker with no traceback
        with ProcessPoolExecutor(CPU_COUNT, dask.multiprocessing.get_context(), quietly) as pool:
            get_on_pool = partial(dask.multiprocessing.get, pool=pool, optimize_graph=False, chunksize=1)
            yield Scheduler(partial(_locally, get_on_pool), CPU_COUNT)
    elif choice and ":" in choice:
        from distributed import Client

        try:
            client = Client(choice, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler {choice}: no dask scheduler answers ({error}). Check the address.") from None
        with client:
            _check_workers(client)
            thread_count = sum(client.nthreads().values())
            batch = max(_BATCH, _TILES_PER_CLUSTER_THREAD * thread_count)
            yield Scheduler(partial(_on_cluster, client), max(thread_count, 1), batch, shares_disk=False)
    else:
        raise InputError(
            f"scheduler {choice!r}: use threads, processes, synchronous or an address such as tcp://host:8786."
        )
