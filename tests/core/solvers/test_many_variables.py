"""What BFGS and CMA-ES keep in place of a dense matrix."""

import numpy as np
import pytest

from olshade_plugins import Settings, minimize
from olshade_plugins.core import Results, State, search
from olshade_plugins.core.solvers.bfgs.limited import Memory
from olshade_plugins.core.solvers.cma import low_rank

RNG = np.random.default_rng(0)
FAR = np.full(6, np.inf)


def test_the_two_loops_give_the_step_of_the_dense_update():
    hessian, memory = np.cov(RNG.normal(size=(6, 20))), Memory.empty(np.ones(6))
    for step in (steps := RNG.normal(size=(4, 6))):
        memory = memory.updated(step, hessian @ step)
    inverse, gradient = np.diag(memory.diagonal), RNG.normal(size=6)
    for step in steps:  # Nocedal and Wright's equation 6.17.
        turn = np.eye(6) - np.outer(step, hessian @ step) / (step @ hessian @ step)
        inverse = turn @ inverse @ turn.T + np.outer(step, step) / (step @ hessian @ step)
    assert memory.step(gradient, -FAR, FAR) == pytest.approx(-inverse @ gradient)


def test_a_variable_that_its_bound_holds_does_not_move():
    step = Memory.empty(np.ones(3)).step(np.array([1.0, -1.0, 1.0]), np.array([0.0, 0.0, -1.0]), np.ones(3))
    assert step.tolist() == [0.0, 1.0, -1.0]


def test_a_gradient_of_thousands_of_variables_goes_out_in_portions_and_leads_down():
    best = RNG.uniform(0.2, 0.8, 1200)
    engine, sizes = (
        search(state := State.start(1200, budget=5000, seed=1, settings=Settings(coordinate_search=False))),
        [],
    )
    batch = next(engine)
    while state.told < 3500:
        sizes.append(len(batch.points))
        batch = engine.send(Results(batch.points, ((batch.points - best) ** 2).sum(axis=1), batch.tickets))
    assert max(sizes) < 600 and state.best_value < 1e-3 * ((0.5 - best) ** 2).sum()


def test_no_batch_at_the_limit_of_variables_takes_more_than_40_megabytes():
    engine = search(state := State.start(10_000, budget=100_000, seed=1))
    batch, sizes = next(engine), []
    while state.told < 1000:
        sizes.append(batch.points.nbytes)
        batch = engine.send(Results(batch.points, ((batch.points - 0.3) ** 2).sum(axis=1), batch.tickets))
    assert state.solvers["coordinate search"].lines.additive and max(sizes) <= 40e6


def test_whitening_undoes_the_stretching_along_the_paths():
    paths, steps = 3 * RNG.normal(size=(4, 30)), RNG.normal(size=(5, 30))
    assert low_rank.whitened(low_rank.stretched(steps, paths), paths) == pytest.approx(steps)


def test_a_mean_that_keeps_moving_one_way_stretches_the_samples_that_way_alone():
    paths, (along, across) = low_rank.no_paths(200), np.eye(200)[:2]
    for _ in range(100):
        paths = low_rank.followed(paths, 2 * along, 20)
    lengths = np.linalg.norm(low_rank.stretched(np.array([along, across]), paths), axis=1)
    assert lengths[0] > 3 and lengths[1] == 1


def test_fewer_evaluations_than_variables_still_beat_the_centre():
    best = RNG.uniform(0.1, 0.9, 200)
    assert (
        minimize(lambda x: ((x - best) ** 2).sum(), [(0, 1)] * 200, 180, seed=1).fun
        < 0.85 * ((0.5 - best) ** 2).sum()
    )
