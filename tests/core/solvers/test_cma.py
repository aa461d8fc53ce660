"""CMA-ES's samples and update, against Hansen's tutorial and what theory says of their outcome."""

import numpy as np
import pytest

from olshade_plugins.core.cube.axes import Axes
from olshade_plugins.core.ordering import score, value_of
from olshade_plugins.core.portfolio.solver import Start
from olshade_plugins.core.solvers.cma.averaging import Course
from olshade_plugins.core.solvers.cma.distribution import learn, new_distribution, sample
from olshade_plugins.core.solvers.cma.solver import CMAES
from tests.core.turns import begin, knowing, run

AXES, SIZE, STEP_SIZE = Axes.of(10), 40, 1e-4


def decades_grown_on_noise_alone(seed):
    rng, distribution = np.random.default_rng(seed), new_distribution(SIZE, np.full(10, 0.5), AXES)
    distribution.step_sizes[:] = STEP_SIZE
    for _ in range(100):
        learn(
            distribution,
            sample(distribution, SIZE, AXES, rng),
            score(rng.random(SIZE)),
            AXES,
            0.0,
            noisy=True,
        )
    return np.log10(distribution.step_sizes / STEP_SIZE).mean()


def test_ranks_that_noise_alone_decides_do_not_shrink_the_step_size():
    assert abs(np.mean([decades_grown_on_noise_alone(seed) for seed in range(8)])) < 0.6


def evolved(function, generations, axes, size=12, tolerance=0.0):
    rng, distribution = np.random.default_rng(0), new_distribution(size, np.full(axes.dimension, 0.5), axes)
    distribution.step_sizes[:] = 0.01
    for _ in range(generations):
        points = sample(distribution, size, axes, rng)
        assert learn(distribution, points, score(function(points)), axes, tolerance, noisy=False)
    return distribution


def covariance_of(distribution):
    return distribution.correlation * np.outer(distribution.step_sizes, distribution.step_sizes)


def test_samples_come_in_mirrored_pairs_at_right_angles():
    distribution = new_distribution(SIZE, np.full(10, 0.5), AXES)
    distribution.step_sizes[:] = STEP_SIZE
    steps = (sample(distribution, 20, AXES, np.random.default_rng(0)) - 0.5) / STEP_SIZE
    directions = steps / np.linalg.norm(steps, axis=1, keepdims=True)
    assert directions @ directions.T == pytest.approx(np.kron(np.eye(10), [[1, -1], [-1, 1]]), abs=1e-9)


@pytest.mark.parametrize(("tolerance", "order"), [(0.0, [4, 5, 0]), (0.5, [2, 4, 5])])
def test_any_results_make_a_generation_whose_better_half_gives_the_mean(tolerance, order):
    points, distribution = (
        np.random.default_rng(0).random((6, 10)),
        new_distribution(6, np.full(10, 0.5), AXES),
    )
    scores = score(np.array([4, np.nan, 1, 5, 2, 3]), np.array([0, 0, 0.1, 0, 0, 0]))
    assert not learn(distribution, points[:5], scores[:5], AXES, tolerance, noisy=False)
    assert learn(distribution, points[5:], scores[5:], AXES, tolerance, noisy=False)
    assert distribution.mean == pytest.approx(np.average(points[order], 0, np.log(3.5 / np.arange(1, 4))))


def test_the_step_size_grows_on_a_slope_and_shrinks_round_a_minimum():
    axes = Axes.of(4, low=-np.inf, high=np.inf)
    assert evolved(lambda points: points.sum(axis=1), 15, axes).step_sizes.min() > 0.1
    assert evolved(lambda points: ((points - 0.5) ** 2).sum(axis=1), 15, axes).step_sizes.max() < 0.001


def test_the_covariance_becomes_the_inverse_hessian_and_the_samples_have_it():
    axes, turn = Axes.of(4), np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0] * [1, 5, 20, 100]
    distribution = evolved(lambda points: (((points - 0.5) @ turn) ** 2).sum(axis=1), 50, axes)
    covariance = covariance_of(distribution)
    assert np.linalg.cond(turn.T @ covariance @ turn) < 10  # It began at 10,000.
    white = (
        sample(distribution, 8000, axes, np.random.default_rng(0)) - distribution.mean
    ) @ np.linalg.cholesky(np.linalg.inv(covariance))
    assert np.cov(white.T) == pytest.approx(np.eye(4), abs=0.07)


def test_an_integer_keeps_its_neighbours_in_reach_while_a_float_converges():
    axes = Axes.of(2, levels=[0, 11])
    distribution = evolved(lambda points: ((axes.snap(points) - 0.5) ** 2).sum(axis=1), 40, axes)
    floats, integers = sample(distribution, 1000, axes, np.random.default_rng(0)).T
    assert np.ptp(floats) < 1e-4 and set(np.floor(11 * integers)) >= {4, 5, 6}


def test_a_run_ends_at_the_minimum_and_never_forecasts_more_than_it_reaches():
    context, forecasts = knowing([[0.9, 0.9]], [9.0]), []
    solver = begin(CMAES(), context)
    while not solver.status(context).converged and context.told < 2000:
        best = run(solver, context, lambda points: 1 + ((points - 0.3) ** 2).sum(axis=1), 1)
        forecasts.append(solver.status(context).forecast)
    assert context.told < 1000 and best.point == pytest.approx(0.3, abs=1e-5)
    assert 0.999 < max(forecasts) <= value_of(best.score)


def test_a_run_takes_the_scale_of_its_start_and_a_larger_generation_for_a_larger_budget():
    context, scale = knowing([[0.5, 0.5]], [1.0]), np.array([1e-3, 1e-5])
    short, long = (
        begin(CMAES(), context, Start(np.array([0.1, 0.2]), scale=scale, budget=budget)).distribution
        for budget in (0, 5000)
    )
    assert (short.mean.tolist(), short.step_sizes.tolist()) == ([0.1, 0.2], scale.tolist())
    assert 6 <= short.size <= 8 and 5 * short.size < long.size < 5000 / 10


@pytest.mark.parametrize(("level", "least", "most"), [(0, 0, 0), (24, 24, 32)])
def test_generations_are_averaged_only_since_their_results_stopped_falling(level, least, most):
    course = Course()
    for median in score(np.r_[100:10:-2, np.resize([0, 1, 1, 0], level)].astype(float)):
        course.record(np.zeros(2), median)
    assert least <= course.level_stretch() <= most
