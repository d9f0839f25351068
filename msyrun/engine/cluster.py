"""Workers behind a Dask scheduler."""

import asyncio
import io
import logging
import pickle
import warnings
from collections.abc import Generator
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from msyrun.engine.batch import Work, done
from msyrun.engine.cache import code_fingerprint
from msyrun.engine.workers import prepare_to_solve
from msyrun.errors import InputError, RunError, notice, shorten

CONNECT_SECONDS = 4
LARGE_ARRAY_BYTES = 200_000  # Smaller ones cost less to send again than to keep track of.
SAME_CODE = "Install the same versions of msyrun, NumPy and SciPy on every worker as here."


class ClusterPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install msyrun's cluster extra: pip install '.[cluster]' "
                "in its source folder, or pip install distributed."
            ) from None
        self._address, self._sent = address, dict[int, tuple[Any, Any]]()
        # Dask logs tracebacks for what is reported below in a line.
        for name in (
            "distributed",
            "distributed.client",
            "tornado",
            "tornado.application",
            "asyncio",
        ):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception:  # A wrong address fails in many ways.
            raise InputError(
                f"--scheduler: no Dask scheduler answers at {shorten(address, 80)}. Start one with "
                "`dask scheduler`, and give the address that it prints, as in tcp://HOST:8786."
            ) from None
        if not self._client.nthreads():
            notice(
                "The scheduler has no workers yet; waiting. Start them with `dask worker ADDRESS`."
            )

    @property
    def size(self) -> int:
        with suppress(Exception):
            return max(2, sum(self._client.nthreads().values()))
        return 2

    def solve(self, batches: list[Work]) -> Generator[Any]:
        try:
            futures = [self._submit(batch, -rank) for rank, batch in enumerate(batches)]
            while futures:
                yield futures.pop(0).result()
        except RunError:
            raise
        except (Exception, asyncio.CancelledError) as error:
            cause = (
                f"the cluster failed ({type(error).__name__}: {shorten(error, 100)}). {SAME_CODE}"
            )
            is_cut_off = (
                isinstance(error, OSError)
                or getattr(error, "reason", "") == "scheduler-connection-lost"
            )
            if is_cut_off or self._client.status != "running":
                cause = f"lost the connection to the scheduler at {self._address}. Restart it."
            raise RunError(
                f"{cause} Then run the same command again; finished work is kept."
            ) from None

    def _submit(self, batch: Work, priority: int) -> Any:
        """A large array, such as a matrix, goes to the cluster once, and batches refer to it."""
        arrays = {}

        def reference(value: Any) -> int | None:
            if not isinstance(value, np.ndarray) or value.nbytes < LARGE_ARRAY_BYTES:
                return None
            if id(value) not in self._sent:
                # Unlike scattered data, a task is redone if its worker dies.
                with warnings.catch_warnings(action="ignore"):
                    future = self._client.submit(pickle.loads, pickle.dumps(value), pure=False)
                self._sent[id(value)] = value, future
            arrays[id(value)] = self._sent[id(value)][1]
            return id(value)

        class Pickler(pickle.Pickler):
            persistent_id = staticmethod(reference)

        Pickler(packed := io.BytesIO()).dump(batch)
        with warnings.catch_warnings(action="ignore"):
            return self._client.submit(
                _solve_remotely,
                packed.getvalue(),
                arrays,
                code_fingerprint(),
                pure=False,
                priority=priority,
            )

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)


def _solve_remotely(packed: bytes, arrays: dict[int, Any], fingerprint: str) -> Any:
    if fingerprint != code_fingerprint():
        raise RunError(f"a worker runs other code, which could give other numbers. {SAME_CODE}")
    _prepare_worker()

    class Unpickler(pickle.Unpickler):
        persistent_load = staticmethod(arrays.__getitem__)

    return done(Unpickler(io.BytesIO(packed)).load())


_prepare_worker = cache(prepare_to_solve)
