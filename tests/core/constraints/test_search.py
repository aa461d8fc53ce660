"""Whole searches under constraints, in the forms that users return them."""

import numpy as np
import pytest

from olshade_plugins import OLSHADE, Integer, Settings, minimize
from olshade_plugins.core import Axes
from olshade_plugins.core.constraints.repair import repair

pytestmark = pytest.mark.filterwarnings("error")

BOX = [(-4, 5)] * 4
TARGET = np.array([3.0, 3.0, 2.0, -1.0])
# The disc holds (x0, x1) at (1, 1), and the line holds (x2, x3) at (1.5, -1.5).
OPTIMUM = 8.5


def distance(x):
    return float(((x - TARGET) ** 2).sum())


def disc(x):
    return x[0] ** 2 + x[1] ** 2 - 2


def line(x):
    return x[2] + x[3]


def mostly_within(gap, budget, constraints, function=distance, bounds=BOX, optimum=OPTIMUM):
    """Whether two of three runs come within a relative gap of the optimum."""

    def arrives(seed):
        run = minimize(
            function, bounds, budget, seed=seed, constraints=constraints, target=optimum * (1 + gap)
        )
        return not run.violation and run.fun == pytest.approx(optimum, rel=gap)

    first = arrives(0)
    return first if first == arrives(1) else arrives(2)


@pytest.mark.parametrize(
    ("constraints", "budget", "gap"),
    [
        (lambda x: [disc(x), line(x)], 100, 1e-4),
        (lambda x: [1e-3 * disc(x), 1e3 * line(x)], 100, 1e-4),
        (lambda x: [disc(x), line(x) - 1e-4, -line(x) - 1e-4], 100, 1e-4),
        (lambda x: [disc(x), abs(line(x)) - 1e-4], 200, 1e-3),
        (lambda x: [max(disc(x), 0), max(line(x), 0)], 200, 1e-3),
        (lambda x: [disc(x) > 0, line(x) > 0], 250, 2e-2),
        (lambda x: [disc(x), line(x), *[-1.0] * int(x[0] * 1e6 % 3)], 100, 1e-4),
        (lambda x: [float(f"{value:.5g}") for value in (disc(x), line(x))], 100, 1e-4),
        (lambda x: [disc(x), line(x), 1 / (x[0] + 4 + 1e-9) - 5], 100, 1e-4),
    ],
    ids=["plain", "units", "pair", "absolute", "clipped", "flags", "varying number", "rounded", "pole"],
)
def test_two_active_constraints_are_followed(constraints, budget, gap):
    assert mostly_within(gap, budget, constraints)


def test_failures_in_part_of_the_box_do_not_stop_it():
    assert mostly_within(
        1e-4, 150, lambda x: [disc(x), line(x)], lambda x: np.nan if x[0] < 0.5 else distance(x)
    )


def test_an_optimum_on_the_edge_of_the_failures_is_approached():
    assert mostly_within(0.01, 300, None, lambda x: np.nan if x.sum() > 3 else distance(x), optimum=4.0)


def test_integers_take_part():
    # With x2 and x3 whole, (1, -1) and (2, -2) are best, each at a distance of 1.
    bounds = [*BOX[:2], Integer(-4, 5), Integer(-4, 5)]
    assert mostly_within(1e-3, 150, lambda x: [disc(x), line(x)], bounds=bounds, optimum=9.0)


def test_a_system_of_equations_is_solved_under_a_constant_objective():
    def pairs(x):
        errors = np.array([disc(x), line(x) - 1, x[0] * x[2] - 0.5])
        return np.append(errors, -errors) - 1e-6

    assert minimize(lambda x: 0.0, BOX, 150, seed=1, constraints=pairs).success


def test_late_results_still_lead_to_the_optimum():
    optimizer, rng = OLSHADE(BOX, seed=1), np.random.default_rng(0)
    running = optimizer.ask(8)
    for _ in range(250):
        candidate = running.pop(rng.integers(8))
        optimizer.tell(candidate, distance(candidate.x), [disc(candidate.x), line(candidate.x)])
        running += optimizer.ask(1)
    assert optimizer.best.success and optimizer.best.fun == pytest.approx(OPTIMUM, rel=1e-3)


def test_repair_moves_only_the_trials_beyond_a_wall_and_not_far():
    rng = np.random.default_rng(0)
    known, trials = rng.random((2, 40, 3))
    results = known, known.sum(axis=1, keepdims=True) - 1.5
    repaired, outside = repair(*results, 0.2 + 0.6 * trials, Axes.of(3)), trials.sum(axis=1) > 1.5
    assert np.array_equal(repaired[~outside], 0.2 + 0.6 * trials[~outside])
    assert outside.any() and repaired[outside].sum(axis=1) == pytest.approx(1.45, abs=0.05)


def test_repair_leaves_trials_alone_when_the_model_predicts_nothing():
    rng = np.random.default_rng(0)
    results = rng.random((40, 3)), 1 + rng.standard_normal((40, 1))
    trials = rng.random((10, 3))
    assert np.array_equal(repair(*results, trials, Axes.of(3)), trials)


def test_repair_lets_the_other_solvers_meet_an_equality():
    def feasible(**settings):
        seen = []
        pair = lambda x: seen.append(abs(line(x)) <= 1e-4) or [line(x) - 1e-4, -line(x) - 1e-4]  # noqa: E731
        for seed in range(1, 4):
            minimize(
                distance, BOX, 200, seed=seed, constraints=pair, settings=Settings(step=False, **settings)
            )
        return sum(seen) / 3

    assert feasible() > 50 > feasible(repair=False)
