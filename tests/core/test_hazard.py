import numpy as np
import pytest

from olshade_plugins import Settings, minimize
from olshade_plugins.core import Results, State, absorb
from olshade_plugins.core.answer import answer
from olshade_plugins.core.hazard import Hazard


def share_taken_for_chance(fails, seed):
    rng, hazard, verdicts = np.random.default_rng(seed), Hazard(), []
    for point in rng.random((80, 1, 4)):
        chance = hazard.by_chance(point, failed := np.array([fails(point[0], rng)]))
        verdicts += chance[failed].tolist()
    return np.mean(verdicts[len(verdicts) // 3 :])


@pytest.mark.parametrize(
    ("fails", "low", "high"),
    [
        (lambda x, rng: rng.random() < 0.25, 0.7, 1.0),
        (lambda x, rng: x[0] + x[1] > 1.2, 0.0, 0.05),
        (lambda x, rng: x[2] > 0.6 and rng.random() < 0.8, 0.0, 0.2),
        (lambda x, rng: np.abs(x - 0.5).max() > 0.3, 0.0, 0.1),
    ],
    ids=["at random", "beyond a plane", "mostly on one side", "nearly everywhere"],
)
def test_failures_count_as_chance_only_if_the_place_does_not_predict_them(fails, low, high):
    assert low <= np.mean([share_taken_for_chance(fails, seed) for seed in range(8)]) <= high


def test_a_point_that_fails_twice_is_no_chance():
    hazard, point, failed = Hazard(), np.full((1, 3), 0.5), np.array([True])
    hazard.add(np.random.default_rng(0).random((30, 3)), np.zeros(30, bool))
    assert [hazard.by_chance(point, failed).item() for _ in range(2)] == [True, False]


@pytest.mark.parametrize("solver", ["trust_region", "cma", "quasi_newton"])
def test_crashes_at_random_do_not_keep_any_solver_from_converging(solver):
    rng, others = (
        np.random.default_rng(0),
        dict.fromkeys(["bayes", "trust_region", "cma", "coordinate_search"], False),
    )

    def crashing(x):
        return np.nan if rng.random() < 0.25 else ((np.cumsum(x - 0.3)) ** 2).sum()

    budget = 1500 if solver == "cma" else 500
    assert (
        minimize(crashing, [(0, 1)] * 4, budget, seed=1, settings=Settings(**others | {solver: True})).fun
        < 1e-8
    )


def test_an_answer_counts_the_failures_at_its_own_point():
    state, points = State.start(2, seed=1), np.array([[0.2, 0.2], [0.7, 0.7], [0.2, 0.2], [0.9, 0.1]])
    absorb(state, Results(points, np.array([1.0, 2.0, np.nan, np.nan])))
    assert answer(state).failures == 1
    assert answer(state, Results(points[:2], np.full(2, np.nan))).failures == 2
