"""`Permutation` as users meet it."""

import io
import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest

from olshade_plugins import OLSHADE, Categorical, Float, Permutation, minimize, pareto_search
from olshade_plugins.core import Axes


def disorder(order):
    assert order.dtype.kind == "i" and sorted(order) == list(range(len(order)))
    return float(np.abs(order - np.arange(len(order))).sum())


def test_a_tour_of_points_on_a_circle_goes_round_it():
    places = np.exp(2j * np.pi * np.random.default_rng(0).permutation(15) / 15)
    result = minimize(
        lambda x: np.abs(places[x[0]] - places[np.roll(x[0], 1)]).sum(), [Permutation(15)], 400, seed=1
    )
    assert result.fun == pytest.approx(30 * math.sin(math.pi / 15))


def test_permutations_stand_beside_other_variables_under_a_constraint():
    bounds = {
        "fixed": Float(2, 2),
        "jobs": Permutation(6),
        "speed": Float(0, 1, step=0.125),
        "one": Permutation(1),
        "crew": Permutation(4),
        "gap": (0.0, 1.0),
        "mode": Categorical(["a", "b"]),
    }

    def cost(x):
        orders = disorder(x["jobs"]) + disorder(x["crew"]) + disorder(x["one"])
        return orders + x["speed"] + (x["gap"] - 0.3) ** 2 + (x["mode"] == "a")

    result = minimize(cost, bounds, 500, seed=1, constraints=lambda x: [1 - x["jobs"][0]])
    assert result.x["jobs"].tolist() == [1, 0, 2, 3, 4, 5]
    assert result.fun == pytest.approx(2.0, abs=0.01)


def test_a_small_space_is_searched_once_through_and_the_search_ends():
    result = minimize(lambda x: disorder(x[0]) + disorder(x[1]), [Permutation(4), Permutation(3)], seed=1)
    table = result.evaluations
    assert len({(*a, *b) for a, b in zip(table["x0"], table["x1"], strict=True)}) == result.nfev == 24 * 6


def test_two_opposed_orders_give_a_whole_front():
    def inversions(x):
        count = sum(a > b for a, b in itertools.combinations(x[0], 2))
        return count, 15 - count

    front = pareto_search(inversions, [Permutation(6)], 300, seed=1)
    assert sorted(inversions(x)[0] for x in front.x) == list(range(16))


def test_a_front_under_a_constraint_is_resumed_by_workers(tmp_path):
    def opposed(x):
        return disorder(x[0]), disorder(x[0][::-1])

    options = {"constraints": lambda x: [1 - x[0][0]], "checkpoint": tmp_path / "run.npz", "workers": 2}
    pareto_search(opposed, [Permutation(5)], 40, seed=1, **options)
    front = pareto_search(opposed, [Permutation(5)], 120, seed=1, **options)
    feasible = {opposed([np.array(order)]) for order in itertools.permutations(range(5)) if order[0]}
    best = {a for a in feasible if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in feasible)}
    assert {opposed(x) for x in front.x} == best


def test_a_vectorized_function_of_a_named_space_gets_a_matrix():
    result = minimize(
        lambda x: x["order"] @ np.arange(5), {"order": Permutation(5)}, 60, seed=1, vectorized=True
    )
    assert result.x["order"].tolist() == [4, 3, 2, 1, 0]


def test_the_table_goes_through_a_csv_file_and_no_point_of_it_is_paid_for_again():
    bounds = [Permutation(40), Float(0, 1, step=0.5)]
    first = minimize(lambda x: disorder(x[0]), bounds, 30, seed=1)
    table = pd.read_csv(io.StringIO(pd.DataFrame(first.evaluations).to_csv()))
    second = minimize(lambda x: disorder(x[0]), bounds, 10, seed=1, evaluated=table).evaluations
    assert np.array_equal(np.stack(second["x0"][:30]), np.stack(first.evaluations["x0"]))
    assert len({(*a, b) for a, b in zip(second["x0"], second["x1"], strict=True)}) == 40


def test_a_checkpoint_goes_on_as_if_it_had_not_stopped(tmp_path):
    bounds, calls = [Permutation(9), *[Categorical([0, 1, 2])] * 3], itertools.count()

    def cost(x, stop=-1):
        if next(calls) == stop:
            raise KeyboardInterrupt
        return disorder(x[0]) + sum(x[1:])

    options = {"budget": 90, "seed": 1, "checkpoint": tmp_path / "run.npz"}
    with pytest.raises(KeyboardInterrupt):
        minimize(lambda x: cost(x, 50), bounds, **options)
    resumed, whole = minimize(cost, bounds, **options), minimize(cost, bounds, 90, seed=1)
    assert np.array_equal(resumed.evaluations["value"], whole.evaluations["value"])
    with pytest.raises(ValueError, match="bounds"):
        minimize(cost, [Permutation(8), *bounds[1:]], **options)


def test_workers_that_finish_out_of_order_still_sort_across_a_pickle():
    optimizer, rng = OLSHADE([Permutation(10)], seed=1), np.random.default_rng(1)
    running = list(optimizer.ask(8))
    for told in range(400):
        candidate = running.pop(rng.integers(8))
        optimizer.tell([candidate], [disorder(candidate.x[0])])
        running += optimizer.ask(1)
        optimizer = pickle.loads(pickle.dumps(optimizer)) if told == 100 else optimizer
    assert optimizer.best.fun == 0


@pytest.mark.parametrize("wrong", [[0, 1, 1], [1, 2, 3], [0, 1], [0.5, 1, 2], "012", None, 2, [[0, 1, 2]]])
def test_a_point_that_is_no_permutation_is_refused_by_name(wrong):
    bounds = {"route": Permutation(3)}
    with pytest.raises(ValueError, match=r"x0\['route'\] is .* each of 0 to 2 once"):
        minimize(pytest.fail, bounds, 5, x0={"route": wrong})
    with pytest.raises(ValueError, match=r"'route'.* each of 0 to 2 once"):
        OLSHADE(bounds).tell([{"route": wrong}], [1.0])


def test_a_start_is_evaluated_first():
    result = minimize(lambda x: disorder(x[0]), [Permutation(3), (0, 1)], 2, x0=[(2, 0, 1), 0.5], sigma0=0.1)
    assert result.evaluations["x0"][0].tolist() == [2, 0, 1]


@pytest.mark.parametrize("n", [0, 1001, 2.5, "3"])
def test_a_size_past_the_limit_is_refused(n):
    with pytest.raises((TypeError, ValueError), match="Permutation's n"):
        Permutation(n)


def test_items_count_towards_the_limit_on_variables():
    with pytest.raises(ValueError, match="more variables than the limit"):
        OLSHADE([Permutation(1000)] * 11)


def test_every_point_of_the_cube_holds_a_permutation():
    axes = Axes.of(5, levels=[0, 3, 3, 3, 2], categorical=[0, 1, 1, 1, 0], permutations=[1])
    points = np.array([[0.1, 0.9, 0.2, 0.3, 0.7], [0.1, 0.5, 0.5, 0.5, 0.2]])
    assert axes.level_of(points).tolist() == [[2, 0, 1, 1], [0, 1, 2, 0]]
    with pytest.raises(ValueError, match="permutation at axis 3"):
        Axes.of(5, levels=3, categorical=True, permutations=[3])
