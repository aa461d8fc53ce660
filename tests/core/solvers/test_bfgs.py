import numpy as np
import pytest

from olshade_plugins import OLSHADE, Settings, minimize
from olshade_plugins.core.numerics.subproblems import minimum_in_box
from olshade_plugins.core.solvers.bfgs import line_search, metric, stencil
from olshade_plugins.core.solvers.bfgs.limited import Memory
from olshade_plugins.core.solvers.bfgs.solver import BFGS
from tests.core.turns import begin, knowing, run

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


def test_alone_it_follows_kinks_to_the_minimum():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]

    def kinked(points):
        return np.abs((points - 0.3) @ turn) @ [1, 2, 3, 4]

    context = knowing(start := np.full((1, 4), 0.8), kinked(start))
    assert kinked(run(begin(BFGS(), context), context, kinked, 600).point) < 1e-3


def test_the_limited_memory_step_is_that_of_the_dense_update():
    rng = np.random.default_rng(0)
    root, memory = rng.normal(size=(5, 5)), Memory.empty(np.ones(5))
    hessian, steps = root @ root.T + np.eye(5), rng.normal(size=(3, 5))
    for step in steps:
        memory = memory.updated(step, hessian @ step)
    assert memory.updated(steps[0], -steps[0]) is memory
    inverse, gradient = np.diag(memory.diagonal), rng.normal(size=5)
    for step, change in zip(steps, steps @ hessian, strict=True):
        left = np.eye(5) - np.outer(step, change) / (step @ change)
        inverse = left @ inverse @ left.T + np.outer(step, step) / (step @ change)
    assert memory.step(gradient, np.full(5, -99), np.full(5, 99)) == pytest.approx(-inverse @ gradient)


@pytest.mark.parametrize("minimum", [0.003, 0.4, 1.0, 30.0])
def test_a_line_search_settles_on_the_vertex_of_a_parabola(minimum):
    search = line_search.LineSearch(np.ones(1), -2 * minimum, 1e-6)
    while not line_search.is_settled(search, hurried=False):
        multiple = np.array([line_search.next_multiple(search)])
        line_search.record(search, multiple, multiple * (multiple - 2 * minimum))
    assert search.multiples[search.changes.argmin()] == pytest.approx(minimum) and len(search.changes) < 7
