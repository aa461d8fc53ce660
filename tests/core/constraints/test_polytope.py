import numpy as np
import pytest

from olshade_plugins.core import Axes, Results, State, search
from olshade_plugins.core.constraints.polytope import confine, new_polytope
from olshade_plugins.core.state import give_linear_constraints

INF = np.inf
SYSTEMS = {
    "simplex": ([[1] * 10], [1], [1]),
    "half": ([[1, 1]], [-INF], [1]),
    "equality as two rows": ([[1, 1, 0], [2, 2, 0]], [-INF, 2], [1, INF]),
    "held to the bounds": ([[1, 1, 0]], [-INF], [0]),
    "repeated and empty rows": ([[1, 2, 0], [1, 2, 0], [0, 0, 0]], [1, 1, -1], [1, 1, 1]),
    "many": (np.random.default_rng(0).standard_normal((20, 6)), [-1] * 20, [1] * 20),
}


def arrays(system):
    return [np.array(part, dtype=float) for part in system]


@pytest.mark.parametrize("name", SYSTEMS)
def test_confined_points_meet_the_constraints_and_stay_apart(name):
    matrix, lower, upper = arrays(SYSTEMS[name])
    axes, rng = Axes.of(matrix.shape[1]), np.random.default_rng(0)
    points = confine(new_polytope(matrix, lower, upper, axes), rng.random((100, axes.dimension)), axes, rng)
    assert np.maximum(points @ matrix.T - upper, lower - points @ matrix.T).max() < 1e-8
    assert points.min() >= 0 and points.max() <= 1 and len(np.unique(points.round(9), axis=0)) == 100


@pytest.mark.parametrize(
    "system",
    [
        ([[1, 1]], [3], [INF]),
        ([[1, 1], [1, 1]], [-INF, 1.001], [1, INF]),
        ([[0, 0]], [1], [2]),
        ([[1, 0], [1, 0]], [0.2, 0.3], [0.2, 0.3]),
    ],
)
def test_constraints_with_no_solution_are_refused(system):
    with pytest.raises(ValueError, match="no solution"):
        new_polytope(*arrays(system), Axes.of(2))


def test_every_candidate_of_a_search_meets_them_and_the_optimum_is_found():
    state, weights = State.start(4, budget=400, seed=1), np.array([1.0, 2.0, 4.0, 4.0])
    give_linear_constraints(state, *arrays(([[1, 1, 1, 1], [1, 0, 0, 0]], [1, -INF], [1, 0.2])), "auto")
    engine = search(state)
    proposed = next(engine)
    while state.told < 400:
        assert np.abs(proposed.points.sum(axis=1) - 1).max() < 1e-9 and proposed.points[:, 0].max() <= 0.2
        proposed = engine.send(Results(proposed.points, proposed.points**2 @ weights, proposed.tickets))
    assert state.best_point == pytest.approx(
        [0.2, 0.4, 0.2, 0.2], abs=1e-4
    )  # The free ones go as 1 / weight.
