"""Under noise, a few results are pooled through a model."""

import numpy as np
import pytest

from olshade_plugins import Settings, minimize
from olshade_plugins.core import Results, State, absorb
from olshade_plugins.core.answer import answer, believed_front

NOISY = Settings(noisy=True)


def bowl(points, centre=0.3):
    return ((points - centre) ** 2).sum(axis=-1)


def told(points, values, **more):
    state = State.start(points.shape[1], seed=1, settings=NOISY, objectives=values[0].size)
    absorb(state, Results(points, values, **more))
    return state


def test_the_answer_is_not_a_lucky_result_among_poor_neighbours():
    points = np.linspace(0, 1, 41)[:, None]
    values = bowl(points) + np.random.default_rng(0).normal(0, 0.05, 41)
    values[28] = -0.12  # At 0.7, where the true value is 0.16.
    assert values.argmin() == 28 and abs(answer(told(points, values)).point.item() - 0.3) < 0.15


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_two_standard_errors_hold_the_true_value_about_as_often_as_they_should(unit):
    misses = []
    for rng in map(np.random.default_rng, range(30)):
        points = rng.random((40, 2))
        found = answer(told(points, unit * (5 + bowl(points) + rng.normal(0, 0.05, 40))))
        misses.append((found.value - unit * (5 + bowl(found.point))) / found.standard_error)
    assert np.mean(np.abs(misses) < 2) >= 0.85 and np.std(misses) > 0.5


def test_a_noisy_constraint_is_judged_by_its_neighbours():
    points, rng = np.linspace(0, 1, 41)[:, None], np.random.default_rng(0)
    limits = points - 0.5 + rng.normal(0, 0.15, (41, 1))
    limits[28] = -0.01  # At 0.7 it only seems to be met.
    found = answer(told(points, -points[:, 0], constraints=limits))
    assert 0.3 < found.point.item() <= 0.55 and not found.violation


def test_a_short_study_repeats_no_point():
    rng, seen = np.random.default_rng(0), set()
    result = minimize(
        lambda x: seen.add(tuple(x)) or bowl(x) + rng.normal(0, 0.05),
        [(0, 1)] * 3,
        40,
        seed=1,
        settings=NOISY,
    )
    assert len(seen) == 40 and tuple(result.x) in seen and 0 < result.standard_error < 0.05


def test_a_pooled_front_lies_nearer_to_the_true_one_than_the_lucky_results_do():
    rng = np.random.default_rng(0)
    points = rng.random((120, 2))
    truth = np.column_stack([bowl(points, 0.2), bowl(points, 0.8)])
    state = told(points, truth + rng.normal(0, 0.1, truth.shape))
    numbers, values = believed_front(state)
    lucky = state.front.points
    assert (
        np.abs(np.diff(points[numbers])).mean() < 0.7 * np.abs(np.diff(lucky)).mean()
    )  # The front is x0 = x1.
    assert np.abs(values - truth[numbers]).mean() < 0.04
