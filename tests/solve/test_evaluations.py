"""The table of evaluations, and what goes into it: outcomes, failures and directions."""

import pickle
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from olshade_plugins import Categorical, Outcome, Settings, minimize, pareto_search
from olshade_plugins.results import evaluations

BOX = [(-2, 2)] * 2


def bowl(x):
    return (x**2).sum(axis=-1)


def brittle(x):
    if (x[..., 0] > 1).any():
        raise RuntimeError("=no\nconvergence")
    return bowl(x)


def frame_of(result):
    return pd.DataFrame(result.evaluations)


@pytest.mark.parametrize("options", [{}, {"vectorized": True}, {"patience": 99}])
def test_the_table_holds_every_call_once_and_in_order(options):
    seen = []
    table = frame_of(minimize(lambda x: seen.extend(np.atleast_2d(x)) or bowl(x), BOX, 50, seed=1, **options))
    assert list(table) == ["number", "x0", "x1", "value", "failed", "error", "solver", "duration"]
    assert np.array_equal(table[["x0", "x1"]], seen) and np.array_equal(table["value"], bowl(np.array(seen)))
    assert table["number"].tolist() == list(range(50)) and table["solver"][0] == "first sample"
    assert table["solver"].nunique() > 1
    assert (table["duration"] >= 0).all() and table["duration"].sum() > 0


def test_a_callbacks_table_is_that_of_its_moment_and_its_own(monkeypatch):
    results = []
    monkeypatch.setattr(evaluations, "_FEW_PARTS", 7)
    final = minimize(bowl, BOX, 100, seed=1, callback=results.append)
    assert [len(result.evaluations["value"]) for result in results] == list(range(1, 101))
    assert all(result.evaluations["value"].min() == result.fun for result in results)
    results[-1].evaluations["value"][:] = results[-1].evaluations["x0"][:] = 9
    assert final.evaluations["value"].min() == final.fun and final.evaluations["x0"].max() <= 2


@pytest.mark.parametrize("search", [minimize, pareto_search])
def test_a_resume_loses_and_doubles_no_row(search, tmp_path):
    def f(x):
        return Outcome(brittle(x) if search is minimize else [brittle(x), x[1]], x[0] - 0.5, x[1] / 1e6)

    options = {"seed": 1, "x0": [1.5, 0], "catch": RuntimeError, "maximize": True}
    for stop in (1, 17, 40):
        watch = {
            "callback": lambda result, stop=stop: result.nfev == stop,
            "checkpoint": tmp_path / "search.npz",
        }
        resumed = search(f, BOX, 40, **options, **watch)
    whole = search(f, BOX, 40, **options)
    pd.testing.assert_frame_equal(*(frame_of(each).drop(columns="duration") for each in (resumed, whole)))
    assert resumed.failures == whole.failures > 0 and np.array_equal(resumed.constraints, whole.constraints)


def test_the_tables_own_columns_give_way_to_variables():
    bounds = {"solver": Categorical(["adam", "sgd"]), "value": (0, 1), "value_": (2, 3)}
    first = minimize(lambda x: x["value"] + 10, bounds, 10, seed=1)
    table = frame_of(first)
    assert set(table["solver"]) == {"adam", "sgd"} and "solver_" in table
    assert table["value__"].equals(table["value"] + 10)
    assert minimize(lambda x: 99, bounds, 1, evaluated=table).fun == first.fun


def test_past_its_limit_the_table_keeps_the_answer_and_the_newest_rows(monkeypatch):
    monkeypatch.setattr(evaluations, "MOST_NUMBERS", 8 * 20)
    result = minimize(lambda x: Outcome(float(x.any()), x[0] - 7), BOX, 90, seed=1, x0=[0, 0])
    numbers = result.evaluations["number"].tolist()
    assert (
        len(numbers) <= 20 and numbers == [0, *range(numbers[1], 90)] and result.constraints.tolist() == [-7]
    )
    assert f"holds only {len(numbers)} of" in result.message


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_outcome_searches_as_separate_functions_do_and_shows_what_binds(vectorized):
    def g(x):
        return np.stack([1 - x[..., 0], x[..., 1] - 2], axis=-1)

    def h(x):
        return x[..., 1] - 0.5

    options = {"seed": 1, "vectorized": vectorized}
    apart = minimize(bowl, BOX, 60, constraints=g, equalities=h, **options)
    whole = minimize(lambda x: Outcome(bowl(x), constraints=g(x), equalities=h(x)), BOX, 60, **options)
    mixed = minimize(
        lambda x: Outcome(bowl(x), g(x)[..., 1]),
        BOX,
        5,
        constraints=lambda x: g(x)[..., 0],
        equalities=h,
        **options,
    )
    assert np.array_equal(whole.x, apart.x)
    for result in (apart, whole, mixed):
        table = frame_of(result)
        points = table[["x0", "x1"]].to_numpy()
        assert np.array_equal(result.constraints, g(result.x)) and result.equalities.tolist() == [h(result.x)]
        assert np.array_equal(table[["constraint0", "constraint1"]], g(points))
        assert np.array_equal(table["equality0"], h(points))


def test_under_noise_the_answers_constraints_are_means():
    rng = np.random.default_rng(0)

    def simulate(x):
        noise = rng.normal(0, 0.1, 3)
        return Outcome(bowl(x) + noise[0], x[0] - 9 + noise[1], 3 + x[1] + noise[2])

    result = minimize(simulate, BOX, 700, seed=1, equality_tolerance=8, settings=Settings(noisy=True))
    assert result.constraints == pytest.approx([result.x[0] - 9], abs=0.08)
    assert result.equalities == pytest.approx([3 + result.x[1]], abs=0.08)
    assert result.constraints[0] not in result.evaluations["constraint0"]


def test_a_front_gives_the_constraints_at_each_of_its_points():
    front = pareto_search(lambda x: Outcome(x, constraints=[-x.sum(), x[0] - 9]), BOX, 40, seed=1)
    assert len(front.x) > 1 and front.constraints.tolist() == [[-x.sum(), x[0] - 9] for x in front.x]


@pytest.mark.parametrize("how", ["plain", "vectorized", "threads", "processes"])
def test_a_caught_exception_fails_only_its_own_point(how):
    if how == "processes" and (sys.platform != "linux" or sys.version_info >= (3, 14)):
        pytest.skip("A spawned process cannot import this module.")
    with ThreadPoolExecutor(2) as pool:
        options = {
            "vectorized": how in ("vectorized", "threads"),
            "workers": {"threads": pool, "processes": 2}.get(how, 1),
        }
        result = minimize(brittle, BOX, 30, seed=1, x0=[1.5, 0], catch=(RuntimeError,), **options)
    table = frame_of(result)
    assert (
        len(table) == 30
        and table["failed"].equals(table["x0"] > 1)
        and table["value"].isna().equals(table["failed"])
    )
    assert set(table["error"][table["failed"]]) == {"RuntimeError: =no convergence"}
    assert f"{table['failed'].sum()} of 30 evaluations failed" in result.message


def test_catch_covers_the_constraints_but_no_other_exception_and_no_refusal_of_ours():
    assert minimize(bowl, BOX, 1, x0=[2, 0], constraints=brittle, catch=RuntimeError).failures == 1
    with pytest.raises(RuntimeError):
        minimize(brittle, BOX, 5, x0=[2, 0], catch=ValueError)
    with pytest.raises(TypeError, match="real numbers"):
        minimize(lambda x: None, BOX, 5, catch=Exception)


def test_an_exception_says_how_to_get_past_its_point_and_that_works(tmp_path):
    options = {"seed": 1, "x0": [1.5, 0], "checkpoint": tmp_path / "search.npz"}
    with pytest.raises(RuntimeError) as caught:
        minimize(brittle, BOX, 20, **options)
    assert "1.5" in caught.value.__notes__[0] and "catch=(RuntimeError,)" in caught.value.__notes__[0]
    assert minimize(brittle, BOX, 20, catch=(RuntimeError,), **options).nfev == 20


@pytest.mark.parametrize("cause", [None, KeyError()])
def test_python_3_10_prints_that_advice_too(cause, monkeypatch):
    def crash(x):
        raise RuntimeError("no convergence") from cause

    monkeypatch.setattr("olshade_plugins.solve.errors._PRINTS_NOTES", False)
    with pytest.raises(RuntimeError) as caught:
        minimize(crash, BOX, 5)
    del caught.value.__notes__
    assert "catch=(RuntimeError,)" in "".join(traceback.format_exception(caught.value))
    assert caught.value.args == ("no convergence",) and cause in (None, caught.value.__cause__)


@pytest.mark.parametrize("search", [minimize, pareto_search])
def test_a_failed_search_says_so_when_printed(search):
    f = bowl if search is minimize else list
    assert "Every evaluation failed (8 in all)" in repr(search(lambda x: np.nan, BOX, 8))
    assert "No point met the constraints" in repr(search(f, BOX, 8, constraints=lambda x: 1))
    assert search(f, BOX, 8).message == "The budget of 8 evaluations was spent."


@pytest.mark.filterwarnings("error")
def test_huge_violations_are_neither_failures_nor_warned_of():
    big = sys.float_info.max
    result = minimize(
        bowl, BOX, 4, constraints=[lambda x: [big, big], lambda x: big], equalities=lambda x: -big
    )
    assert result.failures == 0 and result.violation >= 1e300


@pytest.mark.parametrize("noisy", [False, True])
def test_maximising_is_minimising_the_negative_in_all_that_is_reported(noisy):
    def run(sign):
        rng, options = np.random.default_rng(0), {"maximize": sign < 0, "settings": Settings(noisy=noisy)}
        return minimize(
            lambda x: sign * (5 + bowl(x) + noisy * rng.normal(0, 0.1)),
            BOX,
            300,
            seed=1,
            target=sign * 5.2,
            **options,
        )

    low, high = run(1), run(-1)
    assert (high.fun, high.nfev, high.standard_error) == (-low.fun, low.nfev, low.standard_error)
    assert "target" in high.message and np.array_equal(high.evaluations["value"], -low.evaluations["value"])
    assert np.array_equal(high._history[:, 1], -low._history[:, 1])


def test_each_objective_has_its_own_direction():
    low = pareto_search(lambda x: [bowl(x), bowl(x - 1)], BOX, 40, seed=1)
    mixed = pareto_search(lambda x: [-bowl(x), bowl(x - 1)], BOX, 40, seed=1, maximize=[True, False])
    assert np.array_equal(mixed.x, low.x) and np.array_equal(mixed.fun, low.fun * [-1, 1])
    with pytest.raises(ValueError, match="maximize has 3 flags"):
        pareto_search(list, BOX, 5, maximize=[True] * 3)


def test_a_pickled_result_holds_its_table():
    result = minimize(bowl, BOX, 10)
    pd.testing.assert_frame_equal(frame_of(pickle.loads(pickle.dumps(result))), frame_of(result))
