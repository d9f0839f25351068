"""Local worker processes."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Generator
from typing import Protocol

import numpy as np
from threadpoolctl import threadpool_limits

from msyrun.errors import RunError, notice
from msyrun.experiments.base import Results
from msyrun.experiments.batch import Batch, solve_batch

MAX_RESTARTS = 3


class Pool(Protocol):
    @property
    def size(self) -> int: ...

    def solve(self, batches: list[Batch]) -> Generator[Results]:
        """The results, in order."""

    def close(self) -> None: ...


def prepare_to_solve() -> threadpool_limits:
    """Limits BLAS to one thread, until the result is left as a context.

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


class LocalPool:
    def __init__(self, size: int) -> None:
        self.size = size

    def solve(self, batches: list[Batch]) -> Generator[Results]:
        from concurrent.futures import BrokenExecutor

        import joblib

        done = restarts = 0
        while done < len(batches):
            with joblib.parallel_config(
                "loky", inner_max_num_threads=1, initializer=_serve, initargs=(os.getpid(),)
            ):
                parallel = joblib.Parallel(
                    self.size, return_as="generator", batch_size=1, max_nbytes=None
                )
            stream = None
            try:
                stream = parallel(joblib.delayed(solve_batch)(batch) for batch in batches[done:])
                for results in stream:
                    done, restarts = done + 1, 0
                    yield results
            except BrokenExecutor:
                restarts += 1
                if restarts > MAX_RESTARTS:
                    raise RunError(
                        "workers keep being killed, probably for lack of memory. "
                        "Run the same command with fewer --jobs; finished work is kept."
                    ) from None
                notice("A worker was killed; starting new ones.")
            finally:
                # joblib warns about results that an interrupted run leaves unread.
                with warnings.catch_warnings(action="ignore"):
                    if stream is not None:
                        stream.close()

    def close(self) -> None:
        """joblib keeps its workers for the next run, and ends them with this process."""


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    prepare_to_solve()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
