"""Turning `minimize`'s `workers` argument into something that takes jobs and can be waited on."""

import os
import secrets
import sys
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from ..core.options.checks import whole_number
from ..results.outcomes import Outcomes
from .evaluation import Objective
from .processes import Processes
from .timeouts import within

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

    def poll(self, start_more: bool = True) -> None:
        """Mark the jobs that have finished as done, without waiting for any."""


@contextmanager
def open_workers(
    workers: Any, objective: Objective, max_pending: int | None, timeout: float | None, saved: bool
) -> Iterator[Workers]:
    """Give the workers. Processes that we start are ended afterwards, and the user's are left running.

    If the results are `saved`, an executor stands in for its `map`, which would hold some of them back.
    """
    owner = getattr(workers, "__self__", None) if getattr(workers, "__name__", "") == "map" else workers
    if hasattr(owner, "get_executor"):  # A client of Dask.
        workers = owner.get_executor()  # type: ignore[union-attr]
    elif saved and isinstance(owner, Executor):
        workers = owner
    if isinstance(workers, Executor):
        yield _OnExecutor(workers, _Task(objective, timeout), max_pending or _capacity(workers))
    elif callable(workers):
        capacity = max_pending or _capacity(getattr(workers, "__self__", None))
        yield _OnMap(workers, _Task(objective, timeout), capacity)
    else:
        count = process_count(workers, sys.platform, os.cpu_count() or 1)
        with closing(Processes(objective, count, max_pending or count, timeout)) as processes:
            yield processes


def process_count(workers: int, platform: str, cores: int) -> int:
    """Check a number of workers, of which -1 means one for each core."""
    most = _MOST_PROCESSES_ON_WINDOWS if platform == "win32" else _MOST_PROCESSES
    return min(cores, most) if workers == -1 else whole_number("workers", workers, 1, most)


@dataclass(frozen=True, eq=False)
class _Task:
    """What the user's workers call, on what `_fresh` gave."""

    objective: Objective
    timeout: float | None

    def __call__(self, job: tuple[str, Any]) -> Outcomes:
        return (
            self.objective(job[1]) if self.timeout is None else within(self.timeout, self.objective, job[1])
        )


def _fresh(rows: Any) -> tuple[str, Any]:
    """Make a job unlike any other. Dask answers equal calls with one evaluation."""
    return secrets.token_hex(8), rows


class _OnExecutor:
    def __init__(self, executor: Executor, task: _Task, capacity: int) -> None:
        self.capacity = capacity
        self._executor = executor
        self._task = task
        self._changed = threading.Event()

    def submit(self, rows: Any) -> Future[Any]:
        try:
            job = self._executor.submit(self._task, _fresh(rows))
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

    def poll(self, start_more: bool = True) -> None:
        pass


class _OnMap:
    """Gathers jobs, and runs them in one call of a function like `map`. It takes no more during that call."""

    def __init__(self, function: Map, task: _Task, capacity: int) -> None:
        self.capacity = self._size = capacity
        self._map, self._task = function, task
        self._rows: dict[Future[Any], Any] = {}
        self._round: Iterator[bool] = iter(())

    def submit(self, rows: Any) -> Future[Any]:
        job: Future[Any] = Future()
        self._rows[job] = _fresh(rows)
        return job

    def wait(self, jobs: Collection[Future[Any]]) -> None:
        if self._rows:
            self._round, self._rows = self._run(self._rows), {}
        self.capacity = 0 if next(self._round, False) else self._size

    def poll(self, start_more: bool = True) -> None:
        pass

    def _run(self, gathered: dict[Future[Any], Any]) -> Iterator[bool]:
        """Finish the jobs in turn, and pause wherever the next may take a while."""
        try:
            results = self._map(self._task, list(gathered.values()))
            for place, (job, result) in enumerate(zip(gathered, results, strict=True), 1):
                outcomes = result.result() if hasattr(result, "result") else result
                if not isinstance(outcomes, Outcomes):
                    raise TypeError(
                        f"workers gave {result!r:.200}: like map, it must give what its calls return."
                    )
                job.set_result(outcomes)
                if place < len(gathered) and (outcomes is not result or not isinstance(results, list)):
                    yield True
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
