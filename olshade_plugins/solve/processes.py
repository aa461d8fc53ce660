"""The processes of `workers=<number>`.

`ProcessPoolExecutor` fails every job when one process dies, and cannot say whose it was. Here each process
has its own pipe and one job at a time, so a death fails that job alone.
"""

import math
import multiprocessing
import pickle
import signal
import traceback
from collections import deque
from collections.abc import Collection
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from time import monotonic
from typing import Any

from .evaluation import Objective
from .timeouts import ENDED, kill_with_children, lead_own_group, timed_out

_SECONDS_BETWEEN_CHECKS = 1.0  # A dead worker's own children may hold its pipe open.
_SECONDS_TO_EXIT = 1.0
_READY = "ready"


class WorkerDied(BrokenProcessPool):
    """A process ended in the middle of a job."""


class WorkerTraceback(Exception):
    """Shows, as the cause of an exception from a worker, where it was raised."""


@dataclass(eq=False)
class _Worker:
    process: Any
    pipe: Any
    job: Future[Any] | None = None
    rows: Any = None
    is_ready: bool = False
    """Whether it has started up, which is no part of an evaluation's time."""
    deadline: float = math.inf


class Processes:
    """Up to `count` processes, started when they are needed. Jobs make progress only during calls."""

    def __init__(self, objective: Objective, count: int, capacity: int, timeout: float | None) -> None:
        method = multiprocessing.get_start_method(allow_none=True)
        self._method = method or multiprocessing.get_all_start_methods()[0]
        if self._method != "fork":
            _check_picklable(objective)
        self.capacity = capacity
        self._objective = objective
        self._count, self._timeout = count, timeout
        self._idle: list[_Worker] = []
        self._busy: dict[Any, _Worker] = {}
        self._queue: deque[tuple[Future[Any], Any, bytes]] = deque()

    def submit(self, rows: Any) -> Future[Any]:
        """Start a job, or queue it if all processes are busy."""
        job: Future[Any] = Future()
        self._queue.append((job, rows, pickle.dumps(rows)))
        self._dispatch()
        return job

    def wait(self, jobs: Collection[Future[Any]]) -> None:
        """Return when a job is done."""
        while self._busy and not any(job.done() for job in jobs):
            soonest = min(worker.deadline for worker in self._busy.values()) - monotonic()
            wait(self._busy, min(max(soonest, 0.0), _SECONDS_BETWEEN_CHECKS))
            self.poll()

    def poll(self, start_more: bool = True) -> None:
        """Take the results that are there, and end the jobs that are overdue."""
        now = monotonic()
        for pipe in wait(self._busy, 0.0) or self._pipes_of_the_dead():
            self._collect(self._busy.pop(pipe))
        for pipe in [pipe for pipe, worker in self._busy.items() if worker.deadline <= now]:
            worker: Any = self._busy.pop(pipe)
            self._end(worker)
            worker.job.set_result(timed_out(worker.rows, self._timeout or 0.0, ENDED))
        if start_more:
            self._dispatch()

    def close(self) -> None:
        """End the processes. Without a timeout, one that is still busy is left to end after its job."""
        for worker in (*self._idle, *self._busy.values()):
            with suppress(OSError):
                worker.pipe.send_bytes(b"")
            worker.pipe.close()
        for worker in self._busy.values() if self._timeout else ():
            self._end(worker)
        for worker in self._idle:
            _bury(worker)  # A thread that an evaluation left running would keep its process for ever.

    def _end(self, worker: _Worker) -> str:
        """Kill a worker that leads a group of its own, and all that it has started."""
        kill_with_children(worker.process.pid)
        worker.process.kill()
        return _bury(worker)

    def _start_clock(self, worker: _Worker) -> None:
        worker.deadline = monotonic() + self._timeout if self._timeout and worker.is_ready else math.inf
        self._busy[worker.pipe] = worker

    def _pipes_of_the_dead(self) -> list[Any]:
        return [pipe for pipe, worker in self._busy.items() if not worker.process.is_alive()]

    def _dispatch(self) -> None:
        while self._queue and len(self._busy) < self._count:
            worker = self._free_worker()
            worker.job, worker.rows, rows = self._queue.popleft()
            self._start_clock(worker)
            with suppress(OSError):  # It has just died, as `wait` will find.
                worker.pipe.send_bytes(rows)

    def _free_worker(self) -> _Worker:
        while self._idle:
            worker = self._idle.pop()
            if worker.process.is_alive():
                return worker
            _bury(worker)  # It died between jobs, which is no evaluation's failure.
        context: Any = multiprocessing.get_context(self._method)
        ours, theirs = context.Pipe()
        inherited = [ours, *self._busy] if self._method == "fork" else []
        process = context.Process(
            target=_serve, args=(self._objective, theirs, inherited, bool(self._timeout))
        )
        with theirs:
            process.start()
        return _Worker(process, ours)

    def _collect(self, worker: _Worker) -> None:
        job: Any = worker.job
        reply = None
        with suppress(EOFError, OSError):
            reply = worker.pipe.recv() if worker.pipe.poll() else None
        if reply is None:
            if self._timeout:
                worker.process.join(_SECONDS_TO_EXIT)  # Its own exit code says more than our signal.
            job.set_exception(WorkerDied(self._end(worker) if self._timeout else _bury(worker)))
            return
        if reply == _READY:
            worker.is_ready = True
            self._start_clock(worker)
            return
        self._idle.append(worker)
        outcomes, error, trace = reply
        if error is None:
            job.set_result(outcomes)
        else:
            error.__cause__ = WorkerTraceback(f"\n{trace}")
            job.set_exception(error)


def _bury(worker: _Worker) -> str:
    """Release a worker whose pipe has closed, and say how it ended."""
    worker.pipe.close()
    if worker.process.is_alive():
        worker.process.join(_SECONDS_TO_EXIT)
        worker.process.kill()
        worker.process.join()
    code = worker.process.exitcode
    worker.process.close()
    return f"exit code {code}" if code >= 0 else f"signal {-code} ({signal.strsignal(-code)})"


def _serve(objective: Objective, pipe: Any, inherited: list[Any], is_timed: bool) -> None:
    """Evaluate what comes down the pipe, until an empty message or the end of the parent."""
    for other in inherited:  # Holding the parent's ends would hide its death.
        other.close()
    with suppress(EOFError, OSError, KeyboardInterrupt):
        if is_timed:
            lead_own_group()
            pipe.send(_READY)
        while rows := pipe.recv_bytes():
            reply: tuple[Any, BaseException | None, str]
            try:
                reply = objective(pickle.loads(rows)), None, ""
            except BaseException as error:
                reply = None, _portable(error), traceback.format_exc()
            pipe.send(reply)


def _portable(error: BaseException) -> BaseException:
    """Give the error, or a stand-in if it would not survive a pickle."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"A worker raised {type(error).__name__}: {error}")
    return error


def _check_picklable(objective: Objective) -> None:
    try:
        pickle.dumps(objective)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise TypeError(
            "workers=<number> and timeout send the function to other processes, and it cannot be pickled "
            f"({error}). Define it at the top level of a module, or pass "
            "workers=ThreadPoolExecutor(<number>)."
        ) from error
