"""`known_constraints`, outside which the objective is never called."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from olshade_plugins import (
    OLSHADE,
    Categorical,
    Float,
    Integer,
    Linear,
    Outcome,
    Permutation,
    Settings,
    minimize,
    pareto_search,
)
from tests.known.running import bowl, run

pytestmark = pytest.mark.filterwarnings("error")


def in_disc(x):
    return x[0] ** 2 + x[1] ** 2 - 1


@pytest.mark.parametrize(
    "options",
    [
        {"preset": "paper"},
        {"workers": ThreadPoolExecutor(3)},
        {"settings": Settings(noisy=True)},
        {"search": pareto_search},
    ],
    ids=["paper", "workers", "noisy", "front"],
)
def test_no_call_breaks_them_in_any_kind_of_search(options):
    def function(x):
        return [bowl(x), bowl(-x)] if "search" in options else bowl(x)

    known = [Linear([[1, 1, 1, 0, 0], [0, 0, 0, 1, -1]], [1, 1], [1, np.inf]), in_disc]
    result, seen = run(function, [(-3, 3)] * 3 + [Integer(0, 5)] * 2, known, x0=[3, 3, 3, 0, 5], **options)
    assert np.abs(seen[:, :3].sum(axis=1) - 1).max() < 1e-13 and (seen[:, 3] > seen[:, 4]).all()
    assert in_disc(seen.T).max() <= 0 and result.success and len(seen) == result.nfev == 60


SYSTEMS = {
    "logs": ([Float(1e-6, 10, log=True)] * 3, [1, 2, 3], 1, 1),
    "log integers": ([Integer(1, 1000, log=True)] * 3, [1, 1, 1], 500, 500),
    "steps": ([Float(0, 1, step=0.05)] * 4, [1, 1, 1, 1], 1, 1),
    "coins": ([Integer(0, 40)] * 4, [6, 10, 15, 4], 301, 301),
    "ten of sixty bits": ([Integer(0, 1)] * 60, [1] * 60, 10, 10),
    "an assignment": (
        [Integer(0, 1)] * 25,
        [*np.kron(np.eye(5), [1] * 5), *np.kron([1] * 5, np.eye(5))],
        1,
        1,
    ),
    "switches": (
        [Integer(0, 1)] * 2 + [(0, 5)] * 2,
        [[-5, 0, 1, 0], [0, -5, 0, 1], [1, 1, 0, 0]],
        None,
        [0, 0, 1],
    ),
    "wide bounds": ([(0, 1e9)] * 3, [1, 1, 1], None, 1),
    "far from the origin": (
        [(1e6, 1e6 + 1)] * 3,
        [[0.1, 0.1, 0], [-0.3, -0.3, 0]],
        None,
        [200000.1, -600000.3],
    ),
    "a fixed variable": ([(0.1, 0.1), (0.2, 0.2), (0, 1)], [[1, 1, 0], [1, 0, 1]], [0.3, 0.5], [0.3, 1]),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_linear_constraints_are_met_by_construction_at_distinct_points(name):
    bounds, *rows = SYSTEMS[name]
    result, seen = run(bowl, bounds, linear := Linear(*rows), 30)
    values, rounding = seen @ linear.A.T, 1e-13 * np.abs(seen) @ np.abs(linear.A).T
    assert (linear.lower - rounding <= values).all() and (values <= linear.upper + rounding).all()
    assert result.success and len(np.unique(seen, axis=0)) == 30


def test_an_inequality_holds_exactly_in_the_users_own_arithmetic():
    result, seen = run(bowl, [Float(1e-3, 1, log=True), (0, 1)], Linear([0.7, 0.1], upper=0.3), 80)
    assert (0.7 * seen[:, 0] + 0.1 * seen[:, 1] <= 0.3).all() and result.x == pytest.approx(
        [0.3, 0.9], abs=1e-3
    )


@pytest.mark.parametrize(
    ("known", "optimum"),
    [
        (in_disc, [0.5**0.5] * 2),
        (lambda x: in_disc((x + 3) * 1000), [-3 + 0.5**0.5 / 1000] * 2),
        (lambda x: [in_disc(x) - 1e-3, -in_disc(x) - 1e-3], [0.5005**0.5] * 2),
        (lambda x: np.nan if x[0] > 0 else -1, [0, 1]),
    ],
    ids=["disc", "speck", "ring", "undefined"],
)
def test_a_cheap_function_holds_and_its_boundary_is_reached(known, optimum):
    result, seen = run(bowl, [(-5, 5)] * 2, known, 120)
    assert all(np.max(known(x)) <= 0 for x in seen)
    assert result.fun == pytest.approx(bowl(np.array(optimum)), abs=0.02)


def test_named_variables_with_categories_and_a_permutation():
    space = {"kind": Categorical(["a", "b"]), "order": Permutation(4), "p": (0, 1), "q": (0, 1)}
    known = [
        Linear({"p": 1, "q": 1}, 1, 1),
        lambda x: [x["p"] - 0.3 if x["kind"] == "a" else -1, x["order"][0] - 1],
    ]
    result, seen = run(lambda x: (x["kind"] == "b") - x["p"] - x["order"][0], space, known, 80)
    assert all(abs(x["p"] + x["q"] - 1) < 1e-13 and max(known[1](x)) <= 0 for x in seen)
    assert result.fun == pytest.approx(-1.3, abs=0.02)


def test_each_function_has_its_own_copy_of_a_point_and_may_return_one_array_again():
    answer = np.empty(1)

    def spoiling(x):
        answer[0] = x[1] - 0.5
        x[0][:], x[1] = 0, 0.0
        return answer

    known = [spoiling, lambda x: [0.2 - x[1], 1 - x[0][0]]]
    result = minimize(lambda x: -x[1], [Permutation(3), (0, 1)], 30, seed=1, known_constraints=known)
    orders, shares = result.evaluations["x0"], result.evaluations["x1"]
    assert all(sorted(order) == [0, 1, 2] and order[0] for order in orders)
    assert 0.2 <= shares.min() < shares.max() <= 0.5


def test_vectorized_functions_take_all_rows():
    result = minimize(
        lambda x: x.sum(axis=1),
        [(-5, 5)] * 2,
        80,
        seed=1,
        vectorized=True,
        known_constraints=lambda x: in_disc(x.T),
    )
    assert result.fun == pytest.approx(-(2**0.5), abs=0.01)


def test_the_table_and_the_result_hold_only_the_other_constraints_even_under_noise():
    rng, noisy = np.random.default_rng(0), Settings(noisy=True)
    result, _ = run(
        lambda x: Outcome(bowl(x) + rng.normal(0, 0.01), -7.0), [(-5, 5)] * 2, in_disc, settings=noisy
    )
    assert result.constraints.tolist() == [-7] and "constraint1" not in result.evaluations


def test_a_start_inside_is_evaluated_as_it_is_and_an_earlier_result_outside_is_no_answer():
    earlier = [[1.0, 1.0]], [0.0]
    result, seen = run(
        bowl, [(-5, 5)] * 2, [in_disc, Linear([1, 1], upper=1)], 5, x0=[0.3, 0.7], evaluated=earlier
    )
    assert seen[0].tolist() == [0.3, 0.7] and result.success and result.fun > 0.4


@pytest.mark.parametrize(
    ("known", "message"),
    [
        (Linear([1, 1, 0, 0], lower=30), "no solution"),
        (Linear([2, 2, 0, 0], 3, 3), "no solution"),
        (lambda x: 1 + x[2] ** 2, "No point was found"),
        (Linear([1, 1], upper=1), "2 columns, and there are 4"),
        (Linear({"a": 1}, upper=1), "'a', which is not among"),
        (Linear([0, 0, 0, 1], upper=1), "no float or integer"),
        ([in_disc, 3], "holds 3"),
        (lambda x: [-1] * int(x[0]), "must not change"),
        (lambda x: None, "must be real numbers"),
    ],
)
def test_what_cannot_be_met_or_read_is_refused_before_any_evaluation(known, message, monkeypatch):
    monkeypatch.setattr("olshade_plugins.known.gate._SAMPLES", 20)
    with pytest.raises((TypeError, ValueError), match=message):
        run(pytest.fail, [Integer(0, 9), Integer(0, 9), (0, 1), Categorical(["a", "b"])], known)


@pytest.mark.parametrize("rows", [([1, np.nan], 0), ([1, 1],), ([1, 1], 2, 1), ([1, 1], [0, 0]), ([], 0)])
def test_a_linear_that_makes_no_sense_is_refused(rows):
    with pytest.raises(ValueError, match=r"finite|limit|each of 1 rows"):
        Linear(*rows)


def test_true_and_false_come_with_a_warning_since_true_forbids():
    with pytest.warns(UserWarning, match="forbidden"):
        _, seen = run(bowl, [(-5, 5)] * 2, lambda x: x[0] > 0, 20)
    assert seen[:, 0].max() <= 0


def test_a_checkpoint_goes_on_alike_and_notices_other_constraints(tmp_path):
    problem, path = (bowl, [(-5, 5)] * 3, [in_disc, Linear([1, 1, 1], 1, 1)], 40), tmp_path / "run.npz"
    first = run(*problem, checkpoint=path, callback=lambda result: result.nfev == 17)[1]
    assert np.array_equal([*first, *run(*problem, checkpoint=path)[1]], run(*problem)[1])
    with pytest.raises(ValueError, match="known_constraints"):
        run(*problem[:2], [in_disc, Linear([1, 1, 1], 2, 2)], checkpoint=path)


@pytest.mark.parametrize("search", [minimize, pareto_search])
def test_a_checkpoint_whose_answer_a_changed_function_forbids_is_refused(search, tmp_path):
    function, options = np.sum if search is minimize else list, {"checkpoint": tmp_path / "run.npz"}
    run(function, [(0, 1)] * 2, lambda x: 0.2 - x[0], 20, search, **options)
    with pytest.raises(ValueError, match="known_constraints forbids its best"):
        run(function, [(0, 1)] * 2, lambda x: 0.9 - x[0], 25, search, **options)
    assert run(function, [(0, 1)] * 2, lambda x: 0.1 - x[0], 25, search, **options)[0].nfev == 25


def test_an_earlier_mixture_counts_with_the_digits_that_a_spreadsheet_keeps_but_not_with_fewer():
    earlier = [[0.333333333] * 3, [0.333] * 3], [-1.0, -2.0]
    result, seen = run(bowl, [(0, 1)] * 3, Linear([1, 1, 1], 1, 1), 20, evaluated=earlier)
    assert result.fun == -1 and result.success and seen.sum(axis=1) == pytest.approx(1, abs=1e-14)
    assert np.flatnonzero(result.evaluations["violation"]).tolist() == [1]


def test_a_linear_among_the_other_constraints_is_sent_here():
    with pytest.raises(TypeError, match="as known_constraints"):
        minimize(bowl, [(0, 1)] * 10, constraints=Linear([1] * 10, 1, 1))


def test_a_pickled_optimizer_goes_on_alike_within_them():
    def points(copied):
        known, seen = [in_disc, Linear([0, 0, 1, 1], 5, 5)], []
        optimizer = OLSHADE([(-5, 5)] * 2 + [Integer(0, 9)] * 2, seed=1, known_constraints=known)
        for _ in range(8):
            candidates = optimizer.ask(3)
            optimizer = copied(optimizer)
            optimizer.tell(candidates, [bowl(each.x) for each in candidates])
            seen += [each.x for each in candidates]
        return np.array(seen)

    seen = points(lambda optimizer: pickle.loads(pickle.dumps(optimizer)))
    assert np.array_equal(seen, points(lambda optimizer: optimizer))
    assert in_disc(seen.T).max() <= 0 and set(seen[:, 2:].sum(axis=1)) == {5}
