"""The Gauss-Newton step against SciPy's solvers, and the choices between its runs."""

import numpy as np
import pytest
import scipy.optimize

from olshade_plugins.core import State
from olshade_plugins.core.archive import Entry
from olshade_plugins.core.models.residuals import ResidualModel
from olshade_plugins.core.numerics.losses import Loss
from olshade_plugins.core.ordering import score
from olshade_plugins.core.portfolio.fits import Fit
from olshade_plugins.core.portfolio.places import Places
from olshade_plugins.core.portfolio.tally import Tally
from olshade_plugins.core.solvers.gauss_newton.run import Run
from olshade_plugins.core.solvers.gauss_newton.step import Problem, free_step

RNG = np.random.default_rng(0)
MATRIX, NOISE = RNG.normal(size=(12, 3)), RNG.normal(0, 0.1, 12)


def step_for(residuals, down=-9.0, up=9.0):
    model = ResidualModel(np.eye(3), MATRIX.T)
    jacobian = model.at(np.zeros(3))[1]
    return free_step(Problem(model, residuals, jacobian, Loss(), np.full(3, down), np.full(3, up)))


@pytest.mark.parametrize("up", [9.0, 0.25])
def test_a_short_step_solves_the_linear_problem_within_the_bounds(up):
    residuals = NOISE - MATRIX @ [0.4, -0.3, 0.1]
    expected, step = scipy.optimize.lsq_linear(MATRIX, -residuals, (-9, up)), step_for(residuals, up=up)
    assert step.move == pytest.approx(expected.x, abs=1e-4)
    assert step.gain == pytest.approx(residuals @ residuals - 2 * expected.cost, rel=1e-4)


def test_a_long_step_is_the_best_on_the_regions_edge():
    residuals, ball = NOISE - MATRIX @ [4, -3, 1], {"type": "ineq", "fun": lambda x: 1 - x @ x}
    expected = scipy.optimize.minimize(
        lambda x: np.mean((residuals + MATRIX @ x) ** 2), [0] * 3, constraints=ball
    )
    assert step_for(residuals).move == pytest.approx(expected.x, abs=0.01)


def test_spare_points_keep_curvature_out_of_the_slopes():
    offsets = np.vstack([np.eye(3), -np.eye(3)])
    model = ResidualModel(offsets, offsets @ MATRIX.T + (offsets**2) @ MATRIX.T[::-1])
    assert model.at(np.zeros(3))[1] == pytest.approx(MATRIX.T, abs=1e-4)


@pytest.mark.parametrize(("merit", "grows"), [(6.0, True), (11.0, False)])
def test_the_region_grows_after_a_gain_as_predicted_and_shrinks_after_a_loss(merit, grows):
    run = Run(np.zeros(1), np.full(1, 0.01), np.full(1, 0.01))
    run.judge(merit, np.array([10.0, 4.0, 1.0, 1.0]), State.start(1).axes)
    assert run.radius > 1.5 if grows else run.radius < 0.75


def test_a_run_is_centred_on_its_least_value():
    run, values = Run(np.zeros(1), np.ones(1), np.ones(1)), np.array([4.0, 1.0, 9.0])
    run.add(np.array([[0.1], [0.2], [0.3]]), score(values), list(values[:, None] ** 0.5), np.empty((3, 0)))
    run.recentre(State.start(1).axes)
    assert run.centre == [0.2] and run.residuals[0] == [1.0]


def test_the_next_start_is_the_best_member_away_from_earlier_runs():
    state, scores = State.start(1, seed=1), score(np.array([1.0, 3.0, 2.0, 4.0]))
    population = state.run.population
    population.points, population.scores = np.array([[0.1], [0.4], [0.7], [0.9]]), scores
    state.incumbent = Entry(population.points[0], scores[0])
    starts = Fit(runs=3, found=scores[0], refined=scores[0], visited=Places(population.points[:1]))
    assert [starts.next(state, None).point.item() for _ in range(2)] == [0.7, 0.4]


def test_only_runs_from_their_own_starts_confirm_a_minimum_until_a_better_one_is_found():
    tally, here, there = Tally(), np.zeros(1), np.ones(1)
    best, worse, better = score(np.array([1.0, 2.0, 0.5]))
    for point, found, refining in [
        (here, best, True),
        (there, worse, False),
        (there, best, False),
        (here, best, True),
    ]:
        tally.count(Entry(here, best), point, found, refining)
    assert (tally.runs, tally.confirmations) == (3, 2)
    tally.count(Entry(there, better), there, better, False)
    assert (tally.runs, tally.confirmations) == (1, 1)
