"""Turning `minimize`'s `workers` argument into an executor and a number of jobs to keep running."""

import multiprocessing
import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from ..core.options.checks import whole_number
from .evaluation import Objective

_MOST_PROCESSES = 1024

_installed: list[Objective] = []  # In a worker process of ours: its objective, which is sent only once.


@contextmanager
def open_workers(
    workers: int | Executor, objective: Objective, max_pending: int | None
) -> Iterator[tuple[Callable[[Any], Future[Any]], int]]:
    """Give a function that submits rows of x, and how many jobs to keep submitted.

    A pool that we start is shut down afterwards. The user's executor is left running.
    """
    if isinstance(workers, Executor):
        yield (lambda rows: workers.submit(objective, rows)), max_pending or _capacity(workers)
        return
    count = (os.cpu_count() or 1) if workers == -1 else whole_number("workers", workers, 1, _MOST_PROCESSES)
    method = multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
    if method != "fork":
        _check_picklable(objective)
    pool = ProcessPoolExecutor(count, multiprocessing.get_context(method), _install, (objective,))
    try:
        yield (lambda rows: pool.submit(_evaluate, rows)), max_pending or count
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()


def _capacity(executor: Any) -> int:
    """`Executor` has no way to ask its size, so look where the standard library and Dask keep theirs."""
    if hasattr(executor, "_client"):
        return sum(executor._client.nthreads().values()) or os.cpu_count() or 1
    return getattr(executor, "_max_workers", None) or os.cpu_count() or 1


def _check_picklable(objective: Objective) -> None:
    try:
        pickle.dumps(objective)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise TypeError(
            f"workers=<number> sends the function to other processes, and it cannot be pickled ({error}). "
            "Define it at the top level of a module, or pass workers=ThreadPoolExecutor(<number>)."
        ) from error


def _install(objective: Objective) -> None:
    _installed.append(objective)


def _evaluate(rows: Any) -> Any:
    return _installed[-1](rows)
