"""Local workers: processes, or threads that share a large matrix."""

import contextlib
import gc
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from multiprocessing.process import BaseProcess
from typing import Any, Protocol, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from msyrun.engine.batch import Work, done
from msyrun.errors import RunError, notice, only_if, shortage

MAX_RESTARTS = 3
MOST_THREADS = 4  # More would wait on Python's lock, and processes are quicker.
T = TypeVar("T")
R = TypeVar("R")


class Pool(Protocol):
    @property
    def size(self) -> int: ...

    def solve(self, batches: list[Work]) -> Generator[Any]:
        """The results, in order."""

    def close(self) -> None: ...


def prepare_to_solve() -> threadpool_limits:
    """Limits BLAS to one thread, until the result is told to restore the limits.

    Threads would compete with the workers, and make the last digits depend on their number.
    """
    import scipy.linalg  # noqa: F401 (SciPy's own BLAS must be loaded to be limited)

    # Once glibc has freed a block this large, it stops handing every temporary array back to the
    # system, which saves a sixth of the time.
    np.empty(30_000_000, dtype=np.uint8)
    return threadpool_limits(1)


def available_cores() -> int:
    import joblib

    return int(joblib.cpu_count())


def local_pool(size: int, shares_memory: bool) -> Pool:
    return (ThreadPool if shares_memory and size <= MOST_THREADS else LocalPool)(size)


class ThreadPool:
    """Products with a large matrix wait on memory, and one copy of it fits the processor's cache
    better than one for each process. They release Python's lock, so a few threads run at once.
    """

    def __init__(self, size: int) -> None:
        self.size, self._limits = size, prepare_to_solve()

    def solve(self, batches: list[Work]) -> Generator[Any]:
        import joblib

        parallel = joblib.Parallel(self.size, "threading", "generator", batch_size=1)
        return _streamed(parallel, done, batches)

    def close(self) -> None:
        self._limits.restore_original_limits()


class LocalPool:
    def __init__(self, size: int) -> None:
        self.size = size
        self._workers: list[BaseProcess] = []

    def solve(self, batches: list[Work]) -> Generator[Any]:
        return self.map(done, batches)

    def map(self, function: Callable[[T], R], items: Sequence[T]) -> Generator[R]:
        """The results in order. If a worker dies, new ones take over what is left."""
        finished = restarts = 0
        while finished < len(items):
            try:
                for result in self._attempt(function, items[finished:]):
                    finished, restarts = finished + 1, 0
                    yield result
            except BrokenExecutor as error:
                if shortage(error):
                    raise
                restarts += 1
                status = self._exit_status(error)
                if restarts > MAX_RESTARTS:
                    raise RunError(
                        f"workers keep dying{status}. Lack of memory is one possible cause: run "
                        "the same command with fewer --jobs. Finished work is kept."
                    ) from None
                notice(f"A worker died{status}; starting new ones.")

    def _exit_status(self, error: BrokenExecutor) -> str:
        """joblib gives it, except on Windows. There, the workers that it ends have 1 or -15."""
        stated = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
        codes = {each.exitcode for each in self._workers if each.exitcode}
        status = stated[1] if stated else ", ".join(map(str, sorted(codes - {1, -15} or codes)))
        return only_if(status, f", with exit status {status}")

    def _attempt(self, function: Callable[[T], R], items: Sequence[T]) -> Generator[R]:
        import joblib

        setup = {"initializer": _serve, "initargs": (os.getpid(),), "inner_max_num_threads": 1}
        with joblib.parallel_config("loky", **setup):
            parallel = joblib.Parallel(
                self.size, return_as="generator", batch_size=1, max_nbytes=None
            )
        return _streamed(parallel, function, items, started=self._note_workers)

    def _note_workers(self) -> None:
        self._workers = multiprocessing.active_children()

    def close(self) -> None:
        """joblib keeps its workers for the next run, and ends them with this process."""


def _streamed(
    parallel: Any,
    function: Callable[[T], R],
    items: Sequence[T],
    started: Callable[[], None] = lambda: None,
) -> Generator[R]:
    import joblib

    results = parallel(map(joblib.delayed(function), items))
    started()
    try:
        for result in results:  # noqa: UP028 (yield from would close it outside the filter)
            yield result
    finally:
        # joblib warns about the results that an interrupted run leaves unread.
        with warnings.catch_warnings(action="ignore"):
            results.close()


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    prepare_to_solve()
    gc.set_threshold(100_000)

    threading.Thread(target=_end_with, args=[parent], daemon=True).start()


def _end_with(parent: int) -> None:
    if sys.platform == "win32":  # There an orphan keeps the id of its dead parent.
        import _winapi

        with contextlib.suppress(OSError):  # It has ended already.
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)
