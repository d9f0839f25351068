"""Workers behind a Dask scheduler."""

from collections.abc import Generator
from contextlib import suppress
from functools import cache

from msyrun.errors import InputError, RunError, notice, shorten
from msyrun.experiments.base import Results
from msyrun.experiments.batch import Batch, solve_batch
from msyrun.experiments.cache import code_fingerprint
from msyrun.experiments.workers import prepare_to_solve

CONNECT_SECONDS = 4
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

    def solve(self, batches: list[Batch]) -> Generator[Results]:
        try:
            futures = [
                self._client.submit(
                    _solve_remotely, batch, code_fingerprint(), pure=False, priority=-rank
                )
                for rank, batch in enumerate(batches)
            ]
            while futures:
                yield futures.pop(0).result()
        except RunError:
            raise
        except Exception as error:
            raise RunError(
                f"the cluster failed ({type(error).__name__}: {shorten(error, 100)}). "
                f"{SAME_CODE} Then run the same command again; finished work is kept."
            ) from None

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)


def _solve_remotely(batch: Batch, fingerprint: str) -> Results:
    if fingerprint != code_fingerprint():
        raise RunError(f"a worker runs other code, which could give other numbers. {SAME_CODE}")
    _prepare_worker()
    return solve_batch(batch)


_prepare_worker = cache(prepare_to_solve)
