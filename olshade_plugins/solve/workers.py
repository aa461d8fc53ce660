"""Turning `minimize`'s `workers` argument into something that takes jobs and can be waited on."""

import os
import sys
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing, contextmanager
from typing import Any, Protocol

from ..core.options.checks import whole_number
from .evaluation import Objective
from .processes import Processes

Map = Callable[[Any, Any], Iterable[Any]]

_MOST_PROCESSES = 1024
_MOST_PROCESSES_ON_WINDOWS = 61  # It cannot wait on more.


class Closed(RuntimeError):
    """The user's executor takes no more jobs."""


class Workers(Protocol):
    """Somewhere to evaluate rows of x. `capacity` is how many jobs to keep submitted."""

    capacity: int

    def submit(self, rows: Any) -> Future[Any]:
        """Start a job, whose result is the rows' `Outcomes`."""

    def wait(self, jobs: Collection[Future[Any]]) -> None:
        """Return when one of the jobs is done or cancelled."""


@contextmanager
def open_workers(
    workers: int | Executor | Map, objective: Objective, max_pending: int | None
) -> Iterator[Workers]:
    """Give the workers. Processes that we start are ended afterwards, and the user's are left running."""
    if isinstance(workers, Executor):
        yield _OnExecutor(workers, objective, max_pending or _capacity(workers))
    elif callable(workers):
        yield _OnMap(workers, objective, max_pending or _capacity(getattr(workers, "__self__", None)))
    else:
        count = process_count(workers, sys.platform, os.cpu_count() or 1)
        with closing(Processes(objective, count, max_pending or count)) as processes:
            yield processes


def process_count(workers: int, platform: str, cores: int) -> int:
    """Check a number of workers, of which -1 means one for each core."""
    most = _MOST_PROCESSES_ON_WINDOWS if platform == "win32" else _MOST_PROCESSES
    return min(cores, most) if workers == -1 else whole_number("workers", workers, 1, most)


class _OnExecutor:
    def __init__(self, executor: Executor, objective: Objective, capacity: int) -> None:
        self.capacity = capacity
        self._executor = executor
        self._objective = objective
        self._changed = threading.Event()

    def submit(self, rows: Any) -> Future[Any]:
        try:
            job = self._executor.submit(self._objective, rows)
        except BrokenExecutor:
            raise
        except RuntimeError as error:
            raise Closed(f"The executor takes no more jobs ({error}).") from error
        # `concurrent.futures.wait` never hears of a job that a shutdown cancelled. A callback does.
        job.add_done_callback(lambda _: self._changed.set())
        return job

    def wait(self, jobs: Collection[Future[Any]]) -> None:
        self._changed.clear()
        while not any(job.done() for job in jobs):
            self._changed.wait()
            self._changed.clear()


class _OnMap:
    """Gathers jobs, and runs them in one call of a function like `map`."""

    def __init__(self, function: Map, objective: Objective, capacity: int) -> None:
        self.capacity = capacity
        self._map = function
        self._objective = objective
        self._rows: dict[Future[Any], Any] = {}

    def submit(self, rows: Any) -> Future[Any]:
        job: Future[Any] = Future()
        self._rows[job] = rows
        return job

    def wait(self, jobs: Collection[Future[Any]]) -> None:
        gathered, self._rows = self._rows, {}
        try:
            results = self._map(self._objective, list(gathered.values()))
            for job, outcomes in zip(gathered, results, strict=True):
                job.set_result(outcomes)
        except Exception as error:
            if not (failed := [job for job in gathered if not job.done()]):
                raise
            for job in failed:
                job.set_exception(error)


def _capacity(pool: Any) -> int:
    """A pool has no way to ask its size, so look where the standard library and Dask keep theirs."""
    if hasattr(pool, "_client"):
        return sum(pool._client.nthreads().values()) or os.cpu_count() or 1
    size = getattr(pool, "_max_workers", None) or getattr(pool, "_processes", None)
    return size if isinstance(size, int) else os.cpu_count() or 1
