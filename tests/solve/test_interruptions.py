"""No finished result is lost, whatever ends the call."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from olshade_plugins import Settings, minimize, read_checkpoint
from olshade_plugins.solve import autosave

BOX = [(-5, 5)] * 2
PACKAGE = Path(autosave.__file__).parents[1]

# Evaluations end in bursts, and sooner or later every worker is held by a long one.
RUN = """
import signal, sys, time
from concurrent.futures import ThreadPoolExecutor
from olshade_plugins import minimize

def simulate(x):
    time.sleep(60 if hash(x[0]) % 3 == 0 else 0.2)
    with open(sys.argv[1] + ".log", "a") as log:
        log.write(f"{time.time()} {x[0]} {x[1]}\\n")
    return x @ x

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    pool = ThreadPoolExecutor(4)
    workers = {"processes": 4, "threads": pool, "map": pool.map}[sys.argv[2]]
    minimize(simulate, [(-5, 5)] * 2, 1000, seed=1, x0=[1, 1], workers=workers, checkpoint=sys.argv[1])
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def end_a_run(script, path, kind, sent, delay):
    """Give the points that had finished two seconds before the signal."""
    child = subprocess.Popen(
        [sys.executable, script, path, kind], start_new_session=True, stderr=subprocess.DEVNULL
    )
    try:
        wait_until((log := Path(f"{path}.log")).exists)
        time.sleep(2 + delay)
        ended = time.time()
        child.send_signal(sent)
        time.sleep(0.5)
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)  # Its long evaluations are still running.
        child.wait()
    return {tuple(x) for finished, *x in np.loadtxt(log, ndmin=2).tolist() if finished <= ended - 2}


@pytest.mark.skipif(sys.platform == "win32", reason="There are no such signals.")
def test_a_signal_at_a_random_moment_loses_no_result_that_is_two_seconds_old(tmp_path):
    (script := tmp_path / "run.py").write_text(RUN)
    signals, rng = (signal.SIGINT, signal.SIGTERM, signal.SIGKILL), np.random.default_rng(1)
    runs = [
        (tmp_path / f"{kind}-{sent.name}.npz", kind, sent, rng.uniform(0.1, 1.5))
        for kind in ("processes", "threads", "map")
        for sent in signals
    ]
    with ThreadPoolExecutor(3) as pool:
        finished = list(pool.map(lambda run: end_a_run(script, *run), runs))
    for (path, *_), points in zip(runs, finished, strict=True):
        paid, table = [], read_checkpoint(path).evaluations
        assert points and points <= set(zip(table["x0"], table["x1"], strict=True)), path.name
        budget = len(table["x0"]) + 6
        minimize(lambda x, paid=paid: paid.append(tuple(x)) or x @ x, BOX, budget, seed=1, checkpoint=path)
        assert len(paid) == 6 and not points & set(paid), path.name


@pytest.fixture
def never_due(monkeypatch):
    """Only the timer and the end of the call write."""
    monkeypatch.setattr(autosave, "monotonic", lambda: float("nan"))


@pytest.mark.parametrize("count", [5, 200])
def test_quick_results_are_saved_during_a_long_evaluation(tmp_path, never_due, count):
    path, calls = tmp_path / "search.npz", []

    def simulate(x):
        if len(calls) == count:
            wait_until(lambda: (found := read_checkpoint(path)) and found.nfev == count)
        return calls.append(x) or x @ x

    before = threading.active_count()
    assert minimize(simulate, BOX, count + 2, preset="paper", checkpoint=path).nfev == count + 2
    wait_until(lambda: threading.active_count() <= before)


def test_quick_results_are_not_each_written(tmp_path, monkeypatch):
    clock, writes = [0.0], []

    def tick(seconds):
        clock[0] += seconds

    monkeypatch.setattr(autosave, "monotonic", lambda: clock[0])
    monkeypatch.setattr(autosave, "_WAIT", 1000.0)
    monkeypatch.setattr(autosave.Checkpoint, "write", lambda *_: writes.append(tick(1.0)))
    minimize(lambda x: tick(1.0) or x @ x, BOX, 300, preset="paper", checkpoint=tmp_path / "search.npz")
    assert 2 < len(writes) <= 0.05 * clock[0]


def run_until_line(line, folders, path, seen, options):
    """Raise KeyboardInterrupt at the package's nth line after the first evaluation. Give the lines left."""
    left, prefixes = [line], tuple(str(PACKAGE / folder) for folder in folders)

    def count(frame, event, _):
        if event == "line" and seen:
            left[0] -= 1
            if left[0] == 0:
                raise KeyboardInterrupt
        return count

    previous = sys.gettrace()
    sys.settrace(lambda frame, *_: count if frame.f_code.co_filename.startswith(prefixes) else None)
    try:
        with suppress(KeyboardInterrupt):
            search(path, seen, options)
    finally:
        sys.settrace(previous)
    return left[0]


def search(path, seen, options):
    def simulate(x):
        seen.append(tuple(x))
        return x @ x

    return minimize(simulate, BOX, 12, seed=1, checkpoint=path, settings=Settings(bayes=False), **options)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("folders", [("solve",), ("core", "driving", "results", "known")])
@pytest.mark.parametrize(
    "options", [{}, {"known_constraints": lambda x: x[0] - 1}, {"workers": map, "max_pending": 4}]
)
def test_ctrl_c_at_any_line_costs_at_most_the_result_in_hand(tmp_path, never_due, folders, options):
    whole = []
    lines = -run_until_line(0, folders, tmp_path / "whole.npz", whole, options)
    for line in np.random.default_rng(1).choice(lines, 8, replace=False) + 1:
        path, seen = tmp_path / f"{line}.npz", []
        run_until_line(line, folders, path, seen, options)
        assert search(path, seen, options).nfev == 12 and len(seen) <= 13, line
        assert "workers" in options or list(dict.fromkeys(seen)) == whole, line


def test_a_job_that_has_finished_is_kept_when_ctrl_c_lands_in_the_callback(tmp_path):
    release, done = threading.Event(), []

    def callback(result):
        release.set()
        pool.shutdown()
        raise KeyboardInterrupt

    def simulate(x):
        if x[0] != 1:
            release.wait()
        return done.append(x) or x @ x

    with ThreadPoolExecutor(3) as pool, pytest.raises(KeyboardInterrupt) as caught:
        minimize(simulate, BOX, 9, x0=[1, 1], workers=pool, callback=callback, checkpoint=tmp_path / "a.npz")
    assert read_checkpoint(tmp_path / "a.npz").nfev == caught.value.olshade_result.nfev == len(done) == 3


def test_what_a_killed_process_was_writing_is_removed(tmp_path):
    for name in (".a[1].npz.0123abcd", ".a[1].npz.backup"):
        (tmp_path / name).touch()
    minimize(sum, BOX, 2, checkpoint=tmp_path / "a[1].npz")
    assert sorted(os.listdir(tmp_path)) == [".a[1].npz.backup", "a[1].npz"]
