import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from olshade_plugins import Settings, minimize

BOX = [(-5, 5)] * 3


def bowl(x):
    return ((x - 1) ** 2).sum(axis=-1)


def never(x):
    pytest.fail("An evaluation was spent.")


@given(st.integers(1, 120), st.integers(1, 5), st.sampled_from(["auto", "paper"]), st.booleans())
def test_the_budget_is_spent_exactly_within_bounds_and_the_best_is_returned(
    budget, dimension, preset, vectorized
):
    seen = []
    options = {"seed": budget, "preset": preset, "vectorized": vectorized}
    result = minimize(
        lambda x: seen.extend(np.atleast_2d(x)) or bowl(x), [(-0.3, 0.7)] * dimension, budget, **options
    )
    points = np.array(seen)
    assert len(points) == result.nfev == budget
    assert points.min() >= -0.3 and points.max() <= 0.7
    assert result.fun == bowl(points).min() == bowl(result.x)


def test_vectorized_watched_and_plain_runs_are_the_same_run():
    runs = [
        minimize(bowl, BOX, 90, seed=1, **more)
        for more in ({}, {"vectorized": True}, {"callback": lambda r: 0})
    ]
    assert len({run.x.tobytes() for run in runs}) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 0}, "budget is 0"),
        ({"budget": 2.5}, "whole number"),
        ({"budget": None, "preset": "paper"}, "Pass budget="),
        ({"preset": "best"}, "'auto', 'paper'"),
        ({"settings": {"model": False}}, "must be a Settings"),
        ({"seed": -1}, "seed is -1"),
        ({"x0": [0, 0, 6]}, r"x0\[2\] is 6"),
        ({"target": float("nan")}, "target"),
        ({"maximize": "min"}, "True or False"),
        ({"maximize": [True, False]}, "2 flags"),
        ({"max_time": -1}, "max_time is -1"),
        ({"patience": 0}, "patience is 0"),
        ({"tol": 0.1}, "give patience too"),
        ({"catch": KeyboardInterrupt}, "subclass of Exception"),
        ({"callback": 3}, "callback is 3"),
        ({"constraints": [{"type": "ineq"}]}, "list of functions"),
        ({"workers": 0}, "workers is 0"),
        ({"max_pending": 0}, "max_pending is 0"),
        ({"bounds": [(0, 1)] * 2000, "preset": "paper"}, "past the limit"),
        ({"settings": Settings(population_size=10**9)}, "past the limit"),
    ],
)
def test_bad_arguments_are_refused_before_any_evaluation(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        minimize(never, **{"bounds": BOX, "budget": 10} | options)


@pytest.mark.parametrize(("returned", "message"), [(None, "real numbers"), ((1.0, 2.0), "single objective")])
def test_an_objective_that_returns_no_single_number_is_named(returned, message):
    with pytest.raises((TypeError, ValueError), match=message):
        minimize(lambda x: returned, BOX, 10)


def test_an_objective_may_overwrite_its_argument():
    def destructive(x):
        x -= 1
        return x @ x

    assert minimize(destructive, BOX, 150, seed=1).x == pytest.approx([1, 1, 1], abs=1e-3)


def test_the_search_stops_at_the_first_value_that_reaches_the_target():
    values = []
    result = minimize(lambda x: values.append(bowl(x)) or values[-1], BOX, seed=1, target=0.01)
    assert min(values[:-1]) > 0.01 >= values[-1] == result.fun
    assert "target" in result.message


def stop_by_raising(result):
    if result.nfev == 17:
        raise StopIteration


@pytest.mark.parametrize("callback", [lambda result: result.nfev == 17, stop_by_raising])
def test_a_callback_stops_the_search(callback):
    result = minimize(bowl, BOX, seed=1, callback=callback)
    assert result.nfev == 17 and "callback" in result.message


def test_with_nothing_to_stop_it_the_budget_is_a_thousand_per_variable():
    assert minimize(bowl, BOX[:1], seed=1).nfev == 1000


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_active_constraint_is_met_and_followed(vectorized):
    result = minimize(bowl, BOX, 150, seed=1, constraints=lambda x: x.sum(axis=-1), vectorized=vectorized)
    assert result.success and result.x.sum() <= 0
    assert result.fun == pytest.approx(3, abs=0.01)


def test_with_nothing_feasible_the_least_violation_is_returned_and_no_target_counts():
    result = minimize(
        bowl, BOX, 150, seed=1, target=1e9, constraints=[lambda x: [6 - x[0], -1], lambda x: 0.5]
    )
    assert not result.success and result.nfev == 150
    assert result.violation == pytest.approx(1.5, abs=0.01)


@pytest.mark.parametrize("error", [KeyboardInterrupt, RuntimeError])
@pytest.mark.parametrize("threads", [0, 3])
def test_results_so_far_survive_an_exception(error, threads):
    values, lock = [], threading.Lock()

    def failing(x):
        with lock:
            values.append(bowl(x) if len(values) != 37 else np.nan)
            if np.isnan(values[-1]):
                raise error
            return values[-1]

    with pytest.raises(error) as caught:
        minimize(failing, BOX, 500, seed=1, workers=ThreadPoolExecutor(threads) if threads else 1)
    result = caught.value.olshade_result
    assert (result.nfev, result.fun) == (len(values) - 1, np.nanmin(values))


def test_workers_go_on_while_one_evaluation_hangs():
    calls, lock, released = [], threading.Lock(), threading.Event()

    def slow_first(x):
        with lock:
            calls.append(x)
            number = len(calls)
        if number == 1:
            assert released.wait(60), "The others waited for this evaluation."
        if number == 200:
            released.set()
        return bowl(x)

    with ThreadPoolExecutor(3) as pool:
        result = minimize(slow_first, BOX, 200, seed=1, workers=pool)
    assert len(calls) == result.nfev == 200 and result.fun < 1e-4


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_number_of_workers_starts_processes(method):
    if method == "fork" and sys.platform != "linux":
        pytest.skip("Only Linux forks safely.")
    function = "lambda x: x @ x" if method == "fork" else "numpy.linalg.norm"
    code = (
        f"import multiprocessing, numpy, olshade_plugins; multiprocessing.set_start_method('{method}');"
        f"result = olshade_plugins.minimize({function}, [(-1, 2)] * 2, 60, seed=1, workers=2);"
        "assert result.nfev == 60 and result.fun < 0.01"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_dask_runs_the_evaluations():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 2,
        "processes": False,
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(host="127.0.0.1", protocol="tcp", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        result = minimize(lambda x: x @ x, BOX, 60, seed=1, workers=client.get_executor())
    assert result.nfev == 60 and result.fun < 0.01


def test_the_progress_bar_shows_the_phase_and_the_best_value(capsys):
    result = minimize(bowl, BOX, 60, seed=1, progress=True)
    last = capsys.readouterr().err.splitlines()[-1]
    assert result.phase in last and "60/60" in last and f"best={result.fun:.6g}" in last
