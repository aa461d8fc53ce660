import itertools
from concurrent.futures import ThreadPoolExecutor

import moocore
import numpy as np
import pytest

from olshade_plugins import Categorical, Float, Integer, Settings, minimize, pareto_search
from olshade_plugins.solve.hypervolume import hypervolume_gain

BOX = [(-5, 5)] * 2
FINITE = [Integer(0, 3), Float(0, 1, step=0.5), Categorical([1, 2, 4])]


def scripted(values):
    """A function that ignores its point, and returns these values and then the last for ever."""
    stream = itertools.chain(values, itertools.repeat(values[-1]))
    return lambda x: next(stream)


def pair(x):
    return [x @ x, (x - 1) @ (x - 1)]


@pytest.mark.parametrize("unit", [1e-12, 1.0, -1e9])
@pytest.mark.parametrize(
    ("values", "tol", "spent"),
    [
        ([9, 8, 8, 8, 7], None, 9),
        ([9, 8, 8, 8, 8, 8, 7], None, 6),
        ([100, 99.9, 99.8, 99.7, 99.6, 50], 0.01, 5),
        ([100, 99.6, 99.2, 98.8], 0.01, 8),  # Small gains add up.
        ([np.nan], None, 4),
    ],
)
def test_patience_counts_from_the_last_gain_in_any_unit_and_direction(values, tol, spent, unit):
    result = minimize(scripted([unit * v for v in values]), BOX, patience=4, tol=tol, maximize=unit < 0)
    assert result.nfev == spent and "patience=4" in result.message


def test_until_a_point_is_feasible_a_gain_is_one_in_the_violation():
    assert (
        minimize(scripted([1, 2, 3, 4, 5]), BOX, patience=3, constraints=scripted([9, 9, 8, 8, 0])).nfev == 8
    )


def test_under_noise_patience_ends_with_an_estimate_near_the_optimum():
    rng = np.random.default_rng(0)
    result = minimize(
        lambda x: x @ x + rng.normal(), BOX, seed=1, patience=150, settings=Settings(noisy=True)
    )
    assert "patience" in result.message and result.standard_error > 0 and result.x @ result.x < 1


def test_a_front_stops_when_its_hypervolume_does_and_not_before():
    front = pareto_search(pair, BOX, seed=1, patience=40, tol=0.01)
    values = np.column_stack([front.evaluations["value0"], front.evaluations["value1"]])
    volumes = [moocore.hypervolume(rows, ref=[2.2, 2.2]) for rows in (values[:-90], values[:-40], values)]
    assert "hypervolume" in front.message
    assert volumes[2] - volumes[1] < 0.015 * volumes[2] and volumes[2] - volumes[0] > 0.01 * volumes[2]


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_the_gain_in_hypervolume_is_close_to_the_exact_one(objectives):
    new = np.vstack([np.random.default_rng(1).dirichlet(np.ones(objectives), 60), np.eye(objectives)])
    before, after = (moocore.hypervolume(rows, ref=[1.1] * objectives) for rows in (new[:15], new))
    units = 10.0 ** np.arange(objectives)
    assert hypervolume_gain(new[:15] * units + 7, new * units + 7) == pytest.approx(
        1 - before / after, rel=0.2
    )


@pytest.mark.parametrize(("search", "f"), [(minimize, lambda x: 1 + x @ x), (pareto_search, pair)])
def test_patience_outlasts_a_rerun_and_may_be_raised(search, f, tmp_path):
    options = {"seed": 1, "patience": 20, "tol": 0.02, "checkpoint": tmp_path / "search.npz"}
    whole = search(f, BOX, **options | {"checkpoint": None})
    search(f, BOX, callback=lambda result: result.nfev == whole.nfev - 7, **options)
    assert search(f, BOX, **options).nfev == search(f, BOX, **options).nfev == whole.nfev
    assert search(f, BOX, **options | {"patience": 30}).nfev >= whole.nfev + 10


@pytest.mark.parametrize(("max_time", "spent"), [(0, 1), (25, 3)])
def test_no_evaluation_starts_after_max_time(max_time, spent, monkeypatch):
    calls = []
    for module in ("call", "stopping"):
        monkeypatch.setattr(f"olshade_plugins.solve.{module}.monotonic", lambda: 10.0 * len(calls))
    result = minimize(lambda x: calls.append(x) or 0.0, BOX, max_time=max_time)
    assert result.nfev == spent and f"max_time={max_time}" in result.message


@pytest.mark.parametrize("how", ["plain", "vectorized", "workers", "front", "resumed"])
def test_without_a_budget_a_finite_space_is_tried_once_over(how, tmp_path):
    with ThreadPoolExecutor(3) as pool:
        options = {
            "vectorized": {"vectorized": True},
            "workers": {"workers": pool, "target": -1},
            "resumed": {"checkpoint": tmp_path / "search.npz"},
        }.get(how, {})
        search, f = (pareto_search, pair) if how == "front" else (minimize, lambda x: x.sum(axis=-1))
        if how == "resumed":
            search(f, FINITE, 20, seed=1, **options)
        result = search(f, FINITE, seed=1, **options)
    tried = sorted(zip(*(result.evaluations[f"x{index}"] for index in range(3)), strict=True))
    assert (
        tried == list(itertools.product(range(4), [0, 0.5, 1], [1, 2, 4])) and "exhausted" in result.message
    )


def test_under_noise_a_finite_space_is_never_exhausted():
    options = {"settings": Settings(noisy=True), "callback": lambda result: result.nfev == 12}
    assert minimize(lambda x: x[0], [Integer(0, 3)], **options).nfev == 12
