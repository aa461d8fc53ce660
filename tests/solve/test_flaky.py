"""Evaluations that hang, or fail now and then."""

import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from olshade_plugins import Integer, Outcome, least_squares, minimize, pareto_search

BOX = [(-1, 1)] * 2

forked = pytest.mark.skipif(
    sys.platform != "linux" or sys.version_info >= (3, 14), reason="These functions cannot be pickled."
)


def ends(pid):
    for _ in range(500):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
                return True
        except OSError:
            return True
        time.sleep(0.02)
    return False


@forked
@pytest.mark.parametrize("workers", [1, 2])
def test_a_timeout_fails_the_evaluation_and_ends_its_process_and_programs(workers, tmp_path):
    def simulate(x):
        if x[0] == 0.9:
            detached = subprocess.Popen(["sleep", "100"], start_new_session=True)
            orphan = subprocess.check_output("sleep 100 >/dev/null & echo $!", shell=True, text=True)
            (tmp_path / "pids").write_text(f"{os.getpid()} {detached.pid} {orphan}")
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            detached.wait()
        return x @ x

    result = minimize(simulate, BOX, 8, x0=[0.9, 0], timeout=1, workers=workers, max_pending=4)
    table = result.evaluations
    assert (result.nfev, result.failures) == (8, 1) and table["x0"][table["failed"]] == 0.9
    assert table["error"][table["failed"]][0].startswith("TimeoutError: after timeout=1 seconds")
    assert all(map(ends, (tmp_path / "pids").read_text().split()))


@forked
@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_a_program_that_hangs_ends_with_the_call(sent):
    code = """
import signal, subprocess, olshade_plugins
signal.signal(signal.SIGINT, signal.default_int_handler)
program = "echo $$; exec sleep 100"
olshade_plugins.minimize(lambda x: subprocess.call(program, shell=True), [(0, 1)], timeout=99)
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        program = int(child.stdout.readline())
        child.send_signal(getattr(signal, sent))
    assert ends(program)


@pytest.mark.parametrize("as_map", [False, True])
def test_on_an_executor_an_overdue_evaluation_is_left_running_and_the_search_goes_on(as_map):
    release, calls = threading.Event(), []

    def simulate(x):
        calls.append(x)
        return release.wait() if len(calls) <= 2 else x @ x

    with ThreadPoolExecutor(1) as pool, pytest.warns(UserWarning, match="cannot end it") as warned:
        result = minimize(simulate, BOX, 9, timeout=0.3, workers=pool.map if as_map else pool, max_pending=4)
    release.set()
    assert (result.nfev, result.failures, len(warned)) == (9, 2, 1) and warned[0].filename == __file__
    assert "2 ran past timeout" in result.message


@pytest.mark.parametrize(
    "options", [{"timeout": 0}, {"timeout": "1"}, {"timeout": np.nan}, {"retries": -1}, {"retries": 0.5}]
)
def test_a_wrong_timeout_or_count_of_retries_is_refused(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        minimize(lambda x: pytest.fail("An evaluation was spent."), BOX, 5, **options)


def flaky(function, failure):
    """Give a function that fails on its first call at each point."""
    calls = Counter()

    def simulate(x):
        calls[key := tuple(x)] += 1
        return function(x) if calls[key] > 1 else failure(function(x))

    return simulate


@pytest.mark.parametrize(
    ("search", "function"),
    [
        (minimize, lambda x: x @ x),
        (pareto_search, lambda x: (x[0], x @ x)),
        (least_squares, lambda x: x - 0.3),
    ],
)
@pytest.mark.parametrize("failure", [lambda _: np.nan, lambda _: 1 / 0])
def test_the_search_hears_only_of_the_last_attempt(search, function, failure):
    result = search(
        flaky(function, failure), BOX, seed=1, retries=2, catch=ZeroDivisionError, callback=stop_at(40)
    )
    table, sound = result.evaluations, search(function, BOX, seed=1, callback=stop_at(20)).evaluations
    assert (result.nfev, result.failures) == (40, 20) and table["failed"].tolist() == [True, False] * 20
    assert table["x0"].tolist() == sound["x0"].repeat(2).tolist()


def stop_at(count):
    return lambda result: result.nfev == count


def test_retries_are_limited_stay_within_the_budget_and_outlast_a_checkpoint(tmp_path):
    for budget in (2, 7):
        options = {"x0": [0.5, 0], "retries": 2, "checkpoint": tmp_path / "search.npz"}
        result = minimize(lambda x: Outcome(0.0, np.nan), BOX, budget, **options)
    assert list(Counter(zip(*map(result.evaluations.get, ("x0", "x1")), strict=True)).values()) == [3, 3, 1]


def test_only_the_failed_rows_of_a_vectorized_call_are_repeated():
    result = minimize(
        lambda x: np.where(x[:, 0] > 0, np.nan, x[:, 1]), BOX, 60, seed=1, retries=1, vectorized=True
    )
    counts = Counter(zip(*map(result.evaluations.get, ("x0", "x1")), strict=True))
    assert {(x[0] > 0, count) for x, count in counts.items()} - {(True, 1)} == {(False, 1), (True, 2)}


def test_a_finite_space_is_not_exhausted_while_a_retry_is_due():
    result = minimize(flaky(sum, lambda _: np.nan), [Integer(0, 2)], retries=1)
    assert (result.nfev, result.fun) == (6, 0) and "exhausted" in result.message


@pytest.mark.parametrize("vectorized", [False, True])
def test_twenty_equal_exceptions_at_the_start_warn_at_once(vectorized):
    def simulate(x):
        raise FileNotFoundError(f"no licence at {x}")

    with (
        warnings.catch_warnings(),
        pytest.raises(UserWarning, match="FileNotFoundError: no licence") as caught,
    ):
        warnings.simplefilter("error")
        minimize(simulate, BOX, 100, catch=OSError, vectorized=vectorized)
    assert caught.value.olshade_result.nfev == 20


@pytest.mark.filterwarnings("error")
def test_there_is_no_such_warning_once_a_point_has_worked_or_if_the_causes_differ():
    minimize(lambda x: 1 / 0, BOX, 25, catch=Exception, evaluated=([[0, 0]], [1.0]))
    minimize(lambda x: 1 / 0 if x[0] > 0 else [][0], BOX, 25, seed=1, catch=Exception)


def test_the_error_column_keeps_the_end_of_what_a_program_wrote():
    def simulate(x):
        raise subprocess.CalledProcessError(3, "solve", stderr=b"step\n" * 9999 + b"FATAL: bad mesh\n")

    (error,) = minimize(simulate, BOX, 1, catch=Exception).evaluations["error"]
    assert error.startswith("CalledProcessError: Command 'solve'") and error.endswith("FATAL: bad mesh")
    assert len(error) == 400


def test_dask_evaluates_each_repeat_afresh_by_any_of_its_doors():
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "dashboard_address": None, "protocol": "tcp://", "host": "127.0.0.1"}
    with distributed.Client(**options, n_workers=1, threads_per_worker=2) as client:
        for workers in (client.get_executor(), client.map, client, lambda f, jobs: client.map(f, jobs)):
            result = minimize(lambda x: np.random.default_rng().random(), [(1, 1)], 6, workers=workers)
            assert len(set(result.evaluations["value"])) == 6


def test_a_map_that_gives_something_else_is_refused_by_name():
    with pytest.raises(TypeError, match="workers gave"):
        minimize(sum, BOX, 4, workers=lambda f, jobs: [None for _ in jobs])
