"""Workers that die, and executors that give up."""

import os
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool

import numpy as np
import pytest

from olshade_plugins import minimize
from olshade_plugins.solve.workers import process_count

BOX = [(-1, 1)] * 2

forked = pytest.mark.skipif(
    sys.platform != "linux" or sys.version_info >= (3, 14), reason="These functions cannot be pickled."
)


@forked
@pytest.mark.parametrize("vectorized", [False, True])
def test_a_death_fails_only_the_evaluation_that_caused_it(vectorized, tmp_path):
    log = tmp_path / "log"

    def objective(x):
        rows = np.atleast_2d(x)
        dies = (rows[:, 0] > 0.6).any()
        with log.open("a") as file:  # A letter for each point that survives, or kills on its own.
            file.write("d" * (len(rows) == 1) if dies else "s" * len(rows))
        return os._exit(3) if dies else (rows**2).sum(axis=1)

    result = minimize(objective, BOX, 40, seed=1, x0=[0.9, 0], workers=2, vectorized=vectorized)
    assert result.nfev == len(log.read_text()) == 40 and result.success
    assert f" {log.read_text().count('d')} failed because their worker died" in result.message


@forked
def test_a_function_that_kills_every_worker_stops_soon_with_the_cause():
    with pytest.raises(BrokenProcessPool, match="exit code 7") as caught:
        minimize(lambda x: os._exit(7), BOX, 1000, workers=2)
    assert caught.value.olshade_result.nfev < 25


@forked
def test_an_exception_in_a_process_passes_through_with_its_traceback():
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(lambda x: 1 / 0, BOX, 10, workers=2)
    assert "<lambda>" in str(caught.value.__cause__)


def test_a_closed_executor_ends_the_call_with_the_result_so_far():
    pool = ThreadPoolExecutor(1)
    result = minimize(sum, BOX, 50, workers=pool, callback=lambda r: r.nfev == 5 and pool.shutdown())
    assert result.nfev == 5 and "no more jobs" in result.message


def test_a_cancelled_job_ends_the_call_with_the_result_so_far():
    class Cancelling(Executor):
        left = 5

        def submit(self, function, rows):
            job, self.left = Future(), self.left - 1
            job.cancel() if self.left < 0 else job.set_result(function(rows))
            return job

    result = minimize(sum, BOX, 50, workers=Cancelling(), max_pending=2)
    assert result.nfev == 5 and "cancelled" in result.message


def test_windows_gets_at_most_61_processes():
    assert (process_count(-1, "win32", 128), process_count(-1, "linux", 128)) == (61, 128)
    with pytest.raises(ValueError, match="at most 61"):
        process_count(62, "win32", 128)
