import numpy as np
import pytest

from olshade_plugins.core import Axes, Results, State, search
from olshade_plugins.core.constraints.polytope import analysed, confine

INF = np.inf
SYSTEMS = {
    "simplex": ([[1] * 10], [1], [1]),
    "half": ([[1, 1]], [-INF], [1]),
    "equality as two rows": ([[1, 1, 0], [2, 2, 0]], [-INF, 2], [1, INF]),
    "held to the bounds": ([[1, 1, 0]], [-INF], [0]),
    "repeated and empty rows": ([[1, 2, 0], [1, 2, 0], [0, 0, 0]], [1, 1, -1], [1, 1, 1]),
    "balanced transport": (
        np.vstack([np.kron(np.eye(2), np.ones(3)), np.kron(np.ones(2), np.eye(3))]),
        [-INF, -INF, 0.1, 0.2, 0.4],
        [0.3, 0.4, INF, INF, INF],
    ),
    "thin slabs": ([[1, 1, 1, 0], [1, 0, -1, 1]], [1 - 1e-8, 0.3], [1 + 1e-8, 0.3 + 1e-10]),
    "a speck in a corner": ([[1, 1, 0]], [-INF], [1e-9]),
    "many": (np.random.default_rng(0).standard_normal((20, 6)), [-1] * 20, [1] * 20),
}


def new_polytope(*system):
    return analysed(*system)[0]


def arrays(system):
    return [np.array(part, dtype=float) for part in system]


@pytest.mark.parametrize("name", SYSTEMS)
def test_confined_points_meet_the_constraints_and_stay_apart(name):
    matrix, lower, upper = arrays(SYSTEMS[name])
    axes, rng = Axes.of(matrix.shape[1]), np.random.default_rng(0)
    points = confine(new_polytope(matrix, lower, upper, axes), rng.random((100, axes.dimension)), axes, rng)
    assert np.maximum(points @ matrix.T - upper, lower - points @ matrix.T).max() < 1e-13
    assert points.min() >= 0 and points.max() <= 1 and len(np.unique(points.round(9), axis=0)) == 100


@pytest.mark.parametrize("name", ["thin slabs", "a speck in a corner", "held to the bounds"])
def test_little_room_in_some_directions_leaves_the_others_wide(name):
    matrix, lower, upper = arrays(SYSTEMS[name])
    axes, rng = Axes.of(matrix.shape[1]), np.random.default_rng(0)
    points = confine(new_polytope(matrix, lower, upper, axes), rng.random((100, axes.dimension)), axes, rng)
    assert np.ptp(points[:, -1]) > 0.6


@pytest.mark.parametrize("unit", [1e-300, 1e-170, 1e170, 1e300])
def test_the_units_of_a_row_do_not_matter(unit):
    polytope = new_polytope(*(unit * part for part in arrays(SYSTEMS["half"])), Axes.of(2))
    assert np.append(polytope.normals, polytope.levels) == pytest.approx([0.5**0.5] * 3)


@pytest.mark.parametrize("seed", range(40))
def test_implied_equalities_are_those_that_linear_programming_finds(seed):
    linprog, rng = pytest.importorskip("scipy.optimize").linprog, np.random.default_rng(seed)
    dimension, count = rng.integers(2, 9, 2)
    matrix = rng.integers(-2, 3, (count, dimension)) * 1.0
    matrix = np.vstack([matrix, -rng.integers(0, 3, count) * rng.integers(0, 2, count) @ matrix])
    matrix = matrix[matrix.any(axis=1)]
    upper = matrix @ rng.choice([0, 0.1, 0.7, 1], dimension) + rng.choice([0, 0, 0, 0.3], len(matrix))
    least = np.array([linprog(row, matrix, upper, bounds=(0, 1)).fun for row in matrix])
    polytope, tight = analysed(matrix, upper - INF, upper, Axes.of(dimension))
    assert tight.tolist() == (least > upper - 1e-7).tolist()
    points = confine(polytope, rng.random((20, dimension)), Axes.of(dimension), rng)
    assert (points @ matrix.T - upper < np.where(tight, 1e-13, 0.0)).all()


@pytest.mark.parametrize(
    "system",
    [
        ([[1, 1]], [3], [INF]),
        ([[1, 1], [1, 1]], [-INF, 1.001], [1, INF]),
        ([[1, 1], [1, 1]], [-INF, 1 + 1e-9], [1, INF]),
        ([[0, 0]], [1], [2]),
        ([[1, 0], [1, 0]], [0.2, 0.3], [0.2, 0.3]),
    ],
)
def test_constraints_with_no_solution_are_refused(system):
    with pytest.raises(ValueError, match="no solution"):
        new_polytope(*arrays(system), Axes.of(2))


def test_every_candidate_of_a_search_meets_them_and_the_optimum_is_found():
    state, weights = State.start(4, budget=400, seed=1), np.array([1.0, 2.0, 4.0, 4.0])
    state.polytope = new_polytope(*arrays(([[1, 1, 1, 1], [1, 0, 0, 0]], [1, -INF], [1, 0.2])), state.axes)
    engine = search(state)
    proposed = next(engine)
    while state.told < 400:
        assert np.abs(proposed.points.sum(axis=1) - 1).max() < 1e-9 and proposed.points[:, 0].max() <= 0.2
        proposed = engine.send(Results(proposed.points, proposed.points**2 @ weights, proposed.tickets))
    assert state.best_point == pytest.approx(
        [0.2, 0.4, 0.2, 0.2], abs=1e-4
    )  # The free ones go as 1 / weight.
