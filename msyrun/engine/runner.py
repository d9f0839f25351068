"""Runs studies batch by batch, from the cache where it can, and streams their rows in order."""

import os
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from msyrun.engine.batch import Work, done, failures
from msyrun.engine.cache import Cache
from msyrun.engine.study import Study
from msyrun.engine.tabulate import ResultRows, tabulate
from msyrun.engine.workers import Pool, available_cores, local_pool, prepare_to_solve
from msyrun.errors import RunError
from msyrun.table import StudyTables, Table, constant, length, stack

# Starting workers takes about a second.
WORTH_WORKERS_SECONDS = 3.0
MOST_MESSAGES = 20
WINDOW, NARROW_WINDOW = 24, 4  # Batches under way for each worker, which bounds the memory.
Label = TypeVar("Label")


@dataclass
class Tally:
    """Counts of rows. `messages` counts each (status, message)."""

    computed: int = 0
    cached: int = 0
    failed: int = 0
    messages: Counter[tuple[str, str]] = field(default_factory=Counter)

    def note(self, rows: Table) -> None:
        self.failed += int((rows["status"] == "failed").sum())
        said = rows["message"] != ""
        for key in zip(rows["status"][said], rows["message"][said], strict=True):
            if key in self.messages or len(self.messages) < MOST_MESSAGES:
                self.messages[key] += 1

    def forget_warnings(self) -> None:
        """For reports, which show them in context."""
        self.messages = Counter({key: n for key, n in self.messages.items() if key[0] == "failed"})


@dataclass
class Runner:
    """`jobs` of None starts workers once the work left repays it. `advance` hears of each batch."""

    cache: Cache | None = None
    jobs: int | None = None
    scheduler: str | None = None
    fail_fast: bool = False
    advance: Callable[[int], object] = lambda rows: None
    tally: Tally = field(default_factory=Tally)
    _seconds: float = 0.0
    _limits: threadpool_limits | None = None

    def cached_rows(self, batches: Iterable[Work]) -> int:
        return sum(len(batch) for batch in batches if _exists(self._path(batch)))

    def solve(self, batches: Sequence[Work]) -> list[Any]:
        """For questions that come from code, and are no points of a config."""
        shares, found = all(batch.waits_on_memory for batch in batches), []
        with closing(self._solved(enumerate(batches), sum(map(len, batches)), shares)) as solved:
            for index, results in solved:
                said = np.array(failures(results), dtype=object)
                failed = {"point": constant(1, len(said)), "status": constant("failed", len(said))}
                self._note(failed | {"message": said}, len(batches[index]))
                found.append(results)
        return found

    def collect(self, studies: Sequence[Study]) -> list[StudyTables]:
        """Whole tables in memory, for studies that are known to be small."""
        chunks: dict[Study, list[ResultRows]] = {study: [] for study in studies}
        for study, chunk in self.stream(studies, with_context=True):
            chunks[study].append(chunk)
        return [
            StudyTables(
                study.config.varying,
                stack([chunk.context | chunk.results for chunk in tasks]),
                {name: stack([chunk.details[name] for chunk in tasks]) for name in study.details},
            )
            for study, tasks in chunks.items()
        ]

    def stream(
        self, studies: Sequence[Study], with_context: bool = False
    ) -> Generator[tuple[Study, ResultRows]]:
        queue = (((study, task), task.batch) for study in studies for task in study.tasks())
        rows = sum(study.rows for study in studies)
        shares = all(study.first.waits_on_memory() for study in studies)
        is_bulky = any(study.by_patch and study.rows > 10_000 for study in studies)
        depth = NARROW_WINDOW if is_bulky else WINDOW
        with closing(self._solved(queue, rows, shares, depth)) as solved:
            for (study, task), results in solved:
                chunk = tabulate(study, task, results, with_context)
                self._note(chunk.results, length(chunk.results))
                yield study, chunk

    def _note(self, rows: Table, count: int) -> None:
        """Of so many rows, at least those that failed."""
        self.tally.note(rows)
        if self.fail_fast and self.tally.failed:
            row = np.argmax(rows["status"] == "failed")
            point, message = rows["point"][row], rows["message"][row]
            raise RunError(f"point {point} failed: {message}. Stopped; nothing was written.")
        self.advance(count)

    def _solved(
        self, queue: Iterator[tuple[Label, Work]], rows: int, shares: bool, depth: int = WINDOW
    ) -> Generator[tuple[Label, Any]]:
        """The batches hold so many `rows`. If it `shares` memory, a small pool uses threads."""
        pool = self._requested_pool(shares)
        try:
            while True:
                if not pool and self.jobs is None and self._workers_would_pay(rows):
                    self.jobs = available_cores()
                    pool = self._requested_pool(shares)
                if not (window := list(islice(queue, depth * pool.size if pool else 1))):
                    return
                with closing(self._window([batch for _, batch in window], pool)) as solved:
                    for (label, batch), results in zip(window, solved, strict=True):
                        rows -= len(batch)
                        yield label, results
        finally:
            if pool:
                pool.close()
            if self._limits:
                self._limits.restore_original_limits()
                self._limits = None

    def _workers_would_pay(self, rows_left: int) -> bool:
        # The first moments include one-off costs, so they predict too much.
        pace = self._seconds / self.tally.computed if self._seconds > 0.3 else 0
        return rows_left > 1 and pace * rows_left > WORTH_WORKERS_SECONDS

    def _solve_here(self, batch: Work) -> Any:
        # A run that finds everything in the cache is spared the import of SciPy.
        self._limits = self._limits or prepare_to_solve()
        started = time.perf_counter()
        results = done(batch)
        self._seconds += time.perf_counter() - started
        return results

    def _requested_pool(self, shares: bool) -> Pool | None:
        if self.scheduler:
            from msyrun.engine.cluster import ClusterPool

            return ClusterPool(self.scheduler)
        return local_pool(self.jobs, shares) if self.jobs and self.jobs > 1 else None

    def _window(self, batches: list[Work], pool: Pool | None) -> Generator[Any]:
        paths = [self._path(batch) for batch in batches]
        # A batch that comes twice is computed once, and then found in the cache.
        is_new = [
            path is None or not (_exists(path) or path in paths[:index])
            for index, path in enumerate(paths)
        ]
        fresh = [batch for batch, new in zip(batches, is_new, strict=True) if new]
        computed = pool.solve(fresh) if pool else (self._solve_here(b) for b in fresh)
        with closing(computed):
            for batch, path, new in zip(batches, paths, is_new, strict=True):
                rows = len(batch)
                if not new and self.cache and path and (kept := self.cache.load(path)) is not None:
                    self.tally.cached += rows
                    yield kept
                    continue
                results = next(computed) if new else self._solve_here(batch)
                self.tally.computed += rows
                # A failure may be the machine's fault, so it is tried again next time.
                if self.cache and path and not failures(results):
                    self.cache.save(path, results)
                yield results
            next(computed, None)  # Closing joblib's stream before its end would stop the workers.

    def _path(self, batch: Work) -> Path | None:
        return self.cache.path(batch.fingerprint()) if self.cache else None


def _exists(path: Path | None) -> bool:
    return path is not None and os.path.isfile(path)  # noqa: PTH113 (Path raises if unreadable)
