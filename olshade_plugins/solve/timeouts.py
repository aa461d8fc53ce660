"""Evaluations that run too long: ending their processes, or leaving them behind where that cannot be done."""

import contextvars
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..results.outcomes import Outcomes
from .evaluation import Objective, count_of

ENDED, LEFT_RUNNING = "was ended", "was left running"


def timed_out(rows: Any, timeout: float, fate: str) -> Outcomes:
    """Give the failure of an evaluation that is overdue."""
    error = f"TimeoutError: after timeout={timeout:g} seconds, the evaluation {fate}"
    return Outcomes.failure(count_of(rows), error, timeout)


def within(timeout: float, objective: Objective, rows: Any) -> Outcomes:
    """Evaluate in a thread, and give up waiting for it when the time is over.

    This runs on the executor's worker. So time in its queue does not count, and the worker is free again.
    """
    job: Future[Outcomes] = Future()

    def evaluate() -> None:
        try:
            job.set_result(objective(rows))
        except BaseException as error:
            job.set_exception(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=(evaluate,), daemon=True)
    thread.start()
    thread.join(min(timeout, threading.TIMEOUT_MAX))
    return job.result() if job.done() else timed_out(rows, timeout, LEFT_RUNNING)


def lead_own_group() -> None:
    """Make this worker the leader of all that it starts, and end those with it when its parent has gone.

    Signals to the parent's group no longer reach it, so nothing else would end a program that hangs.
    """
    if sys.platform != "win32":
        os.setsid()
    parent: Any = multiprocessing.parent_process()

    def watch() -> None:
        parent.join()
        kill_with_children(os.getpid())

    threading.Thread(target=watch, daemon=True).start()


def kill_with_children(leader: int) -> None:
    """End a worker that has called `lead_own_group`, and the processes that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True)
        return
    for pid in _descendants(leader):  # They may have left the group, as the ranks of `mpirun` do.
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)
    with suppress(OSError):
        os.killpg(leader, signal.SIGKILL)


def _descendants(leader: int) -> list[int]:
    """List the processes that descend from a session's leader or from its members, where there is a /proc."""
    children: dict[int, list[int]] = {}
    found = [leader]
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, ValueError):
            pid, (_, parent, _, session) = (
                int(path.parent.name),
                path.read_bytes().rpartition(b")")[2].split()[:4],
            )
            if pid != leader:
                children.setdefault(leader if int(session) == leader else int(parent), []).append(pid)
    for pid in found:
        found += children.pop(pid, [])
    return found[1:]
