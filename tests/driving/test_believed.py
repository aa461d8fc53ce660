"""What a report says of noise, and of an answer that has failed."""

import numpy as np
import pytest

from olshade_plugins import OLSHADE, Outcome, Settings, minimize, pareto_search


@pytest.mark.parametrize("retries", [0, 1])
def test_a_noisy_front_holds_evaluated_points_with_estimates_that_are_nearer_the_truth(retries):
    rng = np.random.default_rng(1)

    def truth(x):
        return np.column_stack([x[:, 0] + x[:, 1], x[:, 0] - x[:, 1]])

    def simulate(x):
        flakes = retries and rng.random() < 0.2
        return Outcome(truth(x[None])[0] + rng.normal(0, 0.1, 2) + (np.nan if flakes else 0), x[0] - 2)

    options = {"settings": Settings(noisy=True), "maximize": [False, True], "retries": retries}
    front = pareto_search(simulate, [(0, 1)] * 2, 60, seed=1, **options)
    table = front.evaluations
    assert set(map(tuple, front.x)) <= set(zip(table["x0"], table["x1"], strict=True))
    assert (
        np.abs(front.fun - truth(front.x)).mean() < 0.05
        and not np.isin(front.fun[:, 0], table["value0"]).any()
    )
    assert np.array_equal(front.constraints[:, 0], front.x[:, 0] - 2)


@pytest.mark.filterwarnings("ignore:.*cannot be its answer")
def test_under_noise_a_strays_nearest_point_is_no_answer():
    points = np.append(np.linspace(0.5, 1, 12), [-0.1, -0.2])[:, None]
    optimizer = OLSHADE([(0, 1)], seed=1, settings=Settings(noisy=True), evaluated=(points, 3 * points[:, 0]))
    optimizer.ask(3)
    assert optimizer.best.x[0] >= 0.5


def test_an_answer_that_has_itself_failed_says_so():
    results = iter([np.nan, np.nan, 0.0, 1.0])
    assert (
        "itself has failed in 2 evaluations"
        in minimize(lambda x: next(results), [(0, 1)], 4, retries=2).message
    )
    optimizer = OLSHADE([(0, 1)])
    optimizer.tell([[0.5], [0.7]], [0.0, np.nan])
    assert "itself" not in optimizer.best.message
    optimizer.tell([[0.5]], [np.nan])
    assert "itself has failed in 1 evaluation." in optimizer.best.message
