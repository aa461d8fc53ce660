import numpy as np
import pytest

from olshade_plugins import OLSHADE, Settings, minimize
from olshade_plugins.core.numerics.subproblems import minimum_in_box
from olshade_plugins.core.solvers.bfgs import metric, stencil

DIMENSION = 30
BOX = [(-5, 5)] * DIMENSION
ROTATION = np.linalg.qr(np.random.default_rng(0).standard_normal((DIMENSION, DIMENSION)))[0]


def valley(x):
    return np.logspace(0, 3, DIMENSION) @ (ROTATION @ (x - 1.3)) ** 2


def test_an_update_makes_the_metric_explain_the_last_step():
    start, (step, change) = np.diag([1.0, 2.0, 0.5]), np.array([[1.0, 0.5, -1.0], [2.0, 0.1, -3.0]])
    updated = metric.updated(start, step, change, first=False)
    assert updated @ updated.T @ change == pytest.approx(step)
    assert metric.updated(start, step, -change, first=False) is start


def test_a_step_that_meets_a_bound_is_the_minimum_along_it():
    hessian, gradient = np.array([[2.0, 1.0], [1.0, 2.0]]), np.array([-6.0, 0.0])
    root = np.linalg.cholesky(np.linalg.inv(hessian))
    assert minimum_in_box(root, gradient, np.full(2, -9.0), np.full(2, 9.0)) == pytest.approx([4, -2])
    assert minimum_in_box(root, gradient, np.full(2, -9.0), np.full(2, 1.0)) == pytest.approx([1, -0.5])


def test_probes_in_a_corner_stay_inside_and_measure_the_gradient():
    gradient, down, up = np.array([1.0, -2.0, 3.0]), np.array([0.0, -1.0, -0.5]), np.array([1.0, 0.0, 0.5])
    probes = stencil.new_stencil(np.tril(np.ones((3, 3))), 1e-4, down, up)
    assert ((probes.offsets >= down - 1e-15) & (probes.offsets <= up + 1e-15)).all()
    probes.changes = probes.offsets @ gradient
    assert stencil.gradient_of(probes, curved=False) == pytest.approx(gradient)


def test_a_narrow_valley_of_many_variables_is_solved_in_a_hundred_gradients():
    assert minimize(valley, BOX, 100 * DIMENSION, seed=1, target=1e-8).fun <= 1e-8


def test_many_workers_that_finish_out_of_order_still_descend():
    optimizer, rng = OLSHADE(BOX, 4000, seed=1), np.random.default_rng(0)
    running = list(optimizer.ask(32))
    for _ in range(4000):
        candidate = running.pop(rng.integers(32))
        optimizer.tell(candidate, value := valley(candidate.x))
        if value < 1:
            break
        running += optimizer.ask()
    assert optimizer.best.fun < 1  # A random point is near 50,000.


def test_on_a_staircase_it_gives_way_to_the_other_solvers():
    def best(**settings):
        stairs = lambda x: (np.round(x - 1.3) ** 2).sum()  # noqa: E731
        return minimize(stairs, BOX, 1500, seed=1, settings=Settings(**settings)).fun

    assert best() <= best(quasi_newton=False) + 2
