"""Known constraints that leave few points: each is tried before any is repeated."""

import math

import numpy as np
import pytest

from olshade_plugins import Categorical, Float, Integer, Linear, Permutation
from tests.known.running import bowl, run

DIGIT = Integer(0, 9)
# The variables, the constraints, the number of allowed points, and a start.
LISTED = {
    "a sum": ([DIGIT] * 6, Linear([1] * 6, upper=2), math.comb(8, 2), None),
    "a function": ([Integer(0, 5)] * 3, lambda x: abs(x.sum() - 5), math.comb(7, 2), None),
    "ascending": ([Integer(0, 7)] * 7, Linear(np.diff(np.eye(7), axis=0), lower=1), 8, None),
    "wide": ([Integer(0, 10**9)] * 2 + [Categorical([5, 6])], Linear([1, 1, 0], upper=3), 10 * 2, None),
    "logs": ([Integer(1, 10**4, log=True)] * 2, Linear([1, 1], 20, 20), 19, None),
    "steps": ([Float(0, 50, step=0.1)] * 3, Linear([1, 1, 1], 0.4, 0.4), math.comb(6, 2), None),
    "an order too": ([Permutation(3), *[Integer(0, 999)] * 2], Linear([0, 1, 1], 2, 2), 6 * 3, None),
    "both kinds": ([DIGIT] * 8, [Linear([1] * 8, 2, 2), lambda x: x.max() - 1], math.comb(8, 2), None),
    "a needle": ([DIGIT] * 4, lambda x: float(x.tolist() not in ([3, 1, 4, 1], [5, 9, 2, 6])), 2, None),
}
TOO_LARGE_TO_LIST = {
    "digits": ([DIGIT] * 7, lambda x: abs(x.sum() - 2), math.comb(8, 2), None),
    "swaps": ([Permutation(9)], lambda x: (x[0] != range(9)).sum() - 2, 1 + 36, [range(9)]),
}


@pytest.mark.parametrize("name", LISTED)
def test_without_a_budget_each_allowed_point_is_tried_once(name):
    bounds, known, count, start = LISTED[name]
    result, seen = run(bowl, bounds, known, None, x0=start)
    assert len(seen) == len(np.unique(seen, axis=0)) == count and f"all of its {count} " in result.message


@pytest.mark.parametrize("name", TOO_LARGE_TO_LIST)
def test_points_that_cannot_be_listed_are_all_found_but_not_called_all(name):
    bounds, known, count, start = TOO_LARGE_TO_LIST[name]
    result, seen = run(bowl, bounds, known, None, x0=start)
    assert len(np.unique(seen[:count], axis=0)) == count >= len(seen) - 1
    assert "no untried point was found" in result.message.lower()


@pytest.mark.parametrize("known", [Linear([1, 1], upper=5), lambda x: x.sum() - 5], ids=["row", "function"])
@pytest.mark.parametrize("cut", [9, 24])
def test_a_resumed_run_is_the_unbroken_one_even_past_the_last_point(known, cut, tmp_path):
    problem, path = (bowl, [Integer(0, 600)] * 2, known, 30), tmp_path / "run.npz"
    first = run(*problem, checkpoint=path, callback=lambda result: result.nfev == cut)[1]
    whole = run(*problem)[1]
    assert np.array_equal([*first, *run(*problem, checkpoint=path)[1]], whole)
    assert len(np.unique(whole[:21], axis=0)) == 21
